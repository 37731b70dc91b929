"""Results that must hang together: sensitivities, refunds, treaties, scenarios and the adequacy test."""

import pytest
from pytest import approx

from support import rows

CLAIM = {
    "id": "A",
    "sex": "M",
    "birth_date": "1980-01-01",
    "disability_date": "2025-01-01",
    "end_date": "2045-12-31",
    "monthly_benefit": 1000,
}
LTD = {
    "claimants": [CLAIM],
    "terminations": rows("duration_month monthly_rate", (1, 0.01)),
    "termination_margin": "10%",
}
IBNR = rows(
    "benefit base long_term",
    ("Disability", 100_000, "yes"),
    ("Dental", 60_000, "no"),
    method="factor",
    factor=1,
    margin=0,
)
POLICY = {
    "policy": "P",
    "annual_premium": 1000,
    "deficit": 0,
    "cfr": 0,
    "cfr_target": 0,
    "credited_rate": "4%",
    "policyholder_rate": "4%",
}
BLOCK = {
    "name": "B",
    "method": "benefit_factor",
    "renewal_date": "2026-03-01",
    "monthly_premium": 10_000,
    "unearned_premium": 0,
}
BLOCK |= {"loss_ratio": 0.7, "expense_ratio": 0.1, "margin": 0.05, "pricing_rate": "4%", "committed": "yes"}
LIFE = {"id": "L", "sex": "F", "birth_date": "1960-01-01", "face_amount": 100_000, "end_date": "2026-12-31"}
PAID_UP = {"lives": [LIFE], "mortality": rows("age annual_rate", (0, 0.02)), "mortality_margin": "10%"}


def annuity(ending=0.009, rate=0.04, months=240, discount=None):
    return 1000 * sum(
        (1 - ending) ** k * (discount or (lambda t: (1 + rate) ** -t))(k / 12) for k in range(1, months + 1)
    )


def group(**more):
    return {"rate": "4%", "ltd": LTD} | more


def liability(valued, benefit="Total"):
    return valued["group.summary", benefit, "liability"]


@pytest.mark.parametrize(
    ("stress", "moved"), [("rate=-1%", annuity(rate=0.03)), ("terminations=-50%", annuity(0.0045))]
)
def test_a_stress_reaches_the_long_term_ibnr_alone(value, stress, moved):
    struck_on = {"rate": "4%", "termination_factor": "100%"}
    valued = value(f"stress.{stress}", group=group(ibnr={"benefits": IBNR}, struck_on=struck_on))
    assert [valued["group.ibnr", name, "with_margins"] for name in ("Disability", "Dental")] == approx(
        [100_000 * moved / annuity(), 60_000]
    )


def test_a_stress_reaches_future_claims_and_a_committed_profit_is_not_booked(value):
    months = 10_000 * (1 + 1.04 ** (-1 / 12))
    assert liability(value(group=group(future=[BLOCK])), "future") == approx(months * (0.735 - 0.9))
    valued = value("stress.terminations=-10%", group=group(future=[BLOCK], struck_on={"termination_factor": "100%"}))
    assert liability(valued, "future") == approx(months * (0.735 * annuity(0.0081) / annuity() - 0.9))


def test_stresses_of_mortality_inflation_and_expenses(value):
    assert liability(value("stress.mortality=50%", group={"rate": 0, "paid_up": PAID_UP})) == approx(3300)
    ltd = LTD | {"claimants": [CLAIM | {"cola_cpi_share": 1}], "expenses": {"ratio": "2%", "monthly": 10, "margin": 0}}
    section = group(ltd=ltd, inflation="2%", ibnr={"benefits": [IBNR[1] | {"expense_ratio": "5%"}]})
    direct = section | {"inflation": "3%", "ibnr": {"benefits": [IBNR[1] | {"expense_ratio": "10%"}]}}
    direct["ltd"] = ltd | {"expenses": {"ratio": "4%", "monthly": 20, "margin": 0}}
    assert liability(value("stress={inflation: 1%, expenses: 100%}", group=section)) == approx(
        liability(value(group=direct))
    )


