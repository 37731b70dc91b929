"""The IFRS 17 basis, against closed forms."""

import math

import pytest

from support import EXAMPLE, case, claims, pattern, rows, triangle

CURVE = rows("term spot_rate", (1, "3%"), (2, "3.5%"), (3, "4%"))
MARGIN = {"method": "margin", "margin": "6%"}
THREE = {"unpaid": rows("line accident_year gross", ("Auto", 2025, 300)), "patterns": pattern(0.25, 0.5, 0.75, 1)}
AT_ENDS = THREE | {"timing": "year_end"}
UNIT = 0.5 / 1.05**0.5 + 0.5 / 1.05**1.5  # the value of 1 of support.claims


def basis(curve="5%", **settings):
    return {"curve": curve, "risk_adjustment": MARGIN, **settings}


def test_three_payments_on_a_spot_curve(value):
    row = value(claims=AT_ENDS, ifrs17=basis(CURVE)).row("ifrs17.lic", "Auto")
    assert row == pytest.approx({"undiscounted": 300, "pv": 279.34, "risk_adjustment": 16.76, "lic": 296.10}, abs=0.005)


FORWARD = 1.035**2 / 1.03
ULTIMATE = {"extrapolation": "ultimate", "ultimate_term": 6, "ultimate_rate": "5.5%"}


@pytest.mark.parametrize(
    ("settings", "growth"),
    [
        ({"curve": rows("term forward_rate", (1, "3%"), (2, "5%"))}, (1.03, 1.03 * 1.05, 1.03 * 1.05**2)),
        ({"curve": CURVE[::2]}, (1.03, 1.035**2, 1.04**3)),
        ({"curve": CURVE[::2], "interpolation": "constant_forward"}, (1.03, (1.03 * 1.04**3) ** 0.5, 1.04**3)),
        ({"curve": CURVE[:2]}, (1.03, 1.035**2, 1.035**3)),
        ({"curve": [{"term": 0, "spot_rate": "2.5%"}, CURVE[1]]}, (1.03, 1.035**2, 1.035**3)),
        ({"curve": CURVE[:2], "extrapolation": "flat_forward"}, (1.03, 1.035**2, 1.035**2 * FORWARD)),
        ({"curve": CURVE[:2], **ULTIMATE}, (1.03, 1.035**2, 1.04**3)),
        ({"curve": CURVE, "illiquidity_premium": "0.5%"}, (1.035, 1.04**2, 1.045**3)),
        ({"curve": "3%", "illiquidity_premium": {"1": "0%", "3": "1%"}}, (1.03, 1.035**2, 1.04**3)),
        ({"curve": "3%", "illiquidity_premium": rows("term illiquidity_premium", (2, "1%"))}, (1.04, 1.04**2, 1.04**3)),
    ],
)
def test_curves(value, settings, growth):
    valued = value(claims=AT_ENDS, ifrs17=basis(**settings))
    assert valued["ifrs17.lic", "Total", "pv"] == pytest.approx(sum(100 / factor for factor in growth))


def test_a_flat_curve_gives_the_notes_pv_and_changes_no_other_figure(value):
    off, on = value(claims=claims()), value(claims=claims(), ifrs17=basis(non_performance="2%"))
    assert on["ifrs17.lic", "Auto", "pv"] == pytest.approx(off["claims.gross", "Auto", "pv"])
    assert on["ifrs17.bridge", "Total", "discounting"] == pytest.approx(0, abs=1e-9)
    assert on["ifrs17.reinsurance_by_year", "Auto/2025", "asset"] == pytest.approx(200 * UNIT * (1 - 0.02 + 0.06))
    assert off.figures.items() <= on.figures.items()
    assert "ifrs17.no_confidence" in on.codes
    assert "IFRS" not in off.text.replace("and not that of IFRS 17", "")


def test_the_ceded_risk_adjustment_may_have_its_own_margin(value):
    valued = value("ifrs17.risk_adjustment.ceded_margin=15%", claims=claims(), ifrs17=basis())
    assert valued["ifrs17.reinsurance", "Total", "risk_adjustment"] == pytest.approx(30 * UNIT)
    assert "ifrs17.non_performance" in valued.codes


SIGMA, Z75 = math.sqrt(math.log(1.04)), 0.6744897501960817


