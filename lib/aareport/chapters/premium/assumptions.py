"""Loss ratios, maintenance expenses, accident dates and discount factors."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aareport.chapters.bases import NOTES
from aareport.chapters.columns import ACCIDENT_YEAR, AMOUNT, with_basis
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.exhibits.table import Cell
from aareport.finance import Curve
from aareport.premium.earning import Earning, FutureClaims
from aareport.premium.settings import Maintenance
from aareport.premium.unearned import Unearned
from aareport.premium.value import PremiumLiabilities
from aareport.valuation import Valuation
from aareport.words import Words, listed, number, say, say_counted, separated

_EXPERIENCE = (
    Column("earned_premium", say("Earned premium")),
    Column("on_level", say("On-level factor"), "number3"),
    Column("on_level_premium", say("On-level premium"), formula="earned_premium * on_level"),
    Column("ultimate", say("Ultimate claims")),
    Column("large_losses", say("Large and catastrophe")),
    Column("trend_years", say("Years of trend"), "number2"),
    Column("trend_factor", say("Trend factor"), "number3"),
    Column("legislative", say("Law factor"), "number3"),
    Column("mix", say("Mix factor"), "number3"),
    Column("adjusted", say("Adjusted claims"), formula="(ultimate - large_losses) * trend_factor * legislative * mix"),
    Column("loss_ratio", say("Loss ratio"), "percent1", "adjusted / on_level_premium"),
    Column("weight", say("Weight"), "percent1"),
)
_INDICATED = (
    Column("trend", say("Yearly trend"), "percent1"),
    Column("experience", say("Adjusted experience"), "percent1"),
    Column("catastrophe_load", say("Catastrophe load"), "percent1"),
    Column("large_loss_load", say("Large loss load"), "percent1"),
    Column("seasonality", say("Seasonality"), "number3"),
    Column(
        "indicated", say("Indicated"), "percent1", "(experience + catastrophe_load + large_loss_load) * seasonality"
    ),
    Column("selected", say("Selected"), "percent1"),
)
_SELECTED_RATIO = {"net": "loss_ratio", "gross": "gross_loss_ratio"}
_ID_SUFFIX = {"net": "", "gross": "_gross"}
_ACCIDENT_DATE_LABELS = {"mean": say("Mean accident date"), "median": say("Median accident date")}


@step("unearned.loss_ratios.indicated", "unearned")
def loss_ratios(v: Valuation, indicated: dict[str, pd.DataFrame], unearned: Unearned) -> Blocks:
    """Indicated and selected loss ratios, and the adjusted experience behind them (Premium Liabilities, section 2)."""
    for basis, by_line in indicated.items():
        notes = []
        lines_left_out = [line for line in unearned.index if line not in by_line.index]
        if lines_left_out:
            notes.append(_where_to_find(v, basis, lines_left_out))
        yield Exhibit.from_frame(
            f"premium.loss_ratios{_ID_SUFFIX[basis]}",
            with_basis(say("Expected loss ratios"), basis),
            by_line.assign(selected=unearned.lines[_SELECTED_RATIO[basis]]),
            _INDICATED,
            total=False,
            notes=notes,
        )
        yield Exhibit.from_frame(
            f"premium.experience{_ID_SUFFIX[basis]}",
            with_basis(say("Experience at the level of the unearned premium"), basis),
            unearned.loss_ratios.years[basis],
            _EXPERIENCE,
            row_header=ACCIDENT_YEAR,
            total=False,
            subtotals=False,
            detail=True,
        )


def _where_to_find(v: Valuation, basis: str, lines: list[str]) -> Words:
    """The note that points to the loss ratios of lines with no experience."""
    exhibit = f"premium.{basis}"
    if v.params.is_ifrs17:
        exhibit = "ifrs17.future_costs"
    return say(
        "No experience is shown for {lines}. {exhibit} has every line’s ratio.",
        lines=listed(lines),
        exhibit=ref(exhibit),
    )


@step("params.premium.maintenance")
def maintenance(v: Valuation, given: Maintenance) -> Blocks:
    """The maintenance expense ratio, as a share of general expenses (Premium Liabilities, section 2)."""
    expense_ratio = given.general_expenses / given.earned_premium
    maintenance_ratio = expense_ratio * given.share
    yield Exhibit.from_items(
        "premium.maintenance",
        say("Maintenance expense ratio"),
        [
            ("general_expenses", say("General expenses"), given.general_expenses),
            ("earned_premium", say("Gross earned premium"), given.earned_premium),
            ("expense_ratio", say("General expense ratio"), expense_ratio, "percent2"),
            ("share", say("Share that services policies in force"), given.share, "percent1"),
            ("ratio", say("Maintenance ratio"), maintenance_ratio, "percent2"),
        ],
        AMOUNT,
        strong=["ratio"],
    )


@step("premium", reporting_basis=NOTES)
def accident_dates(v: Valuation, premium: PremiumLiabilities) -> Blocks:
    """The mean and median accident date of the unearned premium, by policy term (Premium Liabilities, section 2)."""
    terms_written = {earning.term_months for earning in premium.unearned.earning.values()}
    rows = {}
    for term in sorted(terms_written | {6, 12}):
        even = Earning(term)
        rows[term] = {"mean": even.mean, "median": even.median}
    yield Exhibit.from_frame(
        "premium.accident_date",
        say("Average accident date of the unearned premium, with even writing and earning"),
        rows,
        [Column("mean", say("Mean"), "number4"), Column("median", say("Median"), "number4")],
        row_header=say("Policy term"),
        labels={term: _months(term) for term in rows},
        total=False,
        unit=say("Years after the valuation date"),
    )


def _months(count: int) -> Words:
    return say_counted("{count} month", "{count} months", count)


@step("premium", reporting_basis=NOTES)
def discount_factors(v: Valuation, premium: PremiumLiabilities) -> Blocks:
    """Each line's net discount factor, beside an exact monthly one (Premium Liabilities, section 2 and Appendix A)."""
    unearned = premium.unearned
    is_given = ~np.isnan(unearned.columns["discount_factor"])
    if is_given.any():
        yield Text(
            say(
                "The discount factor is given by the actuary for {lines}. "
                "A given factor does not follow the discount rates or the share of premium received.",
                lines=listed(unearned.index[is_given]),
            )
        )
    if premium.rates is None or is_given.all():
        return
    rows = {}
    for line in unearned.index[~is_given]:
        rows[line] = _derived_factor(
            unearned.payments[line]["net"], unearned.earning[line], premium.rates.of("net", line)
        )
    columns = (
        Column("earning", say("Term and earning"), "text"),
        Column("accident_year_factor", say("Accident year’s factor"), "number4"),
        Column("accident_date", _ACCIDENT_DATE_LABELS[unearned.section.accident_date], "number4"),
        Column("invested", say("Share received"), "percent"),
        Column("factor", say("Factor used"), "number4"),
        Column("exact", say("Exact, by month"), "number4"),
        Column("error", say("Difference"), "percent3", "factor / exact - 1"),
    )
    yield Exhibit.from_frame("premium.discount_factors", say("Net discount factors"), rows, columns, total=False)


