"""The formulations by name: what each can express, how large it would be, and building it."""

from importlib import import_module
from math import inf
from typing import Any, NamedTuple

from matheur.core.arrays import Tables, Units
from matheur.core.features import EVERYTHING, Feature, able, features_of, require_ability
from matheur.core.graph import Roads
from matheur.core.presolve import presolved
from matheur.core.results import require_problem
from matheur.core.scaling import in_units, units_for
from matheur.inputs.arguments import require_choice, whole_option
from matheur.inputs.errors import InputError
from matheur.models.model_data import Data
from matheur.models.vehicles import Fleet, fleet_for
from matheur.problem import Problem

MOST_VARIABLES = 300_000  # Pyomo needs about ten seconds for these, and no solver would close the gap
IDLE_ROUTES = 100  # added constraints may ask for early times too
LATEST_EPOCH = 1e6  # in working units; if the depots open later, the variables count from then

_MIXED_FLEET = Feature.FLEET | Feature.CAPACITY | Feature.WHOLE_ORDERS
_STOCK = Feature.FLEET | Feature.SUPPLY | Feature.SPLIT_PRODUCTS
FORMULATIONS = {
    "salhi": _MIXED_FLEET,
    "vidal": _MIXED_FLEET,
    "xu-jiang": _MIXED_FLEET | Feature.SUPPLY | Feature.WINDOWS | Feature.PENALTIES,
    "olaniyi": _MIXED_FLEET & ~Feature.DEPOTS | Feature.WINDOWS | Feature.SPLIT_ORDERS,
    "witteveen-te-wierik": _STOCK | Feature.SPLIT_ORDERS,
    "jacobs-mann": _STOCK | Feature.SPLIT_ORDERS,
    "scherphof-kramer": _STOCK | Feature.WHOLE_PRODUCTS,
    "general": EVERYTHING,
}


class Blueprint(NamedTuple):
    name: str
    roads: Roads
    fleet: Fleet
    variables: int


def build(problem: Problem, formulation: str | None = None, *, vehicles: int | None = None) -> Any:
    """A plain Pyomo model; by default the smallest that can express the problem.

    `vehicles` caps the vehicles of each type at each depot. If that may cut off the optimum, `solve` says so.
    """
    most = inf if vehicles is None else whole_option("vehicles", vehicles, 1)
    given = Tables(require_problem(problem))
    require_formulation(given, formulation)
    # Huge roads stay in the model, unless their times would swamp all others.
    timed = features_of(given) & Feature.WINDOWS or (given.max_duration < inf).any()
    tables, beyond = presolved(given, closing_roads=bool(timed), idle_routes=IDLE_ROUTES)
    if (units := units_for(tables)).epoch > LATEST_EPOCH * units.time:
        tables = in_units(tables, Units(epoch=units.epoch))
    blueprint = require_small(blueprint_for(tables, formulation, most=most))
    roads, fleet = blueprint.roads, blueprint.fleet
    # Added constraints may ask for any time within the windows, unless those are so wide as to ruin the numerics.
    closing = tables.latest[tables.latest < inf].max(initial=0)
    roads.set_horizon(max(roads.horizon, min(closing, 100 * roads.horizon)))
    model = model_of(blueprint._replace(fleet=fleet._replace(beyond=min(fleet.beyond, beyond))))
    if tables.units.epoch:
        from matheur.models.timestamps import restore_epoch

        restore_epoch(model, tables.units.epoch)
    return model


def require_formulation(tables: Tables, formulation: str | None) -> None:
    if formulation is not None:
        require_choice("formulation", formulation, FORMULATIONS)
        require_ability(tables, "formulation", formulation, FORMULATIONS)


def blueprint_for(tables: Tables, formulation: str | None, ceiling: float = inf, most: float = inf) -> Blueprint:
    """`ceiling` is the cost of a known plan."""
    require_room(least_variables(tables))
    roads = Roads(tables)
    arcs = {base: int(roads.usable(*base).sum()) for base in tables.bases}
    blueprints = []
    for name in [formulation] if formulation else able(tables, FORMULATIONS):
        by_type = name == "salhi" or (name == "general" and tables.problem.split == "none")
        if by_type and most < inf:
            if formulation:
                raise InputError(f"'{name}' has no variables per vehicle here, so it needs no cap on vehicles")
            continue
        fleet = Fleet(dict.fromkeys(tables.bases, 1), inf) if by_type else fleet_for(roads, ceiling, most)
        size = sum(arcs[base] * number for base, number in fleet.numbers.items()) * _per_arc(tables, name)
        blueprints.append(Blueprint(name, roads, fleet, size))
    return min(blueprints, key=lambda blueprint: blueprint.variables)


def least_variables(tables: Tables) -> int:
    """A guess that takes no time."""
    return len(tables.ids) ** 2 * max(1, int(tables.may_drive.sum()) // 2)


def model_of(blueprint: Blueprint) -> Any:
    from matheur.models.decoding import ArcReading

    data = Data(blueprint.roads, blueprint.fleet)
    model = import_module(f"matheur.models.formulations.{blueprint.name.replace('-', '_')}").formulate(data)
    model.reading = ArcReading(model, data, blueprint.fleet.beyond)
    return model


def require_small(blueprint: Blueprint) -> Blueprint:
    require_room(blueprint.variables)
    return blueprint


def require_room(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise InputError(
            f"the model would have about {variables:,} variables, more than the limit of {MOST_VARIABLES:,}; "
            "use the method 'hybrid', which also gives a lower bound"
        )


def _per_arc(tables: Tables, name: str) -> int:
    """Each flow puts one more variable on an arc."""
    flows = {"salhi": Feature.ROUTE_LIMITS, "general": Feature.ROUTE_LIMITS | Feature.CAPACITY | Feature.WINDOWS}
    return 1 + len(features_of(tables) & flows.get(name, Feature(0)))
