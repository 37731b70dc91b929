"""The movement of the group claims that are valued life by life."""

import pytest
from pytest import approx

import aareport
from aareport.movements.group import group_balances
from movements.group_support import annuity, at_date, claim, company, ltd, move
from support import EXAMPLE, rows

BOTH = pytest.mark.parametrize("reporting_basis", ["ifrs17", "notes"])
SLOPING = rows("term spot_rate", (1, 0.02), (5, 0.05))


def test_the_balances_are_the_valuations():
    v = aareport.load(EXAMPLE, ["basis=ifrs17", "opinion=null", "prior_year=null", "runoff=null", "sensitivities=null"])

    def balance(reporting_basis, basis):
        entries = group_balances(at_date(v), reporting_basis)
        return sum(amount for account, _, amount in entries if account.basis == basis)

    totals = v.ifrs17.group_contracts.totals
    assert (balance("ifrs17", "gross"), balance("ifrs17", "ceded")) == approx(
        (totals["lic"], totals["reinsurance_incurred"])
    )
    assert balance("notes", "gross") == approx(v.group_on_notes_basis.total("gross"))
    assert balance("notes", "gross") - balance("notes", "ceded") == approx(v.group_on_notes_basis.total("net"))


@BOTH
@pytest.mark.parametrize("months", [3, 12])
def test_claims_that_end_as_expected_show_no_experience(write, months, reporting_basis):
    """One of two like claims ends, at rates that give each an even chance."""
    ending = 1 - 0.5 ** (1 / months)
    treaties = rows("benefit type share retention", ("ltd", "coinsurance", 0.25, None), ("ltd", "excess", None, 800))
    expected = 2000 * annuity(months, 0, ending)
    paid = {"new_years": 0, "earlier_years": expected, "ceded_new_years": 0, "ceded_earlier_years": 0.4 * expected}
    opening = company({"ltd": ltd(claim("A"), claim("B"), ending=ending), "reinsurance": treaties})
    closing = company({"ltd": ltd(claim("A"), ending=ending), "reinsurance": treaties}, paid=paid)
    moved = move(write, opening, closing, months, reporting_basis)
    assert moved.where(cause="experience")["amount"].abs().sum() == approx(0, abs=1e-6)
    assert moved.where("ceded", cause="experience")["amount"].abs().sum() == approx(0, abs=1e-6)

    def margin(months_left):
        return 1000 * (annuity(months_left, 0.04, 0.9 * ending) - annuity(months_left, 0.04, ending))

    assert moved.margin(cause="margins") == approx(margin(72 - months) - 2 * margin(72))
    interest = expected + 1000 * annuity(72 - months, 0.04, ending) - 2000 * annuity(72, 0.04, ending)
    assert (moved.pv(row="unwinding"), moved.pv(basis="ceded", row="unwinding")) == approx((interest, 0.4 * interest))


@BOTH
def test_past_service_by_cause(write, reporting_basis):
    """A ends, B's benefit rises, L is reported late and N is new. Each payment carries 5% of expenses."""
    expenses = {"ratio": "5%", "margin": 0}
    before = [claim("A"), claim("B", benefit=2000)]
    after = [claim("B", benefit=2100), claim("L", "2024-11-01", 500), claim("N", "2025-05-01", 700)]
    payments = rows(
        "id paid disability_date",
        *[("A", 4000, None), ("B", 24_500, None), ("L", 5000, None), ("N", 2100, None), ("X", 300, "2024-12-01")],
    )
    adequacy = {"opening_claimants": before, "payments": payments}
    paid = {"new_years": 2205, "earlier_years": 1.05 * 33_800 + 40}
    opening = company({"ltd": ltd(*before, ending=0.01, expenses=expenses)})
    closing = company({"ltd": ltd(*after, ending=0.01, expenses=expenses), "adequacy": adequacy}, paid=paid)
    moved = move(write, opening, closing, 12, reporting_basis)
    left = 1.05 * annuity(60, 0.04, 0.01)
    staying = 0.99**12
    expected = {
        "terminations": 2100 * left * (1 - staying) - 1000 * left * staying,
        "continuing": 100 * left * staying,
        "late_reported": 500 * left + 1.05 * 5300,
        "payments": 1.05 * (28_500 - 3000 * annuity(12, 0, 0.01)),
    }
    assert {kind: moved.pv(line="ltd", row="past_service", detail=kind) for kind in expected} == approx(expected)
    assert moved.pv(line="", row="past_service") == approx(40)
    assert moved.pv(row="incurred") == approx(2205 + 700 * left / 1.04**0.5)
    assert not moved.is_marked() and not moved.findings


