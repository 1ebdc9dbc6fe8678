"""The figures that say something for the study at hand, with their captions.

Both the drawing and the page follow this list; the page needs no matplotlib for it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ssmc.report.axis import Axis
from ssmc.report.results import Results, Standing
from ssmc.report.selection import MOST_COLOURS, Selection, Series, arranged, select, spread
from ssmc.report.units import USUAL
from ssmc.results.catalogue import COEFFICIENTS
from ssmc.results.notation import percent

__all__ = ["Chart", "charts"]

MOST_AXES = 5  # swept axes that get figures of their own
MOST_VERDICTS = 30  # points in the figure of verdicts
_BARS = "Bars and bands are one standard error, and often smaller than the markers."


@dataclass(frozen=True)
class Chart:
    name: str
    section: str
    kind: str  # what draws it
    title: str
    caption: str
    selection: Selection
    quantities: tuple[str, ...] = ()
    policy: int = 0

    def png(self, folder: Path) -> Path:
        return folder / f"{self.name}.png"


def charts(results: Results) -> list[Chart]:
    if (results.standing == Standing.FAILED).all():
        return []
    groups = (_safe_gamma, _transport, _transient, _gamma, _convergence, _distributions)
    return [chart for group in groups for chart in group(results)]


def _axes(results: Results) -> list[Axis]:
    """The swept axes, from the one that makes the best abscissa."""
    ranked = sorted(results.swept, key=lambda axis: (not axis.is_numeric, -len(axis)))
    return ranked[:MOST_AXES]


def _against(axis: Axis) -> tuple[str, str]:
    """The ends of a file's name and of a title."""
    words = axis.usual.name.lower() if axis.name in USUAL else axis.usual.name
    return f"_vs_{re.sub(r'[^A-Za-z0-9]', '_', axis.name)[-100:]}", f" against {words}"


def _defined(results: Results, names: tuple[str, ...]) -> tuple[str, ...]:
    """Those of `names` that some steady point has a meaningful value of."""
    return tuple(
        name
        for name in names
        if name in results
        and (np.isfinite(results[name]) & results.steady & results.defines(name)).any()
    )


def _valleys_differ(results: Results, name: str) -> bool:
    """Whether the valleys' shares are unequal beyond doubt, as symmetry often makes them equal."""
    share, error = results.with_error(name)
    return bool((np.abs(share - 1 / share.shape[-1]) > 6 * error + 1e-3).any())


def _transport(results: Results) -> Iterator[Chart]:
    axes, section = _axes(results), "transport"
    if not axes or not (coefficients := _defined(results, COEFFICIENTS)):
        return
    for axis in axes:
        suffix, against = _against(axis)
        name, quantity = ("mobility", "mobility")
        if axis.name == "field":
            name, quantity = ("velocity", "drift_velocity")
        caption = _BARS
        if quantity == "mobility" and not results.driven.all():
            caption += " At zero field the mobility is the linear response."
        if quantity in coefficients:
            title, selection = name.capitalize() + against, select(results, axis)
            yield Chart(name + suffix, section, "curves", title, caption, selection, (quantity,))
    for axis in (axis for axis in axes if axis is axes[0] or len(axis) > 2):
        suffix, against = _against(axis)
        title, selection = f"Transport coefficients{against}", select(results, axis)
        caption = f"The scattering rate counts real events only. {_BARS}"
        yield Chart(
            f"transport{suffix}", section, "curves", title, caption, selection, coefficients
        )
    if len(axes) > 1 and results.size > MOST_COLOURS * len(axes[0]):
        title, caption = "Maps of the whole sweep", "Each cell is one point."
        mapped = tuple(name for name in coefficients if name != "scattering_rate")[:4]
        yield Chart("transport_map", section, "map", title, caption, _all(results), mapped)
    if hall := _defined(results, ("hall_factor", "hall_mobility", "hall_velocity")):
        axis = next((axis for axis in results.swept if axis.name == "magnetic_field"), axes[0])
        suffix, against = _against(axis)
        caption = f"The Hall mobility is the tangent of the Hall angle over B. {_BARS}"
        title, selection = f"Hall effect{against}", select(results, axis)
        yield Chart(f"hall{suffix}", section, "curves", title, caption, selection, hall)
    if ionisation := _defined(results, ("ionisation_coefficient",)):
        axis = next((axis for axis in results.swept if axis.name == "field"), axes[0])
        suffix, against = _against(axis)
        caption = f"Ionisations per distance drifted; the pairs are not followed. {_BARS}"
        kind = "ionisation" if axis.name == "field" else "curves"
        title, selection = f"Impact ionisation{against}", select(results, axis)
        yield Chart(f"ionisation{suffix}", section, kind, title, caption, selection, ionisation)
    if _valleys_differ(results, "valley_occupancy"):
        axis = next((axis for axis in results.swept if axis.name == "field"), axes[0])
        suffix, against = _against(axis)
        title, selection = f"Valley occupancy{against}", select(results, axis)
        caption = f"The share of the time that carriers spend in each valley. {_BARS}"
        yield Chart(f"valleys{suffix}", section, "valleys", title, caption, selection)


