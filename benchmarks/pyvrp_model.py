"""A problem in PyVRP's terms, and its plans in ours. It has no breaks, soft limits, stock or split deliveries."""

from typing import Any

import numpy as np
import pyvrp

from matheur.core.arrays import ProblemArrays
from matheur.core.courses import course_of
from matheur.core.tours import Tour, joined, trips_in

NO_LIMIT = 2**44
NO_ROAD = 2**44  # as in PyVRP's own reader


def _whole_scale(*columns: np.ndarray) -> int:
    """The least power of ten that makes the numbers whole, or else keeps four decimals."""
    values = np.concatenate([array[np.isfinite(array)] for array in columns])
    return next((scale for scale in (1, 10, 100) if np.allclose(values * scale, np.round(values * scale), 0)), 10_000)


def _whole(value: float) -> int:
    return round(min(value, NO_LIMIT))


class PyvrpModel:
    """PyVRP needs whole numbers. Travel times are rounded up, so that its plans hold in real numbers."""

    def __init__(self, arrays: ProblemArrays) -> None:
        self.arrays, (distance, time) = arrays, arrays.matrices()
        self.scale, self.rate_scale = _whole_scale(distance), _whole_scale(arrays.distance_cost, arrays.time_cost)
        self.cost_scale = self.scale * self.rate_scale
        # Loads grow with costs, which keeps PyVRP's load penalty inside its default range.
        growth = max(1, round(self.cost_scale * arrays.distance_cost.mean() / 10))
        # All measures have the same penalty, so each is brought to the size of the first.
        bulks = arrays.loads.bulk(arrays.customers).T
        ratios = [bulks[0].sum() / bulk.sum() if bulks[0].any() and bulk.any() else 1 for bulk in bulks]
        self.load_scales = [_whole_scale(b) * max(1, round(growth * r)) for b, r in zip(bulks, ratios, strict=True)]
        points = np.nan_to_num(arrays.points)
        if not arrays.returns.all():  # open routes end at one more place, which is no way from anywhere
            distance, time, points = np.pad(distance, (0, 1)), np.pad(time, (0, 1)), np.vstack([points, points[0]])
        self.depots = [pyvrp.Depot(depot, **self._place_window(depot)) for depot in arrays.depots]
        self.targets = np.flatnonzero(arrays.source >= 0).tolist()
        clients, groups = self._clients()
        self.client_places = [client.location for client in clients]
        lengths, times, profiles = self._profiles(distance, time)
        fleet = [self._vehicle_type(depot, vehicle, profiles[vehicle]) for depot, vehicle in arrays.bases]
        locations = [pyvrp.Location(x, y) for x, y, _ in points]
        shipments = [self._shipment(target) for target in self.targets]
        self.data = pyvrp.ProblemData(locations, clients, self.depots, fleet, lengths, times, groups, shipments)

    def tour_of(self, route: Any) -> Tour:
        depot, vehicle = self.arrays.bases[route.vehicle_type()]
        places = {
            pyvrp.ActivityType.CLIENT: self.client_places,
            pyvrp.ActivityType.PICKUP: self.arrays.source[self.targets],
            pyvrp.ActivityType.DELIVERY: self.targets,
        }
        calls = [depot if call.is_depot() else int(places[call.type][call.idx]) for call in route]
        stops = joined(depot, filter(None, (calls[trip] for trip in trips_in(depot, calls))))
        return Tour(depot, vehicle, stops, self.arrays.demand[list(stops)])

    def _time(self, value: float) -> int:
        return _whole(self.scale * value)

    def _load(self, by_measure: np.ndarray) -> list[int]:
        return [_whole(amount) for amount in by_measure * self.load_scales]

    def _window(self, earliest: float, latest: float) -> dict[str, int]:
        return {"tw_early": self._time(earliest), "tw_late": self._time(latest)}

    def _place_window(self, place: int) -> dict[str, int]:
        return self._window(self.arrays.earliest[place], self.arrays.latest[place])

    def _prize(self, place: int) -> int:
        return _whole(self.cost_scale * self.arrays.skip_penalty[place]) if self.arrays.optional[place] else 0

    def _profiles(self, distance: np.ndarray, time: np.ndarray) -> tuple[list[Any], list[Any], list[int]]:
        """Matrices for each speed and set of skills. No road leads to those whom the vehicle may not visit."""
        arrays, lengths, times = self.arrays, [], []
        barred = np.zeros((len(arrays.vehicles), len(distance)), bool)
        barred[:, : len(arrays.ids)] = ~arrays.meets_needs[arrays.need_set].T
        kinds, profiles = np.unique(np.column_stack([arrays.speed_factor, barred]), axis=0, return_inverse=True)
        for speed, *places in kinds:
            length = np.minimum(self.scale * np.where(places, np.inf, distance), NO_ROAD).round()
            np.fill_diagonal(length, 0)
            lengths.append(length.astype(np.int64))
            times.append(np.ceil(self.scale * np.nan_to_num(time, posinf=0) / speed - 1e-6).astype(np.int64))
        return lengths, times, profiles.ravel().tolist()

    def _clients(self) -> tuple[list[Any], list[Any]]:
        """A customer with several windows is a group with a client for each, of which one is visited."""
        arrays, clients, groups = self.arrays, [], []
        for place, customer in zip(arrays.customers, arrays.problem.customers, strict=True):
            if arrays.partner[place] >= 0:
                continue
            windows = [self._window(*window) for window in customer.windows] or [self._place_window(place)]
            required, group = bool(arrays.required[place]), len(groups) if len(windows) > 1 else None
            if group is not None:
                groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(windows))), required))
            clients += [
                pyvrp.Client(
                    place,
                    delivery=self._load(arrays.loads.delivered[place]),
                    pickup=self._load(arrays.loads.collected[place]),
                    service_duration=self._time(arrays.service[place]),
                    release_time=self._time(arrays.release[place]),
                    prize=self._prize(place),
                    required=required and group is None,
                    group=group,
                    **window,
                )
                for window in windows
            ]
        return clients, groups

    def _shipment(self, target: int) -> Any:
        arrays, steps = self.arrays, {}
        for step, place in ("pickup", int(arrays.source[target])), ("delivery", target):
            fields = {"location": place, "service_duration": self._time(arrays.service[place])}
            steps |= {f"{step}_{name}": value for name, value in (fields | self._place_window(place)).items()}
        amount = self._load(-arrays.loads.shipped[target])
        return pyvrp.Shipment(**steps, amount=amount, prize=self._prize(target), required=bool(arrays.required[target]))

    def _vehicle_type(self, depot: int, vehicle: int, profile: int) -> Any:
        arrays, course = self.arrays, course_of(self.arrays, depot, vehicle)
        reloads = int(arrays.max_trips[vehicle]) - 1
        return pyvrp.VehicleType(
            num_available=int(min(arrays.count[vehicle], len(arrays.customers))),
            capacity=self._load(arrays.loads.capacity[vehicle]),
            start_depot=depot,
            end_depot=self._number_of(pyvrp.Depot(len(arrays.ids))) if course.end is None else course.end,
            fixed_cost=_whole(self.cost_scale * arrays.fixed_cost[vehicle]),
            unit_distance_cost=_whole(self.rate_scale * arrays.distance_cost[vehicle]),
            unit_duration_cost=_whole(self.rate_scale * arrays.time_cost[vehicle]),
            shift_duration=self._time(arrays.max_duration[vehicle]),
            max_distance=round(min(self.scale * arrays.max_distance[vehicle], 2**62)),  # above any closed road
            profile=profile,
            start_late=self._time(min(course.last_departure, course.last_finish)),
            reload_depots=[self._number_of(self._reload_depot(depot))] if reloads else [],
            max_reloads=reloads,
            **self._window(course.first_departure, course.last_finish),
        )

    def _reload_depot(self, depot: int) -> Any:
        """A depot's service time would also precede the first trip, so reloads go to a twin that alone has it."""
        arrays, pause = self.arrays, self.arrays.reload_time[depot]
        window = self._window(arrays.earliest[depot], max(arrays.earliest[depot], arrays.latest[depot] - pause))
        return pyvrp.Depot(depot, service_duration=self._time(pause), **window)

    def _number_of(self, depot: Any) -> int:
        """It is added if it is new."""
        if depot not in self.depots:
            self.depots.append(depot)
        return self.depots.index(depot)
