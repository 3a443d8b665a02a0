"""Ways to evaluate the exact moments. Each takes (state, coefficients at one time, rtol).

With s+ = |up><down| and <>_0 taken in the initial state, at b = 0:

    <s+_n>       = exp(-kappa_nn / 2) <s+_n prod_l exp(-i xi_nl sz_l)>_0
    <s+_n s+-_m> = exp(-(kappa_nn + kappa_mm) / 2 -+ kappa_nm)
                   <s+_n s+-_m prod_l exp(-i (xi_nl +- xi_ml) sz_l)>_0

where l runs over the other qubits. An engine that cannot do a case raises ValueError and says why.
"""
