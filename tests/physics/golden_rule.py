"""Fermi's golden rule, straight from each matrix element. Shares no code with ssmc.

Rates are densities over the turn w = (1 − cos θ)/2, on a Kane sphere.
"""

import numpy as np
from scipy.constants import e, epsilon_0, hbar, k, m_e, pi
from scipy.integrate import cumulative_trapezoid

MASS, ALPHA, TEMPERATURE, DOPING = 0.3, 0.6, 200.0, 3e23
DENSITY, SOUND, STATIC, OPTICAL, GAS = 4000.0, 7000.0, 12.0, 10.0, 2e26
CONSTANTS = {
    "density": f"{DENSITY} kg/m^3",
    "sound_speed": f"{SOUND} m/s",
    "permittivity": STATIC,
    "optical_permittivity": OPTICAL,
    "gas_density": f"{GAS} m^-3",
}
KT = k * TEMPERATURE
COULOMB = e**2 / (STATIC * epsilon_0)
DEBYE_SQUARED = DOPING * COULOMB / KT
# Dense at both ends, for the forward peaks and for the last of the cumulative.
TURNS = np.concatenate([[0], np.geomspace(1e-10, 0.05, 500), np.linspace(0.05, 1, 301)[1:]])


def wavenumber(energy):
    return np.sqrt(2 * MASS * m_e * e * energy * (1 + ALPHA * energy)) / hbar


def speed(energy):
    return (
        e
        * 2e-6
        * energy
        / (hbar * (wavenumber(energy * (1 + 1e-6)) - wavenumber(energy * (1 - 1e-6))))
    )


def transfer(energy, final, turn):
    before, after = wavenumber(energy), wavenumber(final)
    return np.sqrt((before - after) ** 2 + 4 * before * after * turn)


def bose(joules):
    return 1 / np.expm1(joules / KT)


def fixed_change(change, matrix_element):
    """(2π/ħ) ∫ d³k′/(2π)³ V|M|² δ, per unit of w."""

    def law(energy, turn):
        final = np.maximum(energy + change, 1e-12) + 0 * turn
        states = wavenumber(final) ** 2 / (2 * pi**2 * hbar * speed(final))
        coupling = matrix_element(transfer(energy, final, turn), energy, final, 1 - 2 * turn)
        return 2 * pi / hbar * coupling * states * (energy + change > 0), final

    return law


def acoustic(sign):
    def law(energy, turn):
        def phonon(final):
            return hbar * SOUND * transfer(energy, final, turn) / e

        final = energy + 0 * turn
        for _ in range(14):  # contracts by the ratio of the sound's speed to the carrier's
            final = energy + sign * phonon(final)
        step = 1e-4 * np.abs(final - energy) + 1e-16
        slope = 1 - sign * (phonon(final + step) - phonon(final - step)) / (2 * step)
        q = np.maximum(transfer(energy, final, turn), 1.0)
        coupling = (8 * e) ** 2 * hbar * q / (2 * DENSITY * SOUND)
        coupling *= bose(hbar * SOUND * q) + (sign < 0)
        states = wavenumber(final) ** 2 / (2 * pi**2 * hbar * speed(final) * slope)
        return 2 * pi / hbar * coupling * states, final

    return law


def polar(sign):
    def matrix_element(q, energy, final, cosine):
        def s_part(x):
            return np.sqrt((1 + ALPHA * x) / (1 + 2 * ALPHA * x))

        p_parts = np.sqrt((1 - s_part(energy) ** 2) * (1 - s_part(final) ** 2))
        overlap = (s_part(energy) * s_part(final) + p_parts * cosine) ** 2
        strength = e**2 * 0.03 * e / (2 * epsilon_0) * (1 / OPTICAL - 1 / STATIC)
        return strength * (bose(0.03 * e) + (sign < 0)) * overlap / q**2

    return fixed_change(sign * 0.03, matrix_element)


def optical(sign, valleys=1):
    coupling = valleys * (5e10 * e) ** 2 * hbar / (2 * DENSITY * 0.04 * e / hbar)
    return fixed_change(sign * 0.04, lambda *_: coupling * (bose(0.04 * e) + (sign < 0)))


def first_order(sign):
    """With q² averaged over the final directions."""

    def matrix_element(q, energy, final, cosine):
        mean_square = (transfer(energy, final, 0) ** 2 + transfer(energy, final, 1) ** 2) / 2
        coupling = 3 * ((2e9 * e) ** 2 + (4 * e) ** 2 * mean_square)
        return coupling * hbar / (2 * DENSITY * 0.04 * e / hbar) * (bose(0.04 * e) + (sign < 0))

    return fixed_change(sign * 0.04, matrix_element)


brooks_herring = fixed_change(
    0, lambda q, *_: DOPING * (2 * COULOMB) ** 2 / (q**2 + DEBYE_SQUARED) ** 2
)


def calibrated(energy, turn):
    """DOPING lies midway, in logarithms, between the factors 2 and 8."""
    density, final = brooks_herring(energy, turn)
    return 4 * density, final


