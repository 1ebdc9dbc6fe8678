"""Draw the turn w = (1 − cos θ)/2 from the laws of `ssmc.physics.laws`.

Each function serves the lanes in `mask`. Rejection loops accept half of their draws or more.
"""

from ssmc.engines.collisions.kernel import grid_position
from ssmc.engines.collisions.layout import LawCode
from ssmc.engines.valleys.kernel.lanes import Block, valley_of
from ssmc.engines.valleys.kernel.layout import Tables
from ssmc.engines.vectors.functions import TINY, expm1, log1p, split, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import Floats, Mask
from ssmc.engines.vectors.lookup import gather_four
from ssmc.engines.vectors.simd import any_lane, bits_of, maximum, minimum, sqrt, where

RECOIL, SCREENED_COULOMB, CUT_OFF_COULOMB, POLAR, PIEZOELECTRIC, ACOUSTIC_PHONON = range(1, 7)
assert len(LawCode) == ACOUSTIC_PHONON + 1

# x/(eˣ − 1) stays below 1/(1 + x²/BOSE_WIDTH)², whose moments can be inverted.
BOSE_WIDTH = 6.2


@inlined
def _recoil(b: Block, mask: Mask) -> None:
    b.turn = where(mask, uniform(b), b.turn)
    b.final_energy -= where(mask, b.law_a * b.turn * b.final_energy, 0.0)


@inlined
def _screened_coulomb(b: Block, mask: Mask, alpha: Floats) -> None:
    screening, span = b.law_a, 4.0 * b.energy * (1.0 + alpha * b.energy)
    share = uniform(b)
    excluding = mask & (b.law_b > 0.0)
    if any_lane(excluding):
        inertia = 1.0 + 2.0 * alpha * b.energy
        ions = maximum(b.law_b * inertia * inertia / (screening + span), 1e-9) * -1.0
        within = log1p(maximum(share * expm1(ions), -0.9999999)) / ions
        share = where(excluding, within, share)
    b.turn = where(mask, screening * (1.0 - share) / (screening + span * share), b.turn)


@inlined
def _cut_off_coulomb(b: Block, mask: Mask, alpha: Floats) -> None:
    half_pv = b.energy * (1.0 + alpha * b.energy)
    cutoff = b.law_a * (1.0 + 2.0 * alpha * b.energy)
    cutoff *= cutoff
    b.turn = where(mask, cutoff / (cutoff + uniform(b) * half_pv * half_pv), b.turn)


@inlined
def _polar(b: Block, mask: Mask, alpha: Floats) -> None:
    before, after = 1.0 + alpha * b.energy, 1.0 + alpha * b.final_energy
    p, p_final = sqrt(b.energy * before), sqrt(b.final_energy * after)
    forward = maximum((p - p_final) * (p - p_final), 1e-12 * p * p)
    span = maximum(4.0 * p * p_final / forward, 1e-9)
    exponent = log1p(span)
    # The overlap falls from its forward value as (1 − mixing · w)².
    mixing = 2.0 * alpha * p * p_final / (before * after + alpha * p * p_final)
    while any_lane(mask):
        b.turn = where(mask, expm1(uniform(b) * exponent) / span, b.turn)
        amplitude = 1.0 - mixing * b.turn
        mask &= uniform(b) > amplitude * amplitude


@inlined
def _piezoelectric(b: Block, mask: Mask, alpha: Floats) -> None:
    span = maximum(4.0 * b.energy * (1.0 + alpha * b.energy) / maximum(b.law_a, TINY), 1e-9)
    exponent = log1p(span)
    while any_lane(mask):
        b.turn = where(mask, expm1(uniform(b) * exponent) / span, b.turn)
        mask &= uniform(b) * (1.0 + span * b.turn) > b.turn * (1.0 + span)


