"""Which sheet or file is which table: by its name, and failing that by its header."""

import re
from collections.abc import Mapping

from matheur.inputs.errors import InputError, listing
from matheur.sheets import cells
from matheur.sheets.columns.answers import Answers, flag
from matheur.sheets.columns.column import IGNORE
from matheur.sheets.columns.wording import Wording, wording_of
from matheur.sheets.headers import heading_of
from matheur.sheets.joins import joined
from matheur.sheets.matrices import holds, is_matrix
from matheur.sheets.sheet import Sheet
from matheur.sheets.titles import MATRICES, SECTIONS

NAMES = {
    "customers": "customers?|orders?|clients?",
    "depots": "depots?|warehouses?",
    "vehicles": "vehicles?|vehicletypes?|fleet",
    "distances": "distances?(matrix)?",
    "durations": "durations?(matrix)?|traveltimes?",
    "settings": "settings?",
    "columns": "columns",
}
_IDEAS = {  # in a name; the first that fits counts
    "settings": "settings",
    "vehicles": "vehicle plate",
    "depots": "depot",
    "customers": "customer order delivery stop pickup address",
}
_LOCATED = "lat lon coordinates x y"


def kind_named(title: str) -> str | None:
    name = re.sub(r"[\W_]", "", title.lower())
    return next((kind for kind, names in NAMES.items() if re.fullmatch(names, name)), None)


