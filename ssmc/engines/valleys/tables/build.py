"""Everything that the kernel needs to know about one run."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ssmc.engines.valleys.kernel.layout import Tables, Valley
from ssmc.engines.valleys.tables.balance import STRONG_PUSH, balance_table, balances_pay
from ssmc.engines.valleys.tables.bounds import bounds_for
from ssmc.engines.valleys.tables.directed import tabulate_directed
from ssmc.engines.valleys.tables.geometry import Geometry
from ssmc.engines.valleys.tables.outcomes import alias_table, column_bits, outcome_table
from ssmc.engines.valleys.tables.rates import COARSEST_BITS, Rates, rates_at
from ssmc.engines.valleys.tables.relaxation import Collisions, collisions
from ssmc.engines.valleys.tables.resets import Resets, reset_tables
from ssmc.engines.valleys.tables.response import response_table
from ssmc.engines.vectors.kinds import MANTISSA, Table, aligned, column_table
from ssmc.physics.constants import Array
from ssmc.physics.equilibrium import starting_energy
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

# Below this push, float32 starts to blur the change in h along a flight, so its derivative is
# tallied too. So it is beside the balances, which cancel its noise best.
WEAK_PUSH = 2e-5


@dataclass(frozen=True)
class Model:
    tables: Tables
    scattering: Scattering
    geometry: Geometry
    tick: float  # s
    bits: int  # of the grid
    misfit: float  # of the tables to the rates
    push: float  # the share by which a flight changes a thermal momentum
    rates: Rates
    kept_rates: list[Array]  # per tick, for each band: over (channel, node), as Γ cuts them off
    directed_peaks: Array  # per tick, over (band, node): the most that directed rates add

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

    def with_reversed_magnetic_field(self) -> "Model":
        """In the same frame, so that the two models' results can be subtracted."""
        valleys = aligned(self.tables.valleys.shape)
        valleys[:] = self.tables.valleys
        valleys[Valley._fields.index("axis0") :] *= -1
        return replace(self, tables=self.tables._replace(valleys=valleys))


