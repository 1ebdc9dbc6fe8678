"""Bands as quadratic cells over half the zone, and states on their surfaces of equal energy.

A wavevector is three uint32 fractions of the reciprocal vectors, so it wraps as the zone does. The
half with k₀ ≥ ½ is the mirror image of the other. Each band's half is cut into equal blocks, and
each block into 8ⁿ cells. This module needs no numba.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.vectors.grid import Grid
from ssmc.engines.vectors.kinds import Table, Words
from ssmc.physics.constants import CHARGE, HBAR, Array

# A cell is one cache line. About its centre, ε = ENERGY + SLOPE·d + ½ d·CURVATURE·d.
ENERGY, SLOPE, CURVATURE, VALLEY, MISFIT, CELL_LENGTH = 0, 1, 4, 10, 11, 16
PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))  # the order within CURVATURE
SYMMETRIC = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]  # and back
LEVEL_BITS = 3  # a block's entry is its first cell, and then n in so many bits

SURFACES = Grid(offset=2.0**-10, octaves=14, bits=6)  # their energies
STATE_BITS = 11  # each has 2¹¹ states


def as_words(fractions: Array) -> Words:
    return np.asarray(np.rint(fractions * 2.0**32).astype(np.int64).astype(np.uint32))


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Means over each surface of equal energy, from the first of SURFACES on."""

    density: Array  # of states, for one spin and all valleys, in 1/(J m³)
    velocities: Array  # ⟨v v⟩ over (surface, valley, 3, 3), in m²/s² and crystal axes
    top_speed: Array  # m/s, up to this energy
    misfit: Array  # eV: the most by which a cell is off, up to this energy

    @property
    def energy(self) -> Array:
        return SURFACES.nodes[: len(self.density)]

    @cached_property
    def square_speed(self) -> Array:
        return np.asarray(np.einsum("svii->s", self.velocities) / self.velocities.shape[1])


@dataclass(frozen=True, eq=False)
class Mesh:
    """A valley is the part of the zone that is nearest to one minimum, or to its mirror image."""

    reciprocal: Array  # rows, in 1/m
    rotations: NDArray[np.int64]  # over (valley, any, 3, 3): those that take the first valley there
    minima: Array  # one of each valley, as fractions
    count: int  # of the minima, mirror images included
    spins: int
    top: float  # eV: the energy up to which it holds
    block_bits: int  # 2 to this many blocks lie along each reciprocal vector
    blocks: Words  # (band, block)
    cells: Table  # (cell, CELL_LENGTH)
    states: Words  # (surface, state, [k, band]): even samples of each surface, in the first valley
    surfaces: Surfaces
    coarse: Surfaces  # of cells twice as large, and of the rival interpolation if there is one
    sampled_speed: Array  # ⟨v²⟩ of `states`

    @property
    def to_velocity(self) -> Array:
        """From the slope over fractions, as a row, to m/s in crystal axes."""
        return np.asarray(np.linalg.inv(self.reciprocal).T * (CHARGE / HBAR))

    def locate(self, k: Words, band: np.ndarray) -> tuple[NDArray[np.intp], Array, Array]:
        """The cell, the offset d from its centre, and −1 in the mirrored half."""
        mirrored = k[..., :1] >> 31
        k = (k ^ (mirrored * np.uint32(0xFFFFFFFF))).astype(np.int64)
        bits = self.block_bits

        def packed(parts: np.ndarray, width: np.ndarray | int) -> NDArray[np.intp]:
            return np.asarray((parts[..., 0] << width | parts[..., 1]) << width | parts[..., 2])

        entry = self.blocks[band, packed(k >> (32 - bits), bits)].astype(np.int64)
        level = entry & ((1 << LEVEL_BITS) - 1)
        shift = (32 - bits - level)[..., None]
        cell = (entry >> LEVEL_BITS) + packed((k & ((1 << (32 - bits)) - 1)) >> shift, level)
        offset = ((k & ((1 << shift) - 1)) - (1 << (shift - 1))) * 2.0**-32
        return cell, offset, 1.0 - 2 * mirrored

    def evaluate(self, k: Words, band: np.ndarray) -> tuple[Array, Array]:
        """The energy, and the velocity in m/s and crystal axes."""
        cell, offset, sign = self.locate(k, band)
        rows = self.cells[cell].astype(float)
        slope = rows[..., SLOPE:CURVATURE]
        change = np.einsum("...ij,...j->...i", rows[..., CURVATURE:][..., SYMMETRIC], offset)
        energy = rows[..., ENERGY] + np.einsum("...i,...i->...", slope + change / 2, offset)
        return energy, np.einsum("...i,ij->...j", sign * (slope + change), self.to_velocity)

    def wavevectors(self, k: Words) -> Array:
        """In 1/m and crystal axes, within the cell of reciprocal vectors around Γ."""
        return np.asarray(np.einsum("ni,ij->nj", k.view(np.int32) * 2.0**-32, self.reciprocal))


def cell_centres(blocks: Words, block_bits: int) -> tuple[Array, Array, NDArray[np.intp]]:
    """Each cell's centre and width as fractions, and its band."""
    entries = blocks.ravel().astype(np.int64)
    order = np.argsort(entries)
    entry = np.repeat(order, 8 ** (entries[order] & ((1 << LEVEL_BITS) - 1)))
    level = entries[entry] & ((1 << LEVEL_BITS) - 1)
    within = np.arange(len(entry)) - (entries[entry] >> LEVEL_BITS)
    band, block = np.divmod(entry, blocks.shape[1])

    def unpacked(index: np.ndarray, width: np.ndarray | int) -> Array:
        return np.stack([(index >> (i * width)) & ((1 << width) - 1) for i in (2, 1, 0)], axis=1)

    width = 2.0 ** -(block_bits + level)
    corner = unpacked(block, block_bits) * 2.0**-block_bits
    return corner + (unpacked(within, level) + 0.5) * width[:, None], width, band
