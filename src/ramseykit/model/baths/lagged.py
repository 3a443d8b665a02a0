"""How the phases of consecutive shots are correlated."""

from numpy.typing import ArrayLike

from ramseykit.model.baths.base import Bath
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import FREE_EVOLUTION, Sequences
from ramseykit.support.arrays import EPSILON
from ramseykit.support.inputs import real_array, real_number


def shot_covariances(
    bath: Bath, geometry: Geometry | None, n: int, pulses: Sequences | None, t: float, starts: ArrayLike
) -> Coefficients:
    """The covariance of the phases that two shots of length `t` gather from classical noise.

    Args:
        bath: Classical noise with a known time dependence.
        geometry: As for a sensor.
        n: Number of qubits.
        pulses: Those of every shot: None, one sequence for all qubits, or a tuple with one for each.
        t: The length of a shot.
        starts: Delays from the start of the earlier shot to that of the later, each at least `t`.

    Returns:
        Coefficients with the shape of `starts` in front. `kappa[..., n, m]` is the covariance of qubit n in
        the earlier shot and qubit m in the later. It is symmetric, and has the geometry's layout, unless the
        qubits have different sequences. `xi` is zero.

    Examples:
        >>> import ramseykit as rk
        >>> noise = rk.OrnsteinUhlenbeck(sigma=1.0, correlation_time=2.0)
        >>> shot_covariances(noise, rk.Collective(), 1, None, 0.5, [0.5, 4.0]).kappa.ravel().round(4)
        array([0.1957, 0.034 ])
    """
    t = real_number("t", t, above=0)
    delays = real_array("starts", starts, at_least=t * (1 - 4 * EPSILON)).clip(min=t)
    bath.require_placement(geometry, n)
    bath.require_time_dependence()
    if not bath.is_classical:
        raise ValueError(
            f"bath must be classical noise to correlate consecutive shots, got {bath!r}: "
            "a quantum bath keeps a record of each shot, which changes the next"
        )
    return bath.lagged_coefficients(t, delays, geometry, n, FREE_EVOLUTION if pulses is None else pulses)
