"""Where Quantum ESPRESSO and VASP keep the crystal and its bands."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.full_band.files.crystal import ANGSTROM, BOHR, Crystal, fractions
from ssmc.physics.full_band.files.xml_tree import child, numbers, read_tree, well_formed

HARTREE = 27.211386245988  # eV


@dataclass(frozen=True)
class Run:
    crystal: Crystal
    k: Array  # as fractions of the reciprocal vectors
    energies: Array  # in eV, over (spin, point, band)
    electrons: float
    spinors: bool


def _run(
    crystal: Crystal, k: Array, weights: Array, energies: Array, electrons: float, spinors: bool
) -> Run:
    """Runs with hybrid functionals often add a path to the mesh, with no weight."""
    if k.shape != (len(weights), 3) or energies.shape[1] != len(k) or not energies.size:
        raise ValueError
    used = weights > 0 if (weights > 0).any() else slice(None)
    return Run(crystal, k[used], np.sort(energies[:, used], axis=2), electrons, spinors)


def _is_true(flag: Element | None) -> bool:
    return flag is not None and (flag.text or "").strip().lower() in ("t", "true")


def _element(label: str) -> str:
    """Of a label such as Si, Si1 or Si_b."""
    return re.split("[^a-z]", label.strip().lower())[0]


def espresso_run(path: Path) -> Run:
    root = read_tree(path, "espresso", ["output/atomic_structure", "output/band_structure"])
    structure, bands = child(root, "output/atomic_structure"), child(root, "output/band_structure")
    with well_formed():
        cell = numbers([child(structure, f"cell/a{n}") for n in (1, 2, 3)])
        atoms = structure.findall("atomic_positions/atom")
        elements = [_element(atom.get("name", "")) for atom in atoms]
        crystal = Crystal(cell * BOHR, fractions(numbers(atoms), cell), elements)
        points = bands.findall("ks_energies/k_point")  # Cartesian, in 2π/alat
        k = numbers(points) @ cell.T / float(structure.get("alat", ""))
        weights = np.array([point.get("weight", "1") for point in points], float)
        energies = HARTREE * numbers(bands.findall("ks_energies/eigenvalues"))
        spins = 2 if _is_true(bands.find("lsda")) else 1
        energies = energies.reshape(len(k), spins, -1).transpose(1, 0, 2)
        electrons = numbers(child(bands, "nelec")).item()
        return _run(crystal, k, weights, energies, electrons, _is_true(bands.find("noncolin")))


def vasp_run(path: Path) -> Run:
    wanted = ["kpoints", "parameters", "atominfo", "structure", "calculation/eigenvalues"]
    root = read_tree(path, "modeling", wanted)
    structure, points = child(root, "structure"), child(root, "kpoints")
    spins = child(root, "calculation/eigenvalues").findall("array/set/set")
    with well_formed():
        cell = numbers(structure.findall("crystal/varray[@name='basis']/v"))
        positions = numbers(structure.findall("varray[@name='positions']/v"))
        names = root.findall("atominfo/array[@name='atoms']/set/rc/c[1]")
        crystal = Crystal(cell * ANGSTROM, positions, [_element(n.text or "") for n in names])
        k = numbers(points.findall("varray[@name='kpointlist']/v"))
        weights = numbers(points.findall("varray[@name='weights']/v")).ravel()
        columns = len(child(root, "calculation/eigenvalues").findall("array/field"))
        energies = np.array([numbers(spin.findall("set"))[:, ::columns] for spin in spins])
        electrons = numbers(child(root, "parameters//i[@name='NELECT']")).item()
        flags = (f"parameters//i[@name='{name}']" for name in ("LSORBIT", "LNONCOLLINEAR"))
        spinors = any(_is_true(root.find(flag)) for flag in flags)
        return _run(crystal, k, weights, energies, electrons, spinors)
