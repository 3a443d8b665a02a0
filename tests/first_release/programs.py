"""Programs as a user of ramseykit 0.1.0 wrote them. `stored/` holds what that release saved for them.

To write the samples again, run this file from its own folder with version 0.1.0, under Python 3.11. The digest
of a function covers its bytecode, so the functions below must stay as they are.
"""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import qutip
from scipy.interpolate import CubicSpline

import ramseykit as rk

TIMES = {"t": [0.1, 0.2, 0.3, 0.4, 0.5]}
SENSOR = rk.Sensor(rk.OAT(4, 0.25, 0.5), rk.OhmicBath(0.5), rk.Lattice(0.375))
CURVE = CubicSpline([0.0, 0.25, 0.5], [1.0, 2.0, 3.0])


def variance(t):
    return rk.exact.moments(SENSOR, t).var_y


def interpolated(t):
    return float(CURVE(t))


def density(w):
    return w * np.exp(-w)


@dataclass(frozen=True)
class WarmBath(rk.OhmicBath):
    note: str = "mine"


def values():
    """One of each kind of value that a grid could hold, by name."""
    one = rk.Collective()
    return {
        "css": rk.CSS(3),
        "ghz": rk.GHZ(3),
        "oat": rk.OAT(3, 0.25, 0.5),
        "collective": one,
        "independent": rk.Independent(),
        "lattice": rk.Lattice(0.5, 2),
        "positions": rk.Positions([0.0, 0.5, 2.0]),
        "ohmic": rk.OhmicBath(0.5, 1.0, 2.0, 0.25),
        "subclass": WarmBath(temperature=2.0),
        "drude": rk.DrudeLorentzBath(0.5, 2.0, 1.0),
        "underdamped": rk.UnderdampedBath(0.5, 1.0, 4.0, 1.0),
        "white": rk.WhiteNoise(0.5),
        "ou": rk.OrnsteinUhlenbeck(0.5, 2.0),
        "pink": rk.OneOverF(0.5, 1.0, 64.0),
        "modes": rk.DiscreteModes([1.0, 2.0], [0.5, 0.25]),
        "measured": rk.MeasuredSpectrum([1.0, 2.0, 4.0], [4.0, 2.0, 1.0], units="Hz", sided="one"),
        "matrix": rk.CorrelatedWhiteNoise(np.eye(2)),
        "sum": rk.WhiteNoise(0.5).on(one) + rk.OhmicBath(),
        "sensor": SENSOR,
        "qobj": qutip.Qobj([[0.5], [0.5], [0.5], [0.5]]),
        "given": rk.Sensor(qutip.basis([2, 2], [0, 1]), rk.WhiteNoise(0.5), one),
        "tuple": (1, 2.5, "x", None),
    }


def write(folder):
    rk.sweep(variance, TIMES, checkpoint=folder / "digest")
    rk.sweep(interpolated, TIMES, checkpoint=folder / "interpolated")
    rk.sweep(
        lambda **point: 7.0, {k: [x] for k, x in values().items()}, checkpoint=folder / "values", key="all"
    )
    rk.sweep(
        lambda bath: 7.0, {"bath": [rk.SpectralDensity(density)]}, checkpoint=folder / "callable", key="J"
    )
    for name in ("digest", "interpolated"):
        (folder / name / "point-4.json").unlink()  # as if interrupted
    for command in [
        f"ramseykit validate -k white-matrix --json {folder}/report.json --save-baseline {folder}/baseline.json",
        f"ramseykit optimize --state ghz --qubits 10 --json {folder}/optimum.json",
        "pytest -p no:cacheprovider --noconftest --ramseykit-update stored/suite.py",
    ]:
        subprocess.run([sys.executable, "-m", *command.split()], check=True)


if __name__ == "__main__":
    write(Path("stored"))
