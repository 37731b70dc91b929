"""The settings that the studies of LTD and of waiver claims share."""

from datetime import date
from typing import Annotated

from aareport.group.tables.settings import AGE, MONTH_NUMBER
from aareport.inputs import kinds
from aareport.inputs.about import About
from aareport.inputs.settings import Date, Section, one, several


class StudyOptions(Section):
    """A study's period and bands, and how its factors are found."""

    start: Annotated[Date, About(step="decrements", turn=4)]
    """The period's first day."""
    end: Annotated[date | None, one(kinds.DATE), About(step="decrements", turn=4)] = None
    """Its last. Default: the valuation date."""
    durations: Annotated[
        tuple[int, ...],
        several(MONTH_NUMBER),
        About(step="decrements", turn=4),
    ] = (
        1,
        13,
        25,
        37,
        61,
        121,
    )
    """The first month of each band."""
    ages: Annotated[tuple[int, ...], several(AGE), About(step="decrements", turn=4)] = (0, 35, 45, 55)
    """At disability: the youngest of each band."""
    confidence: Annotated[
        float,
        one(kinds.Numeric("a level from 50% to 99.9%", 0.5, 0.999, 1).usually()),
        About(step="decrements", turn=4),
    ] = 0.95
    """Of the intervals."""
    full_credibility: Annotated[
        int, one(kinds.whole(1, 10**7).usually(unit="count")), About(step="decrements", turn=4)
    ] = 1082
    """Terminations. With 1,082, a Poisson count is within 5% of its mean nine times in ten."""
    weights: Annotated[str, one(kinds.choice("count", "amount")), About(step="decrements", turn=4)] = "count"
    """The ratio from which the factors come."""
    adopt_by: Annotated[tuple[str, ...], several(kinds.TEXT), About(step="decrements", turn=4)] = ("duration",)
    """Where the factors are adopted: any of `duration`, `sex`, `age` and the columns of `group.vary_by`."""
