import numpy as np
import pytest

from ssmc.physics.scattering import Scattering
from ssmc.report.figures import draw_figures
from ssmc.report.rates import draw_rates, rates_figure
from ssmc.report.selection import select
from ssmc.report.style import save, styled
from ssmc.study import load_material

pytestmark = pytest.mark.filterwarnings("error::UserWarning:matplotlib", "error::RuntimeWarning")

EVERY_RUN = {"relaxation", "energy_distribution"}
EFFORT = {"error_vs_effort", "running_estimates"}


def markers(axes):
    """(x, y) of every finite point that has a marker, in data coordinates."""
    lines = [line for line in axes.lines if line.get_marker() in ("o", "s")]
    points = np.concatenate([line.get_xydata() for line in lines])
    return points[np.isfinite(points).all(axis=1)]


def marked(axes, label):
    return sorted(x for line in axes.lines if line.get_label() == label for x in line.get_xdata())


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("point", {*EVERY_RUN, *EFFORT, "mechanisms"}),
        ("runaway", EVERY_RUN),
        ("failed", set()),
        (
            "gaas",
            {*EVERY_RUN, *EFFORT, "mechanisms", "precision_map", "transient", "flight_times"}
            | {"velocity_vs_field", "transport_vs_field", "valleys_vs_field"},
        ),
    ],
)
def test_only_figures_that_say_something_are_drawn(swept, name, expected):
    assert set(swept(name).charts) == expected


def test_the_parts_are_disjoint_and_make_the_whole_in_both_formats(swept, tmp_path):
    point = swept("point")
    for part in range(2):
        draw_figures(point.store, tmp_path / str(part), part, 2)
    drawn = sorted(path.name for path in tmp_path.glob("*/*"))
    assert drawn == sorted(f"{name}.{kind}" for name in point.charts for kind in ("png", "pdf"))
    assert all(path.read_bytes().startswith(b"%PDF") for path in tmp_path.glob("*/*.pdf"))
    assert all(any((tmp_path / str(part)).iterdir()) for part in range(2))
    with pytest.raises(ValueError, match="no part 2 of 2"):
        draw_figures(point.store, tmp_path, 2, 2)


def test_velocity_and_its_errors_are_the_stores_in_usual_units(swept):
    gaas = swept("gaas")
    (axes,) = gaas.figure("velocity_vs_field").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Field (kV/cm)", "Drift velocity (10⁷ cm/s)")
    value, error = (gaas.tree[f"drift_velocity{s}"].values.ravel() / 1e5 for s in ("", "_stderr"))
    np.testing.assert_allclose(markers(axes), np.column_stack([[2, 10, 18], value]))
    bars = np.array(axes.collections[0].get_segments())[..., 1]
    np.testing.assert_allclose(bars, np.column_stack([value - error, value + error]))


def test_points_that_missed_their_precision_are_hollow(swept):
    gaas = swept("gaas")
    assert gaas.tree["steady"].all() and not gaas.tree["converged"].any()
    figure = gaas.figure("velocity_vs_field")
    assert marked(figure.axes[0], "precision missed") == pytest.approx([2, 10, 18])
    assert "precision missed" in legend(figure)


def test_runaways_and_failures_are_marked_and_set_no_limits(swept):
    troubled = swept("troubled")
    figure = troubled.figure("transport_vs_field")
    axes, energy = figure.axes[2], troubled.tree["mean_energy"] * 1e3
    steady = energy.where(troubled.tree["steady"]).max()
    assert energy.max() > 10 * steady
    assert steady < axes.get_ylim()[1] < 1.5 * steady
    assert marked(axes, "no steady state") == pytest.approx([3e5, 3e5])
    assert marked(axes, "failed") == pytest.approx([100])
    assert {"no steady state", "failed"} <= set(legend(figure))
    relaxation = troubled.figure("relaxation").axes[1]
    assert relaxation.get_ylim()[1] < 2 * steady and marked(relaxation, "no steady state")


def test_zero_has_its_own_place_on_a_logarithmic_axis(swept):
    troubled = swept("troubled")
    axes = troubled.figure("transport_vs_field").axes[1]
    zero = axes.get_xticks()[0]
    assert axes.get_xscale() == "log" and axes.get_xticklabels()[0].get_text() == "0"
    assert axes.get_xlim()[0] < zero < 100
    x, y = markers(axes).T
    np.testing.assert_allclose(y[x == zero], troubled.tree["mobility"].sel(field=0)[:, 0] * 1e4)
    joined = [line for line in axes.lines if line.get_linestyle() != "None"]
    assert all(list(line.get_xdata()) == pytest.approx([100, 2e3, 3e5]) for line in joined)


