"""The OCI option in the statements: what has accumulated, what the period added, and what the books have of each.

The books' `aoci` and `oci` may already hold the option's amounts. Those are taken out, and the valuation's put in.
"""

from dataclasses import dataclass
from typing import NamedTuple

from aareport.books.settings import OciInBooks
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.oci import Gains

KEY = "books.oci_option"
NOTHING = Gains(0.0, 0.0)


class OciInEquity(NamedTuple):
    """The accumulated amount at one date."""

    before_tax: Gains
    tax_rate: float
    """0 where none is given."""
    in_books: Gains | None
    """After tax. None if nothing is known of the books' equity."""

    @property
    def after_tax(self) -> Gains:
        """What equity has of it."""
        return self.before_tax.times(1 - self.tax_rate)

    @property
    def not_in_books(self) -> float:
        """What must still pass from the books' retained earnings to their accumulated other comprehensive income."""
        return self.after_tax.total - (self.in_books or NOTHING).total


@dataclass(frozen=True, eq=False)
class OciOfPeriod(Summarised):
    """What the option took out of profit or loss since the prior valuation."""

    opening: OciInEquity
    closing: OciInEquity
    interest: Gains
    """At the locked-in rates, on the payments that the prior valuation expected."""
    in_books: Gains
    """What the books have of the period's amount, after tax."""
    findings: list[Finding]

    @property
    def before_tax(self) -> Gains:
        """The growth in the accumulated amount."""
        return self.closing.before_tax.less(self.opening.before_tax)

    @property
    def after_tax(self) -> Gains:
        """The same after tax, with the effect of any change in its rate."""
        return self.closing.after_tax.less(self.opening.after_tax)

    @property
    def in_books_before_tax(self) -> Gains:
        """The growth in the books' accumulated amount, with the tax of each date added back."""
        closing = self.closing.in_books or NOTHING
        opening = closing.less(self.in_books)
        return closing.times(1 / (1 - self.closing.tax_rate)).less(opening.times(1 / (1 - self.opening.tax_rate)))

    @property
    def tax_to_move(self) -> float:
        """The charge of tax that belongs in other comprehensive income, and that the books do not have there."""
        tax = self.before_tax.total - self.after_tax.total
        tax_in_books = self.in_books_before_tax.total - self.in_books.total
        return tax - tax_in_books


def oci_in_equity(
    context: Context, gains: Gains, tax_rate: float | None, stated: OciInBooks | None, in_books: list[float]
) -> OciInEquity:
    """`in_books` has each amount of other comprehensive income, accumulated or not, that is known from the books."""
    if tax_rate == 1:
        raise context.error("books.tax_rate", "got 100%; expected less, with the OCI option")
    carried = None
    if stated:
        carried = Gains(stated.issued, stated.held)
        if any(carried):
            context.need(tax_rate, "books.tax_rate", f"expected it, since `{KEY}` is after tax")
    elif any(in_books):
        why = "expected the part of the books' `aoci` that is from the OCI option, so that it is not counted twice"
        raise context.error(KEY, f"is missing; {why}. If there is none, write `{{issued: 0, held: 0}}`")
    elif in_books:
        carried = NOTHING
    return OciInEquity(gains, tax_rate or 0.0, carried)


def period_in_books(context: Context, stated: OciInBooks | None) -> Gains:
    """The part of the books' `oci` that is from the option. It may be left out only if nothing has accumulated."""
    if stated is None:
        return NOTHING
    amounts = []
    for name in Gains._fields:
        in_period = getattr(stated, f"{name}_in_period")
        if getattr(stated, name):
            why = "expected the part of it that arose since the prior valuation, which may be 0"
            context.need(in_period, f"{KEY}.{name}_in_period", why)
        amounts.append(in_period or 0.0)
    return Gains(*amounts)


def oci_entry(closing: OciInEquity, year_to_date: OciOfPeriod | None) -> dict[str, float]:
    """The journal entry that takes the books to the accumulated amount, by item and with debits positive.

    The part that arose in the year to date comes out of profit or loss, and the rest out of retained earnings.
    """
    entry = {}
    of_earlier_periods = closing.not_in_books
    if year_to_date:
        finance = year_to_date.before_tax.less(year_to_date.in_books_before_tax)
        of_period = finance.total - year_to_date.tax_to_move
        entry = {
            "insurance_finance": finance.issued,
            "reinsurance_finance": finance.held,
            "tax": -year_to_date.tax_to_move,
            "oci": -of_period,
        }
        of_earlier_periods -= of_period
    return entry | {"retained_earnings": of_earlier_periods, "aoci": -of_earlier_periods}
