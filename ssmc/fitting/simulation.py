"""The model's values at the measurements' points, from sweeps that share one pool."""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, cast

import numpy as np

from ssmc.batches.run import Run
from ssmc.fitting.problem import Problem
from ssmc.fitting.search import Residuals
from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.point import Point
from ssmc.statistics.ionisation import ALPHA
from ssmc.statistics.stopping import unsteadiness
from ssmc.study import Settings, Study
from ssmc.study.measured_columns import spoken
from ssmc.sweep.driver import sweep
from ssmc.sweep.errors import RunError
from ssmc.sweep.journal import Journal
from ssmc.sweep.point_progress import PointProgress
from ssmc.sweep.pool import Outcome, Pool
from ssmc.sweep.progress import Progress

__all__ = ["Simulation"]

ALPHA_SLACK = 3  # α is dear, and answers a parameter many times more strongly than the others


@dataclass(frozen=True)
class _Scattered:
    """All that the driver needs of a study, for points that lie on no grid."""

    points: list[Point]
    settings: Settings

    @property
    def size(self) -> int:
        return len(self.points)

    def part(self, numbers: range) -> list[Point]:
        return self.points[numbers.start : numbers.stop : numbers.step]

    def index(self, number: int) -> tuple[int, ...]:
        return (number,)


class _Lent:
    """A pool that a sweep cannot close."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self.report, self.tend = pool, pool.report, pool.tend

    @property
    def cores(self) -> int:
        return self._pool.cores

    def submit(self, job: Any) -> Future[Outcome]:
        return self._pool.submit(job)

    def close(self) -> None:
        pass


def _summary(work: PointProgress) -> dict[str, Any]:
    exact = work.exact
    assert exact.plan and exact.sums
    split = work.split.milestones[-1].cpu_seconds if work.split else 0
    return {
        "estimates": {k: list(map(float, e)) for k, e in work.estimates.items()},
        "problem": unsteadiness(exact.run, exact.plan, exact.sums),
        "seconds": exact.sums.cpu_seconds
        + exact.plan.cpu_seconds
        + exact.abandoned_seconds
        + split,
    }


class Simulation:
    """Keeps the batches of the sweep at hand, and of finished ones only each point's estimates."""

    def __init__(
        self,
        problem: Problem,
        checkpoints: Path,
        start_pool: Callable[[], Pool],
        show: Callable[[Progress], None],
    ) -> None:
        self.problem, self._start_pool, self._show = problem, start_pool, show
        self._stack, self._batches = ExitStack(), checkpoints / "fit-batches.journal"
        self._finished = self._stack.enter_context(Journal(checkpoints / "fit-points.journal"))
        self._pool: Pool | None = None
        self._progress = Progress()  # of the sweep at hand, with the work of all
        self.seconds: dict[str, float] = {}  # of each run that was used, by its key
        self.failures: list[str] = []
        # Measurements at one point share its run.
        self._targets: dict[str, set[str]] = {}
        self._places = [point.identity() for point in problem.points]
        for place, row in zip(self._places, problem.measurements, strict=True):
            target = "mobility" if row.quantity == "drift_velocity" else row.quantity
            self._targets.setdefault(place, set()).add(target)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def runs(self) -> list[int]:
        """For each measurement, a number that those of one run share."""
        numbers = {place: number for number, place in enumerate(self._targets)}
        return [numbers[place] for place in self._places]

    def _lend_pool(self) -> Pool:
        self._pool = self._pool or self._stack.enter_context(closing(self._start_pool()))
        return cast(Pool, _Lent(self._pool))

    def _sweep(self, points: dict[str, Point], settings: Settings) -> dict[str, str]:
        """Store the points' estimates under their keys. Returns why any failed."""
        scattered = cast(Study, _Scattered(list(points.values()), settings))
        earlier = self._progress

        def show(now: Progress) -> None:
            batches, held = earlier.batches + now.batches, earlier.core_seconds + now.core_seconds
            self._progress = replace(now, batches=batches, core_seconds=held)
            self._show(self._progress)

        with Journal(self._batches) as journal:
            failed = {
                f.index[0]: f.reason for f in sweep(scattered, journal, self._lend_pool, show)
            }
        with Journal(self._batches) as journal, np.errstate(invalid="ignore", divide="ignore"):
            for number, (key, point) in enumerate(points.items()):
                if number not in failed:
                    summary = _summary(PointProgress(point, settings, journal.get))
                    self._finished.update({key: json.dumps(summary).encode()})
        self._batches.unlink()
        return {key: failed[number] for number, key in enumerate(points) if number in failed}

    def _keys(
        self, place: Array, precision: float, missing: dict[tuple[str, ...], dict[str, Point]]
    ) -> list[str]:
        """Of each measurement's run. Those that are not stored join `missing`, by their targets."""
        material, keys = self.problem.material(place), []
        for where, start in zip(self._places, self.problem.points, strict=True):
            targets = tuple(sorted(self._targets[where]))
            point, settings = replace(start, material=material), self._settings(targets, precision)
            keys.append(Run(point, settings).key("fit", repr(settings)))
            if self._finished.get(keys[-1]) is None:
                missing.setdefault(targets, {})[keys[-1]] = point
        return keys

    def _settings(self, targets: Sequence[str], precision: float) -> Settings:
        settings = self.problem.study.settings
        if settings.trajectories:
            return settings
        wanted = {name: precision * (ALPHA_SLACK if name == ALPHA else 1) for name in targets}
        return replace(settings, precision=wanted)

    def _residuals(self, keys: list[str], failed: dict[str, str]) -> Residuals:
        values = []
        for key, row, point in zip(
            keys, self.problem.measurements, self.problem.points, strict=True
        ):
            if key in failed:
                self.failures.append(f"The point {point.describe()} failed: {failed[key]}")
                return Residuals.none(self.failures[-1])
            if (stored := self._finished.get(key)) is None:
                raise RunError("The checkpoints were damaged just now. Run the same command again.")
            summary = json.loads(stored)
            self.seconds[key] = summary["seconds"]
            values.append(summary["estimates"][row.quantity])
            if summary["problem"]:
                return Residuals.none(f"At {point.describe()}: {summary['problem']}")
            if not (values[-1][0] > 0 and np.isfinite(values[-1]).all()):
                return Residuals.none(
                    f"At {point.describe()} it has no {spoken(row.quantity)}; `ssmc run` says why"
                )
        model, stderr = np.array(values).T
        return Residuals(np.log(model / self.problem.measured), stderr / model)

    def evaluate(self, places: Sequence[Array], precision: float) -> list[Residuals]:
        """At each place in the parameters' coordinates."""
        missing: dict[tuple[str, ...], dict[str, Point]] = {}
        wanted: list[list[str] | Residuals] = []
        for place in places:
            try:
                wanted.append(self._keys(place, precision, missing))
            except InputError as error:
                wanted.append(Residuals.none(f"The material is refused: {error}"))
        failed: dict[str, str] = {}
        for targets, points in missing.items():
            failed |= self._sweep(points, self._settings(targets, precision))
        return [self._residuals(w, failed) if isinstance(w, list) else w for w in wanted]
