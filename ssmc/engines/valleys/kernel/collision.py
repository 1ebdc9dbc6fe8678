"""Choose what ends a flight, and scatter."""

import math

from ssmc.engines.trajectories.layout import FIRST_MECHANISM, NO_EVENT, SELF_SCATTERING
from ssmc.engines.valleys.kernel.flight import to_lab
from ssmc.engines.valleys.kernel.lanes import Block, valley_of
from ssmc.engines.valleys.kernel.layout import LawCode, Tables
from ssmc.engines.vectors.alias import alias_column, alias_entry
from ssmc.engines.vectors.functions import TINY, cos_sin, one_if, random_bits, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import Floats
from ssmc.engines.vectors.lookup import gather_four, prefetch
from ssmc.engines.vectors.simd import absolute, bits_of, maximum, sqrt, to_float, where

ROUNDING = 1 + 1e-5  # by which float32 may put a rate above a Γ that equals it
ISOTROPIC = int(LawCode.ISOTROPIC)


@inlined
def arrive(b: Block, t: Tables) -> None:
    """The rates at the flight's end."""
    alpha, fraction = valley_of(t.valleys, b.valley).alpha, b.fraction
    lower, lower_relaxation, upper, upper_relaxation = gather_four(t.rates, b.entry)
    b.lower_rate = lower - lower * fraction
    b.rate = b.lower_rate + upper * fraction
    relaxation = lower_relaxation + fraction * (upper_relaxation - lower_relaxation)
    b.lifetime = 1.0 / (relaxation * (1.0 + 2.0 * alpha * b.energy))


@inlined
def choose(b: Block, t: Tables) -> None:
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
def add_drift(b: Block, t: Tables) -> None:
    """What the flight did to h. Meanwhile the alias entries are fetched, which miss the cache."""
    prefetch(t.alias, b.entry)
    scale = b.lifetime
    h0, h1, h2 = to_lab(valley_of(t.valleys, b.valley), b.p0 * scale, b.p1 * scale, b.p2 * scale)
    b.drift0 += h0 - b.h0
    b.drift1 += h1 - b.h1
    b.drift2 += h2 - b.h2
    b.h0, b.h1, b.h2 = h0, h1, h2


@inlined
def pick_outcome(b: Block, t: Tables) -> None:
    """Which mechanism and which final valley."""
    column = alias_column(t.alias, b.entry, b.coin, t.column_bits)
    b.outcome += where(b.outcome == FIRST_MECHANISM, (b.valley << t.column_bits) + column, 0)
    b.entry = b.outcome * 4


@inlined
def change_energy(b: Block, t: Tables, counters: int) -> None:
    change, packed, law_a, law_b = gather_four(t.outcomes, b.entry)
    codes = bits_of(packed)
    b.valley = where(b.outcome >= FIRST_MECHANISM, codes & 255, b.valley)
    b.counter = (codes >> 8) & 0xFFFF
    b.entry = b.slot * counters + b.counter
    # Interpolation opens a channel up to two cells early; the energy's sign is then turned.
    b.reflected += one_if(b.energy + change < 0.0)
    b.final_energy = maximum(absolute(b.energy + change), TINY)
    if t.anisotropic:
        b.law, b.law_a, b.law_b = codes >> 24, law_a, law_b


@inlined
def _about_momentum(
    b: Block, along: Floats, first: Floats, second: Floats
) -> tuple[Floats, Floats, Floats]:
    """A vector given along p and across it, in a basis with no singular direction."""
    # TINY gives a carrier at rest a direction.
    p0 = b.p0 + TINY
    scale = 1.0 / sqrt(p0 * p0 + b.p1 * b.p1 + b.p2 * b.p2)
    n0, n1, n2 = p0 * scale, b.p1 * scale, b.p2 * scale
    # The reflection that takes axis 0 to ±n takes the other two axes across n.
    sign = where(n0 < 0.0, -1.0, 1.0)
    overlap = n1 * first + n2 * second
    radial = along - overlap / (1.0 + sign * n0)
    return along * n0 - sign * overlap, first + n1 * radial, second + n2 * radial


@inlined
def scatter(b: Block, t: Tables) -> None:
    """The final momentum."""
    alpha = valley_of(t.valleys, b.valley).alpha
    b.energy = b.final_energy
    b.momentum = sqrt(b.energy * (1.0 + alpha * b.energy))
    bits = random_bits(b)
    turn = to_float(bits >> 16) * 2.0**-16 + 2.0**-17
    cos, sin = cos_sin(to_float(bits & 0xFFFF) * 2.0**-16 + (2.0**-17 - 0.5))
    if t.anisotropic:
        turn = where(b.law == ISOTROPIC, turn, b.turn)
    across = 2.0 * b.momentum * sqrt(maximum(turn - turn * turn, 0.0))
    p0, p1, p2 = b.momentum - 2.0 * b.momentum * turn, across * cos, across * sin
    if t.anisotropic:
        p0, p1, p2 = _about_momentum(b, p0, p1, p2)
    real = b.outcome >= FIRST_MECHANISM
    b.p0, b.p1, b.p2 = where(real, p0, b.p0), where(real, p1, b.p1), where(real, p2, b.p2)
