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
LONGEST_WAY, LARGEST_CHANGE, LEAST_CHANGE, LARGEST_ANGLE = 0.05, 1.0, 0.2, 0.1
SLOWEST = 0.005  # eV: slower carriers turn like those at this energy
SEGMENTS, DEPTH = 24, 5.0  # a line is fitted over so many, which span so many mean free times
SLOPES = np.array([0, 0.4, 0.7, 1, 1.5, 2.5])[:, None, None]  # that are tried, over the chord's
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


def _best_lines(times: Array, rates: Array) -> Array:
    """Of the lines above the rates of the first n segments, the one with the longest mean step."""
    slopes = SLOPES * (rates[:, -1:] - rates[:, :1]) / times[:, -1:]
    gammas = np.maximum.accumulate(rates - slopes * (times - times[:, :1]), axis=2) * RATE_MARGIN
    typical = gammas + slopes * np.minimum(times / 3, 1 / gammas)
    steps = np.moveaxis(-np.expm1(-typical * times) / typical, 0, 1)
    slope, end = np.divmod(steps.reshape(len(times), -1).argmax(axis=1), SEGMENTS)
    cell = np.arange(len(times))
    return np.column_stack([gammas[slope, cell, end], slopes[slope, cell, 0], times[cell, end]])


def bounds_for(point: Point, mesh: Mesh, rates: Rates, rate: Array, gamma: float | None) -> Table:
    """Over (cell, [Γ, slope, horizon, unused]) in ticks; without a `gamma`, local bounds."""
    edges = replace(rates.grid, bits=BOUND_BITS).nodes[:, None]
    low, high = edges[:-1], edges[1:]

    def top_speed(energy: Array) -> Array:
        return SPEED_MARGIN * rates.tick * _up_to(mesh, mesh.surfaces.top_speed, energy)

    change, magnetic = LARGEST_CHANGE * low + LEAST_CHANGE, np.linalg.norm(point.magnetic_field)
    speed, slow = top_speed(high + change), np.maximum(high, SLOWEST)
    way = LONGEST_WAY * np.linalg.norm(mesh.reciprocal, axis=1).min() * HBAR / CHARGE
    limits = [  # each over the horizon
        point.field * speed / change,
        (point.field * rates.tick + speed * magnetic) / way,
        magnetic * top_speed(slow) ** 2 / (2 * slow * LARGEST_ANGLE * rates.tick),
    ]
    bounds = np.zeros((len(low), 4), np.float32)
    bounds[:, 2:3] = horizon = 1 / np.maximum(np.max(limits, axis=0), 1 / FOREVER)
    if gamma is not None:
        bounds[:, 0] = gamma
        return bounds
    # Where nothing scatters, candidates must still come, to sample the distributions.
    rate = np.maximum(rate, LEAST_GAMMA)
    horizon = np.minimum(horizon, DEPTH / _largest(rates, rate, low, high))
    times = horizon * np.arange(1, SEGMENTS + 1) / SEGMENTS
    reach = point.field * times * top_speed(high + point.field * times * speed)
    reach += MISFIT_MARGIN * _up_to(mesh, mesh.surfaces.misfit, high + reach) * bool(point.field)
    bounds[:, :3] = _best_lines(times, _largest(rates, rate, low - reach, high + reach))
    bounds[-1, :2] = (
        RATE_MARGIN * rate.max(),
        0,
    )  # the last cell also takes all that is past the top
    return bounds
