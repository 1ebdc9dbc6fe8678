"""The equivalent minima at a band edge, and the valleys that they form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Dispersion

SAME_PLACE = 5e-3  # of a reciprocal vector
# Minima with less than this between them, in eV, are one: spin-orbit splitting makes such.
LEAST_BARRIER = 0.005
_WAY = np.arange(1, 8)[:, None] / 8  # where a barrier is looked for


@dataclass(frozen=True)
class Minima:
    """A valley is a minimum together with its mirror image, since their carriers move alike."""

    places: Array  # as fractions: the first one, and its images
    valley: NDArray[np.intp]  # of each
    count: int  # of those that a barrier parts
    rotations: NDArray[np.int64]  # over (valley, any, 3, 3): those that take the first one there

    @property
    def one_of_each_valley(self) -> Array:
        return self.places[np.unique(self.valley, return_index=True)[1]]


def _components(joined: NDArray[np.bool_]) -> NDArray[np.intp]:
    for via in range(len(joined)):
        joined = joined | joined[:, [via]] & joined[via]
    return np.unique(joined.argmax(axis=1), return_inverse=True)[1]


def _apart(some: Array, others: Array) -> Array:
    return np.asarray((others - some[:, None] + 0.5) % 1 - 0.5)


def minima_of(dispersion: Dispersion, edge: float, lowest: Array) -> Minima:
    rotations = np.array(dispersion.rotations, np.int64)
    rotations = rotations[np.argsort(np.abs(rotations - np.eye(3)).any(axis=(1, 2)), kind="stable")]
    images = rotations @ lowest
    place = _components(np.abs(_apart(images, images)).max(axis=2) < SAME_PLACE)
    places = images[np.unique(place, return_index=True)[1]]
    ways = places[:, None, None] + _apart(places, places)[:, :, None] * _WAY
    levels = dispersion.energies(ways.reshape(-1, 3))[:, 0].reshape(ways.shape[:3])
    joined = levels.max(axis=2) < edge + LEAST_BARRIER
    joined |= joined.T
    valley = _components(joined | (np.abs(_apart(places, -places)).max(axis=2) < SAME_PLACE))
    by_valley = [rotations[valley[place] == one] for one in range(valley.max() + 1)]
    count = int(_components(joined).max()) + 1
    return Minima(places - np.rint(places), valley, count, np.array(by_valley))
