"""Field types, and the base class of every record that users build or that is read from a file."""

import datetime
import numbers
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from inspect import Parameter, Signature
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationError, model_validator
from pydantic.fields import FieldInfo

from matheur.inputs.errors import InputError, Location, figure, refuse_beyond, suggestion

LARGEST_NUMBER = 1e15  # past this, a float no longer holds whole numbers exactly
MAX_WINDOWS = 50  # of one customer

_WANTED = {  # by the type of pydantic's error
    fault: wanted
    for wanted, faults in {
        "a list": ("tuple_type", "list_type"),
        "an object": ("model_type", "dict_type"),
        "a number": ("float_type", "float_parsing"),
        "a whole number": ("int_type", "int_parsing", "int_from_float"),
        "true or false": ("bool_type", "bool_parsing"),
        "text": ("string_type",),
    }.items()
    for fault in faults
}


def as_number(value: Any) -> float:
    if value is None:
        raise ValueError("must be a number, but has no value")
    if isinstance(value, bool) or (not hasattr(value, "__float__") and not isinstance(value, str)):
        raise ValueError(f"must be a number, not {value!r:.40}")
    try:
        number = float(value)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(f"must be a number, not {value!r:.40}") from None
    if number != number:
        raise ValueError("must be a number, not NaN")
    if abs(number) > LARGEST_NUMBER:
        raise ValueError(f"must be finite and at most {LARGEST_NUMBER:g} in size, not {figure(number)}")
    return number


def as_amount(value: Any) -> float:
    number = as_number(value)
    if number < 0:
        raise ValueError(f"must not be negative, but is {figure(number)}")
    return number


def as_date(value: Any) -> str:
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    try:
        return "" if value == "" else datetime.date.fromisoformat(value).isoformat()
    except (TypeError, ValueError):
        raise ValueError(f"must be a date like 2026-03-02, not {value!r:.40}") from None


def _no_truth_value(value: Any) -> Any:
    if value is True or value is False:
        raise ValueError(f"must be a number, not {value}")
    return value


def _as_count(value: Any) -> int:
    number = as_amount(value)
    if not number.is_integer():
        raise ValueError(f"must be a whole number, not {figure(number)}")
    return int(number)


def _as_text(value: Any) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and value == value:
        return str(value)
    if not isinstance(value, str):
        raise ValueError(f"must be text, not {value!r:.40}")
    if value != value.encode(errors="replace").decode():
        raise ValueError("holds half of a Unicode surrogate pair")
    return value


def _as_id(value: Any) -> str:
    text = _as_text(value)
    if not text.strip():
        raise ValueError("must not be empty")
    return text


def quantity_of(read_number: Any) -> PlainValidator:
    """Validates a number, or {product: number}."""

    def validate(value: Any) -> float | dict[str, float]:
        if not isinstance(value, Mapping):
            return float(read_number(value))
        amounts = {}
        for product, amount in value.items():
            try:
                amounts[_as_id(product)] = read_number(0 if amount is None else amount)
            except ValueError as error:
                raise ValueError(f"product {product!r} {error}") from None
        return amounts

    return PlainValidator(validate)


def _as_measures(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise ValueError(f'must be {{measure: amount}}, such as {{"kg": 120}}, not {value!r:.40}')
    amounts = {}
    for measure, amount in value.items():
        try:
            if amount is not None:
                amounts[_as_id(measure)] = as_amount(amount)
        except ValueError as error:
            raise ValueError(f"measure {measure!r} {error}") from None
    return amounts


def _as_windows(value: Any) -> tuple[tuple[float, float], ...]:
    def is_list(entry: Any) -> bool:
        return isinstance(entry, list | tuple) or getattr(entry, "ndim", 0) > 0

    if not is_list(value) or not all(is_list(window) and len(window) == 2 for window in value):
        raise ValueError(f"must be a list of [earliest, latest], such as [[480, 720]], not {value!r:.40}")
    refuse_beyond(len(value), MAX_WINDOWS, "windows")
    windows: list[tuple[float, float]] = []
    for number, window in enumerate(value, 1):
        try:
            start, end = map(as_amount, window)
        except ValueError as error:
            raise ValueError(f"each end of window {number} {error}") from None
        if end < start:
            raise ValueError(f"window {number} ends at {figure(end)}, before it starts at {figure(start)}")
        if windows and start < windows[-1][1]:
            before = f"before window {number - 1} ends at {figure(windows[-1][1])}"
            raise ValueError(f"must be in order, but window {number} starts at {figure(start)}, {before}")
        windows.append((start, end))
    return tuple(windows)


Number = Annotated[float, BeforeValidator(as_number)]
Amount = Annotated[float, BeforeValidator(as_amount)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(as_number)]
Count = Annotated[int, BeforeValidator(_as_count)]
Text = Annotated[str, BeforeValidator(_as_text)]
Id = Annotated[str, BeforeValidator(_as_id)]
Quantity = Annotated[float | dict[str, float], quantity_of(as_amount)]
Measures = Annotated[dict[str, float], BeforeValidator(_as_measures)]
Windows = Annotated[tuple[tuple[float, float], ...], BeforeValidator(_as_windows)]
# What a plan states has no limit on its size or sign: it is for `check` to judge.
Figure = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_no_truth_value)]
Whole = Annotated[int, BeforeValidator(_no_truth_value)]


