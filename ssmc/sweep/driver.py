"""Feeds the jobs of a study's points to a pool, and their results back to the points.

The driver decides only when things happen. What is computed is each point's own decision, which
depends on its stored batches alone: that is why no order of events can change a result.
"""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from ssmc.batches.run import STEPS_PER_SECOND
from ssmc.physics.point import Point
from ssmc.study import Study
from ssmc.sweep.point_progress import PointProgress
from ssmc.sweep.pool import Failure, Outcome, Pool
from ssmc.sweep.progress import Progress

__all__ = ["Checkpoints", "FailedPoint", "sweep"]

_JOBS_PER_CORE = 2  # one that runs and one that waits, so that no core waits for the driver
_TICK_SECONDS = 0.25
_SECONDS_FOR_PACE = 2.0  # of results, before a time left is given

_log = logging.getLogger(__name__)


class Checkpoints(Protocol):
    """A `Journal`, or a dict."""

    def get(self, key: str, /) -> bytes | None: ...

    def update(self, entries: Mapping[str, bytes], /) -> None: ...


@dataclass(frozen=True)
class FailedPoint:
    index: tuple[int, ...]
    point: str
    reason: str

    def __str__(self) -> str:
        return f"The point {self.point} failed: {self.reason}"


@dataclass(eq=False)
class _OpenPoint:
    index: tuple[int, ...]
    point: Point
    work: PointProgress
    in_flight: int = 0
    waiting: bool = False  # it has no job to give until a result comes back


def sweep(
    study: Study,
    checkpoints: Checkpoints,
    start_pool: Callable[[], Pool],
    show: Callable[[Progress], None] = lambda progress: None,
) -> list[FailedPoint]:
    """Compute what `checkpoints` lacks for `study`. The pool starts only if there is work."""
    with ExitStack() as stack:
        driver = _Driver(study, checkpoints, lambda: stack.enter_context(closing(start_pool())))
        return driver.run(show)


class _Driver:
    """Holds no more open points than jobs in flight, however many points the study has."""

    def __init__(self, study: Study, checkpoints: Checkpoints, start: Callable[[], Pool]) -> None:
        self.settings = study.settings
        self.checkpoints = checkpoints
        self.start_pool = start
        self.pool: Pool | None = None
        self.unopened: Iterator[tuple[tuple[int, ...], Point]] = iter(study.points())
        self.open: dict[tuple[int, ...], _OpenPoint] = {}
        self.in_flight: dict[Future[Outcome], _OpenPoint] = {}
        self.returned: SimpleQueue[Future[Outcome]] = SimpleQueue()
        self.failed: list[FailedPoint] = []
        self.progress = Progress(points=study.size)
        self.steps_closed = 0.0  # of the finished points
        self.steps_computed = 0.0  # in this run, since `first_result`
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
        self.progress.fraction, self.progress.seconds_left = 1.0, 0.0
        self.progress.in_flight, self.progress.waiting = 0, ""
        show(self.progress)
        return sorted(self.failed, key=lambda failure: failure.index)

    def hand_out(self) -> bool:
        """Take one step towards a full pool. False if it is full, or nothing is ready."""
        if len(self.in_flight) >= _JOBS_PER_CORE * max(self.pool.cores if self.pool else 1, 1):
            return False
        ready = (state for state in self.open.values() if not state.waiting)
        state = min(ready, key=lambda state: state.in_flight, default=None)
        # Another point is better than a second job of this one, which may prove needless.
        if (state is None or state.in_flight) and (entry := next(self.unopened, None)):
            self.open_point(*entry)
        elif state is None:
            return False
        else:
            self.ask(state)
        return True

    def open_point(self, index: tuple[int, ...], point: Point) -> None:
        try:
            work = PointProgress(point, self.settings, self.checkpoints.get)
        except Exception as error:
            self.fail(index, point, Failure.of(error))
        else:
            self.open[index] = _OpenPoint(index, point, work)
            self.update(self.open[index])

    def ask(self, state: _OpenPoint) -> None:
        try:
            jobs: list[Any] = state.work.jobs(1)
            if not jobs and not state.in_flight:
                raise RuntimeError("it is not finished, yet asks for no more batches")
        except Exception as error:
            self.fail(state.index, state.point, Failure.of(error))
            return
        state.waiting = not jobs
        for job in jobs:
            self.pool = self.pool or self.start_pool()
            future = self.pool.submit(job)
            self.in_flight[future] = state
            state.in_flight += 1
            future.add_done_callback(self.returned.put)
        self.progress.most_in_flight = max(self.progress.most_in_flight, len(self.in_flight))

    def collect(self) -> None:
        try:
            future = self.returned.get(timeout=_TICK_SECONDS)
        except Empty:
            return
        state = self.in_flight.pop(future)
        state.in_flight -= 1
        state.waiting = False
        outcome = future.result()
        if not isinstance(outcome, Failure):
            self.checkpoints.update(outcome)
            self.progress.batches += 1
        if state.index not in self.open:
            return
        if isinstance(outcome, Failure):
            self.fail(state.index, state.point, outcome)
            return
        before = state.work.steps_done
        self.update(state)
        if self.first_result is None:  # start-up and compilation say nothing about the pace
            self.first_result = time.monotonic()
        else:
            self.steps_computed += state.work.steps_done - before

    def update(self, state: _OpenPoint) -> None:
        try:
            state.work.update()
        except Exception as error:
            self.fail(state.index, state.point, Failure.of(error))
            return
        if state.work.finished:
            del self.open[state.index]
            self.steps_closed += state.work.steps_done
            self.progress.points_done += 1

    def fail(self, index: tuple[int, ...], point: Point, failure: Failure) -> None:
        self.open.pop(index, None)
        self.failed.append(FailedPoint(index, point.describe(), failure.reason))
        self.progress.points_done += 1
        self.progress.points_failed += 1
        _log.info("%s\n%s", self.failed[-1], failure.traceback)

    def tick(self) -> None:
        """Estimate what is left, taking unopened points to cost as much as those seen."""
        progress = self.progress
        done = self.steps_closed + sum(state.work.steps_done for state in self.open.values())
        left = sum(state.work.steps_left for state in self.open.values())
        seen = progress.points_done + len(self.open)
        left += (progress.points - seen) * (done + left) / max(seen - progress.points_failed, 1)
        now, pace = time.monotonic(), None
        if self.first_result is not None and now - self.first_result > _SECONDS_FOR_PACE:
            pace = self.steps_computed / (now - self.first_result)
        (before, done_before), self.last_tick = self.last_tick, (now, done)
        progress.advance(done - done_before, left, pace, now - before)
        progress.in_flight = len(self.in_flight)
        if self.pool:
            progress.waiting = self.pool.tend(left / STEPS_PER_SECOND)
            progress.cores = self.pool.cores