def ridley(energy, turn):
    """No other ion may lie within the impact parameter, over the ions' mean spacing."""
    density, final = brooks_herring(energy, turn)
    running = cumulative_trapezoid(density, turn, initial=0)
    closer = (running[..., -1:] - running) / speed(energy) * (2 * pi * DOPING) ** (-1 / 3)
    return density * np.exp(-closer), final


def conwell_weisskopf(energy, turn):
    """Rutherford's orbit: tan(θ/2) = Ze²/(4πκ b p v), for b up to the ions' radius."""
    head_on = COULOMB / (4 * pi * hbar * wavenumber(energy) * speed(energy))
    radius = (3 / (4 * pi * DOPING)) ** (1 / 3)
    smallest = 1 / (1 + (radius / head_on) ** 2)
    area_beyond = pi * head_on**2 * (1 / np.maximum(turn, smallest) - 1)
    return -DOPING * speed(energy) * np.gradient(area_beyond, turn, axis=-1), energy + 0 * turn


def gas(area, change=0.0, mass_ratio=0.0):
    def law(energy, turn):
        final = (energy + change) * (1 - 4 * mass_ratio * turn)
        return GAS * area(energy) * speed(energy) * (energy + change > 0) + 0 * turn, final

    return law


def stated(rate):
    return lambda energy, turn: (rate(energy) + 0 * turn, energy + 0 * turn)


OPTICAL_PHONON = {"phonon_energy": "40 meV", "coupling": "5e8 eV/cm"}
# name: the mechanism as a user writes it, and the law of each of its channels
CASES = {
    "acoustic-elastic": (
        {"deformation_potential": "8 eV"},
        [fixed_change(0, lambda *_: (8 * e) ** 2 * KT / (DENSITY * SOUND**2))],
    ),
    "acoustic-inelastic": ({"deformation_potential": "8 eV"}, [acoustic(1), acoustic(-1)]),
    "piezoelectric": (
        {"coupling": 0.05},
        [
            fixed_change(
                0, lambda q, *_: COULOMB * 0.05**2 * KT * q**2 / (q**2 + DEBYE_SQUARED) ** 2
            )
        ],
    ),
    "polar-optical": ({"phonon_energy": "30 meV"}, [polar(1), polar(-1)]),
    "optical": (OPTICAL_PHONON, [optical(1), optical(-1)]),
    "intervalley": (OPTICAL_PHONON, [optical(1, valleys=3), optical(-1, valleys=3)]),
    "intervalley first-order": (
        {"phonon_energy": "40 meV", "coupling": "2e7 eV/cm", "first_order": "4 eV"},
        [first_order(1), first_order(-1)],
    ),
    "brooks-herring": ({"charge": 2}, [brooks_herring]),
    "brooks-herring calibrated": (
        {"charge": 2, "calibration": {"doping": ["3e22 m^-3", "3e24 m^-3"], "factor": [2, 8]}},
        [calibrated],
    ),
    "ridley": ({"charge": 2}, [ridley]),
    "conwell-weisskopf": ({}, [conwell_weisskopf]),
    "alloy": (
        {"fraction": 0.3, "potential": "0.7 eV", "site_volume": "4.5e-29 m^3"},
        [fixed_change(0, lambda *_: 0.3 * 0.7 * (0.7 * e) ** 2 * 4.5e-29)],
    ),
    "cross-section": (
        {"area": "6e-20 m^2", "angular_law": {"kind": "recoil", "mass_ratio": 0.01}},
        [gas(lambda _: 6e-20, mass_ratio=0.01)],
    ),
    "cross-section ramp": (
        {"slope": "1e-17 m^2/eV", "energy_change": "-10 meV"},
        [gas(lambda energy: 1e-17 * (energy - 0.01), change=-0.01)],
    ),
    "constant": ({"rate": "3e12 /s"}, [stated(lambda energy: 3e12 + 0 * energy)]),
    "power-law": (
        {"rate": "3e12 /s", "exponent": -0.5, "reference_energy": "0.1 eV"},
        [stated(lambda energy: 3e12 * np.sqrt(0.1 / energy))],
    ),
    "resonance": (
        {"rate": "3e12 /s", "energy": "30 meV", "width": "0.1 eV"},
        [stated(lambda energy: 3e12 * np.exp(-50 * (energy - 0.03) ** 2))],
    ),
    "tabulated": (
        {"energies": [0, 2], "rates": [1e12, 5e12]},
        [stated(lambda energy: 1e12 + 2e12 * energy)],
    ),
    "callable": (
        {"rate": lambda x: 1e12 * (2 + np.sin(9 * x))},
        [stated(lambda x: 1e12 * (2 + np.sin(9 * x)))],
    ),
}


def material(name, **more):
    return {
        **CONSTANTS,
        "valleys": {"only": {"mass": MASS, "nonparabolicity": f"{ALPHA} /eV", "count": 4}},
        "mechanisms": {"tested": {"kind": name.split()[0], **CASES[name][0]}, **more},
    }
