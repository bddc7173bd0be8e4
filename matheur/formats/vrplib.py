"""VRPLIB problem files. Parsed here because the `vrplib` package keeps neither line nor node numbers."""

import re
from collections import Counter
from typing import Any

import numpy as np

from matheur.errors import InputError, suggestion
from matheur.formats.text import Draft, Line, Lines, refuse_depot_work
from matheur.problem import MAX_CUSTOMERS, MAX_DEPOTS, MAX_MATRIX_PLACES, Problem

MAX_VEHICLES = 1_000_000

# What EUC_2D means in the published sets of each TYPE.
_ROUNDING = {
    **dict.fromkeys(["CVRP", "VRP", "ACVRP", "SDVRP", "TSP", "ATSP"], "nearest"),
    **dict.fromkeys(["VRPTW", "CVRPTW"], "truncate1"),
    **dict.fromkeys(["DCVRP", "HFVRP", "HVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "MDHFVRP"], "none"),
}
# Each may be one value for all, or a section with a row per node or vehicle.
_NODE_FIELDS = {
    "NODE_COORD": ("x", "y"),
    "DISPLAY_DATA": ("x", "y"),
    "DEMAND": ("demand",),
    "SERVICE_TIME": ("service",),
    "TIME_WINDOW": ("earliest", "latest"),
}
_VEHICLE_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_DEPOT": "depot",
}
_SECTIONS = {*_NODE_FIELDS, *_VEHICLE_FIELDS, "DEPOT", "EDGE_WEIGHT"}
_KEYS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME", *_VEHICLE_FIELDS}
_KEYS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
# The triangle that each layout lists, row by row, and its offset from the diagonal.
_TRIANGLES: dict[str, Any] = {
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], (np.tril, -1)),
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], (np.triu, 1)),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], (np.tril, 0)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], (np.triu, 0)),
}
_HEADING = re.compile(r"(?!nan\b|inf\b)([a-z]\w*)\s*:?\s*(.*)", re.IGNORECASE)


class _File:
    """The file cut into `KEY : value` lines and sections."""

    def __init__(self, text: str) -> None:
        self.keys: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}  # each with its heading first
        rows: list[Line] | None = None
        lines = Lines(text)
        for line in lines:
            self.last = line
            if not (heading := _HEADING.fullmatch(line.text)):
                if rows is None:
                    raise line.error("expected KEY : value, or the name of a section")
                rows.append(line)
            elif heading[1].upper() == "EOF":
                for extra in lines:
                    raise extra.error("the file goes on after EOF")
            else:
                rows = self._open(heading[1].upper(), Line(line.number, heading[2]))

    def _open(self, word: str, line: Line) -> list[Line] | None:
        name = word.removesuffix("_SECTION")
        if name not in (_KEYS if name == word else _SECTIONS):
            raise line.error(
                f"{word} is not something that matheur models, and leaving it out would change the problem"
            )
        if name != "COMMENT" and (name in self.keys or name in self.sections):
            raise line.error(f"{name} is given twice")
        if name == word:
            self.keys[name] = line
            return None
        self.sections[name] = [line, line] if line.text else [line]
        return self.sections[name]

    def missing(self, word: str) -> InputError:
        return self.last.error(f"the file ends without {word}; it may be truncated")

    def choice(self, key: str, known: Any, default: str) -> str:
        if key not in self.keys:
            return default
        word = self.keys[key].text.upper()
        if word not in known:
            raise self.keys[key].error(f"{key} {word} is not supported; {suggestion(word, known)}")
        return word

    def number(self, key: str) -> float:
        return self.keys[key].values(key)[0]

    def count(self, key: str, what: str, limit: int) -> int:
        if key not in self.keys:
            raise self.missing(key)
        return self.keys[key].whole(self.number(key), what, limit)

    def section(self, name: str) -> tuple[Line, list[Line]]:
        if name not in self.sections:
            raise self.missing(f"{name}_SECTION")
        return self.sections[name][0], self.sections[name][1:]

    def table(self, name: str, fields: tuple[str, ...], size: int) -> dict[int, tuple[Line, list[float]]]:
        """A section's rows by the number that leads each."""
        heading, rows = self.section(name)
        table: dict[int, tuple[Line, list[float]]] = {}
        for line in rows:
            first, *values = line.values("id", *fields)
            if (number := line.whole(first, "the id")) in table:
                raise line.error(f"duplicate id {number} in {name}_SECTION; line {table[number][0].number} has it too")
            table[number] = line, values
        if len(table) != size:
            raise (rows or [heading])[-1].error(f"{name}_SECTION has {len(table)} rows, but the header states {size}")
        first_id = 0 if 0 in table and size not in table else 1
        for number, (line, _) in table.items():
            if not first_id <= number < first_id + size:
                raise line.error(f"id {number} in {name}_SECTION is outside 1 to {size}")
        return dict(sorted(table.items()))


