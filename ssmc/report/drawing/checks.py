"""The sampler check: flight times and mechanism counts against the rates."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ssmc.report.contents import Chart
from ssmc.report.drawing.distributions import MOST_MECHANISMS, label_rows
from ssmc.report.drawing.gamma import BAND, policy_words
from ssmc.report.drawing.scales import signed_log
from ssmc.report.drawing.sheet import Sheet
from ssmc.report.results import Results
from ssmc.report.selection import spread
from ssmc.report.style import BLACK, PALETTE

__all__ = ["sampler"]

_LEAST_EXPECTED = 5  # events; rarer mechanisms have no normal score
_MOST_RUNS = 4


def sampler(results: Results, chart: Chart) -> Figure:
    point, gamma = chart.selection.series[0].point, results.gamma
    runs: list[tuple[str, str, tuple[int, ...], str]] = [("exact run", "", (point,), BLACK)]
    checked = gamma.order[results["gamma/sampler_flights"][point, chart.policy, gamma.order] > 0]
    for index, colour in zip(checked[spread(len(checked), _MOST_RUNS)], PALETTE, strict=False):
        label = f"Γ = {results.describe_gamma(index)}"
        runs.append((label, "gamma/", (point, chart.policy, index), colour))
    common = results["sampler_expected_events"][point]
    count = int(np.clip((common > _LEAST_EXPECTED).sum(), 1, MOST_MECHANISMS))
    rows = np.sort(np.argsort(-common, stable=True)[:count])
    depth = results.coordinate("optical_depth")
    sheet = Sheet(chart.selection, 2, max(2.4, 0.7 + 0.16 * count))
    times, events = sheet.panels
    times.plot(depth, np.exp(-depth), color=BAND, lw=5)
    sheet.key("expected", color=BAND, lw=5)
    scores = []
    for number, (label, group, at, colour) in enumerate(runs):
        survival, seen, expected = (
            results[f"{group}sampler_{name}"][at]
            for name in ("survival", "events", "expected_events")
        )
        passed = results[f"{group}sampler_passed"][at]
        label += ": passes" if passed else ": fails"
        label += "" if results[f"{group}steady"][at] else ", no steady state"
        look: dict[str, Any] = {"color": colour, "ls": "-" if passed else "--", "lw": 0.9}
        times.plot(depth, np.where(survival > 0, survival, np.nan), **look)
        sheet.key(label, **look)
        score = np.where(expected > _LEAST_EXPECTED, (seen - expected) / np.sqrt(expected), np.nan)
        scores.append(score[rows])
        y = np.arange(count) + 0.6 * ((number + 0.5) / len(runs) - 0.5)
        events.plot(score[rows], y, "o", color=colour, ms=2.8)
    times.set(yscale="log", ylim=(1e-4, 1.5), xlim=(0, depth[-1]))
    times.set(xlabel="∫R dt between real events", ylabel="Share of the flights that exceed it")
    signed_log(events, "x", 3, np.array(scores))
    events.axvspan(-3, 3, color=BAND, lw=0, zorder=0)
    events.use_sticky_edges = False
    events.set_xlabel("(Events − expected) / √expected")
    label_rows(events, results.coordinate("mechanism")[rows])
    return sheet.finish(more=policy_words(results, chart))
