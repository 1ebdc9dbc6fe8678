"""The tables of a mechanism with a rate for each state."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ssmc.engines.mesh.mesh import ENERGY, SLOPE, STATE_BITS, cell_centres
from ssmc.engines.mesh.scattering import MeshScattering
from ssmc.engines.vectors.kinds import Table, Words


@dataclass(frozen=True)
class StateRates:
    factors: Table  # as in `Tables`
    largest: float  # of them
    states: Words  # the mesh's, and after them the same surfaces sampled in proportion to the rate


def _weighted_states(scattering: MeshScattering) -> Words:
    running = np.cumsum(scattering.state_factors, axis=1)
    shares = (np.arange(1 << STATE_BITS) + 0.5) / (1 << STATE_BITS)
    pairs = zip(scattering.mesh.states, running, strict=True)
    return np.array([states[np.searchsorted(sums, shares * sums[-1])] for states, sums in pairs])


@lru_cache(maxsize=2)
def state_rates(scattering: MeshScattering) -> StateRates:
    """The factor is linear in each cell that reaches into the window, and 1 beyond."""
    mesh = scattering.mesh
    centres, widths, bands = cell_centres(mesh.blocks, mesh.block_bits)
    lowest = mesh.cells[:, ENERGY] - np.abs(mesh.cells[:, SLOPE : SLOPE + 3]).sum(axis=1) * widths
    inside = lowest < mesh.top
    centres, widths, bands = centres[inside], widths[inside, None], bands[inside]
    steps = [sign * axis / 2 for sign in (1, -1) for axis in np.eye(3)]
    faces = np.array([scattering.factor_at(centres + step * widths, bands) for step in steps]).T
    mean, rises = faces.mean(axis=1, keepdims=True), faces[:, :3] - faces[:, 3:]
    swing = np.abs(rises).sum(axis=1, keepdims=True) / 2
    rises *= np.minimum(0.9 * mean / np.maximum(swing, 1e-300), 1)  # it stays positive
    factors = np.zeros((len(inside), 4), np.float32)
    factors[:, 0] = 1
    factors[inside] = np.hstack([mean, rises / widths])
    largest = max(float((mean + np.minimum(swing, mean)).max()), 1)
    return StateRates(
        factors.ravel(), largest, np.vstack([mesh.states, _weighted_states(scattering)])
    )
