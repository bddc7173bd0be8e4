"""What is said about the sheets beside the table of stops."""

from matheur.inputs.errors import InputError, counted, named, printable
from matheur.sheets.plan_notes import at_rows, rows_in_words
from matheur.sheets.sheet import MOST_FAULTS_SHOWN, Row, Sheet


class Verdicts:
    def __init__(self, stops: Sheet) -> None:
        self.stops = stops.name
        self.refusals: list[str] = []
        self.notes: list[str] = []
        self.outdated: list[str] = []  # the titles of those that disagree with the stops, but are not seen to be edited

    def refuse(self, edit: str, advice: str) -> None:
        self.refusals.append(printable(f"{edit}, but only {self.stops} is read; {advice}"))

    def refuse_change(self, sheet: Sheet, rows: list[Row]) -> None:
        place = f" in {rows_in_words(rows)}" if rows else ""
        self.refuse(f"{sheet.name} was changed{place}", "make the change there, and undo it here")

    def note_hidden(self, sheet: Sheet) -> None:
        hidden = [row for row in sheet.rows if row.number in sheet.hidden_rows]
        if hidden or sheet.hidden:
            place = sheet.name if sheet.hidden else at_rows(sheet, hidden)
            self.notes.append(f"{place}: hidden, which changes nothing in the plan")

    def all_notes(self) -> list[str]:
        """Raises InputError if an edit was refused."""
        if len(self.refusals) > 1:
            raise InputError(f"{counted(len(self.refusals), 'thing')} to mend:", (), self.refusals[:MOST_FAULTS_SHOWN])
        if self.refusals:
            raise InputError(self.refusals[0])
        disagreement = f"{self.stops} was followed, and disagrees with the {named('sheet', self.outdated)}"
        return [*self.notes, *[f"{disagreement}; matheur report writes new ones"] * bool(self.outdated)]
