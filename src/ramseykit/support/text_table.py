"""Tables of numbers, as instruments and spreadsheets save them."""

import csv
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np

from ramseykit.support.errors import TooLargeError
from ramseykit.support.text_cells import Row, decoded, is_number, rough_numbers

_SEPARATORS = ("\t", ";", "|", ",", " ")
_HASH = r"#(?!DIV/0|N/A|VALUE!|REF!|NUM!|NAME\?)"  # a spreadsheet's errors are no comments
_COMMENT = re.compile(rf"""\s*"?({_HASH}|%|//|!)+""")
_TRAILING_COMMENT = re.compile(rf"\s({_HASH}|//).*")


@dataclass(frozen=True)
class Table:
    """Everything from the first row of numbers to the last, and the text around it."""

    separator: str
    rows: list[Row]
    before: list[Row]
    after: list[Row]
    titles: list[Row]  # the lines just above the rows that could name the columns, comments included
    notes: dict[int, str]  # all text outside the rows, by line
    transposed: bool = False

    @cached_property
    def numeric_columns(self) -> list[int]:
        """The columns that mostly hold numbers."""
        return _numeric_columns(self.rows)

    def rises(self, column: int) -> bool:
        """Whether the column's numbers rise from each row to the next."""
        return bool((np.diff(rough_numbers(self.rows, column)) > 0).all())

    def require_even_rows(self, names: int) -> None:
        """Refuse rows in which the separator may also be a decimal mark, or may group thousands."""
        if self.separator not in ", " or self.transposed:
            return
        way_out = "add a header, or save the table with semicolons or tabs"
        counts = [sum(map(is_number, row.cells)) for row in self.rows]
        for row, count in zip(self.rows, counts, strict=True):
            if count > 1 and (len(row.cells) > names if names else count != counts[0]):
                raise ValueError(
                    f"line {row.line}: it has {len(row.cells)} fields where {names or counts[0]} are expected, "
                    f"so {self.separator!r} may also stand inside numbers; {way_out}"
                )
        whole = not any("." in cell for row in self.rows for cell in row.cells)
        if self.separator == "," and not names and counts[0] > 3 and whole:
            raise ValueError(
                f"line {self.rows[0].line}: it is ambiguous which commas are decimal marks; {way_out}"
            )


def counts_up(rows: Sequence[Row], column: int) -> bool:
    """Whether the column goes up in steps of one, as row numbers do."""
    return set(np.diff(rough_numbers(rows, column))) == {1}


