"""Solves the water project with the formulation `salhi`."""

from pathlib import Path

import matheur

problem = matheur.read(Path(__file__).parent.parent / "instances" / "water-project.json")
model = matheur.models.build(problem, "salhi")
result = matheur.models.solve(model, time_limit=60, start=matheur.solve(problem, iterations=5000))
print(f"{result.status}: {result.cost:.2f}, with {model.nvariables()} variables and {model.nconstraints()} rows")
