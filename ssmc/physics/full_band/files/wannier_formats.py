"""Wannier90's `.win`, `_hr.dat` and `_wsvec.dat`."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ssmc.inputs.errors import InputError, shown
from ssmc.inputs.text import read_text
from ssmc.physics.constants import Array
from ssmc.physics.full_band.files.crystal import ANGSTROM, BOHR, Crystal, Integers, fractions
from ssmc.physics.full_band.files.source import CUT_SHORT

MAX_FUNCTIONS = 128
MAX_ELEMENTS = 8_000_000  # of all the matrices H(R)
MAX_REACH = 1000  # of R, in cells
SMALLER = "Use fewer Wannier functions, or a coarser `mp_grid`."


@dataclass(frozen=True)
class Win:
    crystal: Crystal
    spinors: bool
    functions: int | None
    frozen_top: float | None  # in eV: above it, disentangled bands are not the DFT's
    is_from_dft: bool


def _number(word: str) -> float:
    try:
        if np.isfinite(value := float(word.replace("d", "e"))):
            return value
    except ValueError:
        pass
    raise InputError(f"{shown(word)} is not a number", "Correct it.")


def _block(text: str, name: str) -> tuple[list[str], Array, float] | None:
    """Each row's label and its three numbers, and the unit of length."""
    if not (begin := re.search(rf"^ *begin *{name} *$", text, re.M)):
        return None
    if not (end := re.search(rf"^ *end *{name} *$", text[begin.end() :], re.M)):
        raise InputError(f"the block `{name}` has no end", CUT_SHORT)
    lines = text[begin.end() : begin.end() + end.start()].splitlines()
    rows = [line.split() for line in lines if line.strip()]
    unit = rows.pop(0)[0] if rows and len(rows[0]) == 1 else "ang"
    if not unit.startswith(("ang", "bohr")):
        raise InputError(f"`{name}` has the unit {shown(unit)}", "Write ang or bohr.")
    labelled = name.startswith("atoms")
    if any(len(row) != 3 + labelled for row in rows):
        raise InputError(f"a row of `{name}` is incomplete", "Give three numbers in each.")
    values = np.reshape([[_number(word) for word in row[-3:]] for row in rows], (-1, 3))
    labels = [re.split("[^a-z]", row[0])[0] for row in rows]
    return labels, values, BOHR if unit.startswith("bohr") else ANGSTROM


def read_win(path: Path) -> Win:
    text = re.sub("[\t,=:]", " ", re.sub("[!#].*", "", read_text(path)[0].lower()))

    def value(key: str) -> str | None:
        found = re.search(rf"^ *{key} +(\S+)", text, re.M)
        return found[1] if found else None

    if (block := _block(text, "unit_cell_cart")) is None or len(block[1]) != 3:
        raise InputError("it gives no cell", "Add the block `unit_cell_cart`, with three rows.")
    cell = block[1] * block[2]
    if atoms := _block(text, "atoms_frac"):
        crystal = Crystal(cell, atoms[1], atoms[0])
    elif atoms := _block(text, "atoms_cart"):
        crystal = Crystal(cell, fractions(atoms[1] * atoms[2], cell), atoms[0])
    else:
        crystal = Crystal(cell, np.zeros((0, 3)), [])
    functions, frozen_top = value("num_wann"), value("dis_froz_max")
    is_disentangled = value("num_bands") not in (None, functions)
    return Win(
        crystal,
        spinors="t" in (value("spinors") or "").lstrip(".")[:1],
        functions=round(_number(functions)) if functions else None,
        frozen_top=_number(frozen_top) if frozen_top and is_disentangled else None,
        is_from_dft=bool(crystal.elements and value("mp_grid")),
    )


def _remaining_numbers(stream: BinaryIO) -> Array:
    damaged = InputError("it holds text where numbers belong", "Check that it was not edited.")
    parts = []
    while block := stream.read(2**22):
        if not (block := block + stream.readline(2**12)).isspace():
            with warnings.catch_warnings():
                warnings.simplefilter("error", DeprecationWarning)  # older NumPy only warns
                try:
                    parts.append(np.fromstring(block.lower().replace(b"d", b"e"), sep=" "))
                except (ValueError, DeprecationWarning):
                    raise damaged from None
    if not np.isfinite(values := np.concatenate([np.zeros(0), *parts])).all():
        raise damaged
    return values


