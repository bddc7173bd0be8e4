from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem


def context_for(instance, iterations=1, seed=0):
    return SearchContext(ToolkitProblem(ProblemArrays(instance)), Run(iterations=iterations), (), seed)
