"""The band edge, the equivalent minima at it, and the valleys that they form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.mesh.build.stars import Integers, energies_at
from ssmc.engines.vectors.jit import entry_point
from ssmc.physics.constants import Array
from ssmc.physics.full_band import edges
from ssmc.physics.full_band.dispersion import Dispersion

# Minima with less than this between them, in eV, are one: spin-orbit splitting makes such.
LEAST_BARRIER = 0.005


@dataclass(frozen=True)
class Valleys:
    edge: float  # the lowest energy
    minima: Array  # all its images, as fractions
    labels: NDArray[np.intp]  # the valley of each
    count: int  # of those that a barrier parts
    rotations: Integers  # as in `Mesh`


def lowest_state(dispersion: Dispersion) -> tuple[float, Array]:
    levels, places = edges.minima(dispersion, edges.on_grid(dispersion))
    return float(levels[0]), places[0]


def _components(joined: NDArray[np.bool_]) -> NDArray[np.intp]:
    for via in range(len(joined)):
        joined = joined | joined[:, [via]] & joined[via]
    return np.unique(joined.argmax(axis=1), return_inverse=True)[1]


def find_valleys(dispersion: Dispersion) -> Valleys:
    edge, lowest = lowest_state(dispersion)
    rotations = np.array(dispersion.rotations, np.int64)
    rotations = rotations[np.argsort(np.abs(rotations - np.eye(3)).any(axis=(1, 2)), kind="stable")]
    minima = rotations @ lowest

    def joined(others: Array) -> NDArray[np.bool_]:
        """Whether no barrier lies on the way from each minimum to each of the others."""
        gaps = others - minima[:, None]
        gaps -= np.rint(gaps)
        is_near = np.abs(gaps).max(axis=2) < 0.1
        middles = (minima[:, None] + gaps / 2)[is_near]
        if len(middles):
            is_near[is_near] = energies_at(dispersion, middles)[:, 0] < edge + LEAST_BARRIER
        return np.asarray(is_near)

    same = joined(minima)
    labels = _components(same | joined(-minima))
    by_valley = np.array([rotations[labels == valley] for valley in range(labels.max() + 1)])
    return Valleys(edge, minima - np.rint(minima), labels, _components(same).max() + 1, by_valley)


@entry_point
def _nearest(centres: Array, minima: Array, metric: Array, nearest: NDArray[np.intp]) -> None:
    for n in range(len(centres)):
        least = np.inf
        for m in range(len(minima)):
            # Cells that lie halfway between valleys are shared out evenly, by a hash.
            tie = 1 + 1e-4 * (((n * 2654435761 + m * 40503) * (m + 7) >> 7) % 1021) / 1021
            for corner in range(8):
                x = (centres[n, 0] - minima[m, 0]) % 1.0 - (corner & 1)
                y = (centres[n, 1] - minima[m, 1]) % 1.0 - (corner >> 1 & 1)
                z = (centres[n, 2] - minima[m, 2]) % 1.0 - (corner >> 2)
                square = x * x * metric[0, 0] + y * y * metric[1, 1] + z * z * metric[2, 2]
                square += 2 * (x * y * metric[0, 1] + x * z * metric[0, 2] + y * z * metric[1, 2])
                if square * tie < least:
                    least, nearest[n] = square * tie, m


def valleys_at(valleys: Valleys, reciprocal: Array, centres: Array) -> NDArray[np.intp]:
    nearest = np.zeros(len(centres), np.intp)
    _, distinct = np.unique(np.round(valleys.minima, 3) % 1, axis=0, return_index=True)
    if valleys.labels.any():
        _nearest(centres, valleys.minima[distinct], reciprocal @ reciprocal.T, nearest)
    return valleys.labels[distinct][nearest]
