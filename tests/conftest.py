import os
import sys

import pytest

# Kernels index raw memory, so the tests run them with every index checked.
os.environ["NUMBA_BOUNDSCHECK"] = "1"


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
