"""Crossovers of giant tours with amounts, as `visit_rows` holds them. The child lacks visits until it is repaired."""

import numpy as np

from matheur.kernels.problem import NONE


def common_arcs(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The visits of the first parent at either end of an arc between customers that the second drives too."""
    common = np.isin(_arcs(first), _arcs(second)) & (_arcs(first) != NONE)
    kept: np.ndarray = first[np.append(common, False) | np.append(False, common)]
    return kept


def exchange_routes(first: np.ndarray, second: np.ndarray, cluster: np.ndarray) -> np.ndarray:
    """The second parent's routes to these customers replace as many of the first's, the most alike.

    Their customers leave the other routes.
    """
    routes = np.unique(second["route"][_among(second["customer"], cluster)])
    gift = second[_among(second["route"], routes)]
    taken = _among(first["customer"], gift["customer"])
    likeness = np.bincount(first["route"], taken) / np.bincount(first["route"])
    replaced = np.argsort(-likeness, kind="stable")[: len(routes)]
    gift["route"] += len(likeness)
    return np.concatenate([first[~taken & ~_among(first["route"], replaced)], gift])


def _among(numbers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """As `np.isin`, but several times as fast on arrays of this size."""
    found: np.ndarray = np.bincount(chosen, minlength=numbers.max() + 1)[numbers] > 0
    return found


def _arcs(visits: np.ndarray) -> np.ndarray:
    """A number for each two customers in a row, or NONE where a route ends between them."""
    customers = visits["customer"].astype(np.int64)
    return np.where(np.diff(visits["route"]) == 0, customers[:-1] << 32 | customers[1:], NONE)
