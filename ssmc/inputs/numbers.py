"""Numbers as people type them: `1e15`, `1×10¹⁵`, `1 000`, `2,5`."""

import re
import unicodedata
from decimal import Decimal

from ssmc.inputs.errors import InputError, shown

__all__ = ["decimal_mark", "plain_text", "split_number"]

_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("×·⋅∙", "*")
    | dict.fromkeys("º˚", "°")
    | {"’": "'", "⁄": "/", "∕": "/", "\u200b": "", "\ufeff": ""}
)
_POWER = r"10\s*\^\s*[({]?([+-]?\d{1,5})[)}]?(?![\d.,])"
_NUMBER = re.compile(
    rf"""([+-]?)\s*(?:
        {_POWER}
      | (\d{{1,3}}(?:[ '_]\d{{3}})+(?!\d)(?:[.,]\d+)? | [.,]?\d[\d.,]*)
        (?: [eEdD]([+-]?\d{{1,5}}) | \s*[*xX]\s*{_POWER} )?
    )""",
    re.VERBOSE | re.ASCII,
)
_NON_FINITE = re.compile(r"[+-]?\.?(inf(inity)?|nan|∞)(?![a-z])", re.IGNORECASE)
_WRITTEN_WITH = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?")
    for mark, group in (".,", ",.")
}


def plain_text(text: str) -> str:
    """`text` with typographic signs replaced by those on a keyboard."""
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(r"^\g<0>", text).translate(_LOOKALIKES)
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return " ".join(text.replace("**", "^").split())


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number proves: none for `12`, nor for `1,234` or `1.234`."""
    match = _NUMBER.match(plain_text(text))
    if not match or not match[3]:
        return None
    marks = _possible_marks(re.sub("[ '_]", "", match[3]))
    if len(marks) == 2 and (match[4] or match[5] or re.search("[ '_]", match[3])):
        marks = [mark for mark in marks if mark in match[3]]  # no thousands mark stands there
    return marks[0] if len(marks) == 1 else None


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]


def split_number(text: str, mark: str | None = None) -> tuple[Decimal, str]:
    """The number that `text` starts with, exactly, and the rest of the text.

    Unless `mark` says so, a comma is never taken for the decimal mark: `0,5 V` may be two values.
    """
    plain = plain_text(text)
    if _NON_FINITE.match(plain):
        raise InputError(f"{shown(text)} is not finite", "Give a finite number.")
    match = _NUMBER.match(plain)
    if re.match(r"\[.*\] ?\S", plain):
        cure = "In quotes and from Python, each value needs its own unit: ['1 K', '2 K']."
        raise InputError(f"{shown(text)} is text, not a list", cure)
    if not match or len(plain) > 200:
        raise InputError(f"{shown(text)} is not a number", "Write one like 2.5 or 1e15.")
    sign, bare_power, digits, exponent, power = match.groups()
    digits = re.sub("[ '_]", "", digits or "1")
    if mark is None and "," in digits and "," in (marks := _possible_marks(digits)):
        pointed = digits.replace(".", "").replace(",", ".")
        other = "a thousands mark" if "." in marks else "a separator"
        cure = f" or {digits.replace(',', '')}" if "." in marks else ", or a list such as [a, b]"
        problem = f"the comma in {shown(text)} is ambiguous: a decimal comma or {other}"
        raise InputError(problem, f"Write {pointed} with a decimal point{cure}.")
    mark = mark or "."
    if mark not in _possible_marks(digits):
        raise InputError(
            f"{shown(text)} is not one number",
            "Use one decimal mark, and put several values in a list: [a, b].",
        )
    digits = digits.replace("," if mark == "." else ".", "").replace(",", ".")
    number = Decimal(f"{sign}{digits}e{bare_power or exponent or power or 0}")
    return number, plain[match.end() :].strip()
