"""Baldacci and Mingozzi's dual ascent, on the routes found so far.

Any prices become feasible duals if each route's reduced cost is shared among its customers by their weights, and each
customer takes the least of its shares. The routes that give those shares make a subgradient.
"""

from math import inf

import numpy as np

from matheur.kernels.compiler import entry, kernel
from matheur.kernels.structs import Struct

SMOOTHING = 0.7  # the weight of the earlier subgradients
PULL = 0.1  # of the prices towards their duals, in each step
STEEPEST = 2.0  # a steeper slope makes no longer step


class Program(Struct):
    routes: np.ndarray
    stops: np.ndarray  # of all routes, without reloads
    entries: np.ndarray  # likewise, their coefficients in the side rows
    customers: np.ndarray  # by place
    side_rows: np.ndarray


@entry
def climb(program: Program, steps: int, step_size: float) -> None:
    for _ in range(steps):
        _share_out(program)
        _find_slopes(program)
        for i in range(len(program.customers)):
            customer = program.customers[i]
            customer.heading += (1 - SMOOTHING) * (max(-STEEPEST, customer.slope) - customer.heading)
            change = PULL * (customer.dual - customer.price) + step_size * customer.scale * customer.heading
            customer.price = min(customer.penalty, customer.price + change)
        for i in range(len(program.side_rows)):
            row = program.side_rows[i]
            row.heading += (1 - SMOOTHING) * (max(-STEEPEST, min(STEEPEST, row.slope)) - row.heading)
            row.dual = max(0.0, row.dual + step_size * row.scale * row.heading)
    _share_out(program)


@kernel
def _share_out(program: Program) -> None:
    for i in range(len(program.customers)):
        program.customers[i].ratio = inf
    for r in range(len(program.routes)):
        route = program.routes[r]
        reduced = route.cost
        for i in range(route.first_stop, route.end_stop):
            reduced -= program.customers[program.stops[i]].price
        for i in range(route.first_entry, route.end_entry):
            reduced -= program.side_rows[program.entries[i].row].dual * program.entries[i].coefficient
        route.use, ratio = 0.0, reduced / route.weight
        for i in range(route.first_stop, route.end_stop):
            customer = program.customers[program.stops[i]]
            if ratio < customer.ratio:
                customer.ratio, customer.route = ratio, r
    for i in range(len(program.customers)):
        customer = program.customers[i]
        share = customer.weight * customer.ratio if customer.ratio < inf else 0.0
        customer.dual = min(customer.penalty, customer.price + share)


@kernel
def _find_slopes(program: Program) -> None:
    for i in range(len(program.customers)):
        customer = program.customers[i]
        customer.slope = 1.0 if customer.dual < customer.penalty else 0.0
        if customer.slope and customer.ratio < inf:
            program.routes[customer.route].use += customer.weight / program.routes[customer.route].weight
    for i in range(len(program.side_rows)):
        program.side_rows[i].slope = program.side_rows[i].least
    for r in range(len(program.routes)):
        route = program.routes[r]
        if route.use:
            for i in range(route.first_stop, route.end_stop):
                program.customers[program.stops[i]].slope -= route.use
            for i in range(route.first_entry, route.end_entry):
                program.side_rows[program.entries[i].row].slope -= route.use * program.entries[i].coefficient
