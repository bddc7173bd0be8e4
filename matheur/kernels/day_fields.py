"""What only a whole day needs of KernelProblem: trips, releases, breaks and shipments."""

from typing import Any

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.kernels.structs import rows, table


def day_fields(arrays: ProblemArrays) -> dict[str, Any]:
    origins = rows(len(arrays.ids), release=float, reload_time=float, source=int, partner=int)
    origins["release"], origins["source"], origins["partner"] = arrays.release, arrays.source, arrays.partner
    origins["reload_time"][arrays.depots] = arrays.reload_time
    duties = rows(len(arrays.vehicles), max_trips=float, breaks=int)
    duties["max_trips"] = arrays.max_trips
    duties["breaks"] = np.logical_or.accumulate(arrays.break_earliest[:, ::-1] > 0, axis=1).sum(axis=1)
    rules = {"earliest": arrays.break_earliest, "latest": arrays.loose.break_latest, "duration": arrays.break_duration}
    return {
        "origins": origins,
        "duties": duties,
        "breaks": table(arrays.break_earliest.shape[1], **rules),
        "may_reload": arrays.may_reload,
        "shipments": arrays.has_shipments,
    }
