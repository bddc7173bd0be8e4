"""Limits on length and time as flows along the arcs, for models in which one set of arcs holds many routes."""

from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.formulations.blocks import Model, Rule, work
from matheur.models.model_data import ModelData


def distance_flow(m: Model, data: ModelData) -> None:
    m.driven = pyo.Block()
    _running_total(m, m.driven, data, "max_distance")


def work_flow(m: Model, data: ModelData) -> None:
    m.worked = pyo.Block()
    _running_total(m, m.worked, data, "max_duration")


def _running_total(m: Model, block: Model, data: ModelData, limit: str) -> None:
    """`total` is what a route has used up at the end of an arc, or zero if the arc is not driven."""
    vehicles, step = data.limited(limit), data.distance_of if limit == "max_distance" else data.lag_of
    block.arcs = pyo.Set(dimen=3, initialize=[(i, j, k) for k in vehicles for i, j in data.arcs_of[k]])
    block.total = pyo.Var(block.arcs, within=pyo.NonNegativeReals)

    @block.Constraint(data.customers, vehicles)
    def grows(block: Model, i: str, k: int) -> Rule:
        onward = quicksum(block.total[i, j, k] - step[k][i, j] * m.x[i, j, k] for j in data.out_of[i, k])
        return (
            onward == quicksum(block.total[h, i, k] for h in data.into[i, k])
            if data.into[i, k]
            else pyo.Constraint.Skip
        )

    @block.Constraint(block.arcs)
    def at_least(block: Model, i: str, j: str, k: int) -> Rule:
        paths = data.paths[k]
        before = (paths.out if limit == "max_distance" else paths.time_out)[data.place[i]]
        return block.total[i, j, k] >= float(before + step[k][i, j]) * m.x[i, j, k]

    @block.Constraint(block.arcs)
    def at_most(block: Model, i: str, j: str, k: int) -> Rule:
        paths, there = data.paths[k], data.place[j]
        after = paths.home[there] if limit == "max_distance" else data.service[j] + paths.time_home[there]
        return block.total[i, j, k] <= float(getattr(data.vehicles[k], limit) - after) * m.x[i, j, k]


def time_flow(m: Model, data: ModelData) -> Rule:
    """`clock` is the start of service at an arc's origin, `left` the route's departure. Returns the cost of time."""
    m.clock = pyo.Var(m.arcs, within=pyo.NonNegativeReals)

    def arrival(i: str, j: str, k: int) -> Rule:
        return m.clock[i, j, k] + data.lag_of[k][i, j] * m.x[i, j, k]

    @m.Expression(m.customers, m.vehicles)
    def start(m: Model, i: str, k: int) -> Rule:
        return quicksum(m.clock[i, j, k] for j in data.out_of[i, k])

    @m.Expression(m.customers, m.vehicles)
    def departure_to(m: Model, j: str, k: int) -> Rule:
        return m.clock[m.depot_of[k], j, k] if (m.depot_of[k], j, k) in m.arcs else 0

    @m.Constraint(m.customers, m.vehicles)
    def time_passes(m: Model, j: str, k: int) -> Rule:
        return m.start[j, k] >= quicksum(arrival(i, j, k) for i in data.into[j, k])

    @m.Constraint(m.arcs)
    def not_before(m: Model, i: str, j: str, k: int) -> Rule:
        return m.clock[i, j, k] >= float(data.paths[k].soonest[data.place[i]]) * m.x[i, j, k]

    @m.Constraint(m.arcs)
    def not_after(m: Model, i: str, j: str, k: int) -> Rule:
        last = data.paths[k].last
        here = min(data.courses[k].last_departure, data.horizon) if i in m.depots else last[data.place[i]]
        return m.clock[i, j, k] <= float(min(here, last[data.place[j]] - data.lag_of[k][i, j])) * m.x[i, j, k]

    limited = [k for k, vehicle in enumerate(data.vehicles) if vehicle.max_duration < inf or vehicle.time_cost]
    lasts = [(i, k) for k in limited for i in data.into[m.depot_of[k], k]]
    m.left = pyo.Var([(i, j, k) for k in limited for i, j in data.arcs_of[k]], within=pyo.NonNegativeReals)
    m.overtime = pyo.Var(lasts, bounds=lambda m, i, k: (0, 0 if data.vehicles[k].overtime_penalty == inf else None))

    @m.Constraint(m.left.index_set())
    def left_in_time(m: Model, i: str, j: str, k: int) -> Rule:
        return m.left[i, j, k] <= m.clock[i, j, k]

    @m.Constraint(m.customers, limited)
    def left_is_kept(m: Model, i: str, k: int) -> Rule:
        onward = quicksum(m.left[i, j, k] for j in data.out_of[i, k])
        return onward == quicksum(m.left[h, i, k] for h in data.into[i, k]) if data.into[i, k] else pyo.Constraint.Skip

    # The depot where a route ends may open later than the route can leave.
    early = [(i, k) for i, k in lasts if data.courses[k].first_finish > data.courses[k].first_departure]
    m.wait_at_end = pyo.Var(early, within=pyo.NonNegativeReals)

    @m.Constraint(early)
    def end_is_open(m: Model, i: str, k: int) -> Rule:
        d = m.depot_of[k]
        return arrival(i, d, k) + m.wait_at_end[i, k] >= float(data.courses[k].first_finish) * m.x[i, d, k]

    def duration(i: str, k: int) -> Rule:
        """Of the route whose last stop is i."""
        wait = m.wait_at_end[i, k] if (i, k) in early else 0
        return arrival(i, m.depot_of[k], k) + wait - m.left[i, m.depot_of[k], k]

    @m.Constraint([(i, k) for i, k in lasts if data.vehicles[k].max_duration < inf])
    def max_duration(m: Model, i: str, k: int) -> Rule:
        return duration(i, k) <= data.vehicles[k].max_duration * m.x[i, m.depot_of[k], k] + m.overtime[i, k]

    @m.Constraint([k for k in limited if data.vehicles[k].time_cost and data.into[m.depot_of[k], k]])
    def work_takes_time(m: Model, k: int) -> Rule:  # implied, but it makes the relaxation far tighter
        return quicksum(duration(i, k) for i in data.into[m.depot_of[k], k]) >= work(m, data, k)

    penalties = [vehicle.overtime_penalty for vehicle in data.vehicles]
    overtime = quicksum(penalties[k] * m.overtime[i, k] for i, k in lasts if penalties[k] < inf)
    return overtime + quicksum(
        data.vehicles[k].time_cost * duration(i, k) for i, k in lasts if data.vehicles[k].time_cost
    )
