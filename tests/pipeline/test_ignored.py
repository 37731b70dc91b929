"""The .gitignore that `init` writes."""

import subprocess

import pytest

from support import ROOT, aareport

TRIANGLES = ROOT / "params" / "example" / "data" / "triangles.csv"
STARTERS = [(), ("--kind", "pc"), ("--kind", "group"), ("--basis", "ifrs17"), ("--kind", "group", "--basis", "ifrs17")]


@pytest.mark.parametrize("options", [*STARTERS, ("--from", TRIANGLES)])
def test_git_ignores_run_folders_and_nothing_of_the_project(tmp_path, options):
    assert aareport("init", tmp_path, *options).returncode == 0
    project = [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()]
    ignored = ["reports/params/claimants.csv", "~$inputs.xlsx", "notebooks/.ipynb_checkpoints/a.ipynb"]
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    asked = ["git", "check-ignore", *ignored, "approved.json", *project]
    assert subprocess.run(asked, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.split() == ignored


def test_a_gitignore_that_exists_is_kept(tmp_path):
    (tmp_path / ".gitignore").write_bytes(b"mine\r\n")
    done = aareport("init", tmp_path, "--kind", "pc")
    assert done.returncode == 0
    assert "Kept your own .gitignore" in done.stderr
    assert (tmp_path / ".gitignore").read_bytes() == b"mine\r\n"
