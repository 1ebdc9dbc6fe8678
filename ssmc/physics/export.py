"""Write a material's rates as a table, with a material file that reads them back."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.laws import Isotropic
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.base import Channel
from ssmc.physics.scattering import Scattering

TABLE, MATERIAL = "rates.csv", "material.yaml"


def _energies(scattering: Scattering) -> Array:
    """Steps of 1%, and finer past each threshold, so interpolation is good to about 1e-5."""
    top = scattering.material.top_energy()
    parts = [np.zeros(1), np.geomspace(1e-7, top, 1900)]
    for band, channels in enumerate(scattering.channels):
        for channel in channels.values():
            parts.append(np.array(channel.kinks))
            if (threshold := -scattering.kinetic_change(band, channel)) > 0:
                parts.append(threshold * (1 + np.linspace(0, 0.4, 40) ** 2))
    energies = np.unique([float(f"{energy:.9g}") for energy in np.concatenate(parts)])
    return energies[(energies >= 0) & (energies <= top)]


def _described(channel: Channel, band: str) -> dict[str, Any]:
    mechanism: dict[str, Any] = {"kind": "tabulated", "file": TABLE, "valley": band}
    if channel.thermalises:
        mechanism["final_state"] = "thermal"
    if channel.energy_change:
        mechanism["energy_change"] = f"{channel.energy_change:.12g} eV"
    if channel.to:
        mechanism["to"] = channel.to
    elif channel.stay != 1:
        mechanism["orientation"] = channel.stay or "other"
    if not isinstance(channel.law, Isotropic):
        mechanism["angular_law"] = channel.law.model_dump(mode="json")
    return mechanism


def export_material(material: Material, temperature: float, doping: float, folder: Path) -> None:
    """The tables hold for this temperature and doping only."""
    if material.bands:
        problem = "the rates of full `bands` do not fit in a table: they follow the states"
        raise InputError(problem, "Use --plot to see them.", key="--export")
    scattering = Scattering(material, temperature, doping)
    if scattering.is_directional:
        raise InputError("a rate that depends on direction does not fit in a table")
    for path in (folder / TABLE, folder / MATERIAL):
        if path.exists():
            raise InputError("this file exists", "Export to another folder.", file=str(path))
    energies = _energies(scattering)
    columns, mechanisms = {"energy (eV)": energies}, {}
    for host, channels in zip(scattering.hosts, scattering.channels, strict=True):
        for index, channel in channels.items():
            name = scattering.names[index] + f" in {host.name}" * (len(scattering.hosts) > 1)
            if channel.ionises:  # no table can give its final state
                own = material.mechanisms[scattering.names[index]]
                mechanisms[scattering.names[index]] = own.model_dump(mode="json", exclude_none=True)
            elif channel.thermalises and len(scattering.hosts) > 1:
                raise InputError(
                    "`final_state: thermal` in several valleys does not fit in a table"
                )
            elif (rates := channel.rate(energies)).any():
                columns[f"{name} (1/s)"], mechanisms[name] = rates, _described(channel, host.name)

    replaced = {"mechanisms", "comparison", "hole_comparison", "sources"}
    content = material.model_dump(mode="json", exclude_defaults=True, exclude=replaced)
    content["name"] = f"{material.name}-tabulated"
    content["description"] = f"Rates at {temperature:g} K and a doping of {doping / 1e6:g} cm^-3."
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / TABLE, "w", newline="", encoding="utf-8") as file:
        rows = ([f"{value:.9g}" for value in row] for row in zip(*columns.values(), strict=True))
        csv.writer(file).writerows([columns, *rows])
    text = yaml.safe_dump(content | {"mechanisms": mechanisms}, sort_keys=False, allow_unicode=True)
    (folder / MATERIAL).write_text(text, encoding="utf-8")
