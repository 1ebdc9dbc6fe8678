"""Kane valleys behind `ssmc.engines.interface.Engine`, which documents each member."""

from typing import TYPE_CHECKING

import numpy as np

from ssmc.engines.collisions.engine import TabulatedEngine
from ssmc.engines.collisions.symmetry import are_close
from ssmc.engines.interface import Flights
from ssmc.engines.valleys import paths
from ssmc.engines.valleys.tables.rates import scattering_at
from ssmc.physics.constants import Array
from ssmc.physics.point import Point

if TYPE_CHECKING:
    from ssmc.engines.valleys.sampler import ValleySampler


class ValleyEngine(TabulatedEngine):
    def __init__(self, point: Point) -> None:
        super().__init__(point, scattering_at(point))

    def _sampler_kind(self) -> "type[ValleySampler]":
        from ssmc.engines.valleys.sampler import ValleySampler

        return ValleySampler

    def _is_symmetry(self, turn: Array) -> bool:
        bands = [band.inverse_mass_tensors() for band in self._scattering.bands]
        return not self._scattering.is_directional and all(
            any(are_close(turn @ t @ turn.T, other) for other in band)
            for band in bands
            for t in band
        )

    def _tensors(self) -> list[Array]:
        return [np.mean(band.inverse_mass_tensors(), axis=0) for band in self._scattering.bands]

    def depths_and_chances(self, flights: Flights) -> tuple[Array, Array]:
        return paths.depths_and_chances(self._point, flights)
