"""Active lives (section 7.1), and creditor disability, refunds and future loans (section 8.4.4)."""

import pytest
from pytest import approx

from group.life_support import TREATY, WOMAN, V, both, ceded, group, level, monthly, mortality
from support import rows

DISABILITY = {
    "incidence": rows("age annual_rate", (20, 0.02), (64, 0.03)),
    "terminations": rows("duration_month age monthly_rate", (1, 20, 0.1), (7, 20, 0.05), (1, 65, 0.04), (7, 65, 0.02)),
    "elimination_months": 3,
    "benefit_months": 18,
    "incidence_margin": "20%",
    "termination_margin": "10%",
}
ACTIVE = WOMAN | {"face_amount": 200_000, "monthly_premium": 100, "end_age": 67, "guarantee_end": "2028-12-31"}
LOAN = WOMAN | {"balance": 30_000, "loan_rate": "6%", "months_left": 40, "monthly_premium": 0}
LAPSES = {"lapse_rate": "10%", "lapse_margin": "30%"}


def new_claim(month, months_old, last_month, margins):
    """Today's value of 1 a month, on the claims that begin in a month for each life that is then in force."""
    age = (months_old + month - 1) // 12
    paid = (0.03 if age >= 64 else 0.02) * (1 + 0.2 * margins) / 12
    total = 0
    for duration in range(4, 22):
        rate = (0.1 if duration < 7 else 0.05) * (0.4 if age >= 65 else 1)
        paid *= 1 - rate * (1 - 0.1 * margins)
        if month + duration - 1 <= last_month:
            total += paid * V ** (month + duration - 1)
    return total


def certificate(margins, lapse_rate, premium, limit=200_000):
    """Her rates are guaranteed for 36 months, her premium rises by half after 24, and her cover ends after 48."""
    dying = monthly(0.01 * (1 + 0.1 * margins))
    in_force, total = 1, 0
    for k in range(1, 37):
        total += in_force * (dying * limit * V**k + 800 * new_claim(k, 63 * 12, 48, margins))
        in_force *= 1 - dying - monthly(lapse_rate)
        total -= in_force * premium * (1.5 if k > 24 else 1) * V**k
    return total


def test_active_lives_with_a_loss_and_with_a_profit(value):
    premiums = {"loss": 100, "profit": 400}
    lives = [ACTIVE | {"id": id, "monthly_premium": paid, "disability_benefit": 800} for id, paid in premiums.items()]
    scale = rows("age rate", (20, 0.4), (65, 0.6))
    active = {"lives": lives, **mortality(0.01), **LAPSES, "premium_scale": scale, "disability": DISABILITY}
    treaties = rows(TREATY, ("active_lives", "excess", None, 150_000), premium_ratio=0)
    valued = value(group=group(active_lives=active, reinsurance=treaties))
    by_life = valued.v.group.benefits["active_lives"].lives
    expected_ceded = 0
    for id, adverse_lapses in (("loss", 0.07), ("profit", 0.13)):
        with_margins = certificate(1, adverse_lapses, premiums[id])
        assert with_margins > certificate(1, 0.1, premiums[id])
        assert by_life.at[id, "best_estimate"] == approx(certificate(0, 0.1, premiums[id]))
        assert by_life.at[id, "with_margins"] == approx(with_margins)
        expected_ceded += with_margins - certificate(1, adverse_lapses, premiums[id], limit=150_000)
    assert by_life.at["profit", "with_margins"] < 0
    assert both(valued, "group.active_lives_features") == approx(both(valued, "group.active_lives"))
    assert ceded(valued, "active_lives") == approx(expected_ceded)


def test_disability_cover_stops_at_its_own_end_age(value):
    life = ACTIVE | {"face_amount": 0, "monthly_premium": 0, "disability_benefit": 1000}
    disability = DISABILITY | {"end_age": 64}
    active = {"lives": [life], **mortality(0), "lapse_rate": 0, "lapse_margin": 0, "disability": disability}
    expected = [sum(1000 * new_claim(k, 63 * 12, 12, margins) for k in range(1, 13)) for margins in (0, 1)]
    assert both(value(group=group(active_lives=active)), "group.active_lives") == approx(expected)


