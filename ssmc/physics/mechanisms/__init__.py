"""Scattering mechanisms. A new one is a subclass of `Mechanism`, listed in `AnyMechanism`."""

from typing import Annotated

from pydantic import Field

from ssmc.physics.mechanisms.acoustic import ElasticAcoustic, InelasticAcoustic, Piezoelectric
from ssmc.physics.mechanisms.function import Function
from ssmc.physics.mechanisms.given import Constant, CrossSection, PowerLaw, Resonance, Tabulated
from ssmc.physics.mechanisms.impurity import Alloy, BrooksHerring, ConwellWeisskopf, Ridley
from ssmc.physics.mechanisms.ionisation import ImpactIonisation
from ssmc.physics.mechanisms.optical import Intervalley, NonPolarOptical, PolarOptical
from ssmc.physics.mechanisms.perturbo import PerturboRates

AnyMechanism = Annotated[
    ElasticAcoustic
    | InelasticAcoustic
    | Piezoelectric
    | PolarOptical
    | NonPolarOptical
    | Intervalley
    | ConwellWeisskopf
    | BrooksHerring
    | Ridley
    | Alloy
    | ImpactIonisation
    | Constant
    | PowerLaw
    | Resonance
    | CrossSection
    | Tabulated
    | PerturboRates
    | Function,
    Field(discriminator="kind"),
]
