"""Collect named values, point by point, into a dataset.

Values are stacked as they come, and laid out over the grid only when they are read. So nothing is
moved when a dimension grows, and with a scratch file no array needs to fit in memory.
"""

import math
import os
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from ssmc.results.catalogue import attributes, entry

WAITING_BYTES = 4e6  # of a group's values, before they are stacked
LAZY_BYTES = 256e3  # with a scratch file, a larger array is laid out on demand
_OBJECT_BYTES = 100  # what Python adds to a value, roughly
_MISSING = {"f": np.nan, "i": 0, "b": False, "O": ""}


def _variable(dims: tuple[str, ...], array: Any, attrs: Mapping[str, Any]) -> xr.Variable:
    # Without `fastpath`, xarray imports dask.array only to learn that this is not one.
    return xr.Variable(dims, array, attrs, fastpath=True)


def coordinate(name: str, values: Any, **attrs: str) -> xr.Variable:
    array = np.asarray(values)
    # Zarr has no standard type for NumPy's fixed-width text.
    array = array.astype(object) if array.dtype.kind == "U" else array
    index = pd.Index(array, dtype=array.dtype)  # else xarray imports Dask and pint to make it
    return xr.IndexVariable((name,), index, attrs or attributes(name))  # type: ignore[no-untyped-call]


@dataclass
class _Rows:
    """Values that have the same names and shapes, and wait to be stacked."""

    row_bytes: int
    indices: list[tuple[int, ...]] = field(default_factory=list)
    values: list[tuple[Any, ...]] = field(default_factory=list)


class _Stack:
    """Values that came together: an array for each name, with a row for each row of `indices`."""

    def __init__(self, indices: np.ndarray, arrays: list[np.ndarray], scratch: IO[bytes] | None):
        self.indices, self._scratch = indices, scratch
        # Of the first index. It spares a look at the rows of most stacks.
        self.span = (
            range(indices[:, 0].min(), indices[:, 0].max() + 1) if indices.size else range(0)
        )
        self._arrays = [] if scratch else arrays
        if scratch:
            sizes = (scratch.write(pickle.dumps(array, protocol=5)) for array in arrays)
            self._starts = np.cumsum([scratch.tell(), *sizes])
            scratch.flush()

    def read(self, column: int) -> np.ndarray:
        if not self._scratch:
            return self._arrays[column]
        start, stop = self._starts[column : column + 2].tolist()
        return np.asarray(pickle.loads(os.pread(self._scratch.fileno(), stop - start, start)))


@dataclass
class _Column:
    """Where a variable's values are, and the shape and type that hold any of them."""

    shape: tuple[int, ...]
    dtype: np.dtype
    stacks: list[_Stack] = field(default_factory=list)
    places: list[int] = field(default_factory=list)  # in each of the stacks

    def add(self, stack: _Stack, place: int, array: np.ndarray) -> None:
        self.shape = tuple(map(max, self.shape, array.shape[1:]))
        self.dtype = np.promote_types(self.dtype, array.dtype)
        self.stacks.append(stack)
        self.places.append(place)


