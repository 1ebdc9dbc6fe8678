"""Tables of measurements, and where they lie on a study's grid."""

import json
import math

import pytest

from ssmc import InputError
from ssmc.study import load_study
from ssmc.study.measurements import read_measured


def read(tmp_path, text, **options):
    (tmp_path / "data.csv").write_text(text, encoding="utf-8")
    (table,) = read_measured({"file": "data.csv", **options}, tmp_path)
    return table


@pytest.mark.parametrize(
    "text",
    [
        "field (kV/cm),T (K),mobility (cm^2/Vs),mobility error\n1.5,300,1200,24\n2,300,1,1",
        "E / V/cm;Temperature [°C];μ (cm²/(V·s));error (%)\n1500;26,85;1200;2\n2;1;1;1",
        "field_V/m,T_K,Mobility in m2/V/s,±,note\n1.5e5,300,0.12,0.0024,x\n2,1,1,1,",
        "# Run 3\n\nfield,T,mu,dmu\nkV/cm,K,cm2/Vs,m2/Vs\n1.5,300,1200,0.0024\n2,300,1,1",
        "# field (kV/cm) T (K) mobility (cm2/Vs) error\n1.5 300 1200 24\n2 300 1 1",
        "error,mu (cm2/Vs),E (kV/cm),T (K)\n2 %,1200,1.5,300\n2.5%,1,1,1",
        "E (kV/cm),T (K),mu (cm2/Vs),error (%)\n-,-,-,%\n1.5,300,1200,2\n2,1,1,1",
        "field kV/cm,T K,mobility cm2/(V s),mobility error cm2/Vs\n1.5,300,1200,24\n2,300,1,1",
        "field (kV/cm),T (K),mobility (1e3 cm2 V-1 s-1),error\n1.5,300,1.2,0.024\n2,300,1,1",
    ],
)
def test_spellings(tmp_path, text):
    row = read(tmp_path, text).measurements[0]
    assert row[:4] == ("mobility", 0.12, 0.0024, {"field": 1.5e5, "temperature": 300})


def test_gaps_directions_and_the_stored_form(tmp_path):
    text = """field (V/cm),direction,drift velocity (cm/s),error,Hall factor
    0,,0,0,1.1
    100,111.0,1e5,2e3,
    200,1-10,2e5,,1.2
    300,010,3e5,,"""
    table = read(tmp_path, text, error="5%", temperature="77 K")
    assert [(row.quantity, row.value, row.error) for row in table.measurements] == [
        ("drift_velocity", 1e3, 20),
        ("drift_velocity", 2e3, 100),
        ("drift_velocity", 3e3, 150),
        ("hall_factor", 1.1, 0.055),
        ("hall_factor", 1.2, 0.06),
    ]
    directions = [row.conditions.get("field_direction") for row in table.measurements]
    assert directions == [(1, 1, 1), (1, -1, 0), (0, 1, 0), None, (1, -1, 0)]
    assert read_measured(json.loads(json.dumps(table.written())), tmp_path) == (table,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("field,mobility (cm2/Vs)\n1,2\n3,4", "line 1: column 'field': the header gives no unit"),
        ("T (K),mobility (cm/s)\n1,2\n3,4", "wrong dimension"),
        ("T (K),mobilty (cm2/Vs)\n1,2\n3,4", "Did you mean 'mobility'"),
        ("T (K),field (V/m)\n1,2\n3,4", "no column holds a result"),
        ("T (K),mu (cm2/Vs)\n1,2\n3,-4", "line 3: .* not above zero"),
        ("T (K),mu (cm2/Vs)\n1,2\n3,4\n,5", "line 4: .* is blank"),
        ("T (K),mu (cm2/Vs),error\n1,2,0\n3,4,1", "line 2: .* is no error"),
        ("T (K),error,mu (cm2/Vs)\n1,2,1\n3,4,1", "errors of the temperature"),
        ("T (K),mu (cm2/Vs),mu (cm2/Vs)\n1,2,1\n3,4,1", "a second column"),
        ("E (V/m),v (m/s)\n0,2\n3,4", "nothing drifts at zero field"),
    ],
)
def test_mistakes(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_study_holds_its_data_and_names_what_it_misses(tmp_path):
    (tmp_path / "v.csv").write_text("E (kV/cm),v (cm/s)\n1,1e6\n1.5,2e6\n5,3e6\n40,9e6")
    keys = {"material": "si", "field": ["1 kV/cm", "2 kV/cm", "20 kV/cm"]}
    study = load_study(keys | {"measured": tmp_path / "v.csv"})
    (warning,) = study.warnings
    assert "cannot be compared (2 of 4)" in warning and "no `field` of 500000 V/m" in warning
    (tmp_path / "v.csv").unlink()
    again = load_study(json.loads(json.dumps(study.resolved(), allow_nan=False)))
    assert again.resolved() == study.resolved()
    assert math.isnan(
        read_measured(again.resolved()["measured"], tmp_path)[0].measurements[0].error
    )


def test_an_ionisation_coefficient_needs_a_mechanism_and_a_field():
    def warnings(material, **conditions):
        measured = {"columns": {"alpha (1/cm)": [100]}, **conditions}
        study = load_study({"material": material, "field": "300 kV/cm", "measured": measured})
        return " ".join(warning for warning in study.warnings if "cannot be compared" in warning)

    ionisation = {"kind": "impact-ionisation", "rate": "1e12 /s", "threshold": "1.2 eV"}
    ionising = {"extends": "si", "mechanisms": {"ionisation": ionisation}}
    assert warnings(ionising, field="300 kV/cm") == ""
    assert "no field" in warnings(ionising)
    assert "no mechanism of `kind: impact-ionisation`" in warnings("si", field="300 kV/cm")
