"""The parameters that a fit varies, and the coordinates in which it moves them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from ssmc.inputs.errors import InputError, choose, shown, under
from ssmc.inputs.model import Model
from ssmc.inputs.nested import as_list, as_mapping, replaced
from ssmc.inputs.quantities import Quantity
from ssmc.inputs.validation import validate
from ssmc.physics.material import FOR_THE_RECORD, Material
from ssmc.study.material_keys import build_material, spelled
from ssmc.study.values import items_of, refuse_repeats
from ssmc.study.variation import look_up

__all__ = ["Parameter", "changed", "read_parameters"]

USUAL_FACTOR = 10.0  # either way, where no bound is given
_DIGITS = 5  # so that the last bits of linear algebra, which differ between hosts, change no seed


class Bounds(Model):
    low: Any = Field(None, alias="from")
    high: Any = Field(None, alias="to")


@dataclass(frozen=True)
class Parameter:
    """Its coordinate is 0 at the start: ln(value/start), or else (value − start)/width."""

    path: str
    quantity: Quantity
    start: float
    low: float
    high: float
    width: float | None = None  # if the bounds reach zero

    def coordinate(self, value: float) -> float:
        return (value - self.start) / self.width if self.width else math.log(value / self.start)

    def value(self, coordinate: float) -> float:
        if not coordinate:
            return self.start
        exact = self.start + coordinate * self.width if self.width else None
        exact = self.start * math.exp(coordinate) if exact is None else exact
        for bound in (self.low, self.high):
            if math.isclose(coordinate, self.coordinate(bound), abs_tol=1e-9):
                return bound
        return float(f"{exact:.{_DIGITS}g}")

    def slope(self, coordinate: float) -> float:
        """How fast the value grows with the coordinate."""
        return self.width or self.value(coordinate)


def changed(
    material: Material, parameters: Sequence[Parameter], values: Sequence[float]
) -> Material:
    data: Any = material
    for parameter, value in zip(parameters, values, strict=True):
        data = replaced(data, tuple(parameter.path.split(".")), parameter.quantity.write(value))
    return build_material(data)


def _find(material: Material, key: str) -> tuple[str, float, Quantity]:
    node: Any = material
    for part in map(str.strip, key.split(".")):
        items = as_list(node)
        entries = {str(i): item for i, item in enumerate(items)} if items else None
        entries = entries or (dict(node) if as_mapping(node) is not None else None)
        if entries is None:
            raise InputError(f"{shown(node)} has no part {shown(part)}", "Shorten the path.")
        node = entries[choose(spelled(part, entries), entries, "position" if items else "name")]
    path, value, quantity = look_up(material, key)
    if (
        path.split(".")[0] in {*FOR_THE_RECORD, "max_energy", "gas_density"}
        or path == "bands.window"
    ):
        raise InputError("this is no parameter of the physics", "Leave it out.")
    for name in material.mechanisms.keys() - material.acting_mechanisms.keys():
        if path.startswith(f"mechanisms.{name}."):
            cure = f"Leave it out, or give `carriers: {material.mechanisms[name].carriers}`."
            raise InputError(f"this does not act on {material.carriers}", cure)
    if value is None:
        raise InputError("the material gives this no value", "Give it one to start from, in `set`.")
    if not isinstance(value, float):
        parts = ["0"] if as_list(value) else [*(as_mapping(value) or ())][-1:]
        cure = f"Name one of its parts, as in {path}.{parts[0]}." if parts else "Leave it out."
        raise InputError("only a real number can be varied", cure)
    return path, value, quantity or Quantity("", "any")


def _parameter(material: Material, key: str, written: Any) -> Parameter:
    path, start, quantity = _find(material, key)
    bounds = validate(Bounds, {} if written is None else written)
    ends = sorted([start / USUAL_FACTOR, start * USUAL_FACTOR])
    for index, (name, bound) in enumerate([("from", bounds.low), ("to", bounds.high)]):
        with under(name):
            ends[index] = ends[index] if bound is None else quantity.parse(bound)
    low, high = ends
    if low >= high:
        problem = "its bounds leave no room" if start or written else "it starts at zero"
        raise InputError(problem, "Give it bounds, as in {from: LEAST, to: MOST}.")
    if not low <= start <= high:
        problem = f"it starts at {quantity.write(start)}, outside its bounds"
        raise InputError(problem, "Widen them, or give it another start in `set`.")
    width = None if low > 0 else (high - low) / 2
    return Parameter(path, quantity, start, low, high, width)


def read_parameters(vary: Any, material: Material) -> tuple[Parameter, ...]:
    """From a list of paths, a mapping of paths to their bounds, or a list that mixes both."""
    parameters = []
    for place, item in items_of(vary):
        if not isinstance(item, str | Mapping) or not item:
            cure = "Give paths, such as [mechanisms.acoustic.deformation_potential]."
            raise InputError(f"found {shown(item)}", cure, key=place)
        for key, bounds in item.items() if isinstance(item, Mapping) else [(item, None)]:
            with under(*place, *[str(key)] * isinstance(item, Mapping)):
                parameters.append(_parameter(material, str(key), bounds))
    refuse_repeats(parameter.path for parameter in parameters)
    return tuple(parameters)
