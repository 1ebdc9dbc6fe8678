"""The keys of a study file. Those that depend on the material or on each other are read later."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from ssmc.inputs.errors import InputError, shown
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Count, Quantity
from ssmc.inputs.text import has_controls
from ssmc.physics.full_band.dispersion import Carriers
from ssmc.physics.material import Statistics
from ssmc.study.cluster import ClusterSpec
from ssmc.study.settings import Settings, Transient

__all__ = ["StudySpec"]

_Duration = Annotated[float, Quantity("s"), Field(le=1.0)]
_Trajectories = Annotated[Count, Field(ge=2, le=10**9)]


class TransientSpec(Model):
    """The response to a field that is switched on at time zero."""

    duration: _Duration = Field(description="How long to follow it")
    points: Count = Field(Transient.points, ge=1, le=1000, description="Equal time bins")
    trajectories: _Trajectories = Transient.trajectories


class StudySpec(Model):
    """A sweep over field, doping, temperature and more, for one material."""

    name: str | None = Field(None, description="Default: the file's name without its suffix")
    material: Any = Field(description="A preset, the path of a material file, or a mapping")
    disable: Any = Field(None, description="Mechanisms to switch off")
    changes: dict[str, Any] | None = Field(
        None, alias="set", description="Material parameters by dotted path; a list or range sweeps"
    )
    field: Any = Field(description="The electric field's magnitude, such as 1 kV/cm")
    doping: Any = Field(0, description="Ionised impurities, such as 1e15 cm^-3")
    carrier_density: Any = Field(None, description="Default: the doping")
    carriers: Carriers | None = Field(None, description="Default: the material's, or electrons")
    statistics: Statistics | None = Field(None, description="Default: the material's")
    temperature: Any = Field("300 K", description="Of the lattice")
    field_direction: Any = Field((1, 0, 0), description="In crystal axes; a list of them sweeps")
    magnetic_field: Any = Field(None, description="A vector, a list of vectors, or magnitudes")
    magnetic_field_direction: Any = Field(None, description="Of magnitudes; default [0, 0, 1]")
    gamma: Any = Field(
        None, description="auto, all rates (2e13 /s), or all multiples (4x) of the mean"
    )
    gamma_policy: Any = Field(None, description="What happens when the rate exceeds gamma")
    gamma_tolerance: Annotated[float, Quantity("")] = Field(
        Settings.gamma_tolerance, lt=1, description="The relative bias that still counts as safe"
    )
    precision: Any = Field(None, description="The relative standard error to reach; default 1%")
    budget: Annotated[float, Quantity("")] = Field(
        Settings.budget, ge=1, le=1e18, description="Kernel steps that a run may spend on precision"
    )
    trajectories: _Trajectories | None = Field(None, description="A fixed effort, not a precision")
    duration: _Duration | None = Field(None, description="Of each trajectory, after the burn-in")
    burn_in: Annotated[float, Quantity("s", sign="non-negative"), Field(le=1.0)] | None = Field(
        None, description="Default: found automatically"
    )
    seed: Count = Field(Settings.seed, lt=2**63, description="Of all random numbers")
    flights: Count = Field(0, le=10**6, description="Flight records to keep for each run")
    measured: Any = Field(None, description="Tables of measurements to compare the results with")
    transient: TransientSpec | None = None
    cluster: ClusterSpec | None = None

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str | None) -> str | None:
        if name is None:
            return None
        # It names a folder under results/, and must not lead out of it.
        parts = name.replace("\\", "/").split("/")
        if has_controls(name) or len(name.encode()) > 200 or {"", ".", ".."} & set(parts):
            raise InputError(f"{shown(name)} cannot name a folder", "Use a short, plain name.")
        return name
