"""Collisions whose final energy is not the initial one plus a constant."""

from ssmc.engines.valleys.kernel.lanes import Block, valley_of
from ssmc.engines.valleys.kernel.layout import Tables
from ssmc.engines.vectors.functions import TINY, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.lookup import gather, gather_four
from ssmc.engines.vectors.simd import absolute, any_lane, bits_of, maximum, minimum, sqrt, where


@inlined
def ionise(b: Block, t: Tables) -> None:
    """Tally the chance that this candidate ionises, and take the energy of those that did."""
    if any_lane(b.energy >= t.onset):
        lower, upper, _, _ = gather_four(t.ionisation, b.node)
        b.ionisations += (lower + b.fraction * (upper - lower)) / b.gamma
        kept, change, _, _ = gather_four(t.resets, b.outcome * 4)
        final = maximum(absolute(kept * b.energy + change), TINY)
        b.final_energy = where(kept > 0.0, final, b.final_energy)


@inlined
def thermalise(b: Block, t: Tables) -> None:
    """Bisect for the cell of the final valley's table in which a random share lies."""
    _, _, start, thermal = gather_four(t.resets, b.outcome * 4)
    if any_lane(thermal > 0.0):
        share, entry = uniform(b), bits_of(start)
        span = t.nodes - 1
        while span > 1:
            ahead = entry + (span >> 1) * 2
            entry = where(gather(t.thermal, ahead) >= share, ahead, entry)
            span -= span >> 1
        above, low, beyond, high = gather_four(t.thermal, entry)
        square = low + (high - low) * minimum((above - share) / maximum(above - beyond, TINY), 1.0)
        inertia = sqrt(1.0 + 4.0 * valley_of(t.valleys, b.valley).alpha * square)
        final = maximum(2.0 * square / (1.0 + inertia), TINY)
        b.final_energy = where(thermal > 0.0, final, b.final_energy)
