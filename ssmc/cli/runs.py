"""`ssmc status`."""

import time
from pathlib import Path

from ssmc.inputs.errors import InputError
from ssmc.output.folder import Folder
from ssmc.output.ownership import describe_owner, seems_running
from ssmc.output.status import Status
from ssmc.sweep.progress import Progress
from ssmc.workflow.display import describe, duration, listed, plural, say

__all__ = ["print_status"]


def _hours(seconds: float) -> str:
    hours = seconds / 3600
    return f"{hours:,.0f}" if hours >= 10 else f"{hours:.2g}" if hours >= 0.001 else "under 0.001"


def _print_workers(progress: Progress) -> None:
    workers = sum(count for count, _ in progress.hosts.values())
    waiting = f", {plural(progress.jobs_waiting, 'job')} waiting" if progress.jobs_waiting else ""
    say(f"Workers: {workers:,} on {plural(len(progress.hosts), 'host')}{waiting}")
    width = max(map(len, progress.hosts), default=0)
    for host, (count, cores) in sorted(progress.hosts.items()):
        say(f"         {host:{width}}  {plural(count, 'worker')}, {plural(cores, 'core')}")


def print_status(path: Path) -> None:
    """Reads only, so it is safe beside a run."""
    folder = Folder(path.expanduser())
    if not folder.private.is_dir():
        raise InputError("no run has used this folder", "Give a run's --out.", file=str(path))
    status = Status.read(folder)
    progress, running = status.progress, seems_running(folder)
    name = status.name or str(path)
    if running:
        say(f"{name}: running ({describe_owner(folder)})")
        say(f"Now:     {describe(status)}")
    elif status.step == "finished":
        say(f"{name}: finished" + (", with failed points" if status.failed else ""))
    elif status.error:
        say(f"{name}: stopped by an error. {status.error}")
    else:
        say(f"{name}: interrupted while {status.step}. The same command continues it.")
    if progress.points:
        good = progress.points_done - progress.points_failed
        failed = f", {progress.points_failed:,} failed" if progress.points_failed else ""
        share = f"{progress.fraction:.0%} of the work"
        say(f"Points:  {good:,} of {progress.points:,} done{failed} ({share})")
        say(f"Work:    {plural(progress.batches, 'batch')} computed by the latest run")
    if status.core_seconds:
        cost = f"{_hours(status.core_seconds)} core-hours spent by all runs in this folder"
        if status.step == "simulating" and progress.core_seconds_left:
            cost += f", about {_hours(progress.core_seconds_left)} more needed"
        say(f"Cost:    {cost}")
    if running and status.step == "simulating":
        _print_workers(progress)
    if status.updated:
        say(f"Updated: {duration(time.time() - status.updated)} ago")
    for sentence in [*listed(progress.faults), *status.failed]:
        say(sentence)
    if status.step == "finished":
        say(f"Report:  {folder.report}")
    elif folder.store.exists() and status.step in ("starting", "simulating", "assembling"):
        say(f"{folder.store} is from an earlier run.")
