"""What a sweep was run at besides the field, and the choice among several values."""

import json
import math
import re
import shlex
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from ssmc.inputs.errors import InputError, choose, fold, shown, under
from ssmc.inputs.quantities import parse_quantity
from ssmc.study.vectors import read_directions, read_magnetic_fields

__all__ = ["Value", "read_choices", "select"]

_SHOWN = 8


@dataclass(frozen=True)
class Value:
    """Of one condition. Two are equal however they were written."""

    exact: Any
    text: str = field(compare=False)


def read_choices(words: Iterable[str]) -> dict[str, str]:
    """`--at KEY=VALUE`, by the folded name of the key's dimension."""
    choices = {}
    for word in words:
        key, _, value = (part.strip() for part in word.partition("="))
        if not key or not value:
            cure = "Write, say, --at temperature=300K."
            raise InputError(f"{shown(word)} is not KEY=VALUE", cure, key="--at")
        name = fold(re.sub(r"\W", "_", key))
        name = "field_direction" if name == "direction" else name
        if name in choices:
            raise InputError(f"{key} stands twice", "Give one value.", key="--at")
        choices[name] = value
    return choices


def _number(value: float, unit: str) -> Value:
    size, unit = (value * 1e-6, "cm^-3") if unit == "m^-3" else (value, unit)
    return Value(value, f"{size:.12g} {unit}".strip())


def _unit(results: xr.Dataset, name: str) -> str:
    unit = results[name].attrs["units"] if name in results.coords else "m^-3"
    return "" if unit == "1" else str(unit)


def _values(results: xr.Dataset, study: Mapping[str, Any]) -> dict[str, list[Value]]:
    """Of every condition, whether or not it is a dimension."""
    values = {}
    for name in map(str, results["converged"].dims):
        if name not in ("field", "field_direction", "magnetic_field"):
            values[name] = [
                Value(one, one) if isinstance(one, str) else _number(one, _unit(results, name))
                for one in results[name].values.tolist()
            ]
    if "carrier_density" in study and "carrier_density" not in values:
        (written,) = study["carrier_density"]
        written = written["from"] if isinstance(written, dict) else written
        values["carrier_density"] = [_number(parse_quantity(written, "m^-3"), "m^-3")]
    directions = read_directions(written := study["field_direction"])
    labels = directions.axis.values if directions.axis else ["[{:g} {:g} {:g}]".format(*written)]
    values["field_direction"] = list(map(Value, directions.values, map(str, labels)))
    return values


def _index(results: xr.Dataset, name: str, values: list[Value], asked: str) -> int:
    with under(f"--at {name}"):
        if name == "field_direction":
            wanted: Any = read_directions(asked).values[0]
        elif isinstance(values[0].exact, str):
            wanted = choose(asked, [value.text for value in values], "value")
        else:
            wanted = parse_quantity(asked, _unit(results, name))
    for index, value in enumerate(values):
        # A log range has values that nobody would type in full.
        if value.exact == wanted or (
            isinstance(wanted, float)
            and math.isclose(value.exact, wanted, rel_tol=1e-3)
            and not any(abs(other.exact - wanted) < abs(value.exact - wanted) for other in values)
        ):
            return index
    cure = f"It has {_listed(values)}. Choose from those, or add {asked} to its study and run that."
    raise InputError(f"the run at {name} {asked} is missing", cure)


def _listed(values: list[Value]) -> str:
    more = f" and {len(values) - _SHOWN} more" if len(values) > _SHOWN else ""
    return ", ".join(value.text for value in values[:_SHOWN]) + more


def _without_magnetic_field(results: xr.Dataset, study: Mapping[str, Any]) -> xr.Dataset:
    written = study.get("magnetic_field"), study.get("magnetic_field_direction")
    vectors = read_magnetic_fields(*written, None).values
    if all(map(any, vectors)):
        cure = "Simulators add a magnetic field's effect themselves: run the study without one."
        raise InputError("the run at zero magnetic field is missing", cure)
    zero = [any(vector) for vector in vectors].index(False)
    return results.isel(magnetic_field=zero, missing_dims="ignore")


def select(
    results: xr.Dataset, choices: Mapping[str, str], free: Collection[str]
) -> tuple[xr.Dataset, dict[str, Value]]:
    """The results over field and doping, both rising, and the conditions that have one value.

    Only the conditions in `free` may keep several.
    """
    study = json.loads(results.attrs["study"])
    results, fixed = _without_magnetic_field(results, study), {}
    unsettled: dict[str, list[Value]] = {}
    for name, values in _values(results, study).items():
        if fold(name) in choices:
            index = _index(results, name, values, choices[fold(name)])
        elif len(values) > 1:
            unsettled |= {} if name in free else {name: values}
            continue
        else:
            index = 0
        fixed[name] = values[index]
        results = results.isel(
            {name: [index] if name == "doping" else index}, missing_dims="ignore"
        )
    if unsettled:
        several = " and of ".join(f"{name} ({_listed(v)})" for name, v in unsettled.items())
        options = (f"--at {shlex.quote(f'{name}={v[0].text}')}" for name, v in unsettled.items())
        problem = f"the sweep has several values of {several}, and this export takes one"
        raise InputError(problem, f"Choose, as with {' '.join(options)}.")
    return results.sortby(["field", "doping"]), fixed
