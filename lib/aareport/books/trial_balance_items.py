"""What an account of the ledger can be mapped to."""

from aareport.books.lines import CREDIT, DEBIT, OF_BALANCE_SHEET, Line
from aareport.words import say

ISSUED_SIDES = ("issued_liabilities", "issued_assets")
HELD_SIDES = ("held_assets", "held_liabilities")
_INSURANCE = (
    Line("lic", say("Liability for incurred claims"), CREDIT),
    Line("lic_discount", say("Discount on incurred claims"), CREDIT),
    Line("lic_risk_adjustment", say("Risk adjustment on incurred claims"), CREDIT),
    Line("lrc", say("Liability for remaining coverage"), CREDIT),
    Line("loss_component", say("Loss component"), CREDIT),
    Line("reinsurance_incurred", say("Reinsurance asset for incurred claims"), DEBIT),
    Line("reinsurance_discount", say("Discount on reinsurance"), DEBIT),
    Line("reinsurance_risk_adjustment", say("Risk adjustment on reinsurance"), DEBIT),
    Line("non_performance", say("Allowance for non-performance"), DEBIT),
    Line("reinsurance_coverage", say("Reinsurance asset for remaining coverage"), DEBIT),
    Line("loss_recovery", say("Loss-recovery component"), DEBIT),
)
PARTS = {
    "lic": ("lic_discount", "lic_risk_adjustment"),
    "lrc": ("loss_component",),
    "reinsurance_incurred": ("reinsurance_discount", "reinsurance_risk_adjustment", "non_performance"),
    "reinsurance_coverage": ("loss_recovery",),
}
"""What a ledger may keep apart within each insurance balance. The accounts of the balance itself hold the rest."""
ISSUED = ("lic", *PARTS["lic"], "lrc", *PARTS["lrc"], *ISSUED_SIDES)
HELD = (
    *("reinsurance_incurred", *PARTS["reinsurance_incurred"]),
    *("reinsurance_coverage", *PARTS["reinsurance_coverage"]),
    *HELD_SIDES,
)
_FLOWS = (
    Line("revenue", say("Insurance revenue"), CREDIT),
    Line("service_expenses", say("Insurance service expenses"), CREDIT),
    Line("reinsurance_result", say("Net result from reinsurance held"), CREDIT),
    Line("investment_return", say("Investment return"), CREDIT),
    Line("insurance_finance", say("Insurance finance income or expense"), CREDIT),
    Line("reinsurance_finance", say("Reinsurance finance income or expense"), CREDIT),
    Line("other_income", say("Other income"), CREDIT),
    Line("general_expenses", say("General expenses"), CREDIT),
    Line("tax", say("Income tax"), CREDIT),
)
FLOWS = tuple(line.key for line in _FLOWS)
"""The lines of profit or loss. Income is positive, as it is in the statement."""
_WITHIN_EQUITY = (
    Line("dividends", say("Dividends"), DEBIT),
    Line("oci", say("Other comprehensive income"), CREDIT),
)
ITEMS = {line.key: line for line in (*_INSURANCE, *OF_BALANCE_SHEET.values(), *_FLOWS, *_WITHIN_EQUITY)}
