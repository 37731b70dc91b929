"""The parameter set that the simulated insurer's actuary would write. It has totals only, and no movement of claims."""

import csv
import json
from collections import defaultdict
from itertools import pairwise

from movements.ledger import FIRST_YEAR, total, year_of
from movements.ledger_books import earlier_years, payable

MATERIALITY = 500
YIELD = 0.035


def parameters(ledger, date, basis="ifrs17", since=None):
    """The parameter set at a date. With `since`, it has the cash and the earned amounts from that date on."""
    company = ledger.company
    assumptions = company.assumed_at(date)
    curve = [{"term": term, "spot_rate": rate} for term, rate in assumptions.curve]
    settings = {
        "company": "Simulated Insurance",
        "valuation_date": company.calendar_date(date),
        "year_end": company.year_end,
        "basis": basis,
        "materiality": MATERIALITY,
        "claims": claims_section(ledger, date),
        "premium": {"lines": [premium_line(ledger, line, date) for line in company.lines]},
    }
    if basis == "notes":
        settings["discount"] = {"rate": {"curve": curve}}
        settings["margins"] = {
            "claims_development": assumptions.claims_margin,
            "investment_return": assumptions.interest_margin,
        }
        if company.is_reinsured:
            settings["margins"]["reinsurance"] = assumptions.reinsurance_margin
        if since == date - 12 and not date % 12:
            settings["runoff"] = {"yields": {year_of(date): YIELD}}
        return settings

    settings["ifrs17"] = {
        "curve": curve,
        "risk_adjustment": {"method": "margin", "margin": assumptions.risk_margin, "cv": 0.1},
        "unwinding": company.unwinding,
        "order": company.order,
        "contracts": [contracts(ledger, line, date) for line in company.lines],
    }
    if company.is_reinsured:
        settings["ifrs17"]["non_performance"] = assumptions.non_performance
        settings["ifrs17"]["paid_recoverable"] = ceded_payments(ledger, date - company.settlement_lag, date)
    if since is not None:
        settings["ifrs17"]["cash"] = cash(ledger, since, date)
        settings["ifrs17"]["earned"] = [earned(ledger, line, since, date) for line in company.lines]
    return settings


def write_pair(folder, prior, current):
    """Saves two parameter sets, of which the second names the first, and returns the second's path."""
    folder.mkdir(parents=True, exist_ok=True)
    write(folder / "prior.yaml", prior)
    return write(folder / "params.yaml", current | {"prior_year": "prior.yaml"})


def write(path, settings):
    """Saves a parameter set, with each table of its claims section in a file beside it."""
    claims = dict(settings["claims"])
    for key, rows in settings["claims"].items():
        if isinstance(rows, list):
            claims[key] = f"{path.stem}-{key}.csv"
            with (path.parent / claims[key]).open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
    path.write_text(json.dumps(settings | {"claims": claims}), encoding="utf-8")
    return path


def policies_of(ledger, line):
    return [policy for policy in ledger.policies if policy.line is line]


def claims_section(ledger, date):
    company = ledger.company
    section = {"triangles": triangles(ledger, date), "timing": company.timing}
    if date % 12:
        section["diagonals"] = "mixed"
    if company.ulae:
        section["ulae"] = company.ulae
    if company.is_reinsured:
        section["treaties"] = treaties(company, date)
    if any(line.selects_factors for line in company.lines):
        section["factors"] = factors(company, date)
    if company.estimates == "given":
        section["unpaid"] = unpaid(ledger, date)
        section["patterns"] = patterns(company, date)
    return section


def triangles(ledger, date):
    """Gross claims at each year-end so far, and at the date itself."""
    diagonals = sorted({*range(12, date, 12), date})
    premium = defaultdict(float)
    for policy in ledger.policies:
        for month, amount in policy.earned.items():
            if month <= date:
                premium[policy.line.name, year_of(month)] += amount
    cells = {}
    for claim in ledger.claims:
        for diagonal in diagonals:
            if claim.month <= diagonal:
                place = (claim.line.name, claim.accident_year, claim.age(diagonal))
                cell = cells.setdefault(place, {"paid": 0.0, "reported": 0.0})
                cell["paid"] += claim.paid(diagonal)
                cell["reported"] += claim.reported(diagonal)
    return [
        {"line": line, "accident_year": year, "age": age, "basis": "gross", "earned_premium": premium[line, year]}
        | cell
        for (line, year, age), cell in sorted(cells.items())
    ]


def treaties(company, date):
    return [
        {"line": line.name, "accident_year": year, "quota_share": line.share_ceded(year)}
        for line in company.lines
        if any(line.quota_share)
        for year in range(FIRST_YEAR, year_of(date) + 1)
    ]


