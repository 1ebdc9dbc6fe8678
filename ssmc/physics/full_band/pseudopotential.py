"""A local empirical pseudopotential, in a basis that is reduced to the states that matter.

The plane waves' eigenvectors at a few wavevectors of the irreducible wedge span those of the whole
wedge (Shirley's idea). Some fifty of their principal components take the plane waves' place.
"""

import itertools
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from ssmc.inputs.errors import InputError
from ssmc.inputs.quantities import Quantity
from ssmc.physics.constants import Array
from ssmc.physics.full_band.crystal_model import TO_CARTESIAN, CrystalModel, Spectrum
from ssmc.physics.full_band.edges import KINETIC
from ssmc.physics.full_band.symmetry import scattered_points

CUTOFF = 44  # of |G|² in (2π/a)²: 331 plane waves, which give silicon's levels to 0.1 meV
TOLERANCE = 5e-4  # eV, of the reduced basis at the wavevectors that it is checked at
RYDBERG = 13.60569312299  # eV
FILLED = 4
MOST_BANDS = 24

_NEAR_X = np.array([[0.81, 0, 0], [0.87, 0, 0], [0.93, 0, 0]])  # where a minimum may lie
_Matrix = NDArray[Any]  # real in diamond, complex in zinc blende


def _three(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) != 3:
        cure = "Give them at |G|² = 3, 8 and 11 if symmetric, and otherwise at 3, 4 and 11."
        raise InputError(f"found {len(values)} form factors", cure)
    return values


_FormFactors = Annotated[
    tuple[Annotated[float, Quantity("Ry", sign="any")], ...], AfterValidator(_three)
]


def into_wedge(k: Array) -> Array:
    """The equivalent points with 1 ≥ x ≥ y ≥ z ≥ 0 and x + y + z ≤ 3/2, in 2π/a."""
    k = np.abs((k + 1) % 2 - 1)
    return -np.sort(-np.where(k.sum(axis=1, keepdims=True) > 1.5, 1 - k, k), axis=1)


def _wedge_mesh(steps: int) -> Array:
    points = np.array(list(itertools.combinations_with_replacement(range(steps + 1), 3)))
    return np.asarray(points[2 * points.sum(axis=1) <= 3 * steps, ::-1] / steps)


def _hamiltonians(terms: _Matrix, k: Array) -> _Matrix:
    powers = np.column_stack([np.ones(len(k)), k, (k**2).sum(axis=1)])
    return np.asarray(np.einsum("kt,tij->kij", powers, terms))


class Pseudopotential(CrystalModel):
    """Form factors by |G|² in (2π/a)², as Cohen and Bergstresser define them."""

    kind: Literal["pseudopotential"]
    symmetric: _FormFactors = Field(description="At |G|² = 3, 8 and 11")
    antisymmetric: _FormFactors = Field(
        (0.0, 0.0, 0.0), description="At |G|² = 3, 4 and 11; none in diamond"
    )

    @property
    def is_polar(self) -> bool:
        return any(self.antisymmetric)

    def plane_waves(self) -> _Matrix:
        """The Hamiltonian's terms in 1, kx, ky, kz and k², about the middle of a bond."""
        waves = np.indices((15,) * 3).reshape(3, -1).T - 7
        waves = waves[(np.ptp(waves % 2, axis=1) == 0) & ((waves**2).sum(axis=1) <= CUTOFF)]
        transfer = waves[:, None] - waves
        square, phase = (transfer**2).sum(axis=2), np.pi / 4 * transfer.sum(axis=2)
        potential = np.select([square == n for n in (3, 8, 11)], self.symmetric) * np.cos(phase)
        if self.is_polar:
            odd = np.select([square == n for n in (3, 4, 11)], self.antisymmetric)
            potential = potential + 1j * odd * np.sin(phase)
        unit = KINETIC * (2 * np.pi / self.lattice_constant) ** 2
        kinetic = [(waves**2).sum(axis=1), *(2 * waves.T), np.ones(len(waves))]
        first, *others = (unit * np.diag(term) for term in kinetic)
        return np.array([first + RYDBERG * potential, *others])

    def spectrum(self) -> Spectrum:
        terms = self.plane_waves()
        mesh = np.concatenate([_wedge_mesh(4 if self.window <= 5 else 6), _NEAR_X])
        k = np.concatenate([mesh, into_wedge(scattered_points(6) @ TO_CARTESIAN)])
        solved = [np.linalg.eigh(_hamiltonians(terms, point[None])[0]) for point in k]
        exact = np.array([values[:MOST_BANDS] for values, _ in solved])
        states = np.array([vectors[:, :MOST_BANDS] for _, vectors in solved[: len(mesh)]])
        valence, conduction = exact[:, :FILLED], exact[:, FILLED:]
        kinetic = np.hstack([valence.max() - valence, conduction - conduction.min()])

        # States count the more, the nearer they are to an edge. Deep ones only keep their order.
        weights = (1 - np.tanh(kinetic - self.window - 1)) / (2 * np.sqrt(kinetic + 0.3))
        weights[:, :FILLED] = np.maximum(weights[:, :FILLED], 0.05)
        # At an edge, an error would leave a cusp on the wedge's faces, or part the bands that meet.
        is_symmetric = (k[:, 1:] == 0).all(axis=1) | (np.ptp(k, axis=1) == 0)
        weights[is_symmetric[:, None] & (kinetic < 0.2)] = 300
        weighted = np.hstack(list(states * weights[: len(mesh), None]))
        components = np.linalg.eigh(weighted @ weighted.conj().T)[1][:, ::-1]
        terms = components.conj().T @ terms @ components

        for size in (*range(42, 120, 6), len(components)):
            kept = np.ascontiguousarray(terms[:, :size, :size])
            error = np.linalg.eigvalsh(_hamiltonians(kept, k))[:, :MOST_BANDS] - exact
            if error[kinetic < self.window].max() < TOLERANCE:
                break

        def levels(k: Array) -> Array:
            return np.linalg.eigvalsh(_hamiltonians(kept, into_wedge(k)))

        return Spectrum(levels, FILLED)
