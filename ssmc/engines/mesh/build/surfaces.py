"""Integrals over the surfaces of equal energy, and even samples of them.

A cell is halved until its energy is all but linear in each box. The share of a box in a surface is
then the density of a sum of three uniform numbers, as in Gilat and Raubenheimer's method.
"""

import math
from typing import NamedTuple

import numpy as np

from ssmc.engines.mesh.mesh import (
    CURVATURE,
    ENERGY,
    MISFIT,
    PAIRS,
    SLOPE,
    STATE_BITS,
    SURFACES,
    SYMMETRIC,
    VALLEY,
    Surfaces,
)
from ssmc.engines.vectors.jit import entry_point, inlined
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.constants import CHARGE, HBAR, Array

Triple = tuple[float, float, float]

LINEARITY, LEAST_ENERGY = 0.003, 2e-4  # a box bends by at most this share of its energy plus that
MOST_DEPTH = 10
STRIDES = tuple(1.2207440846**-i for i in (1, 2, 3))  # whose multiples fill a cube evenly
OFFSET, PER_OCTAVE = SURFACES.offset, 1 << SURFACES.bits


class Sums(NamedTuple):
    """Over the surfaces. A first pass takes the sums, and a second, given `spacing`, the states."""

    energy: Array
    weight: Array  # (surface, valley): the share of the zone in an eV
    slopes: Array  # (surface, valley, pair): the same, times the products of two slopes
    top_slope: Array  # the square of its length in `metric`
    misfit: Array
    metric: Array
    spacing: Array  # the weight from one state to the next
    owed: Array  # and until the next
    taken: np.ndarray
    states: Array  # (surface, state, [k, cell])


@inlined
def _slope(cell: Table, x: float, y: float, z: float) -> Triple:
    c = cell[CURVATURE:]
    return (
        cell[SLOPE] + c[0] * x + c[3] * y + c[4] * z,
        cell[SLOPE + 1] + c[3] * x + c[1] * y + c[5] * z,
        cell[SLOPE + 2] + c[4] * x + c[5] * y + c[2] * z,
    )


@inlined
def _energy(cell: Table, x: float, y: float, z: float, g: Triple) -> float:
    s = cell[SLOPE:]
    return float(cell[ENERGY] + 0.5 * ((s[0] + g[0]) * x + (s[1] + g[1]) * y + (s[2] + g[2]) * z))


@inlined
def _density(rise: float, a: float, b: float, c: float) -> float:
    """Of the sum of numbers that are uniform within ±a/2, ±b/2 and ±c/2."""
    x, total = 0.5 * (a + b + c) - abs(rise), 0.0
    for past, sign in ((x, 1), (x - a, -1), (x - b, -1), (x - c, -1)):
        total += sign * max(past, 0.0) ** 2
    for past in (x - a - b, x - a - c, x - b - c):
        total += max(past, 0.0) ** 2
    return total / (2 * a * b * c)


@inlined
def _on_surface(cell: Table, p: Triple, energy: float, width: float) -> tuple[Triple, Triple]:
    """The place and the slope, after two of Newton's steps that go at most twice `width`."""
    g = h = _slope(cell, p[0], p[1], p[2])
    start, square, way = p, g[0] * g[0] + g[1] * g[1] + g[2] * g[2] + 1e-30, 0.0
    limit = 2 * width / math.sqrt(square)
    for _ in range(2):
        way = min(max(way + (energy - _energy(cell, p[0], p[1], p[2], h)) / square, -limit), limit)
        p = (start[0] + way * g[0], start[1] + way * g[1], start[2] + way * g[2])
        h = _slope(cell, p[0], p[1], p[2])
    return p, h


@inlined
def _take_state(cell: Table, index: int, centre: Array, box: Array, n: int, sums: Sums) -> None:
    """From anywhere in the box: from its centre alone, no weak push would reach a cell's face."""
    count = n * sums.states.shape[1] + sums.taken[n]
    anywhere = (
        box[0] + (count * STRIDES[0] % 1 - 0.5) * box[3],
        box[1] + (count * STRIDES[1] % 1 - 0.5) * box[3],
        box[2] + (count * STRIDES[2] % 1 - 0.5) * box[3],
    )
    place, _ = _on_surface(cell, anywhere, sums.energy[n], box[3])
    state = sums.states[n, sums.taken[n]]
    for i in range(3):
        state[i] = centre[i] + place[i]
    state[3] = index
    sums.owed[n] += sums.spacing[n]
    sums.taken[n] += 1


