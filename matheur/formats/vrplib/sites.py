"""Site-dependent files, which list the customers that each vehicle may visit."""

from collections import defaultdict

from matheur.formats.text import Draft, Line
from matheur.formats.vrplib.file import File

SECTION = "VEHICLES_ALLOWED_CLIENTS_SECTION"
SECTIONS = {SECTION}


def skills_by_vehicle(draft: Draft, file: File, count: int) -> list[tuple[tuple[str, ...], Line]]:
    """Customers who admit the same vehicles get one need, and those vehicles have it as a skill."""
    customers = {customer["id"]: customer for customer in draft.fields["customers"]}
    depots, admitted = {depot["id"] for depot in draft.fields["depots"]}, defaultdict(set)
    rows = list(file.table_of_vehicles(SECTION, (), count, more=True).values())
    for vehicle, (line, nodes) in enumerate(rows):
        for node in (f"{node:.15g}" for node in nodes):
            if node not in customers and node not in depots:
                raise line.error(f"{SECTION} names node {node}, but there is no such node")
            admitted[node].add(vehicle)
    sites: dict[frozenset[int], str] = {}
    for name, customer in customers.items():
        if len(vehicles := frozenset(admitted[name])) < count:
            customer["needs"] = [sites.setdefault(vehicles, f"site-{len(sites) + 1}")]
    return [(tuple(site for group, site in sites.items() if i in group), line) for i, (line, _) in enumerate(rows)]
