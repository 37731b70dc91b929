"""Waiver's reductions, dependants and conversions; survivors' remarriage and children; and section 8.1.5."""

import pytest
from pytest import approx

from group.life_support import (
    CLAIM,
    REDUCTIONS,
    TREATY,
    WOMAN,
    V,
    both,
    ceded,
    disabled,
    group,
    level,
    monthly,
    mortality,
)
from support import rows

SPOUSE = {"id": "D1", "claimant": "X17", "sex": "M", "birth_date": "1960-01-01", "face_amount": 60_000}
CONVERSIONS = {"on_expiry": "10%", "on_reduction": "6%", "on_recovery": "2%", "cost": "20%", "largest": 70_000}
WAIVER = disabled(
    CLAIM | {"status": "pending"},
    probabilities={"pending": "80%"},
    probability_margin="5%",
    expenses={"ratio": "2%", "margin": 0},
    reductions=REDUCTIONS,
    dependants={"lives": [SPOUSE], **mortality(0.02, "15%")},
    conversions=CONVERSIONS | {"margin": "25%"},
)


def waiver_by_loop(margins, limit=float("inf"), reduces=True):
    """Her cover halves after 24 months, and ends after 48."""
    dying, recovering = 0.004 * (1 + 0.1 * margins), 0.01 * (1 - 0.2 * margins)
    spouse_dying = monthly(0.02 * (1 + 0.15 * margins))
    cost = 0.2 * (1 + 0.25 * margins)
    parts = {"deaths": 0, "dependants": 0, "conversions": 0}
    open_claim = both_covered = 0.8 * (1 + 0.05 * margins)
    for k in range(1, 49):
        face = min(50_000 if k > 24 and reduces else 100_000, limit)
        parts["deaths"] += V**k * open_claim * dying * face * 1.02
        parts["dependants"] += V**k * both_covered * spouse_dying * min(60_000, limit) * 1.02
        parts["conversions"] += V**k * open_claim * recovering * min(face, 70_000) * 0.02 * cost
        open_claim *= 1 - dying - recovering
        both_covered *= 1 - dying - recovering - spouse_dying
        if k == 24:
            parts["conversions"] += V**k * open_claim * (face - min(50_000, limit)) * 0.06 * cost
        if k == 48:
            parts["conversions"] += V**k * open_claim * face * 0.1 * cost
    return parts


def test_each_feature_of_waiver(value):
    treaties = rows(TREATY, ("waiver", "excess", None, 55_000))
    valued = value(group=group(waiver=WAIVER, reinsurance=treaties))
    for margins in (0, 1):
        parts = waiver_by_loop(margins)
        base = waiver_by_loop(margins, reduces=False)["deaths"]
        expected = {"base": base, "reductions": parts["deaths"] - base, "Total": sum(parts.values())}
        expected |= {name: parts[name] for name in ("dependants", "conversions")}
        assert {row: both(valued, "group.waiver_features", row)[margins] for row in expected} == approx(expected)
        assert both(valued, "group.waiver")[margins] == approx(expected["Total"])
    assert ceded(valued, "waiver") == approx(expected["Total"] - sum(waiver_by_loop(1, limit=55_000).values()))
    assert "80.0% from age 60 and 40.0% from age 65" in valued.text
    assert "No more than $70,000 is converted" in valued.text
    assert "X17" not in valued.text and "D1" not in valued.text and "1960" not in valued.text


def test_the_chapter_states_the_factors_on_deaths_and_recoveries(value):
    text = value(group=group(waiver=disabled(CLAIM, death_factor="110%", recovery_factor={1: "80%", 25: "90%"}))).text
    assert "death rates are taken at 110.0%" in text
    assert "recovery rates are taken at 80.0% from month 1 and 90.0% from month 25" in text


