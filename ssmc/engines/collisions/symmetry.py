"""What a crystal's symmetry says about its Hall effect."""

from collections.abc import Callable

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.point import Point

SMALL_ANGLE = 0.1  # silicon's Hall factor is then off by 0.2% or so, for B along [0 1 2]


def are_close(one: Array, other: Array) -> bool:
    return bool(np.abs(one - other).max() < 1e-6 * np.abs(one).max())


def needs_reversal(point: Point, is_symmetry: Callable[[Array], bool]) -> bool:
    """Whether the drift along E × B can have a part that is even in B, and so no Hall effect.

    It cannot if the mirror that holds E and B, or a half turn about an E across B, is a symmetry:
    both reverse B and that drift. At zero field, Onsager's relations tell the odd part.
    """
    if not (point.field and point.has_hall_effect):
        return False
    along, across, _ = point.frame()
    is_across = abs(along @ point.magnetic_field) < 1e-9 * np.linalg.norm(point.magnetic_field)
    mirrors = [np.eye(3) - 2 * np.outer(n, n) for n in [across, *[along] * int(is_across)]]
    return not any(map(is_symmetry, mirrors))


def largest_hall_angle(
    point: Point, is_symmetry: Callable[[Array], bool], tensors: list[Array]
) -> float:
    """One direction of the field tells the Hall coefficient if the mobility is isotropic across B.

    It is at any B along an axis of three or four turns. Along others, even a cubic crystal's
    magnetoresistance is anisotropic, by the square of the Hall angle.
    """
    cross = np.cross(np.eye(3), point.magnetic_field) / np.linalg.norm(point.magnetic_field)
    angles = (2 * np.pi / 3, np.pi / 2)
    turns = (np.eye(3) + np.sin(a) * cross + (1 - np.cos(a)) * cross @ cross for a in angles)
    if any(map(is_symmetry, turns)):
        return np.inf
    return SMALL_ANGLE * all(are_close(m + cross @ m, m + m @ cross) for m in tensors)
