"""The kernel behind `ssmc.engines.interface.Sampler`: from its rows and units to names and SI."""

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.interface import HISTOGRAM_BINS, Flights, Schedule, Tallies
from ssmc.engines.valleys.kernel.layout import FIRST_MECHANISM, SELF_SCATTERING, Record, Tally
from ssmc.engines.valleys.kernel.tally import RECORDS
from ssmc.engines.valleys.tables.build import Model
from ssmc.engines.valleys.tables.geometry import SPEED
from ssmc.engines.valleys.tables.runaway import barrier_energy
from ssmc.engines.valleys.trajectories import initial_states, run_trajectories
from ssmc.engines.vectors.jit import cpu_kind
from ssmc.physics.constants import Array
from ssmc.physics.point import Point

# From the even and the odd lower triangle to the whole tensor.
EVEN, ODD = [0, 1, 2, 1, 3, 4, 2, 4, 5], [6, 6, 7, 6, 6, 8, 7, 8, 6]
SIGNS = np.array([0, 1, 1, -1, 0, 1, -1, -1, 0])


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

    def _visited_bands(self, valley: NDArray[np.intp], events: NDArray[np.int64]) -> set[int]:
        """A stay can be too short for a window's end to show it, but not for the counts."""
        scattering = self._model.scattering
        visited = set(scattering.valley_band[np.flatnonzero(np.bincount(valley.ravel()))])
        for band, channels in enumerate(scattering.channels):
            entered = (c for index, c in channels.items() if c.to and events[:, index].any())
            visited |= {scattering.final_band(band, channel) for channel in entered}
        return visited

    def run(
        self, stream: str, trajectories: range, schedule: Schedule, reverse: bool = False
    ) -> Tallies:
        model = self._model.with_reversed_magnetic_field() if reverse else self._model
        out, steps = run_trajectories(model, initial_states(model, stream, trajectories), *schedule)
        windows, length = out.windows, SPEED * model.tick
        units = np.ones(windows.shape[-1])
        units[Tally.DISPLACEMENT : Tally.JUMPS] = units[Tally.H : Tally.ENERGY] = length
        units[Tally.JUMPS : Tally.BALANCE] = length**2
        units[Tally.BALANCE : Tally.OVERFLOWS] = units[Tally.BEYOND] = model.tick
        units[Tally.VELOCITY] = SPEED
        windows *= units

        def vector(first: Tally) -> Array:
            return windows[..., first : first + 3]

        response = vector(Tally.RESPONSE)
        if model.tables.at_rest:
            parts = windows[..., Tally.RESPONSE : Tally.BALANCE]
            response = parts[..., EVEN] + SIGNS * parts[..., ODD]
        valley, events = windows[..., Tally.VALLEY].astype(np.intp), out.counts[:, FIRST_MECHANISM:]
        peak = float(windows[:, -1, Tally.PEAK_ENERGY].max())
        return Tallies(
            displacement=vector(Tally.DISPLACEMENT),
            drift=vector(Tally.DRIFT),
            jumps=vector(Tally.JUMPS),
            response=response,
            balance=windows[..., Tally.BALANCE : Tally.ENERGY_TIME],
            energy_time=windows[..., Tally.ENERGY_TIME],
            overflows=windows[..., Tally.OVERFLOWS],
            lost=windows[..., Tally.LOST],
            beyond=windows[..., Tally.BEYOND],
            below_threshold=windows[..., Tally.REFLECTED],
            h=vector(Tally.H),
            energy=windows[..., Tally.ENERGY],
            velocity=windows[..., Tally.VELOCITY],
            valley=valley,
            self_scatterings=out.counts[:, SELF_SCATTERING],
            events=events,
            occupancy=out.occupancy,
            histogram=out.histogram.reshape(len(windows), -1, HISTOGRAM_BINS),
            peak_energy=peak,
            peak_rate=model.peak_rate(peak, self._visited_bands(valley, events)),
            steps=steps,
            kept_steps=out.counts.sum(),
            cpu_kind=cpu_kind(),
        )

    def record(
        self, stream: str, trajectories: int, flights: int, schedule: Schedule, keep_self: bool
    ) -> Flights:
        model = self._model
        start = initial_states(model, stream, range(trajectories))
        out, _ = run_trajectories(model, start, *schedule, flights, keep_self)
        trajectory, index = np.nonzero(np.arange(flights) < out.progress[:, RECORDS, None])

        def column(name: Record, back: int = 0) -> NDArray[np.float32]:
            return np.asarray(out.records[trajectory, index + 1 - back, name])

        def wavevector(first: Record, valley: Record, back: int = 0) -> NDArray[np.float32]:
            momentum, valleys = (
                out.records[trajectory, index + 1 - back, first : first + 3],
                column(valley, back),
            )
            for v in range(len(model.scattering.valley_band)):
                momentum[valleys == v] = model.geometry.wavevectors(v, momentum[valleys == v])
            return np.asarray(momentum)

        return Flights(
            model.scattering.names,
            trajectory.astype(np.int32),
            np.maximum(column(Record.COUNTER) - FIRST_MECHANISM, -1).astype(np.int16),
            column(Record.VALLEY).astype(np.int16),
            column(Record.TIME).astype(float) * model.tick,
            column(Record.SELF_SCATTERINGS).astype(np.int32),
            column(Record.ENERGY).astype(float),
            wavevector(Record.AFTER, Record.FINAL_VALLEY, back=1),
            wavevector(Record.BEFORE, Record.VALLEY),
            wavevector(Record.AFTER, Record.FINAL_VALLEY),
        )
