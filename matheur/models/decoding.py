"""Between a model's variables and routes. Each model carries its decoder as `model.decoder`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo

from matheur.core.arrays import ProblemArrays
from matheur.core.tours import Tour
from matheur.models.model_data import ModelData
from matheur.models.separation import add_cuts


class Decoder:
    """For a model that picks from given tours, with a binary `x` for each. It proves nothing about the problem."""

    def __init__(
        self, model: Any, arrays: ProblemArrays, options: dict[Any, Tour], excluded_bound: float = -inf
    ) -> None:
        self.arrays, self.options = arrays, options
        self.excluded_bound = excluded_bound  # no plan that the model leaves out costs less
        self.objective = model.cost.expr
        self.names = {component.name for component in model.component_objects(descend_into=False)}

    def minimises_cost(self, model: Any) -> bool:
        """False if the user has changed the objective."""
        return model.cost.active and model.cost.expr is self.objective and model.cost.is_minimizing()

    def is_extended(self, model: Any) -> bool:
        added = any(component.name not in self.names for component in model.component_objects(descend_into=False))
        return added or any(variable.fixed for variable in model.component_data_objects(pyo.Var))

    def tours(self, model: Any) -> list[Tour]:
        return [tour for index, tour in self.options.items() if _is_set(model.x[index])]

    def times(self, model: Any) -> list[list[float]] | None:
        """By tour: its departure and each start of service, if the model has times."""
        return None

    def start_values(self, model: Any, tours: Sequence[Tour]) -> list[tuple[Any, int]]:
        wanted, values = Counter(tour[:3] for tour in tours), []
        for index, tour in self.options.items():  # a route may be among them twice
            drives = min(wanted[tour[:3]], model.x[index].ub or len(tours))
            wanted[tour[:3]] -= drives
            values.append((model.x[index], drives))
        return values

    def cut(self, model: Any) -> list[Any]:
        """Adds and returns valid rows that the variables' values break."""
        return []

    def reject(self, model: Any) -> Any:
        """Adds and returns a row against the present choice, which held only by the solver's tolerance."""
        chosen = [x for x in model.x.values() if _is_set(x)]
        others = pyo.quicksum(x for x in model.x.values() if not _is_set(x))
        return model.rejected_plans.add(pyo.quicksum(chosen) - others <= len(chosen) - 1)

    def _without_noise(self, amounts: np.ndarray, demand: np.ndarray) -> np.ndarray:
        if self.arrays.problem.split != "any":
            return demand * (amounts > demand / 2)
        unit = self.arrays.units.load
        return np.round(amounts * unit) / unit + 0.0 if self.arrays.whole_units else np.clip(amounts, 0, demand)


class DeliveryDecoder(Decoder):
    """For a model that picks quantities too, and may drive a tour several times."""

    def tours(self, model: Any) -> list[Tour]:
        tours, products = [], range(self.arrays.demand.shape[1])
        for r, tour in self.options.items():
            if drives := round(_value(model.x[r])):
                drops = [(r, i, p) for i in tour.stops for p in products]
                values = [_value(model.delivered[drop]) if drop in model.drops else 0 for drop in drops]
                amounts = self._without_noise(np.reshape(values, tour.amounts.shape), tour.amounts)
                loads = _in_full_loads(amounts, self.arrays.capacity[tour.vehicle], drives)
                tours += [tour._replace(amounts=load) for load in loads]
        return tours


class ArcDecoder(Decoder):
    """For the formulations, whose `x` is by arc and vehicle."""

    def __init__(self, model: Any, data: ModelData, excluded_bound: float) -> None:
        super().__init__(model, data.arrays, {}, excluded_bound)
        self.data = data

    def tours(self, model: Any) -> list[Tour]:
        data, tours, served = self.data, [], set()
        for k, stops in self._routes(model):
            amounts = np.zeros((len(stops), len(data.products)))
            for row, i in zip(amounts, stops, strict=True):
                depot = data.vehicles[k].depot
                if data.split == "none":
                    row[:] = [data.demand[i, p] for p in data.products]
                elif not hasattr(model, "supplied"):
                    row[:] = [_value(model.delivered[i, p, k]) for p in data.products]
                elif (i, depot) not in served:  # capacity is no limit, so the depot's first vehicle brings all
                    row[:] = [_value(model.supplied[i, p, depot]) for p in data.products]
                served.add((i, depot))
            places = tuple(data.place[i] for i in stops)
            tours.append(Tour(*data.bases[k], places, self._without_noise(amounts, self.arrays.demand[list(places)])))
        return tours

    def times(self, model: Any) -> list[list[float]] | None:
        if not hasattr(model, "start"):
            return None
        return [
            [_value(model.departure_to[stops[0], k]), *(_value(model.start[i, k]) for i in stops)]
            for k, stops in self._routes(model)
        ]

    def start_values(self, model: Any, tours: Sequence[Tour]) -> list[tuple[Any, int]]:
        """In the order that the rows against symmetry ask for. Empty if the model has no room for these tours."""
        data, driven, used = self.data, set(), set()
        for tour in sorted(tours, key=lambda tour: min(tour.stops)):
            k = next((k for k, base in enumerate(data.bases) if base == tour[:2] and k not in used), None)
            if hasattr(model, "one_route"):
                used.add(k)
            path = [self.arrays.ids[place] for place in (tour.depot, *tour.stops, tour.depot)]
            driven |= {(i, j, k) for i, j in pairwise(path)}
        if not all(arc in model.arcs for arc in driven):
            return []
        return [(x, int(arc in driven)) for arc, x in model.x.items()]

    def cut(self, model: Any) -> list[Any]:
        return add_cuts(model, self.data)

    def _routes(self, model: Any) -> Iterator[tuple[int, list[str]]]:
        for k, arcs in enumerate(self.data.arcs_of):
            depot, driven = self.data.vehicles[k].depot, [(i, j) for i, j in arcs if _is_set(model.x[i, j, k])]
            following = dict(driven)
            for first in (j for i, j in driven if i == depot):
                stops = [first]
                while following.get(stops[-1], depot) not in (depot, *stops):
                    stops.append(following[stops[-1]])
                yield k, stops


def _in_full_loads(amounts: np.ndarray, capacity: float, drives: int) -> np.ndarray:
    """By drive: its part of the amounts. Each is filled in turn, and the last takes the rest."""
    before = amounts.cumsum().reshape(amounts.shape) - amounts
    brought = np.clip(np.array([0, *(capacity * np.arange(1, drives)), inf])[:, None, None] - before, 0, amounts)
    return np.diff(brought, axis=0)


def _is_set(variable: Any) -> bool:
    return (variable.value or 0) > 0.5


def _value(expression: Any) -> float:
    return pyo.value(expression, exception=False) or 0.0
