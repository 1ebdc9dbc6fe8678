"""Run every check, and write the table and the figures."""

from pathlib import Path

from ssmc.report.style import figure_folder, save
from ssmc.results.store import write_summary
from ssmc.validation import checks, figures, full_bands, ionisation, perturbo, presets, rode
from ssmc.validation.comparison import write_table
from ssmc.validation.runs import TEMPERATURE

__all__ = ["validate"]

SLOW_CHECKS = (*full_bands.CHECKS, ionisation.lucky_carriers)
_TITLES = {
    "exact": "The solver's error: exact solutions",
    "benchmark": "The solver's error: published codes",
}


def validate(out_dir: Path, cores: int, perturbo_file: Path | None = None) -> bool:
    """Write `validation.csv`, `gaas.csv` and `figures/`.

    False if a check of the solver fails, or a fitted preset is not as far off as it states.
    """
    folder = figure_folder(out_dir)
    solver = perturbo.mobility(perturbo_file, cores) if perturbo_file else []
    solver += [
        comparison for check in (*checks.SOLVER_CHECKS, *SLOW_CHECKS) for comparison in check(cores)
    ]
    velocity, canali = checks.silicon_velocity(cores)
    mobility, masetti = checks.silicon_mobility(cores)
    measured = presets.measure_all(presets.fitted_presets(), cores)
    fitted = [comparison for series in measured for comparison in series.found]
    write_table([*solver, *canali, *masetti, *fitted], out_dir / "validation.csv")

    for kind, title in _TITLES.items():
        if chosen := [comparison for comparison in solver if comparison.kind == kind]:
            save(figures.solver_error(chosen, title), folder, f"solver_{kind}")
    silicon = figures.silicon_model_error(velocity, mobility, TEMPERATURE)
    save(silicon, folder, "model_silicon")
    if full_band := [series for series in measured if series.material.bands]:
        save(figures.full_band_model_error(full_band), folder, "model_full_band")
    gaas = checks.gaas_velocity(cores)
    write_summary(gaas, out_dir / "gaas.csv")
    low_field = rode.gaas_mobility(TEMPERATURE)
    save(figures.gaas_velocity(gaas.to_dataset().squeeze(), low_field), folder, "gaas")
    return not any(comparison.failed for comparison in [*solver, *fitted])
