"""A sweep's meshes: made and checked before any work is handed out, and kept with its checkpoints.

One that is built again may differ in the last place, and even in the order of its valleys. So the
checkpoints name each mesh by its hash, and their batches are never joined by those of another.
"""

import logging
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from ssmc.engines.choice import (
    engine_for,
    keep_mesh,
    mesh_name,
    reading_meshes,
    refuse_on_mesh,
    using_mesh,
)
from ssmc.inputs.errors import InputError, under
from ssmc.physics.point import Point
from ssmc.study import Study
from ssmc.sweep.errors import RunError
from ssmc.sweep.journal import LASTING, Journal

__all__ = ["Checkpoints", "MeshFile", "Meshes", "prepared", "printing_builds"]

Checkpoints = Journal | dict[str, bytes]

MOST_MESHES = 32  # of a sweep, which holds them all on disk
PART_BYTES = 1 << 20

_log = logging.getLogger(__name__)
_is_printing = ContextVar("printing", default=False)


@dataclass(frozen=True)
class MeshFile:
    path: Path  # on the driver. Its name holds its hash
    size: int

    def parts(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            yield from iter(lambda: file.read(PART_BYTES), b"")

    def in_use(self, parts: Iterable[bytes] | None = None) -> AbstractContextManager[None]:
        """By this thread. If it is not at hand, it comes from `parts`, or else from `path`."""
        return using_mesh(self.path.name, self.size, parts or self.parts())


@dataclass
class Meshes:
    """Empty for valleys."""

    order: list[range]  # the points, with those of one mesh together
    files: dict[int, MeshFile] = field(default_factory=dict)  # by the point's number
    largest: int = 0  # in bytes
    left_out: int = 0  # meshes


@dataclass
class _Group:
    """The points of one mesh."""

    numbers: list[int] = field(default_factory=list)
    # For each material and temperature, the point that is the likeliest to be refused.
    hardest: dict[str, dict[float, Point]] = field(default_factory=dict)

    def add(self, number: int, point: Point) -> None:
        self.numbers.append(number)
        own = self.hardest.setdefault(point.material.fingerprint, {})
        own[point.temperature] = max(point, own.get(point.temperature, point), key=_hardness)

    @property
    def samples(self) -> list[Point]:
        """Every temperature once, and every material at its coldest."""
        first, *others = self.hardest.values()
        return [first[t] for t in sorted(first)] + [own[min(own)] for own in others]


def _hardness(point: Point) -> tuple[float, ...]:
    density = point.doping if point.carrier_density is None else point.carrier_density
    return density, point.doping, abs(point.field)


def _groups(study: Study) -> dict[str, _Group]:
    names: dict[int, str] = {}
    groups: dict[str, _Group] = {}
    for number, point in enumerate(study.part(range(study.size))):
        material = point.material
        if id(material) not in names:
            names[id(material)] = mesh_name(material)
        groups.setdefault(names[id(material)], _Group()).add(number, point)
    if len(groups) > MOST_MESHES:
        raise InputError(
            f"its values need {len(groups):,} meshes, and a run holds at most {MOST_MESHES}",
            "Sweep fewer values under `bands`, or split the study.",
            key="set",
        )
    return groups


def _ranges(numbers: Iterable[int]) -> list[range]:
    found: list[range] = []
    for number in numbers:
        if found and (len(last := found[-1]) == 1 or number == last[-1] + last.step):
            found[-1] = range(last.start, number + 1, number - last[-1])
        else:
            found.append(range(number, number + 1))
    return found


def _kept(
    name: str, point: Point, checkpoints: Checkpoints, folder: Path, announce: Callable[[], None]
) -> Path:
    wanted = (checkpoints.get(LASTING + name) or b"").decode()
    with under("material"):
        path = keep_mesh(point.material, folder, wanted, announce)
    if not wanted:
        checkpoints.update({LASTING + name: path.name.encode()})
    elif path.name != wanted:
        path.unlink()
        raise RunError(
            f"The checkpoints were computed on the mesh {folder / wanted}, which is lost or "
            "damaged, and this machine builds it with other last digits. Restore that file, run on "
            f"the kind of machine that began the sweep, or delete {folder.parent} to begin afresh."
        )
    return path


def _refuse_other_valleys(first: list[str], other: list[str]) -> None:
    """Results have one list of valleys. These may move, but not change places."""
    if len(first) != len(other) or (first != other and sorted(first) == sorted(other)):
        problem = f"the sweep changes the valleys from {', '.join(first)} to {', '.join(other)}"
        raise InputError(problem, "Split it into studies.", key="bands")


@contextmanager
def printing_builds() -> Iterator[None]:
    """For callers that show no progress: a minute's silence would look like a hang."""
    token = _is_printing.set(True)
    try:
        yield
    finally:
        _is_printing.reset(token)


@contextmanager
def prepared(
    study: Study,
    checkpoints: Checkpoints,
    tell: Callable[[str], None] = lambda activity: None,
    *,
    only_first: bool = False,
) -> Iterator[Meshes]:
    """Within it, this thread's engines use these meshes. Raises what they refuse of the study."""
    (first,) = study.part(range(1))
    if not mesh_name(first.material):
        yield Meshes([range(study.size)])
        return
    every = list(_groups(study).items())
    groups = every[:1] if only_first else every
    meshes = Meshes([], left_out=len(every) - len(groups))

    def announce() -> None:
        which = f"mesh {len(paths) + 1} of {len(groups)}" if groups[1:] else "the mesh"
        activity = f"Building {which} of the bands (up to a minute; later runs reuse it)"
        _log.info("%s", activity)
        tell(activity)
        if _is_printing.get():
            print(f"ssmc: {activity}", file=sys.stderr, flush=True)

    with ExitStack() as stack:
        if isinstance(checkpoints, Journal):
            (folder := checkpoints.path.with_name("meshes")).mkdir(exist_ok=True)
        else:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ssmc-meshes-")))
        for path in folder.glob(f"{'[0-9a-f]' * 32}-*.mesh*"):
            if path.suffix != ".mesh" or not path.name.startswith(tuple(dict(groups))):
                path.unlink()
        paths: list[Path] = []
        valleys: list[list[str]] = []
        for name, group in groups:
            samples = group.samples
            paths.append(path := _kept(name, samples[0], checkpoints, folder, announce))
            with reading_meshes([path]):  # before the next is built
                for point in samples:
                    refuse_on_mesh(point, study.settings)
                valleys.append(list(engine_for(samples[0]).valleys))
            _refuse_other_valleys(valleys[0], valleys[-1])
            meshes.files |= dict.fromkeys(group.numbers, MeshFile(path, path.stat().st_size))
            meshes.largest = max(meshes.largest, path.stat().st_size)
            meshes.order += _ranges(group.numbers)
        with reading_meshes(paths):
            yield meshes
