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
