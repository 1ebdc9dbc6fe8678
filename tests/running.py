"""Running ssmc as real processes, and looking at what they leave."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import yaml

from ssmc.output.folder import Folder
from ssmc.output.status import Status
from ssmc.sweep.journal import Journal

ROOT = Path(__file__).resolve().parents[1]
SSMC = [sys.executable, "-m", "ssmc"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
PATIENCE = 300  # seconds; only a hang reaches it


def study(points=1, **changes):
    """A cheap study: some hundredths of a second a point."""
    return {
        "material": "si",
        "field": [f"{n + 1} kV/cm" for n in range(points)],
        "trajectories": 256,
        "duration": "20 ps",
        "burn_in": "5 ps",
    } | changes


def write_study(path, points=1, **changes):
    path.write_text(yaml.safe_dump(study(points, **changes)), encoding="utf-8")
    return path


def call(*command, **options):
    command = [str(part) for part in command]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.02)
    return result


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Run:
    """A command in the background, in a process group of its own as under a shell."""

    def __init__(self, process, out, output):
        self.process, self.folder, self._output = process, Folder(out), output
        self._earlier = Status.read(self.folder).run
        self.seen = {psutil.Process(process.pid)}

    @property
    def output(self):
        return self._output.read_text()

    def progress(self):
        status = Status.read(self.folder)
        return (status if status.run != self._earlier else Status()).progress

    def wait_until(self, condition, what):
        def holds():
            assert self.process.poll() is None, f"it ended before {what}:\n{self.output}"
            return condition()

        return wait_until(holds, what)

    def wait_for_batches(self):
        """Until it has stored more work than it has now."""
        journal = self.folder.journal
        self.wait_until(journal.exists, "the checkpoints were opened")
        before = journal.stat().st_size
        self.wait_until(lambda: journal.stat().st_size > before, "batches were stored")

    def family(self, *words):
        """The command and its descendants whose arguments include all of `words`."""
        found = []
        for process in list(self.seen):
            with suppress(psutil.NoSuchProcess):
                self.seen.update(process.children(recursive=True))
        for process in self.seen:
            with suppress(psutil.NoSuchProcess):
                if alive(process) and set(words) <= set(process.cmdline()):
                    found.append(process)
        return found

    def driver(self):
        """The process that has the checkpoints open, if any has."""
        for process in self.family():
            with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
                if str(self.folder.journal) in (file.path for file in process.open_files()):
                    return process
        return None

    def wait(self):
        return self.process.wait(PATIENCE)


@contextmanager
def background(command, out, **options):
    output = out.parent / f"output-{time.monotonic_ns()}.txt"
    output.parent.mkdir(parents=True, exist_ok=True)
    with output.open("w") as file:
        process = subprocess.Popen(
            [str(part) for part in command],
            stdout=file,
            stderr=file,
            start_new_session=True,
            # A shell's background jobs inherit an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **options,
        )
    run = Run(process, out, output)
    try:
        yield run
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def stored_keys(out):
    """The key of every whole entry in a folder's checkpoints, repeats included."""
    with Journal(Folder(out).journal) as journal:
        return [key for key, _ in journal._scan()]


def assert_same_bits(tree, expected):
    """In every variable of every group, timings aside."""
    assert set(tree.groups) == set(expected.groups)
    assert np.isfinite(expected["mobility"]).all()
    for group in expected.groups:
        ours, theirs = tree[group].to_dataset(), expected[group].to_dataset()
        assert set(ours.variables) == set(theirs.variables)
        for name, variable in theirs.variables.items():
            if "cpu" in name or "cost" in name:
                continue
            np.testing.assert_array_equal(ours[name].values, variable.values, f"{group}/{name}")
