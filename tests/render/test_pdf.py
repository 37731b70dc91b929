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
