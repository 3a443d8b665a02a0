"""Finding frequency and density in a text table. Where two readings are possible, it asks."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile, zip_longest
from typing import NamedTuple

import numpy as np

from ramseykit.model.spectrum_files import labels
from ramseykit.model.spectrum_files.densities import Convention
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of
from ramseykit.support.text_cells import Row, is_number, numbers_in, rough_numbers
from ramseykit.support.text_table import Table, counts_up, read_table

MAX_BYTES = 20_000_000
MAX_ROWS = 200_000

_SPREAD = re.compile(r"err|std|uncert|sigma|fehler|lower|upper", re.I)
_LOST_NUMBER = re.compile(r"^$|^#|^[-+]?(nan|inf|infinity|n/?a|null)$|(?<!\w)\d", re.I)
_PROSE = re.compile(r".*[:=]|vs\.?|versus|against|of|and|the|over|for|with|in|at|by", re.I)
_SUMMARY = re.compile(r"(grand )?total|summe?|mean|average|min(imum)?|max(imum)?", re.I)
_VALUES = re.compile(r"values?|y|data", re.I)
_ASK = "pass columns=(frequency, density), counted from 0"


class Reading(NamedTuple):
    """The two columns of a file, the line of each row, and a few words on which columns they were."""

    frequencies: Array
    densities: Array
    lines: list[int]
    source: str


def read_spectrum(
    path: str | os.PathLike[str], given: Convention, columns: tuple[int, int] | None, decimal: str | None
) -> Reading:
    """Read a file whose own words must agree with the `given` meaning of its numbers."""
    one_of("decimal", decimal, (None, ".", ","))
    table = read_table(path, MAX_BYTES, MAX_ROWS)
    titles = _header_lines(table)
    parts = zip_longest(*(row.cells for row in titles), fillvalue="")
    names = [" ".join([name, *(f"({unit})" for unit in units if unit)]).strip() for name, *units in parts]
    table.require_even_rows(len(names))
    line = titles[0].line if titles else table.rows[0].line
    chosen = _chosen_columns(table, names, line, given) if columns is None else _checked_columns(columns)
    header = Row(line, names)
    _check_words(table, header, [row.line for row in titles], chosen, given)
    rows = _data_rows(table, chosen, line if titles else 0)
    frequencies, densities = numbers_in(rows, chosen, decimal, table.separator).T
    used = " and ".join(f"{k} {header.cell(k)!r}" if header.cell(k) else str(k) for k in chosen)
    source = f"{'rows' if table.transposed else 'columns'} {used}"
    return Reading(frequencies, densities, [row.line for row in rows], source)


def _header_lines(table: Table) -> list[Row]:
    """The line of names and any lines of units below it. Prose that happens to fit the columns is no header."""

    def is_divided(line: int) -> bool:
        text = table.notes.get(line, table.separator)
        return table.separator in text and text.lstrip()[:1] not in "#%!/"

    titles = [
        row
        for row in table.titles
        if not (labels.is_unit_line(table.notes.get(row.line, "")) or any(map(_PROSE.fullmatch, row.cells)))
    ]
    for by_word in (True, False):
        for k, (line, names) in reversed(list(enumerate(titles))):
            # A setting such as "X axis,Frequency" has the word only at its end.
            paired = any(map(labels.names_density, names)) or (" " not in names[0] and is_divided(line))
            places = names[: len(table.rows[0].cells)] if paired else names[: len(table.rows[0].cells) - 1]
            if any(labels.names_frequency(name, by_word) for name in places):
                return [row for below, row in enumerate(titles[k:]) if row.line == line + below]
    if not titles or titles[-1].line < table.rows[0].line - 2:
        return []
    # With no frequency in it, a header is a few short names that the table's own separator divides.
    line, names = titles[-1]
    if table.separator == " " and not names[0]:  # a title that only fits as R's header would
        return []
    terse = all(len(re.sub(r"[(\[].*", "", name).split()) <= 2 for name in names)
    setting = any(re.match(r"\d+[-:/.]", name) or labels.names_frequency(name) for name in names)
    return (
        titles[-1:]
        if terse and not setting and (is_divided(line) or labels.names_other_axis(names[0]))
        else []
    )


@contextmanager
def _reading(line: int, text: str) -> Iterator[None]:
    try:
        yield
    except ValueError as problem:
        raise ValueError(f"line {line}: {text.strip()[:80]!r} {problem}") from None


def _check_words(
    table: Table, header: Row, lines: list[int], chosen: tuple[int, int], given: Convention
) -> None:
    """Check the names of the chosen columns, and all text that does not name some other column."""
    frequency, density = map(header.cell, chosen)
    with _reading(header.line, frequency):
        labels.check_frequency_name(frequency, given)
    with _reading(header.line, density):
        has_unit = labels.check_density_name(density, given)
    is_certain = labels.names_frequency(frequency) or frequency in ("", "x", "X")
    notes = [
        (k, text.partition(" #")[2] if is_certain and k in lines else text) for k, text in table.notes.items()
    ]
    notes += [(header.line, name) for name in header.cells[len(table.rows[0].cells) :]]
    beside = {
        row.cell(k + 1): row.line for k in chosen if k + 1 not in table.numeric_columns for row in table.rows
    }
    notes += [(line, f"({cell})") for cell, line in beside.items()]
    # Lines that differ only in their numbers state the same.
    distinct = sorted(
        {re.sub(r"(?<![\^\d])\d+", "0", text): (line, text) for line, text in notes[::-1]}.values()
    )
    for line, text in distinct:
        with _reading(line, text):
            has_unit |= labels.check_note(text, given)
    for line, text in distinct:
        with _reading(line, text):
            labels.check_note_quantities(text, given, has_unit)
    if is_certain and not has_unit:
        with _reading(header.line, density):
            labels.require_recognised(density, given)


def _checked_columns(columns: tuple[int, int]) -> tuple[int, int]:
    given = np.asarray(columns)
    if given.shape != (2,) or given.dtype.kind not in "iu" or given.min() < 0 or given[0] == given[1]:
        raise ValueError(f"columns must be two different indices counted from 0, got {columns!r}")
    return int(given[0]), int(given[1])


def _chosen_columns(table: Table, header: list[str], line: int, given: Convention) -> tuple[int, int]:
    numeric, names = table.numeric_columns, Row(line, header)
    if not header and len(table.rows) < len(numeric) > 2:
        raise ValueError(
            f"line {line}: it is ambiguous whether frequency runs along a row or a column; {_ASK}"
        )
    usable = [c for c in numeric if not _SPREAD.search(names.cell(c))] if len(numeric) > 2 else numeric
    frequencies = [c for c in range(len(header)) if labels.names_frequency(header[c])]
    densities = [c for c in usable if c not in frequencies and labels.names_density(names.cell(c))]

    def the_one(rivals: list[int], is_density: bool) -> int:
        agreeing = []
        for column in rivals:
            with suppress(ValueError):
                if not is_density:
                    labels.check_frequency_name(names.cell(column), given)
                elif not labels.check_density_name(names.cell(column), given):
                    labels.require_recognised(names.cell(column), given)
                agreeing.append(column)
        if len(agreeing) > 1 and header:
            listed = ", ".join(repr(names.cell(column)) for column in agreeing[:6])
            raise ValueError(f"line {line}: it is ambiguous which of {listed} to use; {_ASK}")
        if not rivals:
            raise ValueError(f"line {line}: expected a column of frequencies and one of densities; {_ASK}")
        return (agreeing or rivals)[0]

    if by_word := [c for c in frequencies if labels.names_frequency(header[c], by_word=True)]:
        frequencies = by_word
    if frequencies:
        frequency = the_one(frequencies, False)
    else:
        frequency, *others = [c for c in usable if c not in densities] or numeric
        unnamed = bool(header) and not names.cell(frequency)
        rival = len(numeric) > 2 and others and table.rises(others[0])
        if rival or (counts_up(table.rows, frequency) and (len(numeric) > 2 or unnamed)):
            raise ValueError(f"line {line}: the first column may be a row number or a time; {_ASK}")
        if densities and densities[0] <= frequency:
            raise ValueError(f"line {line}: no column is named as a frequency; {_ASK}")
    rest = [
        c
        for c in usable
        if c != frequency and c not in frequencies and (c > frequency or _VALUES.fullmatch(names.cell(c)))
    ]
    return frequency, the_one(densities or rest, True)


def _data_rows(table: Table, columns: tuple[int, int], header_line: int) -> list[Row]:
    """The table's rows. A line just outside them that looks like a damaged row is kept, to be reported."""

    def damaged(row: Row) -> bool:
        frequency, density = (row.cell(column) for column in columns)
        return is_number(frequency) or (is_number(density) and bool(_LOST_NUMBER.search(frequency)))

    def could_lead(row: Row) -> bool:
        """A lone number is a setting if it counts the rows, or is out of order as their first frequency."""
        if len(row.cells) > 1 or not is_number(row.cell(columns[0])):
            return len(row.cells) > 1
        lone, *others = rough_numbers([row, *table.rows], columns[0])
        in_order = len(others) > 1 and (others[0] - lone) * (others[-1] - others[0]) > 0
        return bool(in_order and lone not in (0, len(table.rows)))

    # Above the header nothing is data.
    before = takewhile(lambda row: row.line > header_line and could_lead(row), reversed(table.before))
    rows = [*takewhile(damaged, before), *table.rows, *filter(damaged, table.after)]
    # A spreadsheet's totals are no rows, but a label that the first row has too is no total.
    while any(_SUMMARY.fullmatch(cell) and cell not in rows[0].cells for cell in rows[-1].cells):
        rows.pop()
    return rows
