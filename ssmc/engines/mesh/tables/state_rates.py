"""The tables of a mechanism with a rate for each state."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ssmc.engines.mesh.mesh import STATE_BITS, Mesh
from ssmc.engines.mesh.state_factor import StateFactor, cells_below
from ssmc.engines.vectors.kinds import Table, Words


@dataclass(frozen=True)
class StateRates:
    factors: Table  # as in `Tables`
    largest: float  # of them
    states: Words  # the mesh's, and after them the same surfaces sampled in proportion to the rate


def _weighted_states(factor: StateFactor, mesh: Mesh) -> Words:
    running = np.cumsum(factor.of_states, axis=1)
    shares = (np.arange(1 << STATE_BITS) + 0.5) / (1 << STATE_BITS)
    pairs = zip(mesh.states, running, strict=True)
    return np.array([states[np.searchsorted(sums, shares * sums[-1])] for states, sums in pairs])


@lru_cache(maxsize=2)
def state_rates(factor: StateFactor, mesh: Mesh, top: float) -> StateRates:
    """The factor is linear in each cell that reaches below `top`, and 1 beyond."""
    inside, centres, widths, bands = cells_below(mesh, top)
    widths = widths[:, None]
    steps = [sign * axis / 2 for sign in (1, -1) for axis in np.eye(3)]
    faces = np.array([factor.at(centres + step * widths, bands) for step in steps]).T
    mean, rises = faces.mean(axis=1, keepdims=True), faces[:, :3] - faces[:, 3:]
    swing = np.abs(rises).sum(axis=1, keepdims=True) / 2
    rises *= np.minimum(0.9 * mean / np.maximum(swing, 1e-300), 1)  # it stays positive
    factors = np.zeros((len(inside), 4), np.float32)
    factors[:, 0] = 1
    factors[inside] = np.hstack([mean, rises / widths])
    largest = max(float((mean + np.minimum(swing, mean)).max()), 1)
    return StateRates(
        factors.ravel(), largest, np.vstack([mesh.states, _weighted_states(factor, mesh)])
    )
