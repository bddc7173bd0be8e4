"""Which column is the id, and whether a row of the fleet is one vehicle or a kind."""

import re
from collections.abc import Collection
from functools import partial

from matheur.sheets import cells
from matheur.sheets.columns.column import Answer, Column, preferred
from matheur.sheets.columns.survey import Survey
from matheur.sheets.titles import COORDINATES, INFERRED, NAMES
from matheur.sheets.words.values import Shape
from matheur.sheets.words.vocabulary import KINDS_OF_VEHICLE
from matheur.sheets.words.wording import is_among, wording_of

_PLATE = re.compile(
    r"[A-Z]{2}\d\d ?[A-Z]{3}|[A-ZÄÖÜ]{1,3}[- ][A-Z]{1,2}[- ]?\d{1,4}[EH]?|\d{4}[- ]?[A-Z]{3}|\d[A-Z]{3}\d{3}"
    r"|[A-Z]{3}[- ]?(?!\d+00)\d{3,4}|(?=.*\d)(?=.*[A-Z])[A-Z\d]{1,3}-[A-Z\d]{2,3}-[A-Z\d]{1,3}"
)
_NUMBERED = re.compile(r"(?!(?:type|typ|class)\b)[^\W\d]*[ #_-]*\d{1,5}", re.IGNORECASE)
_LEAST_FLEET_NUMBER = 100  # few companies have so many vehicles of each of several kinds


def choose_id(survey: Survey, labels: Collection[str]) -> None:
    """Of customers or depots. It is what the matrices call them, if they have such `labels`, and else a name."""
    titled = sorted(survey.having("id"), key=lambda column: column.rank)
    untitled = [column for column in survey.columns[:4] if column.is_open and _may_hold_names(survey, column)]
    labelled = [column for column in survey.open if _are_among(column, labels)]
    has_lines = bool(survey.having("product"))
    choices = preferred(
        [*titled, *untitled, *labelled],
        lambda column: column.is_settled,
        lambda column: column.is_filled,
        lambda column: _are_among(column, labels),
        lambda column: has_lines and _goes_with_the_place(survey, column),
        lambda column: column.rank < INFERRED,
    )
    if choices and choices[0].rank >= INFERRED:
        choices = preferred(
            choices,
            partial(_is_complete, survey),
            partial(_goes_with_the_place, survey),
            lambda column: column.wording.has("customer name") or not column.wording.has("id order"),
        )
    _keep(survey, next(iter(choices), None))


def _goes_with_the_place(survey: Survey, column: Column) -> bool:
    """As a customer's name does on each line of an order, and a product's does not."""
    located = [other.index for other in survey.having(*COORDINATES, "coordinates")]
    pairs = {(tuple(cells.shown(row(at)) for at in located), cells.shown(row(column.index))) for row in survey.rows}
    named = [(place, name) for place, name in pairs if any(place) and name]
    return len(named) == len({place for place, _ in named}) and bool(named)


def _may_hold_names(survey: Survey, column: Column) -> bool:
    is_unexplained = column.wording.ideas <= {"stop", "customer", "delivery", "unavailable"}  # such as: Garage
    is_varied = 2 * len(set(column.values.texts)) > len(column.values.cells)
    return is_unexplained and is_varied and _is_complete(survey, column) and column.values.shape is Shape.TEXT


def _are_among(column: Column, labels: Collection[str]) -> bool:
    return column.is_filled and all(text in labels for text in column.values.texts)


