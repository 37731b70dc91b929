"""What users stored with the release opens whole, and a figure that is corrected later is reported as such."""

import csv
import hashlib
import io
import json
import re
import shutil

import pytest
from pytest import approx

import aareport
from release.corrections import corrected
from release.guard import DATA, command, figures_in, process

RELEASED = figures_in((DATA / "run" / "results.csv").read_text(encoding="utf-8"))
CORRECTED = corrected(RELEASED)
STORED = RELEASED | CORRECTED
OWN = {key: value for key, value in STORED.items() if key[0].startswith("shares.")}
BUNDLED = {key: value for key, value in STORED.items() if key not in OWN}
NET, UNDISCOUNTED = ("claims.net", "Total", "apv"), ("claims.net", "Total", "undiscounted")
GROUP, WITHDRAWN = ("group.summary", "Total", "liability"), ("claims.net", "Total", "withdrawn")
WRONG = {UNDISCOUNTED: STORED[UNDISCOUNTED] + 3, NET: STORED[NET] - 70, WITHDRAWN: 5.0}
# As if an exhibit, a row and a column had come later.
FEWER = {
    key: value
    for key, value in STORED.items()
    if key[0] != "claims.net_by_year" and key[:2] != ("claims.net", "Auto") and key[::2] != ("claims.net", "pv")
}


