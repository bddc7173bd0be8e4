"""How a server is asked, and what happens when it fails."""

import json
import sys
import time

import pytest

import matheur
from matheur import InputError
from matheur.roads import server as client
from tests.roads import town
from tests.roads.servers import free_port, osrm_routed

TABLE = {"code": "Ok", "destinations": [{"distance": 0}] * 3} | dict.fromkeys(["durations", "distances"], [[1] * 3] * 3)


def table_with(**changes):
    return 200, json.dumps(TABLE | changes).encode()


def test_blocks_shrink_to_a_strict_servers_limit(package, graph, server, mock, day):
    path = day(town.scattered(30))
    with osrm_routed(package, graph, "--max-table-size", "7") as mock.target:
        assert matheur.read(path, roads=mock.url) == matheur.read(path, roads=server)
    blocks = mock.blocks()
    assert len([1 for rows, columns in blocks if rows * columns > 49]) <= 5 and len(blocks) < 70


def test_blocks_grow_where_the_server_allows(package, graph, server, mock, day):
    path = day(town.scattered(310))
    with osrm_routed(package, graph, "--max-table-size", "1000") as mock.target:
        assert matheur.read(path, roads=mock.url) == matheur.read(path, roads=server)
    assert len(blocks := mock.blocks()) <= 4 and sum(rows * columns for rows, columns in blocks) == 311**2


@pytest.mark.parametrize(("longest", "refusal"), [(1_500, (414, b"<html>")), (8_000, True), (8_000, (400, b"<html>"))])
def test_a_proxy_may_turn_down_long_addresses(relay, server, day, longest, refusal):
    path = day(town.scattered(310 if longest > 2_000 else 60))
    relay.fault = lambda request: refusal if len(request.path) > longest else None
    assert matheur.read(path, roads=relay.url) == matheur.read(path, roads=server)
    assert max(map(len, relay.asked)) > longest


def test_passing_failures_are_retried(relay, server, day):
    failures = [(503, b""), True, (429, b"slow down")]
    relay.fault = lambda _: failures and failures.pop()
    assert matheur.read(day(), roads=relay.url) == matheur.read(day(), roads=server) and len(relay.asked) == 4


def trickle(request):
    request.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
    for _ in range(500):
        request.wfile.write(b" ")
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        ((500, b"oops"), "HTTP 500 Internal Server Error (tried 4 times)", 4),
        ((404, b"<html>"), "HTTP 404 Not Found, which is not a reply of OSRM's", 1),
        ((301, b"", ("Location", "/moved")), "leads to /moved; only this address is asked", 1),
        ((400, b'{"code": "InvalidQuery", "message": "no\\u001b[2J"}'), "OSRM answered InvalidQuery: no\\x1b[2J", 1),
        ((200, b'{"code": "NoTable"}'), "OSRM answered NoTable", 1),
        ((400, b'{"code": "TooBig"}'), "OSRM answered TooBig", 3),
        ((400, b'{"code": "NoSegment"}'), "OSRM answered NoSegment", 2),
        ((200, b"<html>Log in"), "not OSRM's: it begins with '<html>Log in'", 1),
        ((200, b"\xff\x00"), "not OSRM's: it begins with", 1),
        ((200, b""), "not OSRM's: it is empty", 1),
        ((200, b"[1]"), "not OSRM's", 1),
        ((200, b'{"status": "ok"}'), "not OSRM's: 'code' is missing", 1),
        ((200, b'{"code": "Ok"}'), "not OSRM's: 'durations' is missing", 1),
        (table_with(durations=[[1] * 3] * 2), "its table is not 3 by 3", 1),
        (table_with(distances=[[1] * 3, [1] * 3, [1]]), "its table is not 3 by 3", 1),
        (table_with(distances=[["1"] * 3] * 3), "'distances' is malformed", 1),
        (table_with(durations=[[float("nan")] * 3] * 3), "not OSRM's", 1),
        (lambda _: True, "closed the connection", 4),
        (lambda r: r.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 9\r\n\r\n{") > 0, "closed the connection", 4),
        (lambda r: r.wfile.write(b"SSH-2.0\r\n") > 0, "not OSRM's: it is not HTTP", 4),
        (lambda _: time.sleep(5), "timed out", 4),
        (trickle, "timed out", 4),
    ],
)
def test_a_failing_server_is_bad_input_and_writes_nothing(mock, day, run, cache, monkeypatch, reply, cause, requests):
    monkeypatch.setattr(client, "TIME_OUT", 0.2 if cause == "timed out" else 15)
    mock.fault, folder = reply if callable(reply) else lambda _: reply, day().parent
    (folder / "plan.json").write_text("yesterday")
    code, shown, errors = run("solve", day(), "--roads", mock.url, "--quiet", "-o", "plan.json", "-o", "plan.html")
    assert (code, shown) == (2, "") and errors.startswith(f"matheur: {mock.url}: ") and cause in errors
    assert len(mock.asked) == requests and not list(cache.glob("roads/*"))
    assert (folder / "plan.json").read_text() == "yesterday" and not (folder / "plan.html").exists()


def test_an_unreachable_server(day, run):
    code, _, errors = run("convert", day(), "--roads", f"http://127.0.0.1:{free_port()}", "-o", "saved.json")
    assert code == 2 and "cannot be reached: Connection refused" in errors


def test_a_distance_below_zero_is_zero(mock, day):
    mock.fault = lambda _: table_with(distances=[[0, -0.3, 1234.5]] * 3)
    assert matheur.read(day(), roads=mock.url).distances[0].tolist() == [0, 0, 1.2345]


@pytest.mark.parametrize(
    "roads",
    [
        "",
        "127.0.0.1:5000",
        "ftp://127.0.0.1",
        "http://",
        "http://127.0.0.1:port",
        "http://[",
        "http://a..b",
        5000,
        True,
    ],
)
def test_what_is_neither_an_address_nor_a_file(day, roads):
    with pytest.raises(InputError, match=r"http://HOST:PORT|roads must be text or a Path"):
        matheur.read(day(), roads=roads)


@pytest.mark.parametrize("address", ["http://me:secret@127.0.0.1:1", "http://127.0.0.1:1?key=secret"])
def test_a_login_is_refused_and_not_repeated(day, address):
    with pytest.raises(InputError, match="without a login or a query") as refused:
        matheur.read(day(), roads=address)
    assert "secret" not in str(refused.value)


def test_this_machine_is_asked_without_the_proxy(server, mock, day, monkeypatch):
    monkeypatch.setenv("http_proxy", mock.url)
    for name in "no_proxy", "NO_PROXY":
        monkeypatch.delenv(name, raising=False)
    assert matheur.read(day(), roads=server + "/").distances.any() and not mock.asked


def test_a_terminal_gets_a_bar_and_a_log_one_line(server, day, run, monkeypatch):
    def progress(count, *options):
        return run("convert", day(town.scattered(count)), "--roads", server, "-o", "saved.json", *options)[2]

    assert progress(2, "--quiet") == "" and progress(4) == "Finding the roads between 5 places\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "\r[########------------] 44%  Finding the roads between 151 places" in progress(150)


def test_fetching_is_off_the_searchs_clock(relay, day, run, monkeypatch):
    limits, solve = [], matheur.solve
    monkeypatch.setattr(matheur, "solve", lambda *a, **k: limits.append(k["time_limit"]) or solve(*a, **k))
    late, monotonic = [], time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + sum(late))
    relay.fault = lambda _: late.append(10)
    assert run("solve", day(), "--roads", relay.url, "--time-limit", 9)[0] == 0
    assert late and 1 < limits[0] <= 9
