import argparse
import shlex
from dataclasses import replace

import pytest

import ramseykit as rk
from ramseykit.cli import main
from ramseykit.cli.sensors import add_sensor_arguments, sensor_from

BASE = rk.Sensor(rk.OAT(6, 0.3, 0.2), rk.OhmicBath(), rk.Lattice(0.4))
LINE = "--state oat --qubits 6 --theta 0.3 --beta 0.2 --spacing 0.4"


def parser():
    made = argparse.ArgumentParser()
    add_sensor_arguments(made)
    return made


def described(line):
    return sensor_from(parser().parse_args(shlex.split(line)))


@pytest.mark.parametrize(
    ("options", "fields"),
    [
        ("", {}),
        ("--pulses hahn", {"pulses": rk.Pulses([0.5])}),
        ("--pulses CPMG:2", {"pulses": rk.Pulses([0.25, 0.75])}),
        ("--pulses udd:3", {"pulses": rk.Pulses.udd(3)}),
        ("--pulses 0.1,.7", {"pulses": rk.Pulses([0.1, 0.7])}),
        ("--signal-frequency 3 --signal-phase -1.5", {"signal": rk.Signal(frequency=3, phase=-1.5)}),
        ("--signal-weights 1 2 3 -1 -2 -3", {"signal": rk.Signal([1, 2, 3, -1, -2, -3])}),
        ("--readout parity", {"readout": rk.Parity()}),
        ("--readout spin --readout-error 0.02", {"readout": rk.SpinReadout(0.02)}),
        ("--readout-error 0.02", {"readout": rk.SpinReadout(0.02)}),
        ("--readout untwist", {"readout": rk.Untwist(0.3, 0.2)}),
        ("--readout untwist --readout-beta 0 --readout-error 0.1", {"readout": rk.Untwist(0.3, 0, 0.1)}),
        ("--t1 25", {"t1": 25}),
        ("--speed 340 --dimension 3", {"geometry": rk.Lattice(0.4, 3, speed=340)}),
        ("--geometry grid --grid 2 3 --speed 5", {"geometry": rk.Grid((2, 3), 0.4, speed=5)}),
    ],
)
def test_each_option_sets_its_field(options, fields):
    assert described(f"{LINE} {options}") == replace(BASE, **fields)


def test_a_readout_error_alone_keeps_the_default_readout():
    assert described("--state ghz --qubits 3 --geometry collective --readout-error 0.1").readout == rk.Parity(
        0.1
    )


@pytest.mark.parametrize("base", [LINE, "--state ghz --qubits 6 --geometry collective --bath white --rate 1"])
def test_no_option_is_silently_ignored(base):
    for action in parser()._actions[1:]:
        value = (
            action.choices[-1]
            if action.choices
            else {"pulses": "hahn"}.get(action.dest, 7 if action.type is int else 0.125)
        )
        count = action.nargs if isinstance(action.nargs, int) else 1
        try:
            changed = described(f"{base} {action.option_strings[0]}" + f" {value}" * count)
        except ValueError:
            continue
        assert changed != described(base) or f"{action.option_strings[0]} {value}" in base, action.dest


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--pulses cpmg", "--pulses must be hahn, cpmg:N"),
        ("--pulses hahn:2", "--pulses must be"),
        ("--pulses 0.7,0.2", "--pulses: fractions must be sorted"),
        ("--signal-frequency -1", "--signal-frequency must"),
        ("--signal-weights 1 2", "each of 4 qubits"),
        ("--readout-error 0.5", "--readout-error must be less than 1/2"),
        ("--readout untwist --readout-theta 1", "needs --readout-theta and --readout-beta"),
        ("--readout spin --readout-beta 1", "--readout-beta does not apply"),
        ("--t1 0", "t1 must be"),
        ("--local-rate -1", "--local-rate: "),
        ("--grid 2 2", "--grid does not apply to --geometry lattice"),
        ("--geometry grid", "needs --grid"),
        ("--geometry grid --grid 2 3", "product is 4"),
        ("--geometry grid --grid 2 2 --dimension 2", "--dimension does not apply"),
        ("--geometry collective --speed 2", "--speed does not apply"),
        ("--carrier 5", "--carrier does not apply to --bath ohmic"),
        ("--spectrum s.csv --units Hz --sided one", "pass --units 'kHz'"),
        ("--spectrum s.csv --units kHz --sided one", "pass --density 'dBc/Hz'"),
        ("--spectrum s.csv --units kHz --sided one --density 1/Hz", "so --carrier must be given"),
    ],
)
def test_one_mistake_gives_one_short_error(options, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.csv").write_text("Offset (kHz),L (dBc/Hz)\n1,-60\n100,-100\n")
    assert main(f"optimize --state css --qubits 4 {options}".split()) == 2
    out, err = capsys.readouterr()
    assert message in err
    assert (out, err.count("\n")) == ("", 1)


def test_a_spectrum_in_other_units(tmp_path):
    (tmp_path / "s.csv").write_text("1,4e-18\n100,1e-18\n")
    bath = described(
        f"{LINE} --spectrum {tmp_path}/s.csv --units MHz --sided one --density 1/Hz --carrier 5e9"
    ).bath
    assert [*bath.frequencies, *bath.densities] == pytest.approx([1e6, 1e8, 100, 25])


def test_the_output_names_what_was_assumed(capsys):
    line = "optimize --state ghz --qubits 4 --spacing 0.4 --pulses hahn --signal-frequency 9"
    assert main(line.split()) == 0
    rows = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert "Lattice" in rows["geometry"]
    assert (rows["estimator"], rows["readout"][:6]) == ("ratio", "Parity")
