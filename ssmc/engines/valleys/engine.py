"""Kane valleys behind `ssmc.engines.interface.Engine`, which documents each member."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.interface import HISTOGRAM_EDGES, Filling, Flights, Sampler
from ssmc.engines.valleys import paths, symmetry
from ssmc.engines.valleys.pauli.error import blocking_error
from ssmc.engines.valleys.tables.rates import FINEST_BITS, rates_at, scattering_at
from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.point import Point

DEGENERATE = -3.0  # kT: a Fermi level above it moves the start's mean energy by 1% or more


class ValleyEngine:
    finest_resolution = FINEST_BITS

    def __init__(self, point: Point) -> None:
        material = point.material
        self._point = point
        self._scattering = scattering = scattering_at(point)
        self._samplers: dict[object, Sampler] = {}
        self.mechanisms: Sequence[str] = scattering.names
        self.valleys: Sequence[str] = scattering.valley_names
        self.bands: Sequence[str] = list(material.valleys)
        alphas = (band.nonparabolicity for band in scattering.bands)
        self.valid_energies: Sequence[float] = [
            material.valid_energy or (1 / alpha if alpha else np.inf) for alpha in alphas
        ]
        self.is_elastic, self.is_thermal = scattering.is_elastic, scattering.is_thermal

    def fermi_level(self) -> float | None:
        scattering = self._scattering
        has_one = scattering.material.is_fermi_dirac and scattering.carrier_density
        return scattering.equilibrium.edge_level if has_one else None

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
        return symmetry.needs_reversal(self._point, self._scattering)

    def largest_hall_angle(self) -> float:
        return symmetry.largest_hall_angle(self._point, self._scattering)

    def sampler(
        self,
        policy: str,
        gamma: float | None,
        resolution: int | None,
        cheap: bool = False,
        filling: Filling = (),
    ) -> Sampler:
        from ssmc.engines.valleys.sampler import ValleySampler  # numba is slow to import
        from ssmc.engines.valleys.tables.build import bits_for, build_model

        point = self._point
        bits = rates_at(point, resolution or bits_for(point)).grid.bits
        if self._scattering.is_degenerate:
            from ssmc.engines.valleys.pauli.sampler import DegenerateSampler

            return DegenerateSampler(point, bits, filling, cheap)
        key = policy, gamma, bits, cheap and bool(gamma)
        if key not in self._samplers:
            self._samplers[key] = ValleySampler(point, build_model(point, *key))
        return self._samplers[key]

    def depths_and_chances(self, flights: Flights) -> tuple[Array, Array]:
        return paths.depths_and_chances(self._point, flights)

    def blocking_error(self, histogram: Array, drift: float, energy: float) -> float:
        if not (self._point.field and self._scattering.is_degenerate):
            return 0.0
        return blocking_error(self._point, self._scattering, histogram, drift, energy)

    def lost_share(self, histogram: Array, gammas: Array) -> Array:
        rates = rates_at(self._point)
        lost, total = np.zeros(len(gammas)), 0.0
        for shape, band, shares in zip(rates.scattering.bands, rates.bands, histogram, strict=True):
            energy = shape.energy(band.points)
            bins = np.minimum(np.searchsorted(HISTOGRAM_EDGES, energy) - 1, len(shares) - 1)
            weights = band.widths * shares[bins] / np.bincount(bins, band.widths)[bins]
            rate, weights = band.exact.sum(axis=0)[weights > 0], weights[weights > 0]
            lost += (np.maximum(rate - gammas[:, None], 0) * weights).sum(axis=1)
            total += (rate * weights).sum()
        return lost / total
