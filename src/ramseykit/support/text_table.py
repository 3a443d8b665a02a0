"""Tables of numbers, as instruments and spreadsheets save them."""

import codecs
import csv
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError

_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r"""\s*"?(#(?!DIV/0|N/A|VALUE!|REF!|NUM!|NAME\?)|%|//|!)+""")
_TRAILING_COMMENT = re.compile(r"\s(#|//).*")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp850", "mac_roman"]
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\ufeff": "", "\x1a": ""}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_DECIMAL_AND_GROUPING = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(\2\d{{3}})*)([{mark}]\d*)?([eEdD][-+]?\d+)?"
    )
    for mark, other in _DECIMAL_AND_GROUPING.items()
}
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}dD", ".ee", f"{other} '") for mark, other in _DECIMAL_AND_GROUPING.items()
}


class Row(NamedTuple):
    """The cells of one line."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """The cell, which is empty past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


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
        return bool((np.diff(_roughly(self.rows, column)) > 0).all())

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


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def counts_up(rows: Sequence[Row], column: int) -> bool:
    """Whether the column goes up in steps of one, as row numbers do."""
    return bool((np.diff(_roughly(rows, column)) == 1).all())


def read_table(path: str | os.PathLike[str], max_bytes: int, max_rows: int) -> Table:
    """Decode a file, and find its separator and its rows. A table that runs along its lines is turned."""
    with Path(path).open("rb") as stream:
        data = stream.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise TooLargeError(f"the file is too large: the limit is {max_bytes:,} bytes")
    numbered = enumerate(re.split(r"\r\n|\r|\n", _decoded(data).translate(_LOOKALIKES)), start=1)
    lines = {number: text for number, text in numbered if text.strip(' \t;|,"-=#')}
    content = {number: text for number, text in lines.items() if not _COMMENT.match(text)}
    if (count := sum(text.lstrip()[:1].isdigit() for text in content.values())) > max_rows:
        raise TooLargeError(f"a table may have at most {max_rows:,} rows, got {count:,}")
    sample = list(content.values())[:: 1 + len(content) // 200]
    separator = max(_SEPARATORS, key=lambda mark: sum(_is_data(_split(text, mark)) for text in sample))
    rows = [Row(number, _split(text, separator)) for number, text in content.items()]
    if not (places := [k for k, row in enumerate(rows) if _is_data(row.cells)]):
        example = f"; line {rows[-1].line} is {content[rows[-1].line][:60]!r}" if rows else ""
        raise ValueError(f"no line holds two numbers{example}")
    numeric = _numeric_columns([rows[k] for k in places])
    fitting = [k for k in places if all(is_number(rows[k].cell(column)) for column in numeric[:2])] or places
    first, last = fitting[0], fitting[-1]
    body = rows[first : last + 1]
    along_lines = (
        1 < len(body) <= 3 and len(numeric) > 2 * len(body) and (len(numeric) >= len(body[0].cells) - 1)
    )
    titles = _titles(lines, body[0], separator, body)
    along_lines &= not any(len(row.cells) >= len(body[0].cells) for row in titles)
    if not along_lines and len(body) > 2 and _precedes_table(body):
        first, body = next((k, rows[k : last + 1]) for k in fitting[1:] or fitting)
        titles = _titles(lines, body[0], separator, body)
    body = [row for row in body if all(row.cells != title.cells for title in titles)]
    inside = {row.line for row in body}
    notes = {
        k: text if k not in inside else found[0]
        for k, text in lines.items()
        if k not in inside or (found := _TRAILING_COMMENT.search(text))
    }
    if not along_lines:
        before = [row for row in rows[:first] if not _is_data(row.cells) or row.line > rows[first].line]
        return Table(separator, body, before, rows[last + 1 :], titles, notes)
    turned = [
        Row(body[0].line, list(cells)) for cells in zip_longest(*(row.cells for row in body), fillvalue="")
    ]
    named = not any(map(is_number, turned[0].cells))
    return Table(separator, turned[named:], [], [], turned[:named], notes, transposed=True)


def numbers_in(rows: Sequence[Row], columns: Sequence[int], decimal: str | None, separator: str) -> Array:
    """The chosen columns as floats, with the one decimal mark that suits them all."""
    cells = [row.cell(column) for row in rows for column in columns]

    def named(index: int) -> str:
        return f"line {rows[index // len(columns)].line}: {cells[index][:40]!r}"

    misfits = {
        mark: next((k for k, cell in enumerate(cells) if not _NUMBER[mark].fullmatch(cell)), len(cells))
        for mark in decimal or ".,"
    }
    suitable = [mark for mark, misfit in misfits.items() if misfit == len(cells)]
    if not suitable:
        index = max(misfits.values())
        cause = (
            "does not use the table's decimal mark" if is_number(cells[index]) else "is not a finite number"
        )
        raise ValueError(f"{named(index)} {cause}")
    # A dot groups thousands only where commas are decimal, and such files are separated by semicolons.
    doubtful = [k for k, cell in enumerate(cells) if "," in cell or ("." in cell and separator == ";")]
    if len(suitable) == 2 and doubtful:
        raise ValueError(
            f"{named(doubtful[0])} is ambiguous, as the mark may be decimal or may group thousands; "
            "pass decimal='.' or decimal=','"
        )
    values = np.array([float(cell.translate(_TO_PYTHON[suitable[0]])) for cell in cells])
    if not np.isfinite(values).all():
        raise ValueError(f"{named(int(np.argmin(np.isfinite(values))))} is not a finite number")
    return values.reshape(len(rows), len(columns))


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) // 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(_code_page(data) if encoding == "utf-8" else encoding, errors="replace")
    if "\0" in (text := text.rstrip("\0")):
        raise ValueError("this is not a text file; save the table as CSV")
    return text


def _code_page(data: bytes) -> str:
    """A guess that cannot change a number, since all these agree on digits and on plain letters."""
    from charset_normalizer import from_bytes

    foreign = b"\n".join(line for line in data[:100_000].splitlines() if not line.isascii())
    best = (
        None
        if re.search(rb"\d\xa0|[zd)]\xb2", foreign)
        else from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    )
    return best.encoding if best else _CODE_PAGES[0]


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


def _roughly(rows: Sequence[Row], column: int) -> Array:
    """The column's numbers, well enough to judge their order before the decimal mark is known."""
    cells = [cell for row in rows if is_number(cell := row.cell(column))]
    mark = "." if all(map(_NUMBER["."].fullmatch, cells)) else ","
    return np.array([float(cell.translate(_TO_PYTHON[mark])) for cell in cells])


def _precedes_table(rows: list[Row]) -> bool:
    """Whether the first row of numbers is a setting above the header, or gives the table's size."""
    first, rest = rows[0], rows[1:]
    if len(set(rest[0].cells)) > 1 and not any(map(is_number, rest[0].cells)):
        return len(rest) > 2
    if not all(cell.isdecimal() for cell in first.cells) or all(
        "".join(row.cells).isdecimal() for row in rest
    ):
        return False
    steps = np.sign(np.diff(_roughly(rows, 0)))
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
