"""No row of the report is made of fewer than five lives."""

import csv
import io
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aareport.chapters import privacy
from aareport.pipeline.results import claimants_csv
from support import aareport, pdf_pages, rows

COLUMNS = "id sex birth_date disability_date end_date monthly_benefit status"


def census(**counts):
    statuses = [status for status, count in counts.items() for _ in range(count)]
    lives = (
        (f"L{i}", "F", f"{1970 + i}-06-15", "2023-12-31", "2026-12-31", 1000 + 37 * i, status)
        for i, status in enumerate(statuses)
    )
    return rows(COLUMNS, *lives)


def group(lives, **settings):
    ltd = {
        "claimants": lives,
        "terminations": rows("duration_month monthly_rate", (1, 0)),
        "termination_margin": "10%",
        "probabilities": {"pending": 1, "resisted": 1},
        "probability_margin": 0,
    }
    return {"group": {"rate": 0, "ltd": ltd, **settings}, "discount": None, "margins": None}


def shown(valued):
    exhibit = next(block for block in valued.blocks if getattr(block, "id", "") == "group.ltd")
    return exhibit.to_frame()


@given(st.lists(st.integers(0, 9), min_size=1, max_size=8), st.booleans())
def test_rows_are_combined_until_none_is_small(counts, neighbours):
    joined = privacy.joined_rows(pd.DataFrame({"lives": counts}), 5, neighbours)
    if 0 < sum(counts) < 5:
        assert joined is None
    else:
        assert sorted(key for keys in joined for key in keys) == list(range(len(counts)))
        assert not any(0 < sum(counts[key] for key in keys) < 5 for keys in joined)


def plainly_joined(table, fewest, neighbours):
    """The rule in plain lists, with every group added up afresh after each join."""
    groups = [[row] for row in range(len(table))]
    while True:
        sums = [[sum(table[row][column] for row in rows) for column in (0, 1)] for rows in groups]
        small = [place for place, counts in enumerate(sums) if any(0 < count < fewest for count in counts)]
        if not small:
            return groups
        if len(groups) == 1 or any(0 < sum(column) < fewest for column in zip(*table, strict=True)):
            return None
        first = small[0]
        if neighbours:
            partner = first + 1 if first + 1 < len(groups) else first - 1
        else:
            _, partner = min(
                (sum(counts), place) for place, counts in enumerate(sums) if place != first and any(counts)
            )
        groups[min(first, partner)] += groups.pop(max(first, partner))


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 3)), min_size=1, max_size=40), st.booleans())
def test_the_groups_are_those_of_a_plain_loop(table, neighbours):
    assert privacy.joined_rows(pd.DataFrame(table), 5, neighbours) == plainly_joined(table, 5, neighbours)


def test_a_small_status_joins_another_and_the_results_keep_it(value):
    valued = value(**group(census(approved=9, pending=5, resisted=1)))
    assert shown(valued)["count"].tolist() == [9, 6, 15]
    assert valued["group.ltd", "resisted", "count"] == 1
    assert shown(value(**group(census(approved=9, pending=5, resisted=1), fewest_lives=1)))["count"].tolist()[2] == 1


def test_a_benefits_total_is_always_shown(value):
    assert shown(value(**group(census(approved=2, pending=1))))["count"].to_dict() == {"Total": 3}


def test_no_format_has_one_lifes_amount(write, tmp_path):
    lives = census(approved=6, pending=1)
    lives[-1] |= {"monthly_benefit": 7777, "disability_date": "2025-12-31"}
    params = write(**group(lives), report={"outline": ["summary", "data", "group"]})
    done = aareport("build", params, "--to", "pdf,html,docx,xlsx", "--out", tmp_path / "run")
    assert done.returncode == 0, done.stderr
    texts = [" ".join(pdf_pages(tmp_path / "run" / "report.pdf")), done.stderr]
    texts.append((tmp_path / "run" / "report.html").read_text(encoding="utf-8"))
    for name in ("report.docx", "report.xlsx"):
        with zipfile.ZipFile(tmp_path / "run" / name) as file:
            texts += [file.read(part).decode() for part in file.namelist() if part.endswith(".xml")]
    assert not any(amount in text for text in texts for amount in ("7,777", ">7777<", "93,324", ">93324<"))
    with (tmp_path / "run" / "results.csv").open(encoding="utf-8") as file:
        results = {tuple(row[:3]): row[3] for row in csv.reader(file)}
    assert float(results["group.ltd", "pending", "best_estimate"]) == approx(12 * 7777)


def test_a_threshold_does_not_give_away_the_median_benefit(value):
    lives = census(approved=5)
    lives[-1]["monthly_benefit"] = 50_000
    (text,) = [finding.text for finding in value(**group(lives)).findings if finding.code == "group.data.benefit"]
    assert not any(character.isdigit() for character in text.partition("above")[2])


@pytest.mark.parametrize("header", ["", f"{COLUMNS.replace(' ', ',')}\n"])
def test_a_message_never_prints_a_whole_row(refusal, tmp_path, header):
    row = "L1,F,1974-03-18,2023-12-31,2026-12-31,4321,approved"
    (tmp_path / "c.csv").write_text(header + (row.replace(",", ";") if header else row) + "\n", encoding="utf-8")
    message = refusal(**group("c.csv"))
    assert "c.csv" in message and "1974" not in message and "4321" not in message


def test_ids_stay_text_in_excel(value):
    lives = [life | {"id": id} for life, id in zip(census(approved=5), ["=1+1", "+2", "-3", "@A1", "E"], strict=True)]
    written = csv.DictReader(io.StringIO(claimants_csv(value(**group(lives)).v).decode()))
    assert [row["id"] for row in written] == ["'=1+1", "'+2", "'-3", "'@A1", "E"]
