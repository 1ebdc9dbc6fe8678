"""From a file or a mapping to a checked study."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ssmc.inputs.document import Document, read_document
from ssmc.inputs.errors import InputError, fold, shown, under
from ssmc.inputs.nested import replaced
from ssmc.inputs.quantities import Quantity
from ssmc.inputs.validation import validate
from ssmc.physics.material import NO_HOLES, Material
from ssmc.physics.point import Vector
from ssmc.study.degeneracy import refuse_unsolvable
from ssmc.study.effort import read_settings
from ssmc.study.material_files import with_paths_found
from ssmc.study.materials import Draft, read_material
from ssmc.study.measured_grid import Grid
from ssmc.study.measurements import read_measured
from ssmc.study.settings import Settings
from ssmc.study.spec import StudySpec
from ssmc.study.study import Study
from ssmc.study.validity import refuse_unusable_bands, validity_warnings
from ssmc.study.values import Axis, Scale, read_values
from ssmc.study.variation import vary
from ssmc.study.vectors import read_directions, read_fields, read_magnetic_fields

__all__ = ["document_of", "load_study"]

MAX_RUNS = 1_000_000
MAX_RECORDS = 20_000_000  # of flights or of a transient's times, over all runs


def _check_size(axes: Sequence[Axis], settings: Settings) -> None:
    lengths = {axis.name: len(axis.values) for axis in axes}
    lengths["gamma"] = 1 + settings.gamma_runs
    if (runs := math.prod(lengths.values())) > MAX_RUNS:
        longest = max(lengths, key=lengths.__getitem__)
        raise InputError(
            f"the grid has {runs:,} runs, more than the limit of {MAX_RUNS:,}",
            "Use fewer points, or split the study.",
            key=longest if longest in StudySpec.model_fields else "set",
        )
    times = settings.transient.points * runs // lengths["gamma"] if settings.transient else 0
    for key, records in (("flights", settings.flights * runs), ("transient", times)):
        if records > MAX_RECORDS:
            problem = f"all runs together keep {records:,} records, more than {MAX_RECORDS:,}"
            raise InputError(problem, "Keep fewer, or use fewer points.", key=key)


def _check_targets(
    settings: Settings, fields: Sequence[float], magnetic_fields: Sequence[Vector]
) -> list[str]:
    """Warnings for targets that some points cannot have; an error if no point can."""
    warnings = []
    has_magnetic = [any(vector) for vector in magnetic_fields]
    for name in settings.precision:
        if name.startswith("hall_"):
            defined, needed = has_magnetic, "magnetic_field"
        elif name in ("drift_velocity", "ionisation_coefficient"):
            defined, needed = [field > 0 for field in fields], "field"
        else:
            continue
        if not any(defined):
            problem = f"this has no relative error without a {needed}"
            cure = f"Give a {needed} other than zero, or set the target on mobility."
            raise InputError(problem, cure, key=("precision", name))
        if not all(defined):
            warnings.append(f"The precision of {name} does not apply where {needed} is zero.")
    return warnings


def _check_ionisation(settings: Settings, materials: Sequence[Material]) -> list[str]:
    name = "ionisation_coefficient"
    if name not in settings.precision:
        return []
    if not any(m.threshold < one.top_energy() for one in materials for m in one.ionising):
        problem = "nothing ionises in this material, below the energy at which its rates end"
        cure = "Add a mechanism of `kind: impact-ionisation`, or remove the target."
        raise InputError(problem, cure, key=("precision", name))
    return [
        f"The verdicts on Γ leave {name} out, which a small Γ biases long before the mobility. "
        "Compare the runs' own values."
    ] * bool(settings.gamma_runs)


def _with_study_keys(draft: Draft, spec: StudySpec) -> Draft:
    """The keys of the material that a study can give at its top."""
    if spec.carriers == "holes" and draft.data.get("valleys"):
        raise InputError(*NO_HOLES, key="carriers")
    for key in ("statistics", "carriers"):
        if (value := getattr(spec, key)) is not None:
            if key in map(fold, spec.changes or {}):
                raise InputError("`set` gives it too", "Keep one of them.", key=key)
            draft = replace(draft, data=replaced(draft.data, (key,), value))
    return draft


def _build(document: Document, is_checked: bool) -> Study:
    spec = validate(StudySpec, document.data)
    settings, warnings = read_settings(spec)
    draft = read_material(spec.material, document, ("material",))
    changes = with_paths_found(spec.changes or {}, document.folder)
    variation = vary(_with_study_keys(draft, spec), spec.disable, changes)
    try:
        refuse_unusable_bands(variation.materials, search=not is_checked)
    except InputError as error:
        raise draft.locate(error, trace=False) from None
    for material in variation.materials:
        warnings += material.bands.warnings(material.carriers) if material.bands else []
    densities = {material.gas_density for material in variation.materials}
    gas_density = densities.pop() if len(densities) == 1 else None

    written, values = {}, {}
    with under("field"):
        values["field"], written["field"], doubts = read_fields(
            spec.field, "field_direction" in spec.model_fields_set, gas_density
        )
    warnings += doubts
    axes = [Axis("field", values["field"], "V/m", "electric field")]
    either_sign = "Give the density of ionised impurities, donors and acceptors alike."
    for name, long_name, scale in [
        (
            "doping",
            "doping",
            Scale(Quantity("m^-3", "non-negative"), 1e30, if_negative=either_sign),
        ),
        ("temperature", "lattice temperature", Scale(Quantity("K", "non-negative"), 1e5)),
    ]:
        with under(name):
            values[name], written[name] = read_values(
                getattr(spec, name), scale.parse, scale.quantity.write
            )
        axes.append(Axis(name, values[name], scale.quantity.unit, long_name))
    if spec.carrier_density is not None:
        name, scale = "carrier_density", Scale(Quantity("m^-3", "non-negative"), 1e30)
        with under(name):
            values[name], written[name] = read_values(
                spec.carrier_density, scale.parse, scale.quantity.write
            )
        if len(values[name]) > 1:
            axes.append(Axis(name, values[name], scale.quantity.unit, "carrier density"))
    with under("field_direction"):
        directions = read_directions(spec.field_direction)
    magnetic = read_magnetic_fields(spec.magnetic_field, spec.magnetic_field_direction, gas_density)
    axes += [axis for axis in (directions.axis, magnetic.axis, *variation.axes) if axis]
    _check_size(axes, settings)
    if 0 in values["temperature"] and any(m.needs_temperature for m in variation.materials):
        problem = "the rates of this material are undefined at 0 K"
        raise InputError(problem, "Give a temperature above 0 K.", key="temperature")
    refuse_unsolvable(variation.materials, values, settings)

    warnings += [*document.warnings, *draft.warnings, *variation.warnings, *magnetic.warnings]
    warnings += _check_ionisation(settings, variation.materials)
    warnings += _check_targets(settings, values["field"], magnetic.values)
    if not is_checked:
        warnings += validity_warnings(
            variation,
            values,
            directions.values,
            magnetic.values,
            transient=bool(settings.transient),
        )
    swept = {"set": variation.written} if variation.written else {}
    resolved: dict[str, Any] = swept | written | directions.written | magnetic.written
    if spec.measured is not None:
        with under("measured"):
            tables = read_measured(spec.measured, document.folder, gas_density)
        grid = Grid({axis.name: axis.values for axis in axes}, resolved)
        warnings += grid.warnings(tables, ionises=any(m.ionising for m in variation.materials))
        resolved["measured"] = [table.written() for table in tables]
    return Study(
        name=spec.name or (document.path.stem if document.path else "study"),
        settings=settings,
        cluster=spec.cluster,
        warnings=tuple(dict.fromkeys(warnings)),
        axes=tuple(axes),
        _directions=directions.values,
        _magnetic_fields=magnetic.values,
        _materials=variation.materials,
        _written_axes=resolved,
        _carrier_densities=values.get("carrier_density", ()),
    )


def document_of(source: object, what: str) -> Document:
    """Of a file's path or a mapping."""
    if isinstance(source, Document):
        return source
    if isinstance(source, Mapping):
        return Document(dict(source))
    if isinstance(source, str | os.PathLike):
        return read_document(Path(os.path.expanduser(source)))
    raise InputError(f"{shown(source)} is not a {what}", "Give a file's path or a mapping.")


def load_study(
    source: str | os.PathLike[str] | Mapping[str, Any] | Document | Study,
    *,
    is_checked: bool = False,
) -> Study:
    """Read and check the study in a YAML or JSON file, or in a mapping. Raises InputError.

    `is_checked` spares one that was loaded before the estimates behind the warnings of validity.
    """
    if isinstance(source, Study):
        return source
    document = document_of(source, "study")
    try:
        return _build(document, is_checked)
    except InputError as error:
        raise document.locate(error) from None
