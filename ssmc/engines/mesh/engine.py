"""Full bands behind `ssmc.engines.interface.Engine`, which documents each member."""

from typing import TYPE_CHECKING

import numpy as np

from ssmc.engines.collisions.engine import TabulatedEngine
from ssmc.engines.interface import Flights
from ssmc.engines.mesh import error, paths
from ssmc.engines.mesh.scattering import scattering_at
from ssmc.physics.constants import Array
from ssmc.physics.point import Point

if TYPE_CHECKING:
    from ssmc.engines.mesh.sampler import MeshSampler


class MeshEngine(TabulatedEngine):
    def __init__(self, point: Point) -> None:
        scattering = scattering_at(point)
        super().__init__(point, scattering)
        reciprocal = scattering.mesh.reciprocal.T
        self._turns = (
            reciprocal @ scattering.mesh.rotations.reshape(-1, 3, 3) @ np.linalg.inv(reciprocal)
        )

    def _is_symmetry(self, turn: Array) -> bool:
        return bool((np.abs(self._turns - turn).max(axis=(1, 2)) < 1e-4).any())

    def _tensors(self) -> list[Array]:
        any_tensor = np.array([[1, 0.3, 0.1], [0.3, 2, 0.7], [0.1, 0.7, 4]])
        return [np.mean(self._turns @ any_tensor @ self._turns.swapaxes(1, 2), axis=0)]

    def _sampler_kind(self) -> "type[MeshSampler]":
        from ssmc.engines.mesh.sampler import MeshSampler

        return MeshSampler

    def depths_and_chances(self, flights: Flights) -> tuple[Array, Array]:
        return paths.depths_and_chances(self._point, flights)

    def mesh_error(self, histogram: Array) -> float | None:
        return error.mesh_error(self._point, histogram.sum(axis=0))
