"""Have the kernel ready before any work is timed."""

from contextlib import ExitStack
from threading import Lock

from ssmc.batches.flights import record_flights
from ssmc.engines.choice import engine_for
from ssmc.engines.interface import Sampler, Schedule
from ssmc.engines.source import COMPILED, source_hash
from ssmc.engines.vectors.cache_files import taking_turns
from ssmc.engines.vectors.cache_folder import node_folder
from ssmc.physics.material import Material
from ssmc.physics.point import Point

_WARMING = Lock()
_PATIENCE_SECONDS = 300.0

_ready: set[str] = set()


def _take_a_step(sampler: Sampler) -> None:
    sampler.run("warm-up", range(1), Schedule([sampler.step_time], [], 1 / sampler.step_time))


def _record_a_flight() -> None:
    material = Material.model_validate(
        {"valleys": {"a": {"mass": 1}}, "mechanisms": {"a": {"kind": "constant", "rate": "1 /ps"}}}
    )
    record_flights(Point(material, 0.0), trajectories=1, flights=1, seed=0)


def warm_up(point: Point | None = None) -> None:
    """Compile or load the point's kernel, or that of valleys, once for the processes of a node."""
    kind = "mesh" if point and point.material.bands else "valleys"
    with _WARMING, ExitStack() as stack:
        if kind in _ready:
            return
        sampler = None
        if point and kind == "mesh":  # a simpler material would need a mesh of its own
            # Its tables can be slow, and the node's other processes need not wait for them.
            sampler = engine_for(point).sampler("local", None, None, cheap=True)
        if folder := node_folder():
            lock = folder / f"{source_hash(*COMPILED)}-{kind}.lock"
            stack.enter_context(taking_turns(lock, _PATIENCE_SECONDS))
        if sampler:
            _take_a_step(sampler)
        else:
            _record_a_flight()
        _ready.add(kind)
