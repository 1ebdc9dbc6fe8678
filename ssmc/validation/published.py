"""Published values, all taken second-hand: docs/validation.md says from where. SI units and eV."""

from typing import NamedTuple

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
