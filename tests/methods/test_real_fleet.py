"""The fields of a real fleet, where problems are too large for brute force or methods must refuse them."""

import pytest

import matheur
from matheur import heuristics, models
from matheur.core.arrays import ProblemArrays
from matheur.core.fleet import pooled
from matheur.methods.hybrid import islands, method
from matheur.solve import METHODS
from tests.builders import plan, problem, solve

FIELDS = {
    "sizes": ({"sizes": {"kg": 1}}, {}),
    "capacities": ({}, {"capacities": {"kg": 1}}),
    "pickup": ({"pickup": 1}, {}),
    "pickup_sizes": ({"pickup_sizes": {"kg": 1}}, {}),
    "windows": ({"windows": [[0, 1], [2, 3]]}, {}),
    "needs": ({"needs": ["lift"]}, {}),
    "skip_penalty": ({"skip_penalty": 1}, {}),
    **{name: ({}, {name: 2}) for name in ("max_stops", "shift_start", "shift_end", "time_cost", "speed_factor")},
    "returns": ({}, {"returns": False}),
    "end": ({}, {"end": "hub2"}),
    "max_trips": ({}, {"max_trips": 2}),
    "release": ({"release": 1}, {}),
    "breaks": ({}, {"breaks": [{"earliest": 1, "latest": 2, "duration": 1}]}),
    "source": ({"source": "b"}, {}),
}


@pytest.mark.parametrize("field", FIELDS)
def test_whatever_cannot_honour_a_field_refuses_it_by_name(field):
    instance = problem([FIELDS[field][0], {}], [FIELDS[field][1]], [{}, {}])
    attempts = [{"method": name} for name in METHODS if name not in ("hybrid", "exact", "milp")]
    attempts += [{"method": "milp", "formulation": "xu-jiang"}, {"method": "milp", "solver": "cpsat"}]
    for options in attempts + [{"method": "milp"}] * (field in ("windows", "max_trips", "release", "breaks", "source")):
        with pytest.raises(matheur.InputError, match=rf"cannot honour .*\b{field}\b"):
            matheur.solve(instance, **options)
    for function in heuristics.split, heuristics.arc_costs, heuristics.improve, models.shortest_path:
        with pytest.raises(matheur.InputError, match=rf"cannot honour .*\b{field}\b"):
            function(instance, ["a", "b"])


@pytest.mark.parametrize(
    ("customer", "vehicle", "message"),
    [
        ({}, {"end": "hob"}, r"vehicle_types\[0\] \('van'\), end: unknown depot 'hob'; did you mean 'hub'"),
        ({}, {"end": "hub", "returns": False}, r"\('van'\), end: is 'hub', but returns is false"),
        ({}, {"shift_start": 9, "shift_end": 8}, r"\('van'\), shift_end: the shift ends before it starts"),
        ({"windows": [[5, 6], [1, 2]]}, {}, r"\('a'\), windows: must be in order, but window 2 starts at 1"),
        ({"windows": [[1, 2]], "latest": 4}, {}, r"\('a'\), windows: cannot stand beside latest"),
        ({"sizes": {"kg": -1}}, {}, r"\('a'\), sizes: measure 'kg' must not be negative"),
        ({"needs": "lift"}, {}, r"\('a'\), needs: must be a list"),
    ],
)
def test_a_bad_value_is_told_with_its_place_and_cause(customer, vehicle, message):
    with pytest.raises(matheur.InputError, match=message):
        problem([customer], [vehicle])


def test_a_name_without_a_counterpart_gets_a_note():
    instance = problem([{"sizes": {"kg": 1}, "needs": ["lift"]}], [{"capacities": {"kgs": 5}, "skills": ["cold"]}])
    assert [note.partition(";")[0] for note in instance.notes] == [
        "no vehicle has a limit on the measure 'kg'",
        "no order has a size in the measure 'kgs'",
        "no vehicle has the skill 'lift'",
    ]


def test_the_result_tells_the_loads_on_each_leg():
    customers = [
        {"x": 1, "demand": 2, "sizes": {"kg": 30}, "pickup": 1, "pickup_sizes": {"kg": 5}},
        {"x": 2, "demand": 3},
    ]
    [route] = solve(problem(customers, [{"returns": False}])).routes
    assert [(leg.load, leg.loads) for leg in (route, *route.stops)] == [(5, {"kg": 30}), (4, {"kg": 5}), (1, {"kg": 5})]


@pytest.mark.parametrize("options", [{"iterations": 100_000}, {"method": "exact"}, {"method": "milp"}])
@pytest.mark.parametrize("count", [0, 1])
def test_a_plan_that_skips_everyone_has_a_cost(options, count):
    result = solve(problem([{"x": 9, "skip_penalty": 4}, {"x": 8, "skip_penalty": 3}], [{"count": count}]), **options)
    assert (result.status, result.cost, result.routes, result.unserved) == ("optimal", 7, [], ["a", "b"])


