"""Which sheet or file is which table: by its name, and failing that by its header."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property

from matheur.inputs.errors import InputError, listing
from matheur.sheets import cells, coordinates
from matheur.sheets.blocks import blocks_of, side_by_side
from matheur.sheets.columns.answers import Answers, flag
from matheur.sheets.columns.column import IGNORE
from matheur.sheets.columns.wording import wording_of
from matheur.sheets.headers import Heading, heading_of
from matheur.sheets.joins import joined
from matheur.sheets.matrices import holds, is_matrix
from matheur.sheets.settings import holds_settings
from matheur.sheets.sheet import Row, Sheet
from matheur.sheets.titles import MATRICES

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
_MOST_DEPOTS = 12  # rows of a sheet that does not call itself the depots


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
        is_named = self.name.has("vehicle van")
        signs = (
            is_named,
            is_named,
            self.name.has("driver"),
            self.has("max"),
            self.has("plate"),
            self.has("plate vehicle van driver"),
        )
        return 0 if self.is_located and not self.name.has("vehicle van driver") else sum(signs) - (not self.has("max"))

    @property
    def signs_of_orders(self) -> int:
        if self.name.has("depot") and not self.name.has("order delivery") and len(self.sheet.rows) < _MOST_DEPOTS:
            return 0
        is_long, is_named = len(self.heading.rows) > 2, self.name.has("customer order delivery stop pickup address")
        return 4 * self.is_located + 2 * is_long + 2 * self.has_goods + is_named


class Sorting:
    def __init__(self, found: Mapping[str, Sheet], given: Mapping[str, Sheet], answers: Answers) -> None:
        """`found` are by their titles, and `given` by their kinds."""
        self.tables, self.left = dict[str, Sheet](), [c for item in found.items() for c in _candidates(*item)]
        self._by_answer(answers)
        self.tables |= given
        self.left = [other for other in self.left if kind_named(other.title) not in given]
        for kind in NAMES:
            named = [other for other in self.left if kind_named(other.title) == kind]
            self._choose(kind, named, lambda other: 1 + other.is_located)
        self._choose("settings", self._shown, lambda other: other.name.has("settings") + holds_settings(other.sheet))
        self._choose_matrices()
        self._choose("vehicles", self._lists, lambda other: other.signs_of_a_fleet)
        self._choose("customers", self._lists, lambda other: other.signs_of_orders + (len(found) == 1))
        self._join_orders()
        self._choose("depots", self._lists, self._signs_of_depots)
        self._give_units(answers)
        self._question_the_rest()

    @property
    def _shown(self) -> list[Candidate]:
        return [other for other in self.left if other.sheet.rows and not other.sheet.hidden]

    @property
    def _lists(self) -> list[Candidate]:
        return [other for other in self._shown if other.heading.rows and not other.is_matrix]

    def _by_answer(self, answers: Answers) -> None:
        for other in list(self.left):
            if (answer := answers.about_sheet(other.title)) is not None:
                self.left.remove(other)
                if (kind := answer.partition("(")[0].strip().lower()) != IGNORE:
                    self.tables[kind] = _with_unit(other.sheet, answer)

    def _give_units(self, answers: Answers) -> None:
        for kind in (kind for kind in MATRICES if kind in self.tables):
            self.tables[kind] = _with_unit(self.tables[kind], answers.about_sheet(kind) or "")

    def _choose(self, kind: str, others: list[Candidate], signs: Callable[[Candidate], int]) -> None:
        """The one with the most signs, if it has any."""
        scores = {} if kind in self.tables else {other: signs(other) for other in others}
        best = [other for other in scores if scores[other] == max(scores.values()) > 0]
        if len(best) > 1:
            flags = " or ".join(flag(f"sheet:{other.title}", kind) for other in best[:7])
            first, second = (other.sheet.name for other in best[:2])
            raise InputError(f"both {first} and {second} could be the {kind}; rename one, or add {flags}")
        for other in best:
            self.tables[kind] = other.sheet
            self.left.remove(other)

    def _choose_matrices(self) -> None:
        matrices = [other for other in self._shown if other.is_matrix]
        for other in matrices:
            kinds = [kind for kind in MATRICES if holds(other.sheet, kind == "durations")]
            if not kinds and "distances" not in self.tables:
                choices = "distances (km)", "durations (min)", IGNORE
                flags = " or ".join(flag(f"sheet:{other.title}", choice) for choice in choices)
                raise InputError(f"{other.sheet.name} is a matrix, but does not say of what; add {flags}")
            if free := [kind for kind in kinds if kind not in self.tables]:
                self.tables |= dict.fromkeys(free, other.sheet)
                self.left.remove(other)

    def _join_orders(self) -> None:
        """Orders may name customers whose places stand on another sheet."""
        own = Candidate("", self.tables["customers"]) if "customers" in self.tables else None
        for other in self._lists if own else ():
            assert own is not None
            orders, places = (other, own) if own.is_located else (own, other)
            is_fit = places.is_located and not orders.is_located and not (places.has_goods and places is own)
            if is_fit and (orders.has_goods or orders is own) and (both := joined(orders.sheet, places.sheet)):
                self.tables["customers"] = both
                self.left.remove(other)
                return

    def _signs_of_depots(self, other: Candidate) -> int:
        is_small = len(other.heading.rows) < _MOST_DEPOTS and not other.has_goods
        is_placed = other.is_located or ("distances" in self.tables and not other.has("max plate driver"))
        return 2 * (other.name.has("depot") and is_placed) + (is_small and is_placed) * (1 + other.has("depot"))

    def _question_the_rest(self) -> None:
        """A sheet of drivers' shifts or of opening hours would change the plan."""
        for other in (other for other in self._lists if other.name.has("driver shift window opening break")):
            if other.has("start end shift window opening break max"):
                raise InputError(
                    f"{other.sheet.name} seems to hold times or limits, but is not read; move its columns to the "
                    f"orders or the vehicles, or add {flag(f'sheet:{other.title}', IGNORE)} to plan without it"
                )

    def missing(self, kinds: list[str]) -> InputError:
        advice = ["add it", *(f"add {flag(f'sheet:{other.title}', kinds[0])}" for other in self._shown[:3])]
        if options := " and ".join(f"--{kind} FILE" for kind in kinds if kind != "customers"):
            advice.append(f"give {options}")
        advice += ["mark the depot's row in the list as 'depot'"] * (kinds[0] == "depots")
        return InputError(f"has no table named {listing(kinds)}; {', or '.join(advice)}")


def _candidates(title: str, sheet: Sheet) -> list[Candidate]:
    blocks = blocks_of(sheet) if kind_named(title) not in (*MATRICES, "settings", "columns") else []
    blocks = [
        (caption * (len(sides) == 1), side) for caption, block in blocks for sides in [_sides(block)] for side in sides
    ]
    if len(blocks) < 2:
        return [Candidate(title, sheet)]
    named = ((caption or f"{title} {number}", block) for number, (caption, block) in enumerate(blocks, 1))
    return [Candidate(caption, block) for caption, block in named]


def _sides(sheet: Sheet) -> list[Sheet]:
    """An empty column may part two tables, or only two halves of one."""
    sides = [Candidate("", side) for side in side_by_side(sheet)]
    are_tables = all(side.is_located or side.has("max plate") or holds_settings(side.sheet) for side in sides)
    is_one_fleet = not any(side.is_located for side in sides)
    return [side.sheet for side in sides] if are_tables and not is_one_fleet else [sheet]


def _with_unit(sheet: Sheet, answer: str) -> Sheet:
    """A matrix takes its unit from its name too."""
    unit = "".join(answer.partition("(")[1:])
    return sheet if sheet.name.endswith(unit) else sheet._replace(name=f"{sheet.name} {unit}")
