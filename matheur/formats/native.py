"""Our own JSON files, for problems and for results."""

import json
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from pydantic_core import to_json

from matheur.core.repeats import map_once_each
from matheur.formats import labels
from matheur.inputs.errors import InputError
from matheur.inputs.fields import Kind
from matheur.inputs.records import Record
from matheur.problem import Customer, Problem, names_of
from matheur.solution import Result, Route

_PROBLEM_FORMAT, _RESULT_FORMAT = (model.model_fields["format"].default for model in (Problem, Result))
_GOODS = names_of(Kind.GOODS)  # of which {} is not the same as nothing


def parse_problem(
    text: str, name: str, changes: dict[str, Any] | None = None, kind: type[Problem] = Problem
) -> Problem:
    return kind(**{"name": name} | _load(text, _PROBLEM_FORMAT) | (changes or {}))


def parse_result(text: str, problem: Problem) -> Result:
    return Result.model_validate(_load(text, _RESULT_FORMAT) | {"problem": problem})


def render_problem(problem: Problem) -> str:
    fields: dict[str, Any] = {"format": problem.format, "name": problem.name}
    for name, value in problem:
        if isinstance(value, np.ndarray):
            fields[name] = list(value)
        elif isinstance(value, tuple):
            fields[name] = [
                {key: entry for key, entry in record if entry != type(record).model_fields[key].default and entry != {}}
                | {key: {} for key in _GOODS if getattr(record, key, None) == {}}
                for record in value
            ]
        elif isinstance(value, Record):
            fields |= {name: stated} if (stated := value.model_dump(exclude_defaults=True)) else {}
        elif value != Problem.model_fields[name].default:
            fields[name] = value
    return _dump(fields) + "\n"


def render_result(result: Result) -> str:
    fields = result.model_dump(exclude={"routes"}, warnings=False)
    fields |= labels.of_problem(result.problem) if result.problem else {}
    customers = {customer.id: customer for customer in result.problem.customers} if result.problem else {}
    fields["routes"] = map_once_each(partial(_route_fields, customers), result.routes)
    return _dump(fields) + "\n"


def _route_fields(customers: dict[str, Customer], route: Route) -> dict[str, Any]:
    """A route of one trip without breaks says nothing of either."""
    unused: dict[str, Any] = {name: True for name in ("reloads", "breaks") if not getattr(route, name)}
    if all(stop.trip == 1 for stop in route.stops):
        unused["stops"] = {"__all__": {"trip"}}
    fields = route.model_dump(exclude=unused, exclude_none=True, warnings=False)
    for stop, written in zip(route.stops, fields["stops"], strict=True):
        written |= labels.of_stop(customers[stop.customer], stop) if stop.customer in customers else {}
    return fields


def _load(text: str, expected_format: str) -> dict[str, Any]:
    try:
        fields = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or ("\n" not in text[error.pos :].rstrip() and "Unterm" in error.msg)
        cause = "the file ends too soon; it looks truncated" if cut_off else error.msg
        if text[error.pos :].startswith(("//", "#", "```")):
            cause = "remove the comment or code fence"
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(str(error)) from None
    if not isinstance(fields, dict):
        raise InputError("line 1: expected a JSON object, which starts with {")
    if fields.get("format") not in (None, expected_format):
        raise InputError(f"format: is {fields['format']!r:.60}, but '{expected_format}' is needed here")
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        (name, _), *_ = Counter(name for name, _ in pairs).most_common(1)
        owner = f" in the object with id {fields['id']!r}" if "id" in fields else ""
        raise InputError(f"'{name}' is given twice{owner}")
    return fields


def _dump(value: Any, indent: str = "") -> str:
    """JSON with a line for each customer, stop or matrix row, so that files read and compare well."""
    inner = indent + "  "
    if isinstance(value, dict) and any(isinstance(entry, list) for entry in value.values()):
        lines = [f"{inner}{json.dumps(name)}: {_dump(entry, inner)}" for name, entry in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list | str | np.ndarray):
        return "[\n" + ",\n".join(map_once_each(lambda entry: inner + _dump(entry, inner), value)) + f"\n{indent}]"
    if isinstance(value, np.ndarray):  # a matrix has millions of entries, too many to tidy one by one
        row = to_json(value.tolist()).decode().replace("Infinity", "null")
        return row.replace(".0,", ",").replace(".0]", "]").replace(",", ", ")
    try:
        return json.dumps(_tidy(value), ensure_ascii=False, allow_nan=False)
    except ValueError:
        raise InputError(f"JSON holds only finite numbers, so it cannot hold {value!r:.60}") from None


def _tidy(value: Any) -> Any:
    """Whole numbers without their .0, and records as objects."""
    if isinstance(value, dict | Record):
        return {name: _tidy(entry) for name, entry in dict(value).items()}
    if isinstance(value, list | tuple):
        return [_tidy(entry) for entry in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
