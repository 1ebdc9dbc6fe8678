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


def masetti_phosphorus_mobility(doping: Array) -> Array:
    """The same for phosphorus."""
    n = doping / 1e6
    plateau = 68.5 + (1414 - 68.5) / (1 + (n / 9.2e16) ** 0.711)
    return 1e-4 * (plateau - 56.1 / (1 + (3.41e20 / n) ** 1.98))


def scharf_klanner_velocity(field: Array, temperature: Array) -> Array:
    """Scharf and Klanner 2015: electrons in pure silicon, along ⟨100⟩."""
    t = temperature / 300
    velocity: Array = field / (1 / (0.153 * t**-2.42) + field / (1.03e5 * t**-0.226))
    return velocity


# μmax and μmin in cm²/Vs, Nref in 1/m³, λ, θ1 and θ2
_SOTOODEH = {
    "gaas": (9400, 500, 6e22, 0.394, 2.1, 3),
    "inp": (5200, 400, 3e23, 0.47, 2, 3.25),
    "ingaas": (14000, 300, 1.3e23, 0.48, 1.59, 3.68),
}


def sotoodeh_mobility(doping: Array, temperature: Array, crystal: str = "gaas") -> Array:
    """Sotoodeh et al. 2000: electrons, above 100 K. Probably Hall mobilities."""
    most, least, density, steepness, cooling, shift = _SOTOODEH[crystal]
    t = temperature / 300
    fall = 1 + (doping / (density * t**shift)) ** steepness
    mobility: Array = least + (most * t**-cooling - least) / fall
    return 1e-4 * mobility


def schwierz_mobility(doping: Array, temperature: Array) -> Array:
    """Schwierz 2005: electrons in wurtzite GaN. Probably Hall mobilities."""
    t = temperature / 300
    most, least = 1405 * t**-2.85, 80 * t**-0.2
    fall = 1 + (doping / (7.78e22 * t**1.3)) ** (0.71 * t**0.31)
    mobility: Array = least + (most - least) / fall
    return 1e-4 * mobility


def bruyneel_velocity(field: Array, direction: str) -> Array:
    """Bruyneel et al. 2006: electrons in pure germanium at 78 K."""
    mobility, beta, knee, loss = {
        "100": (3.8609, 0.805, 5.11e4, -0.0171),
        "111": (3.8536, 0.641, 5.38e4, 0.051),
    }[direction]
    velocity: Array = mobility * field / (1 + (field / knee) ** beta) ** (1 / beta) - loss * field
    return velocity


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


def _sotoodeh(crystal: str) -> Curve:
    return Curve(
        "Sotoodeh et al. 2000",
        "hall_mobility",
        lambda field, doping, temperature: sotoodeh_mobility(doping, temperature, crystal),
        doping=(0, 1e25),
        temperature=(100, 500),
    )


def _bruyneel(direction: str) -> Curve:
    return Curve(
        "Bruyneel et al. 2006",
        "drift_velocity",
        lambda field, doping, temperature: bruyneel_velocity(field, direction),
        field=(0, 3e5),
        doping=(0, 1e18),
        temperature=(76, 80),
        direction=direction,
    )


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
    "masetti-1983-phosphorus": Curve(
        "Masetti et al. 1983, P",
        "mobility",
        lambda field, doping, temperature: masetti_phosphorus_mobility(doping),
        doping=(1e19, 1e27),
    ),
    "scharf-klanner-2015": Curve(
        "Scharf and Klanner 2015",
        "drift_velocity",
        lambda field, doping, temperature: scharf_klanner_velocity(field, temperature),
        field=(0, 5e6),
        temperature=(233, 333),
        direction="100",
    ),
    **{f"sotoodeh-2000-{crystal}": _sotoodeh(crystal) for crystal in _SOTOODEH},
    "schwierz-2005": Curve(
        "Schwierz 2005",
        "hall_mobility",
        lambda field, doping, temperature: schwierz_mobility(doping, temperature),
        doping=(0, 1e25),
        temperature=(250, 500),
    ),
    "omar-reggiani-1987": Curve(
        "Omar and Reggiani 1987",
        "mobility",
        lambda field, doping, temperature: 5.66e3 * temperature**-1.68,
        doping=(0, 1e18),
        temperature=(77, 300),
    ),
    **{f"bruyneel-2006-{direction}": _bruyneel(direction) for direction in ("100", "111")},
    "bergmann-2020": Curve(
        "Bergmann et al. 2020",
        "drift_velocity",
        lambda field, doping, temperature: ruch_kino_velocity(field),
        field=(0, 2e6),
    ),
}
