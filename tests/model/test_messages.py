"""What values print, and that each refusal quotes the very entry that is wrong."""

import re

import numpy as np
import pytest
import qutip

import ramseykit as rk
from ramseykit.model.parameters import with_parameters

BATH, LINE = rk.OhmicBath(0.7, 2.5, 1.3), rk.Lattice(0.4)
SENSOR, GHZ = (rk.Sensor(state, BATH, LINE) for state in (rk.OAT(3), rk.GHZ(3)))
ONE_WAY = rk.DiscreteModes(1, 1, one_way=True)


def given(state, **options):
    return rk.Sensor(state, BATH, rk.Collective(), **options)


def measured(frequencies, densities, sided="one"):
    return rk.MeasuredSpectrum(frequencies, densities, units="Hz", sided=sided)


def correlated(function):
    return rk.Positions([0, 1, 3], correlation=function)


def posterior(**options):
    return rk.posterior(GHZ, 0.1, x=[1, -1], **options)


def from_data(data):
    return rk.estimate(SENSOR, 0.1, y=data, estimator="standard")


REFUSALS = {
    "strictly between 0 and 1, got 0$": lambda: rk.Pulses([0, 0.5, 2]),
    "strictly between 0 and 1, got 1$": lambda: rk.Pulses([0.5, 1, -1]),
    "got 0.6 before 0.3": lambda: rk.Pulses([0.1, 0.6, 0.3, 0.2]),
    "got 0.6 before 0.6": lambda: rk.Pulses([0.6, 0.6]),
    r"flat list .* shape \(\)": lambda: rk.Pulses(0.5),
    r"flat list .* shape \(1, 1\)": lambda: rk.Pulses([[0.5]]),
    "list of them, .*got 0.5": lambda: given(rk.CSS(2), pulses=0.5),
    r"list of them, .*got \[0.5, 0.7\]": lambda: given(rk.CSS(2), pulses=[0.5, 0.7]),
    "each of 2 qubits, got 1": lambda: given(rk.CSS(2), pulses=[rk.Pulses.hahn()]),
    "each of 2 qubits, got 3": lambda: given(rk.CSS(2), pulses=[rk.Pulses.hahn()] * 3),
    r"weights .* shape \(\)": lambda: rk.Signal(1.0),
    r"weights .* shape \(1, 2\)": lambda: rk.Signal([[1, 2]]),
    "weights .* 2 qubits, got 1": lambda: given(rk.CSS(2), signal=rk.Signal([1])),
    "weights .* 2 qubits, got 3": lambda: given(rk.CSS(2), signal=rk.Signal([1, 2, 3])),
    "signal must .* got 2": lambda: given(rk.CSS(2), signal=2),
    "readout must .* got 2": lambda: given(rk.CSS(2), readout=2),
    "less than 1/2, .* got 0.5": lambda: rk.Parity(0.5),
    "less than 1/2, .* got 0.6": lambda: rk.Parity(0.6),
    "geometry must be a .* got 0.4": lambda: rk.Sensor(rk.CSS(2), BATH, 0.4),
    "geometry must be a .* got 0.5": lambda: BATH.on(0.5),
    "geometry must not be given": lambda: BATH.on(LINE).on(LINE),
    "at most 2 gaps for 6 qubits, .* got 3": lambda: rk.Lattice(1, ends=[1, 2, 3]).coordinates(6),
    "at most 3 gaps for 7 qubits, .* got 4": lambda: rk.Lattice(1, ends=[1, 2, 3, 4]).coordinates(7),
    r"ends .* shape \(\)": lambda: rk.Lattice(1, ends=0.3),
    r"ends .* shape \(1, 1\)": lambda: rk.Lattice(1, ends=[[0.3]]),
    "dimension must be one of 1, 2, 3, got 4": lambda: rk.Lattice(1, 4),
    "speed must be left out .* got 0.5": lambda: rk.Lattice(1, speed=0.5, correlation=np.cos),
    "speed must be left out .* got 2": lambda: rk.Lattice(1, speed=2, correlation=np.cos),
    "5 qubits, got .* with 6": lambda: rk.Sensor(rk.CSS(5), BATH, rk.Grid((2, 3), 1)),
    "7 qubits, got .* with 6": lambda: rk.Sensor(rk.CSS(7), BATH, rk.Grid((2, 3), 1)),
    "each of 1 qubits, got 2": lambda: rk.Sensor(rk.CSS(1), BATH, rk.Positions([0, 1])),
    "matrix must be 1 x 1": lambda: rk.Sensor(rk.CSS(1), BATH, rk.Correlated(np.eye(2))),
    "matrix must be 3 x 3": lambda: rk.Sensor(rk.CSS(3), BATH, rk.Correlated(np.eye(2))),
    r"positions .* got \(0,\)": lambda: rk.Positions([]),
    r"positions .* got \(\)": lambda: rk.Positions(1.0),
    "got inf at the distance 1$": lambda: correlated(
        lambda d: np.where(d < 1, 1, np.where(d > 1, np.nan, np.inf))
    ),
    r"got .*5j\)? for 0$": lambda: correlated(lambda d: d + 5j),
    r"frequencies .* shape \(0,\)": lambda: rk.DiscreteModes([], 1),
    r"frequencies .* shape \(1, 1\)": lambda: rk.DiscreteModes([[1]], 1),
    "one-dimensional for one-way": lambda: rk.Sensor(rk.CSS(2), ONE_WAY, rk.Lattice(1, 2)),
    "s must be at most 150, .* got 150.5": lambda: rk.OhmicBath(s=150.5),
    "s must be positive at temperature 0.01": lambda: rk.OhmicBath(0.01, 9e-13, 1, 0.01),
    "exponent must keep .* got -50.5": lambda: rk.OneOverF(1, 1e-4, 10, -50.5),
    "exponent must keep .* got 50.5": lambda: rk.OneOverF(1, 0.1, 1e4, 50.5),
    "less than a factor 1e9": lambda: rk.OrnsteinUhlenbeck.from_coherence_times(2, 2e9),
    r"equally long, got shapes \(2,\) and \(3,\)": lambda: measured([1, 2], [1, 2, 3]),
    r"equally long, got shapes \(3,\) and \(2,\)": lambda: measured([1, 2, 3], [1, 2]),
    r"equally long, got shapes \(1, 2\)": lambda: measured([[1, 2]], [[1, 2]]),
    "index 1: .* negative, got -0.5;": lambda: measured([1, 2, 3], [0, -0.5, -3]),
    "index 1: .* negative frequency, got -0.5$": lambda: measured([0, -0.5, -3], [1, 2, 3]),
    "index 4: duplicate frequency 30 has the density 5, .* with 4 at index 0$": lambda: measured(
        [30, 10, 20, 40, -30, -40], [4, 1, 2, 7, 5, 8], "two"
    ),
    "at least 2 different non-zero frequencies, got 1": lambda: measured([0, 2, 2], [1, 1, 1]),
    "not finite for t up to 1e\\+200": lambda: np.errstate(over="ignore")(
        rk.Sensor(rk.CSS(2), rk.QuasiStaticNoise(1), LINE).coefficients
    )([1, 1e200]),
    "equally many qubits to add, got 3 and 2": lambda: (
        SENSOR.coefficients(1) + given(rk.CSS(2)).coefficients(1)
    ),
    "equally many qubits to add, got 2 and 3": lambda: (
        given(rk.CSS(2)).coefficients(1) + SENSOR.coefficients(1)
    ),
    "'n' can be varied": lambda: with_parameters(given(qutip.basis(3, 0)), n=4),
    "got a bra": lambda: given(qutip.basis(3, 0).dag()),
    "got a oper": lambda: given(qutip.Qobj(np.ones((3, 4)))),
    "finite entries": lambda: given(qutip.Qobj([np.nan, 1])),
    "got norm 1.0006": lambda: given(1.0006 * qutip.basis(3, 0)),
    "got trace 0.9994": lambda: given(0.9994 * qutip.fock_dm(3, 0)),
    "got eigenvalue -0.0004": lambda: given(qutip.qdiags([-4e-4, -2e-4, 1.0006])),
    r"only on \|n - m\|": lambda: rk.exact.moments(
        rk.Sensor(rk.OAT(3), BATH, rk.Positions([0, 1, 3])), 1, engine="chain"
    ),
    "permutation-symmetric state": lambda: rk.exact.moments(
        given(qutip.basis([2, 2], [0, 1])), 1, engine="chain"
    ),
    "quartic stays positive, got 1.1": lambda: rk.analytic.Quartic(1, -1, 0, 1).uncertainty([0.5, 1.1]),
    "a4=-0.1.* no minimum": lambda: rk.analytic.Quartic(1, 1, -0.1, 1).optimum(),
    "a4=0.* no minimum": lambda: rk.analytic.Quartic(1, -0.5, 0, 1).optimum(),
    "rk.Sensor for the standard": lambda: rk.estimate(rk.GHZ(3), 0.1, x=[1, -1], estimator="standard"),
    r"one count, got values of shape \(2,\)": lambda: from_data({0.5: [1, 2]}),
    "whole numbers, got 2.5$": lambda: from_data({0.5: 2, 1.5: 2.5, -0.5: 0.25}),
    "from -1.5 to 1.5 in steps of 1, got 2.5;": lambda: from_data([0.5, 2.5, 1]),
    "bits of 3 qubits, got '0101'": lambda: from_data(["010", "0101"]),
    "prior's b must increase, got 2 out": lambda: posterior(prior=([1, 2, 2, 0], [1, 1, 1, 1])),
    r"at least 2, got shapes \(1,\)": lambda: posterior(prior=([1], [1])),
    r"at least 2, got shapes \(2,\) and \(3,\)": lambda: posterior(prior=([1, 2], [1, 1, 1])),
    r"at least 2, got shapes \(3,\) and \(2,\)": lambda: posterior(prior=([1, 2, 3], [1, 1])),
    "below 1, such as 0.95, got 1$": lambda: posterior(prior_std=1, level=1),
    "below 1, such as 0.95, got 95": lambda: posterior(prior_std=1, level=95),
    "undefined on every experiment": lambda: rk.shot_statistics(GHZ, 0.1, 0.3, 1, "standard"),
    "no gain for the signal at this time": lambda: rk.estimate(
        given(rk.GHZ(2), signal=rk.Signal([1, -1])), 0.1, x=[1, -1], y=[1, -1]
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_quotes_what_is_wrong(message):
    with pytest.raises(ValueError, match=message):
        REFUSALS[message]()


def test_what_lies_just_inside_those_limits_is_taken():
    for bath in [rk.OhmicBath(s=150), rk.OhmicBath(0, 0, 1, 1), rk.OhmicBath(1, 1e-12, 1, 1)]:
        assert np.isfinite(rk.Sensor(rk.CSS(1), bath, LINE).coefficients(0.1).kappa)
    assert rk.OneOverF(1, 1e-4, 1e4, 50).exponent == 50
    assert rk.Lattice(1, ends=[1, 2, 3]).coordinates(7).tolist() == [0, 1, 3, 6, 9, 11, 12]
    assert rk.analytic.Quartic(3, 6, -1, 1).optimum().time == 1
    assert measured([30, 10, -30 * (1 + 5e-15)], [400, 1, 400 * (1 + 5e-10)], "two").densities.tolist() == [
        1,
        400,
    ]
    cleaned = given(qutip.qdiags([-4e-4, 0.25, 0.75])).state.dicke_array()
    assert cleaned.diagonal() == pytest.approx([0, 0.25, 0.75])
    assert given(1.0004 * qutip.basis(3, 0)).state.dicke_array().tolist() == [1, 0, 0]
    assert given(rk.CSS(2), t1=np.inf).t1 is None
    assert [(rk.OAT(n).theta, rk.OAT(n, 0.0).beta) for n in (1, 2)] == [(0, 0), (np.pi, 0)]
    assert rk.OAT(1, 0.3).beta == 0
    assert sum([BATH]) is BATH
    for wrong in (lambda: BATH + 1, lambda: 1 + BATH, lambda: -1 + BATH, lambda: 0.0 + BATH):
        with pytest.raises(TypeError):
            wrong()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (rk.Pulses([]), "Pulses([])"),
        (rk.Pulses.udd(1), "Pulses.hahn()"),
        (rk.Pulses.udd(2), "Pulses.cpmg(2)"),
        (rk.Pulses.udd(3), "Pulses.udd(3)"),
        (rk.Pulses(np.arange(1, 7) / 10), "Pulses([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])"),
        (rk.Pulses(np.arange(1, 8) / 10), "Pulses(7 fractions from 0.1 to 0.7)"),
        (rk.Signal(np.arange(6)), "Signal(weights=[0., 1., 2., 3., 4., 5.], frequency=0.0, phase=0.0)"),
        (
            rk.Signal(np.arange(7), 2),
            "Signal(weights=[0., 1., 2., ..., 4., 5., 6.], frequency=2.0, phase=0.0)",
        ),
        (rk.Lattice(2, speed=0.5, ends=[3]), "Lattice(spacing=2.0, dimension=1, speed=0.5, ends=(3.0,))"),
        (rk.Grid((2, 3), 1, speed=2), "Grid(shape=(2, 3), spacing=1.0, speed=2.0)"),
        (rk.Grid((2, 3), 1, correlation=np.cos), "Grid(shape=(2, 3), spacing=1.0, correlation=cos)"),
        (rk.Positions(np.ones((4, 2))), "Positions(4 points in 2D)"),
        (rk.WhiteNoise(1).on(rk.Collective()), "WhiteNoise(rate=1.0).on(Collective())"),
        (
            measured([3, 1, 2, 7], [1] * 4),
            "MeasuredSpectrum(4 rows, 1 to 7 Hz, one-sided, given in Hz and Hz^2/Hz)",
        ),
        (given(qutip.basis(4, 1)).state, "<ket of 3 qubits, Dicke basis>"),
        (given(qutip.fock_dm([2, 2], [0, 1])).state, "<density matrix of 2 qubits, qubit basis>"),
        (
            rk.Sensor(rk.CSS(2), rk.CorrelatedWhiteNoise(np.eye(2)), t1=2),
            "Sensor(state=CSS(n=2), bath=CorrelatedWhiteNoise(2 x 2 matrix), geometry=None, t1=2.0)",
        ),
    ],
)
def test_what_a_value_prints(value, text):
    assert repr(value) == text


def test_labels_and_summaries():
    assert SENSOR.label == "OAT(3), Lattice(0.4)"
    each = given(qutip.basis(3, 0), pulses=[rk.Pulses.hahn(), rk.Pulses([])], t1=2)
    assert each.label == "Qobj(2), Collective(), pulses for each qubit, t1=2"
    assert rk.Sensor(rk.CSS(2), BATH, rk.Lattice(1, 2)).label == "CSS(2), Lattice(spacing=1.0, dimension=2)"
    assert re.match(r"Moments \(symmetric\).*cov_xy.*error.var_y", repr(rk.exact.moments(SENSOR, 0.1)), re.S)
    assert re.fullmatch(r"Moments\n.*cov_xy\W*5", repr(rk.Moments(1, 2, 3, 4, 5)), re.S)
    assert "exact sums" in repr(rk.shot_statistics(GHZ, 0.1, 0.3, 5))
    assert "sampled" in repr(rk.shot_statistics(SENSOR, 0.1, 0.3, 5, trials=9))
