"""Replay a sweep's checkpoints into its results."""

import json
import operator
from collections.abc import Container, Mapping
from functools import partial, reduce
from itertools import chain
from typing import IO

import numpy as np
import xarray as xr

from ssmc.batches.entries import unpack
from ssmc.batches.sampler_check import DEPTHS
from ssmc.engines.choice import engine_for
from ssmc.engines.interface import HISTOGRAM_EDGES, Engine
from ssmc.physics.point import Point
from ssmc.results import gamma
from ssmc.results import run_results as results
from ssmc.results.catalogue import FORMAT_VERSION, attributes, entry
from ssmc.results.groups import Group, coordinate
from ssmc.results.run_results import Values
from ssmc.results.run_warnings import RunWarnings
from ssmc.results.versions import versions
from ssmc.statistics.linear import UNDEFINED
from ssmc.statistics.verdict import JUDGED, deciding
from ssmc.study import Study
from ssmc.sweep.exact_run import ExactRun
from ssmc.sweep.gamma_run import GammaRun
from ssmc.sweep.point_progress import Fetch, PointProgress, extra_tasks
from ssmc.sweep.split_run import SplitRun

WIDEST_BRACKET = 1.5

Index = tuple[int, ...]


class _Assembly:
    def __init__(
        self, study: Study, fetch: Fetch, failures: Container[Index], scratch: IO[bytes] | None
    ) -> None:
        self.study, self.settings, self.fetch = study, study.settings, fetch
        axes = {axis.name: len(axis.values) for axis in study.axes}
        policies = axes | {"gamma_policy": len(self.settings.gamma_policy)}
        self.gammas = list(self.settings.gamma)  # a search adds its own, as they turn up
        runs = policies | {"gamma": len(self.gammas)}
        group = partial(Group, scratch=scratch)
        self.exact, self.distribution = group(axes), group(axes)
        self.runs, self.verdicts, self.curves = group(runs), group(policies), group(axes)
        self.histories = {
            "convergence": group(axes, "milestone"),
            "relaxation": group(axes, "snapshot"),
            "transient": group(axes, "time"),
            "flights": group(axes, "flight"),
            "gamma/flights": group(runs, "flight"),
        }
        self.engine = engine_for(next(study.points())[1])  # for the labels of valleys and bands
        # A sweep of a mechanism's `kind` or `carriers` changes the channels from point to point.
        points = {p.material: p for index, p in study.points() if index not in failures}
        engines = chain([self.engine], map(engine_for, points.values()))
        self.mechanisms = tuple(dict.fromkeys(n for engine in engines for n in engine.mechanisms))
        self.warnings, self.hall = RunWarnings(), False
        self.failed: list[Index] = []

    def add_failure(self, index: Index, where: str, reason: str) -> None:
        nothing = results.with_errors(dict.fromkeys(gamma.COMPARED, UNDEFINED))
        flags = {"converged": False, "steady": False, "reason": f"failed: {reason}"}
        self.exact.put(index, nothing | flags)
        self.failed.append(index)
        self.warnings.add("Points failed, and have no results", where, reason)

    def add_point(self, index: Index, point: Point, where: str) -> None:
        work = PointProgress(point, self.settings, self.fetch)
        progress, engine = work.exact, engine_for(point)
        if not (work.finished and progress.plan and progress.sums):
            raise RuntimeError(f"the checkpoints of {where} are incomplete; run the study again")
        self.hall |= point.has_hall_effect
        exact = self._run(engine, progress, index, where, work.split)
        self.exact.put(index, exact)
        self.distribution.put(index, results.distribution_values(progress.sums))
        self.histories["convergence"].put(index, results.convergence_values(progress))
        times = progress.plan.snapshots()[1]
        relaxation = results.state_values(progress.sums["relaxation"], len(times))
        self.histories["relaxation"].put(index, relaxation | {"elapsed": times})
        if work.gamma_runs:
            self._gamma(engine, work, exact, index, where)

    def _run(
        self,
        engine: Engine,
        progress: ExactRun | GammaRun,
        index: Index,
        where: str,
        split: SplitRun | None = None,
    ) -> Values:
        """A run's values; its flights and transient go straight to their groups."""
        values, run, transient = results.run_values(engine, progress), progress.run, []
        assert progress.plan
        if split:
            values = results.with_split_run(values, split)
        for task in extra_tasks(progress):
            content = unpack(self.fetch(task.key(run, progress.plan)) or b"")
            if task.kind == "transient":
                values["cpu_seconds"] += content.cpu_seconds
                transient.append(content)
                continue
            values["cpu_seconds"] += content.pop("cpu_seconds")
            if task.kind == "sampler":
                values |= content
            else:
                group = self.histories["gamma/flights" if run.gamma else "flights"]
                group.put(index, self._relabelled(results.flight_values(content), engine))
        if transient and self.settings.transient:
            sums = reduce(operator.add, transient)
            states = results.state_values(sums["states"], self.settings.transient.points + 1)
            self.histories["transient"].put(index, states)
            self.warnings.check_transient(where, values, sums["diagnostics"]["beyond"])
        self.warnings.check(where, values, progress.plan)
        if values["steady"] and not run.gamma:
            self.warnings.check_thermal(where, values, run.point, engine.mechanisms)
        return self._relabelled(values, engine)

    def _relabelled(self, values: Values, engine: Engine) -> Values:
        """Over the sweep's mechanisms. Those that the run lacks have no events."""
        if tuple(engine.mechanisms) == self.mechanisms:
            return values
        places = np.array([self.mechanisms.index(name) for name in engine.mechanisms])
        values = dict(values)
        for name, value in values.items():
            if name == "flight_mechanism":
                values[name] = places.astype(value.dtype)[value]
            elif entry(name).dims == ("mechanism",):
                values[name] = np.zeros_like(value, shape=len(self.mechanisms))
                values[name][places] = value
        return values

    def _gamma(
        self, engine: Engine, work: PointProgress, exact: Values, index: Index, where: str
    ) -> None:
        assert work.exact.sums
        runs, settings = work.gamma_runs, self.settings
        gammas = np.append([run.gamma for run in runs], gamma.MULTIPLES * exact["scattering_rate"])
        predicted = engine.lost_share(results.band_shares(work.exact.sums), gammas)
        self.curves.put(index, {"lost_share_curve": predicted[len(runs) :]})
        for run, lost in zip(runs, predicted, strict=False):
            if run.value not in self.gammas:
                self.gammas.append(run.value)
            at = (*index, settings.gamma_policy.index(run.run.policy), self.gammas.index(run.value))
            values = self._run(engine, run, at, f"{where}, {run.run.policy} Γ = {run.gamma:.3g} /s")
            values |= gamma.bias_values(exact, values, run)
            self.runs.put(at, values | {"lost_share_predicted": lost})
        for i, policy in enumerate(settings.gamma_policy):
            verdict = gamma.verdict_values(exact, [run for run in runs if run.run.policy == policy])
            self.verdicts.put((*index, i), verdict)
            is_narrow = verdict["safe_gamma"] <= WIDEST_BRACKET * verdict["unsafe_gamma"]
            if settings.gamma_is_auto and exact["steady"] and not is_narrow:
                concern = "The search found no safe and unsafe Γ close together"
                self.warnings.add(f"{concern}; a larger effort may", f"{where}, {policy}")

    def _close_search(self) -> None:
        """Sort the Γ that any point has tried, and mark those that each has not."""
        self.runs.blanks["gamma_status"] = gamma.NOT_TRIED
        shape = len(self.settings.gamma_policy), len(self.gammas)
        for index in self.failed:
            for run in np.ndindex(shape):
                self.runs.put((*index, *run), {"gamma_status": ""})
        order = np.argsort(self.gammas).tolist()
        for group in (self.runs, self.histories["gamma/flights"]):
            group.arrange("gamma", order)
        self.gammas.sort()

    def _root(self) -> xr.Dataset:
        study = self.study
        coordinates = {
            axis.name: coordinate(
                axis.name, axis.values, units=axis.units or "1", long_name=axis.long_name
            )
            for axis in study.axes
        }
        labels = {
            "valley": self.engine.valleys,
            "mechanism": self.mechanisms,
            "component": list("xyz"),
        }
        if 0 in study.axes[0].values:
            labels["field_component"] = labels["component"]
        if self.settings.gamma_runs:
            coordinates["optical_depth"] = coordinate("optical_depth", DEPTHS)
        coordinates |= {name: coordinate(name, values) for name, values in labels.items()}
        resolved = study.resolved()
        attrs = {
            "format_version": FORMAT_VERSION,
            "name": study.name,
            "seed": self.settings.seed,
            "study": json.dumps(resolved),
            "material": json.dumps(resolved["material"]),
            "carriers": study.material.carriers,
            "band_files": json.dumps(study.band_files),
            "versions": json.dumps(versions()),
            "warnings": json.dumps([*study.warnings, *self.warnings.sentences()]),
        }
        return xr.Dataset(self.exact.variables(self.hall), coordinates, attrs)

    def _gamma_group(self) -> xr.Dataset:
        settings = self.settings
        if settings.gamma_is_auto and self.gammas:
            self._close_search()
        described = attributes("gamma_multiple" if settings.gamma_is_multiple else "gamma_rate")
        coordinates = {
            "gamma_policy": coordinate("gamma_policy", settings.gamma_policy),
            "gamma": coordinate("gamma", self.gammas, **described),
            "quantity": coordinate("quantity", JUDGED),
            "gamma_multiple": coordinate("gamma_multiple", gamma.MULTIPLES),
        }
        variables = (
            self.runs.variables(self.hall) | self.verdicts.variables() | self.curves.variables()
        )
        attrs = {
            "tolerance": settings.gamma_tolerance,
            "deciding": " ".join(deciding(settings)),
        }
        return xr.Dataset(variables, coordinates, attrs)

    def _distribution_group(self) -> xr.Dataset:
        low, high = HISTOGRAM_EDGES[:-1], HISTOGRAM_EDGES[1:]
        coordinates = {
            "energy": coordinate("energy", (low + high) / 2),
            "energy_low": coordinate("energy", low, **attributes("energy_low")),
            "energy_high": coordinate("energy", high, **attributes("energy_high")),
        }
        if len(bands := self.engine.bands) > 1:
            coordinates["band"] = coordinate("band", bands)
        return xr.Dataset(self.distribution.variables(), coordinates)

    def tree(self) -> xr.DataTree:
        groups = {"distribution": self._distribution_group(), "gamma": self._gamma_group()}
        groups |= {name: xr.Dataset(g.variables(self.hall)) for name, g in self.histories.items()}
        if transient := self.settings.transient:
            times = coordinate("time", np.linspace(0, transient.duration, transient.points + 1))
            groups["transient"] = groups["transient"].assign_coords(time=times)
        filled = {name: group for name, group in groups.items() if group.data_vars}
        return xr.DataTree.from_dict({"/": self._root(), **filled})


def assemble(
    study: Study, fetch: Fetch, failures: Mapping[Index, str], scratch: IO[bytes] | None = None
) -> xr.DataTree:
    """The results of every point. A failed point has NaN, and its `reason`.

    Given an empty `scratch` file, large arrays stay in that, and are read from it on demand.
    """
    assembly = _Assembly(study, fetch, failures, scratch)
    for index, point in study.points():
        where = point.describe()
        for axis, i in list(zip(study.axes, index, strict=True))[3:]:
            if axis.name not in ("carrier_density", "field_direction", "magnetic_field"):
                where += f", {axis.name} = {axis.values[i]}"
        if index in failures:
            assembly.add_failure(index, where, failures[index])
            continue
        # A run without one event has shares of 0/0, which are stored as NaN.
        with np.errstate(invalid="ignore", divide="ignore"):
            assembly.add_point(index, point, where)
    return assembly.tree()
