"""The promise that a kappa under pulses is right to five digits, or says that it is not."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError

FIVE_DIGITS = 1e-5
# Five digits of 1e-13. A smaller error changes no coherence that a double can hold, so it only warns.
_HARMLESS = 1e-18
_unfelt: ContextVar[float] = ContextVar("unfelt", default=1e-290)  # by default only what underflows


@contextmanager
def for_coherences(n: int) -> Iterator[None]:
    """Within this, kappa is needed only for the coherences of `n` qubits, which then keep five digits.

    A coherence is exp(-gamma), and gamma is at most n^2 / 2 times the largest entry of kappa. So a smaller
    absolute error is let through, however few digits of kappa itself it leaves.
    """
    token = _unfelt.set(FIVE_DIGITS / n**2)
    try:
        yield
    finally:
        _unfelt.reset(token)


def require_five_digits(
    kappa: Array, error: Array, t: Array, cause: str, removed: Array | bool = False
) -> None:
    """Raise if rounding has spoilt one qubit's `kappa`, or warn if the error is too small to matter.

    Where `removed`, the pulses cancel the noise to the last bit, as an echo does a static field. That warns too.
    """
    kappa, error, t, removed = (
        np.ravel(each) for each in np.broadcast_arrays(np.abs(kappa), error, t, removed)
    )
    spoilt = ~(error <= FIVE_DIGITS * kappa) & ~(error < _unfelt.get())
    if (fatal := np.flatnonzero(spoilt & ~(error < _HARMLESS) & ~removed)).size:
        worst = fatal[np.argmax(error[fatal])]
        raise ConvergenceError(
            f"kappa at t={t[worst]:g} is not accurate to five digits: it cancels to {kappa[worst]:.1e}, and "
            f"rounding leaves an error of {error[worst]:.0e}, since {cause}. Use a longer time or fewer pulses, "
            "or give the bath by its spectrum, as rk.SpectralDensity and rk.MeasuredSpectrum do"
        )
    if spoilt.any():
        bound = 10 ** np.ceil(np.log10(max(error[spoilt].max(), _HARMLESS)))
        warnings.warn(
            f"the pulses suppress kappa below what rounding resolves, since {cause}. At such times it is not "
            f"accurate to five digits, but it is within {bound:.0e} of the truth",
            stacklevel=2,
        )
