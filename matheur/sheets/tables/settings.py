"""The sheet of settings: a name and a value in each row."""

import difflib
from typing import Any, NamedTuple

from matheur.inputs.errors import suggestion
from matheur.sheets import cells
from matheur.sheets.sheet import Faults, Row, Sheet
from matheur.sheets.titles import SECTIONS
from matheur.sheets.units import Dimension, Unit, unit_named
from matheur.sheets.words import times
from matheur.sheets.words.values import Shape, shape_of, with_unit
from matheur.sheets.words.wording import Wording, is_among, wording_of

VERSION = "matheur-sheets/2"  # the first had no name, and is known by its headers
UNITS = {f"{name}_unit": name for name in ("distance", "time", "quantity", "money")}
SETTINGS = "format", "name", "split", "rounding", "speed", "speed_kmh", "clock", "date", "service", *UNITS
_PLACE = "lat lon coordinates"
_MINUTE = Unit("min", Dimension.TIME, 1)


class Shared(NamedTuple):
    """A setting that is a column of all vehicles or all depots, such as their cost per km."""

    row: Row
    title: str
    value: Any


class Settings:
    def __init__(self, sheet: Sheet | None, faults: Faults) -> None:
        self.sheet, self.faults, self.notes = sheet or Sheet("", []), faults, list[str]()
        self.name, self.is_versioned = self.sheet.name, False
        self.fields: dict[str, Any] = {}
        self.units: dict[str, str] = {}
        self.shared: dict[str, list[Shared]] = {kind: [] for kind in SECTIONS}
        self.speed_unit: Unit | None = None  # without one, the speed is in the problem's own units
        self.service: float | None = None  # for customers without one of their own
        first = next((column for row in self.sheet.rows[:5] for column in _header_columns(row)), 0)
        for row in self.sheet.rows:
            key, value, unit, *_ = *(cell for cell in row.cells[first:] if cell is not None), None, None, None
            if value is not None and not _header_columns(row):
                title = f"{cells.shown(key)} ({unit})" if _is_unit(unit) else cells.shown(key)
                try:
                    self._read(Shared(row, title, value))
                except ValueError as error:
                    self.fault(row, str(error))

    def fault(self, row: Row, cause: str) -> None:
        self.faults.add(self.sheet, row, None, None, cause)

    def as_table(self, kind: str) -> Sheet | None:
        """For a problem that has no such table: the settings may describe its one kind of vehicle, or its depot."""
        titles, values = ([setting[part] for setting in self.shared[kind]] for part in (1, 2))
        is_enough = any(wording_of(title).has("max" if kind == "vehicles" else _PLACE) for title in titles)
        rows = [Row(1, ["id", *titles]), Row(2, [kind.removesuffix("s"), *values])]
        return Sheet(self.name, rows) if is_enough else None

    def _read(self, setting: Shared) -> None:
        _, title, value = setting
        name, said = "_".join(title.lower().replace("-", " ").split()), wording_of(title)
        if said.has("speed") and not said.has("max"):
            self._read_speed(value, said)
        elif said.has("service stop") and said.has_only("service stop time duration per_stop customer"):
            written, beside = with_unit(value)
            stated = unit_named((wording_of(beside).unit or said.unit or _MINUTE).symbol, Dimension.TIME) or _MINUTE
            self.service = times.duration(value) or cells.number(written, "") * stated.factor
            if 0 < self.service < 2 and not (beside or said.unit):
                raise ValueError(f"{self.service:g} is short for minutes; write it like 15 min or 0.25 h")
        elif said.has("date") and said.has_only("date delivery trip day"):
            self._read_date(value)
        elif name in UNITS or name == "currency":
            self.units[UNITS.get(name, "money")] = cells.text(value)
        elif name == "format":
            if (version := cells.text(value)) != VERSION:
                raise ValueError(f"the format is '{version:.40}', but this release reads '{VERSION}'; upgrade matheur")
            self.is_versioned = True
        elif name == "clock":
            self.fields[name] = cells.truth(value)
        elif name in ("name", "split", "rounding"):
            self.fields[name] = cells.text(value) if name == "name" else cells.text(value).lower().replace(" ", "_")
        elif difflib.get_close_matches(name, SETTINGS, 1, 0.75):
            raise ValueError(f"unknown setting '{title}'; {suggestion(name, SETTINGS)}")
        elif _is_a_column(said, value):
            self.shared["depots" if said.has("depot") and said.has(f"{_PLACE} opening") else "vehicles"].append(setting)
        else:
            self.notes.append(f"{self.name}, row {setting.row.number}: '{title}' is no setting, and was not used")

    def _read_speed(self, value: Any, said: Wording) -> None:
        written, beside = with_unit(value)
        self.fields["speed"], self.speed_unit = cells.number(written, ""), wording_of(beside).unit or said.unit
        if self.speed_unit and self.speed_unit.dimension is not Dimension.SPEED:
            raise ValueError(f"a speed must be in km/h or mph, not in {self.speed_unit.symbol}")

    def _read_date(self, value: Any) -> None:
        if (found := times.date_in(cells.text(value))) is None:
            raise ValueError(f"must be a date like 2026-03-02, not '{cells.text(value):.40}'")
        if len(dates := set(found[0]) - {None}) == 1:
            self.fields["date"] = dates.pop()


def holds_settings(sheet: Sheet) -> bool:
    """Whether it has a header for names and values, or a speed among the names down its side."""
    keys = [wording_of(cells.shown(cell)) for row in sheet.rows[:30] for cell in row.cells[:1] if len(row.cells) < 5]
    return any(map(_header_columns, sheet.rows[:5])) or any(key.has("speed") for key in keys[1:])


def _header_columns(row: Row) -> list[int]:
    """Those that head the names."""
    texts = [cells.shown(cell) for cell in row.cells[:4]]
    has_values = any(is_among(text, "value wert valeur valor waarde") for text in texts)
    named = [column for column, text in enumerate(texts) if wording_of(text).has("settings")]
    return named or [0] * (has_values and texts[0].lower() in ("key", "item", "field"))


def _is_a_column(said: Wording, value: Any) -> bool:
    counts_rows = said.has("quantity") and said.has("depot customer order type") and not said.has("max")
    return said.is_known and not counts_rows and (shape_of(value) is not Shape.TEXT or said.has("depot break max"))


def _is_unit(cell: Any) -> bool:
    said = wording_of(cells.shown(cell))
    return bool(said.unit or said.per or said.thing) and not said.unknown
