"""The passes that choose when a flight ends and by what, and find the final energy.

The `inertia` 1 + 2αε turns τ into the factor on a valley's momentum in h. On a mesh it is 1.
"""

import math

from ssmc.engines.collisions.layout import CollisionTables
from ssmc.engines.trajectories.lanes import Lanes
from ssmc.engines.trajectories.layout import FIRST_MECHANISM, NO_EVENT, SELF_SCATTERING
from ssmc.engines.vectors.alias import alias_column, alias_entry
from ssmc.engines.vectors.functions import TINY, one_if, random_bits, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import Floats, Ints, Table
from ssmc.engines.vectors.lookup import gather, gather_four
from ssmc.engines.vectors.simd import absolute, any_lane, bits_of, maximum, minimum, sqrt, where

ROUNDING = 1 + 1e-5  # by which float32 may put a rate above a Γ that equals it


@inlined
def grid_position(t: CollisionTables, momentum_squared: Floats) -> Ints:
    """The cell in the leading bits, and the way through it in the others."""
    return bits_of(minimum(momentum_squared + t.grid_offset, t.grid_top)) - t.grid_origin


@inlined
def draw(b: Lanes, bounds: Table) -> None:
    """The time to the next candidate, under a bound Γ + slope·t that holds up to a horizon."""
    gamma, slope, horizon, _ = gather_four(bounds, b.bound)
    gamma = maximum(gamma, b.raised)
    final_gamma = sqrt(maximum(gamma * gamma + slope * b.depth, 0.0))
    time, limit = b.depth / (gamma + final_gamma), minimum(horizon, b.time_left)
    b.gamma = where(time < limit, final_gamma, math.inf)
    b.time = minimum(time, limit)
    b.time_left -= b.time


@inlined
def arrive(b: Lanes, t: CollisionTables, inertia: Floats | float) -> None:
    """The rates at `entry`."""
    fraction = b.fraction
    lower, lower_relaxation, upper, upper_relaxation = gather_four(t.rates, b.entry)
    b.lower_rate = lower - lower * fraction
    b.rate = b.lower_rate + upper * fraction
    relaxation = lower_relaxation + fraction * (upper_relaxation - lower_relaxation)
    b.lifetime = 1.0 / (relaxation * inertia)


@inlined
def choose(b: Lanes, t: CollisionTables) -> None:
    """Real or fictitious."""
    # Taking one node's alias table or the next's interpolates every mechanism's rate exactly.
    y, rate = uniform(b) * b.gamma, b.rate
    node = b.node + where(y < b.lower_rate, 0, 1)
    if t.directed:
        node = where(y < rate, node, b.directed_node)
        rate += b.directed_rate
    b.overflows += one_if(rate > b.gamma * ROUNDING)
    b.coin = random_bits(b)
    b.entry = alias_entry(node, b.coin, t.column_bits)
    b.outcome = where(
        y < rate, FIRST_MECHANISM, where(b.gamma < math.inf, SELF_SCATTERING, NO_EVENT)
    )


@inlined
def pick_outcome(b: Lanes, t: CollisionTables) -> None:
    """Which mechanism and which final valley."""
    column = alias_column(t.alias, b.entry, b.coin, t.column_bits)
    b.outcome += where(b.outcome == FIRST_MECHANISM, (b.valley << t.column_bits) + column, 0)
    b.entry = b.outcome * 4


@inlined
def change_energy(b: Lanes, t: CollisionTables, counters: int) -> tuple[Ints, Floats, Floats]:
    """And the valley. Gives the angular law's code and its two parameters."""
    change, packed, law_a, law_b = gather_four(t.outcomes, b.entry)
    codes = bits_of(packed)
    b.valley = where(b.outcome >= FIRST_MECHANISM, codes & 255, b.valley)
    b.counter = (codes >> 8) & 0xFFFF
    b.entry = b.slot * counters + b.counter
    # Interpolation opens a channel up to two cells early; the energy's sign is then turned.
    b.reflected += one_if(b.energy + change < 0.0)
    b.final_energy = maximum(absolute(b.energy + change), TINY)
    return codes >> 24, law_a, law_b


@inlined
def audit(b: Lanes, t: CollisionTables, inertia: Floats | float) -> None:
    """Count overflows, raise Γ, and keep the drift estimator true to what is really simulated.

    τ is solved for the tables' rates. Where less scattering than that takes place, the part of the
    velocity that is not relaxed is added to h, with the candidate's weight 1/Γ.
    """
    lower_excess, lower_shortfall, upper_excess, upper_shortfall = gather_four(t.audit, b.node * 2)
    excess = lower_excess + b.fraction * (upper_excess - lower_excess)
    shortfall = lower_shortfall + b.fraction * (upper_shortfall - lower_shortfall)
    rate, weight = b.rate, 1.0 / b.gamma
    if t.directed:
        rate, excess, shortfall = rate + b.directed_rate, excess + b.excess, shortfall + b.shortfall
    inverse_inertia = 1.0 / inertia
    relaxed = inverse_inertia - shortfall * b.lifetime
    if t.raising:
        excess = maximum(rate - b.gamma, 0.0)
        relaxed = where(excess > 0.0, relaxed * b.gamma / rate, relaxed)
        b.raised = where(excess > 0.0, rate, b.raised)
        b.gamma = maximum(b.gamma, rate)
    b.lifetime += (inverse_inertia - relaxed) * weight
    b.overflows += one_if((excess > 0.0) & (b.gamma < math.inf))
    b.lost += excess * weight


@inlined
def ionise(b: Lanes, t: CollisionTables) -> None:
    """Tally the chance that this candidate ionises, and take the energy of those that did."""
    if any_lane(b.energy >= t.onset):
        lower, upper, _, _ = gather_four(t.ionisation, b.node)
        b.ionisations += (lower + b.fraction * (upper - lower)) / b.gamma
        kept, change, _, _ = gather_four(t.resets, b.outcome * 4)
        final = maximum(absolute(kept * b.energy + change), TINY)
        b.final_energy = where(kept > 0.0, final, b.final_energy)


@inlined
def thermalise(b: Lanes, t: CollisionTables, alpha: Floats | float) -> None:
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
        inertia = sqrt(1.0 + 4.0 * alpha * square)
        final = maximum(2.0 * square / (1.0 + inertia), TINY)
        b.final_energy = where(thermal > 0.0, final, b.final_energy)
