"""A sensor: an initial state, its noise, and what the experiment does to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths import Bath, from_qutip
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry, Lattice
from ramseykit.model.pulses import FREE_EVOLUTION, Pulses, Sequences, as_sequences
from ramseykit.model.readouts import Parity, Readout, SpinReadout
from ramseykit.model.signal import Signal
from ramseykit.model.states import State, as_state
from ramseykit.model.states.given import GivenState
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_array, real_number, set_fields

if TYPE_CHECKING:
    from qutip import BosonicEnvironment, Qobj


@dataclass(frozen=True, init=False)
class Sensor:
    """N qubits that precess at an unknown frequency while a bath dephases them.

    Args:
        state: `GHZ`, `CSS`, `OAT`, or a normalised `qutip.Qobj` (ket or density matrix). A `Qobj` with
            dims [2] * N is in the qubit basis; one with dims [N + 1] is in the Dicke basis.
        bath: The noise: one of the baths, a sum of them, or a `qutip.BosonicEnvironment`.
        geometry: `Collective`, `Independent`, `Lattice`, `Grid`, `Positions` or `Correlated`. It is left
            out when the bath brings its own.
        pulses: One `Pulses` for all qubits, or a list with one for each. By default free evolution.
        signal: A `Signal`, which says how b couples. By default it is constant and the same for all.
        readout: `SpinReadout`, `Parity` or `Untwist`. By default parity for a GHZ state, and the
            collective spin for any other.
        t1: The time in which each qubit decays from up to down. By default there is no relaxation.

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
    pulses: Sequences | None
    signal: Signal | None
    readout: Readout | None
    t1: float | None

    def __init__(
        self,
        state: "State | Qobj",
        bath: "Bath | BosonicEnvironment",
        geometry: Geometry | None = None,
        *,
        pulses: Pulses | Sequence[Pulses] | None = None,
        signal: Signal | None = None,
        readout: Readout | None = None,
        t1: float | None = None,
    ) -> None:
        bath = bath if isinstance(bath, Bath) else from_qutip(bath)
        if not isinstance(geometry, Geometry | None):
            raise ValueError(f"geometry must be a geometry such as rk.Lattice(0.4), got {geometry!r}")
        if geometry is not None and not bath.needs_geometry:
            raise ValueError(f"geometry must be left out for {bath!r}, which has its own; got {geometry!r}")
        set_fields(self, state=as_state(state), bath=bath, geometry=geometry)
        bath.require_placement(geometry, self.n)
        if not isinstance(signal, Signal | None):
            raise ValueError(f"signal must be rk.Signal(weights, frequency, phase), got {signal!r}")
        if not isinstance(readout, Readout | None):
            raise ValueError(
                f"readout must be rk.SpinReadout(), rk.Parity() or rk.Untwist(...), got {readout!r}"
            )
        set_fields(
            self,
            pulses=None if pulses is None else as_sequences(pulses, self.n),
            signal=signal,
            readout=readout,
            t1=None if t1 is None or t1 == math.inf else real_number("t1", t1, above=0),
        )
        if signal is not None:
            signal.require_qubits(self.n)
        if self.is_pulsed:
            bath.require_time_dependence()

    @property
    def n(self) -> int:
        """Number of qubits."""
        return self.state.n

    @property
    def sequences(self) -> Sequences:
        """The pulses, with free evolution as an empty sequence."""
        return FREE_EVOLUTION if self.pulses is None else self.pulses

    @property
    def is_pulsed(self) -> bool:
        """Whether any qubit gets a pulse."""
        return self.sequences != FREE_EVOLUTION

    @property
    def measurement(self) -> Readout:
        """The readout that was given, or the default for this state."""
        return self.readout or (Parity() if self.state.is_ghz else SpinReadout())

    @property
    def label(self) -> str:
        """A few words for a table or a legend."""
        place: object = self.geometry
        if isinstance(place, Lattice) and place == Lattice(place.spacing):
            place = f"Lattice({place.spacing:g})"
        kind = "Qobj" if isinstance(self.state, GivenState) else type(self.state).__name__
        pulses = "pulses for each qubit" if isinstance(self.pulses, tuple) else self.pulses
        extras = (place, pulses, self.signal, self.readout, self.t1 and f"t1={self.t1:g}")
        return ", ".join([f"{kind}({self.n})", *(str(extra) for extra in extras if extra)])

    def coefficients(self, t: ArrayLike) -> Coefficients:
        """kappa and xi at the time or times `t`, in the toggling frame of the pulses."""
        times = real_array("t", t, at_least=0)
        if self.is_pulsed:
            found = self.bath.pulsed_coefficients(times, self.geometry, self.n, self.sequences)
        else:
            found = self.bath.coefficients(times, self.geometry, self.n)
        if not (np.isfinite(found.kappa_values).all() and np.isfinite(found.xi_values).all()):
            raise ValueError(f"kappa and xi of {self.bath!r} are not finite for t up to {times.max():g}")
        return found

    def gains(self, t: ArrayLike) -> Array:
        """The phase that each qubit gathers per unit of b. It is t for a constant signal with no pulses.

        The last axis has one entry for each qubit, or a single one if all are equal.
        """
        return (self.signal or Signal()).gains(real_array("t", t, at_least=0), self.sequences)

    def __repr__(self) -> str:
        given = (
            f"{name}={value!r}"
            for name, value in vars(self).items()
            if value is not None or name == "geometry"
        )
        return f"Sensor({', '.join(given)})"


def require_sensor(sensor: object) -> None:
    """Raise unless `sensor` is a Sensor."""
    if not isinstance(sensor, Sensor):
        raise ValueError(f"sensor must be rk.Sensor(state, bath, geometry), got {sensor!r}")
