"""LTD claims with CPP status, offsets that end, settlements, unreported terminations and expenses by duration."""

from collections import defaultdict

import pytest
from pytest import approx

import aareport
from aareport.pipeline.roll import roll
from support import rows

CLAIM = {
    "sex": "F",
    "birth_date": "1963-07-01",
    "disability_date": "2024-07-01",
    "end_date": "2029-12-31",
    "elimination_months": 4,
    "status": "approved",
    "monthly_benefit": 3000,
    "approved_offset": 0,
    "expected_offset": 0,
    "other_offset": 0,
    "partial_offset": 0,
    "cola_rate": 0,
}
DISABLED, TERM = 18, 48
ENDS = {"2025-09-30": -3, "2026-10-15": 9, "2027-06-30": 18, 65: 30, None: 999}  # in month-ends from the valuation
CLAIMS = {
    "plain": {},
    "approved": {"approved_offset": 900, "cpp_end_age": 65, "cola_rate": 0.02},
    "expecting": {"expected_offset": 1000, "partial_offset": 300, "cola_rate": 0.02},
    "a man": {"sex": "M", "expected_offset": 1000, "cpp_end_date": "2027-06-30", "other_offset": 2500},
    "assessed": {"expected_offset": 800, "approval_chance": 0.9, "other_offset": 500, "other_end_date": "2026-10-15"},
    "twice": {"approved_offset": 700, "expected_offset": 250, "other_offset": 2600, "other_end_age": 65},
    "pending": {"status": "pending", "other_offset": 1200, "other_end_date": "2025-09-30"},
    "resisted": {"status": "resisted", "approved_offset": 600},
    "offered": {"status": "resisted", "settlement_amount": 50_000, "settlement_date": "2026-10-15"},
}
BASIS = {
    "claimants": [CLAIM | cells | {"id": name} for name, cells in CLAIMS.items()],
    "terminations": rows("duration_month monthly_rate", *((month, 0.05 - month / 2000) for month in range(1, 71))),
    "termination_margin": 0.1,
    "offsets": {"approval": {1: 0.06, 31: 0.02, 43: 0}, "retroactive_months": 16, "margin": 0.1},
    "probabilities": {"pending": 0.8, "resisted": 0.4},
    "probability_margin": 0.1,
}
FEATURES = {
    "cpp_factors": {"approved": {1: 0.5, 25: 0.8}, "not_approved": 1.2},
    "approval_factors": [{"sex": "M", "factor": 1.3}],
    "other_offset_stops": {"rate": 0.02, "margin": 0.1},
    "settlements": {"chance": 0.6, "benefit_months": 20, "delay_months": 7, "margin": 0.1},
    "unreported_terminations": {"lag_months": 1.5, "margin": 0.1},
    "expenses": {"ratio": {1: 0.08, 25: 0.03}, "monthly": {1: 90, 37: 20}, "margin": 0.1},
}


def group(ltd=FEATURES, **more):
    return {"rate": 0.04, "inflation": 0.02, "ltd": BASIS | ltd} | more


def termination_rate(duration, is_approved, margin):
    factor = 1.2
    if is_approved:
        factor = 0.5 if duration < 25 else 0.8
    return (0.05 - duration / 2000) * factor * (1 - margin)


def approval_rates(claim, margin):
    factor = 1.3 if claim["sex"] == "M" else 1
    rates = [factor * (0.06 if month < 31 else 0.02 * (month < 43)) for month in range(DISABLED + 1, 99)]
    if "approval_chance" not in claim:
        return [rate * (1 - margin) for rate in rates]
    approved = [0]
    for rate in rates:
        approved.append(approved[-1] + (1 - approved[-1]) * rate)
    own = [share / approved[-1] * claim["approval_chance"] * (1 - margin) for share in approved]
    return [(own[k + 1] - own[k]) / (1 - own[k]) for k in range(len(rates))]


