"""What is left of the self-consistency of degenerate carriers in a field.

Each trajectory's results are shifted to the filling that it points to, so their scatter holds the
noise of the filling. The shift comes from a model, whose error is allowed for here.
"""

import math
from collections.abc import Mapping

from ssmc.batches.moments import Sums
from ssmc.statistics.linear import Estimate, columns, combine

# The relative error of a quantity, over the larger relative shift. Wrong fillings have left up to
# 0.15 in the energy, and 0.36 in the drift of GaAs. Diffusion is not shifted at all.
ALLOWANCES = {
    "mean_energy": 0.25,
    **dict.fromkeys(("drift_velocity", "mobility"), 0.5),
    **dict.fromkeys(("hall_velocity", "hall_mobility", "hall_factor", "scattering_rate"), 0.5),
    **dict.fromkeys(("diffusion_longitudinal", "diffusion_transverse"), 1.0),
}


def allowances(sums: Sums, found: Mapping[str, Estimate]) -> dict[str, float]:
    """Relative ones; none if nothing was shifted."""
    moments, shift = sums["transport"], 0.0
    if "shift" not in moments.names:
        return {}
    for name, column in zip(
        ("drift_velocity", "mean_energy"), columns(moments, "shift"), strict=True
    ):
        # The shift's own noise is in the scatter already, and is no error of the filling.
        mean = combine(moments, [column], columns(moments, "balance"))
        square = max(mean.value**2 - mean.variance(moments), 0)
        shift = max(shift, math.sqrt(square) / abs(found[name].value))
    return {name: share * shift for name, share in ALLOWANCES.items()}


def with_allowances(sums: Sums, found: dict[str, Estimate]) -> dict[str, Estimate]:
    return found | {
        name: Estimate(found[name].value, math.hypot(found[name].stderr, share * found[name].value))
        for name, share in allowances(sums, found).items()
    }


def needs_new_filling(
    sums: Sums, found: Mapping[str, Estimate], precision: Mapping[str, float]
) -> bool:
    """Whether an allowance stands in the way of a target, and these sums would make it smaller."""
    for name, allowance in allowances(sums, found).items():
        error = abs(found[name].stderr / found[name].value) if name in precision else 0
        if error > precision.get(name, math.inf) and allowance > error / 2:
            return True
    return False
