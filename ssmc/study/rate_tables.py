"""Rates against energy from a CSV file, as the `energies` and `rates` of a tabulated mechanism."""

import re
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ssmc.inputs.errors import InputError, fold, shown, suggest, under
from ssmc.inputs.headers import is_unit_of, split_header, unit_size
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Quantity
from ssmc.inputs.sheet import Sheet, read_sheet
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.study.rate_rows import NEARLY_EQUAL, as_curve, averaged, zigzags

__all__ = ["RateFiles", "TableSource"]

_ENERGY_NAME = re.compile(r"(kinetic_)?energ(y|ie|ia)|e|e_?k(in)?|ε|eps(ilon)?")
_LIFETIME_NAME = re.compile(r"(?<![a-z])tau(?![a-z])|τ|time", re.IGNORECASE)


class TableSource(Model):
    """Where a tabulated mechanism's rates are, and what the file leaves open."""

    file: str = Field(description="A CSV file, relative to the file that names it")
    column: str | None = Field(None, description="Of the rates; default: the mechanism's name")
    energy_column: str | None = Field(None, description="Default: the one that holds energies")
    energy_unit: str | None = Field(None, description="If the header gives none")
    rate_unit: str | None = Field(None, description="If the header gives none: 1/s, fs, meV")
    linewidth: Literal["im-sigma", "full"] | None = Field(
        None, description="What a column in meV holds: the rate is 2 ImΣ/ħ, or the full width/ħ"
    )
    band_edge: Annotated[float, Quantity("eV", "any")] | None = Field(
        None, description="The valley's bottom, on the file's scale of energy"
    )
    average: Annotated[float, Quantity("eV", "non-negative")] | None = Field(
        None, description="Rows within this width of energy are averaged"
    )
    decimal: Literal["point", "comma"] | None = Field(None, description="If the file is ambiguous")
    blank: Literal["zero", "skip"] | None = Field(None, description="What a blank rate means")
    encoding: str | None = Field(None, description="Such as cp1251; default: detected")


def _is_unit(name: str, unit: str) -> bool:
    # `tau/ps` is in ps, but `acoustic/ps` may be per ps.
    is_lifetime = _LIFETIME_NAME.search(name) and re.fullmatch("[fpn]s", unit)
    return bool(is_lifetime) or is_unit_of(unit, "eV", "1/s")


class _RateSheet:
    """A sheet whose headers are parted into names and units."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.headers = [split_header(text, _is_unit) for text in sheet.headers]

    def find(self, name: str, option: str) -> int:
        for names in (self.sheet.headers, [header.name for header in self.headers]):
            found = [index for index, known in enumerate(names) if fold(known) == fold(name)]
            if len(found) == 1:
                return found[0]
            if found:
                problem = f"{len(found)} columns are called {shown(name)}"
                raise self.sheet.error(None, None, problem, "Give each its own name.")
        cure = suggest(name, [header.name for header in self.headers if header.name])
        problem = f"{self.sheet.file} has no column {shown(name)}"
        cure += f" Name it with '{option}:'."
        if self.sheet.code_page and not name.isascii():
            cure += f" The file was read as {self.sheet.code_page}; 'encoding:' names another."
        raise InputError(problem, cure, key=option)

    def find_energy(self, rate_column: int) -> int:
        columns = [column for column in enumerate(self.headers) if column[0] != rate_column]
        by_unit = {index for index, header in columns if is_unit_of(header.unit, "eV")}
        by_name = {index for index, header in columns if _ENERGY_NAME.fullmatch(fold(header.name))}
        found = by_unit & by_name or by_unit or by_name
        if len(found) != 1:
            cure = "Call it 'energy (eV)', or name it with 'energy_column:' in the mechanism."
            raise self.sheet.error(None, None, "cannot tell which column is the energy", cure)
        return found.pop()

    def size(self, column: int, unit: str, stated: str | None, option: str) -> float:
        """The column's unit, from its header or else from the option, in `unit`."""
        written = self.headers[column].unit
        with under(option):
            size = unit_size(stated, unit) if stated else None
        if size is None and not written:
            cure = f"Add ({unit}) to the header, or '{option}: {unit}' to the mechanism."
            raise self.sheet.error(None, column, "the header gives no unit", cure)
        if size is not None and not is_unit_of(written, "eV", "1/s", "s"):
            return size
        if size is not None and not (
            is_unit_of(written, unit) and unit_size(written, unit) == size
        ):
            problem = f"the header of {self.sheet.file} says {shown(written)}"
            raise InputError(problem, "Remove this key, or mend the header.", key=option)
        try:
            return unit_size(written, unit)
        except InputError as error:
            raise self.sheet.error(None, column, error.problem, error.cure) from None

    def refuse(self, wrong: NDArray[np.bool_], column: int, problem: str, cure: str) -> None:
        """An error for the first cell that is `wrong`, if any is."""
        if wrong.any():
            row = int(wrong.argmax())
            cell = self.sheet.columns[column][row]
            raise self.sheet.error(
                row, column, f"{shown(cell)} {problem}" if cell else problem, cure
            )

    def energies(self, column: int, source: TableSource) -> Array:
        """In eV from the valley's bottom; NaN stands for a blank cell."""
        size = self.size(column, "eV", source.energy_unit, "energy_unit")
        values = self.sheet.numbers(column) * size
        if source.band_edge is not None:  # rounded, so that a row at the edge is not just below it
            return np.round(values - source.band_edge, 8)
        if (values < 0).any():
            cure = (
                "Energies count from the valley's bottom. If these do not, name the band edge: "
                f"add 'band_edge: {np.nanmin(values):.10g} eV' to the mechanism, if the lowest "
                "row is at it."
            )
            self.refuse(values < 0, column, "is negative", cure)
        return values

    def rates(self, column: int, source: TableSource) -> Array:
        """In 1/s, from rates, lifetimes or linewidths; NaN stands for a blank cell."""
        name, written = self.headers[column]
        written = source.rate_unit or written
        unit = next((unit for unit in ("s", "eV") if is_unit_of(written, unit)), "1/s")
        values = self.size(column, unit, source.rate_unit, "rate_unit") * self.sheet.numbers(column)
        if unit == "eV" and source.linewidth is None:
            problem = "a linewidth is ambiguous: it may be ImΣ, or the full width 2 ImΣ"
            cure = "Add 'linewidth: im-sigma' or 'linewidth: full' to the mechanism."
            raise self.sheet.error(None, column, problem, cure)
        if unit != "eV" and source.linewidth:
            problem = f"the column's unit {shown(written)} is not an energy"
            raise InputError(problem, "Remove this key, or give widths in meV.", key="linewidth")
        if source.linewidth == "im-sigma":  # whose sign is a convention
            values = 2 * (values if (values > 0).any() else np.abs(values))
        self.refuse(values < 0, column, "is negative", "Give 0 or more.")
        if unit == "eV":
            return values * (CHARGE / HBAR)
        if unit == "1/s":
            return values
        given = values[values > 0]
        if "rate" in fold(name).split("_") or (given.size and given.min() >= 1):
            problem = f"these look like rates, but {shown(written)} is the unit of a lifetime"
            raise self.sheet.error(None, column, problem, "Write a rate's unit like 1/s or 1/ps.")
        cure = "If it was not computed, leave the cell blank and add 'blank: skip'."
        self.refuse(values < 1e-300, column, "is no lifetime", cure)
        return 1 / values


