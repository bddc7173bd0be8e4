"""The visits that miss their windows, in words."""

from matheur.report.overview import Overview
from matheur.report.units import Figures

MOST_VISITS = 20  # in one sentence


def off_window_in_words(overview: Overview, figures: Figures) -> list[str]:
    """A sentence on the late visits and one on the early ones, each with the worst first."""
    sentences = []
    for side, visits in ("Late", overview.late), ("Early", overview.early):
        parts = [
            f"'{visit.customer}' by {figures.duration(abs(visit.lateness))} (route {visit.route})"
            for visit in visits[:MOST_VISITS]
        ]
        more = f", and {len(visits) - MOST_VISITS} more" if visits[MOST_VISITS:] else ""
        sentences += [f"{side}: {', '.join(parts)}{more}."] if visits else []
    return sentences
