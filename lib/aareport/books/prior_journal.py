"""In which period the ledger has the prior valuation's journal entries, and so their tax."""

from typing import NamedTuple

from aareport.books.balance_gap import Gap


class PriorJournal(NamedTuple):
    """The entries that took the books to the prior valuation's estimates."""

    gap: Gap
    """The gain that they booked, and its tax."""
    is_posted: bool
    """Whether they were posted in their own period. If not, this period's books have that gain and its tax."""
    source: str
    """How that is known: from the `ledger`, from the `setting`, or it is `assumed`."""


def place_prior_journal(
    gap: Gap, added_to_opening: float | None, stated: bool | None, tolerance: float
) -> PriorJournal:
    """By the ledger if it tells, or else as `stated`. Otherwise the entries were posted in their own period.

    `added_to_opening` is this ledger's opening retained earnings, less those that the prior valuation's books had.
    """
    if added_to_opening is not None:
        fits_posted = abs(added_to_opening - gap.to_equity) <= tolerance
        fits_not_posted = abs(added_to_opening) <= tolerance
        if fits_posted != fits_not_posted:
            return PriorJournal(gap, is_posted=fits_posted, source="ledger")
    if stated is not None:
        return PriorJournal(gap, is_posted=stated, source="setting")
    return PriorJournal(gap, is_posted=True, source="assumed")