def choose_vehicle_id(fleet: Survey) -> bool:
    """Returns whether each row is one vehicle, where it has no count."""
    _tell_counts_from_numbers(fleet)
    for column in (column for column in fleet.open if column.values.are_distinct and _are_plates(column)):
        column.field = "plate"
    named = [column for column in fleet.having(*NAMES) if column.is_filled or column.is_named]
    first = [column for column in fleet.columns[:1] if column.is_open and column.values.shape is Shape.TEXT]
    named = sorted(named or first, key=lambda column: (not column.is_settled, column.rank))
    own = [column for column in named if _names_single_vehicles(fleet, column)]
    answered = [column for column in named if column.is_settled]
    has_count = bool(fleet.having("count"))
    order = answered or (named if has_count else [column for column in own if column.field != "driver"] + named)
    unique = [column for column in order if column.values.are_distinct and _is_complete(fleet, column)]
    chosen = next(iter(unique + order), None)
    are_single = any(column.field == "plate" for column in answered) if answered else bool(own)
    if chosen and not (are_single or answered or has_count):
        are_single = not chosen.values.are_distinct and not chosen.is_named
        are_single |= chosen.rank >= INFERRED and _may_be_either(chosen)
        if not are_single and _may_be_either(chosen):  # earlier releases took such rows for kinds
            answers = Answer("plate", "if each row is one vehicle"), Answer("type", "if there are any number of each")
            chosen.ask("does not tell whether a row is one vehicle or a kind, and there is no count", *answers)
    _keep(fleet, chosen)
    return are_single


def _keep(survey: Survey, chosen: Column | None) -> None:
    for column in survey.having(*NAMES):
        if column is not chosen:
            column.carry()
    if chosen:
        chosen.field = "id"


def _is_complete(survey: Survey, column: Column) -> bool:
    return len(column.values.cells) == len(survey.rows)


def _tell_counts_from_numbers(fleet: Survey) -> None:
    """Numbers under Number, No. or Trucks may count the vehicles of a kind, or number them."""
    texts = [column for column in fleet.having(*NAMES) if column.values.shape is Shape.TEXT]
    are_listed = any(not column.values.are_distinct or _names_single_vehicles(fleet, column) for column in texts)
    for column in fleet.having("count", "id"):
        is_bare = column.wording.has_only("id") or column.wording.has_only("vehicle")
        if column.is_named or column.values.shape is not Shape.NUMBER or not is_bare or not texts:
            continue
        numbers = sorted(column.values.numbers)
        is_a_series = len(numbers) > 1 and column.values.are_distinct and any(number % 10 for number in numbers)
        is_a_run = is_a_series and numbers[-1] - numbers[0] == len(numbers) - 1 and (len(numbers) > 2 or numbers[0] > 9)
        if is_a_series and (are_listed or numbers[0] >= _LEAST_FLEET_NUMBER):
            column.field = "plate"
        elif is_a_run or (column.field == "id" and column.wording.has("id") and is_a_series):
            answers = Answer("plate", "for fleet numbers"), Answer("count", "for how many there are")
            column.ask("may number the vehicles, or count them", *answers)
        elif not (are_listed or fleet.having("count")) and numbers and numbers[-1] < _LEAST_FLEET_NUMBER:
            column.field = "count"


def _names_single_vehicles(fleet: Survey, column: Column) -> bool:
    texts = column.values.texts
    if column.field in ("plate", "driver"):
        return bool(texts)
    if column.wording.has("vehicle") and column.wording.has("id"):
        return bool(texts) and not column.wording.has("type") and not _are_kinds(column)
    if column.wording.has("type") or not texts:
        return False
    if _are_plates(column):
        return True
    is_numbered = all(_NUMBERED.fullmatch(text) for text in texts) or all(re.search(r"\D[ #]\d\d?$", t) for t in texts)
    if not column.is_named:
        return is_numbered
    # Under the very name id, researchers number their types too. Those differ from each other.
    others = [[row(other.index) for other in fleet.columns if other.field not in ("", *NAMES)] for row in fleet.rows]
    return is_numbered and (len(fleet.having(*NAMES)) > 1 or any(row in others[:at] for at, row in enumerate(others)))


def _are_plates(column: Column) -> bool:
    return not column.wording.has("address") and all(_PLATE.search(text) for text in column.values.texts)


def _are_kinds(column: Column) -> bool:
    def is_a_kind(text: str) -> bool:
        said = wording_of(text)
        words = [word for word in said.unknown if not is_among(word, KINDS_OF_VEHICLE)]
        return not words and (not said.number or (said.has("weight volume") and len(text) > 3))

    return all(map(is_a_kind, column.values.texts))


def _may_be_either(column: Column) -> bool:
    is_stated = column.is_named or column.wording.has("type")
    return not is_stated and len(column.values.cells) > 1 and not _are_kinds(column)
