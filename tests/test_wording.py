"""Messages point to the way out, in the terms that the user typed, and warnings concern the answer."""

import json
import warnings

import numpy as np
import pytest

import ramseykit as rk
from ramseykit.cli import main
from ramseykit.cli.wording import in_flags

GHZ = "optimize --state ghz --qubits 4 --geometry collective"
OAT = "optimize --state oat --qubits 4 --geometry collective"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("optimize --state ghz --qubits 0", "--qubits must"),
        (f"{GHZ} --t1 0", "--t1 must"),
        (f"{OAT} --over theta --time -1", "--time must"),
        (f"{GHZ} --time 1", "nothing is left to vary: leave out --time, or give --over any of time, spacing"),
        (f"{GHZ} --dead-time -1e-3", "--dead-time must be finite and at least 0, got -0.001"),
        (f"{GHZ} --total-time 0", "--total-time must"),
        (f"{GHZ} --bath ou --sigma 1 --correlation-time 0", "--correlation-time must"),
        (f"{GHZ} --signal-weights 1 2", "--signal-weights must"),
        (f"{GHZ} --signal-phase nan", "--signal-phase must"),
        (f"{GHZ} --over time --time 1", "give either --time, or time in --over"),
        (f"{GHZ} --consecutive", "--consecutive needs classical noise"),
        (f"{GHZ} --readout spin", "pass --readout parity"),
        (f"{GHZ} --pulses hahn", "pass a tone with --signal-frequency,"),
        (f"{OAT} --readout untwist", "pass --estimator standard"),
        (f"{OAT} --theta nan", "error: --theta must"),
        (f"{OAT} --readout untwist --readout-theta nan", "error: --readout-theta must"),
        ("budget --state oat --qubits 4 --spacing 1 --time -1", "--time must"),
    ],
)
def test_the_command_names_its_flags(line, expected, capsys):
    assert main(line.split()) == 2
    assert expected in capsys.readouterr().err


@pytest.mark.parametrize(
    "message",
    [
        "kappa must be finite",
        "pass estimator='standard'",
        "t must.csv: line 1 is empty",
        "got Bath(total_time=2, t=3)",
    ],
)
def test_no_flag_is_invented_and_other_text_stays(message):
    assert in_flags(message, "--time TIME --total-time TIME") == message


def test_a_negative_number_may_have_an_exponent(capsys):
    assert main(f"{GHZ} --signal-weights 1 -2.5e-1 1 1 --signal-phase -1E-2 --json".split()) == 0
    assert repr(rk.Signal([1, -0.25, 1, 1], phase=-0.01)) in json.loads(capsys.readouterr().out)["sensor"]


def test_one_qubit_is_singular():
    titles = [str(rk.optimize(rk.Sensor(rk.CSS(n), rk.WhiteNoise(3), rk.Independent()))) for n in (1, 2)]
    assert [title.splitlines()[0] for title in titles] == ["Optimum for 1 qubit", "Optimum for 2 qubits"]


def test_data_on_one_axis_point_to_the_standard_estimator():
    with pytest.raises(ValueError, match=r"got x; .* estimator='standard'"):
        rk.estimate(rk.GHZ(2), 0.1, x=[1, -1, 1])
    with pytest.raises(ValueError, match=r"got no data$"):
        rk.estimate(rk.GHZ(2), 0.1)


def flat_spectrum(low, high):
    """White noise of 100 Hz^2/Hz, under which the coherence is exp(-100 pi^2 t)."""
    noise = rk.MeasuredSpectrum([low, high], [100, 100], units="Hz", sided="one")
    return rk.Sensor(rk.CSS(1), noise, rk.Independent())


def test_coherence_time_does_not_warn_about_times_that_it_only_passed():
    with warnings.catch_warnings(action="error"):
        assert rk.coherence_time(flat_spectrum(1e-3, 1e7)) == pytest.approx(1 / (100 * np.pi**2), rel=1e-4)


@pytest.mark.parametrize(("low", "high", "end"), [(1e-3, 1e3, "high"), (1e3, 1e7, "low")])
def test_coherence_time_warns_if_its_answer_is_in_doubt(low, high, end):
    with pytest.warns(UserWarning, match=f"stops at its {end} end"):
        found = rk.coherence_time(flat_spectrum(low, high))
    assert np.isinf(found) == (end == "low")
