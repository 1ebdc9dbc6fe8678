"""Draw a free flight, and fly it. Only its ends are looked up, and its middle if it is curved."""

from ssmc.engines.collisions.kernel import grid_position
from ssmc.engines.mesh.kernel.bands import Vector, evaluate, find_block, times
from ssmc.engines.mesh.kernel.lanes import Block
from ssmc.engines.mesh.kernel.layout import BOUND_BITS, Tables
from ssmc.engines.trajectories.layout import FIRST_MECHANISM
from ssmc.engines.trajectories.tally import begin_flight
from ssmc.engines.vectors.functions import TINY, log, split, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import MANTISSA, Floats, Ints
from ssmc.engines.vectors.simd import absolute, maximum, truncate, where


@inlined
def _find_rates(b: Block, t: Tables) -> Ints:
    position = grid_position(t.collisions, b.energy)
    cell, b.fraction = split(position, t.collisions.grid_shift)
    b.node = b.valley * (t.split * t.collisions.nodes) + cell
    b.entry = b.node * 2
    return position


@inlined
def aim(b: Block, t: Tables) -> None:
    """Where the flight's bound and rates are in the tables, and how deep it goes."""
    b.bound = (_find_rates(b, t) >> (MANTISSA - BOUND_BITS)) * 4
    b.depth = log(uniform(b)) * -2.0


@inlined
def depart(b: Block, t: Tables) -> None:
    """h = v τ at the flight's start."""
    b.level, (v0, v1, v2), (b.a0, b.a1, b.a2), _ = evaluate(b, t)
    b.v0, b.v1, b.v2 = v0, v1, v2
    begin_flight(b, (v0 * b.lifetime, v1 * b.lifetime, v2 * b.lifetime))
    if t.coldness:
        is_first = (b.counter >= FIRST_MECHANISM) | (absolute(b.first_h0) <= 0.0)
        b.first_h0 = where(is_first, b.h0, b.first_h0)
        b.first_h1 = where(is_first, b.h1, b.first_h1)
        b.first_h2 = where(is_first, b.h2, b.first_h2)


@inlined
def _rounded(x: Floats) -> Ints:
    return truncate(x + where(x < 0.0, -0.5, 0.5))


@inlined
def fly_straight(b: Block, t: Tables) -> None:
    b.k0 += _rounded(b.time * t.push[0])
    b.k1 += _rounded(b.time * t.push[1])
    b.k2 += _rounded(b.time * t.push[2])
    find_block(b, t)


@inlined
def _fly_from_origin(b: Block, t: Tables, velocity: Vector, time: Floats) -> None:
    turn = times(velocity, t.turn)
    b.k0 = b.origin0 + _rounded(time * (turn[0] + t.push[0]))
    b.k1 = b.origin1 + _rounded(time * (turn[1] + t.push[1]))
    b.k2 = b.origin2 + _rounded(time * (turn[2] + t.push[2]))
    find_block(b, t)


@inlined
def fly_halfway(b: Block, t: Tables) -> None:
    """In a magnetic field, by the midpoint rule; horizons keep the turn small."""
    b.origin0, b.origin1, b.origin2 = b.k0, b.k1, b.k2
    _fly_from_origin(b, t, (b.v0, b.v1, b.v2), 0.5 * b.time)


@inlined
def fly_curved(b: Block, t: Tables) -> None:
    _, middle, _, _ = evaluate(b, t)
    b.middle0, b.middle1, b.middle2 = middle
    _fly_from_origin(b, t, middle, b.time)


@inlined
def _add_response(b: Block, t: Tables, x0: Floats, x1: Floats, x2: Floats) -> None:
    """Kubo's formula. A real collision forgets the velocity, so each flight stands alone."""
    h0, h1, h2 = b.first_h0 * t.coldness, b.first_h1 * t.coldness, b.first_h2 * t.coldness
    b.response0 += x0 * h0
    if not t.at_rest:
        b.response1 += x1 * h0
        b.response2 += x2 * h0
        return
    b.response1 += 0.5 * (x1 * h0 + x0 * h1)
    b.response2 += 0.5 * (x2 * h0 + x0 * h2)
    b.response3 += x1 * h1
    b.response4 += 0.5 * (x2 * h1 + x1 * h2)
    b.response5 += x2 * h2
    if t.magnetic:
        b.response6 += 0.5 * (x1 * h0 - x0 * h1)
        b.response7 += 0.5 * (x2 * h0 - x0 * h2)
        b.response8 += 0.5 * (x2 * h1 - x1 * h2)


@inlined
def land(b: Block, t: Tables) -> None:
    """Tally the flight, and find where its end is in the tables."""
    level, (v0, v1, v2), (a0, a1, a2), b.valley = evaluate(b, t)
    half = 0.5 * b.time
    x0, x1, x2 = half * (b.v0 + v0), half * (b.v1 + v1), half * (b.v2 + v2)
    gain = level - b.level
    if t.magnetic:  # Simpson's rule; the energy comes from the electric field's work
        weight = b.time * (2 / 3)
        x0 = x0 * (1 / 3) + weight * b.middle0
        x1 = x1 * (1 / 3) + weight * b.middle1
        x2 = x2 * (1 / 3) + weight * b.middle2
        gain = x0 * t.work
    else:  # the slopes at the ends make the integrals exact for a cubic
        weight = half * half * (1 / 3)
        x0 = gain * (1.0 / t.work) if t.strong else x0 + weight * (b.a0 - a0)
        x1 += weight * (b.a1 - a1)
        x2 += weight * (b.a2 - a2)
    b.x0 += x0
    b.x1 += x1
    b.x2 += x2
    b.energy_time += b.time * (b.energy + 0.5 * gain + (b.v0 - v0) * half * (t.work / 6))
    b.energy = maximum(b.energy + gain, TINY)
    b.v0, b.v1, b.v2 = v0, v1, v2
    b.peak_energy = maximum(b.peak_energy, b.energy)
    b.beyond += where(b.energy > t.top_energy, b.time, 0.0)
    if t.coldness:
        _add_response(b, t, x0, x1, x2)
    _find_rates(b, t)
