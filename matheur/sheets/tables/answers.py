"""What the user says a column is: by --column TITLE=FIELD, by `columns=`, or on the sheet `columns`."""

import re
import shlex
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from matheur.inputs.errors import InputError, printable, suggestion
from matheur.sheets import cells
from matheur.sheets.sheet import Faults, Sheet
from matheur.sheets.titles import BY_NAME, LIST_FIELDS, MATRICES, MEASURED, SECTIONS, SKILLS, SYNONYMS, Title, title_of
from matheur.sheets.units import unit_named

IGNORE = "ignore"
CLOCK = "clock"  # the unit of 8.30 and 830
EACH, ORDER = "each", "order"  # those of a load per piece, and of one that each line of an order repeats
SHEET_HEADER = ["table", "title", "field"]
_TABLES = *SECTIONS, *MATRICES, "settings", IGNORE
_ALIASES = {"vehicle_types": "vehicles", "orders": "customers", "fleet": "vehicles"}


class _Said(NamedTuple):
    table: str  # empty for any
    title: str
    field: str
    is_on_sheet: bool


class Answers:
    def __init__(self, given: Any, sheet: Sheet | None = None) -> None:
        """What is `given` stands above the sheet."""
        given, self.faults = _checked(given), Faults()
        self.said = [
            *(_Said(*_split(title), field, False) for title, field in given.items()),
            *(_on(sheet, self.faults) if sheet else ()),
        ]
        self.used: set[_Said] = set()
        self.titles: list[str] = []

    def about(self, table: str, title: str) -> str | None:
        """The field as it was written. An answer for no one table counts wherever its field exists."""
        self.titles.append(title)
        fitting = [said for said in self.said if _key(said.title) == _key(title) and said.table in ("", table)]
        fitting = [said for said in fitting if _is_field(table, said.field)]
        self.used.update(fitting)
        return min(fitting, key=lambda said: (said.is_on_sheet, not said.table)).field if fitting else None

    def about_sheet(self, title: str) -> str | None:
        """Which table a sheet or a file is, as in sheet:Monday=customers."""
        self.titles.append(title)
        fitting = [said for said in self.said if said.table == "sheet" and _key(said.title) == _key(title)]
        fitting = [said for said in fitting if _key(said.field.partition("(")[0]) in _TABLES]
        self.used.update(fitting)
        return fitting[0].field if fitting else None

    def check_all_were_used(self) -> Iterator[str]:
        """A row of the sheet may outlive its column, and only gets a note."""
        for said in (said for said in self.said if said not in self.used):
            place = "the sheet 'columns'" if said.is_on_sheet else flag(said.title, said.field)
            if not any(_key(title) == _key(said.title) for title in self.titles):
                titles = {title.lower(): title for title in self.titles}
                cause = f"there is no column '{said.title}'; {suggestion(said.title, titles)}"
                if said.is_on_sheet:
                    yield f"{place}: {cause}"
                    continue
            else:
                known = [name for table in SECTIONS for name in (*SYNONYMS[table], *LIST_FIELDS[table])]
                known = list(_TABLES) if said.table == "sheet" else [IGNORE, *known]
                known = [name for name in dict.fromkeys(known) if name != said.field]
                cause = f"'{said.title}' cannot be '{said.field}' in its table; {suggestion(said.field, known)}"
            raise InputError(f"{place}: {cause}")


def meaning_of(table: str, answer: str) -> Title | None:
    """None for ignore. Raises ValueError if it is no field of the table."""
    if _key(answer) == IGNORE:
        return None
    parts = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", answer.strip())
    unit = (
        parts[2].lower()
        if parts and (unit_named(parts[2].split("/")[-1]) or parts[2].lower() in (CLOCK, EACH, ORDER))
        else ""
    )
    name = parts[1] if parts and unit else answer.strip()
    field, _, flagged = name.partition("_")
    if name.lower() in LIST_FIELDS[table]:
        return Title(name.lower(), unit=unit)
    if field in SKILLS and field in SYNONYMS[table] and flagged:
        return Title(field, flagged)
    if (
        table == "customers"
        and field in ("earliest", "latest", "window")
        and (flagged.isdigit() or flagged == "closed")
    ):
        return Title(field, flagged, unit=unit)
    title = title_of(table, name)
    if title is None or (title.unit and title.field not in BY_NAME):
        raise ValueError(answer)
    return Title(title.field, title.product or (unit if title.field in MEASURED else None) or None, 0, unit)


def flag(title: str, field: str) -> str:
    """Ready to paste. Double quotes serve every shell, unless it would expand something between them."""
    text = f"{' '.join(title.split())}={field}"
    return "--column " + (shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"')


def _checked(given: Any) -> Mapping[str, str]:
    if given is None or (
        isinstance(given, Mapping) and all(isinstance(x, str) for pair in given.items() for x in pair)
    ):
        return given or {}
    raise InputError(
        f'columns: must be {{title: field}}, such as {{"Pallets": "demand"}}, not {given!r:.40}', ("columns",)
    )


def _is_field(table: str, answer: str) -> bool:
    try:
        meaning_of(table, answer)
    except ValueError:
        return False
    return True


def _key(title: str) -> str:
    return printable(" ".join(unicodedata.normalize("NFKC", title).casefold().split()))


def _split(title: str) -> tuple[str, str]:
    table, colon, rest = title.partition(":")
    return (_table(table), rest) if colon and _table(table) in (*SECTIONS, "sheet") else ("", title)


def _on(sheet: Sheet, faults: Faults) -> Iterator[_Said]:
    """Without a header, a row has a title and a field, and may name the table before them."""
    header, rows = sheet.table(lambda cell: name if (name := cells.shown(cell).lower()) in SHEET_HEADER else None)
    columns = {cells.shown(cell).lower(): at for at, cell in enumerate(header.cells)}
    has_header = columns.keys() >= {"title", "field"}
    for row in rows if has_header else sheet.rows:
        texts = [cells.shown(row(columns[name])) for name in SHEET_HEADER if has_header and name in columns]
        match [text for text in texts or map(cells.shown, row.cells) if text]:
            case [table, title, field] if _table(table) in (*SECTIONS, "sheet"):
                yield _Said(_table(table), title, field, True)
            case [title, field]:
                yield _Said(*_split(title), field, True)
            case _:
                faults.add(sheet, row, None, None, "must hold a title and a field, and may name the table before them")


def _table(name: str) -> str:
    return _ALIASES.get(_key(name), _key(name))
