"""The exponential families of rows, added where a solution breaks them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import networkx as nx
import numpy as np
from pyomo.environ import quicksum

from matheur.core.capacity_cuts import LEAST_VIOLATION, routes_owed, vehicles_needed, violated_sets
from matheur.models.model_data import ModelData

MOST_CAPACITY_CUTS = 30  # per round
_UNITS = 10**6  # networkx's flows need whole numbers

Arc = tuple[str, str, int]


def add_cuts(model: Any, data: ModelData) -> list[Any]:
    """Subtours are sought among all vehicles of a kind first, or a solution would just move them to the next one."""
    support = {arc: x.value for arc, x in model.x.items() if (x.value or 0) > 1e-6}
    kinds = defaultdict(list)
    for k, base in enumerate(data.bases):
        kinds[base].append(k)
    rows = [*_capacity_cuts(model, data, support), *_subtour_cuts(model, data, support, kinds.values())]
    return rows or list(_subtour_cuts(model, data, support, ([k] for k in model.vehicles)))


def _entering(model: Any, data: ModelData, inside: Sequence[str], vehicles: Iterable[int]) -> Any:
    members = set(inside)
    return quicksum(model.x[i, j, k] for k in vehicles for j in inside for i in data.into[j, k] if i not in members)


def _subtour_cuts(model: Any, data: ModelData, support: dict[Arc, float], teams: Iterable[list[int]]) -> Iterator[Any]:
    """Whoever visits a customer of a set must have entered the set."""
    for team in teams:
        depot, graph = data.vehicles[team[0]].depot, nx.DiGraph()
        graph.add_node(depot)
        for (i, j, k), value in support.items():
            if k in team:
                earlier = graph.get_edge_data(i, j, {"capacity": 0})["capacity"]
                graph.add_edge(i, j, capacity=earlier + round(value * _UNITS))
        visits, covered = dict(graph.in_degree(weight="capacity")), {depot}
        for customer in sorted(visits, key=visits.__getitem__, reverse=True):
            if customer in covered:
                continue
            entering, (_, far_side) = nx.minimum_cut(graph, depot, customer)
            if entering < visits[customer] - LEAST_VIOLATION * _UNITS:
                inside = nx.node_connected_component(graph.subgraph(far_side).to_undirected(), customer)
                covered |= inside
                visited = quicksum(model.visits[customer, k] for k in team)
                yield model.subtour_cuts.add(_entering(model, data, sorted(inside), team) >= visited)


def _capacity_cuts(model: Any, data: ModelData, support: dict[Arc, float]) -> Iterator[Any]:
    """For the whole fleet, and for each depot's vehicles where the other depots' supply falls short."""
    arrays = data.arrays
    teams = [(list(model.vehicles), vehicles_needed(arrays))]
    for depot in arrays.depots if arrays.limited_supply else ():
        teams.append(([k for k, base in enumerate(data.bases) if base[0] == depot], routes_owed(arrays, depot)))
    for team, needed in teams:
        flow = np.zeros((len(arrays.ids),) * 2)
        for (i, j, k), value in support.items():
            flow[data.place[i], data.place[j]] += value * (k in team)
        for inside in violated_sets(flow, arrays.required_demand, len(arrays.depots), needed)[:MOST_CAPACITY_CUTS]:
            entering = _entering(model, data, [arrays.ids[i] for i in np.flatnonzero(inside)], team)
            if not isinstance(entering, int):
                yield model.capacity_cuts.add(entering >= int(needed(arrays.required_demand[inside].sum(axis=0))))
