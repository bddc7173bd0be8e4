"""The options of a paper's heuristic: its parameters, and what is refused before the search."""

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.heuristics.toolkit.toolkit_problem import require_matrix
from matheur.inputs.errors import InputError, prefixed
from matheur.inputs.fields import Kind


def admit(arrays: ProblemArrays, run: Run) -> None:
    parameters = _parameters(run)
    if not parameters.at_any_size:
        require_matrix(arrays, f"the method '{run.method}'", "the method 'hybrid'")
    splits_by_model, solver = uses_the_split_model(parameters), run.options.get("solver")
    if splits_by_model:
        from matheur.methods.subproblems import admit_split

        admit_split(arrays, solver or "highs")
    if solver is not None and "recombine" in run.options:
        from matheur.methods.subproblems import admit_recombination

        admit_recombination(arrays, solver)
    elif solver is not None and not splits_by_model:
        uses = "'recombine' or the parameter split=model" if run.method == "chu-beasley" else "'recombine'"
        raise InputError(f"the method '{run.method}' has no use for 'solver' without {uses}")


def uses_the_split_model(parameters: Any) -> bool:
    return getattr(parameters, "split", None) == "model"


def module_of(run: Run) -> ModuleType:
    return import_module(f"matheur.heuristics.papers.{run.method.replace('-', '_')}")


def parameters_for(arrays: ProblemArrays, run: Run) -> Any:
    """The user's values are in the problem's units. The papers' own suit the working scale."""
    parameters = _parameters(run)
    fields = type(parameters).model_fields
    scaled = {
        name: getattr(parameters, name) / arrays.units.of(kind)
        for name in parameters.model_fields_set
        for kind in fields[name].metadata
        if isinstance(kind, Kind)
    }
    return parameters.model_copy(update=scaled).with_printed_defaults()


def _parameters(run: Run) -> Any:
    values = run.options.get("parameters", {})
    if not isinstance(values, Mapping):
        raise InputError(f"parameters must be {{name: value}}, not {values!r:.40}")
    with prefixed(f"parameters of '{run.method}'"):
        return module_of(run).Parameters.model_validate(values)
