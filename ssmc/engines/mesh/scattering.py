"""The mechanisms on a mesh. Their rates follow its density of states, and final states are spread
evenly over a surface of equal energy, so one stand-in for a band of valleys describes them all.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ssmc.engines.mesh.cache import loaded_for, mesh_of
from ssmc.engines.mesh.mesh import Mesh, Surfaces
from ssmc.engines.mesh.state_factor import StateFactor, state_factor_of
from ssmc.physics.band import Band
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.full_band.edges import valley_axes
from ssmc.physics.laws import Isotropic
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.base import Channel
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

MASS_ENERGY = 0.02  # eV: where the stand-in's masses are taken, unless the band is narrow


class MeshBand(Band):
    """Tables run over the energy itself, so to them it is parabolic."""

    surfaces: Any
    states_per_valley: float  # over the density of `surfaces`

    def _at(self, energy: Array, values: Array) -> Array:
        return np.asarray(np.interp(np.sqrt(np.maximum(energy, 0)), self._roots, values))

    @property
    def _roots(self) -> Array:
        return np.asarray(np.sqrt(self.surfaces.energy))

    @property
    def _mass_energy(self) -> float:
        return min(MASS_ENERGY, float(self.surfaces.energy[-1]) / 12)

    @property
    def orientations(self) -> int:
        return int(self.surfaces.velocities.shape[1])

    def density_of_states(self, energy: Array) -> Array:
        return self._at(energy, self.surfaces.density * self.states_per_valley)

    def wavenumber(self, energy: Array) -> Array:
        """Of the sphere that holds as many states."""
        density, roots = self.surfaces.density * self.states_per_valley * CHARGE, self._roots
        low, high = (2 * roots[:-1] + roots[1:]) / 3, (roots[:-1] + 2 * roots[1:]) / 3
        states = np.cumsum((density[:-1] * low + density[1:] * high) * np.diff(roots))
        return self._at(energy, np.cbrt(6 * np.pi**2 * np.append(0, states)))

    def inverse_mass_tensors(self) -> list[Array]:
        """Of the ellipsoids that have the valleys' density of states and velocities."""
        near = np.abs(np.log(self.surfaces.energy[1:] / self._mass_energy)) < 1
        tensors = self.surfaces.velocities[1:][near].mean(axis=0)
        # A layered crystal, or a valley that no cell lies in, must still have three masses.
        tensors = tensors + 1e-9 * np.trace(tensors.sum(axis=0)) * np.eye(3)
        return list(tensors / np.cbrt(np.linalg.det(tensors))[:, None, None] / self.dos_mass)

    @property
    def dos_mass(self) -> float:
        return float(
            (HBAR * self.wavenumber(np.array(self._mass_energy))) ** 2
            / (2 * self._mass_energy * CHARGE)
        )

    def speed(self, energy: Array) -> Array:
        stretch = np.trace(self.inverse_mass_tensors()[0]) * self.dos_mass / 3
        return self._at(energy, np.sqrt(self.surfaces.square_speed / stretch))


class _Sphere(MeshBand):
    """The same to a mechanism, whose angular law needs the true momentum."""

    def momentum_squared(self, energy: Array) -> Array:
        return np.asarray((HBAR * self.wavenumber(energy)) ** 2 / (2 * self.dos_mass * CHARGE))

    def inertia(self, energy: Array) -> Array:
        energy = np.maximum(energy, self.surfaces.energy[1])
        states = 2 * np.pi**2 * HBAR**2 * self.density_of_states(energy)
        return np.asarray(np.maximum(states / (self.dos_mass * self.wavenumber(energy)), 1e-9))


class MeshScattering(Scattering):
    def __init__(
        self,
        material: Material,
        temperature: float,
        doping: float,
        carrier_density: float | None = None,
        coarse: bool = False,
    ) -> None:
        mesh = mesh_of(material)
        self.surfaces: Surfaces = mesh.coarse if coarse else mesh.surfaces
        super().__init__(material, temperature, doping, carrier_density)
        (host,), (channels,) = self.hosts, self.channels
        factors = [c.state_factor for c in channels.values() if c.state_factor]
        if len(factors) > 1:
            raise ValueError("only one mechanism can give a rate for each state")
        self.state_function = factors[0] if factors else None
        self.channels = [{i: self._spread(c, host.band) for i, c in channels.items()}]
        self.bands = [MeshBand.model_construct(**vars(host.band))]
        self.hosts = [replace(host, bands={host.name: self.bands[0]})]

    @property
    def mesh(self) -> Mesh:
        """Not kept, or the caches that hold this would hold many."""
        return mesh_of(self.material)

    def _bands(self) -> dict[str, Band]:
        assert self.material.bands
        count, valleys = self.material.bands.count or self.mesh.count, len(self.mesh.minima)
        if count % valleys:
            raise ValueError(
                f"`bands.count` must be a multiple of the {valleys} valleys that differ"
            )
        states = self.mesh.spins / 2 / count
        band = _Sphere.model_construct(
            count=count, surfaces=self.surfaces, states_per_valley=states
        )
        if self.material.is_fermi_dirac:
            top = np.array(self.material.top_energy())
            room = count * float(band.wavenumber(top)) ** 3 / (3 * np.pi**2)
            if self.carrier_density > room / 2:
                raise ValueError(f"the bands hold {room / 1e6:.2g} cm^-3, and would be half full")
        return {self.material.carriers: band}

    def _spread(self, channel: Channel, band: Band) -> Channel:
        """With isotropic final states, and only where there are some."""
        rate, law, change = channel.rate, channel.law, channel.energy_change

        def on_mesh(energy: Array) -> Array:
            factor = np.ones(1)
            if not isinstance(law, Isotropic):  # the rate at which it relaxes the momentum
                column = np.maximum(energy, 1e-12)[:, None]
                weight, turn, _ = law.outcomes(band, column, column)
                factor = (2 * weight * turn).sum(axis=-1)
            elif channel.state_factor:
                factor = self.mean_factor(energy)
            elif change > 0:
                factor = np.sign(band.density_of_states(energy + change))
            return np.asarray(rate(energy) * factor)

        return replace(channel, rate=on_mesh, law=Isotropic())

    @property
    def top(self) -> float:
        """Where the bands or the rates end."""
        return min(self.material.top_energy(), self.mesh.top)

    @property
    def state_factor(self) -> StateFactor:
        assert self.state_function
        return state_factor_of(self.state_function, self.mesh, self.top)

    def mean_factor(self, energy: Array) -> Array:
        return np.asarray(np.interp(energy, self.mesh.surfaces.energy, self.state_factor.means))

    @property
    def valley_names(self) -> list[str]:
        if len(self.mesh.minima) == 1:
            return [self.material.carriers]
        axes = valley_axes(self.mesh.minima, self.mesh.reciprocal).round(2)
        return ["{} [{:g} {:g} {:g}]".format(self.material.carriers, *axis + 0.0) for axis in axes]


@lru_cache(maxsize=16)
def _scattering(mesh_file: str, *arguments: Any) -> MeshScattering:
    return MeshScattering(*arguments)


def scattering_at(point: Point, coarse: bool = False) -> MeshScattering:
    conditions = point.temperature, point.doping, point.carrier_density
    return _scattering(loaded_for(point.material).file, point.material, *conditions, coarse)
