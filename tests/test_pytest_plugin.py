import pytest

from ramseykit import pytest_plugin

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


def test_a_dropped_call_fails_the_run_unless_the_test_was_cut_short(pytester):
    def run(body, *flags):
        pytester.makepyfile(
            f"import pytest\ndef test_it(ramseykit_baseline):\n    ramseykit_baseline(1); {body}"
        )
        return pytester.runpytest("-p", "no:benchmark", "-p", "no:cacheprovider", "--assert=plain", *flags)

    run("ramseykit_baseline(2)", "--ramseykit-update").assert_outcomes(passed=1)
    run("pytest.skip()", "--ramseykit-update").assert_outcomes(skipped=1)
    run("assert False", "--ramseykit-update").assert_outcomes(failed=1)
    dropped = run("pass")
    assert dropped.ret == 1
    dropped.stdout.fnmatch_lines(["*'call 2'*no longer checks*"])


def test_one_mistake_is_a_short_failure(pytester):
    pytester.makepyfile(
        AGREEMENT.partition("def ")[0] + "def test_it(): assert_agrees('cumulant', SENSOR, 1, 'Jx')"
    )
    result = pytester.runpytest_subprocess("-q", "-p", "no:benchmark", "-p", "no:hypothesispytest")
    result.stdout.fnmatch_lines(["*ValueError: quantity must be one of*"])
    assert len(result.outlines) < 20


def test_a_run_that_does_not_use_it_loads_nothing_and_keeps_its_properties(pytester, run):
    pytester.makepyfile("""
import sys
def test_plain(request, record_property):
    record_property("ramseykit", "1.0")
    request.node.user_properties.append("not a pair")
    assert not {"numpy", "ramseykit.agreement"} & sys.modules.keys()
""")
    result = run()
    assert result.ret == 0
    result.stdout.no_fnmatch_line("*agreement and speed*")


def test_the_hooks_use_nothing_that_pluggy_1_0_lacks():
    options = [getattr(hook, "pytest_impl", {}) for hook in vars(pytest_plugin).values()]
    assert any(each.get("hookwrapper") for each in options)
    assert not any(each.get("wrapper") for each in options)
