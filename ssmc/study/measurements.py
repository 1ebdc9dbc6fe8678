"""Tables of measurements: what the key `measured` of a study or a fit names."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from ssmc.inputs.errors import InputError, shown, under
from ssmc.inputs.model import Model
from ssmc.inputs.nested import as_list
from ssmc.inputs.quantities import Quantity, rounded
from ssmc.inputs.sheet import Sheet, read_sheet
from ssmc.inputs.text import find_file
from ssmc.inputs.validation import validate
from ssmc.physics.constants import Array
from ssmc.study.measured_columns import (
    CONDITIONS,
    RESULTS,
    Column,
    at_cell,
    read_columns,
    spoken,
    with_percent_in_headers,
)
from ssmc.study.values import Scale, items_of
from ssmc.study.vectors import read_directions

__all__ = ["Measurement", "Table", "TableSource", "read_measured"]

MAX_ROWS = 10_000

_LIMITS = {"field": 1e11, "temperature": 1e5, "magnetic_field": 1e4}  # and 1e30 for densities


class TableSource(Model):
    """Where a table of measurements is, and what it leaves open."""

    file: Any = Field(None, description="A CSV file, relative to the file that names it")
    columns: dict[str, Any] | None = Field(None, description="Instead: a list for each header")
    name: str | None = Field(None, description="For legends; default: the file's name")
    error: Annotated[float, Quantity(""), Field(lt=1)] | None = Field(
        None, description="The relative error of the values that have none, such as 3%"
    )
    field: Any = Field(None, description="Of every row, like the keys that follow")
    temperature: Any = None
    doping: Any = None
    carrier_density: Any = None
    magnetic_field: Any = Field(None, description="A magnitude, along magnetic_field_direction")
    field_direction: Any = None
    decimal: Literal["point", "comma"] | None = Field(None, description="If the file is ambiguous")
    encoding: str | None = Field(None, description="Such as cp1251; default: detected")


class Measurement(NamedTuple):
    """One value, in SI units and eV."""

    quantity: str
    value: float
    error: float  # one standard deviation; NaN if none is given
    conditions: dict[str, Any]  # those that its table gives; a direction is as it was written
    table: str


@dataclass(frozen=True)
class Table:
    name: str
    measurements: tuple[Measurement, ...]

    def written(self) -> dict[str, Any]:
        """JSON data that needs no file, and reads back as the same table."""
        rows, columns = self.measurements, dict[str, list[Any]]()
        for key, unit in CONDITIONS.items():
            if any(key in row.conditions for row in rows):
                cells = [row.conditions.get(key) for row in rows]
                columns[f"{key} [{unit}]" if unit else key] = [
                    "[{:.12g} {:.12g} {:.12g}]".format(*c) if isinstance(c, tuple) else c
                    for c in cells
                ]
        for quantity in dict.fromkeys(row.quantity for row in rows):
            unit = f" [{RESULTS[quantity]}]" if RESULTS[quantity] else ""
            for suffix, part in (("", "value"), ("_error", "error")):
                values = [getattr(r, part) if r.quantity == quantity else np.nan for r in rows]
                if not np.isnan(values).all():
                    columns[quantity + suffix + unit] = [None if np.isnan(v) else v for v in values]
        return {"name": self.name, "columns": columns}


def _inline(columns: Mapping[str, Any]) -> Sheet:
    cells: list[tuple[str, ...]] = []
    for header, column in columns.items():
        with under("columns", header):
            items = [item for _, item in items_of(column)]
            if cells and len(items) != len(cells[0]):
                problem = f"{len(items)} values, where the first column has {len(cells[0])}"
                raise InputError(problem, "Write null for one that is missing.")
        cells.append(tuple("" if item is None or item != item else str(item) for item in items))
    lines = [0] * max(map(len, cells), default=0)
    return Sheet("measured", 0, list(columns), lines, cells, ",", "point")


def _sheet(source: TableSource, folder: Path) -> Sheet:
    if (source.file is None) == (source.columns is None):
        raise InputError("a table needs either 'file' or 'columns'", "Give one of them.")
    if source.columns is not None:
        return _inline(source.columns)
    if not isinstance(source.file, str | os.PathLike):
        raise InputError(f"found {shown(source.file)}", "Give a CSV file's path.")
    return read_sheet(find_file(os.fspath(source.file), folder), source.encoding, source.decimal)


def _condition(name: str, value: Any, gas_density: float | None) -> Any:
    if name == "field_direction":
        directions = read_directions(value)
        if directions.axis:
            raise InputError("this takes one direction", "Give the others in a column.")
        return tuple(directions.written["field_direction"])
    quantity = Quantity(CONDITIONS[name], "any" if name == "magnetic_field" else "non-negative")
    reduced = "V m^2" if name == "field" else None
    return Scale(quantity, _LIMITS.get(name, 1e30), reduced, gas_density).parse(value)


def _conditions(
    sheet: Sheet, columns: Sequence[Column], source: TableSource, gas_density: float | None
) -> list[dict[str, Any]]:
    shared = {}
    for name in CONDITIONS:
        if (value := getattr(source, name)) is not None:
            with under(name):
                if any(column.name == name for column in columns):
                    raise InputError("the table has a column of this", "Keep one of them.")
                shared[name] = _condition(name, value, gas_density)
    rows = [dict(shared) for _ in sheet.lines]
    for column in (column for column in columns if column.name in CONDITIONS):
        cells: Sequence[Any] = sheet.columns[column.index]
        if unit := CONDITIONS[column.name]:
            values = column.values(sheet, gas_density)
            cells = ["" if np.isnan(value) else f"{value:.12g} {unit}" for value in values]
        else:  # programs write 111 as 111.0
            cells = [cell.removesuffix(".0") for cell in cells]
        for row, cell in enumerate(cells):
            with at_cell(sheet, row, column.index):
                # At zero field a direction may not matter; any other blank may mean "as above".
                if not cell and (unit or rows[row].get("field")):
                    raise InputError("is blank", "Give every row its conditions.")
                if cell:
                    rows[row][column.name] = _condition(column.name, cell, gas_density)
    return rows


def _errors(sheet: Sheet, column: Column | None, values: Array, share: float | None) -> Array:
    errors = np.full_like(values, np.nan)
    if column:
        errors = column.values(sheet) * (values if column.unit.strip() == "%" else 1)
        for row in np.flatnonzero((errors <= 0) & (values > 0)).tolist():
            problem = f"{shown(sheet.columns[column.index][row])} is no error"
            raise sheet.error(row, column.index, problem, "Give one above 0, or leave it blank.")
    return np.where(np.isnan(errors), (share or np.nan) * values, errors)


def _table(source: TableSource, folder: Path, gas_density: float | None) -> Table:
    sheet = with_percent_in_headers(_sheet(source, folder))
    if len(sheet.lines) > MAX_ROWS:
        raise sheet.error(None, None, f"more than the limit of {MAX_ROWS:,} rows", "Average some.")
    name, columns = source.name or Path(sheet.file).name, read_columns(sheet)
    conditions, found = _conditions(sheet, columns, source, gas_density), []
    for column in (c for c in columns if c.name in RESULTS and not c.is_error):
        values = column.values(sheet)
        of_errors = next((c for c in columns if c.is_error and c.name == column.name), None)
        errors = _errors(sheet, of_errors, values, source.error)
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            with at_cell(sheet, row, column.index):
                if column.name == "drift_velocity" and conditions[row].get("field") == 0:
                    if values[row] and not abs(values[row]) <= 3 * errors[row]:
                        raise InputError("nothing drifts at zero field", "Leave this cell blank.")
                    continue  # every model meets it
                if values[row] <= 0:
                    problem = f"{shown(sheet.columns[column.index][row])} is not above zero"
                    cure = f"Give the {spoken(column.name)}'s magnitude, or leave the cell blank."
                    raise InputError(problem, cure)
            value, error = rounded(values[row]), rounded(errors[row])
            found.append(Measurement(column.name, value, error, conditions[row], name))
    if not found:
        raise sheet.error(None, None, "the table holds no measurement", "Fill in its results.")
    return Table(name, tuple(found))


def read_measured(value: Any, folder: Path, gas_density: float | None = None) -> tuple[Table, ...]:
    """One table or a list of them, each a path or a mapping."""
    tables = []
    for key, item in items_of(value):
        with under(*key):
            if as_list(item) is not None:
                raise InputError("found a list", "Give a CSV file's path.")
            source = validate(TableSource, item if isinstance(item, Mapping) else {"file": item})
            tables.append(_table(source, folder, gas_density))
    return tuple(tables)
