"""The sizes that a material's parameters can have. One far outside is a slip of unit or power."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pydantic import BaseModel

from ssmc.inputs.errors import InputError, Key, dotted
from ssmc.physics.comparison import Comparison


class Sizes(NamedTuple):
    """In the unit that the parameter is kept in. Zero, where it is allowed, always passes."""

    least: float
    most: float
    unit: str
    hint: str
    least_possible: float = 0.0
    most_possible: float = math.inf


_MASS = Sizes(0.003, 100, "", "A bare mass is in electron masses; otherwise add kg.", 1e-8, 1e10)
_ION_MASS = _MASS._replace(most=1e7)
_RELATIVE = "Give it relative to the vacuum's."
_MILLI = "Check whether meV was meant."
_UNIT = "Check its unit and its exponent."
_SMALL_ENERGY = Sizes(0, 10, "eV", _MILLI)

# By the parameter's name, or by "kind.name" where its meaning depends on the kind.
SIZES = {
    "density": Sizes(300, 25_000, "kg/m^3", "Check whether g/cm^3 was meant.", 1e-2, 1e12),
    "sound_speed": Sizes(300, 25_000, "m/s", _UNIT, 1e-2, 299_792_458),
    "permittivity": Sizes(1, 3e4, "", _RELATIVE, 1),
    "optical_permittivity": Sizes(1, 100, "", _RELATIVE, 1),
    "lattice_constant": Sizes(2e-10, 5e-9, "m", _UNIT, 1e-11, 1e-3),
    "gas_density": Sizes(1e16, 1e29, "m^-3", _UNIT, 0, 1e32),
    "valid_energy": Sizes(0.01, 1e4, "eV", _UNIT),
    "window": Sizes(0.05, 100, "eV", _UNIT),
    "scissor": _SMALL_ENERGY,
    "max_energy": Sizes(0.05, 1e4, "eV", _UNIT),
    **dict.fromkeys(("mass", "mass_longitudinal", "mass_transverse", "masses"), _MASS),
    "count": Sizes(1, 48, "", "A crystal's symmetry gives no more equivalent valleys."),
    "nonparabolicity": Sizes(0, 30, "/eV", "It is about 1 over the band gap.", 0, 1e5),
    "offset": Sizes(0, 10, "eV", _MILLI, 0, 1e4),
    "deformation_potential": Sizes(0.1, 50, "eV", _UNIT, 0, 1e4),
    "phonon_energy": Sizes(5e-4, 0.5, "eV", _UNIT, 1e-9, 10),
    "coupling": Sizes(5e8, 5e11, "eV/m", "A usual one is 5e8 eV/cm.", 0, 1e15),
    "piezoelectric.coupling": Sizes(0, 0.6, "", "Give the electromechanical K, not e14.", 0, 1),
    "first_order": Sizes(0.1, 50, "eV", _UNIT, 0, 1e4),
    "factor": Sizes(0.1, 30, "", "It multiplies the rate: 1 changes nothing.", 1e-6, 1e6),
    "doping": Sizes(1e16, 1e28, "m^-3", "Check whether cm^-3 was meant."),
    "charge": Sizes(0.1, 10, "", "Give it in elementary charges.", 1e-9, 120),
    "potential": Sizes(0.005, 5, "eV", _UNIT, 0, 1e4),
    "site_volume": Sizes(2e-30, 1e-27, "m^3", "It is a³/4 in zinc blende.", 1e-33, 1e-18),
    "rate": Sizes(1e3, 1e17, "/s", _UNIT, 0, 1e24),
    "energy_change": Sizes(0, 10, "eV", _MILLI),
    "cross-section.energy_change": Sizes(0, 1e3, "eV", _UNIT),
    "reference_energy": Sizes(1e-5, 100, "eV", _UNIT),
    "energy": Sizes(1e-5, 20, "eV", _UNIT),
    "threshold": Sizes(0.1, 30, "eV", _UNIT),
    "gap": Sizes(0.1, 30, "eV", _UNIT),
    "width": Sizes(1e-7, 10, "eV", _UNIT),
    "area": Sizes(1e-26, 1e-16, "m^2", _UNIT, 0, 1e-9),
    "slope": Sizes(1e-28, 1e-15, "m^2/eV", _UNIT, 0, 1e-6),
    "mass_ratio": Sizes(1e-7, 0.1, "", "Give the carrier's mass over the target's."),
    "screening_energy": _SMALL_ENERGY,
    "cutoff_energy": _SMALL_ENERGY,
    "exclusion_energy": Sizes(0, 1e6, "eV", _UNIT),
    "sound_energy": Sizes(1e-8, 0.02, "eV", _UNIT),
    "thermal_energy": Sizes(1e-7, 1, "eV", _UNIT),
}


def _parameters(
    model: BaseModel, sizes: Mapping[str, Sizes], key: Key = ()
) -> Iterator[tuple[Key, float, Sizes]]:
    values = {name: getattr(model, name) for name in type(model).model_fields}
    for name, value in values.items():
        if size := sizes.get(f"{values.get('kind')}.{name}") or sizes.get(name):
            for item in value if isinstance(value, tuple) else (value,):
                if isinstance(item, float | int) and item:
                    yield (*key, name), item, size
        elif isinstance(value, dict):
            for entry, part in value.items():
                yield from _parameters(part, sizes, (*key, name, entry))
        elif isinstance(value, BaseModel) and not isinstance(value, Comparison):
            yield from _parameters(value, sizes, (*key, name))


def _sized(material: BaseModel) -> Iterator[tuple[Key, float, Sizes]]:
    is_gas = vars(material)["gas_density"] is not None
    return _parameters(material, SIZES | {"mass": _ION_MASS} if is_gas else SIZES)


def _usual(size: Sizes) -> str:
    least = f"from {size.least:g} " if size.least else "up "
    return f"{least}to {size.most:g} {size.unit}".strip()


def refuse_impossible(material: BaseModel) -> None:
    for key, value, size in _sized(material):
        if not size.least_possible <= abs(value) <= size.most_possible:
            written = f"{value:g} {size.unit}".strip()
            problem = f"{written} is impossible; real values run {_usual(size)}"
            raise InputError(problem, size.hint, key=key)


def implausible(material: BaseModel) -> dict[str, str]:
    """Warnings, by the parameter's path."""
    return {
        dotted(key): f"`{dotted(key)}` is {f'{value:g} {size.unit}'.strip()}, which is "
        f"implausible: real values run {_usual(size)}. {size.hint}"
        for key, value, size in _sized(material)
        if not size.least <= abs(value) <= size.most
    }
