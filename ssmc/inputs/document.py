"""YAML read into plain data, with the line of every key.

The data is built from the parser's events, since YAML 1.1's own reading changes values silently:
`010` is 8, `1:30` is 90, `no` is false, and the last of two equal keys wins.
"""

import itertools
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ssmc.inputs.errors import InputError, Key, fold, shown
from ssmc.inputs.list_units import lift_unit, with_unit
from ssmc.inputs.text import read_text

__all__ = ["Document", "read_document"]

MAX_VALUES = 2_000_000
MAX_ALIASED_VALUES = 100_000
MAX_DEPTH = 32
MAX_LIST_UNITS = 100  # each costs one more reading of the file

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,38}")
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")
_PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
_QUANTITY = re.compile(r"[+\-−–]?[\d.][ -~µμ°℃Å×·²³¹−–]*")
_SURROGATE_PAIR = re.compile(r"(?i)(?<!\\)\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}")
_TIGHT_COMMA = re.compile(r"(?<![\w.])([+-]?\d+),(\d[^,\]}]*)")


def _folded(key: Key) -> Key:
    return tuple(part if isinstance(part, int) else fold(part) for part in key)


@dataclass(frozen=True)
class Document:
    """Input, from a file or else from Python."""

    data: Any
    path: Path | None = None
    lines: dict[Key, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def folder(self) -> Path:
        """What paths in the document are relative to."""
        return self.path.parent if self.path else Path()

    def locate(self, error: InputError) -> InputError:
        """`error`, given this file and its key's line unless it has a place already."""
        if error.file is None and self.path:
            error.file = str(self.path)
            key = _folded(error.key)
            starts = (key[:n] for n in range(len(key), 0, -1))
            error.line = next((self.lines[start] for start in starts if start in self.lines), None)
            if not error.problem.isascii():  # it may quote a garbled name
                error.cure = " ".join([error.cure, *self.warnings]).strip()
        return error


class _Builder:
    """Turns one stream of parser events into data."""

    def __init__(self, text: str, file: str, units: dict[tuple[int, int], str]) -> None:
        self.units = units  # by the line and column after the bracket that each follows
        self.events: Iterator[Any] = yaml.parse(text, _PARSER)
        self.file = file
        self.lines: dict[Key, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.aliased = 0

    def error(self, event: Any, key: Key, problem: str, cure: str) -> InputError:
        return InputError(problem, cure, key=key, file=self.file, line=event.start_mark.line + 1)

    def document(self) -> Any:
        data = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.value(next(self.events), ())
                if data is not None and value is not None:
                    raise self.error(event, (), "a second YAML document", "Keep one to a file.")
                data = data if value is None else value
        return data

    def value(self, event: Any, key: Key) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, key)
        if event.tag not in _PLAIN_TAGS:
            raise self.error(event, key, f"the tag {shown(event.tag)} is not allowed", "Remove it.")
        if len(key) > MAX_DEPTH:
            problem = f"nested deeper than the limit of {MAX_DEPTH} levels"
            raise self.error(event, key[:1], problem, "Check the brackets.")
        before = self.values
        self.values += 1
        if self.values > MAX_VALUES:
            problem = f"the file has more than the limit of {MAX_VALUES:,} values"
            raise self.error(event, key, problem, "Use ranges, and CSV files for tables.")
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(event, key)
        else:
            value = self.mapping(event, key)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def alias(self, event: Any, key: Key) -> Any:
        if event.anchor not in self.anchors:
            problem = f"the alias *{event.anchor} has no finished anchor before it"
            raise self.error(event, key, problem, f"Define &{event.anchor} first, or use quotes.")
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            problem = f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values"
            raise self.error(event, key, problem, "Use fewer nested aliases.")
        return value

    def sequence(self, start: Any, key: Key) -> Any:
        items: list[Any] = []
        events: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            if event.start_mark.line != start.start_mark.line and len(items) < 10_000:
                self.lines[_folded((*key, len(items)))] = event.start_mark.line + 1
            items.append(self.value(event, (*key, len(items))))
            if len(events) < 1000:  # a longer list was written by a program
                events.append(event)
        if start.flow_style:
            self.check_commas(events, key, in_list=True)
            return self.closed(items, event, key)
        return items

    def mapping(self, start: Any, key: Key) -> Any:
        entries: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        previous = None
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(event, key, "a key must be a name", "Write 'name: value'.")
            name = event.value
            if start.flow_style and previous:
                self.check_commas([previous, event], key, in_list=False)
            place = _folded((*key, name))
            if place in self.lines:
                problem = f"duplicate key, first given on line {self.lines[place]}"
                cure = "Keep one of them; several values go in a list: [a, b]."
                raise self.error(event, (*key, name), problem, cure)
            self.lines[place] = event.start_mark.line + 1
            previous = next(self.events)
            value = self.value(previous, (*key, name))
            if name != "<<":
                entries[name] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise self.error(event, key, "<< merges mappings only", "Alias a mapping.")
                merged = source | merged
        own = {fold(name) for name in entries}
        entries = {name: item for name, item in merged.items() if fold(name) not in own} | entries
        return self.closed(entries, event, key) if start.flow_style else entries

    def closed(self, value: Any, end: Any, key: Key) -> Any:
        """`value`, with the unit that follows its closing bracket, if one does."""
        unit = self.units.get((end.end_mark.line, end.end_mark.column))
        if not unit:
            return value
        try:
            return with_unit(value, unit)
        except InputError as error:
            raise self.error(end, key, error.problem, error.cure) from None

    def check_commas(self, events: list[Any], key: Key, *, in_list: bool) -> None:
        """Refuse `[0,5 kV/cm]` and `[0,5, 1,5]`, where YAML splits what may be one number."""
        pairs = [
            (left, right, right.start_mark.index - left.end_mark.index == 1)
            for left, right in itertools.pairwise(events)
            if isinstance(left, yaml.ScalarEvent) and isinstance(right, yaml.ScalarEvent)
        ]
        all_tight = in_list and all(tight for _, _, tight in pairs)
        for left, right, tight in pairs:
            if not tight or left.style or right.style:
                continue
            both = f"{left.value},{right.value}"
            if (match := _TIGHT_COMMA.fullmatch(both)) and not (
                all_tight and re.fullmatch(r"[\d.eE+-]+", match[2])  # as in [1,1,0]
            ):
                problem = f"the comma in {shown(both)} is ambiguous: a decimal comma or a separator"
                cure = "Write decimals with a point, and put a space after a comma between values."
                raise self.error(left, key, problem, cure)


def _scalar(event: Any) -> Any:
    """Text stays text, unless writing the number or word back would give the same text."""
    text: str = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text) and repr(float(text)) == text:
        return float(text)
    return _WORDS.get(text.lower(), text)


