"""What the commands show. All text passes `printable`, since it may hold users' own."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from matheur.core.repeats import map_once_each
from matheur.inputs.errors import counted, figure, money, percent, printable

if TYPE_CHECKING:
    from matheur.problem import ColumnReading, Problem
    from matheur.report.itinerary import Itineraries
    from matheur.solution import Progress, Result, Route

BROKEN_PLAN, BAD_INPUT, INTERRUPTED = 1, 2, 130
EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4, "partial": 5}

_ROUNDINGS = {"none": "exact distances", "nearest": "to whole numbers", "truncate1": "down to one decimal"}


def say(text: str = "") -> None:
    print(printable(text))


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


class ProgressLine:
    """One line on a terminal, rewritten as the search goes on. Elsewhere only the compilation is announced."""

    def __init__(self) -> None:
        self.announced = False
        self.width = 0

    def __call__(self, progress: "Progress") -> None:
        if progress.stage == "compiling" and not self.announced:
            self.announced = True
            warn("Compiling the search. This happens once, and does not count toward the time limit.")
        elif progress.stage == "searching" and sys.stderr.isatty():
            best = "no plan yet" if progress.cost is None else f"best {money(progress.cost, ',')}"
            best += "" if progress.lower_bound is None else f"  bound {money(progress.lower_bound, ',')}"
            self._show(f"{progress.seconds:5.1f} s  {progress.iterations:,} iterations  {best}  (Ctrl-C stops here)")

    def clear(self) -> None:
        if self.width:
            self._show("")

    def _show(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line:<{self.width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self.width = len(line)


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[str]) -> None:
    """Columns named in `left` are text; the others are numbers."""
    columns = [list(map(printable, column)) for column in zip(header, *rows, strict=True)]
    sides = ["<" if name in left else ">" for name in header]
    layout = "  ".join(f"{{:{side}{max(map(len, column))}}}" for side, column in zip(sides, columns, strict=True))
    print("\n".join(map(str.rstrip, map(layout.format, *columns))))


def show_problem(problem: "Problem") -> None:
    sizes = [counted(len(problem.customers), "customer"), counted(len(problem.depots), "depot")]
    sizes.append(counted(len(problem.vehicle_types), "vehicle type"))
    meaning = _ROUNDINGS[problem.rounding] if problem.distances is None else "unused: distances come from the matrix"
    rules = f"split {problem.split}; rounding {problem.rounding} ({meaning})"
    say(f"{problem.name or 'problem'}{problem.date and f', {problem.date}'}: {', '.join(sizes)}; {rules}")
    _show_columns(problem.column_readings)
    if problem._streets:
        say(f"roads: {problem._streets.source}")
    show_notes(problem.notes)


def _show_columns(readings: Iterable["ColumnReading"]) -> None:
    """A line for each table, on which columns of one meaning stand together."""
    tables: dict[str, dict[str, list[str]]] = {}
    for table, title, meaning in readings:
        tables.setdefault(table, {}).setdefault(meaning, []).append(title)
    for table, by_meaning in tables.items():
        parts = (
            meaning if titles == [meaning] else f"{', '.join(titles)} = {meaning}"
            for meaning, titles in by_meaning.items()
        )
        say(f"columns of {table}: {'; '.join(parts)}")


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"note: {note}")


def show_result(problem: "Problem", result: "Result") -> None:
    from matheur.report.units import with_currency

    show_unserved(problem, result)
    if result.routes:
        _show_plan(problem, result)
    effort = f"{result.method}, {result.seconds:.1f} s{', interrupted' if result.interrupted else ''}"
    priced = partial(with_currency, currency=problem.units.money)
    if result.cost is None:
        say(f"{result.status}: no plan ({effort})")
    else:
        say(f"{result.status}: cost {priced(result.cost)}, {counted(len(result.routes), 'route')}, checked ({effort})")
    if result.lower_bound is not None:
        say(f"lower bound {priced(result.lower_bound)} ({result.bound_source}){_promise(result)}")
    for reason in result.reasons:
        say(f"- {reason}")
    if result.cost is None and result.method != "recombine":
        say("To plan for as many customers as can be served, run matheur solve with --partial.")


def show_unserved(problem: "Problem", result: "Result") -> None:
    if result.unserved:
        from matheur.report.facts import unserved_in_words

        for line in unserved_in_words(problem, result):
            say(line)


def _promise(result: "Result") -> str:
    from matheur.report.facts import has_telling_bound

    if result.gap is None:
        return ""
    if not has_telling_bound(result):
        return f": {percent(result.gap)} below the cost, too weak to judge the plan by"
    return f": no plan is {'' if result.status == 'optimal' else f'more than {percent(result.gap)} '}cheaper"


def _show_plan(problem: "Problem", result: "Result") -> None:
    """Who is late, the routes, and their totals."""
    from matheur.report.itinerary import Itineraries
    from matheur.report.overview import overview_of
    from matheur.report.windows import off_window_in_words

    itineraries, overview = Itineraries(problem), overview_of(problem, result)
    figures = itineraries.figures
    for sentence in off_window_in_words(overview, figures):
        say(sentence)
    rows = map_once_each(partial(_route_row, itineraries), result.routes)
    numbered = [(str(number), *row) for number, row in enumerate(rows, 1)]
    show_table(_route_header(problem), numbered, left=("depot", "vehicle", "stops"))
    totals = f"duration {figures.duration(overview.duration)}, distance {figures.distance(overview.distance)}"
    costs = ", ".join(f"{kind} {figures.cost(cost)}" for kind, cost in overview.costs.items())
    say(f"in all: {counted(overview.vehicles, 'vehicle')}, {totals}{costs and f'; cost by kind: {costs}'}")


def _route_header(problem: "Problem") -> list[str]:
    from matheur.report.units import titled, units_of

    units = units_of(problem)
    times = [titled(title, "" if problem.clock else units.time) for title in ("leaves", "returns")]
    loads = [titled("load", units.quantity), *(f"load {measure}" for measure in problem.measures)]
    totals = [titled("distance", units.distance), titled("cost", units.money)]
    return ["route", "depot", "vehicle", *times, *loads, *totals, "stops"]


def _route_row(itineraries: "Itineraries", route: "Route") -> list[str]:
    from matheur.sheets.cells import clock_or_number

    problem = itineraries.problem
    times = [clock_or_number(moment or 0, problem.clock) for moment in (route.departure, route.arrival)]
    by_trip = [(loading.load, *(loading.loads or {}).values()) for loading in itineraries.loadings(route)]
    loads = ("+".join(figure(round(load or 0, 2)) for load in measure) for measure in zip(*by_trip, strict=False))
    totals = [*loads, f"{route.distance or 0:.2f}", money(route.cost or 0)]
    stops = " ".join(itineraries.in_short(route, quantities=problem.split != "none"))
    return [route.depot, route.vehicle_type, *times, *totals, stops]
