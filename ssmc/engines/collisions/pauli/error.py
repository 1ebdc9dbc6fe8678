"""The size of what Pauli blocking leaves out in a field. Isotropic laws leave nothing out."""

import numpy as np

from ssmc.engines.collisions.pauli.filling import POINTS, Occupancy
from ssmc.engines.interface import HISTOGRAM_EDGES
from ssmc.physics.constants import CHARGE, Array, thermal_energy
from ssmc.physics.laws import Isotropic
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

# Over the mean occupancy: the mean energy's error in units of m v²/2, measured against an ensemble
# sampler, and the Hall factor's, against zero field. Each is a little above the largest found.
ENERGY, HALL = 1.5, 0.05


def _directed_share(scattering: Scattering, band: int, shares: Array) -> float:
    """Of the energy that spontaneous emission takes: the share of laws that keep a direction."""
    energy = ((HISTOGRAM_EDGES[1:] + HISTOGRAM_EDGES[:-1]) / 2)[:, None]
    directed = total = 0.0
    for channel in scattering.channels[band].values():
        shifted = np.maximum(scattering.shifted(band, channel, energy), 1e-12)
        weight, _, final = channel.law.outcomes(scattering.bands[band], energy, shifted)
        lost = np.maximum(shifted - final - channel.energy_change, 0)
        spontaneous = -np.expm1(-lost / thermal_energy(scattering.temperature))
        power = (shares * channel.rate(energy[:, 0]) * (weight * lost * spontaneous).sum(1)).sum()
        directed, total = directed + power * (not isinstance(channel.law, Isotropic)), total + power
    return directed / total if total else 0.0


def blocking_error(
    point: Point, scattering: Scattering, histogram: Array, drift: float, energy: float
) -> float:
    band = int(np.argmax(histogram.sum(axis=1)))
    states = Occupancy(scattering, ()).states.reshape(len(histogram), -1, POINTS).sum(axis=2)
    mean_occupancy = (histogram**2 / states).sum()
    drift_energy = scattering.bands[band].dos_mass * drift**2 / (2 * CHARGE)
    share = min(2 * _directed_share(scattering, band, histogram[band]), 1)
    relative = max(ENERGY * drift_energy / energy, HALL * point.has_hall_effect)
    return float(share * mean_occupancy * relative)
