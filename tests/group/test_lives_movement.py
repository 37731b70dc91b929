"""The movement of lives between two censuses."""

import random

import pytest
from pytest import approx

import aareport
from aareport.pipeline.roll import roll
from support import rows

LTD = "group.ltd_lives"
PERSON = {"sex": "F", "birth_date": "1980-06-15"}
CLAIM = PERSON | {"disability_date": "2022-01-01", "end_age": 65, "monthly_benefit": 1000}


def claim(id, **more):
    return CLAIM | {"id": id} | more


def monthly(rate):
    return rows("duration_month monthly_rate", (1, rate))


def group(claimants, rate=0.01, **more):
    chances = {"probabilities": {"closed": 0.1, "resisted": 0.5}, "probability_margin": 0}
    ltd = {"claimants": claimants, "terminations": monthly(rate), "termination_margin": "10%"} | chances
    return {"rate": "4%", "ltd": ltd, "fewest_lives": 1} | more


def exits(*records, benefit="ltd"):
    return rows("id termination_date reason", *records, benefit=benefit)


def study(*records):
    claims = rows("id termination_date reason", *records, elimination_months=0, **CLAIM)
    return {"claims": claims, "start": "2023-01-01"}


def with_statuses(claims):
    return [{"status": "approved"} | life for life in claims]


@pytest.fixture
def between(write, value):
    def between(before, now, opening="2024-12-31", **more):
        write("prior.yaml", valuation_date=opening, group=before, **more)
        return value(prior_year="prior.yaml", group=now, **more)

    return between


def column(valued, name, exhibit=LTD):
    return {key[1]: figure for key, figure in valued.figures.items() if key[0] == exhibit and key[2] == name and figure}


def failed(valued):
    lives = valued.v.lives_movement.lives
    checks = {code.removeprefix("group.lives_") for code in valued.codes if code.startswith("group.lives_")}
    return {check: sorted(lives["id"][lives["item"] == check]) for check in checks}


@pytest.mark.parametrize(
    ("opening", "months", "more"),
    [
        ("2024-12-31", 12, {}),
        ("2025-06-30", 6, {"basis": "ifrs17", "ifrs17": {"curve": "3%", "risk_adjustment": {"cv": "5%"}}}),
    ],
)
def test_every_row_equals_a_ledger_kept_life_by_life(between, opening, months, more):
    rng = random.Random(1)
    reasons = {"recovered": "recovery", "died": "death", "settled": "settlement", "no_reason": None}
    before, now, given, history = [], [], [], []
    counts, amounts = {}, {}
    expected = {"terminated": 0, "expired": 0}

    def enter(row, count, amount):
        counts[row] = counts.get(row, 0) + count
        amounts[row] = amounts.get(row, 0) + amount

    for number in range(120):
        fate = rng.choice([*reasons, "expired", "not_known", "new", "late", "stays", "changed"])
        benefit = rng.randrange(500, 5000)
        life = claim(f"L{number}", monthly_benefit=benefit)
        if fate == "new":
            life["disability_date"] = "2025-07-01"
        if fate == "expired":
            life["birth_date"] = "1960-10-15"  # so the last payment is at the end of September
        if fate in ("new", "late"):
            enter(fate, 1, benefit)
        else:
            before.append(life)
            enter("opening", 1, benefit)
            still_open = 1
            for _ in range(months - 3 if fate == "expired" else months):
                expected["terminated"] -= still_open * 0.01
                still_open *= 0.99
            expected["expired"] -= still_open * (fate == "expired")
        if fate == "changed":
            life = life | {"monthly_benefit": benefit + 70}
            enter(fate, 0, 70)
        if fate in ("new", "late", "stays", "changed"):
            now.append(life)
            enter("closing", 1, life["monthly_benefit"])
        else:
            enter(fate, -1, -benefit)
        if fate in reasons:
            rng.choice([given, history]).append((life["id"], "2025-08-10", reasons[fate]))
        if fate in ("recovered", "died", "no_reason"):
            enter("terminated", -1, -benefit)
    rng.shuffle(now)

    valued = between(group(before), group(now, 0.02, exits=exits(*given), study=study(*history)), opening, **more)
    del counts["changed"]
    assert column(valued, "count") == counts
    assert column(valued, "amount") == approx(amounts)
    assert column(valued, "expected") == approx(expected)
    assert {check: len(ids) for check, ids in failed(valued).items()} == {"no_record": -counts["not_known"]}


