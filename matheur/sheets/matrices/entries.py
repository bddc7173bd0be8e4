"""The cells of a matrix as km or minutes."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from matheur.inputs.errors import figure
from matheur.inputs.records import LARGEST_NUMBER
from matheur.sheets import cells
from matheur.sheets.matrices.titles import travel_unit
from matheur.sheets.packed import PackedCells
from matheur.sheets.sheet import Formatted, Row
from matheur.sheets.units import Dimension, Unit, split_unit

EMPTY, NOT_AVAILABLE = np.nan, -1.0  # both end as no road, but are counted first
KM, MINUTE = Unit("km", Dimension.LENGTH, 1), Unit("min", Dimension.TIME, 1)
_PART_OF_A_TIME = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d]+)\.?[\s,]*")
_PARTS_OF_A_TIME = re.compile(rf"(?:{_PART_OF_A_TIME.pattern}){{2,3}}")


def decimal_mark_in(rows: Iterable[Row], columns: np.ndarray, delimiter: str) -> str | None:
    written: set[Any] = set()
    for row in rows:
        if isinstance(row.cells, PackedCells):
            written |= row.cells.shapes(columns)
        else:
            written |= {cell for column in columns.tolist() if isinstance(cell := row(column), str)}
    return cells.decimal_mark((_with_unit(text, Dimension.LENGTH)[0] for text in written), delimiter)


class Entries:
    """Reads the cells of one matrix, and remembers which units they were in."""

    def __init__(self, base: Unit, stated: Unit | None, mark: str | None, minutes_and_seconds: bool = False) -> None:
        """With `minutes_and_seconds`, 12:30 is twelve and a half minutes."""
        self.base, self.stated, self.mark, self.minutes_and_seconds = base, stated, mark, minutes_and_seconds
        self.units_in_cells: set[Unit] = set()
        self.has_bare_numbers = False
        self._certain_mark = next((sign for sign in ".," if self._is_decimal_mark(sign)), "")
        self._of_text = lru_cache(2**16)(self._of_cell)

    def __call__(self, cell: Any) -> float:
        """Raises ValueError with the cause."""
        return self._of_text(cell) if isinstance(cell, str) else self._of_cell(cell)

    def in_row(self, row: Row, columns: np.ndarray, blame: Callable[[int, str], None]) -> np.ndarray:
        """Plain numbers are read all at once, and other cells one by one. `blame` gets a position and a cause."""
        values, others = _plain_numbers(row, columns, self._certain_mark)
        for at in np.flatnonzero((values < 0) | (values > LARGEST_NUMBER)).tolist():
            others[at], values[at] = row(int(columns[at])), EMPTY
        self.has_bare_numbers |= bool((values > 0).any())
        values = _converted(values, self.stated)
        for at, cell in others.items():
            try:
                values[at] = self(cell)
            except ValueError as error:
                values[at] = np.inf
                blame(at, str(error))
        return values

    def unit(self) -> Unit | None:
        if self.stated is None and self.base in self.units_in_cells:
            return self.base
        return self.stated or max(self.units_in_cells, key=lambda unit: unit.factor, default=None)

    def _is_decimal_mark(self, sign: str) -> bool:
        with suppress(ValueError):
            return cells.number(f"1{sign}500", self.mark) == 1.5
        return False

    def _of_cell(self, cell: Any) -> float:
        if cell is None:
            return EMPTY
        if cells.is_blank(cell) or cell == np.inf:
            return NOT_AVAILABLE if str(cell).lower() in ("n/a", "na") else np.inf
        if self.base == MINUTE and (minutes := self._of_time(cell)) is not None:
            self.units_in_cells.add(MINUTE)
            return minutes
        number, unit = _with_unit(cell, self.base.dimension)
        if (value := cells.number(number, self.mark)) < 0:
            raise ValueError(f"must not be negative, but is {figure(value)}")
        if unit is None:
            self.has_bare_numbers |= value > 0
        elif unit.dimension is not self.base.dimension:
            raise ValueError(f"must be {self.base.dimension.value}, but {unit.symbol} is {unit.dimension.value}")
        elif self.stated not in (None, unit):
            raise ValueError(f"is in {unit.symbol}, but the matrix is said to be in {(self.stated or unit).symbol}")
        else:
            self.units_in_cells.add(unit)
        return float(_converted(value, unit or self.stated))

    def _of_time(self, cell: Any) -> float | None:
        """Of 1:05, 1 h 5 min and the like, which need no unit from elsewhere."""
        if isinstance(cell, str) and self.minutes_and_seconds and (parts := re.fullmatch(r"(\d+):([0-5]\d)", cell)):
            return int(parts[1]) + int(parts[2]) / 60
        if (minutes := cells.minutes(cell)) is not None or not isinstance(cell, str):
            return minutes
        amounts = list(_parts_of_time(cell, self.mark))
        return sum(amounts) if amounts else None


def _parts_of_time(text: str, mark: str | None) -> Iterator[float]:
    for number, name in _PART_OF_A_TIME.findall(text) if _PARTS_OF_A_TIME.fullmatch(text) else ():
        unit = travel_unit("h" if name == "u" else name, Dimension.TIME)
        if unit is None or unit.dimension is not Dimension.TIME:
            raise ValueError(f"must be a time such as 1 h 5 min, not '{text:.40}'")
        yield _converted(cells.number(number, mark), unit)


def _with_unit(cell: Any, expected: Dimension) -> tuple[Any, Unit | None]:
    if isinstance(cell, Formatted):
        return cell, travel_unit(cell.unit, expected)
    number, name = split_unit(cell) if isinstance(cell, str) else (cell, "")
    return (number, unit) if name and (unit := travel_unit(name, expected)) else (cell, None)


def _plain_numbers(row: Row, columns: np.ndarray, decimal_mark: str) -> tuple[np.ndarray, dict[int, Any]]:
    """As `PackedCells.numbers`, for any row."""
    if isinstance(row.cells, PackedCells):
        return row.cells.numbers(columns, decimal_mark)
    padded = [*row.cells, None]
    picked = list(map(padded.__getitem__, np.minimum(columns, len(row.cells)).tolist()))
    if set(map(type, picked)) <= {int, float, type(None)}:
        with suppress(OverflowError):
            return np.array(picked, float), {}
    return np.full(len(columns), EMPTY), dict(enumerate(picked))


def _converted(amounts: Any, unit: Unit | None) -> Any:
    """Rounded, or 1.1 h would be 66.00000000000001 minutes."""
    return amounts if unit is None or unit.factor == 1 else np.rint(amounts * unit.factor * 1e11) / 1e11
