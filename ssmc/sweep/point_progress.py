"""All that one point of a sweep needs: its exact run, the runs that follow, and their extras."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product

from ssmc.batches.run import FIRST_BATCH, JOB_STEPS, Run
from ssmc.batches.tasks import Job, Task
from ssmc.physics.point import Point
from ssmc.statistics.ionisation import ALPHA
from ssmc.statistics.linear import Estimate
from ssmc.study.settings import Settings
from ssmc.sweep.exact_run import ExactRun
from ssmc.sweep.gamma_run import GammaRun
from ssmc.sweep.gamma_search import GammaSearch
from ssmc.sweep.run_progress import Fetch, RunProgress
from ssmc.sweep.split_run import SplitRun

__all__ = ["Fetch", "Job", "PointProgress", "extra_tasks"]


def extra_tasks(progress: RunProgress) -> list[Task]:
    """What a finished run is followed by."""
    if isinstance(progress, SplitRun):
        return []
    run, settings, tasks = progress.run, progress.run.settings, []
    if settings.gamma_runs:
        tasks.append(Task("sampler"))
    if settings.flights:
        tasks.append(Task("flights"))
    if (transient := settings.transient) and not run.gamma and progress.plan:
        each = Task("transient", range(1)).steps(run, progress.plan)
        size = max(int(JOB_STEPS / each) // FIRST_BATCH, 1) * FIRST_BATCH
        every = range(transient.trajectories)
        tasks += [Task("transient", every[i : i + size]) for i in every[::size]]
    return tasks


class _Checkpoints:
    """Where a point's runs read. It stays behind when the point is sent to another process."""

    fetch: Fetch

    def __call__(self, key: str) -> bytes | None:
        return self.fetch(key)

    def __getstate__(self) -> None:
        return None


class PointProgress:
    """Reads checkpoints through `fetch`, and says which jobs would bring the point further."""

    def __init__(self, point: Point, settings: Settings, fetch: Fetch = lambda key: None) -> None:
        self._fetch, self._settings = _Checkpoints(), settings
        self.exact = ExactRun(Run(point, settings), self._fetch)
        self.split: SplitRun | None = None
        self._listed: list[GammaRun] = []
        self._searches: list[GammaSearch] = []
        self._extras: dict[str, Job] | None = None  # not stored yet; known once the runs have ended
        self.resume(fetch)

    def resume(self, fetch: Fetch) -> None:
        """Go on with other checkpoints, which need not hold what is folded, and no jobs out."""
        self._fetch.fetch = fetch
        self._handed_out: set[str] = set()
        for progress in self._runs:
            progress.forget_jobs()
        self.update()

    @property
    def gamma_runs(self) -> list[GammaRun]:
        return [*self._listed, *(run for search in self._searches for run in search.runs.values())]

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The exact run's, with a split run's α."""
        found = self.exact.milestones[-1].estimates
        return found | {ALPHA: self.split.coefficient} if self.split else found

    @property
    def _runs(self) -> list[RunProgress]:
        return [self.exact, *filter(None, [self.split]), *self.gamma_runs]

    def _open_gamma_runs(self) -> None:
        settings, exact, fetch = self._settings, self.exact, self._fetch
        if settings.gamma_is_auto and exact.result:
            self._searches = [GammaSearch(exact, policy, fetch) for policy in settings.gamma_policy]
        elif exact.first_look:
            self._listed = [
                GammaRun(exact, policy, value, 1 / settings.gamma_runs, fetch)
                for policy, value in product(settings.gamma_policy, settings.gamma)
            ]

    def update(self) -> None:
        self.exact.update()
        if not self.gamma_runs:
            self._open_gamma_runs()
        if self.exact.splits and self.exact.steady and not self.split:
            self.split = SplitRun(self.exact, self._fetch)
        parts: list[GammaRun | GammaSearch | SplitRun] = [*self._listed, *self._searches]
        parts += filter(None, [self.split])
        for part in parts:
            part.update()
        if self._extras is None and self.exact.result and all(part.finished for part in parts):
            self._extras = {
                task.key(progress.run, progress.plan): Job(progress.run, progress.plan, (task,))
                for progress in self._runs
                for task in extra_tasks(progress)
                if progress.plan
            }
        if self._extras:
            self._extras = {k: job for k, job in self._extras.items() if self._fetch(k) is None}

    @property
    def finished(self) -> bool:
        return self._extras == {}

    def _extra_jobs(self, steps: float) -> Iterator[Job]:
        joined = None
        for key, job in (self._extras or {}).items():
            if key in self._handed_out:
                continue
            if joined and (job.run is not joined.run or joined.steps + job.steps > steps):
                break
            self._handed_out.add(key)
            joined = replace(job, tasks=joined.tasks + job.tasks) if joined else job
        yield from [joined] if joined else []

    def next_job(self, steps: float) -> Job | None:
        """Of about so many steps, or of one task; None until a result has come back."""
        runs = (progress.jobs(steps) for progress in self._runs)
        return next(chain(*runs, self._extra_jobs(steps)), None)

    @property
    def steps_done(self) -> float:
        return sum(progress.steps_done for progress in self._runs)

    @property
    def steps_left(self) -> float:
        """A guess, which decides no result."""
        parts: list[RunProgress | GammaSearch] = [*self._runs, *self._searches]
        unopened = 0 if self.gamma_runs else self._settings.gamma_runs
        extras = sum(job.steps for job in (self._extras or {}).values())
        if self._extras is None:
            extras = sum(
                Job(p.run, p.plan, tuple(extra_tasks(p))).steps for p in self._runs if p.plan
            )
        known = sum(part.steps_left for part in parts)
        return float(known + extras + unopened * (self.exact.steps_done + self.exact.steps_left))
