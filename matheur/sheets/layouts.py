"""The headers that earlier releases wrote. Any column after their fields was only carried along, whatever its name."""

import re
from collections.abc import Sequence

from matheur.sheets.titles import BREAK_PARTS, COORDINATES, GOODS, Title, title_of

LATEST = 3  # releases are counted from 1
_FIRST_COLUMNS = {
    "customers": "service earliest latest finish_by early_penalty late_penalty",
    "vehicles": "capacity fixed_cost distance_cost count depot max_distance max_duration overtime_penalty",
    "depots": "open close capacity",
}
_FIRST_OF_ANY_PLACE = "id", "window", *COORDINATES, *GOODS
# A * marks the column of a product or a measure.
_SECOND_HEADERS = {
    "customers": r"id (x y|lat lon) (demand |(demand\* )*)(sizes\* )+pickup (pickup_sizes\* )+service earliest latest "
    r"finish_by early_penalty late_penalty windows needs skip_penalty ",
    "vehicles": r"id capacity (capacities\* )+fixed_cost distance_cost time_cost count depot max_distance max_duration "
    r"overtime_penalty max_stops shift_start shift_end speed_factor end returns skills ",
    "depots": r"id (x y|lat lon) open close (stock |(stock\* )*)capacity ",
}
# By field that the latest release added: the column that it is written after, so that the header is no earlier one.
WRITTEN_AFTER = {
    "source": "pickup_sizes",
    "release": "source",
    "reload_time": "close",
    "max_trips": "max_stops",
    "breaks": "shift_end",
}


def first_to_know(table: str, title: Title | None) -> int:
    """The release since which such a column is a field."""
    if title is None or table not in _FIRST_COLUMNS:
        return 1
    if title.field in (*_FIRST_OF_ANY_PLACE, *_FIRST_COLUMNS[table].split()):
        return 1
    return 3 if title.field in WRITTEN_AFTER or title.field in BREAK_PARTS else 2


def writer_of(table: str, titles: Sequence[Title | None]) -> int:
    """The release that wrote this header, or the latest if none did."""
    own = [title for title in titles if title and not title.rank]
    fields = [title.field for title in own if title.field not in _FIRST_OF_ANY_PLACE]
    first = _FIRST_COLUMNS.get(table, "").split()
    if table in ("customers", "vehicles") and fields[: len(first)] == first:  # both releases wrote depots alike
        return 1
    header = "".join(f"{title.field}{'*' * bool(title.product)} " for title in own)
    return 2 if table in _SECOND_HEADERS and re.match(_SECOND_HEADERS[table], header) else LATEST


def carried_name(table: str, title: str, writer: int, is_versioned: bool) -> str:
    """A carried column with a field's name is written as, say, extra needs. The first release kept that word."""
    name = title.removeprefix("extra ")
    field = title_of(table, name)
    if is_versioned:
        return name if field or name.startswith("extra ") else title
    return name if 1 < first_to_know(table, field) <= writer else title
