"""Doubts about a model that its calibration answers."""

from collections.abc import Mapping, Sequence

from ssmc.physics.material import Material

# Approximations whose failure shifts the rates, as the fitted parameters do.
_ABSORBED = ("elastic", "broadening")


def unanswered(
    warnings: Mapping[str, str],
    materials: Sequence[Material],
    conditions: Mapping[str, Sequence[float]],
) -> list[str]:
    """Of `warnings`, by their concern. Inside its range, a fitted material's error is known."""
    comparison = materials[0].carriers_comparison
    is_calibrated = (
        comparison is not None
        and any(series.fitted for series in comparison.series)
        and all(m.fingerprint.startswith(comparison.fingerprint) for m in materials)
        and comparison.covers(conditions)
    )
    return [w for concern, w in warnings.items() if not (is_calibrated and concern in _ABSORBED)]
