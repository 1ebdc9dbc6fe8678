"""What the columns of a table of measurements hold, and their values in SI units."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ssmc.inputs.errors import InputError, fold, shown, suggest
from ssmc.inputs.headers import Header, is_unit_of, split_header, unit_size
from ssmc.inputs.numbers import plain_text
from ssmc.inputs.quantities import parse_quantity, rounded
from ssmc.inputs.sheet import Sheet
from ssmc.physics.constants import Array

__all__ = [
    "CONDITIONS",
    "RESULTS",
    "Column",
    "at_cell",
    "read_columns",
    "spoken",
    "with_percent_in_headers",
]

CONDITIONS = {
    "field": "V/m",
    "temperature": "K",
    "doping": "m^-3",
    "carrier_density": "m^-3",
    "magnetic_field": "T",
    "field_direction": "",
}
RESULTS = {
    "drift_velocity": "m/s",
    "mobility": "m^2/(V s)",
    "mean_energy": "eV",
    "diffusion_longitudinal": "m^2/s",
    "diffusion_transverse": "m^2/s",
    "scattering_rate": "1/s",
    "hall_mobility": "m^2/(V s)",
    "hall_factor": "",
    "ionisation_coefficient": "1/m",
}
_UNITS = CONDITIONS | RESULTS
_OTHER_NAMES = {
    "field": "e f electric_field field_strength e_field e/n reduced_field",
    "temperature": "t temp lattice_temperature",
    "doping": "nd n_d doping_density doping_concentration impurity_density",
    "carrier_density": "carrier_concentration electron_density",
    "magnetic_field": "b b_field",
    "field_direction": "direction orientation",
    "drift_velocity": "v vd v_d v_drift velocity",
    "mobility": "mu μ drift_mobility",
    "mean_energy": "energy average_energy",
    "diffusion_longitudinal": "longitudinal_diffusion d_l dl",
    "diffusion_transverse": "transverse_diffusion d_t",
    "hall_mobility": "mu_h μ_h μh mu_hall",
    "hall_factor": "r_h",
    "ionisation_coefficient": "alpha α ionization_coefficient",
}
_NAMES = {word: name for name in _UNITS for word in (name, *_OTHER_NAMES.get(name, "").split())}
_ERROR = r"(?:errors?|err|stderr|std|uncertainty|sigma|σ|δ|delta|±|\+/)"
_REMARK = re.compile(r"#.*|(comment|note|remark|sample|source|reference|run)s?|id|index|no\.?|")


def spoken(name: str) -> str:
    return name.replace("_", " ").replace("hall", "Hall")


@dataclass(frozen=True)
class Column:
    index: int
    name: str  # of a condition or a result
    is_error: bool
    unit: str  # as written

    def values(self, sheet: Sheet, gas_density: float | None = None) -> Array:
        """In SI units, or as shares if the unit is %; NaN stands for a blank cell."""
        numbers, unit = sheet.numbers(self.index), _UNITS[self.name]
        written = re.sub(r"/ ?\(?V[ .*]?s(ec)?\)?$", "/(V s)", plain_text(self.unit))
        with at_cell(sheet, None, self.index):
            if self.is_error and written == "%":
                return numbers / 100
            if not written and unit:
                raise InputError("the header gives no unit", f"Add one, such as ({unit}).")
            if unit == "K" and not written[0].isdigit():  # °C is no multiple of it
                one = parse_quantity(f"1 {written}", unit)
                numbers = one + (numbers - 1) * (parse_quantity(f"2 {written}", unit) - one)
            elif self.name == "field" and is_unit_of(written, "V m^2"):
                if gas_density is None:
                    problem = f"{shown(written)} needs a material with one fixed gas_density"
                    raise InputError(problem, "Use a unit such as V/cm.")
                numbers = numbers * unit_size(written, "V m^2") * gas_density
            else:
                numbers = numbers * unit_size(written, unit)
        return np.array([rounded(number) for number in numbers.tolist()])


@contextmanager
def at_cell(sheet: Sheet, row: int | None, column: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise sheet.error(row, column, error.problem, error.cure) from None


def _meaning(name: str) -> tuple[str | None, bool]:
    """The condition or result, if the name has one, and whether it is that of an error."""
    word = fold(name)
    if word in _NAMES:
        return _NAMES[word], False
    match = re.fullmatch(rf"(?:(.*)_)?{_ERROR}|{_ERROR}_?(?:of_|in_)?(.*)|d_?(v|mu|μ)", word)
    rest = next(filter(None, match.groups()), "") if match else None
    return (_NAMES.get(rest or ""), rest == "" or rest in _NAMES)


def _header(text: str) -> Header:
    # The shortest name that is known would part `drift velocity error` after its second word.
    if any(_meaning(text)):
        return Header(text, "")
    return split_header(
        text, lambda name, rest: any(_meaning(name)) and not re.match(_ERROR, fold(rest))
    )


def _only_result(sheet: Sheet, index: int) -> str:
    found = {_meaning(_header(text).name)[0] for text in sheet.headers} & RESULTS.keys()
    if len(found) != 1:
        cure = "Name its result, as in 'mobility error'."
        raise sheet.error(None, index, "it is not clear what this is the error of", cure)
    return str(found.pop())


def with_percent_in_headers(sheet: Sheet) -> Sheet:
    """A spreadsheet writes the sign in every cell of a column that is formatted as a share."""
    headers, columns = list(sheet.headers), list(sheet.columns)
    for index, cells in enumerate(sheet.columns):
        header = _header(headers[index])
        is_share = any(cells) and all(cell.endswith("%") for cell in cells if cell)
        if is_share and header.unit in ("", "%") and _meaning(header.name)[1]:
            headers[index] = f"{header.name} (%)"
            columns[index] = tuple(cell.removesuffix("%").strip() for cell in cells)
    return replace(sheet, headers=headers, columns=columns)


def read_columns(sheet: Sheet) -> list[Column]:
    """Those that are no remarks. One that is called just `error` is of the result before it."""
    columns: list[Column] = []
    for index, text in enumerate(sheet.headers):
        header = _header(text)
        name, is_error = _meaning(header.name)
        if is_error and name is None:
            name = columns[-1].name if columns else _only_result(sheet, index)
        with at_cell(sheet, None, index):
            if name is None and _REMARK.fullmatch(fold(header.name)):
                continue
            if name is None:
                cure = suggest(spoken(fold(header.name)), map(spoken, _UNITS))
                cure += " To leave a column out, call it 'note'."
                raise InputError("this is no condition or result that ssmc knows", cure)
            if is_error and name in CONDITIONS:
                problem = f"errors of the {spoken(name)} cannot be used"
                raise InputError(
                    problem, "Remove them; or name the result, as in 'mobility error'."
                )
            if any((other.name, other.is_error) == (name, is_error) for other in columns):
                problem = f"a second column of the {spoken(name)}{' error' * is_error}"
                raise InputError(problem, "Put its values in further rows of the first.")
        columns.append(Column(index, name, is_error, header.unit))
    results = {column.name: column for column in columns if not column.is_error}
    if not results.keys() & RESULTS.keys():
        cure = f"Add one of: {', '.join(map(spoken, RESULTS))}."
        raise sheet.error(None, None, "no column holds a result", cure)
    for place, column in enumerate(columns):
        if column.name not in results:
            problem = f"there is no column of the {spoken(column.name)}"
            raise sheet.error(None, column.index, problem, "Add it, or remove its errors.")
        if column.is_error and not column.unit:
            columns[place] = Column(column.index, column.name, True, results[column.name].unit)
    return columns
