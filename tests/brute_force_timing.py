"""The cheapest timing of a route, by trying every whole minute. Shares no code with the methods."""

from math import inf

import numpy as np


def timing_cost(depot, end, vehicle, trips, drives):
    """`trips` are lists of customers, `drives` the times of the legs, and `end` is None without a way back."""
    customers = [customer for trip in trips for customer in trip]
    limits = [limit for c in customers for limit in (c.latest, c.finish_by, c.windows or None)]
    limits += [depot.close, end and end.close, vehicle.max_duration, vehicle.shift_end, vehicle.time_cost or None]
    if all(limit is None for limit in limits):
        return 0
    openings = [c.windows[-1][0] if c.windows else c.earliest or 0 for c in customers] + [end.open if end else 0]
    openings += [c.release or 0 for c in customers] + [rest.earliest for rest in vehicle.breaks]
    first = int(max(depot.open, vehicle.shift_start or 0))
    day, drives = _Day(vehicle, first, int(max(first, *openings))), iter(drives)  # nobody waits who leaves later
    for number, trip in enumerate(trips):
        if number:
            day.drive(next(drives))
            day.work(depot.reload_time)
        day.keep_within(max((customer.release or 0 for customer in trip), default=0), depot.close)
        for customer in trip:
            day.drive(next(drives))
            day.cost += _cost_of_starts(customer, day.times)
            day.work(customer.service)
            if day.cost.min() == inf:
                return inf
    if end is not None:
        day.drive(next(drives))
        day.keep_within(end.open, end.close)
    return day.cost_of_ending()


class _Day:
    """`cost[b, d, t]` is the least cost so far with b breaks behind it, departure d, and the clock at `times[t]`."""

    def __init__(self, vehicle, first, last):
        self.vehicle = vehicle
        self.times = np.arange(first, last + int(sum(rest.duration for rest in vehicle.breaks)) + 1)
        self.departures = np.arange(first, last + 1)[:, None]
        leaving = np.where(self.times == self.departures, -vehicle.time_cost * self.times, inf)
        if vehicle.max_duration is None:  # nothing else looks back at the departure
            leaving = leaving.min(axis=0, keepdims=True)
        excused = [leaving + _excess(rest.earliest - self.times, 0, None) for rest in vehicle.breaks]
        self.cost = np.array([leaving, *excused])

    def work(self, minutes):
        self.times = self.times + int(minutes)

    def keep_within(self, opens, closes):
        self.cost += _excess(opens - self.times, 0, None) + _excess(self.times, closes, None)

    def drive(self, minutes):
        """Before and after each minute at the wheel, the driver may wait and take breaks."""
        for now in range(self.times[0], self.times[0] + int(minutes) + 1):
            for behind, rest in enumerate(self.vehicle.breaks):
                length = int(rest.duration)
                opens, closed = max(0, int(rest.earliest) - now), int(rest.latest) + 1 - now
                if opens < (closed := min(closed, len(self.times) - length)):
                    begun = np.minimum.accumulate(self.cost[behind, :, :closed], axis=1)[:, opens:]
                    rested = self.cost[behind + 1, :, opens + length : closed + length]
                    np.minimum(rested, begun, out=rested)
        self.cost = np.minimum.accumulate(self.cost, axis=2)
        self.work(minutes)

    def cost_of_ending(self):
        vehicle = self.vehicle
        self.keep_within(0, vehicle.shift_end)
        for behind, rest in enumerate(vehicle.breaks):
            self.cost[: behind + 1] += _excess(self.times, rest.latest, None)
        overtime = _excess(self.times - self.departures, vehicle.max_duration, vehicle.overtime_penalty)
        return (self.cost + overtime + vehicle.time_cost * self.times).min()


def _cost_of_starts(customer, times):
    if customer.windows:
        return np.where(np.any([(a <= times) & (times <= b) for a, b in customer.windows], axis=0), 0, inf)
    ends = [
        end
        for end in (customer.latest, customer.finish_by and customer.finish_by - customer.service)
        if end is not None
    ]
    early = _excess((customer.earliest or 0) - times, 0, customer.early_penalty)
    return early + _excess(times, min(ends, default=None), customer.late_penalty)


def _excess(values, limit, price):
    if limit is None:
        return 0
    return np.where(values > limit, inf if price is None else price * (values - limit), 0)
