"""The prior year cannot change unnoticed: its figures, its triangles and its dated data."""

import json

import pytest
from pytest import approx

import aareport
from aareport.capital.items import PARTS
from aareport.pipeline.roll import roll
from aareport.valuation.parameters.snapshot import write_snapshot
from support import claims, flow, rows, triangle

# At no interest, `claims()` has net liabilities of 800 and gross of 1,000, each plus its margin.
LAST_YEAR = {"discount": {"rate": "0%"}, "claims": claims()}


def margins(claims_development):
    return {"claims_development": claims_development, "reinsurance": 0, "investment_return": 0}


def with_code(v, code):
    return [finding for finding in v.findings if finding.code == code]


@pytest.fixture
def last_year(write):
    return lambda margin="10%", **more: write("2025.yaml", **LAST_YEAR | {"margins": margins(margin)} | more)


@pytest.fixture
def rolled(last_year, tmp_path):
    roll(aareport.load(last_year()), tmp_path / "2025.yaml", tmp_path / "2026.yaml")
    return tmp_path / "2026.yaml"


def overlay(path, **settings):
    path.write_text(json.dumps(settings), encoding="utf-8")
    return path


def test_a_margin_edited_in_last_years_file_is_critical_and_names_each_figure(rolled, last_year, tmp_path):
    v = aareport.load(rolled)
    assert v.params.prior_figures.amounts == approx({"gross_claims": 1100, "ceded_claims": 220, "net_claims": 880})
    assert not with_code(v, "prior.changed")
    assert not with_code(v.what_if("margins.claims_development=15%"), "prior.changed")
    last_year("15%")
    v = aareport.load(rolled)
    [finding] = with_code(v, "prior.changed")
    assert finding.severity == "critical"
    assert "Net claim liabilities: $880 as recorded and $920 now, a change of $40." in finding.text
    assert "Gross claim liabilities: $1,100 as recorded and $1,150 now" in finding.text
    write_snapshot(v.inputs, tmp_path / "copy")
    assert with_code(aareport.load(tmp_path / "copy" / "params.yaml"), "prior.changed") == [finding]


def test_the_record_holds_only_for_the_prior_year_that_was_named_with_it(rolled, last_year, write, tmp_path):
    other = write("other.yaml", **LAST_YEAR, margins=margins("12%"))
    last_year("15%")
    for settings, is_checked in (({}, True), ({"prior_year": "2025.yaml"}, True), ({"prior_year": other.name}, False)):
        v = aareport.load(overlay(tmp_path / "variant.yaml", extends=rolled.name, **settings))
        assert bool(with_code(v, "prior.changed")) == is_checked
    assert aareport.load(rolled, [f"prior_year={other}"]).params.prior_figures is None
    assert aareport.load(rolled).what_if(f"prior_year={other}").params.prior_figures is None
    by_hand = overlay(tmp_path / "2027.yaml", extends=rolled.name, prior_year=rolled.name, valuation_date="2027-12-31")
    assert aareport.load(by_hand).params.prior_figures is None


def test_a_second_roll_inherits_no_figure_of_the_first(last_year, tmp_path):
    first = last_year(opinion={"other_recoverable": 7})  # which `roll` removes
    second, third = tmp_path / "2026.yaml", tmp_path / "2027.yaml"
    roll(aareport.load(first), first, second)
    assert aareport.load(second).params.prior_figures.amounts["other_recoverable"] == 7
    roll(aareport.load(second), second, third)
    v = aareport.load(third)
    assert set(v.params.prior_figures.amounts) == {"gross_claims", "ceded_claims", "net_claims"}
    assert not with_code(v, "prior.changed") and not with_code(v, "prior.other_date")


def test_roll_records_the_file_and_says_so_where_set_gives_other_figures(last_year, tmp_path):
    path, out = last_year(), tmp_path / "2026.yaml"
    to_do = roll(aareport.load(path, ["margins.claims_development=15%"]), path, out)
    assert any(task.startswith("prior_figures:") and "--set" in task for task in to_do)
    assert aareport.load(out).params.prior_figures.amounts["net_claims"] == approx(880)


def test_a_record_of_another_date_or_of_no_headline_is_not_passed_over(rolled):
    assert with_code(aareport.load(rolled, ["prior_figures.valuation_date=2024-12-31"]), "prior.other_date")
    with pytest.raises(aareport.InputError, match="got 'net_claim'; expected one of"):
        _ = aareport.load(rolled, ["prior_figures.amounts.net_claim=1"]).findings


ANSWER = [{"code": "opinion.material", "subject": "net_claims", "answer": "Management holds more."}]


