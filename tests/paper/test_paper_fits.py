import numpy as np
import pytest
from scipy import stats

from ssmc.batches.flights import record_flights
from ssmc.engines.interface import Flights
from ssmc.paper import fits, runs
from ssmc.physics.point import Point
from ssmc.study import load_material


@pytest.mark.parametrize("count", [1, 5, 200])
def test_exponential_bands_cover_the_truth(count):
    totals = np.random.default_rng(1).exponential(3.0, (10_000, count)).sum(axis=1)
    fit = fits.exponential_fit(totals, np.full(len(totals), count))
    for missed in (fit.low > 3, fit.high < 3):
        assert stats.binomtest(int(missed.sum()), len(totals), 0.025).pvalue > 1e-4


@pytest.mark.parametrize("hits", [0, 3, 10])
def test_binomial_bands_match_scipys(hits):
    fit = fits.binomial_fit(np.array(hits), np.array(10))
    assert (fit.low, fit.high) == pytest.approx(stats.binomtest(hits, 10).proportion_ci())


def test_an_empty_bin_has_no_fit():
    for fit in (fits.exponential_fit, fits.binomial_fit):
        assert np.isnan(list(vars(fit(np.zeros(1), np.zeros(1))).values())).all()


def test_merging_never_crosses_from_one_trajectory_to_the_next():
    k = np.arange(8.0)[:, None] * np.ones(3)
    records = Flights(
        mechanisms=("a", "b"),
        trajectory=np.array([0, 0, 0, 0, 0, 1, 1, 1]),
        mechanism=np.array([-1, -1, 1, 0, -1, -1, 0, -1]),
        valley=np.zeros(8),
        flight_time=2.0 ** np.arange(8),
        self_scatterings=np.zeros(8),
        energy=np.arange(8.0),
        k_start=k,
        k_before=k + 1,
        k_after=k + 1,
    )
    merged = runs.merge_self_scatterings(records)
    assert merged.flight_time.tolist() == [7, 8, 96]
    assert merged.mechanism.tolist() == [1, 0, 0]
    assert merged.self_scatterings.tolist() == [2, 0, 1]
    assert merged.k_start[:, 0].tolist() == [0, 3, 5]
    assert merged.k_before[:, 0].tolist() == [3, 4, 7]


def test_a_starved_gamma_misses_the_bands():
    point = Point(load_material("si-simple"), runs.FIELD, runs.DOPING)
    flights = record_flights(
        point, trajectories=256, flights=400, seed=1, policy="constant", gamma=3e12
    )
    run = runs.Run(point, 3e12, flights)
    for fit in (fits.relaxation_times(run, 0.005), fits.mechanism_fractions(run, 0.005, 256)):
        assert stats.binom.cdf(*fits.coverage(fit), fits.CONFIDENCE) < 1e-10


def test_in_a_strong_field_only_the_integrated_rate_stays_exponential():
    run = runs.strong_field_run()
    assert stats.kstest(run.integrated_rate(), "expon").pvalue > 1e-4
    slow = run.flights.energy < 0.005
    ratio = (run.flights.flight_time * run.total_rate(run.flights.energy))[slow]
    assert ratio.mean() < 1 - 4 / np.sqrt(len(ratio))
