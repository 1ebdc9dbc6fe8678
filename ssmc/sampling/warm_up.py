"""Have the kernel ready before any work is timed."""

from functools import cache
from threading import Lock

from filelock import FileLock

from ssmc.kernel.jit import cache_folder
from ssmc.physics.material import Material
from ssmc.physics.point import Point
from ssmc.sampling.flights import record_flights

_WARMING = Lock()


@cache
def _compile() -> None:
    material = Material.model_validate(
        {"valleys": {"a": {"mass": 1}}, "mechanisms": {"a": {"kind": "constant", "rate": "1 /ps"}}}
    )
    with FileLock(cache_folder() / "compiling.lock"):
        record_flights(Point(material, 0.0), trajectories=1, flights=1, seed=0)


def warm_up() -> None:
    """Compile the kernel or load it, once for all the processes of a node."""
    with _WARMING:
        _compile()
