"""A renamed line continues its history: the report is the one that it would have had under one name."""

import json
import re
import shutil

import pandas as pd
import pytest
from pytest import approx

import aareport
from aareport.capital.items import PARTS
from aareport.chapters.outline import all_blocks
from aareport.pipeline.results import figures_of
from aareport.pipeline.roll import roll
from aareport.valuation.parameters.renamed_lines import under_new_names
from aareport.valuation.parameters.snapshot import write_snapshot
from support import ROOT, claims, rows, triangle

OLD = ([100, 180, 200], [110, 190], [120])
NEW = ([100, 180, 200, 200], [110, 190, 215], [120, 230], [130])
RESTATED = (*NEW[:2], [150, 230], NEW[3])
IFRS17 = {"curve": "3%", "risk_adjustment": {"method": "margin", "margin": "5%", "cv": "10%"}}


def year(line, last, cells, margin, **more):
    """Two lines, of which one has its own margin, tail and treaty, and takes its class from its name or `classes`."""
    home = [[3 * amount + 7 for amount in amounts] for amounts in (OLD if last == 2024 else NEW)]
    section = {
        "triangles": triangle(*cells, line=line, last=last) + triangle(*home, line="Home", last=last),
        "tail": {line: 1.05, "default": 1},
        "treaties": [{"line": line, "quota_share": "20%"}],
    }
    margins = {"claims_development": {line: margin, "default": "5%"}, "reinsurance": "2%", "investment_return": "1%"}
    return {"valuation_date": f"{last}-12-31", "claims": section | more.pop("claims", {}), "margins": margins} | more


def with_code(findings, code):
    return [finding for finding in findings if finding.code == code]


@pytest.mark.parametrize("basis", ["notes", "ifrs17"])
@pytest.mark.parametrize(("cells", "setting"), [(NEW, None), (RESTATED, {"auto": "Motor"})])
def test_every_figure_is_as_if_the_line_had_always_had_its_new_name(write, value, basis, cells, setting):
    def valued(old_name, **more):
        common = {"basis": basis, "ifrs17": IFRS17}
        write("old.yaml", **year(old_name, 2024, OLD, "10%"), **common)
        earlier = rows("line ultimate", (old_name, 210), ("Home", 600), accident_year=2022, valuation_year=2023)
        if basis == "notes":
            common["runoff"] = {"yields": {2025: "4%"}}
        now = year("Motor", 2025, cells, "12%", claims={"earlier_ultimates": earlier})
        return value(**now, **common, prior_year="old.yaml", **more)

    renamed = valued("Auto", renamed_lines=setting)
    always = valued("Motor")
    assert renamed.v.prior.renamed == {"Auto": "Motor"} and always.v.prior.renamed == {}
    assert renamed.figures == approx(always.figures)
    assert renamed.codes - always.codes == {"prior.renamed"}
    [notice] = with_code(renamed.findings, "prior.renamed")
    assert notice.severity == "notice" and "Auto" in notice.text and "Motor" in notice.text
    assert len(renamed.v.prior.restated) == (cells is RESTATED)


def test_a_prior_with_every_section_keeps_its_figures_and_its_classes(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "company", tmp_path / "company")
    before = aareport.load(folder / "params.yaml", ["prior_year=null", "runoff=null"])
    names = {"Auto": "Motor", "Home": "Dwellings"}
    after = type(before)(under_new_names(before.inputs, names))
    assert after.headlines == approx(before.headlines)
    assert not [key for key in figures_of(all_blocks(after)) if re.search(r"\b(Auto|Home)/", key[1])]


def test_a_line_whose_name_was_its_class_keeps_that_class_in_the_capital_test(write):
    capital = {"guideline": 2026, "given": dict.fromkeys(PARTS, 10) | {"incurred_claims": None}}
    sections = year("Liability", 2025, NEW, "10%", basis="ifrs17", ifrs17=IFRS17)
    capital["lines"] = [{"line": "Home", "class": "Personal property"}]
    before = aareport.load(write(**sections, capital=capital))
    after = aareport.Valuation(under_new_names(before.inputs, {"Liability": "Casualty"}))
    assert before.capital and after.headlines == approx(before.headlines)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"Atuo": "Motor"}, "the prior valuation has no line 'Atuo'"),
        ({"Auto": "Moter"}, "this valuation has no line 'Moter'"),
        ({"Auto": "Home"}, "would merge Auto with Home"),
        ({"Auto": "Motor", "Home": "Motor"}, "would merge Auto with Home"),
        ({"Home": "Motor"}, "`claims.triangles` still has the line 'Home'"),
    ],
)
def test_a_renaming_that_cannot_hold_is_refused(write, refusal, setting, message):
    write("old.yaml", **year("Auto", 2024, OLD, "10%"))
    assert message in refusal(**year("Motor", 2025, NEW, "10%"), prior_year="old.yaml", renamed_lines=setting)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (triangle(*OLD, last=2024), triangle(*RESTATED, line="Motor")),
        (triangle([0, 0], [5], last=2024), triangle([0, 0, 0], [5, 5], [9], line="Motor")),
        (triangle(*OLD, last=2024), triangle(*NEW, line="Motor") + triangle(*NEW, line="Fleet")),
    ],
)
def test_other_trivial_or_ambiguous_triangles_are_not_taken_as_renamed(write, old, new):
    write("old.yaml", valuation_date="2024-12-31", claims={"triangles": old})
    assert aareport.load(write(prior_year="old.yaml", claims={"triangles": new})).inputs.renamed == {}


