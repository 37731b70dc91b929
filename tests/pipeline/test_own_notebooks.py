"""Notebooks as users write them, and the stock tools on ours."""

import base64
import io
import json
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell
from pypdf import PdfReader

from aareport import BuildError
from aareport.exhibits.frames import from_styler
from aareport.inputs.results import read_results
from aareport.render.document import Cover, assemble
from aareport.render.outputs import read_content
from aareport.render.pdf import write_pdf
from support import BASE, ROOT, aareport, claims, pdf_pages


def png(width):
    content = io.BytesIO()
    Figure((width, 1), dpi=20).savefig(content, format="png")
    return content.getvalue()


PASTED = new_markdown_cell("Pasted ![a](attachment:a.png) and linked:\n\n![b](b.png)\n\n<img src='../maps/c.png'>")
PASTED["attachments"] = {"a.png": {"image/png": base64.b64encode(png(4)).decode()}}
CELLS = [
    new_markdown_cell("# Study\n\nSee [the data](#Data-used).[^1]\n\n[^1]: Of the notebook.\n\n## Data used"),
    PASTED,
    new_code_cell("import pandas as pd\nfrom trend import YEARLY\nprint(f'Trend {YEARLY:.1%}')"),
    new_code_cell("pd.read_csv('../data/large.csv', index_col='claim')"),
    new_code_cell(
        "f = pd.DataFrame({'paid': [1234.6, 987.2], 'ratio': [0.615, 0.702], 'cost': [5, 6], 'id': [1, 2]})\n"
        "f.style.format({'paid': '{:,.0f}', 'ratio': '{:.1%}', 'cost': '${}M'})"
        ".hide(['id'], axis=1).set_caption('Styled')"
    ),
    new_code_cell(
        "import chainladder as cl\n"
        "rows = pd.DataFrame({'ay': [2024, 2024, 2025], 'cy': [2024, 2025, 2025], 'paid': [455, 790, 512]})\n"
        "cl.Triangle(rows, origin='ay', development='cy', columns='paid', cumulative=True)"
    ),
]


