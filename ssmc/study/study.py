"""A study that has been read and checked: a grid of points, and what to do at each."""

import copy
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.material import Material
from ssmc.physics.point import Point, Vector
from ssmc.study.cluster import ClusterSpec
from ssmc.study.effort import write_settings
from ssmc.study.settings import Settings
from ssmc.study.values import Axis

__all__ = ["Points", "Study"]

_PART = 1024


@dataclass(frozen=True)
class Points:
    """Some of a study's points, in a form that is cheap to make and to send."""

    # Rows of field, doping, temperature, any carrier density, direction and magnetic field.
    conditions: Array
    materials: list[Material]

    def __iter__(self) -> Iterator[Point]:
        for row, material in zip(self.conditions.tolist(), self.materials, strict=True):
            vectors = tuple(row[-6:-3]), tuple(row[-3:])
            yield Point(material, row[0], row[1], row[2], *vectors, *row[3:-6])


@dataclass(frozen=True)
class Study:
    """Made by `load_study`. The axes start with field, doping and temperature."""

    name: str
    settings: Settings
    cluster: ClusterSpec | None
    warnings: tuple[str, ...]
    axes: tuple[Axis, ...]
    _directions: tuple[Vector, ...] = field(repr=False)
    _magnetic_fields: tuple[Vector, ...] = field(repr=False)
    _materials: tuple[Material, ...] = field(repr=False)
    _written_axes: dict[str, Any] = field(repr=False, compare=False)
    _carrier_densities: tuple[float, ...] = field(default=(), repr=False)

    @property
    def material(self) -> Material:
        """The material after `disable` and `set`; swept parameters have their first values."""
        return self._materials[0]

    @property
    def band_files(self) -> list[dict[str, str]]:
        """The name and the SHA-256 of each file that the runs read."""
        pairs = dict.fromkeys(pair for m in self._materials for pair in m.file_hashes.items())
        return [{"name": name, "sha256": digest} for name, digest in pairs]

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(self.shape)

    def points(self) -> Iterator[tuple[tuple[int, ...], Point]]:
        """Each point after its index, in C order."""
        every = range(self.size)
        parts = (self.part(every[first : first + _PART]) for first in every[::_PART])
        indices = itertools.product(*map(range, self.shape))
        return zip(indices, itertools.chain.from_iterable(parts), strict=True)

    def index(self, number: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(number, self.shape)))

    @cached_property
    def _conditions(self) -> list[Array]:
        more = (self._carrier_densities, self._directions, self._magnetic_fields)
        every = (*(axis.values for axis in self.axes[:3]), *more)
        return [np.array(values) for values in every if values]

    def part(self, numbers: range) -> "Points":
        """The points with these numbers, in C order."""
        shape = [*map(len, self._conditions), len(self._materials)]
        every = np.arange(numbers.start, numbers.stop, numbers.step)
        *places, materials = np.unravel_index(every, shape)
        rows = np.column_stack([c[at] for c, at in zip(self._conditions, places, strict=True)])
        return Points(rows, [self._materials[i] for i in materials.tolist()])

    def resolved(self) -> dict[str, Any]:
        """JSON data that loads as the same study, given any band files. Key order matters."""
        written = {
            "name": self.name,
            "material": self.material.model_dump(mode="json", exclude_none=True),
            **copy.deepcopy(self._written_axes),
            **write_settings(self.settings),
        }
        if self.cluster is not None:
            written["cluster"] = self.cluster.model_dump(mode="json", exclude_defaults=True)
        return written
