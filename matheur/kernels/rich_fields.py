"""What only a rich problem needs of KernelProblem: measures, pickups, skills, several windows, optional customers."""

from typing import Any

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.kernels.structs import rows, table


def rich_fields(arrays: ProblemArrays, whole_day: bool) -> dict[str, Any]:
    """A whole day's loads are always kept by leg, since any leg may begin a trip."""
    loads, weights = arrays.loads, measure_weights(arrays)
    measures = 0 if loads.is_plain and not whole_day else len(loads.names)
    orders = rows(len(arrays.ids), skip_penalty=float, bulk=float, burden=float, need_set=int, windows=int)
    orders["skip_penalty"], orders["need_set"] = arrays.skip_penalty, arrays.need_set
    orders["bulk"] = (loads.bulk(slice(None)) * weights).max(axis=1)
    orders["burden"] = orders["bulk"] / np.maximum(arrays.skip_penalty, 1e-100)  # room taken for each unit saved
    orders["windows"] = 1 + np.isfinite(arrays.closed_from).sum(axis=1)
    return {
        "orders": orders,
        "sizes": table(
            measures, delivered=loads.delivered * weights, collected=(loads.collected + loads.shipped) * weights
        ),
        "capacities": table(measures, capacity=loads.capacity * weights, max_load=loads.max_load * weights),
        "meets_needs": np.ascontiguousarray(arrays.meets_needs),
        "windows": _windows(arrays),
        "measures": measures,
        "pickups": whole_day or (bool(loads.collected.any()) and not arrays.has_backhauls),
        "whole_units": arrays.whole_units,
        "skills": not arrays.meets_needs.all(),
        "several_windows": arrays.closed_from.size > 0,
        "optional": bool(arrays.optional.any()),
        "ends_elsewhere": bool(arrays.ends_elsewhere.any()),
    }


def measure_weights(arrays: ProblemArrays) -> np.ndarray:
    """They make a typical order as large in each measure as in quantity, so that one penalty suits all overloads."""
    typical = arrays.loads.bulk(arrays.customers).mean(axis=0)
    typical[0] = typical[0] or 1
    return typical[0] / typical


def _windows(arrays: ProblemArrays) -> np.ndarray:
    last = arrays.loose.latest[:, None]
    closes = np.minimum(np.hstack([arrays.loose.closed_from, last]), last)
    opens = np.column_stack([arrays.earliest, arrays.closed_until])
    return table(opens.shape[1] if arrays.closed_from.size else 0, earliest=opens, latest=closes)
