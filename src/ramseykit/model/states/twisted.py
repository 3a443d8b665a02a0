"""One-axis-twisted states."""

from dataclasses import dataclass
from functools import lru_cache

from ramseykit.model.states.state import Correlators, State
from ramseykit.model.states.twisted_amplitudes import twisted_amplitudes
from ramseykit.model.states.twisted_correlators import twisted_correlators
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_number, set_fields, whole_number
from ramseykit.support.precision import Precise, mp


@dataclass(frozen=True, init=False)
class OAT(State):
    """The spin-squeezed state exp(-i beta Jx) exp(-i theta Jz^2 / 2) |+>^n.

    Args:
        n: Number of qubits.
        theta: Twisting angle. By default the one that gives the least Var Jy. Two qubits reach it
            only as their mean spin vanishes, so they need an explicit angle to sense anything.
        beta: Rotation about x. By default the one that gives the least Var Jy for this `theta`.
    """

    n: int
    theta: float
    beta: float

    def __init__(self, n: int, theta: float | None = None, beta: float | None = None) -> None:
        n = whole_number("n", n)
        theta = _best_twist(n) if theta is None else real_number("theta", theta)
        beta = _best_rotation(n, theta) if beta is None else real_number("beta", beta)
        set_fields(self, n=n, theta=theta, beta=beta)

    def dicke_array(self) -> Array:
        return twisted_amplitudes(self.n, self.theta, self.beta)

    def correlators(self, order: int) -> Correlators:
        return twisted_correlators(self.n, self.theta, self.beta, order)


def _stretch_and_shear(n: int, theta: float) -> tuple[Precise, Precise]:
    """A and B of Kitagawa and Ueda, Phys. Rev. A 47, 5138 (1993), whose mu is our theta."""
    half = mp.mpf(theta) / 2
    return 1 - mp.cos(2 * half) ** (n - 2), 4 * mp.sin(half) * mp.cos(half) ** (n - 2)


def _best_rotation(n: int, theta: float) -> float:
    if n == 1 or theta == 0:
        return 0.0
    stretch, shear = _stretch_and_shear(n, theta)
    return float((mp.pi - mp.atan2(shear, stretch)) / 2)


@lru_cache(maxsize=256)
def _best_twist(n: int) -> float:
    if n <= 2:
        return 0.0 if n == 1 else float(mp.pi)

    def excess_variance(theta: Precise) -> Precise:
        stretch, shear = _stretch_and_shear(n, theta)
        return stretch - mp.hypot(stretch, shear)

    scale = mp.mpf(n) ** (-mp.mpf(2) / 3)
    slope_zero = mp.findroot(
        lambda x: n * mp.diff(lambda y: excess_variance(y * scale), x), (1.5, 3), solver="anderson", tol=1e-40
    )
    return float(slope_zero * scale)
