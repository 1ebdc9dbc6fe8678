"""What the driver and its scheduler spend for each second of a worker's.

python benchmarks/driver.py [--threads N] SECONDS:POINTS ...

Dask, TLS, the driver and the journal are real, on loopback. The workers sleep instead of
simulating, and then return the bytes of a real point. Dask loads this file into them.
"""

import argparse
import os
import pickle
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from ssmc.batches.entries import pack, unpack
from ssmc.batches.run import STEPS_PER_SECOND, Run
from ssmc.batches.tasks import Job, Task
from ssmc.cluster.launchers import ProcessLauncher
from ssmc.cluster.start import start_cluster
from ssmc.study import load_study
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep import jobs
from ssmc.sweep.driver import sweep
from ssmc.sweep.journal import Journal

POINT = {"material": "si", "field": "1 kV/cm"}
PROCESSES = 4
LONG = 10.0  # seconds: from here on, a point's batches are really merged


def dask_setup(worker: Any) -> None:
    seconds, whole, plan, sums = pickle.loads(Path(os.environ["SLEEPING_POINT"]).read_bytes())

    def sleep_through_points(bundle: jobs.Bundle) -> jobs.Advance:
        count = min(len(bundle.points.materials), int(bundle.seconds / seconds) + 1)
        time.sleep(total := count * seconds)
        steps = total * STEPS_PER_SECOND
        return jobs.Advance(whole.records * count, whole.entries * count, count, steps, total)

    def batch(task: Task) -> bytes:
        count = len(task.trajectories)
        moments = {name: replace(one, count=count) for name, one in sums.moments.items()}
        moments["trend"] = replace(moments["trend"], mean=0 * moments["trend"].mean)  # or it drifts
        return pack(replace(sums, moments=moments, steps=round(count * plan.trajectory_steps)))

    def sleep_through_batches(engine: Any, job: Job, patience: float = 0) -> dict[str, bytes]:
        time.sleep(job.steps / STEPS_PER_SECOND)
        if not job.plan:
            return {job.run.plan_key: pack(plan)}
        return {task.key(job.run, job.plan): batch(task) for task in job.tasks}

    jobs.warm_up, jobs.entries_of = lambda point: None, sleep_through_batches
    if seconds < LONG:
        jobs._run_bundle = sleep_through_points


def measure(seconds: float, points: int, threads: int, folder: Path) -> None:
    one = load_study(POINT)
    run = Run(next(one.points())[1], one.settings)
    whole = jobs.execute(jobs.Bundle(one.part(range(1)), one.settings, 60))
    (plan,) = map(unpack, jobs.execute(Job(run)).values())
    (sums,) = map(unpack, jobs.execute(Job(run, plan, (Task("batch", range(1024)),))).values())
    (folder / "point").write_bytes(pickle.dumps((seconds, whole, plan, sums)))
    os.environ["SLEEPING_POINT"] = str(folder / "point")
    rows = max(points // 1000, 1)
    study = load_study(
        POINT
        | {
            "field": {"from": "1 kV/cm", "to": "2 kV/cm", "points": points // rows},
            "temperature": [f"{300 + row / 10} K" for row in range(rows)],
            "trajectories": round(seconds * STEPS_PER_SECOND / plan.trajectory_steps),
        }
    )
    pool = start_cluster(ClusterSpec(workers=PROCESSES), PROCESSES, folder)
    while pool.cores < threads:
        pool.tend(1e9)
        time.sleep(0.2)
    began, spent = time.monotonic(), time.process_time()
    with Journal(folder / "journal") as journal:
        assert not sweep(study, journal, lambda: pool)
    wall, spent, work = time.monotonic() - began, time.process_time() - spent, seconds * study.size
    print(
        f"{study.size:,} points of {seconds:g} s on {threads} threads: "
        f"{1e3 * spent / work:.2f} ms for each second of work; {spent:.1f} s in {wall:.0f} s, "
        f"workers {work / threads / wall:.0%} busy, "
        f"journal {(folder / 'journal').stat().st_size / 1e6:,.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=["0.1:200000", "1:60000", "6000:10"])
    parser.add_argument("--threads", type=int, default=512)
    options = parser.parse_args()
    begin = ProcessLauncher.__init__

    def with_sleeping_threads(self: ProcessLauncher, address: str, more: list[str], log: Path):
        more = [*more, f"--nthreads={options.threads // PROCESSES}", f"--preload={__file__}"]
        begin(self, address, more, log)

    ProcessLauncher.__init__ = with_sleeping_threads
    for case in options.cases:
        seconds, points = case.split(":")
        with tempfile.TemporaryDirectory() as folder:
            measure(float(seconds), int(points), options.threads, Path(folder))


if __name__ == "__main__":
    main()
