"""A researcher's own crossover and mutation, as plain functions on arrays.

They see a giant tour as positions in `problem.customers`, where the methods number the depots first.
"""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.parameters import PaperParameters
from matheur.inputs.errors import InputError


def _function_of(*arguments: str) -> PlainValidator:
    def validate(function: Any) -> Any:
        try:
            inspect.signature(function).bind(*arguments)
        except TypeError:
            raise ValueError(f"must be a Python function of ({', '.join(arguments)}), not {function!r:.60}") from None
        except ValueError:  # a compiled function may not tell its arguments
            pass
        return function

    return PlainValidator(validate)


class MutatingParameters(PaperParameters):
    mutation: Annotated[Callable[..., Any] | None, _function_of("tour", "random")] = None

    of_the_usual_mutation: ClassVar[tuple[str, ...]] = ()  # parameters that one's own has no use for

    @model_validator(mode="after")
    def _one_mutation(self) -> Self:
        if self.mutation:
            self._refuse(self.of_the_usual_mutation, "steers the method's own mutation, which yours replaces")
        return self


class BreedingParameters(MutatingParameters):
    crossover: Annotated[Callable[..., Any] | None, _function_of("first", "second", "random")] = None


def own_crossover(
    context: SearchContext, parameters: BreedingParameters, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Only where `parameters.crossover` is given."""
    return _applied(context, "crossover", parameters.crossover, first, second)


def own_mutation(context: SearchContext, parameters: MutatingParameters, tour: np.ndarray) -> np.ndarray:
    """Only where `parameters.mutation` is given."""
    return _applied(context, "mutation", parameters.mutation, tour)


def _applied(context: SearchContext, name: str, operator: Any, *tours: np.ndarray) -> np.ndarray:
    """The operator gets copies, which it may change. Kernels trust a tour, so what it returns is checked."""
    depots, count = len(context.instance.arrays.depots), len(tours[0])
    returned = operator(*(tour - depots for tour in tours), context.random)
    if fault := _fault_in(returned, count):
        raise InputError(f"the {name} must return each of the numbers from 0 to {count - 1} once, but {fault}")
    return np.asarray(returned, np.int64) + depots


def _fault_in(returned: Any, count: int) -> str:
    try:
        tour = np.asarray(returned)
    except ValueError:  # ragged
        tour = np.asarray(None)
    if tour.ndim != 1 or tour.dtype.kind not in "iuf":
        return f"it returned {returned!r:.40}"
    if len(tour) != count:
        return f"it returned {len(tour)} of them"
    if not np.array_equal(np.sort(tour), np.arange(count)):
        return f"it left out {np.setdiff1d(np.arange(count), tour)[0]}"
    return ""