def _all(results: Results) -> Selection:
    """Every point, as rows along the best abscissa."""
    along = next(iter(_axes(results)), None)
    return Selection(along, [Series(np.arange(results.size))], {}, {}, results.conditions)


def _states(results: Results, selection: Selection, group: str) -> tuple[str, ...]:
    valleys = _valleys_differ(results.only(selection.points), f"{group}/valley_occupancy")
    return (
        *["velocity"] * bool(results.driven.any()),
        "mean_energy",
        *["valley_occupancy"] * valleys,
    )


def _transient(results: Results) -> Iterator[Chart]:
    if "transient" in results:
        title = "Response to a field step"
        caption = "Ensemble means from equilibrium at time zero. Bands are 95% intervals."
        selection = select(results, styles=3)
        states = _states(results, selection, "transient")
        yield Chart("transient", "transport", "transient", title, caption, selection, states)


def _safe_gamma(results: Results) -> Iterator[Chart]:
    axes = _axes(results)
    if results.policies and axes and np.isfinite(results["gamma/safe_gamma"]).any():
        along = next((axis for axis in axes if axis.name == "field"), axes[0])
        caption = "Each point's smallest safe Γ. Bars reach down to the largest that is too small."
        title = f"Safe Γ{_against(along)[1]}"
        yield Chart("safe_gamma", "answers", "safe", title, caption, select(results, along))


def _gamma(results: Results) -> Iterator[Chart]:
    if not results.policies:
        return
    tolerance = percent(results.attributes("gamma")["tolerance"])
    rows = arranged(results, results.swept).ravel()
    listed = Series(rows[spread(len(rows), MOST_VERDICTS)])
    caption = (
        f"Each mark is a run. Safe: its bias is within ±{tolerance}, or no rate that it met "
        "exceeded Γ. Undecided is not the same as safe."
    )
    selection = Selection(None, [listed], {}, {}, results.conditions)
    yield Chart("gamma_verdicts", "gamma", "verdicts", "Verdicts", caption, selection)
    for index, policy in enumerate(results.policies):
        captions = {
            "bias": (
                "Bias against Γ",
                "Each run against its point's exact run. The bars are 95% intervals that hold "
                "for all the comparisons of a point at once. Drift velocity and mobility have "
                "the same relative bias."
                + " The points are those that need the largest and the smallest Γ, and the one "
                "with the largest bias." * (results.size > 3),
            ),
            "overflow": (
                "What Γ cuts off",
                "The share of the candidates at which the total rate exceeded Γ, and the share "
                "of the scattering rate that was lost."
                + " The prediction uses the exact run's energy distribution alone."
                * (policy == "constant"),
            ),
            "cost": (
                "Cost against Γ",
                "The share of the candidates that are fictitious, and the processor time for "
                "the same error of the mobility, over that of the exact run (“local”).",
            ),
            "sampler": (
                "Sampler check",
                "Whatever the rates, ∫R dt between real events is a unit exponential, and each "
                "mechanism's count follows from the rates; the grey band is ±3σ."
                + " This is the point with the most failures."
                * (results.size > 1),
            ),
        }
        compared = results["gamma/steady"][:, index] & results.steady[:, None]
        telling = _telling(results, index, compared)
        overflows = compared & (results["gamma/overflow_fraction"][:, index] > 0)
        has_curve = compared[telling.points].sum() > 1
        wanted = {
            "bias": compared.any(),
            "overflow": has_curve and overflows[telling.points].any(),
            "cost": has_curve,
            "sampler": True,
        }
        for kind, (title, caption) in captions.items():
            if not wanted[kind]:
                continue
            shown = _worst_sampled(results, index) if kind == "sampler" else telling
            name, title = f"gamma_{kind}_{policy}", f"{title}, policy “{policy}”"
            yield Chart(name, "gamma", kind, title, caption, shown, policy=index)


