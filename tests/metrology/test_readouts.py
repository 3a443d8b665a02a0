"""Every readout, on sensors with nothing at its default, against QuTiP's operators on the density matrix."""

import math
from dataclasses import replace

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.linalg import solve_sylvester

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.metrology.outcomes import outcome_fringes
from ramseykit.solvers.measurement import measured_probabilities
from ramseykit.solvers.operators import qubit_spins, total_spin

T, B = 0.35, 0.9
BATH = rk.OhmicBath(0.4, 1.5, 1.7, 0.6)
ONE_WAY = rk.DiscreteModes([1.3, 2.1], [0.8, 0.6], temperature=0.4, one_way=True)
SLOW, LOCAL = rk.OrnsteinUhlenbeck(0.8, 0.6), rk.WhiteNoise(0.3).on(rk.Independent())
TONE = rk.Signal(frequency=7.0, phase=2.4)
UNEVEN = rk.Signal([1.0, -0.5, 2.0, 0.7], frequency=3.0, phase=0.4)
EACH = [rk.Pulses([0.5]), rk.Pulses([0.2, 0.7]), rk.Pulses([]), rk.Pulses([0.3])]
CAT = (0.8 * qutip.basis(5, 0) + 0.6 * np.exp(0.7j) * qutip.basis(5, 4)).unit()
SENSORS = {
    "one-way": rk.Sensor(random_state(4), ONE_WAY, rk.Lattice(0.7)),
    "collective": rk.Sensor(
        random_state(5, 1, "dicke"), BATH, rk.Collective(), pulses=rk.Pulses.hahn(), signal=TONE
    ),
    "mixed": rk.Sensor(random_state(4, 2, "dicke"), BATH, rk.Collective(), signal=rk.Signal([-1.5] * 4)),
    "blocks": rk.Sensor(random_state(5, 1, "dicke"), BATH + LOCAL, rk.Collective(), signal=TONE),
    "uneven": rk.Sensor(random_state(4, 2), ONE_WAY, rk.Lattice(0.7), pulses=EACH, signal=UNEVEN),
    "gradient": rk.Sensor(rk.OAT(4, 0.5, 0.9), BATH, rk.Collective(), signal=UNEVEN),
    "relaxing": rk.Sensor(
        random_state(4, 1, "dicke"), SLOW, rk.Collective(), pulses=rk.Pulses([0.3]), t1=1.4
    ),
    "cat": rk.Sensor(CAT, SLOW, rk.Lattice(0.2), pulses=EACH, signal=UNEVEN, t1=1.4),
}
READOUTS = [rk.SpinReadout(0.03), rk.Parity(0.02), rk.Untwist(0.6, 1.1, 0.04)]
any_sensor = pytest.mark.parametrize("sensor", SENSORS.values(), ids=SENSORS)
any_readout = pytest.mark.parametrize("readout", READOUTS, ids=lambda readout: type(readout).__name__)


def state_and_slope(sensor, b, turn=0.0):
    gains = np.broadcast_to(sensor.gains(T), sensor.n)
    generator = sum(gain * spin for gain, spin in zip(gains, qubit_spins(sensor.n, "z"), strict=True))
    gate = (-1j * (b * generator + turn * total_spin([2] * sensor.n, "z"))).expm()
    rho = gate @ rk.exact.density_matrix(sensor, T) @ gate.dag()
    return rho, -1j * qutip.commutator(generator, rho)


def by_qutip(sensor, axis, b=B, turn=0.0):
    return [measured_probabilities(x, sensor.readout, axis) for x in state_and_slope(sensor, b, turn)]


def response(sensor, axis, b=B, turn=0.0):
    outcomes = [1, -1] if isinstance(sensor.readout, rk.Parity) else sensor.n / 2 - np.arange(sensor.n + 1)
    chances, slopes = by_qutip(sensor, axis, b, turn)
    return chances @ outcomes, slopes @ outcomes, chances @ np.square(outcomes) - (chances @ outcomes) ** 2


