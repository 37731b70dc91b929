"""How much is printed, the appendix by line, tags, and Word's contents and headings."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from aareport.exhibits import Exhibit, Text
from aareport.pipeline.reports import document_of
from aareport.render.excel import write_excel
from aareport.render.items import Heading
from aareport.render.outputs import Content, fence
from aareport.render.pdf import write_pdf
from aareport.render.word import write_word
from support import pdf_pages, triangle

AUTO, HOME = triangle([100, 200, 220], [150, 240], [120], earned_premium=400), triangle([50, 60], [70], line="Home")
EXCLUDED = {"line": "Auto", "accident_year": 2023, "age": 12, "reason": "One large claim."}


@pytest.fixture
def report(value, write):
    def report(*overrides, markdown=""):
        claims = {"triangles": AUTO + HOME, "tail": 1}
        write("old.yaml", claims=claims | {"triangles": AUTO}, valuation_date="2024-12-31")
        found = value(*overrides, claims=claims | {"exclude": [EXCLUDED]}, prior_year="old.yaml")
        blocks = [each for each in found.blocks if isinstance(each, Exhibit | Text)]
        source = "\n\n".join(["# Claims", markdown, *map(fence, range(len(blocks)))])
        return document_of(found.v.params, [Content("claims", source, blocks)], [], {}, "")

    return report


def printed(document):
    return [each.id for each in document.items if isinstance(each, Exhibit)]


def test_a_line_has_its_exhibits_together(report):
    document = report()
    start, end = (i for i, each in enumerate(document.items) if isinstance(each, Heading) and each.level == 2)
    own = {each.id.partition("/")[0]: each for each in document.items[start + 1 : end]}
    order = ["paid_triangle", "paid_factors", "methods", "selections_by_line", "actual_expected"]
    assert [name for id in own if (name := id.removeprefix("claims.")) in order] == order
    assert all(each.title.startswith("Auto: ") for each in own.values())
    assert "One large claim." in own["claims.selections_by_line"].as_text()
    assert [row.values for row in own["claims.paid_triangle"].rows] == [
        (100, 200, 220),
        (150, 240, None),
        (120, None, None),
    ]
    home = next(each for each in document.items[end:] if getattr(each, "id", "") == "claims.paid_triangle/Home")
    assert [column.label for column in home.columns] == [
        "12",
        "24",
    ] and "claims.selections_by_line/Home" not in printed(document)


def test_each_level_prints_more_and_the_workbook_has_everything(report, tmp_path):
    least, usual, most = (report(f"report.detail={level}") for level in ("summary", "standard", "full"))
    assert set(printed(least)) < set(printed(usual)) < set(printed(most))
    assert "the workbook of exhibits sets them" in " ".join(
        least.spelt(each.text) for each in least.items if isinstance(each, Text)
    )
    write_excel(least, tmp_path / "r.xlsx", tmp_path)
    index = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name("Index").to_python()[4:]
    assert sorted(row[2] for row in index) == sorted({id.partition("/")[0] for id in printed(most)})
    assert "claims.net_payments" in printed(report("report.detail=summary", markdown="[](#claims.net_payments)"))


def test_a_triangle_names_both_axes_and_a_final_pdf_is_tagged(report, tmp_path):
    assert [report(*each).cover.is_tagged for each in ([], ["report.tagged=yes"], ["report.status=final"])] == [
        False,
        True,
        True,
    ]
    document = report()
    for is_tagged in (False, True):
        document.cover = replace(document.cover, is_tagged=is_tagged)
        write_pdf(document, tmp_path / "r.pdf", tmp_path / "work")
        assert ("/StructTreeRoot" in PdfReader(tmp_path / "r.pdf").trailer["/Root"]) == is_tagged
    pages = pdf_pages(tmp_path / "r.pdf")
    assert any("Age in months Accident year 12 24 36" in page for page in pages) and "Exhibits and figures" in pages[-1]


@pytest.mark.skipif(not shutil.which("swriter") and not shutil.which("lowriter"), reason="needs LibreOffice Writer")
def test_in_word_the_contents_have_pages_and_no_heading_breaks_inside_a_word(report, tmp_path):
    document = report("report.detail=full")
    write_word(document, tmp_path / "r.docx", tmp_path / "work")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", "r.docx"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    pages = pdf_pages(tmp_path / "r.pdf")
    number = int(re.search(r"Claims by line ?\.+ ?(\d+)", pages[0])[1])
    assert "Claims by line" in pages[number - 1]
    words = " ".join(pages).split()
    headings = [
        word
        for each in document.items
        if isinstance(each, Exhibit)
        for column in each.columns
        for word in column.label.split()
    ]
    assert all(words.count(word) >= headings.count(word) for word in set(headings) if word.isalpha())
