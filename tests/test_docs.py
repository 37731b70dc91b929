import re
import runpy

import aareport
import aareport.exhibits
import aareport.finance
import aareport.group
import aareport.pc
from support import EXAMPLE, ROOT


def test_generated_docs_are_current():
    for name, text in runpy.run_path(str(ROOT / "tools" / "write_docs.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run `make docs`"


def test_every_public_name_is_listed_in_the_docs():
    listed = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    for package in (aareport, aareport.exhibits, aareport.finance, aareport.pc, aareport.group):
        row = next(line for line in listed.splitlines() if line.startswith(f"| `{package.__name__}` |"))
        assert sorted(row.split("|")[2].replace("`", "").replace(",", " ").split()) == sorted(package.__all__)
        assert all(getattr(package, name) for name in package.__all__)


def test_the_examples_prior_year_values_on_the_same_triangles(value_file):
    found = value_file(EXAMPLE.with_name("prior-year.yaml"))
    assert "triangles.later_rows" in found.codes
    assert found["claims.methods", "Personal auto/2024", "paid"] == 13_734  # Schedule P: 2006 at 12 months


def test_the_readmes_headline_figures_are_the_examples():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    notes, ifrs17 = (aareport.load(EXAMPLE.with_name(name)) for name in ("params.yaml", "ifrs17.yaml"))
    figures = [notes.money(notes.claims.total("net")), ifrs17.money(ifrs17.headlines["ifrs17_lic"])]
    assert all(f"| {each} |" in readme for each in (*figures, f"{ifrs17.capital.ratio:.1%}"))


def test_every_link_between_the_docs_leads_somewhere():
    pages = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}
    for path, text in pages.items():
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", re.sub(r"`[^`\n]*`", "", text)):
            target = (path.parent / file).resolve() if file else path
            titles = re.findall(r"^#+ (.*)", pages.get(target, ""), re.M)
            anchors = {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in titles}
            assert target.exists() and (not anchor or anchor in anchors), (path.name, file, anchor)