def test_the_guide_falls_as_the_root_of_the_effort(swept):
    point = swept("point")
    guide, target, errors, _ = point.figure("error_vs_effort").axes[0].lines
    slope = np.diff(np.log(guide.get_ydata())) / np.diff(np.log(guide.get_xdata()))
    assert slope == pytest.approx(-0.5) and target.get_ydata()[0] == 1
    final = 100 * (point.tree["mobility_stderr"] / point.tree["mobility"]).item()
    assert errors.get_ydata()[-1] == pytest.approx(final)


def test_transients_have_bands_of_95_percent(swept):
    gaas = swept("gaas")
    panels = gaas.figure("transient").axes
    assert [axes.get_ylabel() for axes in panels[2:4]] == ["Gamma occupancy (%)", "L occupancy (%)"]
    value, error = (gaas.tree[f"transient/mean_energy{s}"][-1] * 1e3 for s in ("", "_stderr"))
    np.testing.assert_allclose(panels[1].lines[-1].get_ydata(), value.squeeze())
    top = panels[1].collections[-1].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((value + 1.96 * error).max().item())


def test_every_series_is_the_slice_that_its_legend_names(swept):
    results = swept("hall").results
    assert len(results.swept) == 4
    for along in results.swept:
        selection = select(results, along)
        for series in selection.series:
            named = f"{selection.colours[series.colour]}, {selection.styles[series.style]}"
            for index, point in zip(along.order, series.points, strict=True):
                expected = {*named.split(", "), along.describe(index)}
                assert set(results.describe(point).split(", ")) == expected


def test_any_axis_can_be_the_abscissa(swept, tmp_path):
    hall = swept("hall")
    labels = {
        "mobility_vs_temperature": "Temperature (K)",
        "mobility_vs_field_direction": "Field direction",
        "mobility_vs_mechanisms_acoustic_deformation_potential": (
            "acoustic deformation potential (eV)"
        ),
        "hall_vs_magnetic_field": "Magnetic field (T)",
    }
    for name, label in labels.items():
        figure = hall.figure(name)
        save(figure, tmp_path, name)
        assert figure.axes[0].get_xlabel().replace("\n", " ") == label
        with styled():
            box, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
        assert page.contains(box.x0, box.y0) and page.contains(box.x1, box.y1)
    x, factor = markers(figure.axes[0]).T
    assert set(x) == {-2, 1, 2} and np.isin(factor, hall.tree["hall_factor"]).all()


def test_names_are_not_read_as_mathtext(swept):
    figure = swept("troubled").figure("mechanisms")
    figure.draw_without_rendering()  # "$b^$" does not parse
    assert r"<i>\$b^\$" in figure.get_suptitle()
    assert figure.axes[0].get_yticklabels()[-1].get_text().strip() == r"_<u>\$c^\$"


def test_the_rates_of_every_band_are_the_formulas():
    material = load_material("gaas")
    scattering, figure = Scattering(material, 300, 1e23), rates_figure(material, 300, 1e23)
    assert len(figure.axes) == 3
    for band, axes in enumerate(figure.axes):
        rates = scattering.rates(axes.lines[0].get_xdata(), band)
        expected = {"total": rates.sum(axis=0)}
        expected |= {n: rate for n, rate in zip(scattering.names, rates, strict=True) if rate.any()}
        assert [text.get_text() for text in axes.get_legend().get_texts()] == list(expected)
        np.testing.assert_allclose([line.get_ydata() for line in axes.lines], [*expected.values()])
        looks = {(line.get_color(), line.get_linestyle()) for line in axes.lines}
        assert len(looks) == len(expected)


def test_a_narrow_resonance_shows_at_its_full_height(tmp_path):
    peak = {"kind": "resonance", "energy": "50 meV", "width": "0.001 meV", "rate": "1e15 /s"}
    material = load_material({"extends": "si", "name": "$a^$", "mechanisms": {"$b^$": peak}})
    (axes,) = rates_figure(material, 300, 0).axes
    assert axes.lines[-1].get_ydata().max() == pytest.approx(1e15, rel=0.01)
    draw_rates(material, 300, 0, tmp_path / "rates.PNG")
    assert (tmp_path / "rates.PNG").read_bytes().startswith(b"\x89PNG")
