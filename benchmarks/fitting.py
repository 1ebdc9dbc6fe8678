"""How long a fit takes, and whether its errors hold over seeds. The data are synthetic.

python benchmarks/fitting.py time [--cores N]
python benchmarks/fitting.py seeds [--seeds N]
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import ssmc
from ssmc.inputs.errors import ValidityWarning

TRUTH = {
    "mechanisms.acoustic.deformation_potential": (8.0, "eV"),
    "mechanisms.g3.coupling": (13e10, "eV/m"),
    "valleys.X.nonparabolicity": (0.4, "/eV"),
    "valleys.X.mass_transverse": (0.2, ""),
}
SILICON = {"material": "si", "field_direction": [1, 1, 1]}
# The data's error, whether the table states it, and the fit's precision.
CASES = {
    "errors of 2%": (0.02, True, {}),
    "scatter of 2%, not stated": (0.02, False, {}),
    "Monte Carlo noise above the errors": (0.001, True, {"precision": "2%"}),
}


def true_table(paths: list[str], fields: Any, temperatures: list[str], precision: str) -> Any:
    changes = {path: "{} {}".format(*TRUTH[path]) for path in paths}
    study = {"set": changes, "field": fields, "temperature": temperatures, "precision": precision}
    return ssmc.run(SILICON | study)["drift_velocity"].to_dataframe().reset_index()


def fit_of(truth: Any, paths: list[str], error: float, stated: bool, seed: int) -> dict[str, Any]:
    noise = np.random.default_rng(seed).normal(1, error, len(truth))
    columns = {
        "field (V/m)": truth.field.tolist(),
        "temperature (K)": truth.temperature.tolist(),
        "drift velocity (m/s)": (truth.drift_velocity * noise).tolist(),
    }
    measured = {"columns": columns} | ({"error": error} if stated else {})
    return SILICON | {"measured": measured, "vary": paths, "seed": seed}


def time_fit(cores: int) -> None:
    fields = {"from": "0.2 kV/cm", "to": "50 kV/cm", "points": 10, "scale": "log"}
    truth = true_table(list(TRUTH), fields, ["150 K", "230 K", "300 K"], "0.3%")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fit.json")
        path.write_text(json.dumps(fit_of(truth, list(TRUTH), 0.02, True, 1)))
        command = ["ssmc", "fit", str(path), "--out", f"{folder}/out", "--cores", str(cores)]
        began = time.monotonic()
        subprocess.run([sys.executable, "-m", *command], check=True)
        seconds, usage = time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        "True values:", *(f"{value:g} {unit}".strip() for value, unit in TRUTH.values()), sep="  "
    )
    print(f"4 parameters, 30 points, {cores} cores: {seconds:.0f} s", end=", ")
    print(f"and {usage.ru_utime + usage.ru_stime:.0f} s of processor time")


def try_seeds(seeds: int, cores: int) -> None:
    paths = list(TRUTH)[:2]
    truth = true_table(paths, ["0.5 kV/cm", "2 kV/cm", "20 kV/cm"], ["200 K", "300 K"], "0.03%")
    print("| Case | Mean of miss/error | Its rms | Within 2 errors | Fits with a warning |")
    for name, (error, stated, keys) in CASES.items():
        scores, warned = [], 0
        for seed in range(seeds):
            found = ssmc.fit(fit_of(truth, paths, error, stated, seed) | keys, cores=cores)
            scores += [(found.values[path] - TRUTH[path][0]) / found.errors[path] for path in paths]
            warned += bool(found.warnings)
        z = np.array(scores)
        figures = f"{z.mean():+.2f} | {np.sqrt(np.mean(z**2)):.2f} | {np.mean(abs(z) < 2):.0%}"
        print(f"| {name} | {figures} | {warned} of {seeds} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["time", "seeds"])
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--cores", type=int, default=2)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ValidityWarning)
    if arguments.what == "time":
        time_fit(arguments.cores)
    else:
        try_seeds(arguments.seeds, arguments.cores)


if __name__ == "__main__":
    main()
