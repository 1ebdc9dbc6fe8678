"""The mesh's own error, from what a coarser one would change at a run's energies."""

import math

import numpy as np

from ssmc.engines.interface import HISTOGRAM_EDGES
from ssmc.engines.mesh.scattering import MeshScattering, scattering_at
from ssmc.physics.constants import Array
from ssmc.physics.point import Point


def _at(scattering: MeshScattering, energy: Array) -> tuple[Array, Array]:
    """The density of states, and ⟨v²⟩ τ."""
    surfaces, rate = scattering.surfaces, scattering.rates(energy).sum(axis=0)
    spread = np.interp(energy, surfaces.energy, surfaces.square_speed)
    least = 1e-3 * rate.max()
    return np.interp(energy, surfaces.energy, surfaces.density), spread / np.maximum(rate, least)


def mesh_error(point: Point, shares: Array) -> float:
    """Relative: the larger of those of ⟨v² τ⟩ and ⟨ε⟩, for the shares of the time in each bin.

    The occupancy of the states is held fixed. The scatter of the sampled final states is added.
    """
    fine, coarse = scattering_at(point), scattering_at(point, coarse=True)
    energy = fine.surfaces.energy
    (states, spread), (coarse_states, coarse_spread) = _at(fine, energy), _at(coarse, energy)
    bins = np.minimum(np.searchsorted(HISTOGRAM_EDGES, energy, "right") - 1, len(shares) - 1)
    in_bin = np.bincount(bins, states * np.gradient(energy))[bins]
    filled = np.divide(shares[bins], in_bin, np.zeros_like(energy), where=in_bin > 0)
    filled *= np.gradient(energy)
    means = [
        [np.average(value, weights=filled * density) for value in (own, energy)]
        for density, own in ((states, spread), (coarse_states, coarse_spread))
    ]
    weights = filled * states * spread
    seen = weights > 0
    scatter = fine.mesh.sampled_speed[seen] / fine.surfaces.square_speed[seen] - 1
    sampling = np.sqrt(((weights[seen] * scatter) ** 2).sum()) / weights.sum()
    # Below the first surface the density of states is a guess, which matters if it diverges.
    guessed = filled[1] * states[1] / (filled * states).sum()
    return math.hypot(np.abs(np.divide(means[1], means[0]) - 1).max(), sampling, guessed)
