"""What a Γ cuts off, and what it costs in time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssmc.report.axis import Axis
from ssmc.report.contents import Chart
from ssmc.report.drawing.scales import Scale
from ssmc.report.drawing.sheet import Sheet
from ssmc.report.results import Results, Standing
from ssmc.report.style import PALETTE
from ssmc.report.units import Usual

__all__ = ["BAND", "cost", "overflow", "policy_words"]

BAND = "#E3E3E3"
_LEAST_SHARE = 1e-9  # smaller shares are drawn as zero


def policy_words(results: Results, chart: Chart) -> list[str]:
    return [f"policy “{results.policies[chart.policy]}”"]


def _runs(results: Results, chart: Chart, name: str) -> np.ndarray:
    """Over (point, Γ in rising order)."""
    return np.asarray(results[f"gamma/{name}"][:, chart.policy][:, results.gamma.order])


def _usable(results: Results, chart: Chart) -> np.ndarray:
    """The other runs were not made, or are in the figure of verdicts."""
    return np.asarray(
        _runs(results, chart, "steady") | results.ample[:, chart.policy][:, results.gamma.order]
    )


def _gamma_axis(results: Results, chart: Chart) -> tuple[Axis, np.ndarray]:
    """The Γ that the points shown have tried, and which of all the Γ those are."""
    gamma = results.gamma
    used = results.tried[chart.selection.points, chart.policy].any(axis=0)[gamma.order]
    return Axis(gamma.name, gamma.usual, gamma.values[gamma.order][used]), used


def _against_gamma(
    sheet: Sheet, axes: Axes, scale: Scale, values: np.ndarray, joined: bool = True
) -> None:
    scale.apply(axes)
    for series in sheet.selection.series:
        known = np.isfinite(values[series.point])
        known[0] |= scale.has_break  # its place tells where the line starts
        x, y = scale.places[known], values[series.point, known]
        sheet.points(axes, series, scale, x, y, None, np.full(len(x), Standing.CONVERGED), joined)


def _share_scale(label: str, shares: np.ndarray) -> Scale:
    """Logarithmic up to one, with a place for zero."""
    values = np.append(shares[np.isfinite(shares)], [1e-3, 1.0])
    return Scale(Axis("share", Usual(label), values), log=True)


def _shares(results: Results, chart: Chart, name: str) -> np.ndarray:
    shares = _runs(results, chart, name)
    shares = np.where(shares < _LEAST_SHARE, 0, shares)
    return np.where(_usable(results, chart), shares, np.nan)


def overflow(results: Results, chart: Chart) -> Figure:
    """The prediction is for a constant Γ, so the other policy has only what was measured."""
    shown, (gamma, used) = chart.selection.points, _gamma_axis(results, chart)
    lost, overflows = (_shares(results, chart, n) for n in ("lost_share", "overflow_fraction"))
    predicts = results.policies[chart.policy] == "constant"
    sheet, scale = Sheet(chart.selection, 2, 2.0), Scale(gamma, log=True)
    for axes, label, shares in zip(
        sheet.panels,
        ("Overflow fraction", "Lost share of the rate"),
        (overflows, lost),
        strict=True,
    ):
        heights = _share_scale(label, shares[shown])
        joined = shares is overflows or not predicts
        _against_gamma(sheet, axes, scale, heights.place(shares[:, used]), joined)
        heights.apply(axes, "y")
    if predicts:
        _prediction(
            sheet, sheet.panels[1], results, np.nanmin(lost[shown][lost[shown] > 0], initial=1e-3)
        )
    return sheet.finish(more=policy_words(results, chart))


def _prediction(sheet: Sheet, axes: Axes, results: Results, floor: float) -> None:
    multiples = results.coordinate("gamma/gamma_multiple")
    for series in sheet.selection.series:
        if results.steady[point := series.point]:
            unit = 1 if results.gamma.name == "multiple" else results["scattering_rate"][point]
            curve = results["gamma/lost_share_curve"][point]
            curve = np.where(curve > floor / 3, curve, np.nan)
            axes.plot(multiples * unit, curve, color=PALETTE[series.colour], lw=0.8)
    sheet.key("(b) predicted", lw=0.8)
    sheet.key("(b) measured", marker="o", ls="none")


def cost(results: Results, chart: Chart) -> Figure:
    """The exact run stands left of a break in the Γ axis."""
    sheet, (gamma, used) = Sheet(chart.selection, 2, 2.0), _gamma_axis(results, chart)
    scale = Scale(Axis(gamma.name, gamma.usual, np.append(0, gamma.values)), True, "local")
    usable = _usable(results, chart)
    fictitious, costs = (
        np.column_stack([results[n], np.where(usable, _runs(results, chart, n), np.nan)[:, used]])
        for n in ("self_scattering_fraction", "variance_cost")
    )
    costs = np.where(costs > 0, costs, np.nan)
    costs /= costs[:, :1]
    shares, times = sheet.panels
    shares.set(ylim=(-3, 103), ylabel="Self-scattering (%)")
    times.set_ylabel("Cost / exact run's cost")
    if np.isfinite(costs[chart.selection.points]).any():
        times.set_yscale("log")
    _against_gamma(sheet, shares, scale, 100 * fictitious)
    _against_gamma(sheet, times, scale, costs)
    return sheet.finish(more=policy_words(results, chart))