@inlined
def _occupancy(b: Block, t: Tables, energy: Floats, alpha: Floats) -> Floats:
    energy = maximum(energy, 0.0)
    cell, fraction = split(
        grid_position(t.collisions, energy * (1.0 + alpha * energy)), t.collisions.grid_shift
    )
    node = bits_of(valley_of(t.valleys, b.valley).first_node) + cell
    lower, upper, _, _ = gather_four(t.occupancy, node)
    return lower + fraction * (upper - lower)


@inlined
def _acoustic_phonon(b: Block, t: Tables, mask: Mask, alpha: Floats) -> None:
    slope, x_per_q, emits = b.law_a, b.law_b, b.law_a < 0.0
    inertia = 1.0 + 2.0 * alpha * b.energy
    p = sqrt(b.energy * (1.0 + alpha * b.energy))
    scale = x_per_q / (1.0 - alpha * slope * slope)
    low = maximum((slope * inertia - 2.0 * p) * scale, 0.0)  # of x = ħuq/kT
    high = maximum((slope * inertia + 2.0 * p) * scale, 1e-9)
    # Propose from x/(1 + damping · x²)², in which u = x²/(1 + damping · x²) is uniform.
    damping = where(emits, 0.0, 0.0 if t.of_excess else 1 / BOSE_WIDTH)
    first = low * low / (1.0 + damping * low * low)
    width = high * high / (1.0 + damping * high * high) - first
    stiffening = 2.0 * alpha * slope / (x_per_q * inertia)  # (1 + 2αε′)/(1 + 2αε) − 1, over x
    # x (N + 1) ≤ 1 + x/2 + x²/12, and also ≤ 1 + x.
    emission_peak = 1.0 + high * where(high < 6.0, 0.5 + high * (1 / 12), 1.0)
    peak = where(emits, emission_peak, 1.0 + stiffening * high)
    if t.of_excess:  # which absorbs as N + f, so up to N + 1
        peak *= where(emits, 1.0, emission_peak)
    x, pending = high, mask
    while any_lane(pending):
        u = first + width * uniform(b)
        envelope = maximum(1.0 - damping * u, 1e-7)
        x = where(pending, sqrt(u / envelope), x)
        bose = expm1(x)
        phonons = where(emits, 1.0 + bose, 1.0)  # over N
        if len(t.occupancy):
            bose = minimum(bose, 1e20)
            filled = _occupancy(b, t, b.energy + slope * x / x_per_q, alpha)
            phonons = 1.0 + bose * where(
                emits, 1.0 - filled, filled * (1.0 if t.of_excess else 0.0)
            )
        density = x * phonons * (1.0 + stiffening * x)
        pending &= uniform(b) * peak * envelope * envelope * bose > density
    q = x / x_per_q
    final = maximum(b.energy + slope * q, TINY)
    p_final = sqrt(final * (1.0 + alpha * final))
    turn = (q * q - (p - p_final) * (p - p_final)) / (4.0 * p * p_final)
    b.turn = where(mask, maximum(where(turn < 1.0, turn, 1.0), 0.0), b.turn)
    b.final_energy = where(mask, final, b.final_energy)


@inlined
def deflect(b: Block, t: Tables) -> None:
    alpha = valley_of(t.valleys, b.valley).alpha
    if any_lane(b.law == RECOIL):
        _recoil(b, b.law == RECOIL)
    if any_lane(b.law == SCREENED_COULOMB):
        _screened_coulomb(b, b.law == SCREENED_COULOMB, alpha)
    if any_lane(b.law == CUT_OFF_COULOMB):
        _cut_off_coulomb(b, b.law == CUT_OFF_COULOMB, alpha)
    if any_lane(b.law == POLAR):
        _polar(b, b.law == POLAR, alpha)
    if any_lane(b.law == PIEZOELECTRIC):
        _piezoelectric(b, b.law == PIEZOELECTRIC, alpha)
    if any_lane(b.law == ACOUSTIC_PHONON):
        _acoustic_phonon(b, t, b.law == ACOUSTIC_PHONON, alpha)
