"""Tallies beyond the sums along a flight: counts, distributions, linear response, records."""

import numpy as np

from ssmc.engines.interface import HISTOGRAM_BINS, HISTOGRAM_BITS, HISTOGRAM_OFFSET
from ssmc.engines.valleys.kernel.flight import Vector, to_lab
from ssmc.engines.valleys.kernel.lanes import ROW, Block, valley_of
from ssmc.engines.valleys.kernel.layout import (
    FIRST_MECHANISM,
    SELF_SCATTERING,
    Record,
    Tables,
    Tallies,
    Valley,
)
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import MANTISSA, Floats, Table, Words
from ssmc.engines.vectors.lookup import gather_four, scatter_add
from ssmc.engines.vectors.simd import WIDTH, bits_of, minimum

HISTOGRAM_ORIGIN = int(np.float32(HISTOGRAM_OFFSET).view(np.uint32))
WINDOW, SLICES_DONE, RECORDS = range(3)  # the columns of `Tallies.progress`


@inlined
def count(b: Block, out: Tallies) -> None:
    scatter_add(out.counts, b.entry, 1)


@inlined
def add_to_distributions(b: Block, t: Tables, out: Tallies) -> None:
    """States at candidates, with weight 1/Γ, are a fair sample over time."""
    position = bits_of(b.energy + HISTOGRAM_OFFSET) - HISTOGRAM_ORIGIN
    within = minimum(position >> (MANTISSA - HISTOGRAM_BITS), HISTOGRAM_BINS - 1)
    within += bits_of(valley_of(t.valleys, b.valley).band) * HISTOGRAM_BINS
    weight = 1.0 / b.gamma
    scatter_add(out.histogram, b.slot * out.histogram.shape[1] + within, weight)
    scatter_add(out.occupancy, b.slot * out.occupancy.shape[1] + b.valley, weight)


@inlined
def _relaxed(v: Valley[Floats], factors: Vector, q0: Floats, q1: Floats, q2: Floats) -> Vector:
    """Scale q's parts along the magnetic axis and across it, and add a part along q × axis."""
    parallel, perpendicular, hall = factors
    along = (parallel - perpendicular) * (q0 * v.axis0 + q1 * v.axis1 + q2 * v.axis2)
    return (
        along * v.axis0 + perpendicular * q0 + hall * (q1 * v.axis2 - q2 * v.axis1),
        along * v.axis1 + perpendicular * q1 + hall * (q2 * v.axis0 - q0 * v.axis2),
        along * v.axis2 + perpendicular * q2 + hall * (q0 * v.axis1 - q1 * v.axis0),
    )


@inlined
def add_response(b: Block, t: Tables) -> None:
    """The derivative of h = A φ(p²) p along the force. Its mean is the drift per unit field."""
    v = valley_of(t.valleys, b.valley)
    index = (b.valley * t.nodes + b.node - bits_of(v.first_node)) * 8
    parallel, perpendicular, hall, at_node = gather_four(t.response, index)
    d_parallel, d_perpendicular, d_hall, _ = gather_four(t.response, index + 4)
    past = minimum(b.energy * (1.0 + v.alpha * b.energy), t.grid_top) - at_node
    values = (
        parallel + past * d_parallel,
        perpendicular + past * d_perpendicular,
        hall + past * d_hall,
    )
    push = 0.5 * v.a00 / b.gamma
    growth = 2.0 * b.p0 * push
    turned = _relaxed(v, values, push, push * 0.0, push * 0.0)
    slopes = (d_parallel, d_perpendicular, d_hall)
    heated = _relaxed(v, slopes, growth * b.p0, growth * b.p1, growth * b.p2)
    r0, r1, r2 = to_lab(v, turned[0] + heated[0], turned[1] + heated[1], turned[2] + heated[2])
    b.response0 += r0
    b.response1 += r1
    b.response2 += r2


@inlined
def add_response_at_rest(b: Block, t: Tables) -> None:
    """The same for a force along each axis. Rounding would lose the odd part beside the even."""
    v = valley_of(t.valleys, b.valley)
    index = (b.valley * t.nodes + b.node - bits_of(v.first_node)) * 8
    parallel, perpendicular, hall, _ = gather_four(t.response, index)
    half = 0.5 * b.time  # the energy has not changed during the flight
    zero, across = half * 0.0, perpendicular * half
    along, u = (parallel - perpendicular) * half, to_lab(v, v.axis0, v.axis1, v.axis2)
    b.response0 += along * u[0] * u[0] + across * v.a00 * v.a00
    b.response1 += along * u[1] * u[0] + across * v.a10 * v.a00
    b.response2 += along * u[2] * u[0] + across * v.a20 * v.a00
    b.response3 += along * u[1] * u[1] + across * (v.a10 * v.a10 + v.a11 * v.a11)
    b.response4 += along * u[2] * u[1] + across * (v.a20 * v.a10 + v.a21 * v.a11)
    b.response5 += along * u[2] * u[2] + across * (v.a20 * v.a20 + v.a21 * v.a21 + v.a22 * v.a22)
    turned = _relaxed(v, (zero, zero, hall * half), v.a00, zero, zero)
    _, odd10, odd20 = to_lab(v, turned[0], turned[1], turned[2])
    turned = _relaxed(v, (zero, zero, hall * half), v.a10, v.a11, zero)
    b.response6 += odd10
    b.response7 += odd20
    b.response8 += to_lab(v, turned[0], turned[1], turned[2])[2]


@inlined
def add_balance(b: Block, t: Tables) -> None:
    """The expected change of two functions, each a cubic in p0; and Σ 1/Γ less the time."""
    index = (b.valley * t.nodes + b.node - bits_of(valley_of(t.valleys, b.valley).first_node)) * 8
    weight, p0 = 1.0 / b.gamma, b.p0
    c0, c1, c2, c3 = gather_four(t.balance, index)
    b.balance0 += weight * (c0 + p0 * (c1 + p0 * (c2 + p0 * c3)))
    c0, c1, c2, c3 = gather_four(t.balance, index + 4)
    b.balance1 += weight * (c0 + p0 * (c1 + p0 * (c2 + p0 * c3)))
    b.balance2 += weight - b.time


@inlined
def record_state(lanes: Table, words: Words, i: int, lane: int, row: Table, valley: int) -> None:
    """The valley goes in the column `valley`, and the momentum in the next three."""
    row[valley] = words[i, ROW.valley, lane]
    for axis in range(3):
        row[valley + 1 + axis] = lanes[i, ROW.p0 + axis, lane]


@inlined
def record_arrivals(lanes: Table, words: Words, i: int, out: Tallies) -> None:
    for lane in range(WIDTH):
        trajectory = words[i, ROW.slot, lane]
        if trajectory < len(out.records):
            row = out.records[trajectory, out.progress[trajectory, RECORDS] + 1]
            row[Record.TIME.value] += lanes[i, ROW.time, lane]
            row[Record.ENERGY.value] = lanes[i, ROW.energy, lane]
            record_state(lanes, words, i, lane, row, Record.VALLEY.value)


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
            record_state(lanes, words, i, lane, row, Record.FINAL_VALLEY.value)
            out.progress[trajectory, RECORDS] += 1
            if out.progress[trajectory, RECORDS] + 1 == out.records.shape[1]:
                lanes[i, ROW.time_left, lane] = 0
