"""Which points a figure shows, and how it tells them apart, whichever axes are swept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ssmc.report.axis import Axis
from ssmc.report.results import Results

__all__ = ["Selection", "Series", "arranged", "row_label", "select", "spread"]

MOST_COLOURS, MOST_STYLES = 7, 4


class Series(NamedTuple):
    points: np.ndarray  # in rising order along the selection's axis; one point if it has none
    colour: int = 0
    style: int = 0

    @property
    def point(self) -> int:
        return int(self.points[0])


@dataclass(frozen=True)
class Selection:
    along: Axis | None
    series: list[Series]
    colours: dict[int, str]  # what each colour stands for; empty if there is but one
    styles: dict[int, str]  # likewise for line and marker styles
    conditions: list[str]  # what all the series share

    @property
    def points(self) -> np.ndarray:
        return np.concatenate([series.points for series in self.series])

    def renumbered(self) -> "Selection":
        """For `Results.only(self.points)`, where each series is one point."""
        series = [one._replace(points=np.array([row])) for row, one in enumerate(self.series)]
        return replace(self, series=series)


def spread(count: int, most: int) -> np.ndarray:
    """At most `most` evenly spaced indices below `count`, from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def arranged(results: Results, axes: Sequence[Axis]) -> np.ndarray:
    """Every point's row in an array over `axes`, each in rising order. They include all swept."""
    rows = np.arange(results.size).reshape(results.shape)
    rows = rows[np.ix_(*(axis.order for axis in results.axes))]
    rows = np.moveaxis(rows, [results.axes.index(axis) for axis in axes], range(len(axes)))
    return np.asarray(rows).reshape([len(axis) for axis in axes])


def row_label(axes: Sequence[Axis], row: int) -> str:
    """Of one combination of the values of `axes`, counted as `arranged` orders them."""
    places = np.unravel_index(row, [len(axis) for axis in axes]) if axes else ()
    return ", ".join(axis.describe(axis.order[i]) for axis, i in zip(axes, places, strict=True))


def select(
    results: Results,
    along: Axis | None = None,
    colours: int = MOST_COLOURS,
    styles: int = MOST_STYLES,
) -> Selection:
    """The longest other axis sets the colour and the rest the style, thinned to stay legible."""
    others = sorted((axis for axis in results.swept if axis is not along), key=len, reverse=True)
    first, rest = others[:1], others[1:]
    grid = arranged(results, [*others, along] if along else others)
    grid = grid.reshape(len(first[0]) if first else 1, -1, len(along) if along else 1)
    by_colour = _looks(grid.shape[0], colours, MOST_COLOURS)
    by_style = _looks(grid.shape[1], styles, MOST_STYLES)
    series = [
        Series(grid[i, j], colour, style)
        for colour, i in by_colour.items()
        for style, j in by_style.items()
    ]
    conditions, keys = list(results.conditions), []
    for axes, looks in ((first, by_colour), (rest, by_style)):
        labels = {look: row_label(axes, row) for look, row in looks.items()}
        keys.append(labels if len(looks) > 1 else {})
        conditions += labels.values() if axes and len(looks) == 1 else []
    return Selection(along, series, keys[0], keys[1], conditions)


def _looks(count: int, wanted: int, available: int) -> dict[int, int]:
    """Which value each look shows. While the looks last, a value keeps its own in every figure."""
    rows = spread(count, wanted).tolist()
    return {row: row for row in rows} if count <= available else dict(enumerate(rows))