def open_by_month_of_approval(claim, margin, approval_margin):
    """For each month: the chance that the claim is open, by the month in which it was approved, or None."""
    states, by_month = {None: 1.0}, []
    for k in range(1, TERM + 1):
        following = defaultdict(float)
        for approved_in, chance in states.items():
            is_approved = bool(approved_in or claim["approved_offset"])
            remaining = chance * (1 - termination_rate(DISABLED + k, is_approved, margin))
            approval = approval_rates(claim, approval_margin)[k - 1] * bool(
                claim["expected_offset"] and not approved_in
            )
            following[k] += remaining * approval
            following[approved_in] += remaining * (1 - approval)
        states = following
        by_month.append(states)
    return by_month


def net_benefit(claim, k, limit, *, has_other=True, is_approved=False):
    has_cpp = k <= ENDS[claim.get("cpp_end_date", claim.get("cpp_end_age"))]
    has_other = has_other and k <= ENDS[claim.get("other_end_date", claim.get("other_end_age"))]
    cpp = has_cpp * (claim["approved_offset"] + is_approved * claim["expected_offset"])
    return min(max(3000 - cpp - has_other * claim["other_offset"] - claim["partial_offset"], 0), limit)


def by_hand(claim, margin, limit=1e9):
    future = 0
    with_fewer_approvals = open_by_month_of_approval(claim, margin, margin)
    for k, states in enumerate(open_by_month_of_approval(claim, margin, 0), start=1):
        ratio = (0.08 if DISABLED + k < 25 else 0.03) * (1 + margin)
        payment = (90 if DISABLED + k < 37 else 20) * (1 + margin) * 1.02 ** (k / 12)
        index = (1 + claim["cola_rate"]) ** ((k + 5) // 12)
        other_goes_on = (1 - 0.02 * (1 + margin)) ** k
        mix = with_fewer_approvals[k - 1]
        for approved_in, chance in mix.items():
            for has_other, share in ((True, other_goes_on), (False, 1 - other_goes_on)):
                benefit = net_benefit(claim, k, limit, has_other=has_other, is_approved=bool(approved_in))
                saving = net_benefit(claim, k, limit, has_other=has_other) - benefit
                recovered = saving * min(DISABLED - 4 + k - 1, 16) * (approved_in == k)
                payment += chance / sum(mix.values()) * share * (benefit * index * (1 + ratio) - recovered)
        future += sum(states.values()) * payment / 1.04 ** (k / 12)

    if claim["status"] == "approved":
        last, before = (termination_rate(month, claim["approved_offset"], margin) for month in (18, 17))
        return future * (1 - last) * (1 - before) ** (1.5 * (1 - margin) - 1)
    with_expenses = 1 + 0.08 * (1 + margin)
    arrears = sum(net_benefit(claim, k, limit) for k in range(-13, 1)) * with_expenses
    if claim["status"] == "pending":
        return 0.8 * (1 + margin) * (future + arrears)
    monthly = net_benefit(claim, 0, 1e9)
    lump_sum = claim.get("settlement_amount", 20 * monthly) * min(limit / monthly, 1) * (1 + margin) * with_expenses
    delay = 9 if "settlement_date" in claim else 7
    return 0.6 * lump_sum / 1.04 ** (delay / 12) + 0.4 * 0.4 * (1 + margin) * (future + arrears)


def test_every_feature_together_matches_plain_loops_gross_and_net(value):
    treaty = [{"benefit": "ltd", "type": "excess", "retention": 2200}]
    level = [claim | {"cola_rate": 0} for claim in BASIS["claimants"]]
    lives = value(group=group()).v.group.benefits["ltd"].lives
    for column, margin in (("best_estimate", 0), ("with_margins", 0.1)):
        assert lives[column].tolist() == approx([by_hand(claim, margin) for claim in BASIS["claimants"]])
    reinsured = value(group=group(FEATURES | {"claimants": level}, reinsurance=treaty)).v.group
    assert reinsured.total("net") == approx(sum(by_hand(claim, 0.1, limit=2200) for claim in level))


def test_the_margin_on_approval_raises_the_liability_though_approval_itself_does(value):
    def liability(approval, margin):
        ltd = {
            "claimants": [CLAIM | {"id": "A", "expected_offset": 50}],
            "cpp_factors": {"approved": 0.3, "not_approved": 1},
            "offsets": {"approval": approval, "retroactive_months": 0, "margin": margin},
        }
        return value(group=group(ltd)).v.group.total("gross")

    assert liability(0.04, 0) < liability(0.05, 0) < liability(0.05, 0.2)


def test_a_settlement_is_at_most_what_is_at_stake_and_a_claim_not_yet_payable_has_not_terminated(value):
    ending = CLAIM | {"id": "A", "status": "resisted", "paid_to": "2025-10-31", "end_date": "2026-03-31"}
    waiting = CLAIM | {"id": "B", "elimination_months": 18}
    settlements = {"chance": 1, "benefit_months": 20, "delay_months": 0, "margin": 0}
    plain = value(group=group({"claimants": [ending, waiting]})).v.group.lives["best_estimate"]
    ltd = {"claimants": [ending, waiting], "settlements": settlements}
    valued = value(group=group(ltd | {"unreported_terminations": FEATURES["unreported_terminations"]}))
    assert valued.v.group.lives["best_estimate"].tolist() == approx([5 * 3000, plain.iloc[1]])


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"approval_chance": 0.5}, "expected an `expected_offset`"),
        ({"approval_chance": 0.5, "expected_offset": 9, "disability_date": "2020-01-01"}, "no claim this late"),
        ({"settlement_amount": 9000}, "only a resisted claim"),
        ({"settlement_amount": 9000, "status": "resisted"}, "group.ltd.settlements: is missing"),
        ({"other_offset": 9, "other_end_date": "2020-01-01"}, "expected a date from disability on"),
        ({"approved_offset": 9, "cpp_end_age": 6}, "got 6"),
    ],
)
def test_refusals(refusal, cells, words):
    assert words in refusal(group=group({"claimants": [CLAIM | {"id": "A"} | cells]}))


