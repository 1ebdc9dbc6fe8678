"""The rate of each state from Perturbo, in the relaxation-time approximation."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, PrivateAttr

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.full_band.dispersion import Carriers, FullBands, OverZone
from ssmc.physics.full_band.edges import edge_of
from ssmc.physics.full_band.files import perturbo
from ssmc.physics.full_band.files.levels import when_used
from ssmc.physics.full_band.files.patches import Pockets
from ssmc.physics.full_band.files.source import BandFile, about
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism

SAME_TEMPERATURE = 0.5  # K
FIRST_BIN = 1.5e-3  # eV: the width of the lowest bin of the mean rate, at least


@dataclass(frozen=True)
class _Table:
    """All that a worker needs, so that it does not read the file. Equal if the files are."""

    sha256: str
    states: perturbo.States = field(compare=False)
    edge: float = field(compare=False)

    def index(self, temperature: float) -> int:
        known = self.states.temperatures
        index = int(np.abs(known - temperature).argmin())
        if abs(known[index] - temperature) > SAME_TEMPERATURE:
            listed = ", ".join(f"{value:.5g} K" for value in known.round(1))
            raise InputError(
                f"Perturbo's file has no rates at {temperature:g} K, only at {listed}",
                "Use one of those, or add a line to its `.temper` file and run it again.",
                key="temperature",
            )
        return index


@lru_cache(maxsize=4)
def _table(file: BandFile, carriers: Carriers) -> _Table:
    states = perturbo.states(file, carriers)
    inside = states.energies[:, : states.count] <= states.energies.min() + states.window
    if not states.widths[:, inside].all():
        with about(file.path):
            cure = "Run Perturbo with more phonons (`nsamples`), or a wider `delta_smear`."
            raise InputError("some states have no scattering, and so no finite mobility", cure)
    return _Table(file.sha256, states, edge_of(perturbo.dispersion(file, carriers)).energy)


@lru_cache(maxsize=8)
def _channel(table: _Table, carriers: str, index: int) -> Channel:
    states = table.states
    energies = np.maximum(states.energies[:, : states.count] - table.edge, 0)
    rates = 2 * states.widths[index] * CHARGE / HBAR
    scatters = rates > 0
    # Bins widen with the energy, and hold enough states to average out their own noise.
    ranks = np.searchsorted(np.sort(energies[scatters]), energies[scatters])
    widening = np.sqrt(np.minimum(energies[scatters] / FIRST_BIN, ranks)).astype(int)
    bins = np.unique(widening, return_inverse=True)[1]
    knots = np.bincount(bins, energies[scatters]) / np.bincount(bins)
    means = np.exp(np.bincount(bins, np.log(rates[scatters])) / np.bincount(bins))

    def rate(energy: Array) -> Array:
        return np.asarray(np.interp(energy, knots, means))

    def factor() -> OverZone:
        logs = np.log(np.where(scatters, rates / rate(energies), 1))
        pockets = Pockets(states.cell, states.rotations, states.k)
        blended = pockets.through(logs, 0, outside=np.zeros(states.count))
        return lambda k: np.exp(blended(states.in_file_axes(k)))

    kinks = tuple(knots[knots < states.window].tolist())
    return Channel(rate, kinks=kinks, state_factor=when_used(factor), thermalises=True)


class PerturboRates(Mechanism):
    """R = 2 ImΣ/ħ: a curve through its means over energy, times a factor for each state."""

    kind: Literal["perturbo"]
    file: str = Field(description="The NAME_imsigma.yml that gives the bands too")
    final_state: Literal["thermal"] = Field(description="The file holds no final states")
    _file: BandFile = PrivateAttr()
    _tables: dict[str, _Table] = PrivateAttr()

    def model_post_init(self, context: Any) -> None:
        self._file = perturbo.find(Path(self.file))
        self._tables = {kind: _table(self._file, kind) for kind in perturbo.carriers_in(self._file)}

    @property
    def file_hashes(self) -> dict[str, str]:
        return {self._file.path.name: self._file.sha256}

    def check_bands(self, bands: FullBands | None) -> None:
        hashes = bands.file_hashes.values() if isinstance(bands, perturbo.PerturboBands) else ()
        if self._file.sha256 not in hashes:
            cure = f"Give `bands: {{kind: perturbo, file: {self._file.path.name}}}`."
            raise InputError("these rates belong to the states of their own file", cure, key="file")

    def channels(self, host: Host) -> list[Channel]:
        table = self._tables[host.name]
        return [_channel(table, host.name, table.index(host.temperature))]
