"""What a real event can do: the table of outcomes, and the alias tables that pick among them."""

from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.collisions.layout import LawCode
from ssmc.engines.trajectories.layout import FIRST_MECHANISM, NO_EVENT
from ssmc.engines.vectors.alias import fill_alias
from ssmc.engines.vectors.kinds import Table
from ssmc.physics.constants import Array
from ssmc.physics.scattering import Scattering

MOST_COLUMNS = MOST_VALLEYS = 256  # each has 8 bits in the tables


def _spread(scattering: Scattering, band: int) -> Array:
    """Over (channel, column): a column is a channel with one of its final valleys."""
    valley = int(np.argmax(scattering.valley_band == band))
    finals = [scattering.final_valleys(valley, c) for c in scattering.channels[band].values()]
    channel = np.repeat(np.arange(len(finals)), [len(final) for final in finals])
    chance = np.array([share for final in finals for _, share in final])
    return np.asarray((channel == np.arange(len(finals))[:, None]) * chance)


def column_bits(scattering: Scattering) -> int:
    columns = max(_spread(scattering, band).shape[1] for band in range(len(scattering.bands)))
    if columns > MOST_COLUMNS or len(scattering.valley_band) > MOST_VALLEYS:
        raise ValueError(
            f"a material can have {MOST_VALLEYS} valley orientations, and {MOST_COLUMNS} pairs of "
            "a channel and a final orientation out of each; merge some mechanisms"
        )
    return max((columns - 1).bit_length(), 1)


def outcome_rows(scattering: Scattering) -> Iterator[tuple[int, int, int, int]]:
    """Each row that is in use, with its band, its channel's index and its final valley."""
    bits = column_bits(scattering)
    for valley, band in enumerate(scattering.valley_band):
        rows = count(FIRST_MECHANISM + (valley << bits))
        for index, channel in scattering.channels[band].items():
            for final, _ in scattering.final_valleys(valley, channel):
                yield next(rows), band, index, final


def outcome_table(scattering: Scattering) -> Table:
    bits = column_bits(scattering)
    table = np.zeros((FIRST_MECHANISM + (len(scattering.valley_band) << bits), 4), np.float32)
    codes = table.view(np.uint32)[:, 1]
    codes[NO_EVENT] = NO_EVENT << 8
    for row, band, index, final in outcome_rows(scattering):
        channel = scattering.channels[band][index]
        law = LawCode[channel.law.kind.upper().replace("-", "_")]
        change = 0 if channel.ionises else scattering.kinetic_change(band, channel)
        table[row] = change, 0, *channel.law.parameters()
        codes[row] = law << 24 | (FIRST_MECHANISM + index) << 8 | final
    return table.ravel()


def alias_table(scattering: Scattering, rates: list[Array], directed: int) -> NDArray[np.uint32]:
    """A row for each node of each band, then one for each directed channel of each band."""
    columns = 1 << column_bits(scattering)
    at_nodes, after = [], []
    for band, rate in enumerate(rates):
        spread = _spread(scattering, band)
        spread = np.pad(spread, [(0, 0), (0, columns - spread.shape[1])])
        is_directed = np.array([c.is_directed for c in scattering.channels[band].values()])
        at_nodes.append(np.einsum("cn,ck->nk", rate[~is_directed], spread[~is_directed]))
        after.append(np.pad(spread[is_directed], [(0, directed - is_directed.sum()), (0, 0)]))
    shares = np.concatenate(at_nodes + after)
    shares[:, 0] += shares.sum(axis=1) == 0  # such a row is never drawn from
    shares = np.ascontiguousarray(shares / shares.mean(axis=1, keepdims=True))
    alias = np.zeros(shares.shape, np.uint32)
    fill_alias(shares, alias)
    return alias.ravel()
