"""Walker's alias tables: a draw among the 2ⁿ columns of a row, up to 256, in one look-up."""

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.vectors.jit import entry_point, inlined
from ssmc.engines.vectors.kinds import Int, Ints, Words
from ssmc.engines.vectors.lookup import gather
from ssmc.engines.vectors.simd import where


@entry_point
def fill_alias(shares: NDArray[np.float64], alias: Words) -> None:
    """Entries are threshold << 8 | alias. `shares` has rows that average 1, and is used up."""
    for row in range(len(shares)):
        share, columns = shares[row], shares.shape[1]
        donor = 0
        for column in range(columns):
            if share[column] > share[donor]:
                donor = column
        for column in range(columns):
            # A column that rounding leaves unpaired is full, or else empty.
            alias[row, column] = column if share[column] > 0.5 else donor
        donor = 0
        for column in range(columns):
            poor = column
            while 0 <= share[poor] < 1 and poor <= column:
                while donor < columns and share[donor] < 1:
                    donor += 1
                if donor == columns:
                    break
                alias[row, poor] = min(round(share[poor] * 2**24), 2**24 - 1) << 8 | donor
                share[donor] -= 1 - share[poor]
                share[donor] = max(share[donor], 0.0)
                share[poor] = -1
                poor = donor


@inlined
def alias_entry(row: Ints, coin: Ints, column_bits: Int) -> Ints:
    """Where to look, by the leading bits of a random `coin`."""
    return (row << column_bits) + (coin >> (32 - column_bits))


@inlined
def alias_column(alias: Words, index: Ints, coin: Ints, column_bits: Int) -> Ints:
    """The entry's own column or its alias, by the same coin's last 24 bits."""
    entry = gather(alias, index)
    return where(((coin << 8) | 255) < entry, coin >> (32 - column_bits), entry & 255)
