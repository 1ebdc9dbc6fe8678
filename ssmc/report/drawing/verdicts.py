"""Which Γ is safe: over the sweep, run by run, and by how much the others are off."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ssmc.report.contents import Chart
from ssmc.report.drawing.gamma import BAND, policy_words
from ssmc.report.drawing.scales import Scale, literal, signed_log
from ssmc.report.drawing.sheet import DASHES, Sheet
from ssmc.report.results import Results, Standing
from ssmc.report.safe_gamma import sweep_gamma
from ssmc.report.selection import spread
from ssmc.report.style import BLACK, BLUE, GREEN, GREY, MARKERS, ORANGE, PALETTE, PURPLE, RED
from ssmc.report.units import USUAL
from ssmc.results.notation import percent, scientific

__all__ = ["bias", "runs", "safe"]

_LABEL = "Γ (s⁻¹)"
_MOST_BARS = 30  # of a series; more would merge and hide the others
_SAFE, _TOO_SMALL = "#D6EAF6", "#F9E0D0"
_LOOKS: dict[str, dict[str, Any]] = {
    "safe": {"marker": "o", "color": BLUE, "ms": 4},
    "undecided": {"marker": "o", "color": GREY, "mfc": "white", "ms": 4},
    "biased": {"marker": "D", "color": RED, "ms": 3.4},
    "no steady state": {"marker": "x", "color": RED, "ms": 4, "mew": 1.1},
}
_QUANTITY_COLOURS = (BLACK, GREEN, ORANGE, PURPLE)


def _mark(sheet: Sheet, axes: Axes, x: Any, y: Any, label: str, **look: Any) -> None:
    if len(x):
        axes.plot(x, y, ls="none", label=label, **look)
        sheet.key(label, ls="none", **{k: v for k, v in look.items() if k != "transform"})


def _limits(rates: np.ndarray, least_span: float = 1) -> tuple[float, float]:
    """Of a logarithmic axis."""
    low, high = float(np.nanmin(rates)), float(np.nanmax(rates))
    margin = max(max(high / low, 10) ** 0.08, (least_span * low / high) ** 0.5)
    return low / margin, high * margin


def _policy_titles(results: Results) -> tuple[list[str], list[str]]:
    """For the panels if there are several policies, else for the heading."""
    words = [f"policy “{policy}”" for policy in results.policies]
    return (words, []) if len(words) > 1 else ([], words)


def safe(results: Results, chart: Chart) -> Figure:
    selection = chart.selection
    assert selection.along
    sheet, scale = Sheet(selection, len(results.policies), 2.2), Scale(selection.along)
    for policy, axes in enumerate(sheet.panels):
        high, low = results["gamma/safe_gamma"][:, policy], results.unsafe_gamma[:, policy]
        scale.apply(axes)
        axes.set(yscale="log", ylabel=f"Safe {_LABEL}")
        for number, series in enumerate(selection.series):
            rows, colour = series.points, PALETTE[series.colour]
            x, has_safe = scale.dodged(number, len(selection.series)), np.isfinite(high[rows])
            standing = np.where(has_safe, Standing.CONVERGED, results.standing[rows])
            standing[standing == Standing.IMPRECISE] = Standing.CONVERGED
            sheet.points(axes, series, scale, x, high[rows], None, standing)
            if (both := np.flatnonzero(has_safe & np.isfinite(low[rows]))).size:
                both = both[spread(len(both), _MOST_BARS)]
                axes.vlines(x[both], low[rows][both], high[rows][both], colour, lw=3, alpha=0.35)
            lacking = ~has_safe & results.steady[rows]
            look = {"marker": "^", "mfc": "white", "ms": 4.5, "ls": "none", "clip_on": False}
            if lacking.any():
                edge = axes.get_xaxis_transform()
                y = np.ones(lacking.sum())
                axes.plot(x[lacking], y, color=colour, transform=edge, **look)  # type: ignore[arg-type]
                sheet.key("no safe Γ found", **look)  # type: ignore[arg-type]
        shown = np.append(high[selection.points], low[selection.points])
        if found := sweep_gamma(results, policy):
            axes.axhline(found.rate, color=BLACK, ls=DASHES[1], lw=0.7)
            whole = "every point" if np.isfinite(high).all() else "the points that have one"
            axes.annotate(
                f"{scientific(found.rate)} s⁻¹: safe at {whole}",
                (0.02, found.rate),
                (0, 4),
                xycoords=("axes fraction", "data"),
                textcoords="offset points",
                size=7,
                in_layout=False,
            )
            bottom, top = _limits(np.append(shown, found.rate))
            axes.set_ylim(bottom, top * (top / bottom) ** 0.08)
        else:
            axes.set_ylim(_limits(results["gamma/gamma_rate"][:, policy]))
    return sheet.finish(*_policy_titles(results))


def _key_ranges(sheet: Sheet, safe: np.ndarray, unsafe: np.ndarray) -> None:
    for label, colour, ends in (("too small", _TOO_SMALL, unsafe), ("large enough", _SAFE, safe)):
        if np.isfinite(ends).any():
            sheet.key(label, Patch(color=colour))


def runs(results: Results, chart: Chart) -> Figure:
    """A row for each point, and on it a mark for each Γ that was tried."""
    points = chart.selection.points
    sheet = Sheet(chart.selection, len(results.policies), 0.65 + 0.15 * len(points), wide=True)
    rows = np.arange(len(points))
    for policy, axes in enumerate(sheet.panels):
        rates, status = (results[f"gamma/gamma_{n}"][points, policy] for n in ("rate", "status"))
        left, right = _limits(results["gamma/gamma_rate"][:, policy])
        axes.set(xscale="log", xlim=(left, right), xlabel=_LABEL, ylim=(len(rows) - 0.4, -0.6))
        high = results["gamma/safe_gamma"][points, policy]
        low = results.unsafe_gamma[points, policy]
        for ends, edge, colour in ((low, left, _TOO_SMALL), (high, right, _SAFE)):
            known = np.isfinite(ends)
            axes.hlines(rows[known], ends[known], edge, colour, lw=8)
        _key_ranges(sheet, high, low)
        for word, look in _LOOKS.items():
            row, column = np.nonzero(status == word)
            _mark(sheet, axes, rates[row, column], row, word, **look)
        if len(points) > 1 and (found := sweep_gamma(results, policy)):
            axes.axvline(found.rate, color=BLACK, ls=DASHES[1], lw=0.7)
            sheet.key("the sweep's safe Γ", ls=DASHES[1], lw=0.7)
        failed = results.standing[points] == Standing.FAILED
        names = [
            literal(results.describe(point), 40) + " (failed)" * bool(has_failed)
            for point, has_failed in zip(points, failed, strict=True)
        ]
        axes.set_yticks(rows, [] if policy else names)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    return sheet.finish(*_policy_titles(results))


def bias(results: Results, chart: Chart) -> Figure:
    """A panel for each point, with the quantities that decide and any that alone fails a run."""
    points, policy, group = chart.selection.points, chart.policy, results.attributes("gamma")
    sheet = Sheet(replace(chart.selection, colours={}), len(points), 2.2)
    tolerance, names = 100 * group["tolerance"], results.coordinate("gamma/quantity")
    ample, steady = results.ample[points, policy], results["gamma/steady"][points, policy]
    low, high = (100 * results[f"gamma/relative_bias_{e}"][points, policy] for e in ("low", "high"))
    compared = steady & ~ample
    outside = ((low > tolerance) | (high < -tolerance))[compared]
    deciding = np.isin(names, group["deciding"].split())
    shown = np.flatnonzero(deciding | outside[~outside[:, deciding].any(axis=1)].any(axis=0))
    left, right = _limits(results["gamma/gamma_rate"][points, policy], least_span=10)
    bounds = np.append(
        np.stack([low, high])[:, compared][..., shown], [-2 * tolerance, 2 * tolerance]
    )
    reach = np.array([np.nanmin(bounds), np.nanmax(bounds)])  # all the panels have one scale
    for panel, (axes, point) in enumerate(zip(sheet.panels, points, strict=True)):
        rates, here = results["gamma/gamma_rate"][point, policy], compared[panel]
        axes.set(xscale="log", xlim=(left, right), xlabel=_LABEL, ylabel="Bias (%)" * (not panel))
        ends = np.stack([low[panel, here][:, shown], high[panel, here][:, shown]])
        signed_log(axes, "y", tolerance, reach)
        axes.update_datalim([(left, end) for end in reach], updatex=False)
        axes.axhspan(-tolerance, tolerance, color=BAND, lw=0, zorder=0)
        axes.axhline(0, color=GREY, lw=0.5, zorder=0.5)
        for number, index in enumerate(shown.tolist() if here.any() else []):
            x = rates[here] * (right / left) ** (0.016 * (number - (len(shown) - 1) / 2))
            colour, bars = _QUANTITY_COLOURS[index], ends[..., number]
            axes.vlines(x, bars[0], bars[1], colour, lw=0.9)
            label = USUAL[names[index]].name
            label = label[0].lower() + label[1:]
            _mark(sheet, axes, x, bars.mean(axis=0), label, marker=MARKERS[index], color=colour)
        x = rates[ample[panel]]
        _mark(sheet, axes, x, 0 * x, "no overflow, so no bias", **_LOOKS["safe"])
        x = rates[results.tried[point, policy] & ~steady[panel] & ~ample[panel]]
        edge = {"transform": axes.get_xaxis_transform(), "clip_on": False, "in_layout": False}
        look = _LOOKS["no steady state"] | edge
        _mark(sheet, axes, x, np.ones(len(x)), "no steady state", **look)
        if np.isfinite(rate := results["gamma/safe_gamma"][point, policy]):
            axes.axvline(rate, color=BLUE, ls=DASHES[1], lw=0.7, zorder=0.5)
            sheet.key("safe Γ", color=BLUE, ls=DASHES[1], lw=0.7)
        axes.use_sticky_edges = False
        axes.set_ymargin(0.08)
    sheet.key(f"within ±{percent(tolerance / 100)}", Patch(color=BAND))
    return sheet.finish(list(chart.selection.colours.values()), policy_words(results, chart))
