"""Whatever ramseykit 0.1.0 stored still opens, and its checkpoints resume."""

import json
import shutil
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import ramseykit as rk
from ramseykit.agreement.baselines import Baseline
from ramseykit.cli import main
from ramseykit.support.documents import read_document
from ramseykit.sweeps.first_format import first_fingerprint

HERE = Path(__file__).parent
same_bytecode = pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="the samples digest Python 3.11's code"
)


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(HERE / "stored", tmp_path / "stored"))


@pytest.fixture
def program():
    names = {"__name__": "__main__"}
    exec((HERE / "programs.py").read_text().partition("if __name__")[0], names)
    return names


def content(path):
    return json.loads(path.read_text())


def overwrite_point(folder, index, value):
    path = folder / f"point-{index}.json"
    path.write_text(json.dumps(content(path) | {"values": {"value": value}}))


def test_a_report_opens_and_todays_has_all_its_fields(stored, tmp_path):
    was = read_document(stored / "report.json", "report", 1)
    assert main(["validate", "-k", "white-matrix", "--json", str(tmp_path / "now.json")]) == 0
    now = content(tmp_path / "now.json")
    today = next(check for check in now["checks"] if check["name"] == "white-matrix")
    assert was.keys() <= now.keys()
    assert was["checks"][0].keys() <= today.keys()
    assert was["checks"][0]["verdict"] == today["verdict"]


def test_an_optimum_opens_and_is_found_again(stored, tmp_path):
    was = read_document(stored / "optimum.json", "optimum", 1)
    assert main(["optimize", "--state", "ghz", "--qubits", "10", "--json", str(tmp_path / "now.json")]) == 0
    now = content(tmp_path / "now.json")
    assert was.keys() <= now.keys()
    assert now["uncertainty"] == pytest.approx(was["uncertainty"], rel=1e-6)


def test_a_baseline_of_the_command_opens_whole_and_has_not_drifted(stored, capsys):
    path = stored / "baseline.json"
    assert (
        Baseline.load(path).entries["white-matrix"].values
        == content(path)["entries"]["white-matrix"]["values"]
    )
    assert main(["validate", "-k", "white-matrix", "--baseline", str(path)]) == 0
    assert "no drift" in capsys.readouterr().out


def test_baselines_of_the_fixture_hold_and_say_what_they_lack(pytester):
    shutil.copytree(HERE / "stored", pytester.path, dirs_exist_ok=True)
    suite = pytester.path / "suite.py"

    def run(*flags):
        return pytester.runpytest("suite.py", "--import-mode=importlib", "-p", "no:benchmark", *flags)

    first = run()
    first.assert_outcomes(passed=1)
    first.stdout.fnmatch_lines(["*4 values were not compared*--ramseykit-update*"])
    run("--ramseykit-update").assert_outcomes(passed=1)
    run().stdout.no_fnmatch_line("*not compared*")
    suite.write_text(suite.read_text().replace("Fit(0.5, 3,", "Fit(0.5, 40,"))
    run().assert_outcomes(failed=1)


def test_every_kind_of_value_keeps_its_digest(stored, program):
    now = {name: first_fingerprint([value]).digits for name, value in program["values"]().items()}
    was = dict(content(stored / "values" / "sweep.json")["grid"])
    if sys.version_info[:2] != (3, 11):
        del now["subclass"], was["subclass"]
    assert now == was


@pytest.mark.parametrize(
    "change", [{"pulses": rk.Pulses.hahn()}, {"t1": 2.0}, {"geometry": rk.Lattice(0.375, speed=2.0)}], ids=str
)
def test_a_field_added_since_counts_once_it_is_used(program, change):
    sensor = program["SENSOR"]
    assert first_fingerprint(replace(sensor, **change)).digits != first_fingerprint(sensor).digits


@same_bytecode
@pytest.mark.filterwarnings("error")
def test_checkpoints_with_a_key_resume(stored, program):
    grid = {name: [value] for name, value in program["values"]().items()}
    assert rk.sweep(lambda **point: 0.0, grid, checkpoint=stored / "values", key="all")["value"].item() == 7
    grid = {"bath": [rk.SpectralDensity(program["density"])]}
    assert rk.sweep(lambda bath: 0.0, grid, checkpoint=stored / "callable", key="J")["value"].item() == 7


@same_bytecode
@pytest.mark.filterwarnings("error")
def test_a_checkpoint_with_a_digest_computes_only_what_is_missing(stored, program):
    folder, variance = stored / "digest", program["variance"]
    manifest = (folder / "sweep.json").read_bytes()
    overwrite_point(folder, 0, -1.0)
    for _ in range(2):
        found = rk.sweep(variance, program["TIMES"], checkpoint=folder)["value"].values
        assert found == pytest.approx([-1.0, *map(variance, [0.2, 0.3, 0.4, 0.5])], rel=1e-9)
    assert (folder / "sweep.json").read_bytes() == manifest
    assert content(folder / "point-4.json")["format"] == 1
    program["SENSOR"] = replace(program["SENSOR"], bath=rk.OhmicBath(0.6))
    with pytest.raises(ValueError, match="different sweep"):
        rk.sweep(variance, program["TIMES"], checkpoint=folder)


@same_bytecode
def test_a_checkpoint_that_was_blind_to_its_data_is_never_trusted_silently(stored, program):
    folder, unchanged = stored / "interpolated", program["CURVE"]
    key = content(folder / "sweep.json")["key"]
    if first_fingerprint(program["interpolated"]).digits != key:
        pytest.skip("this SciPy lays out its splines differently from the one that wrote the sample")

    def resumed(curve, **options):
        program["CURVE"] = curve
        return rk.sweep(program["interpolated"], program["TIMES"], checkpoint=folder, **options)[
            "value"
        ].values

    with pytest.raises(ValueError, match=r"a stored point was .* CubicSpline; pass key="):
        resumed(CubicSpline([0.0, 0.25, 0.5], [1.0, 2.5, 3.0]))
    with pytest.warns(UserWarning, match=f"may be stale.*CubicSpline.*{key}"):
        assert resumed(unchanged) == pytest.approx(1 + 4 * np.array(program["TIMES"]["t"]))
    with pytest.raises(ValueError, match="different sweep"):  # too slight for the sample, but now digested
        resumed(CubicSpline([0.0, 0.25, 0.5], [1.0, 2.0 + 1e-12, 3.0]))
    with warnings.catch_warnings(action="error"):
        assert resumed(unchanged, key=key)[0] == pytest.approx(1.4)
