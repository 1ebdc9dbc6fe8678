"""Where collisions take a carrier, and what they leave of its direction."""

from typing import NamedTuple

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.laws import Isotropic
from ssmc.physics.mechanisms.base import Channel
from ssmc.physics.scattering import Scattering


class Jump(NamedTuple):
    """One channel's final energies and their rates, over (initial energy, outcome)."""

    channel: Channel
    final: Array
    rate: Array
    aligned: tuple[Array, ...]  # the rate times ⟨P₁(cos θ)⟩ and ⟨P₂(cos θ)⟩; empty if isotropic


def jumps_from(scattering: Scattering, band: int, energy: Array, rates: Array) -> list[Jump]:
    """`rates` holds each channel's at those energies."""
    shape, energy, jumps = scattering.bands[band], energy[:, None], []
    for channel, rate in zip(scattering.channels[band].values(), rates, strict=True):
        shifted = np.maximum(np.abs(scattering.shifted(band, channel, energy)), 1e-18)
        weight, turn, final = channel.law.outcomes(shape, energy, shifted)
        moments = [weight]
        if not isinstance(channel.law, Isotropic):
            moments += [weight * (1 - 2 * turn), weight * (1 - 6 * turn * (1 - turn))]
        if final.shape == energy.shape:
            moments = [moment.sum(axis=-1, keepdims=True) for moment in moments]
        total, *aligned = (rate[:, None] * moment for moment in moments)
        jumps.append(Jump(channel, final, total, tuple(aligned)))
    return jumps
