"""TSPLIB and VRPLIB problem files. Parsed here because the `vrplib` package keeps neither line nor node numbers."""

import re

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.formats.text import Draft
from matheur.formats.vrplib import distances, fleet, nodes, reloads, sites
from matheur.formats.vrplib.file import BEST_COST_KEYS, File
from matheur.inputs.errors import InputError
from matheur.inputs.matrices import MAX_MATRIX_PLACES
from matheur.problem import MAX_CUSTOMERS, MAX_DEPOTS, Problem, Rounding

# What EUC_2D means in the published sets of each TYPE.
_ROUNDING: dict[str, Rounding] = {
    **dict.fromkeys(["CVRP", "VRP", "ACVRP", "SDVRP", "VRPB", "TSP", "ATSP"], "nearest"),
    **dict.fromkeys(["VRPTW", "CVRPTW", "PCVRPTW", reloads.TYPE], "truncate1"),
    **dict.fromkeys(["DCVRP", "HFVRP", "HVRP", "HFVRPTW", "MDVRP", "MDCVRP", "MDVRPTW", "MDHFVRP"], "none"),
    **dict.fromkeys(["OVRP", "VRPSPD", "VRPSPDTW", "SDVRPTW"], "none"),
}
_KEYS = {"NAME", "TYPE", "DIMENSION", *nodes.KEYS, *distances.KEYS, *fleet.KEYS, *reloads.KEYS}
_SECTIONS = {*nodes.SECTIONS, *distances.SECTIONS, *fleet.SECTIONS, *sites.SECTIONS, *reloads.SECTIONS}

_COST = r"(\d+\.\d+(?:e[-+]?\d+)?)"
_COST_ALONE = re.compile(rf"[\s\"(]*{_COST}\s*(?:[\"(),;]|$|(?:is the )?(?:best|optimal)\b)", re.IGNORECASE)
_COST_IN_WORDS = re.compile(
    rf"\b(?:best|bks|opt|optimal|optimum)(?:[\s_-]+(?:known|value|cost|solution|length|found|is|of))*[\s:=]*{_COST}"
    r"(?![.]?\d|\s*%)",
    re.IGNORECASE,
)


def parse(text: str, name: str, rounding: Rounding | None = None) -> Problem:
    """A given `rounding` replaces the one that the file implies."""
    file = File(text, _KEYS, _SECTIONS)
    kind = file.choice("TYPE", _ROUNDING, "CVRP")
    metric = distances.metric_of(file)
    draft = Draft(name=file.keys["NAME"].text if "NAME" in file else name, split="any" if kind == "SDVRP" else "none")
    if "TYPE" in file and file.keys["TYPE"].text.upper() != kind:
        draft.notes.append(f"TYPE '{file.keys['TYPE'].text}' was read as {kind}")
    needs_matrix = distances.needs_matrix(metric, rounding)
    if needs_matrix or kind == "VRPB":
        cause = metric if needs_matrix else kind
        size = file.count("DIMENSION", f"places with a matrix, which {cause} needs,", MAX_MATRIX_PLACES)
    else:
        size = file.count("DIMENSION", "places", MAX_CUSTOMERS + MAX_DEPOTS)
    order, points = nodes.add_places(draft, file, kind, metric, size)
    fleet.add_vehicles(draft, file, kind)
    if metric == "EXPLICIT":
        draft.fields |= {"distances": distances.listed_matrix(file, order), "rounding": rounding}
    elif needs_matrix:
        draft.fields["distances"] = distances.computed_matrix(metric, points, rounding)
        rule = f"{metric} with rounding {rounding}" if rounding else metric
        draft.notes.append(f"the matrix was worked out from the coordinates, as {rule}")
    else:
        draft.fields["rounding"] = rounding or (_implied_rounding(draft, file, kind) if metric == "EUC_2D" else "none")
    return _with_backhauls_last(draft.problem()) if kind == "VRPB" else draft.problem()


def _with_backhauls_last(problem: Problem) -> Problem:
    """No road leads from a depot to a backhaul, nor from a backhaul to a delivery."""
    arrays = ProblemArrays(problem)
    matrix, is_backhaul = arrays.matrices()[0], arrays.pickup > 0
    is_delivery = ~is_backhaul & (np.arange(len(matrix)) >= len(arrays.depots))
    for customer in np.flatnonzero(is_backhaul & (arrays.quantity > 0))[:1]:
        raise InputError(f"node {arrays.ids[customer]} has both a demand and a backhaul, which needs TYPE : VRPSPD")
    matrix[: len(arrays.depots), is_backhaul] = matrix[np.ix_(is_backhaul, is_delivery)] = np.inf
    return problem.replace(distances=matrix, rounding="none")


def _implied_rounding(draft: Draft, file: File, kind: str) -> Rounding:
    """Sets that are rounded and sets that are not share a TYPE. Only the best cost that a file states tells them apart.

    Decimal coordinates do not: some rounded sets have them.
    """
    usual = _ROUNDING[kind]
    if usual == "none" or "VEHICLE_KINDS" in file:
        return "none"
    vehicles = draft.fields["vehicle_types"]
    if any(vehicle.get(price, 0) % 1 for vehicle in vehicles for price in ("fixed_cost", "distance_cost")):
        return usual  # the prices account for any decimals
    for key, line in file.descriptions:
        may_be_cost = key in BEST_COST_KEYS or key == "COMMENT"
        stated = may_be_cost and (_COST_ALONE.match(line.text) or _COST_IN_WORDS.search(line.text))
        if stated and round(float(stated[1]), 0 if usual == "nearest" else 1) != float(stated[1]):
            draft.notes.append(f"distances are not rounded, since line {line.number} has a best cost of {stated[1]}")
            return "none"
    return usual