def test_a_lognormal_quantile_and_its_confidence_level_invert_each_other(value):
    share = math.exp(SIGMA * Z75 - SIGMA**2 / 2) - 1
    for risk in ({"method": "quantile", "confidence": "75%"}, {"method": "margin", "margin": share}):
        row = value(claims=claims(), ifrs17=basis(risk_adjustment=risk | {"cv": "20%"})).row("ifrs17.risk_adjustment")
        assert (row["ratio"], row["confidence"]) == pytest.approx((share, 0.75))


def test_the_cte_is_the_mean_of_the_tail(value):
    from scipy.stats import lognorm

    risk = {"method": "quantile", "confidence": "75%", "measure": "cte", "cv": "20%"}
    shape = lognorm(SIGMA, scale=math.exp(-(SIGMA**2) / 2))
    tail = shape.expect(lb=shape.ppf(0.75), conditional=True)
    row = value(claims=claims(), ifrs17=basis(risk_adjustment=risk)).row("ifrs17.risk_adjustment")
    assert (row["ratio"], row["confidence"]) == pytest.approx((tail - 1, shape.cdf(tail)))


TWO = {key: claims()[key] + claims("Home")[key] for key in ("unpaid", "patterns")}
QUANTILE = {"method": "quantile", "confidence": "75%", "cv": {"Auto": "10%", "Home": "30%"}}


@pytest.mark.parametrize("correlation", ["50%", rows("line other_line correlation", ("home", "Auto", 0.5))])
def test_lines_diversify_and_share_by_covariance(value, correlation):
    valued = value(claims=TWO, ifrs17=basis(risk_adjustment=QUANTILE | {"correlation": correlation}))
    assert valued["ifrs17.risk_adjustment", "Total", "cv"] == pytest.approx(math.sqrt(0.01 + 0.09 + 0.03) / 2)
    auto, total = (valued["ifrs17.lic", row, "risk_adjustment"] for row in ("Auto", "Total"))
    assert auto / total == pytest.approx((0.01 + 0.015) / 0.13)


def taylor_ashe(line="Auto"):
    return triangle(*case("taylor-ashe")[0]["cumulative"], line=line)


def test_variability_from_the_taylor_and_ashe_triangle(value):
    """Mack (1993): 2,447,095 on 18,680,856. England and Verrall (1999): 16% for the over-dispersed Poisson model."""
    risk = {"method": "quantile", "confidence": "90%"}
    valued = {
        name: value(
            claims={"triangles": taylor_ashe()}, ifrs17=basis(risk_adjustment=risk | {"distribution": name})
        ).row("ifrs17.risk_adjustment")
        for name in ("mack", "bootstrap")
    }
    assert valued["mack"]["cv"] == pytest.approx(2_447_095 / 18_680_856, rel=1e-6)
    assert round(valued["bootstrap"]["cv"], 2) == 0.16
    assert [row["confidence"] for row in valued.values()] == pytest.approx([0.9, 0.9])


def test_bootstrapped_lines_follow_their_correlation(value):
    risk = {"method": "quantile", "confidence": "90%", "distribution": "bootstrap", "simulations": 2000}
    section = {"triangles": taylor_ashe() + taylor_ashe("Home")}
    for correlation in (0, 1):
        valued = value(claims=section, ifrs17=basis(risk_adjustment=risk | {"correlation": correlation}))
        one, both = (valued["ifrs17.risk_adjustment", row, "cv"] for row in ("Auto", "Total"))
        assert both / one == pytest.approx(math.sqrt((1 + correlation) / 2), abs=3 / math.sqrt(8 * 2000))  # 3 errors


def test_the_bootstrap_does_not_depend_on_the_order_or_names_of_lines(value):
    risk = {"method": "quantile", "confidence": "90%", "distribution": "bootstrap", "simulations": 1000}

    def risk_adjustments(*lines):
        """The first line is bootstrapped, and the others have a given variability. They are listed by name."""
        _, second, third = lines
        pairs = rows("line other_line correlation", (lines[0], second, 0.6), (lines[0], third, 0), (second, third, 0.2))
        valued = value(
            claims={"triangles": [row for line in sorted(lines) for row in taylor_ashe(line)]},
            ifrs17=basis(risk_adjustment=risk | {"cv": {second: "5%", third: "30%"}, "correlation": pairs}),
        )
        return [valued["ifrs17.lic", line, "risk_adjustment"] for line in lines]

    assert risk_adjustments("A", "B", "C") == pytest.approx(risk_adjustments("C", "A", "B"), rel=1e-9)