def _twelve_digits(values: Array) -> list[float]:
    return [float(f"{value:.12g}") + 0.0 for value in values.tolist()]


class RateFiles:
    """Reads each file of a material once. `notes` say where a table is not the file's rows."""

    def __init__(self) -> None:
        self._sheets: dict[tuple[str | None, ...], _RateSheet] = {}
        self.notes: list[str] = []

    def table(self, source: TableSource, mechanism: str) -> dict[str, list[float]]:
        """The `energies` in eV, sorted, and the `rates` in 1/s."""
        reading = (source.file, source.encoding, source.decimal)
        if reading not in self._sheets:
            self._sheets[reading] = _RateSheet(read_sheet(Path(source.file), *reading[1:]))
        table = self._sheets[reading]
        rate_column = table.find(source.column or mechanism, "column")
        if source.energy_column:
            energy_column = table.find(source.energy_column, "energy_column")
        else:
            energy_column = table.find_energy(rate_column)
        energies = table.energies(energy_column, source)
        rates = table.rates(rate_column, source)

        blank = np.isnan(rates)
        table.refuse(np.isnan(energies) & ~blank, energy_column, "is blank", "Give the energy.")
        if source.blank is None:
            problem = "a blank rate is ambiguous: it may be zero, or not computed"
            cure = "Fill it in, or add 'blank: zero' or 'blank: skip' to the mechanism."
            table.refuse(blank, rate_column, problem, cure)
        if source.blank == "zero":
            rates = np.where(blank, 0.0, rates)
        rows = np.flatnonzero(~np.isnan(energies + rates))
        if len(rows) < 2:
            raise table.sheet.error(None, rate_column, "has too few rates", "Give two or more.")
        about = f"The table of {mechanism!r} in {Path(source.file).name}"
        if below := int((energies[rows] < 0).sum()):
            rows = rows[energies[rows] >= 0]
            if len(rows) < 2:
                problem = f"fewer than two rows of {source.file} lie at or above this energy"
                cure = "Check it. For holes, tabulate the depth below the edge."
                raise InputError(problem, cure, key="band_edge")
            self.notes.append(f"{about} is read without its rows below `band_edge` ({below}).")
        lines = np.array(table.sheet.lines)[rows]
        energies, rates = self._curve(energies[rows], rates[rows], lines, source.average, about)
        if len(energies) < 2:
            raise table.sheet.error(None, energy_column, "has one energy only", "Give two or more.")
        return {"energies": _twelve_digits(energies), "rates": _twelve_digits(rates)}

    def _curve(
        self,
        energies: Array,
        rates: Array,
        lines: NDArray[np.intp],
        width: float | None,
        about: str,
    ) -> tuple[Array, Array]:
        """The rows as a function of energy. An average that was asked for needs no note."""
        if width is not None:
            if 0 < np.ptp(energies) <= width:
                problem = f"this is wider than the whole table, of {np.ptp(energies):.3g} eV"
                raise InputError(problem, "Check its unit.", key="average")
            return averaged(energies, rates, width)[:2]
        curve = as_curve(energies, rates)
        if curve is None:
            centres, means, of_rows = averaged(energies, rates, NEARLY_EQUAL)
            percent = 100 * np.abs(rates - of_rows) / np.where(of_rows > 0, of_rows, 1)
            self.notes.append(
                f"{about} has several rates at one energy, so rows within {NEARLY_EQUAL * 1e3:g} "
                f"meV are averaged. They differ from their mean by up to {percent.max():.3g}% "
                f"(line {lines[percent.argmax()]}). `average` sets that width; a step needs a "
                "sorted file with no more than two rows at any energy."
            )
            curve = centres, means
        if zigzags(curve[1]):
            self.notes.append(
                f"{about} zigzags from row to row, as the rates of single states do, and is "
                "interpolated as it stands. To smooth it, add a width such as `average: 5 meV`."
            )
        return curve
