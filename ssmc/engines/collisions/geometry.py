"""Each valley as an ellipsoid, in the frame of the force."""

import numpy as np

from ssmc.engines.trajectories.layout import SPEED
from ssmc.physics.constants import CHARGE, ELECTRON_MASS, HBAR, Array
from ssmc.physics.equilibrium import starting_energy
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering


class Geometry:
    """Arrays over valleys, in kernel units."""

    def __init__(self, point: Point, scattering: Scattering, tick: float) -> None:
        self.frame = point.frame()
        inverse_masses = self.frame @ np.array(scattering.inverse_masses) @ self.frame.T
        # With M⁻¹ = A Aᵀ, p = Aᵀk is a Herring-Vogt momentum. A triangular A puts the force on p0.
        self.velocity: Array = np.asarray(np.linalg.cholesky(inverse_masses * ELECTRON_MASS))
        self.force: Array = point.field * SPEED * tick * self.velocity[:, 0, 0] / 2
        # The share by which a flight changes a thermal momentum.
        self.push = float(self.force.min() / np.sqrt(starting_energy(point.temperature)))
        magnetic = (
            self.frame @ point.magnetic_field * (point.charge * CHARGE / ELECTRON_MASS * tick)
        )
        rotation = np.linalg.det(self.velocity)[:, None] * (np.linalg.inv(self.velocity) @ magnetic)
        self.cyclotron: Array = np.linalg.norm(rotation, axis=1)
        self.axis: Array = rotation / np.maximum(self.cyclotron, 1e-300)[:, None]

    def wavevectors(self, valley: int, momentum: Array) -> Array:
        """k in 1/m and crystal axes, from the valley's centre, for rows of momenta."""
        to_crystal = np.linalg.inv(self.velocity[valley]) @ self.frame
        return np.asarray(
            np.einsum("ni,ij->nj", momentum, to_crystal) * ELECTRON_MASS * SPEED / HBAR
        )
