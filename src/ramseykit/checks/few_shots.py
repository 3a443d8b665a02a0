"""How the estimators compare when there are few shots, by summing over every possible record.

The sensor is a GHZ state read out by parity, so that only the phase N b t and the decay gamma matter.
The phase is uniform on [0, pi/2], where both the standard and the ratio estimator are unambiguous.
"""

import math

import numpy as np
from scipy.special import roots_legendre
from scipy.stats import binom

from ramseykit.support.arrays import Array

WIDTH = math.pi / 2
DECAY = 0.25  # gamma at the standard estimator's best time, when gamma grows like t^2
NAMES = ("standard", "posterior mean, same data as standard", "ratio", "posterior mean, same data as ratio")


def phase_errors(shots: int, assumed: float = DECAY, decay: float = DECAY) -> dict[str, float]:
    """The root-mean-square error of the phase by each of `NAMES`, for an even number of shots in all.

    The standard estimator spends all shots on O, and the ratio estimator half each on O and O'. So that they
    use the prior too, both are clipped to its range, and 0/0 is taken as its middle.
    """
    # The likelihood has peaks as narrow as shots^-1/2, and each gets several nodes.
    nodes, weights = roots_legendre(40 + 6 * math.isqrt(shots))
    phases, weights = WIDTH * (nodes + 1) / 2, weights / 2

    def moments(x_shots: int, y_shots: int, gamma: float) -> list[Array]:
        """The integrals of the likelihood times 1, the phase and its square, for each pair of counts."""
        x, y = (
            binom.pmf(np.arange(size + 1)[:, None], size, (1 + math.exp(-gamma) * wave(phases)) / 2)
            for size, wave in [(x_shots, np.cos), (y_shots, np.sin)]
        )
        return [(x * weights * phases**power) @ y.T for power in range(3)]

    half, errors = shots // 2, []
    for split, estimates in [((shots, 0), _standard(shots, assumed)), ((half, half), _ratio(half))]:
        true, believed = moments(*split, decay), moments(*split, assumed)
        means = np.divide(
            believed[1], believed[0], out=np.full(estimates.shape, WIDTH / 2), where=believed[0] > 0
        )
        errors += [math.sqrt(np.sum(e**2 * true[0] - 2 * e * true[1] + true[2])) for e in (estimates, means)]
    return dict(zip(NAMES, errors, strict=True))


def _standard(shots: int, assumed: float) -> Array:
    return np.asarray(np.arccos(np.clip(np.linspace(-1, 1, shots + 1)[:, None] * math.exp(assumed), 0, 1)))


def _ratio(shots: int) -> Array:
    """arctan(y / x), on the branch around the middle of the prior."""
    y = 2 * np.arange(shots + 1) - shots
    x = y[:, None]
    # Turned by pi/4, the means are x + y and y - x.
    turned = np.where(x + y == 0, WIDTH * (x != y), np.arctan((y - x) / np.where(x + y == 0, 1, x + y)))
    return np.asarray(np.clip(WIDTH / 2 + turned, 0, WIDTH))
