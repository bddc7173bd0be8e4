"""Solves a small problem with a mixed fleet with the formulation `vidal`."""

import matheur

problem = matheur.generate("mixed-fleet", customers=5, seed=1)
model = matheur.models.build(problem, "vidal")
result = matheur.models.solve(model, time_limit=60, start=matheur.solve(problem, iterations=5000))
print(f"{result.status}: {result.cost:.2f}, with {model.nvariables()} variables and {model.nconstraints()} rows")
