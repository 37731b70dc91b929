"""The subjects joined up in one balance sheet and one capital test."""

from functools import cached_property

import pandas as pd

from aareport.books.balance_gap import InBooks, NetAssets, net_assets, premiums_receivable, struck_on
from aareport.books.balance_sheet import BalanceSheet, complete, draw_up, gains_on_balances
from aareport.books.oci import OciInEquity, oci_in_equity
from aareport.books.trial_balance import read_ledger
from aareport.capital.from_sheet import with_more_aoci
from aareport.capital.interest_rate import gains_on_given_items
from aareport.capital.position import Position, holdings_for_capital
from aareport.capital.stated_once import with_stated_reinsurers
from aareport.capital.value import CapitalTest, FromBooks, value_capital
from aareport.ifrs17.oci import Accumulated, accumulate, check_locked_in
from aareport.inputs.tables import Table
from aareport.valuation.of_contracts import Contracts
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.parameters.stress import BY_LINE, OF_EVERY_LINE, Stress
from aareport.words import listed


class Subjects(Contracts):
    """Each subject's result. It is calculated when first asked for, and is None if there is no such section."""

    @property
    def _holdings(self) -> pd.DataFrame | None:
        """The holdings, each with the amount at which it is carried."""
        return self._step(holdings_for_capital, self.assets)

    @property
    def _balances(self) -> Table | None:
        """The ledger's other balances, where the whole sheet is given."""
        if self.params.books is None:
            return None
        return self.params.books.balances

    @property
    def tax_rate(self) -> float | None:
        """The rate of tax on a change in the estimates, from whichever section gives it."""
        sections = (self.params.books, self.params.capital)
        rates = [section.tax_rate for section in sections if section and section.tax_rate is not None]
        if len(rates) > 1:
            raise self.inputs.error("books.tax_rate", "is also given as `capital.tax_rate`; expected it once")
        return next(iter(rates), None)

    @property
    def _moves_liabilities(self) -> bool:
        """Whether a stress, or a sensitivity's `set`, may change more than the assets and the capital test."""
        sections = {key.partition(".")[0].strip() for key in self._keys_set}
        return self.params.stress.has(*BY_LINE, *OF_EVERY_LINE) or not sections <= {"capital", "mct", "books", "stress"}

    @cached_property
    def _in_books(self) -> tuple[NetAssets, InBooks]:
        """The net assets before any stress or sensitivity; and those on which the books were struck."""
        if self.params.stress.is_applied:
            return self.with_params(self.params.model_copy(update={"stress": Stress()}))._in_books
        given = dict(self.params.opinion.carried)
        if self.params.books:
            given |= {name: amount for name, amount in self.params.books.struck_on if amount is not None}
        estimates = net_assets(self.ifrs17, self._holdings)
        portfolios = None
        if given or self._balances:
            portfolios = self.ifrs17_portfolios
        if self._unchanged is None:
            return estimates, struck_on(given, estimates, portfolios)
        unchanged, _ = self._unchanged._in_books
        if self._balances:  # a whole sheet says what its tax was struck on, whatever the settings are
            return unchanged, struck_on(given, estimates, portfolios)
        return unchanged, struck_on(given, unchanged, portfolios)

    @cached_property
    def _market_gains(self) -> dict[str, float]:
        """What a stress adds to each line of the balance sheet, apart from the holdings and the contracts."""
        market = self.params.stress.market
        capital = self.params.capital
        gains: dict[str, float] = {}
        if capital:
            if self._balances:  # a whole sheet has every asset, so `capital.assets` adds none
                capital = capital.model_copy(update={"assets": None})
            gains = gains_on_given_items(self._context(), capital, self.params.mct, market)
        if self._balances:
            for line, gain in gains_on_balances(self._balances, market).items():
                gains[line] = gains.get(line, 0.0) + gain
        return gains

    @property
    def gain_on_investments(self) -> float:
        """What a stress or a sensitivity adds to the investments, before tax."""
        if not (self.params.stress.is_applied or self._unchanged):
            return 0.0
        _, in_books = self._in_books
        return self.net_assets.invested - in_books.net_assets.invested

    @property
    def net_assets(self) -> NetAssets:
        """The insurance balances and the investments, which are the net assets that a valuation can move."""
        return net_assets(self.ifrs17, self._holdings, sum(self._market_gains.values()))

    @cached_property
    def ifrs17_oci(self) -> Accumulated | None:
        """Under the OCI option: the incurred claims on their locked-in curves."""
        section = given_at(self.params, "ifrs17.oci_option")
        if not (section and self.ifrs17):
            return None
        check_locked_in(self._context(), section)
        return self._step(accumulate, section, self.ifrs17)

    @cached_property
    def oci_in_equity(self) -> OciInEquity | None:
        """What the OCI option has accumulated, after tax, beside what the books have of it."""
        if self.ifrs17_oci is None:
            return None
        stated = given_at(self.params, "books.oci_option")
        return oci_in_equity(self._context(), self.ifrs17_oci.gains, self.tax_rate, stated, self._books_oci)

    @property
    def _books_oci(self) -> list[float]:
        """Each amount of other comprehensive income, accumulated or of the period, that is known from the books."""
        amounts = []
        for table in (self._balances, given_at(self.params, "capital.available")):
            if table:
                amounts.append(table.frame.loc[table.frame["item"] == "aoci", "amount"].abs().sum())
        if given_at(self.params, "books.period.oci") is not None:
            amounts.append(given_at(self.params, "books.period.oci"))
        books = self.params.books
        if books and books.trial_balance and books.accounts:
            in_ledger = read_ledger(books.trial_balance, books.accounts).amounts
            amounts += [in_ledger.get(item, 0.0) for item in ("aoci", "oci")]
        return amounts

    @property
    def _to_aoci(self) -> float:
        """What the OCI option moves from the books' retained earnings to their accumulated OCI."""
        if self.oci_in_equity is None:
            return 0.0
        return self.oci_in_equity.not_in_books

    @cached_property
    def balance_sheet(self) -> BalanceSheet | None:
        """The balances at the valuation date, wherever IFRS 17 is valued."""
        if self.ifrs17_portfolios is None:
            if self.params.books and self.params.books.is_for_statements:
                raise self.inputs.error("books", "expected an `ifrs17` section with it; no other basis has statements")
            return None
        unused = None
        if not (self._balances or self.params.capital):
            unused = self.params.books
        valued = self._step(draw_up, self.ifrs17_portfolios, self.assets, self._holdings, unused)
        if self._balances is None:
            return valued
        if self._not_valued_under_ifrs17:
            lacking = listed(self._not_valued_under_ifrs17)
            message = (
                f"cannot make a whole sheet, since IFRS 17 does not value the {lacking}; expected them on that basis"
            )
            raise self.inputs.error("books.balances", message)
        _, in_books = self._in_books
        return self._step(
            complete,
            valued,
            self._balances,
            assets=self.assets,
            premiums_receivable=premiums_receivable(self.ifrs17),
            in_books=in_books,
            today=self.net_assets,
            market_gains=self._market_gains,
            tax_rate=self.tax_rate,
            to_aoci=self._to_aoci,
        )

    @property
    def _position(self) -> Position:
        """What the capital test takes from the valuation."""
        valued = self.ifrs17
        unmeasured = self._not_valued_under_ifrs17
        group_benefits: tuple[str, ...] = ()
        if self.group:
            group_benefits = tuple(self.group.benefits)
        has_salvage = False
        if self.projection:
            has_salvage = any("salvage" in developed.components for developed in self.projection.developed)
        return Position(
            assets=self.assets,
            holdings=self._holdings,
            valued=valued,
            ifrs17_settings=self.ifrs17_as_valued,
            rate_sensitivity=self._rate_sensitivity,
            unmeasured=unmeasured,
            group_benefits=group_benefits,
            has_salvage=has_salvage,
        )

    @cached_property
    def capital(self) -> CapitalTest | None:
        """The Minimum Capital Test. A change in the net assets reaches capital available after tax."""
        params = self.params
        if params.capital is None:
            return None
        unstressed, in_books = self._in_books
        section = params.capital
        if self.ifrs17:
            section = self._step(
                with_stated_reinsurers, section, self._stated_reinsurers, self.ifrs17_credit, self.ifrs17
            )
        whole_sheet = None
        if self._balances:
            whole_sheet = self.balance_sheet
        if self._to_aoci and whole_sheet is None and self.tax_rate is not None:
            section = with_more_aoci(section, self._to_aoci)
        return self._step(
            value_capital,
            section=section,
            mct=params.mct,
            now=self._position,
            books=FromBooks(unstressed, in_books, self.tax_rate, whole_sheet, self._balances),
            moves_liabilities=self._moves_liabilities,
            market=params.stress.market,
            tests_rates=any(sensitivity.rate for sensitivity in params.every_sensitivity.values()),
        )
