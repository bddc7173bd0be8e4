"""The syntax that TSPLIB and VRPLIB files share: `KEY : value` lines, and sections of numbers."""

import re
from collections.abc import Collection

from matheur.formats.text import Line, Lines
from matheur.inputs.errors import InputError, suggestion

_HEADING = re.compile(r"(?!nan\b|inf\b)([a-z]\w*)\s*[:=]?\s*(.*)", re.IGNORECASE)
_HEADING_OF_WORDS = re.compile(r"([a-z][\w -]*?)\s*:\s*(.*)", re.IGNORECASE)
# Bare words after a value are no remark: "VRP with backhauls" is not a VRP.
_REMARK = re.compile(r"\s*(\(.*\)|\[.*\]|(#|//|;|\s-+\s).*)$")

BEST_COST_KEYS = {
    *("BEST", "BEST_COST", "BEST_VALUE", "BEST_SOLUTION", "BKS", "UPPER_BOUND"),
    *("BEST_KNOWN", "BEST_KNOWN_COST", "BEST_KNOWN_VALUE", "BEST_KNOWN_SOLUTION"),
    *("OPTIMUM", "OPTIMAL", "OPTIMAL_COST", "OPTIMAL_VALUE", "OPTIMAL_SOLUTION"),
}
# These tell about a file and change nothing in it. A key that is not known may be a rule, and is refused.
_DESCRIPTIVE_KEYS = BEST_COST_KEYS | {
    *("COMMENT", "COMMENTS", "DESCRIPTION", "NOTE", "NOTES", "REMARK", "REMARKS", "TITLE", "LOWER_BOUND"),
    *("AUTHOR", "AUTHORS", "CREATOR", "CREATED", "CREATED_BY", "GENERATOR", "GENERATED_BY", "SEED"),
    *("DATE", "YEAR", "VERSION", "SOURCE", "REFERENCE", "URL", "LICENSE", "LICENCE", "COPYRIGHT"),
}

Table = dict[int, tuple[Line, list[float]]]


class File:
    """The file cut into the `keys` and `sections` that its reader knows. A section is named by its whole heading."""

    def __init__(self, text: str, keys: Collection[str], sections: Collection[str]) -> None:
        self._known_keys, self._known_sections = {*keys, *_DESCRIPTIVE_KEYS}, sections
        self.keys: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}  # each with its heading first
        self.descriptions: list[tuple[str, Line]] = []
        self.has_eof = False
        rows: list[Line] | None = None
        for line in Lines(text):
            if self.has_eof:
                raise line.error("the file goes on after EOF")
            self.last = line
            if heading := _HEADING.fullmatch(line.text):
                word, value = self._heading_of_words(line.text) or (heading[1].upper(), heading[2])
                rows = self._open(word, Line(line.number, value))
            elif rows is None:
                raise line.error("expected KEY : value, or the name of a section")
            else:
                rows.append(line._replace(text=line.text.partition("#")[0].strip()) if "#" in line.text else line)

    def __contains__(self, word: str) -> bool:
        return word in self.keys or word in self.sections

    def _heading_of_words(self, text: str) -> tuple[str, str] | None:
        """Such as `BEST KNOWN : 24`."""
        if heading := _HEADING_OF_WORDS.fullmatch(text):
            word = re.sub(r"[ -]+", "_", heading[1].upper())
            if word in self._known_keys or heading[1].split()[0].upper() not in ("NAME", "COMMENT"):
                return word, heading[2]
        return None

    def _open(self, word: str, line: Line) -> list[Line] | None:
        """Returns the section that the next rows belong to."""
        name = word.removesuffix("_SECTION")
        if word == "EOF":
            self.has_eof = True
        elif word in _DESCRIPTIVE_KEYS:
            self.descriptions.append((word, line))
        elif word not in self._known_keys and word not in self._known_sections:
            raise line.error(
                f"{word} is not something that matheur models, and leaving it out would change the problem"
            )
        elif name in self or f"{name}_SECTION" in self:
            raise line.error(f"{name} is given twice")
        elif word in self._known_sections:
            self.sections[word] = [line, line] if line.text else [line]
        else:
            self.keys[word] = line
        return self.sections.get(word)

    def missing(self, word: str) -> InputError:
        return self.last.error(f"the file ends without {word}; it may be truncated")

    def value(self, key: str) -> Line:
        """Without any remark."""
        if key not in self.keys:
            raise self.missing(key)
        return self.keys[key]._replace(text=_REMARK.sub("", self.keys[key].text))

    def choice(self, key: str, known: Collection[str], default: str) -> str:
        word = self.value(key).text.upper() if key in self else default
        if word not in known:
            raise self.keys[key].error(f"{key} {word} is not supported; {suggestion(word, known)}")
        return word

    def number(self, key: str) -> float:
        return self.value(key).values(key)[0]

    def count(self, key: str, what: str, limit: int | None = None) -> int:
        return self.value(key).whole(self.number(key), what, limit)

    def section(self, name: str) -> tuple[Line, list[Line]]:
        if name not in self.sections:
            raise self.missing(name)
        return self.sections[name][0], self.sections[name][1:]

    def table(self, name: str, fields: tuple[str, ...], size: int, more: bool = False) -> Table:
        """A section's rows by the id that leads each: in order of id, or as they stand if the ids have gaps."""
        heading, rows = self.section(name)
        table: Table = {}
        for line in rows:
            first, *values = line.values("id", *fields, more=more)
            if (number := line.whole(first, "the id")) in table:
                raise line.error(f"duplicate id {number} in {name}; line {table[number][0].number} has it too")
            table[number] = line, values
        if len(table) != size:
            raise (rows or [heading])[-1].error(f"{name} has {len(table)} rows, but the header states {size}")
        return table if table and max(table) - min(table) >= size else dict(sorted(table.items()))

    def table_of_vehicles(self, name: str, fields: tuple[str, ...], count: int, more: bool = False) -> Table:
        table = self.table(name, fields, count, more)
        first = 0 if 0 in table and count not in table else 1
        for number, (line, _) in table.items():
            if not first <= number < first + count:
                raise line.error(f"id {number} in {name} is outside 1 to {count}")
        return table
