"""Hashes of the package's own source, which key compiled code and checkpoints."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
COMPILED = (
    "engines/vectors",
    "engines/trajectories",
    "engines/collisions/kernel.py",
    "engines/collisions/layout.py",
    "engines/valleys/kernel",
    "engines/mesh/kernel",
    "engines/mesh/mesh.py",
    "engines/interface.py",
)


@cache
def source_hash(*paths: str) -> str:
    digest = hashlib.sha256()
    for name in paths:
        for path in sorted((PACKAGE / name).rglob("[!.]*.py")) or [PACKAGE / name]:
            digest.update(path.relative_to(PACKAGE).as_posix().encode())
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
