"""Which engine serves a point."""

from ssmc.engines.interface import Engine
from ssmc.engines.valleys.engine import ValleyEngine
from ssmc.physics.point import Point


def engine_for(point: Point) -> Engine:
    return ValleyEngine(point)
