"""A study's changes to its material: `disable`, and `set` with its sweeps."""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from ssmc.inputs.errors import InputError, choose, dotted, fold, shown, under
from ssmc.inputs.nested import as_list, as_mapping, entry, quantity_of, replaced
from ssmc.inputs.quantities import Quantity
from ssmc.inputs.validation import validate
from ssmc.physics.material import FOR_THE_RECORD, Material
from ssmc.study.material_keys import build_material, spelled
from ssmc.study.materials import Draft
from ssmc.study.values import Axis, Range, is_range, items_of, read_values, refuse_repeats

__all__ = ["Variation", "look_up", "vary"]

MAX_MATERIALS = 10_000

# Parameters whose one value is a list; their items can be swept by position, as in `masses.0`.
_LISTS = {"axes", "frames", "masses", "between", "energies", "rates", "cell"}
_LISTS |= {"symmetric", "antisymmetric"}


@dataclass(frozen=True)
class Variation:
    """The materials of a sweep, in C order over its material axes."""

    materials: tuple[Material, ...]
    axes: tuple[Axis, ...]
    written: dict[str, Any]  # the sweeps, as a resolved study's `set`
    without_setting: dict[str, Material]  # for each single value of `set`, the material without it
    warnings: tuple[str, ...]


def _path(key: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in key.split("."))


def _path_in(data: Any, key: str) -> tuple[str, ...]:
    """The path, with a valley's or a mechanism's name as `data` spells it."""
    group, *rest = _path(key)
    if rest and fold(group) in ("valleys", "mechanisms"):
        rest[0] = spelled(rest[0], as_mapping((as_mapping(data) or {}).get(fold(group))) or ())
    return group, *rest


def _is_swept(key: str, value: Any) -> bool:
    return is_range(value) or (as_list(value) is not None and fold(_path(key)[-1]) not in _LISTS)


def _first(value: Any) -> Any:
    key, item = items_of(value)[0]
    with under(*key):
        return validate(Range, item).start if is_range(item) else item


def _without(data: dict[str, Any], disable: Any) -> dict[str, Any]:
    mechanisms = as_mapping(data.get("mechanisms"))
    if mechanisms is None or disable is None or as_list(disable) == []:
        return data
    names = {
        choose(spelled(name, mechanisms), mechanisms, "mechanism", key)
        for key, name in items_of(disable)
    }
    if len(names) == len(mechanisms):
        raise InputError("no mechanism is left", "Keep at least one.")
    return data | {"mechanisms": {k: v for k, v in mechanisms.items() if k not in names}}


def _missed_by_disable(whole: Any, kept: Any, material: Material) -> tuple[str, ...]:
    """`disable: impurity` must not pass for having switched off the holes' own impurities."""
    warnings = []
    for name, mechanism in (as_mapping(whole["mechanisms"]) or {}).items():
        keys = {fold(key): value for key, value in (as_mapping(mechanism) or {}).items()}
        carriers = fold(keys.get("carriers") or material.carriers)
        if carriers == material.carriers or name in (as_mapping(kept["mechanisms"]) or {}):
            continue
        acting = material.acting_mechanisms.items()
        if same := [repr(other) for other, m in acting if fold(m.kind) == fold(keys.get("kind"))]:
            warnings.append(
                f"Disabling {name!r} has no effect: it acts on {carriers} only. For "
                f"{material.carriers}, disable {' and '.join(same)}."
            )
    return tuple(warnings)


def _changed(data: Any, changes: Mapping[str, Any]) -> Any:
    for key, value in changes.items():
        with under("set", key):
            data = replaced(data, _path_in(data, key), value)
    return data


def _without_setting(data: Any, changes: Mapping[str, Any], key: str) -> Material | None:
    """The material with all changes but one, if that is sound."""
    try:
        return build_material(_changed(data, {k: v for k, v in changes.items() if k != key}))
    except InputError:
        return None


