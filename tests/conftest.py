import os
import sys

import pytest

# Kernels index raw memory, so the tests run them with every index checked.
os.environ["NUMBA_BOUNDSCHECK"] = "1"

# While one process compiles the search for the docs, the other has work that does not need it. Long files follow.
FIRST = "test_docs", "heuristics/", "inputs/", "models/", "sheets/", "bounds/", "methods/", "search/", "core/"


def pytest_collection_modifyitems(items):
    def rank(item):
        return next((i for i, start in enumerate(FIRST) if item.nodeid.startswith(f"tests/{start}")), len(FIRST))

    items.sort(key=rank)


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Runs a command in an empty folder, and returns its exit code, standard output and standard error."""
    from matheur.cli import main

    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["matheur", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command
