"""Draw a free flight, and fly it."""

from ssmc.engines.collisions.kernel import grid_position
from ssmc.engines.trajectories.tally import begin_flight
from ssmc.engines.valleys.kernel.lanes import Block, valley_of
from ssmc.engines.valleys.kernel.layout import BOUND_BITS, HEADINGS, Tables, Valley
from ssmc.engines.vectors.functions import TINY, log, split, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import MANTISSA, Floats
from ssmc.engines.vectors.lookup import gather_four
from ssmc.engines.vectors.simd import bits_of, maximum, minimum, sqrt, truncate, where

Vector = tuple[Floats, Floats, Floats]


@inlined
def to_lab(v: Valley[Floats], q0: Floats, q1: Floats, q2: Floats) -> Vector:
    return v.a00 * q0, v.a10 * q0 + v.a11 * q1, v.a20 * q0 + v.a21 * q1 + v.a22 * q2


@inlined
def aim(b: Block, t: Tables) -> None:
    """Where the flight's bound and rates are in the tables, and how deep it goes."""
    position = grid_position(t.collisions, b.momentum * b.momentum)
    cosine = maximum(minimum(b.p0 / b.momentum, 0.999), -1.0)
    heading = truncate(cosine * (HEADINGS / 2) + HEADINGS / 2)
    cell = (position >> (MANTISSA - BOUND_BITS)) * HEADINGS + heading
    v = valley_of(t.valleys, b.valley)
    b.bound = bits_of(v.first_bound) + cell * 4
    cell, b.fraction = split(position, t.collisions.grid_shift)
    b.entry = (bits_of(v.first_node) + cell) * 2
    b.depth = log(uniform(b)) * -2.0


@inlined
def depart(b: Block, t: Tables) -> None:
    """h = v τ at the flight's start."""
    v = valley_of(t.valleys, b.valley)
    _, lower, _, upper = gather_four(t.collisions.rates, b.entry)
    scale = 1.0 / ((lower + b.fraction * (upper - lower)) * (1.0 + 2.0 * v.alpha * b.energy))
    begin_flight(b, to_lab(v, b.p0 * scale, b.p1 * scale, b.p2 * scale))


@inlined
def fly_straight(b: Block, t: Tables) -> None:
    """Displacement and mean energy, as docs/methods.md derives them. The inertia is 1 + 2αε."""
    v = valley_of(t.valleys, b.valley)
    push = v.force * b.time
    middle = b.p0 + 0.5 * push
    growth = 2.0 * middle * push  # of p²
    inertia = 1.0 + 2.0 * v.alpha * b.energy
    final_inertia = sqrt(maximum(inertia * inertia + 4.0 * v.alpha * growth, 1.0))
    per_inertia = 2.0 / (inertia + final_inertia)
    gain = growth * per_inertia
    z2_per_alpha = push * push * per_inertia * per_inertia
    z2 = v.alpha * z2_per_alpha
    atanh_tail = 1 / 3 + z2 * (1 / 5 + z2 * (1 / 7 + z2 * (1 / 9 + z2 * (1 / 11))))
    along = b.time * per_inertia
    across = along + along * z2 * atanh_tail
    least_inertia2 = 1.0 + 4.0 * v.alpha * (b.p1 * b.p1 + b.p2 * b.p2)
    curvature = v.alpha * gain * gain - push * push + least_inertia2 * z2_per_alpha * atanh_tail
    b.path0, b.path1, b.path2 = along * middle, across * b.p1, across * b.p2
    b.mean_energy = b.energy + 0.5 * gain + 0.25 * per_inertia * curvature
    b.energy = maximum(b.energy + gain, TINY)
    b.p0 += push


@inlined
def _motion(v: Valley[Floats], p0: Floats, p1: Floats, p2: Floats) -> tuple[Vector, Vector, Floats]:
    """dp/dt, p/(1 + 2αε), and ε."""
    square = p0 * p0 + p1 * p1 + p2 * p2
    inertia = sqrt(1.0 + 4.0 * v.alpha * square)
    inverse = 1.0 / inertia
    u0, u1, u2 = p0 * inverse, p1 * inverse, p2 * inverse
    force = (
        v.cyclotron * (u1 * v.axis2 - u2 * v.axis1) + v.force,
        v.cyclotron * (u2 * v.axis0 - u0 * v.axis2),
        v.cyclotron * (u0 * v.axis1 - u1 * v.axis0),
    )
    return force, (u0, u1, u2), 2.0 * square / (1.0 + inertia)


@inlined
def _advanced(q: Vector, rate: Vector, time: Floats) -> Vector:
    return q[0] + rate[0] * time, q[1] + rate[1] * time, q[2] + rate[2] * time


@inlined
def fly_curved(b: Block, t: Tables) -> None:
    """One Runge-Kutta step in a magnetic field; horizons keep the turn below 0.25 rad."""
    v = valley_of(t.valleys, b.valley)
    start = probe = end = (b.p0, b.p1, b.p2)
    mean_energy = b.time * 0.0
    path = (mean_energy, mean_energy, mean_energy)
    for weight, ahead in ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0)):
        force, velocity, energy = _motion(v, probe[0], probe[1], probe[2])
        end = _advanced(end, force, b.time * weight)
        path = _advanced(path, velocity, b.time * weight)
        mean_energy += energy * weight
        probe = _advanced(start, force, b.time * ahead)
    (b.path0, b.path1, b.path2), b.mean_energy = path, mean_energy
    # The energy comes from the electric field's work, so the integrator cannot drain it.
    b.energy = maximum(b.energy + 2.0 * v.force * path[0], TINY)
    square = maximum(end[0] * end[0] + end[1] * end[1] + end[2] * end[2], TINY)
    scale = sqrt(b.energy * (1.0 + v.alpha * b.energy) / square)
    b.p0, b.p1, b.p2 = end[0] * scale, end[1] * scale, end[2] * scale


@inlined
def land(b: Block, t: Tables) -> None:
    """Tally the flight, and find where its end is in the tables."""
    v = valley_of(t.valleys, b.valley)
    x0, x1, x2 = to_lab(v, b.path0, b.path1, b.path2)
    b.x0 += x0
    b.x1 += x1
    b.x2 += x2
    b.energy_time += b.mean_energy * b.time
    b.peak_energy = maximum(b.peak_energy, b.energy)
    b.beyond += where(b.energy > v.top_energy, b.time, 0.0)
    position = grid_position(t.collisions, b.energy * (1.0 + v.alpha * b.energy))
    cell, b.fraction = split(position, t.collisions.grid_shift)
    b.node = bits_of(v.first_node) + cell
    b.entry = b.node * 2
