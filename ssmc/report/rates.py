"""A material's scattering rates against energy."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssmc.physics.material import Material
from ssmc.physics.scattering import Scattering
from ssmc.report.drawing.scales import literal, tidy_log_axis
from ssmc.report.style import BLACK, PAGE, PALETTE, new_figure, styled
from ssmc.results.notation import scientific

__all__ = ["draw_rates", "heading", "plot_rates", "rates_figure"]

_LOWEST = 1e-3  # eV
_DEPTH = 1e-5  # of the rates shown, below the highest
_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
_LEGEND_ROWS = 16


def _energies(scattering: Scattering, band: int, top: float) -> np.ndarray:
    """With every threshold and kink, so that no narrow peak falls between the points."""
    material, channels = scattering.material, scattering.channels[band].values()
    top = min(material.valid_energy or top, material.top_energy(scattering.hosts[band].name))
    low = min(_LOWEST, top / 100)
    onsets = np.array([-scattering.kinetic_change(band, channel) for channel in channels])
    near = np.outer(onsets, 1 + np.geomspace(1e-6, 0.1, 16)).ravel()
    kinks = [kink for channel in channels for kink in channel.kinks]
    energy = np.unique(np.concatenate([np.geomspace(low, top, 1000), near, kinks]))
    return np.asarray(energy[(energy >= low) & (energy <= top)])


def plot_rates(axes: Axes, scattering: Scattering, band: int = 0, top: float = 2.0) -> None:
    """A mechanism's channels share its colour."""
    energy = _energies(scattering, band, top)
    rates = scattering.rates(energy, band)
    total = rates.sum(axis=0)
    labels, lines = ["total"], axes.plot(energy, total, color=BLACK, lw=1.8)
    families: dict[str, list[str]] = {}
    for name, rate in zip(scattering.names, rates, strict=True):
        if rate.any():
            owner = max((m for m in scattering.material.mechanisms if name.startswith(m)), key=len)
            families.setdefault(owner, []).append(name)
            lap, colour = divmod(list(families).index(owner), len(PALETTE) - 1)
            dashes = _DASHES[(len(families[owner]) - 1 + 2 * lap) % len(_DASHES)]
            lines += axes.plot(energy, rate, color=PALETTE[colour], ls=dashes)
            labels.append(literal(name, 36))
    axes.set(xlim=energy[[0, -1]], xlabel="Kinetic energy (eV)", ylabel="Rate (s⁻¹)")
    tidy_log_axis(axes.xaxis)
    if total.any():
        weakest = rates.max(axis=1)[rates.any(axis=1)].min()
        bottom = max(min(weakest / 30, total[total > 0].min() / 2), _DEPTH * total.max())
        axes.set(yscale="log", ylim=(bottom, 2 * total.max()))
        tidy_log_axis(axes.yaxis)
    columns = -(-len(lines) // _LEGEND_ROWS)
    axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1.03), ncols=columns)


def heading(material: Material, temperature: float, doping: float) -> str:
    parts = [literal(material.name or "material"), f"{temperature:g} K"]
    return ", ".join(parts + [f"{scientific(doping / 1e6)} cm⁻³"] * bool(doping))


@styled()
def rates_figure(material: Material, temperature: float, doping: float) -> Figure:
    """A panel for each band."""
    scattering = Scattering(material, temperature, doping)
    figure = new_figure(PAGE, 0.2 + 2.8 * len(scattering.hosts))
    for band, host in enumerate(scattering.hosts):
        axes = figure.add_subplot(len(scattering.hosts), 1, band + 1, xscale="log")
        plot_rates(axes, scattering, band)
        if len(scattering.hosts) > 1:
            axes.set_title(literal(f"Carriers in {host.name}"))
    averaged = ", averaged over directions" * scattering.is_directional
    figure.suptitle(heading(material, temperature, doping) + averaged, x=0.01, ha="left")
    return figure


@styled()
def draw_rates(material: Material, temperature: float, doping: float, png_path: Path) -> None:
    figure = rates_figure(material, temperature, doping)
    figure.savefig(png_path, format="png", metadata={"Software": None})
