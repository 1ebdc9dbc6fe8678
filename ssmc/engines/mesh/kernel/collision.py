"""What a collision does on a mesh: the rate of each state, and the final state."""

import numpy as np

from ssmc.engines.mesh.kernel.lanes import Block
from ssmc.engines.mesh.kernel.layout import ENTRY_BITS, ENTRY_OFFSET, Tables
from ssmc.engines.mesh.mesh import STATE_BITS, SURFACES
from ssmc.engines.trajectories.layout import FIRST_MECHANISM
from ssmc.engines.trajectories.tally import end_flight
from ssmc.engines.vectors.functions import random_bits, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import MANTISSA, Ints
from ssmc.engines.vectors.lookup import gather, gather_four, prefetch
from ssmc.engines.vectors.simd import bits_of, maximum, minimum, truncate, where

SURFACE_OFFSET, SURFACE_SHIFT = SURFACES.offset, MANTISSA - SURFACES.bits
SURFACE_ORIGIN = int(np.float32(SURFACE_OFFSET).view(np.uint32))


@inlined
def add_state_rate(b: Block, t: Tables) -> None:
    """The tables hold its mean over the surface, in τ too. It comes last under a constant Γ."""
    c = t.collisions
    lower, lower_unit, upper, upper_unit = gather_four(c.directed_rates, b.entry)
    whole = (lower_unit + b.fraction * (upper_unit - lower_unit)) * b.factor
    b.directed_rate = minimum(whole, maximum(c.ceiling - b.rate, 0.0))
    b.excess = whole - b.directed_rate
    others = 1.0 / b.lifetime - (lower + b.fraction * (upper - lower))
    b.lifetime = 1.0 / (maximum(others, 0.0) + b.directed_rate)
    b.directed_node = b.valley * t.split + len(c.rates) // 2


@inlined
def add_drift(b: Block, t: Tables) -> None:
    """What the flight did to h."""
    end_flight(b, (b.v0 * b.lifetime, b.v1 * b.lifetime, b.v2 * b.lifetime))


@inlined
def pick_state(b: Block, t: Tables) -> None:
    """A state of the surface below the final energy or of the one above, and a rotation of it."""
    b.energy = b.final_energy
    bits = random_bits(b)
    position = bits_of(minimum(b.energy + SURFACE_OFFSET, t.last_surface)) - SURFACE_ORIGIN
    surface = (position + (bits >> (32 - SURFACE_SHIFT))) >> SURFACE_SHIFT
    state = (surface << STATE_BITS) + (bits & ((1 << STATE_BITS) - 1))
    if len(t.factors):
        state += where(b.counter == t.weighted_counter, t.weighted_states, 0)
    b.state = where(b.outcome >= FIRST_MECHANISM, state * 4, 0)
    choices = t.rotations_a_valley
    b.rotation = b.valley * choices + minimum(truncate(uniform(b) * choices), choices - 1)


@inlined
def fetch_state(b: Block, t: Tables) -> None:
    prefetch(t.states, b.state)
    b.rotation = gather(t.rotations, b.rotation)


@inlined
def _entry(rotation: Ints, position: int) -> Ints:
    return ((rotation >> (ENTRY_BITS * position)) & ((1 << ENTRY_BITS) - 1)) - ENTRY_OFFSET


@inlined
def scatter(b: Block, t: Tables) -> None:
    first, second, third, band = gather_four(t.states, b.state)
    k0, k1, k2, r = bits_of(first), bits_of(second), bits_of(third), b.rotation
    real = b.outcome >= FIRST_MECHANISM
    b.k0 = where(real, _entry(r, 0) * k0 + _entry(r, 1) * k1 + _entry(r, 2) * k2, b.k0)
    b.k1 = where(real, _entry(r, 3) * k0 + _entry(r, 4) * k1 + _entry(r, 5) * k2, b.k1)
    b.k2 = where(real, _entry(r, 6) * k0 + _entry(r, 7) * k1 + _entry(r, 8) * k2, b.k2)
    b.band = where(real, bits_of(band), b.band)
