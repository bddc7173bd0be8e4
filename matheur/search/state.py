"""What one worker's search remembers. Everything is allocated here, so that the kernels allocate nothing."""

import mmap

import numpy as np

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import MANY_VEHICLES, NONE, KernelProblem
from matheur.kernels.segments import (
    LOAD_FIELDS,
    SUM_FIELDS,
    TIME_FIELDS,
)
from matheur.kernels.soft_windows import Timetable, Timing, new_timetable
from matheur.kernels.structs import Struct, rows

MOST_OFFERS = 8  # the routes among which an order may be divided in one step
NEIGHBOURS_ON_A_LONG_ROUTE = 7
MOST_PARTS = 4
OFFERS_PER_ROUTE = 3  # in a whole day: more on a visit that it makes, a new visit, or a new trip
OPEN_SOURCES = 6  # the positions for a source that are paired with each one for its customer
SHORTLIST = 6  # of many vehicle types, so many are looked at
POOL_ROUTES = 2**16
POOL_STOPS = 2**21


class LinkedPlan(Struct):
    """Each route is a ring of visits through a visit to its depot, its head.

    Customers' visits come first, then the heads. The first routes, one per depot, stay empty: an offer from one
    of them is an offer to open a route there.
    """

    visits: np.ndarray
    prefixes: np.ndarray  # by visit: the time segment of the route up to it
    suffixes: np.ndarray  # and from it on
    amounts: np.ndarray  # by visit and product; without splits, the orders themselves
    routes: np.ndarray
    loads: np.ndarray  # by route and measure: its load segment
    load_prefixes: np.ndarray  # by visit and measure, where there are pickups
    load_suffixes: np.ndarray
    windows: np.ndarray  # by visit: which of its customer's it is served in. Only a whole day copies these
    marks: np.ndarray  # by visit, in a whole day: where it stands among the route's trips
    free: np.ndarray  # by vehicle type: how many are not on the road
    spare: np.ndarray  # what is left of KernelProblem.supply; negative where too much is shipped
    cost: float = 0  # of the routes, with penalties for the limits that they break, and of skipping
    skip_cost: float = 0
    broken: int = 0  # how many routes break a limit
    shortage_cost: float = 0  # the penalty for shipping too much


class IndexSet(Struct):
    items: np.ndarray
    holds: np.ndarray
    count: int = 0


class Penalties(Struct):
    """The penalty for breaking each kind of limit by one unit."""

    load: float
    length: float
    time: float
    stops: float  # one too many, or one that the vehicle lacks a skill for
    supply: np.ndarray  # like KernelProblem.supply, since some stock is scarcer than other


class Pool(Struct):
    """The routes of good plans, in a hash table with open addressing."""

    slots: np.ndarray
    routes: np.ndarray
    stops: np.ndarray
    route_count: int = 0
    stop_count: int = 0
    hottest: float = np.inf  # the temperature above which plans give none
    margin: float = -0.5  # plans up to this far above the best give routes; at first, none


class Search(Struct):
    problem: KernelProblem
    plan: LinkedPlan  # the one being changed
    current: LinkedPlan
    best: LinkedPlan
    penalties: Penalties
    usual_penalties: Penalties
    pool: Pool
    touched: IndexSet  # routes in which `plan` differs from `current`
    unsaved: IndexSet  # routes in which `current` differs from `best`
    unpooled: IndexSet
    nearby: IndexSet  # routes that may take the customer in hand
    removed: IndexSet  # customers with something left to deliver
    shared: IndexSet  # customers with several visits
    reached: IndexSet  # routes that a shift of quantities has got to
    trips: IndexSet  # by their first visits: those that were ruined, or that visit the customer in hand
    met: IndexSet  # the customers on a trip so far
    members: np.ndarray  # the customers that this worker plans for
    skippable: np.ndarray  # by place: whether it is an optional member
    fleets: np.ndarray  # a row per depot: the vehicle types that are looked at
    fleet_sizes: np.ndarray
    missing: np.ndarray  # by customer and product: what is left to deliver
    ranks: np.ndarray
    moving: np.ndarray
    positions: np.ndarray
    open_sources: np.ndarray
    timetable: Timetable
    offers: np.ndarray
    parts: np.ndarray
    left: np.ndarray
    shifts: np.ndarray
    first_head: int
    random_state: int
    member_count: int = 0
    focus: int = 0  # if not 0, ruins begin only at the first so many members
    waiting: int = 0  # the first so many members are not in the plan yet
    route_end: int = 0  # no route from here on has been used
    route_count: int = 1
    loaded: bool = False  # Python has just written `plan`
    hurried: bool = False  # whoever is waiting gets a route of their own, which takes no search
    temperature: float = 0
    mean_removed: float = 10  # customers per iteration
    tolerated: float = 0  # how many routes may break each kind of limit, on average
    adaptation_rate: float = 1  # how fast the penalties adapt
    tolerated_shortage: float = 0  # how often each entry of the supply may be overdrawn
    leniency: float = 0  # the share of the cost of a larger vehicle that this iteration overlooks
    roaming: bool = False  # this iteration tries other vehicles also where the load does not call for one
    thorough: bool = False  # this step looks at whole fleets, and not only at the shortlists
    pinned: bool = False  # in this iteration, routes keep the vehicles that the ruin gave them
    allowance: float = 0  # an optional customer is inserted even if that costs so much more than skipping it
    most_allowance: float = 0  # enough to pay for a route of its own
    iterations: int = 0


@inlined
def include(indices: IndexSet, index: int) -> None:
    if not indices.holds[index]:
        indices.holds[index] = True
        indices.items[indices.count] = index
        indices.count += 1


