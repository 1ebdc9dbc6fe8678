"""Feeds a study's points to a pool, and stores what comes back.

The driver decides only when and where things happen. What is computed is each point's own decision,
which depends on its batches alone: that is why no bundling or order of events can change a result.

While there are more points than cores, workers take whole points, in bundles. The last points, and
those that an earlier run began, are split into batches, which the driver then merges itself.
"""

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, closing
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from ssmc.batches.run import Run
from ssmc.batches.tasks import Job
from ssmc.study import Study
from ssmc.sweep.jobs import Advance, Bundle, OnMesh, usual_pace
from ssmc.sweep.journal import Journal, entries_in
from ssmc.sweep.meshes import Checkpoints, Meshes, prepared
from ssmc.sweep.point_progress import PointProgress
from ssmc.sweep.pool import Failure, Outcome, Pool
from ssmc.sweep.progress import Progress
from ssmc.sweep.run_progress import GUESSED_STEPS

__all__ = ["FailedPoint", "sweep"]

_JOBS_PER_CORE = 2  # one that runs and one that waits, so that no core waits for the driver
# A job lasts longer the more cores there are, so that the driver sees under 20 a second.
_JOB_SECONDS_PER_CORE, _SHORTEST_JOB, _LONGEST_JOB = 0.06, 1.0, 30.0
_FIRST_CORES = 16  # get short jobs, until one shows what a point costs
_TICK_SECONDS = 0.25
_SECONDS_FOR_PACE = 2.0  # of results, before a time left is given

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FailedPoint:
    index: tuple[int, ...]
    point: str
    reason: str

    def __str__(self) -> str:
        return f"The point {self.point} failed: {self.reason}"


@dataclass(eq=False)
class _OpenPoint:
    number: int
    work: PointProgress
    is_split: bool  # then some of its batches may be stored or in flight beyond those merged
    in_flight: int = 0
    is_queued: bool = False
    steps_done: float = 0.0
    steps_left: float = 0.0


def sweep(
    study: Study,
    checkpoints: Checkpoints,
    start_pool: Callable[[], Pool],
    show: Callable[[Progress], None] = lambda progress: None,
    meshes: Meshes | None = None,
) -> list[FailedPoint]:
    """Compute what `checkpoints` lacks for `study`. The pool starts only if there is work.

    `meshes` are those of a caller that has prepared them.
    """

    def tell(activity: str) -> None:
        show(Progress(points=study.size, preparing=activity))

    def start() -> Pool:
        return stack.enter_context(closing(start_pool()))

    with ExitStack() as stack:
        meshes = meshes or stack.enter_context(prepared(study, checkpoints, tell))
        return _Driver(study, checkpoints, meshes, start).run(show)


