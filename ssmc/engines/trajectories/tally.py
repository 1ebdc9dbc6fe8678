"""Tallies that any kernel takes: the changes in h, counts, distributions and records."""

import numpy as np

from ssmc.engines.interface import HISTOGRAM_BINS, HISTOGRAM_BITS, HISTOGRAM_OFFSET
from ssmc.engines.trajectories.lanes import ROW, Lanes, copy_state
from ssmc.engines.trajectories.layout import (
    FIRST_MECHANISM,
    RECORDS,
    SELF_SCATTERING,
    Record,
    Tallies,
)
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import MANTISSA, Floats, Ints, Table, Words
from ssmc.engines.vectors.lookup import scatter_add
from ssmc.engines.vectors.simd import WIDTH, bits_of, maximum, minimum

HISTOGRAM_ORIGIN = int(np.float32(HISTOGRAM_OFFSET).view(np.uint32))


@inlined
def begin_flight(b: Lanes, h: tuple[Floats, Floats, Floats]) -> None:
    """With this h, and so with the jump that the last collision gave it."""
    jump0, jump1, jump2 = h[0] - b.h0, h[1] - b.h1, h[2] - b.h2
    b.jumps0 += jump0 * jump0
    b.jumps1 += jump1 * jump1
    b.jumps2 += jump2 * jump2
    b.h0, b.h1, b.h2 = h
    b.peak_energy = maximum(b.peak_energy, b.energy)


@inlined
def end_flight(b: Lanes, h: tuple[Floats, Floats, Floats]) -> None:
    b.drift0 += h[0] - b.h0
    b.drift1 += h[1] - b.h1
    b.drift2 += h[2] - b.h2
    b.h0, b.h1, b.h2 = h


@inlined
def count(b: Lanes, out: Tallies) -> None:
    scatter_add(out.counts, b.entry, 1)


@inlined
def add_to_distributions(b: Lanes, band: Ints | int, out: Tallies) -> None:
    """States at candidates, with weight 1/Γ, are a fair sample over time."""
    position = bits_of(b.energy + HISTOGRAM_OFFSET) - HISTOGRAM_ORIGIN
    within = minimum(position >> (MANTISSA - HISTOGRAM_BITS), HISTOGRAM_BINS - 1)
    within += band * HISTOGRAM_BINS
    weight = 1.0 / b.gamma
    scatter_add(out.histogram, b.slot * out.histogram.shape[1] + within, weight)
    scatter_add(out.occupancy, b.slot * out.occupancy.shape[1] + b.valley, weight)


@inlined
def record_arrivals(lanes: Table, words: Words, i: int, out: Tallies) -> None:
    for lane in range(WIDTH):
        trajectory = words[i, ROW.slot, lane]
        if trajectory < len(out.records):
            row = out.records[trajectory, out.progress[trajectory, RECORDS] + 1]
            row[Record.TIME.value] += lanes[i, ROW.time, lane]
            row[Record.ENERGY.value] = lanes[i, ROW.energy, lane]
            copy_state(lanes, i, lane, row, Record.BEFORE.value)


@inlined
def record_departures(lanes: Table, words: Words, i: int, out: Tallies) -> None:
    for lane in range(WIDTH):
        trajectory, counter = words[i, ROW.slot, lane], words[i, ROW.counter, lane]
        if trajectory >= len(out.records):
            continue
        row = out.records[trajectory, out.progress[trajectory, RECORDS] + 1]
        if counter == SELF_SCATTERING and not out.record_self:
            row[Record.SELF_SCATTERINGS.value] += 1
        elif counter == SELF_SCATTERING or counter >= FIRST_MECHANISM:
            row[Record.COUNTER.value] = counter
            copy_state(lanes, i, lane, row, Record.AFTER.value)
            out.progress[trajectory, RECORDS] += 1
            if out.progress[trajectory, RECORDS] + 1 == out.records.shape[1]:
                lanes[i, ROW.time_left, lane] = 0
