"""Insertion with split deliveries: routes make offers, and the cheapest few that cover the order get it."""

from math import inf
from typing import Any

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.search.costs import cheapest_vehicle, update_cost, window_cost_of
from matheur.search.day.offers import most_room
from matheur.search.day.trips import adds_trip
from matheur.search.insertion import add_visit, gather_routes, insertion_cost
from matheur.search.positions import ANYWHERE, Slot, behind, slot_of
from matheur.search.quantity_shifts import change_amount, make_room
from matheur.search.rich.drafts import cost_with, draft_of
from matheur.search.rich.loads import room_for, slot_at
from matheur.search.rich.vehicle_choice import refit
from matheur.search.routes import visit_count, visit_on
from matheur.search.state import MOST_OFFERS, MOST_PARTS, OFFERS_PER_ROUTE, Search, include


@kernel
def insert_parts(search: Search, customer: int, alone: bool) -> None:
    """Delivers what the customer is missing."""
    problem, left = search.problem, search.left
    place, total = problem.places[customer], problem.products
    left[0, total] = 0.0
    for product in range(problem.products):
        left[0, product] = search.missing[customer, product]
        left[0, total] += left[0, product]
    visits = visit_count(search, customer)
    if visits and left[0, total] == 0:
        return
    attempt, offers = 0 if alone else 1, 0
    rounds = place.end_visit - place.first_visit + MOST_PARTS  # top-ups take no new visit, but must end too
    while True:
        while offers == 0:
            gather_routes(search, customer, attempt)
            offers = _collect_offers(search, customer)
            offers = _shortlist(search, customer, offers)
            attempt += 1
        rounds -= 1
        unused = place.end_visit - place.first_visit - visit_count(search, customer)
        chosen, is_last = _cheapest_cover(search, offers, min(MOST_PARTS, max(1, min(unused, rounds))))
        if attempt == 1 and unused > 1:  # a forced new route takes only what it can carry
            is_last = False
        _deliver(search, customer, chosen, is_last)
        if visit_count(search, customer) > 1:
            include(search.shared, customer)
        if left[0, total] == 0:
            return
        if problem.whole_day or search.offers[chosen].route < problem.depots or problem.mixed_fleet or unused <= 1:
            attempt, offers = 1, 0
        else:  # the other offers stand
            offers -= 1
            for i in range(chosen, offers):
                search.offers[i] = search.offers[i + 1]
            offers = _shortlist(search, customer, offers)
            if _room_on_offer(search, offers) < left[0, total]:  # routes that missed the shortlist may have more
                attempt, offers = 1, 0


