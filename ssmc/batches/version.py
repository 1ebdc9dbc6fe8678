"""A hash of the code that decides a batch's bits. Work done by other code is never reused."""

from ssmc.engines.source import source_hash


def kernel_version() -> str:
    return source_hash("physics", "engines", "batches", "statistics")
