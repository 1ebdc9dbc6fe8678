"""The wanted parts of a large XML file, read in bounded memory."""

import gzip
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.files.source import CUT_SHORT

MAX_MIB = 1024  # also after unpacking
MAX_KEPT_MIB = 400  # of memory
MAX_DEPTH = 32
MAX_NAMES = 10_000
CHUNK = 2**20
SMALLER = "Use fewer bands or k-points, and write no projections."
KINDS = {
    "espresso": "`kind: quantum-espresso` reads pw.x's data-file-schema.xml",
    "modeling": "`kind: vasp` reads vasprun.xml",
}


class _Pruner:
    """Builds the elements under the wanted paths. Rows, `<r>`, become their parent's text."""

    def __init__(self, root: str, wanted: Collection[str]) -> None:
        self.root, self.wanted = root, tuple(f"{root}/{path}/" for path in wanted)
        self.builder = TreeBuilder()
        self.paths = [""]
        self.skipped = 0  # the depth within an element that is left out
        self.size = 0

    def _keep(self, size: int) -> None:
        self.size += size
        if self.size > MAX_KEPT_MIB * 2**20:
            raise InputError(f"its bands take more than the limit of {MAX_KEPT_MIB} MiB", SMALLER)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.paths) + self.skipped > MAX_DEPTH:
            raise wrong_kind(self.root)
        if self.skipped:
            self.skipped += 1
            return
        tag = name.rpartition(":")[2]
        path = f"{self.paths[-1]}{tag}/"
        if len(self.paths) == 1 and tag != self.root:
            raise wrong_kind(self.root, tag)
        if not path.startswith(self.wanted) and not any(w.startswith(path) for w in self.wanted):
            self.skipped = 1
            return
        self.paths.append(path)
        if tag != "r":
            self._keep(400 + sum(200 + len(key) + len(value) for key, value in attributes.items()))
            self.builder.start(tag, attributes)

    def text(self, text: str) -> None:
        if not self.skipped:
            self._keep(60 + len(text))
            self.builder.data(text)

    def end(self, name: str) -> None:
        if self.skipped:
            self.skipped -= 1
        elif self.paths.pop().endswith("/r/"):
            self.text(" ")
        else:
            self.builder.end(name.rpartition(":")[2])


def wrong_kind(root: str, found: str = "") -> InputError:
    cure = f"{KINDS[found]}, which this is." if found in KINDS else "Check `file` and `kind`."
    return InputError(f"this is the wrong kind of file: {KINDS[root]}", cure)


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as raw:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
        try:
            yield from iter(lambda: stream.read(CHUNK), b"")
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzipped file is cut short or damaged", CUT_SHORT) from None


def read_tree(path: Path, root: str, wanted: Collection[str]) -> Element:
    """Without namespace prefixes. A DOCTYPE is refused, and with it every entity."""

    def refuse_doctype(*_: object) -> None:
        raise wrong_kind(root)

    names: dict[str, str] = {}
    pruner, parser, size = _Pruner(root, wanted), expat.ParserCreate(intern=names), 0
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = pruner.start, pruner.end
    parser.CharacterDataHandler = pruner.text
    try:
        for chunk in _chunks(path):
            if (size := size + len(chunk)) > MAX_MIB * 2**20:
                raise InputError(f"it unpacks to more than the limit of {MAX_MIB} MiB", SMALLER)
            parser.Parse(chunk)
            # expat holds every distinct name, and the whole of an unfinished tag.
            if len(names) > MAX_NAMES or size - parser.CurrentByteIndex > 4 * CHUNK:
                raise wrong_kind(root)
        parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError):  # the last two: an unknown encoding
        if not pruner.size:
            raise wrong_kind(root) from None
        line = parser.CurrentLineNumber
        raise InputError("the file is cut short or damaged", CUT_SHORT, line=line) from None
    return pruner.builder.close()


def child(parent: Element, path: str) -> Element:
    """The last one, since a relaxation writes one for each step."""
    if not (found := parent.findall(path)):
        cure = "Check that the run has ended, and that it computed bands."
        raise InputError(f"it has no <{path.rpartition('/')[2]}>", cure)
    return found[-1]


def numbers(elements: Element | list[Element]) -> Array:
    """An element's text; or a row for each of several."""
    if isinstance(elements, list):
        return np.array([numbers(element) for element in elements])
    values = np.array((elements.text or "").split(), float)
    if not np.isfinite(values).all():
        raise ValueError
    return values


@contextmanager
def well_formed() -> Iterator[None]:
    """For turning elements into arrays of the expected shapes."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, IndexError):
        cure = "Check that the run converged, and that the file was not edited."
        raise InputError("some of its numbers are missing or unreadable", cure) from None
