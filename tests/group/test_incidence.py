"""Future LTD claims from incidence rates, against plain loops."""

import re

import pytest
from pytest import approx

from support import ROOT, rows

CLAIM = {"id": "A", "sex": "F", "birth_date": "1980-06-15", "disability_date": "2023-12-31", "monthly_benefit": 1000}
LTD = {
    "claimants": [CLAIM | {"end_age": 65}],
    "terminations": rows(
        "duration_month age monthly_rate", (1, 0, 0.05), (13, 0, 0.01), (1, 50, 0.03), (13, 50, 0.008)
    ),
    "termination_margin": "10%",
    "expenses": {"ratio": "3%", "monthly": 40, "margin": "5%"},
}
EXPOSURE = rows(
    "sex age lives monthly_benefit elimination_months benefit_months cola_cpi_share",
    ("F", 49, 300, 2500, 4, None, 1.0),
    ("M", 63, 50, 4000, 6, None, 0.0),
    ("M", 30, 200, 3000, 4, 24, 0.0),
    block="Plant",
    end_age=65,
)
RATES = [
    {"age": 18, "annual_rate": 0.003},
    {"age": 50, "annual_rate": 0.009},
    {"age": 18, "sex": "F", "annual_rate": 0.004},
    {"age": 51, "sex": "F", "annual_rate": 0.012},
]
BLOCK = {
    "name": "Plant",
    "method": "incidence",
    "renewal_date": "2026-07-01",
    "guarantee_end": "2028-06-30",
    "monthly_premium": 20000,
    "unearned_premium": 30000,
    "expense_ratio": "12%",
    "margin": "10%",
    "pricing_adjustment": 1.05,
}
INCIDENCE = {"exposure": EXPOSURE, "rates": RATES, "lapse_rate": "8%", "lapse_margin": "25%"}
IFRS17 = {"basis": "ifrs17", "ifrs17": {"curve": "4%", "risk_adjustment": {"cv": "5%"}}}


def group(block=None, incidence=None, **settings):
    blocks = [BLOCK | (block or {})]
    return {
        "rate": "4%",
        "inflation": "2%",
        "ltd": LTD,
        "future": blocks,
        "incidence": INCIDENCE | (incidence or {}),
    } | settings


