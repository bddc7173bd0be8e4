"""Doubts as questions, each with the flags that answer it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from matheur.sheets.columns.answers import flag
from matheur.sheets.columns.column import IGNORE, Answer, Column
from matheur.sheets.columns.survey import Survey


def questions_in(surveys: Sequence[Survey]) -> Iterator[tuple[Survey, Column, str]]:
    titles = Counter(title for survey in surveys for title in {column.title.casefold() for column in survey.columns})

    def flags(column: Column, answer: Answer) -> str:
        settled = answer.several or [(answer.column or column, answer.field)]
        return " ".join(flag(f"{c.table}:" * (titles[c.title.casefold()] > 1) + c.title, to) for c, to in settled)

    for survey in surveys:
        for column, doubt in ((column, column.doubt) for column in survey.columns if column.doubt):
            answers = [*doubt.answers, *[Answer(IGNORE, "to plan without it")] * (column.field != "id")]
            choices = [f"{flags(column, answer)} {answer.when}".strip() for answer in answers]
            yield survey, column, f"{doubt.cause}{'' if doubt.cause.endswith('?') else '.'} Add {', or '.join(choices)}"