@inlined
def _add_box(cell: Table, index: int, centre: Array, box: Array, sums: Sums) -> None:
    x, y, z, width = box[0], box[1], box[2], box[3]
    g = _slope(cell, x, y, z)
    energy, c, m = _energy(cell, x, y, z, g), cell[CURVATURE:], sums.metric
    mean = energy + (c[0] + c[1] + c[2]) * width * width / 24
    square = g[0] * g[0] + g[1] * g[1] + g[2] * g[2] + 1e-30
    # A flat band's states are spread over the gap between two surfaces, so that none are lost.
    least = max(1e-3 * math.sqrt(square) * width, 1e-9)
    gap = (abs(mean) + OFFSET) / PER_OCTAVE
    least = max(least, gap - math.sqrt(square) * width)
    a0, a1 = max(abs(g[0]) * width, least), max(abs(g[1]) * width, least)
    a2 = max(abs(g[2]) * width, least)
    reach, valley = 0.5 * (a0 + a1 + a2), int(cell[VALLEY])
    mantissa, exponent = math.frexp(max(mean - reach, 0.0) / OFFSET + 1)
    for n in range(int((exponent - 2 + 2 * mantissa) * PER_OCTAVE) + 1, len(sums.energy)):
        if sums.energy[n] >= mean + reach:
            break
        weight = width**3 * _density(sums.energy[n] - mean, a0, a1, a2)
        if len(sums.states):
            sums.owed[n] -= weight
            while sums.owed[n] < 0 and sums.taken[n] < sums.states.shape[1]:
                _take_state(cell, index, centre, box, n, sums)
            continue
        _, h = _on_surface(cell, (x, y, z), sums.energy[n], width)
        sums.weight[n, valley] += weight
        products = (h[0] * h[0], h[1] * h[1], h[2] * h[2], h[0] * h[1], h[0] * h[2], h[1] * h[2])
        length = 0.0
        for pair in range(6):
            sums.slopes[n, valley, pair] += weight * products[pair]
            length += m[pair] * products[pair]
        sums.top_slope[n] = max(sums.top_slope[n], length)
        sums.misfit[n] = max(sums.misfit[n], cell[MISFIT])


@entry_point
def _integrate(cells: Table, centres: Array, widths: Array, boxes: Array, sums: Sums) -> None:
    """`boxes` is a stack of offsets from the cell's centre, with their widths."""
    for index in range(len(cells)):
        cell, bend = cells[index], 0.0
        for pair in range(6):
            bend += abs(cell[CURVATURE + pair]) / 8
        boxes[0, 0] = boxes[0, 1] = boxes[0, 2] = 0.0
        boxes[0, 3], depth = widths[index], 1
        while depth:
            depth -= 1
            x, y, z, width = boxes[depth, 0], boxes[depth, 1], boxes[depth, 2], boxes[depth, 3]
            g = _slope(cell, x, y, z)
            energy = _energy(cell, x, y, z, g)
            reach = 0.5 * (abs(g[0]) + abs(g[1]) + abs(g[2])) * width + 2 * bend * width**2
            if energy - reach > sums.energy[-1]:
                continue
            is_linear = bend * width**2 < LINEARITY * (abs(energy) + LEAST_ENERGY)
            if is_linear or width < widths[index] * 0.5**MOST_DEPTH:
                _add_box(cell, index, centres[index], boxes[depth], sums)
                continue
            for corner in range(8):
                boxes[depth, 0] = x + ((corner & 1) - 0.5) * width / 2
                boxes[depth, 1] = y + ((corner >> 1 & 1) - 0.5) * width / 2
                boxes[depth, 2] = z + ((corner >> 2) - 0.5) * width / 2
                boxes[depth, 3] = width / 2
                depth += 1


class SurfaceIntegrals:
    def __init__(
        self, cells: Table, centres: Array, widths: Array, reciprocal: Array, top: float
    ) -> None:
        self._cells = cells, centres, widths
        self._to_velocity = np.linalg.inv(reciprocal).T * (CHARGE / HBAR)
        self._zone = abs(np.linalg.det(reciprocal)) / (2 * np.pi) ** 3
        highest = cells[:, ENERGY] + np.abs(cells[:, SLOPE:CURVATURE]).sum(axis=1) * widths
        self._energy = SURFACES.nodes[
            : np.searchsorted(SURFACES.nodes, min(top, highest.max())) + 3
        ]
        self._sums = self._pass(np.zeros(len(self._energy)), 0)

    def _pass(self, spacing: Array, surfaces_to_sample: int) -> Sums:
        count, valleys = len(self._energy), int(self._cells[0][:, VALLEY].max()) + 1
        metric = self._to_velocity @ self._to_velocity.T
        sums = Sums(
            self._energy,
            np.zeros((count, valleys)),
            np.zeros((count, valleys, 6)),
            np.zeros(count),
            np.zeros(count),
            np.array([metric[i, j] * (1 + (i != j)) for i, j in PAIRS]),
            spacing,
            spacing * ((np.arange(count) * 0.618034 % 1) * 0.98 + 0.01),
            np.zeros(count, np.int64),
            np.zeros((surfaces_to_sample, 1 << STATE_BITS, 4)),
        )
        _integrate(*self._cells, np.zeros((8 * (MOST_DEPTH + 2), 4)), sums)
        return sums

    def means(self) -> Surfaces:
        sums, turn = self._sums, self._to_velocity
        slopes = sums.slopes[..., SYMMETRIC] / np.maximum(sums.weight, 1e-300)[..., None, None]
        return Surfaces(
            density=2 * sums.weight.sum(axis=1) * self._zone / CHARGE,  # with the mirrored half
            velocities=np.einsum("ia,svij,jb->svab", turn, slopes, turn),
            top_speed=np.sqrt(np.maximum.accumulate(sums.top_slope)),
            misfit=np.maximum.accumulate(sums.misfit),
        )

    def samples(self) -> tuple[Array, np.ndarray]:
        """Fractions over (surface, state, 3), and their cells. An empty one has the nearest's."""
        total = self._sums.weight.sum(axis=1)
        states = self._pass(total / (1 << STATE_BITS), len(total)).states
        full = np.flatnonzero(total)
        states = states[full[np.abs(np.arange(len(total))[:, None] - full).argmin(axis=1)]]
        return states[..., :3], states[..., 3].astype(np.intp)
