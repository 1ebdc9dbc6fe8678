"""Reading a study's settings: its effort, and its comparison of Γ."""

from collections.abc import Mapping
from typing import Any

from ssmc.inputs.errors import InputError, choose, fold, shown, under
from ssmc.inputs.model import with_valid_keys
from ssmc.inputs.quantities import Quantity, split_quantity
from ssmc.study.settings import PRECISION_QUANTITIES, Settings, Transient
from ssmc.study.spec import StudySpec
from ssmc.study.values import Scale, items_of, read_values

__all__ = ["POLICIES", "read_settings", "write_settings"]

POLICIES = ("local", "constant", "raise")
DEFAULT_TRAJECTORIES = 1024

_SECONDS = Quantity("s")
_RATE = Scale(Quantity("1/s"), 1e20)
_MULTIPLE = Scale(Quantity(""), 1e6)


def _target(value: object) -> float:
    target = Quantity("").parse(value)
    if target >= 1:
        raise InputError(f"{shown(value)} is 100% or more", "Write one like 1% or 0.01.")
    if target < 1e-4:
        raise InputError(
            f"{shown(value)} is finer than the kernel resolves", "Ask for 0.01% or more."
        )
    return target


def _read_precision(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        return dict.fromkeys(("mobility", "mean_energy"), _target(value))
    if not value:
        raise InputError("is empty", "Give a target, such as 1% or {mobility: 1%}.")
    given = with_valid_keys(value, PRECISION_QUANTITIES)
    targets = {}
    for name in filter(given.__contains__, PRECISION_QUANTITIES):
        with under(name):
            targets[name] = _target(given[name])
    return targets


def _write_gamma(value: float, is_multiple: bool) -> str:
    return f"{value:.12g}x" if is_multiple else f"{value:.12g} /s"


def _read_gamma(value: Any) -> tuple[tuple[float, ...], bool]:
    """The values, and whether they are multiples."""
    kinds = set()

    def parse(item: object) -> float:
        if isinstance(item, str) and item.strip()[:1].isalpha():
            cure = "Write 'gamma: auto' alone, or rates such as 2e13 /s, or multiples such as 4x."
            raise InputError(f"{shown(item)} is not a rate or a multiple", cure)
        number, unit = split_quantity(item)
        if not unit:
            cure = f"Write '{item} /s' for a rate, or '{item}x' for a multiple of the mean rate."
            raise InputError(f"{shown(item)} has no unit", cure)
        kinds.add(is_multiple := unit in ("x", "X", "*"))
        if len(kinds) > 1:
            raise InputError("rates and multiples are mixed", "Give all as rates, or all like 4x.")
        return _MULTIPLE.parse(number) if is_multiple else _RATE.parse(item)

    values, _ = read_values(value, parse, lambda number: _write_gamma(number, True in kinds))
    return values, True in kinds


def read_settings(spec: StudySpec) -> tuple[Settings, list[str]]:
    """The settings, and warnings about keys that have no effect."""
    warnings = []
    trajectories, precision = spec.trajectories, {}
    if spec.precision is not None and trajectories is not None:
        cure = "Keep precision to run until it is met, or trajectories for a fixed effort."
        raise InputError("cannot go with precision", cure, key="trajectories")
    if spec.precision is None and spec.duration is not None:
        trajectories = trajectories or DEFAULT_TRAJECTORIES
    if trajectories is None:
        with under("precision"):
            precision = _read_precision("1%" if spec.precision is None else spec.precision)

    with under("gamma_policy"):
        items = items_of("constant" if spec.gamma_policy is None else spec.gamma_policy)
        chosen = dict.fromkeys(choose(item, POLICIES, "policy", key) for key, item in items)
    policies = tuple(policy for policy in chosen if policy != "local")  # which always runs
    is_auto = isinstance(spec.gamma, str) and fold(spec.gamma) == "auto"
    with under("gamma"):
        listed = spec.gamma is not None and not is_auto
        gamma, is_multiple = _read_gamma(spec.gamma) if listed else ((), is_auto)
    if spec.gamma is not None and not policies:
        warnings.append("gamma has no effect: the local policy sets its own Γ. Add 'constant'.")
    elif policies and spec.gamma_policy is not None and spec.gamma is None:
        warnings.append("gamma_policy has no effect without gamma: only the exact run is made.")
    if spec.gamma is None or not policies:
        gamma, is_multiple, is_auto, policies = (), False, False, Settings.gamma_policy

    settings = Settings(
        seed=spec.seed,
        precision=precision,
        trajectories=trajectories,
        duration=spec.duration,
        burn_in=spec.burn_in,
        budget=spec.budget,
        gamma=gamma,
        gamma_is_multiple=is_multiple,
        gamma_is_auto=is_auto,
        gamma_policy=policies,
        gamma_tolerance=spec.gamma_tolerance,
        flights=spec.flights,
        transient=Transient(**dict(spec.transient)) if spec.transient else None,
    )
    return settings, warnings


def write_settings(settings: Settings) -> dict[str, Any]:
    """The study keys that read back as `settings`."""
    written: dict[str, Any] = {"seed": settings.seed, "budget": settings.budget}
    if settings.trajectories is None:
        written["precision"] = dict(settings.precision)
    else:
        written["trajectories"] = settings.trajectories
    for key, time in (("duration", settings.duration), ("burn_in", settings.burn_in)):
        if time is not None:
            written[key] = _SECONDS.write(time)
    if settings.gamma_runs:
        listed = [_write_gamma(g, settings.gamma_is_multiple) for g in settings.gamma]
        written["gamma"] = "auto" if settings.gamma_is_auto else listed
        written["gamma_policy"] = list(settings.gamma_policy)
    written["gamma_tolerance"] = settings.gamma_tolerance
    if settings.flights:
        written["flights"] = settings.flights
    if transient := settings.transient:
        written["transient"] = vars(transient) | {"duration": _SECONDS.write(transient.duration)}
    return written
