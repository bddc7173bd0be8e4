"""Columns that got no field. Those that look like a quantity, a limit or a time are questioned."""

import difflib
import re

from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.columns.values import Shape
from matheur.sheets.columns.wording import stem, wording_of
from matheur.sheets.titles import LOADS, SYNONYMS

_HARMLESS = "address remark past line"
_FACTORS = ("factor",), ("multiplier",)
_FIGURES = Shape.NUMBER | Shape.CLOCK | Shape.SPAN
_TIME = "time window opening start end arrival service duration shift driving break release reload late overtime"
_QUANTITY = "quantity load weight volume pickup stock"
_LONGEST_STOP = 120  # minutes
_FIELDS_FOR = {  # by table: what a window, a time of day and a duration may be
    "customers": (["window"], ["latest", "earliest"], ["service"]),
    "depots": (["window"], ["open", "close"], ["reload_time"]),
    "vehicles": (["window"], ["shift_start", "shift_end"], ["max_duration"]),
}


def question_leftovers(survey: Survey, others: list[Survey]) -> None:
    for column in (
        survey.having("break_duration") if not survey.having("breaks", "break_earliest", "break_latest") else ()
    ):
        if column.is_filled and column.rank:
            column.ask("says how long a break is, but not when; write it like 11:30-13:30 45 min")
    for column in survey.open:
        if survey.kind == "customers" and any(names_depots(column, other) for other in others):
            column.ask("names a depot for each order, but a plan may serve any order from any depot")
        elif not is_harmless(column) and (doubt := _doubt_about(column, survey, others)):
            cause, fields = doubt
            free = [field for field in fields if not survey.having(field)] or fields
            column.ask(cause, *(Answer(field, "") for field in free))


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
    said, shape = column.said, column.values.shape
    if set(column.values.texts) == {"0"} or (said.unknown[-1:] in _FACTORS and set(column.values.texts) == {"1"}):
        return True
    is_measured = (
        column.wording.has(f"time duration {_QUANTITY}") or bool(column.wording.thing) or column.values.have_clock
    )
    if said.has("max penalty") or (is_measured and shape in _FIGURES and not said.has("past last money fuel id order")):
        return False
    is_of_the_past = said.has("last") and shape is not Shape.CLOCK
    is_of_the_past |= said.has_only("order time date") and shape in Shape.CLOCK | Shape.DATE
    is_a_label = (
        said.has("id name") and not said.has(f"{_QUANTITY} vehicle driver depot") and shape in Shape.LABEL | Shape.SPAN
    )
    is_money = said.has("money") and (column.table != "vehicles" or not said.has_only(_COST_OF_A_VEHICLE))
    is_fuel = said.has("fuel") and not said.has("money")
    return said.has(_HARMLESS) or is_of_the_past or is_a_label or is_money or is_fuel or shape is Shape.DATE


_COST_OF_A_VEHICLE = (
    "money fixed per_day per_other per_stop per_distance per_duration trip vehicle driver fuel overtime"
)


def _doubt_about(column: Column, survey: Survey, others: list[Survey]) -> tuple[str, list[str]] | None:
    said, shape, table = column.said, column.values.shape, survey.kind
    windows, moments, durations = _FIELDS_FOR[table]
    missing = [field for field in SYNONYMS[table] if not survey.having(field)]
    if shape is Shape.SPAN and (said.is_known or any(re.search(r"[^\d\s-]", text) for text in column.values.texts)):
        return "looks like a time window, but it is not clear of what", windows
    if shape is Shape.CLOCK:
        return "looks like a time, but it is not clear of what", moments + durations
    if said.unknown and (near := difflib.get_close_matches(re.sub(r"\W", "_", column.title.lower()), missing, 1, 0.8)):
        return f"is no known title; did you mean '{near[0]}'?", near
    if shape is Shape.NUMBER and (found := _doubt_about_numbers(column) or _doubt_by_values(column, survey, others)):
        return found
    is_a_mark = (
        shape is Shape.TRUTH
        and not said.equipment
        and len({*column.values.texts}) + (len(column.values.cells) < len(survey.rows)) > 1
    )
    if table == "vehicles" and is_a_mark and not survey.having("available"):
        return "may tell which vehicles can be used", ["available", "unavailable"]
    if said.has("window") or (said.has("opening") and shape is not Shape.TRUTH):
        return "looks like a time window, but its cells are not like 08:00-12:00", []
    if table == "customers" and (said.has("max vehicle") or _is_access(column)):
        return "looks like a limit on who may serve a customer", ["needs"] * said.has("vehicle")
    if shape is Shape.TEXT and any(_holds_quantities(text) for text in column.values.texts) and not said.has("type"):
        return "looks like a quantity, but its cells are no plain numbers", []
    return None