@kernel
def _collect_offers(search: Search, customer: int) -> int:
    """Lists offers, cheapest first, up to one that has room for everything. Returns their number."""
    problem, plan, offers = search.problem, search.plan, search.offers
    wanted, count, ceiling = search.left[0, problem.products], 0, inf
    may_add = visit_on(search, customer, NONE) != NONE
    ways = OFFERS_PER_ROUTE if problem.whole_day else 1
    for i in range(search.nearby.count * ways):
        index = search.nearby.items[i // ways]
        route = plan.routes[index]
        vehicle, after = _vehicle_to_offer(search, index, customer), visit_on(search, customer, index)
        if vehicle == NONE:
            continue
        room = problem.vehicles[vehicle].capacity - route.load
        if problem.whole_day:
            room, after = most_room(search, index, vehicle, customer, i % ways)
            if room == -inf:
                continue
        elif problem.rich:  # with pickups there is more room early on, so that is hoped for as often as not
            ahead = search.first_head + index if problem.pickups and uniform(search) < 0.5 else NONE
            room = room_for(
                search, index, vehicle, behind(ahead) if after == NONE else slot_at(search, after), customer
            )
        load, slot = max(0.0, min(room, wanted)), behind(after)
        if problem.rich and after != NONE:
            cost = cost_with(search, draft_of(search, index, ANYWHERE, NONE, 0.0), vehicle, inf) - route.cost
        elif after != NONE:
            cost = cheapest_vehicle(
                search, route.depot, route.vehicle, route.load + load, route.length, route.duration
            )[0]
            cost += window_cost_of(search, index) - route.cost
        elif may_add:
            cost, slot = insertion_cost(search, index, customer, load, ceiling)
        else:
            continue
        if cost >= ceiling:
            continue
        at = count
        while at and offers[at - 1].cost > cost:
            offers[at] = offers[at - 1]
            at -= 1
        offer = offers[at]
        offer.cost, offer.vehicle = cost, vehicle
        offer.route, offer.after, offer.depot = index, slot.after, route.depot
        offer.reload_before, offer.reload_after = slot.reload_before, slot.reload_after
        count += 1
        if problem.rich:
            room = _room_in_offer(search, customer, at)
        if room >= wanted and _in_stock(search, route.depot):
            count, ceiling = at + 1, cost
    return count


@inlined
def _in_stock(search: Search, depot: int) -> bool:
    for column in range(search.problem.products + 1 if search.problem.limited_supply else 0):
        if max(0.0, search.plan.spare[depot, column]) < search.left[0, column]:
            return False
    return True


@kernel
def _shortlist(search: Search, customer: int, count: int) -> int:
    """Keeps the cheapest offer, a few more that have room, and the first that can take everything."""
    offers, kept, wanted = search.offers, 0, search.left[0, search.problem.products]
    least_room = _smallest_part(search)
    for i in range(count):
        offers[kept] = offers[i]
        if _widen(search, customer, kept, False):
            return kept + 1
        # Where vehicles have room, a second route from the same depot adds nothing.
        needless = False
        for earlier in range(kept):
            needless |= offers[earlier].depot == offers[kept].depot and offers[earlier].room >= wanted
        if kept == 0 or (offers[kept].room > least_room and not needless):
            kept = min(kept + 1, MOST_OFFERS)
    return kept


@inlined
def _room_on_offer(search: Search, count: int) -> float:
    room = 0.0
    for i in range(count):
        opens_a_route = search.offers[i].route < search.problem.depots  # which can be done again and again
        room += inf if opens_a_route else max(0.0, search.offers[i].room)
    return room


@inlined
def _smallest_part(search: Search) -> float:
    """An offer is of use only with more room than this."""
    problem, smallest = search.problem, inf
    for product in range(0 if problem.divisible else problem.products):
        if search.left[0, product] > 0:
            smallest = min(smallest, search.left[0, product])
    return problem.load_tolerance if smallest == inf else max(problem.load_tolerance, smallest - problem.load_tolerance)


@inlined
def _vehicle_to_offer(search: Search, index: int, customer: int) -> int:
    """The route's own, or by chance a larger one that is on hand. NONE if there is neither."""
    problem, route = search.problem, search.plan.routes[index]
    own, fleet_size = route.vehicle, search.fleet_sizes[route.depot]
    if own == NONE or (problem.mixed_fleet and uniform(search) < 0.5):
        first = randrange(search, fleet_size)
        for i in range(fleet_size):
            vehicle = search.fleets[route.depot, (first + i) % fleet_size]
            if search.plan.free[vehicle] <= 0:
                continue
            if own == NONE:
                return vehicle
            if problem.rich:
                room = room_for(search, index, own, ANYWHERE, customer)
                is_larger = room_for(search, index, vehicle, ANYWHERE, customer) > room
            else:
                is_larger = problem.vehicles[vehicle].capacity > problem.vehicles[own].capacity
            return vehicle if is_larger else own
    return own


@inlined
def _room_in_offer(search: Search, customer: int, i: int) -> float:
    offer = search.offers[i]
    slot = slot_at(search, offer.after) if _tops_up(search, customer, offer) else _slot_in(offer)
    return room_for(search, offer.route, offer.vehicle, slot, customer)


@inlined
def _tops_up(search: Search, customer: int, offer: Any) -> bool:
    """Whether it is an offer to bring more on the visit `after`."""
    return search.plan.visits[offer.after].place == customer and not offer.reload_before


@inlined
def _slot_in(offer: Any) -> Slot:
    return slot_of(offer.after, offer.after, offer.reload_before, offer.reload_after)


@kernel
def _widen(search: Search, customer: int, i: int, really: bool) -> bool:
    """Notes what room can be made for the i-th offer, or really makes it. True if it can take all that is left."""
    problem, offer, left = search.problem, search.offers[i], search.left
    wanted, capacity = left[0, problem.products], problem.vehicles[offer.vehicle].capacity
    offer.room = capacity - search.plan.routes[offer.route].load
    if problem.rich and problem.measures:  # a unit of one order makes no room for a unit of another
        offer.room = _room_in_offer(search, customer, i)
    elif offer.room < wanted and offer.route >= problem.depots:
        larger_by = capacity - problem.vehicles[search.plan.routes[offer.route].vehicle].capacity
        offer.room = larger_by + make_room(search, offer.route, wanted - larger_by, really)
    return offer.room >= wanted - problem.load_tolerance and _in_stock(search, offer.depot)


@kernel
def _cheapest_cover(search: Search, offers: int, most_parts: int) -> tuple[int, bool]:
    """The first offer of the cheapest set that covers the order, and whether it is the only one.

    Depth first. Each part takes what fits, and the last takes the rest and pays for what does not.
    """
    parts, total = search.parts, search.problem.products
    least, chosen, is_last = inf, 0, True
    depth, parts[0].offer, parts[0].cost = 0, 0, 0.0
    while depth >= 0:
        i = parts[depth].offer
        if i >= offers or parts[depth].cost + search.offers[i].cost >= least:
            depth -= 1
            if depth >= 0:
                parts[depth].offer += 1
            continue
        cost = parts[depth].cost + search.offers[i].cost
        penalty = _take(search, depth)
        if cost + penalty < least:
            least, chosen, is_last = cost + penalty, parts[0].offer, depth == 0
        if penalty > 0 and depth + 1 < most_parts and search.left[depth + 1, total] < search.left[depth, total]:
            depth += 1
            repeatable = search.offers[i].route < search.problem.depots
            if search.problem.whole_day:
                repeatable = repeatable or adds_trip(search, _slot_in(search.offers[i]))
            parts[depth].offer, parts[depth].cost = i if repeatable else i + 1, cost
        else:
            parts[depth].offer += 1
    return chosen, is_last


@kernel
def _take(search: Search, depth: int) -> float:
    """The part at this depth takes what fits, and leaves the rest a row down. Returns the penalty for taking all."""
    problem, left, total = search.problem, search.left, search.problem.products
    i = search.parts[depth].offer
    room = max(0.0, search.offers[i].room)
    penalty = search.penalties.load * max(0.0, left[depth, total] - room - problem.load_tolerance)
    left[depth + 1, total] = 0.0
    for column in range(total, -1, -1):
        spare = inf
        if problem.limited_supply:
            spare = search.plan.spare[search.offers[i].depot, column]
            for earlier in range(depth):
                if search.offers[search.parts[earlier].offer].depot == search.offers[i].depot:
                    spare -= left[earlier, column] - left[earlier + 1, column]
            lack = left[depth, column] - max(0.0, spare) - problem.load_tolerance
            penalty += search.penalties.supply[search.offers[i].depot, column] * max(0.0, lack)
        if column == total:
            room = min(room, spare)
            continue
        amount = min(room, spare)
        if amount >= left[depth, column] - problem.load_tolerance:
            amount = left[depth, column]
        elif amount <= problem.load_tolerance or not problem.divisible:
            amount = 0.0
        room -= amount
        left[depth + 1, column] = left[depth, column] - amount
        left[depth + 1, total] += left[depth + 1, column]
    return penalty


@kernel
def _deliver(search: Search, customer: int, i: int, everything: bool) -> None:
    """Accepts the i-th offer for what fits, or for everything."""
    problem, plan, left, offer = search.problem, search.plan, search.left, search.offers[i]
    _widen(search, customer, i, True)
    search.parts[0].offer = i
    _take(search, 0)
    visit = offer.after
    if not _tops_up(search, customer, offer):
        visit = visit_on(search, customer, NONE)
        plan.visits[visit].load = 0.0
        for product in range(problem.products):
            plan.amounts[visit, product] = 0.0
        add_visit(search, visit, _slot_in(offer))
    for column in range(problem.products + 1):
        rest = 0.0 if everything else left[1, column]
        if column < problem.products and rest < left[0, column]:
            change_amount(search, visit, column, left[0, column] - rest)
        left[0, column] = rest
    if problem.rich:
        refit(search, plan.visits[visit].route, visit)
    else:
        update_cost(search, plan.visits[visit].route)
