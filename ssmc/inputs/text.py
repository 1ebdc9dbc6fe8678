"""Text files in the encodings and line ends that editors and spreadsheets save."""

import codecs
import re
import unicodedata
from pathlib import Path

from ssmc.inputs.errors import InputError, shown

__all__ = ["MAX_FILE_BYTES", "find_file", "has_controls", "read_text"]

MAX_FILE_BYTES = 32 * 2**20

_BYTE_ORDER_MARKS = [  # UTF-32's begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp932", "gbk")
_STRAY = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8
_UNIT_SIGNS = re.compile(r"/[µμ]m|\d ?[µμ][msV]|\d ?(°[CF]|℃|Å)|\d ?× ?10|m[²³]")


def has_controls(name: str) -> bool:
    """Whether a name holds a line end, an escape or the like, and so would not stay plain text."""
    return any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in name)


def find_file(written: str | Path, folder: Path) -> Path:
    """The file that a path in a file in `folder` names, also if typed on Windows or macOS."""
    text = str(written)
    for spelling in (text, text.replace("\\", "/")):
        for form in (spelling, *(unicodedata.normalize(f, spelling) for f in ("NFC", "NFD"))):
            try:
                if (path := folder / Path(form).expanduser()).exists():
                    return path
            except (OSError, RuntimeError, ValueError):  # too long, or ~ of an unknown user
                continue
    raise InputError(
        f"there is no file {shown(text)} in {folder.absolute()}",
        "Check the path: it is relative to the file that names it.",
    )


def _unicode_encoding(raw: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > len(raw[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    text = raw.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if 2 * faults <= beyond_ascii else None  # a stray byte makes no code page


def _code_page(raw: bytes) -> str:
    """The one in which units make sense.

    Code pages agree on digits and Latin letters, so a wrong one cannot change a number.
    """
    return max(_CODE_PAGES, key=lambda page: len(_UNIT_SIGNS.findall(raw.decode(page, "replace"))))


def _decode(raw: bytes, encoding: str) -> str:
    if encoding != "utf-8":
        return raw.decode(encoding, "replace")
    return _STRAY.sub(  # it was most likely pasted from a Windows program
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"),
        raw.decode("utf-8", "surrogateescape"),
    )


def read_text(path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """A file's text with plain line ends and spaces, and its encoding if that was guessed."""
    file = str(path)
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        problem = f"cannot read this file ({error.strerror})"
        raise InputError(problem, "Check the path and its permissions.", file=file) from None
    if len(raw) > MAX_FILE_BYTES:
        problem = f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB"
        raise InputError(problem, "Check the path, or thin out the table.", file=file)
    known = encoding or _unicode_encoding(raw)
    used = known or _code_page(raw)
    try:
        text = raw.decode(encoding) if encoding else _decode(raw, used)
    except (LookupError, ValueError):
        problem = f"the file cannot be read in the encoding {shown(encoding)}"
        raise InputError(problem, "Name another, such as cp1252, or none.", file=file) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # a mark at the start, DOS's at the end
    if "\0" in text or raw.startswith(b"PK\x03\x04"):
        raise InputError("this is not a text file", "Save it as plain text or CSV.", file=file)
    text = re.sub("\r\r?\n|\r", "\n", text).replace("\xa0", " ")
    guessed = None if known else used
    if not encoding and used == "utf-8" and _STRAY.search(raw.decode(used, "surrogateescape")):
        guessed = "UTF-8 mixed with cp1252"
    return unicodedata.normalize("NFC", text), guessed
