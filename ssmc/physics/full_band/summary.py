"""Full bands in words, so that a user can see that they were read rightly."""

import numpy as np

from ssmc.inputs.errors import InputError, under
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Carriers, FullBands
from ssmc.physics.full_band.edges import DEGENERATE, Edge
from ssmc.physics.full_band.path import place_name

_AXES = {"[100]": (1, 0, 0), "[110]": (1, 1, 0), "[111]": (1, 1, 1)}
_NEAR = 0.5  # eV: a further band this close to the edge is worth naming


def edges_of(bands: FullBands) -> tuple[dict[Carriers, Edge], dict[Carriers, InputError]]:
    """Of the carriers that the bands have; and why they lack the others."""
    edges: dict[Carriers, Edge] = {}
    lacking: dict[Carriers, InputError] = {}
    every: tuple[Carriers, ...] = ("electrons", "holes")
    for carriers in every:
        try:
            with under("bands"):
                edges[carriers] = bands.edge(carriers)
        except InputError as error:
            lacking[carriers] = error
    if not edges:
        raise lacking["electrons"]
    return edges, lacking


def _listed(values: Array, digits: int = 3) -> str:
    return ", ".join(f"{x + 0.0:g}" for x in np.round(values, digits))


def _masses(inverse: Array) -> str:
    return ", ".join(f"{1 / x:#.3g}" if x > 1e-4 else "flat" for x in inverse)


def _about(edge: Edge, window: float) -> list[str]:
    dispersion, k = edge.dispersion, edge.places[0]
    count = "1 minimum" if edge.minima.count == 1 else f"{edge.minima.count} minima"
    place = f"k = ({_listed(k @ dispersion.reciprocal * 1e-10)}) /Å"
    name = place_name(k, dispersion.cell)
    lines = [f"{count}, at {name if name == 'Γ' else ': '.join(filter(None, [name, place]))}"]
    if (tensor := edge.inverse_mass_tensor) is not None:
        lines.append(f"Principal masses: {_masses(np.linalg.eigvalsh(tensor).astype(float))}")
    else:
        along = edge.inverse_masses(np.array(list(_AXES.values()), float))
        lines += [f"Masses along {a}: {_masses(row)}" for a, row in zip(_AXES, along, strict=True)]
    for level in edge.levels[(edge.levels >= DEGENERATE) & (edge.levels < _NEAR)][:1]:
        lines.append(f"The next band there: {level:.3f} eV from the edge")
    bands = dispersion.energies(k[None]).shape[1]
    spins = "both spins" if dispersion.spins == 2 else "one spin"
    reach = f"up to {window:.3g} eV from the edge" if np.isfinite(window) else "whole"
    return [*lines, f"Window: {bands} band{'s' * (bands > 1)} of {spins}, {reach}"]


def summary(bands: FullBands) -> list[str]:
    edges, lacking = edges_of(bands)
    lines = [f"SHA-256 of {name}: {digest}" for name, digest in bands.file_hashes.items()]
    if not lacking:
        apart = edges["electrons"].places[:, None] - edges["holes"].places
        is_direct = (np.abs(apart - np.rint(apart)).max(axis=2) < 0.01).any()
        line = f"Gap: {bands.gap():.3f} eV, {'direct' if is_direct else 'indirect'}"
        lines.append(line + f", with a scissor of {bands.scissor:g} eV" * bool(bands.scissor))
    for carriers, edge in edges.items():
        first, *rest = _about(edge, min(edge.dispersion.window, bands.window or np.inf))
        lines += [f"{carriers.capitalize()}: {first}", *(f"  {line}" for line in rest)]
        lines += [f"  Warning: {warning}" for warning in bands.warnings(carriers)]
    return lines + [f"No {carriers}: {error.problem}" for carriers, error in lacking.items()]
