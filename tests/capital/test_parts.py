"""Each part of the test, from amounts that are given."""

import csv

import pytest
from pytest import approx

from aareport.capital import factor_labels as labels
from aareport.capital.factors import editions
from support import aareport, rows

CASH = rows("name type amount", ("Till", "cash", 1))
QUAKE = {"east": 300, "west": 400, "equity": 1000, "reinsurance": 250}
PML = (300**1.5 + 400**1.5) ** (2 / 3)


def part(valued, name):
    return valued.v.capital.parts.at[name, "amount"]


def items(**amounts):
    return rows("item amount", *amounts.items())


def test_a_part_that_is_neither_given_nor_calculable_is_an_error(refused, section):
    every = " ".join(section()["given"])
    message = refused(every)
    assert all(f"`capital.given.{name}`" in message for name in every.split())


@pytest.mark.parametrize(
    ("type", "rating", "years", "percent"),
    [
        *(("long_term", "AA (low)", 1, 0.25), ("long_term", "Aa3", 1.01, 1), ("long_term", "A−", 5, 1.75)),
        *(("long_term", "BBBH", 5.01, 4.75), ("long_term", "Ba1", None, 8), ("long_term", "B3", 2, 10.5)),
        *(("long_term", "CCC+", 0.5, 15.5), ("long_term", "N/R", 2, 8), ("long_term", "Government", 30, 0)),
        *(("long_term", "AA; BBB+", 2, 3.75), ("long_term", "AAA/A2/BBB", 2, 1.75), ("long_term", "A; NR", 2, 1.75)),
        *(("short_term", "R-1 (middle)", None, 0.25), ("short_term", "A-2", None, 0.5), ("short_term", "F3", None, 2)),
        *(("short_term", "NP", None, 8), ("short_term", "unrated", None, 6), ("foreign_sovereign", "AA-", 9, 0)),
        *(("foreign_sovereign", "A+", 9, 3), ("asset_backed", "AAA (sf)", 3, 0.5), ("asset_backed", "BB", 3, 23.25)),
        *(("asset_backed", "B", 3, 60), ("asset_backed", "unrated", 3, 60), ("asset_backed", "R-1 (high)", None, 0.25)),
        *(("resecuritised", "A", 3, 3.5), ("resecuritised", "BB", 3, 60), ("high_risk_securitisation", None, None, 60)),
        *(("preferred_shares", "Pfd-1 (low)", None, 3), ("preferred_shares", "P-4", None, 20)),
        *(("preferred_shares", "BBB-", None, 10), ("preferred_shares", "unrated", None, 30)),
        *(("residential_mortgages", None, None, 4), ("residential_mortgages", "government", None, 0)),
    ],
)
def test_credit_factors(test, type, rating, years, percent):
    asset = {"name": "A", "type": type, "amount": 100, "rating": rating or "", "years": years or ""}
    assert part(test("credit", assets=[asset]), "credit") == approx(percent)


@pytest.mark.parametrize(
    ("asset", "words"),
    [
        ({"type": "long_term"}, "row 1 (A), column rating: no value"),
        ({"type": "long_term", "rating": "AAAA"}, "got 'AAAA'; expected a long-term rating"),
        ({"type": "long_term", "rating": "-"}, "got '-'"),
        ({"type": "short_term", "rating": "AA"}, "expected a short-term rating"),
        ({"type": "long_term", "rating": "B", "covered": 5, "cover_rating": "BBB"}, "expected A- or better"),
        ({"type": "receivables", "covered": 5, "cover_rating": "government"}, "only for a rated exposure"),
        ({"type": "receivables", "covered": 5}, "together"),
    ],
)
def test_faults_in_an_asset(refused, asset, words):
    assert words in refused("credit", assets=[{"name": "A", "amount": 100} | asset])


