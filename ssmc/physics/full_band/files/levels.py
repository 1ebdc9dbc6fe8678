"""Which of a file's bands the carriers use. Energies are in eV, with the band as the last axis."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Carriers, OverZone
from ssmc.physics.full_band.threads import one_thread

DEFAULT_WINDOW = 5.0
DEGENERATE = 2e-3  # levels that differ by less are one, to a first-principles program


def refuse_metal(energies: Array, filled: int, cure: str) -> None:
    if 0 < filled < energies.shape[-1]:
        overlap = energies[..., filled - 1].max() - energies[..., filled].min()
        if overlap > -DEGENERATE:
            raise InputError(
                f"there is no gap above band {filled}: the next overlaps it by "
                f"{max(overlap, 0):.3f} eV, as in a metal",
                cure,
            )


def of_carriers(energies: Array, filled: int, carriers: Carriers) -> Array:
    """Rising from the band edge."""
    return energies[..., filled:] if carriers == "electrons" else -energies[..., :filled][..., ::-1]


def kramers_splitting(energies: Array) -> float:
    """The most by which bands differ from their partners, taken two by two."""
    if (pairs := energies.shape[-1] // 2) == 0:
        return np.inf
    return float(np.abs(np.diff(energies)[..., : 2 * pairs : 2]).max())


def merged_pairs(values: Array) -> Array:
    end = values.shape[-1] // 2 * 2
    return (values[..., :end:2] + values[..., 1:end:2]) / 2


def window_within(known: float, asked: float | None, cure: str) -> float:
    if asked is not None and asked > known:
        problem = f"the file holds every state only up to {np.floor(known * 1e3) / 1e3:g} eV"
        raise InputError(problem, f"Give that at most, or {cure}", key="window")
    return asked or min(known, DEFAULT_WINDOW)


def bands_below(window: float, energies: Array) -> int:
    """How many may begin within the window, given on a mesh (…, N1, N2, N3, bands)."""
    # Between the points, a parabola dips by at most an eighth of its second difference.
    bends = (
        np.roll(energies, 1, i) + np.roll(energies, -1, i) - 2 * energies for i in (-4, -3, -2)
    )
    floor = energies - sum(np.maximum(bend, 0) for bend in bends) / 8
    begins = floor.reshape(-1, energies.shape[-1]).min(axis=0)
    return int(np.flatnonzero(begins < energies.min() + window)[-1]) + 1


def when_used(build: Callable[[], OverZone]) -> OverZone:
    built = cache(build)

    def values(k: Array) -> Array:
        with one_thread():
            return built()(k)

    return values
