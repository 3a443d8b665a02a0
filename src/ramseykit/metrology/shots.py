"""The mean, bias and variance of an estimator after a finite number of shots."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ramseykit.metrology.data import calibrated
from ramseykit.metrology.estimators import named_estimator
from ramseykit.metrology.outcomes import Distribution, Seed, outcome_distribution
from ramseykit.model.readouts import Parity
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.inputs import real_number, whole_number
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress
from ramseykit.support.summary import aligned_summary

MAX_SUMMED_SHOTS = 10**7
_BLOCK = 2**18


@dataclass(frozen=True)
class ShotStatistics:
    """An estimator's statistics, over the experiments on which it is defined.

    Attributes:
        mean: The mean estimate of b.
        bias: The mean less the true b.
        variance: The variance of the estimate.
        undefined_probability: The chance of an experiment on which the estimator is undefined.
        treatment: What those experiments are, and what was done with them.
        mean_error: Sampling error of the mean and the bias. Zero for exact sums.
        variance_error: Sampling error of the variance. Zero for exact sums.
    """

    mean: float
    bias: float
    variance: float
    undefined_probability: float
    treatment: str
    mean_error: float
    variance_error: float

    def __repr__(self) -> str:
        return aligned_summary(
            f"Shot statistics ({'sampled' if self.mean_error else 'exact sums'})", vars(self)
        )


def shot_statistics(
    sensor: Sensor,
    t: float,
    b: float,
    shots: int,
    estimator: str = "ratio",
    *,
    prior: float | None = None,
    trials: int = 20_000,
    seed: Seed = 0,
) -> ShotStatistics:
    """Statistics of the estimate of b from `shots` measurements of each observable.

    For a parity readout they are the exact binomial sums of Eqs. 10 and 13, for up to 1e7 shots. For the
    others, experiments are drawn from `outcome_distribution`, within its size limits. Shots are independent.

    Args:
        sensor: The experiment.
        t: Time of one shot.
        b: The true frequency.
        shots: For each observable.
        estimator: "standard", "naive", "ratio" or "ratio-atan2".
        prior: Chooses the branch, as in `estimate`.
        trials: How many experiments to draw, where they are drawn.
        seed: For those draws, as for NumPy's `default_rng`.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.GHZ(100), rk.OhmicBath(), rk.Collective())
        >>> [round(rk.shot_statistics(sensor, 0.0028, 2.0, 401, name).bias, 3) for name in ("naive", "ratio")]
        [0.985, -0.002]
    """
    require_sensor(sensor)
    t, b = real_number("t", t, above=0), real_number("b", b)
    shots, trials = whole_number("shots", shots), whole_number("trials", trials, at_least=2)
    rule, summed = named_estimator(estimator), isinstance(sensor.measurement, Parity)
    invert = calibrated(sensor, t, estimator, prior)
    single = {axis: outcome_distribution(sensor, t, b, axis) for axis in rule.axes(sensor.measurement)}

    undefined, parts = 0.0, []
    for means, weights in _all_experiments(single, shots) if summed else _drawn(single, shots, trials, seed):
        errors = invert(means).b - b
        defined = ~np.isnan(errors)
        undefined += float(weights[~defined].sum())
        errors, weights = errors[defined], weights[defined]
        if (weight := weights.sum()) > 0:
            centre = weights @ errors / weight
            parts.append((weight, centre, weights @ (errors - centre) ** 2))
    if not parts:
        raise ValueError(f"the {estimator} estimator is undefined on every experiment: {rule.undefined_when}")

    shares, centres, scatters = np.array(parts).T
    bias = float(shares @ centres / shares.sum())
    variance = float((scatters.sum() + shares @ (centres - bias) ** 2) / shares.sum())
    mean_error = variance_error = 0.0
    if not summed:
        count = len(errors)
        variance *= count / max(count - 1, 1)
        mean_error = math.sqrt(variance / count)
        variance_error = math.sqrt(np.var((errors - bias) ** 2) / count)
    treatment = f"left out: experiments in which {rule.undefined_when}"
    return ShotStatistics(b + bias, bias, variance, undefined, treatment, mean_error, variance_error)


def _all_experiments(single: dict[str, Distribution], shots: int) -> Iterator[tuple[dict[str, Array], Array]]:
    """Blocks of all sample means whose probability is above 1e-20, with those probabilities."""
    from scipy.stats import binom

    if shots > MAX_SUMMED_SHOTS:
        raise TooLargeError(f"shots must be at most {MAX_SUMMED_SHOTS:,}, got {shots:,}; use rk.uncertainty")
    tables = []
    for _, (chance, rest) in single.values():
        reach = 10 * math.sqrt(shots * chance * rest) + 50
        survived = np.arange(max(0, int(shots * chance - reach)), min(shots, int(shots * chance + reach)) + 1)
        tables.append(((2 * survived - shots) / shots, binom.pmf(survived, shots, chance)))
    if len(tables) == 1:
        yield dict.fromkeys(single, tables[0][0]), tables[0][1]
        return
    (x, x_weights), (y, y_weights) = tables
    for rows in with_progress(np.array_split(np.arange(len(x)), 1 + len(x) * len(y) // _BLOCK), "outcomes"):
        yield {"x": x[rows, None], "y": y}, np.outer(x_weights[rows], y_weights)


def _drawn(
    single: dict[str, Distribution], shots: int, trials: int, seed: Seed
) -> Iterator[tuple[dict[str, Array], Array]]:
    """One block of `trials` equally likely experiments."""
    require_memory(64 * trials, f"drawing {trials} trials", "use fewer")
    generator, means = np.random.default_rng(seed), {}
    for axis, (outcomes, chances) in single.items():
        step = max(1, _BLOCK // len(outcomes))
        sizes = [min(step, trials - start) for start in range(0, trials, step)]
        totals = [
            generator.multinomial(shots, chances, size) @ outcomes for size in with_progress(sizes, "trials")
        ]
        means[axis] = np.concatenate(totals) / shots
    yield means, np.full(trials, 1 / trials)
