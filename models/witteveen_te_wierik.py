"""Solves a small problem with limited stock with the formulation `witteveen-te-wierik`."""

import matheur

problem = matheur.generate("stock", customers=5, depots=2, seed=2)
model = matheur.models.build(problem, "witteveen-te-wierik")
result = matheur.models.solve(model, time_limit=60, start=matheur.solve(problem, iterations=5000))
print(f"{result.status}: {result.cost:.2f}, with {model.nvariables()} variables and {model.nconstraints()} rows")
