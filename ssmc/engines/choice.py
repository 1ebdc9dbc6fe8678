"""Which engine serves a point, and what must be made ready for it.

Full bands need a mesh, which is slow to build and large. The mesh's modules are imported where
they are used, since runs on valleys need none of them.
"""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from pathlib import Path

from ssmc.engines.interface import Engine
from ssmc.engines.valleys.engine import ValleyEngine
from ssmc.inputs.errors import InputError
from ssmc.physics.material import Material
from ssmc.physics.point import Point
from ssmc.study.degeneracy import refuse_if_degenerate
from ssmc.study.settings import Settings

_MESH_STEP_COST = 3


def engine_for(point: Point) -> Engine:
    if point.material.bands:
        from ssmc.engines.mesh.engine import MeshEngine

        return MeshEngine(point)
    return ValleyEngine(point)


def step_cost(material: Material) -> int:
    """The time that a step takes, over that of a step on valleys."""
    return _MESH_STEP_COST if material.bands else 1


def mesh_name(material: Material) -> str:
    """The same for materials that can share a mesh; empty for those that need none."""
    if not material.bands:
        return ""
    from ssmc.engines.mesh import cache

    return cache.mesh_name(material)


def keep_mesh(material: Material, folder: Path, wanted: str, announce: Callable[[], None]) -> Path:
    """A sound file of the mesh in `folder`, whose name holds its hash: `wanted`, if that is found.

    `announce` is called before the wait for one to be built.
    """
    from ssmc.engines.mesh import cache

    return cache.keep(material, folder, wanted, announce)


def using_mesh(file: str, size: int, parts: Iterable[bytes]) -> AbstractContextManager[None]:
    """This thread's engines run on that very mesh. `parts` is read if no copy is at hand."""
    from ssmc.engines.mesh import cache

    return cache.using(file, size, parts)


def reading_meshes(paths: Iterable[Path]) -> AbstractContextManager[None]:
    """This thread's engines each take theirs from these sound files."""
    from ssmc.engines.mesh import cache

    return cache.reading(paths)


def refuse_on_mesh(point: Point, settings: Settings) -> None:
    """The refusals that valleys meet when the study is read, and those of the mesh itself."""
    from ssmc.engines.mesh.scattering import scattering_at

    try:
        scattering = scattering_at(point)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error), key="material") from None
    refuse_if_degenerate(scattering, settings, bool(point.field))
