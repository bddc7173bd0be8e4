"""The address of a street map's tiles, which a page can show behind its routes."""

import re
from typing import NamedTuple

from matheur.inputs.arguments import require_instance
from matheur.inputs.errors import InputError
from matheur.problem import Problem

_WEB = re.compile(r"(https?://)(\{s\}\.)?([a-z0-9-]+(?:\.[a-z0-9-]+)*(?::\d{1,5})?)/", re.IGNORECASE)
_EXAMPLE = "https://HOST/{z}/{x}/{y}.png"


class Tiles(NamedTuple):
    template: str  # with {z}, {x} and {y}
    origin: str  # the only one from which the page may load pictures


def tiles_at(template: str, problem: Problem) -> Tiles:
    require_instance("tiles", template, str)
    if web := _WEB.match(template):
        scheme, subdomain, host = web.groups("")
        origin, path = scheme + subdomain.replace("{s}", "a") + host, template[web.end() - 1 :]
    elif template.startswith("file:///"):
        origin, path = "file:", template.removeprefix("file:")
    else:
        raise InputError(f"--tiles needs an address such as {_EXAMPLE}, not '{template:.80}'")
    path = path.replace("{r}", "")  # for denser screens, and optional
    if set(re.findall(r"\{[^{}]*\}|[{}]", path)) != {"{z}", "{x}", "{y}"} or not path.isprintable():
        raise InputError(f"--tiles needs {{z}}, {{x}} and {{y}} and no other braces, as in {_EXAMPLE}")
    if unplaced := next((place for place in problem.places if place.lat is None), None):
        raise InputError(f"--tiles needs lat and lon, and '{unplaced.id}' has none")
    return Tiles(origin + path, origin)
