"""The simulated insurer's books between two dates, kept by the rules in docs/ and with none of aareport's code.

Each entry comes from one policy or one claim, and none is a remainder: that the books close is itself a test. A gross
account is a liability and a ceded one is an asset, and a rise in either is positive.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from movements.ledger import TERM, between_points, start_of, total, year_of

MEAN_ACCIDENT_DATE = 1 / 3
"""In years, of the unexpired part of annual policies that are written evenly."""


class Key(NamedTuple):
    basis: str
    """`gross` or `ceded`."""
    account: str
    """Under IFRS 17: `coverage`, `loss`, `pv` or `risk_adjustment`."""
    row: str
    """`opening`, `closing`, or a movement between them."""
    line: str
    accident_year: int = 0
    part: str = ""
    """Of incurred claims: `claims`, `ulae`, `maintenance`, `allowance` or `recoverable` on paid claims."""


class Books:
    """Amounts by key."""

    def __init__(self):
        self.amounts = defaultdict(float)

    def post(self, key, **rows):
        for row, amount in rows.items():
            self.amounts[key._replace(row=row)] += amount

    def total(self, **wanted):
        """The sum of the entries whose keys have these values. A tuple or a range allows any of its own."""
        keys = list(self.amounts)
        for name, values in wanted.items():
            if not isinstance(values, tuple | range):
                values = (values,)
            keys = [key for key in keys if getattr(key, name) in values]
        return sum(self.amounts[key] for key in keys)

    def net(self, **wanted):
        return self.total(basis="gross", **wanted) - self.total(basis="ceded", **wanted)


def earlier_years(opening):
    """The accident years that had ended by a date."""
    return range(year_of(1), year_of(opening + 1))


def discount(curve, term, margin=0.0):
    return (1 + between_points(curve, term) - margin) ** -term


def term_of(company, year, date):
    """The years from a date to a financial year's payments, at the middle or the end of what is left of it."""
    first = max(date, start_of(year))
    last = start_of(year + 1)
    if company.timing == "year_end":
        return (last - date) / 12
    return ((first + last) / 2 - date) / 12


def value(company, payments, date, factor):
    return sum(amount * factor(term_of(company, year, date)) for year, amount in payments.items())


def expected_discount(company, curve, term, years):
    """The factor that an opening curve expected for a term, some years later."""
    if company.unwinding == "constant_curve":
        return discount(curve, term)
    if company.unwinding == "spot_rates":
        return (1 + between_points(curve, term + years)) ** -term
    return discount(curve, term + years) / discount(curve, years)


def ifrs17_books(ledger, opening, closing):
    """The balances at two dates under IFRS 17, and every movement between them."""
    company = ledger.company
    before = company.assumed_at(opening)
    now = company.assumed_at(closing)
    books = Books()
    for claim in ledger.claims:
        if claim.month <= closing and claim.last_month > opening - company.settlement_lag:
            book_claim(books, company, claim, opening, closing, before, now)
            book_recoveries(books, company, claim, opening, closing)
    for policy in ledger.policies:
        if opening - TERM - company.settlement_lag < policy.first_month <= closing:
            book_policy(books, company, policy, opening, closing)
    for line in company.lines:
        book_onerous(books, ledger, line, opening, closing)
    return books


def claim_movements(company, claim, opening, closing, before, now):
    """What moved the present value of one claim, before expenses and reinsurance."""
    years = (closing - opening) / 12
    at_opening = claim.to_pay(before, opening, opening)
    expected = claim.to_pay(before, opening, closing)
    at_closing = claim.to_pay(now, closing, closing)
    paid = claim.paid(closing) - claim.paid(opening)

    def on_closing_curve(payments, years_ago=0.0):
        return value(company, payments, closing, lambda term: discount(now.curve, term + years_ago))

    def on_expected_curve(payments):
        return value(company, payments, closing, lambda term: expected_discount(company, before.curve, term, years))

    rows = {
        "opening": value(company, at_opening, opening, lambda term: discount(before.curve, term)),
        "paid": -paid,
        "closing": on_closing_curve(at_closing),
    }
    if claim.month > opening:
        year = claim.accident_year
        average_accident_date = (max(opening, start_of(year)) + min(closing, start_of(year + 1))) / 2
        when_incurred = on_closing_curve(at_closing, (closing - average_accident_date) / 12)
        rows["incurred"] = paid + when_incurred
        rows["unwinding"] = on_closing_curve(at_closing) - when_incurred
        return rows

    fell_due = sum(at_opening.values()) - sum(expected.values())
    revisions = {year: at_closing[year] - expected[year] for year in at_closing}
    rows["unwinding"] = fell_due + on_expected_curve(expected) - rows["opening"]
    if company.order == "estimates_then_curve":
        rows[service_row(claim, opening)] = paid - fell_due + on_expected_curve(revisions)
        rows["change_of_curve"] = on_closing_curve(at_closing) - on_expected_curve(at_closing)
    else:
        rows["change_of_curve"] = on_closing_curve(expected) - on_expected_curve(expected)
        rows[service_row(claim, opening)] = paid - fell_due + on_closing_curve(revisions)
    return rows


