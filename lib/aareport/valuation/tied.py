"""A valuation beside the ledger: the journal entries, and the ties to the trial balance."""

import math
from functools import cached_property

from aareport.books.journal import Journal, carried_amounts, insurance_estimates, make_journal
from aareport.books.journal_period import period_entry
from aareport.books.lines import OF_BALANCE_SHEET
from aareport.books.oci import oci_entry
from aareport.books.ties import Ties, check_capital, check_carried, tie_to_ledger
from aareport.books.trial_balance_items import FLOWS
from aareport.ifrs17.portfolios import SIDES
from aareport.valuation.booked import Booked
from aareport.valuation.parameters.from_ledger import held_items, written_items


class Tied(Booked):
    """The results that set the statements beside the company's own accounts."""

    @cached_property
    def _insurance_estimates(self) -> dict[str, float]:
        if not (self.ifrs17 and self.ifrs17_portfolios):
            return {}
        return insurance_estimates(self.ifrs17, self.ifrs17_portfolios)

    @cached_property
    def _year_to_date(self) -> dict[str, float]:
        """The known flows of the statements, if the trial balance has flows for the same period."""
        statement = self.profit_or_loss
        if statement is None or statement.start != self.calendar.last_year_end.valuation_date:
            return {}
        if not (self._ledger and self._ledger.accounts) or self._ledger.is_closed:
            return {}
        flows = {row: statement.amounts[row] for row in FLOWS if not math.isnan(statement.amounts[row])}
        period = self._period_amounts
        for name, amount in (("dividends", period.dividends), ("oci", period.oci)):
            if amount is not None:
                flows[name] = amount
        if statement.oci:
            flows["oci"] = flows.get("oci", 0.0) + statement.oci.after_tax.total - statement.oci.in_books.total
        return flows

    @property
    def _oci_entry(self) -> dict[str, float]:
        """The entry for the OCI option, wherever it is known what the books have of it."""
        if self.oci_in_equity is None or self.oci_in_equity.in_books is None:
            return {}
        statement = self.profit_or_loss
        if statement and statement.start == self.calendar.last_year_end.valuation_date:
            return oci_entry(self.oci_in_equity, statement.oci)
        return oci_entry(self.oci_in_equity, year_to_date=None)

    @cached_property
    def journal(self) -> Journal | None:
        """The entries that take the ledger from the amounts that it carries to the estimates."""
        if not self._insurance_estimates:
            return None
        ledger = self._ledger
        carried = carried_amounts(ledger, self.params.opinion.carried)
        if not (carried or ledger or self._oci_entry):
            return None
        remainders: frozenset[str] = frozenset()
        if self._year_to_date and self.profit_or_loss:
            remainders = self.profit_or_loss.remainders
        return make_journal(
            self._context(),
            carried,
            self._insurance_estimates,
            ledger,
            self._year_to_date,
            self.tax_rate,
            remainders=remainders,
            tolerance=self.params.controls.tolerance,
            oci_entry=self._oci_entry,
        )

    @cached_property
    def ledger_ties(self) -> Ties | None:
        """Each balance and flow beside the trial balance."""
        ledger = self._ledger
        if not (ledger and ledger.accounts and self.balance_sheet and self.journal):
            return None
        context = self._context()
        tolerance = self.params.controls.tolerance
        check_carried(context, ledger, self.params.opinion.carried, tolerance)
        if self.params.capital and self.params.capital.available:
            check_capital(context, ledger, self.params.capital.available, tolerance)
        report = self.balance_sheet.amounts | self._insurance_estimates | self._year_to_date
        entries = self.journal.by_item(self.params.amounts_in)
        return tie_to_ledger(context, ledger, report, entries, self._taken_from_ledger, tolerance)

    @property
    def _taken_from_ledger(self) -> list[str]:
        """The lines of the statements that have no other source than the trial balance."""
        taken = [name for name, _ in self._period_amounts if not self.inputs.has(["books", "period", name])]
        if self._balances:
            has_a_source = {*SIDES, "retained_earnings", *held_items(self.params), *written_items(self._balances)}
            taken += [key for key in OF_BALANCE_SHEET if key not in has_a_source]
        return taken

    @cached_property
    def period_entry(self) -> dict[str, float] | None:
        """The period's cash, reinsurance held, contracts issued and profit, with debits positive."""
        if not (self.ifrs17 and self.profit_or_loss) or self._movements_by_row is None:
            return None
        oci = None
        if self.oci_of_period:
            oci = self.oci_of_period.before_tax.total
        return period_entry(self._movements_by_row, self.ifrs17.totals, oci)
