"""Energies at the nodes of an even grid, from one evaluation for each star of equivalent nodes."""

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.vectors.jit import entry_point
from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Dispersion

Integers = NDArray[np.int64]

CHUNK = 4096  # wavevectors at a time


@entry_point
def _least_images(nodes: Integers, rotations: Integers, bits: int, keys: Integers) -> None:
    mask = (1 << bits) - 1
    for n in range(len(nodes)):
        x, y, z = nodes[n, 0], nodes[n, 1], nodes[n, 2]
        least = 1 << 62
        for r in range(len(rotations)):
            key = 0
            for i in range(3):
                image = rotations[r, i, 0] * x + rotations[r, i, 1] * y + rotations[r, i, 2] * z
                key = key << bits | image & mask
            least = min(least, key)
        keys[n] = least


def energies_at(dispersion: Dispersion, fractions: Array) -> Array:
    parts = range(0, len(fractions), CHUNK)
    energies = np.concatenate([dispersion.energies(fractions[i : i + CHUNK]) for i in parts])
    if not np.isfinite(energies).all():
        raise InputError(
            "an energy is not finite", "Check the bands all over the zone.", key="bands"
        )
    return energies


def energies_on_grid(dispersion: Dispersion, nodes: Integers, bits: int) -> tuple[Array, Integers]:
    """For nodes of a grid of 2^bits a side: energies over (star, band), and each node's star."""
    keys = np.empty(len(nodes), np.int64)
    rotations = np.array(dispersion.rotations, np.int64, order="C")
    _least_images(np.ascontiguousarray(nodes), rotations, bits, keys)
    keys, star = np.unique(keys, return_inverse=True)
    fractions = (keys[:, None] >> np.array([2 * bits, bits, 0]) & ((1 << bits) - 1)) / 2**bits
    return energies_at(dispersion, fractions - np.rint(fractions)), star


def cube(side: int) -> Integers:
    """All triples of integers below `side`, in the order of a C array."""
    return np.indices((side,) * 3).reshape(3, -1).T