def test_cover_for_life_is_never_converted_at_expiry(value):
    conversions = {"on_expiry": "50%", "cost": "20%", "margin": 0}
    valued = value(group=group(waiver=disabled(CLAIM | {"end_age": 121}, conversions=conversions)))
    assert both(valued, "group.waiver_features", "conversions") == [0, 0]


def test_a_feature_of_few_lives_is_shown_with_the_first_row(value):
    claimants = [CLAIM | {"id": f"X{number}", "face_amount": 1000 * number} for number in range(13, 19)]
    waiver = disabled(*claimants, reductions=REDUCTIONS, dependants=WAIVER["dependants"])
    valued = value(group=group(waiver=waiver, fewest_lives=5))
    (exhibit,) = [block for block in valued.blocks if getattr(block, "id", "") == "group.waiver_features"]
    assert [row.key for row in exhibit.rows] == ["base", "reductions", "Total"]


def test_paid_up_lives_take_the_reductions_of_their_own_plan(value):
    plans = {"A": 0.5, "B": 0.25}
    lives = [WOMAN | {"id": plan, "plan": plan, "face_amount": 1000, "end_age": 67} for plan in plans]
    reductions = rows("age share plan", (64, "50%", None), (65, "25%", "B"))
    valued = value(group=group(vary_by=["plan"], paid_up={"lives": lives, **mortality(0.03), "reductions": reductions}))
    q = monthly(0.03)
    for plan, level_months in (("A", 12), ("B", 24)):
        shares = [1] * level_months + [plans[plan]] * (48 - level_months)
        expected = sum(1000 * share * (1 - q) ** k * q * V ** (k + 1) for k, share in enumerate(shares))
        assert valued.v.group.benefits["paid_up"].lives.at[plan, "best_estimate"] == approx(expected)
    assert both(valued, "group.paid_up_features", "Total") == approx(both(valued, "group.paid_up", "Total"))
    assert "settings.unused" not in valued.codes


SURVIVOR = WOMAN | {"monthly_benefit": 1000, "end_age": 67}
REMARRIAGE = {"rates": rows("age annual_rate", (20, 0.06), (65, 0.03)), "margin": "50%"}


@pytest.mark.parametrize("lost", [0, 0.4, 1])
def test_remarriage_ends_or_reduces_a_benefit_after_its_guarantee(value, lost):
    life = SURVIVOR | {"lost_on_remarriage": lost, "guaranteed_months": 6}
    expenses = {"monthly": 10, "margin": 0}
    survivors = {"lives": [life], **mortality(0.02), "remarriage": REMARRIAGE, "expenses": expenses}
    valued = value(group=group(survivors=survivors, reinsurance=rows(TREATY, ("survivors", "excess", None, 700))))

    def by_loop(margins, limit=1000):
        dying = monthly(0.02 * (1 - 0.1 * margins))
        single, remarried, total = 1, 0, 0
        for k in range(1, 49):
            remarrying = monthly((0.06 if k <= 24 else 0.03) * (1 - 0.5 * margins))
            remarried = remarried * (1 - dying) + single * remarrying
            single *= 1 - dying - remarrying
            expense = 10 * 1.02 ** (k / 12)
            after = min(1000 * (1 - lost), limit) + expense * (lost < 1)
            total += V**k * (limit + expense if k <= 6 else single * (limit + expense) + remarried * after)
        return total

    assert both(valued, "group.survivors") == approx([by_loop(0), by_loop(1)])
    assert ceded(valued, "survivors") == approx(by_loop(1) - by_loop(1, limit=700))


