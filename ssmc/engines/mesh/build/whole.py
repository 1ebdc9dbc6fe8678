"""Put a mesh together."""

from dataclasses import replace

import numpy as np

from ssmc.engines.mesh.build.cells import BLOCK_BITS, coarser_cells, fit_cells
from ssmc.engines.mesh.build.surfaces import SurfaceIntegrals
from ssmc.engines.mesh.build.valleys import valleys_at
from ssmc.engines.mesh.mesh import ENERGY, SURFACES, VALLEY, Mesh, Surfaces, as_words, cell_centres
from ssmc.engines.vectors.kinds import Words
from ssmc.inputs.errors import InputError
from ssmc.physics.full_band.dispersion import Dispersion
from ssmc.physics.full_band.edges import Edge, edge_of

HIGHEST = float(SURFACES.nodes[-4])


def _coarse_surfaces(edge: Edge, top: float, fine: Words, bits: int) -> Surfaces:
    dispersion, lowest = edge.dispersion, edge.energy
    if dispersion.rival:
        dispersion = replace(dispersion, energies=dispersion.rival)
        lowest = edge_of(dispersion).energy
    blocks, cells = coarser_cells(dispersion, lowest, fine, bits)
    centres, widths, _ = cell_centres(blocks, bits)
    cells[:, VALLEY] = valleys_at(edge.minima, dispersion.reciprocal, centres)
    return SurfaceIntegrals(cells, centres, widths, dispersion.reciprocal, top).means()


def build_mesh(dispersion: Dispersion, window: float, refinement: int) -> Mesh:
    top, reciprocal = min(window, dispersion.window, HIGHEST), dispersion.reciprocal
    edge, bits = edge_of(dispersion), BLOCK_BITS + refinement
    blocks, cells = fit_cells(dispersion, edge.energy, top, refinement)
    if np.ptp(cells[:, ENERGY]) < 1e-6:
        raise InputError("they are flat, so no carrier moves", "Check the hoppings.", key="bands")
    centres, widths, bands = cell_centres(blocks, bits)
    cells[:, VALLEY] = labels = valleys_at(edge.minima, reciprocal, centres)
    integrals = SurfaceIntegrals(cells, centres, widths, reciprocal, top)
    fractions, cell = integrals.samples()
    for valley, rotations in enumerate(edge.minima.rotations):
        here = labels[cell] == valley
        fractions[here] = np.einsum(
            "ij,nj->ni", np.rint(np.linalg.inv(rotations[0])), fractions[here]
        )
    states = np.dstack([as_words(fractions), bands[cell].astype(np.uint32)])
    mesh = Mesh(
        reciprocal=reciprocal,
        rotations=edge.minima.rotations,
        minima=edge.minima.one_of_each_valley,
        count=edge.minima.count,
        spins=dispersion.spins,
        top=top,
        block_bits=bits,
        blocks=blocks,
        cells=cells,
        states=states,
        surfaces=integrals.means(),
        coarse=_coarse_surfaces(edge, top, blocks, bits),
        sampled_speed=np.zeros(0),
    )
    speeds = [(mesh.evaluate(s[:, :3], s[:, 3])[1] ** 2).sum(axis=1).mean() for s in states]
    return replace(mesh, sampled_speed=np.array(speeds))
