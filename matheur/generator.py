"""Random problems of each variant, in a square of side 100. Each has a plan by construction."""

import inspect
from collections.abc import Callable
from typing import Any, get_args

import numpy as np

from matheur.inputs.arguments import amount_option, require_choice, whole_option
from matheur.inputs.errors import InputError, listing
from matheur.problem import MAX_CUSTOMERS, MAX_DEPOTS, MAX_PRODUCTS, Problem, Split

SIDE = 100
DAY = 600
SERVICE = 10
STOCK_ROUTE_LIMIT = 285  # just over the square's diagonal and back
MOST_CUSTOMERS_ON_ROADS = 2_000
HOUR = 60
TOWN_SPEED = 1.5  # the square's diagonal takes 95 minutes

Fields = dict[str, Any]


def generate(
    kind: str,
    *,
    customers: int = 50,
    seed: int = 0,
    depots: int | None = None,
    capacity: int | None = None,
    products: int | None = None,
    margin: float | None = None,
    split: Split | None = None,
) -> Problem:
    """Make a random problem that has a plan. Its places lie in a square of side 100.

    Args:
        kind: "cvrp", "multi-depot", "mixed-fleet", "windows", "soft-windows", "roads", "split", "split-windows",
            "stock", "measures", "pickups", "skills", "shifts", "open-routes", "prizes" or "working-day".
        customers, depots: How many. The default for depots is 1 to 3, by kind.
        seed: The same seed gives the same problem.
        capacity: Of a van, 100 by default. Not for "stock".
        products, margin, split: Only for "stock": how many products (3), the percentage by which the stock is above the
            demand (10), and the split rule ("any").

    Raises InputError for an option that the kind has no use for.
    """
    require_choice("kind", kind, KINDS)
    choices = {"depots": depots, "capacity": capacity, "products": products, "margin": margin, "split": split}
    options = {name: value for name, value in choices.items() if value is not None}
    if unused := sorted(options.keys() - inspect.signature(KINDS[kind]).parameters.keys()):
        raise InputError(f"the kind '{kind}' has no use for {listing(unused)}")
    for name, most in ("depots", MAX_DEPOTS), ("capacity", 10**9), ("products", MAX_PRODUCTS):
        if name in options:
            whole_option(name, options[name], 1, most)
    random = np.random.default_rng(whole_option("seed", seed, 0))
    fields = KINDS[kind](random, whole_option("customers", customers, 1, MAX_CUSTOMERS), **options)
    return Problem(name=f"{kind}-{customers}-seed-{seed}", **fields)


def _places(random: np.random.Generator, prefix: str, count: int) -> list[Fields]:
    points = random.uniform(0, SIDE, (count, 2)).round(1).tolist()
    return [{"id": f"{prefix}{i}", "x": x, "y": y} for i, (x, y) in enumerate(points, 1)]


