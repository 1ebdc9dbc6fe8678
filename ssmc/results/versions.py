"""The versions of the code that made a store."""

import platform
from functools import cache
from importlib import import_module, metadata

from ssmc import __version__
from ssmc.batches.version import kernel_version

LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "xarray", "zarr", "dask", "snakemake")


@cache
def _version(name: str) -> str:
    """A library that is on the path without being installed has no metadata."""
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        try:
            return str(import_module(name).__version__)
        except (ImportError, AttributeError):
            return "unknown"


def versions() -> dict[str, str]:
    libraries = {name: _version(name) for name in LIBRARIES}
    python = platform.python_version()
    return {"ssmc": __version__, **libraries, "python": python, "kernel": kernel_version()}
