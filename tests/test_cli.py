import csv
import json
import subprocess
import sys
from dataclasses import replace

import pytest

import ramseykit as rk
from ramseykit.checks import catalogue
from ramseykit.checks.figures import FIGURES
from ramseykit.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


def test_help_and_the_plugin_import_nothing_heavy():
    code = """
import sys, ramseykit.pytest_plugin, ramseykit.cli
try:
    ramseykit.cli.main(["--help"])
except SystemExit:
    print(sorted({"qutip", "numpy", "scipy", "matplotlib"} & set(sys.modules)))
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.endswith(
        "[]\n"
    )


def test_validate_writes_its_reports(run, tmp_path):
    status, out, _ = run("validate -k polygamma-sum --json out/r.json --html out/r.html")
    report = json.loads((tmp_path / "out/r.json").read_text())
    (check,) = report["checks"]
    assert (status, report["format"], check["verdict"]) == (0, 2, "erratum")
    assert check["max_error"] <= check["tolerance"] < check["printed_error"]
    assert "speed-up" in out
    assert str(tmp_path / "out/r.html") in out


def test_json_alone_goes_to_standard_output(run):
    assert json.loads(run("validate -k polygamma-sum --json")[1])["summary"]["erratum"] == 1


def test_a_failing_check_exits_1_and_saves_no_baseline(run, monkeypatch, tmp_path):
    broken = replace(catalogue.CATALOGUE[0], candidate=lambda **case: 1 / 0)
    monkeypatch.setattr(catalogue, "CATALOGUE", (broken,))
    status, out, _ = run("validate --save-baseline b.json --json r.json --html r.html")
    assert (status, (tmp_path / "b.json").exists()) == (1, False)
    assert "ZeroDivisionError" in out


def test_drift_exits_1_and_speed_does_not(run, tmp_path):
    path = tmp_path / "b.json"
    for name in ("polygamma-tail", "polygamma-sum"):
        assert run(f"validate -k {name} --save-baseline b.json")[0] == 0
    stored = json.loads(path.read_text())
    assert stored["entries"].keys() == {"polygamma-tail", "polygamma-sum"}
    stored["entries"]["polygamma-sum"]["seconds"] = 100
    stored["entries"]["retired"] = {"seconds": 0, "values": {}}
    path.write_text(json.dumps(stored))
    status, out, _ = run("validate -k polygamma --baseline b.json")
    assert status == 0
    assert all(
        words in out for words in ("speed: polygamma-sum", "vanished: retired", "appeared: polygamma-series")
    )
    stored["entries"]["polygamma-sum"]["values"]["case 2"] *= 1.000001
    path.write_text(json.dumps(stored))
    status, out, _ = run("validate -k polygamma-sum --baseline b.json")
    assert (status, "drifted: polygamma-sum, case 2" in out) == (1, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("validate -k nothing-has-this-name", "no check matches"),
        ("validate --baseline absent.json", "absent.json"),
        ("validate --json .", "cannot write"),
        ("validate --json same --html same", "its own file"),
        ("validate --json same --baseline same", "its own file"),
        ("figures -k fig9", "no figure matches"),
        ("optimize --state oat --qubits 0", "got 0"),
        ("optimize --state oat --qubits 1e12", "bytes"),
        ("optimize --state ghz --qubits 4 --theta 1", "--theta does not apply"),
        ("optimize --state ghz --qubits 4 --rate 1", "--rate does not apply"),
        ("optimize --state ghz --qubits 4 --bath drude", "needs --lam and --gamma"),
        ("optimize --state ghz --qubits 4 --spectrum s.csv", "needs --units and --sided"),
        ("optimize --state ghz --qubits 4 --over time", "--spacing is needed"),
    ],
)
def test_bad_usage_exits_2_with_a_message(run, line, message):
    status, _, err = run(line)
    assert (status, message in err, "Traceback" in err) == (2, True, False)


def test_optimize_prints_what_the_library_finds(run):
    wanted = rk.optimize(rk.Sensor(rk.OAT(40), rk.OhmicBath(temperature=0.5), rk.Lattice(1)), total_time=2)
    line = "optimize --state oat --qubits 40 --temperature 0.5 --total-time 2"
    assert run(line)[1] == f"{wanted}\n"
    found = json.loads(run(f"{line} --json")[1])
    assert (found["format"], found["uncertainty"], found["time"]) == (1, wanted.uncertainty, wanted.time)


def test_optimize_reads_a_spectrum(run, tmp_path):
    (tmp_path / "s.csv").write_text("1e-6,1\n1e9,1\n")  # white, with rate 1/2
    line = "optimize --state css --qubits 9 --geometry independent --estimator standard --json"
    measured = json.loads(run(f"{line} --spectrum s.csv --units rad/s --sided two")[1])
    white = json.loads(run(f"{line} --bath white --rate 0.2 --local-rate 0.3")[1])
    assert measured["uncertainty"] == pytest.approx(white["uncertainty"], rel=1e-5)


def test_budget_prints_a_table_and_a_plot(run, tmp_path):
    status, out, _ = run("budget --state oat --qubits 100 --spacing 0.4 --time 0.1 --plot b.svg")
    named = {line.split()[0] for line in out.splitlines()}
    assert status == 0
    assert {"geometry", "estimator", "exact", "cumulant", "classical", "short-time", "large-n"} <= named
    assert "<svg" in (tmp_path / "b.svg").read_text()


def test_figures_writes_every_picture_with_its_data(run, tmp_path):
    assert run("figures --out here")[0] == 0
    for name in FIGURES:
        assert (tmp_path / "here" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        rows = list(csv.DictReader((tmp_path / "here" / f"{name}.csv").read_text().splitlines()))
        assert len(rows) > 10
        assert all(abs(float(row["y"])) < float("inf") for row in rows)
