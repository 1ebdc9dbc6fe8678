"""Every channel of a material at one temperature, doping and carrier density."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.band import Band
from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.equilibrium import Equilibrium, equilibrium_of
from ssmc.physics.laws import AcousticPhonon, Recoil, gauss
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.base import Channel

# Below this occupancy nothing is blocked. Blocking would change no rate by more than that share.
NEGLIGIBLE_OCCUPANCY = 5e-4
NEVER = -1e9  # stands for the logarithm of zero


class Scattering:
    """`channels[band]` maps an index into `names` to a channel, in the material's order.

    A valley, here and in the kernel, is one orientation of one band.
    """

    def __init__(
        self,
        material: Material,
        temperature: float,
        doping: float,
        carrier_density: float | None = None,
    ) -> None:
        self.material, self.temperature, self.doping = material, temperature, doping
        self.carrier_density = doping if carrier_density is None else carrier_density
        self.hosts = material.hosts(temperature, doping, carrier_density, self._bands())
        self.bands = [host.band for host in self.hosts]
        offsets = np.array([band.offset for band in self.bands])
        self.bottoms: Array = offsets - offsets.min()  # from the band edge
        self.channels: list[dict[int, Channel]] = [{} for _ in self.hosts]
        index: dict[str, int] = {}
        for name, mechanism in material.acting_mechanisms.items():
            for host, channels in zip(self.hosts, self.channels, strict=True):
                for channel in mechanism.channels(host) if mechanism.acts_in(host.name) else []:
                    label = f"{name} {channel.label}".strip()
                    if index.setdefault(label, len(index)) in channels:
                        problem = f"two channels are called {label!r}"
                        raise InputError(problem, "Rename a mechanism.", key="material")
                    channels[index[label]] = channel
        self.names = tuple(index)
        orientations = [band.orientations for band in self.bands]
        self.valley_band: np.ndarray = np.repeat(np.arange(len(self.bands)), orientations)
        self.inverse_masses = [t for band in self.bands for t in band.inverse_mass_tensors()]

    def _bands(self) -> Mapping[str, Band]:
        return self.material.valleys

    @property
    def valley_names(self) -> list[str]:
        names = []
        for host in self.hosts:
            axes = [(axis,) for axis in host.band.axes] or host.band.frames
            labels = ["".join(f"[{x:g} {y:g} {z:g}]" for x, y, z in frame) for frame in axes]
            names += [f"{host.name} {label}".strip() for label in labels or [""]]
        return names

    def rates(self, energy: Array, band: int = 0) -> Array:
        """In 1/s, over (names, energies), from the formulas."""
        energy = np.atleast_1d(np.asarray(energy, float))
        rates = np.zeros((len(self.names), len(energy)))
        for index, channel in self.channels[band].items():
            rates[index] = channel.rate(energy)
        return rates

    def kinetic_change(self, band: int, channel: Channel) -> float:
        """Beside the share of the kinetic energy that the channel takes."""
        change = self.hosts[band].kinetic_change(channel.energy_change, channel.to)
        return change - (1 - channel.energy_kept) * float(self.bottoms[band])

    def shifted(self, band: int, channel: Channel, energy: Array) -> Array:
        """The final kinetic energy, before the angular law's own change."""
        return channel.energy_kept * energy + self.kinetic_change(band, channel)

    def final_band(self, band: int, channel: Channel) -> int:
        return list(self.material.valleys).index(channel.to) if channel.to else band

    def final_valleys(self, valley: int, channel: Channel) -> list[tuple[int, float]]:
        """(valley, probability), in an order of probabilities that equivalent valleys share."""
        if channel.thermalises:
            own = self.channels[self.valley_band[valley]]
            index = next(index for index, other in own.items() if other is channel)
            shares = self._thermal_shares[index] / np.bincount(self.valley_band)
            return [(v, float(shares[b])) for v, b in enumerate(self.valley_band) if shares[b]]
        final = self.final_band(self.valley_band[valley], channel)
        members = [int(v) for v in np.flatnonzero(self.valley_band == final)]
        if channel.to:
            return [(member, 1 / len(members)) for member in members]
        others = [(v, (1 - channel.stay) / (len(members) - 1)) for v in members if v != valley]
        return [pair for pair in [(valley, channel.stay), *others] if pair[1] > 0]

    def thermal_weights(self, band: int, energy: Array, rate: Array) -> Array:
        """The logarithm of how often final states of these kinetic energies are drawn, per eV."""
        shape, kt = self.bands[band], thermal_energy(self.temperature)
        events = shape.degeneracy * shape.density_of_states(energy) * rate
        logarithm = np.log(events, where=events > 0, out=np.full_like(events, NEVER))
        return np.asarray(logarithm - (energy + self.bottoms[band]) / kt)

    @cached_property
    def _thermal_shares(self) -> dict[int, Array]:
        """Of each band in the final states of the channels that thermalise."""
        logarithms: dict[int, Array] = defaultdict(lambda: np.full(len(self.bands), -np.inf))
        for band, channels in enumerate(self.channels):
            for index, channel in ((i, c) for i, c in channels.items() if c.thermalises):
                top = self.material.top_energy(self.hosts[band].name)
                cuts = np.concatenate([[0], np.geomspace(1e-12, top, 3000), channel.kinks])
                cuts, (nodes, weights) = np.unique(np.clip(cuts, 0, top)), gauss(2)
                widths = np.diff(cuts)[:, None]
                energy = (cuts[:-1, None] + widths * nodes).ravel()
                terms = self.thermal_weights(band, energy, channel.rate(energy))
                terms += np.log(widths * weights).ravel()
                logarithms[index][band] = np.logaddexp.reduce(terms)
        shares = {index: np.exp(x - x.max()) for index, x in logarithms.items()}
        return {index: x / x.sum() for index, x in shares.items()}

    @cached_property
    def equilibrium(self) -> Equilibrium:
        return equilibrium_of(tuple(self.bands), self.temperature, self.carrier_density)

    @property
    def is_degenerate(self) -> bool:
        """Whether Pauli's principle is heeded, and matters."""
        heeded = self.material.is_fermi_dirac and self.carrier_density > 0
        return heeded and self.equilibrium.peak_occupancy > NEGLIGIBLE_OCCUPANCY

    @cached_property
    def thermal_rate(self) -> float:
        """The mean total rate in equilibrium, to a percent or so."""
        energy = self.equilibrium.energy[8::16]
        weights = self.equilibrium.probability.reshape(len(self.bands), -1, 16).sum(axis=2)
        return float(
            sum(self.rates(energy, band).sum(axis=0) @ w for band, w in enumerate(weights))
        )

    @property
    def is_thermal(self) -> bool:
        """Whether Boltzmann's distribution is certain to be stationary at zero field."""
        mechanisms = self.material.acting_mechanisms.values()
        balanced = self._keeps_energy or all(mechanism.thermal for mechanism in mechanisms)
        return balanced and self.temperature > 0 and not self.is_directional

    @property
    def _all_channels(self) -> list[Channel]:
        return [channel for channels in self.channels for channel in channels.values()]

    @property
    def _keeps_energy(self) -> bool:
        """Short of ionisation."""
        changes = (c.energy_change or c.to for c in self._all_channels if not c.ionises)
        return not (any(changes) or self.has_small_losses or self.thermalises)

    @property
    def is_elastic(self) -> bool:
        return self._keeps_energy and not self.ionises

    @property
    def ionises(self) -> bool:
        return any(channel.ionises for channel in self._all_channels)

    @property
    def thermalises(self) -> bool:
        return any(channel.thermalises for channel in self._all_channels)

    @property
    def has_small_losses(self) -> bool:
        """Whether some collisions are nearly elastic, so that the energy may relax slowly."""
        return any(isinstance(c.law, Recoil | AcousticPhonon) for c in self._all_channels)

    @property
    def has_thresholds(self) -> bool:
        """Of those that thermal carriers can feel."""
        return any(
            self.kinetic_change(band, channel) < 0 and not channel.ionises
            for band, channels in enumerate(self.channels)
            for channel in channels.values()
        )

    @property
    def is_directional(self) -> bool:
        return any(channel.directed_rate for channel in self._all_channels)
