"""Writes the example's runoff history from its real payments and reserves.

Undiscounted liabilities up to 2023 are the reserves that the insurer booked in Schedule P, discounted here at
illustrative rates. Those of 2024 are the prior year's valuation. Those of 2025 are left empty, for the valuation
to fill. ULAE is added to payments and reserves at the example's ratio.
"""

import tempfile
from pathlib import Path

import pandas as pd
from example_claims import DATA, LINES, SHIFT

import aareport

RATES = dict(enumerate([2.5, 2.5, 2.75, 2.75, 2.25, 2.0, 3.25, 3.75, 3.75], 2016))
ULAE = 0.04
KEY = ["line", "accident_year"]


def liabilities(params: Path, year: int, booked: pd.DataFrame, patterns: pd.DataFrame) -> pd.DataFrame:
    def valued(rate: float) -> dict[str, pd.DataFrame]:
        settings = [
            f"discount.rate={rate}%",
            f"discount.ceded_rate={rate - 0.5}%",
            "runoff=null",
            "premium=null",
            "group=null",
        ]
        with tempfile.TemporaryDirectory() as folder:
            if year < max(RATES):
                booked[booked["calendar_year"] == year].to_csv(Path(folder, "unpaid.csv"), index=False)
                patterns.to_csv(Path(folder, "patterns.csv"), index=False)
                tables = f"unpaid: '{folder}/unpaid.csv', patterns: '{folder}/patterns.csv'"
                settings += [f"valuation_date={year}-12-31", f"claims={{{tables}, ulae: {ULAE}}}"]
                settings += ["claims.unpaid.ignore=calendar_year"]
            claims = aareport.load(params, settings).claims
        assert claims is not None
        return {basis: claims.by_year[basis] for basis in ("net", "gross")}

    now = pd.concat(valued(RATES[year]), names=["basis"]).rename(columns={"apv": "liability"})
    before = pd.concat(valued(RATES.get(year - 1, RATES[year])), names=["basis"])["pv"]
    return now[["liability", "undiscounted", "pv"]].assign(pv_at_prior_rate=before, calendar_year=year).reset_index()


def main() -> None:
    params = DATA.parent / "prior-year.yaml"
    raw = pd.read_csv(DATA / "schedule-p-extract.csv")
    net = raw["IncurredLosses"] - raw["CumPaidLoss"]
    years = {"accident_year": raw["AccidentYear"] + SHIFT, "calendar_year": raw["DevelopmentYear"] + SHIFT}
    gross = (net * raw["EarnedPremDIR"] / raw["EarnedPremNet"]).round()
    booked = pd.DataFrame({"line": raw["LOB"].map(LINES), **years, "gross": gross, "net": net})
    claims = aareport.load(params, ["runoff=null", "premium=null", "group=null"]).claims
    assert claims is not None
    points = [
        (each.line, int(age), share)
        for each in claims.projection.patterns
        if each.basis == "net"
        for age, share in zip(each.pattern.ages, each.pattern.cumulative, strict=True)
    ]
    patterns = pd.DataFrame(points, columns=["line", "age", "cumulative_paid"])
    paid = pd.read_csv(DATA / "triangles.csv").set_index(["basis", *KEY, "calendar_year"])["paid"]
    paid = paid.groupby(["basis", *KEY]).diff().fillna(paid)
    paid += ULAE * paid["gross"].reindex(paid.index.droplevel("basis")).to_numpy()
    held = pd.concat(liabilities(params, year, booked, patterns) for year in RATES)
    history = paid.reset_index().merge(held, how="left").round(2)
    history.to_csv(DATA / "runoff.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
