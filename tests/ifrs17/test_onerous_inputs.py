"""The onerous test is gross, only treaties in force recover a loss, and long group cover is asked for its ground."""

import pytest
from pytest import approx

from aareport.capital.items import PARTS
from ifrs17.test_revenue import book
from support import rows, triangle

PAID = ([500, 800, 1000, 1000], [500, 800, 1000], [500, 800], [500])
# The loss ratio is 125% gross (1,000 on 800), and 60% net (420 on 700).
BOTH_BASES = triangle(*PAID, basis="gross", earned_premium=800) + triangle(
    *([0.42 * paid for paid in year] for year in PAID), basis="net", earned_premium=700
)
BLOCK = {
    **{"name": "Health", "method": "unearned_premium", "renewal_date": "2026-07-01", "monthly_premium": 100},
    **{"unearned_premium": 50, "loss_ratio": "70%", "expense_ratio": "10%", "margin": "5%"},
}


def with_excess_treaty(**line):
    settings = book(2025, {"ceded_upr": 125, **line}, claims={"triangles": BOTH_BASES}, non_performance=0)
    if "trend" in line:
        del settings["premium"]["lines"][0]["loss_ratio"]
        settings["premium"]["experience"] = rows("line accident_year", ("Auto", 2024), ("Auto", 2025))
    return settings


def severities(valued, code):
    return [finding.severity for finding in valued.findings if finding.code == code]


@pytest.mark.parametrize(
    ("line", "gross_ratio", "found"),
    [
        ({"trend": 0}, 1.25, ["notice"]),
        ({"loss_ratio": "54%"}, 0.54 * 1.25 / 0.6, ["warning"]),
        ({"loss_ratio": "54%", "gross_loss_ratio": "90%"}, 0.9, []),
    ],
)
def test_the_loss_component_is_on_the_gross_ratio(value, line, gross_ratio, found):
    valued = value(**with_excess_treaty(ulae_ratio="4%", **line))
    assert valued["ifrs17.future_costs", "Auto", "gross_loss_ratio"] == approx(gross_ratio)
    assert valued["ifrs17.lrc", "Auto", "loss_component"] == approx(1000 * gross_ratio * 1.04 - 800)
    assert severities(valued, "ifrs17.gross_loss_ratio") == found


def test_a_stress_adds_its_points_to_the_gross_ratio(value):
    valued = value("stress.loss_ratio=5%", **with_excess_treaty(trend=0))
    assert valued["ifrs17.lrc", "Auto", "loss_component"] == approx(1300 - 800)


def test_a_net_ratio_that_nothing_converts_draws_a_warning(value):
    assert severities(value(**book(2025, {"ceded_upr": 125})), "ifrs17.gross_loss_ratio") == ["warning"]
    assert severities(value(**book(2025)), "ifrs17.gross_loss_ratio") == []


@pytest.mark.parametrize(
    ("line", "contract", "recovery", "is_warned"),
    [
        ({}, {}, 4, True),
        ({"ceded_pv": 488}, {}, 4, True),
        ({"ceded_upr": 0, "ceded_pv": 480}, {}, 0, False),
        ({}, {"recovery_share": "2%"}, 8, False),
        ({"reinsurance_cost": 0}, {}, 400 * (1200 - 792) / 1200, False),
    ],
)
def test_a_future_treaty_recovers_no_loss(value, line, contract, recovery, is_warned):
    """A quota share of 1% is in force, and the loss component is 1,200 less 800."""
    cells = {"ceded_upr": 10, "reinsurance_cost": 100, "gross_loss_ratio": "120%", "loss_ratio": "80%"}
    valued = value(**book(2025, cells | line, contract, non_performance=0))
    assert valued.v.ifrs17.coverage.at["Auto", "loss_recovery"] == approx(recovery)
    assert ("ifrs17.recovery_share" in valued.codes) == is_warned


def group(eligibility=None, **block):
    section = {"curve": 0, "risk_adjustment": {"cv": "5%"}} | ({"eligibility": eligibility} if eligibility else {})
    blocks = {"due": {"Health": 100}, "future": [BLOCK | block]}
    return {"basis": "ifrs17", "discount": None, "margins": None, "ifrs17": section, "group": blocks}


