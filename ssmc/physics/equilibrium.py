"""Carriers at rest with the lattice: the distribution that trajectories start from."""

import copy
from collections.abc import Sequence
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ssmc.physics.band import Band
from ssmc.physics.constants import CHARGE, Array, thermal_energy

# A cold gas has no thermal state to start from, so carriers start at no less than this, in eV.
COLDEST = 1e-5


def starting_energy(temperature: float) -> float:
    return max(thermal_energy(temperature), COLDEST)


def fermi_dirac(height: Array) -> Array:
    """The occupancy at so many kT above the Fermi level."""
    return np.asarray(1 / (1 + np.exp(np.minimum(height, 600))))


class Equilibrium:
    """Fermi-Dirac times the density of states. At zero density it is Boltzmann's distribution."""

    def __init__(self, bands: Sequence[Band], temperature: float, density: float) -> None:
        kt = starting_energy(temperature)
        lowest = min(band.offset for band in bands)
        offsets = np.array([[band.offset - lowest] for band in bands])
        top = 40 * kt + _fermi_energy_bound(bands, density)
        # Even steps in √ε, in which the density of states is smooth.
        self._roots = np.linspace(0, np.sqrt(top), 4097)
        middle = (self._roots[1:] + self._roots[:-1]) / 2
        self.energy: Array = middle**2
        states = np.array([2 * b.degeneracy * b.density_of_states(self.energy) for b in bands])
        states *= CHARGE * 2 * middle * self._roots[1]
        height = (self.energy + offsets) / kt
        carriers = states * np.exp(-height)
        self.effective_states = float(carriers.sum())
        self.fermi_level = -np.inf
        if density:
            low = np.log(density / self.effective_states)  # Boltzmann's value is a lower bound
            high = max(low, 0) + top / kt
            for _ in range(40):
                level = (low + high) / 2
                carriers = states / (1 + np.exp(np.minimum(height - level, 600)))
                low, high = (level, high) if carriers.sum() < density else (low, level)
            self.fermi_level = lowest + level * kt
        self.edge_level = float(self.fermi_level - lowest)  # from the band edge
        self.peak_occupancy = float(fermi_dirac(np.array(-self.edge_level / kt)))
        self._vacancy = fermi_dirac(self.edge_level / kt - height)
        self._distribute(carriers)
        # ⟨1 − f⟩ = (kT/n) dn/dE_F: the share of the carriers that answer a weak force.
        self.free_share = float((self.probability * self._vacancy).sum())

    def _distribute(self, carriers: Array) -> None:
        self.probability: Array = carriers / carriers.sum()  # over (band, energy)
        self._cumulative = np.concatenate([[0], np.cumsum(self.probability)])

    def of_excess(self) -> Self:
        """The distribution of a few more carriers: f (1 − f) times the density of states."""
        excess = copy.copy(self)
        excess._distribute(self.probability * self._vacancy)
        return excess

    def sample(self, uniform: Array) -> tuple[NDArray[np.intp], Array]:
        """The band and kinetic energy at each quantile."""
        position = np.interp(uniform, self._cumulative, np.arange(len(self._cumulative)))
        band, cell = np.divmod(np.minimum(position, self.probability.size - 1e-6), len(self.energy))
        return band.astype(np.intp), (cell * self._roots[1]) ** 2


def _fermi_energy_bound(bands: Sequence[Band], density: float) -> float:
    """The Fermi energy at 0 K if the lowest band were parabolic and the only one."""
    band = min(bands, key=lambda band: band.offset)
    wavenumber = (3 * np.pi**2 * density / band.degeneracy) ** (1 / 3)
    one = np.ones(1)
    return float((wavenumber / band.wavenumber(band.energy(one))[0]) ** 2)


equilibrium_of = lru_cache(maxsize=32)(Equilibrium)