def service_row(claim, opening):
    """A change of estimate is past service only if the claim's accident year had ended at the opening date."""
    if claim.accident_year in earlier_years(opening):
        return "past_service"
    return "incurred"


def book_claim(books, company, claim, opening, closing, before, now):
    rows = claim_movements(company, claim, opening, closing, before, now)
    for basis, part, share in shares_of(company, claim):
        key = Key(basis, "pv", "", claim.line.name, claim.accident_year, part)
        books.post(key, **{row: share * amount for row, amount in rows.items()})

        risk_before = before.risk_margin * share * rows["opening"]
        risk_now = now.risk_margin * share * rows["closing"]
        risk = key._replace(account="risk_adjustment")
        books.post(risk, opening=risk_before, closing=risk_now, **{service_row(claim, opening): risk_now - risk_before})

        if basis == "ceded":
            allowed_before = before.non_performance * share * rows["opening"]
            allowed_now = now.non_performance * share * rows["closing"]
            allowance = key._replace(part="allowance")
            books.post(
                allowance, opening=-allowed_before, closing=-allowed_now, non_performance=allowed_before - allowed_now
            )


def shares_of(company, claim):
    """The amounts that go with each dollar of a claim. None of the ULAE is ceded."""
    return (("gross", "claims", 1.0), ("gross", "ulae", company.ulae), ("ceded", "claims", claim.share_ceded))


def book_recoveries(books, company, claim, opening, closing):
    """The reinsurer's share of a payment is recoverable at once, and is received some months later."""
    lag = company.settlement_lag
    billed = claim.share_ceded * (claim.paid(closing) - claim.paid(opening))
    received = claim.share_ceded * (claim.paid(closing - lag) - claim.paid(opening - lag))
    books.post(
        Key("ceded", "pv", "", claim.line.name, claim.accident_year, "recoverable"),
        opening=claim.share_ceded * (claim.paid(opening) - claim.paid(opening - lag)),
        closing=claim.share_ceded * (claim.paid(closing) - claim.paid(closing - lag)),
        paid=billed - received,
    )


def coverage(policy, date):
    """A policy's liability for remaining coverage, before any loss component."""
    unamortised = policy.line.acquisition * policy.unearned(date)
    return policy.unearned(date) - policy.receivable(date) - unamortised


def payable(company, policy, date):
    """What is owed to the reinsurer on a policy, after commission."""
    return (1 - company.commission) * total(policy.ceded_written, date - company.settlement_lag, date)


def ceded_coverage(company, policy, date):
    return (1 - company.commission) * policy.ceded_unearned(date) - payable(company, policy, date)


def book_policy(books, company, policy, opening, closing):
    line = policy.line
    earned = total(policy.earned, opening, closing)
    books.post(
        Key("gross", "coverage", "", line.name),
        opening=coverage(policy, opening),
        revenue=-earned,
        amortisation=line.acquisition * earned,
        premiums=total(policy.received, opening, closing),
        acquisition=-line.acquisition * policy.written(opening, closing),
        closing=coverage(policy, closing),
    )
    expenses = company.maintenance * earned
    books.post(Key("gross", "pv", "", line.name, part="maintenance"), incurred=expenses, paid=-expenses)

    lag = company.settlement_lag
    books.post(
        Key("ceded", "coverage", "", line.name),
        opening=ceded_coverage(company, policy, opening),
        allocation=-(1 - company.commission) * total(policy.ceded_earned, opening, closing),
        premiums=(1 - company.commission) * total(policy.ceded_written, opening - lag, closing - lag),
        closing=ceded_coverage(company, policy, closing),
    )


def loss_component(ledger, line, date):
    """How far the fulfilment cash flows of a line's policies exceed their liability, if they do."""
    company = ledger.company
    assumptions = company.assumed_at(date)
    development = assumptions.development[line.name]
    last_age, whole_cost = development[-1]
    factor = 0.0
    for age in range(0, last_age, 12):
        share = (between_points(development, age + 12) - between_points(development, age)) / whole_cost
        after_accident = term_of(company, year_of(age + 1), 0) - 0.5
        factor += share * discount(assumptions.curve, MEAN_ACCIDENT_DATE + after_accident)

    excess = 0.0
    for policy in ledger.policies:
        if policy.line is line and date - TERM < policy.first_month <= date:
            claims = assumptions.loss_ratio[line.name] * policy.unearned(date) * (1 + company.ulae) * factor
            expenses = company.maintenance * policy.unearned(date)
            fulfilment = claims * (1 + assumptions.risk_margin) + expenses - policy.receivable(date)
            excess += fulfilment - coverage(policy, date)
    return max(excess, 0.0)


def book_onerous(books, ledger, line, opening, closing):
    """Each line is one group of contracts."""
    company = ledger.company
    losses = {}
    recoveries = {}
    for date in (opening, closing):
        share_ceded = line.share_ceded(year_of(date)) / (1 + company.ulae)  # of claims with their ULAE
        losses[date] = loss_component(ledger, line, date)
        recoveries[date] = share_ceded * (1 - company.assumed_at(date).non_performance) * losses[date]
    for basis, amounts in (("gross", losses), ("ceded", recoveries)):
        key = Key(basis, "loss", "", line.name)
        books.post(key, opening=amounts[opening], onerous=amounts[closing] - amounts[opening], closing=amounts[closing])