def test_a_group_stress_without_group_business_is_warned_of(value):
    unpaid = {
        "unpaid": rows("line accident_year net", ("A", 2025, 9)),
        "patterns": rows("line age cumulative_paid", ("A", 24, 1)),
    }
    assert "is for group benefits" in value(claims=unpaid, sensitivities={"Up": {"expenses": "10%"}}).text


def refund_policy(**terms):
    ltd = LTD | {"claimants": [CLAIM | {"policy": "P"}]}
    return group(ltd=ltd, refunds={"policies": [POLICY | {"termination_factor": "50%"} | terms]})


def test_the_policyholder_basis_is_left_alone_and_margins_that_are_refunded_are_no_pfad(value):
    section = refund_policy() | {"struck_on": {"termination_factor": "100%"}}
    base, stressed = value(group=section), value("stress.terminations=-20%", group=section)
    key = ("group.refund_approximation", "P", "policyholder_liability")
    assert stressed[key] == base[key]
    # Whatever the claims, the two liabilities add up to the policyholder's, but for monthly against yearly timing.
    for total in (liability(base), liability(stressed), base["group.summary", "Total", "best_estimate"]):
        assert total == approx(annuity(0.005), rel=1e-3)
    assert base["group.summary", "refunds", "pfad"] == approx(-base["group.summary", "ltd", "pfad"], rel=5e-3)


@pytest.mark.parametrize(("asset", "warned"), [(0, False), (29_000, False), (35_000, True)])
def test_a_deficit_asset_is_counted_once_and_the_margin_earns_interest(value, asset, warned):
    claims = rows("policy year policyholder statutory", ("P", 1, 100_000, 50_000))
    policy = POLICY | {"deficit": 30_000, "deficit_asset": asset}
    valued = value(group={"rate": "4%", "refunds": {"policies": [policy], "claims": claims}})
    assert liability(valued) - asset == approx(50_000 * 1.02 / 1.04 - 30_000)
    assert ("group.deficit" in valued.codes) == warned


def ceded(valued):
    return {
        key[1]: amount
        for key, amount in valued.figures.items()
        if key[::2] == ("group.reinsurance", "ceded") and amount
    }


def test_treaties_apply_by_year_of_disability_and_reach_the_ibnr(value):
    ltd = LTD | {
        "claimants": [
            CLAIM,
            CLAIM | {"id": "B", "disability_date": "2019-12-31"},
            CLAIM | {"id": "C", "disability_date": "2010-06-01"},
        ]
    }
    treaties = rows(
        "type share retention from_year to_year",
        ("coinsurance", "50%", None, 2015, 2019),
        ("coinsurance", "20%", None, 2020, None),
        ("excess", None, 750, 2020, None),
        benefit="ltd",
    )
    shares = ceded(value(group=group(ltd=ltd, ibnr={"benefits": IBNR}, reinsurance=treaties)))
    assert shares == approx({"ltd": 0.9 * annuity(), "ibnr": 40_000, "Total": 0.9 * annuity() + 40_000})


@pytest.mark.parametrize(
    ("treaty", "on_all", "amount"), [("none", False, 0), (None, True, 16_000), ("ltd", True, 56_000)]
)
def test_which_treaty_an_ibnr_row_takes(value, treaty, on_all, amount):
    treaties = rows("benefit share", ("ltd", "50%"), *[("ibnr", "10%")] * on_all, type="coinsurance")
    valued = value(group=group(ibnr={"benefits": [IBNR[0] | {"treaty": treaty}, IBNR[1]]}, reinsurance=treaties))
    assert valued["group.reinsurance", "ibnr", "ceded"] == approx(amount)


@pytest.mark.parametrize(
    ("treaties", "words"),
    [
        (rows("from_year share", (2010, "60%"), (2020, "60%"), benefit="ltd", type="coinsurance"), "more than 100%"),
        (rows("from_year retention", (2010, 500), (2020, 600), benefit="ltd", type="excess"), "overlap"),
        (rows("from_year share", (2010, "60%"), benefit="ibnr", type="coinsurance"), "a year of disability"),
    ],
)
def test_treaties_that_cannot_hold(refusal, treaties, words):
    assert words in refusal(group=group(ibnr={"benefits": IBNR}, reinsurance=treaties))


