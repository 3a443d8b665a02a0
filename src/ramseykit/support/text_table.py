"""Tables of numbers, as instruments and spreadsheets save them."""

import codecs
import csv
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError

_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r"""\s*"?(#(?!DIV/0|N/A|VALUE!|REF!|NUM!|NAME\?)|%|//|!)+""")
_TRAILING_COMMENT = re.compile(r"\s+(#|//).*")
_LONGEST_LINE = 100_000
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
    """Everything from the first row of numbers to the last, without comments and empty lines."""

    separator: str
    rows: list[Row]
    before: list[Row]
    after: list[Row]
    header: list[str]
    header_line: int


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def read_table(path: str | os.PathLike[str], max_bytes: int) -> Table:
    """Decode a file, and find its separator, its header and its rows."""
    with Path(path).open("rb") as stream:
        data = stream.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise TooLargeError(f"the file is too large: the limit is {max_bytes:,} bytes")
    lines = dict(enumerate(re.split(r"\r\n|\r|\n", _decoded(data).translate(_LOOKALIKES)), start=1))
    for number, text in lines.items():
        if len(text) > _LONGEST_LINE:
            raise ValueError(f"line {number}: longer than {_LONGEST_LINE:,} characters; give one row a line")
    content = {k: text for k, text in lines.items() if text.strip(' \t;|,"') and not _COMMENT.match(text)}
    sample = list(content.values())[:: 1 + len(content) // 200]
    separator = max(_SEPARATORS, key=lambda mark: sum(_is_data(_split(text, mark)) for text in sample))
    rows = [Row(number, _split(text, separator)) for number, text in content.items()]
    first = next((k for k, row in enumerate(rows) if _is_data(row.cells)), None)
    if first is None:
        example = f"; line {rows[-1].line} is {content[rows[-1].line][:60]!r}" if rows else ""
        raise ValueError(f"no line holds two numbers{example}")
    last = next(k for k in reversed(range(len(rows))) if _is_data(rows[k].cells))
    header_line, header = _header(lines, rows[first], separator)
    body = [row for row in rows[first : last + 1] if row.cells != header]
    _require_even_rows(body, header, separator)
    return Table(separator, body, rows[:first], rows[last + 1 :], header, header_line)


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
    for index in np.flatnonzero(~np.isfinite(values))[:1]:
        raise ValueError(f"{named(index)} is not a finite number")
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
    """A guess that can affect only titles and messages, since all these agree on digits."""
    from charset_normalizer import from_bytes

    foreign = b"\n".join(line for line in data[:100_000].splitlines() if not line.isascii())
    best = None if re.search(rb"\d\xa0", foreign) else from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else _CODE_PAGES[0]


def _split(text: str, separator: str) -> list[str]:
    text = _TRAILING_COMMENT.sub("", text)
    if separator == " ":
        text = " ".join(text.split())
    if '"' in text:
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


def _header(lines: dict[int, str], first: Row, separator: str) -> tuple[int, list[str]]:
    """The names above the first row, joined with a line of units if there is one. They may be comments."""
    found: list[Row] = []
    for number in [k for k in range(first.line - 1, 0, -1) if lines[k].strip(' \t;|,"-=#')][:2]:
        text = _COMMENT.sub("", lines[number], 1) if _COMMENT.match(lines[number]) else lines[number]
        cells = _split(text, separator)
        if separator == " " and len(cells) != len(first.cells):
            cells = re.findall(r"\S+(?:\s+[\[(].*?[\])](?!\S))?", text)
        if (
            len(cells) < 2
            or any(map(is_number, cells))
            or (separator == " " and len(cells) != len(first.cells))
        ):
            continue
        if not found or (len(cells) >= len(found[0].cells) and number == found[0].line - 1):
            found.insert(0, Row(number, cells))
    names = [" ".join(parts).strip() for parts in zip_longest(*(row.cells for row in found), fillvalue="")]
    return (found[0].line if found else first.line), names


def _require_even_rows(rows: list[Row], header: list[str], separator: str) -> None:
    """Refuse rows in which the separator may also be a decimal mark, or may group thousands."""
    if separator not in ", ":
        return
    widths = [len(row.cells) if header else sum(map(is_number, row.cells)) for row in rows]
    expected = len(header) or widths[0]
    for row, width in zip(rows, widths, strict=True):
        if (width > expected or (width < expected and not header)) and sum(map(is_number, row.cells)) > 1:
            raise ValueError(
                f"line {row.line}: it has {width} fields where {expected} are expected, so {separator!r} may "
                "also stand inside numbers; save the table with semicolons or tabs"
            )
    if (
        separator == ","
        and not header
        and expected > 3
        and not any("." in "".join(row.cells) for row in rows)
    ):
        raise ValueError(
            f"line {rows[0].line}: it is ambiguous which commas are decimal marks; add a header, "
            "or save the table with semicolons or tabs"
        )
