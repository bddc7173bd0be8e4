"""The depots and customers of a VRPLIB file."""

import re
from typing import Any

import numpy as np

from matheur.formats.text import Draft, Line, refuse_depot_work
from matheur.formats.vrplib.distances import geo_degrees
from matheur.formats.vrplib.file import File

# A later section wins, so coordinates for display serve only where there are no others.
_FIELDS: dict[str, tuple[str, ...]] = {
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
    "BACKHAUL_SECTION": ("pickup",),
    "PRIZE_SECTION": ("skip_penalty",),
    "RELEASE_TIME_SECTION": ("release",),
    "PICKUP_AND_DELIVERY_SECTION": ("unused", "earliest", "latest", "service", "pickup", "demand"),
}
_SECTION_OF_TYPE = {
    "VRPB": "BACKHAUL_SECTION",
    "PCVRPTW": "PRIZE_SECTION",
    "MTVRPTWR": "RELEASE_TIME_SECTION",
    **dict.fromkeys(["VRPSPD", "VRPSPDTW"], "PICKUP_AND_DELIVERY_SECTION"),
}
LOADS = {"DEMAND_SECTION", "PICKUP_AND_DELIVERY_SECTION"}
NO_DEADLINE = 10_000_000  # as LKH's files write it
KEYS = {"SERVICE_TIME", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
SECTIONS = {*_FIELDS, "DEPOT_SECTION"}

_NUMBER = re.compile(r"[-+]?([\d.,]+(e[-+]?\d+)?|nan|inf)", re.IGNORECASE)

_Record = dict[str, Any]
_Sources = dict[str, Line]


def add_places(draft: Draft, file: File, kind: str, metric: str, size: int) -> tuple[list[int], np.ndarray]:
    """Adds depots and customers. Returns the position in the file of each, and its coordinates."""
    fields = _fields_by_section(file, kind, metric)
    if _has_heights(file, metric) and "NODE_COORD_SECTION" in fields:
        fields["NODE_COORD_SECTION"] += ("z",)
    nodes = _nodes(file, fields, size)
    depots = _depots(draft, file, kind, list(nodes))
    if not LOADS & file.sections.keys() and not kind.endswith("TSP"):
        if not file.has_eof and next(reversed(file.sections)) != "DEPOT_SECTION":  # the usual ends of a whole file
            raise file.missing("DEMAND_SECTION")
        draft.notes.append("there is no DEMAND_SECTION, so no customer has a demand")
    numbers, records = list(nodes), [record for record, _ in nodes.values()]
    order = sorted(range(size), key=lambda position: numbers[position] not in depots)
    points = np.array([(record.get("x", 0), record.get("y", 0), record.pop("z", 0)) for record in records])
    if metric == "GEO":
        _put_on_globe(draft, records)
    service = file.number("SERVICE_TIME") if "SERVICE_TIME" in file else None
    for node, (record, sources) in nodes.items():
        if record.pop("unused", None) is not None:
            _drop_placeholders(record)
        if node in depots:
            _make_depot(record, sources)
        elif service is not None:
            record["service"], sources["service"] = service, file.keys["SERVICE_TIME"]
        draft.add("depots" if node in depots else "customers", file.keys["DIMENSION"], sources, **record)
    return order, points[order]


def _fields_by_section(file: File, kind: str, metric: str) -> dict[str, tuple[str, ...]]:
    own, is_combined = _SECTION_OF_TYPE.get(kind, ""), kind.startswith("VRPSPD")
    required = {"NODE_COORD_SECTION": metric != "EXPLICIT", "TIME_WINDOW_SECTION": "TW" in kind}
    if is_combined:  # PyVRP's files have the usual sections, and the pickups as backhauls
        own = "BACKHAUL_SECTION" if "BACKHAUL_SECTION" in file else own
        required["TIME_WINDOW_SECTION"] &= own == "BACKHAUL_SECTION"
    for name in (file.sections.keys() & {"BACKHAUL_SECTION", "PICKUP_AND_DELIVERY_SECTION"}) - {own}:
        raise file.section(name)[0].error(f"{name} has no clear meaning in a file of TYPE {kind}")
    if own == "PICKUP_AND_DELIVERY_SECTION":
        for name in file.sections.keys() & {"DEMAND_SECTION", "SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION"}:
            raise file.section(name)[0].error(f"{name} gives a second time what {own} gives")
    return {name: _FIELDS[name] for name in _FIELDS if name in file or required.get(name) or name == own}


def _drop_placeholders(record: _Record) -> None:
    """LKH's rows have a window and a service time, whether or not the problem does."""
    for field, nothing in ("earliest", 0), ("latest", NO_DEADLINE), ("service", 0):
        if record[field] == nothing:
            del record[field]


def _has_heights(file: File, metric: str) -> bool:
    stated = file.choice("NODE_COORD_TYPE", ["TWOD_COORDS", "THREED_COORDS", "NO_COORDS"], "TWOD_COORDS")
    if stated == "THREED_COORDS" and metric != "EXPLICIT" and not metric.endswith("3D"):
        raise file.keys["NODE_COORD_TYPE"].error(f"{metric} has no use for the third of THREED_COORDS")
    return stated == "THREED_COORDS" or metric.endswith("3D")


def _nodes(file: File, fields: dict[str, tuple[str, ...]], size: int) -> dict[int, tuple[_Record, _Sources]]:
    """What the sections say about each node, and on which lines."""
    nodes: dict[int, tuple[_Record, _Sources]] = {}
    for section, names in fields.items():
        labels = _cut_off_names(file, section, 1 + len(names)) if "x" in names else {}
        table = file.table(section, names, size)
        nodes = nodes or {node: ({"id": str(node)}, {}) for node in table}
        for node, (line, values) in table.items():
            if node not in nodes:
                raise line.error(f"{section} has a node {node}, but {next(iter(fields))} has not")
            record, sources = nodes[node]
            record |= zip(names, values, strict=True)
            sources |= dict.fromkeys(names, line)
            if line.number in labels:
                record["extra"] = {"name": labels[line.number]}
    return nodes or {node: ({"id": str(node)}, {}) for node in range(1, size + 1)}


def _cut_off_names(file: File, section: str, numbers: int) -> dict[int, str]:
    """Takes the text that follows the numbers out of each row, and returns it by line. One more number is no name."""
    names, rows = {}, file.sections.get(section, [])
    for i, line in enumerate(rows):
        words = line.text.split()
        if len(words) > numbers and not _NUMBER.fullmatch(words[numbers]):
            names[line.number] = " ".join(words[numbers:]).strip('"')
            rows[i] = line._replace(text=" ".join(words[:numbers]))
    return names


def _depots(draft: Draft, file: File, kind: str, nodes: list[int]) -> set[int]:
    if "DEPOT_SECTION" not in file and kind.endswith("TSP"):
        return set(nodes[:1])
    if "DEPOT_SECTION" not in file and file.has_eof and nodes and not kind.startswith("MD"):
        draft.notes.append(f"there is no DEPOT_SECTION, so node {nodes[0]} is the depot")
        return {nodes[0]}
    heading, rows = file.section("DEPOT_SECTION")
    depots, known = set(), {*nodes, -1}
    for line in rows:
        for number in line.values(more=True):
            if number not in known:
                raise line.error(f"unknown depot {number:g}; there is no such node")
            depots.add(int(number))
    if not depots - {-1}:
        raise heading.error("DEPOT_SECTION names no depot")
    return depots - {-1}


def _put_on_globe(draft: Draft, records: list[_Record]) -> None:
    degrees = geo_degrees(np.array([(record["x"], record["y"]) for record in records]).reshape(-1, 2))
    if (np.abs(degrees) <= (90, 180)).all():
        draft.fields["speed"] = 1  # as in every VRPLIB file, time is distance
        for record, (lat, lon) in zip(records, degrees.tolist(), strict=True):
            record |= {"x": None, "y": None, "lat": lat, "lon": lon}


def _make_depot(record: _Record, sources: _Sources) -> None:
    for field in "demand", "service", "pickup", "skip_penalty", "release":
        if field in record:
            refuse_depot_work(sources[field], **{field: record.pop(field)})
    for theirs, ours in ("earliest", "open"), ("latest", "close"):
        if theirs in record:
            record[ours], sources[ours] = record.pop(theirs), sources[theirs]
