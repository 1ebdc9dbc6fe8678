"""The output folder: where things are in it, and which of its files are ours to replace."""

import os
import re
import shutil
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ssmc.inputs.errors import InputError
from ssmc.output.files import discard, files_under, read_json, swap_in, sync, write_json

__all__ = ["FIGURE_PARTS", "Folder", "Stamps", "default_path"]

FIGURE_PARTS = 2
"""The figures are drawn in this many shares, which can run side by side."""

_LOGS = (
    *("snakemake", "simulate", "workers", "assemble", "report"),
    *(f"plot-{part}" for part in range(FIGURE_PARTS)),
)


def default_path(name: str) -> Path:
    """The folder for a study's name, which can neither leave `results/` nor be a wildcard."""
    return Path("results", re.sub(r"^\.\.?$|[{}]", "_", name))


@dataclass(frozen=True)
class Stamps:
    """What each step leaves for the next, for one version of the study and of the code.

    Snakemake deletes a rule's outputs before it runs, so it is shown these and never the store.
    """

    path: Path

    @property
    def failures(self) -> Path:
        return self.path / "failures.json"

    @property
    def table(self) -> Path:
        return self.path / "table.json"

    def figures(self, part: int | str) -> Path:
        return self.path / f"figures-{part}"

    @property
    def done(self) -> Path:
        return self.path / "done.json"


class Folder:
    """A file is ours if, and only if, the list in `.ssmc/` names it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.store = path / "results.zarr"
        self.summary = path / "summary.csv"
        self.report = path / "report.html"
        self.figures = path / "figures"
        self.journal = path / "checkpoints" / "batches.journal"
        self.private = path / ".ssmc"
        self.study = self.private / "study.json"
        self.plan = self.private / "plan.json"
        self.status = self.private / "status.json"
        self.scratch = self.private / "scratch"
        self._ours = self.private / "ours.json"
        self._previous_store = self.scratch / "previous.zarr"
        self._trash = self.private / "trash"

    def log(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    def stamps(self, fingerprint: str) -> Stamps:
        return Stamps(self.private / "steps" / fingerprint)

    def refuse_foreign(self, paths: Iterable[Path] | None = None) -> None:
        """Raise if writing `paths`, or else a run's usual output, would destroy another's file."""
        if paths is None:
            paths = [self.store, self.summary, self.report, *map(self.log, _LOGS)]
            for folder in (self.figures, self.journal.parent, self.log("").parent, self.private):
                paths += [] if folder.is_dir() else [folder]
        ours = self._read_ours()
        for file in (file for path in paths for file in files_under(path)):
            if self._name(file) not in ours:
                problem = "ssmc did not write this file, and will not replace it"
                raise InputError(problem, "Move it, or choose another folder.", file=str(file))

    def tidy(self, fingerprint: str | None) -> None:
        """Make ready for a run: clear what an interrupted one left, and all others' stamps."""
        if self._previous_store.exists() and not self.store.exists():
            self._previous_store.rename(self.store)
        shutil.rmtree(self._trash, ignore_errors=True)
        for stale in [self.scratch, *self.private.glob("steps/*")]:
            if stale.name != fingerprint:
                discard(stale, self._trash)
        for partial in self.private.glob("*.partial"):
            partial.unlink()
        self.scratch.mkdir()
        self.log("").parent.mkdir(exist_ok=True)
        self._add_ours(map(self.log, _LOGS))

    def drop_outdated(self, fingerprint: str) -> None:
        """Forget the steps done if points failed, or if what they rest on is gone or changed."""
        stamps = self.stamps(fingerprint)
        simulated = read_json(stamps.failures)
        if (done := read_json(stamps.done)) is not None:
            sound = all((self.path / name).exists() for name in done["files"])
        else:
            sound = bool(simulated) and simulated["journal"] == self.journal_signature()
        if sound and stamps.table.exists():
            sound = read_json(stamps.table, {}).get("store") == self.store_checksum()
        if stamps.path.exists() and not (sound and simulated and not simulated["failed"]):
            discard(stamps.path, self._trash)

    def journal_signature(self) -> list[int]:
        stat = self.journal.stat() if self.journal.exists() else None
        return [stat.st_size, stat.st_mtime_ns] if stat else []

    def store_checksum(self) -> int:
        checksum = 0
        for file in filter(Path.is_file, files_under(self.store)):
            checksum = zlib.crc32(os.fsencode(self._name(file)) + file.read_bytes(), checksum)
        return checksum

    def products(self) -> list[str]:
        """Our files that hold results."""
        return sorted(self._read_ours() - {self._name(self.log(name)) for name in _LOGS})

    def publish_file(self, new: Path, target: Path) -> None:
        self.refuse_foreign([target])
        self._add_ours([target])
        sync(new)
        new.replace(target)

    def publish_store(self, new: Path) -> None:
        """Replace the store by the complete one at `new`."""
        files = files_under(new)
        for file in files:
            sync(file)
        self.refuse_foreign([self.store])
        self._add_ours(self.store / file.relative_to(new) for file in files)
        swap_in(new, self.store, self._previous_store)
        sync(self.path)
        for old in (new, self._previous_store):
            discard(old, self._trash)

    def publish_figures(self, drawn: list[Path]) -> None:
        """Copy in the figures, and remove those of ours that the study no longer has."""
        targets = [self.figures / file.name for file in drawn]
        self.refuse_foreign(targets)
        self._add_ours(targets)
        self.figures.mkdir(exist_ok=True)
        for file, target in zip(drawn, targets, strict=True):
            target.unlink(missing_ok=True)
            shutil.copyfile(file, target)
        ours = self._read_ours()
        for file in self.figures.iterdir():
            if file not in targets and self._name(file) in ours:
                file.unlink()

    def forget_missing(self) -> None:
        """A name that we no longer use is free for the user's own file."""
        gone = {name for name in self.products() if not os.path.lexists(self.path / name)}
        write_json(self._ours, sorted(self._read_ours() - gone))

    def _name(self, file: Path) -> str:
        return file.relative_to(self.path).as_posix()

    def _read_ours(self) -> set[str]:
        return set(read_json(self._ours, []))

    def _add_ours(self, files: Iterable[Path]) -> None:
        """Names are listed before their files appear, so a crash never disowns one."""
        ours = self._read_ours()
        if new := set(map(self._name, files)) - ours:
            write_json(self._ours, sorted(ours | new))
