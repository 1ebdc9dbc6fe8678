"""Steady-state results against a swept axis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssmc.report.contents import Chart
from ssmc.report.drawing.overlay import overlay
from ssmc.report.drawing.scales import Reciprocal, Scale, is_wide, ordinate
from ssmc.report.drawing.sheet import Sheet
from ssmc.report.results import Results
from ssmc.report.selection import Series
from ssmc.report.style import PALETTE
from ssmc.report.units import USUAL, Usual

__all__ = ["against_axis", "curves", "ionisation", "valleys"]

MOST_VALLEYS = 12


def against_axis(
    sheet: Sheet,
    axes: Axes,
    results: Results,
    usual: Usual,
    values: np.ndarray,
    errors: np.ndarray | None = None,
    everyone: list[Series] | None = None,
    allow_log: bool = True,
) -> float:
    """`values` has an entry for each point of the sweep. Returns the ordinate's factor."""
    selection = sheet.selection
    assert selection.along
    scale, everyone = Scale(selection.along), everyone or selection.series
    usable = selection.points[results.steady[selection.points]]
    factor = ordinate(axes, usual, values[usable], allow_log)
    scale.apply(axes)
    for number, series in enumerate(everyone):
        x = scale.places if selection.along.is_numeric else scale.dodged(number, len(everyone))
        rows = series.points
        error = None if errors is None else errors[rows] * factor
        sheet.points(axes, series, scale, x, values[rows] * factor, error, results.standing[rows])
    return factor


def curves(results: Results, chart: Chart) -> Figure:
    sheet = Sheet(chart.selection, len(chart.quantities))
    assert chart.selection.along
    linear = chart.selection.along.name == "field" and not Scale(chart.selection.along).is_log
    for axes, name in zip(sheet.panels, chart.quantities, strict=True):
        values, errors = results.with_error(name)
        allow_log = True
        if "velocity" in name:  # at zero field it is zero, whatever the noise
            allow_log = not linear and is_wide(values[results.driven & results.steady])
            values = np.where(results.driven, values, np.nan if allow_log else 0)
            errors = np.where(results.driven, errors, 0)
        factor = against_axis(
            sheet, axes, results, USUAL[name], values, errors, allow_log=allow_log
        )
        overlay(sheet, axes, results, name, factor)
    return sheet.finish()


def ionisation(results: Results, chart: Chart) -> Figure:
    """α against 1/E, in which Chynoweth's law is a straight line."""
    sheet, (name,), along = Sheet(chart.selection), chart.quantities, chart.selection.along
    assert along
    (axes,), (values, errors), usual = sheet.panels, results.with_error(name), USUAL[name]
    rows = np.array([series.points for series in chart.selection.series])
    shown = (np.isfinite(values) & results.steady)[rows].any(axis=0)
    shown |= np.cumsum(shown) > 0  # fields too weak for any α would take most of the axis
    scale = Reciprocal(along, along.values[along.order][shown])
    axes.set(yscale="log", ylabel=usual.label)
    scale.apply(axes)
    for series, points in zip(chart.selection.series, rows[:, shown], strict=True):
        y, error = values[points] * usual.scale, errors[points] * usual.scale
        sheet.points(axes, series, scale, scale.places, y, error, results.standing[points])
    overlay(sheet, axes, results, name, usual.scale, scale)
    return sheet.finish()


def valleys(results: Results, chart: Chart) -> Figure:
    """One panel if colour is free to tell the valleys apart, else a panel for each."""
    share, error = results.with_error("valley_occupancy")
    fullest = np.sort(np.argsort(-np.nan_to_num(share).max(axis=0), stable=True)[:MOST_VALLEYS])
    names = [str(name) for name in results.coordinate("valley")[fullest]]
    (first, *others), usual = chart.selection.series, Usual("Occupancy", "%", 100)
    together = not others and len(names) <= len(PALETTE)
    sheet = Sheet(chart.selection, 1 if together else len(names))
    for number, (valley, name) in enumerate(zip(fullest, names, strict=True)):
        axes = sheet.panels[0 if together else number]
        series = [first._replace(colour=number)] if together else None
        against_axis(sheet, axes, results, usual, share[:, valley], error[:, valley], series, False)
        if together:
            sheet.key(name, color=PALETTE[number], lw=2.5)
    return sheet.finish([] if together else names)
