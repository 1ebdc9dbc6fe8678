"""CSV files as spreadsheets save them, read into named columns of numbers."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ssmc.inputs.errors import InputError, shown
from ssmc.inputs.numbers import decimal_mark, split_number
from ssmc.inputs.text import read_text

__all__ = ["Sheet", "read_sheet"]

# A comma may also be a decimal mark and a space may stand in any cell, so they are tried last.
_DELIMITERS = "\t;|, "
# What programs write where a number failed: no note or comment, but a fault to report.
_FAILED_CELL = re.compile(r"#[^\s#]+[!?]|#N/?[AVD]|#{3,}|(?i:[+-]?(nan|inf(inity)?|n/?a))")
_FILLER = re.compile(r"[-–—=: ]*")  # a rule under the header, or a column without a unit
# What opens a row of units: that of an energy, a field, a temperature or a density.
_FIRST_UNIT = re.compile(r"[(\[]?((?i:m?eV|J|Ry|Ha|[km]?V ?/ ?.?m)|[K%]|°C|(1?/)?c?m\W*[3³])[)\]]?")
_Row = tuple[int, list[str]]  # the line, and its cells


@dataclass(frozen=True)
class Sheet:
    """The header and the rows of data below it, as text."""

    file: str
    header_line: int
    headers: list[str]
    lines: list[int]
    columns: list[tuple[str, ...]]
    delimiter: str
    decimal: str | None  # point or comma, if it is stated
    code_page: str | None = None  # if it was guessed

    def error(self, row: int | None, column: int | None, problem: str, cure: str) -> InputError:
        """An error at a row of data (or else the header), in a column."""
        line = self.header_line if row is None else self.lines[row]
        key = () if column is None else (f"column {shown(self.headers[column])}",)
        return InputError(problem, cure, key=key, file=self.file, line=line)

    def _cells_with(self, sign: str) -> Iterator[tuple[int, int, str]]:
        for column, cells in enumerate(self.columns):
            if sign in "".join(cells):
                for row, cell in enumerate(cells):
                    if sign in cell and _is_number(cell):
                        yield row, column, cell

    @cached_property
    def _mark(self) -> str:
        """The decimal mark of the whole file, which some number in it must prove."""
        if self.decimal:
            return "," if self.decimal == "comma" else "."
        cure = "Add 'decimal: comma' or 'decimal: point' beside the key 'file'."
        proofs: dict[str, tuple[int, int, str]] = {}
        doubt = None
        for sign in ".,":
            for place in self._cells_with(sign):
                if mark := decimal_mark(place[2]):
                    proofs.setdefault(mark, place)
                    break
                if sign == "," or self.delimiter == ";":
                    doubt = doubt or place
        if len(proofs) == 2:
            (row, column, cell), (other_row, _, other) = proofs[","], proofs["."]
            problem = (
                f"{shown(cell)} has a decimal comma, but {shown(other)} on line "
                f"{self.lines[other_row]} has a decimal point"
            )
            raise self.error(row, column, problem, "Use one decimal mark throughout.")
        if doubt and not proofs:
            problem = f"{shown(doubt[2])} is ambiguous: it has a decimal mark or a thousands mark"
            raise self.error(doubt[0], doubt[1], problem, cure)
        return next(iter(proofs), ".")

    def numbers(self, column: int) -> NDArray[np.float64]:
        """A column's values, which are finite; NaN stands for a blank cell."""
        cells, mark = self.columns[column], self._mark
        text = "\0".join(cells)
        if ("," if mark == "." else ".") not in text and "_" not in text:
            try:
                values = np.array(text.replace(",", ".").split("\0"), dtype=np.float64)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass  # rarer spellings, and errors, are dealt with cell by cell
        return np.array([self._number(row, column) for row in range(len(cells))])

    def _number(self, row: int, column: int) -> float:
        cell = self.columns[column][row]
        if not cell:
            return np.nan
        try:
            number, rest = split_number(cell, self._mark)
        except InputError as error:
            cure = "Write one finite number, with the same decimal mark as the others."
            raise self.error(row, column, error.problem, cure) from None
        if rest or not np.isfinite(float(number)):
            problem = f"{shown(cell)} is not a plain, finite number"
            raise self.error(row, column, problem, "Units go in the header.")
        return float(number)


