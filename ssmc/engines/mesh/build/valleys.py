"""The valley that each cell belongs to."""

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.vectors.jit import entry_point
from ssmc.physics.constants import Array
from ssmc.physics.full_band.minima import Minima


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


def valleys_at(minima: Minima, reciprocal: Array, centres: Array) -> NDArray[np.intp]:
    nearest = np.zeros(len(centres), np.intp)
    if minima.valley.any():
        _nearest(centres, minima.places, reciprocal @ reciprocal.T, nearest)
    return minima.valley[nearest]
