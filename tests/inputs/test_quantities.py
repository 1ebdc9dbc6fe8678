"""Numbers and units in every accepted spelling, and the ones that are refused."""

import math
from decimal import Decimal

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssmc.inputs.errors import InputError
from ssmc.inputs.quantities import Quantity, parse_count, parse_quantity

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
digits = st.integers(-(10**17), 10**17)
exponents = st.integers(-40, 40)
SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# For each unit, others with their sizes as powers of ten.
FAMILIES = {
    "V/m": {"V/cm": 2, "kV/cm": 5, "V/µm": 6, "MV/m": 6, "mV/nm": 6, "V m^-1": 0, "N/C": 0},
    "m^-3": {"cm-3": 6, "/cm3": 6, "cm⁻³": 6, "1/cm^3": 6, "nm^-3": 27, "/cc": 6},
    "s": {"ps": -12, "fs": -15, "us": -6},
    "1/s": {"THz": 12, "/ps": 12, "s⁻¹": 0},
    "kg/m^3": {"g/cm^3": 3, "g·cm⁻³": 3},
    "T": {"mT": -3, "G": -4, "V s/m^2": 0},
}
pairs = st.sampled_from([(u, *other) for u, others in FAMILIES.items() for other in others.items()])


@pytest.mark.parametrize(
    ("unit", "expected", "spellings"),
    [
        ("m^-3", 1e21, ["1e15 cm^-3", "1×10¹⁵ cm⁻³", "1e15 cm-3", "1e15/cm3", "1e15 /cm³"]),
        ("m^-3", 1e21, ["10^15 cm^(-3)", "10¹⁵cm**-3", "1 x 10^15 per cm3", "1.0E+15 CM^-3"]),
        ("m^-3", 1e21, ["1d15 cm^{-3}", "1·10^15 cm^−3", "1e21 1/m^3", "1e15\u202fcm-3"]),
        ("V/m", 1e5, ["1e5V/m", "0.1 V/µm", ".1 V/μm", "0.1 V/um", "1 KV/CM", "1 kv / cm"]),
        (
            "V/m",
            1e6,
            ["10 000 V/cm", "10'000 V/cm", "1,000,000 V/m", "10 kilovolts per centimetre"],
        ),
        ("K", 300.15, ["27 °C", "27°c", "27 ℃", "27 degC", "27 ºC", "80.6 °F", "300.15 k"]),
        ("K", 77, ["−196.15 °C", "77 Kelvin"]),
        ("eV/m", 8e10, ["8e8 eV/cm", "8 eV/Å", "8 eV/angstrom"]),
        ("m^2/eV", 1e-19, ["10 Å²/eV", "1e-15 cm2 eV-1", "1e-19 1/(eV m^-2)"]),
        ("", 0.01, ["1%", "1 %", "1e-2", 0.01, "1 percent"]),
        ("GB", 2.147483648, ["2 GiB", "2048 MiB"]),
        ("V/m", 0, [0, "0", "-0.0 V/m"]),
    ],
)
def test_spellings(unit, expected, spellings):
    for text in spellings:
        assert parse_quantity(text, unit).hex() == float(expected).hex(), text


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        (100, "V/m", "no unit. Write '100 V/cm' or '100 V/m'"),
        ("1e15", "m^-3", "no unit"),
        ("3 K", "V/m", "wrong dimension"),
        ("1e15 cm3", "m^-3", "wrong dimension"),
        ("27 °C", "eV", "wrong dimension"),
        ("1 eV", "", "plain number"),
        ("1,500 V/m", "V/m", "ambiguous.*1.500.*1500"),
        ("1,5 kV/cm", "V/m", "ambiguous.*Write 1.5"),
        ("1 V/m, 2 V/m", "V/m", "list"),
        ("1.2.3 V/m", "V/m", "not one number"),
        ("3 mev", "eV", "ambiguous in this letter case"),
        ("1 furlong", "m", "unknown unit 'furlong'"),
        ("nan V/m", "V/m", "not finite"),
        (math.inf, "", "not finite"),
        ("1e999 V/m", "V/m", "range"),
        ("1e-999 V/m", "V/m", "range"),
        ("9**9**9 V/m", "V/m", "cannot read"),
        ("1 V/m 2", "V/m", "cannot read"),
        ("1-2 V/m", "V/m", "cannot read"),
        ("__import__('os')", "", "not a number"),
        (True, "", "expected one number"),
        (None, "", "found nothing"),
    ],
)
def test_refusals(text, unit, words):
    with pytest.raises(InputError, match=words) as caught:
        parse_quantity(text, unit)
    assert caught.value.cure


