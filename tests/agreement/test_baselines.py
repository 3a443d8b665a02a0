import math

import pytest

from ramseykit.agreement.baselines import Baseline, Entry

FORMAT_1 = """{"format": 1, "kind": "ramseykit baseline", "versions": {"numpy": "1.0"}, "entries": {
"kept": {"seconds": 0.1, "values": {"a": 1.0, "b": "inf", "c": 3.0}},
"gone": {"seconds": 0, "values": {}}, "slow": {"seconds": 0, "values": {"a": 1}}}}"""


@pytest.fixture
def stored(tmp_path):
    (tmp_path / "old.json").write_text(FORMAT_1)
    return Baseline.load(tmp_path / "old.json")


def test_format_1_opens_and_survives_a_round_trip(stored, tmp_path):
    assert stored.entries["kept"] == Entry({"a": 1.0, "b": math.inf, "c": 3.0}, 0.1)
    stored.save(tmp_path / "new.json")
    assert Baseline.load(tmp_path / "new.json") == stored


def test_a_comparison_names_every_difference(stored):
    now = {"kept": Entry({"a": 1.1, "b": math.inf, "d": 4.0}, 5.0, {"a": 0.01}), "new": Entry({})}
    drift = stored.compare(now, not_run=["slow"])
    assert drift.drifted == [
        "kept, a: was 1.0, now 1.1",
        "kept, c: was 3.0, now absent",
        "kept, d: was absent, now 4.0",
    ]
    assert (drift.appeared, drift.vanished, drift.speed) == (["new"], ["gone"], ["kept: was 100 ms, now 5 s"])
    assert "numpy: was 1.0" in str(drift)


@pytest.mark.parametrize(("value", "drifts"), [(1.005, False), (math.nan, True), (math.inf, True)])
def test_drift_is_judged_by_what_the_run_allows(stored, value, drifts):
    assert bool(stored.compare({"slow": Entry({"a": value}, allowed={"a": 0.01})}).drifted) == drifts


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FORMAT_1[:60], "damaged.*not valid JSON"),
        ("[]", "no format number"),
        ("[" * 100_000, "damaged"),
        (FORMAT_1.replace('"format": 1', '"format": 2'), "format 2, which is newer"),
        (FORMAT_1.replace("ramseykit baseline", "ramseykit report"), "not a baseline"),
        (FORMAT_1.replace("3.0", "null"), "an entry cannot be read"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_bad_file_gets_a_clear_message(tmp_path, content, message):
    (tmp_path / "bad.json").write_text(content)
    with pytest.raises(ValueError, match=f"bad.json.*{message}"):
        Baseline.load(tmp_path / "bad.json")