def test_claims_that_close_reopen_or_begin_afresh(between):
    before = [claim("closes"), claim("was closed", status="closed"), claim("twice"), claim("dead")]
    now = [
        claim("closes", status="closed"),
        claim("was closed"),
        claim("returns"),
        claim("twice", disability_date="2025-09-01"),
    ]
    records = exits(
        ("closes", "2025-02-01", "recovered"),
        ("returns", "2024-02-01", "recovery"),
        ("twice", "2025-02-01", "recovery"),
        ("brief", "2025-05-01", "recovery"),
    )
    closing = group(with_statuses(now), exits=records, checks={"deaths": [{"id": "dead"}]})
    valued = between(group(with_statuses(before)), closing)
    moved = {"new": 1, "reopened": 2, "recovered": -2, "died": -1, "terminated": -3}
    assert column(valued, "count") == {"opening": 3, **moved, "closing": 3}
    assert "Another 1 life is recorded as leaving" in valued.text
    assert failed(valued) == {}


def test_records_that_contradict_the_censuses_are_findings(between):
    stay = with_statuses([claim("A"), claim("appeals", status="resisted"), claim("last day")])
    before = stay + with_statuses([claim("B"), claim("C"), claim("D")])
    records = exits(
        ("A", "2025-03-01", "death"),
        ("appeals", "2025-03-01", "recovery"),
        ("last day", "2025-12-31", "recovery"),
        ("B", "2026-01-05", "recovery"),
        ("C", "2024-11-01", "recovery"),
        ("D", "2025-03-01", "death"),
    )
    valued = between(group(before), group(stay, exits=records, study=study(("D", "2025-03-01", "recovery"))))
    moved = {"recovered": -1, "died": -1, "terminated": -2, "not_known": -1}
    assert column(valued, "count") == {"opening": 6, **moved, "closing": 3}
    assert failed(valued) == {
        "still_valued": ["A"],
        "left_too_soon": ["B"],
        "left_earlier": ["C"],
        "two_reasons": ["D"],
    }


def test_the_other_benefits_have_their_own_causes(between):
    def book(ids, **more):
        def lives(**columns):
            return [PERSON | {"id": id} | columns | ends.get(id, {}) for id in ids]

        mortal = {"mortality": rows("age annual_rate", (0, 0.02)), "mortality_margin": "10%"}
        ends = {id: {"end_date": "2025-03-31" if id == "ends" else "2040-01-31"} for id in ids}
        claimants = lives(disability_date="2022-01-01", face_amount=50_000)
        margins = {"death_margin": "10%", "recovery_margin": "10%", "recovery_factor": 0.5}
        benefits = {
            "waiver": {"claimants": claimants, "deaths": monthly(0.01), "recoveries": monthly(0.04)} | margins,
            "survivors": mortal | {"lives": lives(monthly_benefit=500)},
            "paid_up": mortal | {"lives": lives(face_amount=9000)},
        }
        ends = {id: {"months_left": 3 if id == "ends" else 60} for id in ids}
        loans = lives(balance=8000, loan_rate="5%", monthly_premium=0)
        return {"rate": "4%", "creditor": mortal | {"lives": loans, "lapse_rate": "10%"}} | benefits | more

    records = exits(("goes", "2025-04-01", "recovery"), benefit="waiver")
    records += exits(("goes", "2025-04-01", "repaid"), benefit="creditor")
    now = book(["stays"], exits=records, checks={"deaths": [{"id": "goes"}]})
    valued = between(book(["stays", "goes", "ends"]), now)

    dying = 1 - 0.98 ** (1 / 12)
    for benefit, cause, rates in (
        ("waiver", "recovered", {"died": 0.01, "recovered": 0.02}),
        ("survivors", "not_known", {"died": dying}),
        ("paid_up", "died", {"died": dying}),
        ("creditor", "lapsed", {"died": dying, "lapsed": 1 - 0.9 ** (1 / 12)}),
    ):
        counts = column(valued, "count", f"group.{benefit}_lives")
        counts.pop("terminated", None)
        assert counts == {"opening": 3, cause: -1, "expired": -1, "closing": 1}
        staying = 1 - sum(rates.values())
        months_exposed = sum(staying**month for term in (12, 12, 3) for month in range(term))
        expected = {cause: -rate * months_exposed for cause, rate in rates.items()} | {"expired": -(staying**3)}
        if len(rates) > 1:
            expected["terminated"] = -(1 - staying) * months_exposed
        assert column(valued, "expected", f"group.{benefit}_lives") == approx(expected)


