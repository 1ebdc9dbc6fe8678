"""From Perturbo's self-energies to a rate over the energy and a factor for each state."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.full_band.dispersion import Carriers, OverZone
from ssmc.physics.full_band.edges import edge_of
from ssmc.physics.full_band.files import perturbo
from ssmc.physics.full_band.files.levels import when_used
from ssmc.physics.full_band.files.patches import Pockets
from ssmc.physics.full_band.files.source import BandFile, about
from ssmc.physics.mechanisms.base import Channel

SAME_TEMPERATURE = 0.5  # K
FIRST_BIN = 1.5e-3  # eV: the width of the lowest bin of the mean rate, at least


@dataclass(frozen=True)
class Table:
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
def table_of(file: BandFile, carriers: Carriers) -> Table:
    states = perturbo.states(file, carriers)
    inside = states.energies[:, : states.count] <= states.energies.min() + states.window
    if not states.widths[:, inside].all():
        with about(file.path):
            cure = "Run Perturbo with more phonons (`nsamples`), or a wider `delta_smear`."
            raise InputError("some states have no scattering, and so no finite mobility", cure)
    return Table(file.sha256, states, edge_of(perturbo.dispersion(file, carriers)).energy)


@lru_cache(maxsize=8)
def channel_of(table: Table, carriers: str, index: int) -> Channel:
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