def test_exposures_off_the_balance_sheet(test):
    exposures = [
        {
            "name": "Annuity",
            "type": "structured_settlement",
            "amount": 300,
            "rating": "BBB",
            "covered": 200,
            "cover_rating": "A",
        },
        {"name": "Forward", "type": "currency_derivative", "amount": -30, "notional": 1000, "rating": "A", "years": 2},
        {"name": "Loan", "type": "short_commitment", "amount": 500, "rating": "unrated", "years": 0.5},
    ]
    expected = 100 * 0.5 * 0.08 + 200 * 0.5 * 0.02 + 1000 * 0.05 * 0.0175 + 500 * 0.2 * 0.06
    assert part(test("credit", assets=CASH, off_balance=exposures), "credit") == approx(expected)


def test_short_positions_have_no_carve_out(test):
    held = [("USD", 100, 40, 0, 10), ("EUR", 10, 60, 0, 0), ("GBP", 50, 0, -80, 0)]
    valued = test("foreign_exchange", currencies=rows("currency assets liabilities forward deducted", *held))
    assert valued["capital.foreign_exchange", "USD", "long"] == approx(40) and part(
        valued, "foreign_exchange"
    ) == approx(8)


@pytest.mark.parametrize(
    ("amounts", "available"),
    [
        ({"common_shares": 100, "category_b": 100}, 200 - 20),
        ({"common_shares": 100, "category_b": 90, "category_c": 20, "aoci": -10}, 200 - (110 - 0.4 * 210)),
        ({"common_shares": 100, "retained_earnings": -150, "category_b": 20}, -50),
        ({"common_shares": 100, "cash_flow_hedges": -5, "title_csm": 3}, 108),
    ],
)
def test_capital_available(test, amounts, available):
    assert part(test("available", available=items(**amounts)), "available") == approx(available)


@pytest.mark.parametrize(
    ("day", "counted"), [("2031-12-31", 50), ("2031-12-30", 40), ("2027-12-31", 10), ("2027-06-30", 0)]
)
def test_category_c_is_amortised(test, day, counted):
    notes = {"item": "category_c", "amount": 50, "maturity_date": day}
    assert part(test("available", available=[*items(common_shares=1000), notes]), "available") == approx(1000 + counted)


def test_a_branch(test, refused):
    amounts = items(vested_assets=900, liabilities=600, reinsurance_assets=80, sickness_commissions=20)
    reinsurer = {
        "name": "R",
        "status": "unregistered",
        "unexpired_premiums": 10,
        "incurred_claims": 70,
        "receivable": 5,
    }
    valued = test("available unregistered_reinsurance", branch=True, available=amounts, reinsurers=[reinsurer])
    assert (part(valued, "available"), part(valued, "unregistered_reinsurance")) == approx((380 - 9 - 75 - 5, 15))
    assert "BAAT ratio" in valued.text
    assert "an item of a branch" in refused("available", available=amounts)
    assert "expected 0 or more" in refused("available", available=items(common_shares=9, goodwill=-2))


def test_letters_of_credit_are_limited_over_all_reinsurers(test):
    reinsurers = rows("name unexpired_premiums incurred_claims", ("A", 0, 100), ("B", 0, 300), status="unregistered")
    letters = rows("reinsurer amount", ("A", 110), ("B", 50), kind="letter_of_credit", rating="AA", years=1)
    valued = test("unregistered_reinsurance", reinsurers=reinsurers, collateral=letters)
    assert [valued["capital.unregistered", name, "deduction"] for name in "AB"] == approx([100 - 82.5, 300 - 37.5])
    valued = test("unregistered_reinsurance", reinsurers=reinsurers, collateral=letters[:1])
    assert valued["capital.unregistered", "A", "margin"] == approx(10)


def test_registered_reinsurers_and_pools(test):
    owed = [("A", "registered", 100, 300, 40, 60), ("B", "registered", 0, 10, 0, 50), ("P", "pool", 0, 900, 0, 0)]
    reinsurers = rows("name status unexpired_premiums incurred_claims receivable payable", *owed)
    assert part(test("credit", assets=CASH, reinsurers=reinsurers), "credit") == approx(300 * 0.025 + 40 * 0.007)


