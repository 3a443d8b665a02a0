"""Each row of the manual's table of what is exact holds: its size, and what it says of pulses and relaxation."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import qutip

import ramseykit as rk
from ramseykit.design.best_input.result import MOST_GENERAL, MOST_SYMMETRIC
from ramseykit.exact import blocks, symmetrised
from ramseykit.exact.engines import direct
from ramseykit.exact.readouts import parity, untwist
from ramseykit.support import memory

PAGE = Path(__file__).parents[1] / "docs" / "start" / "what-is-exact.md"
TABLE = PAGE.read_text(encoding="utf-8").partition("with T1 |\n")[2].partition("\n\n")[0]
ROWS = [[cell.strip() for cell in line.split("|")[1:-1]] for line in TABLE.splitlines()[1:]]

QUANTUM, CLASSICAL, T = rk.OhmicBath(), rk.OrnsteinUhlenbeck(0.3, 2.0), 0.01
RESULTS = {
    "moments": lambda sensor: rk.exact.moments(sensor, T).var_y,
    "uncertainty": lambda sensor: rk.uncertainty(sensor, T, b=0.01, estimator="standard"),
    "outcomes": lambda sensor: rk.classical_fisher(sensor, T, b=0.01),
    "quantum Fisher information": lambda sensor: rk.quantum_fisher(sensor, T),
    "Dicke matrix": lambda sensor: rk.exact.dicke_matrix(sensor, T).tr(),
    "piqs matrix": lambda sensor: rk.exact.piqs_matrix(sensor, T).tr(),
    "density matrix": lambda sensor: rk.exact.density_matrix(sensor, T).tr(),
    "best state": lambda sensor: rk.best_state(sensor, T).fisher,
    "Fisher bound": lambda sensor: rk.fisher_bound(sensor, T),
}
READOUTS = {"spin": rk.SpinReadout(), "parity": rk.Parity(), "untwisting": rk.Untwist(0.02, 1.5), "": None}
# The limits that the code states as constants. All others follow from its guard on memory.
CONSTANTS = {
    "4,000": direct.MAX_QUBITS,
    "24": parity.MAX_SUMMED_QUBITS,
    "100,000": untwist.MAX_QUBITS,
    "1,500": blocks.MOST_QUBITS,
    "13": symmetrised.MAX_DENSE_QUBITS,
    "400": MOST_SYMMETRIC,
    "11": MOST_GENERAL,
}


class Admitted(BaseException):
    """The size has passed the fixed limit on memory, and the work would begin."""


def admit():
    raise Admitted


def geometry_of(noise, n):
    if n > 1000 and noise == "any":  # positions are slow to tabulate, and have a limit of their own
        return rk.Lattice(0.4, ends=[0.6])
    if "grid" in noise and noise.startswith("classical"):
        return rk.Grid((math.isqrt(n),) * 2, 0.4, correlation=lambda r: np.exp(-r))
    if "lattice" in noise:
        return rk.Lattice(0.4)
    return rk.Collective() if noise in ("collective", "uniform") else rk.Positions(0.4 * np.arange(n) ** 1.01)


def sensors(row, n, bath=None):
    """A sensor of n qubits for each readout of the row, with no more symmetry than the row asks for."""
    _, state, noise, readouts, *_ = row
    bath = bath or (CLASSICAL if noise.startswith("classical") else QUANTUM)
    if noise == "uniform":
        bath += CLASSICAL.on(rk.Independent())
    if state == "any" and n <= 6:
        start = qutip.rand_ket([2] * n, seed=1)
    else:
        start = rk.GHZ(n) if state == "GHZ" else rk.OAT(n, 0.5 * n ** (-2 / 3), 1.5)
    return [rk.Sensor(start, bath, geometry_of(noise, n), readout=READOUTS[k]) for k in readouts.split(", ")]


def calls(row, n, bath=None, **fields):
    return [
        (RESULTS[result], replace(sensor, **fields))
        for result in row[0].split(", ")
        for sensor in sensors(row, n, bath)
    ]


def runs(pairs):
    return all(np.isfinite(function(sensor)) for function, sensor in pairs)


each_row = pytest.mark.parametrize("row", ROWS, ids=lambda row: "; ".join(filter(None, row[:4])))


@each_row
def test_size(row, monkeypatch):
    stated = row[4]
    if stated.startswith("over"):
        assert runs(calls(row, {"over a million": 1001**2, "over 1,000": 1001}[stated]))
        return
    most = int(stated.replace(",", ""))
    if row[:2] == ["moments, uncertainty", "any"]:  # a ket of this size would take 2 GiB to make
        monkeypatch.setitem(RESULTS, "moments", lambda sensor: rk.exact.moments(sensor, T, engine="qubit"))
        row = ["moments", *row[1:]]
    if row[0] == "Fisher bound":  # it is refused only once kappa is tabulated, so scale N and N^2 bytes down
        most //= 64
        monkeypatch.setattr(memory, "MAX_BYTES", memory.MAX_BYTES // 64**2)
        monkeypatch.setattr(memory, "_ALWAYS_FITS", memory.MAX_BYTES - 1)
    if stated in CONSTANTS:
        assert CONSTANTS[stated] == most
    else:
        with monkeypatch.context() as patch:
            patch.setattr(memory, "_allowances", admit)
            for function, sensor in calls(row, most):
                with pytest.raises(Admitted):
                    function(sensor)
    monkeypatch.setattr(memory, "_allowances", lambda: [(math.inf, "")])
    for function, sensor in calls(row, most + 1):
        with pytest.raises(rk.TooLargeError):
            function(sensor)


@each_row
def test_pulses_and_a_signal(row):
    assert runs(calls(row, 4, pulses=rk.Pulses.hahn(), signal=rk.Signal(frequency=np.pi / T)))


@each_row
def test_relaxation(row):
    n = 16 if row[1] in ("symmetric", "GHZ") else 4  # past the rows for any state
    for bath, allowed in [(CLASSICAL, ("yes", "classical")), (None, ("yes",))]:
        for function, sensor in calls(row, n, bath, t1=3.0):
            if row[5] in allowed:
                assert np.isfinite(function(sensor))
            else:
                with pytest.raises(ValueError, match=r"t1|limit"):
                    function(sensor)
