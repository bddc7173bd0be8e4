"""Wide rows of a CSV file, kept as one string each, since a matrix may have a hundred million cells."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import compress
from operator import eq
from typing import Any

import numpy as np

_BETWEEN = "\x1f"
_FEW = 8  # cells at the start of a row, which hold its labels
_ONES = str.maketrans("23456789", "1" * 8)


class PackedCells(Sequence[Any]):
    """Behaves as the list of its tidied cells, which is made only if more than the first few are asked for."""

    def __init__(self, text: str, tidy: Callable[[str], Any]) -> None:
        self._text, self._tidy, self._length = text, tidy, text.count(_BETWEEN) + 1

    @staticmethod
    def of(cells: list[str], tidy: Callable[[str], Any]) -> Sequence[Any]:
        packed = PackedCells(_BETWEEN.join(cells), tidy)
        return packed if len(packed) == len(cells) else list(map(tidy, cells))

    @cached_property
    def _cells(self) -> list[Any]:
        return list(map(self._tidy, self._text.split(_BETWEEN)))

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, int) and 0 <= at < _FEW and "_cells" not in vars(self):
            return self._tidy(self._text.split(_BETWEEN, at + 1)[at])
        return self._cells[at]

    def __iter__(self) -> Iterator[Any]:
        yield from map(self.__getitem__, range(min(_FEW, len(self))))
        yield from self._cells[_FEW:]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list | PackedCells):
            return NotImplemented
        return len(self) == len(other) and all(map(eq, self, other))

    def shapes(self, columns: np.ndarray) -> set[Any]:
        """How the cells in these columns are written, with 1 for any digit but 0."""
        cells = self._text.translate(_ONES).split(_BETWEEN)
        return set(map(self._tidy, set(map(cells.__getitem__, columns[columns < len(cells)].tolist()))))

    def numbers(self, columns: np.ndarray, decimal_mark: str) -> tuple[np.ndarray, dict[int, Any]]:
        """The plain numbers in these columns with NaN elsewhere, and by position the other cells that are not empty."""
        is_plain, is_other = _sorted_out(self._text, decimal_mark)
        cells = (self._text.replace(",", ".") if decimal_mark == "," else self._text).split(_BETWEEN)
        values = np.full(len(self) + 1, np.nan)  # the last stands for the cells beyond the row's end
        values[:-1][is_plain] = np.fromiter(map(float, compress(cells, is_plain.tobytes())), float)
        columns = np.minimum(columns, len(self))
        others = np.flatnonzero(np.append(is_other, False)[columns])
        written = self._text.split(_BETWEEN) if len(others) and decimal_mark == "," else cells
        found = zip(others.tolist(), columns[others].tolist(), strict=True)
        return values[columns], {at: self._tidy(written[column]) for at, column in found}


def _sorted_out(text: str, decimal_mark: str) -> tuple[np.ndarray, np.ndarray]:
    """By cell: whether it is digits with at most one decimal mark, and whether it is anything else but empty."""
    codes = np.frombuffer((text + _BETWEEN).encode("ascii", "replace"), np.uint8)
    breaks = np.flatnonzero((codes < ord("0")) | (codes > ord("9")))
    is_end = codes[breaks] == ord(_BETWEEN)
    ends = np.flatnonzero(is_end)
    lengths, non_digits = np.diff(breaks[ends], prepend=-1) - 1, np.diff(ends, prepend=-1) - 1
    is_decimal = (non_digits == 1) & (codes[breaks[ends - 1]] == ord(decimal_mark or _BETWEEN))
    is_plain = (lengths > non_digits) & ((non_digits == 0) | is_decimal)
    return is_plain, (lengths > 0) & ~is_plain
