"""An ionisation coefficient that is known exactly: that of Shockley's lucky carriers."""

from typing import Any

import numpy as np
from scipy.constants import e, k, m_e
from scipy.integrate import quad
from scipy.stats import exponnorm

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