@pytest.mark.parametrize(
    ("more", "margin", "deducted"),
    [
        ({}, 1.25 * (PML - 350), 0),
        ({"premium_reserve": 50, "deduct_reserve": True}, 1.25 * (PML - 350), 0),
        ({"premium_reserve": 50, "reinsurance": 500}, 62.5, 0),
        ({"premium_reserve": 50, "reinsurance": 500, "deduct_reserve": True}, 0, 50),
        ({"method": "standard", "financing": 10}, 1.25 * 40, 0),
    ],
)
def test_earthquake_and_nuclear_reserves(test, more, margin, deducted):
    valued = test("catastrophe available", earthquake=QUAKE | more, nuclear_premiums=8, available=items(reserves=1000))
    assert (part(valued, "catastrophe"), part(valued, "available")) == approx((margin + 10, 1000 - deducted))


def test_the_cap_on_operational_risk(test):
    premiums = {"direct": 10000, "assumed": 0, "ceded": 0, "prior_gross": 10000}
    assert part(test("operational", {"credit": 100}, premiums=premiums), "operational") == approx(30)


@pytest.mark.parametrize(
    ("available", "expected"),
    [
        (99, ("critical", "minimum")),
        (149, ("warning", "supervisory_target")),
        (179, ("warning", "internal_target")),
        (180, None),
    ],
)
def test_the_ratio_against_its_targets(test, available, expected):
    findings = test(given={"available": available, "operational": 150}, internal_target="180%").findings
    assert (
        next(((finding.severity, finding.subject) for finding in findings if finding.code == "capital.below"), None)
        == expected
    )


def test_every_factor_cites_its_section_and_the_file_can_be_replaced(test, refused, tmp_path):
    assert all(
        line.split(",")[4][0].isdigit() for line in editions()[2026].read_text(encoding="utf-8").splitlines()[1:]
    )
    path, shares = tmp_path / "own.csv", rows("name type amount", ("S", "common_shares", 100))
    assert aareport("factors", path).returncode == 0 and aareport("factors", path).returncode == 2
    text = path.read_text(encoding="utf-8")
    assert not {"capital.factors", "capital.edition"} & test("equity", assets=shares, factors="own.csv").codes
    path.write_text(text.replace("common_shares,,30%", "common_shares,,35%"), encoding="utf-8")
    valued = test("equity", assets=shares, factors="own.csv")
    assert part(valued, "equity") == approx(35) and "capital.factors" in valued.codes
    assert valued["capital.factors", "market/common_shares", "factor"] == 0.35
    assert "capital.edition" in test(factors="own.csv", guideline=2027).codes
    assert "expected 2026" in refused(guideline=2027)
    for slip, words in (("common_shares,,3", "up to 100%"), ("common_share,,30%", "Did you mean")):
        path.write_text(text.replace("common_shares,,30%", slip), encoding="utf-8")
        assert words in refused(factors="own.csv")
    path.write_text(text.replace("target_multiple,,1.5", "target_multiple,,0"), encoding="utf-8")
    assert "above 0" in refused(factors="own.csv")


def test_slips_in_the_tables(test, refused):
    named = rows("name amount", ("One", 10), ("Two", 20), item="category_b")
    assert part(test("available", available=[*items(common_shares=100), *named]), "available") == 130
    assert "repeats" in refused(
        "foreign_exchange", currencies=rows("currency assets liabilities", ("USD", 9, 0), ("usd", 0, 9))
    )
    reinsurer = {"name": "R", "status": "unregistered", "unexpired_premiums": 10, "incurred_claims": 70}
    letter = {"reinsurer": "R", "kind": "letter_of_credit", "amount": 5, "type": "cash"}
    assert "its bank's rating" in refused("unregistered_reinsurance", reinsurers=[reinsurer], collateral=[letter])
    assert "all that it owes" in refused("unregistered_reinsurance", reinsurers=[reinsurer | {"receivable": 81}])


def test_every_name_in_an_edition_has_a_label():
    for path in editions().values():
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            assert row["table"] in labels.TABLES
            assert row["item"] in labels.ITEMS | labels.CLASSES | labels.RATINGS
            assert row["term"] in ("", *labels.TERMS)