def factors(company, date):
    rows = []
    for line in company.lines:
        development = {"paid": company.assumed_at(date).development[line.name], "reported": line.reporting}
        for measure, points in development.items():
            for (age, amount), (_, next_amount) in pairwise(points):
                if line.selects_factors and age >= 12:
                    rows.append({"line": line.name, "measure": measure, "age": age, "factor": next_amount / amount})
    return rows


def patterns(company, date):
    return [
        {"line": line, "age": age, "cumulative_paid": amount / points[-1][1]}
        for line, points in company.assumed_at(date).development.items()
        for age, amount in points[1:]
    ]


def unpaid(ledger, date):
    assumptions = ledger.company.assumed_at(date)
    amounts = {}
    for claim in ledger.claims:
        if claim.month <= date:
            estimate = sum(claim.to_pay(assumptions, date, date).values())
            row = amounts.setdefault((claim.line.name, claim.accident_year), {"gross": 0.0, "ceded": 0.0})
            row["gross"] += estimate
            row["ceded"] += claim.share_ceded * estimate
    return [{"line": line, "accident_year": year, **row} for (line, year), row in sorted(amounts.items())]


def premium_line(ledger, line, date):
    company = ledger.company
    ceded = sum(policy.ceded_unearned(date) for policy in policies_of(ledger, line))
    return {
        "line": line.name,
        "direct_upr": sum(policy.unearned(date) for policy in policies_of(ledger, line)),
        "ceded_upr": ceded,
        "unearned_commission": company.commission * ceded,
        "loss_ratio": company.assumed_at(date).loss_ratio[line.name],
        "ulae_ratio": company.ulae,
        "maintenance_ratio": company.maintenance,
    }


def contracts(ledger, line, date):
    policies = policies_of(ledger, line)
    return {
        "line": line.name,
        "premiums_receivable": sum(policy.receivable(date) for policy in policies),
        "acquisition_cash_flows": sum(line.acquisition * policy.unearned(date) for policy in policies),
        "premiums_payable": sum(payable(ledger.company, policy, date) for policy in policies),
    }


def ceded_payments(ledger, opening, closing):
    return sum(claim.share_ceded * (claim.paid(closing) - claim.paid(opening)) for claim in ledger.claims)


def cash(ledger, opening, closing):
    company = ledger.company
    policies = ledger.policies
    amounts = {
        "premiums_received": sum(total(policy.received, opening, closing) for policy in policies),
        "acquisition_paid": sum(policy.line.acquisition * policy.written(opening, closing) for policy in policies),
        "expenses_paid": sum(company.maintenance * total(policy.earned, opening, closing) for policy in policies),
    }
    if company.ulae:
        amounts["ulae_paid"] = sum(
            company.ulae * (claim.paid(closing) - claim.paid(opening)) for claim in ledger.claims
        )
    if company.is_reinsured:
        first = opening - company.settlement_lag
        last = closing - company.settlement_lag
        ceded = sum(total(policy.ceded_written, first, last) for policy in policies)
        amounts["reinsurance_premiums_paid"] = (1 - company.commission) * ceded
        amounts["recoveries_received"] = ceded_payments(ledger, first, last)
    return amounts


def earned(ledger, line, opening, closing):
    policies = policies_of(ledger, line)
    premium = sum(total(policy.earned, opening, closing) for policy in policies)
    row = {"line": line.name, "earned_premium": premium, "amortisation": line.acquisition * premium}
    if ledger.company.is_reinsured:
        row["ceded_earned_premium"] = sum(total(policy.ceded_earned, opening, closing) for policy in policies)
        row["ceded_commission"] = ledger.company.commission * row["ceded_earned_premium"]
    return row


def written(ledger, line, opening, closing):
    """The same row from written premium, for a user who has no earned premium."""
    policies = policies_of(ledger, line)
    row = {key: cell for key, cell in earned(ledger, line, opening, closing).items() if "earned" not in key}
    row["written_premium"] = sum(policy.written(opening, closing) for policy in policies)
    row["ceded_written_premium"] = sum(total(policy.ceded_written, opening, closing) for policy in policies)
    return row


def payments(ledger, line, opening, closing):
    """A row of `ifrs17.paid`, for a user who takes payments from the books. It includes ULAE."""
    row = dict.fromkeys(("new_years", "earlier_years", "ceded_new_years", "ceded_earlier_years"), 0.0)
    for claim in ledger.claims:
        if claim.line is line:
            paid = claim.paid(closing) - claim.paid(opening)
            cohort = "earlier_years" if claim.accident_year in earlier_years(opening) else "new_years"
            row[cohort] += (1 + ledger.company.ulae) * paid
            row[f"ceded_{cohort}"] += claim.share_ceded * paid
    return {"line": line.name, **row}
