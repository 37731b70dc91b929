"""The amounts that were given for the time between two valuations. Those given for any other time are not used."""

from dataclasses import replace
from datetime import date
from typing import TypeVar

from aareport.group.prior_census import year_before
from aareport.group.settings import Group
from aareport.ifrs17.settings import Cash, GroupPaid
from aareport.inputs.tables import Table
from aareport.movements.dates import Period
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.subjects import Subjects

Amounts = TypeVar("Amounts", Cash, GroupPaid)


def with_its_own_amounts(period: Period, old: Subjects, new: Subjects) -> Period:
    """The period from `old` to `new`, which comes with the amounts that `new` gives since its own prior year.

    Where `old` has the same prior year, they become the later less the earlier.
    """
    period = period._replace(group=_with_payments_between(period.group, old, new))
    start = _prior_date(new)
    if start == old.params.valuation_date:
        return period
    period = period._replace(group=_without_emerged(period.group))
    unknown = period.without_cash()
    later = new.params.ifrs17
    earlier = old.params.ifrs17
    if not (start and start == _prior_date(old) and period.years and later and earlier and unknown.ifrs17):
        return unknown

    cash = _section_less(later.cash, earlier.cash)
    paid = None
    if _has_same_new_years(old):
        paid = _table_less(later.paid, earlier.paid, "line")
    if cash and (later.paid or earlier.paid) and not paid:  # the ULAE is that of the lines which the table leaves out
        cash = cash.model_copy(update={"ulae_paid": None})
    amounts = {
        "cash": cash,
        "paid": paid,
        "earned": _table_less(later.earned, earlier.earned, "line"),
        "group": later.group.model_copy(update={"paid": _section_less(later.group.paid, earlier.group.paid)}),
    }
    return period._replace(ifrs17=unknown.ifrs17.model_copy(update=amounts), is_group_split_given=False)


def _prior_date(v: Subjects) -> date | None:
    if v.inputs.prior is None:
        return None
    return v.inputs.prior.params.valuation_date


def _has_same_new_years(v: Subjects) -> bool:
    """Whether the accident years that had not ended at a valuation's prior date have still not ended at its own."""
    start = _prior_date(v)
    if start is None:
        return False
    return replace(v.calendar, valuation_date=start).first_future_year == v.calendar.first_future_year


def _section_less(later: Amounts | None, earlier: Amounts | None) -> Amounts | None:
    """Each amount of a section, less the earlier one. None unless both give the same amounts."""
    if later is None or earlier is None:
        return None
    amounts: dict[str, float | Table | None] = {}
    for name, amount in later:
        before = getattr(earlier, name)
        if name == "by_benefit":
            amounts[name] = _table_less(amount, before, "benefit")
        elif (amount is None) != (before is None):
            return None
        elif amount is not None:
            amounts[name] = amount - before
    return later.model_copy(update=amounts)


def _table_less(later: Table | None, earlier: Table | None, key: str) -> Table | None:
    """Each amount of a table, less the earlier one. None unless both fill the same cells."""
    if later is None or earlier is None:
        return None
    now = later.frame.set_index(key)
    before = earlier.frame.set_index(key)
    if set(now.index) != set(before.index) or set(now.columns) != set(before.columns):
        return None
    before = before.loc[now.index, now.columns]
    if not now.isna().equals(before.isna()):
        return None
    amounts = {column: (now[column] - before[column]).to_numpy() for column in now.select_dtypes("number")}
    return replace(later, frame=later.frame.assign(**amounts))


def _payments_start(v: Subjects) -> date | None:
    """The date from which a valuation's payments by claimant run, if it has any."""
    if given_at(v.params, "group.adequacy.payments") is None:
        return None
    if given_at(v.params, "group.adequacy.opening_claimants"):
        return year_before(v.params.valuation_date)
    return _prior_date(v)


def _with_payments_between(group: Group | None, old: Subjects, new: Subjects) -> Group | None:
    """The group settings, with the payments by claimant and their expenses from `old` to `new`, or else with none."""
    start = _payments_start(new)
    if group is None or group.adequacy is None or start in (None, old.params.valuation_date):
        return group
    payments = None
    expenses = 0.0
    if start == _payments_start(old):
        earlier = given_at(old.params, "group.adequacy")
        payments = _claimants_less(group.adequacy.payments, earlier.payments)
        if group.adequacy.expenses_paid and earlier.expenses_paid:
            expenses = group.adequacy.expenses_paid - earlier.expenses_paid
    adequacy = group.adequacy.model_copy(update={"payments": payments, "expenses_paid": expenses})
    return group.model_copy(update={"adequacy": adequacy})


def _without_emerged(group: Group | None) -> Group | None:
    """The group settings without the claims that emerged from the IBNR, which are of another period."""
    if group is None or group.ibnr is None or group.ibnr.emerged is None:
        return group
    return group.model_copy(update={"ibnr": group.ibnr.model_copy(update={"emerged": None})})


def _claimants_less(later: Table | None, earlier: Table) -> Table | None:
    """Each claimant's payments, less the earlier ones. None if the later table leaves out someone who had been paid."""
    if later is None:
        return None
    before = earlier.frame.set_index("id")["paid"]
    if not before.index[before != 0].isin(later.frame["id"]).all():
        return None
    paid = later.frame["paid"] - later.frame["id"].map(before).fillna(0.0)
    return replace(later, frame=later.frame.assign(paid=paid))
