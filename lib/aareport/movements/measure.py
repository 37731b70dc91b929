"""Measures the entries from the opening valuation to a closing one, balance by balance, and what is unexplained."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from aareport.context import Context
from aareport.finance.carry import Expectation
from aareport.ifrs17.settings import Cash
from aareport.movements import other_claims
from aareport.movements.adjustments import adjustments_over_period
from aareport.movements.claim_values import ClaimValues, Curves
from aareport.movements.claims import Opening, Restated, claim_balances, claim_movements
from aareport.movements.coverage import (
    Cover,
    accretion,
    coverage_balances,
    coverage_movements,
    deposits_received,
    other_expenses,
    premium_balances,
    totals_at,
)
from aareport.movements.coverage_given import under_general_model
from aareport.movements.dates import AtDate, Period
from aareport.movements.deposits import deposits_made
from aareport.movements.earned import lines_over_period
from aareport.movements.entries import Account, Entries, Posting, joined
from aareport.movements.funds_withheld import owing_balances, owing_movements
from aareport.movements.group import group_balances, group_movements
from aareport.movements.payments import Paid, claims_paid, restated_payments
from aareport.movements.pools import split_pools
from aareport.movements.reconciliation import has_coverage, obstacle_to_reconciling

_NOISE = 1e-11


class Balance(NamedTuple):
    """A balance that is measured as a whole: `claims`, `coverage` or `group`, on one reporting basis."""

    reporting_basis: str
    kind: str


BALANCES = tuple(Balance(basis, kind) for basis in ("notes", "ifrs17") for kind in ("claims", "coverage", "group"))


def result_for(at: AtDate, balance: Balance) -> Any:
    """The result of a valuation that holds a balance, or None if it has no such balance."""
    if balance.reporting_basis == "notes":
        return {"claims": at.claims, "coverage": at.premium, "group": at.group}[balance.kind]
    if at.ifrs17 is None:
        return None
    if balance.kind == "coverage":
        return at.ifrs17 if "lrc" in at.ifrs17.totals else None
    return {"claims": at.ifrs17.incurred, "group": at.ifrs17.group_contracts}[balance.kind]


def claim_values(at: AtDate, reporting_basis: str) -> ClaimValues | None:
    """A valuation's projected claims on one reporting basis, if it has any."""
    if reporting_basis == "notes" and at.claims:
        assumptions = at.claims.assumptions
        curves = Curves(assumptions.net_rate, assumptions.ceded_rate)
        return ClaimValues(at.calendar, at.claims.projection, curves, assumptions=assumptions)
    if reporting_basis == "ifrs17" and at.ifrs17 and at.ifrs17.incurred:
        incurred = at.ifrs17.incurred
        of_rows = [at.ifrs17.curves["incurred"]] * len(incurred.claims.flows.index)
        return ClaimValues(at.calendar, incurred.claims, Curves(of_rows, of_rows), incurred=incurred)
    return None