def _telling(results: Results, policy: int, compared: np.ndarray) -> Selection:
    """Up to three points: those that need the most and the least Γ, and the most biased."""
    usable = np.flatnonzero(compared.any(axis=1))
    need = np.fmax(results["gamma/safe_gamma"], results.unsafe_gamma)[usable, policy]
    by_need = usable[np.argsort(-np.nan_to_num(need, nan=np.inf), stable=True)].tolist()
    low = results.extreme("gamma/relative_bias_low", np.fmax)[:, policy]
    high = results.extreme("gamma/relative_bias_high", np.fmin)[:, policy]
    bias = np.where(compared, np.fmax(low, -high), -np.inf)  # the least that it can be
    by_bias = usable[np.argsort(-np.fmax.reduce(bias, axis=1)[usable], stable=True)].tolist()
    chosen = list(dict.fromkeys([*by_need[:1], *by_need[-1:], *by_bias]))[:3]
    points = sorted(chosen, key=by_need.index) or [0]
    series = [Series(np.array([point]), colour) for colour, point in enumerate(points)]
    names = dict(enumerate(map(results.describe, points)))
    if len(points) > 1:
        return Selection(None, series, names, {}, results.conditions)
    return Selection(None, series, {}, {}, [*results.conditions, *filter(None, names.values())])


def _worst_sampled(results: Results, policy: int) -> Selection:
    checked = results["gamma/sampler_flights"][:, policy] > 0
    failures = (checked & ~results["gamma/sampler_passed"][:, policy]).sum(axis=1)
    point = int(np.where(results.standing == Standing.FAILED, -1, failures).argmax())
    conditions = [*results.conditions, *filter(None, [results.describe(point)])]
    return Selection(None, [Series(np.array([point]))], {}, {}, conditions)


def _convergence(results: Results) -> Iterator[Chart]:
    section = "convergence"
    # What was asked for comes first, then what every run is judged by.
    wanted = dict.fromkeys([*results.targets, "mobility", "mean_energy"])
    followed = _defined(results, tuple(wanted))[:3]
    if followed and results.size > 1:
        title = "Precision and cost over the sweep"
        caption = "The relative standard error that each point reached, and its processor time."
        yield Chart("precision_map", section, "precision", title, caption, _all(results), followed)
    followed = tuple(name for name in followed if f"convergence/{name}" in results)
    if followed and np.isfinite(results["convergence/trajectories"][:, 1:]).any():
        caption = "The standard error as trajectories were added. It should fall as 1/√N."
        title, selection = "Error against effort", select(results, styles=3)
        yield Chart("error_vs_effort", section, "errors", title, caption, selection, followed)
        title, selection = "Running estimates", select(results, colours=3, styles=1)
        caption = "Each estimate as trajectories were added. Bands are 95% intervals."
        yield Chart("running_estimates", section, "running", title, caption, selection, followed)
    caption = (
        "Ensemble means from the initial state, with 95% bands. A tick marks the end of the "
        "burn-in: only later times enter the results, and there the curves should be flat."
    )
    title, selection = "Relaxation from the start", select(results, colours=5, styles=1)
    states = _states(results, selection, "relaxation")
    yield Chart("relaxation", section, "relaxation", title, caption, selection, states)


def _distributions(results: Results) -> Iterator[Chart]:
    section, few = "distributions", select(results, colours=5, styles=1)
    caption = "The probability density of the kinetic energy, with 95% bands."
    if "distribution/band_distribution" in results:
        caption += " Each band's part is counted from that band's own minimum."
    selection = select(results, styles=2)
    yield Chart("energy_distribution", section, "energies", "Energies", caption, selection)
    if len(results.coordinate("mechanism")) > 1:
        caption = "Each mechanism's share of the real events."
        yield Chart("mechanisms", section, "mechanisms", "Mechanisms", caption, selection)
    if "flights" in results:
        caption = "The recorded flights between real events. Bars are Poisson errors."
        yield Chart("flight_times", section, "flights", "Flight times", caption, few)
