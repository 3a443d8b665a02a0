"""One qubit's kappa = (1/pi) int S(w) F(w) dw over w > 0, by filter_functions on the coarsest grid that will do.

The grid is even in u, where w = (knee / t) ln(1 + e^u). So it is logarithmic below the knee and linear above,
where the filter oscillates, and the package's trapezoid rule converges much faster in u than in w.
"""

import math
from itertools import product

import filter_functions as ff
import numpy as np
from speed.measuring import Measurement, measure

KNEES = 4.0 ** np.arange(1, 10)
STEPS = 2.0 ** -np.arange(0, 18, 0.5)
GROUPS = 10  # of neighbouring times, each with its own knee and step


def _ends(band, t, knee):
    x = band * t / knee
    return x + np.log(-np.expm1(-x))


def _count(band, t, knee, step):
    low, high = _ends(band, t, knee)
    return math.ceil((high - low) / step) + 1


def _closed_form(w, t, pulses):
    # The package's CPMG filter is 0 / 0 in the middle of a pass band, on which a grid's end can fall exactly.
    z = w * (t * (1 - 1e-12))
    return 2 * (ff.analytic.CPMG(z, pulses) if pulses else ff.analytic.FID(z)) / w**2


def _sequence(t, pulses):
    """Ideal pulses as changes of the noise's sign, which halves the number of segments."""
    durations = t * np.diff([0, *(np.arange(pulses) + 0.5) / max(pulses, 1), 1])
    _, x, _, z = ff.util.paulis
    return ff.PulseSequence(
        [[x / 2, np.zeros(pulses + 1)]], [[z / 2, (-1.0) ** np.arange(pulses + 1)]], durations
    )


def _from_scratch(w, t, pulses):
    return 2 * _sequence(t, pulses).get_filter_function(w)[0, 0].real


def _by_periods(w, t, pulses):
    period = _sequence(2 * t / pulses, 2)
    period.cache_control_matrix(w)
    whole = ff.concatenate_periodic(period, pulses // 2, check_invertible=False)
    return 2 * whole.get_filter_function(w)[0, 0].real


def kappa(frequencies, densities, times, pulses, wanted, accuracy, sampled):
    """By the package's closed forms, and by its `PulseSequence`. The search for the grid is not timed.

    The second is run only at `times[sampled]`, if any, and its time is scaled by the number of frequencies. A
    table of two rows stands for 1/f noise.
    """
    log_w, log_s, times, wanted = np.log(frequencies), np.log(densities), np.array(times), np.array(wanted)
    band = np.array([frequencies[0], frequencies[-1]])

    def at(t, grid, filter_function):
        u, du = np.linspace(*_ends(band, t, grid[0]), _count(band, t, *grid), retstep=True)
        x = np.logaddexp(0, u)
        w, slope = grid[0] / t * x, -grid[0] / t * np.expm1(-x)
        density = (
            densities[0] * band[0] / w if len(log_w) == 2 else np.exp(np.interp(np.log(w), log_w, log_s))
        )
        return ff.util.integrate(density * slope * filter_function(w, t, pulses), dx=du) / np.pi

    def curve(chosen, filter_function):
        return np.array([at(times[k], grids[k], filter_function) for k in chosen])

    def size(chosen):
        return sum(_count(band, times[k], *grids[k]) for k in chosen)

    def coarsest(group):
        def will_do(grid):
            return all(abs(at(times[k], grid, _closed_form) / wanted[k] - 1) <= accuracy for k in group)

        middle = np.median(times[group])
        for grid in sorted(product(KNEES, STEPS), key=lambda grid: _count(band, middle, *grid)):
            if will_do(grid):
                return grid
        raise SystemExit(f"no grid agrees with ramseykit to {accuracy:g} near t = {middle:g}")

    every, grids = range(len(times)), []
    for group in np.array_split(every, GROUPS):
        grids += [coarsest(group)] * len(group)
    closed = measure(curve, chosen=every, filter_function=_closed_form)
    settings = f"{size(every) / len(times):,.0f} frequencies"
    found = [Measurement(closed.seconds, closed.values, settings)]
    if sampled:
        general = measure(
            curve, chosen=sampled, filter_function=_from_scratch if pulses < 10 else _by_periods
        )
        found.append(Measurement(general.seconds * size(every) / size(sampled), general.values, settings))
    return found
