"""The entries for unexpired cover: the premium liabilities, or remaining coverage (IFRS 17.55 and B126).

Revenue, amortisation and the allocation of reinsurance premiums are each measured from what the lines earned, and cash
never moves them. Where a line's amount is not known, the row is a remainder: what the balances and the cash imply.
"""

from collections.abc import Callable
from math import isnan
from typing import NamedTuple

import pandas as pd

from aareport.context import Context
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.settings import Cash
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.tables import Table
from aareport.movements import earned
from aareport.movements.adjustments import SETTLED_WITHIN, Adjustment
from aareport.movements.coverage_given import BusinessAndName, given_balances, given_movements
from aareport.movements.dates import AtDate
from aareport.movements.earned import Line
from aareport.movements.entries import Account, Entries
from aareport.premium.value import PremiumLiabilities

KEY = "ifrs17.cash"
_BALANCES = (
    "acquisition_cash_flows",
    "before_loss",
    "loss_component",
    "financing",
    "ceded_upr",
    "loss_recovery",
    "asset",
)
# Cash is given for all lines together.
_ISSUED = Account("ifrs17", "", "coverage", "gross")
_HELD = Account("ifrs17", "", "coverage", "ceded")
_OF_GROUP = Account("ifrs17", "group", "coverage", "gross")
_CLAIMS = Account("ifrs17", "", "incurred", "gross")


class Cover(NamedTuple):
    """The two valuations' remaining coverage, and what happened between them."""

    opening: dict[str, float]
    closing: dict[str, float]
    """The balances, with P&C and group life and health added together."""
    lines: dict[str, Line]
    adjustments: list[Adjustment]
    interest: float
    cash: Cash
    deposits: float
    """What group policyholders added to their deposits. It is within the premiums received, and is never earned."""
    cedes_claims: bool
    under_general_model: list[BusinessAndName]
    """At either date. None of the amounts above includes them."""
    general_model_movement: Table | None

    def growth(self, balance: str) -> float:
        """A closing balance less the opening one."""
        return self.closing[balance] - self.opening[balance]

    def accrued(self, *rows: str) -> float:
        """The growth in what the company owes on the adjustments that belong in these rows."""
        return sum(adjustment.accrued for adjustment in self.adjustments if adjustment.row in rows)

    def settled(self, row: str) -> float:
        """What the company paid in the period on the adjustments that belong in a row."""
        return sum(adjustment.settled for adjustment in self.adjustments if adjustment.row == row)

    def total(self, measure: Callable[[Line], float]) -> float:
        """The sum of an amount over the lines; NaN if any line's is not known."""
        return sum(measure(line) for line in self.lines.values())

    def known_part(self, measure: Callable[[Line], float]) -> float:
        """The sum of an amount over the lines for which it is known."""
        amounts = [measure(line) for line in self.lines.values()]
        return sum(amount for amount in amounts if not isnan(amount))

    def lacking(self, measure: Callable[[Line], float]) -> list[str]:
        """The lines for which an amount is not known."""
        return [name for name, line in self.lines.items() if isnan(measure(line))]

    def gives(self, *columns: str) -> bool:
        """Whether any line has a value in one of these columns of `ifrs17.earned`."""
        return any(column in line.given for line in self.lines.values() for column in columns)

    @property
    def gives_ceded(self) -> bool:
        """Whether any ceded amount is given. The triangles show neither commission nor a catastrophe cover."""
        return self.gives("ceded_earned_premium", "ceded_written_premium", "ceded_commission")

    @property
    def is_reinsured(self) -> bool:
        """Whether anything shows reinsurance held."""
        has_balances = any(at[name] for at in (self.opening, self.closing) for name in ("asset", "ceded_upr"))
        return bool(self.cedes_claims or self.cash.reinsurance_premiums_paid or has_balances or self.gives_ceded)

    @property
    def remainders(self) -> dict[str, list[str]]:
        """Those of `revenue`, `amortisation` and `allocation` that cannot be measured, with the lines that lack it."""
        has_premium = any(line.closing.premium for line in self.lines.values())
        sources = {
            "revenue": (earned.earned_premium, has_premium or self.gives("earned_premium", "written_premium")),
            "amortisation": (earned.amortisation, self.gives("amortisation")),
        }
        if self.is_reinsured:
            sources["allocation"] = (earned.reinsurance_allocation, self.gives_ceded)
        remainders = {}
        for row, (measure, is_any_given) in sources.items():
            if self.lacking(measure) or not is_any_given:
                remainders[row] = self.lacking(measure)
        return remainders

    @property
    def revenue_beyond_premium(self) -> float:
        """The interest released, less the growth in premium to be refunded, and less investment components (B126)."""
        interest_released = self.interest - self.growth("financing")
        return interest_released - self.accrued("revenue") - self.cash.investment_components


