"""What the empirical models of diamond and zinc-blende crystals share."""

from abc import abstractmethod
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ssmc.inputs.quantities import Quantity
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Carriers, Dispersion, FullBands
from ssmc.physics.full_band.edges import minima, on_grid
from ssmc.physics.full_band.symmetry import rotations_of
from ssmc.physics.full_band.threads import one_thread

FCC = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2  # in lattice constants
TO_CARTESIAN = np.linalg.inv(FCC).T  # from fractional k to units of 2π/a
CHUNK = 256  # Hamiltonians held at once


class Spectrum(NamedTuple):
    levels: Callable[[Array], Array]  # from Cartesian k in 2π/a to sorted eV, over (n, band)
    filled: int


class CrystalModel(FullBands):
    """The axes are the cube's. With time reversal, both structures have its full symmetry."""

    lattice_constant: Annotated[float, Quantity("m")]
    window: Annotated[float, Quantity("eV"), Field(le=12)] = Field(
        5.0, description="The kinetic energy up to which states are kept"
    )

    @property
    def spins(self) -> int:
        return 2

    @abstractmethod
    def spectrum(self) -> Spectrum:
        """Of both carriers, right at least within their windows."""

    def dispersion(self, carriers: Carriers) -> Dispersion:
        model = self.model_copy(update={"count": None, "scissor": 0.0, "refinement": 0})

        def energies(k: Array) -> Array:
            return _energies(model, carriers, k)[:, : _bands_in_window(model, carriers)]

        cell = FCC * self.lattice_constant
        return Dispersion(cell, rotations_of(FCC), energies, self.spins, self.window)


@lru_cache(maxsize=8)
def _spectrum(model: CrystalModel) -> Spectrum:
    return model.spectrum()


def _energies(model: CrystalModel, carriers: Carriers, k: Array) -> Array:
    with one_thread():
        levels, filled = _spectrum(model)
        parts = np.array_split(k @ TO_CARTESIAN, len(k) // CHUNK + 1)
        values = np.concatenate([levels(part) for part in parts])
    return values[:, filled:] if carriers == "electrons" else -values[:, filled - 1 :: -1]


@lru_cache(maxsize=16)
def _bands_in_window(model: CrystalModel, carriers: Carriers) -> int:
    every = Dispersion(FCC, rotations_of(FCC), lambda k: _energies(model, carriers, k))
    grid = on_grid(every)
    top = grid.min() + model.window
    count = int((grid.min(axis=(0, 1, 2)) < top).sum())
    # A band may begin where it crosses another, between the grid's points.
    while count < grid.shape[-1] and minima(every, grid, count, finest=2e-3)[0][0] < top:
        count += 1
    return count
