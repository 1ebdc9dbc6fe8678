"""The table of Γ and of the horizons within which it holds."""

from dataclasses import replace

import numpy as np

from ssmc.engines.collisions.rates import running_peaks
from ssmc.engines.valleys.kernel.layout import BOUND_BITS, HEADINGS
from ssmc.engines.valleys.kernel.preparation import FOREVER, MARGIN, SEGMENTS, fill_bounds
from ssmc.engines.vectors.grid import Grid
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.constants import Array

# Limits that keep a flight's integrals accurate: on z = 2√α Δp/(sum of 1 + 2αε at its ends),
# and on the angle that a magnetic field turns it by.
STRAIGHT_Z, CURVED_Z, CURVED_ANGLE = 0.4, 0.1, 0.25
LEAST_GAMMA, LONGEST_PUSH = 0.02, 2.0  # per tick, and in √eV


def bounds_for(
    grid: Grid, rate: Array, alpha: float, force: float, cyclotron: float, gamma: float | None
) -> Table:
    """Over (cell, heading, [Γ, slope, horizon, unused]); without a `gamma`, local bounds."""
    edges = np.sqrt(replace(grid, bits=BOUND_BITS).nodes)
    inertia = np.sqrt(1 + 4 * alpha * edges[:-1] ** 2)
    z = CURVED_Z if cyclotron else STRAIGHT_Z
    longest = z * np.maximum(inertia / (1 + z), 1) / max(np.sqrt(alpha) * force, 1 / FOREVER)
    bounds = np.zeros((len(inertia), HEADINGS, 4), np.float32)
    bounds[..., 2] = np.minimum(longest, CURVED_ANGLE / max(cyclotron, 1 / FOREVER))[:, None]
    if gamma is not None:
        bounds[..., 0] = gamma
        return bounds
    # Where nothing scatters, candidates must still come often enough to sample the distributions.
    rate = np.maximum(rate, max(LEAST_GAMMA, force / LONGEST_PUSH))
    work = np.zeros((4, SEGMENTS + 2))
    peaks = running_peaks(rate)
    fill_bounds(peaks, grid.offset, 1 << grid.bits, edges[:-1], force, cyclotron > 0, work, bounds)
    # The last cell also takes every carrier that is past the top, however far.
    bounds[-1, :, 0] = rate.max() * MARGIN
    return bounds
