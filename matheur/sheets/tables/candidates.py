"""The tables of a file before it is known which is which, and what their names and headers suggest."""

import re
from functools import cached_property

from matheur.sheets import cells
from matheur.sheets.matrices import is_matrix
from matheur.sheets.sheet import Row, Sheet
from matheur.sheets.tables.blocks import blocks_of, side_by_side
from matheur.sheets.tables.headers import Heading, heading_of
from matheur.sheets.tables.settings import holds_settings
from matheur.sheets.titles import MATRICES
from matheur.sheets.words import coordinates
from matheur.sheets.words.wording import wording_of

NAMES = {
    "customers": "customers?|orders?|clients?",
    "depots": "depots?|warehouses?",
    "vehicles": "vehicles?|vehicletypes?|fleet",
    "distances": "distances?(matrix)?",
    "durations": "durations?(matrix)?|traveltimes?",
    "settings": "settings?",
    "columns": "columns",
}
_LOCATED = "lat lon coordinates x y"
SURE = 10
MOST_DEPOTS = 12  # rows of a sheet that does not call itself the depots


def kind_named(title: str) -> str | None:
    name = re.sub(r"[\W_]", "", title.lower())
    return next((kind for kind, names in NAMES.items() if re.fullmatch(names, name)), None)


class Candidate:
    """A sheet, and what its name and its header suggest."""

    def __init__(self, title: str, sheet: Sheet) -> None:
        self.title, self.sheet, self.name = title, sheet, wording_of(title)

    @cached_property
    def heading(self) -> Heading:
        head = [Row(row.number, [row(at) for at in range(min(100, len(row.cells)))]) for row in self.sheet.rows[:30]]
        return heading_of("customers", self.sheet._replace(rows=head))

    def has(self, ideas: str) -> bool:
        return any(wording_of(cells.shown(cell)).has(ideas) for cell in self.heading.header.cells)

    @property
    def is_located(self) -> bool:
        cells_below = (cell for row in self.heading.rows[:3] for cell in row.cells)
        return self.has(_LOCATED) or any(coordinates.pair(cell) for cell in cells_below)

    @property
    def has_goods(self) -> bool:
        titles = (wording_of(cells.shown(cell)) for cell in self.heading.header.cells)
        return any(
            (said.thing or said.has("quantity load weight volume")) and not said.has("stock max") for said in titles
        )

    @cached_property
    def is_matrix(self) -> bool:
        """Whether the labels down its side come again along a top row, or in the next column."""
        rows = [] if self.is_located else self.sheet.rows
        side = 0 if any(row(0) is not None for row in rows[2:6]) else 1
        down = {cells.shown(row(side)) for row in rows} - {""}
        others = [row.cells[side + 1 :] for row in rows[:4]] + [[row(side + 1) for row in rows]]
        labels = max((down.intersection(map(cells.shown, again)) for again in others), key=len)
        return bool(labels) and is_matrix(self.sheet, sorted(labels))

    @property
    def signs_of_a_fleet(self) -> int:
        """All sheets that are surely fleets get the same count, so that none is passed over."""
        is_named = self.name.has("vehicle van driver")
        if self.is_located and not is_named:
            return 0
        is_of_vehicles = is_named or self.has("plate vehicle van driver")
        if self.has("max"):
            return SURE if is_of_vehicles else 1
        return max(0, 2 * self.name.has("vehicle van") + is_named + self.has("plate") + is_of_vehicles - 1)

    @property
    def signs_of_orders(self) -> int:
        if self.name.has("depot") and not self.name.has("order delivery") and len(self.sheet.rows) < MOST_DEPOTS:
            return 0
        if self.is_located and self.has_goods:
            return SURE
        is_long, is_named = len(self.heading.rows) > 2, self.name.has("customer order delivery stop pickup address")
        return 4 * self.is_located + 2 * is_long + 2 * self.has_goods + is_named


def candidates_in(title: str, sheet: Sheet) -> list[Candidate]:
    blocks = blocks_of(sheet) if kind_named(title) not in (*MATRICES, "settings", "columns") else []
    tables: list[Candidate] = []
    for caption, block in blocks:
        for side in (sides := _sides(block)):
            tables.append(Candidate(caption if caption and len(sides) == 1 else f"{title} {len(tables) + 1}", side))
    return tables if len(tables) > 1 else [Candidate(title, sheet)]


def _sides(sheet: Sheet) -> list[Sheet]:
    """An empty column may part two tables, or only two halves of one."""
    sides = [Candidate("", side) for side in side_by_side(sheet)]
    are_tables = all(side.is_located or side.has("max plate") or holds_settings(side.sheet) for side in sides)
    is_one_fleet = not any(side.is_located for side in sides)
    return [side.sheet for side in sides] if are_tables and not is_one_fleet else [sheet]
