"""An OSRM server's replies, as far as they are used. Whatever does not fit is not OSRM's."""

from typing import Annotated, TypeVar

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from matheur.inputs.errors import InputError
from matheur.roads.router import Block, Refusal, Track

_Figure = Annotated[float, Field(strict=True, gt=-1e9, lt=1e9)]
_Point = tuple[Annotated[_Figure, Field(ge=-180, le=180)], Annotated[_Figure, Field(ge=-90, le=90)]]


class _Verdict(BaseModel):
    code: Annotated[str, Field(pattern="^[A-Za-z]{2,40}$")]
    message: str = ""


class _Destination(BaseModel):
    distance: _Figure


class _Table(_Verdict):
    durations: list[list[_Figure | None]]
    distances: list[list[_Figure | None]]
    destinations: list[_Destination]


class _Geometry(BaseModel):
    coordinates: Annotated[list[_Point], Field(min_length=1)]


class _Route(BaseModel):
    geometry: _Geometry


class _Waypoint(BaseModel):
    location: _Point


class _Routes(_Verdict):
    routes: Annotated[list[_Route], Field(min_length=1)]
    waypoints: list[_Waypoint]


Reply = TypeVar("Reply", bound=_Verdict)


def refusal_in(body: bytes) -> Refusal | None:
    try:
        verdict = _Verdict.model_validate_json(body)
    except ValidationError:
        return None
    return None if verdict.code == "Ok" else Refusal(verdict.code, verdict.message[:200])


def block_in(body: bytes, sources: int, destinations: int) -> Block:
    reply = _parsed(_Table, body)
    rows = reply.durations, reply.distances
    widths = {len(reply.destinations), *(len(row) for matrix in rows for row in matrix)}
    if set(map(len, rows)) != {sources} or widths != {destinations}:
        raise _foreign(f"its table is not {sources} by {destinations}, as was asked")
    seconds, metres = (np.nan_to_num(np.array(matrix, np.float32), nan=np.inf) for matrix in rows)
    return Block(seconds, metres, np.array([destination.distance for destination in reply.destinations]))


def track_in(body: bytes, waypoints: int) -> Track:
    reply = _parsed(_Routes, body)
    if len(reply.waypoints) != waypoints:
        raise _foreign(f"its route does not have the {waypoints} waypoints that were asked for")
    return Track(np.array(reply.routes[0].geometry.coordinates), np.array([w.location for w in reply.waypoints]))


def _parsed(model: type[Reply], body: bytes) -> Reply:
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        fault = error.errors()[0]
    if not fault["loc"]:
        raise _foreign(f"it begins with {body[:40].decode(errors='replace')!r}" if body else "it is empty")
    raise _foreign(f"'{fault['loc'][0]}' is {'missing or incomplete' if fault['type'] == 'missing' else 'malformed'}")


def _foreign(cause: str) -> InputError:
    return InputError(f"the reply is not OSRM's: {cause}")
