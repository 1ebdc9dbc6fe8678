"""Everything that the kernel needs to know about one run."""

import numpy as np

from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.model import Model, collision_tables, collisions_of
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.valleys.kernel.layout import Tables, Valley
from ssmc.engines.valleys.tables.balance import STRONG_PUSH, balance_table, balances_pay
from ssmc.engines.valleys.tables.bounds import bounds_for
from ssmc.engines.valleys.tables.directed import tabulate_directed
from ssmc.engines.valleys.tables.response import response_table
from ssmc.engines.vectors.kinds import Table, column_table
from ssmc.physics.point import Point

# Below this push, float32 starts to blur the change in h along a flight, so its derivative is
# tallied too. So it is beside the balances, which cancel its noise best.
WEAK_PUSH = 2e-5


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


def model_of(
    rates: Rates, point: Point, policy: str, gamma: float | None, local_bounds: bool
) -> Model[Tables]:
    scattering, grid, tick = rates.scattering, rates.grid, rates.tick
    ceiling = gamma if policy == "constant" and gamma else np.inf
    parts = collisions_of(rates, ceiling)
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

    push = geometry.push
    # The response and the balances have no term for a shortfall, so they need τ to be exact.
    inexact = policy == "raise" or scattering.is_directional or bool(parts.shortfall.any())
    magnetic = any(point.magnetic_field)
    boltzmann = scattering.is_thermal and not parts.excess.any()
    balanced = not inexact and balances_pay(scattering, push, magnetic)
    empty = np.zeros(0, np.float32)
    tables = Tables(
        collisions=collision_tables(rates, policy, ceiling, inexact),
        valleys=_valleys(rates, geometry, first_bound),
        bounds=np.concatenate(list(bounds.values())).ravel(),
        anisotropic=any(c.law.kind != "isotropic" for b in scattering.channels for c in b.values()),
        magnetic=magnetic,
        at_rest=not point.field,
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
                collisions_of(rates, np.inf).channel_rates,
                boltzmann,
            )
            if balanced and not local_bounds  # only a pilot has them, and it reads no control
            else empty
        ),
        directed_shapes=_padded(directed.shapes),
        occupancy=empty,
        of_excess=False,
    )
    misfit = max(rates.misfit, directed.misfit)
    return Model(tables, rates, geometry, misfit, parts.channel_rates, directed_peaks)
