"""Measured data in the forms that people have."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ramseykit as rk
from ramseykit.metrology.counts import outcome_counts

SPIN = rk.Sensor(rk.CSS(4), rk.WhiteNoise(0), rk.Collective())
PARITY = rk.Sensor(rk.GHZ(4), rk.WhiteNoise(0), rk.Collective())
STRINGS = ["0000"] * 7 + ["1000", "0010", "0110"]
BITS = np.array([[int(bit) for bit in text] for text in STRINGS])
SHOTS = 2 - BITS.sum(axis=1)


def counted(data, sensor=SPIN):
    return dict(zip(*outcome_counts("x", data, sensor), strict=True))


@pytest.mark.parametrize(
    "data",
    [
        SHOTS,
        SHOTS[:, None],
        SHOTS.reshape(2, 5),
        pd.Series(SHOTS),
        pd.Series(SHOTS, index=np.arange(10) * 3 + 5),
        pd.Series(SHOTS, dtype="Int64"),
        pd.Series(SHOTS).value_counts(),
        pd.Series(SHOTS).value_counts().sort_index(),
        pd.Series({2: 7, 1: 2, 0: 1}),
        pd.DataFrame({"jx": SHOTS}).value_counts(),
        pd.DataFrame({"jx": SHOTS}).groupby("jx").size(),
        xr.DataArray([7, 2, 1], {"jx": [2, 1, 0]}),
        xr.DataArray(SHOTS),
        Counter(SHOTS.tolist()),
    ],
    ids=lambda data: type(data).__name__,
)
def test_outcomes(data):
    assert counted(data) == {0: 1, 1: 2, 2: 7}


@pytest.mark.parametrize(
    "data",
    [
        BITS,
        BITS.astype(bool),
        BITS.astype(np.uint8),
        BITS.tolist(),
        BITS.reshape(2, 5, 4),
        pd.DataFrame(BITS),
        pd.DataFrame(BITS).value_counts(),
        STRINGS,
        pd.Series(STRINGS),
        pd.Series(STRINGS).value_counts(),
        Counter(STRINGS),
        {"00 00": 7, "10 00": 2, "11_00": 1},
        {"0x0": 7, "0x8": 2, "0x6": 1},
        Counter(map(tuple, BITS.tolist())),
    ],
    ids=lambda data: type(data).__name__,
)
def test_bits(data):
    assert counted(data) == {0: 1, 1: 2, 2: 7}
    assert counted(data, PARITY) == {-1: 2, 1: 8}


def test_short_series_that_could_be_either():
    assert counted(pd.Series([1, 1, -1]).value_counts(), PARITY) == {-1: 1, 1: 2}
    assert counted(pd.Series([0, 0, 1]).value_counts()) == {0: 2, 1: 1}
    assert counted(pd.Series([2, 1, 2])) == {1: 1, 2: 2}


def test_estimate_reads_counts_of_bits():
    found = rk.estimate(rk.CSS(4), 0.5, x=Counter(STRINGS), y={"1000": 5, "0000": 2, "1100": 3})
    assert found.b == pytest.approx(np.arctan(0.9 / 1.6) / 0.5, rel=1e-14)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (BITS.T, r"shape \(shots, 4\)"),
        (BITS[:, :3], r"shape \(shots, 4\)"),
        (1 - 2 * BITS, "a spin for each qubit"),
        (np.unique([2, 2, 1, 0], return_counts=True), "beside their counts"),
        ({"000": 7, "100": 2}, "bits of 4 qubits"),
        ({"1": 7, "0": 2}, "give outcomes as numbers"),
        ({"0x1f": 3}, "bits of 4 qubits"),
        ({(2, 1): 3, (2, 0): 2, (1, 1): 1}, "each key"),
        ({"0000": 0.7, "1000": 0.3}, "whole numbers"),
        (pd.Series(SHOTS).value_counts(normalize=True), "whole numbers"),
        (pd.Series({2: 2, 1: 1}), "could be a list of shots"),
        (pd.Series([2, None, 1]), "finite"),
        (np.ma.masked_equal(SHOTS, 0), "masked"),
        ([0, 4, 3], "from -2 to 2"),
        ([[0, 1], [1]], "real number"),
    ],
)
def test_what_could_be_misread_is_refused(data, message):
    with pytest.raises(ValueError, match=message):
        counted(data)
