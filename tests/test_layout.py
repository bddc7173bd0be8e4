"""The layout that docs/developing.md describes."""

import ast
import re

from tests.builders import ROOT

PACKAGE = ROOT / "matheur"
ENGINES = {"search", "heuristics", "bounds", "models"}
LAYERS = [  # from the top; imports point down
    {"__init__", "__main__", "cli", "solve", "generator"},
    {"methods"},
    {"formats", "sheets", "roads", "report"},
    ENGINES,
    {"partitioning"},
    {"kernels"},
    {"core"},
    {"problem", "solution", "check"},
    {"inputs"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}


def imports_in(file):
    """Dotted names, also of the modules that are imported by a string."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from {f"matheur.{alias.name}" if node.module == "matheur" else node.module for alias in node.names}
        elif isinstance(node, ast.Constant) and re.fullmatch(r"matheur\.[\w.]+", str(node.value)):
            yield node.value


IMPORTS = [(file.relative_to(PACKAGE), name) for file in sorted(PACKAGE.rglob("*.py")) for name in imports_in(file)]
EDGES = [
    (file.parts[0].removesuffix(".py"), [*name.split("."), "__init__"][1])
    for file, name in IMPORTS
    if name.split(".")[0] == "matheur"
]


def test_everything_has_a_layer():
    assert {file.relative_to(PACKAGE).parts[0].removesuffix(".py") for file in PACKAGE.rglob("*.py")} == DEPTH.keys()


def test_imports_point_down_but_for_data_frames_and_notebooks():
    upward = [(origin, target) for origin, target in EDGES if DEPTH[target] < DEPTH[origin]]
    assert upward == [("problem", "sheets"), ("solution", "report")]


def test_the_engines_do_not_import_each_other():
    assert not [(origin, target) for origin, target in EDGES if origin != target and {origin, target} <= ENGINES]


def test_only_the_compiler_imports_numba():
    users = {file.as_posix() for file, name in IMPORTS if name.split(".")[0] == "numba"}
    assert users == {f"kernels/native/{name}.py" for name in ("lowering", "pipeline", "translation")}


def test_the_tests_mirror_the_packages():
    packages = {file.parent.name for file in PACKAGE.glob("*/__init__.py")}
    assert {file.parent.name for file in (ROOT / "tests").glob("*/test_*.py")} == packages


def test_the_developers_page_names_every_part_and_only_files_that_exist():
    page = (ROOT / "docs" / "developing.md").read_text(encoding="utf-8")
    assert not [part for part in DEPTH if not part.startswith("_") and not re.search(rf"`{part}(/|\.py)`", page)]
    paths = re.findall(r"`(\w[\w/]*(?:/|\.py))`", page)
    assert not [path for path in paths if not (PACKAGE / path).exists() and not (ROOT / path).exists()]
