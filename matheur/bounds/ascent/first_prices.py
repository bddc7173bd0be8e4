"""Where the ascent begins, and how large its steps are."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.partitioning.columns import Columns

OF_THE_PLAN, IN_HASTE = 0.95, 0.92  # guesses at the bound; one that is too high takes some rounds to repair
LEAST_ARC = 0.02  # in a customer's mean cost; where vehicles cost much and arcs little, the steps must not be tiny


class FirstPrices(NamedTuple):
    """By place, and 0 for depots."""

    prices: np.ndarray  # the order's share of a direct trip, and a share of the plan's other costs
    scales: np.ndarray  # what a typical arc costs there
    weights: np.ndarray  # by which a route's reduced cost is shared out


def first_prices(
    arrays: ProblemArrays, nearest: np.ndarray, trips: np.ndarray, plan: Columns, in_haste: bool
) -> FirstPrices:
    """`trips` has the length of each place's round trip."""
    everyone, near, kinds = np.arange(len(nearest))[:, None], nearest[:, 1:4], arrays.active_vehicles
    is_customer, count = everyone[:, 0] >= len(arrays.depots), len(arrays.customers)
    lengths = np.nan_to_num(np.minimum(arrays.travel(everyone, near)[0], arrays.travel(near, everyone)[0]), posinf=0)
    rate = (arrays.distance_cost + arrays.time_cost / arrays.speed)[kinds].mean()
    shares = arrays.quantity / np.clip(arrays.capacity[kinds, None], 1e-9, max(1e-9, arrays.quantity.sum()))
    direct = (shares * (arrays.fixed_cost[kinds, None] + arrays.distance_cost[kinds, None] * trips)).min(axis=0)
    nearby = rate * lengths.sum(axis=1) / max(1, near.shape[1]) * is_customer
    total = max(plan.cost.sum(), direct.sum(), arrays.fixed_cost[kinds].min() + rate * trips.max())
    typical = max(nearby.sum(), LEAST_ARC * total, 1e-6) / count * is_customer
    nearby += 1e-3 * typical
    # Pricing could cycle almost without end among those who take no room, so they begin with only their own costs.
    takes_room = (arrays.loads.delivered + arrays.loads.collected).any(axis=1)
    spread = nearby * (takes_room if takes_room[plan.stops].any() else 1)
    own = direct + arrays.time_cost[kinds].min() * arrays.service + nearby - spread
    unpaired = max(0.5, 1 - (arrays.partner >= 0).sum() / count)  # pricing cannot pair shipments
    guess = (IN_HASTE if in_haste else OF_THE_PLAN) * unpaired
    rest = max(0, guess * plan.cost.sum() - own[plan.stops].sum())
    prices = own + spread * (rest / spread[plan.stops].sum() if len(plan) else 1)
    weights = sum(part / max(part.sum(), 1e-300) for part in (prices, arrays.quantity)) * count + 0.02 * is_customer
    return FirstPrices(np.minimum(prices, arrays.skip_penalty), (nearby + typical) / 2, weights)
