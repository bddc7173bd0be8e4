import numpy as np
import pytest

from matheur.core.arrays import ProblemArrays
from matheur.core.tours import Tour
from matheur.methods.hybrid.recombination import Recombiner
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import cover
from matheur.partitioning.set_partitioning import partition
from matheur.search.annealer import CostedPlan
from tests.builders import problem
from tests.search.test_annealer import annealer_for


def columns(*routes):
    """Each route is (cost, depot, vehicle, stops)."""
    return Columns.of([Tour(*route[1:], None) for route in routes], [route[0] for route in routes])


def picked(choice):
    assert choice.complete
    return sorted(tour[:3] for tour in choice.tours)


@pytest.mark.parametrize("most_columns", [4, 99])
def test_the_good_halves_of_two_plans_are_joined(most_columns):
    pool = columns((1, 0, 0, (1, 2)), (9, 0, 0, (3, 4)), (8, 0, 0, (1,)), (8, 0, 0, (2,)), (2, 0, 0, (4, 3)))
    choice = partition(ProblemArrays(problem([{}] * 4)), pool, 2, most_columns, Effort())
    assert picked(choice) == [(0, 0, (1, 2)), (0, 0, (4, 3))]


def test_fleet_limits_hold():
    pool = columns((1, 0, 0, (1,)), (1, 0, 0, (2,)), (5, 0, 1, (1,)), (7, 0, 1, (2,)))
    arrays = ProblemArrays(problem([{}] * 2, [{"count": 1}, {}]))
    assert picked(partition(arrays, pool, 0, 9, Effort())) == [(0, 0, (2,)), (0, 1, (1,))]


def test_stock_limits_hold():
    pool = columns((1, 0, 0, (2,)), (1, 0, 0, (3,)), (5, 1, 0, (2,)), (7, 1, 0, (3,)))
    arrays = ProblemArrays(problem([{"demand": 3}] * 2, depots=[{"stock": 5}, {}]))
    assert picked(partition(arrays, pool, 0, 9, Effort())) == [(0, 0, (3,)), (1, 0, (2,))]


def test_quantities_are_chosen_with_the_routes():
    arrays = ProblemArrays(problem([{"demand": 2}] * 3, [{"capacity": 3}], split="any"))
    pool = columns((4, 0, 0, (1,)), (4, 0, 0, (2,)), (4, 0, 0, (3,)), (5, 0, 0, (1, 2)), (5, 0, 0, (2, 3)))
    tours = cover(arrays, pool, 3, Effort()).tours
    assert [(tour.stops, tour.amounts.ravel().tolist()) for tour in tours] == [((1, 2), [2, 1]), ((2, 3), [1, 2])]


def test_a_route_is_repeated_as_far_as_its_depot_has_stock():
    arrays = ProblemArrays(problem([{"demand": 10}], [{"capacity": 3}], [{"stock": 7}, {"stock": 3}], split="any"))
    tours = cover(arrays, columns((1, 0, 0, (2,)), (9, 1, 0, (2,))), 0, Effort()).tours
    assert [tour.depot for tour in tours] == [0, 0, 0, 1]
    assert [sum(tour.amounts.sum() for tour in tours if tour.depot == depot) for depot in (0, 1)] == [7, 3]


def test_routes_pooled_by_the_search_improve_a_poor_plan():
    customers = [{"x": x, "y": y, "demand": 1} for x in (-9, 9) for y in (0, 1)]
    arrays = ProblemArrays(problem(customers, [{"capacity": 2}]))
    annealer, recombiner = annealer_for(arrays), Recombiner(arrays)
    annealer.search.pool.margin = 0.01
    annealer.run(200, 0.1, 0.1, 0)
    recombiner.collect(annealer.take_pool())
    poor = CostedPlan([Tour(0, 0, stops, np.ones((2, 1))) for stops in ((1, 3), (2, 4))], [36, 36.2])
    assert {frozenset(tour.stops) for tour in recombiner.recombine(poor, Effort())} == {
        frozenset({1, 2}),
        frozenset({3, 4}),
    }
