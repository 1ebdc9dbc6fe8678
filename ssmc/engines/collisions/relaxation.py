"""The lifetime τ(ε) for which collisions relax h = v τ at exactly the rate v.

It solves Σ R (τ − ⟨τ′ cos θ v′/v⟩) = 1 at every node, by Rode's iteration.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssmc.engines.collisions.jumps import Jump, jumps_from
from ssmc.engines.collisions.rates import Rates
from ssmc.physics.constants import Array

# Per tick. Where less scatters, τ is kept finite and the kernel makes up for the shortfall.
LEAST_RATE = 1e-4
TOLERANCE, MOST_ITERATIONS = 1e-8, 2000


@dataclass(frozen=True)
class Collisions:
    """The operator on τ: a diagonal, less the momentum that is `carried` to other nodes."""

    diagonal: Array
    floor: Array  # the part of the diagonal that stands for no real scattering
    targets: np.ndarray  # (nodes, any number), like `carried`
    carried: Array
    energy: Array  # of the nodes
    jumps: list[Jump]  # from them

    def _returned(self, lifetime: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum("nk,nk->n", self.carried, lifetime[self.targets]))

    def solve(self, cyclotron: Array | None = None) -> np.ndarray:
        """τ; in a magnetic field, the complex τ of the motion across it."""
        diagonal = self.diagonal if cyclotron is None else self.diagonal - 1j * cyclotron
        lifetime = 1 / diagonal
        for _ in range(MOST_ITERATIONS):
            earlier, lifetime = lifetime, (1 + self._returned(lifetime)) / diagonal
            if np.abs((lifetime - earlier) * diagonal).max() < TOLERANCE:
                break
        return lifetime

    @cached_property
    def lifetime(self) -> Array:
        return self.solve()

    def relaxation(self) -> tuple[Array, Array]:
        """1/τ, and by how much that overstates the relaxation which really takes place.

        Any positive τ will do, given its shortfall. So an iteration that fails biases nothing.
        """
        lifetime = self.lifetime
        if not (lifetime > 0).all():  # backscattering into far longer-lived states
            lifetime = 1 / self.diagonal
        unrelaxed = 1 - self.diagonal * lifetime + self._returned(lifetime)
        unrelaxed[np.abs(unrelaxed) < 100 * TOLERANCE] = 0
        return 1 / lifetime, self.floor + unrelaxed / lifetime


def collisions(rates: Rates, band: int, at_nodes: Array) -> Collisions:
    """`at_nodes` holds each channel's rate, per tick."""
    scattering, grid = rates.scattering, rates.grid
    shape = scattering.bands[band]
    # The first node's law is taken a little way into its cell, since nothing turns at rest.
    energy = shape.energy(np.maximum(grid.nodes, grid.nodes[1] / 3))
    jumps = jumps_from(scattering, band, energy, at_nodes)
    floor = np.maximum(LEAST_RATE - at_nodes.sum(axis=0), 0)
    diagonal = at_nodes.sum(axis=0) + floor
    targets, carried = [np.zeros((len(energy), 0), np.intp)], [np.zeros((len(energy), 0))]
    for channel, final, _, aligned in (jump for jump in jumps if jump.aligned):
        kept = aligned[0] * shape.speed(final) / shape.speed(energy)[:, None]
        if final.shape[1] == 1 and not channel.energy_change:
            diagonal -= kept[:, 0]
            continue
        cell, fraction = grid.locate(shape.momentum_squared(final))
        targets += [cell, cell + 1]
        carried += [kept * (1 - fraction), kept * fraction]
    return Collisions(diagonal, floor, np.hstack(targets), np.hstack(carried), energy, jumps)