def store(run, figures, **facts):
    """Makes a run as if its build had given these figures."""
    with (run / "results.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [("exhibit", "row", "column", "value"), *((*key, value) for key, value in figures.items())]
        csv.writer(file, lineterminator="\n").writerows(rows)
    manifest = json.loads((run / "manifest.json").read_bytes()) | facts
    manifest["files"]["results.csv"] = hashlib.sha256((run / "results.csv").read_bytes()).hexdigest()
    (run / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")


def listed_under(heading, text):
    """The words of each row of the table under the one line that starts with `heading`."""
    (table,) = re.findall(rf"^{heading}.*\n((?:  .*\n)*)", text, re.M)
    return [line.split() for line in table.splitlines()[1:]]


def keys_under(heading, text):
    return [tuple(words[:3]) for words in listed_under(heading, text)]


def changes_in(done):
    header, *rows = csv.reader(io.StringIO(done.stdout))
    assert header == ["exhibit", "row", "column", "old", "new", "change"]
    return {tuple(row[:3]): row[3:] for row in rows}


def to_nine_digits(figures):
    return approx(figures, rel=1e-9, abs=1e-9)


@pytest.fixture
def run(tmp_path):
    copy = shutil.copytree(DATA / "run", tmp_path / "run")
    if CORRECTED:
        store(copy, STORED)
    return copy


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(DATA / "project", tmp_path / "project")


def test_the_parameter_set_gives_the_stored_figures(project):
    done = command("value", project / "params.yaml", "--format", "csv")
    assert done.returncode == 0, done.stderr
    figures = figures_in(done.stdout)
    assert {key: figures.get(key) for key in BUNDLED} == to_nine_digits(BUNDLED)


def test_the_run_reproduces(run):
    done = process("reproduce", run)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_copied_notebooks_build_the_stored_figures(project, tmp_path):
    shutil.copy(project / "own" / "shares.ipynb", project / "notebooks")
    done = process(
        "build",
        project / "params.yaml",
        "--set",
        f"report.notebooks={project / 'notebooks'}",
        "--out",
        tmp_path / "new",
    )
    assert done.returncode == 0, done.stderr
    figures = figures_in((tmp_path / "new" / "results.csv").read_text(encoding="utf-8"))
    assert {key: figures.get(key) for key in STORED} == to_nine_digits(STORED)
    assert (tmp_path / "new" / "report.pdf").read_bytes().startswith(b"%PDF")
    # A run of this very version has nothing for it to correct.
    store(tmp_path / "new", figures | WRONG)
    done = command("diff", tmp_path / "new", project / "params.yaml")
    assert done.returncode == 1 and NET in keys_under("Figures:", done.stdout) and "Corrected" not in done.stdout


def test_build_still_protects_the_final_run(run, project):
    done = process("build", project / "params.yaml", "--out", run)
    assert done.returncode == 2 and "--force" in done.stderr


@pytest.mark.parametrize("prior", ["parameter set", "run"])
def test_the_rolled_parameter_set_values_after_its_prior_year(prior, run, project):
    with (project / "2026-runoff.csv").open("a", encoding="utf-8") as file:
        payments = {2022: 60, 2023: 220, 2024: 1130, 2025: 2430, 2026: 3200}
        file.writelines(f"{year},2026,{paid},,Auto,,\n" for year, paid in payments.items())
    settings = ["runoff.yields.2026=3%"]
    if prior == "run":
        settings.append(f"prior_year={run}")
    v = aareport.load(project / "2026.yaml", settings)
    assert "prior.restated" not in {finding.code for finding in v.findings}
    opening = v.change.amounts.loc["old", ["net_claims", "net_group"]].tolist()
    assert opening == to_nine_digits([STORED[NET], STORED[GROUP]])


def test_diff_finds_only_the_users_own_table_on_the_same_inputs(run, project):
    changes = changes_in(command("diff", run, project / "params.yaml", "--format", "csv"))
    assert OWN and set(changes) == set(OWN)
    assert command("diff", run, run).returncode == 0


def test_reproduce_reports_corrections_apart_from_altered_files(run):
    store(run, STORED | WRONG, aareport="0.0.9")
    (run / "claimants.csv").write_text("changed", encoding="utf-8")
    done = process("reproduce", run)
    assert done.returncode == 1, done.stderr
    listed = listed_under("Corrected by this version", done.stdout)
    assert [tuple(words[:3]) for words in listed] == [NET, UNDISCOUNTED]
    assert listed[0][3:] == [f"{WRONG[NET]:,.2f}", f"{STORED[NET]:,.2f}", "70.00"]
    assert keys_under("Not given by this version", done.stdout) == [WITHDRAWN]
    assert re.findall(r"^(\S+): altered$", done.stdout, re.M) == ["claimants.csv"]


def test_new_figures_are_no_failure_of_reproduce(run):
    store(run, FEWER, library="earlier")
    done = process("reproduce", run)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "claims.net_by_year" in {exhibit for exhibit, _, _ in STORED.keys() - FEWER.keys()}
    count = re.search(r"^New in this version.*?: ([\d,]+) figures", done.stdout, re.M)
    assert count and int(count[1].replace(",", "")) >= len(STORED) - len(FEWER) > 0


def test_diff_tells_corrections_from_changed_inputs(run, project):
    store(run, STORED | WRONG, library="earlier")
    arguments = ("diff", run, project / "params.yaml", "--set", "discount.rate=4%", "--top", 10_000)
    done = command(*arguments)
    assert done.returncode == 1, done.stderr
    assert keys_under("Corrected by this version", done.stdout) == [NET, UNDISCOUNTED]
    assert keys_under("Not given by this version", done.stdout) == [WITHDRAWN]
    rest = {tuple(words[:3]): words[3:] for words in listed_under("Figures, apart from", done.stdout)}
    assert rest[NET][0] == f"{STORED[NET]:,.2f}" and set(OWN) <= set(rest) and not {UNDISCOUNTED, WITHDRAWN} & set(rest)
    assert float(changes_in(command(*arguments, "--format", "csv"))[NET][0]) == WRONG[NET]


def test_diff_finds_corrections_on_either_side_and_keeps_its_thresholds(run, project):
    store(run, BUNDLED | {key: WRONG[key] for key in (NET, UNDISCOUNTED)}, library="earlier")
    done = command("diff", project / "params.yaml", run, "--abs", 10)
    assert done.returncode == 1 and keys_under("Corrected by this version", done.stdout) == [NET]
    assert keys_under("Figures, apart from", done.stdout) == []
    assert command("diff", run, project / "params.yaml", "--abs", 100).returncode == 0


def test_diff_mentions_new_figures_and_passes(run, project):
    store(run, {key: value for key, value in FEWER.items() if key not in OWN}, library="earlier")
    done = command("diff", run, project / "params.yaml")
    assert done.returncode == 0 and re.search(r"^New in this version.*claims\.", done.stdout, re.M), done.stdout


def test_diff_calls_nothing_a_correction_once_the_runs_inputs_were_altered(run, project):
    store(run, STORED, library="earlier")
    for paid in (run / "inputs" / "data" / "paid.csv", project / "data" / "paid.csv"):
        paid.write_bytes(paid.read_bytes().replace(b"2025,2025,3050", b"2025,2025,3051"))
    done = command("diff", run, project / "params.yaml")
    assert done.returncode == 1 and "inputs/data/paid.csv" in done.stdout and "Corrected" not in done.stdout
