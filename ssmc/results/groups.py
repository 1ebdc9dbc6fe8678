"""Collect named values, point by point, into a dataset."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ssmc.results.catalogue import attributes, entry

_MISSING = {"f": np.nan, "i": 0, "b": False, "O": ""}


def _variable(dims: tuple[str, ...], array: np.ndarray, attrs: Mapping[str, Any]) -> xr.Variable:
    # Without `fastpath`, xarray imports dask.array only to learn that this is not one.
    return xr.Variable(dims, array, attrs, fastpath=True)


def coordinate(name: str, values: Any, **attrs: str) -> xr.Variable:
    array = np.asarray(values)
    # Zarr has no standard type for NumPy's fixed-width text.
    array = array.astype(object) if array.dtype.kind == "U" else array
    return _variable((name,), array, attrs or attributes(name))


class Group:
    """Arrays over `sizes`, then over `along` if it is given, then over a variable's own dimensions.

    Along `along`, values may differ in length; the shorter are padded as missing.
    """

    def __init__(self, sizes: Mapping[str, int], along: str | None = None) -> None:
        self._sizes, self._along = dict(sizes), along
        self._arrays: dict[str, np.ndarray] = {}

    def put(self, index: tuple[int, ...], values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            value = np.asarray(value, object if isinstance(value, str) else None)
            if name not in self._arrays:
                shape = (*self._sizes.values(), *value.shape)
                self._arrays[name] = np.full(shape, self._missing(name, value), value.dtype)
            if self._along:
                self._lengthen(name, len(value))
                self._arrays[name][index][: len(value)] = value
            else:
                self._arrays[name][index] = value[()]

    def arrange(self, dimension: str, positions: Sequence[int]) -> None:
        """Keep these positions of a dimension, in this order. Those past its end are new."""
        axis, size = list(self._sizes).index(dimension), self._sizes[dimension]
        for name, array in self._arrays.items():
            blank = np.full_like(array.take([0], axis), self._missing(name, array))
            extended = np.concatenate([array, blank], axis)
            self._arrays[name] = extended.take(np.minimum(positions, size), axis)
        self._sizes[dimension] = len(positions)

    def _missing(self, name: str, like: np.ndarray) -> Any:
        return (
            -1
            if name.startswith("flight_") and like.dtype.kind == "i"
            else _MISSING[like.dtype.kind]
        )

    def _lengthen(self, name: str, length: int) -> None:
        array, axis = self._arrays[name], len(self._sizes)
        if length > array.shape[axis]:
            padding = [(0, length - size if i == axis else 0) for i, size in enumerate(array.shape)]
            self._arrays[name] = np.pad(array, padding, constant_values=self._missing(name, array))

    def variables(self, hall: bool = True) -> dict[str, xr.Variable]:
        dims = (*self._sizes, *([self._along] if self._along else []))
        return {
            name: _variable((*dims, *entry(name).dims), array, attributes(name))
            for name, array in self._arrays.items()
            if hall or not name.startswith("hall_")
        }
