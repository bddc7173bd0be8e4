"""Arguments that several commands share."""

import inspect
import warnings
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import matheur
from matheur.cli.reading import reading_shown
from matheur.inputs.errors import InputError, ReadingWarning

if TYPE_CHECKING:
    from matheur.problem import Problem

ProblemFile = Annotated[
    Path, Argument(metavar="PROBLEM", help="A workbook, CSV files, JSON, or a published format.", readable=False)
]
PLAN_FORMATS = "JSON, a table of stops or a .sol."
SolutionFile = Annotated[Path, Argument(metavar="SOLUTION", help=PLAN_FORMATS, readable=False)]
ProblemOutput = Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .json or .xlsx file.", readable=False)]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Default: 10, or none with --iterations.")]
Seconds = Annotated[float | None, Option(metavar="SECONDS", help="Default: 10.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Per worker. Makes the run repeatable.")]
Workers = Annotated[int | None, Option(metavar="N", help="Default: the cores available.")]
Seed = Annotated[int, Option(metavar="N", help="Of the random choices.")]
Formulation = Annotated[str | None, Option(metavar="NAME", help="Of the MILP. Default: the smallest that fits.")]
Outputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="The extension picks the format; repeatable.", readable=False),
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Of a Dask cluster to work on.")]
Tiles = Annotated[
    str | None, Option(metavar="URL-TEMPLATE", help="A street map behind the page's: https://HOST/{z}/{x}/{y}.png")
]
Partial = Annotated[bool, Option("--partial", help="Allow a plan that leaves out customers who cannot be served.")]
Quiet = Annotated[bool, Option("--quiet", help="Show no progress.")]
Parameters = Annotated[list[str] | None, Option("--param", metavar="NAME=VALUE", help="Of a paper's heuristic.")]


def by_name(parameters: list[str] | None) -> dict[str, str] | None:
    pairs = [parameter.partition("=") for parameter in parameters or ()]
    for name, sign, _ in pairs:
        if not sign:
            raise InputError(f"--param needs NAME=VALUE, not '{name}'")
    return {name.strip().replace("-", "_"): value.strip() for name, _, value in pairs} or None


# The options of `matheur.read`, with their types, their placeholders and their help.
_READING = {
    "split": (str, "RULE", "none, by_product or any; replaces the file's rule."),
    "rounding": (str, "RULE", "none, nearest or truncate1; replaces the file's."),
    "fleet": (str, "NAME", "salhi-sari: five vehicle types made from the file's one."),
    "speed_kmh": (float, "SPEED", "For distances in km and times in minutes."),
    "roads": (str, "URL|MAP", "An OSRM server, or a .osm.pbf file: km and minutes by road."),
    "depots": (Path, "FILE", "A table, to go with one of customers."),
    "vehicles": (Path, "FILE", "Likewise."),
    "distances": (Path, "FILE", "Likewise."),
    "durations": (Path, "FILE", "Likewise."),
    "encoding": (str, "NAME", "Of CSV files that are not Unicode, such as cp1250."),
    "column": (list[str], "TITLE=FIELD", "What a column is, or TITLE=ignore; repeatable."),
}


def _by_title(columns: list[str]) -> dict[str, str]:
    for column in columns:
        if "=" not in column:
            raise InputError(f"--column needs TITLE=FIELD, not '{column}'")
    return dict(column.rsplit("=", 1) for column in columns)


class Reader:
    def __init__(self, choices: dict[str, Any]) -> None:
        self.columns = _by_title(choices.pop("column") or [])
        self.choices = choices
        self.files = [choice for choice in choices.values() if isinstance(choice, Path)]

    def __call__(self, path: Path) -> "Problem":
        from matheur.formats.spreadsheets import files_in

        with warnings.catch_warnings(action="ignore", category=ReadingWarning):  # they are shown as notes
            problem = matheur.read(path, columns=self.columns, **self.choices)
        self.files += files_in(path) if path.is_dir() else [path]
        return problem

    def protect(self, output: Path) -> None:
        if output.exists() and any(output.samefile(file) for file in self.files):
            raise InputError(f"{output}: is the problem itself, and the result would replace it")


def reading_problems(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options for reading problems. It gets them as a Reader, in its first parameter."""

    @wraps(command)
    def with_reader(**arguments: Any) -> None:
        with reading_shown(arguments["quiet"] if has_quiet else arguments.pop("quiet")):
            command(Reader({name: arguments.pop(name) for name in _READING}), **arguments)

    parameters = list(inspect.signature(command).parameters.values())[1:]
    if not (has_quiet := "quiet" in inspect.signature(command).parameters):
        parameters.append(inspect.Parameter("quiet", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Quiet))
    for name, (kind, metavar, words) in _READING.items():
        annotation = Annotated[kind | None, Option(metavar=metavar, help=words, readable=False)]  # type: ignore
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    with_reader.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_reader.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_reader
