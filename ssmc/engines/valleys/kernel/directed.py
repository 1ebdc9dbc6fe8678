"""The pass for rates that depend on direction."""

from ssmc.engines.collisions.kernel import grid_position
from ssmc.engines.valleys.kernel.lanes import Block, valley_of
from ssmc.engines.valleys.kernel.layout import SHAPE_BITS, SHAPE_CELLS, Tables
from ssmc.engines.vectors.functions import TINY, split, uniform
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import MANTISSA, Floats, Ints, Table
from ssmc.engines.vectors.lookup import gather_four
from ssmc.engines.vectors.simd import absolute, bits_of, maximum, minimum, to_float, truncate, where

SIDE = SHAPE_CELLS + 1
SPHERE = 2 * SIDE * SIDE


@inlined
def _between(table: Table, index: Ints, fraction: Floats) -> Floats:
    lower, upper, _, _ = gather_four(table, index)
    return lower + fraction * (upper - lower)


@inlined
def _on_face(coordinate: Floats) -> tuple[Ints, Floats]:
    position = maximum(minimum((coordinate + 1.0) * (SHAPE_CELLS / 2), SHAPE_CELLS - 1e-3), 0.0)
    return truncate(position), position - to_float(truncate(position))


@inlined
def add_directed_rates(b: Block, t: Tables) -> None:
    """Evaluate the rates that depend on direction, and pick one of them in proportion."""
    v = valley_of(t.valleys, b.valley)
    position = grid_position(t.collisions, b.energy * (1.0 + v.alpha * b.energy))
    shell, outward = split(position, MANTISSA - SHAPE_BITS)
    scale = 1.0 / (absolute(b.p0) + absolute(b.p1) + absolute(b.p2) + TINY)
    row, down = _on_face(b.p1 * scale)
    column, across = _on_face(b.p2 * scale)
    shells = ((t.collisions.nodes - 1) >> (MANTISSA - SHAPE_BITS - t.collisions.grid_shift)) + 1
    corner = (b.valley * shells + shell) * SPHERE + where(b.p0 < 0.0, SIDE * SIDE, 0)
    corner += row * SIDE + column
    all_nodes = len(t.collisions.rates) // 2
    b.directed_node = b.node
    for d in range(t.collisions.directed):
        shape = b.time * 0.0
        for outer, lower in ((0, 0), (0, 1), (1, 0), (1, 1)):
            index = corner + (
                d * (len(t.directed_shapes) // t.collisions.directed) + outer * SPHERE
            )
            weight = (outward if outer else 1.0 - outward) * (down if lower else 1.0 - down)
            shape += weight * _between(t.directed_shapes, index + lower * SIDE, across)
        average = _between(t.collisions.directed_rates, b.node + d * all_nodes, b.fraction)
        earlier = b.directed_rate if d else b.time * 0.0
        rate = minimum(average * shape, maximum(t.collisions.ceiling - b.rate - earlier, 0.0))
        b.directed_rate = earlier + rate
        b.excess = (b.excess if d else b.time * 0.0) + (average * shape - rate)
        b.shortfall = (b.shortfall if d else b.time * 0.0) + (average - rate)
        node = bits_of(v.band) * t.collisions.directed + (all_nodes + d)
        b.directed_node = where(uniform(b) * b.directed_rate <= rate, node, b.directed_node)
