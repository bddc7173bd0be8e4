"""Reads the declared fields of a problem's records into arrays."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Any

import numpy as np

from matheur.inputs.fields import DeclaredField, Kind
from matheur.problem import FIELDS, RECORDS, Problem

_FIELDS_BY_ARRAY = {
    name: {field.section: field for field in FIELDS if field.array == name}
    for name in dict.fromkeys(field.array for field in FIELDS if field.array)
}
[_WINDOWS] = (field for field in FIELDS if field.kind is Kind.WINDOWS)
ARRAYS = {name: next(iter(fields.values())) for name, fields in _FIELDS_BY_ARRAY.items()}  # each with one of its fields
ARRAYS["closed_from"] = _WINDOWS._replace(kind=Kind.DEADLINE, absent=inf)
ARRAYS["closed_until"] = _WINDOWS._replace(kind=Kind.OPENING, absent=0)
[_BREAKS] = (field for field in FIELDS if field.kind is Kind.BREAKS)
ARRAYS["break_earliest"] = _BREAKS._replace(kind=Kind.OPENING, absent=0)
ARRAYS["break_latest"] = _BREAKS._replace(kind=Kind.DEADLINE, absent=inf)
ARRAYS["break_duration"] = _BREAKS._replace(kind=Kind.DURATION, absent=0)
ARRAYS["shipped"], ARRAYS["shipped_sizes"] = ARRAYS["pickup"], ARRAYS["pickup_sizes"]


def column(records: Iterable[Any], field: str, absent: float) -> np.ndarray:
    values = (getattr(record, field) for record in records)
    return np.array([absent if value is None else value for value in values], dtype=float)


def by_name(amounts: float | Mapping[str, float], columns: Mapping[str, int], unlisted: float = 0) -> np.ndarray:
    """A column for each name. Where there are no names, a plain number has the only one."""
    row = np.full(len(columns) or 1, unlisted, float)
    if isinstance(amounts, Mapping):
        for name in amounts.keys() & columns.keys():
            row[columns[name]] = amounts[name]
    elif not columns:
        row[0] = amounts
    return row


def read_arrays(problem: Problem, products: Mapping[str, int], measures: Sequence[str]) -> dict[str, np.ndarray]:
    """By name. A customer's field gets rows for the depots too."""

    given = {part: set().union(*(record.model_fields_set for record in getattr(problem, part))) for part in RECORDS}

    def read(field: DeclaredField, records: Sequence[Any]) -> np.ndarray:
        if field.kind in (Kind.SIZES, Kind.CAPACITIES):
            table = [[getattr(record, field.name).get(name, field.absent) for record in records] for name in measures]
            return np.array(table, float).reshape(len(measures), len(records)).T
        if field.kind is not Kind.GOODS:
            is_used = field.name in given[field.section]
            return column(records, field.name, field.absent) if is_used else np.full(len(records), field.absent, float)
        absent = np.full(len(products) or 1, field.absent, float)
        values = (getattr(record, field.name) for record in records)
        return np.reshape(
            [absent if value is None else by_name(value, products) for value in values], (-1, len(absent))
        )

    arrays = {}
    for name, fields in _FIELDS_BY_ARRAY.items():
        parts = {section: read(field, getattr(problem, section)) for section, field in fields.items()}
        if "customers" in parts and "depots" not in parts:
            shape = len(problem.depots), *parts["customers"].shape[1:]
            parts["depots"] = np.full(shape, fields["customers"].absent, float)
        arrays[name] = np.concatenate([parts[section] for section in sorted(parts, reverse=True)])
    arrays |= _closed_spans(problem, arrays["earliest"], arrays["latest"]) | _breaks(problem)
    return arrays | _shipments(problem, arrays)


def _breaks(problem: Problem) -> dict[str, np.ndarray]:
    shape = len(problem.vehicle_types), max(len(vehicle.breaks) for vehicle in problem.vehicle_types)
    arrays = {}
    for part in "earliest", "latest", "duration":
        table = arrays[f"break_{part}"] = np.full(shape, ARRAYS[f"break_{part}"].absent, float)
        for row, vehicle in zip(table, problem.vehicle_types, strict=True):
            row[: len(vehicle.breaks)] = [getattr(rest, part) for rest in vehicle.breaks]
    return arrays


def _shipments(problem: Problem, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """An order with a source asks nothing of a depot, so it is taken out of the demand and the sizes given."""
    demand, sizes, skip_penalty = arrays["demand"], arrays["sizes"], arrays["skip_penalty"]
    source, shipped, shipped_sizes = np.full(len(demand), -1), np.zeros(len(demand)), np.zeros_like(sizes)
    if names := {i: c.source for i, c in enumerate(problem.customers, len(problem.depots)) if c.source is not None}:
        numbers, targets = {place.id: i for i, place in enumerate(problem.places)}, list(names)
        source[targets] = [numbers[name] for name in names.values()]
        shipped[targets], shipped_sizes[targets] = demand[targets].sum(axis=1), sizes[targets]
        demand[targets], sizes[targets] = 0, 0
        skip_penalty[source[targets]] = np.where(skip_penalty[targets] < inf, 0, inf)
    return {"source": source, "shipped": shipped, "shipped_sizes": shipped_sizes}


def _closed_spans(problem: Problem, earliest: np.ndarray, latest: np.ndarray) -> dict[str, np.ndarray]:
    """Several windows become one, which is written into the arrays given, less the spans between them."""
    listed = {
        i: customer.windows for i, customer in enumerate(problem.customers, len(problem.depots)) if customer.windows
    }
    shape = len(earliest), max(map(len, listed.values()), default=1) - 1
    closed_from, closed_until = np.full(shape, inf), np.zeros(shape)
    for place, windows in listed.items():
        (earliest[place], *reopenings), (*closings, latest[place]) = zip(*windows, strict=True)
        closed_from[place, : len(closings)], closed_until[place, : len(closings)] = closings, reopenings
    return {"closed_from": closed_from, "closed_until": closed_until}


def _needs_with_partner(problem: Problem) -> list[tuple[str, ...]]:
    """By customer. One vehicle serves a source and its customer, so it needs the skills of both."""
    needs = {customer.id: customer.needs for customer in problem.customers}
    for customer in problem.customers:
        if customer.source is not None:
            needs[customer.id] = needs[customer.source] = tuple(dict.fromkeys(customer.needs + needs[customer.source]))
    return list(needs.values())


def read_skills(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """By place, the number of its set of needs. And by that number and vehicle type, whether the type meets them."""
    numbers: dict[tuple[str, ...], int] = {(): 0}
    need_set = [0] * len(problem.depots) + [
        numbers.setdefault(needs, len(numbers)) for needs in _needs_with_partner(problem)
    ]
    skills = [frozenset(vehicle.skills) for vehicle in problem.vehicle_types]
    meets = {offered: [offered.issuperset(needs) for needs in numbers] for offered in set(skills)}
    return np.array(need_set), np.column_stack([meets[offered] for offered in skills])
