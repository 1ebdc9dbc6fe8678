"""The rate of each state from Perturbo, in the relaxation-time approximation."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PrivateAttr

from ssmc.inputs.errors import InputError
from ssmc.physics.full_band.dispersion import FullBands
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism


class PerturboRates(Mechanism):
    """R = 2 ImΣ/ħ: a curve through its means over energy, times a factor for each state."""

    kind: Literal["perturbo"]
    file: str = Field(description="The NAME_imsigma.yml that gives the bands too")
    final_state: Literal["thermal"] = Field(description="The file holds no final states")
    _file: Any = PrivateAttr()  # a `BandFile`
    _tables: dict[str, Any] = PrivateAttr()  # by carriers

    def model_post_init(self, context: Any) -> None:
        from ssmc.physics.full_band.files import perturbo, perturbo_rates  # seldom needed

        self._file = perturbo.find(Path(self.file))
        self._tables = {
            kind: perturbo_rates.table_of(self._file, kind)
            for kind in perturbo.carriers_in(self._file)
        }

    @property
    def file_hashes(self) -> dict[str, str]:
        return {self._file.path.name: self._file.sha256}

    def check_bands(self, bands: FullBands | None) -> None:
        hashes = bands.file_hashes.values() if bands and bands.kind == self.kind else ()
        if self._file.sha256 not in hashes:
            cure = f"Give `bands: {{kind: perturbo, file: {self._file.path.name}}}`."
            raise InputError("these rates belong to the states of their own file", cure, key="file")

    def channels(self, host: Host) -> list[Channel]:
        from ssmc.physics.full_band.files.perturbo_rates import channel_of

        table = self._tables[host.name]
        return [channel_of(table, host.name, table.index(host.temperature))]
