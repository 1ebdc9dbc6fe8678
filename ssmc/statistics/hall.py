"""The Hall effect, which is the part of the drift that is odd in B, and the mobility tensor.

Vectors are in the point's frame: along the force, along E × B, and the third. A `response` has
the drift's three components for a unit force along each of those axes in turn.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ssmc.batches.moments import Moments
from ssmc.batches.run import Plan
from ssmc.physics.constants import Array
from ssmc.physics.point import Point
from ssmc.statistics.linear import Estimate, Linear, mixed

TENSOR = tuple(f"mobility_{i}{j}" for i, j in product("xyz", repeat=2))


def _directions(point: Point) -> tuple[float, Array, Array]:
    """|B|, its direction, and the direction of the force's part across it."""
    magnetic = -point.charge * point.frame() @ point.magnetic_field  # as an electron would feel it
    size = float(np.linalg.norm(magnetic))
    axis = magnetic / size
    return size, axis, np.array([abs(axis[2]), 0, -axis[0] * np.sign(axis[2])])


def _hall_mobility(along: Linear, hall: Linear, size: float) -> Linear:
    tangent = hall.value / along.value
    return Linear(tangent / size, (hall.gradient - tangent * along.gradient) / along.value / size)


def hall_in_field(
    point: Point, plan: Plan, drift: Sequence[Linear], moments: Moments
) -> dict[str, Estimate]:
    """`drift` is odd in B along E × B, and even in the other two components."""
    size, _, toward = _directions(point)
    along, hall = mixed(toward, drift), drift[1]
    found = {"hall_velocity": hall, "hall_mobility": _hall_mobility(along, hall, size)}
    if abs(hall.value) < plan.largest_hall_angle * abs(along.value):
        scale, square = point.field * toward[0] / size, along.value**2 + hall.value**2
        d_square = 2 * (along.value * along.gradient + hall.value * hall.gradient)
        gradient = (hall.gradient - hall.value / square * d_square) / square
        found["hall_factor"] = Linear(scale * hall.value / square, scale * gradient)
    return {name: estimator.estimate(moments) for name, estimator in found.items()}


def hall_at_rest(point: Point, response: Sequence[Linear], moments: Moments) -> dict[str, Estimate]:
    """By Onsager's relations, the parts that are odd in B are the antisymmetric ones."""
    size, axis, toward = _directions(point)
    force, across, _ = np.eye(3)
    even = (np.outer(force, toward) + np.outer(toward, force)) / 2
    odd = (np.outer(force, across) - np.outer(across, force)) / 2
    along, hall = mixed(even.ravel(), response), mixed(odd.ravel(), response)
    # n e R_H is the antisymmetric part of μ⁻¹, as a vector along B, over |B|.
    inverse = np.linalg.inv(np.reshape([part.value for part in response], (3, 3)))
    weights = np.cross(axis, np.eye(3)) / (-2 * size)
    slope = mixed(-(inverse.T @ weights @ inverse.T).ravel(), response)
    factor = Linear(float((weights * inverse).sum()), slope.gradient)
    return {
        "hall_velocity": Estimate(0.0, 0.0),
        "hall_mobility": _hall_mobility(along, hall, size).estimate(moments),
        "hall_factor": factor.estimate(moments),
    }


def mobility_tensor(
    point: Point, response: Sequence[Linear], moments: Moments
) -> dict[str, Estimate]:
    """In crystal axes: the drift along i for a unit force along j."""
    pairs = product(point.frame().T, repeat=2)
    return {
        name: mixed(np.outer(force, drift).ravel(), response).estimate(moments)
        for name, (drift, force) in zip(TENSOR, pairs, strict=True)
    }
