"""A mesh as bytes, laid out so that its large arrays are used where they lie."""

import json
import math
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.mesh.mesh import Mesh, Surfaces
from ssmc.engines.vectors.kinds import aligned

Content = NDArray[np.uint8]

_HEADER = 4096  # bytes of JSON: each array's name, type, shape and start
_LINE = 64  # arrays start at cache lines
_PARTS = ("surfaces", "coarse")
_LARGE = ("blocks", "cells", "states")  # the others are copied, so as not to keep these alive


def blank(size: int) -> Content:
    return aligned((-(-size // 4),)).view(np.uint8)[:size]


def content_of(mesh: Mesh) -> Content:
    values = {f.name: getattr(mesh, f.name) for f in fields(mesh) if f.name not in _PARTS}
    for part in _PARTS:
        values |= {
            f"{part} {f.name}": getattr(getattr(mesh, part), f.name) for f in fields(Surfaces)
        }
    entries, end = [], _HEADER
    for name, value in values.items():
        array = np.asarray(value)
        entries.append((name, array.dtype.str, array.shape, end))
        end += -(-array.nbytes // _LINE) * _LINE
    content = blank(end)
    content[:_HEADER] = np.frombuffer(json.dumps(entries).encode().ljust(_HEADER), np.uint8)
    for name, array in _arrays_in(content).items():
        array[...] = values[name]
    return content


def _arrays_in(content: Content) -> dict[str, Any]:
    return {
        name: np.frombuffer(content.data, kind, math.prod(shape), start).reshape(shape)
        for name, kind, shape, start in json.loads(content[:_HEADER].tobytes())
    }


def mesh_in(content: Content) -> Mesh:
    values = {
        name: array if name in _LARGE else array.copy() if array.ndim else array.item()
        for name, array in _arrays_in(content).items()
    }
    for part in _PARTS:
        values[part] = Surfaces(*(values.pop(f"{part} {f.name}") for f in fields(Surfaces)))
    return Mesh(**values)
