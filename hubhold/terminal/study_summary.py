"""The top of a study's report, for a terminal."""

from collections.abc import Iterator, Sequence

from hubhold.replaying.study.report import findings
from hubhold.replaying.study.results import Study


def summary_lines(study: Study) -> Iterator[str]:
    """Without the headline of a study with nothing to measure, which is said before the simulations."""
    if study.nothing_to_measure:
        yield from findings.findings(study)
        return
    yield findings.headline(study)
    if confidence := findings.confidence(study):
        yield confidence
    if figures := findings.key_figures(study):
        yield from ("", *_table(figures), "")
    yield from (*findings.findings(study), *findings.basis(study), *findings.options_not_taken(study))


def _table(figures: Sequence[findings.KeyFigure]) -> Iterator[str]:
    rows = [["", *figures[0].by_policy], *([figure.title, *figure.by_policy.values()] for figure in figures)]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for title, *cells in rows:
        yield "   ".join(
            [f"  {title:<{first}}", *(cell.rjust(width) for cell, width in zip(cells, widths, strict=True))]
        )