def axes_of(readout, estimator):
    return "xy" if estimator.startswith("ratio") else "x" if isinstance(readout, rk.Parity) else "y"


def cases(*estimators):
    """Each sensor with each readout and estimator that can see its signal."""
    return pytest.mark.parametrize(
        ("sensor", "estimator"),
        [
            pytest.param(
                replace(sensor, readout=readout), estimator, id=f"{name}-{type(readout).__name__}-{estimator}"
            )
            for name, sensor in SENSORS.items()
            for readout in READOUTS
            for estimator in estimators
            if not (isinstance(readout, rk.Untwist) and estimator.startswith("ratio"))
            and (name != "cat" or isinstance(readout, rk.Parity))
        ],
    )


def shot_variance(sensor, estimator, b, turn=0.0):
    if estimator == "standard":
        _, slope, variance = response(sensor, axes_of(sensor.readout, estimator), b, turn)
        return variance / slope**2
    (x, dx, var_x), (y, dy, var_y) = (response(sensor, axis, b, turn) for axis in "xy")
    return 2 * (x**2 * var_y + y**2 * var_x) / (x * dy - y * dx) ** 2


@any_sensor
@any_readout
def test_outcomes_and_their_fisher_information(sensor, readout):
    sensor = replace(sensor, readout=readout)
    for axis in readout.axes:
        chances, slopes = by_qutip(sensor, axis)
        assert_allclose(rk.outcome_distribution(sensor, T, B, axis).probabilities, chances, atol=1e-13)
        many = np.linspace(B, 5, 9)  # which takes the Fourier series
        assert_allclose(outcome_fringes(sensor, T, axis).probabilities(many)[0], chances, atol=1e-13)
        found = [rk.classical_fisher(sensor, T, B, axis), rk.classical_fisher(sensor, T, many, axis)[0]]
        assert_allclose(found, np.sum(slopes**2 / chances), rtol=1e-9, atol=1e-20)


@cases("standard", "ratio")
def test_uncertainty_is_error_propagation(sensor, estimator):
    found = rk.uncertainty(sensor, [[0.2], [T]], [0.0, B], estimator, total_time=7.0, dead_time=0.15)
    assert found[1, 1] ** 2 == pytest.approx(shot_variance(sensor, estimator, B) * (T + 0.15) / 7, rel=1e-9)


@cases("standard", "ratio")
def test_the_default_phase_is_the_best_turn(sensor, estimator):
    found = rk.uncertainty(sensor, T, None, estimator, total_time=T) ** 2
    if len(gains := sensor.gains(T)) == 1:
        b = np.linspace(-np.pi, np.pi, 4001) / gains[0]
        scanned = rk.uncertainty(sensor, T, b, estimator, total_time=T).min() ** 2
        assert scanned * (1 - 1e-3) < found <= scanned * (1 + 1e-9)
    else:
        scanned = min(shot_variance(sensor, estimator, 0.0, turn) for turn in np.linspace(-3.1, 3.1, 24))
        assert scanned / 2 < found <= scanned * (1 + 1e-9)


@cases("standard", "ratio", "ratio-atan2", "naive")
def test_estimate_inverts_the_means_that_it_is_calibrated_on(sensor, estimator):
    if estimator != "standard":
        quiet = {"bath": rk.WhiteNoise(0), "geometry": rk.Collective(), "t1": None}
        sensor = replace(sensor, **quiet, readout=replace(sensor.readout, error=0.0))
    axes, shots = axes_of(sensor.readout, estimator), 1e13
    outcomes = rk.outcome_distribution(sensor, T, B, axes[0]).outcomes
    data = {
        a: dict(zip(outcomes, np.rint(shots * by_qutip(sensor, a)[0].clip(0)), strict=True)) for a in axes
    }
    found = rk.estimate(sensor, T, estimator=estimator, prior=B + 0.01, **data)
    assert found.b == pytest.approx(B, abs=1e-8)
    wanted = rk.uncertainty(sensor, T, B, estimator, total_time=T * shots * len(axes))
    assert found.standard_error == pytest.approx(wanted, rel=1e-6)