class _Driver:
    """Its work for each job does not grow with the points or the cores."""

    def __init__(
        self, study: Study, checkpoints: Checkpoints, meshes: Meshes, start: Callable[[], Pool]
    ) -> None:
        self.study, self.checkpoints, self.start_pool = study, checkpoints, start
        self.meshes, self.usual_pace = meshes, usual_pace(*study.part(range(1)))
        self.has_earlier_work = bool(checkpoints)
        self.pool: Pool | None = None
        self.unopened = deque(meshes.order)
        self.open: dict[int, _OpenPoint] = {}
        self.ready: deque[_OpenPoint] = deque()  # those that may have a job to give
        self.in_flight: dict[Future[Outcome], _OpenPoint | range] = {}
        self.returned: SimpleQueue[Future[Outcome]] = SimpleQueue()
        self.failed: list[FailedPoint] = []
        self.progress = Progress(points=study.size)
        self.steps_done = self.open_steps_left = 0.0
        self.steps_computed = 0.0  # in this run, since `first_result`
        self.bundled_points, self.bundled_seconds = 0, 0.0
        self.first_result: float | None = None
        self.last_tick = time.monotonic(), 0.0  # and the steps done by then

    def run(self, show: Callable[[Progress], None]) -> list[FailedPoint]:
        next_tick = 0.0
        while self.progress.points_done < self.progress.points:
            if not self.hand_out():
                self.collect()
            if time.monotonic() >= next_tick:
                self.tick()
                show(self.progress)
                next_tick = time.monotonic() + _TICK_SECONDS
        self.progress.advance(0, 0, None, time.monotonic() - self.last_tick[0])
        self.progress.fraction, self.progress.seconds_left = 1.0, 0.0
        self.progress.in_flight, self.progress.waiting = 0, ""
        show(self.progress)
        return sorted(self.failed, key=lambda failure: failure.index)

    @property
    def cores(self) -> int:
        return max(self.pool.cores if self.pool else 1, 1)

    @property
    def steps_left(self) -> float:
        """Points that have not begun are taken to cost as much as those that have."""
        begun = self.progress.points_done + len(self.open)
        each = (self.steps_done + self.open_steps_left) / begun if begun else GUESSED_STEPS
        return max(self.open_steps_left, 0) + (self.progress.points - begun) * each

    def job_seconds(self) -> float:
        """Shorter towards the end, so that all cores finish together."""
        usual = min(_JOB_SECONDS_PER_CORE * self.cores, _LONGEST_JOB)
        return max(min(usual, self.steps_left / self.usual_pace / self.cores), _SHORTEST_JOB)

    @property
    def has_many_points(self) -> bool:
        return self.progress.points - self.progress.points_done > self.cores

    def hand_out(self) -> bool:
        """Take one step towards a full pool. False if it is full, or nothing is ready."""
        cores = self.cores if self.first_result else min(self.cores, _FIRST_CORES)
        if len(self.in_flight) >= _JOBS_PER_CORE * cores:
            return False
        # Another point is better than a second job of one, which may prove needless.
        if self.ready and not (self.ready[0].in_flight and self.unopened):
            self.continue_point(self.ready.popleft())
        elif self.unopened:
            self.begin_points()
        else:
            return False
        return True

    def submit(self, job: Job | Bundle, owner: _OpenPoint | range) -> None:
        self.pool = self.pool or self.start_pool()
        mesh = self.meshes.files.get(owner[0] if isinstance(owner, range) else owner.number)
        future = self.pool.submit(OnMesh(job, mesh, self.meshes.largest) if mesh else job)
        self.in_flight[future] = owner
        future.add_done_callback(self.returned.put)
        self.progress.most_in_flight = max(self.progress.most_in_flight, len(self.in_flight))

    def begin_points(self) -> None:
        """Send some as a bundle; or open the first here, if an earlier run began it."""
        settings, waiting = self.study.settings, self.unopened.popleft()
        seconds = (
            self.job_seconds() if self.has_many_points and self.first_result else _SHORTEST_JOB
        )
        fitting = seconds * self.bundled_points / self.bundled_seconds if self.bundled_points else 1
        share = (self.progress.points - self.progress.points_done) / (_JOBS_PER_CORE * self.cores)
        numbers = waiting[: math.ceil(min(fitting, share))]
        if self.has_earlier_work:
            (first,) = self.study.part(numbers[:1])
            if self.checkpoints.get(Run(first, settings).plan_key) is not None:
                self.put_back(waiting[1:])
                try:
                    work = PointProgress(first, settings, self.checkpoints.get)
                except Exception as error:
                    self.fail(numbers[0], Failure.of(error))
                else:
                    self.take_stock(_OpenPoint(numbers[0], work, is_split=True))
                return
            keys = (Run(point, settings).plan_key for point in self.study.part(numbers))
            begun = (i for i, key in enumerate(keys) if self.checkpoints.get(key) is not None)
            numbers = numbers[: next(begun, None)]
        self.put_back(waiting[len(numbers) :])
        self.submit(Bundle(self.study.part(numbers), settings, seconds), numbers)

    def put_back(self, *parts: range) -> None:
        self.unopened.extendleft(filter(None, reversed(parts)))

    def continue_point(self, state: _OpenPoint) -> None:
        state.is_queued, seconds = False, self.job_seconds()
        if state.number not in self.open:
            return
        state.is_split |= not self.has_many_points
        job: Job | Bundle | None = Bundle(state.work, self.study.settings, seconds)
        if state.is_split:
            job = state.work.next_job(seconds * self.usual_pace)
        if job:
            state.in_flight += 1
            self.submit(job, state)
            if state.is_split:
                self.queue(state)
        elif not state.in_flight:
            self.fail(state.number, Failure("it is not finished, yet asks for no more batches"))

    def queue(self, state: _OpenPoint) -> None:
        if not state.is_queued:
            state.is_queued = True
            (self.ready.append if state.in_flight else self.ready.appendleft)(state)

    def collect(self) -> None:
        try:
            future = self.returned.get(timeout=_TICK_SECONDS)
        except Empty:
            return
        owner, outcome, before = self.in_flight.pop(future), future.result(), self.steps_done
        if not isinstance(outcome, Failure):
            self.store(outcome)
        if isinstance(owner, range):
            self.end_bundle(owner, outcome)
        elif owner.number in self.open:
            owner.in_flight -= 1
            self.end_job(owner, outcome)
        if self.first_result is None:  # start-up and compilation say nothing about the pace
            self.first_result = time.monotonic()
        else:
            self.steps_computed += self.steps_done - before

    def store(self, outcome: Advance | dict[str, bytes]) -> None:
        if not isinstance(outcome, Advance):
            self.checkpoints.update(outcome)
        elif isinstance(self.checkpoints, Journal):
            self.checkpoints.append(outcome.records)
        else:
            self.checkpoints.update(entries_in(outcome.records))
        self.progress.batches += outcome.entries if isinstance(outcome, Advance) else len(outcome)

    def end_bundle(self, numbers: range, outcome: Advance | Failure) -> None:
        if isinstance(outcome, Failure):
            if len(numbers) == 1:
                self.fail(numbers[0], outcome)
            else:  # an error is the first point's, but any of them may have killed its workers
                middle = (len(numbers) + 1) // 2
                self.put_back(numbers[:1], numbers[1:middle], numbers[middle:])
            return
        rest = numbers[outcome.finished :]
        self.progress.points_done += outcome.finished
        self.steps_done += outcome.steps
        self.bundled_points += outcome.finished + bool(outcome.unfinished)
        self.bundled_seconds += outcome.seconds
        self.put_back(rest[bool(outcome.unfinished) :])
        if outcome.unfinished:
            outcome.unfinished.resume(self.checkpoints.get)
            self.take_stock(_OpenPoint(rest[0], outcome.unfinished, is_split=False))

    def end_job(self, state: _OpenPoint, outcome: Advance | dict[str, bytes] | Failure) -> None:
        if isinstance(outcome, Failure):
            self.fail(state.number, outcome)
        elif isinstance(outcome, Advance):
            self.close(state.number)
            self.steps_done -= state.steps_done
            self.end_bundle(range(state.number, state.number + 1), outcome)
        else:
            try:
                state.work.update()
            except Exception as error:
                self.fail(state.number, Failure.of(error))
            else:
                self.take_stock(state)

    def take_stock(self, state: _OpenPoint) -> None:
        self.close(state.number)
        self.steps_done += (done := state.work.steps_done) - state.steps_done
        if state.work.finished:
            self.progress.points_done += 1
            return
        state.steps_done, state.steps_left = done, state.work.steps_left
        self.open[state.number] = state
        self.open_steps_left += state.steps_left
        self.queue(state)

    def close(self, number: int) -> None:
        if state := self.open.pop(number, None):
            self.open_steps_left -= state.steps_left

    def fail(self, number: int, failure: Failure) -> None:
        self.close(number)
        (point,) = self.study.part(range(number, number + 1))
        self.failed.append(FailedPoint(self.study.index(number), point.describe(), failure.reason))
        self.progress.points_done += 1
        self.progress.points_failed += 1
        _log.info("%s\n%s", self.failed[-1], failure.traceback)

    def tick(self) -> None:
        progress, done, left = self.progress, self.steps_done, self.steps_left
        now, pace = time.monotonic(), None
        if self.first_result is not None and now - self.first_result > _SECONDS_FOR_PACE:
            pace = self.steps_computed / (now - self.first_result)
        (before, done_before), self.last_tick = self.last_tick, (now, done)
        progress.advance(done - done_before, left, pace, now - before)
        progress.in_flight = len(self.in_flight)
        if self.pool:
            progress.waiting = self.pool.tend(left / self.usual_pace)
            progress.cores = self.pool.cores
            self.pool.report(progress)
