"""All that one point of a sweep needs: its exact run, its runs with a Γ, and their extras."""

from collections.abc import Iterator
from itertools import chain, islice, product

from ssmc.batches.run import JOB_STEPS, Run
from ssmc.batches.tasks import Job, Task
from ssmc.physics.point import Point
from ssmc.study.settings import Settings
from ssmc.sweep.exact_run import ExactRun
from ssmc.sweep.gamma_run import GammaRun
from ssmc.sweep.gamma_search import GammaSearch
from ssmc.sweep.run_progress import Fetch, RunProgress

__all__ = ["Fetch", "Job", "PointProgress", "extra_tasks"]


def extra_tasks(progress: RunProgress) -> list[Task]:
    """What a finished run is followed by."""
    run, settings, tasks = progress.run, progress.run.settings, []
    if settings.gamma_runs:
        tasks.append(Task("sampler"))
    if settings.flights:
        tasks.append(Task("flights"))
    if (transient := settings.transient) and not run.gamma and progress.plan:
        size = (
            max(int(JOB_STEPS / Task("transient", range(1)).steps(run, progress.plan)) // 128, 1)
            * 128
        )
        every = range(transient.trajectories)
        tasks += [Task("transient", every[i : i + size]) for i in every[::size]]
    return tasks


class PointProgress:
    """Reads checkpoints through `fetch`, and says which jobs would bring the point further."""

    def __init__(self, point: Point, settings: Settings, fetch: Fetch) -> None:
        self._fetch, self._settings = fetch, settings
        self.exact = ExactRun(Run(point, settings), fetch)
        self._listed: list[GammaRun] = []
        self._searches: list[GammaSearch] = []
        self._extras: dict[str, Job] | None = None  # not stored yet; known once the runs have ended
        self._handed_out: set[str] = set()
        self.update()

    @property
    def gamma_runs(self) -> list[GammaRun]:
        return [*self._listed, *(run for search in self._searches for run in search.runs.values())]

    @property
    def _runs(self) -> list[RunProgress]:
        return [self.exact, *self.gamma_runs]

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
        parts: list[GammaRun | GammaSearch] = [*self._listed, *self._searches]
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

    def _extra_jobs(self) -> Iterator[Job]:
        for key, job in (self._extras or {}).items():
            if key not in self._handed_out:
                self._handed_out.add(key)
                yield job

    def jobs(self, limit: int) -> list[Job]:
        wanted = chain(*(progress.jobs() for progress in self._runs), self._extra_jobs())
        return list(islice(wanted, max(limit, 0)))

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
