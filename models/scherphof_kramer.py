"""Solves a small problem in which products come whole with the formulation `scherphof-kramer`."""

import matheur

problem = matheur.generate("stock", customers=5, depots=2, split="by_product", seed=1)
model = matheur.models.build(problem, "scherphof-kramer")
result = matheur.models.solve(model, time_limit=60, start=matheur.solve(problem, iterations=5000))
print(f"{result.status}: {result.cost:.2f}, with {model.nvariables()} variables and {model.nconstraints()} rows")
