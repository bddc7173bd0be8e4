"""How a result shows itself in Python: as a page in a notebook, and as a data frame."""

from typing import TYPE_CHECKING, Any

from matheur.inputs.errors import InputError
from matheur.report.facts import detailed
from matheur.report.page import render_fragment
from matheur.sheets.stops import COUNTERS, MOMENTS, UNSERVED, StopTable
from matheur.solution import Result

if TYPE_CHECKING:
    import pandas


def html_of(result: Result) -> str | None:
    try:
        return render_fragment(result)
    except InputError:  # it is broken, or does not know its problem
        return None


def frame_of(result: Result) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise InputError("a data frame needs pandas; install it with: pip install pandas") from None
    problem, result = detailed(result)
    table = StopTable(problem)
    rows = [row | {"route": None} if row["route"] == UNSERVED else row for row in table.rows(result)]

    def column(key: Any) -> Any:
        values = [row.get(key) for row in rows]
        if key == "date":
            return pandas.to_datetime(pandas.Series(values, dtype=object))
        series = pandas.Series(values, dtype="Int64" if key in COUNTERS else "string" if table.is_text(key) else float)
        if key not in MOMENTS or not problem.clock:
            return series
        since_midnight = pandas.to_timedelta((series * 60).round(), unit="s")
        return pandas.Timestamp(problem.date) + since_midnight if problem.date else since_midnight

    return pandas.DataFrame({title: column(key) for key, title in table.titles.items()})
