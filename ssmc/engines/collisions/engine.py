"""All of `ssmc.engines.interface.Engine` that follows from the rates. It documents each member."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.collisions import symmetry
from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.pauli.error import blocking_error
from ssmc.engines.collisions.rates import COARSEST_BITS, FINEST_BITS, tabulate
from ssmc.engines.interface import HISTOGRAM_EDGES, Filling, Sampler
from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

if TYPE_CHECKING:
    from ssmc.engines.collisions.sampler import KernelSampler

DEGENERATE = -3.0  # kT: a Fermi level above it moves the start's mean energy by 1% or more


class TabulatedEngine(ABC):
    finest_resolution = FINEST_BITS

    def __init__(self, point: Point, scattering: Scattering) -> None:
        material = point.material
        self._point, self._scattering = point, scattering
        self._samplers: dict[object, Sampler] = {}
        self.mechanisms: Sequence[str] = scattering.names
        self.valleys: Sequence[str] = scattering.valley_names
        self.bands: Sequence[str] = [host.name for host in scattering.hosts]
        alphas = (band.nonparabolicity for band in scattering.bands)
        self.valid_energies: Sequence[float] = [
            material.valid_energy or (1 / alpha if alpha else np.inf) for alpha in alphas
        ]
        self.is_elastic, self.is_thermal = scattering.is_elastic, scattering.is_thermal

    @abstractmethod
    def _sampler_kind(self) -> "type[KernelSampler[Any]]":
        """Imported here, since numba is slow to import."""

    @abstractmethod
    def _is_symmetry(self, turn: Array) -> bool:
        """Whether a Cartesian rotation or mirror leaves the bands and the rates as they are."""

    @abstractmethod
    def _tensors(self) -> list[Array]:
        """Some with all the anisotropy that the mobility can have."""

    def fermi_level(self) -> float | None:
        scattering = self._scattering
        has_one = scattering.material.is_fermi_dirac and scattering.carrier_density
        return scattering.equilibrium.edge_level if has_one else None

    def free_share(self) -> float:
        return self._scattering.equilibrium.free_share if self._scattering.is_degenerate else 1.0

    def starts_steady(self) -> bool:
        if self._point.field or not self.is_thermal:
            return False
        if self.is_elastic or self._point.material.is_fermi_dirac:
            return True
        level = self._scattering.equilibrium.edge_level
        return level < DEGENERATE * thermal_energy(self._point.temperature)

    def families(self) -> NDArray[np.intp]:
        scattering, family = self._scattering, np.arange(len(self.valleys))
        for valley, band in enumerate(scattering.valley_band):
            for channel in (c for c in scattering.channels[band].values() if not c.ionises):
                for final, _ in scattering.final_valleys(valley, channel):
                    family[family == family[final]] = family[valley]
        return family

    def needs_reversal(self) -> bool:
        return symmetry.needs_reversal(self._point, self._is_symmetry)

    def largest_hall_angle(self) -> float:
        if not self._point.has_hall_effect or self._scattering.is_directional:
            return 0.0
        return symmetry.largest_hall_angle(self._point, self._is_symmetry, self._tensors())

    def least_resolution(self) -> int:
        """The grid that keeps the bias from thresholds below about 5e-5.

        Interpolation dents the distribution at a threshold, just where τ is steep. A strong field
        smooths the dent away; a weak one does not, and needs finer cells.
        """
        if not self._scattering.has_thresholds:
            return COARSEST_BITS
        tick = tabulate(self._scattering, COARSEST_BITS).tick
        push = Geometry(self._point, self._scattering, tick).push
        return COARSEST_BITS + 2 * (push < 0.05) + (push < 1e-3)

    def sampler(
        self,
        policy: str,
        gamma: float | None,
        resolution: int | None,
        cheap: bool = False,
        filling: Filling = (),
    ) -> Sampler:
        kind, rates = (
            self._sampler_kind(),
            tabulate(self._scattering, resolution or self.least_resolution()),
        )
        rates = tabulate(self._scattering, rates.grid.bits)
        if self._scattering.is_degenerate:
            from ssmc.engines.collisions.pauli.sampler import DegenerateSampler

            # A study refuses these itself, unless only the mesh can tell that it is degenerate.
            if self._scattering.thermalises or gamma:
                what = "`gamma`" if gamma else "`final_state: thermal`"
                raise ValueError(
                    f"{what} cannot go with Pauli blocking; give `statistics: boltzmann`, or "
                    "fewer carriers"
                )
            return DegenerateSampler(kind, self._point, rates, filling, cheap)
        key = rates, policy, gamma, cheap and bool(gamma)
        if key not in self._samplers:
            self._samplers[key] = kind.of(self._point, *key)
        return self._samplers[key]

    def mesh_error(self, histogram: Array) -> float | None:
        return None

    def blocking_error(self, histogram: Array, drift: float, energy: float) -> float:
        if not (self._point.field and self._scattering.is_degenerate):
            return 0.0
        return blocking_error(self._point, self._scattering, histogram, drift, energy)

    def lost_share(self, histogram: Array, gammas: Array) -> Array:
        rates = tabulate(self._scattering, COARSEST_BITS)
        lost, total = np.zeros(len(gammas)), 0.0
        for shape, band, shares in zip(rates.scattering.bands, rates.bands, histogram, strict=True):
            energy = shape.energy(band.points)
            bins = np.minimum(np.searchsorted(HISTOGRAM_EDGES, energy) - 1, len(shares) - 1)
            weights = band.widths * shares[bins] / np.bincount(bins, band.widths)[bins]
            rate, weights = band.exact.sum(axis=0)[weights > 0], weights[weights > 0]
            lost += (np.maximum(rate - gammas[:, None], 0) * weights).sum(axis=1)
            total += (rate * weights).sum()
        return lost / total
