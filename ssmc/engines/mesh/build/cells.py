"""Quadratic cells, made smaller block by block until they follow the bands."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ssmc.engines.mesh.build.stars import cube, energies_on_grid
from ssmc.engines.mesh.mesh import CELL_LENGTH, CURVATURE, ENERGY, LEVEL_BITS, MISFIT, PAIRS, SLOPE
from ssmc.engines.vectors.kinds import Table, Words
from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Dispersion

BLOCK_BITS = 5  # at refinement 0
MOST_LEVELS = 5
MOST_CELLS = 6_000_000  # 384 MB
MOST_NODES = 6_000_000  # of one level; beyond them only the worst blocks are refined

# From three values at u = −½, 0, ½ to the factors of 1, u and u² − 1/12, which are orthogonal.
LEGENDRE = np.array([[1 / 6, 2 / 3, 1 / 6], [-1, 0, 1], [2, -4, 2]])
_SIZES = np.array([[1, 12**-0.5, 180**-0.5], [1, 1 / 2, 1 / 6]])  # their rms and largest values
_IS_DROPPED = (cube(3).sum(axis=1) > 2).reshape(3, 3, 3)
DROPPED_RMS, DROPPED_PEAK = (np.einsum("i,j,k->ijk", s, s, s) * _IS_DROPPED for s in _SIZES)
CUBIC_RMS, CUBIC_PEAK = 0.0345, 0.0481  # of u³ − u/4, which three nodes cannot see


def _tolerance(energy: Array) -> Array:
    """In eV. Thermal carriers feel a share of their energy; hot ones average over more."""
    return 5e-4 * (energy + 0.01) + 3e-3 * energy**2


def _fit(values: Array, width: float) -> tuple[Table, Array]:
    """From the nodes of blocks to cells over (block, cell), and their rms errors."""
    terms = values
    for axis in (1, 2, 3):
        windows = sliding_window_view(terms, 3, axis)[(slice(None),) * axis + (slice(0, None, 2),)]
        terms = np.einsum("...n,tn->...t", windows, LEGENDRE)
    unit = np.eye(3, dtype=int)

    def term(orders: np.ndarray) -> Array:
        return terms[(..., *orders)]

    cubics = np.zeros((3, *terms.shape[:4]))
    for i in range(3 if terms.shape[1] > 1 else 0):
        cubics[i] = np.gradient(term(2 * unit[i]), axis=1 + i) / 3
    cells = np.zeros((*terms.shape[:4], CELL_LENGTH), np.float32)
    cells[..., ENERGY] = terms[..., 0, 0, 0] - sum(term(2 * orders) for orders in unit) / 12
    for i in range(3):
        cells[..., SLOPE + i] = term(unit[i]) / width
    for n, (i, j) in enumerate(PAIRS):
        cells[..., CURVATURE + n] = term(unit[i] + unit[j]) * (1 + (i == j)) / width**2
    peak = np.einsum("...ijk,ijk->...", np.abs(terms), DROPPED_PEAK)
    cells[..., MISFIT] = peak + CUBIC_PEAK * np.abs(cubics).sum(axis=0)
    square = np.einsum("...ijk,ijk->...", terms**2, DROPPED_RMS**2)
    square += CUBIC_RMS**2 * (cubics**2).sum(axis=0)
    return cells.reshape(len(cells), -1, CELL_LENGTH), np.sqrt(square).reshape(len(cells), -1)


def _excess(cells: Table, errors: Array, width: float, top: float) -> Array:
    """Each block's error over the tolerance, with equal weight for each decade of energy."""
    fall = np.abs(cells[..., SLOPE:CURVATURE]).sum(axis=-1, dtype=float) * width / 2
    energy = np.maximum(cells[..., ENERGY] - fall, 0)  # a valley may be narrower than a cell
    weight = (energy + 0.01) ** -1.5
    squares = (errors / _tolerance(energy)) ** 2 * (energy < top)
    return np.asarray(np.sqrt((weight * squares).sum(axis=1) / weight.sum(axis=1)))


def _fitted(
    dispersion: Dispersion, edge: float, wanted: np.ndarray, bits: int, level: int
) -> Iterator[tuple[int, Table, Array]]:
    """Each band with blocks that are `wanted`, and `_fit` of those."""
    some, side = np.flatnonzero(wanted.any(axis=0)), (2 << level) + 1
    nodes = (cube(1 << bits)[some, None] << (level + 1)) + cube(side)
    energies, star = energies_on_grid(dispersion, nodes.reshape(-1, 3), bits + level + 1)
    star = star.reshape(len(some), side, side, side)
    for band in np.flatnonzero(wanted.any(axis=1)).tolist():
        yield band, *_fit(energies[star[wanted[band, some]], band] - edge, 2.0 ** -(bits + level))


def _place(blocks: Words, chosen: np.ndarray, level: int, cells: Table, done: list[Table]) -> None:
    starts = sum(map(len, done)) + np.arange(len(cells)) * 8**level
    blocks[chosen] = starts << LEVEL_BITS | level
    done.append(cells.reshape(-1, CELL_LENGTH))


def fit_cells(
    dispersion: Dispersion, edge: float, top: float, refinement: int
) -> tuple[Words, Table]:
    """The blocks and the cells of `Mesh`, without their valleys."""
    bits = BLOCK_BITS + refinement
    blocks = np.zeros(
        (dispersion.energies(np.zeros((1, 3))).shape[1], 1 << (3 * bits - 1)), np.uint32
    )
    if (total := 8 * blocks.size) > MOST_CELLS:
        problem = f"{len(blocks)} bands need {total:.2g} cells, and the limit is {MOST_CELLS:.0e}"
        raise InputError(problem, "Lower `window` or `refinement`.", key="bands")
    wanted = np.ones(blocks.shape, bool)
    done: list[Table] = []
    for level in range(1, MOST_LEVELS + 1):
        excess, fitted = np.zeros(blocks.shape), {}
        for band, cells, errors in _fitted(dispersion, edge, wanted, bits, level):
            fitted[band] = cells
            excess[band, wanted[band]] = _excess(cells, errors, 2.0 ** -(bits + level), top)
        room = min(MOST_NODES // ((4 << level) + 1) ** 3, (MOST_CELLS - total) // (7 * 8**level))
        worst = np.append(np.sort(excess, axis=None)[::-1], 0)
        finer = excess > max(
            8.0**-refinement, worst[min(room * (level < MOST_LEVELS), excess.size)]
        )
        for band, cells in fitted.items():
            chosen = wanted[band] & ~finer[band]
            _place(blocks[band], chosen, level, cells[chosen[wanted[band]]], done)
        wanted, total = finer, total + 7 * 8**level * int(finer.sum())
        if not wanted.any():
            break
    return blocks, np.concatenate(done)


def coarser_cells(
    dispersion: Dispersion, edge: float, fine: Words, bits: int
) -> tuple[Words, Table]:
    """Twice as large as those of the blocks `fine`, everywhere."""
    blocks, levels = np.zeros_like(fine), fine & ((1 << LEVEL_BITS) - 1)
    done: list[Table] = []
    for level in np.unique(levels).tolist():
        for band, cells, _ in _fitted(dispersion, edge, levels == level, bits, level - 1):
            _place(blocks[band], levels[band] == level, level - 1, cells, done)
    return blocks, np.concatenate(done)