@pytest.mark.parametrize(
    ("carried", "settings", "is_warned"),
    [
        (840, {"materiality": 30}, True),
        (920, {"materiality": 30}, True),
        (860, {"materiality": 30}, False),
        (920, {"materiality": 30, "answers": ANSWER}, False),
        (920, {"materiality": 30, "answers": "gone.csv"}, True),
        (840, {}, True),
        (920, {}, False),
    ],
)
def test_without_a_record_the_prior_year_is_compared_with_what_it_carried(
    last_year, write, tmp_path, carried, settings, is_warned
):
    last_year(opinion={"carried": {"net_claims": carried}}, **settings)
    v = aareport.load(write(**LAST_YEAR, valuation_date="2026-12-31", prior_year="2025.yaml"))
    findings = with_code(v, "prior.carried")
    assert [f"now gives $880, but ${carried} was carried" in finding.text for finding in findings] == [True] * is_warned
    write_snapshot(v.inputs, tmp_path / "copy")
    assert with_code(aareport.load(tmp_path / "copy" / "params.yaml"), "prior.carried") == findings


def test_amounts_carried_at_another_date_are_not_the_prior_years(write, tmp_path):
    overlay(tmp_path / "2025.yaml", extends="params.yaml", valuation_date="2025-12-31")
    carried = {"opinion": {"carried": {"net_claims": 500}}, "materiality": 30}
    path = write(**LAST_YEAR, **carried, valuation_date="2026-12-31", prior_year="2025.yaml")
    assert not with_code(aareport.load(path), "prior.carried")


def test_a_dated_table_is_stale_in_any_order(write):
    unpaid = rows("line accident_year net", ("Auto", 2024, 100), ("Auto", 2025, 800))
    write("2025.yaml", claims=claims(unpaid=unpaid))
    path = write(claims=claims(unpaid=unpaid[::-1]), valuation_date="2026-12-31", prior_year="2025.yaml")
    assert [finding.subject for finding in with_code(aareport.load(path), "prior.stale")] == ["claims.unpaid"]
    swapped = rows("line accident_year net", ("Auto", 2024, 800), ("Auto", 2025, 100))
    assert not with_code(aareport.load(path, [f"claims.unpaid={flow(swapped)}"]), "prior.stale")


@pytest.mark.parametrize(
    ("terms", "stale"),
    [({"incurred_claims": 200}, {"capital.reinsurers", "capital.collateral"}), ({"share": 1}, {"capital.collateral"})],
)
def test_reinsurers_are_dated_only_where_they_have_amounts(write, terms, stale):
    capital = {
        "guideline": 2026,
        "given": dict.fromkeys(PARTS, 10),
        "reinsurers": [{"name": "Offshore", "status": "unregistered", **terms}],
        "collateral": rows("reinsurer kind amount", ("Offshore", "funds_held", 240)),
    }
    write("2025.yaml", capital=capital)
    v = aareport.load(write(capital=capital, valuation_date="2026-12-31", prior_year="2025.yaml"))
    subjects = {finding.subject for finding in v.prior.findings if finding.code == "prior.stale"}
    assert {key for key in subjects if not key.startswith("capital.given")} == stale


def two_lines(*years, last):
    return {"triangles": triangle(*years, last=last) + triangle(*years, last=last, line="Home")}


def test_restated_cells_are_named_and_are_material_when_the_lines_are_added(write, value):
    prior = write("2025.yaml", claims=two_lines([3000, 5000, 5000], [3000, 5000], [3000], last=2025))
    now = two_lines([3005, 5000, 5040, 5040], [3000, 4990, 4990], [3000, 5000], [3000], last=2026)
    valued = value(claims=now, valuation_date="2026-12-31", prior_year="2025.yaml", materiality=90)
    assert valued.row("data.restated", "Auto/net/paid") == {"cells": 3, "change": 40 - 10}
    assert valued.row("data.restated_cells", "Home/net/paid/2023/36") == {"old": 5000, "new": 5040, "change": 40}
    auto, home = with_code(valued.v, "check.restated")
    assert (auto.subject, home.subject) == ("Auto", "Home")
    for words in ("restated by $30", "add to $50", "2023 at 36 months went from $5,000 to $5,040", "as restated data"):
        assert words in auto.text
    assert not with_code(valued.v.what_if("materiality=100"), "check.restated")
    text = aareport.diff(prior, valued.v).text
    assert "Auto, net, paid: +30.00 in the total to 2025-12-31" in text
    assert "accident year 2023, age 12: 3,000.00 -> 3,005.00 (+5.00)" in text


@pytest.mark.parametrize(("long_rate", "is_changed"), [("4%", False), ("4.5%", True)])
def test_a_curve_in_another_order_is_stale_and_no_changed_assumption(write, value, long_rate, is_changed):
    def sections(year, *points):
        unpaid = rows("line accident_year net", ("Auto", year, 800))
        basis = {"curve": rows("term spot_rate", *points), "risk_adjustment": {"method": "margin", "margin": "5%"}}
        return {"valuation_date": f"{year}-12-31", "claims": claims(unpaid=unpaid), "ifrs17": basis}

    write("prior.yaml", **sections(2024, (1, "3%"), (2, "4%")))
    valued = value(prior_year="prior.yaml", **sections(2025, (2, long_rate), (1, "3%")))
    stale = [finding.subject for finding in with_code(valued, "prior.stale")]
    assert ("ifrs17.curve" not in stale) == is_changed
    assert ("No assumption has changed" not in valued.text) == is_changed
