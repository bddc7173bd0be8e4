"""Telling the format of a problem from its content."""

import re
from collections.abc import Callable

from matheur.formats import cordeau, dimacs, golden, li_lim, native, orlib, solomon, tour, vrplib
from matheur.formats.text import Lines
from matheur.inputs.errors import InputError
from matheur.problem import Problem
from matheur.sheets.sheet import ROWS_ABOVE_THE_HEADER
from matheur.sheets.titles import title_of
from matheur.sheets.words.wording import wording_of

Parser = Callable[[str, str], Problem]

_PARSERS_BY_HEADER_LENGTH = {2: dimacs.parse, 4: cordeau.parse, 6: golden.parse}
_SHORTEST_CORDEAU_PLACE = 7


def is_json(text: str) -> bool:
    """Also behind comments or a code fence, so that the error is one about JSON."""
    return re.match(r"(\s*(//|#|```).*\n)*+\s*(\{|\[\s*[]{\[\d\"]|\[\s*$)", text) is not None


def parser_for(text: str, has_tables_beside: bool) -> Parser | None:
    """None for a table of customers."""
    if is_json(text):
        return native.parse_problem
    head = text.lstrip()[:10_000]
    if tour.is_tour(head):
        raise InputError("is a tour, not a problem; `check` takes the problem first and then the plan")
    if _has_line(head, r"(NODE_COORD|EDGE_WEIGHT)_SECTION\s*$"):  # whatever its comments and names look like
        return vrplib.parse
    is_solomon = _has_line(head, r"VEHICLE\s*$")
    if _has_titles(head, 1 if has_tables_beside else 2) and not (is_solomon and re.search(r"CUST\s+NO", head)):
        return None
    first = Lines(head).take("its first line").text
    if first.startswith("//"):
        return golden.parse
    if is_solomon:
        return solomon.parse
    if _has_worded_titles(head):
        return None
    if _has_line(head, r"(NAME|TYPE|DIMENSION)\b"):
        return vrplib.parse
    if has_tables_beside:
        return None
    if re.match(r"[-+]?\d", first) and len(first.split()) in _PARSERS_BY_HEADER_LENGTH:
        return orlib.parse if _is_orlib(head) else _PARSERS_BY_HEADER_LENGTH[len(first.split())]
    if re.match(r"\d", first) and _is_li_lim(head):
        return li_lim.parse
    formats = "JSON, a workbook, CSV, VRPLIB, Solomon, Cordeau, Golden, OR-Library, DIMACS split, Li and Lim"
    raise InputError(f"line 1: not a problem in a known format ({formats})")


def _has_line(head: str, start: str) -> bool:
    return re.search(rf"^\s*{start}", head, re.MULTILINE | re.IGNORECASE) is not None


def _has_titles(head: str, least: int) -> bool:
    rows = ([title_of("customers", cell.strip('" ')) for cell in re.split("[,;\t|]", row)] for row in head.split("\n"))
    return any(len({title.field for title in row if title}) >= least for row in rows)


def _has_worded_titles(head: str) -> bool:
    """Such as those in other languages. The comment of a published file may have words and commas too."""
    lines = (line for line in head.split("\n")[:ROWS_ABOVE_THE_HEADER] if not re.match(r"\s*([A-Z_]+\s*:|#[ #])", line))
    rows = ([cell.strip('" ') for cell in re.split("[,;\t|]", line)] for line in lines)
    return any(sum(wording_of(cell).is_known and not cell[:1].isdigit() for cell in row) > 1 for row in rows)


def _widths(head: str) -> list[int]:
    return [len(line.text.split()) for line in Lines(head)]


def _is_li_lim(head: str) -> bool:
    first, *others = _widths(head)
    return first == 3 and len(li_lim.COLUMNS) in others


def _is_orlib(head: str) -> bool:
    """Its first two lines have the shape of Cordeau's, but its customers have three numbers."""
    widths = _widths(head)
    return widths[0] == 4 and 3 in widths and max(widths) < _SHORTEST_CORDEAU_PLACE