class Sorting:
    def __init__(self, found: Mapping[str, Sheet], given: Mapping[str, Sheet], answers: Answers) -> None:
        """`found` are by their titles, and `given` by their kinds."""
        self.tables, self.left = dict[str, Sheet](), dict(found)
        self.titles = {title: _titles(sheet) for title, sheet in found.items()}
        self._by_answer(answers)
        self.tables |= given
        for kind in NAMES:
            self._choose(kind, [title for title in self.left if kind_named(title) == kind], is_sure=True)
        others = [title for title, sheet in self.left.items() if not sheet.hidden]
        self._matrices([title for title in others if not self._is_a_list(title)])
        for kind in _IDEAS:
            self._choose(kind, [title for title in others if _kind_worded(title) == kind and self._may_be(kind, title)])
        self._by_header(others)
        self._join_orders(others)
        self._matrices(others)
        self._units(answers)

    def _by_answer(self, answers: Answers) -> None:
        for title in list(self.left):
            if (answer := answers.about_sheet(title)) is not None:
                sheet, kind = self.left.pop(title), answer.partition("(")[0].strip().lower()
                if kind != IGNORE:
                    self.tables[kind] = sheet._replace(name=f"{sheet.name} {answer[len(kind) :].strip()}".strip())

    def _units(self, answers: Answers) -> None:
        """A matrix takes its unit from its name too."""
        for kind in (kind for kind in MATRICES if kind in self.tables):
            if (answer := answers.about_sheet(kind)) and (unit := answer.partition("(")[2]) not in self.tables[
                kind
            ].name:
                self.tables[kind] = self.tables[kind]._replace(name=f"{self.tables[kind].name} ({unit}")

    def _choose(self, kind: str, titles: list[str], is_sure: bool = False) -> None:
        titles = [title for title in titles if title in self.left]
        if kind in self.tables:
            self.left = {title: sheet for title, sheet in self.left.items() if not is_sure or title not in titles}
            return
        if kind == "customers" and len(titles) > 1:  # one may hold the orders, and one the customers' places
            titles = [title for title in titles if self._has(title, _LOCATED)] or titles
        if len(titles) > 1:
            flags = " or ".join(flag(f"sheet:{title}", kind) for title in titles[:7])
            first, second = (self.left[title].name for title in titles[:2])
            raise InputError(f"both {first} and {second} could be the {kind}; rename one, or add {flags}")
        for title in titles:
            self.tables[kind] = self.left.pop(title)

    def _has(self, title: str, ideas: str) -> bool:
        return any(wording.has(ideas) for wording in self.titles[title])

    def _is_a_list(self, title: str) -> bool:
        return self._has(title, _LOCATED) or _kind_worded(title) is not None

    def _may_be(self, kind: str, title: str) -> bool:
        return kind == "settings" or sum(wording.is_known for wording in self.titles[title]) > (kind == "customers")

    def _by_header(self, titles: list[str]) -> None:
        unplaced = [title for title in titles if title in self.left and not self._has(title, _LOCATED)]
        fleets = [t for t in unplaced if self._has(t, "max plate") and self._has(t, "vehicle plate driver type")]
        self._choose("vehicles", fleets or [title for title in unplaced if self._has(title, "max")])
        placed = [title for title in titles if title in self.left and self._has(title, f"{_LOCATED} address")]
        depots = [title for title in placed if not self._holds_goods(title) and len(self.left[title].rows) < 12]
        if "depots" not in self.tables and ("customers" in self.tables or len(placed) > len(depots) == 1):
            self._choose(
                "depots", [title for title in depots if self._has(title, _LOCATED) and not self._is_ordered(title)]
            )
        self._choose("customers", [t for t in placed if self._has(t, _LOCATED)] or placed)
        if len(self.titles) == 1:
            self._choose("customers", list(self.titles))

    def _holds_goods(self, title: str) -> bool:
        return any(wording.thing or wording.has("quantity load weight volume") for wording in self.titles[title])

    def _is_ordered(self, title: str) -> bool:
        return "customers" in self.tables and joined(self.tables["customers"], self.left[title]) is not None

    def _join_orders(self, titles: list[str]) -> None:
        """Orders that name customers, whose places stand on another sheet."""
        if (own := self.tables.get("customers")) is None:
            return
        is_placed = any(wording.has(_LOCATED) for wording in _titles(own))
        for title in (title for title in titles if title in self.left and self._has(title, _LOCATED) != is_placed):
            is_wanted = not is_placed or _kind_worded(title) == "customers" or kind_named(title) == "customers"
            if is_wanted and (both := joined(*((self.left[title], own) if is_placed else (own, self.left[title])))):
                self.tables["customers"] = both
                del self.left[title]
                return

    def _matrices(self, titles: list[str]) -> None:
        places = [self.tables[kind] for kind in SECTIONS if kind != "vehicles" and kind in self.tables]
        for title in (title for title in titles if title in self.left and places):
            if not any(is_matrix(self.left[title], ids) for ids in _possible_ids(places)):
                continue
            sheet = self.left[title]
            kinds = [kind for kind in MATRICES if holds(sheet, kind == "durations")]
            if not kinds and "distances" not in self.tables:
                flags = " or ".join(
                    flag(f"sheet:{title}", kind) for kind in ("distances (km)", "durations (min)", IGNORE)
                )
                raise InputError(f"{sheet.name} is a matrix, but does not say of what; add {flags}")
            if free := [kind for kind in kinds if kind not in self.tables]:
                self.tables |= dict.fromkeys(free, self.left.pop(title))

    def require_lists(self) -> None:
        if "customers" not in self.tables:
            flags = " or ".join(flag(f"sheet:{title}", "customers") for title in list(self.left)[:5])
            raise InputError("has no table named 'customers'" + f"; rename one, or add {flags}" * bool(flags))

    def missing(self, kinds: list[str]) -> InputError:
        options = " and ".join(f"--{kind} FILE" for kind in kinds)
        advice = ["add it", f"give {options}", *["mark the depot's row in the list as 'depot'"] * ("depots" in kinds)]
        advice += [f"add {flag(f'sheet:{title}', kinds[0])}" for title in list(self.left)[:3]]
        return InputError(f"has no table named {listing(kinds)}; {', or '.join(advice)}")


def _kind_worded(title: str) -> str | None:
    said = wording_of(title)
    return next((kind for kind, ideas in _IDEAS.items() if said.has(ideas)), None)


def _titles(sheet: Sheet) -> list[Wording]:
    head = sheet._replace(rows=[row._replace(cells=row.cells[:100]) for row in sheet.rows[:20]])
    return [wording_of(cell) for cell in heading_of("customers", head).header.cells if isinstance(cell, str)]


def _possible_ids(places: list[Sheet]) -> list[list[str]]:
    """The texts of the first columns, taken together."""
    return [[cells.shown(cell) for sheet in places for row in sheet.rows for cell in row.cells[:3] if cell is not None]]
