"""What follows the simulation in a very large sweep: see `scaling.py large`.

Only a coarse grid is simulated. Each point of the large one replays the checkpoints of the coarse
point nearest to it, and its estimates get noise, so that the store compresses as a real one does.
"""

import math
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import psutil

from ssmc.output.folder import FIGURE_PARTS, Folder
from ssmc.workflow import steps

COARSE = 6  # values on each axis
NOISE = 1e-3
CURVES = ("mobility", "distribution/energy_distribution")


def grid(material: str, side: int, **more: Any) -> Any:
    from ssmc.study import load_study

    fields = {"from": "100 V/cm", "to": "20 kV/cm", "points": side, "scale": "log"}
    dopings = {"from": "1e14 cm^-3", "to": "1e17 cm^-3", "points": side, "scale": "log"}
    study = {"material": material, "field": fields, "doping": dopings, "trajectories": 128}
    return load_study(study | more)


@contextmanager
def replaying(coarse: Any, noise: float = NOISE) -> Iterator[None]:
    """Every study gives, under each of its indices, the nearest point of `coarse`."""
    from ssmc.results import run_results

    real, with_errors = dict(coarse.points()), run_results.with_errors
    random = np.random.default_rng(1)

    def points(study: Any) -> Iterator[Any]:
        for index in np.ndindex(study.shape):
            sizes = zip(index, coarse.shape, study.shape, strict=True)
            yield index, real[tuple(i * few // many for i, few, many in sizes)]

    def noisy(pairs: dict[str, Any]) -> dict[str, Any]:
        arrays = {name: np.asarray(pair) for name, pair in pairs.items()}
        return with_errors({n: a * random.normal(1, noise, a.shape) for n, a in arrays.items()})

    with (
        patch.object(type(coarse), "points", points),
        patch.object(run_results, "with_errors", noisy),
    ):
        yield


def bytes_read() -> int:
    return int(psutil.Process().io_counters().read_chars)


def read_curves(folder: Folder) -> None:
    import ssmc

    ssmc.open(folder.path)[CURVES[-1]].isel(field=0, doping=0).load()  # imports count as reading
    start = bytes_read()
    ssmc.open(folder.path)
    print(f"  ssmc.open reads {(bytes_read() - start) / 1e3:,.0f} kB")
    for name in CURVES:
        whole = sum(file.stat().st_size for file in (folder.store / name).iterdir())
        for along, fixed in (("field", "doping"), ("doping", "field")):
            array, start = ssmc.open(folder.path)[name], bytes_read()
            array.isel({fixed: array.sizes[fixed] // 2}).load()
            read = (bytes_read() - start) / 1e3
            print(f"  {name} along {along}: {read:,.0f} kB more, of {whole / 1e3:,.0f} kB")


def run_step(step: str, path: str, material: str, side: str) -> None:
    """In a process of its own, as in a run."""
    folder, start = Folder(Path(path)), time.perf_counter()
    stamps = folder.stamps("benchmark")
    if step == "assemble":
        with replaying(grid(material, COARSE)):
            steps.assemble(folder, stamps, grid(material, int(side)))
    elif step == "report":
        steps.report(folder, stamps)
    elif step == "curves":
        read_curves(folder)
    else:
        steps.plot(folder, stamps, int(step.removeprefix("plot ")))
    usage, seconds = resource.getrusage(resource.RUSAGE_SELF), time.perf_counter() - start
    # Not `ru_maxrss`, which starts from that of the parent.
    peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024
    processor = usage.ru_utime + usage.ru_stime
    print(f"  {step}: {seconds:.1f} s, {processor:.1f} s of CPU, peak {peak / 1e6:.0f} MB")


def measure(material: str, counts: list[int], out: Path | None = None) -> None:
    from ssmc.output.ownership import claim
    from ssmc.sweep.pool import ThreadPool

    plots = [f"plot {part}" for part in range(FIGURE_PARTS)]
    with tempfile.TemporaryDirectory() as scratch, claim(folder := Folder(out or Path(scratch))):
        stamps = folder.stamps("benchmark")
        steps.simulate(folder, stamps, grid(material, COARSE), lambda: ThreadPool(2))
        for count in counts:
            side = math.ceil(math.sqrt(count))
            print(f"{material}, {side} fields × {side} dopings = {side**2:,} points", flush=True)
            for step in ("assemble", *plots, "report", "curves"):
                arguments = step, str(folder.path), material, str(side)
                subprocess.run([sys.executable, __file__, *arguments], check=True)
            sizes = [file.stat().st_size for file in folder.store.rglob("*") if file.is_file()]
            print(f"  store: {sum(sizes) / 1e6:,.0f} MB in {len(sizes)} files", flush=True)


if __name__ == "__main__":
    run_step(*sys.argv[1:])
