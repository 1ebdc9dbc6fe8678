"""Published fits to measurements, all second-hand: docs/validation.md says from where. SI units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssmc.physics.constants import Array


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


class Curve(NamedTuple):
    """A fit that a material can name under `published`, and the ranges in which it is drawn."""

    reference: str
    quantity: str  # drift_velocity, mobility or hall_mobility
    formula: Callable[..., Array]  # of field, doping and temperature
    field: tuple[float, float] = (0, 1e4)
    doping: tuple[float, float] = (0, 1e21)
    temperature: tuple[float, float] = (295, 305)
    direction: str = ""  # if it matters
    carriers: str = "electrons"


CURVES = {
    "canali-1975": Curve(
        "Canali et al. 1975",
        "drift_velocity",
        lambda field, doping, temperature: canali_velocity(field, temperature),
        field=(0, 1e7),
        temperature=(245, 430),
        direction="111",
    ),
    "masetti-1983-arsenic": Curve(
        "Masetti et al. 1983, As",
        "mobility",
        lambda field, doping, temperature: masetti_mobility(doping),
        doping=(1e19, 1e27),
    ),
    "sotoodeh-2000-gaas": Curve(
        "Sotoodeh et al. 2000",
        "hall_mobility",
        lambda field, doping, temperature: sotoodeh_mobility(doping, temperature),
        doping=(0, 1e25),
        temperature=(100, 500),
    ),
    "bergmann-2020": Curve(
        "Bergmann et al. 2020",
        "drift_velocity",
        lambda field, doping, temperature: ruch_kino_velocity(field),
        field=(0, 2e6),
    ),
}
