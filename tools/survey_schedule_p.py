"""Values every triangle and every company of the CAS Schedule P database, and counts what happens."""

import math
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
from example_claims import SOURCE

import aareport
from aareport.chapters.outline import all_blocks
from aareport.pipeline.results import figures_of

PARAMS = """
company: Survey
valuation_date: 2007-12-31
discount: {rate: 3%}
margins: {claims_development: 10%, investment_return: 0.5%}
claims:
  triangles:
    file: rows.csv
    columns:
      {line: LOB, accident_year: AccidentYear, calendar_year: DevelopmentYear, paid: CumPaidLoss,
       earned_premium: EarnedPremNet}
"""
CAUSES = ("no paid factor", "no payment pattern", "has no row", "every row is after")


def outcome(rows: pd.DataFrame) -> str:
    with tempfile.TemporaryDirectory() as folder:
        rows.to_csv(Path(folder, "rows.csv"), index=False)
        Path(folder, "params.yaml").write_text(PARAMS, encoding="utf-8")
        try:
            v = aareport.load(Path(folder, "params.yaml"))
            warned = any(finding.severity != "notice" for finding in v.findings)
            figures = figures_of(all_blocks(v))
        except aareport.InputError as error:
            assert all(any(line in problem for line in rows["LOB"].unique()) for problem in error.problems), error
            return "refused: " + next(cause for cause in CAUSES if cause in str(error))
    assert all(map(math.isfinite, figures.values())) and ("claims.net", "Total", "apv") in figures
    return "valued, with warnings" if warned else "valued"


if __name__ == "__main__":
    database = pd.read_csv(SOURCE)
    with ProcessPoolExecutor() as pool:
        for name, key in (("triangles", ["GRCODE", "LOB"]), ("companies", ["GRCODE"])):
            counts = Counter(pool.map(outcome, (rows for _, rows in database.groupby(key))))
            print(f"{counts.total()} {name}: {dict(counts)}")
