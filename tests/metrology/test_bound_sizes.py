"""The Fisher bound reaches sizes at which the whole matrix kappa would not fit, unless it needs that matrix."""

import numpy as np
import pytest

import ramseykit as rk

N = 10_000


@pytest.mark.parametrize(
    "geometry", [rk.Lattice(0.9, ends=[1.2, 1.0]), rk.Grid((100, 100), 0.9)], ids=["graded", "grid"]
)
def test_compact_geometries_are_not_refused(geometry):
    sensor, t = rk.Sensor(rk.GHZ(N), rk.OhmicBath(), geometry), 0.01
    assert rk.quantum_fisher(sensor, t) <= rk.fisher_bound(sensor, t) < (N * t) ** 2


def test_positions_are_refused_before_they_are_tabulated():
    sensor = rk.Sensor(rk.GHZ(8500), rk.OhmicBath(), rk.Positions(np.arange(8500) ** 1.1))
    with pytest.raises(rk.TooLargeError, match="the Fisher bound of 8500 qubits"):
        rk.fisher_bound(sensor, 0.01)