class Record(BaseModel):
    """An immutable record in which a null field takes its default. Bad input raises InputError."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True)
    refuses_unknown_fields: ClassVar[bool] = True

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        """Pydantic's own signature spells out every validator, which would bury the text in `help`."""
        cls.__signature__ = Signature([_parameter(name, field) for name, field in cls.model_fields.items()])

    def __init__(self, /, **fields: Any) -> None:
        """Takes the fields by name. Raises InputError if one is unknown, missing or wrong."""
        try:
            self.__pydantic_validator__.validate_python(fields, self_instance=self)
        except ValidationError as failure:
            owner = f"{type(self).__name__} {fields['id']!r:.40}" if self._is_named_in(fields) else ""
            raise _explained(failure, fields, owner) from None

    # Pydantic then builds nested records without calling it, so that a fault is told once, with its whole location.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def __setattr__(self, name: str, value: Any) -> None:
        with explaining(self):
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        with explaining(self):
            super().__delattr__(name)

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        with explaining(obj):
            return super().model_validate(obj, **options)

    @classmethod
    def model_validate_json(cls, json_data: Any, **options: Any) -> Self:
        with explaining(None):
            return super().model_validate_json(json_data, **options)

    @classmethod
    def _faults_in(cls, fields: Mapping[str, Any]) -> list[tuple[Location, str]]:
        """All of them, where an InputError has only the first."""
        try:
            cls.__pydantic_validator__.validate_python(fields)
        except ValidationError as failure:
            return [_cause_of(fault) for fault in failure.errors(include_url=False)]
        return []

    @classmethod
    def _is_named_in(cls, fields: Mapping[str, Any]) -> bool:
        return "id" in cls.model_fields and isinstance(fields.get("id"), str | int)

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, data: Any) -> Any:
        if not isinstance(data, (dict, Mapping)):  # the first is much quicker to test
            return data
        if cls.refuses_unknown_fields:
            for name in sorted(map(str, data.keys() - cls.model_fields.keys())):
                raise ValueError(f"unknown field '{name}'; {suggestion(name, cls.model_fields)}")
        return {name: value for name, value in data.items() if value is not None}


def _parameter(name: str, field: FieldInfo) -> Parameter:
    default = Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default)


@contextmanager
def explaining(data: Any) -> Iterator[None]:
    """Turns a failed validation of `data` into an InputError about its first fault."""
    try:
        yield
    except ValidationError as failure:
        raise _explained(failure, data) from None


def _explained(failure: ValidationError, data: Any, owner: str = "") -> InputError:
    location, message = _cause_of(failure.errors(include_url=False)[0])
    place = ", ".join(filter(None, [owner, _describe(location, data)]))
    return InputError(f"{place}: {message}" if place else message, location)


def _cause_of(fault: Any) -> tuple[Location, str]:
    """Of one of pydantic's errors."""
    cause = fault.get("ctx", {}).get("error")
    return fault["loc"] + (cause.location if isinstance(cause, InputError) else ()), str(cause or _reword(fault))


def _reword(fault: Any) -> str:
    if fault["type"] == "missing":
        return "is missing"
    if fault["type"] == "frozen_instance":
        return "cannot be changed; make a new record"
    wanted = _WANTED.get(fault["type"]) or fault["msg"].removeprefix("Input should be ")
    return f"must be {wanted}, not {fault['input']!r:.40}"


def _describe(location: Location, data: Any) -> str:
    """Such as: customers[3] ('mill'), demand."""
    parts: list[str] = []
    for step in location:
        try:
            data = getattr(data, str(step)) if isinstance(data, BaseModel) else data[step]
        except (LookupError, TypeError, AttributeError):
            data = None
        if isinstance(step, str) or not parts:
            parts.append(str(step))
            continue
        name = data.get("id") if isinstance(data, Mapping) else getattr(data, "id", None)
        parts[-1] += f"[{step}]" if name is None else f"[{step}] ('{name}')"
    return ", ".join(parts)
