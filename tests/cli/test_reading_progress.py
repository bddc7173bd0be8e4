"""Progress while a file is read."""

import sys

import pytest

import matheur
from matheur.cli import app, reading
from tests.builders import SAMPLES

FOLDER, WORKBOOK = SAMPLES / "sheets-1" / "problem", SAMPLES / "sheets-1" / "problem.xlsx"


@pytest.fixture
def convert(tmp_path, capsys, monkeypatch):
    def with_clock(path, *flags, tick=0.4):
        moments = (tick * count for count in range(10**6))
        monkeypatch.setattr(reading, "monotonic", lambda: next(moments))
        app(["convert", str(path), "-o", str(tmp_path / "problem.json"), *flags], standalone_mode=False)
        return capsys.readouterr()

    return with_clock


@pytest.mark.parametrize(("path", "name"), [(FOLDER, "distances.csv"), (WORKBOOK, "sheet 'distances'")])
def test_only_a_long_read_is_shown_and_only_on_standard_error(convert, capsys, path, name):
    shown = convert(path)
    assert shown.err.count(f"Reading {name}\n") == 1 and "Reading" not in shown.out
    assert convert(path, "--quiet").err == convert(path, tick=0.001).err == ""
    matheur.read(path)
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_one_line_that_is_cleared(convert, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = convert(FOLDER).err
    assert "\rReading distances.csv: 40%" in shown and "\n" not in shown and shown.endswith(" \r")
