"""Fleets that the literature puts on top of other people's instances."""

from matheur.inputs.errors import InputError, suggestion
from matheur.problem import Problem, VehicleType


def with_fleet(problem: Problem, name: str) -> Problem:
    """Salhi and Sari's five sizes, unlimited and at every depot, around the problem's one vehicle."""
    if name != "salhi-sari":
        raise InputError(f"unknown fleet '{name}'; {suggestion(name, ['salhi-sari'])}")
    replaced = {"id", "fixed_cost", "distance_cost", "count", "depot", "extra"}
    base, *others = (vehicle.model_dump(exclude=replaced) for vehicle in problem.vehicle_types)
    if base["capacity"] is None or any(other != base for other in others):
        raise InputError("the fleet salhi-sari needs vehicles that all have the same capacity and route limits")
    capacity = base.pop("capacity")
    fleet = [
        VehicleType(
            id=f"type-{k}", capacity=capacity * (2 + k) / 5, fixed_cost=70 + 10 * k, distance_cost=(7 + k) / 10, **base
        )
        for k in range(1, 6)
    ]
    return problem.replace(vehicle_types=fleet)
