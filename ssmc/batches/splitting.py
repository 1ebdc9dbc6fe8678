"""The mean rate of ionisation where it is rare, from replicas of a weighted ensemble.

The walkers of a replica share a weight of 1. They fly for a short interval, and then hot ones are
split and cool ones merged. That keeps every state's weight in expectation, so neither the choice
of importance nor that of the interval can bias the rate.
"""

import hashlib
import time

import numpy as np
from numpy.typing import NDArray

from ssmc.batches.moments import Moments, Sums
from ssmc.batches.run import (
    INTERVAL_STEPS,
    REPLICAS,
    SPLIT_INTERVALS,
    SPLIT_WARM_UP,
    WALKERS,
    Plan,
    Run,
)
from ssmc.engines.interface import Sampler, Schedule, Tallies
from ssmc.physics.constants import Array
from ssmc.physics.material import Material

BINS_TO_THRESHOLD, BINS = 128, 1024
LEAST_SHARE = 1e-30  # of the time; rarer energies draw no more walkers
# An interval changes the logarithm of the importance by this much, rms. In much longer ones the
# tail empties faster than splitting fills it.
SPREAD = 1.3
DEEPEST_FALL = 3  # that counts: collisions that take all the energy would shrink the interval
LONGEST_WARM_UP = 6  # times the usual one
POWER = 0.95  # of the importance: above 1, cool walkers are too few and the replicas skewed


class Importance:
    """The mean rate of ionisation of all the carriers above an energy, as far as it is known.

    Walkers in proportion to weight times importance lie evenly over the decades of the
    distribution's tail, and thin out past the energies that ionise most.
    """

    def __init__(self, material: Material) -> None:
        self._width = min(m.threshold for m in material.ionising) / BINS_TO_THRESHOLD
        middles = (np.arange(BINS) + 0.5) * self._width
        self._rates = sum(mechanism.rate_at(middles) for mechanism in material.ionising)
        self._seen, self._table = np.zeros(BINS), np.ones(BINS)

    def _bins(self, energy: Array) -> NDArray[np.intp]:
        return np.minimum(energy / self._width, BINS - 1).astype(np.intp)

    def learn(self, energy: Array, weights: Array) -> None:
        self._seen += np.bincount(self._bins(energy).ravel(), weights.ravel(), BINS)
        above, ionising = (np.cumsum(x[::-1])[::-1] for x in (self._seen, self._seen * self._rates))
        table = (ionising if ionising[0] else 1) / np.maximum(above, LEAST_SHARE * above[0])
        self._table = np.maximum.accumulate(table / table[0]) ** POWER

    def __call__(self, energy: Array) -> Array:
        return self._table[self._bins(energy)]


def resample(weights: Array, importance: Array, draws: Array) -> tuple[NDArray[np.intp], Array]:
    """The parents and weights of as many new walkers, over (replica, walker from the hottest down).

    A replica's weights are laid along a line, which is cut into pieces of equal weight times
    importance. Each piece is a new walker, whose parent owns the point at the share `draws` of it.
    """
    count = weights.shape[1]
    lines, worths = np.zeros((2, len(weights), count + 1))
    lines[:, 1:], worths[:, 1:] = weights.cumsum(axis=1), (weights * importance).cumsum(axis=1)
    even = worths[:, -1:] * (np.arange(count + 1) / count)
    cuts = np.array([np.interp(*row) for row in zip(even, worths, lines, strict=True)])
    pieces = np.diff(cuts)
    points = zip(lines[:, 1:-1], cuts[:, :-1] + draws[:, None] * pieces, strict=True)
    return np.array([line.searchsorted(at, "right") for line, at in points]), pieces


def _energies(out: Tallies) -> Array:
    """At the end, from the band edge, over (replica, walker)."""
    bottoms = 0 if out.bottoms is None else out.bottoms[out.valley[:, -1]]
    return np.asarray(out.energy[:, -1] + bottoms).reshape(-1, WALKERS)


def _run_replicas(sampler: Sampler, run: Run, plan: Plan, first: int) -> Sums:
    began, stream = time.thread_time(), f"{run.stream} split {first}"
    draws = np.random.PCG64(int.from_bytes(hashlib.sha256(stream.encode()).digest()))
    walkers, importance = range(REPLICAS * WALKERS), Importance(run.point.material)
    out = sampler.run(stream, walkers, Schedule([plan.burn_in], [], plan.step_rate))
    weights, energy = np.full((REPLICAS, WALKERS), 1 / WALKERS), _energies(out)
    interval, steps, totals = 2 / plan.step_rate, out.steps, np.zeros((2, REPLICAS))
    firsts = WALKERS * np.arange(REPLICAS)[:, None]
    number, warm_up, has_ionised = 0, SPLIT_WARM_UP, np.zeros(REPLICAS, bool)
    while number < warm_up + SPLIT_INTERVALS:
        importance.learn(energy, weights)
        order = np.argsort(-energy, axis=1, stable=True) + firsts
        uniform, worth = (draws.random_raw(REPLICAS) >> 11) * 2.0**-53, importance(energy)
        chosen, weights = resample(weights.take(order), worth.take(order), uniform)
        parents = order.take(chosen + firsts)
        before, states = worth.take(parents), out.states.take(parents.ravel(), axis=0)
        schedule = Schedule([interval], [], plan.step_rate)
        out = sampler.run(f"{stream} {number}", walkers, schedule, states=states)
        energy, steps = _energies(out), steps + out.steps + INTERVAL_STEPS * len(walkers)
        made = weights * out.ionisations[:, -1].reshape(weights.shape)
        number += 1
        if number <= warm_up:
            # Until walkers have climbed the tail, it rests on rare heavy ones from the burn-in.
            has_ionised |= made.any(axis=1)
            if has_ionised.mean() < 0.5:
                warm_up = min(max(warm_up, 2 * number), LONGEST_WARM_UP * SPLIT_WARM_UP)
            changes = np.maximum(np.log(importance(energy) / before), -DEEPEST_FALL)
            spread = np.sqrt(np.mean(changes**2))
            factor = np.clip(SPREAD / max(spread, 1e-9), 0.5, 2) ** 0.5
            interval = min(interval * factor, plan.relaxation_time)
        else:
            is_beyond = out.beyond[:, -1].reshape(weights.shape) > 0
            totals += made.sum(axis=1), (made * is_beyond).sum(axis=1)
    rate, beyond = totals / (interval * SPLIT_INTERVALS)
    moments = {"ionisation": Moments.named({"rate": rate, "beyond": beyond}, coupled=True)}
    seconds = time.thread_time() - began
    return Sums(moments, steps, seconds, out.peak_energy, out.peak_rate, (out.cpu_kind,))


def run_split_batch(sampler: Sampler, run: Run, plan: Plan, replicas: range) -> Sums:
    """Replicas that advance together share their importance, which leaves them uncorrelated."""
    first, *others = (_run_replicas(sampler, run, plan, i) for i in replicas[::REPLICAS])
    return sum(others, first)
