"""A study's own measurements, and its results at their conditions."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ssmc.report.results import Results
from ssmc.report.selection import spread
from ssmc.study.measured_grid import Grid
from ssmc.study.measurements import Measurement, Table, read_measured

__all__ = ["Compared", "compared", "measured_of"]

_MOST_VARIANTS = 12  # of the axes that a measurement says nothing of


class Compared(NamedTuple):
    row: Measurement
    variant: str  # the values of the axes that the measurement says nothing of
    value: float
    error: float
    is_interpolated: bool


@lru_cache(maxsize=1)
def measured_of(results: Results) -> tuple[tuple[Table, ...], Grid]:
    axes = {axis.name: axis.values.tolist() for axis in results.axes}
    return read_measured(results.study["measured"], Path()), Grid(axes, results.study)


def _interpolated(known: np.ndarray, at: float, pairs: np.ndarray) -> np.ndarray:
    """Along the second axis of (value, error). Curves are nearly straight in logarithms."""
    from scipy.interpolate import pchip_interpolate

    logs = np.log(np.where(pairs > 0, pairs, np.nan))
    sound = np.isfinite(logs[0]).all(axis=0)
    found = pchip_interpolate(np.log(known), np.nan_to_num(logs, nan=-700), np.log(at), axis=1)
    return np.where(sound, np.exp(found), np.nan)


def compared(results: Results) -> Iterator[Compared]:
    """Each measurement that the grid holds. A result without a steady state is NaN."""
    tables, grid = measured_of(results)
    points = np.arange(results.size).reshape(results.shape)
    for row in (row for table in tables for row in table.measurements):
        if not grid.holds(row) or row.quantity not in results:
            continue
        needed, given = grid.locate(row), grid.conditions(row)
        fixed = [axis for axis in results.axes if axis.name in needed]
        free = [axis for axis in results.axes if axis.name not in needed]
        near = points.transpose([results.axes.index(axis) for axis in (*fixed, *free)])
        near = near[np.ix_(*(needed[axis.name] for axis in fixed))]
        near = near.reshape(*near.shape[: len(fixed)], -1)
        variants = spread(near.shape[-1], _MOST_VARIANTS)
        near = near[..., variants]
        pairs = np.array([part[near] for part in results.with_error(row.quantity)])
        pairs = np.where(results.steady[near], pairs, np.nan)
        for name in (axis.name for axis in fixed):
            if len(needed[name]) == 1:
                pairs = pairs[:, 0]
            else:
                pairs = _interpolated(grid.values[name][needed[name]], abs(given[name]), pairs)
        is_interpolated = any(len(indices) > 1 for indices in needed.values())
        for variant, (value, error) in zip(variants, pairs.T.tolist(), strict=True):
            places = np.unravel_index(variant, [len(axis) for axis in free]) if free else ()
            words = [a.describe(int(i)) for a, i in zip(free, places, strict=True) if len(a) > 1]
            yield Compared(row, ", ".join(words), value, error, is_interpolated)
