"""Compiled helpers that build tables: alias tables, and the local bounds on the rate."""

import math

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.valleys.kernel.layout import HEADINGS
from ssmc.engines.vectors.jit import entry_point, inlined
from ssmc.engines.vectors.kinds import Table

Array = NDArray[np.float64]

SEGMENTS = 96  # of the path along which a bound is fitted
MARGIN = 1 + 1e-4  # covers float32's rounding
FOREVER = 1e30


@inlined
def _node_below(square: float, offset: float, per_octave: int) -> int:
    mantissa, exponent = math.frexp(square / offset + 1)
    return int((exponent - 2 + 2 * mantissa) * per_octave)


@inlined
def _peak(peaks: Array, offset: float, per_octave: int, low: float, high: float) -> float:
    """The largest rate for p² from `low` to `high`. peaks[k, i] spans 2ᵏ nodes from the i-th."""
    top = peaks.shape[1] - 1
    first = min(_node_below(max(low, 0.0) / MARGIN, offset, per_octave), top - 1)
    last = min(_node_below(high * MARGIN, offset, per_octave) + 1, top)
    level = math.frexp(last - first + 1.0)[1] - 1
    return float(max(peaks[level, first], peaks[level, last + 1 - (1 << level)]))


@inlined
def _reach(
    p: tuple[float, float], cosine: tuple[float, float], push: tuple[float, float]
) -> tuple[float, float]:
    """The range of p² + 2 p push cos + push² over the three intervals."""
    high = 0.0
    for size in p:
        for length in push:
            high = max(high, size * size + 2 * size * length * cosine[1] + length * length)
    # The form is homogeneous, so it is least where p or the push is.
    length = min(max(-p[0] * cosine[0], push[0]), push[1])
    size = min(max(-push[0] * cosine[0], p[0]), p[1])
    low = min(
        p[0] * p[0] + 2 * p[0] * length * cosine[0] + length * length,
        size * size + 2 * size * push[0] * cosine[0] + push[0] * push[0],
    )
    return low, high


@inlined
def _time_advanced(gamma: float, slope: float, horizon: float) -> float:
    """The mean length of a step, by Simpson's rule."""
    total = 1.0
    for k, weight in ((1, 4), (2, 2), (3, 4), (4, 2), (5, 4), (6, 1)):
        time = horizon * k / 6
        total += weight * math.exp(-time * (gamma + 0.5 * slope * time))
    return total * horizon / 18


@inlined
def _fit_line(times: Array, rates: Array, hull: Array, segments: int, bound: Table) -> None:
    """Of the lines above the first n segments, for any n, keep the one with the longest steps."""
    best, corners, survival, mass, moment = 0.0, 0, 1.0, 0.0, 0.0
    for n in range(segments + 1):
        # Both ends of every segment must lie under the line.
        time, rate = times[n], max(rates[max(n - 1, 0)], rates[min(n, segments - 1)])
        while corners >= 2 and (hull[1, corners - 1] - hull[1, corners - 2]) * (
            time - hull[0, corners - 2]
        ) <= (rate - hull[1, corners - 2]) * (hull[0, corners - 1] - hull[0, corners - 2]):
            corners -= 1
        hull[0, corners], hull[1, corners] = time, rate
        corners += 1
        if n == 0:
            continue
        length = time - times[n - 1]
        mass += survival * length
        moment += survival * length * (time - length / 2)
        survival /= 1 + rates[n - 1] * length
        if n % (1 + n // 8) and n < segments:
            continue
        # The lowest line at the mean time of survival wastes the fewest candidates.
        edge = 0
        while edge < corners - 2 and hull[0, edge + 1] < moment / mass:
            edge += 1
        slope = (hull[1, edge + 1] - hull[1, edge]) / (hull[0, edge + 1] - hull[0, edge])
        gamma = hull[1, edge] - slope * hull[0, edge]
        advanced = _time_advanced(gamma, slope, time)
        if advanced > best:
            best = advanced
            bound[0], bound[1], bound[2] = (
                gamma + (MARGIN - 1) * (gamma + abs(slope) * time),
                slope,
                time,
            )


@entry_point
def fill_bounds(
    peaks: Array,
    offset: float,
    per_octave: int,
    edges: Array,
    force: float,
    curved: bool,
    work: Array,
    bounds: Table,
) -> None:
    """For each cell of |p| between `edges` and each heading, a line Γ + slope·t over every rate
    that a flight can meet before the horizon. `bounds` comes with the longest horizons allowed.
    """
    times, rates, hull = work[0], work[1], work[2:]
    for cell in range(len(edges) - 1):
        p = (edges[cell], edges[cell + 1])
        for heading in range(HEADINGS):
            bound = bounds[cell, heading]
            cosine = (2 * heading / HEADINGS - 1.001, 2 * (heading + 1) / HEADINGS - 0.999)
            if curved:
                cosine = (-1.001, 1.001)
            rate = _peak(peaks, offset, per_octave, p[0] ** 2, p[1] ** 2)
            if force == 0:
                bound[0] = rate * MARGIN
                continue
            segments, depth, times[0] = 0, 0.0, 0.0
            while segments < SEGMENTS and depth < 6 and times[segments] < bound[2]:
                time = times[segments]
                length = min(0.3 / rate, 0.03 * (p[1] + force * time) / force)
                times[segments + 1] = min(time + length, bound[2])
                push = (0.0 if curved else force * time, force * times[segments + 1])
                low, high = _reach(p, cosine, push)
                rate = _peak(peaks, offset, per_octave, low, high)
                rates[segments] = rate
                depth += rate * length
                segments += 1
            _fit_line(times, rates, hull, segments, bound)
