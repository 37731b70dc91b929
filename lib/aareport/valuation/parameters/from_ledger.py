"""The settings that a trial balance gives, so that they need not be written twice. What is written comes first."""

from datetime import date

from aareport.books.period_settings import PeriodAmounts
from aareport.books.trial_balance import Ledger, read_ledger
from aareport.books.trial_balance_items import FLOWS, PARTS
from aareport.finance import Calendar
from aareport.valuation.parameters.settings import Params

# Of each setting of `books.period`: whether the ledger has it with the same sign, or as a negative income.
_PERIOD_SIGNS = {"investment_return": 1, "other_income": 1, "general_expenses": -1, "tax": -1, "oci": 1, "dividends": 1}


def with_ledger_amounts(params: Params, calendar: Calendar, prior_date: date | None) -> Params:
    """The same settings, with the carried amounts and the period's that only the trial balance has."""
    books = params.books
    if not (books and books.trial_balance and books.accounts and params.ifrs17):
        return params
    ledger = read_ledger(books.trial_balance, books.accounts)
    carried = {key: amount for key, amount in ledger.carried.items() if _is_valued(params, key, amount)}
    opinion = params.opinion.model_copy(update={"carried": carried | params.opinion.carried})
    if prior_date == calendar.last_year_end.valuation_date:  # a ledger's flows are those of the year to date
        books = books.model_copy(update={"period": _period(ledger, books.period)})
    return params.model_copy(update={"opinion": opinion, "books": books})


def _is_valued(params: Params, key: str, amount: float) -> bool:
    """Whether the parameter set has a section that gives an estimate to stand beside a carried amount."""
    if params.group and params.is_ifrs17 and amount:
        return True
    if key in ("lrc", "reinsurance_coverage", *PARTS["lrc"]):
        return bool(params.ifrs17 and params.ifrs17.contracts)
    if key in ("lic", "reinsurance_incurred"):
        return params.claims is not None
    return True


def _period(ledger: Ledger, written: PeriodAmounts | None) -> PeriodAmounts | None:
    if not any(item in ledger.amounts for item in FLOWS):
        return written
    amounts = {name: sign * ledger.amounts[name] for name, sign in _PERIOD_SIGNS.items() if name in ledger.amounts}
    if written:
        amounts |= {name: amount for name, amount in written if amount is not None}
    if not amounts:
        return written
    return PeriodAmounts().model_copy(update=amounts)
