"""Finding frequency and density in a text table. Where two readings are possible, it asks."""

import os
import re
from itertools import takewhile

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.inputs import one_of
from ramseykit.support.text_table import Row, Table, is_number, numbers_in, read_table

MAX_BYTES = 20_000_000
MAX_ROWS = 200_000

_FREQUENCY = re.compile(r"fr[eé][cq]|omega|^(f|w|nu|\u03c9|\u03bd)(\b|_)|^[\[(]?[kmg]?hz[\])]?$", re.I)
_DENSITY = re.compile(r"psd|spe[ck]tr|dens|dichte|noise|power|^s(\b|_)|/\s*hz", re.I)
_SPREAD = re.compile(r"err|std|uncert|sigma|fehler", re.I)
_NOT_A_POWER = re.compile(
    r"(?<![a-z])db[cmv]?(?![a-z])|sqrt|\u221a|(?<![a-z])rt\.?\s?hz|(?<![a-z])(asd|log)", re.I
)
_LOST_NUMBER = re.compile(r"^$|^#|^[-+]?(nan|inf|infinity|n/?a|null)$|(?<!\w)\d", re.I)
_UNIT = re.compile(r"(?<![a-z])([kmgt\u00b5\u03bcu]?)(hz|rad\s?/\s?s)", re.I)


def read_spectrum(
    path: str | os.PathLike[str], units: str, columns: tuple[int, int] | None, decimal: str | None
) -> tuple[Array, Array, list[int]]:
    """Frequencies, densities, and the line that each came from."""
    one_of("decimal", decimal, (None, ".", ","))
    table = read_table(path, MAX_BYTES)
    if len(table.rows) > MAX_ROWS:
        raise TooLargeError(f"a spectrum may have at most {MAX_ROWS:,} rows, got {len(table.rows):,}")
    chosen = _chosen_columns(table) if columns is None else _checked_columns(columns)
    if table.header and max(chosen) < len(table.header):
        _require_units(table, table.header[chosen[0]], table.header[chosen[1]], units)
    rows = _data_rows(table, chosen)
    frequencies, densities = numbers_in(rows, chosen, decimal, table.separator).T
    return frequencies, densities, [row.line for row in rows]


def _checked_columns(columns: tuple[int, int]) -> tuple[int, int]:
    given = np.asarray(columns)
    if given.shape != (2,) or given.dtype.kind not in "iu" or given.min() < 0 or given[0] == given[1]:
        raise ValueError(f"columns must be two different indices counted from 0, got {columns!r}")
    return int(given[0]), int(given[1])


def _chosen_columns(table: Table) -> tuple[int, int]:
    sample = table.rows[:200]
    numeric = [
        column
        for column in range(max(len(row.cells) for row in sample))
        if 2 * sum(is_number(row.cell(column)) for row in sample) > len(sample)
    ]
    if len(numeric) < 2:
        raise ValueError(f"line {sample[0].line}: expected a column of frequencies and one of densities")
    names = {column: table.header[column] for column in numeric if column < len(table.header)}
    densities = [c for c, name in names.items() if _DENSITY.search(name) and not _SPREAD.search(name)]
    frequencies = [c for c, name in names.items() if _FREQUENCY.search(name) and c not in densities]
    unclear = "pass columns=(frequency, density), counted from 0"
    if len(numeric) == 2:
        swapped = frequencies == numeric[1:] or densities == numeric[:1]
        return (numeric[1], numeric[0]) if swapped else (numeric[0], numeric[1])
    if len(frequencies) > 1 or len(densities) > 1:
        rivals = ", ".join(repr(names[c]) for c in (densities if len(densities) > 1 else frequencies))
        raise ValueError(f"line {table.header_line}: it is ambiguous which of {rivals} to use; {unclear}")
    first = [row.cell(numeric[0]) for row in sample]
    if not frequencies and any(first == [str(start + k) for k in range(len(first))] for start in (0, 1)):
        raise ValueError(f"line {sample[0].line}: the first column may be a row number; {unclear}")
    frequency = (frequencies or [c for c in numeric if c not in densities])[0]
    following = densities or [c for c in numeric if c > frequency and not _SPREAD.search(names.get(c, ""))]
    if not following:
        raise ValueError(f"line {table.header_line}: no column is named as a density; {unclear}")
    return frequency, following[0]


def _require_units(table: Table, frequency: str, density: str, units: str) -> None:
    """Refuse a header that contradicts the stated units, since the numbers would be silently wrong."""
    where = f"line {table.header_line}"
    if _NOT_A_POWER.search(density) or _NOT_A_POWER.search(frequency):
        raise ValueError(
            f"{where}: the columns {frequency!r} and {density!r} seem to hold logarithms or an amplitude; "
            "convert them to frequency and power spectral density"
        )
    for name in (frequency, density):
        for prefix, unit in _UNIT.findall(name):
            if prefix or (name == frequency and (unit.lower() == "hz") != (units == "Hz")):
                raise ValueError(
                    f"{where}: the column {name!r} is in {prefix}{unit}, but units={units!r} was given; "
                    "correct that, or convert the numbers and pass them as arrays"
                )


def _data_rows(table: Table, columns: tuple[int, int]) -> list[Row]:
    """The table's rows. A line just outside them that looks like a damaged row is kept, to be reported."""

    def damaged(row: Row) -> bool:
        frequency, density = (row.cell(column) for column in columns)
        return is_number(frequency) or (is_number(density) and bool(_LOST_NUMBER.search(frequency)))

    # Above the header nothing is data, and a lone number above the rows is a count of them.
    start = table.header_line if table.header else 0
    before = takewhile(lambda row: row.line > start and len(row.cells) > 1, reversed(table.before))
    return [*takewhile(damaged, before), *table.rows, *filter(damaged, table.after)]
