"""A list with what each of its columns is by itself. What takes the other tables to decide is left open."""

from collections import Counter
from collections.abc import Callable
from itertools import chain
from typing import Any

from matheur.inputs.errors import named
from matheur.sheets import cells
from matheur.sheets.columns.answers import CLOCK, Answers, meaning_of
from matheur.sheets.columns.by_values import infer_from_values
from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.rules import field_by_rule, shapes_for
from matheur.sheets.columns.values import Shape, Values, with_unit
from matheur.sheets.columns.wording import Wording, wording_of
from matheur.sheets.headers import heading_of
from matheur.sheets.layouts import LATEST, first_to_know, writer_of
from matheur.sheets.rows import other_rows
from matheur.sheets.settings import Settings, Shared
from matheur.sheets.sheet import Faults, Row, Sheet, letters
from matheur.sheets.table import Grid
from matheur.sheets.titles import COORDINATES, LOADS, NAMES, NOT_NUMBERS, Title, title_of

_OFTEN_WORDS = "service", "release"  # as in: express, or approved
_MAY_REPEAT = "available", "needs", "skills"


class Survey(Grid):
    def __init__(
        self, kind: str, sheet: Sheet, answers: Answers, faults: Faults, settings: Settings, may_be_old: bool = True
    ) -> None:
        heading = heading_of(kind, sheet)
        others = {row.number: what for row, what in other_rows(kind, heading)}
        super().__init__(kind, sheet, faults, heading.header, [r for r in heading.rows if r.number not in others])
        self.above, self.notes = heading.above, list[str]()
        for what in dict.fromkeys(others.values()):
            self.note(f"left out as {what}", [row for row in heading.rows if others.get(row.number) == what])
        self.is_versioned, may_be_old = settings.is_versioned, may_be_old and not settings.is_versioned
        self.writer = writer_of(kind, [title_of(kind, cell) for cell in self.header.cells]) if may_be_old else LATEST
        self.held_back: list[str] = []  # the columns that would be a field, had an earlier release not written them
        self.settings, self.shared = settings, dict[int, Shared]()
        if sheet.name != settings.name:
            self._share(settings.shared[kind])
        self.columns = self._columns()
        for column in self.columns:
            self._read(column, answers.about(kind, column.title))
        self._settle_rivals()
        if not self.is_old:
            infer_from_values(self.kind, self.columns, self.rows)

    @property
    def is_old(self) -> bool:
        return self.writer < LATEST

    @property
    def open(self) -> list[Column]:
        return [column for column in self.columns if column.is_open]

    def having(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def column_of(self, field: str) -> int | None:
        return next((column.index for column in self.having(field)), None)

    def note(self, what: str, rows: list[Row]) -> None:
        self.notes += [f"{self.sheet.name}: {what}: {named('row', (str(row.number) for row in rows))}"] * bool(rows)

    def keep_rows(self, is_kept: Callable[[Row], Any]) -> None:
        self.rows = [row for row in self.rows if is_kept(row)]
        for column in self.columns:
            column.values = Values.of([row(column.index) for row in self.rows])

    def find_decimal_mark(self) -> None:
        """Coordinates are often pasted from a map, with points, into a list that has decimal commas."""
        is_pasted = self.sheet.delimiter == ";" and any(
            "." in text for c in self.having("lat") for text in c.values.texts
        )
        passed_over = *NOT_NUMBERS, *(COORDINATES if is_pasted else ())
        numeric = [column for column in self.columns if column.field and column.field not in passed_over]
        numbers = {column: [with_unit(cell)[0] for cell in column.values.cells] for column in numeric}
        self.mark = cells.decimal_mark(chain(*numbers.values()), self.sheet.delimiter)
        for column in self.having(*LOADS):
            is_large = self.kind == "vehicles" and any(unit.symbol in ("kg", "lb") for unit in column.units)
            column.decimal_mark = cells.mark_beside_thousands(numbers[column], is_large)

    def _share(self, shared: list[Shared]) -> None:
        """A setting that holds for all rows becomes a further column."""
        if shared:
            width = max(len(row.cells) for row in [self.header, *self.rows])
            self.shared = dict(enumerate(shared, width))
            self.header = self.header.extended(width, [setting.title for setting in shared])
            self.rows = [row.extended(width, [setting.value for setting in shared]) for row in self.rows]

    def fault(self, row: Row | None, column: int | None, cause: str) -> None:
        if column is not None and (setting := self.shared.get(column)):
            return self.settings.fault(setting.row, f"{setting.title}: {cause}")
        return super().fault(row, column, cause)

    def _columns(self) -> list[Column]:
        found, seen = [], Counter[str]()
        for index in range(max(len(row.cells) for row in [self.header, *self.rows])):
            column, cell = [row(index) for row in self.rows], self.header(index)
            if cell is not None or any(entry is not None for entry in column):
                title = f"column {letters(index)}" if cell is None else cells.shown(cell)
                seen[title] += 1
                values = Values.of(column)
                name = title if seen[title] == 1 else f"{title} ({letters(index)})"
                found.append(
                    Column(self.kind, index, name, _wording(self.kind, "" if cell is None else title, values), values)
                )
        return found

    def _read(self, column: Column, answer: str | None) -> None:
        known = title_of(self.kind, self.header(column.index))
        if answer is not None:
            _answer(column, meaning_of(self.kind, answer))
        elif first_to_know(self.kind, known) > self.writer:
            self.held_back += [column.title] * column.is_filled
            column.carry()
        elif self.is_old:
            column.take(known)
            column.is_settled = not known or known.rank == 0
        elif column.title.startswith("extra "):
            column.carry()
        else:
            self._infer(column, known)

    def _infer(self, column: Column, known: Title | None) -> None:
        """A title that has always named a field keeps it, unless its unit or its values say otherwise."""
        values = column.values
        if known and known.field == "id" and values.shape is Shape.NUMBER and (column.units or column.wording.thing):
            known = None  # as in: Order (kg)
        if known and known.field in ("x", "y") and column.wording.has("lat lon"):
            known = None
        if known and known[:2] == ("capacities", None) and values.shape is Shape.NUMBER:
            known = Title("capacity")
        if known and values.shape in shapes_for(self.kind, known.field):
            column.take(known)
        elif by_rule := field_by_rule(self.kind, column.said, values):
            column.take(by_rule)
        elif known and not (values.are_words or values.shape is Shape.DATE):
            column.take(known)  # its faulty cells will be named
        elif known and known.field in (*LOADS, *COORDINATES, "max_trips", "end") and not known.product:
            column.take(None if known.field == "pickup" else known)
        elif known and known.rank == 0 and not known.product and known.field not in _OFTEN_WORDS:
            column.ask(f"holds words such as '{values.texts[0]:.40}', which are no {known.field}")

    def _settle_rivals(self) -> None:
        """Two columns for one field. Loads and names have their own ways to tell them apart."""
        taken: dict[tuple[str, str], Column] = {}
        for column in sorted((column for column in self.columns if column.field), key=_precedence):
            field, rival = column.field, taken.setdefault((column.field, column.name.casefold()), column)
            are_alike = _precedence(rival)[:2] == _precedence(column)[:2]
            if rival is column or field in _MAY_REPEAT or (field in NAMES and not (column.is_named and are_alike)):
                continue
            if field in LOADS and not self.is_old and not (column.is_settled or column.name):
                continue
            cause = f"could be {field}, and so could column {letters(rival.index)}"
            if column.is_named and are_alike:
                self.fault(self.header, column.index, f"{cause}; rename one")
                column.carry()
            elif rival.is_settled or not column.is_filled or field in ("product", "date", "unit", "coordinates"):
                column.carry()
            else:
                answers = Answer(field, "if it is this one"), Answer(field, f"if it is '{rival.title}'", rival)
                column.ask(cause, *answers, is_grave=not rival.is_named)


def _wording(table: str, title: str, values: Values) -> Wording:
    """Some words mean one thing above numbers or times, and another above names."""
    wording = wording_of(title)
    is_a_time = values.shape in Shape.CLOCK | Shape.SPAN or (values.shape is Shape.NUMBER and table != "vehicles")
    senses = {
        "van": "start" if is_a_time else "vehicle",
        "nombre": "name" if values.shape is Shape.TEXT else "quantity",
    }
    senses |= {"tank": "max" if table == "vehicles" else "fuel"}
    return wording._replace(ideas=frozenset(senses.get(idea, idea) for idea in wording.ideas))


def _answer(column: Column, title: Title | None) -> None:
    column.take(title)
    if column.field == "unavailable":
        column.field, column.wording = "available", wording_of("unavailable")
    column.is_settled, column.is_clock = True, bool(title and title.unit == CLOCK)
    if title and title.unit and not column.is_clock:
        said = wording_of(f"({title.unit})")
        column.wording = column.wording._replace(unit=said.unit, per=said.per, is_bracketed=True)


def _precedence(column: Column) -> tuple[bool, bool, bool, int]:
    return not column.is_settled, not column.is_named, not column.is_filled, column.rank