def test_an_ordinary_notebook_builds_and_its_run_holds_all_that_it_read(write, tmp_path):
    files = {
        "mine/trend.py": b"YEARLY = 0.042\n",
        "mine/b.png": png(5),
        "maps/c.png": png(6),
        "data/large.csv": b"claim,AY,prior_year_ultimate\nFire,2024,1234567.891\n",
        "mine/study.ipynb": nbformat.writes(nbformat.v4.new_notebook(cells=CELLS)).encode(),
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    report, run = {"notebooks": "mine", "outline": "study"}, tmp_path / "run"
    done = aareport("build", write(claims=claims(), report=report), "--out", run)
    assert done.returncode == 3 and "study.ipynb failed in cell 4" in done.stderr and "`report.files`" in done.stderr
    params = write(claims=claims(), report=report | {"files": ["data/large.csv", "maps/c.png"]})
    done = aareport("build", params, "--out", run, "--to", "pdf,html,docx,xlsx")
    assert done.returncode == 0, done.stderr
    text = " ".join(pdf_pages(run / "report.pdf"))
    for words in ("Trend 4.2%", "Fire 2024 1,234,567.89", "Styled", "1,235 61.5% $5M", "455 790", "See the data."):
        assert words in text
    assert sum(len(page.images) for page in PdfReader(run / "report.pdf").pages) == 3
    figures = read_results((run / "results.csv").read_bytes(), "results.csv")
    assert figures["study.table_1", "Fire", "prior_year_ultimate"] == 1234567.891
    assert figures["study.table_2", "0", "paid"] == 1234.6 and ("study.table_2", "0", "id") not in figures
    for folder in ("mine", "maps", "data"):
        shutil.rmtree(tmp_path / folder)
    assert "byte for byte" in aareport("reproduce", run).stdout


@pytest.mark.parametrize(("name", "words"), [("../out.csv", "expected a file within"), ("results.csv", "a run uses")])
def test_files_that_a_run_cannot_hold(tmp_path, name, words):
    (tmp_path / "p" / "mine").mkdir(parents=True)
    (tmp_path / "p" / name).write_text("x", encoding="utf-8")
    settings = BASE | {"claims": claims(), "report": {"notebooks": "mine", "files": name}}
    (tmp_path / "p" / "params.yaml").write_text(json.dumps(settings), encoding="utf-8")
    done = aareport("check", tmp_path / "p" / "params.yaml")
    assert done.returncode == 2 and words in done.stderr


def content_of(*sources):
    return read_content(
        "study", nbformat.v4.new_notebook(cells=[new_markdown_cell(each) for each in ("# S", *sources)])
    )


def test_markdown_is_set_as_jupyter_shows_it(tmp_path):
    content = content_of(
        "Layers $5M-$10M and $3 or $4, in `$code$`.",
        "$\\newcommand{\\ult}[1]{U_{#1}}$ Then $\\ult{i} = {\\rm IBNR} + C$.",
        "\\begin{align}\nA &= B \\label{a} \\\\\nC &= D\n\\end{align}\n\n$$\nx\n=\n- y % a remark\n+ z\n$$",
        "| a | b |\n|---|---|\n| one<br>two | <b>bold</b> x<sup>2</sup> |",
        "<center>Mid <i>dle</i></center>\n\nIf a <b then",
        "<table><tr><th>Head</th></tr><tr><td>Cell</td></tr></table>",
        "<h3>Marked <i>up</i></h3><ul><li>First item</li></ul>",
    )
    texts = {"study": "First.[^1]\n\n[^1]: Words one.", "more": "Second.[^1]\n\n[^1]: Words two."}
    more = read_content("more", nbformat.v4.new_notebook())
    write_pdf(assemble(Cover("T", "C", "D"), [content, more], texts=texts), tmp_path / "r.pdf", tmp_path / "work")
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    for words in (
        "$5M-$10M and $3 or $4, in $code$",
        "𝑈",
        "IBNR",
        "𝐷",
        "𝑧",
        "Mid dle",
        "Marked up",
        "• First item",
        "a <b then",
        "Cell",
        "Words one",
        "Words two",
    ):
        assert words in text
    assert not any(each in text for each in ("\\", "<br", "<b>", "<td", "remark", "$$"))


def test_what_cannot_be_shown_names_its_notebook_and_cell():
    with pytest.raises(BuildError, match=r"Notebook study, cell 3, has a formula .*\\nosuch"):
        content_of("$x$", "$\\nosuch{x}$").check_formulas()
    with pytest.raises(BuildError, match=r"Notebook study, cell 2, shows the picture 'none\.png'"):
        content_of("![](none.png)")
    with pytest.raises(BuildError, match="Notebook study, cell 2, has <iframe>"):
        content_of('<iframe src="page.html"></iframe>')
    with pytest.raises(BuildError, match="In study, the text refers to 'Nowhere'"):
        assemble(Cover("T", "C", "D"), [content_of("[x](#Nowhere)")])


@pytest.mark.parametrize(
    ("arguments", "rate"),
    [(["-f", "params.yaml"], 0.05), (["-p", "params", "params.yaml", "-p", "overrides", "discount.rate=4%"], 0.04)],
)
def test_stock_papermill_values_the_parameter_set_that_it_is_given(write, tmp_path, arguments, rate):
    (tmp_path / "u.csv").write_text("line,accident_year,net\nAuto,2025,800\n", encoding="utf-8")
    write(claims=claims(unpaid="u.csv"))
    notebook = nbformat.read(ROOT / "notebooks" / "discounting.ipynb", as_version=4)
    notebook.cells[3:] = [new_code_cell("print(v.what_if().claims.total('net', 'pv'))")]
    nbformat.write(notebook, tmp_path / "in.ipynb")
    command = [sys.executable, "-m", "papermill", "in.ipynb", "out.ipynb", "--cwd", tmp_path, *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    printed = nbformat.read(tmp_path / "out.ipynb", as_version=4).cells[-1].outputs[0].text
    assert float(printed) == pytest.approx(400 * ((1 + rate) ** -0.5 + (1 + rate) ** -1.5))


def test_cells_keep_their_own_footnotes_and_a_formula_may_break_its_line(tmp_path):
    content = content_of("One.[^1]\n\n[^1]: First words.", "Two.[^1]\n\n[^1]: Second words.", r"$$ a = b \\ c = d $$")
    write_pdf(assemble(Cover("T", "C", "D"), [content]), tmp_path / "r.pdf", tmp_path / "work")
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert "First words" in text and "Second words" in text and "𝑑" in text


def test_a_styler_in_dollars_stays_numbers_and_keeps_its_options():
    frame = pd.DataFrame({"Paid": [1200.0, None]}, ["a", "b"])
    exhibit = from_styler(frame.style.format("${:,.0f}", na_rep="n/a").hide(axis="index"))
    assert exhibit.columns[0].label == "Paid ($)"
    assert [(row.label, *row.values) for row in exhibit.rows] == [("", 1200), ("", "n/a")]
