"""The kernel behind `ssmc.engines.interface.Sampler`."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.interface import Flights, Schedule, States, Tallies
from ssmc.engines.trajectories.run import Kernel, start_of
from ssmc.engines.valleys.kernel.lanes import ROW
from ssmc.engines.valleys.kernel.layout import Valley
from ssmc.engines.valleys.kernel.loop import simulate
from ssmc.engines.valleys.tables.build import Model
from ssmc.engines.valleys.tables.runaway import barrier_energy
from ssmc.engines.vectors.kinds import Words
from ssmc.physics.constants import Array
from ssmc.physics.point import Point


def kernel_of(model: Model) -> Kernel:
    scattering = model.scattering
    counts = len(scattering.valley_band), len(scattering.bands)
    return Kernel(simulate, model.tables, len(ROW), model.tick, scattering.names, *counts)


def equilibrium_states(model: Model, uniform: Array) -> States:
    quantile, orientation, turn, azimuth = uniform
    scattering = model.scattering
    band, energy = scattering.equilibrium.sample(quantile)
    energy = np.maximum(energy, 1e-18)
    valley = np.searchsorted(scattering.valley_band, band)
    valley += (orientation * np.bincount(scattering.valley_band)[band]).astype(np.intp)
    alpha = np.array([shape.nonparabolicity for shape in scattering.bands])[band]
    across, angle = 2 * np.sqrt(turn - turn**2), 2 * np.pi * azimuth
    direction = np.stack([1 - 2 * turn, across * np.cos(angle), across * np.sin(angle)], axis=1)
    momentum = (direction * np.sqrt(energy * (1 + alpha * energy))[:, None]).astype(np.float32)
    size = np.sqrt((momentum**2).astype(float).sum(axis=1))
    states = np.column_stack([energy, valley, momentum, size]).astype(np.float32).view(np.uint32)
    states[:, 1] = valley
    return states


class ValleySampler:
    def __init__(self, point: Point, model: Model) -> None:
        self._point, self._model = point, model
        # Strong fields end a step before a thermal carrier would scatter.
        self.step_time = float(model.tick / max(model.push, 4 * model.geometry.cyclotron.max(), 1))
        self.push, self.resolution, self.misfit = model.push, model.bits, model.misfit
        self.has_response = len(model.tables.response) > 0
        self.is_inexact = len(model.tables.audit) > 0

    def barrier_energy(self) -> float:
        return barrier_energy(self._model, self._point.field)

    def _visited_bands(self, valley: NDArray[np.intp], events: np.ndarray) -> set[int]:
        """A stay can be too short for a window's end to show it, but not for the counts."""
        scattering = self._model.scattering
        visited = set(scattering.valley_band[np.flatnonzero(np.bincount(valley.ravel()))])
        first = np.searchsorted(scattering.valley_band, range(len(scattering.bands)))
        for band, channels in enumerate(scattering.channels):
            entered = (c for index, c in channels.items() if events[:, index].any())
            for channel in (c for c in entered if c.to or c.thermalises):
                finals = scattering.final_valleys(first[band], channel)
                visited |= {scattering.valley_band[final] for final, _ in finals}
        return visited

    def run(
        self,
        stream: str,
        trajectories: range,
        schedule: Schedule,
        reverse: bool = False,
        states: States | None = None,
    ) -> Tallies:
        model = self._model.with_reversed_magnetic_field() if reverse else self._model
        first = partial(equilibrium_states, model) if states is None else states
        start = start_of(stream, trajectories, first)
        out = kernel_of(model).tallies(start, schedule, model.tables.at_rest)
        shapes = Valley(*model.tables.valleys)
        inertia = 1 + 2.0 * shapes.alpha.astype(float)[out.valley] * out.energy
        bands = self._visited_bands(out.valley, out.events)
        return out._replace(
            velocity=shapes.a00[out.valley] * out.velocity / inertia,  # the kernel leaves p0
            bottoms=model.scattering.bottoms[model.scattering.valley_band],
            peak_rate=model.peak_rate(out.peak_energy, bands),
        )

    def _wavevectors(self, states: Words) -> NDArray[np.float32]:
        momentum = states[:, 1:4].view(np.float32).copy()
        for valley in range(len(self._model.scattering.valley_band)):
            here = states[:, 0] == valley
            momentum[here] = self._model.geometry.wavevectors(valley, momentum[here])
        return momentum

    def record(
        self, stream: str, trajectories: int, flights: int, schedule: Schedule, keep_self: bool
    ) -> Flights:
        model = self._model
        start = start_of(stream, range(trajectories), partial(equilibrium_states, model))
        return kernel_of(model).flights(start, schedule, flights, keep_self, self._wavevectors)