def premium_balances(premium: PremiumLiabilities) -> Entries:
    """The premium liabilities on the notes' basis, by line."""
    entries = Entries()
    gross = premium.amounts["gross"]["premium_liabilities"]
    ceded = gross - premium.amounts["net"]["premium_liabilities"]
    for basis, amounts in (("gross", gross), ("ceded", ceded)):
        for line, amount in zip(premium.unearned.index, amounts.tolist(), strict=True):
            entries.add(Account("notes", "pc", "coverage", basis, line), "opening", "opening", whole=amount)
    return entries


def coverage_balances(valued: Ifrs17Liabilities) -> Entries:
    """Remaining coverage and its reinsurance, by group of contracts or group benefit."""
    entries = Entries()
    for business, line, amounts in _contract_groups(valued):
        acquisition = amounts["acquisition_cash_flows"]
        issued = Account("ifrs17", business, "coverage", "gross", line)
        held = issued._replace(basis="ceded")
        premium = amounts["before_loss"] + acquisition
        entries.add(issued, "opening", "opening", premium=premium, acquisition=-acquisition)
        entries.add(issued._replace(balance="loss"), "opening", "opening", whole=amounts["loss_component"])
        entries.add(held, "opening", "opening", premium=amounts["asset"] - amounts["loss_recovery"])
        entries.add(held._replace(balance="loss"), "opening", "opening", whole=amounts["loss_recovery"])
    entries.extend(given_balances(valued))
    return entries


def _contract_groups(valued: Ifrs17Liabilities) -> list[tuple[str, str, dict[str, float]]]:
    """The business, name and amounts of each P&C group and each group block under the premium allocation approach."""
    rows = []
    if valued.remaining:
        contract_groups = valued.remaining.contract_groups.drop(valued.remaining.general_model.index)
        rows += [("pc", name, amounts) for name, amounts in contract_groups.to_dict("index").items()]
    if valued.group_contracts:
        blocks = valued.group_contracts.coverage.to_dict("index")
        rows += [("group", benefit, amounts) for (benefit, _), amounts in blocks.items()]
    return rows


def totals_at(at: AtDate) -> dict[str, float]:
    """The balances of remaining coverage, with P&C and group life and health added together."""
    totals = dict.fromkeys(_BALANCES, 0.0)
    if at.ifrs17 is None:
        return totals
    for _, _, amounts in _contract_groups(at.ifrs17):
        for name in _BALANCES:
            totals[name] += amounts.get(name, 0.0)  # group business has no financing
    return totals


def coverage_movements(context: Context, cover: Cover, growth: Entries) -> Entries:
    """From the opening remaining coverage to the closing. `growth` is the change in `coverage_balances`."""
    entries = Entries()
    for account, _, amount in growth:
        if account.balance == "loss":
            entries.add(account, "business", "onerous", whole=amount)
    entries.extend(given_movements(context, cover.general_model_movement, cover.under_general_model, growth))
    _post_issued(context, entries, cover)
    if cover.is_reinsured:
        _post_held(context, entries, cover)
    for adjustment in cover.adjustments:
        _post_adjustment(entries, cover, adjustment)
    return entries


def _post_adjustment(entries: Entries, cover: Cover, adjustment: Adjustment) -> None:
    """Posts what was accrued on an adjustment, and moves what was settled out of the row whose given amount has it."""
    issued = _ISSUED._replace(business="pc", line=adjustment.contract_group)
    held = issued._replace(basis="ceded")
    row = adjustment.row
    if row == "revenue":
        entries.add(issued, "revenue", row, premium=adjustment.accrued)
    elif row == "allocation":
        entries.add(held, "allocation", row, premium=-adjustment.accrued)
    elif row == "profit_commission":
        entries.add(issued, "business", row, premium=adjustment.accrued, acquisition=adjustment.settled)
        if SETTLED_WITHIN[row] not in cover.remainders:
            entries.add(issued, "amortisation", "amortisation", acquisition=-adjustment.settled)
    else:
        entries.add(held, "business", row, premium=-adjustment.accrued - adjustment.settled)
        if SETTLED_WITHIN[row] not in cover.remainders:
            entries.add(held, "allocation", "allocation", premium=adjustment.settled)


