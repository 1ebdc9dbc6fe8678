"""The kernel behind `ssmc.engines.interface.Sampler`."""

from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.collisions.model import Model
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.collisions.sampler import KernelSampler
from ssmc.engines.interface import Schedule, States, Tallies
from ssmc.engines.trajectories.run import Kernel
from ssmc.engines.valleys.kernel.lanes import ROW
from ssmc.engines.valleys.kernel.layout import Tables, Valley
from ssmc.engines.valleys.kernel.loop import simulate
from ssmc.engines.valleys.tables.build import model_of
from ssmc.engines.vectors.kinds import Table, Words, aligned
from ssmc.physics.constants import Array
from ssmc.physics.point import Point


class ValleySampler(KernelSampler[Tables]):
    response_heeds_start = True

    def __init__(self, point: Point, model: Model[Tables]) -> None:
        super().__init__(point, model, model.tables.collisions)
        # Strong fields end a step before a thermal carrier would scatter.
        self.step_time = float(model.tick / max(self.push, 4 * model.geometry.cyclotron.max(), 1))
        self.has_response = len(model.tables.response) > 0

    @classmethod
    def of(cls, point: Point, rates: Rates, policy: str, gamma: float | None, cheap: bool) -> Self:
        return cls(point, model_of(rates, point, policy, gamma, cheap))

    def blocked(self, occupancy: Table, of_excess: bool) -> Self:
        tables = self.model.tables._replace(occupancy=occupancy, of_excess=of_excess)
        return type(self)(self._point, replace(self.model, tables=tables))

    def kernel(self, reverse: bool = False) -> Kernel:
        tables = self.model.tables
        if reverse:  # in the same frame, so that the two results can be subtracted
            tables = tables._replace(valleys=aligned(tables.valleys.shape))
            tables.valleys[:] = self.model.tables.valleys
            tables.valleys[Valley._fields.index("axis0") :] *= -1
        return self._kernel(simulate, tables, len(ROW))

    def equilibrium_states(self, uniform: Array) -> States:
        quantile, orientation, turn, azimuth = uniform
        scattering = self.model.scattering
        band, energy = scattering.equilibrium.sample(quantile)
        energy = np.maximum(energy, 1e-18)
        valley = np.searchsorted(scattering.valley_band, band)
        valley += (orientation * np.bincount(scattering.valley_band)[band]).astype(np.intp)
        alpha = np.array([shape.nonparabolicity for shape in scattering.bands])[band]
        across, angle = 2 * np.sqrt(turn - turn**2), 2 * np.pi * azimuth
        direction = np.stack([1 - 2 * turn, across * np.cos(angle), across * np.sin(angle)], axis=1)
        momentum = (direction * np.sqrt(energy * (1 + alpha * energy))[:, None]).astype(np.float32)
        size = np.sqrt((momentum**2).astype(float).sum(axis=1))
        states = (
            np.column_stack([energy, valley, momentum, size]).astype(np.float32).view(np.uint32)
        )
        states[:, 1] = valley
        return states

    def wavevectors(self, states: Words) -> NDArray[np.float32]:
        momentum = states[:, 1:4].view(np.float32).copy()
        for valley in range(len(self.model.scattering.valley_band)):
            here = states[:, 0] == valley
            momentum[here] = self.model.geometry.wavevectors(valley, momentum[here])
        return momentum

    def run(
        self,
        stream: str,
        trajectories: range,
        schedule: Schedule,
        reverse: bool = False,
        states: States | None = None,
    ) -> Tallies:
        out = super().run(stream, trajectories, schedule, reverse, states)
        shapes = Valley(*self.model.tables.valleys)
        inertia = 1 + 2.0 * shapes.alpha.astype(float)[out.valley] * out.energy
        return out._replace(velocity=shapes.a00[out.valley] * out.velocity / inertia)  # from p0
