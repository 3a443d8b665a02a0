"""The search for the z that makes z.K.z + (sum |g - K z|)^2 least.

For any weights p that add to 1, (sum |r_n|)^2 <= sum r_n^2 / p_n, and z = (K + diag p)^-1 g minimises that
looser form. With p proportional to |g| it is already below the harmonic form, and p keeps the system
regular where K is singular. Lawson's update p_n <- p_n |z_n| then lowers it towards the least value.
Every z gives a valid bound, so an unfinished search costs tightness only.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import numpy as np

from ramseykit.model.coefficients import Coefficients, GradedLayout, GridLayout, Layout
from ramseykit.model.geometry.positivity import ring_spectrum, windowed
from ramseykit.model.layouts.storage import Product
from ramseykit.support.arrays import Array
from ramseykit.support.memory import require_memory

# The error allowed for in kappa and in products with it, relative to its largest row sum of moduli.
ROUNDING = 1e-13

_DENSE = 400  # up to here a factorisation is quicker than conjugate gradients
_GAP = 1e-6  # the search ends this near the least value, or when its work is spent
_ROUNDS = 300
_WORK = 3e7  # numbers passed over in the rounds after the first: a second or two
_RESIDUAL = 1e-7  # of a solution, relative to g; the bound's excess is of second order in it
_ITERATIONS = 400
_FEW_MODES = 12
_LONGEST_STRIDE = 16  # the largest power of |z| in an update
_LEAST_WEIGHT = 1e-12  # relative to the mean, so that a qubit with no gain can still win weight

# A diagonal -> multiplication by the inverse of kappa plus that diagonal, exactly or roughly.
Inverse: TypeAlias = Callable[[Array], Product]


@dataclass(frozen=True)
class NoiseOperator:
    """What the search needs of kappa at one time."""

    product: Product
    inverse: Inverse
    error: float  # bounds the norm of kappa's error
    independent: float  # this much independent dephasing can be taken out, leaving a valid channel
    cost: float  # of one inversion, in numbers passed over


def require_dense_bound(n: int) -> None:
    """Refuse a bound that needs the whole matrix kappa, and its factors, if they would not fit."""
    require_memory(64 * n**2, f"the Fisher bound of {n} qubits", "use rk.Lattice or rk.Grid")


def noise_operator(coefficients: Coefficients) -> NoiseOperator:
    """kappa as an operator, dense only if it is small or has no structure."""
    n, layout, kappa = coefficients.n, coefficients.layout, coefficients.kappa_values
    if layout is Layout.GENERAL or n <= _DENSE:
        require_dense_bound(n)
        return _dense_operator(coefficients.as_layout(Layout.GENERAL))
    require_memory(400 * n, f"the Fisher bound of {n} qubits", "use fewer qubits")
    error = ROUNDING * float(coefficients.storage.product(np.abs(kappa))(np.ones(n)).max())
    if layout is Layout.UNIFORM:
        own, shared = kappa
        return NoiseOperator(
            coefficients.kappa_product(),
            _by_diagonal(own - shared),
            error,
            min(own - shared, own + (n - 1) * shared) - error,
            n,
        )
    if isinstance(layout, GradedLayout):
        by_lag, independent = np.pad(kappa[: layout.bulk], (0, n - layout.bulk)), 0.0
    else:
        by_lag = kappa.reshape(layout.shape if isinstance(layout, GridLayout) else n)
        independent = ring_spectrum(by_lag).min()
    # trace^2 / |kappa|^2 counts the eigenvalues that matter. Plain iteration needs one step for each.
    few_modes = (n * kappa[0]) ** 2 <= _FEW_MODES * (kappa**2 @ coefficients.storage.weights())
    inverse = _by_diagonal(0.0) if few_modes else _by_waves(by_lag)
    return NoiseOperator(coefficients.kappa_product(), inverse, error, independent - error, 4 * n)


def least_bound(noise: NoiseOperator, extra: Array, gains: Array) -> float:
    """The least bound found for K = kappa + diag(extra)."""
    n, total = len(gains), np.abs(gains).sum()
    error = noise.error + ROUNDING * extra.max()
    upper, lower, weights, z, work = total**2, 0.0, np.abs(gains), np.zeros(n), 0.0
    stride, looser = 1.0, 0.0
    for step in range(_ROUNDS):
        weights = np.maximum(weights / weights.sum(), _LEAST_WEIGHT / n)
        allowed = _ITERATIONS if step == 0 else min(_ITERATIONS, int((_WORK - work) / noise.cost))
        z, iterations = _solved(noise, extra + weights + error, gains, z, allowed)
        hidden = noise.product(z) + extra * z
        price, size = max(float(z @ hidden), 0.0), float(np.linalg.norm(z))
        upper = min(
            upper, price + error * size**2 + (np.abs(gains - hidden).sum() + error * n**0.5 * size) ** 2
        )
        if step == 0 and iterations == _ITERATIONS:
            _warn_if_loose(upper, float(gains @ z) ** 2 / max(price, error * size**2), total)
        # By duality no z gives less than (u.g)^2 / (1 + u.K.u), for any u with all |u_n| <= 1.
        u = np.clip(z / (weights @ np.abs(z)), -1, 1)
        lower = max(lower, (u @ gains) ** 2 / (1 + u @ (noise.product(u) + (extra + error) * u)))
        work += (iterations + 1) * noise.cost
        if upper <= lower * (1 + _GAP) or work + 8 * noise.cost > _WORK:
            break
        # The update is raised to a power that grows for as long as the looser form keeps falling.
        stride = min(1.5 * stride, _LONGEST_STRIDE) if gains @ z < looser else 1.0
        looser = float(gains @ z)
        weights = weights * np.minimum(np.abs(z) / (weights @ np.abs(z)), 100) ** stride
        if step == 0:
            weights += weights.mean() / 10  # the first weights served the harmonic form, and may be zero
    return float(upper * (1 + ROUNDING))


def _solved(
    noise: NoiseOperator, diagonal: Array, gains: Array, start: Array, allowed: int
) -> tuple[Array, int]:
    """(kappa + diagonal)^-1 g by preconditioned conjugate gradients, and how many steps that took."""
    from scipy.sparse.linalg import LinearOperator, cg

    shape, steps = (len(gains),) * 2, []
    matrix = LinearOperator(shape, lambda z: noise.product(z) + diagonal * z, dtype=float)
    inverse = LinearOperator(shape, noise.inverse(diagonal), dtype=float)
    z, _ = cg(
        matrix, gains, start, rtol=_RESIDUAL, maxiter=allowed, M=inverse, callback=lambda _: steps.append(1)
    )
    return z, len(steps)


def _dense_operator(coefficients: Coefficients) -> NoiseOperator:
    from scipy import linalg

    n, kappa, xi = coefficients.n, coefficients.kappa, coefficients.xi
    error = ROUNDING * float(np.abs(kappa).sum(axis=1).max())
    # With phi_1 it is this Hermitian matrix that has to stay positive.
    hermitian = kappa + 1j * (xi - xi.T) if (xi != xi.T).any() else kappa
    lowest = float(linalg.eigvalsh(hermitian, subset_by_index=(0, 0))[0])

    def inverse(diagonal: Array) -> Product:
        factor = linalg.cho_factor(
            kappa + np.diag(diagonal + 2 * max(-lowest, 0)), overwrite_a=True, check_finite=False
        )
        return lambda vector: linalg.cho_solve(factor, vector, check_finite=False)

    # A matrix that was given with a slightly negative eigenvalue is off by at least that much.
    return NoiseOperator(
        lambda z: kappa @ z, inverse, error + max(-lowest, 0), lowest - error, n**2 * (1 + n / 300) / 4
    )


def _by_diagonal(own: float) -> Inverse:
    """A rough inverse for a kappa that is `own` times the identity but for a few eigenvalues."""
    return lambda diagonal: lambda vector: vector / (own + diagonal)


def _by_waves(by_lag: Array) -> Inverse:
    """A rough inverse: standing waves nearly diagonalise a matrix that depends only on the lag.

    On a line, sines under a sine window follow the spectrum's deep minima best. A grid has far more
    qubits at its boundary, and there cosines under a flat window take several times fewer steps.
    """
    from scipy import fft

    by_lag = by_lag.squeeze()
    if on_line := by_lag.ndim == 1:
        tapered, forward, back = windowed(by_lag), fft.dstn, fft.idstn
    else:
        tapered = by_lag * reduce(np.multiply.outer, [1 - np.arange(side) / side for side in by_lag.shape])
        forward, back = fft.dctn, fft.idctn
    shape = tuple(fft.next_fast_len(side, real=True) for side in by_lag.shape)
    padded = np.pad(tapered, [(0, new + 1 - old) for new, old in zip(shape, by_lag.shape, strict=True)])
    variances = np.maximum(ring_spectrum(padded)[(slice(1, None) if on_line else slice(-1),) * len(shape)], 0)

    def inverse(diagonal: Array) -> Product:
        scales = 1 / (variances + diagonal.mean())

        def divide(vector: Array) -> Array:
            waves = forward(vector.reshape(by_lag.shape), s=shape, norm="ortho")
            return np.ravel(back(scales * waves, norm="ortho")[tuple(map(slice, by_lag.shape))])

        return divide

    return inverse


def _warn_if_loose(bound: float, classical: float, total: float) -> None:
    """`classical` is at most g.K^-1.g, so it gives a value that the harmonic form cannot be below."""
    if bound * (1 / classical + 1 / total**2) > 1 + _GAP:
        warnings.warn(
            f"the search for the Fisher bound did not settle in {_ITERATIONS} steps. The bound holds, but it "
            "may be looser than the harmonic form",
            stacklevel=5,
        )
