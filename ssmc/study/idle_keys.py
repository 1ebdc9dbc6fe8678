"""Warnings for keys that a study sweeps or sets to no effect."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssmc.physics.full_band.edge_valley import in_valleys
from ssmc.physics.material import Material
from ssmc.physics.point import Vector
from ssmc.physics.scattering import Scattering
from ssmc.physics.valleys import are_equivalent, are_related, probed_rate
from ssmc.study.variation import Variation

__all__ = ["idle_conditions", "idle_densities", "idle_parameters"]

_CURE = "Check that a mechanism which reads it is on, and that impurities have a `doping`."


def _physics(
    material: Material, temperature: float, doping: float, density: float | None = None
) -> list[Any]:
    """All that the motion of a carrier depends on, but for its start."""
    scattering = Scattering(in_valleys(material), temperature, doping, density)
    lowest = min(band.offset for band in scattering.bands)
    valleys = sum(band.degeneracy for band in scattering.bands)
    found: list[Any] = [material.top_energy(), np.array(scattering.inverse_masses).tolist()]
    found.append(material.bands and material.bands.digest)
    found.append(scattering.is_degenerate and scattering.equilibrium.edge_level)
    for band, channels in zip(scattering.bands, scattering.channels, strict=True):
        found += [band.nonparabolicity, round(band.offset - lowest, 12), band.degeneracy / valleys]
        for c in channels.values():
            if (rate := probed_rate(scattering, c)).any():
                rounded = rate.astype(np.float32).tolist()
                found += [rounded, c.energy_change, c.to, c.stay, vars(c.law), c.energy_kept]
                found.append(c.thermalises and temperature)
    return found


def idle_parameters(
    variation: Variation, temperature: float, doping: float, density: float | None = None
) -> list[str]:
    """A sweep is idle if its first, middle and last values are alike at both ends of the others."""

    def alike(materials: Sequence[Material]) -> bool:
        kinds = (
            (m.effective_density_of_states(temperature), m.statistics)
            for m in map(in_valleys, materials)
        )
        if (doping or density) and len(set(kinds)) > 1:
            return False
        first, *others = (_physics(m, temperature, doping, density) for m in materials)
        return all(other == first for other in others)

    warnings = []
    shape = [len(axis.values) for axis in variation.axes]
    grid = np.arange(len(variation.materials)).reshape(shape)
    for position, (axis, length) in enumerate(zip(variation.axes, shape, strict=True)):
        rows = np.moveaxis(grid, position, -1).reshape(-1, length)[[0, -1]]
        picks = range(length) if isinstance(axis.values[0], str) else {0, length // 2, length - 1}
        if length > 1 and all(alike([variation.materials[row[i]] for i in picks]) for row in rows):
            warnings.append(
                f"The sweep of `{axis.long_name}` has no effect: no rate or band depends on it "
                f"in this study. {_CURE}"
            )
    for path, without in variation.without_setting.items():
        if alike([variation.materials[0], without]):
            warnings.append(
                f"Setting `{path}` has no effect: no rate or band depends on it in this study. "
                + _CURE
            )
    return warnings


def idle_densities(
    materials: Sequence[Material],
    temperature: float,
    doping: float,
    densities: Sequence[float | None],
    transient: bool,
) -> list[str]:
    """Under Boltzmann statistics, the carrier density sets the screening and the start only."""
    if densities[-1] is None or transient:
        return []
    other = densities[0] if len(densities) > 1 else densities[-1] + 1e22
    for material in map(in_valleys, materials):
        if material.is_fermi_dirac or Scattering(material, temperature, doping).is_elastic:
            return []
        one, another = (_physics(material, temperature, doping, n) for n in (other, densities[-1]))
        if one != another:
            return []
    return [
        "`carrier_density` has no effect: under Boltzmann statistics it sets the screening, on "
        "which no rate depends in this study. Give `statistics: fermi-dirac`, or a `doping`."
    ]


def _are_equivalent(
    material: Material,
    temperature: float,
    doping: float,
    directions: Sequence[Vector],
    *,
    linear: bool,
) -> bool:
    if not material.bands:
        return are_equivalent(Scattering(material, temperature, doping), directions, linear=linear)
    dispersion = material.bands.edge(material.carriers).dispersion
    to_cartesian = dispersion.reciprocal.T
    turns = to_cartesian @ dispersion.rotations @ np.linalg.inv(to_cartesian)
    return are_related(turns, directions, linear=linear)


def idle_conditions(
    materials: Sequence[Material],
    fields: Sequence[float],
    dopings: Sequence[float],
    temperatures: Sequence[float],
    directions: Sequence[Vector],
    *,
    magnetic: bool,
    transient: bool,
) -> list[str]:
    warnings = []
    doping, coldest, hottest = max(dopings), min(temperatures), max(temperatures)
    if doping and not all(material.has_impurities for material in materials):
        sets = "Fermi level" if materials[0].is_fermi_dirac else "initial state"
        warnings.append(
            "The material has no impurity mechanism, so doping scatters nothing: it sets the "
            f"{sets} and screening only."
        )
    # A transient shows the start, and carriers that scatter elastically never forget it.
    if (
        coldest < hottest
        and not transient
        and all(
            _physics(m, coldest, doping) == _physics(m, hottest, doping)
            and not Scattering(in_valleys(m), hottest, doping).is_elastic
            for m in materials
        )
    ):
        warnings.append(
            "The sweep of `temperature` has no effect: no rate of this material depends on it, so "
            "it sets the initial state only. Give one temperature, or add phonon mechanisms."
        )
    if (
        len(directions) > 1
        and not magnetic
        and all(
            _are_equivalent(m, hottest, doping, directions, linear=not any(fields))
            for m in materials
        )
    ):
        warnings.append(
            "The sweep of `field_direction` has no effect: at these fields the material's symmetry "
            "makes the directions equivalent, so results differ by noise only. Give one direction."
        )
    return warnings