def test_an_assumption_that_no_claim_needs_is_found(value):
    valued = value(group=group(FEATURES | {"claimants": [CLAIM | {"id": "A"}]}))
    unused = {finding.subject for finding in valued.findings if finding.code == "settings.unused"}
    names = ("approval_factors", "other_offset_stops", "settlements", "cpp_factors.approved")
    assert unused == {f"group.ltd.{name}" for name in names}


def test_each_effect_is_shown_and_one_on_few_lives_is_not(value):
    valued = value(group=group())
    everything = valued["group.ltd", "Total", "with_margins"]
    assert valued["group.ltd_effects", "Total", "with_margins"] == approx(everything)
    without_expenses = value(group=group(FEATURES | {"expenses": None}))["group.ltd", "Total", "with_margins"]
    assert valued["group.ltd_effects", "expenses", "with_margins"] == approx(everything - without_expenses)
    assert valued["group.ltd_effects", "unreported", "best_estimate"] < 0
    assert valued["group.ltd_effects", "settlements", "count"] == 2
    (shown,) = [block for block in valued.blocks if getattr(block, "id", "") == "group.ltd_effects"]
    assert {"settlements", "approval"}.isdisjoint(row.key for row in shown.rows)
    assert shown.to_frame().at["Total", "with_margins"] == approx(everything)


def test_the_worked_claimant_is_traced_from_the_printed_table(value):
    table = rows("duration_year sex annual_rate", *((year, sex, 0.6 / year) for year in (1, 2, 3, 4) for sex in "FM"))
    basis = {"terminations": table, "termination_factor": {1: 1, 31: 0.9}, "recurrence": 0.02}
    valued = value(group=group(FEATURES | basis | {"factors": [{"sex": "F", "factor": 1.1}]}))
    assert valued["group.ltd_table", "F/25", "age_47"] == approx(0.2)
    for first_month, experience in ((25, 1), (31, 0.9)):
        rate = (1 - 0.8 ** (1 / 12)) * 1.1 * experience * 0.8 * 0.98 * 0.9
        assert valued["worked.claimant_rates", first_month, "table"] == approx(0.2)
        assert valued["worked.claimant_rates", first_month, "rate"] == approx(rate)
        assert valued["worked.claimant_months", first_month - 24, "rate"] == approx(rate)
    assert valued["worked.claimant_months", 1, "benefit"] == approx((3000 - 1000) * 1.02)
    assert valued["worked.claimant", "difference", "amount"] == 0


