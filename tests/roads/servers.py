"""Servers on 127.0.0.1: OSRM's own, and a relay that records what it is asked and fails on demand."""

import http.client
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def prepare(package, map_file):
    for step, *arguments in (
        ("extract", "-p", package / "share/profiles/car.lua", map_file),
        ("contract", map_file.with_suffix(".osrm")),
    ):
        subprocess.run([package / f"bin/osrm-{step}", *arguments], check=True, capture_output=True)
    return map_file.with_suffix(".osrm")


@contextmanager
def osrm_routed(package, graph, *options):
    port = free_port()
    command = [package / "bin/osrm-routed", graph, "--ip", "127.0.0.1", "--port", str(port), *options]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            while not _listens(port):
                assert process.poll() is None
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


class Relay(ThreadingHTTPServer):
    """`fault` gets each request's handler. It returns a status and a body, True if it has replied itself, or None."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.target, self.fault, self.asked = f"http://127.0.0.1:{self.server_port}", None, None, []
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def handle_error(self, *_):
        """A client that gives up is no error here."""

    def blocks(self):
        """The numbers of sources and destinations of each table since the last call."""
        queries = [parse_qs(urlsplit(path).query) for path in self.asked if "/table/" in path]
        self.asked.clear()
        return [tuple(query[side][0].count(";") + 1 for side in ("sources", "destinations")) for query in queries]

    def cells(self):
        return sum(rows * columns for rows, columns in self.blocks())


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        reply = (self.server.fault and self.server.fault(self)) or self._passed_on()
        if reply is not True:
            status, body, *headers = reply
            self.send_response(status)
            for header in ("Content-Length", len(body)), *headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

    def _passed_on(self):
        connection = http.client.HTTPConnection(urlsplit(self.server.target).netloc)
        connection.request("GET", self.path)
        with connection.getresponse() as response:
            reply = response.status, response.read()
        connection.close()
        return reply

    def log_message(self, *_):
        pass
