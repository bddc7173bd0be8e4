"""Li and Lim's files, in which each order is loaded at one place and delivered to another."""

from typing import NamedTuple

from matheur.formats.text import Draft, Line, Lines, refuse_depot_work
from matheur.inputs.errors import figure
from matheur.problem import Problem

COLUMNS = "id", "x", "y", "demand", "earliest", "latest", "service", "source", "target"


class _Node(NamedTuple):
    line: Line
    demand: float  # what it adds to the load
    source: int  # 0 if it is a source itself
    target: int  # 0 unless it is a source


def parse(text: str, name: str) -> Problem:
    lines = Lines(text)
    header = lines.take("the header")
    count, capacity, speed = header.values("vehicles", "capacity", "speed")
    if speed < 0:
        raise header.error(f"the speed must not be negative, but is {figure(speed)}")
    draft = Draft(name=name, speed=None if speed in (0, 1) else speed)  # 0 stands for a speed that is not given
    draft.add("vehicle_types", header, id="vehicle", capacity=capacity, count=count)
    nodes: dict[int, _Node] = {}
    for row, line in enumerate([lines.take("the depot"), lines.take("the first customer"), *lines]):
        label, x, y, demand, earliest, latest, service, source, target = line.values(*COLUMNS)
        number = line.whole(label, "the id")
        place = {"id": str(number), "x": x, "y": y}
        if row == 0:
            refuse_depot_work(line, demand=demand, service=service, source=source, target=target)
            draft.add("depots", line, None, **place, open=earliest, close=latest)
            continue
        node = _Node(line, demand, line.whole(source, "the source"), line.whole(target, "the target"))
        if nodes.setdefault(number, node) is not node:
            raise line.error(f"duplicate id {number}; line {nodes[number].line.number} has it too")
        order = {"demand": abs(demand), "source": str(node.source)} if node.source else {}
        draft.add("customers", line, None, **place, **order, service=service, earliest=earliest, latest=latest)
    for number in nodes:
        _require_partner(nodes, number)
    return draft.problem()


def _require_partner(nodes: dict[int, _Node], number: int) -> None:
    """The file states each shipment twice, and both rows must agree."""
    line, demand, source, target = nodes[number]
    if bool(source) == bool(target):
        raise line.error(f"node {number} needs either a source or a target, and 0 for the other")
    role, other = ("source", source) if source else ("target", target)
    if (partner := nodes.get(other)) is None:
        raise line.error(f"the {role} of node {number} is {other}, but there is no such node; is the file truncated?")
    if (partner.target if source else partner.source) != number:
        raise line.error(
            f"the {role} of node {number} is {other}, but line {partner.line.number} does not name it back"
        )
    if target and (demand < 0 or demand != -partner.demand):
        amounts = f"{figure(demand)} and {figure(partner.demand)}"
        raise line.error(f"node {number} must load what node {other} unloads, like 5 and -5, but they have {amounts}")
