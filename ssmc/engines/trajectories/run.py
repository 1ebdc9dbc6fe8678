"""Seed trajectories, run them through a kernel, and name what they leave, in SI units."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssmc.engines import interface
from ssmc.engines.interface import HISTOGRAM_BINS, Flights, States
from ssmc.engines.trajectories.layout import (
    FIRST_MECHANISM,
    LANES,
    RECORD_LENGTH,
    RECORDS,
    SAMPLING_STRIDE,
    SELF_SCATTERING,
    SPEED,
    STATE,
    TALLIES,
    Record,
    Schedule,
    Start,
    Tallies,
    Tally,
)
from ssmc.engines.vectors.jit import cpu_kind
from ssmc.engines.vectors.kinds import Words, aligned
from ssmc.engines.vectors.simd import WIDTH
from ssmc.physics.constants import Array

SLICE_STEPS = 4096  # float32 sums of so many terms are good to 1e-5, and unbiased

# From the even and the odd lower triangle to the whole tensor.
EVEN, ODD = [0, 1, 2, 1, 3, 4, 2, 4, 5], [6, 6, 7, 6, 6, 8, 7, 8, 6]
SIGNS = np.array([0, 1, 1, -1, 0, 1, -1, -1, 0])


def start_of(stream: str, trajectories: range, states: States | Callable[[Array], States]) -> Start:
    """From given states, or from a function of four uniform numbers for each trajectory.

    Those numbers and a trajectory's generator depend on `stream` and on its index alone.
    """
    entropy = int.from_bytes(hashlib.sha256(stream.encode()).digest())
    groups = range(trajectories.start // LANES, (trajectories.stop - 1) // LANES + 1)
    seeds = [np.random.SeedSequence(entropy, spawn_key=(group,), pool_size=8) for group in groups]
    words = np.concatenate([np.random.PCG64(seed).random_raw((LANES, 7)) for seed in seeds])
    words = words[trajectories.start % LANES :][: len(trajectories)]
    uniform = ((words[:, 2:] >> 11) * 2.0**-53).T
    return Start(
        np.ascontiguousarray(words[:, :2]).view(np.uint32),
        np.array(states(uniform[:4]) if callable(states) else states, np.uint32, order="C"),
        int(uniform[4, 0] * SAMPLING_STRIDE),
    )


@dataclass(frozen=True)
class Kernel:
    """A compiled loop with its tables."""

    simulate: Callable[..., int]
    tables: Any
    rows: int  # of a block
    tick: float  # s
    mechanisms: tuple[str, ...]
    valleys: int
    bands: int

    def run(
        self,
        start: Start,
        windows: interface.Schedule,
        records: int | None = None,
        record_self: bool = False,
    ) -> tuple[Tallies, int]:
        """The tallies, with a further window in front for the initial state, and the steps."""
        lengths = np.concatenate([[0.0], windows.discarded, windows.kept])
        slices = np.maximum(np.ceil(lengths * windows.step_rate / SLICE_STEPS), 1).astype(np.int64)
        schedule = Schedule(lengths / slices / self.tick, slices, 1 + len(windows.discarded))
        count, entries = len(start.states), 0 if records is None else records + 1
        out = Tallies(
            windows=np.zeros((count, len(lengths), TALLIES)),
            counts=np.zeros((count + 1, FIRST_MECHANISM + len(self.mechanisms)), np.int64),
            occupancy=np.zeros((count + 1, self.valleys)),
            histogram=np.zeros((count + 1, self.bands * HISTOGRAM_BINS)),
            progress=np.zeros((count, 3), np.int64),
            records=np.zeros((count, entries, RECORD_LENGTH), np.float32),
            record_self=record_self,
            states=np.zeros_like(start.states),
        )
        lanes = aligned((LANES // WIDTH, self.rows, WIDTH))
        steps = self.simulate(lanes, lanes.view(np.uint32), self.tables, schedule, start, out)
        kept = {name: getattr(out, name)[:-1] for name in ("counts", "occupancy", "histogram")}
        return out._replace(**kept), steps

    def tallies(
        self, start: Start, schedule: interface.Schedule, at_rest: bool
    ) -> interface.Tallies:
        """All but `peak_rate`, which the engine knows."""
        out, steps = self.run(start, schedule)
        windows, length = out.windows, SPEED * self.tick
        units = np.ones(windows.shape[-1])
        units[Tally.DISPLACEMENT : Tally.JUMPS] = units[Tally.H : Tally.ENERGY] = length
        units[Tally.JUMPS : Tally.BALANCE] = length**2
        units[Tally.BALANCE : Tally.OVERFLOWS] = units[Tally.BEYOND] = self.tick
        units[Tally.VELOCITY] = SPEED
        windows *= units

        def vector(first: Tally) -> Array:
            return windows[..., first : first + 3]

        response = vector(Tally.RESPONSE)
        if at_rest:
            parts = windows[..., Tally.RESPONSE : Tally.BALANCE]
            response = parts[..., EVEN] + SIGNS * parts[..., ODD]
        return interface.Tallies(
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
            ionisations=windows[..., Tally.IONISATIONS],
            h=vector(Tally.H),
            energy=windows[..., Tally.ENERGY],
            velocity=windows[..., Tally.VELOCITY],
            valley=windows[..., Tally.VALLEY].astype(np.intp),
            self_scatterings=out.counts[:, SELF_SCATTERING],
            events=out.counts[:, FIRST_MECHANISM:],
            occupancy=out.occupancy,
            histogram=out.histogram.reshape(len(windows), -1, HISTOGRAM_BINS),
            states=out.states,
            peak_energy=float(windows[:, -1, Tally.PEAK_ENERGY].max()),
            peak_rate=np.nan,
            steps=steps,
            kept_steps=out.counts.sum(),
            cpu_kind=cpu_kind(),
        )

    def flights(
        self,
        start: Start,
        schedule: interface.Schedule,
        flights: int,
        keep_self: bool,
        wavevectors: Callable[[Words], NDArray[np.float32]],
    ) -> Flights:
        """`wavevectors` takes the words of states, without their energies."""
        out, _ = self.run(start, schedule, flights, keep_self)
        trajectory, index = np.nonzero(np.arange(flights) < out.progress[:, RECORDS, None])
        rows = out.records[trajectory, index + 1]
        words = rows.view(np.uint32)
        first = out.records.view(np.uint32)[trajectory, index, Record.AFTER :]
        return Flights(
            self.mechanisms,
            trajectory.astype(np.int32),
            np.maximum(rows[:, Record.COUNTER] - FIRST_MECHANISM, -1).astype(np.int16),
            words[:, Record.BEFORE].astype(np.int16),
            rows[:, Record.TIME].astype(float) * self.tick,
            rows[:, Record.SELF_SCATTERINGS].astype(np.int32),
            rows[:, Record.ENERGY].astype(float),
            wavevectors(first),
            wavevectors(words[:, Record.BEFORE :][:, :STATE]),
            wavevectors(words[:, Record.AFTER :]),
        )
