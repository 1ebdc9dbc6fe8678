"""From bands on a mesh over the whole zone to a Dispersion."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Dispersion, OverZone
from ssmc.physics.full_band.files.crossing import across_crossing
from ssmc.physics.full_band.files.crystal import Integers, symmetric
from ssmc.physics.full_band.files.levels import when_used
from ssmc.physics.full_band.files.mesh import Mesh
from ssmc.physics.full_band.files.stars import Stars
from ssmc.physics.full_band.files.warping import Orbitals, fit_orbitals, meet_at_gamma, with_warping
from ssmc.physics.full_band.symmetry import reduced
from ssmc.physics.full_band.threads import one_thread

# Of R in the roughness, and in the rival's. The lower rings less where kinks are left.
SMOOTH_POWERS, KINKED_POWERS = (8, 6), (6, 8)
MAX_LEVELS = 1_500_000  # bands times points; each takes about 130 bytes in a spline


def interpolated(
    cell: Array,
    rotations: Integers,
    mesh: Mesh,
    sample: Callable[[], Array],
    *,
    count: int,
    window: float,
    spin_orbit: bool,
    spins: int,
) -> tuple[Dispersion, Callable[[], bool]]:
    """The lowest `count` bands, and a test of whether they ring about a meeting of bands at Γ.

    `sample` gives them, and any above, at the mesh's points.
    """
    points = len(mesh.shifts) * int(mesh.divisions.prod())
    if count * points > MAX_LEVELS:
        raise InputError(
            f"{count} bands on {points} points are more than the limit of {MAX_LEVELS:,} levels",
            "Give a smaller `window`, or use a coarser mesh.",
        )
    exact, energies = symmetric(cell, rotations), cache(sample)

    @cache
    def orbitals() -> tuple[Orbitals, Orbitals] | None:
        with one_thread():
            return fit_orbitals(exact, rotations, mesh, energies(), spin_orbit, spins)

    def build(choice: int) -> OverZone:
        fits = orbitals()
        stars = Stars(exact, rotations, mesh, (KINKED_POWERS if fits else SMOOTH_POWERS)[choice])
        if not fits:
            return across_crossing(stars.through, energies(), count)
        warped = with_warping(stars, energies()[..., : max(count, 6 // spins)], fits[choice], exact)
        return lambda k: np.ascontiguousarray(warped(k)[:, :count])

    first, rival = when_used(lambda: build(0)), when_used(lambda: build(1))
    return (
        reduced(Dispersion(cell, rotations, first, spins, window, rival)),
        lambda: meet_at_gamma(exact, mesh, energies(), spins) and orbitals() is None,
    )
