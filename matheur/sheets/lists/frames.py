"""Data frames as sheets. No pandas is imported."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from matheur.inputs.errors import InputError
from matheur.sheets.lists.problems import Reading
from matheur.sheets.sheet import Sheet
from matheur.sheets.tables.answers import Answers
from matheur.sheets.titles import MATRICES, SECTIONS, title_of


def from_frames(fields: Mapping[str, Any]) -> Reading:
    """Its fields have records and arrays in place of the frames."""
    kinds = {field: kind for kind, field in SECTIONS.items()} | {name: name for name in MATRICES}
    sheets, overrides = {}, {name: value for name, value in fields.items() if value is not None}
    for name, frame in fields.items():
        if name not in kinds or not hasattr(frame, "columns"):
            continue
        if not hasattr(frame, "notna"):
            raise InputError(f"{name}: must be a list or a pandas data frame, not {frame!r:.40}", (name,))
        frame = frame.reset_index() if frame.index.nlevels > 1 else frame  # as after a groupby
        titles, labels = list(frame.columns), list(frame.index)
        grid = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        numbered = labels == list(range(len(labels))) and frame.index.name is None
        if name in MATRICES and numbered and titles == labels:
            overrides[name] = [[np.inf if cell is None else cell for cell in row] for row in grid]
            continue
        has_id = any(
            (title := title_of(kinds[name], cell)) and title.field == "id" for cell in titles if name not in MATRICES
        )
        is_id = name in MATRICES or frame.index.name == "id" or not has_id
        if not numbered and is_id and (name in MATRICES or frame.index.name or any(isinstance(x, str) for x in labels)):
            titles, grid = ["id", *titles], [[label, *row] for label, row in zip(labels, grid, strict=True)]
        sheets[kinds[name]] = Sheet.of(f"the frame {name}", enumerate([titles, *grid], -1))
        del overrides[name]
    answers = Answers(overrides.pop("columns", None))
    (reading := Reading(sheets, overrides, answers, are_frames=True)).read()
    return reading
