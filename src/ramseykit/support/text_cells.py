"""The characters and the numbers of a text table, in any encoding and with either decimal mark."""

import codecs
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ramseykit.support.arrays import Array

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


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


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


def rough_numbers(rows: Sequence[Row], column: int) -> Array:
    """The column's numbers, well enough to judge their order before the decimal mark is known."""
    cells = [cell for row in rows if is_number(cell := row.cell(column))]
    mark = "." if all(map(_NUMBER["."].fullmatch, cells)) else ","
    return np.array([float(cell.translate(_TO_PYTHON[mark])) for cell in cells])


def decoded(data: bytes) -> str:
    """The text, with typographic signs and spaces replaced by plain ones."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) // 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(_code_page(data) if encoding == "utf-8" else encoding, errors="replace")
    if "\0" in (text := text.rstrip("\0")):
        raise ValueError("this is not a text file; save the table as CSV")
    return text.translate(_LOOKALIKES)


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
