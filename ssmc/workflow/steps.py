"""The steps from a study to its report. Each imports only what it needs, to start quickly."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Callable
from typing import TYPE_CHECKING

from ssmc.output.files import read_json, write_json
from ssmc.output.folder import FIGURE_PARTS, Folder, Stamps
from ssmc.output.ownership import current_run
from ssmc.output.status import FAILURES_SHOWN, Status
from ssmc.sweep.progress import Progress

if TYPE_CHECKING:
    from xarray import DataTree

    from ssmc.study import Study
    from ssmc.sweep.driver import FailedPoint
    from ssmc.sweep.pool import Pool

__all__ = ["assemble", "plot", "report", "simulate"]

_TABLE_ROWS = 30
_MOST_HELD_BYTES = 64e6


def _begin(folder: Folder, step: str) -> Status:
    status = Status.read(folder)
    status.run, status.step, status.error = current_run(folder), step, ""
    status.write(folder)
    return status


def simulate(
    folder: Folder, stamps: Stamps, study: Study, start_pool: Callable[[], Pool]
) -> list[FailedPoint]:
    """Compute the batches that the checkpoints lack."""
    from ssmc.sweep.driver import sweep
    from ssmc.sweep.journal import Journal

    status = Status(current_run(folder), study.name, "simulating", Progress(points=study.size))
    status.earlier_core_seconds = Status.read(folder).core_seconds
    status.write(folder)

    def show(progress: Progress) -> None:
        status.progress = progress
        status.write(folder)

    with Journal(folder.journal) as journal:
        failed = sweep(study, journal, start_pool, show)
        journal.drop_unused()
    status.failed = [str(failure) for failure in failed[:FAILURES_SHOWN]]
    status.write(folder)
    records = [{"index": f.index, "reason": f.reason, "sentence": str(f)} for f in failed]
    write_json(
        stamps.failures,
        {"points": study.size, "failed": records, "journal": folder.journal_signature()},
    )
    return failed


def assemble(folder: Folder, stamps: Stamps, study: Study) -> DataTree:
    """Turn the checkpoints into the store and the summary. Large results come back lazily."""
    from ssmc.report.answers import closing_lines
    from ssmc.results import store
    from ssmc.results.assemble import assemble
    from ssmc.sweep.journal import Journal
    from ssmc.sweep.meshes import prepared

    _begin(folder, "assembling")
    failed = {tuple(f["index"]): f["reason"] for f in read_json(stamps.failures)["failed"]}
    new_store, new_summary = folder.scratch / folder.store.name, folder.scratch / "summary.csv"
    shutil.rmtree(new_store, ignore_errors=True)
    with tempfile.TemporaryFile(dir=folder.scratch) as scratch:
        with Journal(folder.journal) as journal, prepared(study, journal):
            tree = assemble(study, journal.get, failed, scratch)
        if is_held := tree.nbytes <= _MOST_HELD_BYTES:
            tree.load()
        try:
            store.write_store(tree, new_store)
            store.write_summary(tree, new_summary)
        except BaseException:
            shutil.rmtree(new_store, ignore_errors=True)  # on a full disk, give the room back
            raise
        headers, rows = store.summary_rows(tree, _TABLE_ROWS)
    folder.publish_store(new_store)
    folder.publish_file(new_summary, folder.summary)
    warnings = json.loads(tree.attrs["warnings"])
    table = {"headers": headers, "rows": rows, "warnings": warnings}
    table |= {"answer": closing_lines(folder.store), "store": folder.store_checksum()}
    write_json(stamps.table, table)
    return tree if is_held else store.open_store(folder.store)


def plot(folder: Folder, stamps: Stamps, part: int) -> None:
    """Draw one share of the figures. They join `figures/` with the report."""
    from ssmc.report.figures import draw_figures

    _begin(folder, "drawing")
    drawn = folder.scratch / stamps.figures(part).name
    for old in (drawn, stamps.figures(part)):
        shutil.rmtree(old, ignore_errors=True)
    drawn.mkdir()
    draw_figures(folder.store, drawn, part, FIGURE_PARTS)
    drawn.rename(stamps.figures(part))


def report(folder: Folder, stamps: Stamps) -> None:
    """Write the report, from our own figures alone, and publish both."""
    from ssmc.report.page import write_report

    status = _begin(folder, "reporting")
    drawn = [file for part in range(FIGURE_PARTS) for file in stamps.figures(part).glob("[!.]*")]
    gathered, page = folder.scratch / "figures", folder.scratch / folder.report.name
    shutil.rmtree(gathered, ignore_errors=True)
    gathered.mkdir()
    for file in drawn:
        shutil.copyfile(file, gathered / file.name)
    write_report(folder.store, gathered, page)
    shutil.rmtree(gathered)
    folder.publish_figures(drawn)
    folder.publish_file(page, folder.report)
    folder.forget_missing()
    write_json(stamps.done, {"files": folder.products()})
    status.step = "finished"
    status.write(folder)
