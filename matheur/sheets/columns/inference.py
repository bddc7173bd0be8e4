"""What one column is by its own title and values, and which of two columns for one field counts."""

from collections.abc import Sequence

from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.rules import field_by_rule, shapes_for
from matheur.sheets.sheet import letters
from matheur.sheets.table import Grid
from matheur.sheets.tables.answers import CLOCK, EACH, ORDER
from matheur.sheets.titles import COORDINATES, LOADS, NAMES, Title
from matheur.sheets.words.values import Shape, Values
from matheur.sheets.words.wording import Wording, wording_of

_OFTEN_WORDS = "service", "release", "pickup"  # as in: express, approved, back door
_NEVER_WORDS = *LOADS, *COORDINATES, "max_trips", "end"
_MAY_REPEAT = "available", "needs", "skills"
_FIRST_SERVES = "product", "date", "unit"


def wording_above(values: Values, title: str, table: str) -> Wording:
    """Some words mean one thing above numbers or times, and another above names."""
    is_a_time = values.shape in Shape.CLOCK | Shape.SPAN or (values.shape is Shape.NUMBER and table != "vehicles")
    senses = {
        "van": "start" if is_a_time else "vehicle",
        "nombre": "name" if values.shape is Shape.TEXT else "quantity",
        "space": "max" if table == "vehicles" else "quantity",
        "tank": "max" if table == "vehicles" else "fuel",
    }
    if values.shape is Shape.SPAN:
        senses |= {"unavailable": "break"} | ({"id": "break"} if title.lower().startswith("no ") else {})
    wording = wording_of(title)
    return wording._replace(ideas=frozenset(senses.get(idea, idea) for idea in wording.ideas))


def take_answer(column: Column, title: Title | None) -> None:
    column.take(title)
    column.is_settled, column.is_clock = True, bool(title and title.unit == CLOCK)
    if column.field == "unavailable":
        column.field, column.wording = "available", wording_of("unavailable")
    if title and title.unit in (EACH, ORDER):
        column.counts_for = title.unit
    elif title and title.unit and not column.is_clock:
        said = wording_of(f"({title.unit})")
        column.wording = column.wording._replace(unit=said.unit, per=said.per, is_bracketed=True)


def infer(column: Column, listed: Title | None) -> None:
    """`listed` is the field that its title has always named. It keeps that, unless its values say otherwise."""
    listed, values = listed and _as_meant(listed, column), column.values
    if values.shape is Shape.SPAN and not values.have_clock and _is_about_minutes(column.wording):
        column.ask(f"holds ranges such as {values.texts[0]:.20}; write the one number to plan with")
    elif listed and values.shape in shapes_for(column.table, listed.field):
        column.take(listed)
    elif by_rule := field_by_rule(column.table, column.wording if column.wording.has("type") else column.said, values):
        column.take(by_rule)
    elif listed and not (values.are_words or values.shape is Shape.DATE):
        column.take(listed)  # its faulty cells will be named
    elif listed and not listed.product and listed.field not in _OFTEN_WORDS:
        if listed.field in _NEVER_WORDS:
            column.take(listed)
        elif listed.rank == 0:
            column.ask(f"holds words such as '{values.texts[0]:.40}', which are no {listed.field}")


def _is_about_minutes(wording: Wording) -> bool:
    is_in_minutes = wording.unit is not None and wording.unit.symbol == "min"
    return not wording.has("window opening") and (is_in_minutes or (wording.has("service") and not wording.unit))


def _as_meant(listed: Title, column: Column) -> Title | None:
    """Order (kg) is no id, and Y (lat) is no y."""
    is_a_number = column.values.shape is Shape.NUMBER
    if listed.field == "id" and is_a_number and (column.wording.unit or column.wording.thing):
        return None
    if (listed.field in ("x", "y") and column.wording.has("lat lon")) or _is_for_longer(listed, column):
        return None
    return Title("capacity") if listed[:2] == ("capacities", None) and is_a_number else listed


def _is_for_longer(listed: Title, column: Column) -> bool:
    """Than one route, as a weekly cost is."""
    return not listed.product and column.wording.has("period per_period")


def settle_rivals(grid: Grid, columns: Sequence[Column], is_old: bool) -> None:
    taken: dict[str, Column] = {}
    for column in sorted((column for column in columns if column.field), key=_precedence):
        field, rival = column.field, taken.setdefault(column.full_field.casefold(), column)
        are_both_named = column.is_named and column.is_settled == rival.is_settled
        is_paired_later = field in LOADS and not (is_old or column.is_settled or column.name)
        if rival is column or field in _MAY_REPEAT or is_paired_later or (field in NAMES and not are_both_named):
            continue
        cause = f"could be {field}, and so could column {letters(rival.index)}"
        if are_both_named:
            grid.fault(grid.header, column.index, f"{cause}; rename one")
            column.carry()
        elif rival.is_settled or not column.is_filled or field in _FIRST_SERVES or column.values == rival.values:
            column.carry()
        else:
            answers = Answer(field, "if it is this one"), Answer(field, f"if it is '{rival.title}'", rival)
            column.ask(cause, *answers, is_grave=not rival.is_named)


def _precedence(column: Column) -> tuple[bool, bool, bool, int]:
    return not column.is_settled, not column.is_named, not column.is_filled, column.rank
