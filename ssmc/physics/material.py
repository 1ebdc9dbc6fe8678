"""A material: bulk constants, valleys or full bands, and scattering mechanisms."""

import hashlib
import json
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ssmc.inputs.errors import InputError, under
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Quantity
from ssmc.physics.band import Band
from ssmc.physics.comparison import Comparison, CurveName
from ssmc.physics.equilibrium import equilibrium_of
from ssmc.physics.full_band.any_bands import AnyBands
from ssmc.physics.full_band.dispersion import Carriers
from ssmc.physics.full_band.lacking import refuse_lacking
from ssmc.physics.magnitudes import refuse_impossible
from ssmc.physics.mechanisms import AnyMechanism
from ssmc.physics.mechanisms.base import Host
from ssmc.physics.mechanisms.function import Function
from ssmc.physics.mechanisms.given import GivenRate, Tabulated
from ssmc.physics.mechanisms.impurity import IonisedImpurity
from ssmc.physics.mechanisms.ionisation import ImpactIonisation
from ssmc.physics.sources import Source
from ssmc.physics.table_checks import table_warnings

Number = Annotated[float, Quantity("")]
Statistics = Literal["boltzmann", "fermi-dirac"]

# Keys that bear on no simulation.
FOR_THE_RECORD = {
    "name",
    "description",
    "lattice_constant",
    "valid_energy",
    "comparison",
    "hole_comparison",
    "published",
    "sources",
}
NO_HOLES = (
    "`valleys` hold electrons only",
    "For holes use the preset `si-full-band`, or a material with `bands`.",
)


