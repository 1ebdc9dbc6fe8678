"""A point's channels, and their rates."""

from functools import lru_cache

from ssmc.engines.collisions.rates import COARSEST_BITS, Rates, tabulate
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

_scattering = lru_cache(maxsize=16)(Scattering)


def scattering_at(point: Point) -> Scattering:
    return _scattering(point.material, point.temperature, point.doping, point.carrier_density)


def rates_at(point: Point, least_bits: int = COARSEST_BITS) -> Rates:
    return tabulate(scattering_at(point), least_bits)
