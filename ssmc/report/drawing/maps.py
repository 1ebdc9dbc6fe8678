"""Every point of a sweep as a cell: results, and the precision and cost that they came at."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ssmc.report.contents import Chart
from ssmc.report.drawing.scales import is_wide, literal, slanted, tidy_log_axis
from ssmc.report.drawing.sheet import EDGE_MARKERS, Sheet
from ssmc.report.drawing.transport import against_axis
from ssmc.report.results import Results, Standing
from ssmc.report.selection import arranged, row_label, select, spread
from ssmc.report.style import BLACK, RED
from ssmc.report.units import USUAL, Usual

__all__ = ["precision", "transport"]

_Layer = tuple[Usual, np.ndarray]
_MOST_ROW_LABELS = 12


def _mark(sheet: Sheet, axes: Axes, standing: np.ndarray) -> None:
    size = float(np.clip(90 / max(standing.shape), 1, 5))
    for kind, marker in {Standing.IMPRECISE: "o", **EDGE_MARKERS}.items():
        rows, columns = np.nonzero(standing == kind)
        if len(rows):
            colour = BLACK if kind == Standing.IMPRECISE else RED
            look = {"marker": marker, "ls": "none", "color": colour, "mfc": "white"}
            axes.plot(columns, rows, ms=size, mew=size / 6, label=kind.words, **look)  # type: ignore[arg-type]
            sheet.key(kind.words, ms=4, **look)  # type: ignore[arg-type]


def _cells(results: Results, chart: Chart, layers: list[_Layer]) -> Figure:
    along = chart.selection.along
    assert along
    others = [axis for axis in results.swept if axis is not along]
    grid = arranged(results, [*others, along]).reshape(-1, len(along))
    sheet = Sheet(chart.selection, len(layers), 1.7 + 0.07 * min(len(grid), _MOST_ROW_LABELS))
    columns, rows = spread(len(along), 6), spread(len(grid), _MOST_ROW_LABELS)
    titles = []
    for axes, (usual, values) in zip(sheet.panels, layers, strict=True):
        values = np.where(results.steady & np.isfinite(values), values, np.nan)[grid]
        known = values[np.isfinite(values)]
        log = is_wide(known)
        usual = usual if log else usual.fitted(float(np.abs(known).max(initial=0)))
        norm = LogNorm() if log else Normalize()
        image = axes.imshow(
            values * usual.scale, norm=norm, origin="lower", aspect="auto", interpolation="nearest"
        )
        bar = sheet.figure.colorbar(image, ax=axes, pad=0.03)
        if isinstance(bar.ax.yaxis.get_major_locator(), LogLocator):
            tidy_log_axis(bar.ax.yaxis)
        _mark(sheet, axes, results.standing[grid])
        labels = [literal(along.number(along.order[i]), 16) for i in columns]
        axes.set_xticks(columns, labels, **slanted(labels))
        axes.set_xlabel(literal(along.usual.label, 40))
        spec = axes.get_subplotspec()
        if spec and spec.is_first_col():
            axes.set_yticks(rows, [literal(row_label(others, row), 36) for row in rows])
        else:
            axes.set_yticks(rows, [])
        titles.append(usual.label)
    return sheet.finish(titles)


def transport(results: Results, chart: Chart) -> Figure:
    layers = [
        (USUAL[name], np.where(results.defines(name), results[name], np.nan))
        for name in chart.quantities
    ]
    return _cells(results, chart, layers)


def precision(results: Results, chart: Chart) -> Figure:
    """A sweep of one axis needs no map: curves are easier to read."""
    names = list(dict.fromkeys([*chart.quantities, "diffusion_longitudinal"]))[:3]
    layers = []
    for name in names:
        value, error = results.with_error(name)
        relative = np.where(results.defines(name), error / np.abs(value), np.nan)
        layers.append((Usual(f"{USUAL[name].name}, error", "%", 100), relative))
    layers.append((Usual("Processor time", "s"), results["cpu_seconds"]))
    if len(results.swept) > 1:
        return _cells(results, chart, layers)
    sheet = Sheet(select(results, chart.selection.along), len(layers), 1.8)
    for axes, name, (usual, values) in zip(sheet.panels, [*names, ""], layers, strict=True):
        against_axis(sheet, axes, results, usual, values)
        if name in results.targets:
            axes.axhline(100 * results.targets[name], color=BLACK, ls=":", lw=0.8)
            sheet.key("target", ls=":", lw=0.8)
        if axes.get_yscale() == "linear":
            axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    return sheet.finish()
