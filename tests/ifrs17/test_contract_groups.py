"""Annual cohorts, contracts not yet begun, the release of losses, and cover given under the general model."""

import pytest
from pytest import approx

from aareport.errors import InputError
from aareport.workbook.book import DISAGREES
from aareport.workbook.model import build_book
from ifrs17.test_onerous_inputs import group, with_excess_treaty
from ifrs17.test_revenue import CASH, HELD, ISSUED, MISFITS, book, totals, triangles
from support import rows

COHORTS = rows("year share relative_loss_ratio", (2024, "25%", "150%"), (2025, "75%", "100%"), line="Auto")
BOUND = {"line": "Auto", "starts": "2026-04-01", "premium": 1000, "acquisition_cash_flows": 200}
EARNED = [{"line": "Auto", "amortisation": 400}]
OPENING = {"pv": 500, "risk_adjustment": 40, "csm": 160, "loss_component": 30, "reinsurance": 70}
CLOSING = {"pv": 560, "risk_adjustment": 45, "csm": 150, "loss_component": 20, "reinsurance": 78}
# 670 + 300 − 50 − 240 + 35 + (27 − 2) − 5 = 735, which is 755 less its loss component; and 70 + 30 − 25 + 3 = 78.
MOVEMENT = {
    **{"premiums_received": 300, "acquisition_paid": 50, "revenue": 240, "amortisation": 35},
    **{"finance_expense": 27, "loss_component_finance": 2, "investment_components": 5},
    **{"reinsurance_premiums_paid": 30, "allocation": 25, "ceded_finance_income": 3},
}


@pytest.fixture
def after(value, write):
    def after(opening, closing):
        write("prior.yaml", **opening)
        return value(prior_year="prior.yaml", **closing)

    return after


def test_one_cohorts_margin_does_not_offset_anothers_loss(value):
    """Claims of 720 are shared 37.5 to 75, so the older cohort has 240 against its quarter of 800."""
    line = {"loss_ratio": "72%", "gross_loss_ratio": "72%", "ceded_upr": 100, "term_months": 24}
    valued = value(**book(2025, line, cohorts=COHORTS, non_performance=0))
    assert valued["ifrs17.cohorts", "Auto/2024 other", "costs"] == approx(240)
    assert valued["ifrs17.lrc", "Auto", "lrc"] == approx(500 + 40)
    assert valued["ifrs17.loss_recovery", "Auto", "loss_recovery"] == approx(4)
    assert "ifrs17.cohorts" not in valued.codes and "each year of issue" in valued.text
    whole = value(**book(2025, line))
    assert whole["ifrs17.lrc", "Auto", "loss_component"] == 0 and "ifrs17.cohorts" in whole.codes


def test_contracts_not_begun_are_recognised_only_if_onerous(value):
    """Cover starts in three months, and its claims are paid on the mean accident date, six months later."""
    bound = [
        BOUND | {"relative_loss_ratio": "180%", "recovery_share": "20%"},
        BOUND | {"starts": "2026-01-01", "relative_loss_ratio": "100%", "recovery_share": "20%"},
    ]
    risk = {"method": "margin", "margin": "10%", "cv": "10%"}
    line = {"maintenance_ratio": "3%", "ulae": 25}
    valued = value(**book(2025, line, bound=bound, curve="4%", risk_adjustment=risk, non_performance="1%"))
    loss = 900 * 1.05 * 1.1 / 1.04**0.75 + (30 + 200 - 1000) / 1.04**0.25
    assert valued["ifrs17.bound", "Auto/2026-01-01", "loss"] == 0
    assert valued["opinion.ifrs17", "lrc", "estimate"] == approx(500 + loss)
    assert valued["opinion.ifrs17", "reinsurance_coverage", "estimate"] == approx(loss * 0.2 * 0.99)


def test_the_loss_is_released_as_the_premium_is_earned(after):
    """Two-year policies written evenly earn 3/4 of their unearned premium in a year; those bound earn 9/24."""
    line = {"loss_ratio": "90%", "term_months": 24}
    opening = book(2025, line, {"recovery_share": "10%"}, bound=[BOUND])
    cash = CASH | {"reinsurance_premiums_paid": 0}
    valued = after(opening, book(2026, line, {"recovery_share": "10%"}, cash=cash, earned=EARNED))
    expected = {"opening": 200, "released": -75 - 37.5, "other": 12.5, "closing": 100}
    assert valued.row("ifrs17.loss_release", "Auto") == approx(expected)
    assert valued["ifrs17.loss_recovery_release", "Auto", "released"] == approx(-7.5)
    assert totals(valued, "onerous") == approx([-100])


def test_a_group_blocks_loss_is_released_over_its_term(after):
    opening = group(guarantee_end="2027-12-31", loss_ratio="100%")
    valued = after(opening, opening | {"valuation_date": "2026-06-30"})
    loss = 2400 * 1.05 - (2400 - 50) * 0.9 - 50
    assert valued["ifrs17.loss_release", "group future", "released"] == approx(-loss * 6 / 24)


def with_warranty(year, amounts, **ifrs17):
    return book(year, external_coverage=[{"line": "Warranty", **amounts}], **ifrs17)


