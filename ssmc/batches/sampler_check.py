"""A check of the sampler that assumes nothing about it.

Whatever the rates and the field, ∫R dt between real events is a unit exponential, and mechanism j
ends a flight with the chance R_j/R. Here R comes from the formulas and the path from the equations
of motion, in float64: neither from the kernel's tables.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ssmc.engines.valleys.tables.rates import BandRates, rates_at
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

if TYPE_CHECKING:
    from ssmc.batches.flights import Flights

TRAJECTORIES, FLIGHTS = 256, 128
DEPTHS = np.linspace(0, 10, 41)  # where the survival of ∫R dt is stored
LEAST_EXPECTED = 100  # rarer mechanisms are pooled, so that counts are near normal
LEAST_STEPS, MOST_STEPS = 8, 4096  # along one flight
SIGNIFICANCE = 1e-4


def _path(
    point: Point, inverse_mass: Array, alpha: float, k: Array, step: Array, steps: int
) -> Iterator[tuple[Array, Array]]:
    """k and p² at the start, and after each step."""

    def square(k: Array) -> Array:
        return np.asarray(np.einsum("ni,ni->n", k @ inverse_mass, k) * HBAR**2 / (2 * CHARGE))

    def change(k: Array) -> Array:
        force = point.field * np.array(point.field_direction)
        if any(point.magnetic_field):
            velocity = HBAR * k @ inverse_mass / np.sqrt(1 + 4 * alpha * square(k))[:, None]
            force = force + np.cross(velocity, point.magnetic_field)
        return np.asarray(-CHARGE / HBAR * force)

    def advanced(k: Array, time: Array) -> Array:
        a = change(k)
        if not any(point.magnetic_field):
            return k + time * a
        b = change(k + time / 2 * a)
        c = change(k + time / 2 * b)
        return k + time / 6 * (a + 2 * b + 2 * c + change(k + time * c))

    yield k, square(k)
    for _ in range(steps):
        k = advanced(k, step[:, None])
        yield k, square(k)


def _mean_rate(exact: BandRates, squares: list[Array]) -> Array:
    """Of the plain rates along paths through these p². Their integral misses no narrow peak."""
    rate = exact.exact[~exact.directed].sum(axis=0)
    widths = np.append(exact.widths, 1e6)  # past the tables' end, the last rate applies
    edges, areas = (np.append(0, x.cumsum()) for x in (widths, widths * np.append(rate, rate[-1])))
    path = np.array(squares).T  # along a path, each look-up is near the last one
    change, area = np.diff(path), np.diff(np.interp(path, edges, areas))
    still = np.abs(change) <= 1e-7 * path[:, 1:]
    area[still], change[still] = np.interp(path[:, 1:][still], exact.points, rate), 1
    return np.asarray((area / change).mean(axis=1))


def _rates_at_events(scattering: Scattering, band: int, k: Array, energy: Array) -> Array:
    rates = scattering.rates(energy, band)
    for index, channel in scattering.channels[band].items():
        if channel.directed_rate:
            rates[index] = channel.directed_rate(k, energy)
    return rates


def depths_and_chances(point: Point, flights: "Flights") -> tuple[Array, Array]:
    """∫R dt of each flight, and each mechanism's chance of ending it: (mechanisms, flights)."""
    rates = rates_at(point)
    scattering = rates.scattering
    depth = np.zeros(len(flights.energy))
    chances = np.zeros((len(scattering.names), len(depth)))
    for valley, band in enumerate(scattering.valley_band):
        if not (here := flights.valley == valley).any():
            continue
        shape = scattering.bands[band]
        directed = [c.directed_rate for c in scattering.channels[band].values() if c.directed_rate]
        start, tensor = flights.k_start[here].astype(float), scattering.inverse_masses[valley]
        cyclotron = CHARGE * np.linalg.norm(point.magnetic_field) * np.linalg.norm(tensor, 2)
        turning = int(min(2 * cyclotron * flights.flight_time[here].max(), MOST_STEPS))
        steps = LEAST_STEPS * max(8 if directed else 1, -(-turning // LEAST_STEPS))
        step, total = flights.flight_time[here] / steps, np.zeros(here.sum())
        path = _path(point, tensor, shape.nonparabolicity, start, step, steps)
        squares: list[Array] = []
        for (k, square), (next_k, next_square) in pairwise(path):
            squares += [next_square] if squares else [square, next_square]
            for rate in directed:
                total += rate((k + next_k) / 2, shape.energy((square + next_square) / 2))
            if len(squares) > LEAST_STEPS:
                total += LEAST_STEPS * _mean_rate(rates.bands[band], squares)
                squares = []
        depth[here] = total * step
        k = flights.k_before[here].astype(float)
        at_events = _rates_at_events(scattering, band, k, flights.energy[here])
        chances[:, here] = at_events / np.maximum(at_events.sum(axis=0), 1e-300)
    return depth, chances


def p_values(depth: Array, chances: Array, mechanism: np.ndarray) -> tuple[float, float]:
    """Of the flight times (shape and mean), and of the mechanisms' counts."""
    from scipy.special import erfc, gammainc, kolmogorov  # slow to import, and seldom needed

    n = len(depth)
    if n < 2:
        return np.nan, np.nan
    distance = np.abs(-np.expm1(-np.sort(depth)) - (np.arange(n) + 0.5) / n).max() + 0.5 / n
    below = gammainc(n, depth.sum())
    times = 2 * min(kolmogorov(np.sqrt(n) * distance), 2 * below, 2 * (1 - below))

    rare = chances.sum(axis=1) < LEAST_EXPECTED
    seen = np.bincount(mechanism, minlength=len(chances))
    chances = np.vstack([chances[~rare], chances[rare].sum(axis=0)])
    seen = np.append(seen[~rare], seen[rare].sum())
    variance = (chances * (1 - chances)).sum(axis=1)
    usable = variance > LEAST_EXPECTED / 4
    scores = np.abs(seen - chances.sum(axis=1))[usable] / np.sqrt(variance[usable])
    counts = erfc(scores.max() / np.sqrt(2)) * len(scores) if usable.any() else 1.0
    return float(min(times, 1)), float(min(counts, 1))


def check_sampler(point: Point, flights: "Flights") -> dict[str, Any]:
    depth, chances = depths_and_chances(point, flights)
    times, counts = p_values(depth, chances, flights.mechanism)
    return {
        "flight_time_p_value": times,
        "mechanism_p_value": counts,
        "sampler_passed": bool(min(times, counts) > SIGNIFICANCE / 2),
        "sampler_flights": len(depth),
        "sampler_survival": (depth[:, None] >= DEPTHS).sum(axis=0) / max(len(depth), 1),
        "sampler_events": np.bincount(flights.mechanism, minlength=len(chances)).astype(float),
        "sampler_expected_events": chances.sum(axis=1),
    }
