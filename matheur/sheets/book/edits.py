"""Edits on the summary and the drivers' sheets. Only the table of stops is followed, so these are refused or noted.

A sheet may disagree with the stops if it is as it was written, since the stops were edited then. An edited sheet must
agree with them.
"""

from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher

from matheur.inputs.errors import named
from matheur.report.driver import DriverSheets
from matheur.sheets.book import decisions
from matheur.sheets.book.decisions import SUMMARY, route_in
from matheur.sheets.book.driver import driver_page
from matheur.sheets.book.fingerprints import Prints, fingerprint, of_rows
from matheur.sheets.book.verdicts import Verdicts
from matheur.sheets.plan_notes import at_rows, plain
from matheur.sheets.plans import StatedPlan
from matheur.sheets.sheet import Row, Sheet


class Edits:
    def __init__(self, plan: StatedPlan, written: Mapping[str, Prints], verdicts: Verdicts) -> None:
        """`written` is empty if the fingerprints were lost."""
        self.plan, self.written, self.verdicts = plan, written, verdicts
        self.drivers = DriverSheets(plan.arrays.problem)

    def judge(self, summary: Sheet | None, drivers: Mapping[str, Sheet]) -> None:
        if summary:
            self._judge_summary(summary)
        elif SUMMARY in self.written:
            self.verdicts.notes.append(f"the sheet '{SUMMARY}' is gone, which changes nothing in the plan")
        self._judge_drivers(drivers)

    def _judge_summary(self, sheet: Sheet) -> None:
        """Its table of routes may be sorted."""
        rows, routes = decisions.of_summary(sheet), self.plan.routes
        now = {fingerprint([name, own.route.vehicle_type, own.route.depot]) for name, own in routes.items()}
        if (written := self.written.get(SUMMARY)) is None:
            if rows and set(of_rows(rows)) != now:
                self.verdicts.outdated.append(SUMMARY)
            return
        allowed, listed = now.union(written.decisions), {plain(row(0)) for row in rows}
        dropped = {str(number + 1) for number in range(len(written.decisions))}.intersection(routes) - listed
        if changed := [row for row in rows if fingerprint(row.cells) not in allowed]:
            self.verdicts.refuse_change(sheet, changed)
        elif dropped:
            self._refuse_deletion(f"{sheet.name} no longer lists {named('route', sorted(dropped, key=int))}")
        else:
            is_only_sorted = sorted(of_rows(sheet.rows)) == sorted(written.rows)
            self._note_changes(sheet, [] if is_only_sorted else _unmatched(sheet.rows, written.rows))

    def _judge_drivers(self, sheets: Mapping[str, Sheet]) -> None:
        origins = dict(self._origins(sheets))
        for title, sheet in sheets.items():
            self._judge_driver(title, sheet, origins.get(title))
        deleted = [t for t in self.written if route_in(t) in self.plan.routes and t not in origins.values()]
        if deleted and sheets:
            self._refuse_deletion(f"the {named('sheet', deleted)} {'were' if deleted[1:] else 'was'} deleted")
        elif deleted:
            self.verdicts.notes.append(f"the drivers' sheets were deleted; the routes of {self.verdicts.stops} stay")

    def _origins(self, sheets: Mapping[str, Sheet]) -> Iterator[tuple[str, str]]:
        """The title of each sheet, with the one that it was written under. A copy has none."""
        missing = self.written.keys() - sheets.keys()
        for title, sheet in sheets.items():
            if title in self.written:
                yield title, title
            elif sheet.rows and (origin := plain(sheet.rows[0](0))) in missing:
                missing.remove(origin)
                self.verdicts.notes.append(f"{sheet.name} is the renamed '{origin}'; its name changes nothing")
                yield title, origin

    def _judge_driver(self, title: str, sheet: Sheet, origin: str | None) -> None:
        rows, now = decisions.of_driver(sheet), self._as_written_now(route_in(origin or title))
        if origin is not None:
            written = self.written[origin]
            if of_rows(rows) == written.decisions:  # then only its numbers can ask for another order
                rows = decisions.of_driver(sheet, by_number=True)
            if of_rows(rows) in (written.decisions, now):
                self._note_changes(sheet, _unmatched(sheet.rows, written.rows))
            else:
                self.verdicts.refuse_change(sheet, _unmatched(rows, written.decisions))
        elif self.written and of_rows(rows) != now:
            self.verdicts.refuse(f"{sheet.name} was added or copied", "add any new route there, and delete this sheet")
        self.verdicts.outdated += [title] * (of_rows(rows) != now)

    def _as_written_now(self, number: str | None) -> list[str] | None:
        if number is None or number not in self.plan.routes:
            return None
        page = driver_page(self.drivers.of(int(number), self.plan.routes[number].route), self.drivers.figures)
        return of_rows(decisions.of_driver(page.as_read()))

    def _refuse_deletion(self, what: str) -> None:
        self.verdicts.refuse(what, "to drop a route, move or delete its rows there; to keep it, undo the deletion")

    def _note_changes(self, sheet: Sheet, rows: list[Row]) -> None:
        if rows:
            remark = "changed, but times, loads and other details are not read from this sheet"
            self.verdicts.notes.append(f"{at_rows(sheet, rows)}: {remark}")
        self.verdicts.note_hidden(sheet)


def _unmatched(rows: list[Row], written: list[str]) -> list[Row]:
    """Those that are new, changed or moved. For deleted ones, the row that now stands in their place."""
    changes = SequenceMatcher(None, written, of_rows(rows)).get_opcodes()
    spans = [(start, end) for tag, _, _, start, end in changes if tag != "equal"]
    return [row for start, end in spans for row in rows[start : max(end, start + 1)] or rows[-1:]]
