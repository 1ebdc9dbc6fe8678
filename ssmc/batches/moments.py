"""Sums over independent trajectories that can be merged."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from ssmc.physics.constants import Array


@dataclass(frozen=True)
class Moments:
    """Means and centred sums of products, which lose no digits when a mean is large.

    `products` pairs every column with the first few; `squares` pairs each with itself.
    """

    count: int
    mean: Array
    squares: Array
    products: Array
    names: dict[str, tuple[int, int]]  # of columns: the first, and the one after the last

    @classmethod
    def of(cls, samples: Array, coupled: int = 0) -> Self:
        """From rows of samples."""
        mean = samples.mean(axis=0)
        deviations = samples - mean
        # einsum, not BLAS, whose sums depend on its number of threads.
        squares = np.einsum("ni,ni->i", deviations, deviations)
        products = np.einsum("nj,ni->ji", deviations[:, :coupled], deviations)
        return cls(len(samples), mean, squares, products, {})

    @classmethod
    def named(cls, columns: Mapping[str, np.ndarray], coupled: bool = False) -> Self:
        """From arrays over (sample[, component]); if `coupled`, with all their covariances."""
        samples = np.column_stack(list(columns.values()))
        ends = accumulate((column[0].size for column in columns.values()), initial=0)
        names = dict(zip(columns, pairwise(ends), strict=True))
        return replace(cls.of(samples, coupled * samples.shape[1]), names=names)

    def columns(self, name: str) -> range:
        return range(*self.names[name])

    def __getitem__(self, name: str) -> float:
        """The mean of a single column."""
        (index,) = self.columns(name)
        return float(self.mean[index])

    def __add__(self, other: "Moments") -> "Moments":
        count, step = self.count + other.count, other.mean - self.mean
        weight = self.count * other.count / count
        return Moments(
            count,
            self.mean + step * (other.count / count),
            self.squares + other.squares + weight * step**2,
            self.products + other.products + weight * np.outer(step[: len(self.products)], step),
            self.names,
        )

    @property
    def _pairs(self) -> int:
        return self.count * max(self.count - 1, 1)

    @property
    def stderr(self) -> Array:
        return np.sqrt(self.squares / self._pairs)

    @cached_property
    def covariance(self) -> Array:
        """Of the means."""
        return self.products / self._pairs

    def shares(self) -> tuple[Array, Array]:
        """The other columns' means over the first's, with standard errors."""
        with np.errstate(invalid="ignore", divide="ignore"):
            share = self.mean / self.mean[0]
            spread = self.squares - 2 * share * self.products[0] + share**2 * self.squares[0]
            return share[1:], (np.sqrt(np.maximum(spread, 0) / self._pairs) / self.mean[0])[1:]


@dataclass(frozen=True)
class Sums:
    """What a batch of trajectories leaves."""

    moments: dict[str, Moments]
    steps: int
    cpu_seconds: float
    peak_energy: float
    peak_rate: float  # the largest total rate that a carrier can have met
    cpu_kinds: tuple[str, ...]

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            {name: moments + other.moments[name] for name, moments in self.moments.items()},
            self.steps + other.steps,
            self.cpu_seconds + other.cpu_seconds,
            max(self.peak_energy, other.peak_energy),
            max(self.peak_rate, other.peak_rate),
            tuple(sorted({*self.cpu_kinds, *other.cpu_kinds})),
        )

    def __getitem__(self, name: str) -> Moments:
        return self.moments[name]

    @property
    def trajectories(self) -> int:
        return next(iter(self.moments.values())).count
