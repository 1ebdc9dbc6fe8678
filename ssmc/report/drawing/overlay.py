"""Measurements and published fits, laid over a sweep's curves in the colour of each."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ssmc.physics.published import CURVES, Curve
from ssmc.report.drawing.scales import Scale
from ssmc.report.drawing.sheet import Sheet
from ssmc.report.results import Results
from ssmc.report.selection import Series
from ssmc.report.style import BLACK, PALETTE

__all__ = ["overlay"]

_MARKERS = ("*", "1", "h", "2", "p")  # none of the results' own
_DASHES = ("-", (0, (1.2, 0.8)), (0, (3, 1)))
_CONDITIONS = ("field", "doping", "temperature")


def overlay(
    sheet: Sheet,
    axes: Axes,
    results: Results,
    quantity: str,
    factor: float,
    scale: Scale | None = None,
) -> None:
    """`factor` takes the store's units to the ordinate's. `scale` is for an unusual abscissa."""
    assert sheet.selection.along
    scale = scale or Scale(sheet.selection.along)
    if "measured" in results.study:
        _measurements(sheet, axes, results, quantity, factor, scale)
    if quantity in ("drift_velocity", "mobility", "hall_mobility", "ionisation_coefficient"):
        _published(sheet, axes, results, quantity, factor, scale)


def _indices(results: Results, series: Series) -> dict[str, int]:
    places = np.unravel_index(series.point, results.shape)
    return {axis.name: int(i) for axis, i in zip(results.axes, places, strict=True)}


def _measurements(
    sheet: Sheet, axes: Axes, results: Results, quantity: str, factor: float, scale: Scale
) -> None:
    from ssmc.report.measured import measured_of

    (tables, grid), along = measured_of(results), sheet.selection.along
    assert along
    left, right = axes.get_xlim()
    everyone = [(series, _indices(results, series)) for series in sheet.selection.series]
    for number, table in enumerate(tables):
        marks: dict[str, list[tuple[float, float, float]]] = {}
        for row in (row for row in table.measurements if row.quantity == quantity):
            given = grid.conditions(row)
            if along.name not in given or given.keys() - grid.values.keys():
                continue
            at = given.pop(along.name)
            if along.is_numeric:
                x = scale.place(np.array([at]))
                x = x[(left <= x) & (x <= right) & (at != 0 or scale.has_break or not scale.is_log)]
            else:
                x = np.flatnonzero(grid.matches(along.name, at))
            matches = {name: grid.matches(name, value) for name, value in given.items()}
            colours = {
                PALETTE[series.colour]
                for series, indices in everyone
                if all(match[indices.get(name, 0)] for name, match in matches.items())
            }
            if colours and x.size:  # black if it belongs to curves of several colours
                colour = colours.pop() if len(colours) == 1 else BLACK
                marks.setdefault(colour, []).append((x[0], row.value * factor, row.error * factor))
        look: dict[str, Any] = {"marker": _MARKERS[number % len(_MARKERS)], "ls": "none", "ms": 6}
        look |= {"mfc": "none", "mew": 0.6}
        for colour, rows in marks.items():
            x, y, error = np.array(rows).T
            axes.vlines(x, y - error, y + error, colour, lw=0.6)
            axes.plot(x, y, color=colour, label=table.name, zorder=3, **look)
            sheet.key(table.name, **look)


def _curves(results: Results, quantity: str, series: Series) -> dict[int, Curve]:
    """By their place in the material's list. Another direction's serves if this one has none."""
    study, stands_for = results.study, {"mobility": ("drift_velocity", "hall_mobility")}
    curves = {
        number: curve
        for number, curve in enumerate(map(CURVES.get, study["material"].get("published") or ()))
        if curve
        and curve.quantity in (quantity, *stands_for.get(quantity, ()))
        and curve.carriers == results.carriers
    }
    written = np.reshape(study["field_direction"], (-1, 3))
    direction = np.abs(written[_indices(results, series).get("field_direction", 0)])
    family = "".join(f"{x:g}" for x in sorted(direction / direction.max(), reverse=True))
    if all(curve.direction != family for curve in curves.values()):
        return curves
    return {number: curve for number, curve in curves.items() if curve.direction in ("", family)}


def _published(
    sheet: Sheet, axes: Axes, results: Results, quantity: str, factor: float, scale: Scale
) -> None:
    along = sheet.selection.along
    if not along or along.name not in _CONDITIONS or not results.study["material"].get("published"):
        return
    known = along.values
    known = known[known > 0] if scale.is_log else known
    if known.size < 2:
        return
    x = (np.geomspace if scale.is_log else np.linspace)(known.min(), known.max(), 100)
    drawn = set()
    for series in sheet.selection.series:
        indices = _indices(results, series)
        at = {a.name: np.full_like(x, a.values[indices[a.name]]) for a in results.axes[:3]}
        at[along.name] = x
        for number, curve in _curves(results, quantity, series).items():
            inside = np.ones_like(x, bool)
            for name in _CONDITIONS:
                least, most = getattr(curve, name)
                inside &= (least <= at[name]) & (at[name] <= most * (1 + 1e-9))
            key = (number, *(at[name][0] for name in _CONDITIONS))
            # A fit for a narrow range of the abscissa would be a speck.
            if inside.sum() < 10 or key in drawn:
                continue
            drawn.add(key)
            field, doping, temperature = (at[name][inside] for name in _CONDITIONS)
            if curve.quantity == "drift_velocity" and quantity == "mobility":
                field = np.maximum(field, 1.0)
                y = curve.formula(field, doping, temperature) / field
            else:
                y = curve.formula(field, doping, temperature)
            label = curve.reference + f", ⟨{curve.direction}⟩" * bool(curve.direction)
            label += ", Hall" * (curve.quantity == "hall_mobility")
            look: dict[str, Any] = {"ls": _DASHES[number % len(_DASHES)], "lw": 2.6, "alpha": 0.25}
            colour = PALETTE[series.colour]
            axes.plot(scale.place(x[inside]), y * factor, c=colour, label=label, zorder=1, **look)
            sheet.key(label, **look)