@pytest.mark.parametrize(
    ("block", "months"),
    [
        ({"guarantee_end": "2030-12-31"}, 60),
        ({"guarantee_end": "2026-12-31"}, 18),
        ({"effective_date": "2026-04-01", "renewal_date": "2028-04-01"}, 24),
        ({"effective_date": "2026-04-01", "renewal_date": "2027-04-01"}, None),
        ({"committed": "yes"}, None),
    ],
)
def test_a_long_rate_guarantee_needs_a_ground(value, block, months):
    valued = value(**group(**block))
    assert valued.figures.get(("ifrs17.eligibility", "issued/Health", "months")) == months
    assert ("ifrs17.eligibility" in valued.codes) == bool(months)


def test_a_block_is_tested_or_has_a_stated_conclusion(value):
    """With no interest, 200 less claims of 1.05 × 100 leaves a margin of 95, half of it unreleased after a year."""
    tests = rows("month premium claims", (12, 200, 20), (24, 0, 80), line="Health")
    tested = value(**group({"amount": 10, "tests": tests}, guarantee_end="2027-12-31"))
    assert tested["ifrs17.general_model", "Health/12", "general_model"] == approx(84 + 47.5)
    assert "ifrs17.not_eligible" in tested.codes
    stated = value(**group({"stated": {"health": "Tested in March."}}, guarantee_end="2027-12-31"))
    assert not stated.codes & {"ifrs17.eligibility", "settings.unused"} and "Tested in March." in stated.text


def test_stated_treaties_give_the_share_recovered_and_their_months(value, refusal):
    """The quota share takes a fifth of claims of 1,200, and none of their ULAE."""
    treaty = {"name": "Quota share", "kind": "quota_share", "lines": "Auto", "share": "20%", "commission": 0}
    treaty |= {"starts": "2022-01-01", "ends": "2025-12-31", "renewed_yearly": "yes", "entered_into": "2024-12-01"}
    reinsurance = {"treaties": [treaty | {"attachment": "risks_attaching"}]}
    line = {"gross_loss_ratio": "120%", "loss_ratio": "80%", "reinsurance_cost": 100, "ulae": 50}
    valued = value(**book(2025, line, non_performance=0), reinsurance=reinsurance)
    assert valued["ifrs17.loss_recovery", "Auto", "loss_recovery"] == approx(450 * 240 / 1250)
    assert valued["ifrs17.eligibility", "held/Auto", "months"] == 24
    assert "ifrs17.eligibility" in valued.codes and "ifrs17.recovery_share" not in valued.codes
    assert "treaty_months" in refusal(**book(2025, line, {"treaty_months": 12}), reinsurance=reinsurance)


def test_a_layer_that_ends_at_the_valuation_date_still_makes_the_loss_ratio_net(value):
    def codes(terms):
        settings = book(2025)
        settings["claims"] = {"triangles": triangle(*PAID, line=settings["premium"]["lines"][0]["line"]), "tail": 1}
        settings["claims"]["treaties"] = [{"line": settings["premium"]["lines"][0]["line"], **terms}]
        return severities(value(**settings), "ifrs17.gross_loss_ratio")

    assert codes({"stop_loss": 900}) == ["warning"]
    assert codes({"quota_share": "20%"}) == []


def test_a_given_run_off_of_capital_lends_no_margin_to_remaining_coverage(refusal):
    settings = book(2025)
    risk = {"method": "cost_of_capital", "cost_rate": "6%", "cv": "10%", "capital": [{"year": 1, "capital": 100}]}
    settings["ifrs17"] = settings["ifrs17"] | {"risk_adjustment": risk}
    assert "for incurred claims alone" in refusal(**settings)


def test_the_capital_test_warns_of_recoveries_that_cost_nothing(value):
    def subjects(**line):
        settings = book(2025, {"loss_ratio": "60%", "gross_loss_ratio": "80%", **line})
        name = settings["premium"]["lines"][0]["line"]
        given = dict.fromkeys(set(PARTS) - {"unexpired_coverage"}, 10)
        capital = {"guideline": 2026, "given": given, "lines": [{"line": name, "class": "Liability"}]}
        capital["classes"] = [{"class": "Liability", "net_premiums": 1000}]
        findings = value(**settings, capital=capital).v.findings
        return [finding.amount for finding in findings if finding.subject == f"{name}, future treaties"]

    (recoveries,) = subjects()
    assert recoveries > 0
    assert subjects(reinsurance_cost=50) == []
