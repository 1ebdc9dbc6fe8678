"""Nested input before validation: looking into it, and changing copies of it."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel

from ssmc.inputs.errors import InputError, Key, choose, fold, shown
from ssmc.inputs.quantities import Quantity

__all__ = ["as_list", "as_mapping", "entry", "merged", "quantity_of", "reach", "replaced"]


def quantity_of(model: type[BaseModel], name: str) -> Quantity | None:
    """The annotation that reads a field, or the items of a field."""
    field = model.model_fields[name]
    pending = [*field.metadata, field.annotation]
    for item in pending:
        if isinstance(item, Quantity):
            return item
        pending += get_args(item)
    return None


def as_list(value: Any) -> list[Any] | None:
    """The items of a list, a tuple, a range, or a NumPy or pint array; None for anything else."""
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        if len(value) > 2_000_000:
            raise InputError("the list is longer than the limit of 2,000,000", "Shorten it.")
        return list(value)
    return None


def _is_numeric(item: Any) -> bool:
    if isinstance(item, tuple):
        return bool(item) and all(map(_is_numeric, item))
    return isinstance(item, float)


def _written(item: Any, quantity: Quantity) -> Any:
    if isinstance(item, tuple):
        return tuple(_written(part, quantity) for part in item)
    return quantity.write(item)


def as_mapping(value: Any) -> dict[str, Any] | None:
    """A mapping's entries, or input that validates to the same model; None for anything else."""
    if isinstance(value, Mapping):
        return {str(name): item for name, item in value.items()}
    if not isinstance(value, BaseModel):
        return None
    data = {}
    for name in type(value).model_fields:  # not what it has cached
        item = getattr(value, name)
        if _is_numeric(item) and (quantity := quantity_of(type(value), name)):
            item = _written(item, quantity)
        data[name] = item
    return data


def entry(data: Mapping[str, Any], name: object) -> str | None:
    """The key of `data` that `name` spells."""
    return next((key for key in data if fold(key) == fold(name)), None)


def reach(data: Any, key: Key) -> int:
    """How many leading parts of `key` exist in `data`."""
    for depth, part in enumerate(key):
        if isinstance(data, Mapping) and (name := entry(data, part)) is not None:
            data = data[name]
        elif isinstance(data, list | tuple) and isinstance(part, int) and part < len(data):
            data = data[part]
        else:
            return depth
    return len(key)


def merged(base: Any, changes: Any) -> Any:
    """`base` with `changes` laid over it. None removes an entry; another `kind` replaces it."""
    result = as_mapping(base)
    if result is None or not isinstance(changes, Mapping):
        return changes
    old, new = entry(result, "kind"), entry(changes, "kind")
    if old and new and fold(result[old]) != fold(changes[new]):
        return changes
    for written, value in changes.items():
        name = entry(result, written) or written
        if value is None and name in result:
            del result[name]
        else:
            result[name] = merged(result.get(name), value)
    return result


def replaced(data: Any, path: tuple[str, ...], value: Any) -> Any:
    """A copy of `data` with `value` at `path`, whose last part alone may be new."""
    if not path:
        return value
    if (items := as_list(data)) is not None:
        index = int(choose(path[0], map(str, range(len(items))), "position"))
        items[index] = replaced(items[index], path[1:], value)
        return items
    if (entries := as_mapping(data)) is None:
        raise InputError(f"{shown(data)} has no part {shown(path[0])}", "Shorten the path.")
    name = choose(path[0], entries, "name") if path[1:] else entry(entries, path[0]) or path[0]
    return entries | {name: replaced(entries.get(name), path[1:], value)}
