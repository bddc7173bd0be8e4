"""The one error that users are meant to see, and the wording that messages share."""

import difflib
import math
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile

Location = tuple[str | int, ...]


class InputError(ValueError):
    """A problem, plan or option that cannot be used. The message names the place and the cause.

    Attributes:
        location: The path to the field, such as ("customers", 3, "demand"), where it is known.
        details: A line for each fault, where a sheet has several.
    """

    def __init__(self, message: str, location: Location = (), details: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.location, self.details = location, list(details)

    def __str__(self) -> str:
        return "\n  ".join([self.args[0], *self.details])


class ReadingWarning(UserWarning):
    """Something was guessed, left out or odd in a table. The command line shows it as a note instead."""


def warn_of(guess: str) -> None:
    """At the line of the caller's own code."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    depth = len(list(takewhile(lambda frame: frame.f_globals.get("__name__", "").startswith("matheur."), frames)))
    warnings.warn(printable(guess), ReadingWarning, stacklevel=depth + 1)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest known one, or a list of them."""
    choices = list(known)
    nearest = difflib.get_close_matches(word.strip().lower(), choices, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {listing(choices, most=14)}"


def listing(names: Iterable[str | int], most: int = 12) -> str:
    """Quoted names as a phrase: 'a', 'b' and 'c'. Numbers get no quotes."""
    quoted = [f"'{name}'" if isinstance(name, str) else str(name) for name in names]
    if len(quoted) > most:
        quoted[most:] = [f"{len(quoted) - most} more"]
    return quoted[0] if len(quoted) == 1 else " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def named(noun: str, names: Iterable[str | int], most: int = 12) -> str:
    """Such as: customer 'a', or customers 'a' and 'b'."""
    names = list(names)
    return f"{noun}{'' if len(names) == 1 else 's'} {listing(names, most)}"


def counted(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def figure(value: float) -> str:
    """A number without the noise of floating point."""
    return f"{value:.10g}" if abs(value) < 1e6 else f"{value:.15g}"  # a timestamp needs all its digits


def money(cost: float, thousands: str = "") -> str:
    """With two decimals, unless those would hide it."""
    return f"{cost:.5g}" if 0 < cost < 0.1 else f"{cost:{thousands}.2f}"


def percent(gap: float) -> str:
    """Rounded up, since it is a promise."""
    return f"{math.ceil(gap * 1e4 - 1e-9) / 100:.2f}%"


def printable(text: str) -> str:
    """With control characters spelt out, so that users' text cannot command a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@contextmanager
def prefixed(place: object) -> Iterator[None]:
    """Puts `place` in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error.args[0]}", error.location, error.details) from None


def refuse_beyond(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what} are more than the limit of {limit:,}")
