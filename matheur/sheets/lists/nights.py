"""Work that begins in the evening and ends the next morning."""

from matheur.sheets.words.times import DAY, NOON

_EVENING = 16 * 60
_LONGEST_NIGHT_GAP = 5 * 60  # between the evening's last window and the morning's first
_SHORTEST_DAY_GAP = 8 * 60  # and between the morning's last and the evening's first

Span = list[float | None]


def wraps(span: Span) -> bool:
    """22:00-02:00 ends on the next day, and so do 14:00-01:00 and 08:00-00:00. 10:00-09:00 is a mistake."""
    start, end = span
    if start is None or end is None or end >= start:
        return False
    return end % DAY == 0 or (start % DAY >= _EVENING and end % DAY <= NOON) or (start >= 14 * 60 and end <= 2 * 60)


def unwrapped(span: Span) -> Span:
    return [span[0], (span[1] or 0) + DAY] if wraps(span) else span


def is_morning(span: Span) -> bool:
    ends = [end for end in span if end is not None]
    return any(ends) and max(ends) <= NOON


def is_a_night(hours: list[Span], visits: list[Span], is_wrapped: bool) -> bool:
    """`hours` are those of the depots and shifts. Where they tell when the work begins, they decide."""
    if not any(map(is_morning, hours + visits)):
        return False
    if starts := [(start, end) for start, end in hours if start]:
        is_open_by_day = any(start < NOON and (end is None or end > NOON) for start, end in starts)
        return not is_open_by_day and any(start >= _EVENING if end is None else end > DAY for start, end in starts)
    ends_by_day = any((end or 0) > NOON and not _is_all_day([0, end]) for _, end in hours)
    return not ends_by_day and _lie_around_midnight(visits, is_wrapped)


def _lie_around_midnight(visits: list[Span], is_wrapped: bool) -> bool:
    mornings = list(filter(is_morning, visits))
    evenings = [span for span in visits if (span[0] or span[1] or 0) >= _EVENING]
    if not mornings or not evenings or len(mornings) + len(evenings) < len(visits):
        return False
    night = min(start or 0 for start, _ in mornings) + DAY - max(end or DAY for _, end in evenings)
    day = min(start or end or 0 for start, end in evenings) - max(end or start or 0 for start, end in mornings)
    return is_wrapped or (night <= _LONGEST_NIGHT_GAP and day >= _SHORTEST_DAY_GAP)


def after_the_evening(span: Span) -> Span:
    """What is open around the clock stays open in the morning too."""
    if _is_all_day(span):
        return [span[0], None]
    return [None if end is None else end + DAY for end in span] if is_morning(span) else span


def _is_all_day(span: Span) -> bool:
    return span[0] == 0 and span[1] is not None and DAY - 1 <= span[1] <= DAY
