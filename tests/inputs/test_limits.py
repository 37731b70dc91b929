"""Each reading here runs under a cap on memory and processor time."""

import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from support import claims

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
READ = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
import aareport
for path in sys.argv[1:]:
    try:
        print(aareport.load(path).claims.total("net", "undiscounted"))
    except aareport.InputError as error:
        print(error.problems[0])
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def capped(*paths):
    """What each parameter set gives, and the peak memory in MiB."""
    one_thread = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    done = subprocess.run(
        [sys.executable, "-c", READ, *paths], capture_output=True, encoding="utf-8", env=one_thread, check=False
    )
    assert done.returncode == 0, done.stderr
    *lines, peak = done.stdout.splitlines()
    return lines, int(peak) / 1024


def test_input_past_each_limit_is_refused_in_little_memory(write, tmp_path):
    def table(name, content):
        (tmp_path / name).write_bytes(content)
        return write(f"{name}.yaml", claims=claims(unpaid=name))

    def text(name, content):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    far, bomb = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(far) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with (
        zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/big.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(10_000_000))
    aliases = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
        f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12)
    )
    for i in range(25):
        text(f"chain{i}.yaml", f"extends: chain{i + 1}.yaml\n")
    cases = {
        "more than 500,000 values": text("aliases.yaml", aliases),
        "levels of nesting": text("deep.yaml", "a: " + "[" * 5000 + "]" * 5000),
        "30 levels of nesting": text("self.yaml", "a: &a [*a]"),
        "expected at most 5,000,000": text("large.yaml", "#" * 5_000_001),
        "more than 20 parameter sets": tmp_path / "chain0.yaml",
        "expected at most 500,000,000": table("large.csv", b""),
        "5,000,000 rows": table("long.csv", b"a\n" * 5_000_010),
        "1,000 columns": table("wide.csv", b"a," * 2000),
        "a line of more than": table("line.csv", b"a," * 20_000_000),
        "reaches row 1,048,576": table("far.xlsx", far.getvalue()),
        "unpacks to more than": table("bomb.xlsx", bomb.getvalue()),
        "an age in months from 1 to 1800": write(
            "years.yaml", claims=claims(patterns=[{"line": "Auto", "age": 10**9, "cumulative_paid": 1}])
        ),
    }
    os.truncate(tmp_path / "large.csv", 500_000_001)
    lines, peak = capped(*cases.values())
    assert [words for words, line in zip(cases, lines, strict=True) if words not in line] == []
    assert peak < 512


def test_a_million_transactions_are_read_within_a_gibibyte(write, tmp_path):
    rng, count = np.random.default_rng(1), 1_000_000
    accident = np.datetime64("2016-01-01") + rng.integers(0, 3650, count)
    listing = {
        "claim": np.char.add("CLM-", np.arange(count).astype(str)),
        "line": rng.choice(["Personal auto", "Liability"], count),
        "accident_date": accident,
        "transaction_date": accident + rng.geometric(1 / 400, count),
        "paid": rng.lognormal(7, 1, count).round(2),
        "case_change": rng.normal(0, 900, count).round(2),
    }
    pd.DataFrame(listing).to_csv(tmp_path / "t.csv", index=False)
    (unpaid,), peak = capped(write(claims={"triangles": {"file": "t.csv", "layout": "transactions"}}))
    assert float(unpaid) == pytest.approx(
        listing["paid"][listing["transaction_date"] > np.datetime64("2025-12-31")].sum(), rel=0.03
    )
    assert peak < 1024
