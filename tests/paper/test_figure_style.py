import os
import subprocess
import sys

import matplotlib as mpl
import pytest

from ssmc.report.style import new_figure, save, series_colours, styled
from ssmc.results.notation import scientific


@styled()
def draw():
    figure = new_figure()
    figure.add_subplot().loglog([1e14, 1e18], [2, 8])
    return figure


def test_the_users_settings_neither_change_nor_matter(tmp_path):
    save(draw(), tmp_path, "plain")
    with mpl.rc_context({"font.size": 30, "savefig.bbox": "tight", "axes.facecolor": "red"}):
        before = mpl.rcParams.copy()
        save(draw(), tmp_path, "users")
        assert dict.items(mpl.rcParams) == dict.items(before)
    for suffix in ("png", "pdf"):
        plain, users = ((tmp_path / f"{name}.{suffix}").read_bytes() for name in ("plain", "users"))
        assert plain == users
        assert b"CreationDate" not in plain


def test_pyplot_is_not_imported(tmp_path):
    script = (
        "import pathlib, sys; from ssmc.report import style;"
        "style.save(style.new_figure(), pathlib.Path(sys.argv[1]), 'empty');"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == 0


def test_fonts_are_truetype_whatever_the_state_of_their_cache(tmp_path):
    """Cyrillic is not in the cut of the font, and comes from the whole one."""
    script = """
import pathlib, sys, warnings
from ssmc.report import font, style
warnings.simplefilter("error", UserWarning)
font.families()
(cut,) = pathlib.Path(sys.argv[1]).glob("*.ttf")
whole = cut.read_bytes()
cut.write_bytes(whole[:100])
font.families.cache_clear()
with style.styled():
    figure = style.new_figure()
    figure.add_subplot().set_title("Γ = 10¹³ s⁻¹, кремний")
style.save(figure, pathlib.Path(sys.argv[1]), "text")
assert cut.read_bytes() == whole
"""
    environment = os.environ | {"MPLCONFIGDIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and "findfont" not in done.stderr, done.stderr
    pdf = (tmp_path / "text.pdf").read_bytes()
    assert pdf.count(b"/FontFile2") >= 2 and b"/Type3" not in pdf


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.25, "0.25"), (12345, "12300"), (1e15, "10¹⁵"), (-2.5e-7, "−2.5×10⁻⁷")],
)
def test_scientific(value, text):
    assert scientific(value) == text


@pytest.mark.parametrize("count", [1, 7, 40])
def test_every_series_has_its_own_colour(count):
    assert len(set(series_colours(count))) == count
