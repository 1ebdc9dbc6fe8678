"""The electric field with its direction, and the magnetic field."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ssmc.inputs.errors import InputError, shown, under
from ssmc.inputs.nested import as_list, entry
from ssmc.inputs.numbers import plain_text
from ssmc.inputs.quantities import Quantity, parse_quantity, rounded
from ssmc.physics.point import Vector
from ssmc.study.values import Axis, Scale, is_range, items_of, read_values, refuse_repeats

__all__ = ["Vectors", "read_directions", "read_fields", "read_magnetic_fields"]

_TESLA = Quantity("T", sign="any")
_FIELD = Quantity("V/m", "non-negative")
_ONE_FIELD = "For one vector, give its length as field, and its direction as field_direction"


@dataclass(frozen=True)
class Vectors:
    """The vectors that points take, their axis if they are swept, and their resolved keys."""

    values: tuple[Vector, ...]
    axis: Axis | None
    written: dict[str, Any]
    warnings: tuple[str, ...] = ()


def _vector(components: list[float]) -> Vector:
    if len(components) != 3:
        raise InputError(f"a vector has 3 components, not {len(components)}", "Write [x, y, z].")
    return rounded(components[0]), rounded(components[1]), rounded(components[2])


def _normalised(vector: Vector) -> Vector:
    """Of unit length, and the same bits for every multiple of `vector`."""
    largest = max(map(abs, vector))
    scaled = _vector([component / largest for component in vector])
    return _vector([component / math.hypot(*scaled) for component in scaled])


def _label(vector: Vector) -> str:
    return "[{:.12g} {:.12g} {:.12g}]".format(*vector)


def _is_indices(value: object) -> bool:
    """Whether `value` is a whole direction in one word: `110`, `<1-10>`, `[1 1 0]`."""
    text = plain_text(str(value))
    return bool(re.fullmatch(r"(-?\d){3}|[\[(<⟨〈].*|\S+ \S+ \S+", text))


def _direction(value: Any) -> Vector:
    items = as_list(value)
    if items is not None and len(items) == 1:  # YAML reads [1 1 0] as a list of one text
        value, items = items[0], None
    if items is None:
        if not isinstance(value, str | int) or not _is_indices(value):
            raise InputError(f"{shown(value)} is not a direction", "Write one like [1, 1, 0].")
        items = re.split(r"[\s,;]+", plain_text(str(value)).strip("[]()<>⟨⟩〈〉 "))
        if len(items) == 1 and re.fullmatch(r"(-?\d){3}", items[0]):
            items = re.findall(r"-?\d", items[0])
    vector = _vector([parse_quantity(item, "") for item in items])
    if not any(vector):
        raise InputError("[0, 0, 0] is not a direction", "Write one like [1, 1, 0].")
    return vector


def read_fields(
    value: Any, has_direction: bool, gas_density: float | None
) -> tuple[tuple[float, ...], list[Any], list[str]]:
    """The field's magnitudes, their resolved form, and a warning if they may be a vector."""
    cure = "Give the magnitude, and reverse field_direction, as in [-1, 0, 0]."
    scale = Scale(_FIELD, 1e11, "V m^2", gas_density, cure)
    items = [item for _, item in items_of(value)]
    if any(as_list(item) is not None for item in items) or (
        isinstance(value, Mapping) and any(entry(value, name) for name in "xyz")
    ):
        raise InputError("this takes magnitudes, not vectors", f"{_ONE_FIELD}: [1, 0, 0].")
    warnings = []
    if len(items) == 3 and not any(isinstance(item, Mapping) for item in items):
        parts = []
        for index, item in enumerate(items):
            with under(index):
                parts.append(Scale(Quantity("V/m", "any"), 1e11, "V m^2", gas_density).parse(item))
        if largest := max(map(abs, parts)):
            cure = "{}: [{:.6g}, {:.6g}, {:.6g}].".format(_ONE_FIELD, *(x / largest for x in parts))
            if len(set(parts)) < 3:
                raise InputError("a list is a sweep of magnitudes, and one stands twice", cure)
            if 0 in parts[1:] and not has_direction:
                warnings.append(f"field is read as a sweep of three magnitudes. {cure}")
    return *read_values(value, scale.parse, _FIELD.write), warnings


