"""How an array is cut up: into chunks, which are read one by one, and shards, which are files."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

__all__ = ["blocks", "encoding", "whole"]

CHUNK_BYTES = 256e3  # at most; an array that is no larger is one chunk
LEAST_CHUNK_BYTES = 16e3  # Zarr spends more on a smaller chunk than on its content
LEAST_CHUNKS = 64
SHARD_BYTES = 32e6  # at most, since each is put together in memory


def _chunk(shape: Sequence[int], axes: int, most: float) -> list[int]:
    """As long in each of the sweep's `axes` as in the others, so a curve along any meets few.

    A point's own dimensions are cut only if one point is too much, and from the first on.
    """
    chunk = [1] * len(shape)
    for axis in reversed(range(axes, len(shape))):
        chunk[axis] = max(min(shape[axis], int(most / math.prod(chunk))), 1)
    for done, axis in enumerate(sorted(range(axes), key=shape.__getitem__)):
        side = (most / math.prod(chunk)) ** (1 / (axes - done))
        chunk[axis] = max(min(shape[axis], int(side)), 1)
    return chunk


def _shard(shape: Sequence[int], chunk: Sequence[int], most: float) -> list[int]:
    """Whole chunks, and whole in the last dimensions: its points were assembled in a row."""
    shard = list(chunk)
    for axis in reversed(range(len(shape))):
        count = math.ceil(shape[axis] / chunk[axis])
        shard[axis] *= max(min(count, int(most / math.prod(shard))), 1)
    return shard


def whole(shape: Sequence[int]) -> dict[str, Any]:
    """xarray's encoding of one chunk, with no folder for each dimension."""
    chunks = tuple(max(length, 1) for length in shape)
    return {"chunks": chunks, "chunk_key_encoding": {"name": "default", "separator": "."}}


def encoding(shape: Sequence[int], item_bytes: int, axes: int) -> dict[str, Any]:
    """xarray's encoding of an array whose first `axes` dimensions are the sweep's."""
    if (size := math.prod(shape) * item_bytes) <= CHUNK_BYTES:
        return whole(shape)
    chunk_bytes = min(max(size / LEAST_CHUNKS, LEAST_CHUNK_BYTES), CHUNK_BYTES)
    chunk = _chunk(shape, axes, chunk_bytes / item_bytes)
    shard = _shard(shape, chunk, SHARD_BYTES / item_bytes)
    return whole(shape) | {"chunks": tuple(chunk), "shards": tuple(shard)}


def blocks(shape: Sequence[int], block: Sequence[int]) -> Iterator[tuple[slice, ...]]:
    """Where each block of an array lies."""
    spans = (
        [slice(start, min(start + step, length)) for start in range(0, length, step)]
        for length, step in zip(shape, block, strict=True)
    )
    return itertools.product(*spans)