def parse(text: str, name: str) -> Problem:
    file = _File(text)
    kind = file.choice("TYPE", _ROUNDING, "CVRP")
    metric = file.choice("EDGE_WEIGHT_TYPE", ["EUC_2D", "EXACT_2D", "EXPLICIT"], "EUC_2D")
    file.choice("NODE_COORD_TYPE", ["TWOD_COORDS", "NO_COORDS"], "")
    explicit, salesman = metric == "EXPLICIT", kind.endswith("TSP")
    if not explicit and "EDGE_WEIGHT" in file.sections:
        raise file.section("EDGE_WEIGHT")[0].error("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT")
    limit = MAX_MATRIX_PLACES if explicit else MAX_CUSTOMERS + MAX_DEPOTS
    size = file.count("DIMENSION", "places with a matrix" if explicit else "places", limit)
    draft = Draft(
        name=file.keys["NAME"].text if "NAME" in file.keys else name,
        rounding=_ROUNDING[kind] if metric == "EUC_2D" else "none",
        split="any" if kind == "SDVRP" else "none",
    )
    required = {"NODE_COORD": not explicit, "DEMAND": not salesman, "TIME_WINDOW": kind.endswith("TW")}
    order = _add_places(draft, file, size, [section for section in required if required[section]], salesman)
    if explicit:
        draft.fields["distances"] = _matrix(file, size)[np.ix_(order, order)]
    _add_vehicles(draft, file, salesman)
    return draft.problem()


def _add_places(draft: Draft, file: _File, size: int, required: list[str], salesman: bool) -> list[int]:
    """Adds depots and customers, and returns the position in the file of each."""
    present = [name for name in reversed(_NODE_FIELDS) if name in file.sections or name in required]
    tables = {name: file.table(name, _NODE_FIELDS[name], size) for name in reversed(present)}
    nodes = list(next(iter(tables.values()), range(1, size + 1)))
    for name, table in tables.items():
        if list(table) != nodes:
            raise file.section(name)[0].error(f"{name}_SECTION numbers the nodes differently from the other sections")
    depots = nodes[:1] if salesman and "DEPOT" not in file.sections else _depots(file, set(nodes))
    for node in nodes:
        record: dict[str, Any] = {"id": str(node)}
        sources: dict[str, Line] = {}
        for name in present:  # NODE_COORD comes last, so that it wins over DISPLAY_DATA
            line, values = tables[name][node]
            record |= zip(_NODE_FIELDS[name], values, strict=True)
            sources |= dict.fromkeys(_NODE_FIELDS[name], line)
        if node in depots:
            for field in {"demand", "service"} & record.keys():
                refuse_depot_work(sources[field], **{field: record.pop(field)})
            for theirs, ours in ("earliest", "open"), ("latest", "close"):
                record[ours], sources[ours] = record.pop(theirs, None), sources.get(theirs, file.last)
        elif "SERVICE_TIME" in file.keys:
            record["service"], sources["service"] = file.number("SERVICE_TIME"), file.keys["SERVICE_TIME"]
        draft.add("depots" if node in depots else "customers", file.keys["DIMENSION"], sources, **record)
    return sorted(range(size), key=lambda position: nodes[position] not in depots)