def test_cost_of_capital(value):
    risk = {"method": "cost_of_capital", "capital_ratio": "30%", "cost_rate": "6%", "cv": "10%"}
    valued = value(claims=AT_ENDS, ifrs17=basis(risk_adjustment=risk))
    held = [0.3 * sum(100 / 1.05**t for t in range(1, left + 1)) for left in (3, 2, 1)]
    expected = sum(0.06 * capital / 1.05**year for year, capital in enumerate(held, 1))
    assert valued["ifrs17.lic", "Total", "risk_adjustment"] == pytest.approx(expected)
    assert 0.5 < valued["ifrs17.risk_adjustment", "Total", "confidence"] < 1


PREMIUM = {
    "lines": rows(
        "line direct_upr ceded_upr loss_ratio",
        ("Auto", 1000, 200, "90%"),
        ("Home", 1000, 0, "40%"),
        maintenance_ratio="3%",
    ),
    "patterns": pattern(1) + pattern(1, line="Home"),
    "initial_dpae": 300,
}
CONTRACTS = rows("line premiums_receivable acquisition_cash_flows", ("Auto", 250, 150), ("Home", 100, 120))
COSTS = 900 * 1.06 / 1.04 ** (1 / 3) + 30  # annual policies: accidents average a third of a year away
COVERAGE = basis(coverage_curve="4%", contracts=CONTRACTS, non_performance="1%")


def test_the_onerous_test_has_no_offset_between_groups(value):
    valued = value(premium=PREMIUM, ifrs17=COVERAGE)
    loss = COSTS - 250 - (1000 - 250 - 150)
    assert valued["ifrs17.lrc", "Total", "loss_component"] == pytest.approx(loss)
    assert [valued["ifrs17.lrc", row, "lrc"] for row in ("Auto", "Home")] == pytest.approx([600 + loss, 780])
    assert valued["ifrs17.loss_recovery", "Auto", "loss_recovery"] == pytest.approx(loss * 0.2 * 0.99)
    together = value(premium=PREMIUM, ifrs17=COVERAGE | {"contracts": [row | {"group": "All"} for row in CONTRACTS]})
    assert together["ifrs17.lrc", "All", "lrc"] == pytest.approx(1380)


def test_only_the_parts_that_move_with_rates_are_in_the_margin(value):
    assets = {"managed": rows("name class market_value duration measure", ("Fund", "bonds", 2000, 3, "modified"))}
    sections = {"claims": AT_ENDS, "premium": PREMIUM, "assets": assets, "mct": {"shock": "1%", "measure": "modified"}}
    valued = value(**sections, ifrs17=COVERAGE)
    incurred = 1.06 * sum(100 * t / 1.05 ** (t + 1) for t in (1, 2, 3))
    time = 1 / 3 + 1 / 2  # paid at year-ends, half a year later than usual
    loss = 900 * 1.06 * time * 1.04 ** -(time + 1)
    assert valued["ifrs17.duration", "lic", "modified"] == pytest.approx(
        incurred / valued["ifrs17.lic", "Total", "lic"]
    )
    assert valued["ifrs17.interest_rate", "Total", "margin"] == pytest.approx(
        0.01 * (6000 - incurred - loss * (1 - 0.198))
    )


def test_a_year_that_goes_as_expected_only_unwinds(value, write):
    before = AT_ENDS | {"unpaid": rows("line accident_year gross", ("Auto", 2024, 300))}
    write("prior.yaml", valuation_date="2024-12-31", claims=before, ifrs17=basis(CURVE))
    now = AT_ENDS | {"unpaid": rows("line accident_year gross", ("Auto", 2024, 200), ("Auto", 2025, 300))}
    paid = rows("line new_years earlier_years", ("Auto", 70, 100))
    valued = value(prior_year="prior.yaml", claims=now, ifrs17=basis(paid=paid))
    opening, implied = 100 / 1.03 + 100 / 1.035**2 + 100 / 1.04**3, 1.03 * (100 / 1.035**2 + 100 / 1.04**3)
    two, three = (sum(100 / 1.05**t for t in range(1, n + 1)) for n in (2, 3))
    incurred = three / 1.05**0.5  # at the middle of the year
    expected = {"opening": opening, "incurred": incurred + 70, "past_service": 0}
    expected["unwinding"] = 0.03 * opening + three - incurred
    expected |= {"change_of_curve": two - implied, "paid": -170, "Total": two + three}
    assert {row: valued["ifrs17.roll_forward", row, "pv"] for row in expected} == pytest.approx(expected, abs=1e-9)
    assert valued["change.ifrs17_steps", "ifrs17_curve", "ifrs17_lic"] == pytest.approx(
        1.06 * (two + three - opening - 100 / 1.03 - 100 / 1.035**2)
    )
    assert "ifrs17.paid" in value(prior_year="prior.yaml", claims=now, ifrs17=basis()).codes