def loan(margins, lapse_rate, method, original_months, months_old=63 * 12, single_premium=2400):
    """The parts of the liability for a loan of 30,000 with 40 instalments left."""
    instalment = 30_000 / sum(1.005**-k for k in range(1, 41))
    dying, lapsing = monthly(0.01 * (1 + 0.1 * margins)), monthly(lapse_rate)
    parts = {"base": 0, "disability": 0, "refund": 0}
    balance, in_force = 30_000, 1
    for k in range(1, 41):
        weights = [1 if method == "pro_rata" else month for month in range(1, original_months + 1)]
        unearned = sum(weights[: 40 - k]) / sum(weights)
        parts["base"] += in_force * dying * balance * V**k
        parts["disability"] += in_force * instalment * new_claim(k, months_old, 40, margins)
        parts["refund"] += in_force * lapsing * 0.9 * single_premium * unearned * V**k
        balance = balance * 1.005 - instalment
        in_force *= 1 - dying - lapsing
    return parts


def adverse(*terms, **more):
    """With margins, at whichever rate of lapse costs more."""
    return max((loan(1, rate, *terms, **more) for rate in (0.07, 0.13)), key=lambda parts: sum(parts.values()))


def creditor(method="pro_rata", **more):
    lives = [LOAN | {"single_premium": 2400, "original_months": 60}]
    refund = {"method": method, "share": "90%"}
    return {"lives": lives, **mortality(0.01), **LAPSES, "disability": DISABILITY, "refund": refund, **more}


@pytest.mark.parametrize("method", ["pro_rata", "rule_of_78"])
def test_creditor_disability_and_refunds(value, method):
    valued = value(group=group(creditor=creditor(method)))
    for margins, parts in enumerate([loan(0, 0.1, method, 60), adverse(method, 60)]):
        assert {row: both(valued, "group.creditor_features", row)[margins] for row in parts} == approx(parts)
        assert both(valued, "group.creditor")[margins] == approx(sum(parts.values()))


def future_loans(single_premium, until="2026-04-01"):
    typical = {"name": "Car", "loans_a_month": 5, "sex": "F", "age": 62, "balance": 30_000, "loan_rate": "6%"}
    typical |= {"months": 40, "monthly_premium": 0, "single_premium": single_premium}
    return {"loans": [typical], "until": until, "commission": "25%", "margin": "10%"}


def test_future_loans_count_only_if_they_lose(value):
    treaties = rows(TREATY, ("creditor", "coinsurance", "50%", None))
    valued = value(group=group(creditor=creditor(future_loans=future_loans(600)), reinsurance=treaties))
    terms = {"method": "pro_rata", "original_months": 40, "months_old": 62 * 12 + 6, "single_premium": 600}
    made = 5 * (V + V**2 + V**3)
    best_estimate = made * (sum(loan(0, 0.1, **terms).values()) - 450)
    with_margins = made * 1.1 * (sum(adverse(**terms).values()) - 450)
    assert both(valued, "group.creditor", "future_loans") == approx([best_estimate, with_margins])
    assert both(valued, "group.creditor_features", "future_loans") == approx([best_estimate, with_margins])
    in_force = sum(adverse("pro_rata", 60).values())
    assert ceded(valued, "creditor") == approx((in_force + with_margins) / 2)

    profitable = value(group=group(creditor=creditor(future_loans=future_loans(3000))))
    assert profitable["group.creditor", "Total", "with_margins"] == approx(in_force)
    assert "so they are left out" in profitable.text


def active(life, **more):
    return {"active_lives": {"lives": [ACTIVE | life], **mortality(0.01), **LAPSES, **more}}


@pytest.mark.parametrize(
    ("benefits", "message"),
    [
        (active({"guarantee_end": "2025-06-30"}), "from the valuation date on"),
        (active({"disability_benefit": 500}), "some lives have a `disability_benefit`"),
        (active({}, premium_scale=rows("age rate sex", (20, 1, "M"))), "has no row for this life"),
        ({"creditor": creditor(lapse_margin=None)}, "expected one with `refund`"),
        ({"creditor": creditor(lives=[LOAN])}, "has no column `single_premium`"),
        ({"creditor": creditor(lives=[LOAN | {"single_premium": 900}])}, "expected one for a single premium"),
        ({"creditor": creditor(lives=[LOAN | {"single_premium": 900, "original_months": 12}])}, "at least the 40"),
        ({"creditor": creditor(future_loans=future_loans(600, until="2025-12-31"))}, "expected a date after"),
        ({"creditor": creditor(disability=DISABILITY | {"terminations": [level(0.1)[0] | {"sex": "M"}]})}, "no rate"),
        (
            {
                "creditor": creditor(
                    disability=DISABILITY
                    | {"terminations": [level(0.1)[0] | {"elimination_months": 6, "duration_month": 7}]}
                )
            },
            "`elimination_months`: got 3; expected a period",
        ),
    ],
)
def test_refusals(refusal, benefits, message):
    assert message in refusal(group=group(**benefits))
