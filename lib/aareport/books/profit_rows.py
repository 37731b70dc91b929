"""The line of the statement of profit or loss that each row of the table of movements is in (IFRS 17.80 to 87)."""

from aareport.movements.table import Movements

OUTSIDE_PROFIT = ("acquired", "lines_dropped", "not_compared", "unexplained")
"""These move a balance, but are neither cash nor income of the period."""
# Balances, cash, and moves from one balance or line to another.
_NO_INCOME = ("opening", "renamed", "premiums", "acquisition", "paid", "investment_components")
_OF_CLAIMS = (
    "incurred",
    "onerous",
    "past_service",
    "restated",
    "restated_paid",
    "years_changed",
    "treaties",
    "external",
)
_OF_FINANCE = ("unwinding", "change_of_curve")
_OF_BOTH = dict.fromkeys(_NO_INCOME, "") | {row: row for row in OUTSIDE_PROFIT} | {"business": "not_compared"}
_LINES = {
    "gross": {
        **_OF_BOTH,
        "revenue": "revenue",
        **dict.fromkeys([*_OF_CLAIMS, "amortisation", "profit_commission"], "service_expenses"),
        **dict.fromkeys(_OF_FINANCE, "insurance_finance"),
    },
    "ceded": {
        **_OF_BOTH,
        "allocation": "allocation",
        **dict.fromkeys([*_OF_CLAIMS, "contingent", "non_performance"], "recoveries"),
        **dict.fromkeys(_OF_FINANCE, "reinsurance_finance"),
    },
}
SIGNS = {"gross": -1.0, "ceded": 1.0}
"""A rise in a liability is an expense, and a rise in a reinsurance asset is income."""


def line_for(basis: str, row: str) -> str:
    """The line that a `gross` or `ceded` row is in, or one of OUTSIDE_PROFIT. It is empty for a balance or for cash.

    `allocation` and `recoveries` are the two parts of the statement's `reinsurance_result`.
    """
    if row not in _LINES[basis]:
        raise LookupError(f"the {basis} row {row!r} of the table of movements is in no line of profit or loss")
    return _LINES[basis][row]


def income_by_line(movements: Movements) -> dict[str, float]:
    """What some movements add to each line, with income positive. A line that they do not reach is 0."""
    amounts = {line: 0.0 for lines in _LINES.values() for line in lines.values()}
    for (basis, row), amount in movements.by("basis", "row").items():
        amounts[line_for(basis, row)] += SIGNS[basis] * amount
    del amounts[""]
    return amounts
