"""The `matheur` command. Commands import what they need when they run, so that --help is quick."""

import atexit
import gc
import sys

import typer

from matheur.cli import bench, commands
from matheur.cli.options import reading_problems
from matheur.cli.terminal import BAD_INPUT, INTERRUPTED, warn
from matheur.core.version import __version__
from matheur.inputs.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
_READERS = commands.solve, commands.bound, commands.recombine, commands.check, commands.report, commands.convert
for command in *_READERS, bench.bench:
    app.command()(reading_problems(command))
app.command()(commands.generate)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"matheur {__version__}")
        raise typer.Exit


@app.callback()
def _matheur(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    """Plan delivery routes, and prove how good they are."""


def main() -> None:
    # Looking for garbage among fresh modules and records, and again at the exit, would slow a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="matheur")
    except InputError as error:
        for line in f"matheur: {error.args[0]}", *(f"  {detail}" for detail in error.details):
            warn(line)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
