"""From a benefit's monthly claim payments to its IBNR, by the lag method (section 8.3.2)."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.finance import Floats
from aareport.finance.dates import Ints, months_after
from aareport.group.census import Mask
from aareport.group.completion import completion_factors
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import listed, say, say_counted

MAX_LAG_MONTHS = 600
_STILL_PAYING = 0.005  # the share of the oldest month's claims that, if paid at its last lag, suggests more to come
_MONTHS_COMPARED = 3  # with the latest month's payments
_TIMES_USUAL = 2  # how far those payments may be above or below the usual


def estimate_by_lags(context: Context, payments: Table, terms: dict[str, Any]) -> pd.DataFrame:
    """One benefit's `paid`, `completion`, `ultimate` and `ibnr`, by month incurred.

    The ultimate is paid claims over completion, or the expected claims of a month that is not yet credible.
    """
    name = terms["benefit"]
    triangle = _triangle(context, payments, name)
    months = pd.period_range(end=context.calendar.valuation_date, periods=len(triangle), freq="M").astype(str)
    is_past = np.fliplr(np.triu(np.ones_like(triangle)))
    cumulative = np.where(is_past, triangle.cumsum(axis=1), np.nan)
    completion_by_lag = completion_factors(cumulative)
    # An undefined factor is no sign of immaturity once other months have payments at that lag.
    has_payments_by_lag = np.nansum(cumulative, axis=0) != 0
    if (np.isnan(completion_by_lag) & has_payments_by_lag).any():
        raise payments.error(
            f"{name}: its oldest months, from {months[0]}, have too few payments for a factor; leave them out"
        )

    paid = triangle.sum(axis=1)
    completion = completion_by_lag[::-1]  # the oldest month has reached the longest lag
    ultimate = paid / completion
    if not np.isnan(terms["credible_completion"]):
        expected = np.maximum(terms["monthly_premium"] * terms["loss_ratio"], paid)
        ultimate = np.where(completion >= terms["credible_completion"], ultimate, expected)

    _check_ultimates(context, payments, name, months, ultimate=ultimate, completion=completion)
    _check_history(context, name, oldest_month=triangle[0])
    _check_latest_month(context, payments, name)
    columns = {"paid": paid, "completion": completion, "ultimate": ultimate, "ibnr": ultimate - paid}
    return pd.DataFrame(columns, index=months)


def share_still_unpaid(completion: Floats, months: int) -> Floats:
    """Of each month's IBNR, the share that its completion factors leave unpaid some `months` later.

    `completion` is by month incurred, the oldest first. Where it is undefined, nothing was paid that early.
    """
    unpaid_now = 1 - np.nan_to_num(completion)
    unpaid_later = np.append(np.zeros(months), unpaid_now)[: len(unpaid_now)]
    return np.divide(unpaid_later, unpaid_now, out=np.zeros(len(unpaid_now)), where=unpaid_now != 0)


def paid_since(payments: Table, name: str, opening_date: date, months: int, months_owed: int) -> dict[str, float]:
    """A benefit's payments in the `months` after a date, on claims incurred `earlier` than its end and on `new` ones.

    It is empty if the table does not go back to the start of those months, or to the claims of the `months_owed`
    before them.
    """
    columns = payments.arrays()
    of_benefit = _rows_of(payments, [name])
    month_incurred = months_after(columns["incurred_month"][of_benefit], opening_date)
    month_paid = months_after(columns["paid_month"][of_benefit], opening_date)
    if not of_benefit.any():
        return {}
    if months_owed and (month_paid.min() > 1 or month_incurred.min() > 1 - months_owed):
        return {}
    paid = columns["paid"][of_benefit] * ((month_paid >= 1) & (month_paid <= months))
    return {"earlier": float(paid[month_incurred <= 0].sum()), "new": float(paid[month_incurred > 0].sum())}


def check_all_used(payments: Table, lag_benefits: list[str]) -> None:
    """Refuses the payments of a benefit that is not estimated by the lag method, at its first row."""
    is_unused = ~_rows_of(payments, lag_benefits)
    is_first_of_benefit = ~payments.frame["benefit"].duplicated()
    payments.refuse(is_unused & is_first_of_benefit, "benefit", "'{benefit}' has no row with the lag method")


def _rows_of(payments: Table, benefits: list[str]) -> Mask:
    """Whether each row of payments is for one of these benefits, however its name is spelt."""
    keys = {name_key(name) for name in benefits}
    numbers, spellings = pd.factorize(payments.frame["benefit"].to_numpy())
    is_wanted = np.array([name_key(spelling) in keys for spelling in spellings])
    return is_wanted[numbers]


def _triangle(context: Context, payments: Table, name: str) -> Floats:
    """One benefit's payments by month incurred, the oldest first, and by lag."""
    today = context.calendar.valuation_date
    columns = payments.arrays()
    incurred_ago = -months_after(columns["incurred_month"], today)
    paid_ago = -months_after(columns["paid_month"], today)
    is_used = _usable_rows(context, payments, name, incurred_ago=incurred_ago, paid_ago=paid_ago)

    oldest = int(incurred_ago[is_used].max())
    month_incurred = oldest - incurred_ago[is_used]
    lag = incurred_ago[is_used] - paid_ago[is_used]
    triangle = np.zeros((oldest + 1, oldest + 1))
    triangle[month_incurred, lag] = columns["paid"][is_used]
    return triangle