def test_the_roll_forward_takes_payments_from_the_triangles(value, write):
    section = {"triangles": triangle([100, 150, 160], [110, 170], [130])}
    write("prior.yaml", valuation_date="2024-12-31", claims=section, ifrs17=basis())
    valued = value(prior_year="prior.yaml", claims=section, ifrs17=basis())
    assert valued["ifrs17.roll_forward", "paid", "lic"] == pytest.approx(-(10 + 60 + 130))
    assert valued["ifrs17.roll_forward", "change_of_curve", "lic"] == pytest.approx(0, abs=1e-9)


def test_a_sensitivity_moves_the_curve(value):
    valued = value(claims=claims(), ifrs17=basis("4%"), sensitivities={"Up": {"rate": "1%"}})
    assert valued["sensitivity.ifrs17_results", "Up", "ifrs17_lic"] == pytest.approx(1060 * UNIT)


def test_amounts_valued_by_others(value):
    pool = {
        "line": "Pool",
        "valued_by": "its actuary",
        "undiscounted": 110,
        "pv": 100,
        "pfad_claims": 9,
        "pfad_investment": 1,
    }
    kept = value(claims=claims(external=[pool]), ifrs17=basis())
    given = value(
        claims=claims(external=[pool]), ifrs17=basis(external=rows("line pv risk_adjustment", ("Pool", 98, 4)))
    )
    assert [valued["ifrs17.lic", "Pool", "lic"] for valued in (kept, given)] == pytest.approx([106, 102])
    assert "ifrs17.external" in kept.codes - given.codes


def test_the_examples_bridges_close_and_every_exhibit_states_its_basis(value_file):
    valued = value_file(EXAMPLE)
    lic, lrc = valued["ifrs17.lic", "Total", "lic"], valued["ifrs17.lrc", "Total", "lrc"]
    steps = [valued["ifrs17.bridge", "Total", key] for key in ("pfads", "discounting", "risk_adjustment")]
    assert valued["claims.gross", "Total", "apv"] + sum(steps) == pytest.approx(lic, rel=1e-12)
    assert valued["ifrs17.roll_forward", "Total", "lic"] == pytest.approx(lic, rel=1e-12)
    keys = (
        "upr",
        "dpae",
        "premium_deficiency",
        "deficiency_removed",
        "acquisition",
        "premiums_receivable",
        "adjustments",
        "loss_component",
    )
    assert sum(valued["ifrs17.coverage_bridge", key, "amount"] for key in keys) == pytest.approx(lrc, rel=1e-12)
    assert all(block.basis for block in valued.blocks if hasattr(block, "title") and hasattr(block, "id"))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"curve": "3.5"}, "would mean 350%"),
        ({"curve": rows("term spot_rate forward_rate", (1, "3%", "3%"))}, "expected one column of rates"),
        ({"extrapolation": "ultimate"}, "ultimate_term"),
        ({"risk_adjustment": {"method": "margin"}}, "expected it for `method: margin`"),
        ({"risk_adjustment": {"method": "quantile", "confidence": "75%"}}, "for Auto and Home there is no coefficient"),
        ({"risk_adjustment": QUANTILE}, "correlation: is missing"),
        ({"risk_adjustment": QUANTILE | {"correlation": 0, "confidence": "50%"}}, "below the mean"),
        (
            {"risk_adjustment": QUANTILE | {"correlation": rows("line other_line correlation", ("Auto", "Hom", 0))}},
            "'Home'",
        ),
        ({"contracts": CONTRACTS[:1]}, "has no row for Home"),
        ({"non_performance": {"Auto": "1%"}}, "no value for Home"),
    ],
)
def test_refusals(refusal, settings, words):
    assert words in refusal(claims=TWO, premium=PREMIUM, ifrs17=basis(**settings))


