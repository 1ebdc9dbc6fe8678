"""The table of Γ and of the horizons within which it holds.

A flight of length t changes the energy by at most F v t, with the top speed v, and by what the
cells at its ends are off.
"""

from dataclasses import replace

import numpy as np

from ssmc.engines.collisions.rates import Rates, running_peaks
from ssmc.engines.mesh.kernel.layout import BOUND_BITS
from ssmc.engines.mesh.mesh import Mesh
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.point import Point

# Limits that keep a flight's integrals accurate: on its length, as a share of the shortest
# reciprocal vector; on its change in energy; and on the angle that a magnetic field turns it by.
LONGEST_WAY, LARGEST_CHANGE, LEAST_CHANGE, LARGEST_ANGLE = 0.02, 0.5, 0.05, 0.1
SLOWEST = 0.005  # eV: slower carriers turn like those at this energy
REACHES = 0.7 ** np.arange(48)  # that are tried, over the largest change
SPEED_MARGIN, MISFIT_MARGIN, RATE_MARGIN = 1.05, 3.0, 1 + 1e-4
LEAST_GAMMA, FOREVER = 0.02, 1e30  # per tick, and ticks


def _up_to(mesh: Mesh, values: Array, energy: Array) -> Array:
    """A running maximum over the surfaces. A carrier's own may be the next but one."""
    surface = np.searchsorted(mesh.surfaces.energy, energy) + 2
    return np.asarray(values[np.minimum(surface, len(values) - 1)])


def _largest(rates: Rates, rate: Array, low: Array, high: Array) -> Array:
    peaks = running_peaks(rate)
    first = rates.grid.locate(np.maximum(low, 0) / RATE_MARGIN)[0]
    last = rates.grid.locate(high * RATE_MARGIN)[0] + 1
    level = np.frexp(last - first + 1)[1] - 1
    return np.asarray(np.maximum(peaks[level, first], peaks[level, last + 1 - (1 << level)]))


def bounds_for(point: Point, mesh: Mesh, rates: Rates, rate: Array, gamma: float | None) -> Table:
    """Over (cell, [Γ, horizon, unused, unused]) in ticks; without a `gamma`, local bounds."""
    edges = replace(rates.grid, bits=BOUND_BITS).nodes[:, None]
    low, high = edges[:-1], edges[1:]
    reach = (LARGEST_CHANGE * low + LEAST_CHANGE) * REACHES
    top = np.maximum(high + reach, SLOWEST)
    speed = SPEED_MARGIN * _up_to(mesh, mesh.surfaces.top_speed, top)
    magnetic = float(np.linalg.norm(point.magnetic_field))
    way = LONGEST_WAY * np.linalg.norm(mesh.reciprocal, axis=1).min() * HBAR / CHARGE
    limits = [  # each over the horizon, in 1/s
        point.field * speed / reach,
        (point.field + speed * magnetic) / way,
        magnetic * speed**2 / (2 * top * LARGEST_ANGLE),
    ]
    horizon = 1 / np.maximum(np.max(limits, axis=0) * rates.tick, 1 / FOREVER)
    if gamma is None:
        reach = (reach + MISFIT_MARGIN * _up_to(mesh, mesh.surfaces.misfit, top)) * bool(
            point.field
        )
        # Where nothing scatters, candidates must still come, to sample the distributions.
        rate = np.maximum(rate, LEAST_GAMMA)
        gammas = RATE_MARGIN * _largest(rates, rate, low - reach, high + reach)
        gammas[-1] = RATE_MARGIN * rate.max()  # the last cell also takes all that is past the top
    else:
        gammas = np.full_like(horizon, gamma)
    best = (-np.expm1(-gammas * horizon) / gammas).argmax(axis=1)
    bounds = np.zeros((len(low), 4), np.float32)
    bounds[:, :2] = np.stack([gammas, horizon], axis=-1)[np.arange(len(low)), best]
    return bounds
