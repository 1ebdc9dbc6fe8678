"""The error of interpolating a DFT mesh: silicon's tight-binding bands, sampled and recovered."""

import numpy as np
from scipy.stats import norm

from ssmc.physics.constants import thermal_energy
from ssmc.physics.full_band.files.interpolation import interpolated
from ssmc.physics.full_band.files.mesh import Mesh, images
from ssmc.physics.full_band.files.stars import Stars
from ssmc.physics.full_band.symmetry import scattered_points
from ssmc.study import load_material

WIDTHS = {"electrons": (9e8, 4.5e8, 4.5e8), "holes": (8e8,) * 3}  # of the sample, in 1/m
BANDS = 3


def thermal_sums(energies, edge, width):
    """At 300 K: the number of states, and their mean squared velocity, in arbitrary units."""
    normal = norm.ppf(scattered_points(2000) + 0.5)
    to_fractions = np.linalg.inv(edge.dispersion.reciprocal)
    k = edge.places[0] + (normal * width) @ to_fractions
    values = energies(k)[:, :BANDS]
    squares = sum((energies(k + 1e5 * step)[:, :BANDS] - values) ** 2 for step in to_fractions)
    logs = (normal**2).sum(axis=1, keepdims=True) / 2 + (edge.energy - values) / thermal_energy(300)
    return np.array([np.exp(logs).sum(), np.average(squares, weights=np.exp(logs))])


def sampled(truth, mesh):
    k = mesh.points.reshape(-1, 3)
    first = np.min([images(k, mesh.divisions, turn)[1] for turn in truth.rotations], axis=0)
    distinct, index = np.unique(first, return_inverse=True)
    return truth.energies(k[distinct])[index].reshape(1, *mesh.divisions, -1)


def main():
    bands = load_material("si-full-band").bands
    print("Errors in %, of the thermal density of states and of the mean squared velocity")
    for carriers, width in WIDTHS.items():
        edge = bands.edge(carriers)
        truth = edge.dispersion
        exact = thermal_sums(truth.energies, edge, width)
        for divisions in (12, 18, 24, 32):
            mesh = Mesh(np.full(3, divisions), np.zeros((1, 3)))
            values, crystal = sampled(truth, mesh), (truth.cell, truth.rotations, mesh)
            keys = {"count": BANDS, "window": 1.0, "spin_orbit": True, "spins": 2}
            found, _ = interpolated(*crystal, values.copy, **keys)
            series = Stars(*crystal, 6).through(values[..., :BANDS])
            row = f"{carriers:9} {divisions}³"
            for name, energies in [
                ("ssmc", found.energies),
                ("rival", found.rival),
                ("series alone", series),
            ]:
                states, squares = 100 * (thermal_sums(energies, edge, width) / exact - 1)
                row += f"   {name} {states:+6.1f} {squares:+6.1f}"
            print(row)


if __name__ == "__main__":
    main()