def read_directions(value: Any) -> Vectors:
    """One direction, or a list of them."""
    items = [item for _, item in items_of(value)]
    if len(items) == 3 and all(re.fullmatch(r"[0-3]{3}", str(item)) for item in items):
        cure = "Write each direction as its own list: [[1, 0, 0], [1, 1, 0], [1, 1, 1]]."
        raise InputError("this is ambiguous: one direction or three", cure)
    is_swept = any(as_list(item) is not None for item in items) or (
        len(items) > 1 and all(map(_is_indices, items)) and not _are_components(items)
    )
    if not is_swept:
        vector = _direction(value)
        return Vectors((_normalised(vector),), None, {"field_direction": list(vector)})
    vectors = []
    for index, item in enumerate(items):
        with under(index):
            vectors.append(_direction(item))
    directions = tuple(map(_normalised, vectors))
    refuse_repeats(directions, lambda direction: _label(vectors[directions.index(direction)]))
    axis = Axis("field_direction", tuple(map(_label, vectors)), "", "direction of the field")
    return Vectors(directions, axis, {"field_direction": [list(vector) for vector in vectors]})


def _are_components(items: list[Any]) -> bool:
    return len(items) == 3 and all(isinstance(item, int) for item in items)


def _magnetic_axis(vectors: list[Vector]) -> Axis:
    """Signed magnitudes if the vectors lie on one line, and labels if not."""
    lines = {
        max(_normalised(vector), _normalised(_vector([-x for x in vector])))
        for vector in vectors
        if any(vector)
    }
    line = max(lines, default=(0.0, 0.0, 1.0))
    if any(math.dist(line, other) > 1e-9 for other in lines):
        labels = tuple(f"{_label(vector)} T" for vector in vectors)
        return Axis("magnetic_field", labels, "", "magnetic field")
    signs = [sum(a * b for a, b in zip(vector, line, strict=True)) for vector in vectors]
    sizes = (math.copysign(math.hypot(*v), sign) for v, sign in zip(vectors, signs, strict=True))
    return Axis("magnetic_field", tuple(map(rounded, sizes)), "T", "magnetic field")


def _magnitudes(value: Any, direction: Any, scale: Scale) -> Vectors:
    with under("magnetic_field_direction"):
        along = (0.0, 0.0, 1.0) if direction is None else _direction(direction)
    with under("magnetic_field"):
        sizes, written = read_values(value, scale.parse, _TESLA.write)
    unit = _normalised(along)
    vectors = tuple(_vector([size * component for component in unit]) for size in sizes)
    is_swept = is_range(value) or as_list(value) is not None
    return Vectors(
        vectors,
        Axis("magnetic_field", sizes, "T", "magnetic field") if is_swept else None,
        {
            "magnetic_field": written if is_swept else written[0],
            "magnetic_field_direction": list(along),
        },
    )


def read_magnetic_fields(value: Any, direction: Any, gas_density: float | None) -> Vectors:
    """A vector, a list of vectors, or magnitudes along `direction`."""
    if value is None:
        if direction is not None:
            cure = "Add magnetic_field, or remove this key."
            raise InputError("there is no magnetic field", cure, key="magnetic_field_direction")
        return Vectors(((0.0, 0.0, 0.0),), None, {})
    scale = Scale(_TESLA, 1e4, "T m^3", gas_density)
    with under("magnetic_field"):
        items = items_of(value)
    is_swept = any(as_list(item) is not None for _, item in items)
    is_vector = direction is None and len(items) == 3 and not any(is_range(i) for _, i in items)
    if not is_swept and not is_vector:
        return _magnitudes(value, direction, scale)
    if direction is not None:
        cure = "Remove this key, or give magnitudes there."
        raise InputError("magnetic_field holds vectors", cure, key="magnetic_field_direction")

    vectors = []
    with under("magnetic_field"):
        for key, item in items if is_swept else [((), value)]:
            with under(*key):
                vectors.append(_vector([scale.parse(part) for _, part in items_of(item)]))
        refuse_repeats(vectors, _label)
    written = [[_TESLA.write(component) for component in vector] for vector in vectors]
    if is_swept:
        return Vectors(tuple(vectors), _magnetic_axis(vectors), {"magnetic_field": written})
    x, y, z = vectors[0]
    warning = (
        f"magnetic_field is read as the one vector {_label(vectors[0])} T. To sweep these three "
        "values instead, add magnetic_field_direction."
    )
    warnings = (warning,) if x < y < z else ()
    return Vectors(tuple(vectors), None, {"magnetic_field": written[0]}, warnings)
