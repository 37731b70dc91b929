import os
import re
import shutil
import subprocess
import zipfile
from html.parser import HTMLParser

import docx
import pytest
import typst
from pypdf import PdfReader
from python_calamine import CalamineWorkbook
from ruamel.yaml import YAML

from aareport import BuildError
from aareport.exhibits import Chart, Column, Exhibit, Finding, Text
from aareport.render import pandoc, quarto
from aareport.render.document import Cover, assemble
from aareport.render.excel import FIRST_ROW, write_excel
from aareport.render.fonts import font_folders
from aareport.render.html import write_html
from aareport.render.outputs import Content, Picture, fence
from aareport.render.pdf import write_pdf
from aareport.render.word import write_word
from aareport.resources import font_files
from support import EXAMPLE, claims, pattern, pdf_pages, rows

NASTY = "Côté & Fils #1 ($) <A_B> *x* @y"
LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><rect width="9" height="9"/></svg>'


def document(blocks, company=NASTY):
    def drawn(block):
        return Picture(block._rich()["image/svg+xml"].encode(), "svg", block.id, block.title)

    shown = [drawn(block) if isinstance(block, Chart) else block for block in blocks]
    markdown = "\n\n".join(["# One", "$$x^2$$", *map(fence, range(len(shown)))])
    cover = Cover("Report", company, "Today", is_draft=True, colour="#551144", logo=("svg", LOGO))
    return assemble(cover, [Content("test", markdown, shown)])


@pytest.fixture
def awkward(value):
    names = NASTY, "=1+1 {{< meta x >}}"
    section = {key: claims(names[0])[key] + claims(names[1])[key] for key in ("unpaid", "patterns")}
    return document([*value(claims=section).blocks, Finding("x", "warning", NASTY), Text(NASTY)])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_html_is_self_contained_and_its_links_lead_somewhere(awkward, tmp_path):
    write_html(awkward, tmp_path / "r.html", tmp_path)
    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    ids = {attributes.get("id") for _, attributes in page.tags}
    targets = [value for _, each in page.tags for key, value in each.items() if key in ("src", "href")]
    assert all(each.startswith("data:") or each[1:] in ids for each in targets) and len(targets) > 10
    assert {"table", "math", "svg"} <= {tag for tag, _ in page.tags} and "a_b" not in {tag for tag, _ in page.tags}
    assert page.texts.count(NASTY) > 10 and "DRAFT" in page.texts


def test_word_has_real_tables(awkward, tmp_path):
    write_word(awkward, tmp_path / "r.docx", tmp_path / "work")
    file = docx.Document(tmp_path / "r.docx")
    assert len(file.tables) == sum(isinstance(item, Exhibit) for item in awkward.items)
    assert [NASTY, "1,000", "200", "800"] in [[cell.text for cell in row.cells] for t in file.tables for row in t.rows]
    assert "DRAFT" in file.sections[0].header.paragraphs[0].text and len(file.inline_shapes) == 5
    assert all(shape._inline.docPr.get("descr") for shape in file.inline_shapes)
    assert re.search(r'w:name="compatibilityMode"[^>]* w:val="15"', file.settings.element.xml)
    assert set(re.findall(r'<w:lang [^>]*w:val="([\w-]+)"', file.styles.element.xml)) == {"en-CA"}


def test_excel_keeps_text_as_text(awkward, tmp_path):
    write_excel(awkward, tmp_path / "r.xlsx", tmp_path)
    sheet = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name(awkward.label("claims.unpaid"))
    assert sheet.to_python()[FIRST_ROW + 1] == ["=1+1 {{< meta x >}}", 1000, 200, 800]
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        formulas = {f for name in book.namelist() for f in re.findall("<f>(.*?)</f>", book.read(name).decode())}
    assert {"B7 - C7", "SUBTOTAL(9,B7:B8)"} <= formulas and not any("1+1" in each for each in formulas)


