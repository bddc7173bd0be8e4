"""Sheets that repeat rows of the table of stops, as the drivers' sheets of earlier releases do.

They have no fingerprints. Where one disagrees with the stops, the edited side is the one whose distances and loads no
longer fit its customers, or whose cost is no longer the summary's.
"""

import re
from collections.abc import Mapping
from itertools import zip_longest
from math import fsum, isclose
from typing import Any

from matheur.check import check
from matheur.inputs.errors import InputError, named
from matheur.sheets.book.decisions import route_in
from matheur.sheets.book.fingerprints import of_rows
from matheur.sheets.book.verdicts import Verdicts
from matheur.sheets.plan_notes import UnreadCells, misnumbered
from matheur.sheets.plans import StatedPlan
from matheur.sheets.sheet import Faults, Row, Sheet
from matheur.sheets.stops import StopTable
from matheur.sheets.table import Table
from matheur.sheets.trips import TripColumns
from matheur.solution import Route


class Copies:
    def __init__(self, plan: StatedPlan, layout: StopTable, verdicts: Verdicts) -> None:
        self.plan, self.layout, self.verdicts = plan, layout, verdicts

    def judge(self, sheets: Mapping[str, Sheet], summary: Sheet | None) -> None:
        twins = {tuple(of_rows(stated.rows)) for stated in self.plan.routes.values()}
        tables = {title: Table("stops", sheet, Faults()) for title, sheet in sheets.items()}
        differing = {title: table for title, table in tables.items() if tuple(of_rows(table.rows)) not in twins}
        doubtful = {title: copy for title, table in differing.items() if (copy := self._judged(title, table))}
        if doubtful and self._alone_has_the_cost_in(summary, list(doubtful.values())):
            for copy in doubtful.values():
                self.verdicts.refuse_change(copy.table.sheet, self._differences(copy))
        self.verdicts.outdated += doubtful
        self._note_sheets(sheets)

    def _note_sheets(self, sheets: Mapping[str, Sheet]) -> None:
        """Those that were hidden, copied, renamed or deleted."""
        for sheet in sheets.values():
            self.verdicts.note_hidden(sheet)
        if others := [title for title in sheets if route_in(title) is None]:
            self.verdicts.notes.append(f"only compared with {self.verdicts.stops}: {named('sheet', others)}")
        titled = {route_in(title) for title in sheets} - {None}
        if titled and (bare := [name for name in self.plan.routes if name not in titled]):
            self.verdicts.notes.append(
                f"no sheet is named after {named('route', bare)}; {self.verdicts.stops} was followed"
            )

    def _judged(self, title: str, table: Table) -> StatedPlan | None:
        """Returns what the sheet says, if that disagrees with the stops and its rows do not show which was edited."""
        copy = self._plan_in(table.sheet)
        if copy and copy.routes and not self._differences(copy) and not misnumbered(copy):
            self.verdicts.notes += UnreadCells(copy, self.layout).notes()
        elif not _is_in_written_order(table) or (self._fits(self.plan, route_in(title)) and not self._all_fit(copy)):
            self.verdicts.refuse_change(table.sheet, self._differences(copy) if copy else [])
        elif copy is None:
            self.verdicts.outdated.append(title)
        else:
            return copy
        return None

    def _plan_in(self, sheet: Sheet) -> StatedPlan | None:
        try:
            return StatedPlan(sheet, self.plan.arrays)
        except InputError:  # it was edited, or it is about an earlier state of the problem
            return None

    def _differences(self, copy: StatedPlan) -> list[Row]:
        """Its rows that say something else than the stops. Its last row stands for any that it lacks."""
        rows = []
        for name, (route, _, trips) in copy.routes.items():
            theirs = _visits(self.plan.routes[name].route) if name in self.plan.routes else []
            compared = zip_longest(trips.visits, _visits(route), theirs)
            rows += [row or trips.visits[-1] for row, one, other in compared if one != other]
        return rows

    def _all_fit(self, copy: StatedPlan | None) -> bool:
        return copy is not None and bool(copy.routes) and all(self._fits(copy, name) for name in copy.routes)

    def _fits(self, plan: StatedPlan, name: str | None) -> bool:
        """Whether a route's rows show its own distances and loads. Its times may have been chosen otherwise."""
        if name is None or name not in plan.routes:
            return False
        unread, stated = UnreadCells(plan, self.layout), plan.routes[name]
        stale = unread.stale_cells(stated, self.layout.rows_of(stated.route, 0))
        return not any(unread.keys[column] in ("distance", "load") for _, column in stale)

    def _alone_has_the_cost_in(self, summary: Sheet | None, copies: list[StatedPlan]) -> bool:
        """Whether the stops still cost what the summary says, and would not with these routes in place of theirs."""
        sentences = [str(row(0)) for row in summary.rows] if summary else []
        stated = next((found for text in sentences if (found := re.search(r" costs ([\d,]+\.\d\d)\.$", text))), None)
        theirs = {name: own.route for copy in copies for name, own in copy.routes.items()}
        if stated is None or not theirs.keys() <= self.plan.routes.keys():
            return False
        change = fsum((route.cost or 0) - (self.plan.routes[name].route.cost or 0) for name, route in theirs.items())
        cost = check(self.plan.arrays.problem, self.plan.result(), partial=True).cost
        return isclose(cost, float(stated[1].replace(",", "")), abs_tol=0.0051) and abs(change) > 0.011


def _visits(route: Route) -> list[tuple[Any, ...]]:
    return [(route.depot, route.vehicle_type, stop.trip, stop.customer, stop.delivered) for stop in route.stops]


def _is_in_written_order(table: Table) -> bool:
    """Whether the rows of one route's sheet still stand as they were numbered."""
    columns, stop = TripColumns(table, may_reload=False), table.column_of("stop")
    numbers = [] if stop is None else [row(stop) for row in table.rows if not columns.interlude(row)]
    return numbers == list(range(1, len(numbers) + 1)) and not columns.trips_of(table.rows).strays
