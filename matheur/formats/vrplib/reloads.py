"""Multi-trip files, which tell where and how often each vehicle may reload."""

from matheur.formats.text import Draft, Line
from matheur.formats.vrplib.file import File

TYPE = "MTVRPTWR"
_LIMIT = "VEHICLES_MAX_RELOADS"
_LIMITS, _DEPOTS = f"{_LIMIT}_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"
KEYS, SECTIONS = {_LIMIT}, {_LIMITS, _DEPOTS}


def are_alike(file: File, problem_type: str) -> bool:
    """Whether the vehicles may reload, and no section tells them apart."""
    return (problem_type == TYPE or _LIMIT in file) and not SECTIONS & file.sections.keys()


def trips_of_all(draft: Draft, file: File) -> tuple[int, Line]:
    """Without a limit there is a trip for each customer, which no plan can exceed."""
    if _LIMIT in file:
        return file.count(_LIMIT, _LIMIT) + 1, file.keys[_LIMIT]
    return max(1, len(draft.fields["customers"])), file.last


def trips_by_vehicle(draft: Draft, file: File, homes: list[float | None]) -> list[tuple[int, Line]]:
    """`homes` has each vehicle's depot, where the file gives one."""
    trips = [trips_of_all(draft, file)] * len(homes)
    if _LIMITS in file:
        limits = file.table_of_vehicles(_LIMITS, ("reloads",), len(homes)).values()
        trips = [(line.whole(most, "the number of reloads") + 1, line) for line, (most,) in limits]
    if _DEPOTS in file:
        depots = [float(depot["id"]) for depot in draft.fields["depots"]]
        rows = file.table_of_vehicles(_DEPOTS, (), len(homes), more=True).items()
        for i, (vehicle, (line, nodes)) in enumerate(rows):
            _require_own_depot(line, vehicle, nodes, depots if (home := homes[i]) is None else [home])
            trips[i] = trips[i] if nodes else (1, line)
    return trips


def _require_own_depot(line: Line, vehicle: int, nodes: list[float], starts: list[float]) -> None:
    for node in (node for node in nodes if [node] != starts):
        own = f"its own depot is {starts[0]:.15g}" if len(starts) == 1 else "VEHICLES_DEPOT_SECTION gives it no depot"
        raise line.error(
            f"{_DEPOTS} lets vehicle {vehicle} reload at node {node:.15g}, but {own}; "
            "matheur does not model reloading at another depot"
        )
