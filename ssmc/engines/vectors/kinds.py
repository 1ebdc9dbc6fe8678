"""What a kernel computes with, as a type checker sees it. This module needs no numba.

`Floats`, `Ints` and `Mask` exist in compiled code only, where `simd` gives them their operators.
Scalars mix in freely, but the three do not mix with each other.
"""

# mypy: disable-error-code="empty-body"

import math
from collections.abc import Sequence
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float32]
Words = NDArray[np.uint32]
Float = float | np.float32
Int = int | np.uint32
Scalar = TypeVar("Scalar")

MANTISSA = 23  # bits of a float32
FEW_COLUMNS = 8  # so many float32 fit in a register


class Mask:
    """A truth value in each lane."""

    def __and__(self, other: Self) -> Self: ...

    __or__ = __xor__ = __and__


class _Numbers(Generic[Scalar]):
    def __add__(self, other: Self | Scalar) -> Self: ...
    def __lt__(self, other: Self | Scalar) -> Mask: ...

    __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __add__
    __le__ = __gt__ = __ge__ = __lt__


class Floats(_Numbers[Float]):
    """A float32 in each lane."""

    def __truediv__(self, other: Self | Float) -> Self: ...

    __rtruediv__ = __truediv__


class Ints(_Numbers[Int]):
    """A uint32 in each lane."""

    def __and__(self, other: Self | Int) -> Self: ...
    def __eq__(self, other: Self | Int) -> Mask: ...  # type: ignore[override]

    __or__ = __xor__ = __lshift__ = __rshift__ = __and__


def aligned(shape: tuple[int, ...]) -> Table:
    """Zeros that start at a cache line."""
    size = math.prod(shape)
    raw = np.zeros(size + 16, np.float32)
    return raw[-raw.ctypes.data % 64 // 4 :][:size].reshape(shape)


def column_table(rows: Sequence[NDArray[Any]]) -> Table:
    """A row for each constant and a column for each valley, say. Few columns are read fastest."""
    table = aligned((len(rows), max(len(rows[0]), FEW_COLUMNS)))
    for row, values in zip(table, rows, strict=True):
        row[: len(values)] = values
    return table
