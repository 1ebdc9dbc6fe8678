"""Where a study runs: the `cluster:` entry.

Nothing here can hold a shell command, so running another person's study runs none of their code.
Job prologues and extra directives belong in the user's own Dask configuration.
"""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from ssmc.inputs.errors import InputError, choose, fold, shown
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Count, Quantity, rounded, split_quantity

__all__ = ["BATCH_SYSTEMS", "ClusterSpec", "parse_address"]

BATCH_SYSTEMS = ("slurm", "pbs", "sge", "lsf")
_BATCH_KEYS = {"jobs", "minimum_jobs", "cores", "memory", "walltime", "queue", "account"}
_KEYS_OF_KIND = {
    "local": {"workers", "interface"},
    "scheduler": {"address"},
    **{system: {*_BATCH_KEYS, "interface", "worker_interface"} for system in BATCH_SYSTEMS},
}


@dataclass(frozen=True)
class _Duration(Quantity):
    """Wall-clock time, with a unit or as batch systems write it: `[DAYS-]HH:MM:SS`."""

    def parse(self, value: object) -> float:
        text = str(value).strip()
        if clock := re.fullmatch(r"(?:(\d{1,3})-)?(\d{1,4}):(\d\d):(\d\d)", text):
            days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            value = f"{((days * 24 + hours) * 60 + minutes) * 60 + seconds} s"
        elif ":" in text or not split_quantity(value)[1]:
            raise InputError(f"{shown(value)} is ambiguous", "Write '90 min' or '01:30:00'.")
        return super().parse(value)


@dataclass(frozen=True)
class _Memory(Quantity):
    """An amount of memory. A gigabyte is 2³⁰ bytes, however it is spelled, as in batch systems."""

    def parse(self, value: object) -> float:
        number, unit = split_quantity(value)
        match = re.fullmatch(r"([mgt])(i?b)?", unit.lower())
        if not match or not 0 < number < 1e9:
            raise InputError(f"{shown(value)} is not an amount of memory", "Write one like '4 GB'.")
        return rounded(float(number) * 1024.0 ** ("mgt".index(match[1]) - 1))


def _word(value: object) -> str:
    """Batch systems have no common way to quote, so a name must need no quoting."""
    if not isinstance(value, str | int) or not re.fullmatch(r"\w[\w.,:@/+-]*", str(value)):
        raise InputError(f"{shown(value)} is not a name", "Use letters, digits and . , : @ / + - _")
    return str(value)


def parse_address(value: object) -> str:
    """The address of a running Dask scheduler."""
    pattern = r"((tcp|tls)://)?([\w.-]+|\[[\da-f:]+\]):(?P<port>\d{1,5})"
    match = re.fullmatch(pattern, str(value).strip().lower())
    if not match or not 0 < int(match["port"]) < 65536:
        raise InputError(f"{shown(value)} is not a scheduler's address", "Write tls://HOST:PORT.")
    return match[0]


_Word = Annotated[str, BeforeValidator(_word), WithJsonSchema({"type": ["string", "integer"]})]


class ClusterSpec(Model):
    """Where the batches run. `cluster: KIND` is short for `cluster: {kind: KIND}`."""

    kind: Literal["local", "scheduler", "slurm", "pbs", "sge", "lsf"] = Field(
        default="local", description="This machine, a running Dask scheduler, or a batch system"
    )
    address: Annotated[str, BeforeValidator(parse_address)] | None = Field(
        default=None, description="Of the running scheduler: tls://HOST:PORT"
    )
    workers: Count | None = Field(
        default=None, description="Local processes; by default one a core"
    )
    jobs: Count = Field(default=4, description="The most batch jobs at a time")
    minimum_jobs: Count = Field(
        default=0, description="Batch jobs to keep while there is little work"
    )
    cores: Count = Field(default=1, description="Cores of each batch job")
    memory: Annotated[float, _Memory("GB")] | None = Field(
        default=None, description="Memory of each batch job; by default 1 GB a core"
    )
    walltime: Annotated[float, _Duration("s")] = Field(
        default=3600.0, description="Of each batch job"
    )
    queue: _Word | None = Field(default=None, description="The queue or partition")
    account: _Word | None = Field(default=None, description="The account or project to charge")
    interface: _Word | None = Field(
        default=None,
        description="The driver's network interface; by default one that batch jobs can reach",
    )
    worker_interface: _Word | None = Field(
        default=None,
        description="The nodes' network interface; by default the one that reaches the driver",
    )
    timeout: Annotated[float, _Duration("s")] | None = Field(
        default=None, description="How long to wait for a worker: 2 min, or 1 h with a batch system"
    )

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, data: Any) -> Any:
        if isinstance(data, str):
            return {"kind": choose(data, _KEYS_OF_KIND, "kind of cluster")}
        keys = set(map(fold, data)) if isinstance(data, dict) else set()
        return {"kind": "scheduler", **data} if "address" in keys and "kind" not in keys else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, field in type(self).model_fields.items():
            value = getattr(self, key)
            if value != field.default and key not in {"kind", "timeout", *_KEYS_OF_KIND[self.kind]}:
                kinds = " or ".join(kind for kind, keys in _KEYS_OF_KIND.items() if key in keys)
                cure = f"Remove it, or set kind to {kinds}."
                raise InputError(f"has no meaning for kind '{self.kind}'", cure, key=key)
            if value == 0 and key != "minimum_jobs":
                raise InputError("is zero", "Give a whole number from 1 up.", key=key)
        if self.kind == "scheduler" and self.address is None:
            raise InputError("needs an address", "Add 'address: tls://HOST:PORT'.", key="kind")
        if self.minimum_jobs > self.jobs:
            raise InputError("is more than jobs", "Lower it, or raise jobs.", key="minimum_jobs")
        if self.walltime < 60:
            raise InputError("is too short for a worker", "Give 1 min or more.", key="walltime")
        return self

    @property
    def patience(self) -> float:
        """Seconds to wait for a worker."""
        return self.timeout or (3600.0 if self.kind in BATCH_SYSTEMS else 120.0)
