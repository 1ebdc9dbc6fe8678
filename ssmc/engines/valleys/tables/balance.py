"""How fast collisions change four functions of the energy, on average.

In a steady state the field changes them back just as fast. That gives controls with mean zero
which follow the slow wandering of the energy, the main noise where collisions are nearly elastic.
"""

import numpy as np

from ssmc.engines.valleys.tables.rates import Rates
from ssmc.physics.constants import Array
from ssmc.physics.equilibrium import starting_energy
from ssmc.physics.laws import gauss


def softening(rates: Rates) -> float:
    """Added to the energy, so that the functions are smooth at rest."""
    return starting_energy(rates.scattering.temperature) / 4


def _functions(x: Array) -> Array:
    """Their derivatives are 1, r, r² and r³, with r = 1/√x."""
    return np.array([x, 2 * np.sqrt(x), np.log(x), -2 / np.sqrt(x)])


def balance_table(rates: Rates, band: int, at_nodes: Array) -> Array:
    """Over (node, function): the mean in the cell above the node, for the rates as interpolated."""
    scattering, nodes, shift = rates.scattering, rates.grid.nodes, softening(rates)
    shape = scattering.bands[band]
    table = np.zeros((len(nodes), 4))
    for fraction, share in zip(*gauss(2), strict=True):
        energy = shape.energy(nodes[:-1] + fraction * np.diff(nodes))[:, None]
        for channel, rate in zip(scattering.channels[band].values(), at_nodes, strict=True):
            shifted = np.abs(energy + scattering.kinetic_change(band, channel))
            weight, _, final = channel.law.outcomes(shape, energy, shifted)
            change = _functions(final + shift) - _functions(energy + shift)
            mean = change[..., 0] if final.shape == energy.shape else (weight * change).sum(axis=-1)
            table[:-1] += (share * (rate[:-1] + fraction * np.diff(rate)) * mean).T
    return table