@any_sensor
def test_quantum_fisher_solves_for_the_logarithmic_derivative(sensor):
    rho, slope = (x.full() for x in state_and_slope(sensor, B))
    padded = rho + 1e-13 * np.eye(len(rho))
    wanted = np.trace(slope @ solve_sylvester(padded, padded, 2 * slope)).real
    assert rk.quantum_fisher(sensor, T) == pytest.approx(wanted, rel=1e-7)
    assert_allclose(rk.exact.density_matrix(sensor, T, B).full(), rho, atol=1e-14)


@pytest.mark.parametrize("readout", READOUTS[1:], ids=repr)
def test_sampled_and_summed_statistics_reach_the_many_shot_limit(readout):
    sensor = rk.Sensor(rk.OAT(4, 0.6, 1.1), SLOW, rk.Collective(), readout=readout, signal=TONE)
    found = rk.shot_statistics(sensor, T, 1.5, 10**6, "standard", prior=1.5, trials=4000)
    wanted = rk.uncertainty(sensor, T, 1.5, "standard", total_time=T * 10**6) ** 2
    assert found.variance == pytest.approx(wanted, abs=4 * found.variance_error + 1e-3 * wanted)
    assert abs(found.bias) < 4 * found.mean_error + 0.01 * wanted**0.5


def test_the_naive_spread_is_the_true_one_times_the_slope_of_the_bias():
    for sensor in [replace(SENSORS[k], readout=r) for k in ("collective", "gradient") for r in READOUTS]:
        axis = axes_of(sensor.readout, "naive")

        def naive(b, sensor=sensor, axis=axis):
            outcomes, chances = rk.outcome_distribution(sensor, T, b, axis)
            data = {axis: dict(zip(outcomes, np.rint(1e15 * chances), strict=True))}
            return rk.estimate(sensor, T, estimator="naive", prior=B, **data).b

        stretch = abs(naive(B + 1e-4) - naive(B - 1e-4)) / 2e-4
        wanted = stretch * rk.uncertainty(sensor, T, B, "standard")
        assert rk.uncertainty(sensor, T, B, "naive") == pytest.approx(wanted, rel=1e-5)


@any_readout
@pytest.mark.parametrize("unit", [1e-6, 3e4])
def test_the_unit_of_time_changes_nothing_else(readout, unit):
    def results(u):
        noise = rk.OrnsteinUhlenbeck(0.8 / u, 0.6 * u)
        tone = rk.Signal([1.0, 0.4, 1.3], 7.0 / u, 2.4)
        options = {"pulses": rk.Pulses.hahn(), "signal": tone, "readout": readout, "t1": 2 * u}
        sensor = rk.Sensor(rk.OAT(3, 0.5, 0.9), noise, rk.Lattice(0.3 * u), **options)
        spreads = [
            rk.uncertainty(sensor, T * u, b, "standard", 5 * u, dead_time=0.1 * u) for b in (None, B / u)
        ]
        fishers = [rk.quantum_fisher(sensor, T * u), rk.classical_fisher(sensor, T * u, B / u)]
        return [*np.multiply(spreads, u), *np.divide(fishers, u**2)]

    assert_allclose(results(unit), results(1.0), rtol=1e-9)


@pytest.mark.parametrize(("n", "theta"), [(10_000, 0.02), (301, 0.2)])
def test_noiseless_untwisting_has_its_closed_form(n, theta):
    sensor = rk.Sensor(rk.OAT(n, theta, np.pi / 2), rk.WhiteNoise(0), rk.Collective())
    slope = n * (n - 1) / 2 * math.sin(theta / 2) * math.cos(theta / 2) ** (n - 2)
    found = rk.uncertainty(replace(sensor, readout=rk.Untwist(theta, np.pi / 2)), 1.0, 0.0, "standard")
    assert found == pytest.approx(math.sqrt(n / 4) / slope, rel=1e-9)