def test_treaties_carry_their_premiums(value):
    treaty = {"benefit": "paid_up", "type": "excess", "retention": 60_000}
    section = {"rate": 0, "paid_up": PAID_UP, "reinsurance": [treaty]}
    assert "group.treaty_premium" in value(group=section).codes
    section["reinsurance"] = [treaty | {"premium_ratio": "105%", "premium_payable": 7}]
    section["struck_on"] = {"paid_up_mortality": PAID_UP["mortality"]}
    for stress, recovered in ((0, 880), (0.5, 1320)):  # the premium does not move with a stress
        assert ceded(value(f"stress.mortality={stress}", group=section))["paid_up"] == approx(
            recovered - 1.05 * 800 - 7
        )
    quota = rows("benefit type share", ("ltd", "coinsurance", "25%"))
    valued = value(group=group(future=[BLOCK | {"treaty": "ltd"}], reinsurance=quota))
    assert ceded(valued)["future"] == approx(0.25 * liability(valued, "future"))


@pytest.mark.parametrize(("disabled", "warned"), [("2025-11-01", True), ("2025-06-01", False)])
def test_claims_in_their_elimination_period_are_not_held_twice_in_silence(value, disabled, warned):
    ibnr = {
        "benefit": "LTD",
        "method": "loss_ratio",
        "monthly_premium": 900,
        "loss_ratio": 0.8,
        "elimination_months": 4,
        "lag_months": 1,
        "margin": 0,
    }
    ltd = LTD | {"claimants": [CLAIM | {"disability_date": disabled, "elimination_months": 4}]}
    assert ("group.counted_twice" in value(group=group(ltd=ltd, ibnr={"benefits": [ibnr]})).codes) == warned


def zero(par, book_value):
    return {
        "bonds": [
            {
                "name": "Z",
                "coupon_rate": 0,
                "frequency": 2,
                "maturity_date": "2035-12-31",
                "par": par,
                "market_value": par / 1.04**10,
                "book_value": book_value,
            }
        ]
    }


def test_calm_uses_each_asset_once_and_buys_the_rest(value):
    valued = value(group=group(calm={"borrowing_spread": 0, "assets": zero(10_000, 5000)}))
    bought = annuity() - 10_000 / 1.04**10
    assert [valued["group.calm", "Base", key] for key in ("share", "bought", "liability")] == approx(
        [1, bought, 5000 + bought]
    )
    share = annuity() / (1e6 / 1.04**10)
    ample = value(group=group(calm={"borrowing_spread": 0, "assets": zero(1e6, 5e5)}))
    assert [ample["group.calm", "Base", key] for key in ("share", "bought", "liability")] == approx(
        [share, 0, share * 5e5]
    )
    scaled = value(group=group(calm={"borrowing_spread": 0, "assets": zero(10_000, 5000), "scale_assets": "yes"}))
    assert liability(scaled) == approx(share * 5e5) and "group.scaled_assets" in scaled.codes


def test_calm_allows_for_defaults_and_investment_expenses(value):
    valued = value(
        group=group(
            calm={"borrowing_spread": 0, "assets": zero(10_000, 5000), "defaults": "1%", "investment_expenses": "0.2%"}
        )
    )
    net = 1.04 * 0.998
    assert liability(valued) == approx(5000 + annuity(rate=net - 1) - 10_000 * (0.99 * 0.998 / net) ** 10)


