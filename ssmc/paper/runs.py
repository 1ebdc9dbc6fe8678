"""The paper's simulations, on the production kernel, as its Algorithm 1 describes them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssmc.batches.flights import record_flights
from ssmc.engines.interface import Flights
from ssmc.physics.constants import Array
from ssmc.physics.material import Material
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering
from ssmc.study import load_material

TEMPERATURE = 300.0
FIELD = 1e4  # V/m
DOPING = 1e21  # 1/m³
TRAJECTORIES = 750
TOP_ENERGY = 0.3005  # eV, where the paper's bins end
_BATCH = 125  # trajectories whose unmerged records are in memory at once


@dataclass(frozen=True)
class Run:
    """Flight records of a material with one spherical parabolic band."""

    point: Point
    gamma: float | None  # at the start of each trajectory; None under the local policy
    flights: Flights

    @cached_property
    def scattering(self) -> Scattering:
        return _scattering(self.point)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        # Rates are nearly linear in √ε, and their formulas too slow for millions of events.
        roots = np.linspace(0, np.sqrt(2 * max(self.flights.energy.max(), TOP_ENERGY)), 8192)
        return roots, self.scattering.rates(roots**2)

    def rates(self, energy: Array) -> Array:
        """The input rates in 1/s, with the mechanisms on a new first axis."""
        roots, table = self._table
        return np.array([np.interp(np.sqrt(energy), roots, row) for row in table])

    def total_rate(self, energy: Array) -> Array:
        roots, table = self._table
        return np.asarray(np.interp(np.sqrt(energy), roots, table.sum(axis=0)))

    def energy_at(self, k: NDArray[np.floating[Any]]) -> Array:
        """In eV, for wavevectors on the last axis."""
        at_one_volt = self.scattering.bands[0].wavenumber(np.ones(1))[0]
        return np.asarray(np.sum(k**2, axis=-1) / at_one_volt**2)

    def integrated_rate(self) -> Array:
        """∫R dt over each flight, along which k moves at a steady pace."""
        start, end = self.flights.k_start, self.flights.k_before
        mean_rate = np.zeros(len(start))
        for node, weight in zip(*np.polynomial.legendre.leggauss(12), strict=True):
            k = start + (end - start) * (node + 1) / 2
            mean_rate += weight / 2 * self.total_rate(self.energy_at(k))
        return mean_rate * self.flights.flight_time


def energy_dependent_run() -> Run:
    """Inelastic acoustic phonons and impurities. Γ starts at the total rate in the top bin."""
    point = Point(load_material("si-simple"), FIELD, DOPING, TEMPERATURE)
    gamma = float(_scattering(point).rates(np.array([TOP_ENERGY])).sum())
    return _algorithm_one(point, gamma, flights=5000)


def constant_rate_run() -> Run:
    """Elastic phonons and impurities, frozen at their rates for 1 eV. Γ is twice their sum."""
    elastic = Scattering(_elastic_silicon(), TEMPERATURE, DOPING)
    rates = elastic.rates(np.ones(1))[:, 0]
    mechanisms = {
        name: {"kind": "constant", "rate": f"{rate:.17g} /s"}
        for name, rate in zip(elastic.names, rates, strict=True)
    }
    point = Point(_silicon_with(mechanisms), FIELD, DOPING, TEMPERATURE)
    return _algorithm_one(point, 2 * float(rates.sum()), flights=2000)


def strong_field_run() -> Run:
    """Not in the paper: a field at which the rate changes much during one flight."""
    point = Point(load_material("si-simple"), 20 * FIELD, DOPING, TEMPERATURE)
    return Run(point, None, record_flights(point, trajectories=1024, flights=300, seed=1))


def short_path() -> Run:
    """A few flights with their self-scatterings, at a field that makes them long enough to see."""
    point = Point(_elastic_silicon(), 50 * FIELD, DOPING, TEMPERATURE)
    gamma = float(_scattering(point).rates(np.array([TOP_ENERGY])).sum())
    flights = record_flights(
        point, trajectories=1, flights=20, seed=1, policy="raise", gamma=gamma, keep_self=True
    )
    return Run(point, gamma, flights)


def merge_self_scatterings(records: Flights) -> Flights:
    """Add each self-scattered flight to the next real one; drop those that no real event ends."""
    real = records.mechanism >= 0
    opens = np.concatenate([[True], real[:-1] | (np.diff(records.trajectory) != 0)])
    first = np.flatnonzero(opens)
    last = np.append(first[1:], len(real)) - 1
    ended = real[last]
    columns = {name: column[last[ended]] for name, column in _columns(records).items()}
    columns["flight_time"] = np.add.reduceat(records.flight_time, first)[ended]
    columns["k_start"] = records.k_start[first[ended]]
    columns["self_scatterings"] = (last - first)[ended]
    return replace(records, **columns)


def _algorithm_one(point: Point, gamma: float, flights: int) -> Run:
    """As in the paper, `flights` counts self-scatterings too, and there is no burn-in."""
    parts = []
    for seed, first in enumerate(range(0, TRAJECTORIES, _BATCH), start=1):
        records = record_flights(
            point,
            trajectories=_BATCH,
            flights=flights,
            seed=seed,
            policy="raise",
            gamma=gamma,
            keep_self=True,
        )
        merged = merge_self_scatterings(records)
        parts.append(_columns(replace(merged, trajectory=merged.trajectory + first)))
    columns: dict[str, Any] = {
        name: np.concatenate([part[name] for part in parts]) for name in parts[0]
    }
    return Run(point, gamma, replace(merged, **columns))


def _columns(records: Flights) -> dict[str, Any]:
    values = {field.name: getattr(records, field.name) for field in fields(records)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def _scattering(point: Point) -> Scattering:
    return Scattering(point.material, point.temperature, point.doping)


def _silicon_with(mechanisms: Mapping[str, Any]) -> Material:
    silicon = load_material("si-simple").model_dump(mode="json", exclude_defaults=True)
    return load_material(silicon | {"mechanisms": mechanisms})


def _elastic_silicon() -> Material:
    acoustic = {"kind": "acoustic-elastic", "deformation_potential": "9.0 eV"}
    return _silicon_with({"acoustic": acoustic, "impurity": {"kind": "conwell-weisskopf"}})
