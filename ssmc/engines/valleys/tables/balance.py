"""Controls with mean zero that cancel the noise of the mobility and of the mean energy.

Each is the expected change, by collisions and the field, of a function of the state:

    w = u(ε) + χ(ε) p0 + ψ(ε) (p0² − p²/3)

Any w will do, as long as the table holds its true change. The methods page explains this choice.
Arrays have a first axis for the two controls, and a last one over nodes or cells.
"""

import numpy as np

from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.jumps import Jump
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.collisions.relaxation import LEAST_RATE, Collisions
from ssmc.engines.valleys.tables.poisson import EnergyChain
from ssmc.engines.valleys.tables.response import middle, mobility_in_cells
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.band import Band
from ssmc.physics.constants import Array
from ssmc.physics.laws import Isotropic, gauss
from ssmc.physics.scattering import Scattering

STRONG_PUSH = 0.1  # beyond it the controls save about what they cost
MOST_VALLEYS = 16  # the solution's cost can grow as the cube of their number


def balances_pay(scattering: Scattering, push: float, magnetic: bool) -> bool:
    """They do where the energy outlasts many events: nearly elastic ones, or forward ones."""
    # `Jump` cannot describe a thermal final state, which leaves no energy to outlast it anyway.
    if (
        scattering.is_elastic
        or scattering.thermalises
        or len(scattering.valley_band) > MOST_VALLEYS
    ):
        return False
    laws = (channel.law for channels in scattering.channels for channel in channels.values())
    forward = not all(isinstance(law, Isotropic) for law in laws)
    return scattering.has_small_losses or (forward and 0 < push < STRONG_PUSH and not magnetic)


def _at(squares: Array, nodes: Array, functions: Array) -> Array:
    return np.array([np.interp(squares, nodes, function) for function in functions])


def _collided(shape: Band, nodes: Array, jumps: list[Jump], function: Array, order: int) -> Array:
    """Collisions change function · pˡ Pₗ(p0/p) by this times pˡ Pₗ, for the order l of 1 or 2."""
    change = -function * sum(jump.rate.sum(axis=1) for jump in jumps)
    squares = np.maximum(nodes, nodes[1] / 3)[:, None]
    for jump in (jump for jump in jumps if jump.aligned):
        final = shape.momentum_squared(jump.final)
        kept = jump.aligned[order - 1] * (final / squares) ** (order / 2)
        change += (kept * _at(final, nodes, function)).sum(axis=-1)
    return middle(change)


def _directed_terms(
    shape: Band, nodes: Array, jumps: list[Jump], force: float, tau: Array, h: Array, chi: Array
) -> Array:
    """What χ and ψ add to the four coefficients. The drift's estimators already hold h · p0."""
    # A flight blurs whatever is finer than its change in p², such as the cusps of τ.
    reach = np.maximum(2 * force * np.sqrt(nodes) * tau, 1e-3 * nodes[1])
    # Where that change rivals p² itself, the expansion in the field fails, and would add noise.
    weak, (points, weights) = nodes**2 / (nodes**2 + 4 * reach**2), gauss(5)
    shifted = [_at(nodes + (2 * point - 1) * weak * reach, nodes, h + chi) for point in points]
    smooth = np.einsum("k,kfn->fn", weights, shifted)
    low, high = np.maximum(nodes - reach, 0), nodes + reach
    slope = (_at(high, nodes, smooth) - _at(low, nodes, smooth)) / (high - low)
    kept = sum(j.aligned[1].sum(axis=1) for j in jumps if j.aligned and not j.channel.energy_change)
    turning = np.maximum(sum(jump.rate.sum(axis=1) for jump in jumps) - kept, LEAST_RATE)
    chi, psi = smooth - h, 2 * force * weak * slope / turning

    chi_growth, psi_growth = 2 * force * np.diff([chi, psi]) / np.diff(nodes)
    relaxed, third = _collided(shape, nodes, jumps, psi, 2), middle(nodes) / 3
    linear = _collided(shape, nodes, jumps, chi, 1) + 4 / 3 * force * middle(psi)
    constant = force * middle(chi) - third * relaxed
    return np.array([constant, linear - third * psi_growth, chi_growth + relaxed, psi_growth])


def balance_table(
    rates: Rates,
    geometry: Geometry,
    operators: list[Collisions],
    channel_rates: list[Array],
    boltzmann: bool,
) -> Table:
    """Over (valley, node, control, power of p0): the change in the cell above the node.

    `channel_rates` only shape u, and must be those that no Γ has cut off. With cut rates, u would
    be vast where carriers run away, and the mean of its change would rest on states never sampled.
    """
    shapes, nodes = rates.scattering.bands, rates.grid.nodes
    inverse_mass = geometry.velocity[:, 0, 0] ** 2
    chain = EnergyChain(rates, channel_rates, inverse_mass)
    lifetimes = np.array([operator.lifetime for operator in operators])
    phi = lifetimes / [shape.inertia(shape.energy(nodes)) for shape in shapes]
    diffusion, sources = [], []
    for valley, band in zip(chain.valleys, chain.bands, strict=True):
        kubo = boltzmann and not geometry.force.any()
        mobility = inverse_mass[valley] * mobility_in_cells(rates, shapes[band], phi[band], kubo)
        sources.append(np.array([mobility, shapes[band].energy(middle(nodes))]))
        diffusion.append(4 / 3 * geometry.force[valley] ** 2 * nodes * lifetimes[band])
    u = chain.solve(diffusion, sources)

    tables = np.zeros((len(u), len(nodes), 2, 4), np.float32)
    for kind, (valley, band) in enumerate(zip(chain.valleys, chain.bands, strict=True)):
        shape, force, jumps = shapes[band], geometry.force[valley], operators[band].jumps
        energy, splines = operators[band].energy, chain.splines[kind]
        own, change = splines.values(u[kind], energy[:, None]), np.zeros((2, len(nodes)))
        for jump in jumps:
            for final, chance in chain.finals(kind, jump.channel):
                step = chain.splines[final].values(u[final], jump.final) - own
                change += chance * (jump.rate * step).sum(axis=-1)
        heating = 2 * force * splines.slopes(u[kind], energy) / shape.inertia(energy)
        terms = np.pad(middle(np.array([change, heating])), [(0, 2), (0, 0), (0, 0)])
        # A magnetic field would turn p0 into the other components, which the table lacks.
        if force and not geometry.cyclotron.any():
            tau, h = lifetimes[band], np.outer([inverse_mass[valley] / force, 0], phi[band])
            terms += _directed_terms(shape, nodes, jumps, force, tau, h, heating * tau)
        tables[kind, :-1] = terms.T
    return tables[chain.kinds].ravel()
