import csv

import pandas as pd
from typer.testing import CliRunner

from aareport import cli
from aareport.chapters import published
from aareport.pipeline import verify
from support import ROOT, aareport, pdf_pages


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_verify_reproduces_every_printed_figure(tmp_path):
    done = aareport("verify", "--out", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    ours = {(r["exhibit"], r["row"], r["column"]): float(r["value"]) for r in read(tmp_path / "results.csv")}
    for r in read(ROOT / "params" / "published" / "figures.csv"):
        assert abs(ours[r["exhibit"], r["row"], r["column"]] - float(r["printed"])) <= float(r["tolerance"]), r
    assert "Table 6 is not Table 5 divided by Table 2" in " ".join(pdf_pages(tmp_path / "report.pdf"))


def test_a_changed_or_absent_figure_is_a_miss_and_exits_1(value_file, monkeypatch):
    example = published.EXAMPLES[0]
    changed = value_file(ROOT / "params" / "published" / "runoff.yaml", "runoff.yields.6=6.1%")
    figures = pd.concat([published.compare(example, changed.blocks), published.compare(example, [])])
    assert set(figures.head(len(figures) // 2).query("not matches")["row"]) == {"6"}
    assert not figures.tail(len(figures) // 2)["matches"].any()
    monkeypatch.setattr(verify, "verify", lambda *_: figures)
    result = CliRunner().invoke(cli.app, ["verify"])
    assert result.exit_code == 1 and "runoff.excess, 6, Total: printed 11190" in result.stdout
