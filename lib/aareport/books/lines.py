"""The lines of the financial statements."""

from typing import NamedTuple

from aareport.words import Words, say

DEBIT = 1
CREDIT = -1


class Line(NamedTuple):
    """One line of a statement."""

    key: str
    label: Words
    side: int
    """DEBIT or CREDIT: the side on which a positive amount stands."""
    page: str = ""
    """Its page of OSFI's annual return, where that is known."""
    line_of_return: str = ""


def _by_key(*lines: Line) -> dict[str, Line]:
    return {line.key: line for line in lines}


ASSETS = _by_key(
    Line("cash", say("Cash and cash equivalents"), DEBIT, "20.10", "01"),
    Line("accrued_income", say("Accrued investment income"), DEBIT, "20.10", "11"),
    Line("investments", say("Investments"), DEBIT, "20.10", "14"),
    Line("derivative_assets", say("Derivative assets"), DEBIT, "20.10", "16"),
    Line("issued_assets", say("Insurance contract assets"), DEBIT),
    Line("held_assets", say("Reinsurance contract assets"), DEBIT, "20.10", "64"),
    Line("property_equipment", say("Property and equipment"), DEBIT, "20.10", "41"),
    Line("current_tax_assets", say("Current tax assets"), DEBIT, "20.10", "52"),
    Line("deferred_tax_assets", say("Deferred tax assets"), DEBIT, "20.10", "44"),
    Line("goodwill", say("Goodwill"), DEBIT, "20.10", "54"),
    Line("intangibles", say("Intangible assets"), DEBIT, "20.10", "56"),
    Line("pension_assets", say("Pension plan assets"), DEBIT, "20.10", "58"),
    Line("other_assets", say("Other assets"), DEBIT, "20.10", "88"),
)
LIABILITIES = _by_key(
    Line("issued_liabilities", say("Insurance contract liabilities"), CREDIT, "20.11", "169"),
    Line("held_liabilities", say("Reinsurance contract liabilities"), CREDIT),
    Line("provisions", say("Provisions and accruals"), CREDIT, "20.11", "030"),
    Line("current_tax", say("Current tax liabilities"), CREDIT, "20.11", "050"),
    Line("deferred_tax", say("Deferred tax liabilities"), CREDIT, "20.11", "100"),
    Line("derivative_liabilities", say("Derivative liabilities"), CREDIT, "20.11", "070"),
    Line("pension_liabilities", say("Pension plan liabilities"), CREDIT, "20.11", "110"),
    Line("employment_benefits", say("Employment benefits"), CREDIT, "20.11", "120"),
    Line("subordinated_debt", say("Subordinated debt"), CREDIT, "20.11", "130"),
    Line("other_liabilities", say("Other liabilities"), CREDIT),
)
EQUITY = _by_key(
    Line("common_shares", say("Common shares"), CREDIT, "20.11", "510"),
    Line("preferred_shares", say("Preferred shares"), CREDIT, "20.11", "520"),
    Line("contributed_surplus", say("Contributed surplus"), CREDIT, "20.11", "530"),
    Line("retained_earnings", say("Retained earnings"), CREDIT, "20.11", "550"),
    Line("aoci", say("Accumulated other comprehensive income"), CREDIT, "20.11", "570"),
)
OF_BALANCE_SHEET = ASSETS | LIABILITIES | EQUITY
TOTALS = _by_key(
    Line("total_assets", say("Total assets"), DEBIT, "20.10", "89"),
    Line("total_liabilities", say("Total liabilities"), CREDIT, "20.11", "399"),
    Line("total_equity", say("Total equity"), CREDIT, "20.11", "699"),
    Line("liabilities_and_equity", say("Total liabilities and equity"), CREDIT, "20.11", "799"),
)
"""The sums that the statement of financial position shows."""
