"""The revaluations behind a restated diagonal, and behind a treaty that begins, ends or changes."""

import pytest
from pytest import approx

import aareport
from aareport.valuation.judgements import treaty_changes
from aareport.valuation.restated import restated_cells
from support import rows, triangle

PLAIN = {"discount": {"rate": 0}, "margins": {"claims_development": 0, "investment_return": 0, "reinsurance": 0}}
# Half is paid in the first year and half in the second, so the latest accident year has 100, and then 200, unpaid.
OLD = ([100, 200, 200], [100, 200], [100])
NEW = ([100, 200, 200, 200], [100, 200, 200], [100, 200], [200])
RESTATED = ([100, 200, 200, 200], [100, 200, 200], [130, 260], [200])


def old(**fixed):
    return triangle(*OLD, last=2024, **fixed)


def new(years=NEW, **fixed):
    return triangle(*years, **fixed)


def scaled(cells, factor, **fixed):
    return [cell | {"paid": cell["paid"] * factor} | fixed for cell in cells]


def share(quota_share, line="Auto", **fixed):
    return {"line": line, "quota_share": quota_share, **fixed}


@pytest.fixture
def load(write):
    def load(before, now, old_date="2024-12-31", **sections):
        write("old.yaml", **PLAIN, valuation_date=old_date, claims=before)
        return aareport.load(write(**PLAIN | sections, prior_year="old.yaml", claims=now))

    return load


def test_with_no_restated_cell_there_is_no_restated_valuation(load):
    assert load({"triangles": old()}, {"triangles": new()}).prior.restated_valuation is None


@pytest.mark.parametrize(
    ("before", "now", "kept"), [(None, None, 1), (0.2, 0.35, 0.8), (None, 0.2, 1), (0.2, None, 0.8)]
)
def test_the_restated_opening_has_todays_cells_on_its_own_treaties(load, before, now, kept):
    def claims(cells, quota_share):
        return {"triangles": cells} | ({"treaties": [share(quota_share)]} if quota_share else {})

    v = load(claims(old(), before), claims(new(RESTATED), now), materiality=1)
    assert [(cell.accident_year, cell.age, cell.change) for cell in v.prior.restated] == [(2024, 12, 30)]
    assert v.prior.restated_valuation.headlines["net_claims"] == approx(130 * kept)
    assert v.prior.restated_valuation.headlines["gross_claims"] == approx(130)
    assert v.prior.valuation.headlines["gross_claims"] == approx(100)
    assert "check.restated" in {finding.code for finding in v.findings}


def test_counts_alae_and_salvage_are_restated_too(load):
    def claims(cells):
        def of(**shares):
            return [
                {key: cell[key] for key in cell if key != "paid"}
                | {name: cell["paid"] * s for name, s in shares.items()}
                for cell in cells
            ]

        return {
            "triangles": cells,
            "counts": of(reported_count=0.5, closed_count=0.2),
            "alae": {"triangles": of(paid_alae=0.3)},
            "salvage": {"triangles": of(salvage_received=0.1)},
        }

    v = load(claims(old()), claims(new(RESTATED)))
    assert v.prior.restated_valuation.headlines["net_claims"] == approx(130 * (1 + 0.3 - 0.1))
    assert "open_count" in {cell.measure for cell in v.prior.restated}
    assert restated_cells(v.prior.restated_valuation, v) == []


def test_a_year_end_cell_is_restated_in_a_prior_with_mixed_diagonals(load, write):
    june = rows(
        "accident_year paid", (2022, 200), (2023, 200), (2024, 150), (2025, 25), line="Auto", calendar_year=2025
    )
    v = load(
        {"triangles": old() + june, "diagonals": "mixed"},
        {"triangles": new(([100, 200, 200, 200], [50, 200, 200], *NEW[2:]))},
        "2025-06-30",
    )
    by_hand = {"triangles": triangle(OLD[0], [50, 200], OLD[2], last=2024) + june, "diagonals": "mixed"}
    expected = aareport.load(write("by-hand.yaml", **PLAIN, valuation_date="2025-06-30", claims=by_hand)).headlines
    assert v.prior.restated_valuation.headlines == approx(expected)
    assert expected != approx(v.prior.headlines)


def test_a_year_that_was_taken_as_nil_gets_its_claims(load):
    premium = rows("accident_year", (2022,), (2023,), (2024,), line="Auto", earned_premium=300)
    v = load({"triangles": old()[:-1], "earned_premium": premium}, {"triangles": new()})
    assert v.prior.headlines.get("net_claims", 0) == approx(0)
    assert v.prior.restated_valuation.headlines["net_claims"] == approx(100)


def test_another_way_of_giving_reinsurance_is_no_restatement(load):
    both = new(basis="gross") + scaled(new(), 0.8, basis="net")
    by_terms = {"triangles": new(), "treaties": [share(0.2)]}
    old_both = old(basis="gross") + scaled(old(), 0.8, basis="net")
    for before, now in [
        ({"triangles": old()}, {"triangles": both}),
        ({"triangles": scaled(old(), 0.8)}, {"triangles": both}),
        ({"triangles": scaled(old(), 0.8)}, by_terms),
        ({"triangles": old_both}, by_terms),
        ({"triangles": old_both}, {"triangles": new()}),
        ({"triangles": old(), "treaties": [share(0.2)]}, {"triangles": both}),
        ({"triangles": old(), "treaties": [share(0.2)]}, {"triangles": scaled(new(), 0.8)}),
    ]:
        v = load(before, now)
        assert v.prior.restated == []
        assert treaty_changes(v, v.prior.valuation) == {}


BY_YEAR = [share(0.2), share(0.35, accident_year=2025)]


