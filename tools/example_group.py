"""Writes the example's group business: illustrative tables, and a seeded synthetic census of no real people."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

DATA = Path(__file__).parents[1] / "params" / "example" / "data"
TODAY = pd.Period("2025-12", "M")


def termination(month: NDArray[np.int64], age: NDArray[np.int64]) -> NDArray[np.float64]:
    """High in the first two years, with a bump at the change of definition; lower at older ages."""
    early = 0.07 * np.exp(-month / 11) + 0.02 * ((month == 24) | (month == 25))
    return (early + 0.008 * np.exp(-month / 60) + 0.003) * np.interp(age // 15 * 15, [15, 60], [1.35, 0.7])


def days_ago(rng: np.random.Generator, months: NDArray[np.int64]) -> pd.DatetimeIndex:
    first = pd.PeriodIndex.from_ordinals(TODAY.ordinal - months, freq="M").to_timestamp()
    return first + pd.to_timedelta(rng.integers(1, 28, len(months)), "D")


def claims(rng: np.random.Generator, count: int) -> pd.DataFrame:
    """Claims begun over twenty years, with the month of duration in which each ends."""
    elapsed, age = rng.integers(0, 240, count), rng.triangular(23, 54, 63, count).astype(int)
    ends = rng.random((count, 300)) < termination(np.arange(1, 301)[None], age[:, None])
    benefit, plan = (rng.lognormal(7.9, 0.35, count) / 10).round() * 10, rng.integers(0, 4, count)
    approved = rng.random(count) < np.minimum(elapsed / 50, 0.6)
    return pd.DataFrame(
        {
            "id": [f"C{i:05}" for i in range(count)],
            "sex": rng.choice(["F", "M"], count),
            "birth_date": days_ago(rng, elapsed + 12 * age + rng.integers(1, 12, count)),
            "disability_date": days_ago(rng, elapsed),
            "monthly_benefit": benefit,
            "end_age": 65,
            "elimination_months": 4,
            "approved_offset": approved * (0.3 * benefit).round().clip(max=1400),
            "expected_offset": (~approved & (elapsed < 48)) * (0.3 * benefit).round().clip(max=1400),
            "partial_offset": (rng.random(count) < 0.04) * (0.35 * benefit).round(),
            "cola_rate": np.where(plan == 1, 0.02, 0),
            "cola_cpi_share": (plan == 2) * 1,
            "cola_cap": np.where(plan == 2, "3%", ""),
            "cola_catch_up": np.where((plan == 2) & (age % 2 == 0), "yes", "no"),
            "policy": rng.choice(["", "Policy 101", "Policy 102", "Policy 103"], count, p=[0.7, 0.14, 0.1, 0.06]),
            "elapsed": elapsed,
            "lasts": np.minimum(np.where(ends.any(axis=1), ends.argmax(axis=1), 300), 12 * (64 - age)),
        }
    )


def main() -> None:
    rng = np.random.default_rng(2025)

    def save(name: str, frame: pd.DataFrame) -> None:
        frame.drop(columns=["elapsed", "lasts"], errors="ignore").to_csv(
            DATA / f"{name}.csv", index=False, lineterminator="\n", float_format="%.7g"
        )

    grid = pd.MultiIndex.from_product([[15, 30, 45, 60], range(1, 25)], names=["age", "duration_month"]).to_frame(False)
    grid["monthly_rate"] = termination(grid["duration_month"].to_numpy(), grid["age"].to_numpy()).round(4)
    years = pd.MultiIndex.from_product([[15, 30, 45, 60], range(3, 16)], names=["age", "duration_year"]).to_frame(False)
    months = 12 * (years["duration_year"].to_numpy()[:, None] - 1) + np.arange(1, 13)
    years["annual_rate"] = (1 - (1 - termination(months, years["age"].to_numpy()[:, None])).prod(axis=1)).round(4)
    attained = np.arange(30, 71)
    ultimate = pd.DataFrame(
        {"attained_age": attained, "annual_rate": np.interp(attained, [30, 70], [0.05, 0.03]).round(4)}
    )
    save("terminations-illustrative", pd.concat([grid, years, ultimate]))
    ages = np.arange(15, 121)
    rates = [
        pd.DataFrame({"sex": s, "age": ages, "annual_rate": (3e-4 + b * 1.11**ages).clip(max=1).round(6)})
        for s, b in (("F", 7e-6), ("M", 1.1e-5))
    ]
    save("mortality-illustrative", pd.concat(rates))

    every = claims(rng, 2400)
    before, now = (every[(every["elapsed"] - gap > 4) & (every["lasts"] >= every["elapsed"] - gap)] for gap in (12, 0))
    status = rng.choice(["approved", "pending", "resisted", "suspended"], len(now), p=[0.93, 0.03, 0.02, 0.02])
    status[(status == "pending") & (now["elapsed"] > 18)] = "approved"
    status[now["elapsed"] == 5] = "pending"
    paid_to = np.select([status == "suspended", status == "resisted"], ["2025-10-31", "2025-06-30"], "")
    save("claimants-synthetic-2025", now.assign(status=status, paid_to=paid_to))
    save("claimants-synthetic-2024", before)
    paid = np.minimum(every["lasts"], every["elapsed"]) - np.maximum(every["elapsed"] - 12, 4)
    amount = paid * (every["monthly_benefit"] - every["approved_offset"] - every["partial_offset"])
    save("payments-synthetic", every[["id"]].assign(paid=amount)[paid > 0])
    ended = every["disability_date"] + pd.to_timedelta((30.44 * (every["lasts"] + 0.5)).round(), "D")
    history = every.assign(termination_date=ended.where(every["lasts"] < every["elapsed"]))
    history = history[(every["lasts"] >= 4) & (every["lasts"] >= every["elapsed"] - 60)]
    causes = np.random.default_rng(1).choice(["Mental", "Musculoskeletal", "Cancer", "Other"], len(history))
    age = (history["disability_date"] - history["birth_date"]).dt.days // 365.25
    reasons = np.where(history["lasts"] == 12 * (64 - age), "expiry", "recovery")
    reasons[history["termination_date"].isna()] = ""
    columns = ["id", "sex", "birth_date", "disability_date", "elimination_months", "monthly_benefit", "end_age"]
    save("claim-history-synthetic", history[[*columns, "termination_date"]].assign(cause=causes, reason=reasons))
    person = ["id", "sex", "birth_date"]
    waiver = now[[*person, "disability_date", "end_age"]].assign(face_amount=(now["monthly_benefit"] * 25).round(-3))
    save("waiver-synthetic", waiver.iloc[3:])

    def lives(prefix: str, count: int, youngest: int, oldest: int) -> pd.DataFrame:
        born = days_ago(rng, rng.integers(12 * youngest, 12 * oldest, count))
        return pd.DataFrame(
            {"id": [f"{prefix}{i:04}" for i in range(count)], "sex": rng.choice(["F", "M"], count), "birth_date": born}
        )

    save("survivors-synthetic", lives("S", 25, 40, 80).assign(monthly_benefit=rng.integers(40, 120, 25) * 10))
    save("paid-up-synthetic", lives("P", 80, 65, 92).assign(face_amount=rng.choice([5000, 10000, 25000], 80)))
    loans = lives("L", 120, 28, 62).assign(balance=rng.integers(20, 400, 120) * 500, loan_rate="6.5%")
    save("creditor-synthetic", loans.assign(months_left=rng.integers(12, 120, 120), monthly_premium=0))
    shares = [0.42, 0.38, 0.1, 0.045, 0.025, 0.015, 0.01, 0.005]
    rows = [
        (benefit, TODAY - ago, TODAY - ago + lag, round(size * 0.996**ago * share * rng.normal(1, 0.05), 1))
        for benefit, size in (("Medical", 1450), ("Dental", 620))
        for ago in range(14, -1, -1)
        for lag, share in enumerate(shares[: ago + 1])
    ]
    save("health-claims-synthetic", pd.DataFrame(rows, columns=["benefit", "incurred_month", "paid_month", "paid"]))


if __name__ == "__main__":
    main()
