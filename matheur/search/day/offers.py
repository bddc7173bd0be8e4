"""How much of a split order a route with several trips can offer to bring."""

from math import inf

from matheur.kernels.compiler import kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.search.day.trips import has_spare_trip, is_on_noted_trip, note_trips_to
from matheur.search.positions import slot_of
from matheur.search.rich.loads import room_for, slot_at
from matheur.search.state import Search

TOP_UP, NEW_VISIT, NEW_TRIP = range(3)


@kernel
def most_room(search: Search, index: int, vehicle: int, customer: int, way: int) -> tuple[float, int]:
    """The room, which is minus infinity if the route has no such offer, and for TOP_UP the visit."""
    plan, head, most, roomiest = search.plan, search.first_head + index, -inf, NONE
    if way == TOP_UP:
        for visit in range(search.problem.places[customer].first_visit, search.problem.places[customer].end_visit):
            if plan.visits[visit].route == index:
                room = room_for(search, index, vehicle, slot_at(search, visit), customer)
                most, roomiest = (room, visit) if room > most else (most, roomiest)
    elif way == NEW_VISIT:
        first, early = plan.visits[head].next, uniform(search) < 0.5  # with pickups there is more room early on
        note_trips_to(search, customer)
        while first != head:
            following = plan.marks[first].next_first
            if not is_on_noted_trip(search, first):
                last = plan.visits[following].previous
                slot = slot_at(search, first) if early else slot_of(last, last, False, True)
                most = max(most, room_for(search, index, vehicle, slot, customer))
            first = following
    elif has_spare_trip(search, index, vehicle):
        most = room_for(search, index, vehicle, slot_of(head, head, True, True), customer)
    return most, roomiest
