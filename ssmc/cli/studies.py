"""A study as the commands show and amend it."""

from collections.abc import Callable

from ssmc.inputs.errors import under
from ssmc.study import Axis, Settings, Study
from ssmc.study.cluster import ClusterSpec, parse_address
from ssmc.sweep.pool import available_cores
from ssmc.workflow.display import duration, plural, say, warn

__all__ = ["print_study", "scheduler_entry"]

_USUAL_UNITS = {"V/m": (1e-2, "V/cm"), "m^-3": (1e-6, "cm^-3"), "1": (1.0, "")}
_VALUES_SHOWN = 8
_OVERHEAD_SECONDS = 4.0  # to start, to store and to draw


def scheduler_entry(address: str, study: Study) -> dict[str, str]:
    """The `cluster:` entry that `--scheduler` stands for."""
    with under("--scheduler"):
        entry = {"address": parse_address(address)}
    if study.cluster and study.cluster.timeout:
        entry["timeout"] = f"{study.cluster.timeout} s"
    return entry


def print_study(study: Study) -> None:
    """The grid as it was understood, the effort asked for, and what that will roughly cost."""
    settings = study.settings
    lines = {"material": study.material.name}
    if bands := study.material.bands:
        lines["carriers"] = f"{study.material.carriers}, on {bands.kind} bands"
    lines |= {axis.name: _values(axis) for axis in study.axes}
    lines["grid"] = f"{' × '.join(map(str, study.shape))} = {plural(study.size, 'point')}"
    if settings.gamma_runs:
        unit = "x" if settings.gamma_is_multiple else " /s"
        rates = ", ".join(f"{gamma:g}{unit}" for gamma in settings.gamma) or "auto"
        lines["gamma"] = f"{rates} ({', '.join(settings.gamma_policy)})"
        runs = study.size * (1 + settings.gamma_runs)
        lines["grid"] += f", {'about ' * settings.gamma_is_auto}{runs:,} runs with those of gamma"
    lines["effort"] = _effort(settings)
    width = max(map(len, lines))
    say(f"{study.name} is valid.")
    for key, text in lines.items():
        say(f"  {key:<{width}}  {text}")
    cost = _cost(study, lambda activity: say(f"{activity}...", stderr=True))
    say(f"  {'cost':<{width}}  {cost}")  # last, as it takes a moment
    warn(study.warnings)


def _cost(study: Study, tell: Callable[[str], None]) -> str:
    from ssmc.sweep.cost import estimate_cost

    _, seconds, doubt, meshes = estimate_cost(study, tell)
    more = f"; and up to {meshes} min for {plural(meshes, 'more mesh')}" if meshes else ""
    if doubt:
        return f"cannot tell: {doubt}. It is over {duration(seconds)} on one core{more}"
    text = f"roughly {duration(_OVERHEAD_SECONDS + seconds)} on one core"
    if (cores := _cores(study.cluster or ClusterSpec())) > 1:
        text += f", {duration(_OVERHEAD_SECONDS + seconds / cores)} on {cores:,}"
    return text + f"; the simulation alone {duration(seconds)} on one{more}"


def _values(axis: Axis) -> str:
    factor, unit = _USUAL_UNITS.get(axis.units, (1.0, axis.units))
    texts = [value if isinstance(value, str) else f"{value * factor:.6g}" for value in axis.values]
    if len(texts) > _VALUES_SHOWN:
        unit += f" ({len(texts):,} values)"
        texts = [*texts[:3], "...", texts[-1]]
    return f"{', '.join(texts)} {unit.strip()}".strip()


def _effort(settings: Settings) -> str:
    if settings.trajectories is None:
        return ", ".join(
            f"{name} to {100 * error:g}%" for name, error in settings.precision.items()
        )
    length = f" of {1e12 * settings.duration:g} ps" if settings.duration else ""
    return f"{settings.trajectories:,} trajectories{length}"


def _cores(cluster: ClusterSpec) -> int:
    if cluster.kind == "local":
        return cluster.workers or available_cores()
    return 1 if cluster.kind == "scheduler" else cluster.jobs * cluster.cores