def _syntax_error(error: yaml.YAMLError, text: str, file: str) -> InputError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        control = re.search(r"[^\t\n -~\x85\xa0-\ufffd\U00010000-\U0010ffff]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        return InputError("a control character in the text", "Remove it.", file=file, line=line)
    line = error.problem_mark.line + 1
    problem = f"not valid YAML ({error.problem})"
    if error.context_mark and error.context_mark.line + 1 != line:
        problem += f", in what starts on line {error.context_mark.line + 1}"
    written = (text.split("\n") + [""] * 2)[line - 1]
    if "\t" in written[: len(written) - len(written.lstrip())]:
        cure = "Indent with spaces, not tabs."
    elif "\\" in written and '"' in written:
        cure = "Put a path with backslashes in single quotes."
    elif re.search(r"\d\] *[\d.(*]", written):
        cure = "Only a unit may follow a list. Give each value its own factor and unit."
    else:
        cure = "Check the indentation, brackets and quotes, and put a space after each colon."
    return InputError(problem, cure, file=file, line=line)


def _parse(text: str, file: str) -> tuple[Any, dict[Key, int]]:
    """The data and its lines. Units are lifted out only where YAML fails, so valid YAML is safe."""
    units: dict[tuple[int, int], str] = {}
    while True:
        builder = _Builder(text, file, units)
        try:
            return builder.document(), builder.lines
        except yaml.YAMLError as error:
            if not (lifted := lift_unit(text, error)):
                raise _syntax_error(error, text, file) from None
        text, place, unit = lifted
        units[place] = unit
        if len(units) > MAX_LIST_UNITS:
            problem = f"more than the limit of {MAX_LIST_UNITS} lists are followed by a unit"
            raise InputError(problem, "Give each value its unit.", file=file, line=place[0] + 1)


def _words(value: Any, key: str = "") -> Iterator[str]:
    """Every key and text but the quantities, in which a garbled unit is refused."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield name
            yield from _words(item, name)
    elif isinstance(value, list):
        for item in value:
            yield from _words(item)
    elif isinstance(value, str) and (fold(key) == "name" or not _QUANTITY.fullmatch(value)):
        yield value


def read_document(path: Path) -> Document:
    """Read a YAML or JSON file that holds a mapping."""
    text, guessed = read_text(path)
    text = re.sub(r"(?m)^```\w* *$", "", text)  # left over from copying a page of Markdown
    if path.suffix.lower() == ".json":  # YAML knows no escaped surrogate pairs
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    data, lines = _parse(text, str(path))
    if not isinstance(data, dict):
        problem = "the file is empty" if data is None else f"expected keys, found {shown(data)}"
        raise InputError(problem, "Write lines of the form 'key: value'.", file=str(path))
    warnings = []
    if guessed and (word := next((word for word in _words(data) if not word.isascii()), None)):
        warnings.append(
            f"{path.name} is not valid UTF-8 and was read as {guessed}, so names such as "
            f"{shown(word)} may be garbled. Save it as UTF-8."
        )
    return Document(data, path, lines, tuple(warnings))
