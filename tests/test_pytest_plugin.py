import pytest

AGREEMENT = """
import ramseykit as rk
from ramseykit.pytest_plugin import assert_agrees

SENSOR = rk.Sensor(rk.OAT(10), rk.OhmicBath(), rk.Lattice(0.5))

def test_good():
    assert_agrees("cumulant", SENSOR, [0.01, 0.02])

def test_bad():
    assert_agrees("classical", SENSOR, [0.01, 0.2])
"""
BASELINE = """
import numpy as np, pytest, ramseykit as rk

@pytest.mark.parametrize("name", ["a/b", "a:b"])
def test_values(ramseykit_baseline, name):
    ramseykit_baseline({{"x": [1.0, {value}], "z": 1j * ord(name[1])}})
    ramseykit_baseline(rk.exact.moments(rk.Sensor(rk.CSS(2), rk.WhiteNoise(1), rk.Collective()), 1), "moments")
"""


@pytest.fixture
def run(pytester):
    return lambda *flags: pytester.runpytest_subprocess(
        "-p", "no:benchmark", "-p", "no:hypothesispytest", *flags
    )


def test_the_failure_names_the_worst_case_and_the_summary_lists_both(pytester, run):
    pytester.makepyfile(AGREEMENT)
    result = run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(
        ["*worst case*t = 0.2: got *", "*agreement and speed*", "test_good*agrees*x", "test_bad*fails*x"]
    )


def test_other_runs_get_no_summary(pytester, run):
    pytester.makepyfile("def test_plain(): assert 1 + 1 == 2")
    run().stdout.no_fnmatch_line("*agreement and speed*")


def test_the_life_of_a_baseline(pytester, run):
    pytester.makepyfile(BASELINE.format(value="2.0"))
    missing = run()
    missing.assert_outcomes(failed=2)
    missing.stdout.fnmatch_lines(["*holds no baseline*--ramseykit-update*"])
    run("--ramseykit-update").assert_outcomes(passed=2)
    run().assert_outcomes(passed=2)

    pytester.makepyfile(BASELINE.format(value="2.00001"))
    drifted = run()
    drifted.assert_outcomes(failed=2)
    drifted.stdout.fnmatch_lines(["*x[[]1]: was 2.0, now 2.00001*"])

    pytester.makepyfile(BASELINE.format(value="np.nan"))
    run("--ramseykit-update").assert_outcomes(failed=2)

    pytester.makepyfile(BASELINE.format(value="2.0"))
    next(pytester.path.glob("baselines/*/*.json")).write_text("{")
    damaged = run()
    damaged.assert_outcomes(passed=1, failed=1)
    damaged.stdout.fnmatch_lines(["*is damaged*"])
