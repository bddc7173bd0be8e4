"""The formulations by name: what each can express, how large it would be, and building it."""

from importlib import import_module
from math import inf
from typing import Any, NamedTuple

from matheur.core.arrays import ProblemArrays, Units
from matheur.core.features import CLASSIC, able, features_of, has_timetable, require_ability
from matheur.core.graph import Graph
from matheur.core.presolve import presolved
from matheur.core.results import require_problem
from matheur.core.scaling import in_units, units_for
from matheur.inputs.arguments import require_choice, whole_option
from matheur.inputs.errors import InputError
from matheur.inputs.fields import Feature, Kind
from matheur.models.model_data import ModelData
from matheur.models.vehicles import Fleet, fleet_for
from matheur.problem import Problem

MOST_VARIABLES = 300_000  # Pyomo needs about ten seconds for these, and no solver would close the gap
IDLE_ROUTES = 100  # added constraints may ask for early times too
LATEST_EPOCH = 1e6  # in working units; if the depots open later, the variables count from then

_ANY_FLEET = Feature.FLEET | Feature.CAPACITY | Feature.WHOLE_ORDERS
_STOCK = Feature.FLEET | Feature.SUPPLY | Feature.SPLIT_PRODUCTS
_REAL_FLEET = Feature.MEASURES | Feature.PICKUPS | Feature.SKILLS | Feature.OPTIONAL | Feature.MAX_STOPS
_REAL_FLEET |= Feature.SHIFTS | Feature.TIME_COST | Feature.SPEEDS | Feature.ENDS
FORMULATIONS = {
    "salhi": _ANY_FLEET,
    "vidal": _ANY_FLEET,
    "xu-jiang": _ANY_FLEET | Feature.SUPPLY | Feature.WINDOWS | Feature.PENALTIES,
    "olaniyi": _ANY_FLEET & ~Feature.DEPOTS | Feature.WINDOWS | Feature.SPLIT_ORDERS,
    "witteveen-te-wierik": _STOCK | Feature.SPLIT_ORDERS,
    "jacobs-mann": _STOCK | Feature.SPLIT_ORDERS,
    "scherphof-kramer": _STOCK | Feature.WHOLE_PRODUCTS,
    "general": CLASSIC | _REAL_FLEET,
}
FOR_PROOFS = "general-windows"  # what `exact` takes where none of those will do
PROVABLE = FORMULATIONS["general"] | Feature.SEVERAL_WINDOWS


class ModelSpec(NamedTuple):
    name: str
    graph: Graph
    fleet: Fleet
    variables: int


def build(problem: Problem, formulation: str | None = None, *, vehicles: int | None = None) -> Any:
    """Build a plain Pyomo model of `problem`, in its own units, to which constraints can be added.

    Args:
        formulation: "salhi", "vidal", "xu-jiang", "olaniyi", "jacobs-mann", "witteveen-te-wierik", "scherphof-kramer"
            or "general". By default it is the smallest that can express the problem.
        vehicles: The most vehicles of each type at each depot. If that may cut off the optimum, `solve` says so.

    In every model, x[i, j, k] is 1 if vehicle k drives from place i to place j, and `cost` is the objective.
    Where a route ends elsewhere, the arc back to its own depot stands for the way there.
    Raises InputError if the formulation cannot express the problem, or the model would be too large.
    """
    most = inf if vehicles is None else whole_option("vehicles", vehicles, 1)
    original = ProblemArrays(require_problem(problem))
    require_formulation(original, formulation)
    # Huge roads stay in the model, unless their times would swamp all others.
    timed = has_timetable(original) or original.is_timed
    arrays, excluded_bound = presolved(original, closing_roads=bool(timed), idle_routes=IDLE_ROUTES)
    if (units := units_for(arrays)).epoch > LATEST_EPOCH * units.time:
        arrays = in_units(arrays, Units(epoch=units.epoch))
    spec = require_small(spec_for(arrays, formulation, most=most))
    graph, fleet = spec.graph, spec.fleet
    # Added constraints may ask for any time within the windows, unless those are so wide as to ruin the numerics.
    deadlines = arrays.values_of(Kind.DEADLINE)
    closing = deadlines[deadlines < inf].max(initial=0)
    graph.set_horizon(max(graph.horizon, min(closing, 100 * graph.horizon)))
    model = model_of(spec._replace(fleet=fleet._replace(excluded_bound=min(fleet.excluded_bound, excluded_bound))))
    if arrays.units.epoch:
        from matheur.models.timestamps import restore_epoch

        restore_epoch(model, arrays.units.epoch)
    return model


def require_formulation(arrays: ProblemArrays, formulation: str | None) -> None:
    """Without a name, the widest must do."""
    name = "general" if formulation is None else formulation
    require_choice("formulation", name, FORMULATIONS)
    require_ability(arrays, "formulation", name, FORMULATIONS)


def spec_for(arrays: ProblemArrays, formulation: str | None, ceiling: float = inf, most: float = inf) -> ModelSpec:
    """`ceiling` is the cost of a known plan."""
    require_room(least_variables(arrays))
    graph = Graph(arrays)
    arcs = {base: int(graph.usable(*base).sum()) for base in arrays.bases}
    specs = []
    for name in [formulation] if formulation else able(arrays, FORMULATIONS) or [FOR_PROOFS]:
        by_type = name == "salhi" or (name in ("general", FOR_PROOFS) and arrays.problem.split == "none")
        if by_type and most < inf:
            if formulation:
                raise InputError(f"'{name}' has no variables per vehicle here, so it needs no cap on vehicles")
            continue
        fleet = Fleet(dict.fromkeys(arrays.bases, 1), inf) if by_type else fleet_for(graph, ceiling, most)
        size = sum(arcs[base] * number for base, number in fleet.numbers.items()) * _per_arc(arrays, name)
        specs.append(ModelSpec(name, graph, fleet, size))
    return min(specs, key=lambda spec: spec.variables)


def least_variables(arrays: ProblemArrays) -> int:
    """A guess that takes no time."""
    return len(arrays.ids) ** 2 * max(1, int(arrays.may_drive.sum()) // 2)


def model_of(spec: ModelSpec) -> Any:
    from matheur.models.decoding import ArcDecoder

    data = ModelData(spec.graph, spec.fleet)
    model = import_module(f"matheur.models.formulations.{spec.name.replace('-', '_')}").formulate(data)
    model.decoder = ArcDecoder(model, data, spec.fleet.excluded_bound)
    return model


def require_small(spec: ModelSpec) -> ModelSpec:
    require_room(spec.variables)
    return spec


def require_room(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise InputError(
            f"the model would have about {variables:,} variables, more than the limit of {MOST_VARIABLES:,}; "
            "use the method 'hybrid', which also gives a lower bound"
        )


def _per_arc(arrays: ProblemArrays, name: str) -> int:
    """Each flow puts one more variable on an arc."""
    general = Feature.ROUTE_LIMITS | Feature.CAPACITY | Feature.WINDOWS | Feature.SHIFTS | Feature.TIME_COST
    general |= Feature.MEASURES | Feature.PICKUPS | Feature.MAX_STOPS
    flows = {"salhi": Feature.ROUTE_LIMITS, "general": general, FOR_PROOFS: general}
    return 1 + len(features_of(arrays) & flows.get(name, Feature(0)))
