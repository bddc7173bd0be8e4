"""Solomon's files with time windows."""

from matheur.formats.text import Draft, Line, Lines, refuse_depot_work
from matheur.problem import Problem

_HEADINGS = ("VEHICLE", "NUMBER", "CUST")


def parse(text: str, name: str) -> Problem:
    lines = Lines(text)
    title = lines.take("the name").text
    draft = Draft(name=name if title.upper() == "VEHICLE" else title, rounding="truncate1")
    fleet = _next_row(lines, "the number and capacity of the vehicles")
    count, capacity = fleet.values("number of vehicles", "capacity")
    draft.add("vehicle_types", fleet, id="vehicle", capacity=capacity, count=count)
    for row, line in enumerate([_next_row(lines, "the depot"), lines.take("the first customer"), *lines]):
        _, x, y, demand, ready, due, service = line.values("id", "x", "y", "demand", "ready", "due", "service")
        place = {"id": line.text.split()[0], "x": x, "y": y}
        if row == 0:
            refuse_depot_work(line, demand=demand, service=service)
            draft.add("depots", line, None, **place, open=ready, close=due)
        else:
            draft.add("customers", line, None, **place, demand=demand, service=service, earliest=ready, latest=due)
    return draft.problem()


def _next_row(lines: Lines, what: str) -> Line:
    while (line := lines.take(what)).text.upper().startswith(_HEADINGS):
        pass
    return line
