"""The pages on untwisting and on few shots show the stored data, and the stored data are current."""

import csv
from pathlib import Path

import numpy as np
import pytest

from ramseykit.checks.figures.questions import FIGURES

DOCS = Path(__file__).parents[2] / "docs"


def stored(name):
    return list(csv.DictReader((DOCS / "figures" / f"{name}.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("name", FIGURES)
def test_the_tables_show_the_stored_data(name):
    lines = (DOCS / "findings" / f"{name}.md").read_text(encoding="utf-8").splitlines()
    values = {(float(row["x"]), f"{float(row['y']):.3f}") for row in stored(name)}
    rows = [
        line.replace(",", "").strip("| ").split(" | ")
        for line in lines
        if line[:2] == "| " and line[2].isdigit()
    ]
    assert rows
    assert {(float(row[0]), cell) for row in rows for cell in row[1:]} <= values


@pytest.mark.parametrize("name", FIGURES)
def test_the_stored_data_are_current(name):
    rows = stored(name)
    for panel in FIGURES[name](False).panels:
        for curve in panel.curves:
            x, y = np.array(
                [(r["x"], r["y"]) for r in rows if (r["panel"], r["curve"]) == (panel.title, curve.label)],
                float,
            ).T
            np.testing.assert_allclose(curve.y, np.interp(curve.x, x, y), rtol=1e-5)
