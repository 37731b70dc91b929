"""The cash that renewals of the policies in force will bring in and pay out (Discounting, section 4.2)."""

import numpy as np
import pandas as pd

from aareport.claims.patterns import stack
from aareport.context import Context
from aareport.inputs.tables import Table
from aareport.premium.unearned import Unearned


def renewal_cash(context: Context, table: Table, unearned: Unearned | None) -> pd.DataFrame:
    """By financial year: the renewals' `premium`, `expenses` and `claims`, and the cash that is `available`.

    Each year's premium is the year before's times the retention, and a part year has its share of it. Its claims
    are those of one accident year. What is available is the net cash so far, without interest, if that is positive.
    """
    why = "expected it for the payment patterns of `discount.matching.renewals`"
    unearned = context.need(unearned, "premium", why)
    table.check_lines(unearned.index, "is not in `premium.lines`")
    premiums = []
    expenses = []
    claims = []
    for cells in table.records().values():
        lengths = np.diff(context.calendar.times(cells["years"], at_end=True), prepend=0)
        premium = cells["premium"] * lengths * cells["retention"] ** np.arange(1, cells["years"] + 1)
        premiums.append(premium)
        expenses.append(cells["expense_ratio"] * premium)
        claims.append(np.convolve(cells["loss_ratio"] * premium, unearned.net_payments(cells["line"]).shares))

    year_count = max(map(len, claims))
    by_year = {"premium": premiums, "expenses": expenses, "claims": claims}
    totals = {name: stack(amounts, year_count).sum(axis=0)[:year_count] for name, amounts in by_year.items()}
    cash = pd.DataFrame(totals, index=context.calendar.first_future_year + np.arange(year_count))
    net_cash = cash["premium"] - cash["expenses"] - cash["claims"]
    return cash.assign(available=net_cash.cumsum().clip(lower=0))