def _post_issued(context: Context, entries: Entries, cover: Cover) -> None:
    why = "expected the period’s amount, which may be 0"
    received = context.need(cover.cash.premiums_received, f"{KEY}.premiums_received", why)
    acquisition_paid = context.need(cover.cash.acquisition_paid, f"{KEY}.acquisition_paid", why)
    repaid = cover.cash.investment_components
    entries.add(_ISSUED, "cash", "premiums", premium=received)
    entries.add(_ISSUED, "cash", "acquisition", acquisition=-acquisition_paid)
    entries.add(_ISSUED, "unwinding", "unwinding", premium=cover.interest)
    entries.add(_ISSUED, "cash", "investment_components", premium=-repaid)
    entries.add(_OF_GROUP, "cash", "investment_components", premium=-cover.deposits)
    entries.add(_CLAIMS, "cash", "investment_components", undiscounted=repaid)
    entries.add(_CLAIMS, "cash", "paid", undiscounted=-repaid)

    if "revenue" in cover.remainders:
        growth_in_premium_held = cover.growth("before_loss") + cover.growth("acquisition_cash_flows")
        growth_in_premium_held -= cover.accrued("revenue", "profit_commission")
        implied = received + cover.interest - repaid - cover.deposits - growth_in_premium_held
        entries.add(_ISSUED, "revenue", "revenue", is_remainder=True, premium=-implied)
    else:
        for name, line in cover.lines.items():
            entries.add(_of_line(_ISSUED, name, line), "revenue", "revenue", premium=-earned.earned_premium(line))
        of_no_line = cover.revenue_beyond_premium + cover.accrued("revenue")
        entries.add(_ISSUED, "revenue", "revenue", premium=-of_no_line)

    if "amortisation" in cover.remainders:
        implied = acquisition_paid - cover.settled("profit_commission") - cover.growth("acquisition_cash_flows")
        entries.add(_ISSUED, "amortisation", "amortisation", is_remainder=True, acquisition=implied)
    else:
        for name, line in cover.lines.items():
            amortised = earned.amortisation(line)
            entries.add(_of_line(_ISSUED, name, line), "amortisation", "amortisation", acquisition=amortised)


def _post_held(context: Context, entries: Entries, cover: Cover) -> None:
    why = "expected the period’s amount, which may be 0, since there is reinsurance"
    paid = context.need(cover.cash.reinsurance_premiums_paid, f"{KEY}.reinsurance_premiums_paid", why)
    entries.add(_HELD, "cash", "premiums", premium=paid)
    if "allocation" in cover.remainders:
        growth_in_prepaid = cover.growth("asset") - cover.growth("loss_recovery")
        growth_in_prepaid += cover.accrued("allocation", "contingent")
        implied = paid - cover.settled("contingent") - growth_in_prepaid
        entries.add(_HELD, "allocation", "allocation", is_remainder=True, premium=-implied)
        return
    for name, line in cover.lines.items():
        allocated = earned.reinsurance_allocation(line)
        entries.add(_of_line(_HELD, name, line), "allocation", "allocation", premium=-allocated)


def _of_line(account: Account, name: str, line: Line) -> Account:
    if line.is_group:
        return account._replace(business="group")
    return account._replace(business="pc", line=name)


def other_expenses(cash: Cash) -> Entries:
    """The attributable expenses that are incurred as they are paid."""
    entries = Entries()
    entries.add(_CLAIMS, "expenses", "incurred", undiscounted=cash.expenses_paid)
    entries.add(_CLAIMS, "expenses", "paid", undiscounted=-cash.expenses_paid)
    return entries


def deposits_received(made: float) -> Entries:
    """The cash for the deposits made, where there is no remaining coverage whose premiums would include it."""
    entries = Entries()
    entries.add(_OF_GROUP, "cash", "premiums", premium=made)
    entries.add(_OF_GROUP, "cash", "investment_components", premium=-made)
    return entries


def accretion(opening: Coverage | None, closing: Coverage | None, years: float) -> float:
    """The period's interest on the lines that have a financing component.

    Policies written evenly accrete on the mean of the opening and closing balances. A block that renews on one date
    accretes on its opening balance until it expires. One that began in the period has accreted since it began.
    """
    interest = 0.0
    if opening:
        for line, amounts in _financed_lines(opening).iterrows():
            months_left = opening.unearned.earning[str(line)].months_left
            if months_left:
                years_in_force = min(years, months_left / 12)
                interest += _interest_on_balance(amounts, years_in_force)
            else:
                interest += _interest_on_balance(amounts, years) / 2
    if closing:
        for line, amounts in _financed_lines(closing).iterrows():
            earning = closing.unearned.earning[str(line)]
            if not earning.months_left:
                interest += _interest_on_balance(amounts, years) / 2
            elif earning.term_months - earning.months_left <= 12 * years:
                # The balance holds the interest on the unexpired months alone, so it is grossed up to the whole term.
                interest += amounts["financing"] * earning.term_months / earning.months_left
    return interest


def _financed_lines(coverage: Coverage) -> pd.DataFrame:
    return coverage.lines[coverage.lines["financing_rate"] > 0]


def _interest_on_balance(line: pd.Series, years: float) -> float:
    """Compound interest at a line's financing rate, on its liability with the interest that has already accreted."""
    principal = line["unearned_premium"] - line["premiums_receivable"] - line["acquisition_cash_flows"]
    balance = principal + line["financing"]
    return balance * ((1 + line["financing_rate"]) ** years - 1)
