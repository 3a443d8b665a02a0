"""A sensor: an initial state, a bath, and the qubits' places in it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths import Bath, from_qutip
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry, Lattice
from ramseykit.model.states import State, as_state
from ramseykit.model.states.given import GivenState
from ramseykit.support.inputs import real_array, set_fields

if TYPE_CHECKING:
    from qutip import BosonicEnvironment, Qobj


@dataclass(frozen=True, init=False)
class Sensor:
    """N qubits that precess at an unknown frequency while a bath dephases them.

    Args:
        state: `GHZ`, `CSS`, `OAT`, or a normalised `qutip.Qobj` (ket or density matrix). A `Qobj` with
            dims [2] * N is in the qubit basis; one with dims [N + 1] is in the Dicke basis.
        bath: The noise: one of the baths, a sum of them, or a `qutip.BosonicEnvironment`.
        geometry: `Collective`, `Independent`, `Lattice` or `Positions`. It is left out when the bath
            brings its own.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.CSS(2), rk.OhmicBath(), rk.Lattice(0.43))
        >>> sensor.coefficients(0.2).kappa.round(4)
        array([[ 0.2249, -0.0023],
               [-0.0023,  0.2249]])
    """

    state: State
    bath: Bath
    geometry: Geometry | None

    def __init__(
        self, state: "State | Qobj", bath: "Bath | BosonicEnvironment", geometry: Geometry | None = None
    ) -> None:
        bath = bath if isinstance(bath, Bath) else from_qutip(bath)
        if not isinstance(geometry, Geometry | None):
            raise ValueError(f"geometry must be a geometry such as rk.Lattice(0.4), got {geometry!r}")
        if geometry is not None and not bath.needs_geometry:
            raise ValueError(f"geometry must be left out for {bath!r}, which has its own; got {geometry!r}")
        set_fields(self, state=as_state(state), bath=bath, geometry=geometry)
        bath.require_placement(geometry, self.n)

    @property
    def n(self) -> int:
        """Number of qubits."""
        return self.state.n

    @property
    def label(self) -> str:
        """A few words for a table or a legend."""
        place = f"Lattice({self.geometry.spacing:g})" if isinstance(self.geometry, Lattice) else self.geometry
        kind = "Qobj" if isinstance(self.state, GivenState) else type(self.state).__name__
        return f"{kind}({self.n})" + (f", {place}" if place else "")

    def coefficients(self, t: ArrayLike) -> Coefficients:
        """kappa and xi at the time or times `t`."""
        times = real_array("t", t, at_least=0)
        found = self.bath.coefficients(times, self.geometry, self.n)
        if not (np.isfinite(found.kappa_values).all() and np.isfinite(found.xi_values).all()):
            raise ValueError(f"kappa and xi of {self.bath!r} are not finite for t up to {times.max():g}")
        return found


def require_sensor(sensor: object) -> None:
    """Raise unless `sensor` is a Sensor."""
    if not isinstance(sensor, Sensor):
        raise ValueError(f"sensor must be rk.Sensor(state, bath, geometry), got {sensor!r}")
