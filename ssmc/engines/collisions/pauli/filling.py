"""The occupancy f(ε) of each band, on cells that are runs of the distribution's bins."""

import numpy as np

from ssmc.engines.interface import HISTOGRAM_BINS, HISTOGRAM_EDGES, Filling
from ssmc.physics.constants import CHARGE, Array, thermal_energy
from ssmc.physics.equilibrium import fermi_dirac
from ssmc.physics.laws import gauss
from ssmc.physics.scattering import Scattering

POINTS = 6  # of quadrature, in a bin
FEWEST_STATES = 1e-9  # past the top of a band, so that its cells still have means
CELLS_PER_KT, CELLS_PER_E_FOLD = 3, 8  # up to the Fermi level, and far above it


def _first_bins(kt: float, level: float) -> list[int]:
    first = [0]
    for index, edge in enumerate(HISTOGRAM_EDGES[:-1].tolist()):
        start = HISTOGRAM_EDGES[first[-1]]
        if edge - start >= max(kt / CELLS_PER_KT, (start - max(level, 0)) / CELLS_PER_E_FOLD):
            first.append(index)
    return first


class Occupancy:
    """Fermi and Dirac's, or linear between the cells' centres. Arrays have bands first."""

    def __init__(self, scattering: Scattering, filling: Filling) -> None:
        self._kt, equilibrium = thermal_energy(scattering.temperature), scattering.equilibrium
        self._levels = [equilibrium.fermi_level - shape.offset for shape in scattering.bands]
        self.first_bins = np.array(_first_bins(self._kt, equilibrium.edge_level))
        self.edges = np.append(HISTOGRAM_EDGES[self.first_bins], HISTOGRAM_EDGES[-1])
        nodes, weights = gauss(POINTS)
        roots = np.sqrt(HISTOGRAM_EDGES)[:, None]
        points = roots[:-1] + nodes * np.diff(roots, axis=0)
        self.energy: Array = points.ravel() ** 2
        self._shapes, self._density = scattering.bands, scattering.carrier_density
        widths = (2 * points * weights * np.diff(roots, axis=0)).ravel()
        self.states = self.states_per_energy(self.energy) * widths  # at the points, for a carrier
        self.cell_states = self.in_cells(self.states)
        self.centres = self.in_cells(self.states * self.energy) / self.cell_states
        self._at_centres: Array | None = None
        if filling:
            wanted = np.clip(np.reshape(filling, self.centres.shape) / self.cell_states, 0, 1)
            self._at_centres = wanted
            # Lines through the cells' means miss those means by the curvature.
            missed = wanted - self.in_cells(self.carriers()) / self.cell_states
            self._at_centres = np.clip(wanted + missed, 0, 1)

    def states_per_energy(self, energy: Array) -> Array:
        """In 1/eV for each carrier, over (band, energy)."""
        states = [2 * shape.degeneracy * shape.density_of_states(energy) for shape in self._shapes]
        return np.maximum(np.array(states) * (CHARGE / self._density), FEWEST_STATES)

    def __call__(self, band: int, energy: Array) -> Array:
        if self._at_centres is None:
            return fermi_dirac((energy - self._levels[band]) / self._kt)
        return np.asarray(np.interp(energy, self.centres[band], self._at_centres[band]))

    def carriers(self) -> Array:
        """The share of them at each point."""
        return np.array([states * self(b, self.energy) for b, states in enumerate(self.states)])

    def in_cells(self, values: Array) -> Array:
        """Sums of values at the points, or in the bins."""
        each = values.shape[-1] // HISTOGRAM_BINS
        return np.asarray(np.add.reduceat(values, self.first_bins * each, axis=-1))

    def cell_of(self, energy: Array) -> np.ndarray:
        return np.clip(np.searchsorted(self.edges, energy, "right") - 1, 0, len(self.edges) - 2)
