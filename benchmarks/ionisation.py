"""What the ionisation coefficient costs to 5%, and how often its 95% intervals hold.

python benchmarks/ionisation.py [CASE ...] [--seeds N]
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np

import ssmc
from ssmc.batches.batch import run_batch
from ssmc.batches.pilot import make_plan
from ssmc.batches.run import Run
from ssmc.batches.splitting import run_split_batch
from ssmc.engines.choice import engine_for
from ssmc.statistics.estimates import estimates
from ssmc.statistics.ionisation import ALPHA, relative_error, split_coefficient
from ssmc.study import load_study
from ssmc.validation.ionisation import lucky_coefficient, lucky_material

TARGET, PLAIN_STEPS, REPLICAS = 0.05, 5e8, 64
PAIRS = {"kind": "impact-ionisation", "rate": "1e12 /s", "threshold": "1.2 eV"}
VALLEYS = {"extends": "si", "mechanisms": {"pairs": PAIRS}, "comparison": None}
# Each material, and fields in kV/cm from common ionisation to rare.
CASES: dict[str, tuple[Any, list[float]]] = {
    "valleys": (VALLEYS, [175, 100, 55, 40]),
    "full-band": ("si-full-band", [120, 65, 36]),
    "exact": (lucky_material(), [25, 14, 10]),
}


def to_target(material: Any, field: float, seed: int = 1) -> Any:
    study = {"material": material, "field": f"{field} kV/cm", "seed": seed}
    return ssmc.run(study | {"precision": {ALPHA: TARGET}}, cores=1)


def costs(material: Any, field: float) -> Iterator[float]:
    """Seconds to the target, from the variance: plain, NaN if α is not resolved; and split."""
    study = load_study({"material": material, "field": f"{field} kV/cm"})
    run = Run(next(study.points())[1], study.settings)
    plan = make_plan(engine := engine_for(run.point), run)
    sampler = engine.sampler("local", None, plan.resolution)
    plain = run_batch(sampler, run, plan, range(int(PLAIN_STEPS / plan.trajectory_steps)))
    found = estimates(run.point, plan, plain)
    yield plain.cpu_seconds * (found[ALPHA].stderr / found[ALPHA].value / TARGET) ** 2
    split = run_split_batch(sampler, run, plan, range(REPLICAS))
    error = relative_error(split_coefficient(split, found["drift_velocity"]))
    yield split.cpu_seconds * (error / TARGET) ** 2


def speed(name: str, material: Any, field: float) -> None:
    results, (plain, split) = to_target(material, field), costs(material, field)
    alpha, seconds, replicas = (results[x].item() for x in (ALPHA, "cpu_seconds", "replicas"))
    print(
        f"{name:10} {field:6g} {alpha / 100:9.2e} {seconds:7.2f} {replicas:8} "
        f"{plain:8.2g} {split:8.2g} {plain / split:6.2g}",
        flush=True,
    )


def coverage(name: str, material: Any, field: float, seeds: int) -> None:
    """Of the exact value, or else of the mean of all the seeds."""
    runs = (to_target(material, field, seed) for seed in range(1, seeds + 1))
    columns = (ALPHA, f"{ALPHA}_stderr", "replicas")
    value, error, replicas = np.array([[run[x].item() for x in columns] for run in runs]).T
    truth = lucky_coefficient(1e5 * field) if name == "exact" else value.mean()
    z = (value - truth) / error
    print(
        f"{name:10} {field:6g} {truth / 100:9.2e} {np.mean(replicas > 0):6.0%} "
        f"{np.mean(np.abs(z) < 1.96):8.0%} {z.mean():+7.2f} {z.std(ddof=1):7.2f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "cases", nargs="*", default=CASES, help=f"{', '.join(CASES)}; or NAME:kV/cm"
    )
    parser.add_argument("--seeds", type=int, help="measure the coverage instead, over so many")
    arguments = parser.parse_args()
    headings = "  split  covered  mean z sd of z"
    if not arguments.seeds:
        headings = " run (s) replicas plain (s) split (s) gain"
    print(f"{'case':10} {'kV/cm':>6} {'α (1/cm)':>9}{headings}")
    for name, _, chosen in (case.partition(":") for case in arguments.cases):
        material, fields = CASES[name]
        for field in [float(chosen)] if chosen else fields:
            if arguments.seeds:
                coverage(name, material, field, arguments.seeds)
            else:
                speed(name, material, field)


if __name__ == "__main__":
    main()
