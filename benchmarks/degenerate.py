"""What Fermi-Dirac statistics cost, and whether their error bars hold.

python benchmarks/degenerate.py cost [PRECISION]: processor time over that of the Boltzmann run.
python benchmarks/degenerate.py errors [SEEDS]: the scatter over seeds, over the stated error.
"""

import sys
import time

import numpy as np

from ssmc.batches.warm_up import warm_up
from ssmc.study import load_study
from ssmc.sweep.jobs import advance
from ssmc.sweep.point_progress import PointProgress

CASES = [
    ("si", "1e16", "0"),
    ("si", "1e16", "10"),
    ("si", "1e18", "0"),
    ("si", "1e18", "10"),
    ("si", "1e20", "0"),
    ("si", "1e20", "1"),
    ("si", "1e20", "30"),
    ("gaas", "2e18", "0"),
    ("gaas", "2e18", "2"),
]
QUANTITIES = ("mobility", "mean_energy", "diffusion_transverse")


def solve(material: str, doping: str, field: str, **keys: object) -> tuple[float, np.ndarray]:
    """The processor time, tables and pilot included, and the estimates with their errors."""
    conditions = {"material": material, "doping": f"{doping} cm^-3", "field": f"{field} kV/cm"}
    study = load_study(conditions | {"statistics": "fermi-dirac"} | keys)
    began, work = time.process_time(), PointProgress(next(study.points())[1], study.settings)
    advance(work, lambda job: False)
    found = work.exact.milestones[-1].estimates
    return time.process_time() - began, np.array([found[name] for name in QUANTITIES])


def cost(precision: str = "0.1%") -> None:
    solve("si", "1e19", "3")  # loads what is imported late
    print(f"material  cm^-3  kV/cm  Boltzmann (s)  Fermi-Dirac (s)  ratio, at {precision}")
    for index, case in enumerate(CASES):
        # Its own temperature keeps a case from finding another's tables.
        keys = {"precision": precision, "temperature": f"{300 + index / 100} K"}
        plain, blocked = (
            solve(*case, **keys, statistics=s)[0] for s in ("boltzmann", "fermi-dirac")
        )
        row = "{:8}  {:5}  {:>5}".format(*case)
        print(f"{row}  {plain:13.3f}  {blocked:15.3f}  {blocked / plain:5.1f}", flush=True)


def errors(seeds: str = "100") -> None:
    print("material  cm^-3  kV/cm  scatter/error of", ", ".join(QUANTITIES))
    for case in (case for case in CASES[4:] if case[2] != "0"):
        found = np.array([solve(*case, seed=seed)[1] for seed in range(int(seeds))])
        ratios = found[..., 0].std(axis=0, ddof=1) / np.sqrt((found[..., 1] ** 2).mean(axis=0))
        print("{:8}  {:5}  {:>5}".format(*case), *(f"{x:6.2f}" for x in ratios), flush=True)


if __name__ == "__main__":
    warm_up()
    {"cost": cost, "errors": errors}[sys.argv[1]](*sys.argv[2:])
