"""Running ssmc as real processes, and looking at what they leave."""

import os
import signal
import subprocess
import sys
import tempfile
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
        # It shows as a zombie once its first thread has ended. Its locks last until all have.
        ended = process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
        return process.is_running() and not ended
    return False


class Run:
    """A command in the background, in a process group of its own as under a shell.

    Its batches are held until the test lets them go, so it cannot end before a fault meets it.
    """

    def __init__(self, command, out, **options):
        out.parent.mkdir(parents=True, exist_ok=True)
        own = Path(tempfile.mkdtemp(prefix="background-", dir=out.parent))
        self.folder, self._output, self._hold = Folder(out), own / "output.txt", own / "hold"
        self._earlier = Status.read(self.folder).run
        self._hold.mkdir()
        path = os.pathsep.join(map(str, [ROOT / "tests" / "hold", ROOT]))
        with self._output.open("w") as file:
            self.process = subprocess.Popen(
                [str(part) for part in command],
                stdout=file,
                stderr=file,
                env=os.environ | {"HOLD": str(self._hold), "PYTHONPATH": path},
                start_new_session=True,
                # A shell's background jobs inherit an ignored Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                **options,
            )
        self.seen = {psutil.Process(self.process.pid)}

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

    def wait_for_batches_on(self, *hosts):
        """Until each of them is in the middle of one."""
        for host in hosts:
            self.wait_until((self._hold / host).exists, f"{host} began a batch")
            (self._hold / host).unlink()

    def store_a_batch(self):
        before = self.progress().batches
        (self._hold / "pass").touch()
        self.wait_until(lambda: self.progress().batches > before, "a batch was stored")

    def release(self):
        if self._hold.exists():
            self._hold.rename(self._hold.with_name("released"))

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
    run = Run(command, out, **options)
    try:
        yield run
    finally:
        if run.process.poll() is None:
            os.killpg(run.process.pid, signal.SIGKILL)
        run.process.wait()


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