@pytest.mark.parametrize(("theta", "beta"), [(0.05, 0.4), (2.9, -2.0), (-4.0, 1.0), (0.0, 0.0)])
def test_untwisting_matches_dicke_matrices_at_any_angles(theta, beta):
    sensor = rk.Sensor(random_state(70, 1, "dicke"), rk.OhmicBath(1e-4), rk.Collective())
    jx, jy, jz = (qutip.jmat(35, axis, dtype="dense") for axis in "xyz")
    gate, rho = (0.5j * theta * jz @ jz).expm() @ (1j * beta * jx).expm(), rk.exact.dicke_matrix(sensor, T, B)
    measured = gate.dag() @ jy @ gate
    slope = qutip.expect(measured, -1j * T * qutip.commutator(jz, rho)).real
    found = rk.uncertainty(replace(sensor, readout=rk.Untwist(theta, beta)), T, B, "standard", total_time=T)
    assert found == pytest.approx(math.sqrt(qutip.variance(measured, rho).real) / abs(slope), rel=1e-9)


def test_parity_of_a_coherent_state_has_its_limit_at_the_top_of_the_fringe():
    sensor = rk.Sensor(rk.CSS(400), rk.WhiteNoise(0), rk.Collective(), readout=rk.Parity())
    found = [rk.uncertainty(sensor, 1.0, b, "standard") for b in (0.0, None)]
    assert_allclose([*found, rk.classical_fisher(sensor, 1.0, 0.0, "x") ** -0.5], 1 / 20, rtol=1e-6)


def test_ghz_keeps_any_size_with_every_new_field():
    n, options = 10**9, {"pulses": rk.Pulses([0.25]), "readout": rk.Parity(1e-10), "t1": 1e9}
    sensor = rk.Sensor(rk.GHZ(n), rk.WhiteNoise(1e-10), rk.Independent(), **options)
    contrast = math.exp(-0.2 - 0.2 - 1.0)
    assert rk.uncertainty(sensor, 2.0, None, "standard", 2.0) == pytest.approx(1 / (n * contrast), rel=1e-9)
    branches = (math.exp(-0.5) + math.exp(-1.5)) / 2  # each decays only while it is up
    assert rk.quantum_fisher(sensor, 2.0) == pytest.approx(n**2 * math.exp(-2.4) / branches, rel=1e-8)


def test_a_blind_default_readout_warns_and_names_parity():
    noisy = 0.99 * qutip.ghz_state(4).proj() + 0.01 * qutip.qeye([2] * 4) / 16
    sensor = rk.Sensor(noisy, BATH, rk.Independent())
    with pytest.warns(UserWarning, match="Parity"):
        assert rk.uncertainty(sensor, T) == math.inf
    with pytest.raises(ValueError, match="Parity"):
        rk.estimate(sensor, T, x=[1, 0], y=[1, 0])
    pure = rk.uncertainty(replace(sensor, state=rk.GHZ(4)), T, estimator="standard")
    assert rk.uncertainty(replace(sensor, readout=rk.Parity()), T, None, "standard") == pytest.approx(
        pure / 0.99
    )


@pytest.mark.filterwarnings("error")
def test_no_warning_where_noise_alone_hides_the_signal_or_the_readout_was_chosen():
    assert rk.uncertainty(rk.Sensor(rk.CSS(4), rk.WhiteNoise(1e4), rk.Collective()), 1.0) == math.inf
    assert (
        rk.uncertainty(rk.Sensor(rk.GHZ(4), BATH, rk.Collective(), readout=rk.SpinReadout()), 1.0) == math.inf
    )


def test_a_sequence_with_no_gain_says_so():
    echo = rk.Sensor(rk.CSS(3), SLOW, rk.Collective(), pulses=rk.Pulses.cpmg(7))
    for call in [rk.uncertainty, lambda *a: rk.estimate(*a, x=[0.5] * 2, y=[0.5] * 2), rk.optimize]:
        with pytest.raises(ValueError, match="no gain"):
            call(*(echo, T)[: 1 if call is rk.optimize else 2])
    with pytest.warns(UserWarning, match="no gain"):
        assert rk.quantum_fisher(echo, T) == 0
    with pytest.warns(UserWarning, match="no gain"):
        assert rk.uncertainty(replace(echo, pulses=None, signal=rk.Signal(frequency=np.pi)), 1.0) == math.inf
    with pytest.warns(UserWarning, match="no gain"):
        assert (
            rk.uncertainty(rk.Sensor(rk.GHZ(3), SLOW, rk.Collective(), signal=rk.Signal([0.1, 0.2, -0.3])), T)
            == math.inf
        )


