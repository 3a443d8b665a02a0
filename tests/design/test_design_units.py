"""A change of the unit of time changes nothing else, whichever parameters are optimised."""

import numpy as np
import pytest

import ramseykit as rk


@pytest.mark.parametrize(
    ("seed", "state", "readout", "over"),
    [
        (0, rk.GHZ(3), None, ("time", "spacing")),
        (1, rk.GHZ(5), None, ("time", "spacing", "ends")),
        (2, rk.OAT(3), None, ("theta", "beta")),
        (3, rk.OAT(2, 0.9, 1.4), rk.Untwist(0.8, 1.5), ("readout_theta",)),
    ],
)
def test_the_unit_of_time_changes_nothing_else(seed, state, readout, over):
    rng = np.random.default_rng(seed)
    unit, (alpha, cutoff, spacing) = 10 ** rng.uniform(-9, 6), rng.uniform(0.5, 1.5, 3)

    def best(unit):
        bath, lattice = rk.OhmicBath(alpha, 3, cutoff / unit), rk.Lattice(spacing * unit / 2)
        found = rk.optimize(
            rk.Sensor(state, bath, lattice, readout=readout),
            over,
            "standard",
            30 * unit,
            t=None if "time" in over else 0.1 * unit,
        )
        return found.uncertainty * unit, [found.time / unit, found.sensor.geometry.spacing / unit]

    (found, place), (wanted, wanted_place) = best(unit), best(1.0)
    assert found == pytest.approx(wanted, rel=1e-7)
    assert place == pytest.approx(
        wanted_place, rel=1e-3
    )  # a minimum is located to the root of its value's error