def one_group(acquisition=150, **line):
    premium = {"lines": [{"line": "New", "pattern_line": "Auto", "direct_upr": 1000, "loss_ratio": "90%", **line}]}
    return premium, rows("line premiums_receivable acquisition_cash_flows", ("New", 0, acquisition))


def future(rate):
    return 900 * sum(share / (1 + rate) ** (t + 1 / 3) for t, share in enumerate((0.5, 0.25, 0.25)))


@pytest.mark.parametrize(
    "risk",
    [
        {"margin": {"Auto": "15%", "default": "5%"}},
        {"margin": {"2025": "15%", "default": "5%"}},
        {"coverage_margin": {"Auto": "15%"}},
    ],
)
def test_a_group_takes_the_settings_of_its_claims_line(value, risk):
    premium, contracts = one_group(ceded_upr=200)
    section = basis(contracts=contracts, risk_adjustment=MARGIN | risk, non_performance={"Auto": "10%", "default": 0})
    valued = value(claims=claims(), premium=premium, ifrs17=section)
    assert valued["ifrs17.onerous", "New", "risk_adjustment"] == pytest.approx(0.15 * future(0.05))
    assert valued["ifrs17.loss_recovery", "New", "recovery_share"] == pytest.approx(0.18)


def test_a_year_of_net_recoveries_does_not_distort_the_coverage_margin(value):
    premium, contracts = one_group()
    unpaid = rows("line accident_year gross", ("Auto", 2024, -100), ("Auto", 2025, 110))
    risk = {"method": "cost_of_capital", "capital_ratio": "30%", "cost_rate": "6%"}
    valued = value(
        claims=claims(unpaid=unpaid), premium=premium, ifrs17=basis(contracts=contracts, risk_adjustment=risk)
    )
    latest = valued.row("ifrs17.lic_by_year", "Auto/2025")
    assert valued["ifrs17.onerous", "New", "risk_adjustment"] == pytest.approx(
        future(0.05) * latest["risk_adjustment"] / latest["pv"]
    )


@pytest.mark.parametrize("acquisition", [0, 1000 - 1.06 * future(0.05) - 1])
def test_a_group_that_is_not_onerous_adds_nothing_to_the_margin(value, acquisition):
    premium, contracts = one_group(acquisition)
    assets = {"managed": rows("name class market_value duration measure", ("Fund", "bonds", 100, 3, "modified"))}
    sections = {"claims": {"patterns": claims()["patterns"]}, "premium": premium, "assets": assets}
    valued = value(**sections, mct={"shock": "1%", "measure": "modified"}, ifrs17=basis(contracts=contracts))
    assert valued["ifrs17.interest_rate", "Total", "margin"] == pytest.approx(3)


def test_claims_since_an_interim_valuation_are_not_called_development(value, write):
    write("prior.yaml", valuation_date="2025-06-30", claims=claims(), ifrs17=basis(0))
    paid = rows("line new_years earlier_years", ("Auto", 300, 0))
    valued = value(prior_year="prior.yaml", claims=claims(), ifrs17=basis(0, paid=paid))
    assert [valued["ifrs17.roll_forward", row, "pv"] for row in ("incurred", "past_service")] == pytest.approx([300, 0])


def test_payments_are_gross_when_last_years_triangles_were_net(value, write):
    net = triangle([50, 75, 80], [55, 85], [65], basis="net")
    write("prior.yaml", valuation_date="2024-12-31", claims={"triangles": net}, ifrs17=basis())
    both = {"triangles": net + triangle([100, 150, 160], [110, 170], [130], basis="gross")}
    assert value(prior_year="prior.yaml", claims=both, ifrs17=basis())["ifrs17.roll_forward", "paid", "pv"] == -200


def test_a_first_year_on_this_basis_does_not_open_at_zero(value, write):
    write(
        "prior.yaml",
        valuation_date="2024-12-31",
        claims=THREE | {"unpaid": rows("line accident_year gross", ("Auto", 2024, 9))},
    )
    valued = value(prior_year="prior.yaml", claims=THREE, ifrs17=basis())
    assert "ifrs17.no_prior" in valued.codes and not valued.row("change.ifrs17_steps") and valued.row("change.steps")
