"""Put a mesh together."""

from dataclasses import replace

import numpy as np

from ssmc.engines.mesh.build.cells import BLOCK_BITS, coarser_cells, fit_cells
from ssmc.engines.mesh.build.surfaces import SurfaceIntegrals
from ssmc.engines.mesh.build.valleys import Valleys, find_valleys, lowest_state, valleys_at
from ssmc.engines.mesh.mesh import ENERGY, SURFACES, VALLEY, Mesh, Surfaces, as_words, cell_centres
from ssmc.engines.vectors.kinds import Words
from ssmc.inputs.errors import InputError
from ssmc.physics.full_band.dispersion import Dispersion

HIGHEST = float(SURFACES.nodes[-4])


def _coarse_surfaces(
    dispersion: Dispersion, valleys: Valleys, top: float, fine: Words, bits: int
) -> Surfaces:
    edge = valleys.edge
    if dispersion.rival:
        dispersion = replace(dispersion, energies=dispersion.rival)
        edge, _ = lowest_state(dispersion)
    blocks, cells = coarser_cells(dispersion, edge, fine, bits)
    centres, widths, _ = cell_centres(blocks, bits)
    cells[:, VALLEY] = valleys_at(valleys, dispersion.reciprocal, centres)
    return SurfaceIntegrals(cells, centres, widths, dispersion.reciprocal, top).means()


def build_mesh(dispersion: Dispersion, window: float, refinement: int) -> Mesh:
    top, reciprocal = min(window, dispersion.window, HIGHEST), dispersion.reciprocal
    valleys, bits = find_valleys(dispersion), BLOCK_BITS + refinement
    blocks, cells = fit_cells(dispersion, valleys.edge, top, refinement)
    if np.ptp(cells[:, ENERGY]) < 1e-6:
        raise InputError("they are flat, so no carrier moves", "Check the hoppings.", key="bands")
    centres, widths, bands = cell_centres(blocks, bits)
    cells[:, VALLEY] = labels = valleys_at(valleys, reciprocal, centres)
    integrals = SurfaceIntegrals(cells, centres, widths, reciprocal, top)
    fractions, cell = integrals.samples()
    for valley, rotations in enumerate(valleys.rotations):
        here = labels[cell] == valley
        fractions[here] = np.einsum(
            "ij,nj->ni", np.rint(np.linalg.inv(rotations[0])), fractions[here]
        )
    states = np.dstack([as_words(fractions), bands[cell].astype(np.uint32)])
    mesh = Mesh(
        reciprocal=reciprocal,
        rotations=valleys.rotations,
        minima=valleys.minima[np.unique(valleys.labels, return_index=True)[1]],
        count=valleys.count,
        spins=dispersion.spins,
        top=top,
        block_bits=bits,
        blocks=blocks,
        cells=cells,
        states=states,
        surfaces=integrals.means(),
        coarse=_coarse_surfaces(dispersion, valleys, top, blocks, bits),
        sampled_speed=np.zeros(0),
    )
    speeds = [(mesh.evaluate(s[:, :3], s[:, 3])[1] ** 2).sum(axis=1).mean() for s in states]
    return replace(mesh, sampled_speed=np.array(speeds))
