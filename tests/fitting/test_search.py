"""The search on a formula with noise, where hundreds of seeds are cheap."""

import numpy as np
import pytest
from kit import SIGMAS
from scipy.optimize import least_squares
from scipy.stats import t as student

from ssmc.fitting.search import Residuals, Search
from ssmc.sweep.errors import RunError

FIELDS = np.geomspace(0.05, 20, 24)
TRUTH = np.array([0.6, -0.4, 0.3])


def velocity(place):
    """The logarithm of a Caughey-Thomas curve; a fourth coordinate does nothing."""
    mobility, saturation, beta = np.exp(place[:3])
    linear = mobility * FIELDS
    return np.log(linear / (1 + (linear / saturation) ** beta) ** (1 / beta))


def fit(seed, error, noise, *, stated=True, count=3, top=2.3, model=velocity, wall=np.inf):
    random = np.random.default_rng(seed)
    data = velocity(TRUTH) + random.normal(0, error, len(FIELDS))

    def evaluate(places, precision):
        return [
            Residuals(
                model(p) - data + random.normal(0, noise, len(data)), np.full(len(data), noise)
            )
            if p[0] < wall
            else Residuals.none("runaway")
            for p in places
        ]

    bounds = np.full(count, -2.3), np.full(count, top)
    errors = np.full(len(data), error) if stated else None
    return Search(evaluate, bounds, errors, range(len(data))).run(noise, noise), data


@pytest.mark.parametrize(
    ("error", "noise", "stated"), [(0.02, 0.005, True), (0.02, 0.005, False), (0.001, 0.01, True)]
)
def test_errors_hold_over_seeds(error, noise, stated):
    solutions = [fit(seed, error, noise, stated=stated)[0] for seed in range(200)]
    scores = np.array([(s.place - TRUTH) / np.sqrt(np.diag(s.covariance)) for s in solutions])
    expected = 1 if stated else student.std(solutions[0].freedom)
    assert np.abs(scores.mean(axis=0)).max() < SIGMAS * expected / np.sqrt(200)
    assert np.abs(scores.std(axis=0) / expected - 1).max() < SIGMAS / np.sqrt(400)
    assert all(s.settled for s in solutions) and sum(s.widening > 1 for s in solutions) <= 2


def test_without_noise_it_agrees_with_scipy():
    solution, data = fit(1, 0.02, 0)
    plain = least_squares(lambda place: (velocity(place) - data) / 0.02, np.zeros(3))
    covariance = np.linalg.inv(plain.jac.T @ plain.jac)
    assert np.all(np.abs(solution.place - plain.x) < 0.1 * np.sqrt(np.diag(covariance)))
    assert np.diag(solution.covariance) == pytest.approx(np.diag(covariance), rel=0.1)
    assert solution.chi_square == pytest.approx(2 * plain.cost, abs=0.02)


def test_noise_determines_no_idle_parameter():
    for seed in range(30):
        solution, _ = fit(seed, 0.01, 0.005, count=4)
        spreads = np.sqrt(np.diag(solution.covariance))
        assert spreads[3] > 1 and abs(solution.place[3]) < 0.1 and spreads[:3].max() < 0.1


def test_two_parameters_that_act_as_one():
    solution, _ = fit(1, 0.01, 0.005, count=4, model=lambda p: velocity([p[0] + p[3], *p[1:3]]))
    spreads = np.sqrt(np.diag(solution.covariance))
    assert spreads[[0, 3]].min() > 1 and solution.covariance[0, 3] < -0.99 * spreads[0] * spreads[3]
    assert solution.place[0] + solution.place[3] == pytest.approx(TRUTH[0], abs=0.03)


def test_bounds_and_regions_without_a_result():
    bounded, _ = fit(1, 0.01, 0.002, top=0.4)
    assert bounded.place[0] == 0.4 and bounded.settled and bounded.widening > 3
    walled, _ = fit(1, 0.01, 0.002, wall=0.4)
    assert 0.3 < walled.place[0] < 0.4 and not walled.settled and walled.obstacle == "runaway"
    with pytest.raises(RunError, match=r"to start from gives no result\. runaway"):
        fit(1, 0.01, 0.002, wall=0)


def test_a_weak_parameter_travels_far():
    def evaluate(places, precision):
        return [Residuals(0.1 * (place - 2), np.full(1, 1e-4)) for place in places]

    bounds = np.array([-2.3]), np.array([2.3])
    solution = Search(evaluate, bounds, np.array([0.005]), [0]).run(1e-4, 1e-4)
    assert solution.place == pytest.approx([2], abs=0.01)