def read_table(path: str | os.PathLike[str], max_bytes: int, max_rows: int) -> Table:
    """Decode a file, and find its separator and its rows. A table that runs along its lines is turned."""
    with Path(path).open("rb") as stream:
        data = stream.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise TooLargeError(f"the file is too large: the limit is {max_bytes:,} bytes")
    numbered = enumerate(re.split(r"\r\n|\r|\n", decoded(data)), start=1)
    lines = {number: text for number, text in numbered if text.strip(' \t;|,"-=#')}
    content = {number: text for number, text in lines.items() if not _COMMENT.match(text)}
    if (count := sum(text.lstrip()[:1].isdigit() for text in content.values())) > max_rows:
        raise TooLargeError(f"a table may have at most {max_rows:,} rows, got {count:,}")
    sample = list(content.values())[:: 1 + len(content) // 200]
    separator = max(_SEPARATORS, key=lambda mark: sum(_is_data(_split(text, mark)) for text in sample))
    rows = [Row(number, _split(text, separator)) for number, text in content.items()]
    found = [row for row in rows[:: 1 + len(rows) // 200] if _is_data(row.cells)]
    if not (found := found or [row for row in rows if _is_data(row.cells)]):
        example = f"; line {rows[-1].line} is {content[rows[-1].line][:60]!r}" if rows else ""
        raise ValueError(f"no line holds two numbers{example}")
    numeric = _numeric_columns(found)

    def next_row(places: Iterable[int]) -> int:
        """The first of the places that has numbers where most rows do, unlike a setting such as "Span,10,99"."""
        fitting = (k for k in places if all(is_number(rows[k].cell(column)) for column in numeric[:2]))
        return next((k for k in fitting if _is_data(rows[k].cells)), 0)

    first, last = next_row(range(len(rows))), next_row(reversed(range(len(rows))))
    body = rows[first : last + 1]
    along_lines = (
        1 < len(body) <= 3 and len(numeric) > 2 * len(body) and (len(numeric) >= len(body[0].cells) - 1)
    )
    titles = _titles(lines, body[0], separator, body)
    along_lines &= not any(len(row.cells) >= len(body[0].cells) for row in titles)
    if not along_lines and len(body) > 2 and _precedes_table(body):
        del rows[first]
        first, last = next_row(range(first, last)), last - 1
        body = rows[first : last + 1]
        titles = _titles(lines, body[0], separator, body)
    body = [row for row in body if all(row.cells != title.cells for title in titles)]
    inside = {row.line for row in body}
    notes = {k: text for k, text in lines.items() if k not in inside}
    notes |= {k: comment[0] for k in inside if (comment := _TRAILING_COMMENT.search(lines[k]))}
    if not along_lines:
        return Table(separator, body, rows[:first], rows[last + 1 :], titles, notes)
    turned = [
        Row(body[0].line, list(cells)) for cells in zip_longest(*(row.cells for row in body), fillvalue="")
    ]
    named = not any(map(is_number, turned[0].cells))
    return Table(separator, turned[named:], [], [], turned[:named], notes, transposed=True)


def _split(text: str, separator: str) -> list[str]:
    text = _TRAILING_COMMENT.sub("", text)
    if separator == " ":
        text = " ".join(text.split())
    if '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    # A space inside a number must not let "1,5 200,5" pass as three cells between commas.
    return (
        [cell.replace(" ", "\xa0") if cell[:1].isdigit() else cell for cell in cells]
        if separator == ","
        else cells
    )


def _is_data(cells: list[str]) -> bool:
    numbers = sum(map(is_number, cells))
    return numbers >= 2 and not any(cell[:1].isdigit() and "\xa0" in cell for cell in cells[:2])


def _numeric_columns(rows: Sequence[Row]) -> list[int]:
    sample = rows[:: 1 + len(rows) // 200]
    counts = Counter(k for row in sample for k, cell in enumerate(row.cells) if is_number(cell))
    return sorted(column for column, count in counts.items() if 2 * count > len(sample))


def _precedes_table(rows: list[Row]) -> bool:
    """Whether the first row of numbers is a setting above the header, or gives the table's size."""
    first, rest = rows[0], rows[1:]
    if len(set(rest[0].cells)) > 1 and not any(map(is_number, rest[0].cells)):
        return len(rest) > 2
    if not all(cell.isdecimal() for cell in first.cells) or all(
        "".join(row.cells).isdecimal() for row in rest
    ):
        return False
    steps = np.sign(np.diff(rough_numbers(rows, 0)))
    out_of_order = len(steps) > 2 and len(set(steps[1:])) == 1 and steps[0] != steps[1]
    sizes = sorted(map(int, first.cells))
    is_size = sizes == sorted([len(rest), len(rest[0].cells)])
    if (out_of_order and len(rest) in sizes) or (
        is_size and all(re.search("[eEdD]", row.cell(0)) for row in rest)
    ):
        return True
    if is_size or (out_of_order and len(rest) > 5) or len(first.cells) != len(rest[0].cells):
        raise ValueError(
            f"line {first.line}: it is ambiguous whether this is a row or the table's size; put # before it if "
            "it is no row, or give its numbers a decimal mark if it is one"
        )
    return False


def _titles(lines: dict[int, str], first: Row, separator: str, rows: list[Row]) -> list[Row]:
    """Those of the last lines above the `first` row that split into names, by whichever separator fits."""
    titles, width = [], len(first.cells)
    for number in [k for k in lines if k < first.line][-4:]:
        comment = _COMMENT.match(lines[number])
        text = lines[number][comment.end() if comment else 0 :]
        spaced = [
            re.split(r"\s{2,}", text.strip()),
            re.findall(r"\S+(?:\s+[\[(].*?[\])](?!\S))?", text[:2000]),
        ]
        own, *others = (_split(text, mark) for mark in (separator, *_SEPARATORS[:-1]))
        fitting = [
            cells for cells in [*[own] * (separator != " "), *others, *spaced, own] if len(cells) == width
        ]
        cells = own if separator != " " and len(own) > 1 else next(iter(fitting), [])
        if len(shorter := own if separator != " " else spaced[1]) == width - 1 > 1 and counts_up(rows, 0):
            cells = ["", *shorter]  # R gives its row numbers no name
        # pandas numbers the columns that have no name.
        named = [cell for k, cell in enumerate(cells) if not (k and cell in (str(k), str(k - 1)))]
        if len(cells) > 1 and not any(map(is_number, named)):
            titles.append(Row(number, cells))
    return titles
