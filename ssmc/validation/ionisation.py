"""An ionisation coefficient that is known exactly: that of Shockley's lucky carriers."""

from typing import Any

import numpy as np
from scipy.constants import e, k, m_e
from scipy.integrate import quad
from scipy.stats import exponnorm

from ssmc.statistics.ionisation import ALPHA
from ssmc.validation.comparison import Comparison
from ssmc.validation.runs import compare, run_quietly

MASS, LIFETIME, THRESHOLD = 0.32, 1e-13, 1.0
RATE = 1e8  # so small that ionisation changes the distribution by less than 1e-4


def lucky_material() -> dict[str, Any]:
    """A parabolic band in the relaxation-time approximation."""
    bath = {"kind": "constant", "rate": f"{1 / LIFETIME} /s", "final_state": "thermal"}
    pairs = {"kind": "impact-ionisation", "rate": f"{RATE} /s", "threshold": f"{THRESHOLD} eV"}
    return {
        "valleys": {"only": {"mass": MASS}},
        "max_energy": "100 eV",
        "mechanisms": {"bath": bath, "pairs": pairs | {"exponent": 1}},
    }


def lucky_coefficient(field: float, temperature: float = 300.0) -> float:
    """In 1/m. Along the force, the velocity is a Maxwellian's plus an exponential one."""
    kt, drift = k * temperature / e, e * field * LIFETIME / (MASS * m_e)
    thermal = np.sqrt(k * temperature / (MASS * m_e))

    def rate(x: float) -> float:
        """Its mean over the energy across the force, at x thermal velocities along it."""
        excess = x**2 / 2 - THRESHOLD / kt
        mean = excess + 1 if excess > 0 else np.exp(excess)
        return float(RATE * kt * mean * exponnorm.pdf(x, drift / thermal))

    onset = np.sqrt(2 * THRESHOLD / kt)
    ends = [(-onset, 0), (0, onset), (onset, np.inf)]
    return float(sum(quad(rate, *pair, epsabs=0)[0] for pair in ends) / drift)


def lucky_carriers(cores: int) -> list[Comparison]:
    """At the first field plain sampling finds α, and at the second, splitting does."""
    comparisons = []
    for field in (2.5e6, 1.2e6):
        study = {"field": f"{field} V/m", "precision": {ALPHA: "1.2%"}}
        found = run_quietly(cores, material=lucky_material(), **study)
        case = f"Lucky carriers, {field / 1e5:g} kV/cm, {'split' if found.replicas else 'plain'}"
        comparisons += compare(
            "exact", case, found, {ALPHA: lucky_coefficient(field)}, "Quadrature"
        )
    return comparisons
