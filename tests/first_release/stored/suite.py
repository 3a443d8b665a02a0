"""A user's tests, whose baselines ramseykit 0.1.0 stored."""

from dataclasses import dataclass

import numpy as np

import ramseykit as rk


@dataclass
class Fit:
    slope: float
    steps: int
    roots: list


def test_results(ramseykit_baseline):
    sensor = rk.Sensor(rk.CSS(2), rk.OhmicBath(), rk.Lattice(0.5))
    ramseykit_baseline(rk.exact.moments(sensor, 0.3, 0.7), "moments")
    ramseykit_baseline(rk.exact.density_matrix(sensor, 0.3, 0.7), atol=1e-12)
    ramseykit_baseline({"a.b": 1.0, "a": {"b": 2.0}, "list": [1, 2], "grid": np.eye(2)})
    ramseykit_baseline(Fit(0.5, 3, [1.0, 2.0]))
