"""A study's `statistics` and `carrier_density`, and what cannot go with them."""

from collections.abc import Mapping, Sequence

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import thermal_energy
from ssmc.physics.laws import AcousticPhonon, Recoil
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.impurity import BrooksHerring, Ridley
from ssmc.physics.scattering import NEGLIGIBLE_OCCUPANCY, Scattering
from ssmc.study.settings import Settings

__all__ = ["refuse_if_degenerate", "refuse_unsolvable"]

HIGHEST_LEVEL = 40  # in kT. In a field, a higher Fermi edge is sharper than the distribution's bins
HIGHEST_PHONON = 30  # in kT. The kernel's draws of acoustic phonons grow as its cube


def _unbalanced(scattering: Scattering) -> list[str]:
    """The mechanisms whose reverse processes are unknown. Elastic ones are their own."""
    return [
        name
        for name, mechanism in scattering.material.mechanisms.items()
        if not mechanism.thermal
        and any(
            c.energy_change or c.to or c.directed_rate or isinstance(c.law, Recoil | AcousticPhonon)
            for host in scattering.hosts
            if mechanism.acts_in(host.name)
            for c in mechanism.channels(host)
        )
    ]


def refuse_if_degenerate(scattering: Scattering, settings: Settings, has_field: bool) -> None:
    if not scattering.is_degenerate:
        return
    equilibrium, temperature = scattering.equilibrium, scattering.temperature
    where = f"{scattering.carrier_density / 1e6:.3g} cm^-3 and {temperature:g} K"
    dilute = NEGLIGIBLE_OCCUPANCY * equilibrium.effective_states / 1e6
    cure = f"Give `statistics: boltzmann`, or stay below {0.95 * dilute:.2g} cm^-3 of carriers."
    if scattering.thermalises:
        problem = f"`final_state: thermal` cannot go with the Pauli blocking at {where}"
        raise InputError(problem, cure, key="statistics")
    if names := _unbalanced(scattering):
        problem = (
            f"`fermi-dirac` needs rates in detailed balance at {where}, but {names[0]!r} is a "
            "given rate that changes the energy or the band, or depends on direction"
        )
        raise InputError(problem, cure, key="statistics")
    level, kt = max(equilibrium.edge_level, 0), thermal_energy(temperature)
    for law in (channel.law for channels in scattering.channels for channel in channels.values()):
        if (
            isinstance(law, AcousticPhonon)
            and 4 * (law.sound_energy * level) ** 0.5 > HIGHEST_PHONON * kt
        ):
            problem = (
                f"at {where}, acoustic phonons that cross the Fermi surface have over "
                f"{HIGHEST_PHONON} kT, too many for `statistics: fermi-dirac`"
            )
            raise InputError(problem, "Give a warmer lattice.", key="temperature")
    asked = {
        "gamma": settings.gamma_runs,
        "transient": settings.transient,
        "flights": settings.flights,
    }
    for key in filter(asked.get, asked):
        problem = f"this cannot go with the Pauli blocking of `statistics: fermi-dirac` at {where}"
        raise InputError(problem, cure, key=key)
    if has_field and level > HIGHEST_LEVEL * kt:
        problem = (
            f"at {where} the Fermi level is over {HIGHEST_LEVEL} kT, an edge too sharp for "
            "`statistics: fermi-dirac` to follow in a field"
        )
        raise InputError(problem, "Give `field: 0`, or a warmer lattice.", key="field")


def refuse_unsolvable(
    materials: Sequence[Material], conditions: Mapping[str, Sequence[float]], settings: Settings
) -> None:
    """`conditions` holds the values of field, doping, temperature and any carrier density."""
    doping, coldest = max(conditions["doping"]), min(conditions["temperature"])
    densities = conditions.get("carrier_density", [doping])
    for material in materials:
        acting = material.acting_mechanisms.values()
        screened = (isinstance(m, BrooksHerring | Ridley) for m in acting)
        if doping and not min(densities) and any(screened):
            problem = "without carriers to screen them, ions scatter at an infinite rate"
            cure = "Give a density above zero, or use `kind: conwell-weisskopf`."
            raise InputError(problem, cure, key="carrier_density")
        if material.is_fermi_dirac and max(densities):
            if not coldest:
                cure = "Give a temperature above 0 K."
                raise InputError("`statistics: fermi-dirac` needs one", cure, key="temperature")
            if material.bands:  # a sweep does this once it has their mesh
                continue
            try:
                scattering = Scattering(material, coldest, doping, max(densities))
            except ValueError as error:
                raise InputError(str(error), key="material") from None
            refuse_if_degenerate(scattering, settings, any(conditions["field"]))