def _usable_rows(context: Context, payments: Table, name: str, *, incurred_ago: Ints, paid_ago: Ints) -> Mask:
    """Checks a benefit's rows, whose dates are in months before the valuation, and says which go in its triangle."""
    of_benefit = _rows_of(payments, [name])
    if not of_benefit.any():
        raise payments.error(f"has no rows for {name}. {nearest(name, payments.frame['benefit'].unique())}")
    message = "got {paid_month}; expected a month no earlier than {incurred_month}"
    payments.refuse(of_benefit & (paid_ago > incurred_ago), "paid_month", message)
    message = f"got {{incurred_month}}; expected one within {MAX_LAG_MONTHS} months"
    payments.refuse(of_benefit & (incurred_ago >= MAX_LAG_MONTHS), "incurred_month", message)
    if not (paid_ago[of_benefit] == 0).any():
        today = context.calendar.valuation_date
        raise payments.error(f"{name} has no payment in the valuation's month; expected claims up to {today}")
    is_repeated = payments.frame[of_benefit].duplicated(["incurred_month", "paid_month"])
    payments.refuse(is_repeated, "benefit", "repeats an earlier row; expected it once")

    is_paid_later = of_benefit & (paid_ago < 0)
    # A month incurred before the first month of payments lacks its early lags.
    is_incurred_early = of_benefit & (incurred_ago > paid_ago[of_benefit].max())
    _report_left_out(context, name, paid_later=int(is_paid_later.sum()), incurred_early=int(is_incurred_early.sum()))
    is_usable = of_benefit & ~is_paid_later & ~is_incurred_early
    if not is_usable.any():
        raise payments.error(f"{name} has no claims incurred since its payments begin; expected some")
    return is_usable


def _report_left_out(context: Context, name: str, *, paid_later: int, incurred_early: int) -> None:
    """Says how many rows were paid after the valuation date, and how many incurred before the payments begin."""
    if paid_later:
        text = say_counted(
            "{benefit} has {count} payment row after the valuation date, left out here.",
            "{benefit} has {count} payment rows after the valuation date, left out here.",
            paid_later,
            benefit=name,
        )
        context.find("group.later_rows", "notice", text, name)
    if incurred_early:
        text = say_counted(
            "{benefit} has claims incurred before its payments begin, in {count} row. "
            "They are left out, and taken as fully paid.",
            "{benefit} has claims incurred before its payments begin, in {count} rows. "
            "They are left out, and taken as fully paid.",
            incurred_early,
            benefit=name,
        )
        context.find("group.lag_early", "warning", text, name)


def _check_ultimates(
    context: Context, payments: Table, name: str, months: pd.Index, *, ultimate: Floats, completion: Floats
) -> None:
    """Refuses a month that has no ultimate, and warns of an incomplete one whose ultimate is nothing."""
    undefined_months = months[np.isnan(ultimate)]
    if len(undefined_months):
        raise payments.error(
            f"{name} has no completion factor for {listed(undefined_months, 5)}, where nothing was paid that early. "
            "Set its `credible_completion`, `monthly_premium` and `loss_ratio`"
        )
    empty_months = months[(ultimate == 0) & (completion < 1)]
    if len(empty_months):
        text = say(
            "{benefit}: nothing is paid yet for {months}, so the lag method gives it no IBNR.",
            benefit=name,
            months=listed(empty_months),
        )
        context.find("group.lag_empty", "warning", text, name)


def _check_latest_month(context: Context, payments: Table, name: str) -> None:
    """Warns where the latest month's payments are far from those of the months before, as in an extract cut short.

    The first months of a history have only their own claims, so they are not compared.
    """
    columns = payments.arrays()
    paid_ago = -months_after(columns["paid_month"], context.calendar.valuation_date)
    is_counted = _rows_of(payments, [name]) & (paid_ago >= 0)
    latest, *before = np.bincount(paid_ago[is_counted], weights=columns["paid"][is_counted])
    if len(before) < 2 * _MONTHS_COMPARED:
        return
    usual = float(np.median(before[:_MONTHS_COMPARED]))
    if usual > 0 and not usual / _TIMES_USUAL <= latest <= usual * _TIMES_USUAL:
        text = say(
            "{benefit}: {latest} was paid in the latest month, against about {usual} in each of the months before. "
            "The lag method carries that into the IBNR.",
            benefit=name,
            latest=context.money(latest),
            usual=context.money(usual),
        )
        advice = say("Check that `group.ibnr.claims` has the whole of the latest month, and has it only once.")
        context.find("group.lag_latest", "warning", text, name, advice, amount=latest - usual)


def _check_history(context: Context, name: str, oldest_month: Floats) -> None:
    """Warns where the oldest month's payments, which are by lag, had not yet died away."""
    if oldest_month[-1] > _STILL_PAYING * oldest_month.sum():
        text = say("{benefit}: its oldest month was still being paid, so the history may be too short.", benefit=name)
        context.find("group.lag_short", "warning", text, name)
