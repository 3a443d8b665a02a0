"""Exact against analytic, timed by pytest-benchmark. Nothing here asserts a speed."""

import pytest

import ramseykit as rk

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
