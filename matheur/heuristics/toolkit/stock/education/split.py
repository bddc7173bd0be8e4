"""Prins's Split of one depot's giant tour, where a route that is too long pays a penalty."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, empty_route, refreshed
from matheur.heuristics.toolkit.stock.education.state import Education
from matheur.heuristics.toolkit.stock.visits import route_cost
from matheur.kernels.compiler import entry, kernel


@entry
def split(education: Education) -> None:
    """Takes each route of the plan as a giant tour."""
    plan = education.plan
    for route in range(TRIAL + 1, plan.route_end):
        _label(education, route)
        size, start = plan.routes[route].size, education.labels[0].end
        while start < size:
            end, new = education.labels[start].end, empty_route(plan, plan.routes[route].depot)
            for position in range(start, end):
                plan.stops[new, position - start] = plan.stops[route, position]
            plan.routes[new].size, plan.routes[route].size, start = end - start, education.labels[0].end, end
    refreshed(plan)


@kernel
def _label(education: Education, route: int) -> None:
    """By position: the least cost of serving everyone from there on, and where the first of those routes ends."""
    plan, labels = education.plan, education.labels
    distances, depot, size = plan.problem.distances, plan.routes[route].depot, plan.routes[route].size
    labels[size].cost, labels[size].end = 0.0, size
    for start in range(size - 1, -1, -1):
        here, length, service, labels[start].cost = depot, 0.0, 0.0, inf
        for end in range(start + 1, size + 1):
            there = plan.stops[route, end - 1]
            here, length, service = there, length + distances[here, there], service + plan.problem.places[there].service
            cost = route_cost(plan, length + distances[here, depot], service) + labels[end].cost
            if cost < labels[start].cost:
                labels[start].cost, labels[start].end = cost, end