@kernel
def include_all(indices: IndexSet, others: IndexSet) -> None:
    for i in range(others.count):
        include(indices, others.items[i])


@inlined
def clear(indices: IndexSet) -> None:
    for i in range(indices.count):
        indices.holds[indices.items[i]] = False
    indices.count = 0


def new_search(problem: KernelProblem, penalties: dict[str, float], seed: int) -> Search:
    places, visits = len(problem.places), int(problem.places["end_visit"][-1])
    routes = problem.depots + visits + 1
    longest = max(places, 2 * visits * problem.may_reload)  # the stops of a route, with its reloads
    fleet_sizes = problem.places["fleet_size"][: problem.depots]
    return Search(
        problem=problem,
        plan=_new_plan(problem, visits, routes),
        current=_new_plan(problem, visits, routes),
        best=_new_plan(problem, visits, routes),
        penalties=_penalties(problem, **penalties),
        usual_penalties=_penalties(problem, **penalties),
        pool=_new_pool(),
        touched=_index_set(routes),
        unsaved=_index_set(routes),
        unpooled=_index_set(routes),
        nearby=_index_set(routes),
        removed=_index_set(places),
        shared=_index_set(places),
        reached=_index_set(routes),
        trips=_index_set(visits * problem.whole_day),
        met=_index_set(places * problem.whole_day),
        members=np.zeros(places, np.int32),
        skippable=np.zeros(places, bool),
        fleets=problem.fleets.copy(),
        fleet_sizes=np.where(fleet_sizes > MANY_VEHICLES, SHORTLIST, fleet_sizes).astype(np.int32),
        missing=np.zeros(problem.demand.shape),
        ranks=np.zeros(places),
        moving=np.zeros(2 * longest, np.int32),
        positions=np.zeros(2 + 2 * NEIGHBOURS_ON_A_LONG_ROUTE, np.int64),
        open_sources=rows(OPEN_SOURCES, cost=float, strain=float, after=int),
        timetable=new_timetable(longest, problem.breaks.shape[1]),
        offers=rows(
            routes * (OFFERS_PER_ROUTE if problem.whole_day else 1),
            cost=float,
            room=float,
            **dict.fromkeys(["route", "after", "depot", "vehicle"], int),
            **dict.fromkeys(["reload_before", "reload_after"], bool),
        ),
        parts=rows(MOST_PARTS + 1, cost=float, offer=int),
        left=np.zeros((MOST_PARTS + 1, problem.products + 1)),
        shifts=rows(routes + 1, amount=float, giver=int, taker=int, product=int, parent=int),
        first_head=visits,
        random_state=seed,
    )


def _penalties(problem: KernelProblem, load: float, length: float, time: float, stops: float) -> Penalties:
    return Penalties(load=load, length=length, time=time, stops=stops, supply=np.full(problem.supply.shape, load))


def _new_plan(problem: KernelProblem, visits: int, routes: int) -> LinkedPlan:
    def loads(count: int) -> np.ndarray:
        return rows(count * problem.measures, **LOAD_FIELDS).reshape(count, problem.measures)

    plan = LinkedPlan(
        visits=rows(visits + routes, next=int, previous=int, route=int, place=int, leg=float, load=float),
        prefixes=rows((visits + routes) * problem.windowed, **TIME_FIELDS),
        suffixes=rows((visits + routes) * problem.windowed, **TIME_FIELDS),
        amounts=_mostly_unused(visits, problem.products) if problem.splits else problem.demand[problem.depots :],
        routes=rows(
            routes,
            cost=float,
            **SUM_FIELDS,
            **dict.fromkeys(Timing._fields, float),
            overload=float,  # this and the misfits only in a rich problem
            **dict.fromkeys(["depot", "vehicle", "size", "misfits", "trips"], int),
            broken=bool,
        ),
        loads=loads(routes),
        load_prefixes=loads((visits + routes) * problem.pickups),
        load_suffixes=loads((visits + routes) * problem.pickups),
        windows=np.zeros(visits * problem.several_windows, np.int32),
        marks=rows(
            (visits + routes) * problem.whole_day,
            release=float,  # the latest on its trip up to here
            later_release=float,  # and from here on
            rest=float,  # at the head: how long the route's breaks take
            first=int,  # the first visit of its trip
            next_first=int,  # at that visit: the first of the next trip, or the head
            aboard=int,  # how many shipments leave with it
            reloads=bool,  # on the way here
        ),
        free=np.zeros(len(problem.vehicles), np.int32),
        spare=problem.supply.copy(),
    )
    slots = problem.places["end_visit"] - problem.places["first_visit"]
    plan.visits["place"][:visits] = np.repeat(np.arange(len(slots)), slots)
    plan.routes["vehicle"] = NONE
    return plan


def _mostly_unused(count: int, width: int) -> np.ndarray:
    """Zeros that take memory only where they are written. numpy's own come in huge pages."""
    return np.frombuffer(mmap.mmap(-1, 8 * count * width, access=mmap.ACCESS_COPY), float).reshape(count, width)


def _new_pool() -> Pool:
    whole_numbers = dict.fromkeys(["depot", "vehicle", "start", "size"], int)
    return Pool(
        slots=np.full(2 * POOL_ROUTES, NONE, np.int32),
        routes=rows(POOL_ROUTES, key=np.int64, cost=float, plan_cost=float, **whole_numbers),
        stops=np.zeros(POOL_STOPS, np.int32),
    )


def _index_set(size: int) -> IndexSet:
    return IndexSet(items=np.zeros(size, np.int32), holds=np.zeros(size, bool))
