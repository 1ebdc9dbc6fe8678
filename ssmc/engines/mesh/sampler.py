"""The kernel behind `ssmc.engines.interface.Sampler`."""

from typing import Self

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.collisions.model import Model
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.collisions.sampler import KernelSampler
from ssmc.engines.interface import States
from ssmc.engines.mesh.kernel.lanes import ROW
from ssmc.engines.mesh.kernel.layout import BOUND_BITS, Tables
from ssmc.engines.mesh.kernel.loop import simulate_mesh
from ssmc.engines.mesh.mesh import STATE_BITS, SURFACES
from ssmc.engines.mesh.scattering import scattering_at
from ssmc.engines.mesh.tables.build import model_of
from ssmc.engines.trajectories.run import Kernel
from ssmc.engines.vectors.kinds import Words
from ssmc.physics.constants import Array
from ssmc.physics.equilibrium import starting_energy
from ssmc.physics.point import Point


class MeshSampler(KernelSampler[Tables]):
    def __init__(self, point: Point, model: Model[Tables]) -> None:
        super().__init__(point, model, model.tables.collisions)
        self.has_response = bool(model.tables.coldness)
        self._mesh, grid = scattering_at(point).mesh, model.rates.grid
        node, _ = grid.locate(np.array(starting_energy(point.temperature)))
        horizon = model.tables.bounds[4 * (node >> (grid.bits - BOUND_BITS)) + 2]
        self.step_time = float(model.tick * min(horizon, 1))

    @classmethod
    def of(cls, point: Point, rates: Rates, policy: str, gamma: float | None, cheap: bool) -> Self:
        return cls(point, model_of(rates, point, policy, gamma, cheap))

    def kernel(self, reverse: bool = False) -> Kernel:
        tables = self.model.tables
        return self._kernel(
            simulate_mesh, tables._replace(turn=-tables.turn) if reverse else tables, len(ROW)
        )

    def equilibrium_states(self, uniform: Array) -> States:
        quantile, orientation, pick, rounding = uniform
        mesh, scattering = self._mesh, self.model.scattering
        band, energy = scattering.equilibrium.sample(quantile)
        valleys, choices = mesh.rotations.shape[:2]
        valley, choice = np.divmod((orientation * valleys * choices).astype(np.intp), choices)
        valley = band if len(scattering.bands) > 1 else valley
        below, fraction = SURFACES.locate(energy)
        surface = np.minimum(below + (rounding < fraction), len(mesh.states) - 1)
        state = mesh.states[surface, (pick * (1 << STATE_BITS)).astype(np.intp)]
        k = np.einsum("nij,nj->ni", mesh.rotations[valley, choice], state[:, :3])
        bits = np.maximum(energy, 1e-18).astype(np.float32).view(np.uint32)
        return np.column_stack([bits, valley, k, state[:, 3]]).astype(np.uint32)

    def wavevectors(self, states: Words) -> NDArray[np.float32]:
        return self._mesh.wavevectors(np.ascontiguousarray(states[:, 1:4])).astype(np.float32)
