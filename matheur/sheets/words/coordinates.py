"""Latitudes and longitudes in degrees and minutes, both in one cell, and far from all the others."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

_DECIMAL = r"[-+\u2212]?\d{1,3}[.,]\d+"
_MINUTES = r"(?:\s*(\d\d?(?:[.,]\d+)?)\s*['\u2032\u2019])?(?:\s*(\d\d?(?:[.,]\d+)?)\s*(?:[\"\u2033\u201d]|''))?"
_DEGREES = rf"([NSEW])?\s*([-+]?\d{{1,3}}(?:[.,]\d+)?)\s*[°º]?{_MINUTES}\s*([NSEW])?"
_PAIR = re.compile(rf"[(\[]?\s*({_DECIMAL})°?\s*[,;/ ]\s*({_DECIMAL})°?\s*[)\]]?")
_IN_A_LINK = re.compile(r"(?:geo:|https?:\S*?[@=])(-?\d+\.\d+)(?:,|%2C)\+?(-?\d+\.\d+)\S*")
_POINT = re.compile(r"POINT\s*\(\s*(\S+)\s+(\S+?)\s*\)", re.IGNORECASE)
_WITH_LETTERS = re.compile(r"(N[^NSEW]+|S[^NSEW]+|[^NSEW]+[NS])[\s,;/]*([EW][^NSEW]+|[^NSEW]+[EW])")
_KM_PER_DEGREE = 111.2
_FAR_KM, _FAR_FACTOR = 300, 8  # both must be passed: a day's drive, and so many times the usual distance


def degrees(cell: Any) -> float | None:
    """Of 53°30'12"N or 2.3 W; None if the cell is not written that way."""
    parts = re.fullmatch(_DEGREES, cell.strip(" ,;")) if isinstance(cell, str) else None
    if parts is None or not (parts[1] or parts[3] or parts[5]):
        return None
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.groups()[1:4])
    is_negative = parts[2].startswith("-") or (parts[1] or parts[5] or "N") in "SW"
    return (abs(whole) + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def pair(cell: Any, lon_first: bool = False) -> tuple[float, float] | None:
    """The latitude and the longitude; None if the cell is no such pair."""
    if not isinstance(cell, str):
        return None
    if halves := _WITH_LETTERS.fullmatch(cell):
        lat, lon = degrees(halves[1]), degrees(halves[2])
        return None if lat is None or lon is None else (lat, lon)
    for form, is_reversed in (_PAIR, lon_first), (_IN_A_LINK, False), (_POINT, True):
        if (found := form.fullmatch(cell)) and all(re.fullmatch(_DECIMAL, part) for part in found.groups()):
            first, second = (float(part.replace(",", ".").replace("\u2212", "-")) for part in found.groups())
            return (second, first) if is_reversed else (first, second)
    return None


def far_off(customers: Sequence[tuple[float, float]], depots: Sequence[tuple[float, float]]) -> dict[int, str]:
    """What is odd about each place that is far from the rest, by its position among the customers and then depots."""
    stops, homes = np.array(customers, float), np.array(depots, float)
    from_home = np.min([_km(stops, home) for home in homes], axis=0)
    if len(stops) > 1 and from_home.min() > _reach(_km(stops[1:], stops[0])):  # then the depots are what is off
        return {len(stops) + at: _oddity(home, stops) for at, home in enumerate(homes)}
    is_far = from_home > (_reach(from_home) if len(stops) > 1 else _FAR_KM * _FAR_FACTOR)
    from_mirror = np.min([_km(stops * [1, -1], home) for home in homes], axis=0)
    is_far |= from_home > np.maximum(_FAR_KM / 3, _FAR_FACTOR * from_mirror)  # a lost minus sign
    is_far |= ~stops.any(axis=1) & (from_home > _FAR_KM)
    return {int(at): _oddity(stops[at], homes) for at in np.flatnonzero(is_far)}


def _reach(distances: np.ndarray) -> float:
    """The usual distance is a low one, since half of a short list may be wrong."""
    return max(_FAR_KM, _FAR_FACTOR * float(np.quantile(distances, 0.35, method="lower")))


def _oddity(point: np.ndarray, others: np.ndarray) -> str:
    if not point.any():
        return "is at 0, 0"
    km = _km(others, point).min()
    is_swapped = _km(others, point[::-1]).min() < km / _FAR_FACTOR
    return f"is {km:,.0f} km away" + ", and would be near with lat and lon swapped" * bool(is_swapped)


def _km(points: np.ndarray, origin: np.ndarray) -> np.ndarray:
    (lat, lon), (lat0, lon0) = np.radians(points).T, np.radians(origin)
    cosine = np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
    return np.asarray(_KM_PER_DEGREE * np.degrees(np.arccos(np.clip(cosine, -1, 1))))
