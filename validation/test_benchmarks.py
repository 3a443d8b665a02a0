"""Exact against analytic, and against `qutip.piqs`, timed by pytest-benchmark. Nothing here asserts a speed."""

import pytest

import ramseykit as rk
from ramseykit.solvers.open_systems import piqs_state

# How far each rung may be from the exact Var Jy at these times: t^9, t^3 and N^(-1/3) errors.
TOLERANCES = {"exact": 1e-6, "cumulant": 1e-6, "classical": 0.1, "short-time": 0.1, "large-n": 0.4}


@pytest.mark.parametrize("method", TOLERANCES)
@pytest.mark.parametrize(("n", "t"), [(30, 0.1), (1000, 0.05), (100_000, 0.02)])
def test_moments(benchmark, n, t, method):
    sensor = rk.Sensor(rk.OAT(n), rk.OhmicBath(), rk.Lattice(0.3))
    benchmark.group = f"Var Jy of {n:,} qubits on a lattice"
    call, options = (rk.exact.moments, {}) if method == "exact" else (rk.analytic.moments, {"method": method})
    found = benchmark.pedantic(call, (sensor, t), options, rounds=5, warmup_rounds=1)
    other = rk.analytic.moments if method == "exact" else rk.exact.moments
    assert found.var_y == pytest.approx(other(sensor, t).var_y, rel=TOLERANCES[method])


@pytest.mark.parametrize("method", ["blocks", "piqs"])
@pytest.mark.parametrize("n", [10, 30])
def test_total_spin_blocks(benchmark, n, method):
    state = rk.OAT(n).to_qobj("dicke")
    sensor = rk.Sensor(
        state, rk.WhiteNoise(0.25).on(rk.Independent()) + rk.WhiteNoise(0.0625), rk.Collective()
    )
    benchmark.group = f"State of {n} qubits under collective plus independent noise"
    calls = {
        "blocks": lambda: rk.exact.piqs_matrix(sensor, 0.2, 1.3),
        "piqs": lambda: piqs_state(state, 0.25, 0.0625, 0.2, 1.3),
    }
    found = benchmark.pedantic(calls.pop(method), rounds=2, warmup_rounds=1)
    assert abs(found.full() - calls.popitem()[1]().full()).max() < 1e-7  # piqs has single-precision rates
