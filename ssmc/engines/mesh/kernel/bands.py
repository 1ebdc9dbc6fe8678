"""The energy and the velocity at k, in three passes, so that the lanes' cache misses overlap."""

from ssmc.engines.mesh.kernel.lanes import Block
from ssmc.engines.mesh.kernel.layout import Tables
from ssmc.engines.mesh.mesh import CELL_LENGTH, LEVEL_BITS
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import Floats, Int, Ints, Table
from ssmc.engines.vectors.lookup import gather, gather_four
from ssmc.engines.vectors.simd import to_float, truncate

Vector = tuple[Floats, Floats, Floats]

WORD = 2.0**-32  # as a fraction


@inlined
def times(x: Vector, matrix: Table) -> Vector:
    return (
        x[0] * matrix[0] + x[1] * matrix[3] + x[2] * matrix[6],
        x[0] * matrix[1] + x[1] * matrix[4] + x[2] * matrix[7],
        x[0] * matrix[2] + x[1] * matrix[5] + x[2] * matrix[8],
    )


@inlined
def _folded(b: Block) -> tuple[Ints, Ints, Ints]:
    mirror = (b.k0 >> 31) * 0xFFFFFFFF
    return b.k0 ^ mirror, b.k1 ^ mirror, b.k2 ^ mirror


@inlined
def _leading(k0: Ints, k1: Ints, k2: Ints, bits: Ints | Int) -> Ints:
    rest = 32 - bits
    return ((k0 >> rest << bits) + (k1 >> rest) << bits) + (k2 >> rest)


@inlined
def find_block(b: Block, t: Tables) -> None:
    k0, k1, k2 = _folded(b)
    b.cell = (b.band << (3 * t.block_bits - 1)) + _leading(k0, k1, k2, t.block_bits)


@inlined
def find_cell(b: Block, t: Tables) -> None:
    entry, (k0, k1, k2) = gather(t.blocks, b.cell), _folded(b)
    k0, k1, k2 = k0 << t.block_bits, k1 << t.block_bits, k2 << t.block_bits
    level = entry & ((1 << LEVEL_BITS) - 1)
    b.cell = ((entry >> LEVEL_BITS) + _leading(k0, k1, k2, level)) * CELL_LENGTH
    # The remaining bits, less half their range, are the way from the centre.
    scale = to_float((level * 0 + (1 << 30)) >> (level + t.block_bits)) * 2.0**-62
    b.d0 = to_float((k0 << level) ^ 0x80000000) * scale
    b.d1 = to_float((k1 << level) ^ 0x80000000) * scale
    b.d2 = to_float((k2 << level) ^ 0x80000000) * scale
    b.sign = 1.0 - 2.0 * to_float(b.k0 >> 31)


@inlined
def evaluate(b: Block, t: Tables) -> tuple[Floats, Vector, Vector, Ints]:
    """The cell's energy, the velocity, its rate of change by the electric field, and the valley."""
    energy, g0, g1, g2 = gather_four(t.cells, b.cell)
    c00, c11, c22, c01 = gather_four(t.cells[4:], b.cell)
    c02, c12, valley, _ = gather_four(t.cells[8:], b.cell)
    d0, d1, d2 = b.d0, b.d1, b.d2
    s0 = g0 + c00 * d0 + c01 * d1 + c02 * d2
    s1 = g1 + c01 * d0 + c11 * d1 + c12 * d2
    s2 = g2 + c02 * d0 + c12 * d1 + c22 * d2
    energy += 0.5 * ((g0 + s0) * d0 + (g1 + s1) * d1 + (g2 + s2) * d2)
    velocity = times((s0 * b.sign, s1 * b.sign, s2 * b.sign), t.to_velocity)
    p0, p1, p2 = t.push[0] * WORD, t.push[1] * WORD, t.push[2] * WORD
    change = (
        c00 * p0 + c01 * p1 + c02 * p2,
        c01 * p0 + c11 * p1 + c12 * p2,
        c02 * p0 + c12 * p1 + c22 * p2,
    )
    return energy, velocity, times(change, t.to_velocity), truncate(valley)


@inlined
def evaluate_factor(b: Block, t: Tables) -> None:
    centre, s0, s1, s2 = gather_four(t.factors, b.cell >> 2)
    b.factor = centre + s0 * b.d0 + s1 * b.d1 + s2 * b.d2
