"""Asking an OSRM server over HTTP."""

import ipaddress
import time
from contextlib import suppress
from http.client import HTTPException, HTTPResponse, IncompleteRead
from urllib import request
from urllib.error import URLError
from urllib.parse import urlsplit

import numpy as np

from matheur.core.version import __version__
from matheur.inputs.errors import InputError, counted
from matheur.roads import replies
from matheur.roads.router import SNAP_RADIUS, Block, Refusal, SizeLimit, Track

TIME_OUT = 15  # seconds for one reply
PAUSES = 0.3, 1, 2  # seconds before each retry
PATIENCE = 40  # seconds after which no retry begins
_QUICK = 2  # seconds; after a slower reply, a block of four times the cells might time out
_LARGEST_REPLY = 200_000_000  # bytes
_TOO_LONG = 413, 414, 431  # from a proxy in front of OSRM


class _Failure(Exception):
    """One that may pass."""


class Server:
    may_change = True

    def __init__(self, address: str) -> None:
        _require_address(address)
        self.name = self.identity = address.rstrip("/")
        # OSRM's default is 100 by 100. Beyond the most, the address of a request grows too long for many proxies.
        self.table_limit, self.route_limit = SizeLimit(100, 1, 400), SizeLimit(100, 2, 100)

    def table(self, points: np.ndarray, sources: list[int], destinations: list[int], radius: int | None) -> Block:
        options = f"annotations=duration,distance&sources={_listed(sources)}&destinations={_listed(destinations)}"
        size, began = max(len(sources), len(destinations)), time.monotonic()
        url = self._url("table", points, radius, options)
        body = self._tried_once(url) if self.table_limit.is_untried(size) else self._insisted_on(url)
        self.table_limit.note_success(size, was_quick=time.monotonic() - began < _QUICK)
        return replies.block_in(body, len(sources), len(destinations))

    def route(self, points: np.ndarray) -> Track:
        url = self._url("route", points, SNAP_RADIUS, "overview=full&geometries=geojson&continue_straight=false")
        return replies.track_in(self._insisted_on(url), len(points))

    def _url(self, service: str, points: np.ndarray, radius: int | None, options: str) -> str:
        coordinates = _listed([f"{lon:.6f},{lat:.6f}" for lon, lat in points.tolist()])
        radiuses = _listed([str(radius or "unlimited")] * len(points))
        return f"{self.name}/{service}/v1/driving/{coordinates}?{options}&radiuses={radiuses}&generate_hints=false"

    def _tried_once(self, url: str) -> bytes:
        """A server may also turn down a larger request by hanging up, or by taking too long."""
        try:
            return _reply_to(url)
        except Refusal:
            raise
        except (_Failure, InputError) as failure:
            raise Refusal("TooBig", str(failure)) from None

    def _insisted_on(self, url: str) -> bytes:
        deadline, pauses = time.monotonic() + PATIENCE, list(PAUSES)
        while True:
            try:
                return _reply_to(url)
            except _Failure as failure:
                if not pauses or time.monotonic() > deadline:
                    raise InputError(f"{failure} (tried {counted(1 + len(PAUSES) - len(pauses), 'time')})") from None
            time.sleep(pauses.pop(0))


def _listed(values: list[int] | list[str]) -> str:
    return ";".join(map(str, values))


def _require_address(address: str) -> None:
    try:
        parts = urlsplit(address)
        is_plain = address.isascii() and address.isprintable() and not set(address) & set(" ?#@")
        if is_plain and parts.scheme in ("http", "https") and (parts.hostname or "").encode("idna") and parts.port != 0:
            return
    except ValueError:
        pass
    raise InputError("an OSRM server's address is http://HOST:PORT or https://HOST/PATH, without a login or a query")


def _reply_to(url: str) -> bytes:
    deadline = time.monotonic() + TIME_OUT
    try:
        with _opener(url).open(url, timeout=TIME_OUT) as response:
            body = _body_of(response, deadline)
    except (OSError, HTTPException) as error:
        raise _Failure(_in_words(error)) from None
    status = f"the server answered HTTP {response.status} {response.reason[:60]}".rstrip()
    refusal = replies.refusal_in(body)
    if response.status == 429 or response.status >= 500:
        raise _Failure(f"{status}; {refusal}" if refusal else status)
    if refusal or response.status in _TOO_LONG:
        raise refusal or Refusal("TooBig", status)
    if moved_to := response.status // 100 == 3 and response.headers.get("Location", ""):
        raise InputError(f"{status}, which leads to {moved_to.partition('/v1/')[0][:100]}; only this address is asked")
    if response.status != 200:
        raise InputError(f"{status}, which is not a reply of OSRM's")
    return body


def _opener(url: str) -> request.OpenerDirector:
    """It follows no redirect, so that customers' places go only where the user said."""
    opener = request.OpenerDirector()
    opener.addheaders = [("User-Agent", f"matheur/{__version__}")]
    opener.add_handler(request.HTTPSHandler() if urlsplit(url).scheme == "https" else request.HTTPHandler())
    if not _is_this_machine(urlsplit(url).hostname or ""):
        opener.add_handler(request.ProxyHandler())
    opener.add_handler(request.UnknownHandler())
    return opener


def _is_this_machine(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def _body_of(response: HTTPResponse, deadline: float) -> bytes:
    """The socket's own time-out would never end a reply that trickles."""
    body = bytearray()
    while part := response.read1(1 << 20):
        body += part
        if time.monotonic() > deadline:
            raise TimeoutError
        if len(body) > _LARGEST_REPLY:
            raise InputError("the reply is not OSRM's: it is far too long")
    if response.length:
        raise IncompleteRead(b"")
    return bytes(body)


def _in_words(error: Exception) -> str:
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, TimeoutError):
        return f"the server timed out: no reply within {counted(TIME_OUT, 'second')}"
    if isinstance(cause, IncompleteRead | ConnectionResetError | BrokenPipeError):
        return "the server closed the connection before its reply was complete"
    if isinstance(cause, HTTPException):
        return "the reply is not OSRM's: it is not HTTP"
    return f"the server cannot be reached: {getattr(cause, 'strerror', None) or cause}"
