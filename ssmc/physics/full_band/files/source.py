"""A file that is known by its content, and the base of the bands that are read from one."""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar, Protocol

from pydantic import Field, PrivateAttr

from ssmc.inputs.errors import InputError
from ssmc.physics.full_band.dispersion import Carriers, Dispersion, FullBands

CUT_SHORT = "Copy it again, or check that the run that wrote it has ended."


@lru_cache(maxsize=64)
def _hash(path: Path, stamp: tuple[int, ...]) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _sha256(path: Path) -> str:
    """A sweep names one file thousands of times, so it is hashed once if it is at rest."""
    status = path.stat()
    stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    is_fresh = time.time() - status.st_ctime < 3  # a change within a clock tick leaves no trace
    return (_hash.__wrapped__ if is_fresh else _hash)(path, stamp)


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Errors raised inside are about this file, unless they are about a key of the study."""
    try:
        yield
    except InputError as error:
        if error.file is None and not error.key:
            error.file = str(path)
        raise
    except OSError as error:
        cure = "Check the path and its permissions. On a cluster, every node must see it."
        raise InputError(f"cannot read it ({error.strerror})", cure, file=str(path)) from None


@dataclass(frozen=True)
class BandFile:
    path: Path
    sha256: str

    @classmethod
    def at(cls, path: Path, limit: int, if_larger: str) -> "BandFile":
        """`limit` is in MiB."""
        with about(path):
            size = path.stat().st_size
            if not path.is_file():
                raise InputError("this is not a file", "Name the file itself, not its folder.")
            if not size:
                raise InputError("the file is empty", CUT_SHORT)
            if size > limit * 2**20:
                raise InputError(f"the file is larger than the limit of {limit} MiB", if_larger)
            return cls(path.absolute(), _sha256(path))

    @contextmanager
    def reading(self) -> Iterator[Path]:
        with about(self.path):
            if _sha256(self.path) != self.sha256:
                cure = "Run again, and leave the file alone until the run has ended."
                raise InputError("the file has changed since the study was read", cure)
            yield self.path


@dataclass(frozen=True)
class Reading:
    """What a file holds for one kind of carrier."""

    dispersion: Dispersion
    warnings: tuple[str, ...] = ()


class _Reader(Protocol):
    def files_at(self, path: Path) -> tuple[BandFile, ...]: ...

    def read(self, bands: Any, carriers: Carriers) -> Reading:
        """Quick: it checks the file, and leaves interpolation to the first use of `energies`."""

    def is_polar(self, bands: Any) -> bool: ...


class FileBands(FullBands):
    """It travels in every job, so each process parses the files for itself, once."""

    reader: ClassVar[str]  # a module, imported on use so that runs on valleys start sooner

    file: str = Field(description="Relative to the file that names it")
    _files: tuple[BandFile, ...] = PrivateAttr()

    def model_post_init(self, context: Any) -> None:
        self._files = self._reader.files_at(Path(self.file))

    @property
    def _reader(self) -> _Reader:
        return import_module(f"{__package__}.{self.reader}")

    @property
    def files(self) -> tuple[BandFile, ...]:
        return self._files

    @property
    def is_polar(self) -> bool:
        return self._reader.is_polar(self)

    def dispersion(self, carriers: Carriers) -> Dispersion:
        return self._reader.read(self, carriers).dispersion

    def warnings(self, carriers: Carriers) -> list[str]:
        return [
            f"{Path(self.file).name}: {text}" for text in self._reader.read(self, carriers).warnings
        ]

    @property
    def file_hashes(self) -> dict[str, str]:
        return {file.path.name: file.sha256 for file in self._files}

    @property
    def digest(self) -> str:
        content = self.model_dump(mode="json", exclude_defaults=True, exclude={"count", "scissor"})
        content["file"] = [file.sha256 for file in self._files]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()
