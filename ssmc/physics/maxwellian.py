"""How hot a field makes carriers, and what relaxes them, to a factor of about two."""

import numpy as np

from ssmc.physics.constants import CHARGE, Array
from ssmc.physics.equilibrium import equilibrium_of, starting_energy
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.base import Mechanism
from ssmc.physics.mechanisms.impurity import BrooksHerring


class Maxwellian:
    """Carriers in the lowest valleys, as hot as the field makes them. Energies are in eV."""

    def __init__(
        self,
        material: Material,
        temperature: float,
        doping: float,
        field: float,
        carrier_density: float | None = None,
    ) -> None:
        self.material, self.field = material, field
        self.density = doping if carrier_density is None else carrier_density
        hosts = material.hosts(temperature, doping, carrier_density)
        self.host = min(hosts, key=lambda host: host.band.offset)
        self.band, self.lattice = self.host.band, starting_energy(temperature)
        self.mechanisms = {
            name: m for name, m in material.mechanisms.items() if m.acts_in(self.host.name)
        }
        hottest = max(self.lattice, 0.5)
        self.energy = np.geomspace(self.lattice / 30, 12 * hottest, 160)
        self._trials = np.geomspace(self.lattice, hottest, 60)  # of the carriers' kT
        self._weights = np.exp(-self.energy / self._trials[:, None])
        self._weights *= self.energy * self.band.density_of_states(self.energy)
        self._weights /= self._weights.sum(axis=1, keepdims=True)
        rates = {name: self._relaxation(m) for name, m in self.mechanisms.items()}
        momentum = sum(pair[0] for pair in rates.values())
        cooling = sum(pair[1] for pair in rates.values())
        heating = CHARGE * field**2 / self.band.dos_mass  # times τ, in eV/s
        balanced = np.flatnonzero(cooling * momentum >= heating)
        self._at = balanced[0] if len(balanced) else -1
        self.kt = float(self._trials[self._at])
        # The current flows at about 3kT, or at the Fermi level if that is higher.
        self.effective_kt, moving = self.kt, self._at
        if material.is_fermi_dirac and self.density:
            level = equilibrium_of((*material.valleys.values(),), temperature, self.density)
            if level.edge_level > 3 * self.kt:
                self.effective_kt = level.edge_level / 3
                moving = np.abs(self._trials - self.effective_kt).argmin()
        self.momentum_rates = {name: float(pair[0][moving]) for name, pair in rates.items()}
        self.momentum_rate = sum(self.momentum_rates.values())
        self._at_rest = {name: float(pair[0][0]) for name, pair in rates.items()}
        self._cooling = {name: pair[1] for name, pair in rates.items()}

    def _relaxation(self, mechanism: Mechanism) -> tuple[Array, Array]:
        """The mean rates of losing momentum (1/s) and energy (eV/s), at each trial."""
        momentum, cooling = np.zeros((2, len(self._trials)))
        energy = self.energy[:, None]
        for channel in mechanism.channels(self.host):
            if channel.thermalises:
                rate = channel.rate(self.energy)
                momentum += (events := self._weights @ rate)
                power = self._weights @ (rate * self.energy)
                cooling += power - events * power[0] / (events[0] or 1)
                continue
            change = self.host.kinetic_change(channel.energy_change, channel.to)
            final = np.maximum(np.abs(energy + change), 1e-18)
            weight, turn, end = channel.law.outcomes(self.band, energy, final)
            events = channel.rate(self.energy)[:, None] * weight
            momentum += self._weights @ (events * 2 * turn).sum(axis=1)
            lost = np.maximum(final - end - channel.energy_change, 0)
            if not lost.any():
                continue
            if lost.shape[1] == 1:  # the same at every angle
                events = events.sum(axis=1, keepdims=True)
            # By detailed balance, absorption gives back exp(−lost · excess) of what is emitted.
            excess = (1 / self.lattice - 1 / self._trials)[:, None, None]
            net = -np.expm1(-lost * excess) * events * lost
            cooling += (self._weights * net.sum(axis=2)).sum(axis=1)
        return momentum, cooling

    def share(self, name: str) -> float:
        """Of the momentum relaxation."""
        return self.momentum_rates[name] / self.momentum_rate if self.momentum_rate else 0.0

    def share_in_equilibrium(self, name: str) -> float:
        return self._at_rest[name] / (sum(self._at_rest.values()) or 1)

    @property
    def is_calibrated(self) -> bool:
        """Whether a fitted factor makes up for what screening and Born's approximation miss."""
        tables = (m.calibration for m in self.mechanisms.values() if isinstance(m, BrooksHerring))
        covered = any(table and self.host.doping <= table.doping[-1] for table in tables)
        return covered and self.density == self.host.doping and self.material.is_fermi_dirac

    def momentum_rate_of(self, mechanism: Mechanism) -> float:
        return float(self._relaxation(mechanism)[0][self._at])

    def omitted_cooling(self, name: str, sound_energy: float) -> float:
        """The share of the energy loss that an elastic mechanism leaves out; `sound_energy` is mu².

        Each of its phonons carries (ħuq)² = 4 mu² ε (1 − cos θ), which spreads the energy.
        """
        at = self._at or 1  # the first trial is the lattice's own, where nothing is lost
        kt, kept = self._trials[at], sum(cooling[at] for cooling in self._cooling.values())
        omitted = 4 * sound_energy * self.momentum_rates[name] * (kt / self.lattice - 1)
        return float(omitted / (omitted + kept)) if omitted else 0.0
