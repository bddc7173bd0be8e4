"""Adds a rule of your own to a model: two customers' goods must not travel together."""

import pyomo.environ as pyo

import matheur

problem = matheur.generate("cvrp", customers=6, seed=1)
model = matheur.models.build(problem, "vidal")
free = matheur.models.solve(model)
first, second, *_ = (stop.customer for stop in max(free.routes, key=lambda route: len(route.stops)).stops)

model.apart = pyo.Constraint(model.vehicles, rule=lambda m, k: m.visits[first, k] + m.visits[second, k] <= 1)
result = matheur.models.solve(model)

assert not any({first, second} <= {stop.customer for stop in route.stops} for route in result.routes)
print(f"{result.status}: keeping {first} and {second} apart costs {result.cost - free.cost:.2f} more")
