"""The sheet of settings: a name and a value in each row."""

from typing import Any

from matheur.inputs.errors import suggestion
from matheur.sheets import cells, times
from matheur.sheets.columns.values import with_unit
from matheur.sheets.columns.wording import is_among, wording_of
from matheur.sheets.sheet import Faults, Sheet
from matheur.sheets.units import Dimension, Unit, unit_named

VERSION = "matheur-sheets/2"  # the first had no name, and is known by its headers
UNITS = {f"{name}_unit": name for name in ("distance", "time", "quantity", "money")}
SETTINGS = "format", "name", "split", "rounding", "speed", "speed_kmh", "clock", "date", "service", *UNITS
_MINUTE = Unit("min", Dimension.TIME, 1)


class Settings:
    def __init__(self, sheet: Sheet | None, faults: Faults) -> None:
        self.fields: dict[str, Any] = {}
        self.units: dict[str, str] = {}
        self.speed_unit: Unit | None = None  # without one, the speed is in the problem's own units
        self.service: float | None = None  # for customers without one of their own
        self.is_versioned = False
        for row in sheet.rows if sheet else ():
            assert sheet is not None
            key, value, unit, *_ = *(cell for cell in row.cells if cell is not None), None, None
            try:
                if value is not None and not _is_header(key, value):
                    self._read(cells.shown(key), value, unit if isinstance(unit, str) and unit_named(unit) else "")
            except ValueError as error:
                faults.add(sheet, row, None, None, str(error))

    def _read(self, key: str, value: Any, unit: str) -> None:
        name, said = "_".join(key.lower().replace("-", " ").split()), wording_of(f"{key} {unit}")
        if said.has("speed") and not said.has("max"):
            written, beside = with_unit(value)
            self.fields["speed"] = cells.number(written, "")
            self.speed_unit = wording_of(beside).unit or said.unit
            if self.speed_unit and self.speed_unit.dimension is not Dimension.SPEED:
                raise ValueError(f"a speed must be in km/h or mph, not in {self.speed_unit.symbol}")
        elif said.has("service stop") and said.has_only("service stop time duration per_stop customer"):
            written, beside = with_unit(value)
            stated = unit_named((wording_of(beside).unit or said.unit or _MINUTE).symbol, Dimension.TIME) or _MINUTE
            self.service = times.duration(value) or cells.number(written, "") * stated.factor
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
        else:
            raise ValueError(f"unknown setting '{key}'; {suggestion(name, SETTINGS)}")

    def _read_date(self, value: Any) -> None:
        if (found := times.date_in(cells.text(value))) is None:
            raise ValueError(f"must be a date like 2026-03-02, not '{cells.text(value):.40}'")
        if len(dates := set(found[0]) - {None}) == 1:
            self.fields["date"] = dates.pop()


def _is_header(key: Any, value: Any) -> bool:
    return wording_of(cells.shown(key)).has("settings") or is_among(
        cells.shown(value), "value wert valeur valor waarde"
    )
