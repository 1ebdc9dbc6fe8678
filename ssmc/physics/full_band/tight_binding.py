"""Nearest-neighbour sp³d⁵s* tight binding with spin-orbit coupling, in two-centre integrals."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ssmc.inputs.errors import InputError
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Quantity
from ssmc.physics.constants import Array
from ssmc.physics.full_band.crystal_model import CrystalModel, Spectrum

Level = Annotated[float, Quantity("eV", sign="any")]

_S, _SSTAR, _P, _D = 0, 1, slice(2, 5), slice(5, 10)
# From an anion to its neighbours, in lattice constants.
_BONDS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 4
# The d orbitals as orthonormal quadratic forms: xy, yz, zx, x² − y², 3z² − r².
_FORMS = np.array(
    [
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        np.diag([1, -1, 0]),
        np.diag([-1, -1, 2]) / np.sqrt(3),
    ]
) / np.sqrt(2)
_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


class Atom(Model):
    """The energies of its orbitals."""

    s: Level
    p: Level
    d: Level
    sstar: Level
    spin_orbit: Annotated[float, Quantity("eV", sign="non-negative")] = Field(
        0.0, description="λ of λ L·σ on the p orbitals: a third of their splitting"
    )

    def hamiltonian(self) -> NDArray[np.complex128]:
        """Over (orbital, spin)."""
        momentum = np.zeros((3, 10, 10), complex)
        momentum[:, _P, _P] = -1j * np.cross(np.eye(3)[:, None], np.eye(3))
        coupling = sum(np.kron(*pair) for pair in zip(momentum, _PAULI, strict=True))
        levels = np.repeat([self.s, self.sstar, self.p, self.d], [2, 2, 6, 10])
        return np.asarray(np.diag(levels) + self.spin_orbit * coupling)


class UnlikeHopping(Model):
    """Between unlike orbitals, with Slater and Koster's signs from the first to the second."""

    s_sstar: Level
    s_p: Level
    sstar_p: Level
    s_d: Level
    sstar_d: Level
    p_d_sigma: Level
    p_d_pi: Level

    def unlike(self, bond: Array) -> Array:
        """The first atom's orbitals by the second's, along a unit vector."""
        sigma, pi = _d_parts(bond)
        block = np.zeros((10, 10))
        block[_S, _SSTAR] = self.s_sstar
        block[[_S, _SSTAR], _P] = np.outer([self.s_p, self.sstar_p], bond)
        block[[_S, _SSTAR], _D] = np.outer([self.s_d, self.sstar_d], sigma)
        block[_P, _D] = self.p_d_sigma * np.outer(bond, sigma) + self.p_d_pi * pi.T
        return block


class Hopping(UnlikeHopping):
    """All two-centre integrals. In zinc blende the first orbital is the anion's."""

    s_s: Level
    sstar_sstar: Level
    p_p_sigma: Level
    p_p_pi: Level
    d_d_sigma: Level
    d_d_pi: Level
    d_d_delta: Level

    def like(self, bond: Array) -> Array:
        sigma, pi = _d_parts(bond)
        block = np.diag([self.s_s, self.sstar_sstar, *[self.p_p_pi] * 3, *[self.d_d_delta] * 5])
        block[_P, _P] += (self.p_p_sigma - self.p_p_pi) * np.outer(bond, bond)
        block[_D, _D] += (self.d_d_sigma - self.d_d_delta) * np.outer(sigma, sigma)
        block[_D, _D] += (self.d_d_pi - self.d_d_delta) * pi @ pi.T
        return block


def _d_parts(bond: Array) -> tuple[Array, Array]:
    """Each d orbital's σ part about a bond, and its π part, as a vector across the bond."""
    slope = _FORMS @ bond
    along = slope @ bond
    return np.sqrt(1.5) * along, np.sqrt(2) * (slope - np.outer(along, bond))


class TightBinding(CrystalModel):
    """Give `atom` for diamond; or `anion`, `cation` and `reverse_hopping` for zinc blende."""

    kind: Literal["tight-binding"]
    atom: Atom | None = None
    anion: Atom | None = None
    cation: Atom | None = None
    hopping: Hopping
    reverse_hopping: UnlikeHopping | None = Field(
        None, description="With the first orbital on the cation"
    )

    @model_validator(mode="after")
    def _check_structure(self) -> Self:
        compound = (self.anion, self.cation, self.reverse_hopping)
        if any(compound) if self.atom else not all(compound):
            cure = "Give `atom` for diamond, or `anion`, `cation` and `reverse_hopping`."
            raise InputError("this is neither diamond nor zinc blende", cure)
        return self

    @property
    def is_polar(self) -> bool:
        return self.atom is None

    @property
    def _atoms(self) -> list[Atom]:
        return [atom for atom in (self.atom, self.atom, self.anion, self.cation) if atom]

    @property
    def spins(self) -> int:
        return 1 if self.is_polar and any(atom.spin_orbit for atom in self._atoms) else 2

    def spectrum(self) -> Spectrum:
        states = 2 if any(atom.spin_orbit for atom in self._atoms) else 1  # of an orbital
        sites = [atom.hamiltonian()[:: 2 // states, :: 2 // states] for atom in self._atoms]
        forth, back = self.hopping, self.reverse_hopping or self.hopping
        bonds = _BONDS / np.linalg.norm(_BONDS[0])
        blocks = [forth.like(n) + forth.unlike(n) + back.unlike(-n).T for n in bonds]
        hops = np.array([np.kron(block, np.eye(states)).ravel() for block in blocks])
        size, stride = 10 * states, states * self.spins // 2  # Kramers's pairs are one band

        def levels(k: Array) -> Array:
            matrix = np.zeros((len(k), 2 * size, 2 * size), complex)
            matrix[:, :size, :size], matrix[:, size:, size:] = sites
            phases = np.exp(2j * np.pi * k @ _BONDS.T)
            matrix[:, :size, size:] = np.einsum("kb,bi->ki", phases, hops).reshape(-1, size, size)
            return np.linalg.eigvalsh(matrix, "U")[:, ::stride]

        return Spectrum(levels, filled=8 // self.spins)
