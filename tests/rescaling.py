"""The same problem, written down in other numbers."""

import numpy as np

PENALTIES = "early_penalty", "late_penalty", "overtime_penalty", "time_cost"
MOMENTS = "open", "close", "earliest", "latest", "finish_by", "windows", "shift_start", "shift_end", "release"
LOADS = "demand", "stock", "capacity", "pickup"
MEASURES = "sizes", "pickup_sizes", "capacities"


def _changed(problem, changes, **fields):
    def changed(name, value):
        if name == "breaks":
            return [{part: changed(part, moment) for part, moment in rest} for rest in value]
        if value is None or name not in changes:
            return value
        if isinstance(value, tuple):
            return [changed(name, part) for part in value]
        return (
            {key: changed(name, part) for key, part in value.items()}
            if isinstance(value, dict)
            else changes[name](value)
        )

    for section in "customers", "depots", "vehicle_types":
        fields[section] = [
            {name: changed(name, value) for name, value in record} for record in getattr(problem, section)
        ]
    return problem.replace(**fields)


def _times(factor, *names):
    return dict.fromkeys(names, lambda value: value * factor)


def costs_times(problem, factor):
    """With the factor on its cost."""
    return _changed(problem, _times(factor, "fixed_cost", "distance_cost", "skip_penalty", *PENALTIES)), factor


def times_times(problem, factor):
    changes = _times(factor, "service", "max_duration", "reload_time", "duration", *MOMENTS) | _times(
        1 / factor, *PENALTIES
    )
    durations = None if problem.durations is None else problem.durations * factor
    return _changed(problem, changes, durations=durations, speed=(problem.speed or 1) / factor)


def loads_times(problem, factor):
    return _changed(problem, _times(factor, *LOADS))


def measures_times(problem, factor):
    return _changed(problem, _times(factor, *MEASURES))


def later_by(problem, shift):
    return _changed(problem, dict.fromkeys(MOMENTS, lambda moment: moment + shift))


def closed_roads_as(problem, entry):
    """A road that only the durations close stays closed, since a slow road may be a cheap one."""
    if problem.distances is None:
        return problem
    closed = np.isinf(problem.distances)
    durations = None if problem.durations is None else np.where(closed, entry, problem.durations)
    return problem.replace(distances=np.where(closed, entry, problem.distances), durations=durations)


def no_limit_as(problem, limit):
    absent = {
        "depots": ("close", "capacity"),
        "vehicle_types": ("capacity", "max_distance"),
        "customers": (),
    }
    if any(vehicle.shift_end is not None for vehicle in problem.vehicle_types):
        absent["vehicle_types"] += "shift_end", "max_stops"
    return problem.replace(
        **{
            section: [
                dict(record) | {name: limit for name in names if getattr(record, name) is None}
                for record in getattr(problem, section)
            ]
            for section, names in absent.items()
        }
    )
