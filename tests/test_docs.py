"""The code on every page runs, in the order in which it stands there, and the links lead somewhere."""

import inspect
import re
import shlex
import shutil
import sys

import pytest

import matheur
from matheur.cli import main
from matheur.cli.terminal import show_result
from matheur.core import run
from tests.builders import INSTANCES, ROOT

PAGES = [
    ROOT / "README.md",
    *(page for name in ("docs", "models", "heuristics") for page in sorted((ROOT / name).glob("*.md"))),
]
BLOCK = re.compile(r"^```(sh|python|json|text)\n(.*?)^```", re.MULTILINE | re.DOTALL)


ROADS = ROOT / "docs" / "roads.md"  # its code needs a map, and is run among the tests of roads


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page != ROADS and BLOCK.search(page.read_text(encoding="utf-8"))], ids=name_of
)
def test_the_code_runs(page, tmp_path, monkeypatch, capsys):
    run_code_in(page.read_text(encoding="utf-8"), tmp_path, monkeypatch, capsys)


def run_code_in(text, tmp_path, monkeypatch, capsys):
    """Text that follows a problem is part of what the terminal shows for it."""
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    allowed, names = run.seconds_allowed, {}
    monkeypatch.setattr(run, "seconds_allowed", lambda *limits: min(allowed(*limits), 0.5 if limits[1] is None else 60))
    shown = None
    for language, code in BLOCK.findall(text):
        assert language != "text" or shown is None or (code and code in shown), shown
        shown = None
        if language == "python":
            exec(code, names)
        elif language == "json":
            (tmp_path / "shown.json").write_text(code)
            result = matheur.solve(matheur.read("shown.json"))
            assert result.routes
            show_result(result.problem, result)
            shown = capsys.readouterr().out
        for line in re.findall(r"\bmatheur ([a-z]+ .*)", code) if language == "sh" else ():
            monkeypatch.setattr(sys, "argv", ["matheur", *shlex.split(line)])
            with pytest.raises(SystemExit) as ended:
                main()
            assert ended.value.code == 0, line


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE) if heading else [""]
        assert heading in [re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in titles], heading


PUBLIC = [
    getattr(package, name)
    for package in (matheur, matheur.models, matheur.heuristics)
    for name in package.__all__
    if name != "__version__"
]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: f"{public.__module__}.{public.__name__}")
def test_help_tells_of_every_argument_and_field(public):
    names = ["location", "details"] if public is matheur.InputError else getattr(public, "model_fields", None)
    words = set(re.findall(r"\w+", public.__doc__))
    assert not [name for name in names or inspect.signature(public).parameters if name not in words]
