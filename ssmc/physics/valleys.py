"""Which valleys carriers can pass between, and which directions a material cannot tell apart."""

import itertools
from collections.abc import Sequence

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.mechanisms.base import Channel
from ssmc.physics.point import Vector
from ssmc.physics.scattering import Scattering

_CUBIC = np.array(
    [
        np.eye(3)[list(order)] * signs
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ]
)


def probed_rate(scattering: Scattering, channel: Channel) -> Array:
    """The rate at enough energies to show whether it is zero, or has changed."""
    energy = np.geomspace(1e-5, scattering.material.top_energy(), 40)
    return channel.rate(np.concatenate([energy, channel.kinks]))


def closed_groups(scattering: Scattering) -> list[tuple[int, ...]]:
    """Groups of valleys that a carrier never leaves. With several, each keeps its first share."""
    joined = np.eye(len(scattering.valley_band), dtype=bool)
    for band, channels in enumerate(scattering.channels):
        for channel in channels.values():
            leaves = channel.to or channel.stay < 1 or channel.thermalises
            if leaves and not channel.ionises and probed_rate(scattering, channel).any():
                for valley in np.flatnonzero(scattering.valley_band == band).tolist():
                    joined[valley, [v for v, _ in scattering.final_valleys(valley, channel)]] = True
    for via in range(len(joined)):
        joined |= joined[:, [via]] & joined[via]
    closed = joined[(joined <= joined.T).all(axis=1)]
    return sorted({tuple(np.flatnonzero(row).tolist()) for row in closed})


def _tensors(scattering: Scattering) -> Array:
    tensors = np.array(scattering.inverse_masses)
    return np.asarray(tensors / np.abs(tensors).max(axis=(1, 2), keepdims=True))


def heats_unevenly(
    scattering: Scattering, directions: Sequence[Vector], magnetic_fields: Sequence[Vector]
) -> bool:
    """Whether a field can heat the orientations of one set of valleys differently."""
    tensors = _tensors(scattering)
    along = np.einsum("di,vij,dj->vd", directions, tensors, directions)
    if np.any(magnetic_fields):
        along = tensors.reshape(len(tensors), -1)
    bands = (along[scattering.valley_band == band] for band in range(len(scattering.bands)))
    return any(np.ptp(band, axis=0).max() > 1e-6 for band in bands)


def are_equivalent(scattering: Scattering, directions: Sequence[Vector], *, linear: bool) -> bool:
    """Whether all directions must give the same transport. `linear`: at zero field only."""
    if scattering.is_directional:
        return False
    tensors = _tensors(scattering)
    if np.allclose(tensors, np.eye(3)):
        return True
    same_band = scattering.valley_band[:, None] == scattering.valley_band

    def keeps_valleys(turn: Array) -> bool:
        gaps = np.abs((turn @ tensors @ turn.T)[:, None] - tensors).max(axis=(2, 3))
        return bool(((gaps < 1e-9) & same_band).any(axis=1).all())

    turns = np.array([turn for turn in _CUBIC if keeps_valleys(turn)])
    return are_related(turns, directions, linear=linear)


def are_related(turns: Array, directions: Sequence[Vector], *, linear: bool) -> bool:
    """The same, given the crystal's Cartesian rotations."""
    if linear and len(turns) == len(_CUBIC):  # a cubic crystal's mobility is a scalar
        return True
    return bool((np.array(directions) @ (turns @ directions[0]).T > 1 - 1e-12).any(axis=1).all())
