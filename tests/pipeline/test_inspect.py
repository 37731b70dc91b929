"""`aareport inspect`, and projects that start from a user's file."""

import importlib.util
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import aareport as product
from aareport.pipeline.inspection import as_yaml, describe, inspect_file
from aareport.pipeline.project import init_project
from aareport.valuation import load
from support import aareport

SAMPLES = sorted(Path(importlib.util.find_spec("chainladder").origin).with_name("utils").glob("data/*.csv"))
# What only the user can settle.
WHERE = {
    "clrd": {"GRCODE": "86"},
    "clrd2025": {"GRCODE": "337"},
    "friedland_us_auto": {"Scenario": "Steady State"},
    "friedland_uspp": {"Scenario": "Steady State"},
}
HEAD = "company: Test\ndiscount: {rate: 3%}\nmargins: {claims_development: 10%, investment_return: 0.5%}\n"


def test_the_samples_are_there():
    assert len(SAMPLES) > 50


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_every_sample_of_chainladder_is_read_as_it_is(path, tmp_path):
    """Paid claims to date must be those that pandas finds in the file."""
    (found,), frame = inspect_file(path), pd.read_csv(path)
    assert found.setting == "claims.triangles" and not found.problem
    for header, wanted in WHERE.get(path.stem, {}).items():
        found.options["where"] = {header: wanted}
        frame = frame[frame[header].astype(str) == wanted]
    if path.stem == "clrd2025":  # it also has what was paid after the valuation
        found.latest, frame = "2007-12-31", frame[frame["DevelopmentYear"] <= 2007]
    params = tmp_path / "params.yaml"
    params.write_text(f"{HEAD}valuation_date: {found.latest}\n{as_yaml([found])}", encoding="utf-8")
    own = {name.lower().replace(" ", "_"): name for name in frame} | found.options.get("columns", {})
    if not path.stem.startswith(("prism", "m3ir5")):  # those are increments
        frame = frame[frame[own["calendar_year"]] == frame[own["calendar_year"]].max()]
    read = sum(pd.Series(each.triangles["paid"].latest).sum() for each in load(params)._history.experience)
    assert read == pytest.approx(frame[own["paid"]].sum())


@pytest.fixture
def book(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "year end.xlsx") as file:
        for name, times in (("Auto", 1), ("Home", 2)):
            sheet = file.add_worksheet(name)
            for left, title, more in ((0, "Paid claims", 0), (5, "Reported claims", 500)):
                sheet.write(0, left, title)
                sheet.write_row(1, left, ["Accident year", 12, 24, 36])
                for i, own in enumerate(([1000, 1500, 1650], [1100, 1700], [1250])):
                    sheet.write_row(2 + i, left, [2024 + i, *(times * each + more for each in own)])
                sheet.write_row(6, left, ["Selected", 1.52, 1.1])
        sheet = file.add_worksheet("Other")
        tables = [["Term", "Yield"], [1, 2.5], [5, 3.1], [], ["Name", "Maturity", "Coupon", "Par", "Market value"]]
        for i, row in enumerate([*tables, ["A", "2030-06-30", 2.75, 100, 99], [], ["Who", "When"], ["Us", "Now"]]):
            sheet.write_row(i, 0, row)
    return tmp_path / "year end.xlsx"


def test_each_table_is_listed_with_its_settings(book):
    found = inspect_file(book)
    assert [(each.place, each.setting) for each in found][3:] == [
        ("Sheet Home, F2:I5", "claims.triangles"),
        ("Sheet Other, A1:B3", "discount.rate.curve"),
        ("Sheet Other, A5:E6", "assets.bonds"),
        ("Sheet Other, A8:B9", ""),
    ]
    text = describe(book, found)
    assert "stand at 2026-12-31" in text and 'values: {frequency: "???"}  # SETTLE' in text
    params = book.with_name("p.yaml")
    params.write_text(f"company: T\nvaluation_date: 2026-12-31\n{text}", encoding="utf-8")
    with pytest.raises(product.InputError, match="yours to settle"):
        load(params)


