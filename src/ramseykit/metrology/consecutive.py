"""A fringe whose variances allow for noise that outlasts a shot."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ramseykit.exact.readouts.between_shots import BetweenShots, Run, of_any_curve, of_branches, of_spin
from ramseykit.metrology.estimators import Estimator
from ramseykit.metrology.fringe import curve, sinusoid
from ramseykit.model.fringes import Curve, Responses
from ramseykit.model.readouts import SpinReadout
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of


def require_consecutive(sensor: Sensor, method: str) -> None:
    """Raise unless the correlation between this sensor's shots has an exact form."""
    one_of("method, for consecutive shots,", method, ("exact", "cumulant", "classical"))
    if not sensor.bath.is_classical:
        raise ValueError(
            f"consecutive=True needs classical noise with a known time dependence, got {sensor.bath!r}: "
            "a quantum bath keeps a record of each shot, which changes the next"
        )


def consecutive_curve(run: Run, rule: Estimator, method: str, rtol: float | None) -> Curve:
    """The fringe, with each variance such that the formulas for independent shots give that of the run.

    An estimator with one observable adds the covariances at all lags. A ratio estimator alternates X and Y, so
    each is correlated with itself at even lags, and with the other at odd ones. That adds
    -2 sin(phi) cos(phi) Cov(X, Y) to cos^2 phi Var Y + sin^2 phi Var X, which is the same as adding it to both.
    """
    alone, between = _parts(run, method, rtol)

    def turning(b: Array) -> Callable[[Array], Responses]:
        within, across = alone.turning(b), between(b)

        def responses(turn: Array) -> Responses:
            found, covariances = within(turn), across(turn)
            if rule.period:
                mixed = np.sin(2 * np.arctan2(found["y"].mean, found["x"].mean)) * covariances["xy"][1]
                added = {axis: covariances[2 * axis][0] - mixed for axis in found}
            else:
                added = {axis: covariances[2 * axis].sum(axis=0) for axis in found}
            return {axis: r._replace(variance=r.variance + added[axis]) for axis, r in found.items()}

        return responses

    return replace(alone, turning=turning)


def _parts(run: Run, method: str, rtol: float | None) -> tuple[Curve, BetweenShots]:
    sensor = run.sensor
    wave = sinusoid(sensor, np.asarray(run.t), method, rtol)
    alone = wave.as_curve() if wave else curve(sensor, run.t, method, rtol)
    if isinstance(sensor.measurement, SpinReadout):
        return alone, of_spin(run)
    if wave:
        return alone, of_branches(run, wave)
    return alone, of_any_curve(run, lambda other: curve(other, run.t, method, rtol))
