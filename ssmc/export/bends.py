"""A smooth surface over field and doping: a power law in each, with as few bends as will do.

A bend at x₀ is the term ln(1 + (x/x₀)^p)/p. It is 0 at x = 0, and adds 1 to the slope against ln x
well above x₀. The logarithm of the surface is a sum over all products of a field's term and a
doping's, the constant 1 among them. One bend in the field is Caughey and Thomas's law, with a free
exponent; a few more give a velocity's peak. Only the bends need a search: the rest is linear.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares

from ssmc.physics.constants import Array

__all__ = ["Surface", "fit_surface", "halfway", "spread"]

_MOST_BENDS = 5, 4
_MOST_POINTS = 40, 12  # that the search sees
_USUAL_POWER = 2.0, 0.8
_POWER_RANGE = (1.0, 12.0), (0.4, 2.5)  # below 1, the slope at zero field would be infinite
_LEAST_ERROR = 0.002  # no formula needs to be better
# These keep the surface tame where few points leave it free.
_HALFWAY_ERROR = 0.05
_WEIGHT_SCALE = 2.0
_POWER_SCALE = 0.5


def _terms(values: Array, bends: Array) -> Array:
    places, powers = bends.T
    bent = np.log1p((values[:, None] / places) ** powers) / powers
    return np.column_stack([np.ones(len(values)), bent])


@dataclass(frozen=True)
class Surface:
    bends: tuple[Array, Array]  # for field and for doping, rows of x₀ and p
    weights: Array  # over the field's terms and the doping's
    ranges: tuple[Array, Array]  # the lowest and the highest of each that it was fitted to

    def __call__(self, fields: Array, dopings: Array) -> Array:
        """The logarithm, on that grid."""
        return _terms(fields, self.bends[0]) @ self.weights @ _terms(dopings, self.bends[1]).T


def spread(values: Array, least: float) -> Array:
    """Like a logarithm above `least`, but defined at zero."""
    return np.arcsinh(values / least)


def halfway(values: Array, logs: Array, axis: int) -> tuple[Array, Array]:
    """The values with one more between each two, and `logs` interpolated without overshoot."""
    if len(values) == 1:
        return values, logs
    least = values[values > 0][0]
    places = spread(values, least)
    finer = np.interp(np.arange(2 * len(values) - 1) / 2, np.arange(len(values)), places)
    return least * np.sinh(finer), PchipInterpolator(places, logs, axis)(finer)


class _Search:
    def __init__(self, fields: Array, dopings: Array, logs: Array, errors: Array) -> None:
        self.counts, self.ranges = logs.shape, (fields[[0, -1]], dopings[[0, -1]])
        fields, logs = halfway(fields, logs, 0)
        dopings, self.logs = halfway(dopings, logs, 1)
        self.grid = fields, dopings
        self.errors = np.full(self.logs.shape, max(_HALFWAY_ERROR, 2 * float(np.median(errors))))
        self.errors[::2, ::2] = np.hypot(errors, _LEAST_ERROR)

    def solve(self, bends: tuple[Array, Array]) -> tuple[Surface, Array]:
        """The best surface with these bends, and all that counts against it."""
        terms = [_terms(*pair) for pair in zip(self.grid, bends, strict=True)]
        design = np.kron(*terms) / self.errors.reshape(-1, 1)
        wanted = (self.logs / self.errors).ravel()
        restraint = np.append(0.0, np.full(design.shape[1] - 1, 1 / _WEIGHT_SCALE))
        weights = np.linalg.solve(design.T @ design + np.diag(restraint**2), design.T @ wanted)
        powers = [np.log(b[:, 1] / usual) for b, usual in zip(bends, _USUAL_POWER, strict=True)]
        against = [design @ weights - wanted, restraint * weights, np.hstack(powers) / _POWER_SCALE]
        surface = Surface(bends, weights.reshape(terms[0].shape[1], -1), self.ranges)
        return surface, np.hstack(against)

    def cost(self, bends: tuple[Array, Array]) -> float:
        """Akaike's: χ², and a price for each number."""
        surface, against = self.solve(bends)
        return float(against @ against + 2 * (surface.weights.size + sum(b.size for b in bends)))

    def limits(self, axis: int) -> Array:
        """The lowest and the highest bend."""
        positive = self.grid[axis][self.grid[axis] > 0]
        return np.array([[positive[0] / 2, positive[-1] * 3], _POWER_RANGE[axis]]).T

    def with_another(self, bends: tuple[Array, Array], axis: int) -> tuple[Array, Array]:
        def added(place: float, power: float) -> tuple[Array, Array]:
            more = np.vstack([bends[axis], [place, power]])
            return (bends[0], more) if axis else (more, bends[1])

        def unpacked(logs: Array) -> tuple[Array, Array]:
            rows = np.exp(logs).reshape(-1, 2)
            return rows[: len(start[0])], rows[len(start[0]) :]

        lowest, highest = self.limits(axis)[:, 0]
        places = np.geomspace(lowest, highest, 14)[1:-1]
        powers = _USUAL_POWER[axis], 2.5 * _USUAL_POWER[axis]
        start = min((added(place, power) for place in places for power in powers), key=self.cost)
        limits = np.log(np.hstack([self.limits(a) for a in (0, 1) for _ in start[a]]))
        found = least_squares(
            lambda logs: self.solve(unpacked(logs))[1],
            np.clip(np.log(np.vstack(start)).ravel(), *limits),
            bounds=tuple(limits),
            ftol=3e-3,
            max_nfev=30,
        )
        return unpacked(found.x)


def fit_surface(fields: Array, dopings: Array, logs: Array, errors: Array) -> Surface:
    """To `logs` on that grid, whose standard errors are `errors`."""
    rows, columns = (
        np.unique(np.linspace(0, count - 1, most).round().astype(int))
        for count, most in zip(logs.shape, _MOST_POINTS, strict=True)
    )
    seen = np.ix_(rows, columns)
    search = _Search(fields[rows], dopings[columns], logs[seen], errors[seen])
    tried = [(np.empty((0, 2)), np.empty((0, 2)))]
    while True:
        best, bends = min(tried, key=search.cost), tried[-1]
        room = [a for a in (0, 1) if len(bends[a]) < min(_MOST_BENDS[a], search.counts[a] - 1)]
        # A shoulder takes two bends, of which the first alone is no gain.
        if not room or not any(best is recent for recent in tried[-2:]):
            return search.solve(best)[0]
        tried.append(min((search.with_another(bends, a) for a in room), key=search.cost))
