"""Which trip each row of a route belongs to, in a table of stops."""

from collections import defaultdict
from typing import Any, NamedTuple

from matheur.sheets import cells
from matheur.sheets.sheet import Row
from matheur.sheets.stops import BREAK, LOAD, RELOAD
from matheur.sheets.table import Table


class Trips(NamedTuple):
    rows: list[list[Row]]  # of the visits, by trip
    strays: list[Row]  # those that stand among the rows of another trip than they name

    @property
    def visits(self) -> list[Row]:
        return [row for trip in self.rows for row in trip]


class TripColumns:
    """`trip` and `activity` are no fields, since a table without trips may carry users' columns of those names."""

    def __init__(self, table: Table, may_reload: bool) -> None:
        self.table, self.customer = table, table.column_of("customer") or 0
        by_name = {name.lower(): column for column, name in reversed(table.others.items())}
        self.activity = by_name.get("activity")
        has_reloads = any(self.interlude(row) == RELOAD for row in table.rows)
        self.trip = by_name.get("trip") if may_reload or has_reloads else None

    def interlude(self, row: Row) -> str | None:
        """What the row shows if it is no visit: a load, a reload or a break."""
        if self.activity is None or row(self.customer) is not None:
            return None
        return word if (word := str(row(self.activity)).lower()) in (LOAD, RELOAD, BREAK) else None

    def trips_of(self, route: list[Row]) -> Trips:
        """The column `trip` decides. Where it is blank, the row is on the trip among whose rows it stands."""
        trips, strays, current = defaultdict(list), [], 1
        has_reloads = any(self.interlude(row) == RELOAD for row in route)
        for row in route:
            if (interlude := self.interlude(row)) == RELOAD:
                current = self._stated_trip(row) or current + 1
            elif interlude is None:
                trip = self._stated_trip(row) or current
                trips[trip].append(row)
                strays += [row] * (trip != current if has_reloads else trip < current)
                current = current if has_reloads else trip
        return Trips([trips[number] for number in sorted(trips)], strays)

    def _stated_trip(self, row: Row) -> int | None:
        number: int | None = None if self.trip is None else self.table.value(row, self.trip, self._trip_number)
        return number

    def _trip_number(self, cell: Any) -> int | None:
        number = self.table.number(cell)
        if number is not None and (number < 1 or not number.is_integer()):
            raise ValueError(f"must be a trip's number, from 1, not '{cells.text(cell):.40}'")
        return None if number is None else int(number)
