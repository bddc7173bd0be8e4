"""Small lists in a folder. Cells are parted by | and rows by /, and each order gets a name and a place."""

import re
import shlex

import openpyxl

import matheur
from matheur.formats.delimited import render_csv

DEPOT = "name|lat|lon / yard|52.2|5.1"


def rows_of(table):
    return [[cell.strip() for cell in row.split("|")] for row in re.split(r" / |\n", table.strip())]


def write_tables(folder, **tables):
    for name, table in tables.items():
        if table is not None:
            (folder / f"{name}.csv").write_text(render_csv(rows_of(table)), encoding="utf-8")
    return folder


def placed(orders):
    header, *rows = ("|".join(row) for row in rows_of(orders))
    return "\n".join([f"name|lat|lon|{header}", *(f"c{n}|52.{n}|5.0|{row}" for n, row in enumerate(rows, 1))])


def read_list(folder, orders="quantity / 1", fleet="type|capacity / van|10", columns=None, **tables):
    tables = {"customers": placed(orders), "vehicles": fleet, "depots": DEPOT, "settings": "speed_kmh|40"} | tables
    return matheur.read(write_tables(folder, **tables), columns=columns)


def stated(records, *fields):
    """Of each record, those of the fields that are not at their default; without `fields`, all but who and where."""
    skipped = {"id", "lat", "lon", "x", "y", "extra"}
    dumps = [record.model_dump(exclude_defaults=True) for record in records]
    return [
        {k: v for k, v in dump.items() if v != {} and (k in fields if fields else k not in skipped)} for dump in dumps
    ]


def answers_in(question):
    """Each choice that a message offers, as `columns=` would take it."""
    choices = re.findall(r"""(?:--column (?:"[^"]*"|'[^']*') ?)+""", str(question))
    return [dict(word.rsplit("=", 1) for word in shlex.split(choice)[1::2]) for choice in choices]


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        page = book.create_sheet(title)
        for row in rows_of(table):
            page.append([cell or None for cell in row])
    book.save(path)
    return book