class Measurer:
    """Measures from one opening valuation. The period's payments and premium are those of the `actual` closing one.

    `restated` is the opening valuation on today's data. Where `period.years` is 0, no time is taken to have passed,
    and the whole change in each balance is one of data.
    """

    def __init__(self, context: Context, period: Period, actual: AtDate, restated: AtDate | None = None) -> None:
        self.context = context
        self.period = period
        self.actual = actual
        self._restated = restated
        self._openings: dict[str, Opening] = {}
        self._measured: dict[tuple[Balance, int], tuple[Any, Entries]] = {}
        self._opening_balances = {balance: self._balances(period.opening, balance) for balance in BALANCES}
        self.cash = Cash()
        if period.ifrs17 and period.ifrs17.cash:
            self.cash = period.ifrs17.cash
        self.obstacle = obstacle_to_reconciling(period, actual)
        self.paid = self._claims_paid()

    def aside(self) -> Context:
        """A context whose findings are not reported."""
        return replace(self.context, findings=[])

    def _claims_paid(self) -> Paid | None:
        now, prior = self.actual.projected, self.period.opening.projected
        if not (now and prior and self.period.years):
            return None
        not_projected = []
        for at in (self.actual, self.period.opening):
            if at.ifrs17 and at.ifrs17.incurred:
                not_projected += other_claims.other_rows(at.ifrs17.incurred)
        return claims_paid(self.context, self.period.ifrs17, now, prior, not_projected)

    def entries(self, closing: AtDate, balance: Balance) -> Entries:
        """One balance's entries, from its `opening` ones to what is `unexplained`. Each result is measured once."""
        result = result_for(closing, balance)
        key = (balance, id(result))
        if key not in self._measured:
            context = self.context
            if result is not result_for(self.actual, balance):
                context = self.aside()  # only the valuation that is reported has findings
            opening = self._opening_balances[balance]
            closing_balances = self._balances(closing, balance)
            entries = joined(opening, self._movements(context, closing, balance, closing_balances.less(opening)))
            entries.extend(_unexplained(entries, closing_balances))
            self._measured[key] = (result, entries)  # the result is kept, so that no other takes its id
        return self._measured[key][1]

    def _balances(self, at: AtDate, balance: Balance) -> Entries:
        result = result_for(at, balance)
        if result is None:
            return Entries()
        if balance.kind == "group":
            entries = group_balances(at, balance.reporting_basis)
            if balance.reporting_basis == "ifrs17" and at.ifrs17:
                entries.extend(owing_balances(at.ifrs17, "group"))
            return entries
        if balance.kind == "coverage":
            of_basis: Callable[[Any], Entries] = coverage_balances
            if balance.reporting_basis == "notes":
                of_basis = premium_balances
            return of_basis(result)
        entries = _not_projected(at, balance.reporting_basis)
        values = claim_values(at, balance.reporting_basis)
        if values:
            first_new_year = self.period.opening.calendar.first_future_year
            entries = joined(claim_balances(balance.reporting_basis, values, first_new_year), entries)
        if values and values.incurred:
            entries.extend(other_claims.recoverable_balance(values.incurred))
        if balance.reporting_basis == "ifrs17" and at.ifrs17:
            entries.extend(owing_balances(at.ifrs17, "pc"))
        return entries

    def _movements(self, context: Context, closing: AtDate, balance: Balance, growth: Entries) -> Entries:
        """The entries between the opening and the closing balances, whose difference is `growth`."""
        was_valued = result_for(self.period.opening, balance) is not None
        is_valued = result_for(closing, balance) is not None
        if not (was_valued or is_valued):
            return growth
        if not self.period.years:
            return growth.relabelled(cause="restated", row="restated")
        if balance.kind == "coverage":
            if balance.reporting_basis == "notes" or self.obstacle:
                return growth.relabelled(cause="business", row="business")
            return coverage_movements(context, self.cover(closing), growth)
        if not was_valued:
            return growth.relabelled(cause="lines_added", row="not_compared")
        if not is_valued:
            return growth.relabelled(cause="lines_dropped", row="not_compared")
        if balance.kind == "claims":
            return self._with_owing(self._claim_movements(closing, balance.reporting_basis), closing, balance)
        if self.period.group is None:
            return growth.relabelled(cause="business", row="not_compared")
        return self._with_owing(
            group_movements(context, self.period, closing, balance.reporting_basis), closing, balance
        )

    def _with_owing(self, of_claims: Entries, closing: AtDate, balance: Balance) -> Entries:
        """The entries of some claims, with those of whatever their reinsurance asset is net of."""
        opening = self.period.opening.ifrs17
        if not (balance.reporting_basis == "ifrs17" and opening and closing.ifrs17):
            return of_claims
        business = "group" if balance.kind == "group" else "pc"
        owing = owing_movements(opening, closing.ifrs17, business, self.cash.funds_withheld_interest, of_claims)
        of_claims.extend(owing)
        return of_claims

    def _claim_movements(self, closing: AtDate, reporting_basis: str) -> Entries:
        start = self._opening(reporting_basis)
        values = claim_values(closing, reporting_basis)
        if values is None or self.paid is None:
            raise TypeError("expected claims at both dates")
        entries = claim_movements(start, values, self.paid)
        before, now = (_not_projected(at, reporting_basis) for at in (self.period.opening, closing))
        pools = {**values.projection.external_durations, **start.values.projection.external_durations}
        unpaid = [line for line in pools if ("gross", line) not in self.paid.given]
        of_others = other_claims.other_movements(reporting_basis, before, now, self.paid, unpaid)
        is_valued = values.projection.external_durations
        taken_over = [line for line in is_valued if line in start.values.projection.rows]
        dropped = [line for line in unpaid if line not in is_valued]  # one with its payments given was paid off
        of_others = other_claims.that_come_or_go(of_others, taken_over, dropped)
        entries.extend(of_others)
        if start.values.incurred and values.incurred:
            if self.period.ifrs17 and self.period.ifrs17.external_movement:
                table = self.period.ifrs17.external_movement
                entries.extend(split_pools(table, list(pools), values.incurred, self.paid, of_others))
            expectation = Expectation(start.values.curves.net[0], self.period.years, start.unwinding)
            entries.extend(other_claims.settlement_movements(start.values.incurred, expectation, self.paid))
            recoverable = other_claims.recoverable_movements(
                growth=values.incurred.paid_recoverable - start.values.incurred.paid_recoverable,
                share_of_payments=-_ceded_payments(entries),
                received=self.cash.recoveries_received if _is_ceded(entries) else None,
                is_known=not self.paid.lacking("ceded"),
            )
            entries.extend(recoverable)
        return entries

    def _opening(self, reporting_basis: str) -> Opening:
        """What the opening valuation expected. On the notes' basis, each rate stands still."""
        if reporting_basis not in self._openings:
            values = claim_values(self.period.opening, reporting_basis)
            if values is None:
                raise TypeError("expected claims at the opening date")
            unwinding, order = "constant_curve", "estimates_then_curve"
            if reporting_basis == "ifrs17" and self.period.ifrs17:
                unwinding, order = self.period.ifrs17.unwinding, self.period.ifrs17.order
            self._openings[reporting_basis] = Opening(
                reporting_basis=reporting_basis,
                values=values,
                expected=values.expected_at(self.actual.calendar, unwinding),
                restated=self._restated_claims(reporting_basis, unwinding),
                unwinding=unwinding,
                order=order,
            )
        return self._openings[reporting_basis]

    def _restated_claims(self, reporting_basis: str, unwinding: str) -> Restated | None:
        as_it_was = self.period.opening.projected
        if not (self._restated and self._restated.projected and as_it_was):
            return None
        values = claim_values(self._restated, reporting_basis)
        if values is None:
            return None
        expected = values.expected_at(self.actual.calendar, unwinding)
        return Restated(values, expected, restated_payments(as_it_was, self._restated.projected))

    def cover(self, closing: AtDate) -> Cover:
        """The remaining coverage at the two dates, and what each line earned between them."""
        opening = self.period.opening
        if not (opening.ifrs17 and closing.ifrs17 and self.period.ifrs17):
            raise TypeError("expected IFRS 17 amounts at both dates")
        accident_years = range(opening.calendar.first_future_year, closing.calendar.year + 1)
        claims = [self.entries(self.actual, Balance("ifrs17", kind)) for kind in ("claims", "group")]
        return Cover(
            opening=totals_at(opening),
            closing=totals_at(closing),
            lines=lines_over_period(self.period.ifrs17.earned, opening, closing, accident_years),
            adjustments=adjustments_over_period(opening, closing),
            interest=accretion(opening.ifrs17.remaining, closing.ifrs17.remaining, self.period.years),
            cash=self.cash,
            deposits=self._deposits_made(),
            cedes_claims=any(map(_is_ceded, claims)),
            under_general_model=list(under_general_model(closing.ifrs17) | under_general_model(opening.ifrs17)),
            general_model_movement=self.period.ifrs17.coverage_movement,
        )

    def _deposits_made(self) -> float:
        return deposits_made(self.entries(self.actual, Balance("ifrs17", "group")))

    def other_expenses(self) -> Entries:
        """What only the reconciliation has: attributable expenses, and deposits where no premiums are given."""
        if self.obstacle or not self.period.years:
            return Entries()
        if has_coverage(self.period.opening, self.actual):
            return other_expenses(self.cash)
        return joined(other_expenses(self.cash), deposits_received(self._deposits_made()))

    def all_entries(self) -> Entries:
        """Every entry, to the actual closing valuation."""
        return joined(*(self.entries(self.actual, balance) for balance in BALANCES), self.other_expenses())