def experience_books(ledger, opening, closing):
    """What the opening claims paid and reported, beside what was expected. It is undiscounted, and has no ULAE."""
    before = ledger.company.assumed_at(opening)
    now = ledger.company.assumed_at(closing)
    books = Books()
    for claim in ledger.claims:
        if claim.month > opening:
            continue
        unpaid = sum(claim.to_pay(before, opening, opening).values())
        reported_before = between_points(claim.line.reporting, claim.age(opening))
        reported_now = between_points(claim.line.reporting, claim.age(closing))
        rows = {
            "opening": unpaid,
            "expected_paid": unpaid - sum(claim.to_pay(before, opening, closing).values()),
            "actual_paid": claim.paid(closing) - claim.paid(opening),
            "expected_reported": (claim.paid(opening) + unpaid) * (reported_now - reported_before),
            "actual_reported": claim.reported(closing) - claim.reported(opening),
            "closing": sum(claim.to_pay(now, closing, closing).values()),
        }
        for basis, share in (("gross", 1.0), ("ceded", claim.share_ceded)):
            key = Key(basis, "undiscounted", "", claim.line.name, claim.accident_year, "claims")
            books.post(key, **{row: share * amount for row, amount in rows.items()})
    return books


def present_value_and_pfads(company, assumptions, basis, payments, date):
    """On the notes' basis. The reinsurance PfAD lowers the ceded amount, and so is not in the gross."""
    pv = value(company, payments, date, lambda term: discount(assumptions.curve, term))
    cautious = value(
        company, payments, date, lambda term: discount(assumptions.curve, term, assumptions.interest_margin)
    )
    pfads = assumptions.claims_margin * pv + cautious - pv
    if basis == "ceded":
        pfads -= assumptions.reinsurance_margin * pv
    return pv, pfads


def notes_books(ledger, opening, closing):
    """Claim liabilities on the notes' basis. Every movement but `assumptions` is on the opening assumptions."""
    company = ledger.company
    before = company.assumed_at(opening)
    now = company.assumed_at(closing)
    books = Books()
    for claim in ledger.claims:
        at_opening = claim.to_pay(before, opening, opening)
        expected = claim.to_pay(before, opening, closing)
        on_new_data = claim.to_pay(before, closing, closing)
        at_closing = claim.to_pay(now, closing, closing)
        if not at_opening and not at_closing:
            continue
        fell_due = sum(at_opening.values()) - sum(expected.values())
        if claim.accident_year in earlier_years(opening):
            news = "actual_expected"
        else:
            news = "new_year"
        for basis, part, share in shares_of(company, claim):
            opening_pv, opening_pfads = present_value_and_pfads(company, before, basis, at_opening, opening)
            expected_pv, expected_pfads = present_value_and_pfads(company, before, basis, expected, closing)
            with_new_data = sum(present_value_and_pfads(company, before, basis, on_new_data, closing))
            liability = sum(present_value_and_pfads(company, now, basis, at_closing, closing))
            rows = {
                "opening": opening_pv + opening_pfads,
                "expected_payments": -fell_due,
                "unwinding": fell_due + expected_pv - opening_pv,
                "margins": expected_pfads - opening_pfads,
                news: with_new_data - expected_pv - expected_pfads,
                "assumptions": liability - with_new_data,
                "closing": liability,
            }
            key = Key(basis, "liability", "", claim.line.name, claim.accident_year, part)
            books.post(key, **{row: share * amount for row, amount in rows.items()})
            if basis == "ceded" and claim.accident_year > year_of(opening):
                by_new_terms = (share - claim.line.share_ceded(year_of(opening))) * rows["new_year"]
                books.post(key, new_year=-by_new_terms, treaty=by_new_terms)
    return books


def notes_roll_forward(ledger, opening, closing):
    """The same liabilities in the rows of a roll-forward. On this basis a curve is expected to stand still."""
    company = replace(ledger.company, unwinding="constant_curve", order="estimates_then_curve")
    before = company.assumed_at(opening)
    now = company.assumed_at(closing)
    books = Books()
    for claim in ledger.claims:
        if claim.month > closing or claim.last_month <= opening:
            continue
        rows = claim_movements(company, claim, opening, closing, before, now)
        at_opening = claim.to_pay(before, opening, opening)
        at_closing = claim.to_pay(now, closing, closing)
        for basis, part, share in shares_of(company, claim):
            key = Key(basis, "pv", "", claim.line.name, claim.accident_year, part)
            books.post(key, **{row: share * amount for row, amount in rows.items()})
            pfads_before = share * present_value_and_pfads(company, before, basis, at_opening, opening)[1]
            pfads_now = share * present_value_and_pfads(company, now, basis, at_closing, closing)[1]
            change = {service_row(claim, opening): pfads_now - pfads_before}
            books.post(key._replace(account="pfads"), opening=pfads_before, closing=pfads_now, **change)
    return books
