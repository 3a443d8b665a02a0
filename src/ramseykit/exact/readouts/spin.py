"""The collective spin as a readout, where the qubits have different gains."""

from collections.abc import Callable

import numpy as np

from ramseykit.exact.dispatch import moments, spin_slope
from ramseykit.model.fringes import Curve, Response, Responses
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array


def spin_curve(sensor: Sensor, t: float, rtol: float | None) -> Curve:
    """The fringe of Jx and Jy at one time."""
    n, error, fastest = sensor.n, sensor.measurement.error, float(np.abs(sensor.gains(t)).max())
    still, first_slope = moments(sensor, t, rtol=rtol), spin_slope(sensor, t, 0.0, rtol=rtol)

    def turning(b: Array) -> Callable[[Array], Responses]:
        found, slope = still, first_slope
        if b.ndim or b:
            found, slope = moments(sensor, t, b, rtol=rtol), spin_slope(sensor, t, b, rtol=rtol)

        def responses(turn: Array) -> Responses:
            turned, change = found.rotated(turn), slope * np.exp(1j * turn)
            return {
                "x": Response(turned.jx, change.real, turned.var_x).with_flips(n, error),
                "y": Response(turned.jy, change.imag, turned.var_y).with_flips(n, error),
            }

        return responses

    rounding = still.error or still
    least = rounding.jx + rounding.jy
    has_signal = np.hypot(still.jx, still.jy) > least or abs(first_slope) > fastest * least
    return Curve(turning, 1, fastest, float(rounding.var_x + rounding.var_y), bool(has_signal))
