"""The problem as kernels read it. It never changes, so all workers share one."""

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.features import DAY, RICH, features_of, has_timetable
from matheur.kernels.day_fields import day_fields
from matheur.kernels.neighbours import by_relatedness, nearest_customers
from matheur.kernels.rich_fields import rich_fields
from matheur.kernels.structs import Struct, Switch, rows
from matheur.kernels.visits import most_visits

NONE = -1
OWN_DEPOT = -2  # as the end of a vehicle's routes; NONE is the last stop
NEIGHBOURS = 64
MOST_PLACES_IN_A_MATRIX = 1_500  # past this, computing a distance is quicker than fetching it
LONG_ROUTE = 40  # stops; windows make the nearest positions less telling
MANY_VEHICLES = 12  # with more types at a depot, the search looks at only a few at a time


class KernelProblem(Struct):
    places: np.ndarray
    points: np.ndarray  # apart from the places, so that more of them fit in the cache
    vehicles: np.ndarray
    fleets: np.ndarray  # a row per depot: the vehicle types that may leave from it
    neighbours: np.ndarray  # a row per customer: itself, then the others, the most related first
    nearest: np.ndarray  # the same, nearest first
    demand: np.ndarray
    supply: np.ndarray  # a row per depot: the stock of each product, then the depot's capacity
    supply_tolerance: np.ndarray  # likewise: an overdraft that is only rounding noise
    distances: np.ndarray  # empty where distances are computed on demand
    distances_back: np.ndarray  # transposed, so that the ways into a place lie side by side in memory
    durations: np.ndarray  # empty where time is distance times pace
    most_distance_per_cost: float  # that of the vehicle type with the lowest rate
    pace: float
    speed: float
    on_globe: bool
    rounding_scale: float  # a distance is floor(scale * exact + offset) / scale; 0 leaves it exact
    rounding_offset: float
    length_scale: float  # to the working scale, from whole steps of the rounding or else from the exact length
    depots: int
    products: int
    neighbour_count: int
    long_route: int  # a route with more stops is not scanned whole
    load_tolerance: float  # an amount that is only rounding noise
    metric: bool  # another stop never makes a route much cheaper
    windowed: bool  # the order of stops decides more than distance
    soft_windows: bool
    hard_penalty: float  # dearer per unit of time than all soft limits together
    softest_penalty: float
    mixed_fleet: bool
    scarce_fleet: bool
    stepped_costs: bool  # one more customer can call for a larger vehicle, or one with a fixed cost
    limited_supply: bool
    splits: bool
    divisible: bool  # a product may be split too
    pass_through: bool  # a visit without a delivery may pay
    # A rich problem has fields that the papers lack, or many vehicle types. Only its search reads what follows.
    rich: Switch
    orders: np.ndarray  # by place
    sizes: np.ndarray  # by place and measure, weighted. The quantity is the first measure
    capacities: np.ndarray  # by vehicle type and measure, likewise
    meets_needs: np.ndarray  # by set of needs and vehicle type
    windows: np.ndarray  # by place and window
    closed_road: float  # a route that is this long takes one
    measures: int  # 0 where a route's load is just its quantity
    pickups: bool  # that ride beside deliveries, so that the highest load depends on the order of stops
    whole_units: bool
    skills: bool
    several_windows: bool
    optional: bool
    ends_elsewhere: bool
    many_vehicles: bool
    # A rich problem with trips, releases, breaks or shipments. Only its search reads what follows.
    whole_day: Switch
    origins: np.ndarray  # by place: where and when its goods are loaded
    duties: np.ndarray  # by vehicle type
    breaks: np.ndarray  # by vehicle type and break
    may_reload: bool
    shipments: bool