def test_a_project_starts_on_the_files_triangles(book, tmp_path, value_file):
    done = aareport("init", tmp_path / "acme", "--from", book)
    assert done.returncode == 0 and "Does not use Sheet Other, A1:B3" in done.stderr
    found = value_file(tmp_path / "acme" / "params.yaml")
    assert found["claims.net", "Total", "undiscounted"] == pytest.approx(3 * (170 + 1250 * (3200 / 2100 * 1.1 - 1)))
    assert found["claims.methods", "Home/2026", "reported"] == 3000
    assert [each.name for each in (tmp_path / "acme" / "data").iterdir()] == [book.name]


def test_a_file_with_no_triangle_starts_nothing(tmp_path):
    (tmp_path / "c.csv").write_text("Term,Yield\n1,2.5\n", encoding="utf-8")
    with pytest.raises(product.InputError, match="has no triangle of claims"):
        init_project(tmp_path / "acme", kind="pc", triangles=tmp_path / "c.csv")
    assert not (tmp_path / "acme").exists()
    done = aareport("inspect", tmp_path / "none.xlsx")
    assert done.returncode == 2 and "Traceback" not in done.stderr


def test_titles_settle_what_they_can(tmp_path, value_file):
    """The newest year is first, and only two of the four triangles are needed."""
    titles = ("Paid loss and ALAE, net of salvage", "Case reserves", "Incurred losses", "Ceded paid")
    blocks = (
        f'"{title}"\nYear,12,24\n2026,{110 * n}\n2025,{100 * n},{150 * n}\n'
        for title, n in zip(titles, (1, 1, 2, 1), strict=True)
    )
    (tmp_path / "auto.csv").write_text(
        '"As at October 31, 2026 ($000s)"\n\n\n\n' + "\n\n".join(blocks), encoding="utf-8"
    )
    init_project(tmp_path / "acme", kind="pc", triangles=tmp_path / "auto.csv")
    found = value_file(tmp_path / "acme" / "params.yaml")
    assert (str(found.v.params.valuation_date), found.v.params.amounts_in) == ("2026-10-31", 1000)
    assert (
        found["claims.net", "Total", "undiscounted"],
        found["claims.methods", "auto/2026", "reported"],
    ) == pytest.approx((55, 220))


def started(tmp_path, text):
    (tmp_path / "claims.csv").write_text(text, encoding="utf-8")
    init_project(tmp_path / "acme", kind="pc", triangles=tmp_path / "claims.csv")
    return tmp_path / "acme" / "params.yaml"


def long_file(headers):
    return f"accident_year,age,{headers}\n2024,12,200,100\n2024,24,210,150\n2025,12,220,110\n"


def wide_file(*titles):
    blocks = (f"{title}\nYear,12,24\n2024,{100 * n},{150 * n}\n2025,{110 * n}\n" for n, title in enumerate(titles, 1))
    return "\n\n".join(blocks)


@pytest.mark.parametrize(
    "headers", ["incurred_loss_cad,paid_loss_cad", "LossIncurredCAD,LossPaidCAD", "Encourus,Payés"]
)
def test_paid_claims_are_the_column_that_says_so(tmp_path, value_file, headers):
    found = value_file(started(tmp_path, long_file(headers)))
    assert found["claims.net", "Total", "undiscounted"] == pytest.approx(110 * 1.5 - 110)
    assert found["claims.methods", "All lines/2025", "reported"] == 220


@pytest.mark.parametrize(
    ("title", "reported"), [("Charges cumulées", 220), ("Charge de sinistres", 220), ("Provisions dossier", 330)]
)
def test_french_titles_make_one_line(tmp_path, value_file, title, reported):
    found = value_file(started(tmp_path, wide_file("Paiements cumulés", title)))
    assert found["claims.net", "Total", "undiscounted"] == pytest.approx(110 * 1.5 - 110)
    assert found["claims.methods", "All lines/2025", "reported"] == reported


@pytest.mark.parametrize(
    "text",
    [
        long_file("Premium_booked,company_code"),
        long_file("paid_count,exposure"),
        long_file("paid_direct,paid_retained"),
        wide_file("First", "Second"),
    ],
)
def test_nothing_is_taken_as_paid_without_evidence(tmp_path, text):
    params = started(tmp_path, text)
    settings = params.read_text(encoding="utf-8")
    params.write_text(settings.replace('amounts: "???"', "amounts: cumulative"), encoding="utf-8")
    with pytest.raises(product.InputError, match=r"`(paid|measure)`: got \?\?\?, which is yours to settle"):
        load(params)
