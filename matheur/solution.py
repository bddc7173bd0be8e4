"""What a run returns. Optional fields are for people to read; `check` never relies on them."""

from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, get_args

from pydantic import Field

from matheur.inputs.arguments import require_choice, require_finite, whole_option
from matheur.inputs.records import Figure, Id, Record, Whole, as_number, quantity_of
from matheur.problem import Problem

if TYPE_CHECKING:
    import pandas

Status = Literal["optimal", "feasible", "partial", "infeasible", "unknown"]
Stage = Literal["compiling", "searching"]

OPTIMALITY_GAP = 1e-6


class _PlanRecord(Record):
    refuses_unknown_fields: ClassVar[bool] = False  # other programs add notes of their own to a plan


class Stop(_PlanRecord):
    """One visit to a customer. `check` reads only the first four fields.

    Fields:
        customer: The customer's id.
        start: When the service starts.
        delivered: A number, or {product: amount}, like the demand. A source has 0.
        trip: Which of the route's trips it is on, from 1.
        arrival, wait, departure: When the vehicle gets there, how long it waits outside of breaks, and when it leaves.
        load, loads: What is aboard when it leaves, as a quantity and as {measure: amount}.
        distance, cost: Of the leg that leads here. The cost includes any penalty for the window.
        extra: The customer's.
    """

    customer: Id
    start: Figure
    delivered: Annotated[float | dict[str, float], quantity_of(as_number)]
    trip: Whole = 1
    arrival: Figure | None = None
    wait: Figure | None = None
    departure: Figure | None = None
    load: Figure | None = None
    loads: dict[str, Figure] | None = None
    distance: Figure | None = None
    cost: Figure | None = None
    extra: dict[str, str | None] | None = None


class Route(_PlanRecord):
    """One vehicle's way from its depot. `check` reads only the first six fields.

    Fields:
        depot, vehicle_type: Their ids.
        departure: When it leaves the depot.
        stops: Its visits to customers, in order.
        reloads: When each reload between two trips starts.
        breaks: When each of the vehicle's breaks starts, or None for one that is not needed.
        arrival, wait: When it ends, and how long it waits on the way.
        load, loads: What it first leaves with, as a quantity and as {measure: amount}.
        distance, cost: Of the whole route. The cost includes the fixed cost and all penalties.
        extra, vehicle_extra: Those of the depot and of the vehicle type.
    """

    depot: Id
    vehicle_type: Id
    departure: Figure
    reloads: list[Figure] = Field(default_factory=list)
    breaks: list[Figure | None] = Field(default_factory=list)
    arrival: Figure | None = None
    wait: Figure | None = None
    load: Figure | None = None
    loads: dict[str, Figure] | None = None
    distance: Figure | None = None
    cost: Figure | None = None
    extra: dict[str, str | None] | None = None
    vehicle_extra: dict[str, str | None] | None = None
    stops: list[Stop]


class Result(_PlanRecord):
    """A plan, or the reasons why there is none, and what is needed to repeat the run.

    Fields:
        status: "optimal" and "infeasible" are proven. "feasible" is any other plan, and "unknown" has none.
            "partial" is a plan that leaves out customers who have no skip_penalty.
        unserved: The ids of the customers whom the plan does not visit. None in a plan that does not list them.
        routes, cost: The plan and its cost. Without a plan they are [] and None.
        lower_bound, bound_source: No plan costs less, and how that is known. None without a bound.
        gap: (cost - lower_bound) / cost. It is a fraction, so 0.01 is 1%.
        reasons: Sentences on why there is no plan, or on what qualifies the answer.
        method, seed, workers, iterations, seconds, version: How it was made.
        interrupted: Whether Ctrl-C ended the run.
        history: Rows of seconds, best cost and best bound.
        problem: The problem that it answers, which reports need. It is not written to files.
        format: The version of the file format.
    """

    format: Literal["matheur-solution/1"] = "matheur-solution/1"
    status: Status = "feasible"
    unserved: list[Id] | None = None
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
        figures += f", {len(self.unserved)} unserved" if self.unserved else ""
        return f"Result({figures}, {f'{len(self.routes)} routes' if self.routes else f'reasons={self.reasons!r}'})"

    __str__ = __repr__

    def to_frame(self) -> "pandas.DataFrame":
        """The table of stops, with the rows and columns of a plan's CSV file. It needs pandas.

        The unserved come first, and have no route. Numbers are not rounded. Clock times are timestamps if the problem
        has a date, and else timedeltas since midnight. Raises InputError if the plan breaks a rule.
        """
        return _notebook().frame_of(self)

    def _repr_html_(self) -> str | None:
        return _notebook().html_of(self)


def _notebook() -> ModuleType:
    from matheur.report import notebook

    return notebook


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What `on_progress` is told, about ten times a second.

    Fields:
        stage: "compiling" or "searching".
        seconds, iterations: How far the run has come. Compiling is not counted.
        cost, lower_bound: The best so far, or None until there is one.
    """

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