def kernel_problem_of(arrays: ProblemArrays) -> KernelProblem:
    problem = arrays.problem
    distances, durations, longest_route = _roads(arrays)
    neighbours = nearest_customers(arrays, NEIGHBOURS)
    places, fleets = _places(arrays), _fleets(arrays)
    places["fleet_size"][arrays.depots] = (fleets != NONE).sum(axis=1)
    many_vehicles = bool(places["fleet_size"].max() > MANY_VEHICLES)
    features = features_of(arrays)
    rich, whole_day = many_vehicles or bool(features & RICH), bool(features & DAY)
    # The rich search tells the routes that take a closed road from the others, so it can trust these for the others.
    trusted = longest_route if rich else np.inf
    if problem.distances is not None or longest_route < np.inf:
        places["shortcut"] = _shortcuts(distances, neighbours, arrays.depots, trusted)
    has_matrix = problem.distances is not None or problem.durations is not None
    is_rounded = problem.rounding != "none" and arrays.distances is None
    timed, has_windows = arrays.is_timed, has_timetable(arrays)
    rounding_scale, rounding_offset = {"none": (0, 0), "nearest": (1, 0.5), "truncate1": (10, 1e-9)}[problem.rounding]
    mixed_fleet = places["fleet_size"].max() > 1
    points = rows(len(places), x=float, y=float, z=float)
    points["x"], points["y"], points["z"] = np.nan_to_num(arrays.points.T)
    return KernelProblem(
        places=places,
        points=points,
        vehicles=_vehicles(arrays, longest_route),
        fleets=fleets,
        neighbours=by_relatedness(arrays, neighbours),
        nearest=neighbours,
        demand=arrays.demand,
        supply=arrays.supply,
        supply_tolerance=np.nan_to_num(arrays.loose.supply, posinf=0) - np.nan_to_num(arrays.supply, posinf=0),
        distances=distances,
        distances_back=distances if np.array_equal(distances, distances.T) else np.ascontiguousarray(distances.T),
        durations=durations,
        most_distance_per_cost=1 / max(arrays.distance_cost.min(), 1e-300),
        pace=1 / arrays.speed,
        speed=arrays.speed,
        on_globe=arrays.on_globe,
        rounding_scale=rounding_scale,
        rounding_offset=rounding_offset,
        length_scale=1 / (rounding_scale or 1) / arrays.units.length,
        depots=len(arrays.depots),
        products=arrays.demand.shape[1],
        neighbour_count=neighbours.shape[1],
        long_route=_long_route(arrays, timed and has_windows),
        load_tolerance=min(1e-8, 1e-10 * arrays.quantity.mean()),
        metric=not has_matrix or (len(arrays.customers) > NEIGHBOURS and longest_route == trusted),
        windowed=bool(timed and (has_windows or problem.durations is not None)),
        soft_windows=bool(timed and np.isfinite([arrays.early_penalty, arrays.late_penalty]).any()),
        hard_penalty=1 + 2 * (arrays.soft_penalties.sum() + arrays.time_cost.max()),
        softest_penalty=arrays.soft_penalties.min(initial=np.inf),
        mixed_fleet=mixed_fleet,
        stepped_costs=bool(mixed_fleet or arrays.fixed_cost.any()),
        scarce_fleet=mixed_fleet and bool((arrays.count < places["end_visit"][-1]).any()),
        limited_supply=arrays.limited_supply,
        splits=problem.split != "none",
        divisible=problem.split == "any",
        pass_through=problem.split != "none" and (has_matrix or (is_rounded and len(arrays.customers) <= NEIGHBOURS)),
        rich=rich,
        closed_road=longest_route,
        many_vehicles=many_vehicles,
        whole_day=whole_day,
        **rich_fields(arrays, whole_day),
        **day_fields(arrays),
    )


def _long_route(arrays: ProblemArrays, has_windows: bool) -> int:
    if not has_windows and len(arrays.customers) > NEIGHBOURS and arrays.has_backhauls:
        return LONG_ROUTE // 2  # about half of the positions are closed to a customer
    return LONG_ROUTE * (8 if has_windows else 1) if len(arrays.ids) > MOST_PLACES_IN_A_MATRIX else len(arrays.ids)


def _roads(arrays: ProblemArrays) -> tuple[np.ndarray, np.ndarray, float]:
    """Distances, durations, and a length that no real route reaches. A missing road is twice as long as that."""
    problem, nothing = arrays.problem, np.zeros((0, 0))
    if problem.distances is None and problem.durations is None and len(arrays.ids) > MOST_PLACES_IN_A_MATRIX:
        return nothing, nothing, np.inf
    distances, durations = arrays.matrices()
    for matrix in distances, durations:
        np.fill_diagonal(matrix, 0)
    missing, longest_route = np.isinf(distances), np.inf
    if missing.any():
        longest_route = 1 + distances.max(axis=1, where=~missing, initial=0).sum()
        distances[missing], durations[missing] = 2 * longest_route, 0
    return distances, nothing if problem.durations is None else durations, longest_route


