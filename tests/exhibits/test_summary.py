"""The executive summary, and amounts in sentences."""

import re

import pytest
from pytest import approx

from aareport.chapters import summary
from aareport.words import spoken_dollars
from support import EXAMPLE, pattern, rows, triangle

PAID = ([100, 200, 220], [150, 240], [120])
FLAT = {"discount": {"rate": "0%"}, "margins": {"claims_development": "10%", "reinsurance": 0, "investment_return": 0}}


def block_of(blocks, id):
    by_id = {getattr(block, "id", ""): block for block in blocks}
    return by_id[id]


@pytest.mark.parametrize(
    ("amount", "unit", "decimals", "words"),
    [
        (159_249, 1000, 0, "$159.2 million"),
        (-2593, 1000, 0, "−$2.59 million"),
        (2500, 1000, 0, "$2.5 million"),
        (559.4, 1000, 0, "$559,000"),
        (559.44, 1000, 1, "$559,400"),
        (84_325.267, 1, 2, "$84,325.27"),
        (999.7, 1000, 0, "$1.0 million"),
        (9999, 1000, 0, "$10.0 million"),
        (1234.5, 1_000_000, 0, "$1.23 billion"),
        (-0.2, 1000, 0, "$0"),
    ],
)
def test_amounts_in_sentences(amount, unit, decimals, words):
    assert spoken_dollars(amount, unit, decimals) == words


def test_changed_assumptions_are_ranked_by_their_effects_which_add_up_to_the_steps(value, write):
    claims = {"triangles": triangle(*PAID, earned_premium=400), "tail": 1, "expected_loss_ratio": "100%"}
    write("old.yaml", claims=claims, valuation_date="2024-12-31", **FLAT)
    now = FLAT | {"margins": FLAT["margins"] | {"claims_development": "11%"}}
    valued = value(claims=claims | {"method": "expected_loss_ratio", "ulae": "5%"}, prior_year="old.yaml", **now)
    by_chain_ladder, by_loss_ratio = 24 + 120 * (440 / 250 * 1.1 - 1), 1200 - 580
    expected = {
        "claims.method": 1.1 * (by_loss_ratio - by_chain_ladder),
        "claims.ulae": 1.1 * 0.05 * by_loss_ratio,
        "margins.claims_development": 0.01 * 1.05 * by_loss_ratio,
    }
    exhibit = block_of(valued.blocks, "summary.assumptions")
    assert [row.key for row in exhibit.rows] == list(expected)
    assert [row.values[-1] for row in exhibit.rows] == approx(list(expected.values()))
    assert (exhibit.rows[0].label, *exhibit.rows[0].values[:2]) == (
        "Reserving method",
        "Chain ladder",
        "Expected loss ratio",
    )
    assert valued["change.steps", "estimates", "net_claims"] == approx(
        expected["claims.method"] + expected["claims.ulae"]
    )


def test_a_loss_ratio_on_unearned_premium_is_measured_by_itself(value, write):
    def premium(ratio):
        line = {"direct_upr": 1000, "discount_factor": 1, "discount_factor_with_margin": 1}
        return {"lines": rows("line loss_ratio", ("Auto", ratio), ("Home", "50%"), **line)}

    write("old.yaml", premium=premium("60%"), valuation_date="2024-12-31", **FLAT)
    valued = value(premium=premium("70%"), prior_year="old.yaml", **FLAT)
    assert valued["summary.assumptions", "premium.lines.loss_ratio", "net_premium"] == approx(110)


@pytest.mark.parametrize("name", ["params.yaml", "ifrs17.yaml"])
def test_the_examples_summary_adds_up_and_names_no_setting(value_file, name):
    valued = value_file(EXAMPLE.with_name(name))
    blocks = [block for step in summary.STEPS for block in step(valued.v)]
    *bars, closing = block_of(blocks, "summary.chart").series["Amount"]
    key = "ifrs17_lic" if valued.v.params.is_ifrs17 else "net_claims"
    assert sum(bars) == approx(closing) and (bars[0], closing) == (
        valued.v.prior.headlines[key],
        valued.v.headlines[key],
    )
    text = re.sub(r"\[.*?\]", "", "\n".join(block.as_text() for block in blocks))
    assert f"${closing / 1000:.1f} million" in text and not re.search(r"thousand|\.csv|\w_\w|Not set", text)
    assert "together" not in valued.text.partition("Change in")[2].partition("Sensitivity")[0]


