"""Solves a small problem with windows and splits with the formulation `olaniyi`."""

import matheur

problem = matheur.generate("split-windows", customers=4, seed=1)
model = matheur.models.build(problem, "olaniyi")
result = matheur.models.solve(model, time_limit=60, start=matheur.solve(problem, iterations=5000))
print(f"{result.status}: {result.cost:.2f}, with {model.nvariables()} variables and {model.nconstraints()} rows")