def _depots(file: _File, nodes: set[int]) -> list[int]:
    heading, rows = file.section("DEPOT")
    depots = []
    for line in rows:
        for number in line.values(more=True):
            if number not in nodes and number != -1:
                raise line.error(f"unknown depot {number:g}; there is no such node")
            depots += [] if number == -1 else [int(number)]
    if not depots:
        raise heading.error("DEPOT_SECTION names no depot")
    return depots


def _matrix(file: _File, size: int) -> np.ndarray:
    layout = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES], "FULL_MATRIX")
    heading, rows = file.section("EDGE_WEIGHT")
    weights = np.concatenate([[], *map(_weights, rows)])
    listed = np.ones((size, size), dtype=bool)
    if layout in _TRIANGLES:
        triangle, offset = _TRIANGLES[layout]
        listed = triangle(listed, offset)
    if len(weights) != listed.sum():
        sizes = f"{len(weights)} entries, but a {layout} of DIMENSION {size} has {listed.sum()}"
        raise (rows or [heading])[-1].error(f"EDGE_WEIGHT_SECTION has {sizes}")
    matrix = np.zeros((size, size))
    matrix[listed] = weights
    return np.where(listed, matrix, matrix.T)


def _weights(line: Line) -> np.ndarray:
    try:
        weights = np.array(line.text.split(), dtype=float)
    except ValueError:
        weights = np.array([np.nan])
    if not np.isfinite(weights).all():
        weights = np.array(line.values(more=True))  # the slow way names the entry at fault
    if weights.min() < 0:
        raise line.error(f"a distance must not be negative, but is {weights.min():g}")
    return weights


def _add_vehicles(draft: Draft, file: _File, salesman: bool) -> None:
    keys = {key: field for key, field in _VEHICLE_FIELDS.items() if key in file.keys}
    sections = {name: field for name, field in _VEHICLE_FIELDS.items() if name in file.sections}
    if not salesman and "CAPACITY" not in keys | sections:
        raise file.missing("CAPACITY")
    if "DISTANCE" in file.keys:
        # In the classic files without windows, this limit counts service time too.
        with_service = "SERVICE_TIME" in file.keys | file.sections and "TIME_WINDOW" not in file.sections
        field = "max_duration" if with_service else "max_distance"
        if field in (keys | sections).values():
            raise file.keys["DISTANCE"].error(f"DISTANCE gives the vehicles' {field} a second time")
        keys["DISTANCE"] = field
    count = file.count("VEHICLES", "vehicles", MAX_VEHICLES) if sections or "VEHICLES" in file.keys else None
    tables = [file.table(name, (field,), count or 0).values() for name, field in sections.items()]
    rows = list(zip(*tables, strict=True))
    values = [tuple(value for _, (value,) in row) for row in rows]
    example = dict(zip(values, rows, strict=True))
    kinds: dict[tuple[float, ...], int | None] = dict(Counter(values)) or {(): 1 if salesman and not count else count}
    for number, (kind, vehicles) in enumerate(kinds.items(), 1):
        record: dict[str, Any] = {field: file.number(key) for key, field in keys.items()}
        record |= zip(sections.values(), kind, strict=False)
        sources = {field: file.keys[key] for key, field in keys.items()}
        sources |= {field: line for field, (line, _) in zip(sections.values(), example.get(kind, ()), strict=False)}
        if "depot" in record:
            record["depot"] = f"{record['depot']:.15g}"
        name = "vehicle" if len(kinds) == 1 else f"type-{number}"
        draft.add("vehicle_types", file.last, sources, id=name, count=vehicles, **record)