def _not_projected(at: AtDate, reporting_basis: str) -> Entries:
    if reporting_basis == "notes" and at.claims:
        return other_claims.balances_on_notes_basis(at.claims)
    if reporting_basis == "ifrs17" and at.ifrs17 and at.ifrs17.incurred:
        return other_claims.balances_under_ifrs17(at.ifrs17.incurred)
    return Entries()


def _is_ceded(entries: Entries) -> bool:
    return any(account.basis == "ceded" and amount for account, _, amount in entries)


def _ceded_payments(entries: Entries) -> float:
    return sum(amount for account, posting, amount in entries if account.basis == "ceded" and posting.row == "paid")


def _unexplained(entries: Entries, closing: Entries) -> Entries:
    """The closing balances, less the opening ones and every entry since, wherever that is more than noise."""
    gaps: dict[tuple[Account, str], float] = {}
    size = 0.0
    for sign, amounts in ((1, closing), (-1, entries)):
        for account, posting, amount in amounts:
            key = (_as_checked(account), posting.component)
            gaps[key] = gaps.get(key, 0.0) + sign * amount
            size += abs(amount)
    unexplained = Entries()
    for (account, component), gap in gaps.items():
        if abs(gap) > _NOISE * size:
            unexplained.post(account, Posting(component, "unexplained", "unexplained"), gap)
    return unexplained


def _as_checked(account: Account) -> Account:
    """The account in which a gap is sought. The cash of remaining coverage is known only in total."""
    reporting_basis, business, balance, basis, line, cohort, _, _ = account
    if balance != "incurred":
        return Account(reporting_basis, "", balance, basis)
    if business == "group":
        return Account(reporting_basis, business, balance, basis, line)
    return Account(reporting_basis, business, balance, basis, line, cohort)
