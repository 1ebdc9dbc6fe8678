"""Which engine serves a point."""

from ssmc.engines.interface import Engine
from ssmc.engines.valleys.engine import ValleyEngine
from ssmc.physics.point import Point


def engine_for(point: Point) -> Engine:
    if point.material.bands:
        from ssmc.engines.mesh.engine import MeshEngine  # which runs on valleys need not load

        return MeshEngine(point)
    return ValleyEngine(point)