@pytest.mark.parametrize("order", ["estimates_then_curve", "curve_then_estimates"])
@pytest.mark.parametrize("unwinding", ["expectations", "constant_curve", "spot_rates"])
def test_finance_on_a_sloping_curve(write, unwinding, order):
    def spot(term):
        return 0.02 + 0.03 * min(max(term - 1, 0), 4) / 4

    def expected_factor(term):
        if unwinding == "constant_curve":
            return (1 + spot(term)) ** -term
        if unwinding == "spot_rates":
            return (1 + spot(term + 0.5)) ** -term
        return (1 + spot(term + 0.5)) ** -(term + 0.5) * 1.02**0.5

    opening = company({"ltd": ltd(claim("A"))}, curve=SLOPING)
    paid = {"new_years": 0, "earlier_years": 6000}
    closing = company({"ltd": ltd(claim("A", benefit=1100))}, 0.06, paid, unwinding=unwinding, order=order)
    moved = move(write, opening, closing, 6)
    at_opening = sum((1 + spot(k / 12)) ** (-k / 12) for k in range(1, 73))
    as_expected = sum(expected_factor(k / 12) for k in range(1, 67))
    on_curve, of_change = 1100, as_expected
    if order == "curve_then_estimates":
        on_curve, of_change = 1000, annuity(66, 0.06)
    assert moved.pv(row="unwinding") == approx(1000 * (6 + as_expected - at_opening))
    assert moved.pv(row="change_of_curve") == approx(on_curve * (annuity(66, 0.06) - as_expected))
    assert moved.pv(row="past_service") == approx(100 * of_change)


@BOTH
def test_each_life_is_ceded_by_its_own_treaty(write, reporting_basis):
    """Half of the claims up to 2024 is ceded, and of later ones whatever is above 1,500 a month."""
    treaties = [
        {"benefit": "ltd", "type": "coinsurance", "share": 0.5, "to_year": 2024},
        {"benefit": "ltd", "type": "excess", "retention": 1500, "from_year": 2025},
    ]
    after = [claim("A"), claim("B", "2025-07-01"), claim("C", "2025-07-01", 1600)]
    paid = {"new_years": 15_600, "earlier_years": 12_000, "ceded_new_years": 600, "ceded_earlier_years": 6000}
    opening = company({"ltd": ltd(claim("A")), "reinsurance": treaties}, 0)
    moved = move(write, opening, company({"ltd": ltd(*after), "reinsurance": treaties}, 0, paid), 12, reporting_basis)
    assert moved.pv(basis="ceded", row="incurred") == approx(600 + 100 * 60)
    assert moved.pv(basis="ceded", row="past_service") == approx(0, abs=1e-6)
    allowance = moved.where("ceded", row="non_performance")["amount"].sum()
    assert allowance == approx(0, abs=1e-6)  # the asset is 36,000 at both dates


def test_a_selected_risk_adjustment_follows_the_present_value(write):
    selected = {"group": {"margin": "6%"}}
    after = {"ltd": ltd(claim("A"), claim("N", "2025-03-01", 300), ending=0.01)}
    opening = company({"ltd": ltd(claim("A"), ending=0.01)})
    closing = company(after, paid={"new_years": 0, "earlier_years": 12_000})
    opening["ifrs17"] |= selected
    closing["ifrs17"]["group"] |= selected["group"]
    moved = move(write, opening, closing)
    assert moved.margin(row="incurred") == approx(0.06 * 300 * annuity(60, 0.04, 0.01))
    assert moved.margin(row="past_service") == approx(60 * (annuity(60, 0.04, 0.01) - annuity(72, 0.04, 0.01)))


@BOTH
def test_unknown_payments_are_as_expected_and_marked(write, reporting_basis):
    book = company({"ltd": ltd(claim("A"))})
    moved = move(write, book, book, 6, reporting_basis)
    assert moved.pv(row="paid") == approx(-6000) and moved.is_marked(row="paid", cohort="earlier")
    assert ("ifrs17.group_paid" in moved.findings) == (reporting_basis == "ifrs17")


def test_a_benefit_that_comes_or_goes_is_no_change_in_past_estimates(write):
    without = {"due": {"Life": 50}}
    with_ltd = without | {"ltd": ltd(claim("A"), claim("N", "2025-07-01", 100))}
    added = move(write, company(without, 0), company(with_ltd, 0, {"new_years": 600, "earlier_years": 12_050}))
    by_row = {row: added.pv(row=row) for row in ("acquired", "incurred", "past_service", "paid")}
    assert by_row == approx({"acquired": 72_000, "incurred": 6650, "past_service": 0, "paid": -12_650})
    assert "long-term disability" in added.findings["movements.group_acquired"].text

    opening = company(without | {"ltd": ltd(claim("A"))}, 0)
    dropped = move(write, opening, company(without, 0, {"new_years": 0, "earlier_years": 3050}))
    assert (dropped.pv(row="lines_dropped"), dropped.pv(row="past_service")) == approx((-69_000, 0))


def test_payments_that_contradict_the_claimants_are_unexplained_and_reveal_no_life(write):
    adequacy = {"opening_claimants": [claim("A")], "payments": rows("id paid", ("A", 12_000))}
    closing = company({"ltd": ltd(claim("A")), "adequacy": adequacy}, 0, {"new_years": 0, "earlier_years": 11_000})
    moved = move(write, company({"ltd": ltd(claim("A"))}, 0), closing, closes=False)
    assert (moved.pv(row="paid"), moved.pv(row="past_service"), moved.unexplained) == approx((-11_000, 0, -1000))
    assert "$" not in moved.findings["ifrs17.group_paid_differs"].text


