"""Published values, all taken second-hand: docs/validation.md says from where. SI units and eV."""

from typing import NamedTuple

import numpy as np

from ssmc.physics.constants import Array

TOWNSEND = 100.0  # V/m, at the gas density of the `reid-ramp` preset
HUXLEY = 1e-4  # T, likewise
_PER_DENSITY = 1e24 / 1e23  # N·D in 1e24 /m/s, as tabulated, to D


class ReidPoint(NamedTuple):
    townsend: float
    huxley: float  # across the electric field
    source: str
    values: dict[str, float]


def _reid(energy: float, velocity: float, along: float, across: float) -> dict[str, float]:
    return {
        "mean_energy": energy,
        "drift_velocity": velocity,
        "diffusion_longitudinal": along * _PER_DENSITY,
        "diffusion_transverse": across * _PER_DENSITY,
    }


REID_RAMP = (
    ReidPoint(1, 0, "Boyle 2016", _reid(0.1015, 1.272e4, 0.7591, 0.975)),
    ReidPoint(12, 0, "LoKI-MC benchmark tables", _reid(0.2690, 6.838e4, 0.569, 1.135)),
    ReidPoint(24, 0, "Boyle 2016", _reid(0.4080, 8.887e4, 0.4606, 1.1337)),
    ReidPoint(
        12,
        200,
        "Dias et al. 2023, read off a figure",
        {
            "mean_energy": 0.1816,
            "drift_velocity": 2.575e4,
            "hall_velocity": 4.21e4,
            "diffusion_longitudinal": 0.325 * _PER_DENSITY,
        },
    ),
)
REID_SPREAD = {  # relative, between published codes at 12 Td
    "mean_energy": 0.003,
    "drift_velocity": 0.006,
    "hall_velocity": 0.006,
    "diffusion_longitudinal": 0.024,
    "diffusion_transverse": 0.024,
}


def canali_velocity(field: Array, temperature: float) -> Array:
    """Canali et al. 1975: electrons in pure silicon, along ⟨111⟩, near room temperature."""
    saturation = 1.43e7 * temperature**-0.87
    ratio = field / (101 * temperature**1.55)
    beta = 2.57e-2 * temperature**0.66
    velocity: Array = saturation * ratio / (1 + ratio**beta) ** (1 / beta)
    return velocity


def masetti_mobility(doping: Array) -> Array:
    """Masetti et al. 1983: electrons in arsenic-doped silicon at 300 K."""
    n = doping / 1e6
    plateau = 52.2 + (1417 - 52.2) / (1 + (n / 9.68e16) ** 0.68)
    return 1e-4 * (plateau - 43.4 / (1 + (3.43e20 / n) ** 2))


def sotoodeh_mobility(doping: Array, temperature: Array) -> Array:
    """Sotoodeh et al. 2000: electrons in GaAs, above 100 K. Probably Hall mobilities."""
    t = temperature / 300
    mobility: Array = 500 + (9400 * t**-2.1 - 500) / (1 + (doping / (6e22 * t**3)) ** 0.394)
    return 1e-4 * mobility


def ruch_kino_velocity(field: Array) -> Array:
    """The Ruch-Kino form with the values of Bergmann et al. 2020: electrons in GaAs sensors."""
    velocity: Array = 0.76 * field / np.hypot(1, np.maximum(field - 3.1e5, 0) / 1.36e5)
    return velocity
