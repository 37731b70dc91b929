"""The ids and labels that the runoff's exhibits share."""

from collections.abc import Iterator

from aareport.runoff.settings import PRIOR
from aareport.runoff.value import Runoff

LABELS = {"prior": "Prior years", "net": "Net", "gross": "Gross"}


def bases(result: Runoff) -> Iterator[tuple[str, str]]:
    """Each basis, and the suffix of its exhibits' ids. The first has none."""
    return ((basis, f"_{basis}" if i else "") for i, basis in enumerate(result.rows))


def year_key(year: int) -> str:
    """The key of an accident year's row or column."""
    return "prior" if year == PRIOR else str(year)


def latest_year(result: Runoff) -> str:
    """`2025`, or `year 6` where the years are only numbered."""
    return str(result.year) if result.year >= 1000 else f"year {result.year}"


def ulae_notes(result: Runoff) -> list[str]:
    """The note under an exhibit whose amounts leave out the valuation's ULAE."""
    if result.excludes_ulae and result.has_ulae:
        return ["Payments and liabilities are without unallocated adjustment expenses."]
    return ["Payments and liabilities are taken to include unallocated adjustment expenses."] * bool(result.has_ulae)


def year_heading(years: str) -> str:
    """`Accident year`, or as the setting `runoff.years` has it."""
    return f"{years.capitalize()} year"
