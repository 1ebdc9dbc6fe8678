"""The rows of a rate table, put in order, and averaged where each is one state's."""

import numpy as np

from ssmc.physics.constants import Array

__all__ = ["NEARLY_EQUAL", "as_curve", "averaged", "zigzags"]

NEARLY_EQUAL = 1e-4  # eV: above the rounding of equivalent states' energies, far below kT


def as_curve(energies: Array, rates: Array) -> tuple[Array, Array] | None:
    """The rows by rising energy, without repeats; None if an energy's rates are no step.

    A step is two rates at one energy in a sorted file: only there is it known which comes first.
    """
    steps = np.diff(energies)
    is_sorted = bool((steps >= 0).all() or (steps <= 0).all())
    rows = np.arange(len(energies))[:: -1 if (steps <= 0).all() else 1]
    rows = rows[np.argsort(energies[rows], kind="stable")]
    differs = (np.diff(energies[rows]) != 0) | (np.diff(rates[rows]) != 0)
    rows = rows[np.concatenate([[True], differs])]
    same = np.diff(energies[rows]) == 0
    clash = same[:-1] & same[1:] if is_sorted else same
    return None if clash.any() else (energies[rows], rates[rows])


def averaged(energies: Array, rates: Array, width: float) -> tuple[Array, Array, Array]:
    """The mean energies and rates of groups that span `width` at most; each row's group's rate."""
    rows = np.lexsort((rates, energies))  # so that the file's order cannot change a sum's rounding
    energies, rates = energies[rows], rates[rows]
    ends = np.searchsorted(energies, energies + width * (1 + 1e-9), side="right")
    starts = [0]
    while ends[starts[-1]] < len(rows):
        starts.append(int(ends[starts[-1]]))
    counts = np.diff([*starts, len(rows)])
    lowest = energies[starts]
    centres = lowest + np.add.reduceat(energies - np.repeat(lowest, counts), starts) / counts
    means = np.add.reduceat(rates, starts) / counts
    of_rows = np.empty(len(rows))
    of_rows[rows] = np.repeat(means, counts)
    # The table still reaches as far as the file does.
    spanned, first = np.unique([energies[0], *centres, energies[-1]], return_index=True)
    return spanned, np.array([means[0], *means, means[-1]])[first], of_rows


def zigzags(rates: Array) -> bool:
    """Whether many rows are peaks or dips of over 2%. Of random rows, two thirds are."""
    changes = np.diff(rates)
    signs = np.sign(changes) * (np.abs(changes) > 0.02 * np.maximum(rates[:-1], rates[1:]))
    return bool((signs[:-1] * signs[1:] < 0).sum() >= max(8, len(rates) / 4))
