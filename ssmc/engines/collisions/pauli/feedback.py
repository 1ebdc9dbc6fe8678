"""How the results would change if the filling that blocks were the one that was sampled.

Let the sampled shares differ from the filling by r. To first order, the self-consistent ones differ
from the sampled ones by d, with (M + B) d = −B r. M moves carriers between cells, and M + B an
excess of them. Both come from a model in which the field spreads the energy by diffusion. Its own
error is a share of d, and so vanishes with r.
"""

import numpy as np

from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.model import relaxation_rates
from ssmc.engines.collisions.pauli.filling import POINTS, Occupancy
from ssmc.engines.collisions.pauli.rates import BlockedRates
from ssmc.engines.collisions.pauli.split import sensitivity
from ssmc.engines.interface import HISTOGRAM_BINS, Tallies
from ssmc.physics.constants import ELECTRON_MASS, Array
from ssmc.physics.laws import AcousticPhonon
from ssmc.physics.point import Point

FORGETTING = 1e-9  # per tick: valleys that nothing joins then keep their shares


def _bernoulli(x: Array) -> Array:
    x = np.clip(np.where(np.abs(x) < 1e-9, 1e-9, x), -600, 600)
    return np.asarray(x / np.expm1(x))


class Feedback:
    """Matrices act on the shares in every (band, cell). Faces lie between a band's cells."""

    def __init__(self, point: Point, rates: BlockedRates, f: Occupancy, reverse: bool) -> None:
        self._rates, self._f, self._scattering = rates, f, rates.scattering
        self._field, self._tick = point.field, rates.whole.tick
        self._geometry = Geometry(point, rates.scattering, self._tick)
        self._sense = -1 if reverse else 1
        self._within = f.states / f.cell_states[:, f.cell_of(f.energy)]
        carriers = f.carriers()
        self._shares = f.in_cells(carriers)
        bands, cells = self._shares.shape
        size = bands * cells
        self._moving, self._blocking = np.zeros((2, size, size))  # M and B
        self._drift = np.zeros((2, 3, size))  # its change with the shares, and with the filling
        self._real = np.zeros((len(rates.whole.scattering.names), size))
        for band in range(bands):
            own = slice(band * cells, (band + 1) * cells)
            self._add_flows(band, own, self._add_jumps(band, own))
        excess = self._moving + self._blocking - FORGETTING / self._tick * np.eye(size)
        self._response = -np.linalg.solve(excess, self._blocking)
        # A cell's change goes to its bins as its states do, so that f changes evenly.
        self._to_bins = self._within.reshape(bands, HISTOGRAM_BINS, POINTS).sum(axis=2)

    def _cell_means(self, band: int, at_nodes: Array) -> Array:
        return self._f.in_cells(self._weighted(band, at_nodes))

    def _weighted(self, band: int, at_nodes: Array) -> Array:
        at_points = np.interp(self._f.energy, self._rates.energies[band], at_nodes)
        return np.asarray(self._within[band] * at_points)

    def _add_jumps(self, band: int, own: slice) -> Array:
        """Add the collisions of a fixed energy. Gives the change of 1/τ with the filling."""
        rates, f, scattering = self._rates, self._f, self._scattering
        cells, size = own.stop - own.start, len(self._moving)
        origin, centres = f.cell_of(f.energy), f.centres[band][:, None]
        slowing = np.zeros((cells, size))
        channels = zip(scattering.channels[band].items(), scattering.sources[band], strict=False)
        for row, ((index, channel), source) in enumerate(channels):
            real = self._cell_means(band, rates.real[band][row])
            self._real[scattering.mechanisms[index], own] += real
            if not channel.energy_change and source.final == band:
                continue
            ends = f.cell_of(scattering.shifted(band, channel, f.energy))
            pairs = origin * size + source.final * cells + ends
            kinds = rates.moving, rates.added, rates.unblocked
            moving, added, unblocked = (
                np.bincount(pairs, self._weighted(band, r[band][row]), cells * size).reshape(
                    -1, size
                )
                for r in kinds
            )
            for matrix, jumps in ((self._moving, moving), (self._blocking, added)):
                matrix[:, own] += jumps.T
                matrix[own, own] -= np.diag(jumps.sum(axis=1))
            final = np.maximum(scattering.shifted(band, channel, centres), 1e-12)
            weight, turn, _ = channel.law.outcomes(scattering.bands[band], centres, final)
            turning = (2 * weight * turn).sum(axis=-1, keepdims=True)
            slowing += unblocked * turning * sensitivity(channel.energy_change, rates.kt)
        return np.asarray(slowing / f.cell_states.ravel())

    def _acoustic_diffusion(self, band: int, faces: Array) -> Array:
        """Of the energy, in eV²/s."""
        shape, total = self._scattering.bands[band], np.zeros(len(faces))
        channels = self._scattering.channels[band].values()
        for channel, rate in zip(channels, self._rates.unblocked[band], strict=False):
            if isinstance(channel.law, AcousticPhonon):
                weight, _, final = channel.law.outcomes(shape, faces[:, None], faces[:, None])
                squares = (weight * (final - faces[:, None]) ** 2).sum(axis=1)
                total += np.interp(faces, self._rates.energies[band], rate) * squares / 2
        return total

    def _mobilities(self, band: int, faces: Array) -> Array:
        """⟨v v₀⟩τ, with the turn by a magnetic field, and its slope over 1/τ: (2, 3, faces)."""
        geometry, shape = self._geometry, self._scattering.bands[band]
        lifetime = self._cell_means(
            band, self._tick / relaxation_rates(self._rates.of_carriers)[band]
        )
        relaxation = (2 / (lifetime[1:] + lifetime[:-1]))[:, None, None] * np.eye(3)
        inertia, found = shape.inertia(faces), []
        for valley in np.flatnonzero(self._scattering.valley_band == band):
            cyclotron = self._sense * geometry.cyclotron[valley] / self._tick / inertia
            turn = np.cross(np.eye(3), geometry.axis[valley]).T * cyclotron[:, None, None]
            resolvent, a = np.linalg.inv(relaxation - turn), geometry.velocity[valley]
            both = np.array([resolvent, -resolvent @ resolvent])[..., 0]
            found.append(np.einsum("ij,kfj->kif", a * a[0, 0], both))
        squares = shape.speed(faces) ** 2 * shape.dos_mass / (3 * ELECTRON_MASS)
        return np.asarray(np.mean(found, axis=0) * squares)

    def _add_flows(self, band: int, own: slice, slowing: Array) -> None:
        """Add what the field and acoustic phonons carry through the faces (Scharfetter-Gummel)."""
        f, faces = self._f, self._f.edges[1:-1]
        states, gaps = f.states_per_energy(faces)[band], np.diff(f.centres[band])
        mobility, slope = self._mobilities(band, faces) * states
        acoustic = self._acoustic_diffusion(band, faces) * states
        diffusion = acoustic + self._field**2 * mobility[0]
        occupancy = np.diag(1 / f.cell_states[band])
        below, above = occupancy[:-1], occupancy[1:]
        cooling = acoustic / np.maximum(diffusion, 1e-300) * gaps / self._rates.kt

        def gains(flux: Array) -> Array:
            return -np.diff(flux, axis=0, prepend=0, append=0)

        def flow(vacancy: Array) -> Array:
            up, down = (diffusion / gaps * _bernoulli(sign * cooling * vacancy) for sign in (1, -1))
            return gains(up[:, None] * below - down[:, None] * above)

        moving = flow(1 - f(band, faces))
        self._moving[own, own] += moving
        self._blocking[own, own] += flow(1 - 2 * f(band, faces)) - moving
        # Blocking changes τ too, and with it the drift and the heating.
        steps = np.diff(self._shares[band] / f.cell_states[band])
        slowing = (slowing[1:] + slowing[:-1]) / 2
        heating = -(self._field**2) * slope[0] * steps / gaps
        self._blocking[own] += gains(heating[:, None] * slowing)
        self._drift[0, :, own] = -self._field * mobility @ (above - below)
        self._drift[1] -= self._field * (slope * steps) @ slowing

    def corrected(self, out: Tallies, duration: float, weight: float) -> Tallies:
        """`weight` is what a trajectory's histogram sums to, in expectation."""
        f, shares = self._f, self._shares.ravel()
        sampled = f.in_cells(out.histogram).reshape(len(out.histogram), -1) / weight
        # Linear in the tallies, so that their mean has no bias however short a trajectory is.
        surplus = sampled.sum(axis=1, keepdims=True) - 1
        residual = sampled - surplus * shares / shares.sum() - shares
        change = np.einsum("ij,nj->ni", self._response, residual)
        drift = np.einsum("kij,knj->ni", self._drift, [change, residual + change])
        energy = np.einsum("j,nj->n", f.centres.ravel(), change)
        by_band = change.reshape(len(change), *self._shares.shape) * weight
        valley_band = self._scattering.valley_band
        by_valley = (by_band.sum(axis=2) / np.bincount(valley_band))[:, valley_band]
        return out._replace(
            histogram=out.histogram + by_band[..., f.cell_of(f.energy[::POINTS])] * self._to_bins,
            occupancy=out.occupancy + by_valley,
            events=out.events + duration * np.einsum("mj,nj->nm", self._real, change),
            filling=shares + residual + change,
            shift=np.column_stack([drift, energy]),
        )
