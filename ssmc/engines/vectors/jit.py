"""How the kernel is compiled."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba import extending

from ssmc.engines.vectors.code_cache import CodeCache

F = TypeVar("F", bound=Callable[..., Any])

# The kernel allocates nothing, so it goes without numba's reference counts.
FLAGS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# Numba's own annotations know neither these flags nor that an intrinsic drops its first parameter.
_njit: Any = numba.njit
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


def inlined(function: F) -> F:
    """A part of the kernel, callable from compiled code only."""
    return cast(F, _njit(forceinline=True, no_cpython_wrapper=True, **FLAGS)(function))


def entry_point(function: F) -> F:
    """Callable from Python, and cached. It frees the GIL, or Dask would take workers for dead."""
    dispatcher = _njit(nogil=True, **FLAGS)(function)
    dispatcher._cache = CodeCache(function)
    return cast(F, dispatcher)


@cache
def cpu_kind() -> str:
    """What the kernel is compiled for, such as znver4."""
    config: Any = numba.config
    return str(config.CPU_NAME or binding.get_host_cpu_name())