def test_own_estimates_that_were_only_renamed_are_stale_and_a_respelt_line_is_the_same(write):
    write("old.yaml", claims=claims())
    later = {"valuation_date": "2026-12-31", "prior_year": "old.yaml"}
    v = aareport.load(write(**later, claims=claims("Motor"), renamed_lines={"Auto": "Motor"}))
    assert [finding.subject for finding in with_code(v.findings, "prior.stale")] == ["claims.unpaid"]
    v = aareport.load(write(**later, claims=claims("AUTO")))
    assert list(v.prior.valuation.projection.rows) == ["AUTO"] and v.prior.renamed == {}


def test_two_rolls_a_copy_what_if_and_diff_follow_the_new_name(write, tmp_path):
    first = write("2024.yaml", **year("Auto", 2024, OLD, "10%"), ifrs17=IFRS17)
    roll(aareport.load(first), first, tmp_path / "rolled.yaml")
    second = tmp_path / "2025.yaml"
    settings = {"extends": "rolled.yaml", "renamed_lines": {"Auto": "Motor"}} | year("Motor", 2025, RESTATED, "10%")
    settings["runoff"] = {"history": "rolled-runoff.csv", "yields": {2025: "4%"}}
    settings["claims"]["tail"]["Auto"] = None
    history = pd.read_csv(tmp_path / "rolled-runoff.csv")
    this_year = history.assign(calendar_year=2025, liability=None, undiscounted=None, pv=None)
    pd.concat([history, this_year]).to_csv(tmp_path / "rolled-runoff.csv", index=False)
    del settings["margins"]
    second.write_text(json.dumps(settings), encoding="utf-8")
    assert "Auto is now named Motor" in with_code(aareport.load(second).findings, "settings.unused")[0].text

    settings["margins"] = {"claims_development": {"Auto": None, "Motor": "10%"}}
    second.write_text(json.dumps(settings), encoding="utf-8")
    v = aareport.load(second)
    assert not {finding.code for finding in v.findings} & {"prior.changed", "settings.unused"}
    assert v.what_if("discount.rate=4%").prior.renamed == {"Auto": "Motor"}
    write_snapshot(v.inputs, tmp_path / "copy")
    assert figures_of(all_blocks(aareport.load(tmp_path / "copy" / "params.yaml"))) == figures_of(all_blocks(v))

    difference = aareport.diff(first, second)
    assert "Renamed: Auto -> Motor" in difference.text and "Motor, gross, paid: +30.00" in difference.text
    assert "Auto" not in set(difference.figures["row"])

    roll(v, second, tmp_path / "2026.yaml")
    third = aareport.load(tmp_path / "2026.yaml")
    assert third.params.renamed_lines == {}
    as_prior = aareport.Valuation(third.inputs.prior)
    assert as_prior.headlines == approx(third.params.prior_figures.amounts)
    for table in (third.params.claims.earlier_ultimates, third.params.runoff.history, as_prior.params.runoff.history):
        assert set(table.frame["line"]) == {"Motor", "Home"}


def test_the_setting_stays_while_the_prior_year_does(write, tmp_path):
    write("old.yaml", valuation_date="2024-12-31", claims={"triangles": triangle(*OLD, last=2024)})
    june = {"triangles": triangle(*NEW, line="Motor"), "diagonals": "mixed"}
    path = write(valuation_date="2025-06-30", claims=june, prior_year="old.yaml", renamed_lines={"Auto": "Motor"})
    roll(aareport.load(path), path, tmp_path / "september.yaml", to="2025-09-30")
    assert aareport.load(tmp_path / "september.yaml").prior.renamed == {"Auto": "Motor"}
