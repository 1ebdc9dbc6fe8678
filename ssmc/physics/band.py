"""A band is a set of equivalent Kane valleys: ε (1 + α ε) = ħ² k·M⁻¹·k / 2.

The Herring-Vogt transform makes every valley a sphere. Its momentum p is scaled so that
p² = ε (1 + α ε), in eV.
"""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ssmc.inputs.errors import InputError, shown
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Count, Quantity, rounded, split_quantity
from ssmc.inputs.units import measures
from ssmc.physics.constants import CHARGE, ELECTRON_MASS, HBAR, Array


class _ElectronMasses(Quantity):
    """A plain number of free-electron masses, or a mass with its unit."""

    def parse(self, value: object) -> float:
        number, unit = split_quantity(value)
        if unit.replace("_", "") in ("m0", "me"):
            return super().parse(number)
        if unit and measures(unit, "kg"):
            return rounded(Quantity("kg").parse(value) / ELECTRON_MASS)
        if unit and not measures(unit, ""):
            cure = "Give a plain number of electron masses, or use kg."
            raise InputError(f"{shown(value)} is not a mass", cure)
        return super().parse(value)


Mass = Annotated[float, _ElectronMasses("")]
Component = Annotated[float, Quantity("", sign="any")]
Direction = tuple[Component, Component, Component]


class Band(Model):
    """Give `mass`; or `mass_longitudinal`, `mass_transverse` and `axes`; or `masses` and `frames`.

    A mass without a unit is in units of the free electron's.
    """

    mass: Mass | None = None
    mass_longitudinal: Mass | None = None
    mass_transverse: Mass | None = None
    axes: tuple[Direction, ...] = Field((), description="The long axis of each orientation")
    masses: tuple[Mass, Mass, Mass] | None = None
    frames: tuple[tuple[Direction, Direction], ...] = Field(
        (), description="The axes of the first two `masses`, for each orientation"
    )
    count: Count | None = Field(None, description="Valleys in all; default: one an orientation")
    nonparabolicity: Annotated[float, Quantity("1/eV", sign="non-negative")] = 0.0
    offset: Annotated[float, Quantity("eV", sign="non-negative")] = 0.0

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        keys = ("mass", "mass_longitudinal", "mass_transverse", "axes", "masses", "frames")
        if tuple(key for key in keys if getattr(self, key)) not in (keys[:1], keys[1:4], keys[4:]):
            raise ValueError(
                "give `mass` for a sphere; `mass_longitudinal`, `mass_transverse` and `axes` for "
                "a spheroid; or `masses` and `frames` for an ellipsoid"
            )
        if not all(any(axis) for axis in (*self.axes, *(a for f in self.frames for a in f))):
            raise ValueError("an axis is [0, 0, 0]; give a direction such as [1, 0, 0]")
        if any(abs(_unit(first) @ _unit(second)) > 1e-4 for first, second in self.frames):
            raise ValueError("the two axes of a frame must be perpendicular")
        if len(set(self.axes)) < len(self.axes) or len(set(self.frames)) < len(self.frames):
            raise ValueError("an orientation is listed twice; list it once and raise `count`")
        if self.count is not None and (self.count < 1 or self.count % self.orientations):
            raise ValueError(f"`count` must be a positive multiple of {self.orientations}")
        return self

    @property
    def orientations(self) -> int:
        """Valleys that share an orientation move alike, so they are simulated as one."""
        return len(self.axes or self.frames) or 1

    @property
    def degeneracy(self) -> int:
        return self.count or self.orientations

    def inverse_mass_tensors(self) -> list[Array]:
        """M⁻¹ in crystal axes and 1/kg, for each orientation."""
        if self.mass:
            tensors = [np.eye(3) / self.mass]
        elif self.mass_longitudinal and self.mass_transverse:
            along = [np.outer(_unit(axis), _unit(axis)) for axis in self.axes]
            tensors = [
                a / self.mass_longitudinal + (np.eye(3) - a) / self.mass_transverse for a in along
            ]
        else:
            triads = [np.array([_unit(a), _unit(b), _unit(np.cross(a, b))]) for a, b in self.frames]
            tensors = [t.T @ np.diag(1 / np.array(self.masses)) @ t for t in triads]
        return [tensor / ELECTRON_MASS for tensor in tensors]

    @property
    def dos_mass(self) -> float:
        """The density-of-states mass of one valley, in kg."""
        return self._dos_mass

    @cached_property
    def _dos_mass(self) -> float:
        return float(np.linalg.det(self.inverse_mass_tensors()[0]) ** (-1 / 3))

    def momentum_squared(self, energy: Array) -> Array:
        return energy * (1 + self.nonparabolicity * energy)

    def energy(self, momentum_squared: Array) -> Array:
        inertia: Array = np.sqrt(1 + 4 * self.nonparabolicity * momentum_squared)
        return 2 * momentum_squared / (1 + inertia)

    def inertia(self, energy: Array) -> Array:
        """1 + 2αε: how much heavier a carrier is than at the valley's bottom."""
        return 1 + 2 * self.nonparabolicity * energy

    def wavenumber(self, energy: Array) -> Array:
        """|k| in 1/m, on the sphere of the density-of-states mass."""
        return np.sqrt(self.momentum_squared(energy) * (2 * self.dos_mass * CHARGE / HBAR**2))

    def speed(self, energy: Array) -> Array:
        """|v| in m/s, on the same sphere."""
        return HBAR * self.wavenumber(energy) / (self.dos_mass * self.inertia(energy))

    def density_of_states(self, energy: Array) -> Array:
        """For one valley and one spin, in 1/(J m³); zero below the valley's bottom."""
        energy = np.maximum(energy, 0.0)
        states = self.dos_mass * self.wavenumber(energy) * self.inertia(energy)
        return states / (2 * np.pi**2 * HBAR**2)


def _unit(vector: Direction | Array) -> Array:
    return np.asarray(np.divide(vector, np.linalg.norm(vector)))
