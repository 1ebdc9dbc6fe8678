"""Numbers with units, and the pydantic annotations that read them."""

import math
import numbers
import re
from dataclasses import dataclass
from decimal import Context, Decimal
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, WithJsonSchema
from pydantic_core import CoreSchema, core_schema

from ssmc.inputs.errors import InputError, shown
from ssmc.inputs.numbers import split_number
from ssmc.inputs.units import convert, measures

__all__ = ["Count", "Quantity", "parse_count", "parse_quantity", "rounded", "split_quantity"]

# Random seeds hash a point's values, so every spelling of a value must give the same float.
_TWELVE_DIGITS = Context(prec=12)
_BOLTZMANN = Decimal("1.380649e-23") / Decimal("1.602176634e-19")  # eV/K
_PLANCK = Decimal("6.62607015e-34") / Decimal("1.602176634e-19")  # eV/Hz
_LIGHT_SPEED = 299792458  # m/s
_USUAL_UNITS = {
    "V/m": ("V/cm", "V/m"),
    "m^-3": ("cm^-3", "m^-3"),
    "K": ("K", "°C"),
    "s": ("ps", "s"),
    "1/s": ("/s",),
}


def rounded(number: float | Decimal) -> float:
    """`number` to 12 significant digits, and never -0.0."""
    exact = number if isinstance(number, Decimal) else Decimal(repr(float(number)))
    return float(_TWELVE_DIGITS.plus(exact)) + 0.0


def split_quantity(value: object) -> tuple[Decimal, str]:
    """The number and the unit text of a string, a bare number or a pint quantity."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        number, _ = split_quantity(value.magnitude)
        return number, format(value.units, "~C")
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        raise InputError(f"expected one number, found {shown(value)}", "Give a single value.")
    return split_number(str(value))


def parse_quantity(value: object, unit: str) -> float:
    """`value` as a float in `unit`. Only zero may come without a unit, unless `unit` is ""."""
    number, written = split_quantity(value)
    usual = _USUAL_UNITS.get(unit, (unit,))
    if not written and unit:
        if number:
            examples = " or ".join(f"'{str(value).strip()} {option}'" for option in usual)
            raise InputError(f"{shown(value)} has no unit", f"Write {examples}.")
        return 0.0
    cure = f"Use a unit such as {' or '.join(usual)}." if unit else "Give a plain number."
    if "," in written or ";" in written:
        raise InputError(f"{shown(value)} is not one value", "Put several in a list: [a, b].")
    try:
        converted = convert(number, written, unit)
    except InputError as error:
        if hasattr(value, "to_base_units"):  # pint knows more units than we define
            return parse_quantity(f"{value.to_base_units():~C}", unit)
        raise InputError(error.problem, error.cure or cure) from None
    if converted is None:
        raise InputError(f"{shown(value)} has the wrong dimension", cure)
    result = rounded(converted)
    if not math.isfinite(result) or (converted and abs(result) < 1e-300):
        raise InputError(f"{shown(value)} is beyond a finite float's range", "Check its exponent.")
    return result


def parse_count(value: object) -> int:
    """A whole number that is not negative, however it is written: `10000`, `1e4`, `10 000`."""
    number, rest = split_quantity(value)
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", str(value).strip()):
        problem = f"the point in {shown(value)} is ambiguous: a decimal or a thousands mark"
        raise InputError(problem, "Write the whole number without one.")
    if rest or number != number.to_integral_value():
        raise InputError(f"{shown(value)} is not a whole number", "Write one like 4096 or 1e4.")
    if number < 0:
        raise InputError(f"{shown(value)} is negative", "Give a whole number from 0 up.")
    if number >= 2**128:
        raise InputError(f"{shown(value)} is too large", "Check its exponent.")
    return int(number)


Count = Annotated[
    int,
    BeforeValidator(parse_count),
    WithJsonSchema({"type": ["integer", "string"], "minimum": 0}),
]


def _phonon_energy(value: object) -> object:
    """A temperature, a frequency or a wavenumber as an energy; anything else as it is."""
    _, written = split_quantity(value)
    if not written or measures(written, "eV"):
        return value
    for unit, size in (("K", _BOLTZMANN), ("1/s", _PLANCK), ("1/m", _PLANCK * _LIGHT_SPEED)):
        if not measures(written, unit):
            continue
        if unit == "1/s" and not re.search("hz|hertz", written, re.IGNORECASE):
            problem = f"{shown(value)} is ambiguous: a frequency ν, or an angular one ω = 2πν"
            raise InputError(problem, "Give ν in THz, or the energy in meV.")
        if unit == "1/m" and convert(Decimal(1), written, "1/cm") != 1:
            problem = f"{shown(value)} is ambiguous: a wavenumber 1/λ, or a wave vector"
            raise InputError(problem, "Give 1/λ in cm^-1, or the energy in meV.")
        return f"{Decimal(repr(parse_quantity(value, unit))) * size} eV"
    return value


@dataclass(frozen=True)
class Quantity:
    """Marks a float that is written with a unit: `Annotated[float, Quantity("eV")]`.

    The float is in `unit`; "" is a plain number or a percentage. With `thermal`, it is a
    phonon's energy, which may be written as a temperature, a frequency or a wavenumber. JSON holds
    text that reads back as the same float.
    """

    unit: str
    sign: Literal["positive", "non-negative", "any"] = "positive"
    thermal: bool = False

    def parse(self, value: object) -> float:
        """The float that `value` spells, with its sign checked."""
        result = parse_quantity(_phonon_energy(value) if self.thermal else value, self.unit)
        if result < 0 and self.sign != "any":
            problem = "is below absolute zero" if self.unit == "K" else "is negative"
            least = "above 0" if self.sign == "positive" else "from 0 up"
            raise InputError(f"{shown(value)} {problem}", f"Give a value {least}.")
        if result == 0 and self.sign == "positive":
            raise InputError(f"{shown(value)} is zero", "Give a value above 0.")
        return result

    def write(self, value: float) -> str | float:
        """The JSON form of a parsed value."""
        return f"{value:.12g} {self.unit}" if self.unit else value

    def __get_pydantic_core_schema__(self, source: Any, _: GetCoreSchemaHandler) -> CoreSchema:
        serializer = core_schema.plain_serializer_function_ser_schema(self.write, when_used="json")
        return core_schema.no_info_plain_validator_function(self.parse, serialization=serializer)

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, _: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        if not self.unit:
            return {"type": ["number", "string"]}
        usual = _USUAL_UNITS.get(self.unit, (self.unit,))[0]
        text = {"type": "string", "description": f"A number with a unit such as {usual}"}
        return text if self.sign == "positive" else {"anyOf": [text, {"const": 0}]}
