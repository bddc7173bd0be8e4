"""The vehicles of a VRPLIB file: one value for all, a row per vehicle, or Pessoa's lists with an entry per kind."""

from collections import Counter
from itertools import groupby
from math import inf
from typing import Any

from matheur.formats.text import NO_LIMIT, Draft, Line
from matheur.formats.vrplib import reloads, sites
from matheur.formats.vrplib.file import File
from matheur.formats.vrplib.nodes import LOADS
from matheur.inputs.errors import counted
from matheur.problem import MAX_VEHICLE_TYPES, Problem

MAX_VEHICLES = 1_000_000

_FIELD_OF_KEY = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_DEPOT": "depot",
}
_FIELD_OF_SECTION = {f"{key}_SECTION": field for key, field in _FIELD_OF_KEY.items()}
_BY_VEHICLE = {*_FIELD_OF_SECTION, sites.SECTION, *reloads.SECTIONS}
_FIELD_OF_LIST = {
    "CAPACITIES": "capacity",
    "FIXED_COSTS": "fixed_cost",
    "VARIABLE_COSTS": "distance_cost",
    "NUMBER_OF_VEHICLES": "count",
}
KEYS = {"VEHICLES", "VEHICLE_KINDS", "DISTANCE", *_FIELD_OF_KEY}
SECTIONS = {*_FIELD_OF_SECTION, *_FIELD_OF_LIST}

_Kind = dict[str, tuple[Any, Line]]  # the value of each field, and where it stands


class _MixedOrder(str):
    """A note that also keeps what merging vehicles into types would lose: the type of each, in the file's order."""

    types: list[str]


def vehicles_in_order(problem: Problem) -> list[tuple[int, int]] | None:
    """Rows of like vehicles as the file lists them: the index of their type, and how many. None if any is unlimited."""
    counts = {vehicle.id: vehicle.count for vehicle in problem.vehicle_types if vehicle.count is not None}
    if len(counts) < len(problem.vehicle_types):
        return None
    for note in problem.notes:
        if isinstance(note, _MixedOrder) and Counter(note.types) == counts:
            index = {name: i for i, name in enumerate(counts)}
            return [(index[name], len(list(row))) for name, row in groupby(note.types)]
    return list(enumerate(counts.values()))


def add_vehicles(draft: Draft, file: File, problem_type: str) -> None:
    shared, is_salesman = _shared_by_all(file, draft), problem_type.endswith("TSP")
    if problem_type == "OVRP":
        shared["returns"] = False, file.keys["TYPE"]
    if reloads.are_alike(file, problem_type):
        shared["max_trips"] = reloads.trips_of_all(draft, file)
    if problem_type == "SDVRPTW" and sites.SECTION not in file:
        raise file.missing(sites.SECTION)
    if "VEHICLE_KINDS" in file or _FIELD_OF_LIST.keys() & file.sections:
        kinds = _listed_kinds(file)
    elif _BY_VEHICLE & file.sections.keys():
        kinds = _merged_rows(draft, file)
    else:
        count = file.count("VEHICLES", "vehicles", MAX_VEHICLES) if "VEHICLES" in file else None
        count = 1 if is_salesman and not count else count
        kinds = [{} if count is None else {"count": (count, file.last)}]
    for number, kind in enumerate(kinds, 1):
        for field in kind.keys() & shared.keys():
            raise shared[field][1].error(f"this gives the vehicles' {field} a second time")
        kind = kind | shared
        if "capacity" not in kind and file.sections.keys() & LOADS and not is_salesman:
            raise file.missing("CAPACITY")
        record = {field: f"{value:.15g}" if field == "depot" else value for field, (value, _) in kind.items()}
        sources = {field: line for field, (_, line) in kind.items()}
        draft.add("vehicle_types", file.last, sources, id=_type_name(number) if len(kinds) > 1 else "vehicle", **record)


def _type_name(number: int) -> str:
    return f"type-{number}"


def _shared_by_all(file: File, draft: Draft) -> _Kind:
    shared = {field: (file.number(key), file.keys[key]) for key, field in _FIELD_OF_KEY.items() if key in file}
    if "DISTANCE" in file and file.number("DISTANCE") not in (0, NO_LIMIT):
        # In the classic files without windows, this limit counts service time too.
        customers = draft.fields["customers"]
        has_service, has_windows = (any(name in customer for customer in customers) for name in ("service", "latest"))
        field = "max_duration" if has_service and not has_windows else "max_distance"
        if field in shared:
            raise file.keys["DISTANCE"].error(f"DISTANCE gives the vehicles' {field} a second time")
        shared[field] = file.number("DISTANCE"), file.keys["DISTANCE"]
    return shared


def _listed_kinds(file: File) -> list[_Kind]:
    for name in _BY_VEHICLE & file.sections.keys():
        raise file.section(name)[0].error(f"{name} has a row per vehicle, but this file lists its vehicles by kind")
    kinds: list[_Kind] = [{} for _ in range(file.count("VEHICLE_KINDS", "vehicle kinds", MAX_VEHICLE_TYPES))]
    if not kinds:
        raise file.keys["VEHICLE_KINDS"].error("VEHICLE_KINDS must be at least 1")
    for name in (name for name in _FIELD_OF_LIST if name in file):
        heading, rows = file.section(name)
        entries = [(value, line) for line in rows for value in line.values(more=True)]
        if len(entries) != len(kinds):
            raise heading.error(f"{name} has {counted(len(entries), 'number')}, but VEHICLE_KINDS is {len(kinds)}")
        for kind, entry in zip(kinds, entries, strict=True):
            kind[_FIELD_OF_LIST[name]] = entry
    total = sum(kind["count"][0] if "count" in kind else inf for kind in kinds)
    if "VEHICLES" in file and file.number("VEHICLES") < total:
        raise file.keys["VEHICLES"].error("VEHICLES limits all kinds together, which matheur does not model")
    return kinds


def _merged_rows(draft: Draft, file: File) -> list[_Kind]:
    count = file.count("VEHICLES", "vehicles", MAX_VEHICLES)
    if not count:
        raise file.keys["VEHICLES"].error("VEHICLES must be at least 1 where sections describe them")
    columns = {field: _column(file, name, count) for name, field in _FIELD_OF_SECTION.items() if name in file}
    if sites.SECTION in file:
        columns["skills"] = sites.skills_by_vehicle(draft, file, count)
    if reloads.SECTIONS & file.sections.keys():
        home = file.number("VEHICLES_DEPOT") if "VEHICLES_DEPOT" in file else None
        homes = [depot for depot, _ in columns["depot"]] if "depot" in columns else [home] * count
        columns["max_trips"] = reloads.trips_by_vehicle(draft, file, homes)
    rows = list(zip(*columns.values(), strict=True))
    values = [tuple(value for value, _ in row) for row in rows]
    example, counts = dict(zip(values, rows, strict=True)), Counter(values)
    if len(list(groupby(values))) > len(counts):
        names = {kind: _type_name(number) for number, kind in enumerate(counts, 1)}
        note = _MixedOrder("like vehicles are not listed together, so a .sol fits this file but not a converted copy")
        note.types = [names[kind] for kind in values]
        draft.notes.append(note)
    return [
        dict(zip(columns, example[kind], strict=True)) | {"count": (vehicles, file.keys["VEHICLES"])}
        for kind, vehicles in counts.items()
    ]


def _column(file: File, name: str, count: int) -> list[tuple[Any, Line]]:
    return [
        (value, line) for line, (value,) in file.table_of_vehicles(name, (_FIELD_OF_SECTION[name],), count).values()
    ]