@pytest.mark.parametrize("slip", [0, 90])
def test_a_line_under_the_general_model_reconciles(after, slip):
    movement = [MOVEMENT | {"line": "Warranty", "revenue": 240 + slip}]
    closing = with_warranty(2026, CLOSING, cash=CASH, earned=EARNED, coverage_movement=movement)
    valued = after(with_warranty(2025, OPENING), closing)
    assert valued["opinion.ifrs17", "lrc", "estimate"] == approx(500 + 755)
    assert valued["opinion.ifrs17", "loss_component", "estimate"] == approx(20)
    assert totals(valued, "revenue", "amortisation", "onerous", "finance", "premiums", "unexplained") == approx(
        [-2240 - slip, 435, -12, 27, 2300, slip]
    )
    assert totals(valued, "allocation", "finance", "unexplained", "closing", exhibit=HELD) == approx([-25, 3, 0, 78])
    assert valued.v.profit_or_loss.amounts["insurance_finance"] == approx(-27)
    assert ("ifrs17.coverage_movement" in valued.codes) == bool(slip) and not valued.codes & MISFITS


def test_a_renamed_line_keeps_its_opening_balances(after):
    opening = with_warranty(2025, OPENING)
    opening["claims"]["triangles"] += triangles(2025, "Warranty")
    given = {"external_coverage": [CLOSING | {"line": "Cover"}], "coverage_movement": [MOVEMENT | {"line": "Cover"}]}
    closing = book(2026, cash=CASH, earned=EARNED, **given)
    closing["claims"]["triangles"] += triangles(2026, "Cover")
    valued = after(opening, closing | {"renamed_lines": {"Warranty": "Cover"}})
    assert valued["ifrs17.given_movement", "Cover", "opening"] == approx(700)
    assert valued["ifrs17.loss_release", "Cover", "opening"] == approx(30)
    assert totals(valued, "revenue", "unexplained") == approx([-2240, 0])  # its triangles' premium is not added


def test_without_its_movements_the_change_is_one_amount(after):
    valued = after(with_warranty(2025, OPENING), with_warranty(2026, CLOSING, cash=CASH, earned=EARNED))
    assert totals(valued, "revenue", "external", "onerous", "unexplained") == approx([-2000, 65, -10, 0])
    assert "ifrs17.coverage_not_split" in valued.codes


def test_a_group_benefit_under_the_general_model_reconciles(after):
    def at(year, amounts, paid=None, **ifrs17):
        given = {"given": [{"benefit": "creditor", **amounts}]} | ({"paid": paid} if paid else {})
        settings = group() | {"valuation_date": f"{year}-12-31", "group": {"due": {"Health": 100}}}
        return settings | {"ifrs17": settings["ifrs17"] | {"group": given, **ifrs17}}

    closing = at(
        2026,
        CLOSING,
        paid={"new_years": 150, "earlier_years": 100},
        cash={"premiums_received": 0, "acquisition_paid": 0},
        coverage_movement=[MOVEMENT | {"line": "creditor"}],
    )
    valued = after(at(2025, OPENING), closing)
    assert totals(valued, "revenue", "onerous", "finance", "unexplained") == approx([-240, -12, 27, 0])
    assert [valued[ISSUED, "closing", column] for column in ("coverage", "loss")] == approx([735, 20])
    assert valued["ifrs17.given_coverage", "group creditor", "liability"] == approx(755)
    assert valued["ifrs17.given_movement", "group creditor", "closing"] == approx(755)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cohorts": COHORTS[:1]}, "the shares of Auto add to 25.0%"),
        ({"cohorts": [COHORTS[0] | {"year": 2026, "share": "100%"}]}, "2026 is after the valuation"),
        ({"bound": [BOUND | {"starts": "2025-12-31"}]}, "expected a date after 2025-12-31"),
        ({"external_coverage": [{"line": "W", "pv": 5, "loss_component": 0}]}, "expected all of `pv`"),
        ({"external_coverage": [{"line": "W", **OPENING, "unearned_premium": 5}]}, "not both"),
        ({"external_coverage": [{"line": "Auto", **OPENING}]}, "is also in `ifrs17.contracts`"),
    ],
)
def test_what_cannot_be_valued_is_refused(value, settings, message):
    with pytest.raises(InputError, match=message):
        value(**book(2025, **settings))


@pytest.mark.parametrize("line", [{}, {"reinsurance_cost": 50}, {"reinsurance_cost": 50, "ceded_pv": 700}])
def test_the_workbook_agrees(value, line):
    settings = with_excess_treaty(trend=0, ulae_ratio="4%", **line)
    settings["ifrs17"] |= {
        "curve": "3%",
        "cohorts": [COHORTS[0] | {"relative_loss_ratio": "40%"}, COHORTS[1]],
        "bound": [BOUND | {"recovery_share": "10%"}],
        "external_coverage": [{"line": "Warranty", **OPENING}],
    }
    valued = value(**settings)
    assert valued.v.ifrs17.coverage.loc["Auto", ["not_offset", "bound_loss", "bound_recovery"]].all()
    assert [what for _, what, why in build_book(valued.v).values if why == DISAGREES] == []
