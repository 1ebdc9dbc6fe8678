"""A kernel with its tables, behind `ssmc.engines.interface.Sampler`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.collisions.layout import CollisionTables
from ssmc.engines.collisions.model import Model
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.collisions.runaway import barrier_energy
from ssmc.engines.interface import Flights, Schedule, States, Tallies
from ssmc.engines.trajectories.run import Kernel, start_of
from ssmc.engines.vectors.kinds import Table, Words
from ssmc.physics.constants import Array
from ssmc.physics.point import Point

T = TypeVar("T")


class KernelSampler(ABC, Generic[T]):
    step_time: float
    has_response: bool
    response_heeds_start = False  # with elastic collisions alone, it holds for any distribution

    def __init__(self, point: Point, model: Model[T], collisions: CollisionTables) -> None:
        self._point, self.model = point, model
        self.push, self.resolution = model.geometry.push, model.rates.grid.bits
        self.misfit, self.is_inexact = model.misfit, len(collisions.audit) > 0

    @classmethod
    @abstractmethod
    def of(cls, point: Point, rates: Rates, policy: str, gamma: float | None, cheap: bool) -> Self:
        """A `cheap` one samples what a constant Γ lets through, but under local bounds."""

    @abstractmethod
    def kernel(self, reverse: bool = False) -> Kernel: ...

    @abstractmethod
    def equilibrium_states(self, uniform: Array) -> States:
        """From four uniform numbers for each."""

    @abstractmethod
    def wavevectors(self, states: Words) -> NDArray[np.float32]: ...

    def blocked(self, occupancy: Table, of_excess: bool) -> Self:
        """For degenerate carriers, whose rates hold all of the blocking but that of some laws."""
        return self

    def _kernel(self, simulate: Callable[..., int], tables: Any, rows: int) -> Kernel:
        scattering = self.model.scattering
        counts = len(scattering.valley_band), len(scattering.bands)
        return Kernel(simulate, tables, rows, self.model.tick, scattering.names, *counts)

    def barrier_energy(self) -> float:
        return barrier_energy(self.model, self._point.field)

    def _visited_bands(self, valley: NDArray[np.intp], events: np.ndarray) -> set[int]:
        """A stay can be too short for a window's end to show it, but not for the counts."""
        scattering = self.model.scattering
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
        model, first = self.model, self.equilibrium_states if states is None else states
        start = start_of(stream, trajectories, first)
        out = self.kernel(reverse).tallies(start, schedule, at_rest=not self._point.field)
        return out._replace(
            bottoms=model.scattering.bottoms[model.scattering.valley_band],
            peak_rate=model.peak_rate(out.peak_energy, self._visited_bands(out.valley, out.events)),
        )

    def record(
        self, stream: str, trajectories: int, flights: int, schedule: Schedule, keep_self: bool
    ) -> Flights:
        start = start_of(stream, range(trajectories), self.equilibrium_states)
        return self.kernel().flights(start, schedule, flights, keep_self, self.wavevectors)
