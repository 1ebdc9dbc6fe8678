"""A fit's figures: for each table and result, the curves before and after, and the residuals."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from ssmc.fitting.result import FitResult
from ssmc.report.axis import Axis
from ssmc.report.drawing.scales import Scale, literal, ordinate, tidy_log_axis
from ssmc.report.selection import spread
from ssmc.report.style import BLACK, GREY, PAGE, new_figure, series_colours, styled
from ssmc.report.units import USUAL
from ssmc.study.measured_columns import CONDITIONS
from ssmc.study.measurements import Measurement

__all__ = ["figures"]

_MOST_LABELS = 10
_LOOKS: dict[str, dict[str, Any]] = {
    "measured": {"marker": "o", "ls": "none", "mfc": "white", "mew": 0.8, "ms": 4},
    "after": {"marker": ".", "ms": 2.5},
    "before": {"marker": "x", "ls": ":", "lw": 0.8, "ms": 2.5, "mew": 0.5},
}


def _described(name: str, value: Any) -> str:
    if name == "field_direction":
        return "E ∥ [{:g} {:g} {:g}]".format(*value)
    return Axis(name, USUAL[name], np.array([value])).describe(0)


def _series(rows: list[Measurement]) -> tuple[Axis, dict[str, list[int]]]:
    """The condition with the most values, and by their label the rows that share the others."""
    values = {n: {row.conditions[n] for row in rows if n in row.conditions} for n in CONDITIONS}
    along = max((name for name in values if CONDITIONS[name]), key=lambda name: len(values[name]))
    x = np.array([row.conditions.get(along, 0.0) for row in rows])
    others = [name for name in values if name != along and len(values[name]) > 1]
    keys = [[(n, row.conditions[n]) for n in others if n in row.conditions] for row in rows]
    series: dict[str, list[int]] = {}
    for index in sorted(range(len(rows)), key=lambda index: (keys[index], x[index])):
        series.setdefault(", ".join(_described(*pair) for pair in keys[index]), []).append(index)
    return Axis(along, USUAL[along], x), series


@styled()
def _figure(result: FitResult, chosen: list[int]) -> Figure:
    rows, solution = [result.problem.measurements[i] for i in chosen], result.solution
    measured, errors = np.array([(row.value, row.error) for row in rows]).T
    after, before = (np.exp(r.values[chosen]) for r in (solution.after, solution.before))
    spreads = 100 * np.hypot(np.nan_to_num(errors / measured), solution.after.noise[chosen])
    axis, series = _series(rows)
    scale = Scale(Axis(axis.name, axis.usual, np.unique(axis.values)))
    figure = new_figure(PAGE, 4.0)
    curves, residuals = figure.subplots(2, 1, height_ratios=[2.2, 1])
    factor = ordinate(curves, USUAL[rows[0].quantity], measured)
    colours, labelled = series_colours(len(series)), spread(len(series), _MOST_LABELS)
    keys = [Line2D([], [], color=BLACK, label=label, **look) for label, look in _LOOKS.items()]
    for number, (colour, (label, own)) in enumerate(zip(colours, series.items(), strict=True)):
        x, y = scale.place(axis.values[own]), factor * measured[own]
        curves.errorbar(x, y, factor * errors[own], c=colour, elinewidth=0.8, **_LOOKS["measured"])
        curves.plot(x, y * before[own], color=colour, **_LOOKS["before"])
        curves.plot(x, y * after[own], color=colour, zorder=3, **_LOOKS["after"])
        residuals.errorbar(x, 100 * (after[own] - 1), spreads[own], c=colour, marker="o", lw=0.6)
        if label and number in labelled:
            keys.append(Line2D([], [], color=colour, lw=2.5, label=literal(label)))
    residuals.axhline(0, color=GREY, lw=0.6, zorder=0)
    residuals.set_ylabel("Deviation (%)")
    for axes in (curves, residuals):
        if len(scale.axis) > 1:
            scale.apply(axes)
        else:
            axes.set_xticks(scale.places, [axis.describe(0) * (axis.name in rows[0].conditions)])
    curves.set_xlabel("")
    if isinstance(curves.yaxis.get_major_locator(), LogLocator):
        tidy_log_axis(curves.yaxis)
    figure.legend(handles=keys, loc="outside right upper")
    return figure


def figures(result: FitResult) -> Iterator[tuple[str, str, Figure]]:
    """Each after its file's name and its title."""
    groups: dict[tuple[int, str], list[int]] = {}
    tables = result.problem.tables
    owners = [number for number, table in enumerate(tables) for _ in table.measurements]
    for index, (owner, row) in enumerate(zip(owners, result.problem.measurements, strict=True)):
        groups.setdefault((owner, row.quantity), []).append(index)
    for (owner, quantity), chosen in groups.items():
        name = f"fit_{quantity}" + f"_{owner + 1}" * (len(tables) > 1)
        yield name, f"{USUAL[quantity].name} of {tables[owner].name}", _figure(result, chosen)
