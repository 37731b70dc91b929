"""The reference curves, the reference portfolio, and the rates that the report shows."""

import pytest
from xlsxwriter import Workbook

import aareport
from aareport.workbook.model import build_book
from support import ROOT, claims, flow, pattern, rows

RISK = {"method": "margin", "margin": "5%", "cv": "10%"}
PAYMENTS = {1: 400, 2: 250, 3: 150, 4: 100, 5: 60, 10: 40}
PAR = rows(
    "term canada provincial corporate_a corporate_bbb",
    (1, 0.03, 0.035, 0.04, 0.05),
    (2, 0.032, 0.038, 0.043, 0.055),
    (4, 0.036, 0.042, 0.047, 0.061),
)
BUILT = {
    "par_yields": PAR,
    "provincial_share": "80%",
    "corporate_share": {2: "70%", 4: "60%"},
    "weight_of_a": "75%",
    "constant": "0.4%",
    "ultimate_term": 8,
    "ultimate_liquid": "4%",
    "ultimate_illiquid": "5%",
}


def spot(by_term):
    return rows("term spot_rate", *by_term.items())


PORTFOLIO = {
    "spot_rates": spot({1: 0.033, 2: 0.036, 3: 0.038, 4: 0.04, 5: 0.0415, 10: 0.0485}),
    "expected_credit_loss": {1: 0.0005, 2: 0.0006, 3: 0.0007, 4: 0.0008, 5: 0.0009, 10: 0.0012},
    "unexpected_multiple": 1,
    "market_risk": 0,
}


def company(**ifrs17):
    """1,000 of claims, a fifth of them ceded, which are paid at year-ends as in PAYMENTS."""
    paid = [sum(amount for term, amount in PAYMENTS.items() if term <= years) / 1000 for years in range(11)]
    return {
        "basis": "ifrs17",
        "discount": None,
        "margins": None,
        "claims": claims(patterns=pattern(*paid), timing="year_end"),
        "ifrs17": {"risk_adjustment": RISK, "non_performance": 0, **ifrs17},
    }


def bootstrapped(one, two, four):
    """Spot rates for years 1 to 4, each found by bisection on the price of its par bond."""
    rates = []
    for years, coupon in enumerate((one, two, (two + four) / 2, four), 1):
        low, high = 0.0, 0.2
        for _ in range(60):
            rate = (low + high) / 2
            price = sum(coupon / (1 + r) ** t for t, r in enumerate([*rates, rate], 1)) + (1 + rate) ** -years
            low, high = (rate, high) if price > 1 else (low, rate)
        rates.append(rate)
    return rates


def by_hand():
    canada = bootstrapped(0.03, 0.032, 0.036)
    provincial = bootstrapped(0.035, 0.038, 0.042)
    corporate = bootstrapped(0.0425, 0.046, 0.0505)
    curves = {"liquid": {}, "illiquid": {}}
    for i, share in enumerate((0.7, 0.7, 0.65, 0.6)):
        curves["liquid"][i + 1] = canada[i] + 0.8 * (provincial[i] - canada[i])
        curves["illiquid"][i + 1] = canada[i] + 0.004 + share * (corporate[i] - canada[i])
    for name, ultimate in (("liquid", 0.04), ("illiquid", 0.05)):
        curves[name] |= {5: curves[name][4] + (ultimate - curves[name][4]) / 4, 10: ultimate}
    return curves


def pv(rates, terms=PAYMENTS):
    return sum(PAYMENTS[term] / (1 + rates[term]) ** term for term in terms)


@pytest.mark.parametrize("shift", [0, 0.01])
def test_present_values_on_the_built_curves_are_parted_at_the_last_observable_term(value, shift):
    r = value(**company(curve="3%", illiquidity_premium="1%", reference_curves=BUILT), stress={"rate": shift})
    curves = by_hand() | {"company": dict.fromkeys(PAYMENTS, 0.04)}
    for name, rates in curves.items():
        rates = {term: rate + shift for term, rate in rates.items()}
        assert r["ifrs17.reference_comparison", "incurred/observable", name] == pytest.approx(pv(rates, (1, 2, 3, 4)))
        assert r["ifrs17.reference_comparison", "incurred/beyond", name] == pytest.approx(pv(rates, (5, 10)))
        assert r["ifrs17.reference_comparison", "ceded/beyond", name] == pytest.approx(0.2 * pv(rates, (5, 10)))
    assert r["ifrs17.reference_curves", 3, "illiquid"] == pytest.approx(curves["illiquid"][3])


def test_a_reference_curve_serves_as_the_companys_whether_built_or_read_from_a_workbook(value, tmp_path):
    curves = by_hand()
    with Workbook(tmp_path / "curves.xlsx") as book:
        sheet = book.add_worksheet("Spot")
        sheet.write_row(0, 0, ["Year", "Liquid", "Illiquid"])
        for row, term in enumerate(PAYMENTS, 1):
            sheet.write_row(row, 0, [term, curves["liquid"][term], curves["illiquid"][term]])
    published = {
        name: {"file": "curves.xlsx", "sheet": "Spot", "columns": {"term": "Year", "spot_rate": name.title()}}
        for name in curves
    }
    for reference in (BUILT, published | {"observable_term": 4}):
        r = value(**company(curve="illiquid", coverage_curve="liquid", reference_curves=reference))
        assert r["ifrs17.lic", "Total", "pv"] == pytest.approx(pv(curves["illiquid"]))
        assert r.v.ifrs17.curves["coverage"].spot_rates(5) == pytest.approx(curves["liquid"][5])
        assert "illiquidity_premium" not in r.row("ifrs17.curve", 1)


