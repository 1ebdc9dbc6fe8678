"""The Γ answer, its figures and its tables, for runs whose outcomes are written out here."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import zarr

from ssmc.report.answers import answers, closing_lines
from ssmc.report.safe_gamma import sweep_gamma
from ssmc.report.tables import tables
from ssmc.results.store import write_summary

pytestmark = pytest.mark.filterwarnings("error::UserWarning:matplotlib", "error::RuntimeWarning")

MULTIPLES = np.array([1.0, 2, 4, 8])
MEAN_RATES = np.array([1e12, 3.01e12])
WORDS = {"x": "no steady state", "b": "biased", "?": "undecided", "s": "safe", ".": "not tried"}


@pytest.fixture(scope="module")
def study(swept, stored):
    """At 100 V/cm and 2 kV/cm, with a letter for each Γ. Exact runs have 20% self-scattering.

    A whole store is slow to write, so each call overwrites the outcomes in the same one.
    """
    groups = {
        node.path: node.to_dataset(inherit=False).isel(field=[2, 0], doping=[0]).copy(deep=True)
        for node in swept("troubled").tree.subtree
    }
    root, runs = groups["/"], groups["/gamma"].isel(gamma=[0] * 4)
    runs = runs.assign_coords(gamma=("gamma", MULTIPLES, runs["gamma"].attrs))
    runs["unsafe_gamma"], runs["peak_rate"] = runs["safe_gamma"], runs["gamma_rate"]
    root["scattering_rate"].values[:, 0, 0] = MEAN_RATES
    root["self_scattering_fraction"].values[...] = 0.2
    made = stored(xr.DataTree.from_dict(groups | {"/gamma": runs}))
    arrays = zarr.open_group(made.store, mode="r+")["gamma"]

    def make(*letters, policy="constant"):
        codes, rates = np.array(list(map(list, letters))), np.outer(MEAN_RATES, MULTIPLES)
        tried = np.where(codes == ".", np.nan, 1)
        bias = (np.where(codes == "b", 0.05, 0.001) * tried)[..., None] * [1, 0, 0, 0]
        values = {
            "gamma_policy": np.array([policy]),
            "gamma_status": np.vectorize(WORDS.get)(codes),
            "gamma_rate": rates * tried,
            "peak_rate": 7 * MEAN_RATES[:, None] * tried,
            "steady": np.isin(codes, list("b?s")),
            "sampler_flights": 1000 * (codes != "."),
            "scattering_rate": MEAN_RATES[:, None] * tried,
            "self_scattering_fraction": 0.9 * tried,
            "relative_bias_low": bias - 0.004,
            "relative_bias_high": bias + 0.004,
            "safe_gamma": np.fmin.reduce(np.where(codes == "s", rates, np.nan), 1),
            "unsafe_gamma": np.fmax.reduce(np.where(np.isin(codes, list("xb")), rates, np.nan), 1),
        }
        for name, value in values.items():
            arrays[name][...] = value.reshape(arrays[name].shape)
        made.read()
        return made

    return make


def marks(axes, label):
    found = [line.get_xydata() for line in axes.lines if line.get_label() == label]
    return np.concatenate(found or [np.empty((0, 2))])


def test_the_sweeps_gamma_is_the_largest_rate_rounded_up_with_its_cost(study):
    made = study(".xbs", "xbs.")  # the larger multiple is the smaller rate
    candidates, real = 2 * 1.3e13, 4.01e12
    expected = (1.3e13, 1, candidates / (real / 0.8), 1.3e13 / (1e12 / 0.8), 1 - real / candidates)
    assert sweep_gamma(made.results, 0) == pytest.approx(expected)
    first = answers(made.results)[0]
    assert first.tone == "good" and "2 kV/cm" in first.aside and "6.02×10¹²" in first.aside
    assert closing_lines(made.store) == [
        "All 2 points converged.",
        "Safe Γ for the whole sweep, policy “constant”: 1.3×10¹³ s⁻¹",
        "  Cost: 5.2× the candidates of the exact runs (10× at worst); 85% are self-scatterings.",
    ]


def test_a_raised_gamma_costs_what_it_was_raised_to(study):
    made = study("s...", "s...", policy="raise")
    assert sweep_gamma(made.results, 0) == pytest.approx((3.1e12, 1, 0.8 / 0.1, 0.8 / 0.1, 0.9))
    assert "at least 8.0×" in answers(made.results)[0].detail


@pytest.mark.parametrize(
    ("letters", "headline", "tone", "words"),
    [
        (("xs..", "xb.."), "2×10¹² s⁻¹, at only 1 of 2 points", "bad", "1 point even the largest"),
        (("xs..", "xb?."), "2×10¹² s⁻¹, at only 1 of 2 points", "doubtful", "cannot tell"),
        (("xxxx", "xb?."), "None of those tried", "bad", "cannot tell"),
        (("????", ".?.."), "Not shown", "doubtful", "2 points the statistics cannot tell"),
    ],
)
def test_points_without_a_safe_gamma_are_not_passed_over(study, letters, headline, tone, words):
    made = study(*letters)
    first = answers(made.results)[0]
    assert (first.headline, first.tone) == (headline, tone) and words in first.detail
    assert "whole sweep" not in first.topic
    for name in made.charts:
        if "gamma" in name:
            made.figure(name)


def test_the_opening_figure_brackets_each_points_need(study):
    (axes,) = study(".xbs", "xbs.").figure("safe_gamma").axes
    bars = np.array(axes.collections[0].get_segments())
    np.testing.assert_allclose(bars[..., 0], [[100, 100], [2000, 2000]])
    np.testing.assert_allclose(bars[..., 1], [[4e12, 8e12], [6.02e12, 12.04e12]])
    assert axes.lines[-1].get_ydata()[0] == pytest.approx(1.3e13)


def test_runs_that_were_not_tried_appear_nowhere(study):
    made = study(".xbs", "x?s.")
    (axes,) = made.figure("gamma_verdicts").axes
    expected = {
        "no steady state": [[2e12, 0], [3.01e12, 1]],
        "biased": [[4e12, 0]],
        "undecided": [[6.02e12, 1]],
        "safe": [[8e12, 0], [12.04e12, 1]],
    }
    for word, places in expected.items():
        np.testing.assert_allclose(marks(axes, word), places)
    runs = tables(made.results)["runs"]
    assert runs.left_out == 0 and runs.columns[-1].cells == [
        *("no steady state", "biased", "safe: no overflow"),
        *("no steady state", "undecided", "safe"),
    ]
    assert len(made.figure("gamma_sampler_constant").axes[1].lines) == 1 + 3


def test_bias_bars_are_the_intervals_of_the_runs_that_can_have_a_bias(study):
    most, least = study(".xbs", "xbs.").figure("gamma_bias_constant").axes
    assert "2 kV/cm" in most.get_title("left") and "100 V/cm" in least.get_title("left")
    mobility, energy = (np.array(bars.get_segments())[..., 1] for bars in most.collections)
    np.testing.assert_allclose(mobility, [[4.6, 5.4], [-0.3, 0.5]])
    np.testing.assert_allclose(energy, [[-0.4, 0.4]] * 2)
    assert len(least.collections[0].get_segments()) == 1
    np.testing.assert_allclose(marks(least, "no overflow, so no bias"), [[8e12, 0]])
    assert marks(least, "no steady state")[:, 0] == pytest.approx([2e12])
    assert (most.patches[0].get_y(), most.patches[0].get_height()) == (-1, 2)
    assert most.get_ylim() == least.get_ylim()


def test_the_table_of_verdicts_has_numbers_and_no_sentences(study):
    columns = tables(study("xx.s", "xbs.").results)["verdicts"].columns
    assert [column[:3] for column in columns[2:]] == [
        ("Safe Γ", "10¹² s⁻¹", ["8.0", "12.0"]),
        ("Safe Γ", "× mean rate", ["8.0", "4.0"]),
        ("Too small", "10¹² s⁻¹", ["2.0", "6.0"]),
        ("Fails by", "", ["no steady state", "bias"]),
    ]


def test_a_search_is_reported_with_only_the_runs_that_it_made(swept):
    search = swept("search")
    runs = search.tree["gamma"].to_dataset()
    made = int((runs["gamma_status"] != "not tried").sum())
    assert made < runs["gamma_status"].size
    assert f"2 points, {made} runs with a Γ" in search.report().read_text("utf-8")
    for policy, rate in enumerate(runs["safe_gamma"].max(search.tree["steady"].dims).values):
        assert rate <= sweep_gamma(search.results, policy).rate < 1.1 * rate
    write_summary(search.tree, search.folder / "summary.csv")
    column = pd.read_csv(search.folder / "summary.csv")["unsafe_gamma constant (1/s)"]
    np.testing.assert_allclose(column, runs["unsafe_gamma"][..., 0].values.ravel())
