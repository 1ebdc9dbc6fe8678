"""The error for bad input, and the warning for input that strains the model."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ssmc.inputs.synonyms import SYNONYMS

__all__ = [
    "InputError",
    "Key",
    "ValidityWarning",
    "choose",
    "dotted",
    "fold",
    "shown",
    "suggest",
    "under",
]

Key = tuple[str | int, ...]
"""The way to a value in nested input: names of mappings' entries and positions in lists."""


class InputError(ValueError):
    """Bad input, as one message: `FILE, line N: KEY: problem. Cure.`"""

    def __init__(
        self,
        problem: str,
        cure: str = "",
        *,
        key: Key | str = (),
        file: str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.cure = cure
        self.key: Key = (key,) if isinstance(key, str) else key
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else ""]))
        message = ": ".join(filter(None, [place, dotted(self.key), self.problem]))
        if self.cure:
            message = f"{message.removesuffix('.')}. {self.cure}"
        # Input is quoted here, and must not steer the terminal that shows it.
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in message)


class ValidityWarning(UserWarning):
    """The input is allowed, but the physical model may not hold for it."""


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Errors raised inside are about the input under `key`, unless they name a file already."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.key = (*key, *error.key)
        raise


def dotted(key: Key) -> str:
    """A key as a message shows it: `valleys.X.axes[0]`."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part[:100]}" for part in key)
    return "".join(parts).removeprefix(".")


def shown(value: object) -> str:
    """A value as a message quotes it: briefly."""
    if value is None:
        return "nothing"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, dict):
        return "a mapping"
    text = str(value)
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def fold(name: object) -> str:
    """The form in which names are compared: case, and `-`, `_` or a space, do not count."""
    return "_".join(str(name).casefold().replace("-", " ").replace("_", " ").split())


def suggest(name: object, valid: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest valid one, or else all of them."""
    by_fold = {fold(option): option for option in valid}
    if not by_fold:
        return "Remove it."
    if nearest := difflib.get_close_matches(fold(name)[:100], by_fold, n=1):
        return f"Did you mean '{by_fold[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_fold.values())}."


def _meant_key(name: object, valid: list[str]) -> object:
    """The valid key that `name` is another word for, or nearly; else `name`."""
    keys = {fold(key): key for key in valid}
    words = {word: key for key in valid for word in SYNONYMS.get(key, "").split()} | keys
    words = {word.replace("_", ""): key for word, key in words.items()}
    bare = fold(re.split(r"[(\[]", str(name)[:100])[0]).replace("_", "")  # without its unit
    nearest = difflib.get_close_matches(bare, words, n=1, cutoff=0.85)
    return words[nearest[0]] if nearest else name


def choose(name: object, valid: Iterable[str], what: str, key: Key = ()) -> str:
    """The valid name that `name` spells."""
    options = list(valid)
    for option in options:
        if fold(option) == fold(name):
            return option
    meant = _meant_key(name, options) if what == "key" else name
    raise InputError(f"unknown {what} {shown(name)}", suggest(meant, options), key=key)
