"""Columns that got no field. Those that look like a quantity, a limit or a time are questioned."""

import difflib
import re
from collections.abc import Sequence

from matheur.sheets.columns.column import Answer, Column, preferred
from matheur.sheets.columns.survey import Survey
from matheur.sheets.titles import LOADS, SYNONYMS, WINDOW_ENDS
from matheur.sheets.words.values import Shape, is_a_pickup, truth_in
from matheur.sheets.words.wording import DIVISORS, Wording, plain, stem, wording_of

_HARMLESS = "address remark past line fuel"
_COST_OF_A_VEHICLE = "money fixed trip vehicle driver fuel overtime period " + DIVISORS
_DURATION = {"customers": "service", "depots": "reload_time", "vehicles": "max_duration"}
_LOAD = {"customers": "demand", "depots": "stock", "vehicles": "capacity"}
_ROUTE_LIMITS = {"distance": "max_distance", "stop": "max_stops", "trip": "max_trips"}
_UNCLEAR_TIME = "looks like a time, but it is not clear of what"
_FACTORS = ("factor",), ("multiplier",)
_FIGURES = Shape.NUMBER | Shape.CLOCK | Shape.SPAN
_TIME = "time window opening start end arrival service duration shift driving break release reload late overtime"
_QUANTITY = "quantity load weight volume pickup stock"
_MOST_KINDS_OF_STOP = 4
_LONGEST_STOP = 120  # minutes

Suspicion = tuple[str, list[str]] | None  # the cause, and the fields that the column may be


def question_leftovers(survey: Survey, others: list[Survey]) -> None:
    for column in survey.open:
        if survey.kind == "customers" and any(names_depots(column, other) for other in others):
            column.ask("names a depot for each order, but a plan may serve any order from any depot")
        elif not is_harmless(column) and (doubt := _doubt_about(column, survey, others)):
            cause, fields = doubt
            column.ask(cause, *(Answer(field, "") for field in preferred(fields, lambda f: not survey.having(f))))


def names_depots(column: Column, depots: Survey) -> bool:
    """Where there are several to choose from."""
    own = [
        other for other in depots.columns if other.field == "id" or not (other.field or other.wording.has("address"))
    ]
    names = {text.casefold() for other in own for text in other.values.texts}
    are_names = column.values.shape is Shape.TEXT or column.wording.has("depot")
    is_a_choice = depots.kind == "depots" and len(depots.rows) > 1 and not column.wording.has("address")
    return is_a_choice and are_names and all(text.casefold() in names for text in column.values.texts)


def is_harmless(column: Column) -> bool:
    """Such as an address, a phone number or the value of an order."""
    said, shape, texts = column.said, column.values.shape, set(column.values.texts)
    if texts == {"0"} or (said.unknown[-1:] in _FACTORS and texts == {"1"}):
        return True
    if said.has("money") and not said.has("penalty"):
        return column.table != "vehicles" or shape is not Shape.NUMBER or not said.has_only(_COST_OF_A_VEHICLE)
    is_measured = column.wording.has(f"time duration {_QUANTITY}") or column.wording.thing or column.values.have_clock
    if said.has("max penalty") or (is_measured and shape in _FIGURES and not said.has("past last fuel id order")):
        return False
    if shape is Shape.DATE:
        return not said.has("window opening") and not said.has_only("time")  # a spreadsheet makes 8-12 a date
    is_of_the_past = (
        (said.has("order") and said.has_only("order time date")) if shape is Shape.CLOCK else said.has("last")
    )
    is_a_label = said.has("id name") and not said.has("quantity weight volume vehicle driver depot break")
    return said.has(_HARMLESS) or is_of_the_past or (is_a_label and shape in Shape.LABEL | Shape.SPAN)


def _doubt_about(column: Column, survey: Survey, others: list[Survey]) -> Suspicion:
    said, values, table = column.said, column.values, survey.kind
    if values.shape is Shape.SPAN and (said.is_known or any(re.search(r"[^\d\s-]", text) for text in values.texts)):
        return "looks like a time window, but it is not clear of what", ["window", *["closed"] * (table == "customers")]
    if values.shape is Shape.CLOCK:
        return _UNCLEAR_TIME, [*_moments(table), _DURATION[table]]
    missing = [field for field in SYNONYMS[table] if not survey.having(field)]
    if said.unknown and (near := difflib.get_close_matches(re.sub(r"\W", "_", column.title.lower()), missing, 1, 0.8)):
        return f"is no known title; did you mean '{near[0]}'?", near
    if values.shape is Shape.NUMBER:
        return _by_title(said, table, max(values.numbers, default=0)) or _by_numbers(column, survey, others)
    return _by_words(column, survey)


def _moments(table: str) -> Sequence[str]:
    return WINDOW_ENDS[table][::-1] if table == "customers" else WINDOW_ENDS[table]