def test_children_are_paid_by_their_number_and_age(value):
    born = {"C1": 2008, "C2": 2013, "C3": 2010}
    lives = [{"id": id, "survivor": "X17", "birth_date": f"{year}-01-01"} for id, year in born.items()]
    children = {
        "lives": [life | {"monthly_benefit": 200, "end_age": 21} for life in lives],
        "by_number": rows("child factor", (2, "50%"), (3, 0)),
        "by_age": rows("age factor", (18, "150%")),
    }
    survivors = {"lives": [SURVIVOR | {"cola_rate": "2%"}], **mortality(0.02), "children": children}
    valued = value(group=group(survivors=survivors))
    expected = 0
    for k in range(1, 200):
        year = 2026 + (k - 1) // 12
        ages = sorted(year - birth_year for birth_year in born.values() if year - birth_year < 21)
        for age, factor in zip(ages, (1, 0.5, 0), strict=False):
            expected += V**k * 200 * factor * (1.5 if age >= 18 else 1) * 1.02 ** (year - 2025)
    assert both(valued, "group.survivors_features", "children") == approx([expected, expected])
    assert valued["group.survivors", "Total", "amount"] == 1300


@pytest.mark.parametrize("on_death", ["paid", "forfeited"])
@pytest.mark.parametrize("instalments", [1, 20, 50])
def test_total_and_permanent_disability(value, on_death, instalments):
    tpd = disabled(CLAIM | {"instalments": instalments}, on_death=on_death, expenses={"ratio": "1%", "margin": 0})
    valued = value(group=group(tpd=tpd, reinsurance=rows(TREATY, ("tpd", "excess", None, 75_000))))

    def by_loop(margins):
        dying = 0.004 * (1 + (0.1 if on_death == "paid" else -0.1) * margins)
        recovering = 0.01 * (1 - 0.2 * margins)
        instalment = 100_000 / instalments
        total = instalment * max(instalments - 48, 0)  # already due
        unpaid, open_claim = 100_000 - total, 1
        for k in range(1, 49):
            total += V**k * open_claim * dying * unpaid * (on_death == "paid")
            open_claim *= 1 - dying - recovering
            if k > 48 - instalments:
                total += V**k * open_claim * instalment
                unpaid -= instalment
        return total * 1.01

    assert both(valued, "group.tpd") == approx([by_loop(0), by_loop(1)])
    assert by_loop(1) > by_loop(0)
    assert ceded(valued, "tpd") == approx(by_loop(1) / 4)


def test_settlement_annuities_certain_and_for_life(value):
    certain = SURVIVOR | {"id": "A", "certain": "yes", "guaranteed_months": 0}
    for_life = SURVIVOR | {"id": "B", "certain": "no", "guaranteed_months": 12, "monthly_benefit": 500}
    annuity_certain = 1000 * V * (1 - V**48) / (1 - V)
    assert both(value(group=group(annuities={"lives": [certain]})), "group.annuities") == approx([annuity_certain] * 2)

    def by_loop(rate):
        return annuity_certain + sum(500 * V**k * (1 - rate) ** (k / 12 * (k > 12)) for k in range(1, 49))

    valued = value(group=group(annuities={"lives": [certain, for_life], **mortality(0.02)}))
    assert both(valued, "group.annuities") == approx([by_loop(0.02), by_loop(0.018)])


@pytest.mark.parametrize(
    ("benefits", "message"),
    [
        (
            {"waiver": disabled(CLAIM, dependants={"lives": [SPOUSE | {"claimant": "Y"}], **mortality(0.02)})},
            "got Y; expected an `id`",
        ),
        ({"waiver": disabled(CLAIM, conversions={"cost": "20%", "margin": 0})}, "expected on_expiry"),
        ({"waiver": disabled(CLAIM, reductions=rows("age share", (60, 0)))}, "leaves no cover at this age"),
        ({"survivors": {"lives": [SURVIVOR], **mortality(0.02), "remarriage": REMARRIAGE}}, "lost_on_remarriage"),
        ({"annuities": {"lives": [SURVIVOR]}}, "some annuities are not `certain`"),
        ({"annuities": {"lives": [WOMAN | {"monthly_benefit": 900, "certain": "yes"}]}}, "for an annuity certain"),
        ({"tpd": disabled(CLAIM, recoveries=level(0.02))}, "on_death"),
    ],
)
def test_refusals(refusal, benefits, message):
    assert message in refusal(group=group(**benefits))