def test_the_rate_and_the_scenarios_may_be_curves(value):
    def spot(short, long):
        return lambda t: (1 + short + (long - short) * min(max(t - 1, 0), 9) / 9) ** -t

    rising, low = (
        {"curve": rows("term spot_rate", (1, short), (10, long))} for short, long in ((0.03, 0.05), (0.01, 0.02))
    )
    valued = value(group=group(rate=rising, calm={"borrowing_spread": 0, "paths": {"Low": low}}))
    assert (
        liability(valued, "ltd")
        == approx(annuity(discount=spot(0.03, 0.05)))
        == valued["group.calm", "Base", "liability"]
    )
    assert liability(valued) == approx(annuity(discount=spot(0.01, 0.02)))
    assert liability(value("stress.rate=1%", group=group(rate=rising))) == approx(annuity(discount=spot(0.04, 0.06)))


def adequacy(**more):
    old = [CLAIM | {"disability_date": "2023-12-15"}, CLAIM | {"id": "B", "disability_date": "2024-01-02"}]
    ltd = LTD | {"claimants": [*old, CLAIM | {"id": "L", "disability_date": "2024-11-01"}]}
    payments = rows(
        "id paid disability_date",
        ("A", 12_000, None),
        ("B", 12_000, None),
        ("L", 9000, None),
        ("X", 1000, "2024-10-01"),
    )
    return group(ltd=ltd, fewest_lives=1, adequacy={"opening_claimants": old, "payments": payments} | more)


def test_adequacy_is_by_year_of_disability_and_covers_the_ibnr(value):
    valued = value(group=adequacy(opening_ibnr=90_000, closing_ibnr=4000))
    assert [valued["group.ltd_adequacy", row, "opening"] for row in "12"] == approx([annuity(0.01, months=252)] * 2)
    gain = 90_000 + 0.04 * (90_000 - 5000) - 10_000 - annuity(0.01) - 4000
    assert valued["group.ltd_adequacy", "Reported late", "gain"] == approx(gain)
    summary = rows("duration opening paid closing", ("IBNR", 100, 20, 70), (1, 50, 10, 40))
    assert (
        value(group={"rate": 0, "adequacy": {"summary": summary}})["group.ltd_adequacy", "All prior durations", "gain"]
        == 10
    )


@pytest.mark.parametrize(
    ("booked", "opening"), [(rows("id liability", ("B", 70_000), ("A", 80_000)), 80_000), (150_000, 75_000)]
)
def test_adequacy_starts_from_what_was_booked(value, booked, opening):
    row = value(group=adequacy(booked=booked, expenses_paid=3400)).row("group.ltd_adequacy", "2")
    assert (row["opening"], row["paid"], row["closing"]) == approx((opening, 13_200, annuity()))


def test_every_claim_needs_its_booked_liability(refusal):
    assert "B has no row in `booked`" in refusal(group=adequacy(booked=rows("id liability", ("A", 1))))


def test_treaty_terms_that_are_likely_slips(value):
    shares = [{"share": "60%", "to_year": 2025}, {"share": "30%", "from_year": 2025}]
    treaties = [{"benefit": "ltd", "type": "coinsurance"} | terms for terms in shares]
    valued = value(group=group(reinsurance=[*treaties, {"benefit": "ltd", "type": "excess", "retention": 12_000}]))
    assert {"group.treaty_overlap", "group.treaty_idle"} <= valued.codes
    assert "coinsurance, to 2025" in valued.text and "coinsurance, from 2025" in valued.text
    treaties[0]["to_year"] = 2024
    valued = value(group=group(reinsurance=[*treaties, {"benefit": "ltd", "type": "excess", "retention": 900}]))
    assert not {"group.treaty_overlap", "group.treaty_idle"} & valued.codes


def test_a_census_value_with_no_factor_and_an_elimination_period_in_days(value):
    claimants = [CLAIM | {"province": "QC", "elimination_months": 6}]
    claimants += [CLAIM | {"id": "B", "province": "Quebec", "elimination_months": 180}]
    by_province = LTD | {"claimants": claimants, "factors": [{"province": "QC", "factor": 1.25}]}
    valued = value(group=group(vary_by=["province"], ltd=by_province))
    assert "“Quebec”" in next(finding.advice for finding in valued.findings if finding.code == "group.no_factor")
    assert "group.data.elimination" in valued.codes
