"""The table from which the kernel takes the derivative of h along the force."""

import numpy as np

from ssmc.engines.valleys.tables.geometry import Geometry
from ssmc.engines.valleys.tables.rates import Rates
from ssmc.engines.valleys.tables.relaxation import Collisions
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.band import Band
from ssmc.physics.constants import Array, thermal_energy


def _middle(at_nodes: Array) -> Array:
    return (at_nodes[..., 1:] + at_nodes[..., :-1]) / 2


def _by_parts(rates: Rates, band: Band, phi: Array, derivative: Array) -> Array:
    """Kubo's form, with the derivative moved onto the distribution: smooth across thresholds."""
    scattering, squares = rates.scattering, rates.grid.nodes
    kt, energy = thermal_energy(scattering.temperature), band.energy(squares)
    kubo = 2 / 3 * squares * phi / (band.inertia(energy) * kt)
    if not scattering.is_elastic:
        return _middle(kubo)
    # Energies then stay as they started, so the distribution is Fermi's; and each trajectory
    # gives one sample, so the mix of both forms that varies least is worth finding.
    height = (energy + band.offset - scattering.equilibrium.fermi_level) / kt
    kubo = _middle(kubo * (1 + np.tanh(height / 2)) / 2)  # times 1 − f
    weights = _middle(band.density_of_states(energy) * np.exp(-energy / kt)) * np.diff(energy)
    gap = derivative - kubo  # its mean is zero
    spread = np.maximum((weights * gap**2).sum(axis=1), 1e-300)
    return np.asarray(kubo - ((weights * gap * kubo).sum(axis=1) / spread)[:, None] * gap)


def response_table(
    rates: Rates, geometry: Geometry, operators: list[Collisions], boltzmann: bool
) -> Table:
    """For h = A φ p, with the φ that balances both collisions and the magnetic force.

    `boltzmann` says that Boltzmann's distribution is stationary at zero field.
    """
    squares, rows = rates.grid.nodes, []
    for valley, band in enumerate(rates.scattering.valley_band):
        shape = rates.scattering.bands[band]
        inertia = shape.inertia(shape.energy(squares))
        along = across = operators[band].solve()
        if geometry.cyclotron[valley]:
            across = operators[band].solve(geometry.cyclotron[valley] / inertia)
        phi = np.array([along, across.real, across.imag]) / inertia
        values, slopes = phi[:, :-1], np.diff(phi) / np.diff(squares)
        if not geometry.force.any():
            # Without a field all directions are equally likely, so they are averaged over here.
            values = _middle(phi) + 2 / 3 * _middle(squares) * slopes
            if boltzmann:
                values = _by_parts(rates, shape, phi, values)
            slopes = np.zeros_like(slopes)
        rows.append(np.pad(np.vstack([values, squares[:-1], slopes]), [(0, 1), (0, 1)]).T)
    return np.array(rows, np.float32).ravel()