def test_excel_shows_a_change_in_a_ratio_in_points(tmp_path):
    columns = [Column("now", "Now"), Column("prior", "Prior"), Column("change", "Change", formula="now - prior")]
    exhibit = Exhibit.from_frame("test.ratio", "Ratio", {"ratio": {"now": 2.625, "prior": 2.5}}, columns, total=False)
    report = document([exhibit.formatted({"ratio": "percent1"}).in_points(["ratio"], ["change"])])
    write_excel(report, tmp_path / "r.xlsx", tmp_path)
    sheet = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name(report.label("test.ratio"))
    assert sheet.to_python()[FIRST_ROW][1:] == [2.625, 2.5, 12.5]
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        assert "<f>100*(B7 - C7)</f>" in book.read("xl/worksheets/sheet2.xml").decode()
        formats = re.findall('formatCode="(.*?)_', book.read("xl/styles.xml").decode())
    assert formats == ["#,##0.0%", "#,##0.0"]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_recalculates_the_examples_workbook_to_the_same_values(value_file, tmp_path):
    report = document([block for block in value_file(EXAMPLE).blocks if isinstance(block, Exhibit)])
    write_excel(report, tmp_path / "written.xlsx", tmp_path)
    count = 0
    with zipfile.ZipFile(tmp_path / "written.xlsx") as source, zipfile.ZipFile(tmp_path / "r.xlsx", "w") as target:
        for name in source.namelist():  # without stored results, so that it has to calculate
            content, found = re.subn(rb"</f><v>.*?</v>", b"</f>", source.read(name))
            target.writestr(name, content)
            count += found
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "r.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    book = CalamineWorkbook.from_path(tmp_path / "out" / "r.xlsx")
    assert count > 2000
    sheets = {row[2]: row[0] for row in book.get_sheet_by_name("Index").to_python()}
    for exhibit in report.exhibits:
        cells = book.get_sheet_by_name(sheets[exhibit.id]).to_python()[FIRST_ROW:]
        for row, theirs in zip(exhibit.rows, cells, strict=False):
            pairs = [
                (ours, other) for ours, other in zip(row.values, theirs[1:], strict=False) if isinstance(ours, float)
            ]
            assert [p[1] for p in pairs] == pytest.approx([p[0] for p in pairs], rel=1e-9, abs=1e-7), (
                exhibit.id,
                row.key,
            )


def test_the_quarto_project_sets_with_pandoc_and_typst(awkward, tmp_path):
    """Does by hand what Quarto's docs say that it does: includes, then the partials, then the body."""
    quarto.write_project(awkward, tmp_path)
    settings = YAML().load(tmp_path / "_quarto.yml")["format"]["typst"]
    source = (tmp_path / "report.qmd").read_text(encoding="utf-8")
    source = re.sub(
        r"\{\{< include (\S+) >\}\}", lambda match: (tmp_path / match[1]).read_text(encoding="utf-8"), source
    )
    assert "{{<" not in source
    partials = "".join(f"${name}()$\n" for name in settings["template-partials"])
    (tmp_path / "main.typ").write_text(f"{partials}\n$body$\n", encoding="utf-8")
    pandoc.run(source, "--from=markdown", "--to=typst", "--template=main.typ", "--output=report.typ", folder=tmp_path)
    typst.compile(
        tmp_path / "report.typ",
        tmp_path / "q.pdf",
        font_paths=[tmp_path / settings["font-paths"][0]],
        ignore_system_fonts=True,
    )
    write_pdf(awkward, tmp_path / "r.pdf", tmp_path / "work")
    assert pdf_pages(tmp_path / "q.pdf") == pdf_pages(tmp_path / "r.pdf")


@pytest.mark.skipif(not shutil.which("quarto"), reason="needs Quarto")
def test_quarto_renders_for_real_and_tags_only_if_asked(awkward, tmp_path):
    write_pdf(awkward, tmp_path / "default.pdf", tmp_path / "work")
    for is_tagged in (True, False):
        quarto.write_project(awkward, tmp_path / f"project-{is_tagged}")
        assert quarto.render(tmp_path / f"project-{is_tagged}", tmp_path / "r.pdf", tmp_path, is_tagged) == []
        assert ("/StructTreeRoot" in PdfReader(tmp_path / "r.pdf").root_object) == is_tagged
    assert NASTY in " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert pdf_pages(tmp_path / "r.pdf") == pdf_pages(tmp_path / "default.pdf")


