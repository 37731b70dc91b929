"""What the report calls the tables, items and terms of a file of factors.

A name that is not here, such as a class that a user's file adds, is shown as the file spells it.
"""

from aareport.words import Words, as_given, capitalised, say, say_as, separated

CLASSES = {
    "Personal property": say("Personal property"),
    "Commercial property": say("Commercial property"),
    "Aircraft": say("Aircraft"),
    "Auto liability": say("Auto liability"),
    "Auto personal accident": say("Auto personal accident"),
    "Auto other": say("Auto other"),
    "Boiler and machinery": say("Boiler and machinery"),
    "Credit": say("Credit"),
    "Credit protection": say("Credit protection"),
    "Fidelity": say("Fidelity"),
    "Hail": say("Hail"),
    "Legal expense": say("Legal expense"),
    "Liability": say_as("class of insurance", "Liability"),
    "Other approved products": say("Other approved products"),
    "Surety": say("Surety"),
    "Title": say_as("class of insurance", "Title"),
    "Marine": say("Marine"),
    "Home warranty": say("Home warranty"),
    "Product warranty": say("Product warranty"),
    "Equipment warranty": say("Equipment warranty"),
    "Accident and sickness": say("Accident and sickness"),
}
TERMS = {
    "up_to_1": say("1 year or less"),
    "up_to_5": say("over 1 to 5 years"),
    "over_5": say("over 5 years"),
    "up_to_2": say("over 1 to 2 years"),
    "over_2": say("over 2 years"),
    "from_0": say("0 to 1 years left"),
    "from_1": say("1 to 2 years left"),
    "from_2": say("2 to 3 years left"),
    "from_3": say("3 to 4 years left"),
    "from_4": say("4 to 5 years left"),
    "from_5": say("5 years or more left"),
}
RATINGS = {
    "AAA": say("AAA"),
    "AA": say("AA"),
    "A": say("A"),
    "BBB": say("BBB"),
    "BB": say("BB"),
    "B": say("B"),
    "R-1": say("R-1"),
    "R-2": say("R-2"),
    "R-3": say("R-3"),
}
FINE_TABLES = ("disability_claims", "accidental_death")
"""The tables whose percentages have three decimals."""
TABLES = {
    "ratio": say("Ratio"),
    "category_c": say("Category C"),
    "limits": say("Limits"),
    "branch": say("Branch"),
    "insurance": say("Insurance"),
    "incurred_claims": say("Incurred claims"),
    "unexpired_coverage": say("Unexpired coverage"),
    "unregistered": say("Unregistered"),
    "earthquake": say("Earthquake"),
    "nuclear": say("Nuclear"),
    "accident_and_sickness": say("Accident and sickness"),
    "disability_coverage": say("Disability income, by the premium guarantee left"),
    "disability_claims": say("Disability claims, by the benefit period left"),
    "accidental_death": say("Accidental death and dismemberment, by the guarantee left"),
    "interest_rate": say("Interest rate"),
    "currency": say("Currency"),
    "market": say("Market"),
    "equity_hedges": say("Equity hedges"),
    "long_term": say("Long term"),
    "short_term": say("Short term"),
    "asset_backed": say("Asset backed"),
    "preferred_shares": say("Preferred shares"),
    "credit": say("Credit"),
    "add_on": say("Add on"),
    "conversion": say("Conversion"),
    "structured_settlement": say("Structured settlement"),
    "operational": say("Operational"),
    "diversification": say("Diversification"),
}
ITEMS = {
    "target_multiple": say("Target multiple"),
    "minimum": say("Minimum"),
    "supervisory_target": say("Supervisory target"),
    "counted": say("Counted"),
    "categories_b_and_c": say("Categories B and C"),
    "category_c": say("Category C"),
    "sickness_commissions": say("Sickness commissions"),
    "claims_multiple": say("Claims multiple"),
    "premium_floor": say("Premium floor"),
    "margin": say("Margin"),
    "letters_of_credit": say("Letters of credit"),
    "multiple": say("Multiple"),
    "exponent": say("Exponent"),
    "equity_share": say("Equity share"),
    "revenue": say("Revenue"),
    "prior_claims": say("Prior claims"),
    "individual": say("Individually underwritten"),
    "disabled_up_to_2": say("Disabled for 2 years or less"),
    "disabled_up_to_5": say("Disabled for over 2 to 5 years"),
    "disabled_over_5": say("Disabled for over 5 years"),
    "participating_group": say("Participating group"),
    "participating": say("Other participating"),
    "adjustable": say("Adjustable individual"),
    "non_participating": say("Non-participating"),
    "no_risk_share": say("Share for a group that bears its own risk"),
    "shock": say("Shock"),
    "carve_out": say("Carve out"),
    "common_shares": say("Common shares"),
    "equity_derivatives": say("Equity derivatives"),
    "own_use_property": say("Own use property"),
    "investment_property": say("Investment property"),
    "leased_own_use": say("Leased own use"),
    "leased_investment": say("Leased investment"),
    "equipment": say("Equipment"),
    "cap": say("Cap"),
    "lower": say("Lower"),
    "unrated": say("Unrated"),
    "bb_multiple": say("BB multiple"),
    "resecuritised_multiple": say("Resecuritised multiple"),
    "other": say("Other"),
    "government": say("Government"),
    "cash": say("Cash"),
    "current_tax": say("Current tax"),
    "pooled_reinsurance": say("Pooled reinsurance"),
    "demand_deposits": say("Demand deposits"),
    "reinsurer_receivables": say("Reinsurer receivables"),
    "facility_receivables": say("Facility receivables"),
    "accrued_income": say("Accrued income"),
    "registered_reinsurance": say("Registered reinsurance"),
    "residential_mortgages": say("Residential mortgages"),
    "receivables": say("Receivables"),
    "overdue_receivables": say("Overdue receivables"),
    "other_mortgages": say("Other mortgages"),
    "pension_refunds": say("Pension refunds"),
    "deferred_tax": say("Deferred tax"),
    "other_assets": say("Other assets"),
    "land_mortgages": say("Land mortgages"),
    "other_recoverables": say("Other recoverables"),
    "held_for_sale": say("Held for sale"),
    "affiliate_loans": say("Affiliate loans"),
    "interest_rate_derivative": say("Interest rate derivative"),
    "currency_derivative": say("Currency derivative"),
    "equity_derivative": say("Equity derivative"),
    "metals_derivative": say("Metals derivative"),
    "other_derivative": say("Other derivative"),
    "guarantee": say("Guarantee"),
    "derivative": say("Derivative"),
    "structured_settlement": say("Structured settlement"),
    "contingency": say("Contingency"),
    "long_commitment": say("Long commitment"),
    "short_commitment": say("Short commitment"),
    "cancellable_commitment": say("Cancellable commitment"),
    "capital_required": say("Capital required"),
    "direct": say("Direct"),
    "assumed": say("Assumed"),
    "ceded": say("Ceded"),
    "pooled": say("Pooled"),
    "growth": say("Growth"),
    "growth_threshold": say("Growth threshold"),
    "correlation": say("Correlation"),
}


def class_label(name: str) -> Words:
    """The label of a class of insurance."""
    return CLASSES.get(name, as_given(name))


def table_label(table: str) -> Words:
    """The label of a table of factors: `Long term`."""
    return TABLES.get(table, _as_spelt(table))


def item_label(item: str, term: str) -> Words:
    """The label of a factor within its table, with its term if it has one: `AAA, 1 year or less`."""
    labels = ITEMS | CLASSES | RATINGS
    return separated([labels.get(item, _as_spelt(item)), TERMS.get(term, term)])


def _as_spelt(name: str) -> Words:
    return capitalised(as_given(name.replace("_", " ")))
