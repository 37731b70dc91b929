"""The movement of the group IBNR, by each method."""

import pytest
from pytest import approx

from movements.group_support import annuity, claim, company, ltd, move
from support import rows

PATTERN = (0.4, 0.3, 0.1, 0.1, 0.05, 0.05)
QUOTA = rows("benefit type share", ("ibnr", "coinsurance", 0.25))


def cost(month):
    """The claims incurred in a month, counted from December 2024."""
    return 1000 * 1.02**month


def ledger(months, extra=0):
    """Each payment up to the closing date: the months incurred and paid, and the amount."""
    payments = []
    for incurred in range(-11, months + 1):
        for lag, share in enumerate(PATTERN):
            if incurred + lag <= months:
                payments.append((incurred, incurred + lag, cost(incurred) * share))
    if extra:
        payments.append((-8, 1, extra))
    return payments


def by_lags(payments, **terms):
    def name(month):
        return f"{2025 + (month - 1) // 12}-{(month - 1) % 12 + 1:02}"

    claims = [("Medical", name(incurred), name(paid), amount) for incurred, paid, amount in payments]
    benefits = [{"benefit": "Medical", "method": "lag", "margin": "5%"} | terms]
    return {"ibnr": {"benefits": benefits, "claims": rows("benefit incurred_month paid_month paid", *claims)}}


def paid_in_period(payments, load=1.0):
    earlier = sum(amount for incurred, paid, amount in payments if paid > 0 >= incurred)
    new = sum(amount for incurred, _, amount in payments if incurred > 0)
    return {"new_years": load * new, "earlier_years": load * earlier}


@pytest.mark.parametrize("reporting_basis", ["ifrs17", "notes"])
@pytest.mark.parametrize("months", [3, 12])
def test_lags_that_run_as_expected(write, months, reporting_basis):
    paid = paid_in_period(ledger(months), 1.1)
    paid |= {f"ceded_{name}": amount / 4 for name, amount in paid.items()}
    opening = company(by_lags(ledger(0), expense_ratio=0.1) | {"reinsurance": QUOTA})
    closing = company(by_lags(ledger(months), expense_ratio=0.1) | {"reinsurance": QUOTA}, paid=paid)
    moved = move(write, opening, closing, months, reporting_basis)
    incurred = 1.1 * sum(cost(month) for month in range(1, months + 1))
    for basis, share in (("gross", 1), ("ceded", 0.25)):
        assert moved.where(basis, cause="experience")["amount"].abs().sum() == approx(0, abs=1e-6)
        assert moved.pv(basis=basis, row="incurred") == approx(share * incurred)
        assert moved.pv(basis=basis, cause="expected_payments") == approx(-share * paid["earlier_years"])
    assert not moved.is_marked() and not moved.findings


def test_a_payment_that_the_lags_did_not_expect(write):
    payments = ledger(3, extra=70)
    moved = move(write, company(by_lags(ledger(0))), company(by_lags(payments), paid=paid_in_period(payments)), 3)
    assert moved.pv(row="past_service", detail="payments") == approx(70)


@pytest.mark.parametrize("error", [-200, 200])
def test_payments_that_contradict_the_lags(write, error):
    paid = paid_in_period(ledger(3))
    paid["new_years"] += error
    moved = move(write, company(by_lags(ledger(0))), company(by_lags(ledger(3)), paid=paid), 3, closes=False)
    assert moved.unexplained == approx(error)
    assert moved.pv(row="incurred") == approx(cost(1) + cost(2) + cost(3))
    assert "new group claims are $" in moved.findings["ifrs17.group_paid_differs"].text


def by_loss_ratio(premium, loss_ratio=0.8, name="Life", **terms):
    row = {"benefit": name, "method": "loss_ratio", "monthly_premium": premium, "loss_ratio": loss_ratio}
    return {"ibnr": {"benefits": [row | {"elimination_months": 3, "lag_months": 2, "margin": "5%"} | terms]}}


@pytest.mark.parametrize(("loss_ratio", "change"), [(0.8, 0), (0.9, 2 * 100 * 0.1)])
def test_the_loss_ratio_method_keeps_its_earlier_months_at_their_own_premium(write, loss_ratio, change):
    closing = company(by_loss_ratio(120, loss_ratio), paid={"new_years": 0, "earlier_years": 3 * 80})
    moved = move(write, company(by_loss_ratio(100)), closing, 3)
    assert moved.pv(row="past_service") == approx(change, abs=1e-9)
    assert moved.pv(row="incurred") == approx(5 * 120 * loss_ratio - 2 * 100 * loss_ratio)


def by_factor(name="Life", **terms):
    return {
        "ibnr": {"benefits": [{"benefit": name, "method": "factor", "base": 5000, "factor": 0.1, "margin": 0} | terms]}
    }


