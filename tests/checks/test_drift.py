from dataclasses import replace

from ramseykit.agreement.baselines import Baseline
from ramseykit.checks.catalogue import selected
from ramseykit.checks.check import Check, grid
from ramseykit.checks.drift import drift_from
from ramseykit.checks.running import run_check

CHECK = Check("a", "b", grid(t=[1.0, 2.0]), lambda t: t, lambda t: t)
DOUBLED = {"candidate": lambda t: 2 * t, "reference": lambda t: 2 * t}

# As the first release stored them: its verdict on the first has changed, and its reference for the second.
FIRST_RELEASE = """{"format": 1, "kind": "ramseykit baseline", "versions": {}, "entries": {
 "signal-phase": {"seconds": 0.0, "values": {"case 1": -0.42, "case 1 reference": -0.42}},
 "number-fig2-time": {"seconds": 0.0, "values": {"case 1": 0.0028, "case 1 reference": 0.0028868}}}}"""


def compared(before, after):
    drift, redefined = drift_from(Baseline({"a": run_check(before).entry}), {"a": run_check(after).entry})
    return bool(drift.drifted), redefined, drift.vanished


def test_a_moved_value_is_drift_unless_the_check_was_redefined():
    revised = replace(CHECK, revision=2)
    assert compared(CHECK, replace(CHECK, **DOUBLED)) == (True, [], [])
    assert compared(CHECK, replace(revised, **DOUBLED)) == (False, ["a"], [])
    assert compared(revised, replace(revised, **DOUBLED)) == (True, [], [])


def test_a_case_may_be_added_at_the_end_but_not_removed_or_moved():
    longer = replace(CHECK, cases=grid(t=[1.0, 2.0, 3.0]))
    assert not compared(CHECK, longer)[0]
    assert compared(longer, CHECK)[0]
    assert compared(CHECK, replace(CHECK, cases=grid(t=[3.0, 1.0, 2.0])))[0]


def test_a_corrected_verdict_is_not_drift(tmp_path):
    (tmp_path / "b.json").write_text(FIRST_RELEASE)
    results = [run_check(*selected(name)) for name in ("signal-phase", "number-fig2-time")]
    drift, redefined = drift_from(
        Baseline.load(tmp_path / "b.json"), {r.check.name: r.entry for r in results}
    )
    assert [result.verdict for result in results] == ["convention", "unexplained"]
    assert (drift.drifted, drift.appeared, redefined) == ([], [], ["number-fig2-time"])
