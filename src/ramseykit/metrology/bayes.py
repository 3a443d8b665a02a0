"""The error of one shot when b has a Gaussian prior."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.metrology.fisher import classical_fisher, quantum_fisher
from ramseykit.model.baths import Bath
from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import FREE_EVOLUTION, Sequences
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.signal import Signal
from ramseykit.support.arrays import Array, Values, unwrapped
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.inputs import one_of, real_number

# F is good to about 1e-12, so below this 1 - sigma^2 F would keep fewer than three digits.
_LEAST_REMAINDER = 1e-9


def bayes_error(
    sensor: Sensor,
    t: ArrayLike,
    prior_std: float,
    measurement: str | None = None,
    *,
    prior_mean: float = 0.0,
    axis: str = "y",
) -> Values:
    """The root-mean-square error of the posterior mean after one shot, averaged over a Gaussian prior on b.

    No other estimate from the same shot does better. The error is sigma sqrt(1 - sigma^2 F), where F is the
    classical or quantum Fisher information of the state averaged over the prior. That state is the sensor's
    with sigma^2 g_n g_m added to kappa, for the gains g. The limits on N are those of `classical_fisher` and
    `quantum_fisher`.

    Args:
        sensor: The whole experiment.
        t: The time or times of one shot.
        prior_std: sigma, the standard deviation of b before the shot.
        measurement: None for the sensor's readout, or "best" for the best of all measurements.
        prior_mean: The mean of b before the shot. It does not matter to the best measurement.
        axis: Which observable of the readout is measured, "x" or "y".

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(30, 0.15, 1.3), rk.OhmicBath(), rk.Collective())
        >>> [round(rk.bayes_error(sensor, 0.05, 6.0, kind), 4) for kind in (None, "best")]
        [2.9146, 2.6787]
    """
    require_sensor(sensor)
    sigma, mean = real_number("prior_std", prior_std, above=0), real_number("prior_mean", prior_mean)
    one_of("measurement", measurement, (None, "best"))
    one_of("axis", axis, ("x", "y"))
    averaged = replace(sensor, bath=sensor.bath + PriorNoise(sigma, sensor.signal or Signal()))
    fisher = quantum_fisher(averaged, t) if measurement else classical_fisher(averaged, t, mean, axis)
    remainder = 1 - sigma**2 * np.asarray(fisher)
    if (remainder < _LEAST_REMAINDER).any():
        raise ConvergenceError(
            f"prior_std={sigma:g} is so far above the error of one shot that rounding hides the error; "
            "rk.uncertainty gives it for a known fringe"
        )
    return unwrapped(sigma * np.sqrt(remainder))


@dataclass(frozen=True)
class PriorNoise(Bath):
    """Ignorance of b, which acts as classical noise of the same form as the signal."""

    std: float
    signal: Signal

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self.pulsed_coefficients(t, geometry, n, FREE_EVOLUTION)

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        spread = self.std * self.signal.gains(t, pulses)
        if spread.shape[-1] == 1:
            layout, kappa = Layout.UNIFORM, np.repeat(spread**2, 2, axis=-1)
        else:
            require_entries(t.size * n * n, n)
            layout, kappa = Layout.GENERAL, spread[..., :, None] * spread[..., None, :]
        return Coefficients(n, layout, kappa, np.zeros_like(kappa))
