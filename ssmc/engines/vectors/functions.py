"""Elementary functions and random numbers on vectors, good to float32's last bits."""

import math
from typing import Protocol

from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import MANTISSA, Floats, Int, Ints, Mask
from ssmc.engines.vectors.simd import (
    bits_of,
    from_bits,
    maximum,
    minimum,
    to_float,
    truncate,
    where,
)

LN2 = math.log(2)
ONE_BITS, ROOT_HALF_BITS = 0x3F800000, 0x3F3504F3
TINY = 1e-18  # its square is still a normal float32


class Generator(Protocol):
    """A block with these four rows."""

    random0: Ints
    random1: Ints
    random2: Ints
    random3: Ints


@inlined
def log(x: Floats) -> Floats:
    """x = 2ⁿ m with m in [√½, √2), and ln m = 2 atanh z."""
    shifted = bits_of(x) + (ONE_BITS - ROOT_HALF_BITS)
    m = from_bits((shifted & ((1 << MANTISSA) - 1)) + ROOT_HALF_BITS)
    z = (m - 1.0) / (m + 1.0)
    square = z * z
    series = 2.0 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7)))
    return to_float((shifted >> MANTISSA) - 127) * LN2 + z * series


@inlined
def log1p(x: Floats) -> Floats:
    rounded = 1.0 + x
    return log(rounded) + (x - (rounded - 1.0)) / rounded


@inlined
def expm1(x: Floats) -> Floats:
    """For |x| up to 80; constant beyond."""
    x = maximum(minimum(x, 80.0), -80.0)
    exponent = truncate(x * (1 / LN2) + 127.5)
    r = x - to_float(exponent - 127) * LN2
    tail = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    power = from_bits(exponent << MANTISSA)
    return power * (r + r * r * (1 / 2 + r * (1 / 6 + r * tail))) + (power - 1.0)


@inlined
def cos_sin(turns: Floats) -> tuple[Floats, Floats]:
    """Of 2π · turns, for turns in [−½, ½], by doubling the half angle."""
    x = turns * math.pi
    q = x * x
    odd = 1 / 120 + q * (-1 / 5040 + q * (1 / 362880 + q * (-1 / 39916800)))
    even = 1 / 24 + q * (-1 / 720 + q * (1 / 40320 + q * (-1 / 3628800 + q * (1 / 479001600))))
    sin, cos = x + x * q * (-1 / 6 + q * odd), 1.0 + q * (-1 / 2 + q * even)
    return 1.0 - 2.0 * sin * sin, 2.0 * sin * cos


@inlined
def random_bits(b: Generator) -> Ints:
    """xoshiro128++ (Blackman and Vigna), with a state in every lane."""
    s0, s1 = b.random0, b.random1
    total = s0 + b.random3
    s2, s3 = b.random2 ^ s0, b.random3 ^ s1
    b.random0, b.random1 = s0 ^ s3, s1 ^ s2
    b.random2, b.random3 = s2 ^ (s1 << 9), (s3 << 11) | (s3 >> 21)
    return ((total << 7) | (total >> 25)) + s0


@inlined
def uniform(b: Generator) -> Floats:
    """In (0, 1], and finely spaced near 0, where rare events are decided."""
    return to_float(random_bits(b) >> 1) * 2.0**-31 + 2.0**-32


@inlined
def one_if(mask: Mask) -> Floats:
    return where(mask, 1.0, 0.0)


@inlined
def split(position: Ints, shift: Int) -> tuple[Ints, Floats]:
    """The leading bits, and the last `shift` as a fraction: a cell, and the way through it."""
    return position >> shift, to_float((position << (32 - shift)) >> 1) * 2.0**-31
