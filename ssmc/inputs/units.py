"""Unit expressions as people type them (`cm-3`, `/cm3`, `V/µm`), converted exactly.

Importing pint would take a tenth of a short run, so it only checks these tables, in the tests.
"""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from ssmc.inputs.errors import InputError, fold, shown
from ssmc.inputs.numbers import plain_text

__all__ = ["convert", "measures"]

_PREFIXES = {
    "femto": ("1e-15", "f"),
    "pico": ("1e-12", "p"),
    "nano": ("1e-9", "n"),
    "micro": ("1e-6", "u", "μ"),
    "milli": ("1e-3", "m"),
    "centi": ("1e-2", "c"),
    "kilo": ("1e3", "k"),
    "mega": ("1e6", "M"),
    "giga": ("1e9", "G"),
    "tera": ("1e12", "T"),
}
_PREFIXED_UNITS = {
    "meter": ("[length]", "m", "metre"),
    "second": ("[time]", "s", "sec"),
    "gram": ("[mass]", "g"),
    "ampere": ("[current]", "A"),
    "kelvin": ("[temperature]", "K"),
    "hertz": ("1 /second", "Hz"),
    "newton": ("1000 gram * meter / second^2", "N"),
    "joule": ("1 newton * meter", "J"),
    "pascal": ("1 newton / meter^2", "Pa"),
    "coulomb": ("1 ampere * second", "C"),
    "volt": ("1 joule / coulomb", "V"),
    "tesla": ("1 volt * second / meter^2", "T"),
    "gauss": ("1e-4 tesla", "G"),
    "electronvolt": ("1.602176634e-19 joule", "eV"),
}
_OTHER_UNITS = {
    "angstrom": ("1e-10 meter", "Å", "ångström", "Ang"),
    "minute": ("60 second", "min"),
    "hour": ("3600 second", "h"),
    "dalton": ("1.66053906892e-24 gram", "Da", "u", "amu"),
    "dyne": ("1e-5 newton", "dyn"),
    "erg": ("1e-7 joule",),
    "rydberg": ("13.60569312299 electronvolt", "Ry"),
    "hartree": ("2 rydberg", "Ha"),
    "cc": ("1e-6 meter^3",),
    "townsend": ("1e-21 volt * meter^2", "Td"),
    "huxley": ("1e-27 tesla * meter^3", "Hx"),
    "day": ("24 hour", "d"),
    "megabyte": ("[memory]", "MB"),
    "gigabyte": ("1000 megabyte", "GB"),
    "terabyte": ("1000 gigabyte", "TB"),
    "mebibyte": ("1.048576 megabyte", "MiB"),
    "gibibyte": ("1024 mebibyte", "GiB"),
    "percent": ("0.01", "%"),
}
_UNITS = _PREFIXED_UNITS | _OTHER_UNITS
_TEMPERATURE_SCALES = {  # kelvin = (value + offset) * step
    spelling: (Decimal(offset), step)
    for offset, step, spellings in [
        ("273.15", Decimal(1), ["°c", "degc", "c", "celsius", "degreecelsius", "degreescelsius"]),
        ("459.67", Decimal(5) / 9, ["°f", "degf", "fahrenheit", "degreefahrenheit"]),
        ("0", Decimal(1), ["°k"]),
    ]
    for spelling in spellings
}
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<operator>[/*.(]|per\b|1(?=\s*/))
      | (?P<symbol>[^\W\d_]+|%|\))
        (?:\s*\^\s*(?:\((?P<a>[+-]?\d)\)|\{(?P<b>[+-]?\d)\}|(?P<c>[+-]?\d))|(?P<d>[+-]?\d))?
    )""",
    re.VERBOSE,
)

_Powers = list[tuple[str, int]]


def _reduce(powers: Iterable[tuple[str, int]]) -> tuple[Fraction, Counter[str]]:
    """The size of a product of named units, and its power of each dimension."""
    size, dimensions = Fraction(1), Counter[str]()
    for name, power in powers:
        prefix = next(filter(name.startswith, _PREFIXES), None) if name not in _UNITS else None
        definition = f"{_PREFIXES[prefix][0]} {name[len(prefix) :]}" if prefix else _UNITS[name][0]
        if definition.startswith("["):
            dimensions[definition] += power
            continue
        number, _, units = definition.partition(" ")
        inner_size, inner = _reduce((unit, n * power) for unit, n in _powers(units))
        size *= Fraction(number) ** power * inner_size
        dimensions.update(inner)
    return size, dimensions


@functools.cache
def _spellings() -> dict[str, str]:
    """The name of every symbol that we accept."""
    names: dict[str, str] = {}
    for unit, (_, *symbols) in _PREFIXED_UNITS.items():
        for prefix, (_, *letters) in _PREFIXES.items():
            spelled = [letter + symbol for letter in letters for symbol in symbols]
            spelled += [prefix + word for word in (unit, unit + "s", *symbols[1:])]
            names |= dict.fromkeys(spelled, prefix + unit)
    for unit, (_, *symbols) in _UNITS.items():
        names |= dict.fromkeys([unit, unit + "s", *symbols], unit)
    return names | {"micron": "micrometer"}


def _powers(text: str) -> _Powers:
    """Split `kg/(m s^2)` into kg¹, m⁻¹, s⁻². A slash divides by the next factor only."""
    unreadable = InputError(f"cannot read the unit {shown(text)}", "Write it like V/cm or cm^-3.")
    groups: list[tuple[int, _Powers]] = [(1, [])]
    sign, position = 1, 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token:
            raise unreadable
        position = token.end()
        power = int(token["a"] or token["b"] or token["c"] or token["d"] or 1)
        if token["operator"] in ("/", "per"):
            if sign < 0:
                raise unreadable
            sign = -1
        elif token["operator"] == "(":
            groups.append((sign, []))
            sign = 1
        elif token["symbol"] == ")":
            if len(groups) == 1 or sign < 0:
                raise unreadable
            outer, inner = groups.pop()
            groups[-1][1].extend((symbol, n * outer * power) for symbol, n in inner)
        elif token["symbol"]:
            groups[-1][1].append((token["symbol"], sign * power))
            sign = 1
    powers = groups[0][1]
    if len(groups) > 1 or sign < 0 or len(powers) > 6 or any(abs(n) > 9 for _, n in powers):
        raise unreadable
    if text and not powers:
        raise unreadable
    return powers


def _readings(symbol: str) -> list[str]:
    """The units that `symbol` may mean: letter case is overlooked only where it must be."""
    names = _spellings()
    if symbol in names:
        return [names[symbol]]
    found = sorted({name for known, name in names.items() if fold(known) == fold(symbol)})
    if not found:
        raise InputError(f"unknown unit {shown(symbol)}")
    return found


@functools.lru_cache(maxsize=1024)
def _factor(written: str, unit: str) -> Decimal | None:
    """The size of the `written` unit in `unit`, or None if they measure different things."""
    source, target = _powers(written), _powers(unit)
    if source == target:
        return Decimal(1)
    powers = source + [(symbol, -n) for symbol, n in target]
    factors = set()
    for names in itertools.product(*(_readings(symbol) for symbol, _ in powers)):
        size, dimensions = _reduce(zip(names, (n for _, n in powers), strict=True))
        if not any(dimensions.values()):
            factors.add(Decimal(size.numerator) / size.denominator)
    if len(factors) > 1:
        raise InputError(
            f"the unit {shown(written)} is ambiguous in this letter case",
            "Write m for milli and M for mega, as in meV or MV/m.",
        )
    return factors.pop() if factors else None


def convert(number: Decimal, written: str, unit: str) -> Decimal | None:
    """`number` in the `written` unit as a number in `unit`; None if the dimensions differ."""
    written = plain_text(written)
    if scale := _TEMPERATURE_SCALES.get(fold(written).replace("_", "")):
        if unit == "K":
            return (number + scale[0]) * scale[1]
        if written != "C":  # which is also the coulomb
            return None
    factor = _factor(written, plain_text(unit))
    return None if factor is None else number * factor


def measures(written: str, unit: str) -> bool:
    """Whether `written` is a unit that we know, with the dimension of `unit`."""
    try:
        return convert(Decimal(1), written, unit) is not None
    except InputError:
        return False
