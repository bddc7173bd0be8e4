"""Seeded tiny problems that mix all features."""

import random
from math import inf

from matheur import Problem
from matheur.core.arrays import ProblemArrays


def tiny_problem(seed, split="none", stock=False, soft=False, rich=False):
    draw = random.Random(f"{seed} {split} {stock} {soft}")

    def maybe(chance, value):
        return value if draw.random() < chance else None

    products = ["a", "b"] if draw.random() < 0.5 and (stock or split != "none") else None
    timed = soft or draw.random() < 0.5
    most = {"none": 6, "by_product": 4, "any": 2 if products else 3}[split]

    def quantity(limit):
        return {product: draw.randint(0, limit) for product in products} if products else draw.randint(0, limit)

    def place(name):
        return {"id": name, "x": draw.randint(0, 10), "y": draw.randint(0, 10)}

    customers = [place(f"c{i}") | {"demand": quantity(most)} for i in range(5 if split == "none" else 3)]
    depots = [place(f"d{i}") for i in range(draw.randint(1 + stock, 2))]
    vehicles = [
        {
            "id": f"v{i}",
            "capacity": maybe(0.85, draw.randint(most - 1, 3 * most)),
            "fixed_cost": maybe(0.5, draw.randint(0, 15)),
            "distance_cost": draw.choice([1, 1, 0.5, 1.5]),
            "count": maybe(0.5, draw.randint(1, 3)),
            "depot": maybe(0.25, draw.choice(depots)["id"]),
            "max_distance": maybe(0.3, draw.randint(15, 35)),
            "max_duration": maybe(0.5 * timed, draw.randint(15, 40)),
            "overtime_penalty": maybe(0.6 * soft, draw.choice([0, 0.5, 2])),
        }
        for i in range(draw.randint(1, 2))
    ]
    for depot in depots:
        depot |= {"open": maybe(0.3 * timed, draw.randint(0, 8)), "close": maybe(0.4 * timed, draw.randint(45, 70))}
        if stock:
            depot |= {"stock": maybe(0.8, quantity(3 * most)), "capacity": maybe(0.4, draw.randint(most, 4 * most))}
    for customer in customers if timed else ():
        opens, service = draw.randint(0, 30), draw.randint(0, 3)
        customer |= {"service": service, "earliest": maybe(0.6, opens)}
        customer[draw.choice(["latest", "latest", "finish_by"])] = maybe(0.6, opens + draw.randint(2, 15))
        customer |= {f"{side}_penalty": maybe(0.6 * soft, draw.choice([0, 0.3, 1, 4])) for side in ("early", "late")}

    def matrix():
        size = range(len(depots) + len(customers))
        return [[0 if i == j else maybe(0.88, draw.randint(0, 12)) for j in size] for i in size]

    roads = {"rounding": "nearest" if timed else draw.choice(["none", "nearest", "truncate1"])}
    if draw.random() < 0.4:
        roads = {"distances": matrix(), "durations": maybe(0.4 * timed, matrix())}
    classic = Problem(depots=depots, customers=customers, vehicle_types=vehicles, split=split, **roads)
    return enriched(classic, draw) if rich else classic


def rich_problem(seed):
    """The seed also picks the split rule, and whether there are stock and soft limits."""
    return tiny_problem(
        seed, ["none", "by_product", "any"][seed % 3], seed // 3 % 3 == 0, seed // 9 % 2 == 0, rich=True
    )


def enriched(problem, draw):
    """With a random third of the fields of a real fleet. All times stay whole."""
    depots, customers, vehicles = (
        [dict(r) for r in records] for records in (problem.depots, problem.customers, problem.vehicle_types)
    )
    vehicles += [vehicles[0] | {"id": "v2"}] * (draw.random() < 0.3)
    changes = {"rounding": "nearest" if problem.distances is None else "none"}

    def give(records, chance, **makers):
        for record in records:
            record |= {name: make() for name, make in makers.items() if draw.random() < chance}

    def measures(low, high):
        return lambda: {name: draw.randint(low, high) for name in ("kg", "m3") if draw.random() < 0.7}

    def windows():
        moments = sorted(draw.sample(range(45), draw.choice([2, 4, 4, 6])))
        return list(zip(moments[::2], moments[1::2], strict=True))

    def uses():
        return draw.random() < 0.35

    if uses():
        give(customers, 0.8, sizes=measures(0, 9))
        give(vehicles, 0.9, capacities=measures(5, 18))
        give(customers, 0.4 * uses(), pickup_sizes=measures(0, 7))
    give(customers, 0.4 * uses(), pickup=lambda: draw.randint(0, 5))
    for customer in customers if uses() else ():
        if draw.random() < 0.5:
            customer |= dict.fromkeys(["earliest", "latest", "finish_by", "early_penalty", "late_penalty"])
            customer["windows"] = windows()
    if uses():
        give(customers, 0.35, needs=lambda: draw.sample(["lift", "cold"], draw.choice([1, 1, 2])))
        give(vehicles, 0.9, skills=lambda: draw.sample(["lift", "cold"], draw.randint(1, 2)))
    give(customers, draw.choice([0.4, 1]) * uses(), skip_penalty=lambda: draw.choice([0, 3, 8, 20, 60]))
    give(vehicles, 0.7 * uses(), max_stops=lambda: draw.choice([0, 1, 2, 2, 3, 3]))
    give(vehicles, 0.6 * uses(), shift_start=lambda: draw.randint(0, 20), shift_end=lambda: draw.randint(25, 60))
    give(vehicles, 0.8 * uses(), time_cost=lambda: draw.choice([0.2, 0.5, 2]))
    for vehicle in vehicles if uses() else ():
        vehicle |= draw.choice([{"returns": False}, {"end": draw.choice(depots)["id"]}, {"end": depots[-1]["id"]}, {}])
    if uses():
        changes |= {"speed": 0.5} if problem.durations is None else {"durations": 2 * problem.durations}
        give(vehicles, 1, speed_factor=lambda: draw.choice([1, 2, 2]))
    if uses():
        give(depots[1:], 1, open=lambda: draw.randint(15, 40))
    return problem.replace(depots=depots, customers=customers, vehicle_types=vehicles, **changes)


