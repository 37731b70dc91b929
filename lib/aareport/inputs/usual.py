"""The kinds of number that several subjects share, each with its usual range.

The ranges are our own judgement of where a slip is likelier than a true value. No standard gives them.
"""

from aareport.inputs import kinds

# The yardsticks for money, besides a column of the same row or a setting of the same section.
LIABILITIES = "policy_liabilities"
"""Gross and undiscounted for P&C, with those of the group business."""
LIVES = "liabilities_by_life"
"""Those of the group benefits that are valued life by life. It is not used where they have few lives."""
LINE_UPR = "line_unearned_premium"
"""Gross, for the row's line."""
DOLLARS = "dollars_for_one_life"
"""The range is in dollars, whatever the unit of the census."""
YARDSTICKS = (LIABILITIES, LIVES, LINE_UPR, DOLLARS)


def size(most: float, of: str = LIABILITIES, least: float = 0.0) -> kinds.Numeric:
    """An amount of 0 or more, which is usually at most a multiple of another."""
    return kinds.SIZE.usually(0, most, of=of, least=least)


def positive_amount(most: float, of: str = LIABILITIES, least: float = 0.0) -> kinds.Numeric:
    """An amount that may be negative, though that is unusual."""
    return kinds.AMOUNT.usually(0, most, of=of, least=least)


def amount(most: float, of: str = LIABILITIES) -> kinds.Numeric:
    """An amount of either sign, whose size is usually at most a multiple of another."""
    return kinds.AMOUNT.usually(-most, most, of=of)


SIZE = size(50)
"""A balance or a year's flow of the whole company, of which the liabilities say little."""
POSITIVE_AMOUNT = positive_amount(50)
AMOUNT = amount(50)
CLAIMS = amount(1_000_000)
"""Claims or premium to date, of which next to nothing may be left unpaid. Checks of their own compare them."""

TREND = kinds.RATE.usually(threshold="trends", least=0.001)
SPREAD = kinds.SPREAD.usually(threshold="largest_spread", least=0.0001)
LOSS_RATIO = kinds.RATIO.usually(threshold="loss_ratios")
LOAD = kinds.MARGIN.usually(threshold="largest_load", least=0.0005)
RISK_MARGIN = kinds.MARGIN.usually(threshold="largest_margin", least=0.002)
CLAIM_EXPENSE_RATIO = kinds.MARGIN.usually(0, 0.15, least=0.0005)
TAX_RATE = kinds.MARGIN.usually(0, 0.45, least=0.03)
ADJUSTMENT = kinds.FACTOR.usually(0.3, 4)
"""A factor that brings premium or claims to another level."""
ANY_SHARE = kinds.SHARE.usually()
SHARE = kinds.SHARE.usually(0, 1, least=0.01)
"""A share that is seldom under 1%, unless it is nil."""
DURATION = kinds.YEARS.usually(0, 15, least=0.1)
"""Of P&C liabilities."""
TERM = kinds.YEARS.usually(0, 100)
