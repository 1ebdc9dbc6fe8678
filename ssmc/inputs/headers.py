"""A column's header, parted into its name and its unit."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ssmc.inputs.errors import InputError
from ssmc.inputs.numbers import plain_text
from ssmc.inputs.quantities import parse_quantity

__all__ = ["Header", "is_unit_of", "split_header", "unit_size"]


class Header(NamedTuple):
    name: str
    unit: str


def unit_size(written: str, unit: str) -> float:
    """A header's unit in `unit`. It may hold a factor, as in `1e12 /s`."""
    text = plain_text(written).lstrip("*x ")
    return parse_quantity(text if text[:1].isdigit() else f"1 {text}", unit)


def is_unit_of(written: str, *units: str) -> bool:
    for unit in units:
        try:
            return bool(unit_size(written, unit))
        except InputError:
            continue
    return False


def split_header(text: str, is_unit: Callable[[str, str], bool]) -> Header:
    """Part `energy (eV)`, `rate [1/s]`, `E / meV`, `energy_eV` or `rate in Hz`.

    Without brackets, `is_unit` is asked about each name and rest that the text may be parted into.
    """
    text = text.translate(str.maketrans("（）［］", "()[]"))  # as East Asian keyboards type them
    bracketed = r"(.*?) ?(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])"
    if (match := re.fullmatch(bracketed, text[:200])) and not re.search(r"\w\S*\d/$", match[1]):
        return Header(match[1], match[2] or match[3] or "")
    for gap in re.finditer(r" in | / |, ?|[ _/]", text[:200]):
        unit = text[gap.end() :].replace("_", " ")
        # In `optical 2 1/s` the 2 belongs to the name: only brackets may hold a factor.
        if not re.match(r"(?!1 ?/)\d", unit) and is_unit(text[: gap.start()], unit):
            return Header(text[: gap.start()], unit)
    return Header(text, "")
