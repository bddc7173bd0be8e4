"""The routes that pricing has found, and how duals climb on them."""

from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.subgradient import Program, climb
from matheur.core.arrays import ProblemArrays
from matheur.kernels.structs import rows
from matheur.partitioning.columns import Columns

ROUTES_PER_CUSTOMER = 10
LEAST_ROOM = 5_000  # routes
STEPS = 20  # of the subgradient method, between two pricings
ROW_SCALE = 5  # of a side row's steps, in those of a typical customer


class Duals(NamedTuple):
    customers: np.ndarray  # by place; none is above the penalty for skipping
    rows: np.ndarray  # of the side rows; none is negative

    def value(self, least: np.ndarray) -> float:
        return float(self.customers.sum() + self.rows @ least)

    def halfway_to(self, other: "Duals") -> "Duals":
        return Duals((self.customers + other.customers) / 2, (self.rows + other.rows) / 2)


class Pool:
    def __init__(self, arrays: ProblemArrays, weights: np.ndarray, scales: np.ndarray, least: np.ndarray) -> None:
        """Routes are shared out by `weights`. `scales` are those of the steps, and `least` the side rows' limits."""
        self.first, moving = len(arrays.depots), dict.fromkeys(["dual", "scale", "slope", "heading"], float)
        self.customers = rows(len(scales), **moving, price=float, penalty=float, weight=float, ratio=float, route=int)
        self.customers["penalty"][self.first :] = arrays.skip_penalty[self.first :]
        self.customers["scale"], self.customers["weight"] = scales, weights
        self.side_rows = rows(len(least), **moving, least=float)
        self.side_rows["least"], self.side_rows["scale"] = least, ROW_SCALE * scales[self.first :].mean()

    def begin_with(self, routes: Columns, coefficients: np.ndarray) -> None:
        """These stay for good."""
        self.routes, self.coefficients, self.lasting = routes, coefficients, len(routes)

    def add(self, routes: Columns, coefficients: np.ndarray, duals: Duals) -> None:
        """Beyond some number, those with the highest reduced costs go."""
        self.routes = routes = Columns.joined([self.routes, routes])
        self.coefficients = np.vstack([self.coefficients, coefficients])
        marks = np.sqrt(np.arange(len(self.customers)))
        fingerprints = (routes.cost + routes.total(marks) + self.coefficients.sum(axis=1)).astype(np.float32)
        distinct = self.lasting + np.unique(fingerprints[self.lasting :], return_index=True)[1]
        order = np.argsort(self._reduced_costs(self.repaired(duals))[distinct], kind="stable")
        room = max(LEAST_ROOM, ROUTES_PER_CUSTOMER * len(self.customers))
        kept = np.append(np.arange(self.lasting), distinct[order[:room]])
        self.routes, self.coefficients = routes[kept], self.coefficients[kept]

    def _reduced_costs(self, duals: Duals) -> np.ndarray:
        return self.routes.cost - self.routes.total(duals.customers) - self.coefficients @ duals.rows

    def repaired(self, duals: Duals) -> Duals:
        """Lowered, until no route at hand has a negative reduced cost."""
        weights, least = self.customers["weight"], np.zeros(len(self.customers))
        ratios = self._reduced_costs(duals) / self.routes.total(weights)
        np.minimum.at(least, self.routes.stops, ratios[self.routes.owner])
        return duals._replace(customers=duals.customers + weights * least)

    def climbed(self, duals: Duals, step_size: float) -> Duals:
        """Better duals for the routes at hand."""
        columns, served = self.routes, self.routes.stops >= self.first
        owners, side_rows = self.coefficients.nonzero()
        entries = rows(len(owners), coefficient=float, row=int)
        entries["coefficient"], entries["row"] = self.coefficients[owners, side_rows], side_rows
        spans = dict.fromkeys(["first_stop", "end_stop", "first_entry", "end_entry"], int)
        routes = rows(len(columns), cost=float, weight=float, use=float, **spans)
        routes["cost"], routes["weight"] = columns.cost, columns.total(self.customers["weight"])
        for name, owner in ("stop", columns.owner[served]), ("entry", owners):
            starts = np.searchsorted(owner, np.arange(len(columns) + 1))
            routes[f"first_{name}"], routes[f"end_{name}"] = starts[:-1], starts[1:]
        self.customers["price"], self.side_rows["dual"] = duals
        stops = columns.stops[served].astype(np.int32)
        program = Program(
            routes=routes, stops=stops, entries=entries, customers=self.customers, side_rows=self.side_rows
        )
        climb(program, STEPS, step_size)
        # A customer who is only on poor routes would otherwise rise far beyond what the steps allow.
        highest = duals.customers + STEPS * step_size * self.customers["scale"]
        return Duals(np.minimum(self.customers["dual"], highest), self.side_rows["dual"].copy())
