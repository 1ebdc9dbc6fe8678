"""A grid that a float's bits look up: even steps within each octave of x + offset."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssmc.physics.constants import Array


@dataclass(frozen=True)
class Grid:
    offset: float  # a power of two
    octaves: int
    bits: int  # 2**bits cells an octave

    @cached_property
    def nodes(self) -> Array:
        octave, step = np.divmod(np.arange((self.octaves << self.bits) + 1), 1 << self.bits)
        return np.asarray(self.offset * (2.0**octave * (1 + step / (1 << self.bits)) - 1))

    def locate(self, x: Array) -> tuple[np.ndarray, Array]:
        """The cell of each x and the way through it; past the top, the last node."""
        mantissa, exponent = np.frexp(x / self.offset + 1)
        position = np.minimum((exponent - 2 + 2 * mantissa) * (1 << self.bits), len(self.nodes) - 1)
        cell = np.minimum(position.astype(np.intp), len(self.nodes) - 2)
        return cell, position - cell
