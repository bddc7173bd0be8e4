"""The matrices and the speed, in one unit of distance and one of time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from matheur.inputs.errors import listing
from matheur.sheets import cells
from matheur.sheets.columns.column import Column
from matheur.sheets.lists.amounts import Scales, length_of_speed, lengths_in
from matheur.sheets.matrices import matrix_of, stated_unit
from matheur.sheets.sheet import Faults, Sheet
from matheur.sheets.tables.answers import flag
from matheur.sheets.tables.settings import Settings
from matheur.sheets.titles import MATRICES
from matheur.sheets.units import Dimension, Unit, unit_named

KM = Unit("km", Dimension.LENGTH, 1)
_SLOWEST, _FASTEST = 2, 200  # km/h on a usual road
_SHORTEST_DRIVE, _LONGEST_DRIVE = 1.5, 300  # minutes between usual places
_LONGEST_ROAD = 1_500  # km between usual places; more is rather metres


class Travel:
    def __init__(self, sheets: Mapping[str, Sheet], settings: Settings, faults: Faults, awaits_roads: bool) -> None:
        self.sheets, self.settings, self.faults = {n: sheets[n] for n in MATRICES if n in sheets}, settings, faults
        self.units = {name: stated_unit(sheet) for name, sheet in self.sheets.items()}
        self.notes: list[str] = []
        self.is_speed_given = False
        self.is_timed_by_roads = awaits_roads and "durations" not in self.sheets

    def give_speed(self, speed: Any, is_in_km: bool) -> None:
        """In place of those in the tables. It is in km per minute, or else in the problem's own units."""
        self.is_speed_given = True
        self.settings.fields["speed"] = speed * 60 if is_in_km else speed
        self.settings.speed_unit = unit_named("km/h") if is_in_km else None

    @property
    def has_minutes(self) -> bool:
        return bool(self.units.get("durations") or self.settings.speed_unit or self.is_timed_by_roads)

    @property
    def labels(self) -> set[str]:
        """The names of places in the matrices, among other cells."""
        rows = [row for sheet in self.sheets.values() for row in sheet.rows]
        return {cells.shown(row(column)) for row in rows for column in range(2)}

    def choose_distance_unit(self, scales: Scales, columns: Sequence[Column]) -> None:
        """It is km where latitudes or the matrix say how long the roads are. Else it is the one that the tables use."""
        stated = self.units.get("distances")
        stated = stated and unit_named(stated.symbol, Dimension.LENGTH)
        if stated or ("distances" not in self.sheets and any(c.field in ("lat", "coordinates") for c in columns)):
            scales.distance, scales.bare_distance = KM, stated
            return
        used = list(dict.fromkeys([*lengths_in(columns), *filter(None, [length_of_speed(self.settings.speed_unit)])]))
        scales.distance = used[0] if len(used) == 1 else KM if used else None
        if len(used) > 1 and (sheet := self.sheets.get("distances")):
            cause = f"has no unit, and the other tables use {listing(unit.symbol for unit in used)}"
            self._ask_for_unit(sheet, "distances", cause, [unit.symbol for unit in used])

    def speed(self, scales: Scales) -> float | None:
        speed, unit = self.settings.fields.get("speed"), self.settings.speed_unit
        if speed is None or not np.isreal(speed):
            return speed
        if unit is None:
            return float(speed * scales.length_factor(None))
        return float(speed * round(60 * unit.factor / (scales.distance or KM).factor, 12) / 60)

    def matrices(self, ids: Sequence[str]) -> dict[str, np.ndarray]:
        return {
            name: matrix_of(sheet, ids, name == "durations", self.faults, self.notes).entries
            for name, sheet in self.sheets.items()
        }

    def question(self, fields: Mapping[str, Any], distance: Unit | None) -> None:
        """For times of day: a matrix without a unit has to suit them, and distances need a speed."""
        if not self.settings.speed_unit and distance and (fields.get("speed") or 0) > _FASTEST / 60:
            self.faults.add(self.settings.sheet, None, None, None, "the speed needs a unit, as in 40 km/h or 25 mph")
        distances, durations = (_usual(fields[name]) if name in self.sheets else None for name in MATRICES)
        if distances and not self.units["distances"] and distances > _LONGEST_ROAD and durations is None:
            cause = f"has no unit, and {distances:g} is far for a day's round"
            self._ask_for_unit(self.sheets["distances"], "distances", cause, ["m", "km"])
        elif distances and durations is None and not self._has_travel_times(fields):
            cause = "gives no travel times, and there are times to keep; add --speed-kmh 40, or a table of durations"
            self.faults.add(self.sheets["distances"], None, None, None, cause)
        if durations and not self.units["durations"]:
            speed = 60 * distances * distance.factor / durations if distances and distance else _SLOWEST
            if not _SHORTEST_DRIVE <= durations <= _LONGEST_DRIVE or not _SLOWEST <= speed <= _FASTEST:
                cause = f"has no unit, and {durations:g} is unlikely as the minutes of a usual road here"
                self._ask_for_unit(self.sheets["durations"], "durations", cause, ["s", "h", "min"])

    def _has_travel_times(self, fields: Mapping[str, Any]) -> bool:
        return self.is_timed_by_roads or fields.get("speed") is not None or fields.get("durations") is not None

    def _ask_for_unit(self, sheet: Sheet, kind: str, cause: str, symbols: list[str]) -> None:
        flags = " or ".join(flag(f"sheet:{kind}", f"{kind} ({symbol})") for symbol in symbols)
        self.faults.add(sheet, None, None, None, f"{cause}. Write the unit in its corner, or add {flags}")


def _usual(matrix: np.ndarray) -> float:
    sample = matrix[:: 1 + len(matrix) // 50]
    roads = sample[(sample > 0) & (sample < np.inf)]
    return float(np.median(roads)) if roads.size else 0.0
