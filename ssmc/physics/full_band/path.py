"""Named points of the Brillouin zone, and a path through them."""

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.full_band.symmetry import conventional_cell, rotations_of

_H = 1 / 2
# By the space group of the bare lattice, as fractions of its conventional cell's reciprocal.
_POINTS = {
    221: {"X": (_H, 0, 0), "M": (_H, _H, 0), "R": (_H, _H, _H)},
    225: {"X": (1, 0, 0), "L": (_H, _H, _H), "W": (1, _H, 0), "K": (3 / 4, 3 / 4, 0)},
    229: {"H": (1, 0, 0), "N": (_H, _H, 0), "P": (_H, _H, _H)},
    191: {"M": (_H, 0, 0), "K": (1 / 3, 1 / 3, 0), "A": (0, 0, _H)}
    | {"L": (_H, 0, _H), "H": (1 / 3, 1 / 3, _H)},
    123: {"X": (_H, 0, 0), "M": (_H, _H, 0), "Z": (0, 0, _H), "R": (_H, 0, _H), "A": (_H, _H, _H)},
}
_PATHS = {221: "ΓXMΓRX", 225: "LΓXWKΓ", 229: "ΓHNΓPH", 191: "ΓMKΓALHA", 123: "ΓXMΓZRAZ"}
_ANY_PATH = ("½00", "Γ", "0½0", "½½0", "Γ", "00½", "½½½", "Γ")


def path_through(cell: Array) -> list[tuple[str, Array]]:
    """Names and fractional wavevectors. Points of other lattices are named by those fractions."""
    group, conventional = conventional_cell(cell)
    if group not in _PATHS:
        return [(name, np.array([_H * (c == "½") for c in name.ljust(3)])) for name in _ANY_PATH]
    to_fractions = (cell @ np.linalg.inv(conventional)).T
    return [(name, _POINTS[group].get(name, (0, 0, 0)) @ to_fractions) for name in _PATHS[group]]


def place_name(k: Array, cell: Array) -> str:
    """Such as "0.85 of the way from Γ to X", for fractional k in the first zone; or nothing."""
    images = rotations_of(cell) @ k
    points = dict(path_through(cell))
    for name, point in points.items():
        if (np.abs((images - point + 0.5) % 1 - 0.5).max(axis=1) < 1e-3).any():
            return name
    for name, point in points.items():
        shares = images @ point / (point @ point or 1)
        on_line = np.abs(images - np.outer(shares, point)).max(axis=1) < 1e-3
        if on_line.any():
            return f"{abs(shares[on_line][0]):.3f} of the way from Γ to {name}"
    return ""
