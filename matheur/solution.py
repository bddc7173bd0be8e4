"""What a run returns. Optional fields are for people to read; `check` never relies on them."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, get_args

from pydantic import Field

from matheur.inputs.arguments import require_choice, require_finite, whole_option
from matheur.inputs.errors import InputError
from matheur.inputs.records import Figure, Id, Record, Whole, as_number, quantity_of
from matheur.problem import Problem

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stage = Literal["compiling", "searching"]

OPTIMALITY_GAP = 1e-6


class _PlanRecord(Record):
    refuses_unknown_fields: ClassVar[bool] = False  # other programs add notes of their own to a plan


class Stop(_PlanRecord):
    """One visit. `distance` and `cost` cover the leg that leads here; `load` is what is aboard on leaving."""

    customer: Id
    start: Figure
    delivered: Annotated[float | dict[str, float], quantity_of(as_number)]
    arrival: Figure | None = None
    wait: Figure | None = None
    departure: Figure | None = None
    load: Figure | None = None
    distance: Figure | None = None
    cost: Figure | None = None
    extra: dict[str, str | None] | None = None


class Route(_PlanRecord):
    """One vehicle's round trip. `arrival` is its return to the depot; `load` is what it leaves with.

    `extra` is the depot's.
    """

    depot: Id
    vehicle_type: Id
    departure: Figure
    arrival: Figure | None = None
    wait: Figure | None = None
    load: Figure | None = None
    distance: Figure | None = None
    cost: Figure | None = None
    extra: dict[str, str | None] | None = None
    vehicle_extra: dict[str, str | None] | None = None
    stops: list[Stop]


class Result(_PlanRecord):
    """A plan, or the reasons why there is none, and what is needed to repeat the run."""

    format: Literal["matheur-solution/1"] = "matheur-solution/1"
    status: Status = "feasible"
    cost: Figure | None = None
    lower_bound: Figure | None = None
    gap: Figure | None = None
    bound_source: str | None = None
    reasons: list[str] = Field(default_factory=list)
    method: str | None = None
    seed: Whole | None = None
    workers: Whole | None = None
    iterations: Whole | None = None
    seconds: Figure | None = None
    interrupted: bool = False
    version: str | None = None
    history: list[tuple[float, float | None, float | None]] = Field(default_factory=list)  # seconds, cost, bound
    routes: list[Route]
    problem: Problem | None = Field(default=None, exclude=True, repr=False)

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={getattr(self, name)!r}" for name in ("status", "cost", "lower_bound", "gap"))
        return f"Result({figures}, {f'{len(self.routes)} routes' if self.routes else f'reasons={self.reasons!r}'})"

    __str__ = __repr__

    def _repr_html_(self) -> str | None:
        from matheur.report.page import render_fragment

        try:
            return render_fragment(self)
        except InputError:  # it is broken, or does not know its problem
            return None


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What `on_progress` is told. `cost` and `lower_bound` are None until there is one."""

    stage: Stage
    seconds: float
    iterations: int
    cost: float | None
    lower_bound: float | None = None

    def __post_init__(self) -> None:
        require_choice("stage", self.stage, get_args(Stage))
        require_finite("seconds", self.seconds)
        whole_option("iterations", self.iterations, 0)
        for name in "cost", "lower_bound":
            if (value := getattr(self, name)) is not None:
                require_finite(name, value)
