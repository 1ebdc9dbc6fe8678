"""Tallies for the estimators: the linear response, and the balances."""

from ssmc.engines.valleys.kernel.flight import Vector, to_lab
from ssmc.engines.valleys.kernel.lanes import Block, valley_of
from ssmc.engines.valleys.kernel.layout import Tables, Valley
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import Floats
from ssmc.engines.vectors.lookup import gather_four
from ssmc.engines.vectors.simd import bits_of, minimum


@inlined
def _relaxed(v: Valley[Floats], factors: Vector, q0: Floats, q1: Floats, q2: Floats) -> Vector:
    """Scale q's parts along the magnetic axis and across it, and add a part along q × axis."""
    parallel, perpendicular, hall = factors
    along = (parallel - perpendicular) * (q0 * v.axis0 + q1 * v.axis1 + q2 * v.axis2)
    return (
        along * v.axis0 + perpendicular * q0 + hall * (q1 * v.axis2 - q2 * v.axis1),
        along * v.axis1 + perpendicular * q1 + hall * (q2 * v.axis0 - q0 * v.axis2),
        along * v.axis2 + perpendicular * q2 + hall * (q0 * v.axis1 - q1 * v.axis0),
    )


@inlined
def add_response(b: Block, t: Tables) -> None:
    """The derivative of h = A φ(p²) p along the force. Its mean is the drift per unit field."""
    v = valley_of(t.valleys, b.valley)
    index = (b.valley * t.collisions.nodes + b.node - bits_of(v.first_node)) * 8
    parallel, perpendicular, hall, at_node = gather_four(t.response, index)
    d_parallel, d_perpendicular, d_hall, _ = gather_four(t.response, index + 4)
    past = minimum(b.energy * (1.0 + v.alpha * b.energy), t.collisions.grid_top) - at_node
    values = (
        parallel + past * d_parallel,
        perpendicular + past * d_perpendicular,
        hall + past * d_hall,
    )
    push = 0.5 * v.a00 / b.gamma
    growth = 2.0 * b.p0 * push
    turned = _relaxed(v, values, push, push * 0.0, push * 0.0)
    slopes = (d_parallel, d_perpendicular, d_hall)
    heated = _relaxed(v, slopes, growth * b.p0, growth * b.p1, growth * b.p2)
    r0, r1, r2 = to_lab(v, turned[0] + heated[0], turned[1] + heated[1], turned[2] + heated[2])
    b.response0 += r0
    b.response1 += r1
    b.response2 += r2


@inlined
def add_response_at_rest(b: Block, t: Tables) -> None:
    """The same for a force along each axis. Rounding would lose the odd part beside the even."""
    v = valley_of(t.valleys, b.valley)
    index = (b.valley * t.collisions.nodes + b.node - bits_of(v.first_node)) * 8
    parallel, perpendicular, hall, _ = gather_four(t.response, index)
    half = 0.5 * b.time  # the energy has not changed during the flight
    zero, across = half * 0.0, perpendicular * half
    along, u = (parallel - perpendicular) * half, to_lab(v, v.axis0, v.axis1, v.axis2)
    b.response0 += along * u[0] * u[0] + across * v.a00 * v.a00
    b.response1 += along * u[1] * u[0] + across * v.a10 * v.a00
    b.response2 += along * u[2] * u[0] + across * v.a20 * v.a00
    b.response3 += along * u[1] * u[1] + across * (v.a10 * v.a10 + v.a11 * v.a11)
    b.response4 += along * u[2] * u[1] + across * (v.a20 * v.a10 + v.a21 * v.a11)
    b.response5 += along * u[2] * u[2] + across * (v.a20 * v.a20 + v.a21 * v.a21 + v.a22 * v.a22)
    turned = _relaxed(v, (zero, zero, hall * half), v.a00, zero, zero)
    _, odd10, odd20 = to_lab(v, turned[0], turned[1], turned[2])
    turned = _relaxed(v, (zero, zero, hall * half), v.a10, v.a11, zero)
    b.response6 += odd10
    b.response7 += odd20
    b.response8 += to_lab(v, turned[0], turned[1], turned[2])[2]


@inlined
def add_balance(b: Block, t: Tables) -> None:
    """The expected change of two functions, each a cubic in p0; and Σ 1/Γ less the time."""
    index = (
        b.valley * t.collisions.nodes + b.node - bits_of(valley_of(t.valleys, b.valley).first_node)
    ) * 8
    weight, p0 = 1.0 / b.gamma, b.p0
    c0, c1, c2, c3 = gather_four(t.balance, index)
    b.balance0 += weight * (c0 + p0 * (c1 + p0 * (c2 + p0 * c3)))
    c0, c1, c2, c3 = gather_four(t.balance, index + 4)
    b.balance1 += weight * (c0 + p0 * (c1 + p0 * (c2 + p0 * c3)))
    b.balance2 += weight - b.time