def _doubt_about_numbers(column: Column) -> tuple[str, list[str]] | None:
    said, table = column.said, column.table
    _, moments, durations = _FIELDS_FOR[table]
    if said.has("penalty"):
        return "looks like a penalty", ["skip_penalty", "late_penalty"] if table == "customers" else []
    if said.has("money") and table == "vehicles":
        return "is a cost, but of what?", ["fixed_cost", "distance_cost", "time_cost (h)"]
    if said.has("speed"):
        return "looks like a speed", ["speed"] * (table == "vehicles")
    if said.has_only("delivery arrival") and said.ideas and max(column.values.numbers, default=0) <= 2400:
        return "may be a quantity or a time", ["demand", "service", "latest (clock)"] * (table == "customers")
    if said.has(_TIME) and not (table == "depots" and said.has_only("shift")):  # a Werk is a plant
        return "looks like a time, but it is not clear of what", durations + [
            f"{m} (clock)" for m in moments if not said.unit
        ]
    if said.has("lat lon x y") and not said.unit:
        return "looks like a coordinate, but is not used", []
    if table == "vehicles" and said.has("distance stop trip") and not said.has("size"):
        return "looks like a limit", [
            "max_distance" if said.has("distance") else "max_stops" if said.has("stop") else "max_trips"
        ]
    if said.has("max"):
        return "looks like a limit, but it is not clear on what", ["capacity"] * (table != "customers")
    if said.has(_QUANTITY) or said.thing:
        return "looks like a quantity, but is not used", {"customers": ["demand"], "depots": ["stock"]}.get(
            table, ["capacity"]
        )
    return None


def _doubt_by_values(column: Column, survey: Survey, others: list[Survey]) -> tuple[str, list[str]] | None:
    """Numbers under an unknown title, where a usual field is missing and they would suit it."""
    numbers, is_timed = column.values.numbers, any(c.values.have_clock for c in survey.columns if c.field)
    if survey.kind == "vehicles" and not survey.having("capacity", "capacities") and any(map(_has_loads, others)):
        return "may be what a vehicle carries", ["capacity"]
    if survey.kind == "vehicles" and not survey.having("count") and column.wording.has("vehicle id"):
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


def _shared_with(column: Column, others: list[Survey]) -> tuple[str, list[str]] | None:
    """Numbers under the same unknown word in the orders and in the fleet."""
    words = set(map(stem, column.wording.unknown))
    columns = (other for survey in others if survey.kind == "vehicles" for other in survey.columns if not other.field)
    twins = [other for other in columns if words & set(map(stem, other.wording.unknown)) and not other.is_settled]
    if column.table != "customers" or not any(twin.values.shape is Shape.NUMBER for twin in twins):
        return None
    return f"may be a quantity, since the vehicles have '{twins[0].title}'", [f"sizes_{column.wording.unknown[-1]}"]


def _is_access(column: Column) -> bool:
    return any(wording_of(text).has("max vehicle") and wording_of(text).has("weight") for text in column.values.texts)


def _holds_quantities(text: str) -> bool:
    said = wording_of(text)
    return text[:1].isdigit() and bool(said.thing or said.has("weight volume"))
