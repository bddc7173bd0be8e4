"""Reading text however it was saved, and walking through it with line numbers at hand."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from matheur.inputs.errors import InputError, Location, prefixed, refuse_beyond
from matheur.inputs.records import as_number
from matheur.problem import Problem

MAX_FILE_BYTES = 2**31
NO_LIMIT = 999_999  # as the length of a route in published files

_MARKS = [
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: Path, encoding: str | None = None) -> str:
    return as_text(read_bytes(path), encoding)


def read_bytes(path: Path) -> bytes:
    try:
        refuse_beyond(path.stat().st_size, MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES if not path.is_file() else -1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def as_text(raw: bytes, encoding: str | None = None, strict: bool = False) -> str:
    """With plain line feeds and no byte-order mark. Unless `strict`, what is not Unicode is taken as Windows' set."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if marked is None and b"\0" in raw[:2]:  # every format starts in ASCII, which UTF-16 pads with a zero
        marked = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    used = marked or encoding or "utf-8"
    try:
        text = raw.decode(used)
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'; try utf-8, cp1252, cp1250, cp1251 or mac_roman") from None
    except UnicodeError as error:
        if marked or encoding or strict or raw.lstrip().startswith(b"{"):
            line = raw[: getattr(error, "start", 0)].count(b"\n") + 1
            raise InputError(f"line {line}: is not {used.upper()} text; save the file as UTF-8") from None
        text = raw.decode("cp1252", errors="replace")  # in the published formats, only comments hold letters
    if "\r" in text:  # a pattern is slow on a large matrix, and only doubled returns need it
        text = re.sub("\r+\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("is empty")
    return text


class Line(NamedTuple):
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def value(self, word: str, what: str) -> float:
        try:
            return as_number(word)
        except ValueError as error:
            raise self.error(f"{what} {error}") from None

    def values(self, *names: str, more: bool = False) -> list[float]:
        """The line's numbers, one for each name; with `more`, any that follow as well."""
        words = self.text.split()
        if len(words) < len(names) or (len(words) > len(names) and not more):
            raise self.error(f"expected {len(names)} numbers ({', '.join(names)}), found {len(words)}")
        return [self.value(word, names[i] if i < len(names) else f"entry {i + 1}") for i, word in enumerate(words)]

    def whole(self, value: float, what: str, limit: int | None = None) -> int:
        """`value` as a count of `what`, refused at once if it is past the limit."""
        if value < 0 or not value.is_integer():
            raise self.error(f"{what} must be a whole number and not negative, but is {value:g}")
        if limit is not None:
            with prefixed(f"line {self.number}"):
                refuse_beyond(value, limit, what)
        return int(value)


class Lines:
    """A cursor over the lines that hold something."""

    def __init__(self, text: str, comment: str = "#") -> None:
        stripped = (Line(number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
        self._lines = [line for line in stripped if line.text and not line.text.startswith(comment)]
        self._next = 0

    def __bool__(self) -> bool:
        return self._next < len(self._lines)

    def __iter__(self) -> Iterator[Line]:
        while self:
            yield self.take("a line")

    def take(self, what: str) -> Line:
        if not self:
            last = self._lines[-1].number if self._lines else 1
            raise InputError(f"line {last}: the file ends before {what}; it looks truncated")
        self._next += 1
        return self._lines[self._next - 1]

    def end(self) -> None:
        for line in self:
            raise line.error("the file goes on past the size that its header states")


class Draft:
    """Collects a problem's records with the lines they came from, so that a fault is reported by line."""

    def __init__(self, **fields: Any) -> None:
        self.fields: dict[str, Any] = {"depots": [], "vehicle_types": [], "customers": []} | fields
        self.notes: list[str] = []
        self._lines: dict[Location, Line] = {}

    def add(self, section: str, line: Line, field_lines: dict[str, Line] | None = None, **record: Any) -> None:
        location = (section, len(self.fields[section]))
        self._lines[location] = line
        self._lines.update({(*location, field): source for field, source in (field_lines or {}).items()})
        self.fields[section].append(record)

    def problem(self) -> Problem:
        try:
            return Problem(**self.fields)._with_notes(self.notes)
        except InputError as error:
            line = self._lines.get(error.location[:3]) or self._lines.get(error.location[:2])
            raise (line.error(str(error)) if line else error) from None


def refuse_depot_work(line: Line, **amounts: float) -> None:
    for name, amount in amounts.items():
        if amount != 0:
            raise line.error(f"a depot's {name} must be 0, not {amount:g}; matheur does not model it")
