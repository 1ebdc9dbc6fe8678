"""What a point's runs with a Γ show, set against its exact run."""

from collections.abc import Sequence

import numpy as np

from ssmc.results.run_results import Values
from ssmc.statistics.verdict import JUDGED, UNSTEADY, bracket, deciding
from ssmc.sweep.gamma_run import GammaRun

COMPARED = ("drift_velocity", *JUDGED, "scattering_rate")
MULTIPLES = np.geomspace(0.5, 128, 49)
NOT_TRIED = "not tried"


def bias_values(exact: Values, values: Values, run: GammaRun) -> Values:
    """The intervals are those of the look that decided, which the exact run may have outgrown."""
    found: Values = {}
    for name in COMPARED:
        found[f"{name}_bias"] = values[name] - exact[name]
        found[f"{name}_bias_stderr"] = np.hypot(values[f"{name}_stderr"], exact[f"{name}_stderr"])
    low, high = run.bias
    return found | {
        "relative_bias_low": low,
        "relative_bias_high": high,
        "gamma_status": run.status,
    }


def _sentence(runs: Sequence[GammaRun], unsafe: float, safe: float, mean_rate: float) -> str:
    settings, by_rate = runs[0].run.settings, {run.gamma: run for run in runs}
    tolerance = f"{100 * settings.gamma_tolerance:g}%"
    if np.isfinite(safe):
        names = ", ".join(name.replace("_", " ") for name in deciding(settings))
        verdict = f"Γ = {safe:.3g} /s ({safe / mean_rate:.2g}× the mean rate) "
        if by_rate[safe].is_exact:
            verdict += "lies above every rate that its run met, so it has no bias."
        else:
            verdict += f"keeps the bias within {tolerance} ({names})."
    elif not runs[0].exact.steady:
        return "Cannot tell: the exact run has no steady state."
    elif unsafe == max(by_rate):
        return f"No Γ tried is safe: even {unsafe:.3g} /s is too small."
    else:
        cure = "leave the effort open" if settings.trajectories else "raise `budget`"
        verdict = f"The statistics cannot tell yet whether any Γ is within {tolerance}; {cure}."
    if np.isfinite(unsafe):
        finding = "loses the steady state" if by_rate[unsafe].status == UNSTEADY else "is biased"
        verdict += f" Γ = {unsafe:.3g} /s is too small: it {finding}."
    return verdict


def verdict_values(exact: Values, runs: Sequence[GammaRun]) -> Values:
    """For the runs of one policy."""

    def ends(statuses: list[str]) -> tuple[float, float]:
        unsafe, safe = bracket([run.gamma for run in runs], statuses)
        # Where the exact run has no steady state either, Γ is not to blame.
        return (unsafe if runs[0].exact.steady else np.nan), safe

    unsafe, safe = ends([run.status for run in runs])
    alone = [ends([run.status_of((name,), (name,)) for run in runs])[1] for name in JUDGED]
    return {
        "safe_gamma": safe,
        "unsafe_gamma": unsafe,
        "safe_gamma_by_quantity": np.array(alone),
        "verdict": _sentence(runs, unsafe, safe, exact["scattering_rate"]),
    }
