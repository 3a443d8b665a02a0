"""From measured outcomes to the posterior of b."""

import math
import warnings

import numpy as np

from ramseykit.metrology.counts import Outcomes, outcome_counts
from ramseykit.metrology.outcomes import outcome_fringes
from ramseykit.metrology.posteriors.grid import Grid, resolved
from ramseykit.metrology.posteriors.interpolation import interpolated
from ramseykit.metrology.posteriors.likelihood import Likelihood, Measured
from ramseykit.metrology.posteriors.priors import Table, chosen_prior
from ramseykit.metrology.posteriors.result import Posterior, checked_level
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.inputs import real_number

_LARGEST_ROUNDING = 1e-3
_UNLIKELY = 1e-6


def posterior(
    sensor: Sensor,
    t: float,
    *,
    x: Outcomes | None = None,
    y: Outcomes | None = None,
    prior_mean: float | None = None,
    prior_std: float | None = None,
    prior: Table | None = None,
    level: float = 0.95,
) -> Posterior:
    """The probability distribution of b, given independent shots and a prior.

    It uses the exact distribution of the outcomes, so the limits on N are those of `outcome_distribution`.
    It takes the sensor's noise as known, and warns if the data contradict it.

    Args:
        sensor: The whole experiment.
        t: Time of one shot.
        x: Outcomes on the readout's axis "x", in any form that `estimate` takes. One shot is enough.
        y: Likewise for the axis "y". Either or both may be given.
        prior_mean: Of a Gaussian prior. By default 0.
        prior_std: Of a Gaussian prior.
        prior: In place of those, a table `(b, density)`, which is linear between its points and zero
            outside, and need not be normalised. An earlier `Posterior` also serves, to combine several times.
        level: The probability in the credible interval.

    Raises:
        ConvergenceError: The peaks are too many or too narrow to resolve.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.GHZ(10), rk.OhmicBath(), rk.Collective())
        >>> found = rk.posterior(sensor, 0.01, x={+1: 830, -1: 170}, prior_mean=2.0, prior_std=10.0)
        >>> found.modes.round(2)
        array([  8.22,  -8.22,  54.54, -54.54])
        >>> found.mode_probabilities.round(2)
        array([0.58, 0.42, 0.  , 0.  ])
    """
    require_sensor(sensor)
    t, level = real_number("t", t, above=0), checked_level(level)
    belief = chosen_prior(prior, prior_mean, prior_std)
    likelihood = _likelihood(sensor, t, {"x": x, "y": y})
    grid = resolved(belief, likelihood)
    found = Posterior.from_logarithm(grid.b, grid.log_density, level, 1e-9 + 10 * _rounding(grid, likelihood))
    _warn_of_misfit(found, grid, likelihood)
    return found


def _likelihood(sensor: Sensor, t: float, given: dict[str, Outcomes | None]) -> Likelihood:
    tallies = {axis: outcome_counts(axis, data, sensor) for axis, data in given.items() if data is not None}
    measured = []
    for axis, (values, numbers) in tallies.items():
        if numbers.any():
            fringes = outcome_fringes(sensor, t, axis)
            counts = np.zeros(len(fringes.outcomes))
            counts[np.searchsorted(-fringes.outcomes, -values)] = numbers
            costly = np.ptp(sensor.gains(t)) > 0  # uneven gains have no Fourier series
            function = (
                interpolated(fringes.probabilities, fringes.fastest) if costly else fringes.probabilities
            )
            measured.append(Measured(counts, function))
    if not measured:
        raise ValueError("x or y must hold at least one shot, got none")
    return Likelihood(measured, fringes.fastest)


def _rounding(grid: Grid, likelihood: Likelihood) -> float:
    """The relative error that rounding leaves in the density, on average. It refuses one that would show."""
    density = np.exp(grid.log_density - grid.log_density.max())
    errors = np.minimum(likelihood.rounding(grid.table), 1)
    error = float(np.trapezoid(density * errors, grid.b) / np.trapezoid(density, grid.b))
    if error > _LARGEST_ROUNDING:
        raise ValueError(
            "x and y must be outcomes that the sensor can give, but where they put b the probability of one is "
            "below 1e-12 times its count, and rounding hides the likelihood. Check the data, or give the readout "
            "an error"
        )
    return error


def _warn_of_misfit(found: Posterior, grid: Grid, likelihood: Likelihood) -> None:
    """Warn of data that the sensor would hardly ever give."""
    # At the true b, a misfit above m has a probability of at most exp(k - m) (m / k)^k, with k free frequencies
    # (Agrawal, IEEE Trans. Inf. Theory 66, 6297).
    misfit = -likelihood.logarithm(grid.table)[found.density > 0].max()
    free = sum(len(each.counts) - 1 for each in likelihood.measured)
    if misfit > free and free - misfit + free * math.log(misfit / free) < math.log(_UNLIKELY):
        warnings.warn(
            f"the data do not fit this sensor at any b that the prior allows (the chance is below {_UNLIKELY:g}), "
            "so the interval may be far too narrow. Check the noise, the readout error and the prior",
            stacklevel=3,
        )
