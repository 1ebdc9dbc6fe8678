"""The sources of full bands. A new one is a subclass of `FullBands`, listed in `Kinds`."""

from typing import Annotated

from pydantic import Field, TypeAdapter

from ssmc.physics.full_band.dispersion import FullBands
from ssmc.physics.full_band.files.kinds import EspressoBands, PerturboBands, VaspBands, WannierBands
from ssmc.physics.full_band.function import FunctionBands
from ssmc.physics.full_band.pseudopotential import Pseudopotential
from ssmc.physics.full_band.tight_binding import TightBinding

Kinds = Annotated[
    WannierBands
    | EspressoBands
    | VaspBands
    | PerturboBands
    | TightBinding
    | Pseudopotential
    | FunctionBands,
    Field(discriminator="kind"),
]
ADAPTER: TypeAdapter[FullBands] = TypeAdapter(Kinds)
