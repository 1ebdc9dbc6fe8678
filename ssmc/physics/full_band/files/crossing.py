"""Two bands that cross near the band edge, as silicon's conduction bands do at X.

Sorted bands have a kink where they cross, which makes a smooth interpolation ring. Their mean and
their squared difference have none.
"""

from collections.abc import Callable

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import OverZone

NEAR_EDGE = 0.5  # eV
CLOSE = 0.3  # eV: bands that come this near on a mesh may cross between its points
SPLIT = 0.01  # eV: a smaller splitting at the edge itself would be spoilt by the square root
# The second band has kinks of its own, far above the edge. Taking −1/(ε + SOFTENING) for ε keeps
# them from leaking into the first through a Fourier series.
SOFTENING = 3.0  # eV


def _crosses(energies: Array) -> bool:
    """Whether the two lowest bands meet near the edge, apart from all others."""
    rows = energies.reshape(-1, energies.shape[-1])
    gaps = np.diff(rows[rows[:, 0] < rows.min() + NEAR_EDGE, :3]).min(axis=0)
    if not len(gaps) or np.diff(rows[rows[:, 0].argmin()])[0] < SPLIT:
        return False
    return bool(gaps[0] < CLOSE and (gaps[1:] > NEAR_EDGE).all())


def across_crossing(
    through: Callable[[Array], OverZone], energies: Array, count: int, softening: float = SOFTENING
) -> OverZone:
    """The lowest `count` bands, from an interpolation `through` smooth columns."""
    if not _crosses(energies):
        plain = through(energies[..., :count])
        return lambda k: np.sort(plain(k), axis=1)
    zero = energies.min() - softening
    lower, upper = np.moveaxis(-1 / (energies[..., :2] - zero), -1, 0)
    ceiling = upper.max() / 2
    pair = np.stack([(upper + lower) / 2, ((upper - lower) / 2) ** 2], axis=-1)
    smooth = through(np.concatenate([pair, energies[..., 2:count]], axis=-1))

    def bands(k: Array) -> Array:
        values = smooth(k)
        half = np.sqrt(np.maximum(values[:, 1:2], 0)) * [-1, 1]
        values[:, :2] = zero - 1 / np.minimum(values[:, :1] + half, ceiling)
        return np.sort(values, axis=1)[:, :count]

    return bands
