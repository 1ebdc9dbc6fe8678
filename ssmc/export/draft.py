"""An export as a target makes it, and as a file that says where it came from."""

import hashlib
import os
import re
import textwrap
import zlib
from dataclasses import dataclass, field
from pathlib import Path

import ssmc
from ssmc.export.sweeps import Sweep
from ssmc.inputs.errors import InputError
from ssmc.output.files import sync

__all__ = ["Draft", "refuse_foreign"]

_FIRST_LINE = re.compile(rb"(?:#|//) Written by ssmc export, checksum ([0-9a-f]{8})\.")


def _checksum(content: bytes) -> str:
    return f"{zlib.crc32(content):08x}"


def refuse_foreign(path: Path, force: bool) -> None:
    """Only an export that nobody has edited is ours to replace."""
    if not path.exists():
        return
    if not path.is_file():
        raise InputError("this is not a plain file", "Give --out a file's name.", file=str(path))
    if force:
        return
    with path.open("rb") as file:
        found = _FIRST_LINE.fullmatch(file.readline(100).rstrip())
        if found and found[1].decode() == _checksum(file.read()):
            return
    problem = "this export has been edited" if found else "ssmc export did not write this file"
    raise InputError(problem, "Choose another --out, or replace it with --force.", file=str(path))


def _provenance(sweep: Sweep) -> list[str]:
    parameters = hashlib.sha256(sweep.attrs["material"].encode()).hexdigest()[:12]
    conditions = ", ".join(f"{name} {value.text}" for name, value in sweep.conditions.items())
    origin = (
        f"The {sweep.carriers} are from the study '{sweep.attrs['name']}', run by ssmc "
        f"{sweep.stored('versions')['ssmc']} with seed {sweep.attrs['seed']}: material "
        f"{sweep.material} (parameters {parameters}), {conditions}."
    )
    return [origin, *(f"That run warned: {warning}" for warning in sweep.stored("warnings"))]


@dataclass
class Draft:
    """A target fills in all but the sweeps."""

    sweeps: list[Sweep]
    comment: str = "#"
    usage: str = ""  # lines that stay as they are
    facts: list[str] = field(default_factory=list)  # what is exported, and how well
    warnings: list[str] = field(default_factory=list)
    body: str = ""

    def _head(self) -> str:
        paragraphs = [part for sweep in self.sweeps for part in _provenance(sweep)]
        paragraphs += [*self.facts, *(f"Warning: {warning}" for warning in self.warnings)]
        lines = self.usage.splitlines()
        for paragraph in paragraphs:
            # No name may end the comment, or in C++ carry it on to the next line.
            plain = "".join(c if c.isprintable() and c != "\\" else " " for c in paragraph)
            lines += ["", *textwrap.wrap(plain, 96, break_on_hyphens=False)]
        lines += ["", f"Exported by ssmc {ssmc.__version__}."]
        return "".join(f"{self.comment} {line}".rstrip() + "\n" for line in lines)

    def write(self, path: Path) -> None:
        content = (self._head() + self.body).encode()
        first = f"{self.comment} Written by ssmc export, checksum {_checksum(content)}.\n"
        path = path.resolve()  # a link stays one
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
        try:
            partial.write_bytes(first.encode() + content)
            sync(partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
