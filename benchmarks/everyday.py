"""Time whole commands on an everyday job beside the C baseline, and print the ratios.

    python benchmarks/everyday.py [--repeats N] [--baseline SECONDS]

The job is silicon's velocity-field curve: 20 points, to 1% in mobility and mean energy.
Needs Linux, a C compiler and an idle machine. Each time is a median, with the kernel compiled.
"""

import argparse
import compileall
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import ssmc

ROOT = Path(__file__).resolve().parents[1]
PRECISION = 0.01
TRIAL_NS = 200  # the baseline's windows are then 100 ps, far longer than any correlation


def curve(points: int) -> dict[str, Any]:
    fields = {"from": "100 V/cm", "to": "100 kV/cm", "points": points, "scale": "log"}
    study = {"material": "si", "field": fields, "field_direction": [1, 1, 1]}
    return study | {"precision": f"{PRECISION:%}"}


def baseline_seconds(results: Any, folder: Path) -> float:
    """Each point runs just long enough. Neither finding that length nor starting is charged."""
    target = "-mcpu=native" if platform.machine() == "aarch64" else "-march=native"
    program, source = folder / "silicon", ROOT / "benchmarks" / "silicon.c"
    subprocess.run(["cc", "-O3", target, "-ffast-math", source, "-lm", "-o", program], check=True)

    def run(field: float, ns: float) -> Any:
        command = [program, str(field / 100), "111", "300", str(ns), "local"]
        return json.loads(subprocess.check_output(command))

    seconds = 0.0
    for index, field in enumerate(results["field"].values):
        trial = run(field, TRIAL_NS)
        error = max(
            trial[f"{name}_stderr"] / abs(results[name].values.flat[index])
            for name in ("drift_velocity", "mean_energy")
        )
        seconds += run(field, TRIAL_NS * (error / PRECISION) ** 2)["cpu_seconds"]
    return seconds


def wall_seconds(arguments: list[Any], cores: list[int], repeats: int) -> float:
    """Of a new interpreter in an empty folder, held to these cores."""
    os.sched_setaffinity(0, cores)
    times = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as empty:
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], cwd=empty, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--baseline", type=float, metavar="SECONDS", help="as measured before")
    options = parser.parse_args()
    two, repeats = sorted(os.sched_getaffinity(0))[:2], options.repeats
    compileall.compile_dir(Path(ssmc.__file__).parent, quiet=2)  # as an installer does
    results = ssmc.run(curve(20))
    if not results["converged"].all():
        sys.exit("ssmc missed the precision, so there is nothing to compare.")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "curve.yaml")
        path.write_text(json.dumps(curve(20)))
        baseline = options.baseline or baseline_seconds(results, Path(folder))
        print(f"C baseline, one core: {baseline:.1f} s" + " (given)" * bool(options.baseline))
        seconds = wall_seconds(["-m", "ssmc", "run", path], two, repeats)
        print(f"ssmc run, {len(two)} cores: {seconds:.2f} s, {baseline / seconds:.1f}× as fast")
    seconds = wall_seconds(["-m", "ssmc", "run", ROOT / "config/default.yaml"], two, 1)
    print(f"`make run`'s study, {len(two)} cores, once: {seconds:.1f} s")
    seconds = wall_seconds(["-c", f"import ssmc; ssmc.run({curve(20)})"], two[:1], repeats)
    print(f"ssmc.run, new interpreter, 1 core: {seconds:.2f} s, {baseline / seconds:.1f}× as fast")

    start = time.perf_counter()
    ssmc.run(curve(100), cores=1)
    print(f"A point of a 100-point sweep, 1 core: {10 * (time.perf_counter() - start):.0f} ms")


if __name__ == "__main__":
    main()
