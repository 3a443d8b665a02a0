"""Which engine gives the moments at one time, and to what tolerance."""

from collections.abc import Callable

import numpy as np

from ramseykit.exact.engines.chain import chain_moments
from ramseykit.exact.engines.classical import feels_no_phases
from ramseykit.exact.engines.dicke import dicke_moments
from ramseykit.exact.engines.direct import direct_moments
from ramseykit.exact.engines.lattice import lattice_moments
from ramseykit.exact.engines.qubit import qubit_moments
from ramseykit.exact.engines.series import series_moments
from ramseykit.exact.engines.sums import LOOSEST_DEFAULT, allowed_error
from ramseykit.exact.engines.symmetric import symmetric_moments
from ramseykit.exact.engines.uniform import uniform_moments
from ramseykit.model.coefficients import Layout
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError, TooLargeError

ENGINES: dict[str, Callable[[State, Evolution, float], Moments]] = {
    "uniform": uniform_moments,
    "dicke": dicke_moments,
    "lattice": lattice_moments,
    "chain": chain_moments,
    "series": series_moments,
    "direct": direct_moments,
    "symmetric": symmetric_moments,
    "qubit": qubit_moments,
}
_BY_REQUEST = {"series": ["series", "direct"]}  # large phases are multiplied out, not expanded
_TRUNCATING_NOTHING = ("dicke", "chain", "symmetric", "qubit")
_FEW_QUBITS = 40  # up to here N^4 operations cost less than setting up a series
_SHORT_LATTICE = 12  # and up to here less than a millisecond, which no compiled code is worth loading for
_LONG_CURVE = 32  # times in one batch, for which it is
_CHEAP_AMPLITUDES = 2000  # up to here the Dicke vector costs less than correlators of high order


def at_one_time(
    state: State, evolution: Evolution, t: float, engine: str | None, tolerance: float, by_default: bool
) -> Moments:
    """The moments from the first engine that meets the tolerance, which `by_default` may be eased."""
    if by_default and evolution.decays:  # no engine can undo the error of the mean over decay times
        tolerance = max(tolerance, min(16 * state.n**2 * evolution.decays.error, LOOSEST_DEFAULT))
    reasons, spare = [], None
    for name in _BY_REQUEST.get(engine, [engine]) if engine else cheapest_first(state, evolution):
        try:
            found = ENGINES[name](state, evolution, tolerance)
        except (ConvergenceError, TooLargeError) as refusal:
            reasons.append((name, refusal))
            continue
        except ValueError as mismatch:
            raise ValueError(f"engine {name!r} does not suit this sensor: {mismatch}") from None
        excess = float(relative_error(found))
        if excess <= tolerance or (by_default and name in _TRUNCATING_NOTHING and excess <= LOOSEST_DEFAULT):
            return found
        if by_default and name == "direct" and excess <= LOOSEST_DEFAULT:
            spare = found  # its excess is rounding too, but a later engine may do better
        reasons.append((name, ConvergenceError(f"its error may reach {excess:.1e}")))
    if spare:
        return spare
    kind = TooLargeError if all(isinstance(why, TooLargeError) for _, why in reasons) else ConvergenceError
    raise kind(
        f"no exact moments to rtol={tolerance:g} for {state.n} qubits at t={t:g}. "
        + "".join(f"Engine {name!r}: {why}. " for name, why in reasons)
        + "Try a larger rtol or a shorter time, or rk.analytic.moments for an approximation"
    )


def relative_error(found: Moments) -> Array:
    """The least `rtol` that these moments meet."""
    error = found.error or found
    on_x = error.var_x / allowed_error(1, np.maximum(found.var_x, found.var_y))
    return np.asarray(np.maximum(on_x, error.var_y / allowed_error(1, found.var_y)))


def default_tolerance(state: State) -> float:
    """The `rtol` that is used when none is given."""
    if state.n > 2000:
        return LOOSEST_DEFAULT
    # A state given as numbers brings its own rounding, which no engine can undo.
    return max(1e-10, 16 * state.n**2 * state.correlators(0).error) if state.symmetric else 1e-10


def cheapest_first(state: State, evolution: Evolution, times: int = 1) -> list[str]:
    """The engines that suit this state and evolution, in the order in which to try them."""
    coefficients = evolution.coefficients
    if not state.symmetric:
        return ["qubit"]
    if coefficients.is_uniform:
        long_series = state.n <= _CHEAP_AMPLITUDES and state.n * abs(coefficients.uniform_values()[2]) > 0.01
        return ["dicke"] if long_series or state.correlators(0).error else ["uniform", "dicke"]
    if feels_no_phases(state, evolution):
        return ["series" if coefficients.layout is Layout.GENERAL else "lattice", "symmetric"]
    if coefficients.layout is Layout.LATTICE:
        if state.n <= _SHORT_LATTICE and times < _LONG_CURVE:
            return ["symmetric", "lattice"]
        return ["symmetric", "chain"] if evolution.b and state.n <= _FEW_QUBITS else ["lattice", "chain"]
    return ["symmetric", "series"] if state.n <= _FEW_QUBITS else ["series", "direct", "symmetric"]