def _shortcuts(distances: np.ndarray, neighbours: np.ndarray, depots: range, longest: float) -> np.ndarray:
    """By place: the most negative detour that a visit to it makes between two places nearby.

    Those are no further apart than `longest`.
    """
    shortcuts = np.zeros(len(distances))
    for place in range(len(depots), len(distances)):
        near = np.append(depots[:NEIGHBOURS], neighbours[place])
        direct = distances[near[:, None], near]
        detours = distances[near, place, None] + distances[place, near] - direct
        shortcuts[place] = detours.min(where=direct <= longest, initial=0)
    return shortcuts


def _places(arrays: ProblemArrays) -> np.ndarray:
    places = rows(
        len(arrays.ids),
        **dict.fromkeys(["quantity", "service", "earliest", "latest", "early_penalty", "late_penalty"], float),
        shortcut=float,
        remoteness=float,  # the round trip from the nearest depot
        key=np.int64,  # random; the sum over a route names its set of customers
        **dict.fromkeys(["nearest_depot", "first_visit", "end_visit", "fleet_size"], int),
    )
    places["quantity"], places["service"] = arrays.quantity, arrays.service
    places["earliest"], places["latest"] = arrays.earliest, arrays.loose.latest
    places["early_penalty"], places["late_penalty"] = arrays.early_penalty, arrays.late_penalty
    places["key"] = np.random.default_rng(0).integers(2**63, size=len(places))
    remoteness = np.full(len(places), np.inf)
    for depot in arrays.active_depots:
        (out, _), (home, _) = arrays.there_and_back(depot)
        round_trip = np.where(out + home < np.inf, out + home, 2 * np.minimum(out, home))
        places["nearest_depot"][round_trip < remoteness] = depot
        remoteness = np.minimum(remoteness, round_trip)
    places["remoteness"] = np.nan_to_num(remoteness, posinf=0)
    visits = most_visits(arrays)
    places["end_visit"] = np.cumsum(visits)
    places["first_visit"] = places["end_visit"] - visits
    return places


def _vehicles(arrays: ProblemArrays, longest_route: float) -> np.ndarray:
    numbers = [
        "capacity",
        "max_load",
        "fixed_cost",
        "distance_cost",
        "max_distance",
        "max_duration",
        "overtime_penalty",
    ]
    numbers += ["time_cost", "pace_factor", "max_stops", "shift_start", "shift_end"]
    vehicles = rows(len(arrays.vehicles), **dict.fromkeys(numbers, float), key=np.int64, depot=int, end=int)
    vehicles["capacity"], vehicles["max_load"] = arrays.capacity, arrays.loose.capacity
    vehicles["fixed_cost"], vehicles["distance_cost"] = arrays.fixed_cost, arrays.distance_cost
    vehicles["max_distance"] = np.minimum(arrays.loose.max_distance, longest_route)
    vehicles["max_duration"], vehicles["overtime_penalty"] = arrays.loose.max_duration, arrays.overtime_penalty
    # In the pool, routes that differ only in an unlimited vehicle compete, unless splits could use its capacity.
    matters = np.isfinite(arrays.count) | (arrays.problem.split != "none")
    vehicles["key"] = matters * np.random.default_rng(1).integers(2**63, size=len(vehicles))
    vehicles["depot"] = arrays.home
    vehicles["end"] = np.where(arrays.returns, np.where(arrays.end < 0, OWN_DEPOT, arrays.end), NONE)
    vehicles["time_cost"], vehicles["pace_factor"] = arrays.time_cost, 1 / arrays.speed_factor
    vehicles["shift_start"], vehicles["shift_end"] = arrays.shift_start, arrays.loose.shift_end
    vehicles["max_stops"] = arrays.max_stops
    return vehicles


def _fleets(arrays: ProblemArrays) -> np.ndarray:
    """Where there are many types, similar ones stand together."""
    order = np.array(arrays.vehicles)
    if arrays.may_drive.sum(axis=1).max() > MANY_VEHICLES:
        order = np.lexsort((arrays.shift_start, *arrays.loads.capacity.T[::-1]))
    kinds = order[np.argsort(~arrays.may_drive[:, order], axis=1, kind="stable")]
    return np.where(np.take_along_axis(arrays.may_drive, kinds, axis=1), kinds, NONE).astype(np.int32)
