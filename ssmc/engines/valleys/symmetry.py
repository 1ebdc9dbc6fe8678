"""What a crystal's symmetry says about its Hall effect."""

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering


def _close(one: Array, other: Array) -> bool:
    return bool(np.abs(one - other).max() < 1e-6 * np.abs(one).max())


def needs_reversal(point: Point, scattering: Scattering) -> bool:
    """Whether the drift along E × B can have a part that is even in B, and so no Hall effect.

    It cannot if the mirror that holds E and B, or a half turn about an E across B, maps each
    band's valleys onto each other: both reverse B and that drift. At zero field, Onsager's
    relations tell the odd part.
    """
    if not (point.field and point.has_hall_effect):
        return False
    along, across, _ = point.frame()
    is_across = abs(along @ point.magnetic_field) < 1e-9 * np.linalg.norm(point.magnetic_field)
    mirrors = [np.eye(3) - 2 * np.outer(n, n) for n in [across, *[along] * int(is_across)]]
    bands = [band.inverse_mass_tensors() for band in scattering.bands]
    return scattering.is_directional or not any(
        all(any(_close(m @ t @ m, other) for other in band) for band in bands for t in band)
        for m in mirrors
    )


def has_hall_factor(point: Point, scattering: Scattering) -> bool:
    """In a field, only if no turn about B changes the low-field mobility.

    Otherwise the drift for one direction of the field does not tell the Hall coefficient.
    """
    if not (point.field and point.has_hall_effect):
        return point.has_hall_effect
    turn = np.cross(np.eye(3), point.magnetic_field) / np.linalg.norm(point.magnetic_field)
    means = [np.mean(band.inverse_mass_tensors(), axis=0) for band in scattering.bands]
    return not scattering.is_directional and all(_close(m + turn @ m, m + m @ turn) for m in means)
