"""The files to which a command writes a plan."""

from pathlib import Path
from typing import TYPE_CHECKING

import matheur
from matheur.cli.options import Reader
from matheur.cli.terminal import say, show_notes
from matheur.inputs.errors import InputError

if TYPE_CHECKING:
    from matheur.problem import Problem
    from matheur.solution import Result

_DRAWN = "html", "png", "svg", "geojson"


class Outputs:
    def __init__(self, read: Reader, problem: "Problem", paths: list[Path], tiles: str | None) -> None:
        """Fails now, before a long search, if one of them could not be written."""
        from matheur.formats import require_result_path
        from matheur.report.tiles import tiles_at

        self.problem, self.paths = problem, paths
        for path in paths:
            require_result_path(path, problem)
            read.protect(path)
        self.tiles = None if tiles is None else tiles_at(tiles, problem)
        if self.tiles and "html" not in map(_extension, paths):
            raise InputError("--tiles is for the page, so it needs an output such as -o plan.html")

    def write(self, result: "Result") -> None:
        """Drawings come last, so that the plan is saved even if the road server has gone."""
        for path in sorted(self.paths, key=lambda path: _extension(path) in _DRAWN):
            matheur.write(
                result, path, tiles=self.tiles.template if self.tiles and _extension(path) == "html" else None
            )

    def draw_broken(self, plan: "Result", partial: bool) -> None:
        """Only in the formats that can show faults; any other file would pass for a valid plan."""
        from matheur.core.files import replace_atomically
        from matheur.formats.arguments import at_path
        from matheur.report import page, picture
        from matheur.report.broken import BrokenPlan, can_be_drawn

        broken = BrokenPlan(self.problem, plan, partial) if can_be_drawn(self.problem, plan) else None
        for path in self.paths:
            if broken is None or (kind := _extension(path)) not in ("html", "png", "svg"):
                why = "only .html, .png and .svg can show a broken plan" if broken else "this plan cannot be drawn"
                say(f"{path} was not written{', and is left as it was' * path.exists()}: {why}")
                continue
            content = page.render_broken(broken, self.tiles) if kind == "html" else picture.render_broken(broken, kind)
            with at_path(path) as file:
                replace_atomically(file, content)
            say(f"{path} shows the plan with its faults marked")

    def show_notes(self) -> None:
        from matheur.formats import output_notes

        show_notes(output_notes(self.paths, self.problem))


def _extension(path: Path) -> str:
    return path.suffix.lower()[1:]