def day_problem(seed):
    """Part of a `rich_problem`, with some of trips, releases, breaks and shipments. All times stay whole."""
    problem, draw = rich_problem(seed), random.Random(f"{seed} day")
    mix = draw.sample(["trips", "releases", "breaks", "shipments"], draw.choice([1, 2, 2, 3, 4]))
    trips = draw.choice([2, 3]) if "trips" in mix else 1
    size = 4 + ("shipments" in mix) if problem.split == "none" else 3 - (trips == 3 and "shipments" not in mix)
    depots, customers, vehicles = (
        [dict(r) for r in records] for records in (problem.depots, problem.customers[:size], problem.vehicle_types)
    )
    if "shipments" in mix:
        for source, customer in zip(customers[:: 2 * draw.randint(1, 2)], customers[1::2], strict=False):
            source |= dict.fromkeys(["demand", "sizes", "pickup", "pickup_sizes", "skip_penalty"])
            customer["source"] = source["id"]
    if "trips" in mix:
        orders = [sum(d.values()) if isinstance(d := c["demand"], dict) else d or 0 for c in customers]
        for vehicle in vehicles:  # small and dear, with room in the day, so that reloading pays
            capacity = max(1, max(orders) - draw.randint(0, 2) * (problem.split == "any" and "shipments" not in mix))
            vehicle |= {"max_trips": trips, "capacity": capacity, "fixed_cost": draw.randint(10, 40)}
            vehicle |= {name: vehicle[name] and 2 * vehicle[name] for name in ("max_distance", "max_duration")}
        vehicles[-1]["max_trips"] -= len(vehicles) > 1 and draw.random() < 0.3
        for depot in depots:
            depot["reload_time"] = draw.choice([0, 1, 3, 6])
    for customer in draw.sample(customers, draw.randint(1, size)) if "releases" in mix else ():
        customer["release"] = draw.randint(1, 20)
    for vehicle in vehicles if "breaks" in mix else ():
        vehicle["breaks"] = random_breaks(draw, draw.randint(1, 2))
    if {"releases", "breaks"} & set(mix):  # they only matter where time does
        for vehicle in vehicles:
            vehicle["time_cost"] = vehicle["time_cost"] or draw.choice([0, 0.5, 1])
        for customer in customers:
            if not customer["windows"] and customer["latest"] is None and customer["finish_by"] is None:
                customer["latest"] = (customer["earliest"] or 0) + draw.randint(2, 15)
                customer["late_penalty"] = draw.choice([0.5, 1, 3])
    kept = slice(len(depots) + size)
    matrices = {name: m[kept, kept] for name in ("distances", "durations") if (m := getattr(problem, name)) is not None}
    return problem.replace(depots=depots, customers=customers, vehicle_types=vehicles, **matrices)


def random_breaks(draw, count, spacing=14):
    """Their windows may touch, and one break may last into the window of the next."""
    breaks, closed, rested = [], 0, 0
    for _ in range(count):
        earliest = closed + draw.randint(0 if breaks else 3, spacing)
        closed, duration = max(rested, earliest + draw.choice([0, 1, 3, 6])), draw.randint(1, 6)
        rested = max(rested, earliest) + duration
        breaks.append({"earliest": earliest, "latest": closed, "duration": duration})
    return breaks


def with_backhauls(problem):
    """Every other customer only hands goods over, and no road leads from there to a delivery."""
    distances, durations = ProblemArrays(problem).matrices()
    customers, first = (
        [dict(customer, pickup=0, pickup_sizes={}) for customer in problem.customers],
        len(problem.depots),
    )
    for customer, original in zip(customers[1::2], problem.customers[1::2], strict=True):
        pickup = 1 + (0 if problem.products else original.demand)
        customer |= {"demand": {} if problem.products else 0, "sizes": {}, "pickup": pickup}
    distances[first + 1 :: 2, first::2] = inf
    return problem.replace(customers=customers, distances=distances, durations=durations, rounding="none", speed=None)


def without_fields(problem, *fields):
    sections = "customers", "depots", "vehicle_types"
    return problem.replace(
        **{
            name: [{k: v for k, v in record if k not in fields} for record in getattr(problem, name)]
            for name in sections
        }
    )


def with_fractions(problem):
    """Every quantity times 3/8, which floats hold exactly."""

    def scaled(value):
        return (
            {name: 0.375 * part for name, part in value.items()} if isinstance(value, dict) else value and 0.375 * value
        )

    def records(name):
        goods = "demand", "stock", "capacity", "pickup"
        return [{k: scaled(v) if k in goods else v for k, v in record} for record in getattr(problem, name)]

    return problem.replace(**{name: records(name) for name in ("customers", "depots", "vehicle_types")})
