"""Models as files for other solvers."""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

from matheur.core.files import replace_atomically
from matheur.inputs.arguments import as_path
from matheur.inputs.errors import InputError, prefixed

LONGEST_LABEL = 200  # CPLEX's formats allow 255 characters


def write(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a Pyomo `model` for another solver, with the names of its variables and constraints.

    The extension of `path` picks the format, .lp or .mps.
    """
    if not hasattr(model, "component_objects") or not hasattr(model, "write"):
        raise InputError(f"model must be a Pyomo model, not {type(model).__name__}")
    file = as_path(path, "path")
    with prefixed(os.fspath(path)), tempfile.TemporaryDirectory() as folder:
        extension = file.suffix.lower()
        if extension not in (".lp", ".mps"):
            raise InputError(f"a model is written as '.lp' or '.mps', not as '{extension}'")
        scratch = Path(folder, f"model{extension}")
        try:
            model.write(str(scratch), io_options={"labeler": _Labeler()})
        except (ValueError, RuntimeError) as error:  # Pyomo's, about such things as a term that is not linear
            raise InputError(f"the model cannot be written as '{extension}': {error}") from None
        replace_atomically(file, scratch.read_bytes())


class _Labeler:
    """Ids may hold any character, and the formats allow few. Names that then coincide get a number."""

    def __init__(self) -> None:
        self.taken: dict[str, int] = {}

    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("[", "(").replace("]", ")")
        label = re.sub(r"[^A-Za-z0-9()]", "_", name)[:LONGEST_LABEL]
        self.taken[label] = self.taken.get(label, 0) + 1
        return label if self.taken[label] == 1 else f"{label}.{self.taken[label]}"
