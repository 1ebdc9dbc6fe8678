"""Measurements and published fits on the figures, and the deviations from them."""

import numpy as np
import pytest
from kit import run, spherical

from ssmc.physics.published import canali_velocity
from ssmc.report.contents import charts
from ssmc.report.deviations import deviation_tables
from ssmc.report.figures import draw
from ssmc.report.measured import compared
from ssmc.report.results import Results
from ssmc.report.style import BLUE, ORANGE
from ssmc.results.store import write_store
from ssmc.validation.exact import drude


def stored(tmp_path, **study):
    write_store(run(**study), tmp_path / "results.zarr")
    return Results(tmp_path / "results.zarr")


def lines(results, name, label):
    figure = draw(results, next(chart for chart in charts(results) if chart.name == name))
    return [line for line in figure.axes[0].lines if line.get_label().startswith(label)]


def test_deviations_from_an_exact_mobility(tmp_path):
    """Drude at two rates. The data lie 25% above the first, and off the grid."""
    law = {"kind": "recoil", "mass_ratio": 0.1}
    fields = np.array([1e4, 1.5e4, 3e4, 9e5])
    velocities = 1.25 * np.array([drude(f, 0.32, 1e13, 0.1)["drift_velocity"] for f in fields])
    results = stored(
        tmp_path,
        material=spherical(drag={"kind": "constant", "rate": "1e13 /s", "angular_law": law}),
        set={"mechanisms.drag.rate": ["1e13 /s", "2e13 /s"]},
        field=["40 kV/m", "10 kV/m", "20 kV/m"],
        measured={"columns": {"field (V/m)": fields, "v (m/s)": velocities}},
    )
    found = list(compared(results))
    assert [one.is_interpolated for one in found[::2]] == [False, True, True]
    ratios = [one.value / one.row.value for one in found]
    assert ratios == pytest.approx([0.8, 0.4] * 3, rel=1e-3)
    table = {column.name: column.cells for column in deviation_tables(results)["agreement"].columns}
    assert table["Mean deviation"] == ["−20.0", "−60.0"] and table["Compared"] == ["3", "3"]


def test_data_and_published_fits_follow_their_curves(tmp_path):
    columns = {
        "E (kV/cm)": [1, 5, 5, 5],
        "T (K)": [250, 250, 300, 77],
        "v (cm/s)": [2e6, 6e6, 5e6, 1],
    }
    results = stored(
        tmp_path,
        material="si",
        field=["1 kV/cm", "10 kV/cm"],
        temperature=["250 K", "300 K"],
        measured={"columns": columns, "name": "lab"},
    )
    cold, warm = lines(results, "velocity_vs_field", "lab")
    assert (cold.get_color(), warm.get_color()) == (BLUE, ORANGE)
    assert cold.get_xydata() == pytest.approx(np.array([[1e3, 2], [5e3, 6]]))
    bands = lines(results, "velocity_vs_field", "Canali et al. 1975, ⟨111⟩")
    for band, temperature in zip(bands, (250, 300), strict=True):
        x, y = band.get_data()
        assert y * 1e4 == pytest.approx(canali_velocity(100 * x, temperature))
    assert not lines(results, "velocity_vs_field", "Masetti")


@pytest.mark.parametrize(("more", "bands"), [([], 0), (["1e15 cm^-3"], 1)])
def test_a_published_fit_needs_a_range_to_be_drawn_over(tmp_path, more, bands):
    """Zero lies off a logarithmic axis, so one other doping leaves a legend with no curve."""
    results = stored(tmp_path, material="si", field=0, doping=[0, *more, "1e16 cm^-3"])
    assert len(lines(results, "mobility_vs_doping", "Masetti")) == bands