class Material(Model):
    """Only the constants that its mechanisms read are required."""

    name: str = "material"
    description: str = ""
    density: Annotated[float, Quantity("kg/m^3")] | None = None
    sound_speed: Annotated[float, Quantity("m/s")] | None = None
    permittivity: Number | None = Field(None, description="Static, relative to the vacuum's")
    optical_permittivity: Number | None = None
    lattice_constant: Annotated[float, Quantity("m")] | None = None
    gas_density: Annotated[float, Quantity("m^-3")] | None = None
    valid_energy: Annotated[float, Quantity("eV")] | None = Field(
        None, description="The kinetic energy up to which the bands hold; default 1/α"
    )
    max_energy: Annotated[float, Quantity("eV"), Field(le=1e4)] = Field(
        20.0, description="Rates are tabulated up to here; carriers beyond it have run away"
    )
    statistics: Statistics = Field("boltzmann", description="Unless a study gives its own")
    carriers: Carriers = Field("electrons", description="Unless a study gives its own")
    valleys: dict[str, Band] = Field({}, description="Kane valleys")
    bands: AnyBands | None = Field(None, description="Over the whole zone, instead of `valleys`")
    mechanisms: dict[str, AnyMechanism] = Field(min_length=1)
    comparison: Comparison | None = Field(None, description="Of electrons, with measurements")
    hole_comparison: Comparison | None = Field(None, description="The same of holes")
    published: tuple[CurveName, ...] | None = Field(None, description="Fits for the figures")
    sources: tuple[Source, ...] | None = Field(None, description="Of its parameters")

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        if self.bands and self.valleys:
            raise InputError("this cannot go with `valleys`", "Keep one of them.", key="bands")
        if not self.bands and "valleys" not in self.model_fields_set:
            raise InputError("the key 'valleys' is missing", "Add it, or `bands`.")
        if not self.bands and not self.valleys:
            raise InputError("is empty", "Give at least one entry.", key="valleys")
        if self.valleys and self.carriers == "holes":
            raise InputError(*NO_HOLES, key="carriers")
        for name, mechanism in self.mechanisms.items():
            with under("mechanisms", name):
                mechanism.check_bands(self.bands)
                if self.bands:
                    refuse_lacking(mechanism)
                elif mechanism.carriers == "holes":
                    raise InputError(*NO_HOLES, key="carriers")
        if not self.acting_mechanisms:
            cure = f"Add one with `carriers: {self.carriers}`, or without that key."
            raise InputError(f"none acts on {self.carriers}", cure, key="mechanisms")
        return self

    @model_validator(mode="after")
    def _check_mechanisms(self) -> Self:
        refuse_impossible(self)
        for name, mechanism in self.mechanisms.items():
            try:
                for key in mechanism.needs:
                    if getattr(self, key) is None:
                        raise ValueError(f"it needs `{key}`; add that to the material")
                for band in mechanism.band_names():
                    if band not in self.valleys:
                        raise ValueError(f"no valley is {band!r}; use {', '.join(self.valleys)}")
                mechanism.check(self.valleys, self.constants)
            except ValueError as error:
                raise InputError(str(error), key=("mechanisms", name)) from error
        for band in self.valleys:
            if not any(mechanism.acts_in(band) for mechanism in self.mechanisms.values()):
                cure = "Add one, or remove the valley."
                raise InputError("no mechanism acts in it", cure, key=("valleys", band))
        return self

    @property
    def acting_mechanisms(self) -> dict[str, AnyMechanism]:
        """Those of its `carriers`."""
        return {n: m for n, m in self.mechanisms.items() if m.carriers in (None, self.carriers)}

    def for_each_carrier(self) -> list[Self]:
        """The material for electrons and for holes, as far as it has their bands and mechanisms."""
        if not self.bands:
            return [self]
        from ssmc.physics.full_band.summary import edges_of

        copies = [self.model_copy(update={"carriers": kind}) for kind in edges_of(self.bands)[0]]
        return [copy for copy in copies if copy.acting_mechanisms]

    @property
    def carriers_comparison(self) -> Comparison | None:
        return self.hole_comparison if self.carriers == "holes" else self.comparison

    @property
    def file_hashes(self) -> dict[str, str]:
        """The SHA-256 of each file that a simulation reads, by its name."""
        parts = [*([self.bands] if self.bands else []), *self.acting_mechanisms.values()]
        return {name: digest for part in parts for name, digest in part.file_hashes.items()}

    @property
    def is_polar(self) -> bool:
        if self.permittivity and self.optical_permittivity:
            return self.optical_permittivity < self.permittivity
        return bool(self.bands and self.bands.is_polar)

    @property
    def constants(self) -> dict[str, float]:
        return {key: value for key, value in self if isinstance(value, float)}

    @property
    def is_fermi_dirac(self) -> bool:
        return self.statistics == "fermi-dirac"

    def hosts(
        self,
        temperature: float,
        doping: float,
        carrier_density: float | None = None,
        bands: Mapping[str, Band] | None = None,
    ) -> list[Host]:
        """In its valleys, or in `bands` that stand in for its full ones."""
        bands = bands or self.valleys
        screening = doping if carrier_density is None else carrier_density
        if screening and self.is_fermi_dirac:
            screening *= equilibrium_of((*bands.values(),), temperature, screening).free_share
        return [Host(name, bands, self.constants, temperature, doping, screening) for name in bands]

    @property
    def needs_temperature(self) -> bool:
        acting = self.acting_mechanisms.values()
        return any(m.thermal and not isinstance(m, ImpactIonisation) for m in acting)

    @property
    def ionising(self) -> list[ImpactIonisation]:
        return [m for m in self.acting_mechanisms.values() if isinstance(m, ImpactIonisation)]

    @property
    def has_impurities(self) -> bool:
        return any(isinstance(m, IonisedImpurity) for m in self.acting_mechanisms.values())

    def effective_density_of_states(self, temperature: float) -> float:
        """N_c in 1/m³: doping near or above it is degenerate."""
        return equilibrium_of((*self.valleys.values(),), temperature, 0.0).effective_states

    def warnings(self, temperature: float) -> list[str]:
        return table_warnings(self.acting_mechanisms, self.hosts(temperature, 0.0))

    @cached_property
    def _window(self) -> float:
        """The kinetic energy up to which states are known and kept."""
        if not self.bands:
            return math.inf
        with under("bands"):
            known = self.bands.dispersion(self.carriers).window
        return float(min(known, self.bands.window or math.inf))

    def top_energy(self, band_name: str | None = None) -> float:
        """The kinetic energy up to which states and rates are known: of one band, or of all."""
        tables = [m for m in self.acting_mechanisms.values() if isinstance(m, Tabulated)]
        ends = [t.energies[-1] for t in tables if not band_name or t.acts_in(band_name)]
        return min([self.max_energy, self._window, *ends])

    @property
    def ends_at_window(self) -> bool:
        """Whether the bands end before the rates do."""
        return self.top_energy() == self._window

    def describe_top(self) -> str:
        what = "the bands' window ends" if self.ends_at_window else "the rates end"
        return f"{self.top_energy():.4g} eV, where {what}"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that bears on a simulation, the order of mechanisms included."""
        # Leaving defaults out keeps seeds the same when a later version adds a key.
        content = self.model_dump(mode="json", exclude=FOR_THE_RECORD, exclude_defaults=True)
        content["mechanisms"] = {n: content["mechanisms"][n] for n in self.acting_mechanisms}
        if self.bands:
            content["bands"] = [self.bands.digest, self.bands.count, self.bands.scissor]
        for name, mechanism in self.acting_mechanisms.items():
            if hashes := mechanism.file_hashes:
                content["mechanisms"][name]["file"] = list(hashes.values())
            if isinstance(mechanism, GivenRate):
                content["mechanisms"][name]["law"] = mechanism.angular_law.kind
            if isinstance(mechanism, Function):
                content["mechanisms"][name]["rate"] = mechanism.digest(
                    self.valleys, self.max_energy
                )
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __getstate__(self) -> dict[Any, Any]:
        if self.bands:  # what is cached travels, so that a worker with the mesh reads no file
            _ = self._window, self.fingerprint
        return super().__getstate__()
