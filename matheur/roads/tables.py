"""Gets the table between some points: from the cache, and the rest in blocks that the router takes."""

from collections.abc import Iterator

import numpy as np

from matheur.inputs.errors import counted
from matheur.inputs.progress import task
from matheur.roads.answers import AnswerCache, Answers
from matheur.roads.router import SNAP_RADIUS, Block, Refusal, Router

TRUSTED_FOR = 600  # seconds in which a server is taken to have kept its map
_SAMPLE = 3  # points whose table is asked again, to see whether it has


class OffRoad(Exception):
    """Some point has no road within SNAP_RADIUS."""


def table_between(points: np.ndarray, router: Router) -> Answers:
    cache, answers = AnswerCache(router.identity), Answers.blank(points)
    is_old = cache.recall(answers) > TRUSTED_FOR and router.may_change
    is_incomplete = np.isnan(answers.seconds).any()
    if not (is_old or is_incomplete):
        return answers
    if router.may_change and _has_changed(answers, router):
        cache.forget()
        answers = Answers.blank(points)
    try:
        _complete(answers, router)
    finally:  # after Ctrl-C or a failure, the next run goes on from here
        if not np.isnan(answers.snap_distances).all():
            cache.keep(answers)
    return answers


def snap_distances(points: np.ndarray, router: Router) -> np.ndarray:
    """Metres to the road that OSRM takes for each, however far that is."""
    found = np.empty(len(points))
    for _, columns, block in _blocks(points, np.arange(1), np.arange(len(points)), router, radius=None):
        found[columns] = block.snap_distances
    return found


def _has_changed(answers: Answers, router: Router) -> bool:
    known = np.flatnonzero(~np.isnan(answers.seconds.diagonal()))
    sample = known[:: max(1, len(known) // _SAMPLE)][:_SAMPLE]
    for rows, columns, block in _blocks(answers.points, sample, sample, router, SNAP_RADIUS):
        for kept, fresh in (answers.seconds, block.seconds), (answers.metres, block.metres):
            before = kept[np.ix_(rows, columns)]
            if not (np.isclose(before, fresh, rtol=0, atol=0.5) | np.isnan(before)).all():
                return True
    return False


def _complete(answers: Answers, router: Router) -> None:
    parts = list(_open_parts(np.isnan(answers.seconds)))
    if not (cells := sum(len(rows) * len(columns) for rows, columns in parts)):
        return
    with task(f"Finding the roads between {counted(len(answers.points), 'place')}") as advance:
        done = 0
        for part in parts:
            for rows, columns, block in _blocks(answers.points, *part, router, SNAP_RADIUS):
                answers.enter(rows, columns, block)
                advance((done := done + block.seconds.size) / cells)


def _open_parts(is_open: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rows and columns that cover the open cells. Rows that lack about the same go together."""
    is_new, lacks_most = is_open.diagonal(), np.count_nonzero(is_open, axis=1) > len(is_open) / 2
    for group in is_new, ~is_new & lacks_most, ~is_new & ~lacks_most & is_open.any(axis=1):
        if group.any():
            yield np.flatnonzero(group), np.flatnonzero(is_open[group].any(axis=0))


def _blocks(
    points: np.ndarray, rows: np.ndarray, columns: np.ndarray, router: Router, radius: int | None
) -> Iterator[tuple[np.ndarray, np.ndarray, Block]]:
    pending = [(rows, columns)] if len(rows) else []
    while pending:
        (rows, columns), side = pending.pop(), router.table_limit.size
        if len(rows) > side:
            pending += [(rows[side:], columns), (rows[:side], columns)]
        elif len(columns) > side:
            pending += [(rows, columns[side:]), (rows, columns[:side])]
        elif block := _block(points, rows, columns, router, radius):
            yield rows, columns, block
        else:
            pending.append((rows, columns))


def _block(
    points: np.ndarray, rows: np.ndarray, columns: np.ndarray, router: Router, radius: int | None
) -> Block | None:
    """None if it was too large."""
    used, numbers = np.unique(np.concatenate([rows, columns]), return_inverse=True)
    used = np.resize(used, max(2, len(used)))  # OSRM wants two points at least
    try:
        block = router.table(points[used], numbers[: len(rows)].tolist(), numbers[len(rows) :].tolist(), radius)
    except Refusal as refusal:
        if refusal.code == "TooBig" and router.table_limit.shrink_below(max(len(rows), len(columns))):
            return None
        if refusal.code == "NoSegment" and radius:
            raise OffRoad from refusal
        raise
    if radius and block.snap_distances.max() > radius:
        raise OffRoad
    return block
