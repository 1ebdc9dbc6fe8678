"""Rates that depend on direction: their average over directions, times a tabulated shape."""

from dataclasses import dataclass, replace

import numpy as np

from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.valleys.kernel.layout import SHAPE_BITS, SHAPE_CELLS
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.constants import Array
from ssmc.physics.mechanisms.base import Channel

SIDE = SHAPE_CELLS + 1


@dataclass(frozen=True)
class Directed:
    shapes: Table  # (directed, valleys, shells, 2, SIDE, SIDE)
    peaks: Array  # (directed, valleys, nodes): the largest shape that each node can be given
    misfit: float


def _octahedron() -> Array:
    """Unit vectors over (half, row, column). Past its edge, a half runs on smoothly."""
    row, column = np.meshgrid(*[np.linspace(-1, 1, SIDE)] * 2, indexing="ij")
    height = 1 - np.abs(row) - np.abs(column)
    points = np.array([np.stack([sign * height, row, column], axis=-1) for sign in (1, -1)])
    return np.asarray(points / np.linalg.norm(points, axis=-1, keepdims=True))


def _shape(rates: Rates, geometry: Geometry, valley: int, channel: Channel) -> tuple[Array, float]:
    assert channel.directed_rate
    scattering = rates.scattering
    band = scattering.bands[scattering.valley_band[valley]]
    directed_rate, top = channel.directed_rate, scattering.material.max_energy

    def relative(squares: Array, directions: Array) -> Array:
        """The rate over its average, on each shell; NaN where the average is zero."""
        energy = np.clip(band.energy(squares), 1e-12, top)
        momentum = np.sqrt(band.momentum_squared(energy))[:, None, None] * directions
        k = geometry.wavevectors(valley, momentum.reshape(-1, 3))
        values = directed_rate(k, np.repeat(energy, len(directions))).reshape(len(energy), -1)
        average = channel.rate(energy)[:, None]
        return np.asarray(values / np.where(average > 0, average, np.nan))

    shells = replace(rates.grid, bits=SHAPE_BITS).nodes
    directions = _octahedron().reshape(-1, 3)
    shape = relative(shells, directions)
    # Shells below a threshold borrow the next one's shape, which interpolation mixes in.
    for shell in reversed(range(len(shells))):
        if np.isnan(shape[shell, 0]):
            shape[shell] = shape[shell + 1] if shell + 1 < len(shells) else 1.0

    some = slice(None, None, 41)
    halfway = relative((shells[1:] + shells[:-1]) / 2, directions[some])
    radial = np.abs(halfway - (shape[1:, some] + shape[:-1, some]) / 2).mean(axis=1)
    shape = shape.reshape(len(shells), 2, SIDE, SIDE)
    # Linear interpolation misses by an eighth of the second difference.
    angular = sum(np.abs(np.diff(shape, 2, axis)).mean(axis=(1, 2, 3)).max() for axis in (2, 3)) / 8
    return shape, float(np.nanmax(np.append(radial[1:], 0)) + angular)


def tabulate_directed(rates: Rates, geometry: Geometry) -> Directed:
    scattering, grid = rates.scattering, rates.grid
    per_band = [
        [c for c in channels.values() if c.directed_rate] for channels in scattering.channels
    ]
    size = (max(map(len, per_band)), len(scattering.valley_band))
    shapes = np.zeros((*size, (grid.octaves << SHAPE_BITS) + 1, 2, SIDE, SIDE), np.float32)
    misfit = 0.0
    for valley, band in enumerate(scattering.valley_band):
        for d, channel in enumerate(per_band[band]):
            shapes[d, valley], error = _shape(rates, geometry, valley, channel)
            misfit = max(misfit, error)
    largest = shapes.max(axis=(3, 4, 5), initial=0)
    node, last = np.arange(len(grid.nodes)), shapes.shape[2] - 1
    shift = grid.bits - SHAPE_BITS
    near = [np.clip(s, 0, last) for s in ((node - 1) >> shift, node >> shift, (node >> shift) + 1)]
    return Directed(shapes, np.max([largest[..., shell] for shell in near], axis=0), misfit)
