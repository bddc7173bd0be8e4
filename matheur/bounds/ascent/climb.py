"""The duals' way up on one relaxation: climb on the routes at hand, price, and now and then prove a bound."""

from collections.abc import Callable
from math import inf

from matheur.bounds.ascent.first_prices import FirstPrices
from matheur.bounds.ascent.pool import Duals, Pool
from matheur.bounds.ascent.relaxation import Relaxation
from matheur.bounds.pricing.steps import Steps
from matheur.partitioning.columns import Columns

FIRST_STEP_SIZE, LAST_STEP_SIZE = 0.1, 0.004  # in a customer's typical arc
WHEN_BOLD, COOLING, AFTER_A_SETBACK = 1.3, 0.9, 0.55
BOLD = 0.8  # after a round that kept this share of its promise, the next goes the whole way
FEWEST_ROUNDS, MOST_ROUNDS = 5, 60  # at one width
REMEMBERED = 4  # earlier centres, since a route found later may show that a step was a setback after all
CLOSE_ENOUGH = 0.004  # the share of the bound that further rounds could still add
DEARER, DEARER_PER_BLOCK = 2, 0.01  # pricing along all arcs takes about so many times as long as along the listed ones
ALL_ARCS_SHARE = 1.6  # it may take so many times their time in all


class Climb:
    """The centre has the best duals that fit all known routes. A round prices halfway from there to higher ones."""

    def __init__(self, relaxation: Relaxation, first: FirstPrices, effort_left: Callable[[], float]) -> None:
        self.relaxation, self.effort_left, self.least = relaxation, effort_left, relaxation.rows.least
        self.pool = Pool(relaxation.arrays, first.weights, first.scales, self.least)
        self.margin = first.scales[relaxation.arrays.customers].mean()  # routes up to this reduced cost are pooled
        self.centre = Duals(first.prices, relaxation.rows.first_duals)
        self.earlier: list[Duals] = []
        self.bound, self.step_size, self.is_bold = -inf, FIRST_STEP_SIZE, False
        self.efforts = {False: 0.0, True: 0.0}  # of the last round along the listed arcs, and along all

    def at(self, width: int, plan: Columns) -> Steps[None]:
        """Begins with the plan's routes, which steady the duals. Those of a narrower labelling would hold them back."""
        self.width, self.step_size = width, max(self.step_size, FIRST_STEP_SIZE / 2)
        self.relaxation.pricer.prepare(width)
        self.pool.begin_with(*self.relaxation.columns_of(plan))
        if self.bound == -inf:
            yield from self._round(self.centre, False)
        credit = self.efforts[False]
        for number in range(MOST_ROUNDS):
            higher = self.pool.climbed(self.centre, self.step_size)
            hope = higher.value(self.least) / max(self.centre.value(self.least), 1e-9) - 1
            is_settled = number >= FEWEST_ROUNDS and hope < CLOSE_ENOUGH * self.has_time_to_widen()
            if is_settled or not self._has_time(1 + (number >= FEWEST_ROUNDS), 1):
                break
            all_arcs = credit > 0 and self._has_time(3, 2.2)
            yield from self._round(higher if self.is_bold else self.centre.halfway_to(higher), all_arcs)
            credit += -self.efforts[True] / ALL_ARCS_SHARE if all_arcs else self.efforts[False]
        if self._has_time(1, 1):  # to repair the centre once more
            yield from self._round(self.centre, False)
        yield from self._round(self.centre, True)

    def has_time_to_widen(self) -> bool:
        return self._has_time(10, 6)

    def _has_time(self, along_listed_arcs: float, along_all: float) -> bool:
        """For so many rounds."""
        listed, blocks = self.efforts[False], len(self.relaxation.pricer.network.block_starts)
        guess = listed * (DEARER + DEARER_PER_BLOCK * blocks)
        return self.effort_left() > along_listed_arcs * listed + along_all * (self.efforts[True] or guess)

    def _round(self, duals: Duals, all_arcs: bool) -> Steps[None]:
        before = self.effort_left()
        found = yield from self.relaxation.price(duals, self.margin, all_arcs, all_places=duals is self.centre)
        self.bound = max(self.bound, found.bound)
        self.pool.add(found.routes, found.coefficients, duals)
        if all_arcs:
            self.relaxation.pricer.prepare(self.width)
        has_moved, self.earlier = duals is not self.centre, [self.centre, *self.earlier][:REMEMBERED]
        self.centre = max(map(self.pool.repaired, self.earlier), key=lambda centre: centre.value(self.least))
        if has_moved:
            self._judge(duals)
        yield
        self.efforts[all_arcs] = before - self.effort_left()

    def _judge(self, tried: Duals) -> None:
        """A serious step moves the centre, and a null step only shortens the next ones."""
        repaired, known = self.pool.repaired(tried), self.centre.value(self.least)
        gain, promise = repaired.value(self.least) - known, tried.value(self.least) - known
        self.centre, self.is_bold = repaired if gain > 0 else self.centre, gain > max(0, BOLD * promise)
        factor = WHEN_BOLD if self.is_bold else COOLING if gain > 0 else AFTER_A_SETBACK
        self.step_size = min(FIRST_STEP_SIZE, max(LAST_STEP_SIZE, factor * self.step_size))