def _capacitated(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    customers = _places(random, "c", count)
    for customer in customers:
        customer["demand"] = int(random.integers(1, min(30, capacity) + 1))
    bases = _places(random, "d", depots) if depots > 1 else [{"id": "d1", "x": SIDE / 2, "y": SIDE / 2}]
    return {"depots": bases, "customers": customers, "vehicle_types": [{"id": "van", "capacity": capacity}]}


def _multi_depot(random: np.random.Generator, count: int, depots: int = 3, capacity: int = 100) -> Fields:
    fields = _capacitated(random, count, depots, capacity)
    fields["vehicle_types"][0]["max_distance"] = STOCK_ROUTE_LIMIT
    return fields


def _mixed_fleet(random: np.random.Generator, count: int, depots: int = 2, capacity: int = 100) -> Fields:
    limited = 1 + count // 20
    return _capacitated(random, count, depots, capacity) | {
        "vehicle_types": [
            {"id": "car", "capacity": max(1, capacity // 2), "fixed_cost": 15, "distance_cost": 0.7, "count": limited},
            {"id": "van", "capacity": capacity, "fixed_cost": 40},
            {"id": "truck", "capacity": 2 * capacity, "fixed_cost": 70, "distance_cost": 1.3, "count": limited},
        ]
    }


def _windows(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    return _with_windows(random, _capacitated(random, count, depots, capacity))


def _with_windows(random: np.random.Generator, fields: Fields) -> Fields:
    """Each window holds a time at which a trip to that customer alone fits in the day."""
    depot = fields["depots"][0]
    for customer in fields["customers"]:
        drive = int(np.hypot(customer["x"] - depot["x"], customer["y"] - depot["y"])) + 1
        middle, half = int(random.integers(drive, DAY - drive - SERVICE)), int(random.integers(15, 60))
        customer |= {"service": SERVICE, "earliest": max(0, middle - half), "latest": middle + half}
    for depot in fields["depots"]:
        depot["close"] = DAY
    return fields


def _soft_windows(random: np.random.Generator, count: int, depots: int = 2, capacity: int = 100) -> Fields:
    fields = _windows(random, count, depots, capacity)
    for customer in fields["customers"]:
        customer |= {"early_penalty": 0.2, "late_penalty": 1}
    fields["vehicle_types"][0] |= {"fixed_cost": 30, "max_duration": DAY / 2, "overtime_penalty": 0.5}
    return fields


def _split(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    """Orders of 30% to 70% of a vehicle, where splitting pays most."""
    fields = _capacitated(random, count, depots, capacity)
    for customer in fields["customers"]:
        customer["demand"] = max(1, round(capacity * random.uniform(0.3, 0.7)))
    return fields | {"split": "any"}


def _split_windows(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    return _with_windows(random, _split(random, count, depots, capacity))


def _roads(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    """Each way is up to 40% longer than the straight line, and a fifth of those between customers are closed."""
    whole_option("customers", count, 1, MOST_CUSTOMERS_ON_ROADS)
    fields = _capacitated(random, count, depots, capacity)
    points = np.array([complex(place["x"], place["y"]) for place in fields["depots"] + fields["customers"]])
    distances = (abs(points[:, None] - points) * random.uniform(1, 1.4, (len(points), len(points)))).round(1)
    distances[depots:, depots:][random.random((count, count)) < 0.2] = np.inf
    np.fill_diagonal(distances, 0)
    return fields | {"distances": distances}


def _stock(
    random: np.random.Generator,
    count: int,
    depots: int = 3,
    products: int = 3,
    margin: float = 10,
    split: Split = "any",
) -> Fields:
    """Stock is `margin` percent above demand. It is dealt out order by order, to depots of uneven luck."""
    require_choice("split", split, get_args(Split))
    surplus = amount_option("margin", margin) / 100
    customers, bases = _places(random, "c", count), _places(random, "d", depots)
    demand = random.integers(1, 11, (count, products)) * (random.random((count, products)) < 0.7)
    demand[np.arange(count), random.integers(products, size=count)] += demand.sum(axis=1) == 0
    stock, source = np.zeros((depots, products), int), None
    for product in range(products):
        if source is None or split != "none":
            luck = random.dirichlet(np.full(depots, 2))
            source = random.choice(depots, count, p=luck)
        np.add.at(stock[:, product], source, demand[:, product])
        stock[:, product] += random.multinomial(round(surplus * demand[:, product].sum()), luck)
    for places, field, amounts in (customers, "demand", demand), (bases, "stock", stock):
        for place, row in zip(places, amounts.tolist(), strict=True):
            place[field] = {f"p{i}": amount for i, amount in enumerate(row, 1) if amount}
    vehicles = [{"id": "van", "max_distance": STOCK_ROUTE_LIMIT}]
    return {"depots": bases, "customers": customers, "vehicle_types": vehicles, "split": split}


def _measures(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    """Some orders are heavy and others bulky, so that either measure may be the one that fills a vehicle."""
    fields = _mixed_fleet(random, count, depots, capacity)
    for customer in fields["customers"]:
        heaviness, size = random.uniform(0.1, 0.9), min(0.5, customer["demand"] / capacity)
        customer["sizes"] = {"kg": round(2_000 * size * heaviness, 1), "m3": round(20 * size * (1 - heaviness), 2)}
    for vehicle in fields["vehicle_types"]:
        size = vehicle["capacity"] / capacity
        vehicle["capacities"] = {"kg": 900 * size, "m3": 9 * size}
    fields["vehicle_types"][0]["max_stops"] = 5
    return fields


def _pickups(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    fields = _capacitated(random, count, depots, capacity)
    for customer in fields["customers"]:
        size = int(random.integers(1, min(45, capacity) + 1)) * int(random.random() < 0.6)
        customer |= {"pickup": size, "pickup_sizes": {"kg": 4 * size}, "sizes": {"kg": 10 * customer["demand"]}}
    fields["vehicle_types"][0]["capacities"] = {"kg": 10 * capacity}
    return fields


def _skills(random: np.random.Generator, count: int, depots: int = 2, capacity: int = 100) -> Fields:
    fields = _capacitated(random, count, depots, capacity)
    for customer in fields["customers"]:
        customer["needs"] = [skill for skill in ("lift", "cold") if random.random() < 0.2]
    fleet: Any = (
        ("van", [], 20),
        ("lift van", ["lift"], 35),
        ("cold van", ["cold"], 35),
        ("cold lift van", ["lift", "cold"], 70),
    )
    vehicles = [
        {"id": name, "capacity": capacity, "skills": skills, "fixed_cost": cost} for name, skills, cost in fleet
    ]
    return fields | {"vehicle_types": vehicles}


def _shifts(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    """Drivers are paid by the hour. The dear courier, who works all day, can serve anyone."""
    fields = _windows(random, count, depots, capacity)
    for customer in fields["customers"]:
        if random.random() < 0.4:
            first = customer.pop("earliest"), customer.pop("latest")
            other = [end + DAY / 3 * (1 if first[0] < DAY / 2 else -1) for end in first]
            customer["windows"] = sorted([list(first), other])
    van = {"capacity": capacity, "fixed_cost": 30, "distance_cost": 0.5, "time_cost": 0.3}
    fields["vehicle_types"] = [
        van | {"id": "early van", "shift_end": 0.6 * DAY},
        van | {"id": "late van", "shift_start": 0.4 * DAY},
        van | {"id": "courier", "fixed_cost": 60, "time_cost": 0.5, "speed_factor": 1.25},
    ]
    return fields


def _open_routes(random: np.random.Generator, count: int, depots: int = 2, capacity: int = 100) -> Fields:
    fields = _capacitated(random, count, depots, capacity)
    hired = {"id": "hired van", "capacity": capacity, "distance_cost": 1.5, "returns": False}
    shuttle = {"id": "shuttle", "capacity": capacity, "depot": "d1", "end": f"d{depots}", "distance_cost": 0.7}
    fields["vehicle_types"] += [hired, shuttle | {"count": 1 + count // 30}]
    return fields


def _prizes(random: np.random.Generator, count: int, depots: int = 1, capacity: int = 100) -> Fields:
    fields = _capacitated(random, count, depots, capacity)
    for customer in fields["customers"]:
        if random.random() < 0.8:
            customer["skip_penalty"] = round(random.uniform(0.3, 1.7) * (5 + 80 * customer["demand"] / capacity), 1)
    return fields


def _working_day(random: np.random.Generator, count: int, depots: int = 2, capacity: int = 100) -> Fields:
    """Couriers are dear, but there are any number, and one can serve any order alone within its hours."""
    fields = _capacitated(random, count, depots, capacity)
    for depot in fields["depots"]:
        depot |= {"open": 6 * HOUR, "close": 20 * HOUR, "reload_time": 20}
    customers, shipments = fields["customers"], (count + 6) // 12
    for i, customer in enumerate(customers[: count - shipments]):
        customer |= _order_details(random, customer["demand"])
        if i < shipments:
            place = customers[count - shipments + i]
            del place["demand"]
            place |= {"id": f"s{i + 1}", "service": SERVICE, "earliest": 8 * HOUR, "latest": 15 * HOUR}
            customer |= {"source": place["id"], "earliest": 8 * HOUR, "latest": 18 * HOUR}
        else:
            customer |= _hours(random)
    return fields | {"clock": True, "speed": TOWN_SPEED, "vehicle_types": _day_fleet(count, depots, capacity)}


def _order_details(random: np.random.Generator, demand: int) -> Fields:
    kg, m3 = demand * random.uniform(4, 14), demand * random.uniform(0.04, 0.14)
    order: Fields = {"sizes": {"kg": round(kg), "m3": round(m3, 2)}, "service": 5 + demand // 3}
    if random.random() < 0.25:
        empties = int(random.integers(1, demand + 1))
        order |= {"pickup": empties, "pickup_sizes": {"kg": 2 * empties, "m3": round(0.08 * empties, 2)}}
    if random.random() < 0.15:
        order["needs"] = ["lift"]
    if random.random() < 0.15:
        order["skip_penalty"] = round(random.uniform(10, 40))
    return order


def _hours(random: np.random.Generator) -> Fields:
    """Each leaves time to cross the square after the depots open, and after its release."""
    slot = int(random.integers(8, 17)) * HOUR
    usual: list[Fields] = [
        {"earliest": 8 * HOUR, "latest": 18 * HOUR},
        {"windows": [[8 * HOUR, 12 * HOUR], [14 * HOUR, 18 * HOUR]]},
        {"earliest": slot, "latest": slot + 2 * HOUR},
        {"earliest": 8 * HOUR, "latest": 18 * HOUR, "release": int(random.integers(10, 14)) * HOUR},
    ]
    return usual[random.choice(len(usual), p=[0.35, 0.25, 0.25, 0.15])]


def _day_fleet(count: int, depots: int, capacity: int) -> list[Fields]:
    def holding(vans: int) -> Fields:
        room = vans * capacity
        return {"capacity": room, "capacities": {"kg": 10 * room, "m3": room / 10}}

    def shift(start: int, end: int, meal: float, minutes: int) -> Fields:
        rest = {"earliest": meal * HOUR, "latest": (meal + 1.5) * HOUR, "duration": minutes}
        return {"shift_start": start * HOUR, "shift_end": end * HOUR, "breaks": [rest]}

    van = holding(1) | {"count": 1 + count // 40, "max_trips": 3}
    van |= {"fixed_cost": 60, "distance_cost": 0.3, "time_cost": 0.3}
    truck = holding(2) | {"count": 1 + count // 60, "max_trips": 2, "max_stops": 12, "speed_factor": 0.8}
    truck |= {"fixed_cost": 80, "distance_cost": 0.45, "time_cost": 0.35, "skills": ["lift"]}
    courier = holding(2) | {"max_stops": 4, "speed_factor": 1.2, "returns": False}
    courier |= {"fixed_cost": 120, "distance_cost": 0.8, "time_cost": 0.5, "skills": ["lift"]}
    return [
        {"id": "early van"} | van | shift(6, 14, meal=10.5, minutes=30),
        {"id": "late van"} | van | shift(12, 20, meal=15.5, minutes=30),
        {"id": "truck", "depot": "d1", "end": f"d{depots}"} | truck | shift(7, 18, meal=11.5, minutes=45),
        {"id": "courier"} | courier,
    ]


KINDS: dict[str, Callable[..., Fields]] = {
    "cvrp": _capacitated,
    "multi-depot": _multi_depot,
    "mixed-fleet": _mixed_fleet,
    "windows": _windows,
    "soft-windows": _soft_windows,
    "roads": _roads,
    "split": _split,
    "split-windows": _split_windows,
    "stock": _stock,
    "measures": _measures,
    "pickups": _pickups,
    "skills": _skills,
    "shifts": _shifts,
    "open-routes": _open_routes,
    "prizes": _prizes,
    "working-day": _working_day,
}
