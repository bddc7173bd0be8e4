"""Wide rows of a CSV file, kept as one string each, since a matrix may have a hundred million cells."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from operator import eq
from typing import Any

import numpy as np

_BETWEEN = "\x1f"
_FEW = 8  # cells at the start of a row, which hold its labels
_ONES = bytes.maketrans(b"23456789", b"1" * 8)
_FOR_NUMPY = bytes.maketrans(f",{_BETWEEN}".encode(), b". ")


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
        cells = self._text.encode(errors="replace").translate(_ONES).decode().split(_BETWEEN)
        return set(map(self._tidy, set(map(cells.__getitem__, columns[columns < len(cells)].tolist()))))

    def numbers(self, columns: np.ndarray, decimal_mark: str) -> tuple[np.ndarray, dict[int, Any]]:
        """The plain numbers in these columns with NaN elsewhere, and by position the other cells that are not empty."""
        # An empty cell is added, which stands for those beyond the row's end.
        codes = np.frombuffer((self._text + 2 * _BETWEEN).encode("ascii", "replace"), np.uint8)
        ends, lengths, is_plain = _measured(codes, decimal_mark)
        values, columns = np.full(len(ends), np.nan), np.minimum(columns, len(self))
        if plain := codes[np.repeat(is_plain, lengths + 1)].tobytes():
            values[is_plain] = np.loadtxt([plain.translate(_FOR_NUMPY).decode()])
        others = np.flatnonzero((~is_plain & (lengths > 0))[columns])
        spans = zip(
            others.tolist(), (ends - lengths)[columns[others]].tolist(), ends[columns[others]].tolist(), strict=True
        )
        return values[columns], {at: self._tidy(self._text[start:end]) for at, start, end in spans}


def _measured(codes: np.ndarray, decimal_mark: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By cell: its end, its length, and whether it is plain, which is digits with at most one decimal mark."""
    breaks = np.flatnonzero((codes < ord("0")) | (codes > ord("9")))
    last = np.flatnonzero(codes[breaks] == ord(_BETWEEN))
    lengths, non_digits = np.diff(breaks[last], prepend=-1) - 1, np.diff(last, prepend=-1) - 1
    is_decimal = (non_digits == 1) & (codes[breaks[last - 1]] == ord(decimal_mark or _BETWEEN))
    return breaks[last], lengths, (lengths > non_digits) & ((non_digits == 0) | is_decimal)
