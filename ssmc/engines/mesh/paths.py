"""Recorded flights followed back in float64, in small steps, by the rate formulas."""

import numpy as np

from ssmc.engines.interface import Flights
from ssmc.engines.mesh.mesh import as_words
from ssmc.engines.mesh.scattering import MeshScattering, scattering_at
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.point import Point

LEAST_STEPS, MOST_STEPS = 8, 1024  # along one flight
LONGEST_STEP = 0.01  # as a fraction of a reciprocal vector; a tenth of that in a magnetic field


def _rates(scattering: MeshScattering, k: Array, band: np.ndarray, energy: Array) -> Array:
    rates = scattering.rates(energy := np.maximum(energy, 0))
    for index, channel in scattering.channels[0].items():
        if channel.state_factor:
            rates[index] *= scattering.state_factor.at(k, band) / scattering.mean_factor(energy)
    return rates


def depths_and_chances(point: Point, flights: Flights) -> tuple[Array, Array]:
    """∫R dt of each flight, and each mechanism's chance of ending it: (mechanisms, flights)."""
    scattering = scattering_at(point)
    mesh, count = scattering.mesh, len(flights.energy)
    to_fractions = np.linalg.inv(mesh.reciprocal)
    k = flights.k_before @ to_fractions
    # Records have no band. Where two are too close to tell apart, their rates are alike.
    levels = [mesh.evaluate(as_words(k), np.full(count, b))[0] for b in range(len(mesh.blocks))]
    band = np.abs(np.array(levels) - flights.energy).argmin(axis=0)
    offset = flights.energy - np.array(levels)[band, np.arange(count)]
    at_events = _rates(scattering, k, band, flights.energy)

    def motion(k: Array, band: np.ndarray) -> tuple[Array, Array]:
        """dk/dt, and the cell's energy."""
        level, velocity = mesh.evaluate(as_words(k), band)
        force = point.field * np.array(point.field_direction) + np.cross(
            velocity, point.magnetic_field
        )
        return point.charge * CHARGE / HBAR * force @ to_fractions, level

    longest = LONGEST_STEP / (10 if any(point.magnetic_field) else 1)
    way = np.abs(motion(k, band)[0]).max(axis=1, initial=0) * flights.flight_time
    steps = np.clip(np.ceil(way / longest), LEAST_STEPS, MOST_STEPS)
    depth = np.zeros(count)
    for done in range(int(steps.max(initial=0))):
        some = np.flatnonzero(steps > done)
        step = (flights.flight_time / steps)[some]
        middle = k[some] - motion(k[some], band[some])[0] * step[:, None] / 2
        change, level = motion(middle, band[some])
        depth[some] += (
            _rates(scattering, middle, band[some], level + offset[some]).sum(axis=0) * step
        )
        k[some] -= change * step[:, None]
    return depth, at_events / np.maximum(at_events.sum(axis=0), 1e-300)
