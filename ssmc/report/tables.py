"""The report's tables, each of a bounded length."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ssmc.report.results import Results, Standing
from ssmc.report.selection import spread
from ssmc.report.units import USUAL, Usual
from ssmc.results.notation import Cells, measured_cells, number_cells, wide_cells

__all__ = ["MOST_ROWS", "Table", "tables"]

MOST_ROWS = 200
_MOST_VALLEYS = 24
_FIGURE_SPACE = "\u2007"  # as wide as a digit
_RESULTS = (
    "drift_velocity",
    "mobility",
    "mean_energy",
    "diffusion_longitudinal",
    "diffusion_transverse",
    "hall_mobility",
    "hall_factor",
    "ionisation_coefficient",
)
_TONES = {
    **dict(zip((kind.words for kind in Standing), ("good", "doubtful", "bad", "bad"), strict=True)),
    **{"safe": "good", "undecided": "doubtful", "biased": "bad", "passes": "good", "fails": "bad"},
    **{"safe: no overflow": "good", "all too small": "bad"},
}


class Column(NamedTuple):
    name: str
    unit: str
    cells: list[str]
    kind: str = "number"  # or measured, answer, text or status
    group: str = ""  # a heading that it shares with its neighbours

    def tone(self, row: int) -> str:
        return _TONES.get(self.cells[row], "")


class Table(NamedTuple):
    columns: list[Column]
    left_out: int  # rows
    muted: list[bool]  # rows whose numbers are not results

    def groups(self) -> list[tuple[str, int]]:
        """The shared headings, and how many columns each spans."""
        return [(name, len(list(span))) for name, span in groupby(c.group for c in self.columns)]


def tables(results: Results) -> dict[str, Table]:
    found = {"results": _measurements(results, _named(results, *_RESULTS))}
    if (results.standing != Standing.CONVERGED).any():
        found["reasons"] = _reasons(results)
    if "trajectories" in results:
        more = [*_named(results, "scattering_rate", "hall_velocity"), *_valleys(results)]
        found |= {"more": _measurements(results, more), "effort": _effort(results)}
    if components := list(_tensor(results)):
        found["tensor"] = _measurements(results, components, ~results.driven)
    if results.policies:
        found |= {"verdicts": _verdicts(results), "runs": _runs(results)}
    return found


def _chosen(notable: np.ndarray) -> np.ndarray:
    """All the rows if they fit; else up to half notable ones, and the rest evenly spaced."""
    first, rest = np.flatnonzero(notable), np.flatnonzero(~notable)
    first = first[spread(len(first), max(MOST_ROWS // 2, MOST_ROWS - len(rest)))]
    return np.sort(np.append(first, rest[spread(len(rest), MOST_ROWS - len(first))]))


def _where(results: Results, points: np.ndarray) -> list[Column]:
    columns = []
    for axis, indices in zip(results.axes, np.unravel_index(points, results.shape), strict=True):
        if len(axis) > 1:
            usual, values = axis.usual, axis.values[indices]
            if axis.is_numeric:
                cells = number_cells(values * usual.scale, given=True)
            else:
                cells = Cells(values.tolist())
            columns.append(Column(usual.name, cells.unit(usual.unit), cells.texts))
    return columns


def _column(name: str, unit: str, values: np.ndarray, given: bool = False) -> Column:
    cells = number_cells(values, 2 + given, given)
    return Column(name, cells.unit(unit), cells.texts)


def _shares(name: str, shares: np.ndarray) -> Column:
    """A share that is too small to show is still not zero."""
    cells = [f"{100 * share:.2f}" if np.isfinite(share) else "–" for share in shares]
    return Column(name, "%", np.where((shares > 0) & (shares < 1e-4), "<0.01", cells).tolist())


def _status(results: Results, points: np.ndarray) -> Column:
    return Column("Status", "", [Standing(k).words for k in results.standing[points]], "status")


def _measurements(
    results: Results,
    quantities: Iterable[tuple[Usual, np.ndarray, np.ndarray]],
    only: np.ndarray | None = None,
) -> Table:
    everyone = np.arange(results.size) if only is None else np.flatnonzero(only)
    points = everyone[_chosen(results.standing[everyone] != Standing.CONVERGED)]
    columns = _where(results, points)
    for usual, values, errors in quantities:
        value, error = values[points] * usual.scale, errors[points] * usual.scale
        write = wide_cells if usual is USUAL["ionisation_coefficient"] else measured_cells
        cells = write(value, error, results.steady[points], _FIGURE_SPACE)
        columns.append(Column(usual.name, cells.unit(usual.unit), cells.texts, "measured"))
    if "mesh_error" in results:
        columns.append(_shares("Mesh error", results["mesh_error"][points]))
    muted = (results.standing[points] == Standing.UNSTEADY).tolist()
    return Table([*columns, _status(results, points)], len(everyone) - len(points), muted)


def _named(results: Results, *names: str) -> Iterator[tuple[Usual, np.ndarray, np.ndarray]]:
    for name in names:
        meaningful = results.defines(name)
        if name in results and meaningful.any():
            value, error = results.with_error(name)
            yield USUAL[name], np.where(meaningful, value, np.nan), error


def _valleys(results: Results) -> Iterator[tuple[Usual, np.ndarray, np.ndarray]]:
    names, (share, error) = results.coordinate("valley"), results.with_error("valley_occupancy")
    for index, name in enumerate(names[:_MOST_VALLEYS] if len(names) > 1 else []):
        yield Usual(f"{name} occupancy", "%", 100), share[:, index], error[:, index]


def _tensor(results: Results) -> Iterator[tuple[Usual, np.ndarray, np.ndarray]]:
    """Its diagonal and whatever else is not zero, unless it is isotropic within its errors."""
    if "mobility_tensor" not in results:
        return
    tensor, error = results.with_error("mobility_tensor")
    mean = np.trace(tensor, axis1=1, axis2=2)[:, None, None] / 3
    departs = np.abs(tensor - mean * np.eye(3)) > 6 * error + 1e-3 * np.abs(mean)
    if (departs := departs[results.steady].any(axis=0)).any():
        for i, j in np.argwhere(departs | np.eye(3, dtype=bool)):
            usual = USUAL["mobility"]._replace(name=f"μ {'xyz'[i]}{'xyz'[j]}")
            yield usual, tensor[:, i, j], error[:, i, j]


def _reasons(results: Results) -> Table:
    everyone = np.flatnonzero(results.standing != Standing.CONVERGED)
    points = everyone[_chosen(~results.steady[everyone])]
    why = Column("Why", "", results["reason"][points].tolist(), "text")
    columns = [*_where(results, points), _status(results, points), why]
    return Table(columns, len(everyone) - len(points), [])


def _effort(results: Results) -> Table:
    points = _chosen(results.standing != Standing.CONVERGED)
    ran = np.where(results.standing[points] == Standing.FAILED, np.nan, 1)
    columns = [
        _column(heading, unit, results[name][points] * scale * ran)
        for heading, unit, name, scale in (
            ("Trajectories", "", "trajectories", 1),
            ("Slowest relaxation", "ps", "relaxation_time", 1e12),
            ("Burn-in", "ps", "burn_in", 1e12),
            ("Duration", "ps", "duration", 1e12),
            ("Real events", "", "real_events", 1),
            ("Self-scattering", "%", "self_scattering_fraction", 100),
            ("Processor time", "s", "cpu_seconds", 1),
        )
    ]
    columns = [*_where(results, points), *columns, _status(results, points)]
    return Table(columns, results.size - len(points), [])


def _verdicts(results: Results) -> Table:
    """A row a point: the bracket round the least Γ that will do, for each policy."""
    points = _chosen(np.isnan(results["gamma/safe_gamma"]).any(axis=1))
    mean = np.where(results.steady, results["scattering_rate"], np.nan)[points]
    columns, count = _where(results, points), len(points)
    for index, policy in enumerate(results.policies):
        safe = results["gamma/safe_gamma"][points, index]
        unsafe = results.unsafe_gamma[points, index]
        rates = number_cells(np.concatenate([safe, unsafe, mean]), 2)  # in one unit, to compare
        unit = rates.unit("s⁻¹")
        columns += [Column("Mean rate", unit, rates.texts[2 * count :])] * (index == 0)
        own = [
            Column("Safe Γ", unit, rates.texts[:count], "answer"),
            _column("Safe Γ", "× mean rate", safe / mean),
        ]
        if np.isfinite(unsafe).any():
            there = results["gamma/gamma_rate"][points, index] == unsafe[:, None]
            biased = (there & (results["gamma/gamma_status"][points, index] == "biased")).any(1)
            how = np.select([biased, there.any(axis=1)], ["bias", "no steady state"], "–")
            own.append(Column("Too small", unit, rates.texts[count : 2 * count]))
            own.append(Column("Fails by", "", how.tolist()))
        if np.isnan(safe).any():
            own.append(
                Column("Verdict", "", results.gamma_findings(index)[points].tolist(), "status")
            )
        columns += [column._replace(group=f"policy “{policy}”") for column in own]
    return Table(columns, results.size - len(points), [])


def _runs(results: Results) -> Table:
    status, order = results["gamma/gamma_status"], results.gamma.order
    tried = np.argwhere(results.tried[..., order])
    tried[:, 2] = order[tried[:, 2]]
    points, policies, gammas = tried[_chosen(status[tuple(tried.T)] != "safe")].T
    at = points, policies, gammas
    comparable = results["gamma/steady"][at] & results.steady[points]
    columns = _where(results, points)
    if len(results.policies) > 1:
        columns.append(Column("Policy", "", [results.policies[i] for i in policies]))
    columns.append(_column("Γ", "s⁻¹", results["gamma/gamma_rate"][at]))
    if results.gamma.name == "multiple":
        columns.append(_column("Γ", "× mean", results.gamma.values[gammas], given=True))
    shown, runs = results.only(points), (np.arange(len(points)), policies, gammas)
    low, high = (100 * shown[f"gamma/relative_bias_{end}"][runs] for end in ("low", "high"))
    for index, name in enumerate(results.coordinate("gamma/quantity")):
        middle = np.where(comparable, (high + low)[:, index] / 2, np.nan)
        cells = measured_cells(middle, (high - low)[:, index] / 2, pad=_FIGURE_SPACE)
        columns.append(Column(USUAL[name].name, f"bias, {cells.unit('%')}", cells.texts))
    passed = np.where(results["gamma/sampler_passed"][at], "passes", "fails")
    checked = results["gamma/sampler_flights"][at] > 0
    words = np.where(results.ample[at], "safe: no overflow", status[at])
    columns += [
        _shares("Overflow", results["gamma/overflow_fraction"][at]),
        _shares("Lost share", results["gamma/lost_share"][at]),
        Column("Sampler", "", np.where(checked, passed, "–").tolist(), "status"),
        Column("Status", "", words.tolist(), "status"),
    ]
    return Table(columns, len(tried) - len(points), [])