def _by_words(column: Column, survey: Survey) -> Suspicion:
    said, values = column.said, column.values
    is_varied = len(values.distinct) > 1 or len(values.cells) < len(survey.rows)
    is_a_mark = values.shape is Shape.TRUTH and is_varied and not said.equipment
    if survey.kind == "vehicles" and is_a_mark and not survey.having("available"):
        return "may tell which vehicles can be used", ["available", "unavailable"]
    if is_a_mark and (said.has("available unavailable break") or said.ideas == {"delivery"}):
        return "may tell which rows count", ["available", "unavailable"] * (survey.kind == "customers")
    if survey.kind == "customers" and _marks_pickups(column):
        return "may mark the rows whose load a vehicle collects; remove any that are not driven to", ["pickup_mark"]
    if survey.kind == "customers" and (said.has("max vehicle") or any(map(_restricts_vehicles, set(values.texts)))):
        return "looks like a limit on who may serve a customer", ["needs"] * said.has("vehicle")
    has_times = values.shape is Shape.DATE or any(re.search(r"\d", text) for text in values.texts)
    if said.has("service duration") and has_times and values.shape is Shape.TEXT:
        return "looks like a time, but its cells are no plain numbers", []
    if (said.has("window opening") and has_times) or (said.has("window") and is_a_mark):
        return "looks like a time window, but its cells are not like 08:00-12:00", []
    if values.shape is Shape.TEXT and any(map(_holds_quantities, values.texts)) and not said.has("type"):
        return "looks like a quantity, but its cells are no plain numbers", []
    return None


def _by_title(said: Wording, table: str, largest: float) -> Suspicion:
    """Of a column of numbers."""
    is_an_order, is_a_vehicle = table == "customers", table == "vehicles"
    if said.has("penalty"):
        return "looks like a penalty", ["skip_penalty", "late_penalty"] * is_an_order
    if said.has("money") and is_a_vehicle:
        return "is a cost, but of what?", ["fixed_cost", "distance_cost", "time_cost (h)"]
    if said.has("speed"):
        return "looks like a speed", ["speed"] * is_a_vehicle
    if said.ideas and said.has_only("delivery arrival") and largest <= 2400:
        return "may be a quantity or a time", ["demand", "service", "latest (clock)"] * is_an_order
    if said.has(_TIME) and said.has("per_other per_period"):
        return "is a time for each of something, which a plan cannot use", []
    if said.has(_TIME) and not (table == "depots" and said.has_only("shift")):  # a Werk is a plant
        return _UNCLEAR_TIME, [_DURATION[table], *(f"{field} (clock)" for field in _moments(table) if not said.unit)]
    if said.has("lat lon x y") and not said.unit:
        return "looks like a coordinate, but is not used", []
    limits = [field for idea, field in _ROUTE_LIMITS.items() if said.has(idea) and not said.has("size")]
    if limits and is_a_vehicle:
        return "looks like a limit", limits
    if said.has("max") or (said.has("vehicle") and is_an_order):
        return "looks like a limit, but it is not clear on what", ["capacity"] * (not is_an_order)
    if said.has(_QUANTITY) or said.thing:
        return "looks like a quantity, but is not used", [_LOAD[table]]
    return None


def _by_numbers(column: Column, survey: Survey, others: list[Survey]) -> Suspicion:
    """Numbers under an unknown title, where a usual field is missing and they would suit it."""
    numbers, is_timed = column.values.numbers, any(c.values.have_clock for c in survey.columns if c.field)
    if survey.kind == "vehicles" and not survey.having("capacity", "capacities") and any(map(_has_loads, others)):
        return "may be what a vehicle carries", ["capacity"]
    may_count = column.wording.has("vehicle id") or (survey.has_kinds and all(n in range(1, 100) for n in numbers))
    if survey.kind == "vehicles" and not survey.having("count") and may_count:
        return "may count the vehicles, or number them", ["count", "plate"]
    are_minutes = any(numbers) and all(number % 5 == 0 and number <= _LONGEST_STOP for number in numbers)
    if survey.kind == "customers" and is_timed and are_minutes and not survey.having("service"):
        return "may be the minutes at each stop", ["service"]
    return _shared_with(column, others)


def _has_loads(survey: Survey) -> bool:
    """Or columns that are questioned as such."""
    return any(
        column.field in LOADS or (column.is_open and column.values.shape is Shape.NUMBER) for column in survey.columns
    )


def _shared_with(column: Column, others: list[Survey]) -> Suspicion:
    """Numbers under the same unknown word in the orders and in the fleet."""
    words = set(map(stem, column.wording.unknown))
    columns = (other for survey in others if survey.kind == "vehicles" for other in survey.columns if not other.field)
    twins = [other for other in columns if words & set(map(stem, other.wording.unknown)) and not other.is_settled]
    if column.table != "customers" or not any(twin.values.shape is Shape.NUMBER for twin in twins):
        return None
    return f"may be a quantity, since the vehicles have '{twins[0].title}'", [f"sizes_{column.wording.unknown[-1]}"]


def _restricts_vehicles(text: str) -> bool:
    """Such as: van only, or max 7.5 t."""
    said = wording_of(text)
    is_exclusive = re.search(r"\b(only|no|nur|keine?|seulement|uniquement|solo|alleen|geen)\b", plain(text)) is not None
    return (said.has("vehicle van") and is_exclusive) or (said.has("max vehicle") and said.has("weight"))


def _marks_pickups(column: Column) -> bool:
    if column.values.shape is Shape.TRUTH:
        return column.wording.has("pickup") and any(map(truth_in, column.values.distinct))
    texts = {text.lower() for text in column.values.texts}
    if all(len(text) == 1 for text in texts):
        return texts in ({"c", "d"}, {"p", "d"})
    return len(texts) <= _MOST_KINDS_OF_STOP and any(map(is_a_pickup, texts))


def _holds_quantities(text: str) -> bool:
    said = wording_of(text)
    return text[:1].isdigit() and bool(said.thing or said.has("weight volume"))
