"""The fields that a column can be, and the titles that have always named them. `columns/` infers the others."""

import re
from math import inf
from typing import Any, NamedTuple

from matheur.inputs.fields import Kind
from matheur.problem import FIELDS, Break, names_of

SECTIONS = {"customers": "customers", "depots": "depots", "vehicles": "vehicle_types"}  # by table: the problem's field
MATRICES = "distances", "durations"
WINDOW_ENDS = {
    "customers": ("earliest", "latest"),
    "depots": ("open", "close"),
    "vehicles": ("shift_start", "shift_end"),
}
IDS, COORDINATES, GOODS = names_of(Kind.ID), names_of(Kind.COORDINATE), names_of(Kind.GOODS)
BREAK_PARTS = {f"break_{part}": part for part in Break.model_fields}  # one break may have a column for each
MOMENTS = *names_of(Kind.OPENING, Kind.DEADLINE), "break_earliest", "break_latest"
MEASURED, SKILLS, FLAGS = names_of(Kind.SIZES, Kind.CAPACITIES), names_of(Kind.SKILLS), names_of(Kind.FLAG)
DURATIONS, LENGTHS = (*names_of(Kind.DURATION), "break_duration"), names_of(Kind.LENGTH)
# Blank stands for a finite number in these, so it cannot stand for "unlimited" too.
FINITE = {field.name for field in FIELDS if field.array and field.absent < inf and field.kind is not Kind.OPENING}
_PLACE = {
    "x": "x_coordinate x_coord xcoord easting",
    "y": "y_coordinate y_coord ycoord northing",
    "lat": "latitude",
    "lon": "longitude lng long",
}
# By table and field: its other names, if it has any. Where several columns could be the id, the first in this order is.
_OTHER_NAMES = {
    "customers": _PLACE
    | {
        "id": "customer_id customer client_id order_id code name customer_name client order",
        "demand": "quantity qty amount load weight",
        "service": "service_time service_minutes service_duration unloading_time stop_time",
        "earliest": "earliest_time ready ready_time window_start time_window_start tw_start from open opens",
        "latest": "latest_time due due_time window_end time_window_end tw_end to until close closes",
        "finish_by": "deadline",
        "window": "time_window",
        "windows": "time_windows",
        "release": "release_time",
    },
    "depots": _PLACE
    | {
        "id": "depot_id depot code name depot_name warehouse",
        "open": "opens opening opening_time open_time earliest from",
        "close": "closes closing closing_time close_time latest to until",
        "window": "time_window opening_hours",
        "stock": "inventory supply",
        "reload_time": "reloading_time reload_duration reload_minutes",
    },
    "vehicles": {
        "id": "vehicle_type vehicle_id type vehicle name",
        "capacity": "max_load payload",
        "distance_cost": "cost_per_km cost_per_distance variable_cost",
        "count": "number available quantity qty",
        "depot": "depot_id home home_depot",
        "max_distance": "maximum_distance max_km range",
        "max_duration": "maximum_duration max_time shift shift_length",
        "max_trips": "maximum_trips",
        "breaks": "break lunch_break",
        "break_earliest": "",
        "break_latest": "",
        "break_duration": "break_length break_minutes",
    },
}
SYNONYMS = {
    table: {field.name: "" for field in FIELDS if field.section == section and field.kind is not Kind.TEXT}
    | _OTHER_NAMES[table]
    for table, section in SECTIONS.items()
}
SYNONYMS["stops"] = dict.fromkeys(["route", "stop", "depot", "customer"], "")
SYNONYMS["stops"] |= {"vehicle_type": "vehicle", "delivered": "quantity"}
BY_NAME = *GOODS, *MEASURED, "delivered"  # these may have a column for each product or measure
LOADS = *GOODS, *MEASURED, "pickup", "capacity"
# What a list's column may be besides a field. They are turned into fields as the list is read.
LIST_FIELDS = {
    "customers": (
        "coordinates",
        "closed",
        "date",
        "product",
        "unit",
        "available",
        "unavailable",
        "depot_mark",
        "pickup_mark",
    ),
    "depots": ("coordinates",),
    "vehicles": ("plate", "type", "driver", "window", "speed", "available", "unavailable", "lat", "lon", "coordinates"),
}
NAMES = "id", "plate", "type", "driver"  # one of such columns becomes the id
NOT_NUMBERS = (
    *IDS,
    *SKILLS,
    *FLAGS,
    "window",
    "windows",
    "breaks",
    "closed",
    "coordinates",
    "pickup_mark",
    "date",
    "product",
    "unit",
    "available",
)
INFERRED = 100  # the ranks of titles that are not listed here begin at this
_NAMES = {
    table: {
        name.replace("_", ""): (field, rank)
        for field, others in fields.items()
        for rank, name in enumerate([field, *others.split()])
    }
    for table, fields in SYNONYMS.items()
}


class Title(NamedTuple):
    field: str
    product: str | None = None  # or measure
    rank: int = 0  # of the synonym; the field's own name has 0
    unit: str = ""  # what stood in brackets


def title_of(table: str, cell: Any) -> Title | None:
    if not isinstance(cell, str):
        return None
    name, *unit = re.split(r"\s*[(\[]", cell, maxsplit=1)
    if known := _NAMES[table].get(re.sub(r"[\W_]", "", name.lower())):
        bracketed = "".join(unit).strip(")] ")
        return Title(known[0], bracketed if bracketed and known[0] in MEASURED else None, known[1], bracketed.lower())
    parts = re.fullmatch(r"(pickup[ _]sizes|[a-z]+)(?:_|\s*[:\-]\s*|\s+)(.+)", cell, re.IGNORECASE | re.DOTALL)
    if parts and (field := parts[1].lower().replace(" ", "_")) in BY_NAME and field in SYNONYMS[table]:
        return Title(field, parts[2])
    return None
