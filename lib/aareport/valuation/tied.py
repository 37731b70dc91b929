"""A valuation beside the ledger: the journal entries, and the ties to the trial balance."""

import math
from functools import cached_property

from aareport.books.journal import Journal, carried_amounts, insurance_estimates, make_journal
from aareport.books.journal_period import period_entry
from aareport.books.lines import OF_BALANCE_SHEET
from aareport.books.ties import Ties, check_carried, tie_to_ledger
from aareport.books.trial_balance import Ledger, read_ledger
from aareport.books.trial_balance_items import FLOWS
from aareport.ifrs17.portfolios import SIDES
from aareport.valuation.booked import Booked

_OF_TAX = ("tax", "current_tax", "current_tax_assets")


class Tied(Booked):
    """The results that set the statements beside the company's own accounts."""

    @cached_property
    def _ledger(self) -> Ledger | None:
        books = self.params.books
        if not (books and (books.trial_balance or books.accounts)):
            return None
        mapping = self._context().need(books.accounts, "books.accounts", "expected it with `books.trial_balance`")
        return read_ledger(books.trial_balance, mapping)

    @cached_property
    def _insurance_estimates(self) -> dict[str, float]:
        if not (self.ifrs17 and self.ifrs17_portfolios):
            return {}
        return insurance_estimates(self.ifrs17, self.ifrs17_portfolios)

    @cached_property
    def _year_to_date(self) -> dict[str, float]:
        """The known flows of the statements, if they cover the same period as a trial balance does."""
        statement = self.profit_or_loss
        if statement is None or statement.start != self.calendar.last_year_end.valuation_date:
            return {}
        flows = {row: statement.amounts[row] for row in FLOWS if not math.isnan(statement.amounts[row])}
        period = self._period_amounts
        for name, amount in (("dividends", period.dividends), ("oci", period.oci)):
            if amount is not None:
                flows[name] = amount
        return flows

    @cached_property
    def journal(self) -> Journal | None:
        """The entries that take the ledger from the amounts that it carries to the estimates."""
        if not self._insurance_estimates:
            return None
        ledger = self._ledger
        carried = carried_amounts(ledger, self.params.opinion.carried)
        if not (carried or ledger):
            return None
        flows = {}
        if ledger and ledger.accounts:
            flows = self._year_to_date
        return make_journal(self._context(), carried, self._insurance_estimates, ledger, flows, self.tax_rate)

    @cached_property
    def ledger_ties(self) -> Ties | None:
        """Each balance and flow beside the trial balance."""
        ledger = self._ledger
        if not (ledger and ledger.accounts and self.balance_sheet and self.journal):
            return None
        context = self._context()
        tolerance = self.params.controls.tolerance
        check_carried(context, ledger, self.params.opinion.carried, tolerance)
        report = self.balance_sheet.amounts | self._insurance_estimates | self._year_to_date
        entries = self.journal.by_item(self.params.amounts_in)
        if not self.balance_sheet.is_whole:  # the statements then have the books' own tax
            entries = {item: amount for item, amount in entries.items() if item not in _OF_TAX}
        return tie_to_ledger(context, ledger, report, entries, self._taken_from_ledger, tolerance)

    @property
    def _taken_from_ledger(self) -> list[str]:
        """The lines of the statements that have no other source than the trial balance."""
        taken = [name for name, _ in self._period_amounts if not self.inputs.has(["books", "period", name])]
        if self._balances and not self.inputs.has(["books", "balances"]):
            taken += [key for key in OF_BALANCE_SHEET if key not in (*SIDES, "retained_earnings")]
        return taken

    @cached_property
    def period_entry(self) -> dict[str, float] | None:
        """The period's cash, reinsurance held, contracts issued and profit, with debits positive."""
        if not (self.ifrs17 and self.profit_or_loss) or self._movements_by_row is None:
            return None
        return period_entry(self._movements_by_row, self.ifrs17.totals)
