"""What every bath provides."""

from abc import ABC, abstractmethod

from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry
from ramseykit.support.arrays import Array


class Bath(ABC):
    """Stationary Gaussian dephasing noise."""

    @property
    @abstractmethod
    def time_scale(self) -> float | None:
        """The bath's shortest correlation time, such as 1 / cutoff. None if it has no memory."""

    @abstractmethod
    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        """Raise unless this bath can act on `n` qubits arranged as `geometry`."""

    @abstractmethod
    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        """kappa and xi at the checked times `t`, for a placement that this bath accepts."""


class SpatialBath(Bath):
    """A bath whose effect on two qubits depends on the distance between them."""

    @abstractmethod
    def kernel(self, t: Array, distance: Array, dimension: int) -> tuple[Array, Array]:
        """kappa and xi, broadcast over times and distances, in a bath of 1, 2 or 3 dimensions."""

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        self._placed(geometry).require_qubits(n)

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self._placed(geometry).tabulate(self.kernel, t, n)

    def _placed(self, geometry: Geometry | None) -> Geometry:
        if geometry is None:
            raise ValueError(f"geometry must be given for {self!r}, such as rk.Collective(), got None")
        return geometry