def test_the_pdf_does_not_depend_on_the_order_in_which_the_disk_lists_fonts(tmp_path, monkeypatch):
    """Typst takes the first that it finds, and the font's package has each face both as .ttf and as .otf."""
    report = document([Text("Plain, and from the fallback fonts: ⊕ ⨂ ✓")])
    write_pdf(report, tmp_path / "here.pdf", tmp_path / "here")
    faces = font_files()
    for number, suffixes in enumerate([(".ttf", ".otf"), (".otf",)]):
        elsewhere = tmp_path / f"package-{number}"
        (elsewhere / "a").mkdir(parents=True)
        for font in faces[0].parent.iterdir():
            if font in faces:
                shutil.copyfile(font, elsewhere / font.name)
            elif font.suffix in suffixes:
                shutil.copyfile(font, elsewhere / "a" / font.name)
        monkeypatch.setattr("font_source_sans_pro.font_directory", str(elsewhere))
        write_pdf(report, tmp_path / "there.pdf", tmp_path / f"there-{number}")
        assert (tmp_path / "there.pdf").read_bytes() == (tmp_path / "here.pdf").read_bytes()
    assert {len(list(folder.iterdir())) for folder in font_folders(tmp_path / "here")} == {1}


def test_a_tagged_pdf_passes_typsts_check_for_pdf_ua(awkward, tmp_path):
    write_pdf(awkward, tmp_path / "r.pdf", tmp_path)
    fonts = font_folders(tmp_path)
    assert typst.compile(tmp_path / "report.typ", font_paths=fonts, ignore_system_fonts=True, pdf_standards="ua-1")


def test_without_quarto_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(BuildError, match=r"Install Quarto from https://quarto\.org"):
        quarto.render(tmp_path, tmp_path / "r.pdf", tmp_path)


def test_25_lines_and_30_years_stay_on_the_page(value, tmp_path):
    names = [f"{NASTY} {i}" for i in range(24)] + ["W" * 70]
    unpaid = [
        row
        for name in names
        for row in rows("accident_year", *((y,) for y in range(1996, 2026)), line=name, net=123_456_789)
    ]
    patterns = [row for name in names for row in pattern(*(i / 31 for i in range(1, 32)), line=name)]
    found = value(claims={"unpaid": unpaid, "patterns": patterns})
    write_pdf(
        document([b for b in found.blocks if "by_year" not in getattr(b, "id", "")]), tmp_path / "r.pdf", tmp_path
    )
    text = " ".join(pdf_pages(tmp_path / "r.pdf")).replace(" ", "")
    exhibit = next(b for b in found.blocks if getattr(b, "id", "") == "claims.net_payments")
    assert all(cell.replace(" ", "") in text for row in exhibit.rows for cell in (row.label, *exhibit.shown(row)))


@pytest.mark.skipif(os.name != "posix", reason="its stand-in for Quarto is a shell script")
def test_quartos_version_is_checked_and_its_warnings_passed_on(tmp_path, monkeypatch):
    def install(version):
        script = f'#!/bin/sh\necho {version}\necho "WARN: no such font" >&2\necho pdf > "{tmp_path}/report.pdf"\n'
        (tmp_path / "quarto").write_text(script, encoding="utf-8")
        (tmp_path / "quarto").chmod(0o755)

    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(quarto.sysconfig, "get_path", lambda _: str(tmp_path))  # beside our Python
    install("1.8.27")
    with pytest.raises(BuildError, match=r"version 1\.8\.27; expected 1\.9 or later"):
        quarto.render(tmp_path, tmp_path / "r.pdf", tmp_path)
    install("1.10.1")
    assert quarto.render(tmp_path, tmp_path / "r.pdf", tmp_path) == ["WARN: no such font"]