def _build(data: Any, changes: Mapping[str, Any], draft: Draft) -> Material:
    """The material with `changes`. A fault is theirs unless the draft has it too."""
    changed = _changed(data, changes)
    try:
        return build_material(changed)
    except InputError as error:
        fault = error
    try:
        build_material(draft.data)
    except InputError as error:
        if str(error) == str(fault):
            raise draft.locate(error) from None
    place = [fold(part) for part in fault.key]
    if place:
        for key in changes:
            if all(fold(a) == b for a, b in zip(_path_in(data, key), place, strict=False)):
                rest = fault.key[len(_path(key)) :]
                raise InputError(fault.problem, fault.cure, key=("set", key, *rest))
    problem = ": ".join(filter(None, [dotted(fault.key), fault.problem]))
    for key in changes:
        if _without_setting(data, changes, key):
            raise InputError(f"conflicts with {problem}", fault.cure, key=("set", key))
    raise InputError(problem, fault.cure, key="set" if changes else "disable")


def look_up(material: Material, key: str) -> tuple[str, Any, Quantity | None]:
    """A parameter's path as the material spells it, its value, and the annotation that reads it."""
    node: Any = material
    parts, quantity = [], None
    for part in _path_in(material, key):
        if isinstance(node, tuple):
            name, node = part, node[int(part)]
        else:
            name = entry(dict(node), part) or part
            quantity = quantity_of(type(node), name) if isinstance(node, BaseModel) else None
            node = dict(node)[name]
        parts.append(name)
    return ".".join(parts), node, quantity


def _read_sweep(
    key: str, value: Any, base: Material, draft: Draft
) -> tuple[str, Axis, list[Any], list[Any]]:
    """A sweep's path, its axis, its values as input, and its resolved form."""
    path, first, quantity = look_up(base, key)
    name = re.sub(r"\W", "_", path)
    if quantity and isinstance(first, float):
        with under("set", key):
            numbers, written = read_values(value, quantity.parse, quantity.write)
        axis = Axis(name, numbers, quantity.unit or "1", path)
        return path, axis, [quantity.write(number) for number in numbers], written

    with under("set", key):
        if path == "carriers":
            raise InputError("a study is of one kind of carrier", "Run one study for each.")
        if path in ("name", "description"):
            raise InputError("this is not a parameter", "Give it one value.")
        items = [item for _, item in items_of(value)]
        if any(map(is_range, items)):
            plain = Quantity("", sign="any")
            items = list(read_values(value, plain.parse, plain.write)[0])
        if len(items) > MAX_MATERIALS:
            raise InputError(f"more than the limit of {MAX_MATERIALS:,} values", "Use fewer.")
    values = [look_up(_build(base, {key: item}, draft), key)[1] for item in items]
    with under("set", key):
        for found in values:
            if not isinstance(found, str | int | float):
                problem = f"only numbers and words can be swept, not {shown(as_mapping(found))}"
                raise InputError(problem, "Sweep one of its parts, such as its kind.")
        refuse_repeats(values)
    if any(isinstance(found, str | bool) for found in values):
        return path, Axis(name, tuple(map(str, values)), "", path), values, values
    return path, Axis(name, tuple(map(float, values)), "1", path), values, values


def vary(draft: Draft, disable: Any, changes: Mapping[str, Any]) -> Variation:
    """Every material of the study, validated."""
    with under("disable"):
        data = _without(draft.data, disable)
    with under("set"):
        refuse_repeats(".".join(map(fold, _path_in(data, key))) for key in changes)
    swept = {key: value for key, value in changes.items() if _is_swept(key, value)}
    firsts = dict(changes)
    for key, value in swept.items():
        with under("set", key):
            firsts[key] = _first(value)
    base = _build(data, firsts, draft)
    warnings = _missed_by_disable(draft.data, data, base) if disable is not None else ()
    if not swept:
        # The gas density also converts townsends.
        keys = [k for k in changes if fold(_path(k)[0]) not in {*FOR_THE_RECORD, "gas_density"}]
        others = {key: _without_setting(data, changes, key) for key in keys}
        without = {key: other for key, other in others.items() if other and other != base}
        return Variation((base,), (), {}, without, warnings)

    paths, axes, inputs, written = zip(
        *(_read_sweep(key, value, base, draft) for key, value in swept.items()), strict=True
    )
    with under("set"):
        refuse_repeats(axis.name for axis in axes)
        if (count := math.prod(map(len, inputs))) > MAX_MATERIALS:
            problem = f"{count:,} materials are more than the limit of {MAX_MATERIALS:,}"
            raise InputError(problem, "Sweep fewer values.")
    materials = tuple(
        _build(base, dict(zip(swept, values, strict=True)), draft)
        for values in itertools.product(*inputs)
    )
    return Variation(materials, axes, dict(zip(paths, written, strict=True)), {}, warnings)