@dataclass(frozen=True)
class _Collisions:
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
def _collisions(rates: Rates, ceiling: float) -> _Collisions:
    kept, excess = zip(*(band.at_nodes(ceiling) for band in rates.bands), strict=True)
    channel_rates = [rate * rates.tick for rate in kept]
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
    return _Collisions(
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


def _padded(table: Table) -> Table:
    """Rows read four values at a time, so the last needs two more behind it."""
    flat = table.reshape(len(table), -1) if len(table) else np.zeros((0, 0))
    return np.asarray(np.pad(flat, [(0, 0), (0, 2)]), np.float32).ravel()


def _valleys(rates: Rates, geometry: Geometry, first_bound: list[int]) -> Table:
    scattering, a = rates.scattering, geometry.velocity
    band = scattering.valley_band

    def as_bits(integers: object) -> Table:
        return np.array(integers, np.uint32).view(np.float32)

    rows = Valley(
        a[:, 0, 0],
        a[:, 1, 0],
        a[:, 1, 1],
        a[:, 2, 0],
        a[:, 2, 1],
        a[:, 2, 2],
        np.array([b.nonparabolicity for b in scattering.bands])[band],
        geometry.force,
        np.array([scattering.material.top_energy(host.name) for host in scattering.hosts])[band],
        as_bits(band),
        as_bits(band * len(rates.grid.nodes)),
        as_bits(first_bound),
        geometry.cyclotron,
        *geometry.axis.T,
    )
    return column_table(rows)


def _push(point: Point, geometry: Geometry) -> float:
    return float(geometry.force.min() / np.sqrt(starting_energy(point.temperature)))


def bits_for(point: Point) -> int:
    """The grid that keeps the bias from thresholds below about 5e-5.

    Interpolation dents the distribution at a threshold, just where τ is steep. A strong field
    smooths the dent away; a weak one does not, and needs finer cells.
    """
    rates = rates_at(point)
    if not rates.scattering.has_thresholds:
        return COARSEST_BITS
    push = _push(point, Geometry(point, rates.scattering, rates.tick))
    return COARSEST_BITS + 2 * (push < 0.05) + (push < 1e-3)


def build_model(
    point: Point,
    policy: str,
    gamma: float | None,
    least_bits: int = COARSEST_BITS,
    local_bounds: bool = False,
) -> Model:
    """With `local_bounds`, the scattering that a constant Γ lets through is sampled cheaply."""
    return model_of(rates_at(point, least_bits), point, policy, gamma, local_bounds)


def relaxation_rates(rates: Rates) -> Array:
    """1/τ per tick, over (band, node)."""
    return _collisions(rates, np.inf).relaxation


def model_of(
    rates: Rates, point: Point, policy: str, gamma: float | None, local_bounds: bool
) -> Model:
    scattering, grid, tick = rates.scattering, rates.grid, rates.tick
    ceiling = gamma if policy == "constant" and gamma else np.inf
    parts = _collisions(rates, ceiling)
    geometry = Geometry(point, scattering, tick)
    directed = tabulate_directed(rates, geometry)

    fixed = None if local_bounds or not gamma else gamma * tick
    bounds: dict[object, Table] = {}
    first_bound, directed_peaks = [], np.zeros_like(parts.plain_rate)
    for valley, band in enumerate(scattering.valley_band):
        # Valleys that the fields treat alike share their bounds, which then stay in the cache.
        force, cyclotron = (
            float(np.float32(x[valley])) for x in (geometry.force, geometry.cyclotron)
        )
        kind = (band, force, cyclotron, valley * len(directed.peaks))
        if kind not in bounds:
            peaks = (parts.directed_rates[:, band] * directed.peaks[:, valley]).sum(axis=0)
            directed_peaks[band] = np.maximum(directed_peaks[band], peaks)
            alpha = scattering.bands[band].nonparabolicity
            bounds[kind] = bounds_for(
                grid, parts.plain_rate[band] + peaks, alpha, force, cyclotron, fixed
            )
        first_bound.append(list(bounds).index(kind) * bounds[kind].size)

    push = _push(point, geometry)
    # The response and the balances have no term for a shortfall, so they need τ to be exact.
    inexact = policy == "raise" or scattering.is_directional or bool(parts.shortfall.any())
    magnetic = any(point.magnetic_field)
    boltzmann = scattering.is_thermal and not parts.excess.any()
    balanced = not inexact and balances_pay(scattering, push, magnetic)
    empty = np.zeros(0, np.float32)
    tables = Tables(
        grid_offset=np.float32(grid.offset),
        grid_top=np.nextafter(np.float32(grid.nodes[-1] + grid.offset), np.float32(0)),
        grid_origin=np.float32(grid.offset).view(np.uint32),
        grid_shift=np.uint32(MANTISSA - grid.bits),
        nodes=len(grid.nodes),
        valleys=_valleys(rates, geometry, first_bound),
        rates=_flat(parts.plain_rate, parts.relaxation),
        alias=parts.alias,
        column_bits=np.uint32(parts.column_bits),
        outcomes=parts.outcomes,
        bounds=np.concatenate(list(bounds.values())).ravel(),
        anisotropic=any(c.law.kind != "isotropic" for b in scattering.channels for c in b.values()),
        magnetic=magnetic,
        at_rest=not point.field,
        raising=policy == "raise",
        ceiling=np.float32(ceiling * tick),
        audit=_flat(parts.excess, parts.shortfall) if inexact or parts.excess.any() else empty,
        response=(
            response_table(rates, geometry, parts.operators, boltzmann)
            if (push < (STRONG_PUSH if balanced else WEAK_PUSH) or magnetic) and not inexact
            else empty
        ),
        balance=(
            balance_table(
                rates,
                geometry,
                parts.operators,
                _collisions(rates, np.inf).channel_rates,
                boltzmann,
            )
            if balanced and not local_bounds  # only a pilot has them, and it reads no control
            else empty
        ),
        directed_rates=np.append(parts.directed_rates, [0, 0]).astype(np.float32),
        directed_shapes=_padded(directed.shapes),
        directed=len(directed.shapes),
        occupancy=empty,
        of_excess=False,
        **parts.resets._asdict(),
    )
    misfit = max(rates.misfit, directed.misfit)
    return Model(
        tables,
        scattering,
        geometry,
        tick,
        grid.bits,
        misfit,
        push,
        rates,
        parts.channel_rates,
        directed_peaks,
    )