def _derived_factor(payments: FutureClaims, earning: Earning, rate: Curve) -> dict[str, Cell]:
    """One line's factor, the exact one, and that of a whole accident year, whose accidents average half a year."""
    whole_accident_year = replace(payments, accident_dates=np.array([0.5]), invested=1)
    return {
        "earning": _earning_in_words(earning),
        "accident_year_factor": whole_accident_year.factor(rate),
        "accident_date": payments.accident_dates[0],
        "invested": payments.invested,
        "factor": payments.factor(rate),
        "exact": payments.monthly(earning).factor(rate),
    }


def _earning_in_words(earning: Earning) -> Words:
    """The term, and whatever makes the earning other than even: `12 months, seasonal`."""
    traits = [_months(earning.term_months)]
    if earning.months_left:
        traits.append(say("renews in {months}", months=number(earning.months_left)))
    if earning.by_age:
        traits.append(say("uneven"))
    if len(set(earning.seasons)) > 1:
        traits.append(say("seasonal"))
    return separated(traits)


def ceded_premium_tax(unearned: Unearned) -> Blocks:
    """The part of the unearned commissions that is deferred premium tax, if any is (Premium Liabilities, section 1)."""
    lines = unearned.lines
    if not lines["ceded_premium_tax"].any():
        return
    columns = (
        Column("commission", say("Commissions")),
        Column("ceded_premium_tax", say("Ceded deferred premium tax")),
        Column("unearned_commission", say("Unearned commissions"), formula="commission + ceded_premium_tax"),
    )
    amounts = lines[["ceded_premium_tax"]].assign(commission=lines["unearned_commission"] - lines["ceded_premium_tax"])
    note = say("Wherever this report gives the unearned commissions, they include this tax.")
    title = say("Unearned commissions and ceded deferred premium tax")
    yield Exhibit.from_frame("premium.ceded_premium_tax", title, amounts, columns, notes=[note])
