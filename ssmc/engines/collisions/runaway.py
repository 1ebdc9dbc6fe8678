"""Where the rates that a constant Γ lets through stop cooling the carriers."""

from typing import Any

import numpy as np

from ssmc.engines.collisions.model import Model
from ssmc.physics.constants import Array, thermal_energy

STRIDE = 8  # of the nodes that are looked at


def _heating(model: Model[Any], band: int, field: float) -> tuple[Array, Array]:
    """Energies, and the mean gain in eV a tick that collisions and the field give there."""
    scattering, nodes = model.scattering, slice(STRIDE, -1, STRIDE)
    shape, bottom = scattering.bands[band], scattering.bottoms[band]
    energy = shape.energy(model.rates.grid.nodes[nodes])
    gain, turning = np.zeros((2, len(energy)))
    for channel, rate in zip(
        scattering.channels[band].values(), model.kept_rates[band][:, nodes], strict=True
    ):
        shifted = np.maximum(scattering.shifted(band, channel, energy), 1e-12)[:, None]
        weight, turn, final = channel.law.outcomes(shape, energy[:, None], shifted)
        change = channel.energy_change - (1 - channel.energy_kept) * (energy + bottom)
        if channel.thermalises:
            change = 1.5 * thermal_energy(scattering.temperature) - energy - bottom
        gain += rate * (change + (weight * (final - shifted)).sum(axis=-1))
        turning += rate * (2 * weight * turn).sum(axis=-1)
    # Joule's heating e F² τ/m, with m = 2ε/v².
    work = (field * shape.speed(energy) * model.tick) ** 2 / (2 * energy)
    return energy, gain + work / np.maximum(turning, 1e-30)


def barrier_energy(model: Model[Any], field: float) -> float:
    """The lowest kinetic energy past which carriers heat rather than cool.

    Infinite if the hottest carriers of some band cool, so that a steady state may exist.
    """
    barrier = 0.0
    for band in range(len(model.scattering.bands)):
        energy, gain = _heating(model, band, field)
        if gain[-1] < 0:
            return np.inf
        turns = np.flatnonzero((gain[:-1] < 0) & (gain[1:] >= 0))
        barrier = max(barrier, energy[turns[0]] if len(turns) else 0.0)
    return barrier
