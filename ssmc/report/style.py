"""The one look of every figure, applied without pyplot and without touching the user's settings.

@styled()
def draw(x, y) -> Figure:
    figure = new_figure()
    figure.add_subplot().plot(x, y)
    return figure
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, LogFormatterSciNotation

from ssmc.inputs.errors import InputError
from ssmc.report.font import families
from ssmc.results.notation import scientific

__all__ = [
    "BLACK",
    "BLUE",
    "COLUMN",
    "GREEN",
    "GREY",
    "MARKERS",
    "ORANGE",
    "PAGE",
    "PALETTE",
    "PURPLE",
    "RED",
    "figure_folder",
    "new_figure",
    "save",
    "series_colours",
    "styled",
]

# Okabe and Ito's colour-blind-safe set, less its yellow, which is too faint for lines.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#7F7F7F"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")

COLUMN, PAGE = 3.5, 7.2  # inches: one and two columns of a journal page

_SETTINGS: dict[str, Any] = {
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8,
    "axes.titley": 1.0,  # a fixed position spares a search over every artist at each draw
    "errorbar.capsize": 0,
    "figure.labelsize": 8,
    "figure.titlesize": 9,
    "font.size": 8,
    "grid.color": "#E5E5E5",
    "grid.linewidth": 0.5,
    "image.cmap": "viridis",
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.title_fontsize": 7,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.2,
    "pdf.fonttype": 42,
    "xtick.labelsize": 7,
    "xtick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.labelsize": 7,
    "ytick.major.width": 0.6,
    "ytick.minor.width": 0.4,
}
_DPI = 200


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the product's style, whatever the user's own is. Also a decorator: `@styled()`."""
    with matplotlib.style.context(["default", _SETTINGS, {"font.family": families()}]):
        yield


def new_figure(width: float = COLUMN, height: float | None = None) -> Figure:
    """An empty figure that lays itself out; sizes in inches. Fill it under `styled()`."""
    figure = Figure(figsize=(width, height or 0.75 * width), dpi=_DPI, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def series_colours(count: int) -> list[str]:
    """Colours for `count` curves: the palette while it lasts, else an ordered ramp."""
    if count <= len(PALETTE):
        return list(PALETTE[:count])
    ramp = mpl.colormaps["viridis"]
    return [mpl.colors.to_hex(ramp(0.9 * index / (count - 1))) for index in range(count)]


class _PlainLogFormatter(LogFormatter):
    """Labels the same ticks as the default, in plain text."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return scientific(x) if super().__call__(x, pos) else ""


def _use_plain_log_labels(figure: Figure) -> None:
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() != "log":
                continue
            if type(axis.get_major_formatter()) is LogFormatterSciNotation:
                axis.set_major_formatter(_PlainLogFormatter())
            if type(axis.get_minor_formatter()) is LogFormatterSciNotation:
                axis.set_minor_formatter(_PlainLogFormatter())


def figure_folder(out_dir: Path) -> Path:
    """Make `out_dir`/figures now, so that a bad path is refused before any work is done."""
    folder = out_dir / "figures"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        problem = f"no output folder can be made here ({error.strerror})"
        raise InputError(problem, "Choose another path.", file=str(out_dir)) from None
    return folder


def save(figure: Figure, folder: Path, name: str) -> Path:
    """Write `name`.png and `name`.pdf, the same bytes each time, and return the PNG's path."""
    folder.mkdir(parents=True, exist_ok=True)
    png = folder / f"{name}.png"
    with styled():
        _use_plain_log_labels(figure)
        # Lay out once. Left to itself, savefig draws twice and lays out anew for each format.
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(png, dpi=_DPI, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
        figure.savefig(folder / f"{name}.pdf", dpi=300, metadata={"CreationDate": None})
    return png