@pytest.mark.parametrize(
    ("recovered", "died", "shown"),
    [
        (6, 1, {"opening": 17_000, "new": 8000, "combined": -7000, "closing": 18_000}),
        (3, 2, {"opening": 15_000, "new": 8000, "combined": -5000, "closing": 18_000}),
        (5, 0, {"opening": 15_000, "new": 8000, "recovered": -5000, "terminated": -5000, "closing": 18_000}),
        (0, 1, {"opening": 11_000, "combined": 7000, "closing": 18_000}),
    ],
)
def test_no_amount_of_a_few_lives_can_be_worked_out(between, recovered, died, shown):
    stay = [claim(f"S{number}") for number in range(10)]
    new = [claim(f"N{number}", disability_date="2025-02-01") for number in range(8)]
    left = [(f"L{n}", "2025-05-01", reason) for n, reason in enumerate(["recovery"] * recovered + ["death"] * died)]
    before = group(stay + [claim(id) for id, _, _ in left])
    valued = between(before, group(stay + new, exits=exits(*left), fewest_lives=5))
    (exhibit,) = [block for block in valued.blocks if getattr(block, "id", "") == LTD]
    assert {row.key: row.values[2] for row in exhibit.rows if row.values[2]} == shown
    assert valued[LTD, "died", "amount"] == -1000 * died  # results.csv keeps it


def test_a_movement_of_one_life_shows_no_amount(between):
    stay = [claim(f"S{number}") for number in range(10)]
    valued = between(group([*stay, claim("X")]), group(stay, fewest_lives=5))
    (exhibit,) = [block for block in valued.blocks if getattr(block, "id", "") == LTD]
    assert [row.values[2] for row in exhibit.rows] == [None] * len(exhibit.rows)
    assert column(valued, "count") == {"opening": 11, "not_known": -1, "closing": 10}


def test_roll_asks_for_the_exits_of_a_book_that_has_none_yet(write, tmp_path):
    path = write(group=group([claim("A")]))
    to_do = roll(aareport.load(path), path, tmp_path / "next.yaml")
    assert any(task.startswith("group.exits: give the lives that left") for task in to_do)


def test_exits_that_cannot_be_used(value, between, write, tmp_path):
    book = group([claim("A")])
    now = book | {"exits": exits(("W", "2025-05-01", "death"), benefit="waiver")}
    assert "There is no prior valuation with group benefits" in value(group=now).text
    assert "Waiver of premium is not valued at both dates" in between(book, now).text
    path = tmp_path / "params.yaml"
    to_do = roll(aareport.load(path), path, tmp_path / "next.yaml")
    assert any(task.startswith("group.exits: give") for task in to_do)
    assert aareport.load(tmp_path / "next.yaml").params.group.exits is None
    with pytest.raises(aareport.InputError, match="expected another reason for paid_up"):
        between(book, book | {"exits": exits(("P", "2025-05-01", "recovery"), benefit="paid_up")})