def _whole(values: Array) -> Integers:
    if (values % 1).any() or np.abs(values).max() > MAX_REACH:
        problem = "its lattice vectors and indices are not all small whole numbers"
        raise InputError(problem, "Check that every row reads `R1 R2 R3 m n Re Im`.")
    return values.astype(np.int64)


def read_hr(path: Path) -> tuple[int, Integers, NDArray[np.complex128]]:
    """The number of functions; rows of R1, R2, R3, m, n; and H over the degeneracy, in eV."""
    with path.open("rb") as stream:
        head = [stream.readline(2**12).strip() for _ in range(3)][1:]
        if not all(line.isdigit() and int(line) for line in head):
            raise InputError(
                "this is the wrong kind of file, or is cut short: NAME_hr.dat begins with a "
                "comment, the number of functions and the number of lattice vectors",
                "Wannier90 writes it if NAME.win has `write_hr = true`.",
            )
        functions, count = map(int, head)
        if functions > MAX_FUNCTIONS:
            raise InputError(f"it has more than the limit of {MAX_FUNCTIONS} functions", SMALLER)
        values = _remaining_numbers(stream)
    expected = count + 7 * count * functions**2
    if len(values) < expected:
        found = max(len(values) - count, 0) // 7
        raise InputError(f"it is cut short, at {found} of {count * functions**2} rows", CUT_SHORT)
    if len(values) > expected:
        problem = f"it has more rows than {count} lattice vectors of {functions} functions need"
        raise InputError(problem, "Check its second and third lines.")
    rows = values[count:].reshape(count, -1, 7)
    keys = _whole(rows[..., :5])
    pairs = np.sort((keys[..., 3] - 1) * functions + keys[..., 4] - 1, axis=1)
    if (
        (pairs != np.arange(functions**2)).any()
        or not 1 <= keys[..., 4].min() <= keys[..., 4].max() <= functions
        or (keys[..., :3] != keys[:, :1, :3]).any()
        or len(np.unique(keys[:, 0, :3], axis=0)) < count
        or _whole(values[:count]).min() < 1
    ):
        cure = "Give each R a degeneracy of 1 or more, and then one row for each m and n."
        raise InputError("its rows are not those of whole matrices H(R)", cure)
    hoppings = (rows[..., 5] + 1j * rows[..., 6]) / values[:count, None]
    return functions, keys.reshape(-1, 5), np.asarray(hoppings, np.complex128).ravel()


def read_wsvec(path: Path, keys: Integers) -> tuple[Integers, Integers]:
    """For each shift T: the row of `keys` that it moves, and T."""
    with path.open("rb") as stream:
        stream.readline(2**12)
        values = _remaining_numbers(stream)
    cut_short = InputError("it is cut short, or is not of the same run as _hr.dat", CUT_SHORT)
    starts, place = np.zeros(len(keys), np.int64), 0
    for row in range(len(keys)):
        if place + 5 >= len(values) or (count := int(values[place + 5])) < 1:
            raise cut_short
        starts[row], place = place, place + 6 + 3 * count
    if place != len(values):
        raise cut_short
    listed = _whole(values[starts[:, None] + np.arange(6)])
    theirs, ours = np.lexsort(listed[:, :5].T), np.lexsort(keys.T)
    if (listed[theirs, :5] != keys[ours]).any():
        raise cut_short
    is_shift = np.ones(len(values), bool)
    is_shift[starts[:, None] + np.arange(6)] = False
    rows = np.repeat(ours[np.argsort(theirs)], listed[:, 5])
    return rows, _whole(values[is_shift].reshape(-1, 3))


def matrices(
    functions: int, keys: Integers, hoppings: NDArray[np.complex128]
) -> tuple[Integers, NDArray[np.complex128]]:
    """The distinct R, and H(R) summed over the rows."""
    shape = (4 * MAX_REACH + 1,) * 3
    flat = np.ravel_multi_index(tuple(keys[:, :3].T + 2 * MAX_REACH), shape)
    distinct, first, index = np.unique(flat, return_index=True, return_inverse=True)
    if len(distinct) * functions**2 > MAX_ELEMENTS:
        raise InputError(f"it has more than the limit of {MAX_ELEMENTS:,} hoppings", SMALLER)
    summed = np.zeros((len(distinct), functions, functions), complex)
    np.add.at(summed, (index, keys[:, 3] - 1, keys[:, 4] - 1), hoppings)
    return keys[first, :3], summed