@pytest.mark.parametrize(
    ("before", "now", "effect"),
    [
        ([share(0.2)], BY_YEAR, -0.15 * 200),
        (BY_YEAR, BY_YEAR, -0.15 * 200),
        (None, [share(0), share(0.35, accident_year=2025)], -0.35 * 200),
        ([share(0.2)], [share(0.2), share(0, accident_year=2025)], 0.2 * 200),
        ([share(0.2)], None, 0.2 * 200),
        ([share(0.2)], [share(0.2), share(0.2, accident_year=2025, stop_loss=300)], -(0.8 * 400 - 300)),
        (
            [share(0.1), share(0.2, accident_year=2024)],
            [share(0.2), *(share(0.1, accident_year=y) for y in (2022, 2023))],
            None,
        ),
        (None, [share(0)], None),
    ],
)
def test_a_treaty_is_measured_from_the_terms_of_the_latest_year_before(load, before, now, effect):
    margins = {"claims_development": 0, "investment_return": 0} | ({"reinsurance": 0} if now else {})
    v = load({"triangles": old(), "treaties": before}, {"triangles": new(), "treaties": now}, margins=margins)
    changed = treaty_changes(v, v.prior.valuation)
    assert changed.keys() == v.held_changes.keys()
    if effect is None:
        assert changed == {}
        return
    held = changed["claims.treaties"]
    assert held.effect["net_claims"] == approx(effect)
    assert held.valuation.headlines["net_claims"] == approx(v.headlines["net_claims"] - effect)
    assert held.valuation.headlines["gross_claims"] == approx(200)


def test_a_cover_on_each_claim_that_begins_under_ifrs17_and_a_new_lines_treaty(write, value):
    basis = {"basis": "ifrs17", "discount": None, "margins": None}
    basis["ifrs17"] = {"curve": 0, "risk_adjustment": {"method": "margin", "margin": "10%"}}
    write("old.yaml", **basis, valuation_date="2024-12-31", claims={"triangles": old()})
    cover = {"line": "Auto", "accident_year": 2025, "retention": 50, "limit": 40, "excess_ibnr": 5}
    claims = {
        "triangles": new() + new(RESTATED, line="Home"),
        "treaties": [share(0), cover, share(0.5, "Home")],
        "large_claims": rows("line accident_year claim paid reported", ("Auto", 2025, "A", 10, 80)),
    }
    valued = value(**basis, prior_year="old.yaml", claims=claims)
    assert valued["summary.assumptions", "claims.treaties", "incurred"] == approx(-(80 - 50 + 5) * 1.1)
    assert "Each claim for 40 above 50" in valued.text


def test_the_summary_has_the_terms_in_words(write, value):
    write("old.yaml", **PLAIN, valuation_date="2024-12-31", claims={"triangles": old(), "treaties": BY_YEAR})
    valued = value(**PLAIN, prior_year="old.yaml", claims={"triangles": new(), "treaties": BY_YEAR})
    [exhibit] = [block for block in valued.blocks if getattr(block, "id", "") == "summary.assumptions"]
    [row] = exhibit.rows
    assert (row.key, row.label) == ("claims.treaties.quota_share", "Reinsurance treaties: Auto, 2025")
    assert list(row.values) == ["Quota share of 20%", "Quota share of 35%", approx(-30)]


def coinsurance(ceded, **years):
    return {"benefit": "ltd", "type": "coinsurance", "share": ceded, **years}


STEPPED = [coinsurance(0.2, to_year=2024), coinsurance(0.35, from_year=2025)]


@pytest.mark.parametrize(
    ("before", "now", "on_old_claim", "on_new_claim"),
    [
        ([coinsurance(0.2)], STEPPED, 0, -0.15),
        (STEPPED, STEPPED, 0, -0.15),
        (STEPPED[:1], STEPPED[:1], 0, 0.2),
        (None, [coinsurance(0.2)], -0.2, -0.2),
        ([coinsurance(0.2)], None, 0.2, 0.2),
        (
            [coinsurance(0.2, premium_payable=5)],
            [STEPPED[0], coinsurance(0.2, from_year=2025, premium_payable=9)],
            0,
            0,
        ),
    ],
)
def test_group_treaties_by_year_of_disability(write, value, before, now, on_old_claim, on_new_claim):
    def group(treaties, *claimants):
        life = {"sex": "M", "birth_date": "1981-01-01", "end_date": "2035-12-31"}
        ltd = {
            "claimants": rows("id disability_date monthly_benefit", *claimants, **life),
            "terminations": [{"duration_month": 1, "monthly_rate": 0}],
            "termination_margin": "10%",
        }
        return {"group": {"rate": 0, "ltd": ltd, "reinsurance": treaties}, "discount": None, "margins": None}

    earlier = ("A", "2020-01-01", 1000)
    write("old.yaml", valuation_date="2024-12-31", **group(before, earlier))
    v = value(prior_year="old.yaml", **group(now, earlier, ("B", "2025-07-01", 300))).v
    effects = {key: held.effect["net_group"] for key, held in treaty_changes(v, v.prior.valuation).items()}
    expected = 120 * (1000 * on_old_claim + 300 * on_new_claim)
    assert effects == ({"group.reinsurance": approx(expected)} if expected else {})


def test_a_new_year_on_the_general_terms_is_no_changed_assumption_but_is_measured(write, value):
    treaties = [share(0.2), share(0.5, accident_year=2024)]
    write("old.yaml", **PLAIN, valuation_date="2024-12-31", claims={"triangles": old(), "treaties": treaties})
    valued = value(**PLAIN, prior_year="old.yaml", claims={"triangles": new(), "treaties": treaties})
    assert valued["summary.with_data", "claims.treaties.quota_share", "net_claims"] == approx((0.5 - 0.2) * 200)
    assert "No assumption has changed" in valued.text
