"""What the tests of the group movements share."""

from collections import Counter

import pandas as pd
from pytest import approx

import aareport
from aareport.context import Context
from aareport.movements.dates import AtDate, Period
from aareport.movements.group import group_balances, group_movements
from support import rows

OPENING = "2024-12-31"
DATES = {3: "2025-03-31", 6: "2025-06-30", 12: "2025-12-31"}


def claim(id, disabled="2020-01-01", benefit=1000, **more):
    facts = {"sex": "F", "birth_date": "1980-01-01", "end_date": "2030-12-31"}
    return {"id": id, "disability_date": disabled, "monthly_benefit": benefit} | facts | more


def ltd(*claimants, ending=0.0, **more):
    terminations = rows("duration_month monthly_rate", (1, ending))
    return {"claimants": list(claimants), "terminations": terminations, "termination_margin": "10%"} | more


def annuity(months, rate, ending=0.0):
    return sum((1 - ending) ** k * (1 + rate) ** (-k / 12) for k in range(1, months + 1))


def company(group, rate=0.04, paid=None, **ifrs17):
    """Under IFRS 17, with the notes' basis beside it at the same rate."""
    section = {"curve": rate, "non_performance": "2%", "risk_adjustment": {"cv": "5%"}} | ifrs17
    if paid:
        section["group"] = section.get("group", {}) | {"paid": paid}
    return {"basis": "ifrs17", "discount": None, "margins": None, "group": {"rate": rate} | group, "ifrs17": section}


def at_date(v):
    return AtDate(v.calendar, None, None, None, v.group_on_notes_basis, v.ifrs17, None)


class Moved:
    """The group entries between two valuations, which are checked to close."""

    def __init__(self, v, reporting_basis, closes=True):
        self.v = v
        prior = v.prior.valuation
        years = prior.calendar.years_to(v.params.valuation_date)
        period = Period(at_date(prior), years, v.params.ifrs17, v.params.group)
        context = Context(v.calendar, 1, 0, str)
        moved = group_movements(context, period, at_date(v), reporting_basis)
        self.findings = {finding.code: finding for finding in context.findings}
        self.table = pd.DataFrame([a._asdict() | p._asdict() | {"amount": amount} for a, p, amount in moved])
        gaps = Counter()
        opening, closing = (group_balances(at_date(valued), reporting_basis) for valued in (prior, v))
        for entries, sign in ((closing, 1), (opening, -1), (moved, -1)):
            for account, posting, amount in entries:
                gaps[account.balance, account.basis, account.line, posting.component] += sign * amount
        self.unexplained = sum(gaps.values())
        if closes:
            assert gaps == approx(dict.fromkeys(gaps, 0), abs=1e-6)

    def where(self, basis="gross", **wanted):
        table = self.table[self.table["basis"] == basis]
        for column, value in wanted.items():
            table = table[table[column] == value]
        return table

    def pv(self, **wanted):
        table = self.where(**wanted)
        return table.loc[table["component"].isin(["undiscounted", "discount"]), "amount"].sum()

    def margin(self, **wanted):
        return self.where(component="margin", **wanted)["amount"].sum()

    def is_marked(self, **wanted):
        return bool(self.where(**wanted)["is_remainder"].any())


def move(write, opening, closing, months=12, reporting_basis="ifrs17", closes=True):
    write("prior.yaml", valuation_date=OPENING, **opening)
    v = aareport.load(write(valuation_date=DATES[months], prior_year="prior.yaml", **closing))
    return Moved(v, reporting_basis, closes)
