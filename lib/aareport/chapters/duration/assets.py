"""The holdings, with their yields and durations."""

import pandas as pd

from aareport.assets.durations import weighted
from aareport.assets.holdings import MEASURES, Portfolio
from aareport.assets.line_durations import weighted_mean
from aareport.chapters.columns import DURATIONS
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.valuation import Valuation
from aareport.words import say

CLASSES = {
    "term_deposits": say("Term deposits"),
    "bonds": say("Bonds and debentures"),
    "commercial_paper": say("Commercial paper"),
    "loans": say("Loans"),
    "mortgages": say("Mortgages"),
    "mbs_abs": say("MBS and ABS"),
    "preferred_shares": say("Preferred shares"),
    "other": say("Other"),
}
_VALUES = (
    Column("market_value", say("Market value")),
    Column("accrued", say("Accrued interest")),
    Column("fair_value", say("Fair value"), formula="market_value + accrued"),
)
_MEASURED = (
    Column("yield", say("Annual yield"), "percent3"),
    *DURATIONS,
    Column("convexity", say("Convexity"), "number2"),
)


def _means(holdings: pd.DataFrame) -> dict[str, float]:
    """The mean durations and convexity by fair value, and the mean yield by dollar duration."""
    dollar_durations = holdings["fair_value"] * holdings["modified"].fillna(1)
    mean_yield = weighted_mean(holdings["yield"], dollar_durations)
    return weighted(holdings, "fair_value", [*MEASURES, "convexity"]) | {"yield": mean_yield}


@step("assets")
def holdings(v: Valuation, assets: Portfolio) -> Blocks:
    """The value, yield, duration and convexity of each asset class and holding (Duration Considerations, Assets)."""
    valued = assets.holdings.dropna(subset="market_value")
    if valued.empty:
        return
    notes = [say("Durations are weighted by fair value, and yields also by modified duration.")]
    if valued["is_managed"].any():
        notes.append(
            say("A managed holding has only the duration that its manager gives, so the other means are blank.")
        )
    portfolio_means = _means(valued)

    by_class = {}
    for asset_class, rows in valued.groupby("class", sort=False):
        totals = rows[["market_value", "accrued", "fair_value"]].sum().to_dict()
        by_class[asset_class] = totals | _means(rows)
    yield Exhibit.from_frame(
        "duration.assets",
        say("Assets by class"),
        by_class,
        [*_VALUES, *_MEASURED],
        row_header=say("Class"),
        labels=CLASSES,
        total=portfolio_means,
        notes=notes,
    )
    columns = [
        Column("par", say("Par")),
        Column("book_value", say("Book value")),
        *_VALUES,
        Column("yield_per_period", say("Yield per period"), "percent3"),
        *_MEASURED,
    ]
    yield Exhibit.from_frame(
        "duration.bonds",
        say("Assets by holding"),
        valued,
        columns,
        row_header=say("Holding"),
        total=portfolio_means,
        notes=notes,
        detail=True,
    )
    yield from _prepayments(assets)


def _prepayments(assets: Portfolio) -> Blocks:
    """The holdings that are expected to be repaid early, beside what their schedules alone would give."""
    rows = {}
    for name, bond in assets.bonds.items():
        if bond.security.prepayment_rate:
            scheduled_yield, scheduled_duration = bond.as_scheduled()
            as_expected = bond.measured(assets.section.shift, stress=0.0)
            rows[name] = {
                "prepayment_rate": bond.security.prepayment_rate,
                "scheduled_yield": scheduled_yield,
                "yield": as_expected["yield"],
                "scheduled_modified": scheduled_duration,
                "modified": as_expected["modified"],
            }
    if not rows:
        return
    columns = [
        Column("prepayment_rate", say("Repaid early each year"), "percent1"),
        Column("scheduled_yield", say("Annual yield as scheduled"), "percent3"),
        Column("yield", say("Annual yield with prepayments"), "percent3"),
        Column("scheduled_modified", say("Modified duration as scheduled"), "number4"),
        Column("modified", say("Modified duration with prepayments"), "number4"),
    ]
    note = say("The rate of prepayment is taken not to move with interest rates, in the effective duration too.")
    title = say("Early repayments of principal")
    yield Exhibit.from_frame(
        "duration.prepayments", title, rows, columns, row_header=say("Holding"), total=False, notes=[note]
    )