def test_a_premium_from_a_portfolio_of_an_earlier_date_is_added_to_todays_curve(value):
    """A constructed example, worked apart from this program."""
    then = spot({1: 0.027, 2: 0.029, 3: 0.03, 4: 0.031, 5: 0.0315, 10: 0.0345})
    today = spot({1: 0.025, 2: 0.027, 3: 0.028, 4: 0.029, 5: 0.0295, 10: 0.0325})
    portfolio = PORTFOLIO | {"risk_free": then}
    r = value(**company(curve=today, illiquidity_premium="reference_portfolio", reference_portfolio=portfolio))
    premiums = [r["ifrs17.reference_portfolio", term, "illiquidity_premium"] for term in PAYMENTS]
    assert premiums == pytest.approx([0.005, 0.0058, 0.0066, 0.0074, 0.0082, 0.0116])
    assert r["ifrs17.lic", "Total", "pv"] == pytest.approx(920.6898, abs=5e-5)


def test_top_down_is_the_same_as_a_premium_on_the_curve_of_the_same_date(value):
    portfolio = PORTFOLIO | {"market_risk": "0.1%"}
    expected = pv({1: 0.031, 2: 0.0338, 3: 0.0356, 4: 0.0374, 5: 0.0387, 10: 0.0451})
    for curve in ({"curve": "top_down"}, {"curve": "3.2%", "illiquidity_premium": "reference_portfolio"}):
        r = value(**company(**curve, reference_portfolio=portfolio))
        assert r["ifrs17.lic", "Total", "pv"] == pytest.approx(expected)
        assert ("ifrs17.negative_premium" in r.codes) == ("illiquidity_premium" in curve)


def test_remaining_coverage_on_a_reference_curve_does_not_take_the_claims_premium(value):
    r = value(**company(curve="3%", illiquidity_premium="1%", coverage_curve="liquid", reference_curves=BUILT))
    assert r.v.ifrs17.curves["coverage"].spot_rates(1) == pytest.approx(0.034)


def test_the_report_has_last_years_rates_and_says_that_the_summary_is_before_the_premium(value, write):
    prior = company(curve="3.1%", illiquidity_premium="0.5%")
    prior["claims"]["unpaid"][0]["accident_year"] = 2024
    write("prior.yaml", **prior, valuation_date="2024-12-31")
    r = value(**company(curve="2.7%", illiquidity_premium="0.4%"), prior_year="prior.yaml")
    row = r.row("ifrs17.curve", 1)
    assert (row["rate"], row["prior_rate"], row["prior_premium"]) == pytest.approx((0.031, 0.036, 0.005))
    assert "before any separate illiquidity premium" in r.text

    r = value(**company(curve="illiquid", reference_curves=BUILT), prior_year="prior.yaml")
    of_curves = r.v.movements.where(step="ifrs17_curve", basis="gross").without(component="margin")
    assert of_curves.total() == pytest.approx(pv(by_hand()["illiquid"]) - pv(dict.fromkeys(PAYMENTS, 0.036)))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"curve": "illiquid"}, "reference_curves: is missing"),
        ({"curve": "top_down"}, "reference_portfolio: is missing"),
        ({"curve": "liquid", "illiquidity_premium": "1%", "reference_curves": BUILT}, "counted twice"),
        ({"curve": "3%", "reference_curves": {"par_yields": PAR}}, "provincial_share: is missing"),
        ({"curve": "3%", "reference_curves": BUILT | {"ultimate_term": 4}}, "more than the last term"),
        ({"curve": "3%", "reference_curves": BUILT | {"liquid": spot({1: 0.03})}}, "only one of the two"),
        ({"curve": "3%", "reference_curves": {"liquid": spot({1: 0.03})}}, "illiquid: is missing"),
    ],
)
def test_what_is_missing_or_given_twice_is_refused(refusal, settings, message):
    assert message in refusal(**company(**settings))


def test_a_portfolio_that_nothing_uses_draws_a_warning(value):
    r = value(**company(curve="3%", reference_portfolio=PORTFOLIO))
    assert [f.subject for f in r.findings if f.code == "settings.unused"] == ["ifrs17.reference_portfolio"]


@pytest.mark.parametrize(
    "curves",
    [
        ("curve=illiquid", "coverage_curve=liquid", "illiquidity_premium=null"),
        ("curve=top_down", "coverage_curve=liquid", "illiquidity_premium=null"),
        ("illiquidity_premium=reference_portfolio", "coverage_curve=liquid"),
    ],
)
def test_the_workbook_and_the_comparison_agree_with_a_whole_valuation(curves):
    """The workbook checks each of its discount factors against the valuation's as it is made."""
    settings = [*curves, "coverage_illiquidity_premium=null", "ultimate_term=20"]
    settings += [f"reference_curves={flow(BUILT)}", f"reference_portfolio={flow(PORTFOLIO)}"]
    path = ROOT / "tests" / "data" / "company" / "params.yaml"
    v = aareport.load(path, ["basis=ifrs17", *(f"ifrs17.{setting}" for setting in settings)])
    assert "coverage_curve_rates" in build_book(v).names

    def total(balance, curve="company"):
        return sum(v.ifrs17_curve_support.present_values[balance, period][curve] for period in ("observable", "beyond"))

    assert total("coverage", "liquid") == pytest.approx(v.ifrs17.remaining.lines["claims"].sum())
    assert total("incurred") == pytest.approx(v.ifrs17.incurred.by_line["pv"].drop("Pool").sum())
    assert total("group") == pytest.approx(v.ifrs17.group["pv"].sum())
