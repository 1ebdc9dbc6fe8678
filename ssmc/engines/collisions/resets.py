"""The tables of impact ionisation and of thermal final states."""

from typing import NamedTuple

import numpy as np

from ssmc.engines.collisions.outcomes import outcome_rows, outcome_table
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.constants import Array


class Resets(NamedTuple):
    """`Tables` describes each."""

    resets: Table
    thermal: Table
    ionisation: Table
    onset: np.float32


def _thermal_shares(rates: Rates, band: int, index: int) -> Array:
    """Of a channel's final states in one band, the share above each node.

    They follow the interpolated rate, which keeps detailed balance, and no Γ cuts them off.
    """
    scattering, exact = rates.scattering, rates.bands[band]
    shape, nodes = scattering.bands[band], rates.grid.nodes
    rate = np.interp(
        exact.points, nodes, exact.average(exact.exact[[*exact.channels].index(index)])
    )
    energy = shape.energy(exact.points)
    logarithm = scattering.thermal_weights(band, energy, rate)
    weights = np.exp(logarithm - logarithm.max()) * exact.widths / shape.inertia(energy)
    above = np.cumsum(np.bincount(exact.cell, weights, len(nodes))[::-1])[::-1]
    return np.asarray(above / above[0])


def reset_tables(rates: Rates, channel_rates: list[Array]) -> Resets:
    """`channel_rates` are those that are simulated."""
    scattering, nodes, empty = rates.scattering, rates.grid.nodes, np.zeros(0, np.float32)
    if not (scattering.ionises or scattering.thermalises):
        return Resets(empty, empty, empty, np.float32(np.inf))
    resets = np.zeros_like(outcome_table(scattering)).reshape(-1, 4)
    thermal: dict[tuple[int, int], Array] = {}
    for row, band, index, final in outcome_rows(scattering):
        channel, key = scattering.channels[band][index], (scattering.valley_band[final], index)
        if channel.ionises:
            resets[row, :2] = channel.energy_kept, scattering.kinetic_change(band, channel)
        elif channel.thermalises:
            if key not in thermal:
                thermal[key] = np.column_stack([_thermal_shares(rates, *key), nodes])
            resets.view(np.uint32)[row, 2] = [*thermal].index(key) * 2 * len(nodes)
            resets[row, 3] = 1
    ionisation, onset = [], np.inf
    for shape, own, rate in zip(scattering.bands, scattering.channels, channel_rates, strict=True):
        ionisation.append(rate[[channel.ionises for channel in own.values()]].sum(axis=0))
        if ionisation[-1].any():  # from the node before on; one more allows for rounding
            onset = min(onset, shape.energy(nodes)[max(int(np.argmax(ionisation[-1] > 0)) - 2, 0)])
    return Resets(
        resets.ravel(),
        np.array([*thermal.values()], np.float32).ravel(),
        np.append(ionisation, [0, 0]).astype(np.float32) if scattering.ionises else empty,
        np.float32(onset),
    )
