"""Time ssmc beside the C baseline, on one core and in one run, and print the ratios.

    python benchmarks/speed.py [--repeats N] [--avx2] [--fields V/cm ...] [--full-band]

Needs a C compiler. ssmc's time is the `cpu_seconds` of a whole run through `ssmc.run`: tables,
pilot, burn-in and all default tallies. Only the time after the burn-in counts as simulated.
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import tempfile
from pathlib import Path

from rich.console import Console
from rich.table import Table

Figures = dict[str, float]

FIELDS = {10: 6000, 100: 6000, 1_000: 6000, 10_000: 2000, 100_000: 400}  # V/cm: baseline's ns
FULL_BAND = [{"material": "si-full-band", "carriers": c} for c in ("electrons", "holes")]
OTHERS = {
    "si-simple, 1e15 cm⁻³, 100 V/cm": {"material": "si-simple", "doping": "1e15 cm^-3"},
    "si, 1e17 cm⁻³, 100 V/cm": {"material": "si", "doping": "1e17 cm^-3"},
    "gaas, 100 V/cm": {"material": "gaas"},
    "gaas, 4 kV/cm": {"material": "gaas", "field": "4 kV/cm"},
    "si, 1 T, 100 V/cm": {"material": "si", "magnetic_field": ["0 T", "0 T", "1 T"]},
}


def baseline(program: Path, field: int, seed: int) -> Figures:
    command = [program, field, "111", 300, FIELDS[field], "local", seed]
    result = json.loads(subprocess.check_output([str(part) for part in command]))
    return {
        "speed": FIELDS[field] * 1e-9 / result["cpu_seconds"],
        "events": result["real_events_per_second"],
        "self": result["self_fraction"],
        "cost": result["drift_velocity_stderr"] ** 2 * result["cpu_seconds"],
    }


def ours(seed: int, trajectories: int = 16384, **study: object) -> Figures:
    import ssmc  # after the choice of instructions

    if "carriers" in study:  # whose steps are slower
        trajectories //= 4

    common = {"field": "100 V/cm", "field_direction": [1, 1, 1], "seed": seed}
    results = ssmc.run({**common, "trajectories": trajectories, **study}, cores=1)
    run = {name: array.item() for name, array in results.data_vars.items() if array.size == 1}
    return {
        "speed": run["trajectories"] * run["duration"] / run["cpu_seconds"],
        "events": run["real_events"] / run["cpu_seconds"],
        "self": run["self_scattering_fraction"],
        "cost": run["drift_velocity_stderr"] ** 2 * run["cpu_seconds"],
        "gain": (run["drift_velocity_plain_stderr"] / run["drift_velocity_stderr"]) ** 2,
    }


def median(runs: list[Figures], name: str) -> float:
    return statistics.median(run[name] for run in runs)


def against_baseline(program: Path, fields: list[int], repeats: int, **study: object) -> Table:
    case = ", ".join(map(str, study.values()))
    table = Table(
        "V/cm",
        "simulated time per second, ratio (range)",
        "real events/s",
        "baseline's",
        "self-scattering",
        "baseline's",
        "variance × CPU time, ratio",
        "variance, plain/ours",
        title=f"{case} ⟨111⟩, 300 K, against the baseline's `local` mode",
    )
    for field in fields:
        theirs, mine = [], []
        for seed in range(1, repeats + 1):  # in turns, so that both meet the same machine
            theirs.append(baseline(program, field, seed))
            mine.append(ours(seed, field=f"{field} V/cm", **study))
        ratios = [a["speed"] / b["speed"] for a, b in zip(mine, theirs, strict=True)]
        table.add_row(
            f"{field:,}",
            f"{statistics.median(ratios):.1f} ({min(ratios):.1f}–{max(ratios):.1f})",
            *(f"{median(runs, 'events'):.2e}" for runs in (mine, theirs)),
            *(f"{median(runs, 'self'):.1%}" for runs in (mine, theirs)),
            f"{median(theirs, 'cost') / median(mine, 'cost'):,.0f}",
            f"{median(mine, 'gain'):,.1f}",
        )
    return table


def other_materials(folder: Path, repeats: int) -> Table:
    from ssmc.physics.export import export_material
    from ssmc.study import load_material

    export_material(load_material("si"), 300, 0, folder)
    cases = {
        "si, 100 V/cm": {"material": "si"},
        "the same from a CSV table": {"material": str(folder / "material.yaml")},
        **OTHERS,
    }
    runs: dict[str, list[Figures]] = {name: [] for name in cases}
    for seed in range(1, repeats + 1):
        for name, study in cases.items():
            runs[name].append(ours(seed, 4096 if "simple" in name else 16384, **study))
    table = Table("case", "real events/s", "over si's", "self-scattering", "variance, plain/ours")
    for name, repeated in runs.items():
        table.add_row(
            name,
            f"{median(repeated, 'events'):.2e}",
            f"{median(repeated, 'events') / median(runs['si, 100 V/cm'], 'events'):.2f}",
            f"{median(repeated, 'self'):.1%}",
            f"{median(repeated, 'gain'):,.1f}",
        )
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--avx2", action="store_true", help="compile both for AVX2 alone")
    parser.add_argument(
        "--fields", type=int, nargs="+", choices=FIELDS, help="only these, and no other material"
    )
    parser.add_argument("--full-band", action="store_true", help="si-full-band in place of si")
    options = parser.parse_args()
    if options.avx2:
        os.environ |= {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
    target = "-mcpu=native" if platform.machine() in ("arm64", "aarch64") else "-march=native"
    console = Console(width=120)
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder) / "silicon", Path(__file__).with_name("silicon.c")
        flags = ["-O3", "-march=haswell" if options.avx2 else target, "-ffast-math"]
        subprocess.run(["cc", *flags, source, "-lm", "-o", program], check=True)
        studies = FULL_BAND if options.full_band else [{"material": "si"}]
        for study in studies:
            fields = options.fields or list(FIELDS)
            console.print(against_baseline(program, fields, options.repeats, **study))
        if not (options.fields or options.full_band):
            console.print(other_materials(Path(folder), options.repeats))


if __name__ == "__main__":
    main()
