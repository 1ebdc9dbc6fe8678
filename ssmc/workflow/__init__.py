"""The steps from a study to its report, and Snakemake, which runs them. On the driver."""

from pathlib import Path

__all__ = ["SNAKEFILE"]

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parent

SNAKEFILE = str(_ROOT / "Snakefile")
"""For another workflow's `module`: the checkout's, or the copy that a wheel carries."""
