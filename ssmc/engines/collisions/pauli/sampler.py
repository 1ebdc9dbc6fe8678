"""Degenerate carriers behind `ssmc.engines.interface.Sampler`."""

from functools import cache, cached_property, lru_cache, partial
from typing import Any

import numpy as np

from ssmc.engines.collisions.pauli.feedback import Feedback
from ssmc.engines.collisions.pauli.filling import Occupancy
from ssmc.engines.collisions.pauli.rates import BlockedRates
from ssmc.engines.collisions.pauli.split import SplitScattering
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.collisions.sampler import KernelSampler
from ssmc.engines.interface import Filling, Flights, Schedule, States, Tallies
from ssmc.engines.trajectories.layout import SAMPLING_STRIDE
from ssmc.physics.constants import Array
from ssmc.physics.point import Point
from ssmc.physics.valleys import heats_unevenly

Kind = type[KernelSampler[Any]]


class DegenerateSampler:
    """Runs the carriers, and unless it is `cheap` a small excess of them too."""

    def __init__(
        self, kind: Kind, point: Point, whole: Rates, filling: Filling, cheap: bool
    ) -> None:
        self._point, self._cheap = point, cheap
        self._blocking = _blocking(kind, point, whole, filling)
        # In a field, most of a pilot's fillings are soon dropped, and need no controls.
        self._carriers = carriers = self._blocking.carriers(cheap and bool(point.field))
        self.step_time, self.push = carriers.step_time, carriers.push
        self.resolution, self.misfit = carriers.resolution, carriers.misfit
        self.has_response, self.is_inexact = carriers.has_response, carriers.is_inexact

    def barrier_energy(self) -> float:
        return self._carriers.barrier_energy()

    def record(
        self, stream: str, trajectories: int, flights: int, schedule: Schedule, keep_self: bool
    ) -> Flights:
        raise ValueError("flights cannot be recorded under Pauli blocking")

    def run(
        self,
        stream: str,
        trajectories: range,
        schedule: Schedule,
        reverse: bool = False,
        states: States | None = None,
    ) -> Tallies:
        blocking, scattering, field = self._blocking, self._blocking.scattering, self._point.field
        out = self._carriers.run(stream, trajectories, schedule, reverse, states)
        if not len(schedule.kept):  # there is nothing to correct
            return out
        events = np.einsum("nc,cm->nm", out.events[:, :-1], blocking.real_shares)
        fictitious = np.rint(out.events.sum(axis=1) - events.sum(axis=1)).astype(np.int64)
        out = out._replace(events=events, self_scatterings=out.self_scatterings + fictitious)
        if field and not scattering.is_elastic:
            duration = float(np.sum(schedule.kept))
            weight = duration / blocking.rates.whole.tick / SAMPLING_STRIDE
            out = blocking.feedback(reverse).corrected(out, duration, weight)
        first = np.flatnonzero(np.diff(scattering.origins, prepend=-1))
        out = out._replace(histogram=np.add.reduceat(out.histogram, first, axis=1))
        if self._cheap or reverse:
            return out
        excess = blocking.excess.run(f"{stream} excess", trajectories, schedule)
        out = out._replace(excess=excess, steps=out.steps + excess.steps)
        if field or (scattering.is_elastic and self._carriers.response_heeds_start):
            return out
        return out._replace(
            response=excess.response * scattering.equilibrium.free_share,
            balance=np.concatenate([out.balance, excess.balance], axis=-1),
        )


class _Blocking:
    """The tables for one filling, each built when it is first needed."""

    def __init__(self, kind: Kind, point: Point, whole: Rates, filling: Filling) -> None:
        self._kind, self._point = kind, point
        fields = [point.field_direction], [point.magnetic_field]
        split = bool(point.field) and heats_unevenly(whole.scattering, *fields)
        self.scattering = SplitScattering(whole.scattering, split)
        self.occupancy = Occupancy(self.scattering, filling)
        self.rates = BlockedRates(whole, self.scattering, self.occupancy)
        self.carriers = cache(partial(self._sampler, False))
        self.feedback = cache(partial(Feedback, point, self.rates, self.occupancy))

    def _sampler(self, of_excess: bool, cheap: bool) -> KernelSampler[Any]:
        rates = self.rates.of_excess if of_excess else self.rates.of_carriers
        filled = [self.occupancy(*pair) for pair in enumerate(self.rates.energies)]
        occupancy = np.append(filled, [0, 0]).astype(np.float32)  # look-ups read four values
        return self._kind.of(self._point, rates, "local", None, cheap).blocked(occupancy, of_excess)

    @cached_property
    def excess(self) -> KernelSampler[Any]:
        return self._sampler(True, bool(self._point.field))

    @cached_property
    def real_shares(self) -> Array:
        """Over (channel, mechanism): how many of the events that are counted really happen."""
        scattering, rates = self.scattering, self.rates
        real, counted = np.zeros((2, len(scattering.mechanisms)))
        for band, energy in enumerate(rates.energies):
            weights = self.occupancy.states_per_energy(energy)[band] * np.gradient(energy)
            weights *= self.occupancy(band, energy)
            channels = list(scattering.channels[band])[:-1]
            real[channels] += (rates.real[band] * weights).sum(axis=1)
            counted[channels] += (rates.moving[band] * weights).sum(axis=1)
        share = np.divide(real, counted, out=np.ones_like(real), where=counted > 0)
        mechanisms = np.eye(len(rates.whole.scattering.names))[scattering.mechanisms]
        return np.asarray(share[:, None] * mechanisms)


_blocking = lru_cache(maxsize=2)(_Blocking)
