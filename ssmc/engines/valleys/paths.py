"""Recorded flights followed again in float64, by the equations of motion and the rate formulas."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ssmc.engines.collisions.rates import BandRates
from ssmc.engines.interface import Flights
from ssmc.engines.valleys.tables.rates import rates_at
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

LEAST_STEPS, MOST_STEPS = 8, 4096  # along one flight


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


def depths_and_chances(point: Point, flights: Flights) -> tuple[Array, Array]:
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
