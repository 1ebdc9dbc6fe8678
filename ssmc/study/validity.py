"""Warnings for conditions under which the model may not hold."""

import itertools
from collections.abc import Mapping, Sequence
from typing import TypeVar

from ssmc.inputs.errors import InputError
from ssmc.physics.approximations import ELASTIC_CURE, strained
from ssmc.physics.double_counting import double_counting
from ssmc.physics.full_band.edge_valley import in_valleys
from ssmc.physics.magnitudes import implausible
from ssmc.physics.material import Material
from ssmc.physics.point import Vector
from ssmc.physics.scattering import Scattering
from ssmc.physics.valleys import closed_groups, heats_unevenly
from ssmc.study.calibration import unanswered
from ssmc.study.idle_keys import idle_conditions, idle_densities, idle_parameters
from ssmc.study.variation import Variation

__all__ = ["refuse_unusable_bands", "validity_warnings"]

_T = TypeVar("_T")


def _spread(values: Sequence[_T], count: int) -> list[_T]:
    """At most `count` of the values, with the first and the last."""
    last = len(values) - 1
    return [values[index] for index in sorted({last * n // (count - 1) for n in range(count)})]


def _unjoined(scattering: Scattering, *, uneven: bool) -> dict[str, str]:
    """`uneven` says that a field would move carriers between orientations, if they could move."""
    names = list(scattering.material.valleys)
    groups = closed_groups(scattering)
    sets = [tuple(dict.fromkeys(names[scattering.valley_band[v]] for v in g)) for g in groups]
    if len(distinct := list(dict.fromkeys(sets))) > 1:
        listed = " and ".join(f"({', '.join(group)})" for group in distinct)
        return {
            "unjoined": f"No mechanism joins the valleys {listed}. Each keeps the share of "
            "carriers that it starts with, so the results depend on the start. Check the valleys' "
            "names, or add an `intervalley` mechanism with `between`."
        }
    if len(groups) > 1 and uneven:
        return {
            "unjoined": f"No mechanism joins the orientations of {', '.join(sets[0])}, which the "
            "field heats differently. Each keeps the share of carriers that it starts with, so "
            "the results depend on the start. Add an `intervalley` mechanism of `type: f`."
        }
    return {}


def refuse_unusable_bands(materials: Sequence[Material], *, search: bool) -> None:
    """Reads the bands. `search` also looks for the edges of a few of the materials."""
    for material in materials:
        material.top_energy()
    sampled = _spread(materials, 5) if search and materials[0].bands else []
    if len({band.orientations for m in sampled for band in in_valleys(m).valleys.values()}) > 1:
        problem = "the sweep changes how many minima the bands have, and so the results' valleys"
        raise InputError(problem, "Split it into studies.", key="bands")
    for bands in (material.bands for material in sampled):
        from ssmc.physics.full_band.summary import edges_of  # which valleys need not load

        # A file says which bands are filled, and its reader knows a metal.
        if bands and not bands.file_hashes and len(edges_of(bands)[0]) == 2 and bands.gap() < -1e-6:
            problem = f"the valence and conduction bands overlap by {-bands.gap():.3g} eV: a metal"
            cure = "Check the parameters and their units, or open a gap with `scissor`."
            raise InputError(problem, cure, key="bands")


def _thermal_in_polar(material: Material) -> dict[str, str]:
    acting = material.acting_mechanisms.items()
    names = [name for name, m in acting if getattr(m, "final_state", None) == "thermal"]
    if not names or not material.is_polar:
        return {}
    return {
        "polar": f"`final_state: thermal` of {names[0]!r} makes every collision lose all momentum, "
        "but this crystal is polar, and polar phonons scatter mostly forward. If the rate counts "
        "them in full, the mobility is too low. State the momentum relaxation rate, or use "
        "`valleys` with `kind: polar-optical`."
    }


def _without_final_valleys(material: Material, scattering: Scattering) -> dict[str, str]:
    """Valleys refuse this, but the minima of full bands are unknown until they are searched."""
    names = [
        repr(name)
        for name, mechanism in material.acting_mechanisms.items()
        if material.bands
        and mechanism.kind == "intervalley"
        and not mechanism.channels(scattering.hosts[0])
    ]
    warning = (
        f"The {material.carriers} of these bands have no final valley for {', '.join(names)}, so "
        "that scatters nothing. Use `kind: optical`, or give it the other `carriers`."
    )
    return {"intervalley": warning} if names else {}


def _outside_comparison(
    materials: Sequence[Material], conditions: Mapping[str, Sequence[float]]
) -> list[str]:
    if (comparison := materials[0].carriers_comparison) is None:
        return []
    changed = any(not m.fingerprint.startswith(comparison.fingerprint) for m in materials)
    return comparison.warnings(conditions, changed=changed)


def validity_warnings(
    variation: Variation,
    conditions: Mapping[str, Sequence[float]],
    directions: Sequence[Vector],
    magnetic_fields: Sequence[Vector],
    *,
    transient: bool,
) -> list[str]:
    """`conditions` holds the values of field, doping, temperature and any carrier density.

    Long sweeps are sampled, so that reading a study stays quick. Each concern is named once, for
    the coldest point that raises it.
    """
    fields, dopings = sorted(conditions["field"]), sorted(conditions["doping"])
    densities: list[float | None] = [*sorted(conditions.get("carrier_density", ()))] or [None]
    temperatures = _spread(sorted(conditions["temperature"]), 5)
    materials = _spread(variation.materials, 5)
    # Carriers are coldest at zero field, but only a field shows how they lose energy.
    weakest = sorted({fields[0], next(filter(None, fields), 0.0)}, reverse=True)

    found: list[dict[str, str]] = []
    for material in variation.materials:
        found += [implausible(material), double_counting(material)]
    estimated = [in_valleys(material) for material in materials]
    for material, valleys in zip(materials, estimated, strict=True):
        # Rates from a file are known at some temperatures only.
        for temperature in conditions["temperature"] if material.file_hashes else temperatures[-1:]:
            try:
                scattering = Scattering(valleys, temperature, dopings[-1], densities[-1])
            except InputError:
                raise
            except ValueError as error:
                raise InputError(str(error), key="material") from None
        found += [_thermal_in_polar(material), _without_final_valleys(material, scattering)]
        uneven = any(fields) and heats_unevenly(scattering, directions, magnetic_fields)
        found.append(_unjoined(scattering, uneven=uneven))
    for temperature, doping, density, field, material in itertools.product(
        _spread(temperatures, 2),
        _spread(dopings, 3)[::-1],
        _spread(densities, 2)[::-1],
        weakest,
        estimated,
    ):
        found.append(strained(material, temperature, doping, field, magnetic_fields, density))
    first: dict[str, str] = {}
    for concern, warning in itertools.chain.from_iterable(map(dict.items, found)):
        first.setdefault(concern, warning)
    if materials[0].bands and "elastic" in first:
        cure = "Full bands have no inelastic acoustic phonons: take the results as a guide."
        first["elastic"] = first["elastic"].replace(ELASTIC_CURE, cure)

    warnings = unanswered(first, materials, conditions) + _outside_comparison(materials, conditions)
    magnetic = any(map(any, magnetic_fields))
    warnings += idle_conditions(
        materials, fields, dopings, temperatures, directions, magnetic=magnetic, transient=transient
    )
    warnings += idle_densities(materials, temperatures[0], dopings[-1], densities, transient)
    warnings += idle_parameters(variation, temperatures[-1], dopings[-1], densities[-1])
    for material, temperature in itertools.product(estimated, temperatures):
        warnings += material.warnings(temperature)
    return list(dict.fromkeys(warnings))
