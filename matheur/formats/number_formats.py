"""What the format of a workbook's cell says about its number."""

import re
import unicodedata
from functools import lru_cache

from matheur.sheets.sheet import Formatted
from matheur.sheets.units import Dimension, unit_named

_PIECES = re.compile(
    r"""  "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | \[\$(?P<currency>[^]-]*)[^]]*]
        | \[[^]]*] | [_*].                                  # colours, conditions and padding
        | (?P<digits>General|[0#?][0#?.,]*(?:E[-+]0+)?|\.[0#?]+) | (?P<end>;) | (?P<bare>.)""",
    re.VERBOSE | re.IGNORECASE,
)
_LARGEST_EXACT = 2**53


def as_formatted(number: float, code: str) -> float | str:
    """With its leading zeros if the format adds any, and with its unit if the format shows one."""
    if isinstance(number, int) and len(code) > 1 and not code.strip("0"):
        return str(number).zfill(len(code))
    return Formatted(number, unit) if (unit := unit_shown(code)) and abs(number) < _LARGEST_EXACT else number


@lru_cache(1024)
def unit_shown(code: str) -> str:
    """Empty also where the unit is not that of the stored number, as when a comma shows kg as tonnes."""
    sections: list[list[re.Match[str]]] = [[]]
    for piece in _PIECES.finditer(code):
        if piece["end"]:
            sections.append([])
        else:
            sections[-1].append(piece)
    has_conditions = re.search(r"\[[<>=]", code)
    units = set(map(_unit_in, sections if has_conditions else sections[:1]))
    return units.pop() if len(units) == 1 else ""


def _unit_in(section: list[re.Match[str]]) -> str:
    digits = [at for at, piece in enumerate(section) if piece["digits"]]
    if not digits or section[digits[-1]][0].endswith(",") or any(piece["bare"] == "%" for piece in section):
        return ""
    before, within, after = map(_text, (section[: digits[0]], section[digits[0] : digits[-1]], section[digits[-1] :]))
    is_money = any(piece["currency"] for piece in section) or _is_currency(before)
    if _is_wording(within) or (_is_wording(before) and not is_money):  # such as the prefix of an order number
        return ""
    return "".join(filter(_is_wording, (before, after)))


def _text(pieces: list[re.Match[str]]) -> str:
    shown = (piece["quoted"] or piece["escaped"] or piece["currency"] or piece["bare"] or "" for piece in pieces)
    return "".join(shown).strip().removeprefix(",-").strip(" \u00a0-+")


def _is_wording(text: str) -> bool:
    return any(letter.isalpha() or unicodedata.category(letter) == "Sc" for letter in text)


def _is_currency(text: str) -> bool:
    unit = unit_named(text, Dimension.MONEY)
    return "Sc" in map(unicodedata.category, text) or (unit is not None and unit.dimension is Dimension.MONEY)
