"""Windows will not replace or remove a file that another program has open."""

import os
from pathlib import Path

import pytest

from aareport.errors import BuildError
from aareport.pipeline import folder
from aareport.pipeline.manifest import files_in, write_manifest


def publish(out, files):
    with folder.staging(out) as work:
        (work / "run").mkdir()
        for name, content in files.items():
            (work / "run" / name).write_bytes(content)
        write_manifest(work / "run", {})
        folder.publish(work, out)


@pytest.mark.parametrize("rebuilt", [{"report.docx": b"new"}, {}], ids=["replaced", "removed"])
def test_an_open_report_leaves_the_last_run_whole(tmp_path, monkeypatch, rebuilt):
    def contents():
        return {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path) if not name.endswith(".lock")}

    def refusing(function):
        def call(*paths, **options):
            if Path(paths[-1]) == tmp_path / "report.docx":
                raise PermissionError(13, "Access is denied", str(paths[-1]))
            return function(*paths, **options)

        return call

    publish(tmp_path, {"report.docx": b"old", "results.csv": b"old"})
    before = contents()
    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    with pytest.raises(BuildError, match=r"report\.docx .* Is it open in another program"):
        publish(tmp_path, {"claimants.csv": b"new", "results.csv": b"new", **rebuilt})
    assert contents() == before
