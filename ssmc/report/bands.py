"""Full bands along a path, with their density of states and their rates, from the engine's mesh."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssmc.engines.mesh.cache import mesh_of
from ssmc.engines.mesh.scattering import MeshScattering
from ssmc.inputs.errors import InputError
from ssmc.physics.constants import CHARGE, Array
from ssmc.physics.full_band.dispersion import Carriers
from ssmc.physics.full_band.edges import Edge
from ssmc.physics.full_band.path import path_through
from ssmc.physics.full_band.summary import edges_of
from ssmc.physics.material import Material
from ssmc.report.rates import heading, plot_rates
from ssmc.report.style import BLUE, GREY, PAGE, RED, new_figure, styled

__all__ = ["bands_figure", "draw_bands"]

_COLOURS = {"electrons": BLUE, "holes": RED}
_STEPS = 120  # from one named point to the next
_MISSED = 5e-3  # eV: a path that stays this far above an edge is led on to it


def _along(corners: Array) -> Array:
    steps = np.linspace(0, len(corners) - 1, _STEPS * (len(corners) - 1) + 1)
    return np.column_stack([np.interp(steps, range(len(corners)), x) for x in corners.T])


def _path(edges: dict[Carriers, Edge]) -> tuple[list[str], Array]:
    """Names and Cartesian wavevectors. A crystal may have less symmetry than its lattice."""
    first = next(iter(edges.values())).dispersion
    names, points = map(list, zip(*path_through(first.cell), strict=True))
    corners = np.array(points) @ first.reciprocal
    for carriers, edge in edges.items():
        if _kinetic(edge, _along(corners)).min() > _MISSED:
            names += ["Γ"] * (names[-1] != "Γ") + ["min" if carriers == "electrons" else "max"]
            place = edge.places[0] @ edge.dispersion.reciprocal
            corners = np.vstack([corners, *[np.zeros(3)] * (len(names) - len(corners) - 1), place])
    return names, corners


def _kinetic(edge: Edge, k: Array) -> Array:
    dispersion = edge.dispersion
    return dispersion.energies(k @ np.linalg.inv(dispersion.reciprocal)) - edge.energy


def _plot_states(along: Axes, density: Axes, material: Material) -> None:
    """Energies are an electron's, from the valence bands' top if there is one."""
    assert material.bands
    edges = edges_of(material.bands)[0]
    names, corners = _path(edges)
    k = _along(corners)
    distance = np.append(0, np.linalg.norm(np.diff(k, axis=0), axis=1).cumsum())
    gap, ends = material.bands.gap() if len(edges) == 2 else 0.0, [0.0]
    for carriers, edge in edges.items():
        mesh = mesh_of(material.model_copy(update={"carriers": carriers}))
        zero, sign = (gap, 1) if carriers == "electrons" else (0.0, -1)
        colour, kinetic = _COLOURS[carriers], _kinetic(edge, k)
        along.plot(distance, zero + sign * np.where(kinetic > mesh.top, np.nan, kinetic), c=colour)
        kept = mesh.surfaces.energy <= mesh.top
        states = mesh.spins * mesh.surfaces.density[kept] * CHARGE / 1e6
        energy = zero + sign * mesh.surfaces.energy[kept]
        density.plot(states / 1e21, energy, c=colour, label=carriers)
        ends.append(zero + sign * mesh.top)
    margin = 0.03 * np.ptp(ends)
    edge_name = "valence" if "holes" in edges else "conduction"
    along.set(xlim=(0, distance[-1]), ylim=(min(ends) - margin, max(ends) + margin))
    along.set(ylabel=f"Energy from the {edge_name} band edge (eV)", title="Bands within the window")
    along.set_xticks(distance[::_STEPS], names)
    along.grid(axis="x")
    along.set_axisbelow(True)
    along.axhline(0, c=GREY, lw=0.4, zorder=0)
    density.set(xlim=(0, None), xlabel="10²¹ eV⁻¹ cm⁻³", title="Density of states")
    density.tick_params(labelleft=False)
    density.legend(loc="upper left", bbox_to_anchor=(1, 1))


@styled()
def bands_figure(material: Material, temperature: float, doping: float) -> Figure:
    """Under the bands, the rates of each kind of carrier that has mechanisms."""
    each = material.for_each_carrier()
    figure = new_figure(PAGE, 3.8 + 2.5 * len(each))
    grid = figure.add_gridspec(
        1 + len(each), 2, width_ratios=(3, 1), height_ratios=(3.6, *[2.3] * len(each))
    )
    for row, one in enumerate(each, start=1):
        try:
            scattering = MeshScattering(one, temperature, doping)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(str(error)) from None
        axes = figure.add_subplot(grid[row, :], xscale="log")
        plot_rates(axes, scattering, top=scattering.mesh.top)
        axes.set_title(f"Rates at which {one.carriers} lose their momentum")
    along = figure.add_subplot(grid[0, 0])
    _plot_states(along, figure.add_subplot(grid[0, 1], sharey=along), material)
    figure.suptitle(heading(material, temperature, doping), x=0.01, ha="left")
    return figure


@styled()
def draw_bands(material: Material, temperature: float, doping: float, png_path: Path) -> None:
    figure = bands_figure(material, temperature, doping)
    figure.savefig(png_path, format="png", metadata={"Software": None})
