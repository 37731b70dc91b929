"""The financial statements that rest on the movements since the prior year."""

from contextlib import suppress
from functools import cached_property

from aareport.books.allocation import Allocations, allocate
from aareport.books.allocation_amounts import Valued
from aareport.books.balance_gap import Gap, carry_to_equity
from aareport.books.balance_sheet import BalanceSheet
from aareport.books.by_line import ResultByLine, result_by_line
from aareport.books.equity import EquityChanges, changes_in_equity, investment_yield, return_on_equity
from aareport.books.oci import OciOfPeriod
from aareport.books.period_settings import PeriodAmounts
from aareport.books.prior_journal import PriorJournal, place_prior_journal
from aareport.books.profit import ProfitOrLoss, Statement, profit_or_loss
from aareport.books.profit_checks import PeriodChecks, check_period
from aareport.books.profit_prior import given_statement, stored_statement
from aareport.books.trial_balance import Ledger, read_ledger
from aareport.errors import InputError
from aareport.inputs.results import Figures, read_results
from aareport.movements.reconciliation import has_coverage
from aareport.movements.table import Movements
from aareport.valuation.compared import Compared
from aareport.valuation.oci_period import check_without_option, oci_of_period
from aareport.valuation.parameters.loader import prior_with_its_prior


class Booked(Compared):
    """The flows of the books, each a sum over the table of movements. The balance sheet is among the `Subjects`."""

    @cached_property
    def _movements_by_row(self) -> Movements | None:
        """The movements under IFRS 17, wherever they are reconciled.

        Each line of a statement has the same sum as in `movements`. The changed assumptions are not set apart among
        the causes, so this needs none of the revaluations.
        """
        if not (self.ifrs17 and self._measurer) or self._measurer.obstacle:
            return None
        return Movements.of(self._measurer.all_entries()).where(reporting_basis="ifrs17")

    @property
    def _balance_sheets(self) -> tuple[BalanceSheet, BalanceSheet] | None:
        """The opening and the closing one."""
        if not (self.balance_sheet and self.prior and self.prior.valuation.balance_sheet):
            return None
        return self.prior.valuation.balance_sheet, self.balance_sheet

    @property
    def _period_amounts(self) -> PeriodAmounts:
        if self.params.books and self.params.books.period:
            return self.params.books.period
        return PeriodAmounts()

    @cached_property
    def _stored_prior(self) -> Figures | None:
        """The prior year's figures, if it is a run folder."""
        if self.inputs.prior is None or self.inputs.prior.results is None:
            return None
        return read_results(self.inputs.prior.results, "the prior year's results.csv")

    @cached_property
    def _ledger(self) -> Ledger | None:
        books = self.params.books
        if not (books and (books.trial_balance or books.accounts)):
            return None
        mapping = self._context().need(books.accounts, "books.accounts", "expected it with `books.trial_balance`")
        return read_ledger(books.trial_balance, mapping)

    @property
    def _tax_on_estimates(self) -> float:
        """The tax on the move from the books to the estimates and any stress, with or without a whole sheet."""
        if not self.tax_rate:
            return 0.0
        _, in_books = self._in_books
        return carry_to_equity(in_books.net_assets, self.net_assets, self.tax_rate).tax

    @property
    def _gap_to_post(self) -> Gap:
        """The move from the books to the estimates, without any stress, since that is never posted."""
        if not self.tax_rate:
            return Gap(before_tax=0.0, tax=0.0)
        estimates, in_books = self._in_books
        return carry_to_equity(in_books.net_assets, estimates, self.tax_rate)

    @property
    def _retained_in_books(self) -> float | None:
        """The retained earnings that the books had before the journal entries, if they are known."""
        if self._ledger and "retained_earnings" in self._ledger.amounts and not self._ledger.unmapped:
            return self._ledger.closing_retained_earnings
        if self.balance_sheet and self.balance_sheet.is_whole and not self.params.stress.is_applied:
            return self.balance_sheet.amounts["retained_earnings"] - self._gap_to_post.to_equity + self._to_aoci
        return None

    @cached_property
    def prior_journal(self) -> PriorJournal | None:
        """Where the ledger has the prior valuation's journal entries. None unless they have some tax."""
        if not (self._balance_sheets and self.prior and isinstance(self.prior.valuation, Booked)):
            return None
        prior = self.prior.valuation
        gap = prior._gap_to_post
        if not gap.tax:
            return None
        ledger = self._ledger
        added_to_opening = None
        opens_at_prior = prior.params.valuation_date == self.calendar.last_year_end.valuation_date
        if ledger and ledger.has_flows and "retained_earnings" in ledger.amounts and opens_at_prior:
            before_entries = prior._retained_in_books
            if before_entries is not None:
                added_to_opening = ledger.amounts["retained_earnings"] - before_entries
                if abs(added_to_opening) > self.params.controls.tolerance:  # the entry for the OCI option came too
                    added_to_opening += prior._to_aoci
        stated = None
        if self.params.books:
            stated = self.params.books.prior_journal_posted
        return place_prior_journal(gap, added_to_opening, stated, self.params.controls.tolerance)

    @property
    def _tax_beyond_books(self) -> float:
        """What the period's tax expense in the books lacks: the change in the tax that they do not carry."""
        if not (self.prior and isinstance(self.prior.valuation, Booked)):
            return self._tax_on_estimates
        at_opening = self.prior.valuation._tax_on_estimates
        if self.prior_journal and self.prior_journal.is_posted:
            at_opening -= self.prior_journal.gap.tax
        return self._tax_on_estimates - at_opening

    @cached_property
    def oci_of_period(self) -> OciOfPeriod | None:
        """What the OCI option kept out of the statement of profit or loss, wherever there is one."""
        if not (self.ifrs17_oci and self._balance_sheets and self.prior) or self._movements_by_row is None:
            return None
        return oci_of_period(self._context(), self.prior.valuation, self)

    @cached_property
    def profit_or_loss(self) -> ProfitOrLoss | None:
        """The statement of profit or loss since the prior valuation, wherever the balances are reconciled."""
        if not (self._balance_sheets and self.prior and self._measurer) or self._movements_by_row is None:
            return None
        at_opening = self._measurer.period.opening
        return profit_or_loss(
            self._movements_by_row,
            self._period_amounts,
            start=at_opening.calendar.valuation_date,
            end=self.params.valuation_date,
            tax_on_estimates=self._tax_beyond_books,
            has_coverage=has_coverage(at_opening, self._measurer.actual),
            lacks_group=self.params.group is not None and not self.params.is_ifrs17,
            gain_from_stress=self.gain_on_investments - self.prior.valuation.gain_on_investments,
            oci=self.oci_of_period,
        )

    @cached_property
    def prior_profit_or_loss(self) -> Statement | None:
        """The comparative statement: as it is given, as the prior run stored it, or as the prior year now gives it."""
        if self.profit_or_loss is None:
            return None
        prior_date = self.profit_or_loss.start
        if self.params.books and self.params.books.prior_period:
            given = given_statement(self._context(), self.params.books.prior_period, prior_date)
            if given:
                return given
        if self._stored_prior is not None:
            return stored_statement(self._stored_prior, prior_date)
        with_its_prior = prior_with_its_prior(self.inputs)
        if self.prior and isinstance(self.prior.valuation, Booked) and with_its_prior:
            with suppress(InputError):  # a fault in the year before last is no reason to refuse this one
                return self.prior.valuation._derived(with_its_prior).profit_or_loss
        return None

    @cached_property
    def result_by_line(self) -> ResultByLine | None:
        """The insurance service result and the combined ratios of each line."""
        if not (self.profit_or_loss and self.prior) or self._movements_by_row is None:
            return None
        both_dates = (self.prior.valuation.ifrs17, self.ifrs17)
        coverages = [valued.remaining for valued in both_dates if valued and valued.remaining]
        return result_by_line(self._movements_by_row, self.profit_or_loss, coverages)

    @cached_property
    def equity_changes(self) -> EquityChanges | None:
        """From the opening equity to the closing, where both balance sheets are whole."""
        if self._balance_sheets is None:
            return None
        opening, closing = self._balance_sheets
        if opening.equity is None or closing.equity is None or self.profit_or_loss is None:
            return None
        stored = self._stored_prior or {}
        return changes_in_equity(
            self._context(),
            self.profit_or_loss,
            self._period_amounts,
            opening=opening.equity,
            stored_opening=stored.get(("statements.financial_position", "total_equity", "current")),
            closing=closing.equity,
            prior_journal=self.prior_journal,
        )

    @cached_property
    def period_ratios(self) -> dict[str, float] | None:
        """`gross_combined`, `net_combined`, `investment_yield` and `return_on_equity`. One that is not known is NaN."""
        if not (self.profit_or_loss and self.result_by_line and self._balance_sheets):
            return None
        return {
            "gross_combined": self.result_by_line.total["gross_combined"],
            "net_combined": self.result_by_line.total["net_combined"],
            "investment_yield": investment_yield(self.profit_or_loss, *self._balance_sheets),
            "return_on_equity": return_on_equity(self.profit_or_loss, self.equity_changes),
        }

    @cached_property
    def period_checks(self) -> PeriodChecks | None:
        """What was given for the period's statements, and has no effect."""
        books = self.params.books
        if books is None or self.inputs.lost_prior:
            return None
        if not (books.period or books.prior_period) and books.prior_journal_posted is None:
            return None
        opening_date = None
        if self.profit_or_loss:
            opening_date = self.profit_or_loss.start
        has_equity = self.equity_changes is not None
        return check_period(self._context(), books, opening_date, has_equity, self.prior_journal)

    @cached_property
    def oci_checks(self) -> PeriodChecks | None:
        """The findings on the OCI option where this valuation does not take it."""
        if self.ifrs17_oci or not self.ifrs17:
            return None
        prior = None
        if self.prior:
            prior = self.prior.valuation
        return check_without_option(self._context(), self, prior)

    @cached_property
    def allocations(self) -> Allocations | None:
        """The amounts that are split from lines to provinces, units or classes."""
        books = self.params.books
        if not (books and (books.allocations or books.drivers)):
            return None
        valued = Valued(self.projection, self.unearned, self.claims, self.premium, self.ifrs17)
        return allocate(self._context(), books.allocations, books.drivers, valued, self.params.is_ifrs17)