@pytest.mark.parametrize(("months", "paid", "change"), [(3, 320, 0), (3, 540, 40), (12, 320, -180)])
def test_a_factor_holds_what_has_not_emerged_until_a_year_has_passed(write, months, paid, change):
    closing = company(by_factor(), paid={"new_years": 10, "earlier_years": paid})
    moved = move(write, company(by_factor()), closing, months)
    assert moved.pv(row="past_service") == approx(change, abs=1e-9)
    assert moved.is_marked(line="ibnr", row="past_service")


@pytest.mark.parametrize("rate", [0, 0.04])
@pytest.mark.parametrize("method", ["loss_ratio", "factor"])
def test_long_term_ibnr_that_is_reported_as_expected(write, method, rate):
    """Three of its five months are reported in the quarter, as one claim that is worth just what was held for them."""
    ibnr = {"loss_ratio": by_loss_ratio(125, name="LTD", long_term=True), "factor": by_factor("LTD", long_term=True)}
    with_interest = 500 * (3 + annuity(69, rate)) / annuity(72, rate)
    benefit = 0.6 * with_interest / (3 + annuity(69, rate))
    opening = company(ibnr[method] | {"ltd": ltd(claim("A"))}, rate)
    after = ibnr[method] | {"ltd": ltd(claim("A"), claim("L", "2024-09-01", benefit))}
    moved = move(write, opening, company(after, rate, {"new_years": 0, "earlier_years": 3 * (1000 + benefit)}), 3)
    assert moved.pv(row="past_service") == approx(0, abs=1e-6)
    assert moved.pv(line="ltd", detail="late_reported") == approx(benefit * annuity(69, rate))
    assert moved.pv(row="incurred") == approx((500 - 0.4 * with_interest) / (1 + rate) ** 0.125)


def test_a_row_that_is_renamed_is_not_paid_twice(write):
    opening = by_factor("Health", factor=sum(cost(-lag) * sum(PATTERN[lag + 1 :]) for lag in range(6)) / 5000)
    moved = move(write, company(opening), company(by_lags(ledger(12))), reporting_basis="notes")
    assert moved.pv(row="past_service") == approx(0, abs=1e-6)


def test_a_row_that_comes_alone_with_earlier_claims_was_taken_over(write):
    closing = by_lags(ledger(3))
    closing["ibnr"]["benefits"] += by_factor()["ibnr"]["benefits"]
    moved = move(write, company(by_factor()), company(closing), 3, "notes")
    assert moved.pv(row="acquired") == approx(sum(cost(-lag) * sum(PATTERN[lag + 1 :]) for lag in range(6)))
    assert moved.pv(row="past_service") == approx(0, abs=1e-6) and "movements.group_acquired" in moved.findings


@pytest.mark.parametrize(("years", "change"), [({"to_year": 2024}, -100), ({"from_year": 2025}, 100)])
def test_ibnr_that_passes_to_another_years_treaty_is_no_change_in_estimates(write, years, change):
    """Two of its five months are from 2024, and the valuation cedes them on the terms of 2025."""
    treaty = {"reinsurance": [{"benefit": "ltd", "type": "coinsurance", "share": 0.5} | years]}
    ibnr = by_loss_ratio(125, name="LTD") | treaty
    after = ltd(claim("A"), claim("L", "2024-09-01", 300 / 69))
    moved = move(write, company(ibnr | {"ltd": ltd(claim("A"))}, 0), company(ibnr | {"ltd": after}, 0), 3, "notes")
    assert moved.pv(basis="ceded", row="past_service") == approx(0, abs=1e-6)
    assert moved.pv(basis="ceded", cause="treaty") == approx(change)


@pytest.mark.parametrize("paid", [50, 375])
def test_a_steady_factor_has_no_causes_that_offset(write, paid):
    book = by_factor(margin=0.1) | {"reinsurance": QUOTA}
    given = {"new_years": 0, "earlier_years": paid, "ceded_new_years": 0, "ceded_earlier_years": paid / 4}
    moved = move(write, company(book), company(book, paid=given), 3)
    for basis, share in (("gross", 1), ("ceded", 0.25)):
        assert moved.where(basis, cause="experience")["amount"].abs().sum() == approx(0, abs=1e-9)
        assert moved.margin(basis=basis, cause="margins") == approx(-0.1 * paid * share)


def test_only_ibnr_that_holds_amounts_can_be_stale(write):
    def is_stale(opening, closing):
        v = move(write, company(opening), company(closing), 3).v
        return "group.ibnr.benefits" in [finding.subject for finding in v.findings if finding.code == "prior.stale"]

    assert not is_stale(by_lags(ledger(0)), by_lags(ledger(3)))
    assert is_stale(by_factor(), by_factor())
    assert is_stale(by_loss_ratio(100), by_loss_ratio(100))
