"""A run as the terminal shows it: progress while it lasts, and then its results."""

import re
import threading
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn
from rich.progress import Progress as Bar
from rich.table import Table

from ssmc.output.files import read_json
from ssmc.output.folder import Folder, Stamps
from ssmc.output.ownership import current_run
from ssmc.output.status import FAILURES_SHOWN, Status
from ssmc.sweep.errors import RunError

__all__ = [
    "conclude",
    "describe",
    "duration",
    "listed",
    "plural",
    "say",
    "showing_progress",
    "warn",
]

_LINE_SECONDS = 15.0  # between lines of progress in a log
_WARNINGS_SHOWN = 6
_ACTIVITIES = {
    "starting": "Starting the workflow",
    "assembling": "Writing the results",
    "drawing": "Drawing the figures",
    "reporting": "Writing the report",
    "finished": "Finished",
}


def _console(*, stderr: bool = False) -> Console:
    """Names from a study are text, never markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(text: str, *, stderr: bool = False) -> None:
    _console(stderr=stderr).print(_printable(text), soft_wrap=True)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + (
        "" if count == 1 else "es" if noun.endswith(("ch", "sh")) else "s"
    )


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def describe(status: Status) -> str:
    """What a live run is doing, in one line."""
    progress = status.progress
    if status.step != "simulating":
        return _ACTIVITIES.get(status.step, status.step)
    if progress.preparing:
        return progress.preparing
    if progress.waiting:
        return f"Waiting for {progress.waiting}"
    if progress.in_flight and not progress.batches:
        return "First batches (compiling, on a new machine)"
    parts = [f"{progress.points_done:,} of {plural(progress.points, 'point')}"]
    if progress.points_failed:
        parts.append(f"{progress.points_failed:,} failed")
    if progress.cores:
        parts.append(plural(progress.cores, "core"))
    if progress.seconds_left:
        parts.append(f"about {duration(progress.seconds_left)} left")
    return ", ".join(parts)


@contextmanager
def showing_progress(folder: Folder) -> Iterator[None]:
    """Follow the status file: with a bar on a terminal, and with a line now and then elsewhere."""
    console, over, run = _console(stderr=True), threading.Event(), current_run(folder)
    bar = Bar(
        BarColumn(20),
        TaskProgressColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        refresh_per_second=4,
        disable=not console.is_terminal,
    )
    task = bar.add_task(describe(Status()), total=1.0)

    def follow() -> None:
        last_phase, last_line = None, 0.0
        while not over.wait(0.25):
            status = Status.read(folder)
            if status.run != run or status.step == "finished":
                continue
            bar.update(task, completed=status.progress.fraction, description=describe(status))
            now = status.progress
            phase = status.step, now.preparing, bool(now.waiting), bool(now.batches)
            if bar.disable and (phase != last_phase or time.time() - last_line > _LINE_SECONDS):
                last_phase, last_line = phase, time.time()
                say(f"{status.progress.fraction:4.0%} {describe(status)}", stderr=True)

    thread = threading.Thread(target=follow, name="progress", daemon=True)
    thread.start()
    if not bar.disable:
        bar.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
        if not bar.disable:
            bar.stop()


def _table(columns: list[list[str]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in columns:
        table.add_column(_printable(column[0]).replace(" (", "\n("), justify="right")
    for row in list(zip(*columns, strict=True))[1:]:
        table.add_row(*map(_printable, row))
    return table


def _print_table(headers: list[str], rows: list[list[str]]) -> None:
    """On a narrow terminal the last estimates are left out, which reads better than wrapping."""
    console, columns = _console(), [list(column) for column in zip(headers, *rows, strict=True)]
    unlimited = console.options.update_width(10_000)
    estimates = [column for column in columns if any("±" in cell for cell in column)]
    if not console.is_terminal:
        console.width = unlimited.max_width
    while estimates[2:] and console.measure(_table(columns), options=unlimited)[1] > console.width:
        columns.remove(estimates.pop())
    console.print(_table(columns))


def warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        say(f"warning: {sentence}", stderr=True)


def listed(faults: list[str]) -> list[str]:
    """The first of the hosts' faults."""
    more = len(faults) - FAILURES_SHOWN
    rest = [f"logs/simulate.log has the faults of {plural(more, 'more host')}."]
    return faults[:FAILURES_SHOWN] + (rest if more > 0 else [])


def _shortened(warning: str) -> str:
    """With the first of the places that it lists; the report has the others."""
    concern, at, places = warning.partition(". At ")
    # A place's details are in brackets, and may have semicolons of their own.
    for end in re.finditer("; ", places):
        first = places[: end.start()]
        if first.count("(") == first.count(")"):
            return f"{concern}{at}{first}, and elsewhere."
    return warning


def conclude(folder: Folder, stamps: Stamps, warned: Collection[str] = ()) -> None:
    """Print the results, the answer in short, and where they are. Raises if points failed."""
    table, simulated = read_json(stamps.table), read_json(stamps.failures)
    points, warnings = plural(simulated["points"], "point"), table["warnings"]
    _print_table(table["headers"], table["rows"])
    if simulated["points"] > len(table["rows"]):
        say(f"All {points} are in {folder.summary}")
    fresh = [sentence for sentence in warnings if sentence not in warned]
    warn(map(_shortened, fresh[:_WARNINGS_SHOWN]))
    if len(fresh) > _WARNINGS_SHOWN:
        warn([f"the report has all {len(warnings)} warnings."])
    warn(listed(Status.read(folder).progress.faults))
    for line in table.get("answer", []):
        say(line)
    say(f"Results: {folder.store}")
    if stamps.done.exists():
        say(f"Report:  {folder.report}")
    if failed := simulated["failed"]:
        for failure in failed[:FAILURES_SHOWN]:
            say(failure["sentence"], stderr=True)
        raise RunError(
            f"{len(failed):,} of {points} failed; the results of the others are written. "
            f"See {folder.log('simulate')}. The same command tries the failed points again."
        )
