"""The entries of the table of movements, while they are gathered.

An entry is an amount that was added to one account, for one cause. A gross account is a liability and a ceded one is an
asset, and a rise in either is positive. docs/movements.md describes each account, component, cause and row.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

OF_CLAIMS = ("undiscounted", "discount", "margin", "non_performance")
"""The components of incurred claims. The discount is negative, and the margin is a PfAD or a risk adjustment."""
DATA = "data"
"""The step of the analysis of change that has the new data and the new date."""


class Account(NamedTuple):
    """The smallest part of a balance that is followed from one date to the next."""

    reporting_basis: str
    """`notes` or `ifrs17`."""
    business: str
    """`pc` or `group`; empty for cash that is given for the two together."""
    balance: str
    """`incurred` claims, unexpired `coverage`, or the `loss` component."""
    basis: str
    """`gross` or `ceded`."""
    line: str = ""
    """A line, a group of contracts or a group benefit; empty for an amount that is known only in total."""
    cohort: str = ""
    """For incurred claims: `earlier` if they were all incurred by the opening date, and otherwise `new`."""
    accident_year: int = 0
    """0 where the amount is not known by accident year."""
    is_ulae: bool = False


class Posting(NamedTuple):
    """What an amount is, and why it was added."""

    component: str
    cause: str
    """What happened, such as `experience` or a changed `assumption`."""
    row: str
    """Where a roll-forward shows it, such as `past_service` or `paid`."""
    is_remainder: bool = False
    """Whether it has no source of its own, and is only what makes its balance close."""
    step: str = DATA
    detail: str = ""
    """The key of a changed setting, or the kind of experience."""


class Entries:
    """Amounts by account and posting."""

    def __init__(self) -> None:
        self.amounts: dict[tuple[Account, Posting], float] = {}

    def __iter__(self) -> Iterator[tuple[Account, Posting, float]]:
        for (account, posting), amount in self.amounts.items():
            yield account, posting, amount

    def post(self, account: Account, posting: Posting, amount: float) -> None:
        """Adds one amount. An amount of nothing is kept only if it is a remainder, which must still be marked."""
        if amount or posting.is_remainder:
            key = (account, posting)
            self.amounts[key] = self.amounts.get(key, 0.0) + amount

    def add(
        self, account: Account, cause: str, row: str, *, is_remainder: bool = False, detail: str = "", **amounts: float
    ) -> None:
        """Adds an amount to each component that is named, as in `add(account, "paid", "paid", undiscounted=-50)`."""
        for component, amount in amounts.items():
            if amount or is_remainder:
                self.post(account, Posting(component, cause, row, is_remainder, DATA, detail), amount)

    def extend(self, others: "Entries") -> None:
        """Adds all of some other entries."""
        for account, posting, amount in others:
            self.post(account, posting, amount)

    def less(self, others: "Entries") -> "Entries":
        """These entries, with some others taken away."""
        difference = Entries()
        if others is self:
            return difference
        for key in self.amounts | others.amounts:
            amount = self.amounts.get(key, 0.0) - others.amounts.get(key, 0.0)
            if amount:
                difference.amounts[key] = amount
        return difference

    def relabelled(self, **labels: Any) -> "Entries":
        """The same amounts, with another `cause`, `row`, `step` or `detail`."""
        entries = Entries()
        for account, posting, amount in self:
            entries.post(account, posting._replace(**labels), amount)
        return entries


def joined(*parts: Entries) -> Entries:
    """Several sets of entries as one."""
    entries = Entries()
    for part in parts:
        entries.extend(part)
    return entries
