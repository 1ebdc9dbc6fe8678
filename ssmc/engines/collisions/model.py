"""A run's tables, and the part of them that any kernel has."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, TypeVar

import numpy as np

from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.layout import CollisionTables
from ssmc.engines.collisions.outcomes import alias_table, column_bits, outcome_table
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.collisions.relaxation import Collisions, collisions
from ssmc.engines.collisions.resets import Resets, reset_tables
from ssmc.engines.vectors.kinds import MANTISSA, Table
from ssmc.physics.constants import Array
from ssmc.physics.scattering import Scattering

T = TypeVar("T")


@dataclass(frozen=True)
class Model(Generic[T]):
    tables: T
    rates: Rates
    geometry: Geometry
    misfit: float  # of the tables to the rates
    kept_rates: list[Array]  # per tick, for each band: over (channel, node), as Γ cuts them off
    directed_peaks: Array  # per tick, over (band, node): the most that directed rates add

    @property
    def scattering(self) -> Scattering:
        return self.rates.scattering

    @property
    def tick(self) -> float:
        return self.rates.tick

    def peak_rate(self, energy: float, bands: Iterable[int]) -> float:
        """In 1/s: the largest total rate up to a kinetic energy, whatever Γ cuts off."""
        peak = 0.0
        for band in bands:
            exact, shape = self.rates.bands[band], self.scattering.bands[band]
            cell, _ = self.rates.grid.locate(shape.momentum_squared(np.array([energy])))
            last = cell[0] + 2  # a node's average reaches into the cells around it
            plain = exact.peaks[np.searchsorted(exact.cell, last) - 1]
            peak = max(peak, plain + self.directed_peaks[band, : last + 1].max() / self.tick)
        return float(peak)


@dataclass(frozen=True)
class Tabulated:
    """The part that does not depend on the fields. Lists run over bands; rates are per tick."""

    channel_rates: list[Array]
    excess: Array
    operators: list[Collisions]
    relaxation: Array
    shortfall: Array
    alias: np.ndarray
    column_bits: int
    outcomes: Table
    directed_rates: Array  # (directed, bands, nodes)
    plain_rate: Array  # the total without them
    resets: Resets


@lru_cache(maxsize=8)
def collisions_of(rates: Rates, ceiling: float) -> Tabulated:
    kept, excess = zip(*(band.at_nodes(ceiling) for band in rates.bands), strict=True)
    channel_rates = [rate * rates.tick for rate in kept]
    if not all(np.isfinite(rate).all() for rate in channel_rates):  # no flight would ever end
        raise ValueError("a tabulated rate is not finite; please report this")
    operators = [collisions(rates, band, rate) for band, rate in enumerate(channel_rates)]
    relaxation, shortfall = np.array([operator.relaxation() for operator in operators]).swapaxes(
        0, 1
    )
    directed = np.zeros((max(band.directed.sum() for band in rates.bands), *relaxation.shape))
    for i, band in enumerate(rates.bands):
        directed[: band.directed.sum(), i] = channel_rates[i][band.directed]
    plain = [
        r[~band.directed].sum(axis=0) for r, band in zip(channel_rates, rates.bands, strict=True)
    ]
    return Tabulated(
        channel_rates,
        np.array(excess) * rates.tick,
        operators,
        relaxation,
        shortfall,
        alias_table(rates.scattering, channel_rates, len(directed)),
        column_bits(rates.scattering),
        outcome_table(rates.scattering),
        directed,
        np.array(plain),
        reset_tables(rates, channel_rates),
    )


def _flat(*columns: Array) -> Table:
    return np.stack(columns, axis=-1).astype(np.float32).ravel()


def relaxation_rates(rates: Rates) -> Array:
    """1/τ per tick, over (band, node)."""
    return collisions_of(rates, np.inf).relaxation


def collision_tables(rates: Rates, policy: str, ceiling: float, inexact: bool) -> CollisionTables:
    """`inexact`: collisions do not relax h at just the rate for which τ is solved."""
    grid, parts = rates.grid, collisions_of(rates, ceiling)
    is_audited = inexact or parts.excess.any()
    return CollisionTables(
        grid_offset=np.float32(grid.offset),
        grid_top=np.nextafter(np.float32(grid.nodes[-1] + grid.offset), np.float32(0)),
        grid_origin=np.float32(grid.offset).view(np.uint32),
        grid_shift=np.uint32(MANTISSA - grid.bits),
        nodes=len(grid.nodes),
        rates=_flat(parts.plain_rate, parts.relaxation),
        alias=parts.alias,
        column_bits=np.uint32(parts.column_bits),
        outcomes=parts.outcomes,
        raising=policy == "raise",
        ceiling=np.float32(ceiling * rates.tick),
        audit=_flat(parts.excess, parts.shortfall) if is_audited else np.zeros(0, np.float32),
        directed_rates=np.append(parts.directed_rates, [0, 0]).astype(np.float32),
        directed=len(parts.directed_rates),
        **parts.resets._asdict(),
    )
