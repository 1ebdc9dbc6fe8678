"""The sources of full bands. A new one is a subclass of `FullBands`, listed in `AnyBands`."""

from typing import Annotated

from pydantic import Field

from ssmc.physics.full_band.function import FunctionBands

AnyBands = Annotated[FunctionBands, Field(discriminator="kind")]
