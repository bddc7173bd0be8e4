"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from matheur.errors import InputError

ProblemFile = Annotated[
    Path, Argument(metavar="PROBLEM", help="JSON, VRPLIB, Solomon, Cordeau, Golden or DIMACS split.", readable=False)
]
ProblemOutput = Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .json file.", readable=False)]
SplitRule = Annotated[str | None, Option(metavar="RULE", help="none, by_product or any; replaces the file's rule.")]
RoundingRule = Annotated[str | None, Option(metavar="RULE", help="none, nearest or truncate1; replaces the file's.")]
Fleet = Annotated[str | None, Option(metavar="NAME", help="salhi-sari: five vehicle types made from the file's one.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Default: 10, or none with --iterations.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Per worker. Makes the run repeatable.")]
Workers = Annotated[int | None, Option(metavar="N", help="Default: the cores available.")]
Seed = Annotated[int, Option(metavar="N", help="Of the random choices.")]
Formulation = Annotated[str | None, Option(metavar="NAME", help="Of the MILP. Default: the smallest that fits.")]
Outputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="The extension picks the format; repeatable.", readable=False),
]
Quiet = Annotated[bool, Option("--quiet", help="Show no progress.")]
Parameters = Annotated[list[str] | None, Option("--param", metavar="NAME=VALUE", help="Of a paper's heuristic.")]


def by_name(parameters: list[str] | None) -> dict[str, str] | None:
    pairs = [parameter.partition("=") for parameter in parameters or ()]
    for name, sign, _ in pairs:
        if not sign:
            raise InputError(f"--param needs NAME=VALUE, not '{name}'")
    return {name.strip().replace("-", "_"): value.strip() for name, _, value in pairs} or None
