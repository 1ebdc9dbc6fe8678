"""Quadratic splines over a band's energies, on cells far wider than those of the rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.collisions.rates import Rates
from ssmc.physics.constants import Array
from ssmc.physics.equilibrium import starting_energy

CELLS_PER_KT, EVEN_KT = 16, 12  # cells are even up to so many kT above the lowest valley ...
CELLS_PER_E_FOLD = 8  # ... and then grow


@dataclass(frozen=True)
class Splines:
    """One for each cell. Their sums are flat at both ends. A position counts cells."""

    width: float  # of the first `even` cells
    even: float
    cells: int

    def position(self, energy: Array) -> Array:
        even = np.minimum(energy / self.width, self.even)
        past = CELLS_PER_E_FOLD * np.log1p((energy / self.width - even) / CELLS_PER_E_FOLD)
        return np.asarray(np.minimum(even + past, self.cells - 1e-9))

    def energy(self, position: Array) -> tuple[Array, Array]:
        """And its derivative."""
        even = np.minimum(position, self.even)
        stretch = np.exp((position - even) / CELLS_PER_E_FOLD)
        return self.width * (even + CELLS_PER_E_FOLD * (stretch - 1)), self.width * stretch

    def basis(self, energy: Array) -> tuple[NDArray[np.intp], Array]:
        """Along a first axis: the three splines that reach each energy, and their values."""
        position = self.position(energy)
        cell = position.astype(np.intp)
        x = position - cell
        index = [np.maximum(cell - 1, 0), cell, np.minimum(cell + 1, self.cells - 1)]
        return np.array(index), np.array([(1 - x) ** 2 / 2, 0.5 + x - x * x, x * x / 2])

    def values(self, coefficients: Array, energy: Array) -> Array:
        """Of several functions, along a first axis."""
        position = self.position(energy)
        cell = position.astype(np.intp)
        x, steps = position - cell, np.diff(coefficients, prepend=coefficients[:, :1])
        powers = [coefficients - steps / 2, steps, np.diff(steps, append=0) / 2]
        constant, linear, square = np.take(powers, cell, axis=-1)
        return np.asarray(constant + x * (linear + x * square))

    def slopes(self, coefficients: Array, energy: Array) -> Array:
        position, edges = self.position(energy), np.arange(self.cells + 1)
        slopes = [np.interp(position, edges, np.pad(step, 1)) for step in np.diff(coefficients)]
        return np.asarray(slopes / self.energy(position)[1])


def splines_for(rates: Rates, channel_rates: list[Array]) -> list[Splines]:
    """For each band. The busiest phonon spans whole cells, so that a sum can have its period."""
    scattering = rates.scattering
    kt, offsets = starting_energy(scattering.temperature), [b.offset for b in scattering.bands]
    lowest, (node,) = int(np.argmin(offsets)), rates.grid.locate(np.array([kt]))[0]
    phonons = np.abs([channel.energy_change for channel in scattering.channels[lowest].values()])
    width, even_top = kt / CELLS_PER_KT, EVEN_KT * kt + offsets[lowest]
    if (phonons > width).any():
        phonon = phonons[np.argmax(np.where(phonons > width, channel_rates[lowest][:, node], -1))]
        width = phonon / round(phonon / width)
    else:  # with no thresholds to resolve, the cells go to the slowest carriers
        width, even_top = width / 64, 0.0
    splines = []
    for shape in scattering.bands:
        even = max(even_top - shape.offset, 0) / width
        (top,) = Splines(width, even, 10**6).position(shape.energy(rates.grid.nodes[-1:]))
        splines.append(Splines(width, even, int(top) + 1))
    return splines
