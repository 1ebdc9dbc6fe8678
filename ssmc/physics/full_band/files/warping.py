"""Bands that meet at Γ, as the holes of most semiconductors do.

Their masses depend on the direction in a way that no Fourier series can follow: between the mesh's
first points it gives too few states, and false minima. A tight-binding model of three p orbitals
has the same singularity. It is fitted to the points about Γ, and what the series misses of the
model is added to the series of the data. That changes nothing at the mesh's points.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import OverZone
from ssmc.physics.full_band.files.crystal import Integers, cartesian, dual, lattice_points, shortest
from ssmc.physics.full_band.files.mesh import Mesh
from ssmc.physics.full_band.files.stars import Stars
from ssmc.physics.full_band.symmetry import reduced_cell

MEETING = 0.3  # eV between the two lowest bands, at the mesh's point nearest to Γ
INNER, FITTED, MENDED = 2.4, 4.2, 5.0  # radii about Γ, in steps of the mesh
HOPPINGS = 12  # shells of neighbours are added until the model has this many
STARTS = 64  # about one in six ends in the best fit
MISFIT = 0.04  # relative, at the inner points; beyond it the bands are not those of p orbitals

_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_MOMENTUM = 1j * np.cross(np.eye(3)[:, None], np.eye(3))
_SPIN_ORBIT = sum(np.kron(orbit, spin) for orbit, spin in zip(_MOMENTUM, _PAULI, strict=True))


def _from_gamma(k: Array, cell: Array) -> Array:
    """Cartesian, without 2π. Near Γ, the shortest of the equivalent wavevectors."""
    compact = reduced_cell(cell)
    along = k @ dual(cell) @ compact.T
    return np.asarray((along - np.rint(along)) @ dual(compact))


def _allowed_terms(cell: Array, rotations: Integers, spanning: float) -> tuple[Array, Array]:
    """Lattice vectors, and the matrices on them that symmetry allows, over (term, vector, 3, 3).

    The vectors up to the length `spanning` span the lattice.
    """
    from scipy.linalg import orth

    vectors = lattice_points(cell, 2.1 * spanning)
    vectors = vectors[np.argsort(np.linalg.norm(vectors @ cell, axis=1), kind="stable")]
    place = {tuple(vector): index for index, vector in enumerate(vectors.tolist())}
    units = np.eye(9).reshape(9, 3, 3)
    turns = cartesian(cell, rotations)
    terms: list[Array] = []
    used: set[int] = set()
    for index, vector in enumerate(vectors):
        if len(terms) > HOPPINGS and np.linalg.norm(vector @ cell) > 1.01 * spanning:
            break
        if index not in used:
            star = np.zeros((9, len(vectors), 3, 3))
            for rotation, turn in zip(rotations, turns, strict=True):
                used.add(image := place[tuple((vector @ rotation).tolist())])
                star[:, image] += turn.T @ (units + units.transpose(0, 2, 1)) @ turn
            allowed = orth(star.reshape(9, -1).T, rcond=1e-6).T
            terms += list(np.where(np.abs(allowed) > 1e-12, allowed, 0))
    kept = sorted(used)
    return vectors[kept] @ cell, np.reshape(terms, (len(terms), -1, 3, 3))[:, kept]


@dataclass(frozen=True)
class Orbitals:
    """H(q) = Σ parameter · term(q). With spin and orbit coupled, the last term is L·σ."""

    vectors: Array
    terms: Array
    spin_orbit: bool
    spins: int
    parameters: Array

    def matrices(self, q: Array, terms: Array) -> Any:
        waves = np.cos(2 * np.pi * q @ self.vectors.T) - self.vectors.any(axis=1)
        matrices = np.einsum("kr,trab->tkab", waves, terms, optimize=True)
        return np.kron(matrices, np.eye(2)) if self.spin_orbit else matrices

    @property
    def _levels(self) -> slice:
        return slice(None, None, 2 if self.spin_orbit and self.spins == 2 else 1)

    def energies(self, q: Array) -> Array:
        hoppings = np.tensordot(self.parameters[: len(self.terms)], self.terms, 1)
        matrices = self.matrices(q, hoppings[None])[0]
        if self.spin_orbit:
            matrices = matrices + self.parameters[-1] * _SPIN_ORBIT
        return np.asarray(np.linalg.eigvalsh(matrices)[:, self._levels])

    def fitted(self, q: Array, data: Array, weights: Array, starts: Array) -> "Orbitals":
        from scipy.optimize import least_squares

        basis = self.matrices(q, self.terms)
        if self.spin_orbit:
            basis = np.concatenate([basis, np.broadcast_to(_SPIN_ORBIT, basis[:1].shape)])
        tether = 1e-5 * np.eye(len(basis))  # settles what the data leave open

        def residuals(x: Array) -> Array:
            levels = np.linalg.eigvalsh(np.tensordot(x, basis, 1))[:, self._levels]
            return np.concatenate([((levels - data) * weights).ravel(), tether @ x])

        def slopes(x: Array) -> Array:
            states = np.linalg.eigh(np.tensordot(x, basis, 1))[1][:, :, self._levels]
            rows = (states.conj() * (basis @ states)).sum(axis=2).real * weights
            return np.concatenate([rows.reshape(len(basis), -1).T, tether])

        fits = [least_squares(residuals, x, slopes, method="lm", max_nfev=100) for x in starts]
        return replace(self, parameters=min(fits, key=lambda fit: fit.cost).x)


def meet_at_gamma(cell: Array, mesh: Mesh, energies: Array, spins: int) -> bool:
    """Whether the band edge lies at Γ, with a second band at or close to it."""
    data = energies.reshape(-1, energies.shape[-1])
    steps = np.linalg.norm(_from_gamma(mesh.points.reshape(-1, 3), cell), axis=1) / mesh.step(cell)
    others = data[steps.argmin(), 2 // spins :] - data[steps.argmin(), 0]
    return bool(steps[data[:, 0].argmin()] < 1.5 and (others < MEETING).any())


def _starts(model: Orbitals, q: Array, data: Array, spanning: float) -> Array:
    """Hoppings to near neighbours only, scattered about those that give the mean level."""
    lengths = np.linalg.norm(model.vectors, axis=1)
    is_near = model.terms[:, (lengths > 0) & (lengths < 1.01 * spanning)].any(axis=(1, 2, 3))
    means = np.einsum("tkaa->kt", model.matrices(q, model.terms[is_near])).real
    size = 6 if model.spin_orbit else 3
    centre = np.linalg.lstsq(means / size, (data - data.min(axis=0)).mean(axis=1), rcond=1e-3)[0]
    rng = np.random.default_rng(0)
    starts = 0.03 * rng.normal(size=(STARTS, len(model.parameters)))
    scatter = np.linalg.norm(centre) * rng.normal(size=(STARTS, len(centre))) / len(centre) ** 0.5
    starts[:, np.flatnonzero(is_near)] = centre + scatter
    if model.spin_orbit:  # it is a third of the splitting at Γ
        starts[:, -1] = np.ptp(data[np.linalg.norm(q, axis=1).argmin()]) / 3
    return starts


def fit_orbitals(
    cell: Array, rotations: Integers, mesh: Mesh, energies: Array, spin_orbit: bool, spins: int
) -> tuple[Orbitals, Orbitals] | None:
    """Two fits with different weights, if the band edge is a meeting of p-like bands at Γ."""
    bands = 6 // spins
    if energies.shape[-1] < bands or not meet_at_gamma(cell, mesh, energies, spins):
        return None
    data = energies.reshape(-1, energies.shape[-1])[:, :bands] - energies.min()
    q = _from_gamma(mesh.points.reshape(-1, 3), cell)
    steps = np.linalg.norm(q, axis=1) / mesh.step(cell)
    near = np.flatnonzero(steps < FITTED)
    near = near[np.unique(np.c_[steps, data][near].round(6), axis=0, return_index=True)[1]]
    q, data, steps = q[near], data[near], np.maximum(steps[near, None], 0.3)
    if spins == 1:  # the model has inversion, and so lacks the small splitting of the spins
        data = np.repeat((data[:, ::2] + data[:, 1::2]) / 2, 2, axis=1)

    spanning = float(np.linalg.norm(shortest(cell), axis=1).max())
    vectors, terms = _allowed_terms(cell, rotations, spanning)
    model = Orbitals(vectors, terms, spin_orbit, spins, np.zeros(len(terms) + spin_orbit))
    if 3 * len(data) < 1.3 * len(model.parameters):
        return None
    relative = 1 / (data + 0.02)
    best = model.fitted(q, data, relative / steps**2, _starts(model, q, data, spanning))
    if np.sqrt(np.mean(((best.energies(q) - data) * relative)[steps[:, 0] < INNER] ** 2)) > MISFIT:
        return None
    return best, best.fitted(q, data, relative / steps, best.parameters[None])


def _smooth_step(x: Array) -> Array:
    x = np.clip(x, 0, 1)
    return x**3 * (10 - 15 * x + 6 * x**2)


def with_warping(stars: Stars, energies: Array, orbitals: Orbitals, cell: Array) -> OverZone:
    points, plain, step = stars.mesh.points, stars.through(energies), stars.mesh.step(cell)
    sampled = orbitals.energies(points.reshape(-1, 3) @ dual(cell))
    ringing, bands = stars.through(sampled.reshape(*points.shape[:-1], -1)), sampled.shape[1]
    zone = 0.5 / np.linalg.norm(reduced_cell(cell), axis=1).max()
    radius = min(MENDED * step, zone)
    distances = np.linalg.norm(_from_gamma(points.reshape(-1, 3), cell), axis=1)
    around = (distances > 0) & (distances < INNER * step)
    gamma = np.zeros((1, 3))
    offsets = plain(gamma)[:, :bands] - ringing(gamma)
    edge = (orbitals.energies(gamma) + offsets).min()
    flattest = ((energies[..., 0].ravel() - edge)[around] / distances[around] ** 2).min()

    def warped(k: Array) -> Array:
        values, q = plain(k), _from_gamma(k, cell)
        near = np.flatnonzero(np.linalg.norm(q, axis=1) < radius)
        distance, series = np.linalg.norm(q[near], axis=1, keepdims=True), values[near, :bands]
        # Inside the first points the model's misfit only rings, and is faded out.
        misfit = _smooth_step(distance / distances[around].min()) * (
            series - ringing(k[near]) - offsets
        )
        mended = orbitals.energies(q[near]) + offsets + misfit
        if flattest > 0:  # noise of a meV in the data could bend that direction into false minima
            floor = np.where(distance < INNER * step, 0.75 * flattest * distance**2, -np.inf)
            mended = np.maximum(mended, edge + floor)
        values[near, :bands] += _smooth_step(2 - 2 * distance / radius) * (mended - series)
        return np.sort(values, axis=1)

    return warped
