"""Reading the mobility that Perturbo found."""

import pytest

from ssmc import InputError
from ssmc.validation.perturbo import own_mobility

TABLES = """
   # Conductivity (1/Ohm/m) #
# T (K)  E_f(eV)  n_c  xx  xy  yy  xz  yz  zz
 300.00  6.5  0.7E+18  0.2E+05  0  0.2E+05  0  0  0.2E+05
   #   Mobility (cm^2/V/s)   #
   #--(for semiconductor)--#

# T (K)  E_f(eV)  n_c  xx  xy  yy  xz  yz  zz
 250.00  6.5  0.2E+18  0.9E+04  0  0.9E+04  0  0  0.9E+04
 300.00  6.5  0.7E+18  0.1E+04  5  0.2E+04  5  5  0.6E+04
"""


def test_the_mobility_is_a_third_of_the_trace_at_300_k(tmp_path):
    (file := tmp_path / "x.cond").write_text(TABLES)
    assert own_mobility(file) == pytest.approx(0.3)


@pytest.mark.parametrize("text", [None, TABLES[:-20], TABLES.replace("300.00", "350.00")])
def test_a_file_without_it_is_refused(tmp_path, text):
    if text:
        (tmp_path / "x.cond").write_text(text)
    with pytest.raises(InputError, match="gives no mobility at 300 K"):
        own_mobility(tmp_path / "x.cond")
