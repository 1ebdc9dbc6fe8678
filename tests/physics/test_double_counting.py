"""Rates from a file hold every phonon already."""

from band_writers import BATH, study_of
from test_perturbo_files import pocket

from ssmc.physics.double_counting import double_counting
from ssmc.study import load_material


def test_phonons_beside_those_of_perturbo_are_counted_twice(tmp_path):
    file = pocket(tmp_path)[0]
    rates = {"computed": {"kind": "perturbo", "file": str(file), "final_state": "thermal"}}
    material = study_of("perturbo", file, mechanisms=rates | BATH).material
    assert double_counting(material) == {}
    optical = {"kind": "optical", "phonon_energy": "60 meV", "coupling": "5e8 eV/cm"}
    more = {"extends": material, "density": "2329 kg/m^3", "mechanisms": {"optical": optical}}
    (warning,) = double_counting(load_material(more)).values()
    assert "'computed' holds all the phonons" in warning and "'optical'" in warning
