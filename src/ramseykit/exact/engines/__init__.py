"""Ways to evaluate the exact moments. Each takes (state, evolution at one time, rtol).

With s+ = |up><down| and <>_0 taken in the initial state, at b = 0:

    <s+_n>       = exp(-kappa_nn / 2) <s+_n prod_l exp(-i xi_nl sz_l)>_0
    <s+_n s+-_m> = exp(-(kappa_nn + kappa_mm) / 2 -+ kappa_nm)
                   <s+_n s+-_m prod_l exp(-i (xi_nl +- xi_ml) sz_l)>_0

where l runs over the other qubits. A signal multiplies each s+_n by exp(i b g_n), and relaxation by
exp(-t / 2 t1). Beside a quantum bath each exp(-i xi sz_l) also becomes a mean over the times at which
qubit l may decay. An engine that cannot do a case raises ValueError and says why.
"""