def claim_by_loops(life, age_in_months, start, margins, rate, inflation):
    """The present value at the valuation date of one claim that lasts through its elimination period."""
    waiting = life["elimination_months"]
    last = min(65 * 12 - age_in_months, waiting + (life["benefit_months"] or 9999))
    early, late = (0.03, 0.008) if age_in_months >= 600 else (0.05, 0.01)
    staying = 1.0
    cost = 0.0
    for month in range(waiting + 1, last + 1):
        staying *= 1 - (early if month <= 12 else late) * (0.9 if margins else 1)
        benefit = life["monthly_benefit"] * (1 + inflation * life["cola_cpi_share"]) ** ((month - 1) // 12)
        years = (start + month) / 12
        expenses = (0.03 * benefit + 40 * (1 + inflation) ** years) * (1.05 if margins else 1)
        cost += staying * (benefit + expenses) / (1 + rate) ** years
    return cost


def by_loops(margins, lapse, premium=20000, ageing=True, rate=0.04, inflation=0.02):
    insured = sum(life["lives"] * life["monthly_benefit"] for life in EXPOSURE)
    liability = 0.0
    in_hand = 30000
    for start in range(30):
        due = 0.0
        for life in EXPOSURE:
            age_in_months = 12 * life["age"] + 6 + start * ageing
            if age_in_months + life["elimination_months"] >= 65 * 12:
                continue
            lives = life["lives"] * (1 - lapse) ** (start / 12)
            due += premium * lives * life["monthly_benefit"] / insured
            incidence = 0.009 if age_in_months >= 600 else 0.003
            if life["sex"] == "F":
                incidence = 0.012 if age_in_months >= 612 else 0.004
            claims = lives * incidence / 12 * 1.05 * (1.1 if margins else 1)
            liability += claims * claim_by_loops(life, age_in_months, start, margins, rate, inflation)
        liability -= max(due - in_hand, 0) * 0.88 / (1 + rate) ** (start / 12)
        in_hand = max(in_hand - due, 0)
    return liability


@pytest.mark.parametrize(("premium", "adverse_lapse"), [(20000, 0.06), (90000, 0.10)])
def test_the_liability_by_plain_loops_with_the_lapse_margin_that_costs_more(value, premium, adverse_lapse):
    valued = value(group=group({"monthly_premium": premium}))
    assert valued["group.future", "Plant", "term"] == 30
    assert valued["group.incidence", "Plant", "best_estimate"] == approx(by_loops(False, 0.08, premium))
    assert valued["group.summary", "future", "liability"] == approx(by_loops(True, adverse_lapse, premium))
    assert by_loops(True, adverse_lapse, premium) > by_loops(True, 0.16 - adverse_lapse, premium)


def test_new_entrants_keep_the_ages_level(value):
    valued = value(group=group(incidence={"new_entrants": True, "lapse_rate": 0}))
    assert valued["group.incidence", "Plant", "best_estimate"] == approx(by_loops(False, 0, ageing=False))
    assert valued["group.incidence", "Plant", "new_claims"] == approx(2.5 * 1.05 * (1.2 + 0.45 + 0.6))


def test_a_scenario_moves_the_inflation_of_the_new_claims_and_a_stress_their_value(value):
    calm = {"scenarios": [{"name": "Up", "type": "level", "rate": "5%"}], "borrowing_spread": 0, "adopted": "Up"}
    with_block = value(group=group(calm=calm)).v
    without = value(group={"rate": "4%", "inflation": "2%", "ltd": LTD, "calm": calm}).v
    assert with_block.group.total("gross") - without.group.total("gross") == approx(
        by_loops(True, 0.06, rate=0.05, inflation=0.03)
    )
    stressed = value("stress={rate: -1%, inflation: 1%}", group=group())
    assert stressed["group.summary", "future", "liability"] == approx(by_loops(True, 0.06, rate=0.03, inflation=0.03))


def test_under_ifrs17_it_is_in_the_onerous_test_and_its_treaty_recovers_a_share(value):
    treaties = [{"benefit": "ltd", "type": "coinsurance", "share": "40%"}]
    valued = value(group=group({"treaty": "ltd"}, rate=None, reinsurance=treaties), **IFRS17)
    block = valued.v.ifrs17.group_contracts.coverage.loc["future", "Plant"]
    loss = by_loops(True, 0.06) - 30000
    assert (block["loss_component"], block["lrc"], block["loss_recovery"]) == approx((loss, loss + 30000, 0.4 * loss))


@pytest.mark.parametrize("basis", [{}, IFRS17])
def test_the_movements_close_at_an_interim_date_and_a_new_incidence_rate_is_an_assumption(value, write, basis):
    write("prior.yaml", group=group(), **basis)
    higher = [rate | {"annual_rate": rate["annual_rate"] * 1.2} for rate in RATES]
    valued = value(
        group=group(incidence={"rates": higher}), valuation_date="2026-06-30", prior_year="prior.yaml", **basis
    )
    assert valued["group.future", "Plant", "term"] == 24
    assert valued.v.movements.where(cause="unexplained").total() == approx(0, abs=1e-6)
    assert "LTD incidence rates" in valued.text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (group() | {"incidence": None}, "group.incidence"),
        (group() | {"future": None}, "group.future"),
        (group({"name": "Plants"}), "'Plant' is no row of `group.future`"),
        (group({"method": "unearned_premium"}), "loss_ratio"),
        (group(incidence={"rates": RATES[1:]}), "has no incidence for this sex, age and elimination period"),
        (group(incidence={"exposure": [EXPOSURE[0] | {"age": 65}]}), "expected an age below the `end_age` of 65"),
        (group(incidence={"exposure": [EXPOSURE[0] | {"expected_offset": 900}]}), "group.ltd.offsets"),
    ],
)
def test_what_cannot_be_valued_is_refused(refusal, settings, message):
    assert message in refusal(group=settings)


