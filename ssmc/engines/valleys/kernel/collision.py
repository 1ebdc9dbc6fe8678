"""What a collision does in a valley."""

from ssmc.engines.collisions.layout import LawCode
from ssmc.engines.trajectories.layout import FIRST_MECHANISM
from ssmc.engines.trajectories.tally import end_flight
from ssmc.engines.valleys.kernel.flight import to_lab
from ssmc.engines.valleys.kernel.lanes import Block, valley_of
from ssmc.engines.valleys.kernel.layout import Tables
from ssmc.engines.vectors.functions import TINY, cos_sin, random_bits
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import Floats
from ssmc.engines.vectors.lookup import prefetch
from ssmc.engines.vectors.simd import maximum, sqrt, to_float, where

ISOTROPIC = int(LawCode.ISOTROPIC)


@inlined
def inertia(b: Block, t: Tables) -> Floats:
    return 1.0 + 2.0 * valley_of(t.valleys, b.valley).alpha * b.energy


@inlined
def add_drift(b: Block, t: Tables) -> None:
    """What the flight did to h. Meanwhile the alias entries are fetched, which miss the cache."""
    prefetch(t.collisions.alias, b.entry)
    scale = b.lifetime
    end_flight(b, to_lab(valley_of(t.valleys, b.valley), b.p0 * scale, b.p1 * scale, b.p2 * scale))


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
