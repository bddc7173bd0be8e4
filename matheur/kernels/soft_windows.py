"""The cheapest timing of a route whose windows have prices.

A stop's shift is its start less the driving and service before it, so shifts rise along a route by the waiting.
Choosing them is an isotonic regression. A limit on duration then squeezes the first and last shift together.
"""

from math import inf

from matheur.kernels.compiler import kernel
from matheur.kernels.distances import distance, travel_time
from matheur.search.state import Search


@kernel
def cheapest_timing(search: Search, index: int, vehicle: int, after: int, customer: int) -> tuple[float, float, float]:
    """Duration, time past hard windows, and cost of soft ones, with `customer` put behind the visit `after`, if any."""
    network, stops = search.network, search.stops
    count, work = _lay_out(search, index, after, customer)
    _choose_shifts(search, count)
    limits = network.vehicles[vehicle]
    allowed_wait = max(0.0, limits.max_duration - work)
    first, last = stops[0].shift, stops[count - 1].shift
    overtime_price = min(limits.overtime_price, network.hard_price)
    wait = last - first
    while wait > allowed_wait:
        raising, raise_to = _slope(search, count, first, 1.0)
        lowering, lower_to = _slope(search, count, last, -1.0)
        if min(raising, lowering) >= overtime_price:
            break
        if raising <= lowering:
            first = min(raise_to, last - allowed_wait)
            wait = last - first if first == raise_to else allowed_wait
        else:
            last = max(lower_to, first + allowed_wait)
            wait = last - first if last == lower_to else allowed_wait
    warp = cost = 0.0
    for i in range(count):
        stop = stops[i]
        shift = min(max(stop.shift, first), last)
        for missed, price in (stop.earliest - shift, stop.early_price), (shift - stop.latest, stop.late_price):
            if missed > 0 and price == network.hard_price:
                warp += missed
            elif missed > 0:
                cost += price * missed
    duration = work + wait
    return max(work, min(duration, limits.max_duration)) if wait <= allowed_wait else duration, warp, cost


@kernel
def _lay_out(search: Search, index: int, after: int, customer: int) -> tuple[int, float]:
    """Lists the stops with their windows as shifts. Returns their number, and the time spent driving and serving."""
    network, visits, head = search.network, search.plan.visits, search.first_head + index
    visit, here, count, work = head, search.plan.routes[index].depot, 0, 0.0
    while True:
        stop, place = search.stops[count], network.places[here]
        stop.earliest, stop.latest = place.earliest - work, place.latest - work
        stop.early_price = min(place.early_price, network.hard_price)
        stop.late_price = min(place.late_price, network.hard_price)
        count += 1
        if count > 1 and here < network.depots:
            return count, work
        if visit == after and here != customer:
            following = customer
        else:
            visit = visits[visit].next
            following = visits[visit].place
        work += place.service + travel_time(network, here, following, distance(network, here, following))
        here = following


@kernel
def _choose_shifts(search: Search, count: int) -> None:
    """Keeps the kinks of the least cost so far, as a falling function of the latest shift, in a sorted stack."""
    stops, kinks, top = search.stops, search.kinks, 0
    for i in range(count):
        stop = stops[i]
        rising = stop.late_price if stop.latest < inf else 0.0
        for shift, slope in (stop.earliest, stop.early_price), (stop.latest, rising):
            if slope > 0:
                at = top
                while at and kinks[at - 1].shift > shift:
                    kinks[at] = kinks[at - 1]
                    at -= 1
                kinks[at].shift, kinks[at].slope = shift, slope
                top += 1
        while top > 1 and kinks[top - 1].slope <= rising:
            top -= 1
            rising -= kinks[top].slope
        kinks[top - 1].slope -= rising
        stop.shift = kinks[top - 1].shift
    for i in range(count - 1, 0, -1):
        stops[i - 1].shift = min(stops[i - 1].shift, stops[i].shift)


@kernel
def _slope(search: Search, count: int, edge: float, direction: float) -> tuple[float, float]:
    """The price per unit of pushing the stops at `edge` in a direction, and how far that price holds."""
    slope, here, reach = 0.0, direction * edge, inf
    for i in range(count):
        stop = search.stops[i]
        if direction * stop.shift > here:
            reach = min(reach, direction * stop.shift)
            continue
        behind, gain, ahead, loss = stop.earliest, stop.early_price, stop.latest, stop.late_price
        if direction < 0:
            behind, gain, ahead, loss = -stop.latest, stop.late_price, -stop.earliest, stop.early_price
        if behind > here:
            slope, reach = slope - gain, min(reach, behind)
        if ahead > here:
            reach = min(reach, ahead)
        else:
            slope += loss
    return slope, direction * reach
