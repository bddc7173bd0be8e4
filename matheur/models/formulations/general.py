"""Every field but `windows` and those of a whole day. Load, length and time flow along the arcs, with no big M.

Without splits a `k` is a vehicle type at a depot, and drives any number of routes. With splits it is one vehicle.
"""

from math import inf
from typing import Any

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.core.features import has_timetable
from matheur.models.formulations import blocks, flows
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("general", data)
    if data.split == "none":
        blocks.whole_orders(m, data)
        _load_flow(m, data)
        flows.distance_flow(m, data)
    else:
        blocks.one_route_each(m, data)
        _split_orders(m, data)
        blocks.length_limit(m, data)
        blocks.vehicle_capacity(m, data)
    _other_measures(m, data)
    blocks.supply(m, data)
    blocks.ordering(m, data)
    if has_timetable(data.arrays) or (data.arrays.soft_times and data.split == "none"):
        return blocks.objective(m, data, flows.time_flow(m, data) + _soft_windows(m, data))
    wages = quicksum(v.time_cost * blocks.work(m, data, k) for k, v in enumerate(data.vehicles) if v.time_cost)
    if data.split != "none":
        return blocks.objective(m, data, wages + blocks.work_limit(m, data))
    flows.work_flow(m, data)
    return blocks.objective(m, data, wages)


def _split_orders(m: Model, data: ModelData) -> None:
    """`units` counts whole products under `by_product`, and else plain amounts."""
    whole = data.split == "by_product"
    m.units = pyo.Var(m.customers, m.products, m.vehicles, within=pyo.Binary if whole else blocks.amounts(data))

    @m.Expression(m.units.index_set())
    def delivered(m: Model, i: str, p: str, k: int) -> Rule:
        return (data.demand[i, p] if whole else 1) * m.units[i, p, k]

    @m.Constraint(m.customers, m.products)
    def demand(m: Model, i: str, p: str) -> Rule:
        covered = sum(m.delivered[i, p, k] for k in m.vehicles) + data.demand[i, p] * blocks.skipped(m, i)
        return blocks.within(data.demand[i, p], covered, data.demand[i, p])

    @m.Constraint(m.skipped.index_set(), m.vehicles)
    def not_if_skipped(m: Model, i: str, k: int) -> Rule:
        return m.visits[i, k] + m.skipped[i] <= 1

    @m.Constraint(m.units.index_set())
    def only_if_visited(m: Model, i: str, p: str, k: int) -> Rule:
        most = min(data.demand[i, p], data.vehicles[k].capacity, data.stock[m.depot_of[k], p])
        return m.delivered[i, p, k] <= most * m.visits[i, k]


def _load_flow(m: Model, data: ModelData) -> None:
    limited = data.limited("capacity")
    laden = [(i, j, k) for k in limited for i, j in data.arcs_of[k] if j in m.customers]
    m.aboard = pyo.Var(laden, within=pyo.NonNegativeReals)

    @m.Constraint(m.customers, limited)
    def load_conservation(m: Model, i: str, k: int) -> Rule:
        arriving = quicksum(m.aboard[h, i, k] for h in data.into[i, k])
        leaving = quicksum(m.aboard[i, j, k] for j in data.out_of[i, k] if j in m.customers)
        return arriving - leaving == quicksum(m.delivered[i, p, k] for p in m.products)

    @m.Constraint(laden)
    def capacity(m: Model, i: str, j: str, k: int) -> Rule:
        return m.aboard[i, j, k] <= (data.vehicles[k].capacity - data.quantity[i]) * m.x[i, j, k]


def _other_measures(m: Model, data: ModelData) -> None:
    """`to_deliver` and `collected` are what is aboard on an arc, as a share of the limit. Stops count as a measure."""
    loads, stops = data.arrays.loads, len(data.arrays.loads.names)
    limits = {(k, stops): data.vehicles[k].max_stops for k in data.limited("max_stops")}
    for k, (_, kind) in enumerate([] if loads.is_plain else data.bases):
        limits |= {(k, s): limit for s, limit in enumerate(loads.capacity[kind].tolist()) if limit < inf}
    flows = [(i, j, k, s) for k, s in limits for i, j in data.arcs_of[k]]
    passes = [(i, k, s) for k, s in limits for i in data.customers if data.into[i, k] or data.out_of[i, k]]
    m.to_deliver = pyo.Var(flows, within=pyo.NonNegativeReals)
    m.collected = pyo.Var([flow for flow in flows if loads.collected.any()], within=pyo.NonNegativeReals)

    def gain(flow: Any, i: str, k: int, s: int) -> Rule:
        leaving = quicksum(flow[i, j, k, s] for j in data.out_of[i, k])
        return leaving - quicksum(flow[h, i, k, s] for h in data.into[i, k])

    @m.Constraint(passes)
    def unloading(m: Model, i: str, k: int, s: int) -> Rule:
        size, share = 1 if s == stops else float(loads.delivered[data.place[i], s]), m.visits[i, k]
        if s < stops and not data.one_visit[i] and data.quantity[i]:
            share = quicksum(m.delivered[i, p, k] for p in m.products) / data.quantity[i]
        return -gain(m.to_deliver, i, k, s) == size / (limits[k, s] or 1) * share

    @m.Constraint(passes if len(m.collected) else [])
    def collecting(m: Model, i: str, k: int, s: int) -> Rule:
        size = 0 if s == stops else float(loads.collected[data.place[i], s])
        return gain(m.collected, i, k, s) == size / (limits[k, s] or 1) * m.visits[i, k]

    @m.Constraint(flows)
    def within_limit(m: Model, i: str, j: str, k: int, s: int) -> Rule:
        aboard = m.to_deliver[i, j, k, s] + (m.collected[i, j, k, s] if len(m.collected) else 0)
        return aboard <= int(limits[k, s] > 0) * m.x[i, j, k]


def _soft_windows(m: Model, data: ModelData) -> Rule:
    m.early = pyo.Var([i for i in m.customers if data.early_penalty[i] < inf], m.vehicles, within=pyo.NonNegativeReals)
    m.late = pyo.Var([i for i in m.customers if data.late_penalty[i] < inf], m.vehicles, within=pyo.NonNegativeReals)

    @m.Constraint(m.early.index_set())
    def earliness(m: Model, i: str, k: int) -> Rule:
        return m.early[i, k] >= data.earliest[i] * m.visits[i, k] - m.start[i, k]

    @m.Constraint(m.late.index_set())
    def lateness(m: Model, i: str, k: int) -> Rule:
        return m.late[i, k] >= m.start[i, k] - data.latest[i] * m.visits[i, k]

    early = quicksum(data.early_penalty[i] * m.early[i, k] for i, k in m.early)
    return early + quicksum(data.late_penalty[i] * m.late[i, k] for i, k in m.late)