def test_counts():
    assert {parse_count(text) for text in ["1e4", 1e4, 10000, "10 000", "10_000", "10⁴"]} == {10000}
    assert parse_count(2**63 - 1) == 2**63 - 1
    for text in ["1.5", "-1", "1e4 s", "10.000", "10,000", "1e99", True]:
        with pytest.raises(InputError):
            parse_count(text)


def test_signs():
    assert Quantity("eV", "any").parse("-1 meV") == -1e-3
    assert Quantity("eV", "non-negative").parse(0) == 0
    for quantity, text, words in [
        (Quantity("eV"), "0 eV", "is zero"),
        (Quantity("eV", "non-negative"), "-1 eV", "is negative"),
        (Quantity("K"), "-300 °C", "below absolute zero"),
    ]:
        with pytest.raises(InputError, match=words):
            quantity.parse(text)


def test_only_thermal_energies_take_a_temperature():
    assert Quantity("eV", thermal=True).parse("1000 K") == pytest.approx(0.08617333262, rel=1e-10)
    with pytest.raises(InputError, match="wrong dimension"):
        Quantity("eV").parse("1000 K")


def test_a_phonon_may_be_a_frequency_or_a_wavenumber():
    phonon = Quantity("eV", "any", thermal=True)
    registry = pint.UnitRegistry()
    for text in ("8.5 THz", "-8500 GHz", "292 cm^-1", "292 / cm"):
        expected = registry.Quantity(text).to("eV", "spectroscopy").magnitude
        assert phonon.parse(text) == pytest.approx(expected, rel=1e-10)
        assert phonon.parse(registry.Quantity(text)) == phonon.parse(text)
    assert phonon.parse("292 cm⁻¹") == phonon.parse("292 cm-1") == phonon.parse("292 1/cm")
    for text, words in [("5e13 /s", "angular"), ("53 1/ps", "angular"), ("1 /nm", "wave vector")]:
        with pytest.raises(InputError, match=words):
            phonon.parse(text)
    with pytest.raises(InputError, match="'-8 THz' is negative"):
        Quantity("eV", thermal=True).parse("-8 THz")


def test_our_definitions_agree_with_the_full_registry_of_pint():
    registry = pint.UnitRegistry()
    for unit, others in {
        "J": ["eV", "meV", "erg", "rydberg", "hartree"],
        "kg": ["amu", "g"],
        "Pa": ["GPa", "dyn/cm^2"],
        "s": ["min", "hour", "day", "ps"],
        "m": ["angstrom", "micron"],
        "V*m^2": ["Td"],
        "K": ["degC", "degF"],
        "V/m": ["kV/cm", "V/um"],
        "GB": ["MiB", "TB"],
    }.items():
        for other in others:
            quantity = registry.Quantity(3.0, other)
            expected = pytest.approx(quantity.to(unit).magnitude, rel=1e-8, abs=0)
            assert parse_quantity(f"3 {other}", unit) == expected
            assert parse_quantity(quantity, unit) == expected


@seeded
@given(digits, exponents, pairs)
def test_other_units_give_the_same_bits(number, exponent, pair):
    unit, other, size = pair
    value = parse_quantity(f"{number}e{exponent + size} {unit}", unit)
    assert parse_quantity(f"{number}e{exponent} {other}", unit).hex() == value.hex()
    assert value == pytest.approx(number * 10.0 ** (exponent + size), rel=6e-12, abs=0)


@seeded
@given(digits, exponents, st.sampled_from(["×10{1}", " x 10^{0}", "*10**{0}", "E{0:+03}", "D{0}"]))
def test_every_form_of_exponent_agrees(number, exponent, form):
    text = str(number) + form.format(exponent, str(exponent).translate(SUPERSCRIPT))
    assert parse_quantity(f"{text}V/m", "V/m") == parse_quantity(f"{number}e{exponent} V/m", "V/m")


@seeded
@given(st.decimals(-273, 2000, places=4))
def test_celsius_is_the_same_point_as_kelvin(celsius):
    assert parse_quantity(f"{celsius} °C", "K") == float(celsius + Decimal("273.15"))


@seeded
@given(st.floats(1e-200, 1e200), st.sampled_from(["", "eV", "1/eV", "1/s", "m^-3", "K"]))
def test_the_written_form_reads_back(number, unit):
    quantity = Quantity(unit)
    value = quantity.parse(f"{number!r} {unit}")
    assert quantity.parse(quantity.write(value)) == value


@settings(seeded, max_examples=600)
@given(st.text(max_size=12) | st.text("0123456789.,eE+-−×^*/() ⁻³¹kVcmµ°C%", max_size=14))
def test_any_text_gives_a_finite_float_or_an_input_error(text):
    for candidate in (text, f"1{text}", f"{text} V/m"):
        try:
            assert math.isfinite(parse_quantity(candidate, "V/m"))
        except InputError as error:
            assert str(error).isprintable()
