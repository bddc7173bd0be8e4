"""The tables of titles and units in docs/spreadsheets.md. `python -m tests.sheets.title_tables` writes them anew."""

import re

from matheur.sheets import titles, units
from matheur.sheets.columns.rules import RULES
from matheur.sheets.words import vocabulary
from tests.builders import ROOT

PAGE = ROOT / "docs" / "spreadsheets.md"
LANGUAGES = "English", "German", "French", "Spanish", "Dutch"


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def spelt(words):
    return ", ".join(word.replace("_", " ") for word in words.split())


def in_languages(heading, entries):
    rows = ([name, *map(spelt, words.split("|"))] for name, words in entries.items())
    return table([heading, *LANGUAGES], rows)


def unit_table():
    rows = {}
    for unit, spellings in units.SPELLINGS.items():
        others = f" ({spelt(spellings)})" if unit.symbol and unit.factor != 0.01 else spelt(spellings)
        rows.setdefault(unit.dimension.value, []).append(unit.symbol * (unit.factor != 0.01) + others * bool(spellings))
    return table(["for", "units, and other ways to write them"], ([name, "; ".join(row)] for name, row in rows.items()))


def name_table():
    fields = ((kind, *pair) for kind in titles.SECTIONS for pair in titles.SYNONYMS[kind].items())
    return table(
        ["table", "field", "titles"], ([kind, f"`{name}`", spelt(rest)] for kind, name, rest in fields if rest)
    )


def rule_table():
    rows = {}
    for kind, rules in RULES.items():
        for rule in rules:
            rows.setdefault((kind, rule.field), {})[rule.needs.replace(" ", " + ").replace("_", " ")] = None
    header = ["table", "field", "ideas that make it; a/b is either"]
    return table(header, ([kind, f"`{field}`", "; ".join(ways)] for (kind, field), ways in rows.items()))


def word_tables():
    ideas = {name.replace(" ", " + ") or "(passed over)": words for name, words in vocabulary.IDEAS.items()}
    ideas |= {f"{name}, as the last word": words for name, words in vocabulary.LAST_WORDS.items()}
    in_cells = {"yes": vocabulary.YES, "no": vocabulary.NO, "available": vocabulary.IN_ORDER}
    in_cells |= {"all day": vocabulary.ALL_DAY, "morning": vocabulary.MORNING, "afternoon": vocabulary.AFTERNOON}
    groups = {
        "idea": ideas,
        "thing to count": vocabulary.THINGS,
        "equipment": vocabulary.EQUIPMENT,
        "in cells": in_cells,
    }
    return "\n\n".join(in_languages(*group) for group in groups.items())


def current_page():
    page = PAGE.read_text(encoding="utf-8")
    tables = {"units": unit_table(), "names": name_table(), "rules": rule_table(), "words": word_tables()}
    pattern = re.compile(r"<!-- (\w+) -->\n.*?<!-- end -->", re.DOTALL)
    return pattern.sub(lambda part: f"<!-- {part[1]} -->\n\n{tables[part[1]]}\n\n<!-- end -->", page)


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
