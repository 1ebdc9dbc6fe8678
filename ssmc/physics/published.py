"""Published fits to measurements, all second-hand: docs/validation.md says from where. SI units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssmc.physics.constants import Array

# The saturation velocity, the field of the knee and β, each as a factor and a power of T
_CANALI = {
    "electrons": ((1.43e7, -0.87), (101, 1.55), (2.57e-2, 0.66)),
    "holes": ((1.62e6, -0.52), (124, 1.68), (0.46, 0.17)),
}


def canali_velocity(field: Array, temperature: float, carriers: str = "electrons") -> Array:
    """Canali et al. 1975: pure silicon, along ⟨111⟩, near room temperature."""
    saturation, knee, beta = (factor * temperature**power for factor, power in _CANALI[carriers])
    ratio = field / knee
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


def masetti_boron_mobility(doping: Array) -> Array:
    """The same for holes and boron."""
    n = doping / 1e6
    plateau: Array = 44.9 * np.exp(-9.23e16 / n) + 470.5 / (1 + (n / 2.23e17) ** 0.719)
    return 1e-4 * (plateau - 29 / (1 + (6.1e20 / n) ** 2))


def scharf_klanner_velocity(field: Array, temperature: Array) -> Array:
    """Scharf and Klanner 2015: electrons in pure silicon, along ⟨100⟩."""
    t = temperature / 300
    velocity: Array = field / (1 / (0.153 * t**-2.42) + field / (1.03e5 * t**-0.226))
    return velocity


def scharf_klanner_hole_velocity(field: Array, temperature: Array) -> Array:
    """The same for holes."""
    t = temperature / 300
    excess = np.maximum(field - 2.64e5 * t**0.526, 0)
    slowing = 9.57e-6 * t**-0.101 * excess - 3.31e-13 * excess**2
    velocity: Array = field / (1 / (0.0464 * t**-2.2) + slowing)
    return velocity


def van_overstraeten_ionisation(field: Array, carriers: str) -> Array:
    """Van Overstraeten and de Man 1970: α in silicon at 300 K."""
    if carriers == "electrons":
        return np.asarray(7.03e7 * np.exp(-1.231e8 / field))
    weak, strong = 1.582e8 * np.exp(-2.036e8 / field), 6.71e7 * np.exp(-1.693e8 / field)
    return np.where(field < 4e7, weak, strong)


def massey_ionisation(field: Array, carriers: str) -> Array:
    """Massey et al. 2006: the same."""
    most, knee = {"electrons": (4.43e7, 1.116e8), "holes": (1.13e8, 2.037e8)}[carriers]
    return np.asarray(most * np.exp(-knee / field))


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
    quantity: str  # drift_velocity, mobility, hall_mobility or ionisation_coefficient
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


def _canali(carriers: str) -> Curve:
    return Curve(
        "Canali et al. 1975",
        "drift_velocity",
        lambda field, doping, temperature: canali_velocity(field, temperature, carriers),
        field=(0, 1e7),
        temperature=(245, 430),
        direction="111",
        carriers=carriers,
    )


def _scharf_klanner(velocity: Callable[[Array, Array], Array], carriers: str) -> Curve:
    return Curve(
        "Scharf and Klanner 2015",
        "drift_velocity",
        lambda field, doping, temperature: velocity(field, temperature),
        field=(0, 5e6),
        temperature=(233, 333),
        direction="100",
        carriers=carriers,
    )


def _ionisation(
    name: str, reference: str, alpha: Callable[[Array, str], Array]
) -> dict[str, Curve]:
    """Of electrons and of holes."""

    def curve(carriers: str) -> Curve:
        return Curve(
            reference,
            "ionisation_coefficient",
            lambda field, doping, temperature: alpha(field, carriers),
            field=(1.75e7, 6e7),
            carriers=carriers,
        )

    return {name: curve("electrons"), f"{name}-holes": curve("holes")}


CURVES = {
    "canali-1975": _canali("electrons"),
    "canali-1975-holes": _canali("holes"),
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
    "masetti-1983-boron": Curve(
        "Masetti et al. 1983, B",
        "mobility",
        lambda field, doping, temperature: masetti_boron_mobility(doping),
        doping=(1e19, 1e27),
        carriers="holes",
    ),
    "scharf-klanner-2015": _scharf_klanner(scharf_klanner_velocity, "electrons"),
    "scharf-klanner-2015-holes": _scharf_klanner(scharf_klanner_hole_velocity, "holes"),
    **_ionisation(
        "van-overstraeten-1970", "van Overstraeten and de Man 1970", van_overstraeten_ionisation
    ),
    **_ionisation("massey-2006", "Massey et al. 2006", massey_ionisation),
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
