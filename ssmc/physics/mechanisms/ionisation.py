"""Impact ionisation: a hot carrier makes a pair, which is counted and not followed."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ssmc.inputs.quantities import Quantity
from ssmc.physics.constants import Array
from ssmc.physics.laws import Energy
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism
from ssmc.physics.mechanisms.given import Rate


class ImpactIonisation(Mechanism):
    """R = rate · ((ε − threshold)/1 eV)^exponent, with ε from the band edge in every valley.

    The carrier ends with energy_kept · (ε − gap), in any of the lowest valleys. The mechanism
    counts as thermal, because carriers in equilibrium all but never reach its threshold.
    """

    kind: Literal["impact-ionisation"]
    rate: Rate
    threshold: Energy
    exponent: Annotated[float, Quantity("", sign="non-negative"), Field(le=8)] = 2.0
    gap: Energy | None = Field(None, description="What the pair costs; default: the threshold")
    energy_kept: Annotated[float, Quantity(""), Field(le=1)] = Field(
        0.333333333333,  # a third, to the digits that a stored material keeps
        description="The carrier's share of the energy above the gap",
    )

    @model_validator(mode="after")
    def _check_gap(self) -> Self:
        if self.gap is not None and self.gap > self.threshold:
            raise ValueError("no pair can be made below the gap; raise `threshold` to `gap`")
        return self

    def rate_at(self, energy: Array) -> Array:
        """In 1/s, at energies from the band edge."""
        excess = np.maximum(energy - self.threshold, 0)
        return np.asarray(self.rate * excess**self.exponent * (excess > 0))

    def channels(self, host: Host) -> list[Channel]:
        lowest = min(host.bands, key=lambda name: host.bands[name].offset)
        bottom = host.kinetic_change(0.0, lowest)
        return [
            Channel(
                lambda energy: self.rate_at(energy + bottom),
                energy_change=-self.energy_kept * (self.gap or self.threshold),
                to=None if lowest == host.name else lowest,
                stay=1 / host.band.orientations,
                kinks=(max(self.threshold - bottom, 0),),
                energy_kept=self.energy_kept,
                ionises=True,
            )
        ]
