"""Checkpoint entries as bytes: msgpack of numbers, arrays and a few known dataclasses."""

import dataclasses
import zlib
from typing import Any

import msgpack
import numpy as np

from ssmc.batches.moments import Moments, Sums
from ssmc.batches.run import Plan

_CLASSES = {kind.__name__: kind for kind in (Moments, Sums, Plan)}
_TAG = "\0"  # a key that no name can be


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {_TAG: "array", "as": [value.dtype.str, value.shape], "data": value.tobytes()}
    if isinstance(value, np.generic):
        return value.item()
    fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return {_TAG: type(value).__name__, **fields}


def _restored(mapping: dict[str, Any]) -> Any:
    tag = mapping.pop(_TAG, None)
    if tag == "array":
        return np.frombuffer(mapping["data"], mapping["as"][0]).reshape(mapping["as"][1])
    return _CLASSES[tag](**mapping) if tag else mapping


def pack(value: Any) -> bytes:
    return zlib.compress(msgpack.packb(value, default=_plain), 1)


def unpack(entry: bytes) -> Any:
    return msgpack.unpackb(zlib.decompress(entry), object_hook=_restored, use_list=False)
