"""The rest of the simulated insurer's ledger: its bank account, its investments, its tax and its owners.

Every balance here comes from cash, month by month, and none from profit. So equity ties only if profit is right.
"""

from books.profit_support import books_of, income, ledger
from movements.ledger import START
from movements.ledger_inputs import parameters

TAX_RATE = 0.27
OPENING_CASH = 400_000.0
OPENING_INVESTMENTS = 250_000.0
OPENING_SHARES = 100_000.0
# What happens in each month.
COUPON = 700.0
GAIN_IN_PROFIT = 0.001
GAIN_IN_OCI = -0.0004
OVERHEAD = 950.0
FEES = 40.0
TAX_INSTALMENT = 300.0
# By the month in which they are paid.
DIVIDENDS = {START + 11: 6000.0, START + 17: 2500.0, START + 23: 4000.0}
SHARES_ISSUED = {START + 14: 15_000.0}


def within(by_month, opening, closing):
    return sum(amount for month, amount in by_month.items() if opening < month <= closing)


def investments(date):
    return OPENING_INVESTMENTS * (1 + GAIN_IN_PROFIT + GAIN_IN_OCI) ** (date - START)


def period(opening, closing):
    """The setting `books.period`. Other comprehensive income bears no tax here."""
    months = closing - opening
    invested = sum(investments(date) for date in range(opening, closing))
    investment_return = COUPON * months + GAIN_IN_PROFIT * invested
    before_tax = sum(income(opening, closing).values()) + investment_return + (FEES - OVERHEAD) * months
    return {
        "investment_return": investment_return,
        "other_income": FEES * months,
        "general_expenses": OVERHEAD * months,
        "tax": TAX_RATE * before_tax,
        "oci": GAIN_IN_OCI * invested,
        "dividends": within(DIVIDENDS, opening, closing),
        "capital_issued": within(SHARES_ISSUED, opening, closing),
    }


def balances(date):
    """What the ledger has besides the insurance contracts and retained earnings."""
    months = date - START
    books = books_of(START, date)
    from_contracts = books.net(row=("premiums", "paid", "acquisition"))
    from_owners = within(SHARES_ISSUED, START, date) - within(DIVIDENDS, START, date)
    since_start = period(START, date)
    return {
        "cash": OPENING_CASH + from_contracts + from_owners + (COUPON + FEES - OVERHEAD - TAX_INSTALMENT) * months,
        "investments": investments(date),
        "current_tax": 50_000 + since_start["tax"] - TAX_INSTALMENT * months,
        "common_shares": OPENING_SHARES + since_start["capital_issued"],
        "aoci": since_start["oci"],
    }


def equity(date):
    amounts = balances(date)
    return amounts["cash"] + amounts["investments"] - amounts["current_tax"] - books_of(START, date).net(row="closing")


def with_books(date, since=None):
    """The parameter set at a date, with the whole balance sheet."""
    books = books_of(START, date)
    of_claims = ("pv", "risk_adjustment")
    of_coverage = ("coverage", "loss")
    section = {
        "balances": [{"item": item, "amount": amount} for item, amount in balances(date).items()],
        "tax_rate": TAX_RATE,
        "struck_on": {
            "lic": books.total(basis="gross", row="closing", account=of_claims),
            "lrc": books.total(basis="gross", row="closing", account=of_coverage),
            "reinsurance_incurred": books.total(basis="ceded", row="closing", account=of_claims),
            "reinsurance_coverage": books.total(basis="ceded", row="closing", account=of_coverage),
        },
    }
    if since is not None:
        section["period"] = period(since, date)
    return parameters(ledger(), date, since=since) | {"books": section}
