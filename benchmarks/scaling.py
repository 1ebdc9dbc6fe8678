"""Whole-command costs, and how a sweep scales. Run on an idle machine:

python benchmarks/scaling.py commands      # `ssmc --help`, one point, and the first compilation
python benchmarks/scaling.py workers 1 2   # a two-minute sweep, for each number of workers
python benchmarks/scaling.py points 1000   # time, memory and files of a sweep of cheap points
python benchmarks/scaling.py large         # each step after the simulation, at 10⁴ and 10⁵ points

`large` simulates 36 points. Every point of the grid replays the checkpoints of the nearest of them,
with noise added to its estimates so that the store is as large as a real one. It needs Linux.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import large_sweep
import psutil

from ssmc.batches.warm_up import warm_up
from ssmc.output.folder import Folder
from ssmc.output.status import Status

SSMC = [sys.executable, "-m", "ssmc"]
STEPS = ("simulate", "assemble", "plot", "report")


@dataclass
class Measurement:
    """Of one `ssmc run`. Each step has samples of (time, resident bytes, CPU seconds)."""

    seconds: float = 0.0
    files: int = 0
    batches: int = 0
    most_in_flight: int = 0
    journal_bytes: int = 0
    samples: dict[str, list[tuple[float, int, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def span(self, step: str) -> float:
        return self.samples[step][-1][0] - self.samples[step][0][0]


def measure(study: dict[str, Any], cores: int | None = None, watch: bool = True) -> Measurement:
    result = Measurement()
    with tempfile.TemporaryDirectory() as scratch:
        path, folder = Path(scratch, "study.json"), Folder(Path(scratch, "out"))
        path.write_text(json.dumps(study))
        command = [*SSMC, "run", str(path), "--out", str(folder.path)]
        command += ["--cores", str(cores)] if cores else []
        with Path(scratch, "output").open("w+") as output:
            start = time.perf_counter()
            process = psutil.Popen(command, stdout=output, stderr=output)
            while watch and process.poll() is None:
                sample(process, result)
                time.sleep(0.05)
            if process.wait():
                sys.exit(Path(output.name).read_text())
            result.seconds = time.perf_counter() - start
        progress = Status.read(folder).progress
        result.batches, result.most_in_flight = progress.batches, progress.most_in_flight
        result.files = sum(1 for _ in folder.path.rglob("*"))
        result.journal_bytes = folder.journal.stat().st_size
    return result


def sample(command: psutil.Process, result: Measurement) -> None:
    """A step is known by the log that it has open."""
    with suppress(psutil.Error):
        for process in command.children(recursive=True):
            logs = {Path(file.path).name.removesuffix(".log") for file in process.open_files()}
            for step in {log.partition("-")[0] for log in logs}.intersection(STEPS):
                cpu = process.cpu_times()
                entry = time.perf_counter(), process.memory_info().rss, cpu.user + cpu.system
                result.samples[step].append(entry)


def median_seconds(command: list[str], repeats: int, **environment: str) -> float:
    def once() -> float:
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def commands() -> None:
    print(f"ssmc --help: {median_seconds([*SSMC, '--help'], 9):.2f} s")
    study = {"material": "si", "field": "1 kV/cm", "precision": "1%"}
    seconds = statistics.median(measure(study, watch=False).seconds for _ in range(5))
    print(f"ssmc run, one point: {seconds:.1f} s")
    script = [sys.executable, "-c", f"import ssmc; ssmc.run({study})"]
    print(f"ssmc.run, one point, new interpreter: {median_seconds(script, 9):.1f} s")
    with tempfile.TemporaryDirectory() as empty:
        print(f"the same, compiling first: {median_seconds(script, 1, SSMC_CACHE=empty):.1f} s")


def workers(counts: list[int]) -> None:
    fields = {"from": "1 kV/cm", "to": "50 kV/cm", "points": 20, "scale": "log"}
    study = {"material": "si", "field": fields, "trajectories": 65536, "duration": "500 ps"}
    for count in counts:
        result = measure(study, count)
        simulating = result.span("simulate")
        print(f"workers: {count}, command: {result.seconds:.1f} s, simulating: {simulating:.1f} s")


def points(count: int) -> None:
    """Points as cheap as can be, so that what is measured is the machinery."""
    study = {
        "material": {
            "valleys": {"only": {"mass": 1}},
            "mechanisms": {"only": {"kind": "constant", "rate": "1 /ps"}},
        },
        "field": {"from": "1 V/cm", "to": "100 V/cm", "points": 100},
        "temperature": {"from": "200 K", "to": "400 K", "points": max(count // 100, 2)},
        "trajectories": 128,
        "duration": "5 ps",
        "burn_in": "2 ps",
    }
    result = measure(study)
    print(f"{count} points: {result.seconds:.0f} s, {result.files} files and folders")
    print(f"checkpoints: {result.journal_bytes / 1e6:.0f} MB")
    print(f"batches: {result.batches}, at most {result.most_in_flight} in flight")
    for step in STEPS:
        peak = max(memory for _, memory, _ in result.samples[step])
        print(f"{step}: {result.span(step):.0f} s, peak {peak / 1e6:.0f} MB")
    driver = result.samples["simulate"]
    quarters = [driver[n * (len(driver) - 16) // 4] for n in range(1, 5)]
    print("driver memory by quarter:", ", ".join(f"{q[1] / 1e6:.0f} MB" for q in quarters))
    per_batch = (quarters[-1][2] - quarters[0][2]) / (0.75 * result.batches)
    print(f"driver: {1e3 * per_batch:.1f} ms of CPU a batch, {1 / per_batch:.0f} batches a second")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["commands", "workers", "points", "large"])
    parser.add_argument("numbers", type=int, nargs="*")
    parser.add_argument("--material", default="gaas", help="for `large`")
    arguments = parser.parse_args()
    warm_up()
    if arguments.what == "commands":
        commands()
    elif arguments.what == "workers":
        workers(arguments.numbers or [1, 2])
    elif arguments.what == "large":
        large_sweep.measure(arguments.material, arguments.numbers or [10_000, 100_000])
    else:
        for count in arguments.numbers or [1000, 10000]:
            points(count)


if __name__ == "__main__":
    main()
