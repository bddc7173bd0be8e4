"""Doubts as questions, each with the flags that answer it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.tables.answers import IGNORE, flag


def questions_in(surveys: Sequence[Survey]) -> Iterator[tuple[Survey, Column, str]]:
    titles = Counter(
        title for survey in surveys for title in {c.title.casefold() for c in survey.columns if c.table == survey.kind}
    )

    def flags(column: Column, answer: Answer) -> str:
        settled = answer.several or [(answer.column or column, answer.field)]
        named = ((f"{other.table}:" * (titles[other.title.casefold()] > 1) + other.title, to) for other, to in settled)
        return " ".join(dict.fromkeys(flag(title, field) for title, field in named))

    for survey in surveys:
        for column, doubt in ((column, column.doubt) for column in survey.columns if column.doubt):
            answers = [*doubt.answers, *[Answer(IGNORE, "to plan without it")] * (column.field not in ("id", "x", "y"))]
            choices = [f"{flags(column, answer)} {answer.when}".strip() for answer in answers]
            yield survey, column, f"{doubt.cause}{'' if doubt.cause.endswith('?') else '.'} Add {', or '.join(choices)}"
