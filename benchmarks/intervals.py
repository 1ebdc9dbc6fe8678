"""How often ssmc's 95% intervals hold the exact answer, with automatic burn-in and stopping.

python benchmarks/intervals.py [--seeds N]
"""

import argparse
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from typing import Any

import numpy as np

import ssmc
from ssmc.validation.exact import drude, maxwellian_mean_energy, thermal_voltage
from ssmc.validation.silicon import silicon_mobility

DIFFUSION = ("diffusion_longitudinal", "diffusion_transverse")
# A constant rate off cold targets, started cold. Its energy relaxes 50 times slower than momentum.
GAS = {
    "valleys": {"only": {"mass": 0.32}},
    "mechanisms": {
        "drag": {
            "kind": "constant",
            "rate": "1e13 /s",
            "angular_law": {"kind": "recoil", "mass_ratio": 0.01},
        }
    },
}


def cases() -> dict[str, tuple[dict[str, Any], dict[str, float]]]:
    """Each study, and its exact results. Some seeds need more batches than others."""
    mobility, gas = silicon_mobility(), drude(2e5, 0.32, 1e13, 0.01)
    # Here the drift estimator has no noise at all, so it is the plain one that can be tested.
    gas["drift_velocity_plain"] = gas.pop("drift_velocity")
    silicon = {  # heating changes these by less than 1e-5
        "drift_velocity": mobility * 1e3,
        "mean_energy": maxwellian_mean_energy(300, 0.5),
        **dict.fromkeys(DIFFUSION, mobility * thermal_voltage(300)),
    }
    weak = {"material": "si", "field": "10 V/cm"}
    return {
        "si, 10 V/cm": (weak | {"precision": "0.215%"}, silicon),
        "si, 10 V/cm, to 1%": (weak, silicon),  # with short trajectories
        "constant rate, 2 kV/cm": (
            {"material": GAS, "field": "2 kV/cm", "temperature": "4 K", "precision": "0.41%"},
            gas,
        ),
        "si-simple, zero field": (
            {"material": "si-simple", "field": 0, "precision": "0.1%"},
            dict.fromkeys(("mean_energy", "mean_energy_plain"), maxwellian_mean_energy(300, 0)),
        ),
    }


def scores(study: dict[str, Any], exact: dict[str, float], seed: int) -> list[float]:
    """Each result's distance from the truth, in its own standard errors."""
    results = ssmc.run({**study, "seed": seed}, cores=1)
    return [(results[q].item() - exact[q]) / results[f"{q}_stderr"].item() for q in exact]


def report(name: str, quantities: Iterable[str], found: np.ndarray) -> None:
    for quantity, column in zip(quantities, found.T, strict=True):
        covered = np.mean(np.abs(column) < 1.96)
        print(f"{name:24} {quantity:24} {covered:8.1%} {column.mean():+8.2f} {column.std():8.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=500)
    seeds = range(1, parser.parse_args().seeds + 1)
    print(f"{'case':24} {'quantity':24} {'covered':>8} {'mean z':>8} {'sd of z':>8}")
    with ProcessPoolExecutor() as pool:
        for name, (study, exact) in cases().items():
            report(
                name, exact, np.array(list(pool.map(scores, repeat(study), repeat(exact), seeds)))
            )


if __name__ == "__main__":
    main()
