"""Band files as first-principles programs lay them out, from bands that are known everywhere."""

import itertools
import warnings

import numpy as np
import spglib
import yaml
from scipy.constants import k as boltzmann
from scipy.constants import physical_constants

from ssmc.study import load_study

BOHR = physical_constants["Bohr radius"][0] * 1e10  # cells are in Å
HARTREE = physical_constants["Hartree energy in eV"][0]
KELVIN = boltzmann / physical_constants["electron volt"][0]

FCC = 5.431 / 2 * np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
DIAMOND = [("Si", (0, 0, 0)), ("Si", (0.25, 0.25, 0.25))]
ONE_ATOM = [("Po", (0, 0, 0))]
BATH = {"bath": {"kind": "constant", "rate": "1e13 /s"}}


def study_of(kind, file, *, mechanisms=BATH, carriers="electrons", temperature="300 K", **keys):
    material = {"bands": {"kind": kind, "file": str(file), **keys}, "mechanisms": mechanisms}
    conditions = {"field": 0, "carriers": carriers, "temperature": temperature}
    return load_study({"material": material, **conditions})


def at(function, dispersion, cell, k):
    """A dispersion's function, at fractional wavevectors of the file's own cell."""
    return function(k @ np.linalg.inv(cell * 1e-10).T @ dispersion.cell.T)


def irreducible(cell, atoms, divisions, shift=(0, 0, 0)):
    names = [name for name, _ in atoms]
    crystal = cell, [place for _, place in atoms], [names.index(name) for name in names]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        first, whole = spglib.get_ir_reciprocal_mesh(divisions, crystal, is_shift=shift)
    return (whole[np.unique(first)] + np.divide(shift, 2)) / divisions


def words(values, form=".12e"):
    return " ".join(format(x, form) for x in np.ravel(values))


def espresso(cell, atoms, k, energies, electrons, spinors=False, weights=None):
    """`energies` are over (point, band), or (spin, point, band)."""
    spins = np.reshape(energies, (-1, *np.shape(energies)[-2:]))
    alat, weights = 7.7, np.ones(len(k)) if weights is None else weights
    places = "".join(
        f'<atom name="{name}">{words(place @ cell / BOHR)}</atom>' for name, place in atoms
    )
    vectors = "".join(f"<a{n + 1}>{words(a / BOHR)}</a{n + 1}>" for n, a in enumerate(cell))
    points = "\n".join(
        f'<ks_energies><k_point weight="{weight}">{words(q)}</k_point>'
        f"<eigenvalues>{words(levels / HARTREE)}</eigenvalues></ks_energies>"
        for q, weight, levels in zip(
            k @ np.linalg.inv(cell / BOHR).T * alat, weights, spins.swapaxes(0, 1), strict=True
        )
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<qes:espresso xmlns:qes="urn:qes"><input><atomic_structure alat="1"/></input><output>
<atomic_structure alat="{alat}"><atomic_positions>{places}</atomic_positions>
<cell>{vectors}</cell></atomic_structure>
<band_structure><lsda>{str(len(spins) == 2).lower()}</lsda>
<noncolin>{str(spinors).lower()}</noncolin><nelec>{electrons}</nelec>
{points}</band_structure></output></qes:espresso>"""


def vasp(cell, atoms, k, energies, electrons, spinors=False, weights=None):
    def varray(name, rows):
        return f'<varray name="{name}">{"".join(f"<v>{words(r, _8)}</v>" for r in rows)}</varray>'

    def structure(name, scale):
        crystal = f"<crystal>{varray('basis', scale * cell)}</crystal>"
        return f'<structure name="{name}">{crystal}{varray("positions", places)}</structure>'

    def point(levels):
        return "<set>" + "".join(f"<r>{level:.6f} 1.0</r>" for level in levels) + "</set>\n"

    _8, places = ".8f", [place for _, place in atoms]
    spins = np.reshape(energies, (-1, *np.shape(energies)[-2:]))
    sets = "".join(f"<set>{''.join(map(point, spin))}</set>" for spin in spins)
    names = "".join(f"<rc><c>{name} </c><c>1</c></rc>" for name, _ in atoms)
    weights = np.ones(len(k)) if weights is None else weights
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<modeling><kpoints>{varray("kpointlist", k)}{varray("weights", weights)}</kpoints>
<parameters><separator><i name="NELECT"> {electrons}</i>
<separator><i name="LSORBIT"> {"T" if spinors else "F"} </i></separator></separator></parameters>
<atominfo><array name="atoms"><set>{names}</set></array></atominfo>{structure("initialpos", 1.1)}
<calculation><eigenvalues><array><field>eigene</field><field>occ</field><set>{sets}</set></array>
</eigenvalues><projected><eigenvalues><r>1 2</r></eigenvalues></projected></calculation>
{structure("finalpos", 1)}</modeling>"""


def wannier(folder, cell, hoppings, win="", degeneracy=1):
    """`hoppings` maps each R to H(R). Returns the path of `_hr.dat`."""
    hoppings = {vector: np.atleast_2d(h) * degeneracy + 0j for vector, h in hoppings.items()}
    size = len(next(iter(hoppings.values())))
    lines = ["made by a test", str(size), str(len(hoppings))]
    lines += [f"{degeneracy} " * min(15, len(hoppings) - n) for n in range(0, len(hoppings), 15)]
    lines += [
        f"{words(vector, 'd')} {m + 1} {n + 1} {h[m, n].real:.9f} {h[m, n].imag:.9f}"
        for vector, h in hoppings.items()
        for n, m in itertools.product(range(size), repeat=2)
    ]
    if cell is not None:
        win += "\nbegin unit_cell_cart\n" + "\n".join(map(words, cell)) + "\nend unit_cell_cart\n"
    (folder / "x.win").write_text(win)
    (folder / "x_hr.dat").write_text("\n".join(lines) + "\n")
    return folder / "x_hr.dat"


def perturbo(cell, atoms, k, energies, configurations, spinors=False):
    """`configurations` are (K, chemical potential in eV, ImΣ in meV over (point, band))."""

    def by_band(values, wrap=lambda column: column):
        return {"band index": {n + 1: wrap(column) for n, column in enumerate(values.T.tolist())}}

    alat = 10.0
    basic = {
        "alat": alat,
        "lattice vectors": (cell / BOHR / alat).tolist(),
        "atomic positions": [(place @ cell / BOHR / alat).tolist() for _, place in atoms],
        "spinor": spinors,
        "mass": [1000.0 * ord(name[0]) for name, _ in atoms],
    }
    imsigma = {
        "temperature units": "meV",
        "energy units": "eV",
        "Im(Sigma) units": "meV",
        "k-point coordinate units": "crystal",
        "k-point coordinates": k.round(5).tolist(),
        "energy": by_band(energies),
        "configuration index": {
            n + 1: {"temperature": round(1e3 * KELVIN * kelvin, 5), "chemical potential": level}
            | by_band(widths, lambda column: {"Im(Sigma)": {"total": column}})
            for n, (kelvin, level, widths) in enumerate(configurations)
        },
    }
    data = {"program": "perturbo", "basic data": basic, "imsigma": imsigma, "timings": {"cpu": 1}}
    return yaml.dump(data, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper), sort_keys=False)
