"""Where a material's parameters come from."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Any, Literal

from pydantic import Field

from ssmc.inputs.model import Model

# Symmetry, limits and the grid of a calibration: nothing that anyone measures.
_STRUCTURE = {"axes", "frames", "count", "doping", "max_energy", "valid_energy", "window"}


class Source(Model):
    """Of several sources that name a parameter, the last one holds."""

    origin: Literal["cited", "second-hand", "fitted", "assumed"]
    reference: str = Field(description="The work, the fit, or the reason for the assumption")
    parameters: tuple[str, ...] = Field(
        min_length=1, description="Paths as in `set`, with all below them; * stands for any text"
    )

    def names(self, path: str) -> bool:
        return any(matches(path, pattern) for pattern in self.parameters)


def matches(path: str, pattern: str) -> bool:
    return fnmatchcase(path, pattern) or fnmatchcase(path, f"{pattern}.*")


def numbers(node: Any, path: str = "") -> Iterator[tuple[str, float]]:
    """Every real number that was given in a part of a material, by its path."""
    if isinstance(node, float):
        yield path, node
    elif isinstance(node, Model):
        for name, field in type(node).model_fields.items():
            value = getattr(node, name)
            if (
                name not in {*_STRUCTURE, "comparison", "hole_comparison"}
                and value != field.default
            ):
                yield from numbers(value, f"{path}.{name}".lstrip("."))
    elif isinstance(node, dict | tuple):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers(value, f"{path}.{key}")


def source_of(path: str, sources: Sequence[Source]) -> Source | None:
    return next((source for source in reversed(sources) if source.names(path)), None)
