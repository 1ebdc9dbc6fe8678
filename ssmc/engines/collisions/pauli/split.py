"""The bands and channels of degenerate carriers."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from ssmc.physics.band import Band
from ssmc.physics.constants import Array
from ssmc.physics.laws import AcousticPhonon
from ssmc.physics.mechanisms.base import Channel
from ssmc.physics.scattering import Scattering


def sensitivity(change: Array | float, kt: float) -> Array:
    """s = exp(Δε/kT) − 1, for a change of the total energy."""
    return np.asarray(np.expm1(np.minimum(change / kt, 600)))


class BlockedPhonon(AcousticPhonon):
    """The density has the factor 1 + s f(ε′), which the kernel takes from its `occupancy`."""

    f: Callable[[Array], Array]

    def phonons(self, band: Band, energy: Array) -> tuple[Array, Array, Array]:
        weight, turn, final = super().phonons(band, energy)
        factor = 1 + self.f(final) * sensitivity(final - energy, self.thermal_energy)
        return weight * factor, turn, final


@dataclass(frozen=True)
class Source:
    """What a channel is a part of, and where it leads."""

    row: int  # among the channels of the whole band
    share: float
    final: int  # the band


class SplitScattering(Scattering):
    """With `split`, each valley is a band, since valleys that heat differently block differently.

    Each band's last channel is the exchange: fictitious, elastic and isotropic. Rates come from
    `ssmc.engines.collisions.pauli.rates`, not from the channels.
    """

    def __init__(self, whole: Scattering, split: bool) -> None:
        vars(self).update(vars(whole))
        vars(self).pop("equilibrium", None)
        self.origins = whole.valley_band.tolist() if split else list(range(len(whole.bands)))
        self.hosts = [whole.hosts[origin] for origin in self.origins]
        self.bottoms = whole.bottoms[self.origins]
        if split:
            self.valley_band = np.arange(len(self.origins))
            shapes = (host.band for host in self.hosts)
            self.bands = [
                b.model_copy(update={"count": b.degeneracy // b.orientations}) for b in shapes
            ]
        self.channels = [{} for _ in self.origins]
        self.sources: list[list[Source]] = [[] for _ in self.origins]  # for all but the exchange
        parts: dict[tuple[int, int], int] = {}
        for band, origin in enumerate(self.origins):
            for row, (index, channel) in enumerate(whole.channels[origin].items()):
                finals = [(whole.final_band(origin, channel), 1.0)]
                finals = whole.final_valleys(band, channel) if split else finals
                for part, (final, share) in enumerate(finals):
                    to = self.hosts[final].name if final != band else None
                    own = replace(channel, to=to, stay=1.0) if split else channel
                    self.channels[band][parts.setdefault((index, part), len(parts))] = own
                    self.sources[band].append(Source(row, share, final))
        self.mechanisms = [index for index, _ in parts]  # of the whole, for all but the exchange
        self.names = (*(whole.names[index] for index in self.mechanisms), "exchange")
        for channels in self.channels:
            channels[len(parts)] = Channel(np.zeros_like)

    def final_band(self, band: int, channel: Channel) -> int:
        pairs = zip(self.channels[band].values(), self.sources[band], strict=False)
        return next((source.final for own, source in pairs if own is channel), band)

    @property
    def is_thermal(self) -> bool:
        """Studies refuse degenerate carriers whose rates are not."""
        return True

    def blocked(self, occupancy: Callable[[int, Array], Array], of_excess: bool) -> Self:
        """With the acoustic laws and the start of the carriers, or of an excess of them."""

        def blocked(band: int, channel: Channel) -> Channel:
            law = channel.law
            if not isinstance(law, AcousticPhonon) or (
                law.process == "absorption" and not of_excess
            ):
                return channel
            return replace(channel, law=BlockedPhonon.of(**dict(law), f=partial(occupancy, band)))

        other = copy.copy(self)
        other.channels = [
            {index: blocked(band, channel) for index, channel in channels.items()}
            for band, channels in enumerate(self.channels)
        ]
        if of_excess:
            vars(other)["equilibrium"] = self.equilibrium.of_excess()
        return other