def test_a_row_for_each_vehicle_is_planned_like_its_type():
    instance = matheur.generate("mixed-fleet", customers=40)
    types = [dict(vehicle) | {"count": 20} for vehicle in instance.vehicle_types]
    rows = [vehicle | {"id": f"{vehicle['id']} {i}", "count": 1} for i in range(20) for vehicle in types]
    assert pooled(ProblemArrays(instance.replace(vehicle_types=rows))).active_vehicles == [0, 1, 2]
    by_type, by_row = (solve(instance.replace(vehicle_types=fleet), 20_000, bound=False) for fleet in (types, rows))
    assert by_row.cost == pytest.approx(by_type.cost, rel=0.01)
    assert solve(by_row.problem, 1, start=by_row).cost <= by_row.cost


def test_the_one_suitable_vehicle_among_many_is_found():
    fleet = [{"capacity": 50 + i, "count": 1, "skills": ["cold"] * (i == 137)} for i in range(300)]
    customers = [{"x": i, "y": i % 7, "demand": 9, "needs": ["cold"] * (i % 20 == 0)} for i in range(60)]
    result = solve(problem([c | {"id": f"c{i}"} for i, c in enumerate(customers)], fleet), 300, bound=False)
    assert result.status == "feasible" and "van138" in [route.vehicle_type for route in result.routes]


@pytest.mark.parametrize("kind", ["measures", "pickups", "skills", "shifts", "open-routes", "prizes", "working-day"])
@pytest.mark.parametrize("split", ["none", "any"])
def test_regions_improve_them(kind, split, monkeypatch):
    monkeypatch.setattr(method, "search_on_islands", None)
    instance = matheur.generate(kind, customers=250, capacity=50).replace(split=split)
    assert solve(instance, 3_000, workers=2).cost < 0.99 * solve(instance, 1).cost


@pytest.mark.parametrize("split", ["none", "any"])
def test_kicks_keep_the_plan_whole_and_repeat(split, monkeypatch):
    kick, gains = islands.kick_repeatedly, []

    def recording(team, worker, end, best):
        gains.append(best.cost - (kicked := kick(team, worker, end, best)).cost)
        return kicked

    monkeypatch.setattr(islands, "kick_repeatedly", recording)
    instance = matheur.generate("cvrp", customers=60, depots=2, capacity=60)
    fleet = [{"id": f"v{i}", "capacity": 60, "count": 7, "skills": [f"s{i}", f"s{(i + 1) % 4}"]} for i in range(4)]
    fleet[0]["depot"] = "d1"
    customers = [dict(customer) | {"needs": [f"s{i % 4}"]} for i, customer in enumerate(instance.customers)]
    instance = instance.replace(customers=customers, vehicle_types=fleet, split=split)
    first, second = (solve(instance, 40_000, workers=2, bound=False) for _ in range(2))
    assert first.routes == second.routes and gains and min(gains) >= 0


def test_full_loads_go_by_the_measure_that_fills_the_vehicle():
    instance = problem([{"x": 1, "demand": 5_000, "sizes": {"kg": 15_000}}], [{"capacities": {"kg": 10}}], split="any")
    result = solve(instance, 100)
    assert len(result.routes) == 1_667 and max(route.loads["kg"] for route in result.routes) == 9


def test_recombine_may_skip_and_split_by_weight():
    customers = [{"x": 1, "demand": 4, "sizes": {"kg": 8}}, {"x": 50, "skip_penalty": 7}]
    result = matheur.recombine(problem(customers, [{"capacities": {"kg": 5}}], split="any"), [[["a"], ["b"]]])
    assert (result.cost, result.unserved, [route.load for route in result.routes]) == (11, ["b"], [2, 2])


def test_partial_serves_the_most_that_a_short_fleet_holds():
    instance = matheur.generate("cvrp", customers=40)
    instance = instance.replace(vehicle_types=[{"id": "van", "capacity": 100, "count": 3}])
    demands, seen = sorted(customer.demand for customer in instance.customers), []
    result = solve(instance, 20_000, partial=True, on_progress=seen.append)
    assert 40 - len(result.unserved) == max(count for count in range(40) if sum(demands[:count]) <= 300)
    assert (result.status, result.lower_bound, result.gap) == ("partial", None, None)
    assert "the fleet carries only 300" in result.reasons[0] and "too full" in result.reasons[1]
    assert seen[-1].cost == pytest.approx(result.cost) and seen[-1].lower_bound is None


def test_partial_changes_nothing_where_all_can_be_served_and_takes_a_partial_start():
    instance, start = problem([{"x": 1}, {"x": 2}]), plan(("hub", "van", 0, [("a", 1, 0)]))
    result = solve(instance, method="exact", partial=True, start=start)
    assert (result.status, result.cost, result.unserved) == ("optimal", 4, [])
    with pytest.raises(matheur.InputError, match="'b' is not visited"):
        solve(instance, start=start)
    with pytest.raises(matheur.InputError, match="'ivns' has no use for 'partial'"):
        solve(instance, method="ivns", partial=True)
