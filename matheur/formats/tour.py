"""TSPLIB tours: one cycle through all nodes. LKH parts routes by copies of the depot, numbered past the last node."""

import re
from itertools import groupby

from matheur.formats.bare_routes import BareRoute, ImportedPlan, node_numbers, plan_of
from matheur.formats.stated_cost import COST
from matheur.formats.text import Line
from matheur.formats.vrplib.file import File
from matheur.inputs.errors import InputError
from matheur.problem import Problem

_DEPOT = 0
_MARK = re.compile(r"^[ \t]*(TOUR_SECTION|TYPE\s*:\s*TOUR)\b", re.IGNORECASE | re.MULTILINE)
# LKH writes `Length = 42`, or `Cost = 0_42` with a penalty in front; TSPLIB writes `Optimal tour for x (42)`.
_COST = re.compile(rf"\b(?:length|cost)\s*[:=]?\s*(?:\d+_)?({COST})\b|\boptim.*\(({COST})\)", re.IGNORECASE)


def is_tour(text: str) -> bool:
    return _MARK.search(text[:10_000]) is not None


def parse(text: str, problem: Problem) -> ImportedPlan:
    file = File(text, keys={"NAME", "TYPE", "DIMENSION"}, sections={"TOUR_SECTION"})
    if len(problem.depots) > 1:
        raise InputError("a tour does not say which depot a route belongs to; give the plan as .sol or JSON")
    cycle = _places(problem, _nodes(file))
    if _DEPOT not in cycle:
        raise file.section("TOUR_SECTION")[0].error(f"the tour does not pass the depot, '{problem.depots[0].id}'")
    start = cycle.index(_DEPOT)
    stretches = groupby(cycle[start:] + cycle[:start], key=lambda place: place == _DEPOT)
    orders = [BareRoute(tuple(stops)) for at_depot, stops in stretches if not at_depot]
    costs = (found[1] or found[2] for _, line in file.descriptions if (found := _COST.search(line.text)))
    return plan_of(problem, orders, next(costs, None))


def _nodes(file: File) -> list[tuple[int, Line]]:
    heading, rows = file.section("TOUR_SECTION")
    nodes: list[tuple[int, Line]] = []
    has_ended = False
    for line in rows:
        for value in line.values(more=True):
            if value == -1:
                has_ended = True
            elif has_ended:
                raise line.error("a second tour begins here, but a plan is one tour")
            else:
                nodes.append((line.whole(value, "a node"), line))
    is_whole = has_ended or file.has_eof or "DIMENSION" not in file or len(nodes) >= file.count("DIMENSION", "nodes")
    if not is_whole:
        raise file.missing("the -1 that closes the tour")
    if not nodes:
        raise heading.error("TOUR_SECTION names no node")
    returns_to_its_start = len(nodes) > 1 and nodes[0][0] == nodes[-1][0]
    return nodes[:-1] if returns_to_its_start else nodes


def _places(problem: Problem, nodes: list[tuple[int, Line]]) -> list[int]:
    """Nodes go by their ids, or else count from 1 or from 0: whichever leaves the fewest places out of the tour."""
    used, ids = {node for node, _ in nodes}, node_numbers(problem)
    lowest, has_gaps = min(ids), max(ids) - min(ids) >= len(ids)
    from_0 = list(range(len(ids))) if has_gaps else [node - lowest for node in ids]
    numberings = ids, [position + 1 for position in from_0], from_0
    numbers = min(numberings, key=lambda numbering: len(used.symmetric_difference(numbering)))
    place, last = {number: i for i, number in enumerate(numbers)}, max(numbers)
    for node, line in nodes:
        if node not in place and node < last:
            raise line.error(f"there is no node {node}")
    return [place.get(node, _DEPOT) for node, _ in nodes]
