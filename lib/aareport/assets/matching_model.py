"""The cash flow matching model (Discounting, section 4.2; Duration, Appendix B)."""

from dataclasses import dataclass

import numpy as np

from aareport.finance import Curve, Floats, irr, present_value


class NeedsLiquidation(Exception):
    """Cash runs short in a period, and no rate was given at which to sell assets."""

    def __init__(self, period: int) -> None:
        super().__init__(period)
        self.period = period


@dataclass(frozen=True, eq=False)
class Matched:
    """The model's columns, each with a value for every period, and its internal rate of return."""

    flows: dict[str, Floats]
    irr: float


def match(
    book_value: float,
    amounts: Floats,
    times: Floats,
    ends: Floats,
    liabilities: Floats,
    reinvestment_rate: float,
    withdrawals: Floats | None = None,
    liquidation_rate: float | None = None,
    renewal_cash: Floats | None = None,
) -> Matched:
    """Meets `liabilities`, one for each period up to `ends`, from assets that pay `amounts` at `times`.

    Spare cash goes into a fund at each period's end. Without `withdrawals`, whatever later shortfalls do not need
    is released. A shortfall beyond the fund sells a share of every remaining asset at `liquidation_rate`, and is
    borrowed at that rate once none remains. The IRR is that of the assets' cash with these transfers and sales.

    Before any sale, the fund may be overdrawn by up to the `renewal_cash` of that period's end. For that it
    pays the assets' own yield, or the reinvestment rate if that is higher. So renewals spare a loss, and bring no gain.
    """
    count = len(ends)
    if renewal_cash is None:
        renewal_cash = np.zeros(count)
    lengths = np.diff(ends, prepend=0)
    period_of_payment = np.minimum(np.searchsorted(ends, times - 1e-9), count - 1)
    scheduled_cash = np.bincount(period_of_payment, weights=amounts, minlength=count).astype(float)
    fund_needed = _fund_needed(scheduled_cash, liabilities, growth=(1 + reinvestment_rate) ** lengths)

    unsold = amounts.astype(float)  # each payment of the assets, less the share of it that has been sold
    borrowing_rate = reinvestment_rate
    if liquidation_rate is not None:
        borrowing_rate = liquidation_rate
    renewal_rate = float(np.fmax(reinvestment_rate, irr(amounts, times, price=book_value)))
    balance = 0.0
    drawn = 0.0  # the part of an overdrawn fund that the renewals cover
    borrowed = 0.0  # the rest of it
    rows = []
    for period in range(count):
        interest = (balance + drawn + borrowed) * ((1 + reinvestment_rate) ** lengths[period] - 1)
        interest -= drawn * ((1 + renewal_rate) ** lengths[period] - 1)
        interest -= borrowed * ((1 + borrowing_rate) ** lengths[period] - 1)
        investment_cash = unsold[period_of_payment == period].sum()
        cash_in_hand = balance + interest + investment_cash - liabilities[period]

        if withdrawals is None:
            spare_cash = cash_in_hand - fund_needed[period]
            withdrawal = max(0.0, spare_cash)
        else:
            withdrawal = withdrawals[period]

        shortfall = withdrawal - cash_in_hand - renewal_cash[period]
        is_later = period_of_payment > period
        sales = 0.0
        if shortfall > 1e-9 * book_value and unsold[is_later].any():
            if liquidation_rate is None:
                raise NeedsLiquidation(period)
            years_to_payment = times[is_later] - ends[period]
            market_value = float(present_value(unsold[is_later], years_to_payment, Curve.flat(liquidation_rate)))
            sales = min(shortfall, market_value)
            unsold[is_later] *= 1 - sales / market_value

        deposit = investment_cash + sales - liabilities[period] - withdrawal
        closing_balance = balance + interest + deposit
        rows.append(
            {
                "investment_cash": investment_cash,
                "sales": sales,
                "withdrawal": withdrawal,
                "opening_balance": balance,
                "reinvestment_interest": interest,
                "deposit": deposit,
                "closing_balance": closing_balance,
            }
        )
        balance = closing_balance
        overdraft = max(0.0, -balance)
        drawn = min(overdraft, renewal_cash[period])
        borrowed = overdraft - drawn

    flows = {}
    for column in rows[0]:
        flows[column] = np.array([row[column] for row in rows], dtype=float)
    flows["net_inflow"] = scheduled_cash - liabilities
    flows["cumulative_excess"] = flows["net_inflow"].cumsum()
    transfers = flows["sales"] - flows["deposit"]
    transfers[-1] += balance  # what is left at the end, or still owed
    rate_of_return = irr(np.append(unsold, transfers), np.append(times, ends), price=book_value)
    return Matched(flows, rate_of_return)


def _fund_needed(scheduled_cash: Floats, liabilities: Floats, growth: Floats) -> Floats:
    """What the fund must hold at each period's end to meet all later shortfalls, working back from the last."""
    needed = np.zeros(len(growth))
    for period in reversed(range(1, len(growth))):
        needed_at_end = needed[period] + liabilities[period] - scheduled_cash[period]
        needed[period - 1] = max(0.0, needed_at_end / growth[period])
    return needed
