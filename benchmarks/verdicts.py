"""How often a verdict on Γ is false, over many seeds, where the bias is known.

python benchmarks/verdicts.py [--seeds N]

At zero field, with isotropic scattering, the mobility is a quadrature over τ = 1/min(R, Γ). Only
elastic scattering is cut off here, so the distribution stays Boltzmann's.
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ssmc.physics.constants import thermal_energy
from ssmc.physics.scattering import Scattering
from ssmc.study import load_study
from ssmc.sweep.jobs import execute
from ssmc.sweep.point_progress import PointProgress

ROOT = {"kind": "power-law", "rate": "3e13 /s", "exponent": 0.5}
PEAK = {"kind": "resonance", "energy": "40 meV", "width": "25 meV", "rate": "1e14 /s"}
STUDIES = {
    # Energies never change, so a trajectory is one sample of a skewed distribution.
    "elastic, R ∝ √ε": {
        "material": {"valleys": {"only": {"mass": 0.32}}, "mechanisms": {"root": ROOT}},
        "gamma_tolerance": 0.2,
        "budget": 3e6,
    },
    "si with a resonance": {
        "material": {"extends": "si", "mechanisms": {"peak": PEAK}},
        "gamma_tolerance": 0.1,
        "budget": 2e7,
    },
}
BIASES = (0.5, 0.9, 1.01, 1.1, 1.5)  # over the tolerance


def study_with_bias(name: str, bias: float) -> dict[str, Any]:
    """With the Γ that raises the mobility by `bias` times the tolerance."""
    study: dict[str, Any] = {"field": 0, "precision": "10%", **STUDIES[name]}
    scattering = Scattering(load_study(study).material, 300, 0)
    band, energy = scattering.bands[0], np.linspace(1e-6, 1, 200_000)
    weight = band.density_of_states(energy) * band.speed(energy) ** 2
    weight *= np.exp(-energy / thermal_energy(300))
    rate = scattering.rates(energy).sum(axis=0)

    def excess(gamma: float) -> float:
        ratio = (weight / np.minimum(rate, gamma)).sum() / (weight / rate).sum()
        return ratio - 1 - bias * study["gamma_tolerance"]

    return study | {"gamma": f"{brentq(excess, 1e11, 1e15):.6e} /s"}


def status(study: dict[str, Any], seed: int) -> str:
    loaded, entries = load_study(study | {"seed": seed}), {}
    work = PointProgress(next(loaded.points())[1], loaded.settings, entries.get)
    while not (work.gamma_runs and work.gamma_runs[0].finished):
        entries.update(execute(work.next_job(0)))
        work.update()
    return work.gamma_runs[0].status


def false_verdicts(counts: Counter[str], bias: float) -> int:
    return counts["safe"] if bias > 1 else counts["biased"] + counts["no steady state"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=100)
    seeds = range(1, parser.parse_args().seeds + 1)
    with ProcessPoolExecutor() as pool:
        for name in STUDIES:
            for bias in BIASES:
                counts = Counter(pool.map(partial(status, study_with_bias(name, bias)), seeds))
                wrong = false_verdicts(counts, bias)
                print(f"{name}, bias {bias} of the tolerance: {wrong} false; {dict(counts)}")


if __name__ == "__main__":
    main()
