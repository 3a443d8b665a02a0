"""Runs of consecutive shots, against explicit averages over the noise."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import random_state

T, DEAD, B, SIGMA = 0.4, 0.3, 0.8, 0.5
WEIGHTS = np.array([1.0, 0.6, 1.7, -0.4])
LOCAL = rk.WhiteNoise(0.2).on(rk.Independent())
OPTIONS = {"pulses": rk.Pulses([0.15]), "t1": 3.0}
OFFSETS, CHANCES = np.polynomial.hermite_e.hermegauss(40)


def run(sensor, shots, b=B, estimator="standard", t=T, **options):
    return rk.uncertainty(
        sensor, t, b, estimator, shots * (T + DEAD), dead_time=DEAD, consecutive=True, **options
    )


def by_averaging(given_offset, shots, estimator):
    """Frozen noise that couples like the signal is an unknown shift of b, so average over that shift."""
    weights = CHANCES / CHANCES.sum()

    def moments(axis, b):
        tables = [rk.outcome_distribution(given_offset, T, b + SIGMA * x, axis) for x in OFFSETS]
        return np.array([[chances @ outcomes, chances @ outcomes**2] for outcomes, chances in tables]).T

    axes = "xy" if estimator == "ratio" else given_offset.measurement.main_axis
    means, squares = np.array([moments(axis, B) for axis in axes]).swapaxes(0, 1)
    slopes = means @ (weights * OFFSETS) / SIGMA  # by parts
    linear = np.array([-1, 1]) * (means @ weights)[::-1] if estimator == "ratio" else np.ones(1)
    drift = np.cov(linear @ means, aweights=weights, ddof=0)
    projection = linear**2 @ (squares - means**2) @ weights * len(axes) / shots
    return np.sqrt(drift + projection) / abs(linear @ slopes)


@pytest.mark.parametrize(
    ("state", "readout", "weights", "estimator"),
    [
        (random_state(4, 1, "dicke"), rk.SpinReadout(0.05), None, "standard"),
        (random_state(4, 1, "dicke"), rk.SpinReadout(0.05), None, "ratio"),
        (random_state(4), rk.SpinReadout(0.05), WEIGHTS, "standard"),
        (rk.OAT(4, 0.5, 0.9), rk.SpinReadout(), WEIGHTS, "ratio"),
        (rk.GHZ(4), rk.Parity(0.02), WEIGHTS, "standard"),
        (rk.GHZ(4), rk.Parity(0.02), None, "ratio"),
        (random_state(4, 1, "dicke"), rk.Parity(0.02), None, "ratio"),
        (rk.OAT(4, 0.5, 0.9), rk.Untwist(0.5, 0.9, 0.03), None, "standard"),
    ],
)
def test_frozen_noise_is_an_unknown_shift_of_b(state, readout, weights, estimator):
    quiet = rk.Sensor(state, LOCAL, readout=readout, signal=rk.Signal(weights), **OPTIONS)
    shape = rk.Collective() if weights is None else rk.Correlated(np.outer(weights, weights))
    sensor = replace(quiet, bath=LOCAL + rk.QuasiStaticNoise(SIGMA).on(shape))
    wanted = by_averaging(quiet, 10, estimator)
    assert_allclose(
        [run(sensor, 10, B, estimator), run(sensor, 10, [0.1, B], estimator)[1]], wanted, rtol=1e-9
    )
    if weights is None:
        scanned = run(sensor, 10, np.linspace(-np.pi, np.pi, 301) / (0.7 * T), estimator).min()
        assert 0.98 * scanned < run(sensor, 10, None, estimator) <= scanned * (1 + 1e-9)


@pytest.mark.parametrize(
    "geometry", [rk.Lattice(0.3), rk.Grid((2, 3), 0.3), rk.Lattice(0.3, ends=[0.5])], ids=repr
)
@pytest.mark.parametrize("weights", [None, np.linspace(0.5, 2, 6)])
def test_compact_layouts_give_the_sum_over_all_pairs_of_shots(geometry, weights):
    sensor = rk.Sensor(rk.CSS(6), rk.OrnsteinUhlenbeck(0.9, 1.5), geometry, signal=rk.Signal(weights))

    def kappa(t):
        return sensor.coefficients(abs(t)).kappa

    gains, total = np.broadcast_to(sensor.gains(T), 6), 0
    spins = np.exp(1j * B * gains - kappa(T).diagonal() / 2) / 2
    for first, second in np.ndindex(5, 5):
        if lag := (first - second) * (T + DEAD):
            between = (kappa(lag + T) + kappa(lag - T)) / 2 - kappa(lag)
            total += (spins @ np.expm1(between) @ spins.conj() - spins @ np.expm1(-between) @ spins).real / 2
    wanted = np.sqrt(5 * rk.exact.moments(sensor, T, B).var_y + total) / 5 / abs(gains @ spins.real)
    assert run(sensor, 5) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize("estimator", ["standard", "ratio", "naive"])
@pytest.mark.parametrize("state", [rk.OAT(30), rk.GHZ(5)], ids=repr)
def test_white_noise_and_a_single_shot_leave_the_shots_independent(state, estimator):
    for noise, shots in [(rk.WhiteNoise(0.02), 33.3), (rk.OrnsteinUhlenbeck(0.3, 9.0), 1)]:
        sensor, times = rk.Sensor(state, noise, rk.Collective()), np.array([0.0, T])
        wanted = rk.uncertainty(sensor, times, 0.3, estimator, shots * (T + DEAD), dead_time=DEAD)
        assert_allclose(run(sensor, shots, 0.3, estimator, times), wanted, rtol=1e-10)


def test_the_unit_of_time_changes_nothing_else():
    def spread(unit):
        sensor = rk.Sensor(
            rk.OAT(8), rk.OneOverF(0.1 / unit**2, 0.01 / unit, 50 / unit), rk.Lattice(0.2 * unit)
        )
        return unit * rk.uncertainty(
            sensor, T * unit, None, "ratio", 20 * unit, dead_time=unit, consecutive=True
        )

    assert spread(1e-6) == pytest.approx(spread(1.0), rel=1e-9)


SLOW = rk.Sensor(rk.OAT(4), rk.OrnsteinUhlenbeck(1, 1), rk.Independent())


@pytest.mark.parametrize(
    ("sensor", "options", "message"),
    [
        (replace(SLOW, bath=rk.OhmicBath()), {}, "quantum bath"),
        (replace(SLOW, readout=rk.Untwist(1, 1)), {}, "collective"),
        (SLOW, {"method": "short-time"}, "consecutive"),
        (SLOW, {"shots": 1e9}, "at most 100,000,000"),
    ],
)
def test_refusals(sensor, options, message):
    with pytest.raises(ValueError, match=message):
        run(sensor, **{"shots": 5} | options)
