"""Dynamic programming over places and levels, for ng-routes. Each cell pulls its labels from the cells before it."""

from math import inf

from matheur.bounds.ascent.arcs import describe, length_of
from matheur.bounds.ascent.fronts import Path, offer
from matheur.bounds.ascent.state import NOWHERE, Direction, Network, Side
from matheur.kernels.compiler import entry, inlined, kernel, trailing_zeros

WORD = 64  # bits


@entry
def grow(network: Network, direction: Direction, side: Side, other: Side, until: int, work: int) -> int:
    """Settles the levels below `until`, or fewer if the work runs out. Returns the work done."""
    done = 0
    if side.level == 0:
        _begin(network, direction, side)
    while side.level < until and done < work:
        for place in range(len(direction.stations) - 1, -1, -1):  # a depot comes last, as it may take no level
            done += _settle(network, direction, side, other, place)
        if side.all_arcs:
            _sum_up_blocks(network, side)
        side.level += 1
    return done


@kernel
def _begin(network: Network, direction: Direction, side: Side) -> None:
    side.label_count = 0
    for place in range(len(direction.stations)):
        side.front_sizes[place], side.dominated_from[place] = 0, inf
        for i in range(side.first_arcs[place], side.first_arcs[place + 1]):
            describe(network, direction, side, i, place)


@inlined
def _settle(network: Network, direction: Direction, side: Side, other: Side, place: int) -> int:
    station, level, work = direction.stations[place], side.level, 1
    newest, cheapest = (side.newest[level - 1, place], side.cheapest[level - 1, place]) if level else (NOWHERE, inf)
    in_a_gap = station.closing_level < level < station.reopening_level
    if station.is_open and station.first_level <= level <= station.last_level and not in_a_gap:
        work += _fill(network, direction, side, place, _most_cost(direction, side, other, place))
        for i in range(side.front_sizes[place]):
            if side.fronts[place, i].level == level:
                side.labels[side.label_count] = side.fronts[place, i]
                label = side.labels[side.label_count]
                label.place, label.previous, cheapest = place, newest, min(cheapest, label.cost)
                newest, side.label_count = side.label_count, side.label_count + 1
    side.newest[level, place], side.cheapest[level, place] = newest, cheapest
    return work


@inlined
def _most_cost(direction: Direction, side: Side, other: Side, place: int) -> float:
    """Of a label that can end below the ceiling, as far as the other side knows yet."""
    station = direction.stations[place]
    room = levels_left(direction, place, side.level)
    if room >= other.level:
        return inf
    return side.ceiling - station.price - other.cheapest[room, place] if room >= 0 else -inf


@inlined
def levels_left(direction: Direction, place: int, level: int) -> int:
    """For the other side's label at the place. Both count the visit."""
    return int(direction.main_end + direction.stations[place].size) - level


@inlined
def _fill(network: Network, direction: Direction, side: Side, place: int, most: float) -> int:
    if most == -inf:
        return 0
    station, work = direction.stations[place], 0
    if side.level == station.start_level:
        cost = station.start_cost + direction.driving_cost * station.start_time - station.price
        if cost < min(most, side.dominated_from[place]):
            offer(side, place, station.second_low, Path(cost, station.start_second, 0, NOWHERE, side.level))
    level, limit = side.level, min(most, side.dominated_from[place])
    for i in range(side.first_arcs[place], side.first_arcs[place + 1]):
        arc, work = side.arcs[i], work + 1
        if arc.levels <= level and side.cheapest[level - arc.levels, arc.origin] + arc.cost < limit:
            work += _pull(network, direction, side, i, place, most)
            limit = min(most, side.dominated_from[place])
    if side.all_arcs and place >= network.roads.depots:
        work += _pull_from_blocks(network, direction, side, place, most)
    return work


@kernel
def _pull(network: Network, direction: Direction, side: Side, number: int, place: int, most: float) -> int:
    """When a place opens, all who have waited for that arrive. Later only those of one level do."""
    station, arc, effect = direction.stations[place], side.arcs[number], side.effects[number]
    left_at, work = side.level - arc.levels, 2
    opens = side.level == station.first_level or side.level == station.reopening_level
    i, end = side.newest[left_at, arc.origin], NOWHERE if opens or not left_at else side.newest[left_at - 1, arc.origin]
    while i != end:
        label = side.labels[i]
        cost, second = label.cost + arc.cost, max(station.second_low, label.second + effect.second)
        if second > station.second_high:
            cost, second = cost + direction.second_penalty * (second - station.second_high), station.second_high
        if cost < min(most, side.dominated_from[place]) and not label.memory & effect.target_bit:
            if direction.emptied_at_depot and place < network.roads.depots:
                second = 0.0
            memory = label.memory & effect.kept_bits | effect.origin_bit
            offer(side, place, station.second_low, Path(cost, second, memory, i, side.level))
        i, work = label.previous, work + 6
    return work


@kernel
def _pull_from_blocks(network: Network, direction: Direction, side: Side, place: int, most: float) -> int:
    """Along every arc that could matter. Most blocks are too far away for their cheapest label.

    Each test fills a bit first and branches later, so that the processor runs many at once.
    """
    station, blocks, rate = direction.stations[place], len(network.block_starts) - 1, direction.least_rate
    latest, work = side.level - max(1, int(station.size)), blocks // 4
    room = min(most, side.dominated_from[place]) + station.price
    for first in range(0, blocks if latest >= 0 else 0, WORD):
        near = 0
        for i in range(min(WORD, blocks - first)):
            least = side.cheapest_in_block[latest, first + i] + rate * network.to_blocks[place, first + i]
            near |= int(least < room) << i
        while near:
            work += _pull_from_block(network, direction, side, first + trailing_zeros(near), place, most)
            near &= near - 1
    return work


@inlined
def _pull_from_block(network: Network, direction: Direction, side: Side, block: int, place: int, most: float) -> int:
    station, arc, rate = direction.stations[place], side.arcs[len(side.arcs) - 1], direction.least_rate
    latest, room = side.level - max(1, int(station.size)), min(most, side.dominated_from[place]) + station.price
    first, near = network.block_starts[block], 0
    work = network.block_starts[block + 1] - first
    for i in range(work):
        origin = network.in_blocks[first + i]
        near |= int(side.cheapest[latest, origin] + rate * length_of(network, direction, origin, place) < room) << i
    while near:
        arc.origin, near = network.in_blocks[first + trailing_zeros(near)], near & near - 1
        describe(network, direction, side, len(side.arcs) - 1, place)
        if arc.levels <= side.level and arc.cost < inf:
            work += 10 + _pull(network, direction, side, len(side.arcs) - 1, place, most)
    return work


@kernel
def _sum_up_blocks(network: Network, side: Side) -> None:
    for block in range(len(network.block_starts) - 1):
        cheapest = inf
        for i in range(network.block_starts[block], network.block_starts[block + 1]):
            cheapest = min(cheapest, side.cheapest[side.level, network.in_blocks[i]])
        side.cheapest_in_block[side.level, block] = cheapest
