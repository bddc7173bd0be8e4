"""Filling a matrix from its sheet, with the faults and notes that this brings."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from matheur.inputs.errors import counted, listing, named
from matheur.inputs.progress import tracked
from matheur.sheets.cells import Ids
from matheur.sheets.matrices.entries import EMPTY, MINUTE, NOT_AVAILABLE, Entries, decimal_mark_in
from matheur.sheets.matrices.layouts import ROWS_SAMPLED, Pairs, Square, filled, layout_of, units_said
from matheur.sheets.matrices.titles import counts_minutes_and_seconds
from matheur.sheets.sheet import Faults, Row, Sheet, letters
from matheur.sheets.units import Unit

MOST_FAULTY_CELLS = 1000


class Matrix(NamedTuple):
    entries: np.ndarray  # in km or minutes if there is a unit
    unit: Unit | None  # the one that was stated


class MatrixReading:
    def __init__(self, sheet: Sheet, ids: Sequence[str], base: Unit, faults: Faults, notes: list[str]) -> None:
        self.sheet, self.ids, self.base, self.faults, self.notes = sheet, ids, base, faults, notes
        self.finder, self.numbers = Ids("place", ids), {name: number for number, name in enumerate(ids)}
        self.values = np.full((len(ids), len(ids)), EMPTY)
        self.is_cut_short = False

    def matrix(self) -> Matrix:
        layout = layout_of(self.sheet, self.finder)
        entries = self._read_pairs(layout) if isinstance(layout, Pairs) else self._read_square(layout)
        if entries is None:
            return Matrix(np.zeros_like(self.values), None)
        unit = entries.unit()
        if entries.stated is None and entries.has_bare_numbers and (others := entries.units_in_cells - {self.base}):
            symbols = listing(sorted(other.symbol for other in others))
            self._fault(f"has numbers in {symbols} and numbers without a unit; give all of them one")
        if unit not in (None, self.base):
            self._note(f"was converted from {unit.symbol} to {self.base.symbol}")
        return Matrix(self.values, unit)

    def _read_square(self, layout: Square) -> Entries:
        labels = ((column, self._place(label)) for column, label in layout.across().items())
        columns, targets = np.array([pair for pair in labels if pair[1] is not None], int).reshape(-1, 2).T
        down = [(row, origin) for row in layout.rows if (origin := self._place(row(layout.side))) is not None]
        self._require_each_once("column", targets)
        self._require_each_once("row", np.array([origin for _, origin in down], int))
        self._note_unused([row(layout.side) for row in layout.rows if self._place(row(layout.side)) is None])
        entries, has_upper, has_lower = self._entries(layout, columns, []), False, False
        for at, (row, origin) in enumerate(self._until_too_faulty(down)):
            self._doubt_commas(row, layout.header)
            values = entries.in_row(row, columns, partial(self._blame, row, origin, columns, targets))
            self.values[origin, targets] = values
            has_lower = has_lower or not np.isnan(values[:at]).all()
            has_upper = has_upper or not np.isnan(values[at + 1 :]).all()
        self._close_roads()
        if has_upper != has_lower:
            self._use_both_ways("only one half is filled, and was taken for both directions")
        return entries

    def _read_pairs(self, layout: Pairs) -> Entries | None:
        if (column := self._column_of_amounts(layout)) is None:
            return None
        title, place = layout.header(column), lru_cache(None, typed=True)(self._place)
        entries, unused = self._entries(layout, np.array([column]), [title]), []
        given_in = np.zeros(self.values.shape, np.int32)  # the number of the row
        for row in self._until_too_faulty(layout.rows):
            pair = place(row(layout.origin)), place(row(layout.target))
            if None in pair:
                unused.append(row(layout.origin if pair[0] is None else layout.target))
                continue
            self._doubt_commas(row, layout.header)
            try:
                value = np.inf if row(column) is None else entries(row(column))
                if given_in[pair] and self.values[pair] != value:
                    raise ValueError(f"differs from row {given_in[pair]}, which is for the same pair")
                self.values[pair] = value
            except ValueError as error:
                self.faults.add(self.sheet, row, column, title, str(error))
            given_in[pair] = given_in[pair] or row.number
        self._note_unused(unused)
        self._complete_pairs(given_in > 0)
        return entries

    def _column_of_amounts(self, layout: Pairs) -> int | None:
        what, columns = "durations" if self.base == MINUTE else "distances", layout.columns_of(self.base.dimension)
        if len(columns) == 1:
            return columns[0]
        rivals = " and ".join(map(letters, columns))
        self._fault(f"columns {rivals} could be the {what}; keep one" if columns else f"has no column of {what}")
        return None

    def _complete_pairs(self, given: np.ndarray) -> None:
        absent = ~(given.any(axis=0) | given.any(axis=1))
        if absent.any() and not self.is_cut_short:
            self._fault(f"has no row for {named('place', np.array(self.ids, object)[absent])}")
        self._close_roads()
        np.fill_diagonal(given, False)
        if given.any() and not (given & given.T).any():
            self._use_both_ways("each pair is given one way only, and was taken for both directions")
            given = given | given.T
        np.fill_diagonal(given, True)
        self._note_no_road(~given, "no row")

    def _entries(self, layout: Square | Pairs, columns: np.ndarray, own_titles: list[Any]) -> Entries:
        said = units_said(self.sheet, layout, own_titles, wanted := self.base.dimension)
        for unit, text in said.items():
            if unit.dimension is not wanted:
                self._fault(f"each entry must be {wanted.value}, but {text!r:.60} names {unit.dimension.value}")
        fitting = [unit for unit in said if unit.dimension is wanted]
        if len(fitting) > 1:
            sources = " and ".join(f"in {unit.symbol} by {said[unit]!r:.60}" for unit in fitting)
            self._fault(f"is said to be {sources}; keep one unit")
        mark = decimal_mark_in(layout.rows[:ROWS_SAMPLED], columns, self.sheet.delimiter)
        has_seconds = any(map(counts_minutes_and_seconds, [*own_titles, *layout.titles()]))
        return Entries(self.base, next(iter(fitting), None), mark, has_seconds)

    def _place(self, label: Any) -> int | None:
        name = None if label is None else self.finder.get(label)
        return None if name is None else self.numbers[name]

    def _until_too_faulty(self, rows: Sequence[Any]) -> Iterator[Any]:
        """One wrong habit would otherwise make millions of faults."""
        most = len(self.faults.found) + MOST_FAULTY_CELLS
        for row in tracked(f"the numbers in {self.sheet.name}", rows, lambda count: count / len(rows)):
            if len(self.faults.found) > most:
                self.is_cut_short = True
                self._fault("has so many faults that it was not read to its end")
                return
            yield row

    def _require_each_once(self, kind: str, places: np.ndarray) -> None:
        counts = np.bincount(places, minlength=len(self.ids))
        for fault, wrong in (f"no {kind}", counts == 0), (f"more than one {kind}", counts > 1):
            if wrong.any():
                self._fault(f"has {fault} for {named('place', np.array(self.ids, object)[wrong])}")

    def _doubt_commas(self, row: Row, header: Row) -> None:
        if self.sheet.delimiter == "," and str(row(len(header.cells))).isdigit():
            cause = "has more numbers than the header has columns; put those with a comma in quotes"
            self.faults.add(self.sheet, row, None, None, cause)

    def _blame(self, row: Row, origin: int, columns: np.ndarray, targets: np.ndarray, at: int, cause: str) -> None:
        is_crossed_out = targets[at] == origin and row(int(columns[at])) in ("x", "X")
        if not is_crossed_out:
            self.faults.add(self.sheet, row, int(columns[at]), self.ids[targets[at]], cause)

    def _close_roads(self) -> None:
        np.fill_diagonal(self.values, 0)
        self._note_no_road(self.values == NOT_AVAILABLE, "'n/a'")
        self.values[~(self.values >= 0)] = np.inf

    def _use_both_ways(self, note: str) -> None:
        self.values = np.minimum(self.values, self.values.T)
        self._note(note)

    def _note_no_road(self, pairs: np.ndarray, cause: str) -> None:
        if count := int(np.count_nonzero(pairs)):
            origin, target = (self.ids[place] for place in divmod(int(pairs.argmax()), len(pairs)))
            more = f" and for {counted(count - 1, 'other pair')}" * (count > 1)
            self._note(f"has {cause} from '{origin}' to '{target}'{more}, which was taken to mean no road")

    def _note_unused(self, labels: list[Any]) -> None:
        if labels:
            names = listing(dict.fromkeys(f"{label!s:.40}" for label in filled(labels)), most=3) or "no label"
            self._note(f"{len(labels)} of its rows are for no depot or customer, and were not used: {names}")

    def _note(self, text: str) -> None:
        self.notes.append(f"{self.sheet.name}: {text}")

    def _fault(self, cause: str) -> None:
        self.faults.add(self.sheet, None, None, None, cause)