def test_new_group_treaties_are_measured_and_told_as_an_assumption(value, write):
    treaty = rows("benefit type share", ("due", "coinsurance", "25%"))
    write("old.yaml", group={"rate": 0, "due": {"Life": 800}}, valuation_date="2024-12-31", discount=None, margins=None)
    group = {"rate": 0, "due": {"Life": 1000}, "reinsurance": treaty}
    valued = value(group=group, prior_year="old.yaml", discount=None, margins=None)
    assert valued["summary.assumptions", "group.reinsurance", "net_group"] == approx(-250)
    assert "changes of assumption took away $250 for “Group reinsurance treaties" in valued.text


def test_changes_that_offset_each_show_their_own_values_and_effect(value, write):
    claims = {"unpaid": rows("accident_year", (2025,), line="Auto", net=1000), "patterns": pattern(0, 1)}

    def sections(curve, premium):
        section = {"curve": curve, "illiquidity_premium": premium, "risk_adjustment": {"method": "margin", "margin": 0}}
        return {"basis": "ifrs17", "ifrs17": section}

    old = claims | {"unpaid": rows("accident_year", (2024,), line="Auto", net=900)}
    write("old.yaml", claims=old, valuation_date="2024-12-31", **sections("4%", 0))
    valued = value(claims=claims, prior_year="old.yaml", **sections("3%", "1%"))
    exhibit = block_of(valued.blocks, "summary.assumptions")
    cells, effect = {row.key: row.values for row in exhibit.rows}, 1000 * (1.03**-0.5 - 1.04**-0.5)
    assert cells["ifrs17.curve"] == ("4.00%", "3.00%", approx(effect))
    assert cells["ifrs17.illiquidity_premium"][-1] == approx(-effect)


def test_a_changed_factor_is_named(value, write):
    def claims(factor):
        return {"triangles": triangle(*PAID), "tail": 1, "factors": rows("age factor", (12, factor), line="Auto")}

    write("old.yaml", claims=claims(1.65), valuation_date="2024-12-31", **FLAT)
    valued = value(claims=claims(1.75), prior_year="old.yaml", **FLAT)
    (row,) = block_of(valued.blocks, "summary.assumptions").rows
    assert row.label.endswith("Auto, paid, age 12")
    assert row.values == ("1.6500", "1.7500", approx(1.1 * 120 * 0.1 * 1.1))


@pytest.mark.parametrize(
    ("was", "first", "later"),
    [
        (800, ". That is up $200 (25.0%) since December 31, 2024.", ". That is up $200 (25.0%)."),
        (1250, ". That is down $250 (20.0%) since December 31, 2024.", ". That is down $250 (20.0%)."),
        (1000, ". That is the same as before.", ". That is the same as before."),
        (0, ". That compares with $0 at December 31, 2024.", ". That compares with $0 before."),
    ],
)
def test_each_liability_is_told_with_its_trend_and_only_the_first_with_the_dates(value, write, was, first, later):
    def sections(amount, year):
        unpaid = rows("accident_year net", (year, amount), line="Auto")
        return {
            "claims": {"unpaid": unpaid, "patterns": pattern(0, 0, 1)},
            "group": {"rate": 0, "due": {"Life": amount}},
            "discount": {"rate": "0%"},
            "margins": {"claims_development": 0, "reinsurance": 0, "investment_return": 0},
        }

    write("old.yaml", valuation_date="2024-12-31", **sections(was, 2024))
    opening = summary.results(value(prior_year="old.yaml", **sections(1000, 2025)).v)[0].text
    assert opening.startswith(
        f"At December 31, 2025, net claim liabilities are $1,000{first} "
        f"Net group life and health liabilities are $1,000{later} These are on the basis"
    )


def test_a_warning_that_quotes_a_settings_key_is_left_for_later(value):
    valued = value(claims={"triangles": triangle(*PAID), "tail": 5}, discount={"rate": "5%", "investment_expenses": 0})
    assert {"settings.unused", "check.tail"} <= valued.codes
    told = {finding.code for finding in summary.findings(valued.v)[1:]}
    assert "check.tail" in told and "settings.unused" not in told
