"""Linear and integer programs, and their solvers. Nothing here knows a heuristic."""

__all__: list[str] = []
