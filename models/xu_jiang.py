"""Solves a small problem with soft windows with the formulation `xu-jiang`."""

import matheur

problem = matheur.generate("soft-windows", customers=5, seed=1)
model = matheur.models.build(problem, "xu-jiang")
result = matheur.models.solve(model, time_limit=60, start=matheur.solve(problem, iterations=5000))
print(f"{result.status}: {result.cost:.2f}, with {model.nvariables()} variables and {model.nconstraints()} rows")