@pytest.mark.parametrize("readout", [None, rk.Parity(), rk.Untwist(0.3, 0.2)])
@pytest.mark.parametrize("weights", [[1, 1, -1, -1], [0.1, 0.2, -0.3, 0]])
def test_gains_that_cancel_in_the_readout_say_so(weights, readout):
    gradient = rk.Sensor(rk.CSS(4), BATH, rk.Collective(), signal=rk.Signal(weights), readout=readout)
    with pytest.warns(UserWarning, match="gains cancel") as caught:
        assert rk.uncertainty(gradient, T, estimator="standard") == math.inf
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="weights cancel"):
        rk.optimize(gradient, over="time", estimator="standard")


@pytest.mark.filterwarnings("error")
def test_gains_that_nearly_cancel_leave_their_mean():
    def spread(weights):
        return rk.uncertainty(rk.Sensor(rk.CSS(4), SLOW, rk.Collective(), signal=rk.Signal(weights)), T)

    left = 2.0**-30
    assert spread([1, 1, -1, -1 + left]) == pytest.approx(spread([left / 4] * 4), rel=1e-5)


UNTWISTED = replace(SENSORS["collective"], readout=rk.Untwist(0.5, 1.0))
DECAYING = replace(SENSORS["one-way"], t1=2.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.uncertainty(UNTWISTED, T), "'ratio' needs two observables, and Untwist"),
        (lambda: rk.uncertainty(UNTWISTED, T, 0.0, "standard", method="classical"), "does not apply"),
        (lambda: rk.uncertainty(UNTWISTED, T, None, "naive"), "b must be given"),
        (lambda: rk.uncertainty(SENSORS["gradient"], T, method="cumulant"), "different gains"),
        (lambda: rk.uncertainty(UNTWISTED, T, 0.0, "standard", dead_time=-1), "dead_time"),
        (lambda: rk.outcome_distribution(UNTWISTED, T, axis="x"), "axis"),
        (lambda: rk.Parity(0.5), "error must be less than 1/2"),
        (lambda: rk.Untwist(0.1, 0.2, -0.1), "error"),
        (
            lambda: rk.Sensor(rk.CSS(3), BATH, rk.Collective(), signal=UNEVEN),
            "weights must list one for each of 3",
        ),
        (lambda: rk.Sensor(rk.CSS(3), BATH, rk.Collective(), pulses=EACH), "one sequence for each of 3"),
        (lambda: rk.Sensor(rk.CSS(3), BATH, rk.Collective(), readout="parity"), "readout must be"),
        (lambda: rk.Sensor(rk.CSS(3), BATH, rk.Collective(), t1=0), "t1"),
        (lambda: rk.exact.density_matrix(DECAYING, T), "beside a quantum bath"),
        (lambda: rk.quantum_fisher(DECAYING, T), "beside a quantum bath"),
        (
            lambda: rk.outcome_distribution(replace(SENSORS["collective"], t1=2.0), T),
            "beside a quantum bath",
        ),
        (lambda: rk.exact.dicke_matrix(SENSORS["relaxing"], T), "t1"),
        (lambda: rk.exact.dicke_matrix(SENSORS["gradient"], T, B), "same gain"),
        (lambda: rk.exact.exponents(SENSORS["relaxing"], T), "t1"),
        (
            lambda: rk.uncertainty(rk.Sensor(rk.CSS(25), BATH, rk.Lattice(1), readout=rk.Parity()), T),
            "24 qubits",
        ),
        (lambda: rk.outcome_distribution(rk.Sensor(rk.CSS(14), BATH, rk.Lattice(1)), T), "13 qubits"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
