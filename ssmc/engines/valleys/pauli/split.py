"""The bands and channels of degenerate carriers."""

import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ssmc.physics.mechanisms.base import Channel
from ssmc.physics.scattering import Scattering


@dataclass(frozen=True)
class Source:
    """What a channel is a part of, and where it leads."""

    row: int  # among the channels of the whole band
    share: float
    final: int  # the band


class SplitScattering(Scattering):
    """With `split`, each valley is a band, since valleys that heat differently block differently.

    Each band's last channel is the exchange: fictitious, elastic and isotropic. Rates come from
    `ssmc.engines.valleys.pauli.rates`, not from the channels.
    """

    def __init__(self, whole: Scattering, split: bool) -> None:
        vars(self).update(vars(whole))
        vars(self).pop("equilibrium", None)
        self.origins = whole.valley_band.tolist() if split else list(range(len(whole.bands)))
        self.hosts = [whole.hosts[origin] for origin in self.origins]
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

    def of_excess(self) -> Self:
        excess = copy.copy(self)
        vars(excess)["equilibrium"] = self.equilibrium.of_excess()
        return excess
