"""A store as the report reads it: arrays with a row a point.

Zarr is read directly, as xarray would double the start-up time of each process that draws.
"""

import json
import math
import re
import sys
from collections.abc import Callable
from enum import IntEnum
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from ssmc.report.axis import Axis
from ssmc.report.units import USUAL, Usual, printed_unit
from ssmc.results.layout import blocks
from ssmc.results.notation import scientific

__all__ = ["Results", "Standing"]

_TOWNSEND = 1e-21  # V m²
LARGE_BYTES = 16e6  # a larger array of numbers is not kept, and its rows are read singly


class Standing(IntEnum):
    """How far a run can be trusted."""

    CONVERGED = 0
    IMPRECISE = 1
    UNSTEADY = 2
    FAILED = 3

    @property
    def words(self) -> str:
        return ("converged", "precision missed", "no steady state", "failed")[self]


class Results:
    """`results["gamma/mobility"]` has a row for each point, then the variable's own dimensions."""

    def __init__(self, path: Path) -> None:
        self._root = zarr.open_group(path, mode="r")
        self._read: dict[str, np.ndarray] = {}
        attrs = self.attributes()
        self.study: dict[str, Any] = json.loads(attrs["study"])
        self.warnings: list[str] = json.loads(attrs["warnings"])
        self.targets: dict[str, float] = self.study.get("precision", {})
        self.material = str(self.study["material"].get("name") or "material")
        self.carriers: str = attrs.get("carriers", "electrons")
        names = self._array("converged").metadata.to_dict()["dimension_names"]
        assert isinstance(names, tuple)
        self.axes = [self._axis(str(name), names) for name in names]
        self.swept = [axis for axis in self.axes if len(axis) > 1]
        self.shape = tuple(map(len, self.axes))
        self.size = math.prod(self.shape)

    def _array(self, name: str) -> "zarr.Array[Any]":
        array = self._root[name]
        assert isinstance(array, zarr.Array)
        return array

    def _axis(self, name: str, names: tuple[Any, ...]) -> Axis:
        attrs, values = self.attributes(name), self.coordinate(name)
        parameter = re.sub(r"^(mechanisms|valleys)\.", "", attrs["long_name"])
        usual = USUAL.get(name) or Usual(
            re.sub("[._]", " ", parameter), printed_unit(attrs["units"])
        )
        if values.dtype.kind not in "fi":
            usual = Usual(usual.name)
        gas = self.study["material"].get("gas_density")
        if name == "field" and gas and "gas_density" not in names:
            usual = Usual("Reduced field", "Td", 1 / (_TOWNSEND * float(gas.split()[0])))
        return Axis(name, usual, values)

    def attributes(self, name: str = "") -> dict[str, Any]:
        return dict((self._root[name] if name else self._root).attrs)

    def coordinate(self, name: str) -> np.ndarray:
        if name in self._read:
            return self._read[name]
        values = _whole(self._array(name))
        if values.nbytes <= LARGE_BYTES or values.dtype == object:
            self._read[name] = values
        return values

    def __contains__(self, name: str) -> bool:
        return name in self._root

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.coordinate(name)
        return values.reshape(self.size, *values.shape[len(self.shape) :])

    def rows(self, name: str, points: np.ndarray) -> np.ndarray:
        """`self[name][points]`, without reading the rest of a large array."""
        if name in self._read or (array := self._array(name)).nbytes <= LARGE_BYTES:
            return np.asarray(self[name][points])
        places = np.transpose(np.unravel_index(points, self.shape)).tolist()
        rows = [_part(array, tuple(slice(i, i + 1) for i in place)) for place in places]
        return np.reshape(rows, (len(points), *array.shape[len(self.shape) :]))

    def extreme(self, name: str, pick: np.ufunc) -> np.ndarray:
        """`pick.reduce(self[name], axis=-1)`, which is never held whole."""
        values = _whole(self._array(name), partial(pick.reduce, axis=-1))
        return values.reshape(self.size, *values.shape[len(self.shape) :])

    def only(self, points: np.ndarray) -> "Results":
        """These points alone, numbered from 0."""
        return _Points(self, points)

    def with_error(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self[name], self[f"{name}_stderr"]

    @cached_property
    def standing(self) -> np.ndarray:
        """Of each point's exact run."""
        failed = np.array([reason.startswith("failed:") for reason in self["reason"].tolist()])
        cases = [failed, self["converged"], self["steady"]]
        kinds = [Standing.FAILED, Standing.CONVERGED, Standing.IMPRECISE]
        return np.select(cases, kinds, Standing.UNSTEADY)

    @cached_property
    def tried(self) -> np.ndarray:
        """Over (point, policy, Γ): the runs that were made. `gamma: auto` needs only a few."""
        status = self["gamma/gamma_status"]
        return np.asarray((status != "not tried") & (status != ""))

    @cached_property
    def ample(self) -> np.ndarray:
        """The runs whose Γ lay above every rate that they met: they can have no bias."""
        if "gamma/peak_rate" not in self:
            return np.zeros_like(self.tried)
        is_safe = self["gamma/gamma_status"] == "safe"
        return np.asarray(is_safe & (self["gamma/gamma_rate"] >= self["gamma/peak_rate"]))

    @cached_property
    def too_small(self) -> np.ndarray:
        """The runs that were biased or lost the steady state which the exact run has."""
        status = self["gamma/gamma_status"]
        failed = (status == "biased") | (status == "no steady state")
        return np.asarray(failed & self.steady[:, None, None])

    @cached_property
    def unsafe_gamma(self) -> np.ndarray:
        """Over (point, policy): the largest Γ that is too small, or NaN."""
        if "gamma/unsafe_gamma" in self:
            return self["gamma/unsafe_gamma"]
        rates = np.where(self.too_small, self["gamma/gamma_rate"], np.nan)
        return np.asarray(np.fmax.reduce(rates, axis=-1))

    def gamma_findings(self, policy: int) -> np.ndarray:
        """What each point's runs show, in a word or two."""
        largest = np.fmax.reduce(self["gamma/gamma_rate"][:, policy], axis=-1)
        cases = {
            "failed": self.standing == Standing.FAILED,
            "safe": np.isfinite(self["gamma/safe_gamma"][:, policy]),
            "no steady state": ~self.steady,
            "all too small": self.unsafe_gamma[:, policy] >= largest,
        }
        return np.select(list(cases.values()), list(cases), "undecided")

    @property
    def steady(self) -> np.ndarray:
        return self["steady"]

    @cached_property
    def driven(self) -> np.ndarray:
        """Whether each point has a field. Without one, its velocities are noise about zero."""
        return np.repeat(self.axes[0].values != 0, self.size // self.shape[0])

    def defines(self, name: str) -> np.ndarray:
        """The points at which a quantity means something."""
        return self.driven if "velocity" in name else np.ones(self.size, bool)

    @cached_property
    def policies(self) -> list[str]:
        return list(self.coordinate("gamma/gamma_policy")) if "gamma/steady" in self else []

    @cached_property
    def gamma(self) -> Axis:
        if self.attributes("gamma/gamma")["units"] == "1":
            return Axis("multiple", Usual("Γ / mean rate"), self.coordinate("gamma/gamma"))
        return Axis("rate", Usual("Γ", "s⁻¹"), self.coordinate("gamma/gamma"))

    def describe_gamma(self, index: int) -> str:
        return self.gamma.number(index) + ("×" if self.gamma.name == "multiple" else " s⁻¹")

    def describe(self, point: int) -> str:
        """What sets a point apart from the others."""
        places = zip(self.axes, np.unravel_index(point, self.shape), strict=True)
        return ", ".join(axis.describe(int(i)) for axis, i in places if len(axis) > 1)

    @cached_property
    def conditions(self) -> list[str]:
        """What all the points share."""
        is_gas = "gas_density" in self.study["material"]
        fixed = [a for a in self.axes if len(a) == 1 and not (is_gas and a.name == "doping")]
        has_both = "bands" in self.study["material"]
        parts = [
            f"{self.carriers} in " * has_both + self.material,
            *(axis.describe(0) for axis in fixed),
        ]
        names = {axis.name for axis in self.axes}
        magnetic = self.study.get("magnetic_field")
        if "field_direction" not in names and (magnetic or not is_gas):
            parts.append(f"E ∥ {_vector(self.study['field_direction'])}")
        if magnetic and "magnetic_field" not in names:
            if not isinstance(magnetic, str):
                magnetic = f"{_vector([float(part.split()[0]) for part in magnetic])} T"
            parts.append(f"B = {magnetic}")
        if direction := self.study.get("magnetic_field_direction"):
            parts.append(f"B ∥ {_vector(direction)}")
        return parts


class _Points(Results):
    def __init__(self, every: Results, points: np.ndarray) -> None:
        self._every, self._points, self.size = every, points, len(points)
        self._rows: dict[str, np.ndarray] = {}
        self._root, self._read = every._root, every._read
        self.study, self.targets, self.axes = every.study, every.targets, every.axes
        self.driven = every.driven[points]

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._rows:
            self._rows[name] = self._every.rows(name, self._points)
        return self._rows[name]

    def describe(self, point: int) -> str:
        return self._every.describe(self._points[point])


def _part(array: "zarr.Array[Any]", where: tuple[slice, ...]) -> np.ndarray:
    values = np.asarray(array[where])
    if array.attrs.get("dtype") == "bool":  # some versions of xarray store it as int8
        return values.astype(bool)
    if values.dtype.kind == "T":  # few functions take this kind of text in NumPy 2.0
        # One object for each text, however often it comes.
        return np.fromiter(map(sys.intern, values.flat), object, values.size).reshape(values.shape)
    return values


def _whole(
    array: "zarr.Array[Any]", reduce: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> np.ndarray:
    """Read file by file. `reduce` may take away the last dimension."""
    values = None
    block = (*(array.shards or array.chunks)[:-1], max(array.shape[-1], 1))
    for where in blocks([max(length, 1) for length in array.shape], block):
        part = reduce(_part(array, where))
        if values is None:
            values = np.empty(array.shape[: part.ndim], part.dtype)
        values[where[: part.ndim]] = part
    assert values is not None
    return values


def _vector(components: list[float]) -> str:
    return f"[{' '.join(map(scientific, components))}]"
