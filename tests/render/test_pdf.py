from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

from aareport import BuildError
from aareport.exhibits import Column, Exhibit, Finding, Text, ref
from aareport.exhibits.block import Absent
from aareport.render.document import Cover, assemble
from aareport.render.outputs import Content, fence
from aareport.render.pdf import write_pdf
from support import pdf_pages

NASTY = 'Côté & Fils #1 ($) <A_B> *x* @y \\ "q" // [z]'


def document(*pieces, company="Co"):
    blocks = [piece for piece in pieces if not isinstance(piece, str)]
    numbers = iter(range(len(blocks)))
    markdown = "\n\n".join(piece if isinstance(piece, str) else fence(next(numbers)) for piece in pieces)
    return assemble(Cover("Report", company, "Today"), [Content("test", markdown, blocks)])


def pages(tmp_path, *pieces, **options):
    write_pdf(document(*pieces, **options), tmp_path / "r.pdf", tmp_path / "work")
    return pdf_pages(tmp_path / "r.pdf")


def grid(rows, columns, name="Line", **options):
    cells = {f"c{j}": [1_000_000 + 1000 * i + j for i in range(rows)] for j in range(columns)}
    frame = pd.DataFrame(cells, [f"{name} {i}" for i in range(rows)])
    return Exhibit.from_frame("grid", "Grid", frame, [Column(key, f"Head {key}") for key in cells], **options)


def test_a_wide_long_exhibit_loses_nothing(tmp_path):
    found = pages(tmp_path, "# One", grid(70, 30))
    text = " ".join(found)
    assert all(f"{1_000_000 + 1000 * i + j:,}" in text for i in range(70) for j in range(30))
    turned = [page.mediabox.width > page.mediabox.height for page in PdfReader(tmp_path / "r.pdf").pages]
    held = [(page, landscape) for page, landscape in zip(found, turned, strict=True) if "1,0" in page]
    assert len(held) > 3
    assert all(landscape and "Head c" in page and "Line " in page for page, landscape in held)


def test_users_text_stays_text(tmp_path):
    blocks = grid(1, 1, NASTY), Text(f"= {NASTY}"), Finding("x", "warning", NASTY)
    found = pages(tmp_path, "# One", *blocks, company=NASTY)
    assert NASTY in found[0]
    assert found[-1].count(NASTY) == 4  # with the page's header


def test_absent_sections_are_left_out_and_detail_goes_to_an_appendix(tmp_path):
    pieces = "# One", "## Gone", "Unseen.", Absent(), "## Kept", Text(f"See {ref('grid')}."), grid(1, 1, detail=True)
    text = " ".join(pages(tmp_path, *pieces))
    assert "Gone" not in text and "Unseen" not in text
    assert "1.1 Kept See Exhibit A.1." in text and "Appendix A One: detail" in text


def test_a_reference_to_nothing_fails():
    with pytest.raises(BuildError, match="Did you mean 'grid'"):
        document("# One", "See [](#grd).", grid(1, 1))


def test_notes_and_first_rows_are_never_alone_on_a_page(tmp_path):
    pieces = []
    for rows in range(36, 54):  # one of these ends at the foot of a page
        first = replace(grid(rows, 2, "First", notes=["A note."]), id=f"first{rows}")
        pieces += [f"# Of {rows}", first, replace(grid(40, 2, "Second"), id=f"second{rows}")]
    for page in pages(tmp_path, *pieces):
        assert "A note." not in page or "First " in page
        assert "Second 0 " not in page or "Second 5 " in page


def test_a_part_leaves_out_the_rows_that_are_empty_in_it(tmp_path):
    index = pd.MultiIndex.from_product([["Short", "Long", "Brief"], range(20)])
    cells = [[1e6 if j < (30 - i if line == "Long" else 5) else None for j in range(30)] for line, i in index]
    frame = pd.DataFrame(cells, index).rename(columns=str)
    labels = {i: f"Year {i}." for i in range(20)}
    columns = [Column(key, key) for key in frame]
    triangle = Exhibit.from_frame("t", "T", frame, columns, total=False, subtotals=False, labels=labels, notes=["End."])
    text = " ".join(pages(tmp_path, "# One", triangle))
    assert text.count("1,000,000") == frame.count().sum()
    last = text[text.index("part 3 of 3") :]
    assert "Year 9." in last and "End." in last
    assert not any(words in last for words in ("Year 10.", "Short", "Brief"))


def test_a_lead_in_and_findings_share_a_landscape_exhibits_page(tmp_path):
    pieces = "# One", "Opening.", "## Wide", "Lead-in.", grid(15, 13), "## Findings", Finding("x", "notice", "Found.")
    last = pages(tmp_path, *pieces)[-2]
    assert all(words in last for words in ("Wide", "Lead-in.", "Head c10", "Found.")) and "Opening." not in last