class _Array(BackendArray):
    """A variable over the whole grid, of which any block can be laid out."""

    def __init__(self, sizes: Sequence[int], column: _Column, name: str, blank: str | None):
        self.shape, self.dtype = (*sizes, *column.shape), column.dtype
        is_index = name.startswith("flight_") and self.dtype.kind == "i"
        self._blank = blank or (-1 if is_index else _MISSING[self.dtype.kind])
        self._column, self._axes = column, len(sizes)

    def block(self, low: Sequence[int], high: Sequence[int]) -> np.ndarray:
        block, axes = np.full(np.subtract(high, low), self._blank, self.dtype), self._axes
        own = tuple(map(slice, low[axes:], high[axes:]))
        first, last = np.array(low[:axes], int), np.array(high[:axes], int)
        for stack, place in zip(self._column.stacks, self._column.places, strict=True):
            if axes and (stack.span.stop <= low[0] or stack.span.start >= high[0]):
                continue
            inside = ((stack.indices >= first) & (stack.indices < last)).all(axis=1)
            if inside.any():
                values = stack.read(place)[(inside, *own)]
                block[(*(stack.indices[inside] - first).T, *map(slice, values.shape[1:]))] = values
        return block

    def _basic(self, key: tuple[int | slice, ...]) -> np.ndarray:
        spans = [range(size)[part] for size, part in zip(self.shape, key, strict=True)]
        low = [span if isinstance(span, int) else span.start for span in spans]
        high = [s + 1 if isinstance(s, int) else max(s.start, s.stop) for s in spans]
        steps = (0 if isinstance(span, int) else slice(None, None, span.step) for span in spans)
        return self.block(low, high)[(*steps, ...)]

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._basic)


class Group:
    """Arrays over `sizes`, then over `along` if it is given, then over a variable's own dimensions.

    Along `along`, values may differ in length; the shorter are padded as missing. With a `scratch`
    file, the large arrays can be read only for as long as that is open.
    """

    def __init__(
        self, sizes: Mapping[str, int], along: str | None = None, scratch: IO[bytes] | None = None
    ) -> None:
        self._sizes, self._along, self._scratch = dict(sizes), along, scratch
        self.blanks: dict[str, str] = {}  # text for where none was put, if not ""
        self._waiting: dict[tuple[Any, ...], _Rows] = {}
        self._waiting_bytes = 0
        self._columns: dict[str, _Column] = {}
        self._stacks: list[_Stack] = []

    def put(self, index: tuple[int, ...], values: Mapping[str, Any]) -> None:
        """Once for each index and name. The values must not be changed afterwards."""
        row = tuple(values.values())
        kind = tuple(values), tuple(map(len, row)) if self._along else ()
        if (rows := self._waiting.get(kind)) is None:
            size = sum(np.asarray(value).nbytes + _OBJECT_BYTES for value in row)
            rows = self._waiting[kind] = _Rows(size)
        rows.indices.append(index)
        rows.values.append(row)
        self._waiting_bytes += rows.row_bytes
        if self._waiting_bytes > WAITING_BYTES:
            self._stack(self._scratch)

    def _stack(self, scratch: IO[bytes] | None = None) -> None:
        for (names, _), rows in self._waiting.items():
            arrays = [
                np.array(values, object if isinstance(values[0], str) else None)
                for values in zip(*rows.values, strict=True)
            ]
            self._stacks.append(stack := _Stack(np.array(rows.indices, np.int32), arrays, scratch))
            for place, (name, array) in enumerate(zip(names, arrays, strict=True)):
                column = self._columns.setdefault(name, _Column(array.shape[1:], array.dtype))
                column.add(stack, place, array)
        self._waiting, self._waiting_bytes = {}, 0

    def arrange(self, dimension: str, order: Sequence[int]) -> None:
        """Give a dimension after the first its final size, and its positions this order."""
        self._stack()
        axis, places = list(self._sizes).index(dimension), np.argsort(order)
        for stack in self._stacks:
            stack.indices[:, axis] = places[stack.indices[:, axis]]
        self._sizes[dimension] = len(order)

    def variables(self, hall: bool = True) -> dict[str, xr.Variable]:
        self._stack()
        dims, variables = (*self._sizes, *([self._along] if self._along else [])), {}
        for name, column in self._columns.items():
            if hall or not name.startswith("hall_"):
                array = _Array([*self._sizes.values()], column, name, self.blanks.get(name))
                if self._scratch and math.prod(array.shape) * array.dtype.itemsize > LAZY_BYTES:
                    data: Any = indexing.LazilyIndexedArray(array)
                else:
                    data = array.block([0] * array.ndim, array.shape)
                variables[name] = _variable((*dims, *entry(name).dims), data, attributes(name))
        return variables
