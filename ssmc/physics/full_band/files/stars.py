"""The smoothest symmetric Fourier series through values on a mesh.

This is the interpolation by star functions of Shankland, Koelling and Wood: of all series
Σ c(R) exp(2πi k·R) through the data, the one with the least Σ |c(R)|² ρ(R). On a regular mesh no
large system needs solving. The data fix the sum of c over each set of R that the mesh cannot tell
apart, and the least roughness shares it among them as 1/ρ.
"""

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import OverZone
from ssmc.physics.full_band.files.crystal import Integers, lattice_points, shortest
from ssmc.physics.full_band.files.mesh import Mesh
from ssmc.physics.full_band.symmetry import reduced_cell

REACH = 1.25  # of the R that the data need: five times as many terms as points, in a cubic crystal
SPLINE = 5  # the degree of the spline that stands for the series
OVERSAMPLED = 96  # points along an axis, up to which that spline's grid is made finer than needed


class Stars:
    """ρ = 1 + (R/R_nearest)^power."""

    def __init__(self, cell: Array, rotations: Integers, mesh: Mesh, power: int) -> None:
        from scipy.fft import next_fast_len

        self.mesh, copies = mesh, len(mesh.shifts)
        # No R is further than this from an equivalent one near the origin.
        sides = np.linalg.qr(shortest(cell * mesh.divisions[:, None]).T)[1].diagonal()
        radius = np.linalg.norm(sides) / 2 * copies ** (1 / 3)
        vectors = lattice_points(cell, float(REACH * radius * (1 + 1e-7 * np.pi)))
        nearest = np.linalg.norm(shortest(cell), axis=1).min()
        weights = 1 / (1 + (np.linalg.norm(vectors @ cell, axis=1) / nearest) ** power)
        self.sets = np.ravel_multi_index(tuple(vectors.T), tuple(mesh.divisions), mode="wrap")

        phases = np.exp(2j * np.pi * (vectors / mesh.divisions) @ mesh.shifts.T)
        self.shares = weights[:, None] * phases.conj()
        self.overlaps = np.zeros((mesh.divisions.prod(), copies, copies), complex)
        np.add.at(self.overlaps, self.sets, phases[:, :, None] * self.shares[:, None])
        self.overlaps *= 1 + 1e-14 * np.eye(copies)

        self.to_compact = np.rint(reduced_cell(cell) @ np.linalg.inv(cell))
        compact = np.rint(vectors @ np.linalg.inv(self.to_compact)).astype(np.int64)
        reach = np.abs(compact).max(axis=0).tolist()
        self.grid = tuple(next_fast_len(max(2 * n + 1, min(5 * n, OVERSAMPLED))) for n in reach)
        self.damping = np.prod(np.sinc(compact / self.grid), axis=1) ** (SPLINE + 1)
        self.compact = compact
        # A mesh that lacks the crystal's symmetry gives a series that has to be averaged.
        steps = rotations * mesh.divisions[:, None] / mesh.divisions
        turned = (steps @ mesh.shifts.T).transpose(0, 2, 1) % 1
        kept = (turned[:, :, None] == mesh.shifts).all(axis=3).any(axis=2).all()
        turns = self.to_compact @ rotations @ np.linalg.inv(self.to_compact)
        is_symmetric = kept and not (steps % 1).any()
        self.turns = np.rint(np.eye(3)[None] if is_symmetric else turns).astype(np.int64)

    def _spline(self, values: Array) -> Array:
        from scipy import fft

        sums = fft.fftn(values, axes=(1, 2, 3), norm="forward").reshape(len(values), -1).T
        factors = np.linalg.solve(self.overlaps, sums[:, :, None])[:, :, 0]
        terms = (self.shares * factors[self.sets]).sum(axis=1).real / len(self.turns)
        series = np.zeros(self.grid)
        for turn in self.turns:
            series[tuple((self.compact @ turn).T)] += terms
        series[tuple(self.compact.T)] /= self.damping
        half = series[:, :, : self.grid[2] // 2 + 1]
        return np.asarray(fft.irfftn(half, self.grid, norm="forward"))

    def through(self, values: Array) -> OverZone:
        """`values` are over (shifts, N1, N2, N3, columns), and the same at k and −k."""
        from scipy.ndimage import map_coordinates

        splines = [self._spline(column) for column in np.moveaxis(values, -1, 0)]
        to_compact, grid = self.to_compact, np.array(self.grid)

        def interpolated(k: Array) -> Array:
            at = (k @ to_compact.T % 1 * grid).T
            options = {"order": SPLINE, "mode": "grid-wrap", "prefilter": False}
            return np.stack([map_coordinates(spline, at, **options) for spline in splines], axis=1)

        return interpolated
