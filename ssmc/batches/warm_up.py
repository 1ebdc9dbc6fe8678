"""Have the kernel ready before any work is timed."""

from contextlib import ExitStack, suppress
from functools import cache
from threading import Lock

from filelock import FileLock

from ssmc.batches.flights import record_flights
from ssmc.engines.source import COMPILED, source_hash
from ssmc.engines.vectors.cache_folder import node_folder
from ssmc.physics.material import Material
from ssmc.physics.point import Point

_WARMING = Lock()
_PATIENCE_SECONDS = 300.0


@cache
def _compile() -> None:
    material = Material.model_validate(
        {"valleys": {"a": {"mass": 1}}, "mechanisms": {"a": {"kind": "constant", "rate": "1 /ps"}}}
    )
    with ExitStack() as stack:
        # The lock only saves work, so one that fails or is never freed is done without.
        if folder := node_folder():
            with suppress(OSError, NotImplementedError):
                lock = FileLock(folder / f"{source_hash(*COMPILED)}.lock", _PATIENCE_SECONDS)
                stack.enter_context(lock)
        record_flights(Point(material, 0.0), trajectories=1, flights=1, seed=0)


def warm_up() -> None:
    """Compile the kernel or load it, once for all the processes of a node."""
    with _WARMING:
        _compile()
