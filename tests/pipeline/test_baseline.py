"""`approve`, and `diff` as a gate: tolerances, findings, the prior year, the old inputs and the formats."""

import json
import os
import shlex
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx
from ruamel.yaml import YAML

import aareport as library
from aareport.inputs.results import read_results
from aareport.pipeline.baseline import read_baseline
from aareport.pipeline.compare import exhibits_of
from aareport.pipeline.figure_kinds import kinds_of, stored_exhibits
from aareport.pipeline.limits import Limits
from aareport.valuation.parameters.tolerances import parse_limit
from support import ROOT, aareport

STORED = Path(__file__).with_name("baseline_format_1")
LOWER_RATE = ("--set", "discount.rate=4%")


def liability(unpaid, rate):
    """The stored project pays half of what is unpaid in the middle of each of two years, with a margin of 10%."""
    return 1.1 * unpaid / 2 * ((1 + rate) ** -0.5 + (1 + rate) ** -1.5)


def approve(params, *options):
    done = aareport("approve", params, "--by", "Appointed Actuary", "--reason", "Clôture", *options)
    assert done.returncode == 0, done.stderr
    return params.with_name("approved.json")


def edit(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def git(folder, *arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    return subprocess.run(["git", *identity, *arguments], cwd=folder, check=True, capture_output=True).stdout


def commit(folder):
    git(folder, "init", "-q")
    git(folder, "add", "-A")
    git(folder, "commit", "-qm", "Change")


def answer(old, new, *options):
    done = aareport("diff", old, new, "--format", "json", *options)
    assert done.returncode in (0, 1), done.stderr
    result = json.loads(done.stdout)
    assert result["passed"] == (done.returncode == 0)
    return result


def causes(result, label="Gross claim liabilities"):
    headline = next(headline for headline in result["headlines"] if headline["label"] == label)
    return {cause["step"]: cause["change"] for cause in headline["causes"]}


@pytest.fixture
def params(tmp_path):
    shutil.copytree(STORED, tmp_path / "acme", ignore=shutil.ignore_patterns("approved.json"))
    return tmp_path / "acme" / "params.yaml"


def test_format_1_still_opens(params):
    baseline = read_baseline(STORED / "approved.json")
    assert (baseline.by, baseline.reason) == ("Appointed Actuary", "Format 1")
    assert baseline.figures["claims.gross", "Total", "apv"] == approx(liability(1000, 0.05))
    shutil.copy(STORED / "approved.json", params.parent)
    assert answer(params.with_name("approved.json"), params)["changes"] == []
    result = answer(params.with_name("approved.json"), params, *LOWER_RATE)
    assert causes(result) == approx({"rates": liability(1000, 0.04) - liability(1000, 0.05)})


def test_a_baseline_is_the_same_anywhere_and_an_edit_is_refused(params, tmp_path):
    baseline = approve(params)
    elsewhere = shutil.copytree(params.parent, tmp_path / "elsewhere")
    for path in elsewhere.rglob("*.*"):
        edit(path, "\n", "\r\n")
    assert aareport("diff", elsewhere / "approved.json", params).returncode == 0
    lines = [path.read_bytes().split(b"\n") for path in (baseline, approve(elsewhere / "params.yaml"))]
    assert {a.split(b":")[0].strip() for a, b in zip(*lines, strict=True) if a != b} <= {b'"at"', b'"checksum"'}
    assert tmp_path.name not in baseline.read_text(encoding="utf-8")

    edit(baseline, "Clôture", "Another reason")
    done = aareport("diff", baseline, params)
    assert done.returncode == 2 and "changed after its approval" in done.stderr
    edit(baseline, '"format": 1', '"format": 2')
    assert "has format 2" in aareport("diff", baseline, params).stderr


def test_approve_replaces_only_a_baseline_and_only_when_whole(params, monkeypatch):
    before = params.read_bytes(), approve(params).read_bytes()
    assert aareport("approve", params, "--by", "A", "--reason", "B", "--out", params).returncode == 2
    assert aareport("approve", params, "--by", " ", "--reason", "B").returncode == 2

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full_disk)
    assert "No space" in aareport("approve", params, "--by", "A", "--reason", "B").stderr
    assert (params.read_bytes(), params.with_name("approved.json").read_bytes()) == before
    assert not list(params.parent.glob(".*"))


@pytest.mark.parametrize("is_approved_later", [False, True])
def test_the_manuals_job_takes_the_steps_from_git(params, is_approved_later):
    folder = params.parent
    manual = (ROOT / "docs" / "regression.md").read_text(encoding="utf-8")
    steps = YAML().load(manual.rpartition("```yaml")[2].partition("```")[0])["jobs"]["figures"]["steps"]
    commands = [shlex.split(step["run"].partition(">>")[0]) for step in steps if "run" in step]
    check, diff = (words[1:] for words in commands if words[0] == "aareport")
    git(folder, "init", "-q")
    git(folder, "config", "core.autocrlf", "true")
    edit(folder / "data" / "unpaid.csv", "\n", "\r\n")
    if is_approved_later:
        commit(folder)
    approve(params)
    commit(folder)
    assert [aareport(*command, cwd=folder).returncode for command in (check, diff)] == [0, 0]

    edit(folder / "data" / "unpaid.csv", "1000", "1200")
    edit(params, "rate: 5%", "rate: 4%")
    commit(folder)
    done = aareport(*diff, cwd=folder)
    assert done.returncode == 1 and done.stdout.startswith("### FAIL")
    assert "unpaid.csv, row 2 (line Auto \\| QC, accident_year 2025), gross: 1000 → 1200" in done.stdout
    assert "discount.rate: 5% → 4% (params.yaml, line 4)" in done.stdout
    expected = {"data": liability(200, 0.05), "rates": liability(1200, 0.04) - liability(1200, 0.05)}
    assert causes(answer(folder / "approved.json", params)) == approx(expected)
    assert git(folder, "status", "--porcelain") == b""


def test_git_restores_files_beside_the_project_and_an_ignored_one_serves_from_disk(params, tmp_path):
    (tmp_path / "2026").mkdir()
    this_year = tmp_path / "2026" / "params.yaml"
    assert aareport("roll", params, "--out", this_year).returncode == 0
    (tmp_path / ".gitignore").write_text("unpaid.csv\n", encoding="utf-8")
    unpaid = tmp_path / "2026" / "new.csv"
    unpaid.write_text("line,accident_year,gross,net\nAuto | QC,2026,1000,800\n", encoding="utf-8")
    with_data = this_year.with_name("data.yaml")
    with_data.write_text("extends: params.yaml\nclaims: {unpaid: new.csv}\n", encoding="utf-8")
    baseline = approve(with_data)
    assert tmp_path.name not in baseline.read_text(encoding="utf-8")
    commit(tmp_path)
    edit(params, "rate: 5%", "rate: 4%")
    result = answer(baseline, with_data)
    assert causes(result) == approx({"rates": liability(1000, 0.04) - liability(1000, 0.05)})
    assert result["restated_prior_year"] and "../acme/params.yaml at commit" in result["notes"][-1]


def test_without_git_the_steps_need_the_old_inputs(params, tmp_path):
    baseline = approve(params)
    copy = shutil.copytree(params.parent, tmp_path / "copy")
    edit(params, "cumulative_paid: 75%", "cumulative_paid: 80%")
    result = answer(baseline, params, "--set", "stress.rate=1%")
    assert set(causes(result)) == {"patterns", "stress"}
    assert any("params.yaml, line 10, row 2" in cell for change in result["changes"] for cell in change["cells"])

    shutil.copy(copy / "params.yaml", params)
    edit(params.parent / "data" / "unpaid.csv", "1000", "1200")
    result = answer(baseline, params)
    assert not result["passed"] and causes(result) == {} and "data/unpaid.csv as approved" in result["notes"][-1]
    assert causes(answer(baseline, params, "--inputs", copy)) == approx({"data": liability(200, 0.05)})
    assert "not the approved inputs" in answer(baseline, params, "--inputs", params)["notes"][-1]


def test_the_most_specific_limit_of_the_right_kind_wins():
    written = {"default": "10% of materiality", "a/Auto": "5", "a/*": "1%", "*/rate": "0.5 points", "b/[x]": "7"}
    limits = Limits({pattern: (parse_limit(text),) for pattern, text in written.items()}, 2500)
    assert limits.allowance(("a", "Auto/2024", "apv"), "money", 900).size == 5
    assert limits.allowance(("a", "Automobile", "apv"), "money", -900).size == approx(9)
    assert limits.allowance(("a", "Auto/2024", "duration"), "number", 3).size == approx(0.03)
    assert limits.allowance(("a", "Auto/2024", "rate"), "ratio", 0.04).size == approx(0.005)
    assert limits.allowance(("b", "x", "apv"), "money", 900).size == approx(250)
    assert limits.allowance(("b", "[x]", "apv"), "money", 900).size == 7
    assert limits.allowance(("b", "x", "count"), "number", 900) is None


@pytest.mark.parametrize("limit", ["-1", "1% points", "2 of materiality", "some", "10% of materiality"])
def test_a_bad_limit_is_refused(params, limit):
    done = aareport("diff", params, params, "--set", f"tolerances.default={limit}")
    assert done.returncode == 2 and "tolerances" in done.stderr and "expected" in done.stderr


def test_loosened_tolerances_are_never_silent(params):
    with params.open("a", encoding="utf-8") as file:
        file.write("tolerances: {default: [20, 1 point, 5%], claims.gross/Total/apv: 5, claims.gros: 1}\n")
    baseline = approve(params)
    result = answer(baseline, params, *LOWER_RATE)  # the liability rises by 9.97
    assert result["counts"]["past_limits"] == 1 and result["headlines"][0]["limit"] == 5
    assert "'claims.gros' matches no figure" in result["warnings"][0]
    looser = (*LOWER_RATE, "--set", "tolerances.claims.gross/Total/apv=11")
    for format in ("text", "csv", "markdown", "json", "junit"):
        done = aareport("diff", baseline, params, *looser, "--format", format)
        assert done.returncode == 0 and "1 figure passes only because" in done.stdout + done.stderr
    done = aareport("diff", baseline, params, *looser, "--strict", "--format", "junit")
    failed = ElementTree.fromstring(done.stdout).findall(".//testcase[failure]")
    assert done.returncode == 1 and [case.get("name") for case in failed] == ["Tolerances"]


def test_an_amount_never_hides_the_capital_ratio():
    example = ROOT / "params" / "example" / "ifrs17.yaml"
    result = answer(example, example, "--abs", 2500, "--rel", "0.1%", "--set", "capital.given.catastrophe=1900")
    failed = [headline for headline in result["headlines"] if not headline["passed"]]
    assert not result["passed"] and [headline["label"] for headline in failed] == ["Capital ratio on the estimates"]
    sizes = [round(abs(figure["change"]), 9) for figure in failed + result["figures"]]
    assert len(set(sizes)) == len(sizes)


@pytest.mark.parametrize("release", sorted((ROOT / "tests" / "release" / "data").iterdir()), ids=lambda path: path.name)
def test_an_earlier_releases_run_tells_each_figures_kind(release):
    figures = read_results((release / "run" / "results.csv").read_bytes(), "results.csv")
    kinds = kinds_of(stored_exhibits(release / "run"))
    assert {exhibit for exhibit, _, _ in figures.keys() - kinds.keys()} == {"shares.table_1"}  # a plain DataFrame
    assert {kinds[key] for key in figures if key[0] == "claims.paid_factors"} == {"number"}
    assert set(kinds.values()) == {"money", "ratio", "number"}


def test_a_new_critical_finding_fails_within_any_tolerance(params):
    edit(params, "claims:", "materiality: 50\nopinion: {carried: {gross_claims: 1048}}\nclaims:")
    for old in (params, approve(params)):
        result = answer(old, params, "--set", "margins.claims_development=20%", "--set", "tolerances.default=1000")
        assert not result["passed"] and "opinion.material" in {row["code"] for row in result["new_critical_findings"]}
    edit(params, "1048", "900")
    assert library.diff(approve(params), params).passed


def test_an_answer_lapses_when_its_finding_has_grown_since_the_approval(params):
    answers = "answers: [{code: opinion.material, subject: all, answer: To be booked in January.}]"
    edit(params, "claims:", f"materiality: 50\nopinion: {{carried: {{gross_claims: 900}}}}\n{answers}\nclaims:")
    baseline = approve(params)
    edit(params, "900", "860")
    assert answer(baseline, params)["lapsed_answers"] == []
    edit(params, "860", "840")
    [lapsed] = answer(baseline, params)["lapsed_answers"]
    assert f"written for ${liability(1000, 0.05) - 900:.0f}" in lapsed["text"]
    assert "An answer has lapsed" in aareport("diff", baseline, params, "--format", "markdown").stdout


def test_the_rows_that_a_first_change_of_assumption_adds_go_by_their_size(params):
    this_year = params.with_name("2026.yaml")
    assert aareport("roll", params, "--out", this_year).returncode == 0
    with this_year.open("a", encoding="utf-8") as file:
        file.write("tolerances: {default: [2, 1 point, 1%]}\n")
    baseline = approve(this_year)
    small = answer(baseline, this_year, "--set", "discount.rate=5.01%")
    assert small["passed"] and small["counts"]["moved"]
    large = answer(baseline, this_year, "--set", "discount.rate=6%", "--top", "1000")
    new_rows = [figure for figure in large["figures"] if figure["old"] is None]
    assert new_rows and all(abs(figure["new"]) > figure["limit"] for figure in new_rows)
    assert "on one side only" in large["verdict"]
    assert not answer(baseline, this_year, "--set", "discount.rate=5.01%", "--abs", "2", "--rel", "1%")["passed"]


def test_a_headline_that_is_gone_fails_within_any_tolerance(params):
    premium = "premium: {lines: [{line: Auto | QC, direct_upr: 100, loss_ratio: 50%, maintenance_ratio: 2%}]}"
    edit(params, "claims:", f"tolerances: {{default: [1000000, 100 points, 1000%]}}\n{premium}\nclaims:")
    result = answer(approve(params), params, "--set", "premium=null")
    failed = [headline for headline in result["headlines"] if not headline["passed"]]
    assert failed and all(headline["new"] is None for headline in failed)


def test_a_restated_prior_year_fails(params):
    last_years = approve(params, "--out", params.with_name("2025.json")).with_name("2025.json")
    this_year = params.with_name("2026.yaml")
    assert aareport("roll", params, "--out", this_year).returncode == 0
    with this_year.open("a", encoding="utf-8") as file:
        file.write("tolerances: {default: [1000000, 100 points, 1000%]}\n")
    baseline = approve(this_year)
    assert answer(baseline, this_year)["passed"] and not answer(last_years, this_year)["restated_prior_year"]
    edit(params, "claims_development: 10%", "claims_development: 11%")
    was = f"was {liability(1000, 0.05):,.2f}, and is now {liability(1000, 0.05) * 1.11 / 1.1:,.2f}"
    for old, words in ((baseline, was), (last_years, was), (this_year, "no longer gives")):
        result = answer(old, this_year)
        assert not result["passed"] and words in result["restated_prior_year"][0]


def test_no_claimant_and_no_row_of_few_lives_is_told(tmp_path):
    project = shutil.copytree(ROOT / "params" / "group", tmp_path / "group")
    params, census = project / "params.yaml", project / "data" / "claimants.csv"
    header, first, *others = census.read_text(encoding="utf-8").splitlines()
    cells = dict(zip(header.split(","), first.split(","), strict=True)) | {"id": "SECRET-1"}
    census.write_text("\n".join([header, ",".join(cells.values()), *others]), encoding="utf-8")
    baseline = approve(params)
    old = shutil.copytree(project, tmp_path / "old")
    exhibits = exhibits_of(library.load(params))
    shown = {(exhibit.id, row.key) for exhibit in exhibits for row in exhibit.rows}
    hidden = {(exhibit.id, row.key) for exhibit in exhibits for row in exhibit.private_rows} - shown
    assert hidden and {key[:2] for key in read_baseline(baseline).figures} <= shown

    edit(census, ",".join(cells.values()), ",".join((cells | {"monthly_benefit": "4321.5"}).values()))
    told = [baseline.read_text(encoding="utf-8")]
    for difference in (library.diff(baseline, params, inputs=old), library.diff(old / "params.yaml", params, 9999)):
        told += [difference.text, difference.markdown, difference.json, difference.junit]
        assert "1 row changed, 0 added and 0 removed" in difference.markdown and not difference.passed
    for secret in ("SECRET", "4321.5", cells["birth_date"], tmp_path.name, *(f"{a}/{b}/" for a, b in hidden)):
        assert not any(secret in text for text in told), secret
