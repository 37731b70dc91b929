"""Names that a spreadsheet would run, sheets that were not read, and a model workbook that disagrees."""

import contextlib
import csv
import io
import json
import re

import pytest
import xlsxwriter

from aareport import InputError, load
from aareport.chapters.outline import all_blocks
from aareport.lab.draft import Draft
from aareport.pipeline import build, results
from aareport.pipeline.filing import filing_csv
from aareport.pipeline.roll import roll
from aareport.pipeline.runner import Runner
from aareport.valuation.parameters.snapshot import snapshot, unread_sheets
from aareport.workbook.book import Book
from support import aareport, claims, triangle

NAMES = ["=1+1", "+Auto", "-Home", "@Boats"]
IFRS17 = {"curve": "4%", "risk_adjustment": {"method": "quantile", "confidence": "75%", "cv": "10%", "correlation": 0}}
TRIANGLES = [row for name in NAMES for row in triangle([10, 15], [12], line=name)]


def formulas(text):
    """The cells of a CSV file that begin as a formula does, and are no number."""
    cells = {cell for row in csv.reader(io.StringIO(text)) for cell in row}
    return {cell for cell in cells if re.match(r"[=@]|[+-]\D", cell)}


def test_the_tables_that_roll_writes_hold_text_and_read_back(write, tmp_path):
    params = write(claims={"triangles": TRIANGLES}, ifrs17=IFRS17)
    roll(load(params), params, tmp_path / "next.yaml")
    for name in ("next-runoff.csv", "next-ultimates.csv"):
        assert not formulas((tmp_path / name).read_text(encoding="utf-8-sig"))
    overrides = ["runoff={history: next-runoff.csv, yields: {2026: 3%}}"]
    with contextlib.chdir(tmp_path):
        settings = load(tmp_path / "next.yaml", overrides).params
    assert set(settings.claims.earlier_ultimates.frame["line"]) == set(NAMES)
    assert set(settings.runoff.history.frame["line"]) == set(NAMES)


def test_a_row_that_the_lab_saves_holds_text_and_reads_back(write, tmp_path):
    (tmp_path / "factors.csv").write_text("line,age,factor,reason\n =1+1,12,1.3, =A1\n", encoding="utf-8")
    draft = Draft(write(claims={"triangles": TRIANGLES, "factors": "factors.csv"}))
    for name in NAMES:
        draft.set_factor((name, "net"), "paid", 12, "2", "=A1")
    draft.save()
    assert not formulas((tmp_path / "factors.csv").read_text(encoding="utf-8"))
    assert load(draft.path).params.claims.factors.frame["line"].tolist() == NAMES


def test_the_filing_and_a_grid_hold_text(write):
    params = write(claims={"triangles": TRIANGLES}, ifrs17=IFRS17, basis="ifrs17", discount=None, margins=None)
    v = load(params)
    filing = filing_csv(v.params, all_blocks(v)).decode("utf-8-sig")
    assert "'=1+1" in filing and not formulas(filing)
    done = aareport("grid", params, "--rows", "company==A1,B", "--show", "ifrs17.lic/=1+1/lic", "--format", "csv")
    assert "'=A1" in done.stdout and not formulas(done.stdout)


def test_results_keep_such_a_name_with_a_warning(write):
    params = write(claims=claims("=1+1"))
    done = aareport("value", params, "--format", "csv")
    assert "=1+1" in formulas(done.stdout)
    for errors in (done.stderr, aareport("check", params).stderr):
        assert "Warning: a spreadsheet would take '=1+1'" in errors
    assert not results.formula_warnings([("grid", "-1%", "+0.5"), ("claims", "Auto", "-")])


@pytest.fixture
def workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("Unpaid")
        sheet.write_row(0, 0, ["line", "accident_year", "gross", "net"])
        sheet.write_row(1, 0, ["Auto", 2025, 1000, 800])
        book.define_name("Amounts", "=Unpaid!$A$1:$D$2")
        book.add_worksheet("Salaries").write(0, 0, "private")
        book.add_worksheet("Hidden").hide()
    return tmp_path / "book.xlsx"


@pytest.mark.parametrize("named", [{"sheet": "unpaid"}, {"range": "Amounts"}])
def test_a_sheet_counts_as_read_however_it_is_named(write, workbook, named):
    inputs = load(write(claims=claims(unpaid={"file": workbook.name, **named}))).inputs
    assert unread_sheets(inputs, snapshot(inputs)) == {"inputs/data/book.xlsx": ["Salaries", "Hidden"]}


def test_a_build_says_what_its_run_holds(write, workbook, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_run_notebooks", lambda *_: [])  # none bears on this, and a kernel is slow to start
    monkeypatch.setattr(Runner, "warm_up", lambda _: None)
    params = write(claims=claims(unpaid="book.xlsx#Unpaid"))
    done = aareport("build", params, "--out", tmp_path / "run", "--to", "model")
    assert "keeps the whole of inputs/data/book.xlsx, with sheets that were not read: Salaries, Hidden" in done.stderr
    manifest = json.loads((tmp_path / "run" / "manifest.json").read_bytes())
    assert manifest["unread_sheets"] == {"inputs/data/book.xlsx": ["Salaries", "Hidden"]}
    assert (tmp_path / "run" / "inputs" / "data" / "book.xlsx").read_bytes() == workbook.read_bytes()


def test_the_help_of_reproduce_says_that_it_runs_notebooks():
    assert "runs the folder's notebooks" in " ".join(aareport("reproduce", "--help").stdout.split())


def test_a_formula_that_disagrees_refuses_only_a_new_final_run(write, monkeypatch):
    params = write(claims=claims())
    final = load(params, ["report.status=final"])
    notices = []
    assert build._model(final, build.Options(), notices.append)
    monkeypatch.setattr(Book, "agrees", lambda *_: False)
    with pytest.raises(InputError, match=r"report\.status: cannot be final, since formulas of model\.xlsx"):
        build._model(final, build.Options(), notices.append)
    for v, options in ((load(params), build.Options()), (final, build.Options(is_rebuild=True))):
        notices.clear()
        assert build._model(v, options, notices.append)
        assert "values in place of formulas" in notices[-1]
