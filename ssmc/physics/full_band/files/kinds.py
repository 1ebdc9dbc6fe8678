"""The kinds of band file."""

from typing import Literal

from pydantic import Field

from ssmc.inputs.quantities import Count
from ssmc.physics.full_band.files.source import FileBands


class WannierBands(FileBands):
    """`NAME_hr.dat`, with `NAME.win` beside it, and `NAME_wsvec.dat` if that is there."""

    reader = "wannier"

    kind: Literal["wannier90"]
    valence_bands: Count = Field(description="How many of the file's bands are filled")
    symmetrise: bool = Field(True, description="Restore a symmetry that is slightly broken")


class EspressoBands(FileBands):
    """`data-file-schema.xml` of a pw.x run on a regular mesh."""

    reader = "dft"

    kind: Literal["quantum-espresso"]


class VaspBands(FileBands):
    """`vasprun.xml` of a run on a regular mesh, gzipped or not."""

    reader = "dft"

    kind: Literal["vasp"]


class PerturboBands(FileBands):
    """`NAME_imsigma.yml`, on the k-points of Perturbo's `setup`."""

    reader = "perturbo"

    kind: Literal["perturbo"]
