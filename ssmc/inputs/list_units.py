"""One unit after a list or a range, as in `[1, 2, 5] kV/cm`, which is not valid YAML."""

import re
from typing import Any

import yaml

from ssmc.inputs.errors import InputError, fold, shown

__all__ = ["lift_unit", "with_unit"]

# No digit may lead, but that of `1/s`: after a value it would be read as a part of the number.
_UNIT = re.compile(r"(?:1 ?/|[/%°℃×]|[^\W\d_])(?:\{[+-]?\d\}|[^,:#\[\]{}])*(?=$|[,#\]}])")
_BARE_NUMBER = re.compile(r"[+\-−]?[\d.]+([eEdD][+\-−]?\d+| ?[x×*·] ?10\S+|\^\S+|[⁻⁰¹²³⁴-⁹]+)?")


def lift_unit(text: str, error: yaml.YAMLError) -> tuple[str, tuple[int, int], str] | None:
    """If `error` is at a unit after a bracket: the text without it, the bracket's end, the unit."""
    mark = getattr(error, "problem_mark", None)
    lines = text.split("\n")
    if mark is None or mark.line >= len(lines):
        return None
    line = lines[mark.line]
    before, unit = line[: mark.column].rstrip(), _UNIT.match(line, mark.column)
    if not unit or not before.endswith(("]", "}")):
        return None
    lines[mark.line] = before.ljust(unit.end()) + line[unit.end() :]  # no column moves
    return "\n".join(lines), (mark.line, len(before)), unit[0].strip()


def with_unit(value: Any, unit: str) -> Any:
    """Numbers, lists of them and ranges, with `unit` after each number."""
    if isinstance(value, list):
        return [with_unit(item, unit) for item in value]
    if isinstance(value, dict) and "from" in map(fold, value):
        return {
            name: with_unit(item, unit) if fold(name) in ("from", "to", "step") else item
            for name, item in value.items()
        }
    if not _BARE_NUMBER.fullmatch(str(value)):  # nor `[100 200]`, which would be read as 100200
        raise InputError(
            f"{shown(unit)} after the bracket needs plain numbers before it, not {shown(value)}",
            "Put commas between the values, and a unit either after each or after the bracket.",
        )
    return f"{value} {unit}"
