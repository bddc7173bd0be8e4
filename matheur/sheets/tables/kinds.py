"""Which sheet or file is which table: by its name, and failing that by its header."""

from collections.abc import Callable, Mapping

from matheur.inputs.errors import InputError, listing
from matheur.sheets.matrices import holds, stated_unit
from matheur.sheets.sheet import Sheet
from matheur.sheets.tables.answers import IGNORE, Answers, flag
from matheur.sheets.tables.candidates import MOST_DEPOTS, NAMES, SURE, Candidate, candidates_in, kind_named
from matheur.sheets.tables.joins import joined
from matheur.sheets.tables.settings import holds_settings
from matheur.sheets.titles import MATRICES

_TIMES_AND_LIMITS = "start end shift window opening break max"


class Sorting:
    def __init__(self, found: Mapping[str, Sheet], given: Mapping[str, Sheet], answers: Answers) -> None:
        """`found` are by their titles, and `given` by their kinds."""
        self.tables, self.left = dict[str, Sheet](), [c for item in found.items() for c in candidates_in(*item)]
        self._by_answer(answers)
        self.tables |= given
        self.left = [other for other in self.left if kind_named(other.title) not in given]
        for kind in NAMES:
            named = [other for other in self.left if kind_named(other.title) == kind]
            self._choose(kind, named, _has_places if kind == "customers" else lambda _: 1)
        self._choose("settings", self._shown, lambda other: other.name.has("settings") + holds_settings(other.sheet))
        self._choose_matrices()
        self._share_pairs()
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
        for other in [other for other in self._shown if other.is_matrix]:
            if "mileage" in other.title.lower() and not stated_unit(other.sheet):
                other.sheet = _with_unit(other.sheet, "(miles)")
            kinds = [kind for kind in MATRICES if holds(other.sheet, kind == "durations")]
            if not kinds and "distances" not in self.tables:
                choices = "distances (km)", "durations (min)", IGNORE
                flags = " or ".join(flag(f"sheet:{other.title}", choice) for choice in choices)
                raise InputError(f"{other.sheet.name} is a matrix, but does not say of what; add {flags}")
            if free := [kind for kind in kinds if kind not in self.tables]:
                self.tables |= dict.fromkeys(free, other.sheet)
                self.left.remove(other)

    def _share_pairs(self) -> None:
        """A table with a row for each pair may hold both, whichever it is named after."""
        for own, other in MATRICES, MATRICES[::-1]:
            sheet = self.tables.get(own)
            if sheet and sheet.rows and other not in self.tables and holds(sheet, True) and holds(sheet, False):
                self.tables[other] = sheet

    def _join_orders(self) -> None:
        """Orders may name customers whose places stand on another sheet."""
        if "customers" not in self.tables:
            return
        own = Candidate("", self.tables["customers"])
        for other in self._lists:
            orders, places = (other, own) if own.is_located else (own, other)
            is_fit = places.is_located and not orders.is_located and not (places.has_goods and places is own)
            if is_fit and (orders.has_goods or orders is own) and (both := joined(orders.sheet, places.sheet)):
                self.tables["customers"] = both
                self.left.remove(other)
                return

    def _signs_of_depots(self, other: Candidate) -> int:
        is_small = len(other.heading.rows) < MOST_DEPOTS and not other.has_goods
        is_placed = other.is_located or ("distances" in self.tables and not other.has("max plate driver"))
        return 2 * (other.name.has("depot") and is_placed) + (is_small and is_placed) * (1 + other.has("depot"))

    def _question_the_rest(self) -> None:
        for other in self._lists:
            if held := self._held_in(other):
                answer = f"add {flag(f'sheet:{other.title}', IGNORE)} to plan without it"
                raise InputError(f"{other.sheet.name} seems to hold {held}, but is not read; move them, or {answer}")

    def _held_in(self, other: Candidate) -> str:
        """What would change the plan."""
        if other.signs_of_a_fleet == SURE and other.name.has("vehicle van"):
            return "vehicles"
        is_named = other.name.has("customer order delivery pickup")
        if kind_named(other.title) == "customers" or (is_named and other.signs_of_orders == SURE):
            return "orders"
        is_about_customers = "customers" in self.tables and joined(other.sheet, self.tables["customers"])
        is_timed = other.name.has("driver shift window opening break") or (is_about_customers and not other.is_located)
        return "times or limits" if is_timed and other.has(_TIMES_AND_LIMITS) else ""

    def missing(self, kinds: list[str]) -> InputError:
        advice = ["add it", *(f"add {flag(f'sheet:{other.title}', kinds[0])}" for other in self._shown[:3])]
        if options := " and ".join(f"--{kind} FILE" for kind in kinds if kind != "customers"):
            advice.append(f"give {options}")
        advice += ["mark the depot's row in the list as 'depot'"] * (kinds[0] == "depots")
        return InputError(f"has no table named {listing(kinds)}; {', or '.join(advice)}")


def _has_places(other: Candidate) -> int:
    """Of the customers and their orders, the sheet with the places leads."""
    return 1 + other.is_located


def _with_unit(sheet: Sheet, answer: str) -> Sheet:
    """A matrix takes its unit from its name too."""
    unit = "".join(answer.partition("(")[1:])
    return sheet if sheet.name.endswith(unit) else sheet._replace(name=f"{sheet.name} {unit}")