def test_the_example_in_the_docs(tmp_path, value_file):
    def example(page, start):
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        return next(block for block in re.findall(r"```yaml\n(.*?)```", text, re.S) if start in block)

    added = example("group-ibnr.md", "method: incidence").removeprefix("group:\n")
    (tmp_path / "example.yaml").write_text(example("group.md", "company:") + added, encoding="utf-8")
    row = value_file(tmp_path / "example.yaml").row("group.incidence", "Plant")
    assert (row["claims"], row["premiums"]) == approx((3000 * (0.9 + 0.9**2), 5400))
    assert row["with_margins"] == approx(3300 * (0.91 + 0.91**2) - 5400)


@pytest.mark.parametrize("method", ["incidence", "benefit_factor", "unearned_premium"])
def test_a_new_group_is_the_same_block_six_months_later(value, method):
    def liability(**dates):
        block = {"method": method, "unearned_premium": 0, "loss_ratio": "95%", "pricing_rate": "4%"} | dates
        settings = group(block, {"new_entrants": True}, inflation=0)
        if method != "incidence":
            settings["incidence"] = None
        return value(group=settings)["group.summary", "future", "liability"]

    later = liability(effective_date="2026-07-01", renewal_date="2027-07-01", guarantee_end="2028-12-31")
    discount = 1 if method == "unearned_premium" else 1.04**-0.5
    assert later == approx(liability() * discount) and later != 0


def test_a_revaluation_reuses_only_the_payments_that_its_change_does_not_reach(value, write, value_file):
    v = value(group=group()).v
    for change in ("stress.rate=1%", "stress.terminations=-10%", "stress.expenses=10%", "group.inflation=3%"):
        afresh = value_file(write(group=group()), change).v
        assert v.what_if(change).group.total("gross") == approx(afresh.group.total("gross")), change


def test_a_block_of_few_lives_is_combined_with_another(value):
    small = EXPOSURE[0] | {"block": "Office", "lives": 2}
    settings = group(incidence={"exposure": [*EXPOSURE, small]}, future=[BLOCK, BLOCK | {"name": "Office"}])
    exhibit = next(block for block in value(group=settings).blocks if getattr(block, "id", "") == "group.incidence")
    assert [row.values[0] for row in exhibit.rows] == [552, 552]


def test_incidence_may_vary_by_the_elimination_period_and_a_column_of_your_own(value):
    exposure = [life | {"trade": trade} for life, trade in zip(EXPOSURE, ("Clerk", "Clerk", "miner"), strict=True)]
    rates = [{"age": 18, "annual_rate": 0.002}, {"age": 18, "annual_rate": 0.01, "trade": "Miner"}]
    rates.append({"age": 60, "annual_rate": 0.02, "elimination_months": 6})
    incidence = {"exposure": exposure, "rates": rates, "new_entrants": True, "lapse_rate": 0}
    valued = value(group=group(incidence=incidence, vary_by=["trade"]))
    assert valued["group.incidence", "Plant", "new_claims"] == approx(2.5 * 1.05 * (0.6 + 1 + 2))
    assert "settings.unused" not in valued.codes


def test_the_recoveries_on_a_block_follow_the_scenarios_inflation(value):
    calm = {"borrowing_spread": 0, "paths": {"Low": "1%"}}
    gross = value(group=group(calm=calm))
    treaties = rows("benefit type share", ("ltd", "coinsurance", "60%"))
    net = value(group=group({"treaty": "ltd"}, calm=calm, reinsurance=treaties))
    assert net["group.calm", "Low", "liability"] == approx(0.4 * gross["group.calm", "Low", "liability"])
