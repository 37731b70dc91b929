"""The words by which a parameter set names the items of the test, with their labels."""

from typing import NamedTuple

PARTS = {
    "available": "Capital available",
    "incurred_claims": "Incurred claims",
    "unexpired_coverage": "Unexpired coverage",
    "unregistered_reinsurance": "Unregistered reinsurance",
    "catastrophe": "Earthquake and nuclear",
    "interest_rate": "Interest rates",
    "foreign_exchange": "Foreign exchange",
    "equity": "Equities",
    "real_estate": "Real estate",
    "other_market": "Other market risk",
    "credit": "Credit risk",
    "operational": "Operational risk",
}
INSURANCE = ("incurred_claims", "unexpired_coverage", "unregistered_reinsurance", "catastrophe")
MARKET = ("interest_rate", "foreign_exchange", "equity", "real_estate", "other_market")


class Item(NamedTuple):
    """A line of capital available. `sign` is 1 if it is added, and -1 if it is deducted."""

    label: str
    sign: int
    may_be_negative: bool = False


_OF_BOTH = {
    "title_csm": Item("Contractual service margin of title insurance", 1, True),
    "residual_interest": Item("Residual interest of a mutual’s policyholders", 1, True),
    "revaluation_losses": Item("Revaluation losses on own-use property", 1),
    "property_gains": Item("Fair value gains on own-use property", -1, True),
    "unregistered_reinsurance": Item("Unregistered reinsurance that is not secured", -1),
    "acquisition_cash_flows": Item("Acquisition cash flows, except commissions and premium taxes", -1),
    "future_business": Item("Reinsurance assets on future business", -1),
    "other_deductions": Item("Other deductions", -1),
}
OF_A_COMPANY = {  # sections 2.1 and 2.3
    "common_shares": Item("Common shares", 1),
    "contributed_surplus": Item("Contributed surplus", 1, True),
    "retained_earnings": Item("Retained earnings", 1, True),
    "reserves": Item("Earthquake, nuclear and contingency reserves", 1),
    "aoci": Item("Accumulated other comprehensive income", 1, True),
    "category_b": Item("Category B instruments", 1),
    "category_c": Item("Category C instruments", 1),
    "non_controlling_interests": Item("Qualifying non-controlling interests", 1, True),
    "goodwill": Item("Goodwill", -1),
    "intangibles": Item("Other intangible assets", -1),
    "deferred_tax": Item("Deferred tax assets that are not admitted", -1),
    "affiliates": Item("Non-qualifying subsidiaries, associates and joint ventures", -1),
    "self_insured_retentions": Item("Self-insured retentions that are not secured", -1),
    "earthquake_reserve": Item("Earthquake premium reserve that is not used", -1),
    "cash_flow_hedges": Item("Cash flow hedge reserve", -1, True),
    "own_credit": Item("Gains from changes in own credit risk", -1, True),
    "pension_surplus": Item("Pension plan surpluses", -1),
    "own_instruments": Item("Own instruments and reciprocal holdings", -1),
    **_OF_BOTH,
}
OF_A_BRANCH = {  # sections 3.1.1 and 3.1.2
    "vested_assets": Item("Vested assets", 1),
    "insurance_assets": Item("Insurance contract assets", 1),
    "reinsurance_assets": Item("Reinsurance contract assets", 1),
    "other_recoverables": Item("Other allowable recoverables, with admitted retentions", 1),
    "right_of_use": Item("Right-of-use assets of own-use property", 1),
    "funds_withheld": Item("Funds withheld that may be netted", 1),
    "liabilities": Item("Total liabilities", -1),
    "due_from_insurers": Item("Cash flows in from insurers and affiliates", -1),
    "sickness_commissions": Item("Part of the unamortised accident and sickness commissions", -1),
    "earthquake_reserve": OF_A_COMPANY["earthquake_reserve"],
    **_OF_BOTH,
}

RATED = {
    "long_term": "Long-term obligations",
    "short_term": "Short-term obligations",
    "foreign_sovereign": "Foreign sovereigns",
    "asset_backed": "Asset-backed securities",
    "resecuritised": "Resecuritisations",
    "preferred_shares": "Preferred shares",
}
UNRATED = {
    "government": "Canadian governments, and what they guarantee",
    "cash": "Cash on the premises",
    "demand_deposits": "Bank deposits of under three months",
    "residential_mortgages": "First residential mortgages",
    "other_mortgages": "Commercial and other mortgages",
    "land_mortgages": "Mortgages on undeveloped land",
    "high_risk_securitisation": "Securitisations of the highest risk",
    "affiliate_loans": "Loans to non-qualifying affiliates",
    "accrued_income": "Investment income due and accrued",
    "receivables": "Receivables of under 60 days, with instalments",
    "overdue_receivables": "Receivables of 60 days or more",
    "facility_receivables": "Receivables from the Facility Association",
    "other_recoverables": "Salvage, subrogation and self-insured retentions",
    "current_tax": "Current tax assets",
    "deferred_tax": "Deferred tax assets that are admitted",
    "pension_refunds": "Available refunds of pension surplus",
    "held_for_sale": "Assets held for sale",
    "sickness_commissions": "Unamortised accident and sickness commissions",
    "other_assets": "Other assets and investments",
}
OF_REINSURERS = {
    "registered_reinsurance": "Registered reinsurers: unexpired premiums and claims",
    "reinsurer_receivables": "Registered reinsurers: receivables",
    "pooled_reinsurance": "Approved pools",
}
AT_MARKET_RISK = {  # each with its part of the test
    "common_shares": ("Common shares, and joint ventures of up to 10%", "equity"),
    "equity_derivatives": ("Equity derivatives and short positions", "equity"),
    "own_use_property": ("Own-use property", "real_estate"),
    "investment_property": ("Investment property", "real_estate"),
    "leased_own_use": ("Leased own-use property", "real_estate"),
    "leased_investment": ("Leased investment property", "real_estate"),
    "equipment": ("Equipment and the like, owned or leased", "other_market"),
}
# The types whose value moves with interest rates (section 5.1.1.1).
RATE_SENSITIVE = (
    *RATED,
    *("government", "residential_mortgages", "other_mortgages", "land_mortgages"),
    *("high_risk_securitisation", "affiliate_loans"),
)
OFF_BALANCE = {
    "structured_settlement": "Structured settlement",
    "guarantee": "Guarantee",
    "contingency": "Contingency of a transaction",
    "long_commitment": "Commitment of over a year",
    "short_commitment": "Commitment of a year or less",
    "cancellable_commitment": "Cancellable commitment",
    "interest_rate_derivative": "Interest rate derivative",
    "currency_derivative": "Currency or gold derivative",
    "equity_derivative": "Equity derivative",
    "metals_derivative": "Precious metals derivative",
    "other_derivative": "Other derivative",
    "other": "Other exposure",
}
