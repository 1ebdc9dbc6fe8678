"""The table from which the kernel takes the derivative of h along the force."""

import numpy as np

from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.collisions.relaxation import Collisions
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.band import Band
from ssmc.physics.constants import Array, thermal_energy


def middle(at_nodes: Array) -> Array:
    return (at_nodes[..., 1:] + at_nodes[..., :-1]) / 2


def mobility_in_cells(rates: Rates, band: Band, phi: Array, boltzmann: bool) -> Array:
    """The derivative of φ p0 along p0, averaged over directions.

    With `boltzmann` it is in Kubo's form, moved onto the distribution: smooth across thresholds.
    """
    scattering, squares = rates.scattering, rates.grid.nodes
    derivative = middle(phi) + 2 / 3 * middle(squares) * np.diff(phi) / np.diff(squares)
    if not boltzmann:
        return derivative
    kt, energy = thermal_energy(scattering.temperature), band.energy(squares)
    kubo = 2 / 3 * squares * phi / (band.inertia(energy) * kt)
    if not scattering.is_elastic:
        return middle(kubo)
    # Energies then stay as they started, so the distribution is Fermi's; and each trajectory
    # gives one sample, so the mix of both forms that varies least is worth finding.
    height = (energy + band.offset - scattering.equilibrium.fermi_level) / kt
    kubo = middle(kubo * (1 + np.tanh(height / 2)) / 2)  # times 1 − f
    weights = middle(band.density_of_states(energy) * np.exp(-energy / kt)) * np.diff(energy)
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
        along = across = operators[band].lifetime
        if geometry.cyclotron[valley]:
            across = operators[band].solve(geometry.cyclotron[valley] / inertia)
        phi = np.array([along, across.real, across.imag]) / inertia
        values, slopes = phi[:, :-1], np.diff(phi) / np.diff(squares)
        if not geometry.force.any():
            # Without a field all directions are equally likely, so they are averaged over here.
            values = mobility_in_cells(rates, shape, phi, boltzmann)
            slopes = np.zeros_like(slopes)
        rows.append(np.pad(np.vstack([values, squares[:-1], slopes]), [(0, 1), (0, 1)]).T)
    return np.array(rows, np.float32).ravel()