def _is_number(cell: str) -> bool:
    for mark in ".,":
        try:
            return not split_number(cell, mark)[1]
        except InputError:
            continue
    return False


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not (any(cells[1:]) and _FAILED_CELL.fullmatch(cells[0]))


def _is_note(cells: list[str]) -> bool:
    values = (_is_number(cell) or _FAILED_CELL.fullmatch(cell) for cell in cells)
    return _is_comment(cells) or not any(values)


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or _is_comment(cells):
        return False
    return sum(map(_is_number, filled)) >= max(2, len(filled) / 2)


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield reader.line_num, cells


def _find_delimiter(text: str, file: str) -> str:
    for delimiter in _DELIMITERS:
        start = itertools.islice(_rows(text, delimiter), 2000)
        data = (cells for _, cells in start if _is_data(cells))
        if len(list(itertools.islice(data, 2))) == 2:
            return delimiter
    problem = "found no table with at least two rows and two columns of numbers"
    raise InputError(problem, "Separate columns by commas, semicolons or tabs.", file=file)


def _header_cells(cells: list[str], delimiter: str) -> list[str]:
    cells = [" ".join(cell.split()) for cell in [cells[0].lstrip("#"), *cells[1:]]]
    if delimiter == " ":  # which also parts a name from its unit
        return re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*", " ".join(cells))
    return cells


def _with_unit(name: str, unit: str) -> str:
    unit = unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit
    is_idle = _FILLER.fullmatch(unit) or name.endswith((f"({unit})", f"[{unit}]"))
    return name if is_idle else f"{name} [{unit}]"


def _find_header(above: list[_Row], delimiter: str, file: str) -> tuple[int, int, list[str]]:
    """The header's line, how many of the rows `above` the first full one it ends, and its cells."""
    worded = [
        (index, line, cells)
        for index, (line, cells) in enumerate(above)
        if sum(map(bool, cells)) >= 2 and not any(map(_is_number, cells))
    ]
    # A comment is the header only if nothing else is, as in files from numpy.savetxt.
    plain = [row for row in worded if not _is_comment(row[2])]
    if plain and (plain[-1] is worded[-1] or not re.search(r"eV\b", " ".join(worded[-1][2]))):
        worded = plain
    if not worded:
        cure = "Add a first row such as 'energy (eV),acoustic (1/s)'."
        raise InputError("the table has no header", cure, file=file, line=1)
    index, line, cells = worded[-1]
    first = next(cell for cell in cells if not _FILLER.fullmatch(cell))
    if len(worded) > 1 and _FIRST_UNIT.fullmatch(first):
        _, line, names = worded[-2]  # the units have a row of their own
        pairs = itertools.zip_longest(_header_cells(names, delimiter), cells, fillvalue="")
        return line, index + 1, [_with_unit(name, unit) for name, unit in pairs]
    return line, index + 1, _header_cells(cells, delimiter)


def read_sheet(path: Path, encoding: str | None = None, decimal: str | None = None) -> Sheet:
    """Read a table. Titles, comments, blank rows and notes below it are passed over."""
    file = str(path)
    text, code_page = read_text(path, encoding)
    try:
        delimiter = _find_delimiter(text, file)
        rows = list(_rows(text, delimiter))
    except csv.Error as error:
        raise InputError(f"not valid CSV ({error})", "Check the quotes.", file=file) from None
    first = next(index for index, (_, cells) in enumerate(rows) if _is_data(cells))
    above = [row for row in rows[:first] if not all(map(_FILLER.fullmatch, row[1]))]
    rows[:first] = above
    header_line, start, headers = _find_header(above, delimiter, file)
    while _is_note(rows[-1][1]):
        rows.pop()
    repeated = [cells for _, cells in rows[max(start - 2, 0) : start]]  # as at a page break
    rows = [row for row in rows[start:] if not _is_comment(row[1]) and row[1] not in repeated]
    while not headers[-1]:
        headers.pop()
    width = len(headers)
    for line, cells in rows:
        if any(map(_is_number, cells[width:])):
            problem = f"this row has more numbers than the {width} columns of the header"
            cure = "Name every column. With decimal commas, separate the columns by semicolons."
            raise InputError(problem, cure, file=file, line=line)
        cells[width:] = []
        cells += [""] * (width - len(cells))
    columns = list(zip(*(cells for _, cells in rows), strict=True))
    lines = [line for line, _ in rows]
    return Sheet(file, header_line, headers, lines, columns, delimiter, decimal, code_page)
