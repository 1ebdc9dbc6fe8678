"""A small cut of matplotlib's own font, which is quick to embed.

Some journals refuse the Type 3 fonts that matplotlib puts in a PDF by default. To embed TrueType
instead it parses the whole font anew for each file, which takes longer than the drawing does.
"""

import os
import zlib
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager, ft2font

__all__ = ["families"]

_WHOLE, _CUT = "DejaVu Sans", "DejaVu Sans for ssmc"
_CHARACTERS = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0xC0), *range(0x391, 0x3CA)]))
_CHARACTERS += "×ħ–—‘’“”…′⁰⁴⁵⁶⁷⁸⁹⁻₀₁₂→−√∝∞∥∫≈≤≥⊥⟨⟩"


def _cut(path: Path) -> None:
    from fontTools import subset  # type: ignore[import-untyped]

    options = subset.Options(glyph_names=True, notdef_outline=True, legacy_kern=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=_CHARACTERS)
    whole = Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
    unfinished = path.with_suffix(f".{os.urandom(8).hex()}")  # others may be making it too
    try:
        with subset.load_font(str(whole), options) as font:
            subsetter.subset(font)
            font.save(str(unfinished))
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _opens(path: Path) -> bool:
    try:
        ft2font.FT2Font(str(path))
    except (OSError, RuntimeError):
        return False
    return True


@cache
def families() -> list[str]:
    """For `font.family`. The whole font supplies any character that the cut lacks."""
    version = zlib.crc32(f"{mpl.__version__}{_CHARACTERS}".encode())
    path = Path(mpl.get_cachedir(), f"ssmc-{version:08x}.ttf")
    if not _opens(path):
        try:
            _cut(path)
        except OSError:  # the figures are then only slower
            return [_WHOLE]
    entry = font_manager.FontEntry(fname=str(path), name=_CUT, weight=400, size="scalable")
    font_manager.fontManager.ttflist.append(entry)
    return [_CUT, _WHOLE]