def test_deposits_count_with_new_claims_and_cover_is_business(write):
    def book(balance, unearned):
        block = {"name": "Dental", "method": "unearned_premium", "renewal_date": "2026-07-01", "monthly_premium": 10}
        block |= {"unearned_premium": unearned, "loss_ratio": 0.5, "expense_ratio": 0.1, "margin": 0.05}
        return company({"deposits": [{"name": "D", "balance": balance}], "future": [block], "ltd": ltd(claim("A"))})

    moved = move(write, book(500, 40), book(620, 55), reporting_basis="notes")
    assert moved.pv(line="deposits", row="incurred") == approx(120)
    assert moved.where(balance="coverage", cause="business")["amount"].sum() == approx(15)


def with_payments_by_benefit(write, *by_benefit, earlier_years=12_560, closes=True):
    book = {"ltd": ltd(claim("A")), "due": {"Life": 50}, "deposits": [{"name": "D", "balance": 100}]}
    paid = {"new_years": 30, "earlier_years": earlier_years}
    paid["by_benefit"] = rows("benefit new_years earlier_years", *by_benefit)
    return move(write, company(book, 0), company(book, 0, paid), closes=closes)


def test_payments_may_be_given_by_benefit(write):
    moved = with_payments_by_benefit(write, ("ltd", 0, 12_500), ("deposits", 30, 0))
    past_service = {line: moved.pv(line=line, row="past_service") for line in ("ltd", "due", "")}
    assert past_service == approx({"ltd": 500, "due": 0, "": 10})
    assert moved.pv(line="deposits", row="paid") == approx(-30)
    assert moved.is_marked(line="due") and not moved.is_marked(line="ltd")


def test_payments_by_benefit_must_add_up_to_the_total(write):
    moved = with_payments_by_benefit(write, ("ltd", 0, 12_500), ("due", 0, 50), closes=False)
    assert moved.unexplained == approx(10) and "ifrs17.group_paid_differs" in moved.findings


@pytest.mark.parametrize(
    ("row", "message"),
    [(("waiver", 0, 5), "'waiver' is not valued at either date"), (("deposits", 0, 5), "expected 0")],
)
def test_payments_by_benefit_that_have_no_place_are_refused(write, row, message):
    with pytest.raises(aareport.InputError, match=message):
        with_payments_by_benefit(write, row)


@BOTH
def test_waiver_survivors_and_a_guaranteed_deposit(write, reporting_basis):
    """No one dies but W, whose 9,000 is paid. S2 and W2 are new, and the deposit's maturity draws a year nearer."""
    person = {"sex": "F", "birth_date": "1980-01-01", "end_date": "2030-12-31"}

    def book(waived, survivors, years_left):
        waiver = {"claimants": [person | {"id": id, "disability_date": day, "face_amount": 9000} for id, day in waived]}
        waiver |= {"deaths": rows("duration_month monthly_rate", (1, 0.01)), "death_margin": 0.1}
        waiver |= {"recoveries": rows("duration_month monthly_rate", (1, 0)), "recovery_margin": 0.1}
        income = {"lives": [person | {"id": id, "monthly_benefit": 100} for id in survivors]}
        income |= {"mortality": rows("age annual_rate", (0, 0)), "mortality_margin": 0.1}
        deposits = rows("name balance guaranteed_rate guarantee_years", ("D", 500 / 1.1**years_left, 0.1, years_left))
        quota = rows("benefit type share", ("waiver", "coinsurance", 0.5))
        return {"waiver": waiver, "survivors": income, "deposits": deposits, "reinsurance": quota}

    paid = {"new_years": 300, "earlier_years": 10_200, "ceded_new_years": 0, "ceded_earlier_years": 4500}
    opening = company(book([("W", "2020-01-01")], ["S"], 2))
    closing = company(book([("W2", "2025-04-01")], ["S", "S2"], 1), paid=paid)
    moved = move(write, opening, closing, 12, reporting_basis)

    def cover(months):
        return 9000 * 0.01 / 0.99 * annuity(months, 0.04, 0.01)

    gain = 0.99**12 * cover(60)
    assert moved.pv(line="waiver", detail="terminations") == approx(-gain)
    assert moved.pv(row="past_service") == approx(9000 * 0.99**12 - gain)
    assert moved.pv(basis="ceded", row="past_service") == approx((9000 * 0.99**12 - gain) / 2)
    assert moved.pv(line="survivors", row="incurred") == approx(100 * annuity(60, 0.04) / 1.04**0.5)
    assert moved.pv(line="deposits", row="unwinding") == approx(500 / 1.04 - 500 / 1.04**2)
    assert moved.pv(line="deposits", row="incurred") == approx(0, abs=1e-9)
    if reporting_basis == "ifrs17":
        allowance = moved.where("ceded", row="non_performance")["amount"].sum()
        assert allowance == approx(0.02 * 0.5 * (cover(72) - cover(60)))
