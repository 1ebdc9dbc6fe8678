"""Numbers as a journal prints them, in plain text."""

import math
from typing import NamedTuple

import numpy as np

__all__ = [
    "Cells",
    "measured_cells",
    "number_cells",
    "percent",
    "power_of_ten",
    "scientific",
    "superscript",
    "wide_cells",
]

_WIDEST = 1e6  # numbers that span a larger factor cannot share a power of ten
_MOST_DIGITS = 9
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def superscript(digits: str) -> str:
    return digits.translate(_SUPERSCRIPTS)


def power_of_ten(exponent: int) -> str:
    return "10" + superscript(str(exponent))


def scientific(value: float, digits: int = 3) -> str:
    """`2.5e15` as "2.5×10¹⁵" and `0.25` as "0.25": plain text, far quicker than mathtext."""
    if value == 0 or not math.isfinite(value) or 1e-3 <= abs(value) < 1e5:
        return f"{float(f'{value:.{digits}g}'):.15g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = power_of_ten(int(exponent))
    factor = f"{float(mantissa):.15g}".replace("-", "−")
    return power if factor == "1" else f"{factor}×{power}"


class Cells(NamedTuple):
    """A table's column: every number has the same power of ten and the same decimals."""

    texts: list[str]
    power: int = 0

    def unit(self, unit: str) -> str:
        """For the heading."""
        return f"{power_of_ten(self.power)} {unit}".strip() if self.power else unit


def _exponent(size: float) -> int:
    return math.floor(math.log10(size) + 1e-9)


def _fixed(values: np.ndarray, decimals: int) -> list[str]:
    return [f"{v:z.{decimals}f}".replace("-", "−") if math.isfinite(v) else "–" for v in values]


def number_cells(values: np.ndarray, digits: int = 3, given: bool = False) -> Cells:
    """The smallest has `digits` digits.

    Values that a study has `given` get as many as tell them apart, less zeros that all end in.
    """
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return Cells(_fixed(values, 0))
    while given and len({f"{v:.{digits - 1}e}" for v in sizes}) < len(set(sizes)):
        digits += 1
    if sizes.max() > _WIDEST * sizes.min():
        texts = [f"{v:.{digits - 1}e}" if math.isfinite(v) else "–" for v in values]
        return Cells([text.replace("-", "−") for text in texts])
    least = _exponent(sizes.min())
    power = 0 if least >= -3 and sizes.max() < 1e6 else least
    decimals, scaled = max(digits - 1 + power - least, 0), values / 10.0**power
    while given and decimals and all(text[-1] in "0–" for text in _fixed(scaled, decimals)):
        decimals -= 1
    return Cells(_fixed(scaled, decimals), power)


def measured_cells(
    values: np.ndarray, errors: np.ndarray, trusted: np.ndarray | bool = True, pad: str = " "
) -> Cells:
    """The largest error has two digits or more, and the smallest is at least 2 in the last place.

    The `trusted` rows set the format. Errors are padded with `pad`, so that the ± line up.
    """
    known = np.isfinite(values + errors)
    rows = known & trusted if (known & trusted).any() else known
    sizes, spreads = np.maximum(np.abs(values), errors)[rows], errors[rows & (errors > 0)]
    power = decimals = 0
    if sizes.any():
        typical = _exponent(float(np.median(sizes[sizes > 0])))
        power = 0 if typical >= -2 and sizes.max() < 1e5 else typical
        step = min(spreads.min() / 1.5, spreads.max() / 10) if spreads.size else sizes.max() / 1e3
        last = max(_exponent(step), _exponent(sizes.max()) + 1 - _MOST_DIGITS)
        decimals = max(power - last, 0)
    middles, widths = (_fixed(part / 10.0**power, decimals) for part in (values, errors))
    room = max((len(width) for width, row in zip(widths, rows, strict=True) if row), default=0)
    texts = [
        f"{middle} ± {width.rjust(room, pad)}" if is_known else "–"
        for middle, width, is_known in zip(middles, widths, known, strict=True)
    ]
    return Cells(texts, power)


def wide_cells(
    values: np.ndarray, errors: np.ndarray, trusted: np.ndarray | bool = True, pad: str = " "
) -> Cells:
    """For a quantity that may span decades: each value then has its own power of ten."""
    known = np.isfinite(values + errors) & (values > 0)
    if not known.any() or values[known].max() < 100 * values[known].min():
        return measured_cells(values, errors, trusted, pad)
    powers = np.array([_exponent(v) if k else 0 for v, k in zip(values, known, strict=True)])
    cells = measured_cells(values / 10.0**powers, errors / 10.0**powers, trusted, pad)
    rows = zip(cells.texts, powers, known, strict=True)
    return Cells([f"({t})e{n:+03d}".replace("-", "−") if k else "–" for t, n, k in rows])


def percent(share: float, digits: int = 2) -> str:
    return f"{scientific(100 * share, digits)}%" if math.isfinite(share) else "–"
