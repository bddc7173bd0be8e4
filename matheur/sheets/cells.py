"""What one cell means. Each function raises ValueError with the cause."""

import datetime
import json
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from matheur.inputs.errors import figure, suggestion
from matheur.inputs.records import as_number
from matheur.sheets.sheet import Unreadable

_CLOCK = re.compile(
    r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|\.(\d\d)(?=\s*[ap]))?\s*(?:([ap])\.?\s?m?\.?|h|uhr)?", re.I
)
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand and more, or one and a bit
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ .,'])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_DASH = re.compile(r"\s*(?:[-\u2013]|to)\s*")
UNLIMITED = re.compile(r"unlimited|inf|\u221e", re.IGNORECASE)
_BLANKS = re.compile(rf"[-\u2013\u2014]|n/?a|null|none|{UNLIMITED.pattern}", re.IGNORECASE)


def _spelling(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2019", "'")


def is_plain_number(cell: str) -> bool:
    return _PLAIN.fullmatch(_spelling(cell)) is not None


def decimal_mark(cells: Iterable[Any], delimiter: str) -> str | None:
    """The mark that a table's clear numbers use. Without any, the one that goes with the delimiter; None if unsure."""
    marks = set()
    for text in (_spelling(cell) for cell in cells if isinstance(cell, str)):
        if _EITHER_WAY.fullmatch(text):
            continue
        if _PLAIN.fullmatch(text):
            marks.update(set(text) & set(".,"))
        elif (grouped := _GROUPED.fullmatch(text)) and (grouped[2] or grouped[1] in ".,"):
            marks.add(grouped[2] or {".": ",", ",": "."}[grouped[1]])
    return marks.pop() if len(marks) == 1 else None if marks else ";" if delimiter == ";" else ""


def mark_beside_thousands(column: Sequence[Any], are_large: bool) -> str:
    """The decimal mark, if the 1.200 in a column must be more than a thousand, as it must among 850 and 640."""
    texts = [cell for cell in column if isinstance(cell, str)]
    signs = {text[-4] for text in texts if _EITHER_WAY.fullmatch(text)}
    whole = [text for text in texts if not _EITHER_WAY.fullmatch(text)]
    if len(signs) != 1 or not all(text.isascii() and text.isdigit() for text in whole):
        return ""
    return {".": ",", ",": "."}[signs.pop()] if are_large or any(len(text.lstrip("0")) == 3 for text in whole) else ""


def number(cell: Any, mark: str | None, below_a_thousand: bool = False) -> float:
    """`mark` is the answer of `decimal_mark`."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ValueError(f"must be a number, but is the date or time {cell}; format the cell as a number")
    if not isinstance(cell, str):
        return as_number(cell)
    text = _spelling(cell).removesuffix("°" if below_a_thousand else "")
    if _EITHER_WAY.fullmatch(text) and not below_a_thousand:
        sign, whole = text[-4], text[:-4] + text[-3:]
        if mark in (".", ",") and sign != mark:
            return as_number(whole)
        if (mark, sign) not in ((sign, sign), ("", "."), (";", ",")):
            raise ValueError(f"'{cell}' is ambiguous; write {whole}, or {text}0 if it has three decimals")
    if _PLAIN.fullmatch(text):
        return as_number(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return as_number(text.replace(grouped[1], "").replace(",", "."))
    raise ValueError(f"must be a number, not '{cell:.40}'")


def minutes(cell: Any) -> float | None:
    """Of a clock time or a duration like 08:30; None if the cell is not written that way."""
    if isinstance(cell, datetime.datetime):
        if cell.year > 1904:  # spreadsheets keep a bare time on one of their first days
            raise ValueError(f"holds the date {cell:%Y-%m-%d}; keep only the time of day, as 25:30 on the next day")
        days = (cell.date() - datetime.date(*((1904, 1, 1) if cell.year == 1904 else (1899, 12, 31)))).days
        return 1440 * max(0, days) + (minutes(cell.time()) or 0)
    if isinstance(cell, datetime.time):
        return 60 * cell.hour + cell.minute + round(cell.second + cell.microsecond / 1e6, 2) / 60
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds(), 2) / 60
    if not isinstance(cell, str) or cell.isdigit() or not (parts := _CLOCK.fullmatch(_spelling(cell))):
        return None
    hours, past, seconds = int(parts[1]), int(parts[2] or parts[4] or 0), float((parts[3] or "0").replace(",", "."))
    if past > 59 or seconds >= 60 or (parts[5] and not 1 <= hours <= 12):
        raise ValueError(f"'{cell}' is not a time")
    if parts[5]:
        hours = hours % 12 + 12 * (parts[5].lower() == "p")
    return 60 * hours + past + seconds / 60


def text(cell: Any) -> str:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return str(int(float(cell)) if isinstance(cell, float) and cell.is_integer() else cell)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)


def shown(cell: Any) -> str:
    """For a cell that is only carried along, where a broken formula does no harm."""
    return "#N/A" if isinstance(cell, Unreadable) else "" if cell is None else text(cell)


def truth(cell: Any) -> bool:
    if (word := text(cell).lower()) not in ("true", "yes", "1", "false", "no", "0"):
        raise ValueError(f"must be true or false, not '{word:.40}'")
    return word in ("true", "yes", "1")


class Ids:
    """Finds an id again after a spreadsheet has changed its case or dropped its leading zeros."""

    def __init__(self, kind: str, ids: Iterable[str]) -> None:
        self.kind, self.exact, self.loose = kind, dict.fromkeys(ids), dict[str, str | None]()
        for name in self.exact:
            self.loose[self._loosely(name)] = None if self._loosely(name) in self.loose else name

    @staticmethod
    def _loosely(name: str) -> str:
        return re.sub(r"^0+(?=\d+$)", "", _spelling(name).strip().casefold())

    def get(self, cell: Any) -> str | None:
        if isinstance(cell, Unreadable):
            return None
        return text(cell) if text(cell) in self.exact else self.loose.get(self._loosely(text(cell)))

    def __call__(self, cell: Any) -> str:
        if (name := self.get(cell)) is None:
            raise ValueError(f"unknown {self.kind} '{text(cell)}'; {suggestion(text(cell), self.exact)}")
        return name


def quantity_columns(field: str, products: Iterable[str] | None, quantity: Any) -> Mapping[str, Any]:
    """A demand, stock or delivery by column title."""
    if products is None:
        return {field: quantity}
    return {f"{field}_{name}": quantity.get(name) if isinstance(quantity, Mapping) else None for name in products}


def clock_or_number(moment: float, clock: bool) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(moment), 60)) if clock else figure(round(moment, 1))


def fit_a_clock(spans: Iterable[Iterable[float]]) -> bool:
    """Whether clock times hold their ends without loss."""
    return all(end % 1 == 0 and end < 60_000 for span in spans for end in span)


def exact_moment(clock: bool) -> Callable[[float], str]:
    return partial(clock_or_number, clock=True) if clock else partial(np.format_float_positional, trim="-")


def names(cell: Any) -> list[str]:
    """Parted by commas or semicolons. Names that hold those stand in a JSON list."""
    if isinstance(cell, list | tuple | set) and not isinstance(cell, Unreadable):
        return list(cell)
    if text(cell).startswith("["):
        with suppress(ValueError, RecursionError):
            return list(json.loads(cell))
        raise ValueError(f'must be like lift, cold or ["lift", "cold"], not \'{cell:.40}\'')
    return [name.strip() for name in re.split(r"[,;|\n]", text(cell)) if name.strip()]


def names_text(listed: Sequence[str]) -> str | None:
    plain = ", ".join(listed)
    is_safe = all(re.fullmatch(r"\w+([ -]\w+)*", name) for name in listed) and not is_blank(plain)
    return (plain or None) if is_safe else json.dumps(list(listed))


def spans(cell: Any) -> list[Any]:
    """The two ends of each span in 08:00-12:00, 14:00-17:00, or in a list of pairs."""
    if isinstance(cell, str) and cell.startswith("["):
        with suppress(ValueError, RecursionError):
            cell = json.loads(cell)
    if isinstance(cell, list | tuple) and not isinstance(cell, Unreadable):
        found = list(cell)
    else:
        parts = re.split(r"\s*(?:[;/|&+\n]|,\s|\band\b)\s*", text(cell))
        parts = [piece for part in parts for piece in (part.split(",") if len(_DASH.findall(part)) > 1 else [part])]
        found = [_DASH.split(part.strip()) for part in parts if part.strip()]
    if not all(isinstance(ends, list | tuple) and len(ends) == 2 and None not in ends for ends in found):
        raise ValueError(f"must be like 08:00-12:00, 14:00-17:00, not '{text(cell):.40}'")
    return found


def spans_text(windows: Iterable[Iterable[float]], moment: Callable[[float], str]) -> str | None:
    return ", ".join("-".join(map(moment, window)) for window in windows) or None


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and _BLANKS.fullmatch(cell) is not None)