def test_a_stress_is_the_same_as_its_setting_and_the_base_scenario_adds_nothing(value):
    calm = {"calm": {"paths": {"Same": 0.04}, "borrowing_spread": 0}}
    stressed = value("stress={terminations: -20%, expenses: 100%}", group=group(**calm))
    expenses = {"ratio": {1: 0.16, 25: 0.06}, "monthly": {1: 180, 37: 40}, "margin": 0.1}
    changed = value(group=group(FEATURES | {"termination_factor": 0.8, "expenses": expenses}))
    assert stressed.v.group.total("gross") == approx(changed.v.group.total("gross"))


def test_each_new_assumption_has_its_effect_in_the_analysis_of_change_and_is_rolled(value, write, tmp_path):
    plain = {"claimants": [{name: claim[name] for name in (*CLAIM, "id")} for claim in BASIS["claimants"]]}
    write("prior.yaml", valuation_date="2024-12-31", group=group(plain))
    valued = value(prior_year="prior.yaml", group=group(FEATURES | plain))
    changes = [
        amount for key, amount in valued.figures.items() if key[0] == "summary.assumptions" and "group" in key[2]
    ]
    assert len(changes) == len(FEATURES)
    assert sum(changes) == approx(valued.v.group.total("net") - value(group=group(plain)).v.group.total("net"))

    write(prior_year="prior.yaml", group=group(FEATURES | plain))
    assert "group.ltd: review the assumption" in roll(valued.v, tmp_path / "params.yaml", tmp_path / "next.yaml")
    assert aareport.load(tmp_path / "next.yaml").params.group.ltd.settlements.delay_months == 7


@pytest.mark.parametrize("order", [1, -1])
def test_a_level_expense_is_compared_with_each_step_of_another_year(value, write, order):
    before, now = [{"expenses": {"ratio": ratio, "margin": 0}} for ratio in (0.03, {1: 0.08, 25: 0.03})][::order]
    plain = {"claimants": [CLAIM | {"id": "A"}]}
    write("prior.yaml", valuation_date="2024-12-31", group=group(plain | before))
    valued = value(prior_year="prior.yaml", group=group(plain | now))
    (changes,) = [block.as_text() for block in valued.blocks if getattr(block, "id", "") == "summary.assumptions"]
    assert "from month 1" in changes and "8%" in changes and "3%" in changes
    assert "from month 25" not in changes


def test_waiver_expenses_follow_the_claimants_duration_and_other_benefits_refuse_steps(value, refusal):
    person = {"sex": "F", "birth_date": "1980-01-01", "end_date": "2026-12-31"}
    expenses = {"ratio": {1: 0.08, 25: 0.03}, "monthly": {1: 9, 22: 2}, "margin": 0.1}
    mortal = {"mortality": rows("age annual_rate", (0, 1 - 0.998**12)), "mortality_margin": 0.1}
    waiver = {
        "claimants": [person | {"id": "A", "disability_date": "2024-07-01", "face_amount": 100_000}],
        "deaths": rows("duration_month monthly_rate", (1, 0.01)),
        "recoveries": rows("duration_month monthly_rate", (1, 0)),
        "death_margin": 0.1,
        "recovery_margin": 0.1,
        "dependants": mortal | {"lives": [person | {"id": "D", "claimant": "A", "face_amount": 10_000}]},
    }

    def valued(**more):
        return value(group={"rate": 0, "inflation": 0, "waiver": waiver | more})

    cost = 0
    for k in range(1, 13):
        deaths = 100_000 * 0.01 * 0.99 ** (k - 1) + 10_000 * 0.002 * (1 - 0.01 - 0.002) ** (k - 1)
        cost += deaths * (0.08 if DISABLED + k < 25 else 0.03) + 0.99**k * (9 if DISABLED + k < 22 else 2)
    with_expenses = valued(expenses=expenses)
    key = ("group.summary", "waiver", "best_estimate")
    assert with_expenses[key] - valued()[key] == approx(cost)

    paid_up = mortal | {"lives": [person | {"id": "P", "face_amount": 9000}], "expenses": expenses}
    assert "group.paid_up.expenses.ratio" in refusal(group={"rate": 0, "inflation": 0, "paid_up": paid_up})
