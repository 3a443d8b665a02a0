"""QuTiP's exponential environments and HEOM baths, C(s) = sum_k c_k exp(-v_k s) for s >= 0, in closed form."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import factorial

from ramseykit.model.baths.positivity import NOTABLE_DIP, TimeDomainEnvironment
from ramseykit.model.geometry import Collective, Geometry
from ramseykit.model.states.bases import spins_down
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError

if TYPE_CHECKING:
    from qutip import Qobj

_ORDERS = np.arange(20)  # 1 / 21! is below rounding, for |z| < 1
_ROUNDING = 1e-12
_WINDOW = 1e4  # in shots: it lifts the spectrum by about 1 / _WINDOW of kappa, far below a notable dip


class ExponentialEnvironment(TimeDomainEnvironment):
    """A sum of exponentials, which may be undamped. A HEOM bath's coupling operator scales it."""

    @cached_property
    def terms(self) -> tuple[Array, Array]:
        """The coefficients c for coupling through sigma_z / 2, and the exponents v."""
        exponents = self.environment.exponents
        c, v = np.array([[each.coefficient, each.exponent] for each in exponents], complex).reshape(-1, 2).T
        if not np.isfinite([c, v]).all():
            raise ValueError(
                "the environment's coefficients and exponents must be finite, got NaN or infinity"
            )
        operators = [getattr(each, "Q", None) for each in exponents]
        is_real = _is_real(c, v)
        return c * np.array([1 if q is None else _strength(q, is_real) ** 2 for q in operators]), v

    @property
    def time_scales(self) -> tuple[float, ...]:
        rates = np.abs(self.terms[1][self.terms[1] != 0])
        return (float(1 / rates.max()), float(1 / rates.min())) if rates.size else ()

    @cached_property
    def is_classical(self) -> bool:
        return _is_real(*self.terms)

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        super().require_placement(geometry, n)
        _ = self.terms  # so that a wrong coupling operator is refused as the sensor is built
        for size in {_qubits(each.Q) for each in self.environment.exponents if hasattr(each, "Q")} - {1}:
            if size != n or not isinstance(geometry, Collective):
                raise ValueError(
                    f"the HEOM bath's coupling operator is Jz of {size} qubits, so it needs that many and "
                    f"rk.Collective(), got {n} and {geometry!r}; for any other give it one qubit's sigma_z / 2"
                )

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        """The integrals of (t - s) C(d + s) and of (t - s) C(d - s), the second split at s = d."""
        t, d = np.broadcast_arrays(t, distance)
        self._require_no_growth(float(np.max(t + d, initial=0)))
        near = np.minimum(t, d)
        rest = t - near
        ahead, behind = np.zeros((2, *t.shape), complex)
        for c, v in zip(*self.terms, strict=True):
            falling, rising = _ramps(v * near)
            ahead += c * np.exp(-v * d) * t**2 * _ramps(v * t)[0]
            behind += c * np.exp(-v * (d - near)) * near * (rest * (falling + rising) + near * rising)
            behind += np.conj(c * rest**2 * _ramps(v * rest)[0])
        return (ahead + behind).real, (behind - ahead).imag / 2 * (not self.is_classical)

    def _require_no_growth(self, delay: float) -> None:
        """A fit may hold a growing term, which is harmless while it stays small."""
        c, v = self.terms
        with np.errstate(over="ignore", invalid="ignore"):
            growth = np.abs(c) @ np.expm1(np.maximum(-v.real, 0) * delay)
        if not growth <= NOTABLE_DIP * abs(c.sum()):
            raise ConvergenceError(
                f"the environment's exponent {v[np.argmin(v.real)]:.3g} has a negative real part, so its correlation "
                f"function has grown by the delay {delay:g}; in QuTiP's exp(-v t) a decaying term has Re v > 0"
            )

    def _smoothed_spectrum(self, t: float) -> tuple[Array, Array]:
        c, v = self.terms
        v = np.abs(v.real) + 1 / (_WINDOW * t) + 1j * v.imag
        # Steps of a tenth of the distance to each pole, out to e^20 of its width.
        w = np.abs(v.imag[:, None]) + v.real[:, None] * np.sinh(np.linspace(-20, 20, 401))
        w = np.unique(w[w > 0])
        return w, 2 * (c / (v - 1j * np.array([w, -w])[..., None])).real.sum(axis=-1)


def _ramps(z: Array) -> tuple[Array, Array]:
    """The integrals over 0 < u < 1 of (1 - u) exp(-zu) and of u exp(-zu)."""
    small = np.abs(z) < 1
    inside, outside = np.where(small, -z, 0), np.where(small, 1, z)
    series = np.polynomial.polynomial.polyval
    falling = series(inside, 1 / factorial(_ORDERS + 2))
    rising = series(inside, (_ORDERS + 1) / factorial(_ORDERS + 2))
    return (
        np.where(small, falling, (1 + np.expm1(-outside) / outside) / outside),
        np.where(small, rising, (-np.expm1(-outside) / outside - np.exp(-outside)) / outside),
    )


def _is_real(c: Array, v: Array) -> bool:
    """Whether C equals its conjugate: the terms with the exponent v add up to the conjugate of those with v*."""
    difference = (v[:, None] == v) @ c - (v[:, None] == v.conj()) @ c.conj()
    return bool((np.abs(difference) <= 1e-15 * np.abs(c)).all())


def _qubits(operator: "Qobj") -> int:
    dims = operator.dims[0]
    return len(dims) if set(dims) == {2} else int(operator.shape[0]) - 1


def _strength(operator: "Qobj", is_real: bool) -> float:
    """The factor a in Q = a Jz + offset, where Jz is sigma_z / 2 for one qubit."""
    dims, n, diagonal = operator.dims[0], _qubits(operator), operator.diag()
    m = n / 2 - (spins_down(n) if set(dims) == {2} else np.arange(n + 1))
    strength, offset = np.real(diagonal @ m / (m @ m)), np.real(diagonal.mean())
    size = _ROUNDING * np.abs(diagonal).max()
    off_diagonal = operator.to("csr").data_as("csr_matrix").count_nonzero() > np.count_nonzero(diagonal)
    if (
        off_diagonal
        or (set(dims) != {2} and len(dims) > 1)
        or np.abs(diagonal - strength * m - offset).max() > size
    ):
        raise ValueError(
            "the HEOM bath's coupling operator must be a multiple of one qubit's sigma_z or of Jz, since only "
            f"dephasing is modelled; got another of dims {operator.dims}"
        )
    if abs(offset) > size and not is_real:
        raise ValueError(
            "the HEOM bath's coupling operator must be traceless, as its trace would shift the qubit's frequency; "
            f"subtract {offset:g} times the identity"
        )
    return float(strength)
