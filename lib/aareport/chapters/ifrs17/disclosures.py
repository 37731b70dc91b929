"""Claims development, cash flows and sensitivities, as IFRS 17 asks for them."""

import numpy as np
import pandas as pd

from aareport.assets.liabilities import by_year
from aareport.chapters.bases import IFRS17
from aareport.chapters.columns import ACCIDENT_YEAR
from aareport.chapters.ifrs17.accounting import choices
from aareport.chapters.ifrs17.credit import credit_exposure
from aareport.chapters.ifrs17.reconciliations import balances_by_side, reconciliation
from aareport.chapters.ifrs17.sensitivity import sensitivities
from aareport.chapters.steps import Blocks, step
from aareport.claims.patterns import stack
from aareport.exhibits import Column, Exhibit
from aareport.finance import Calendar, Floats
from aareport.ifrs17.development import Development, Joined
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.words import Words, accident_years, listed, say, say_counted

YEARS_SHOWN = 5
_BASES = {"gross": say("Gross"), "net": say("Net")}
_DEVELOPMENT_TITLES = {"gross": say("Gross claims development"), "net": say("Net claims development")}
_TIE = {
    "ultimate": say("Ultimate claims of the years shown"),
    "paid": say("Less what has been paid on them"),
    "older": say("Unpaid claims of older years"),
    "other_lines": say("Unpaid claims of lines with no history of payments"),
    "ulae": say("Unallocated adjustment expenses"),
    "external": say("Amounts apart from those, such as other actuaries’"),
    "discounting": say("Discounting"),
    "non_performance": say("Non-performance by reinsurers"),
    "risk_adjustment": say("Risk adjustment"),
    "group": say("Group life and health, discounted and with its risk adjustment"),
}


@step("ifrs17_development", reporting_basis=IFRS17, is_filed=True)
def development(v: Valuation, by_basis: dict[str, Development]) -> Blocks:
    """Each accident year's estimates over time, gross and net, and their tie to the liability (paragraph 130)."""
    for basis, developed in by_basis.items():
        if len(developed.years):
            yield _development(basis, developed, is_year_end=v.calendar.elapsed == 12)

    ties = pd.DataFrame({basis: developed.tie for basis, developed in by_basis.items()})
    is_shown = ties.any(axis=1)
    notes = []
    if v.ifrs17 and v.ifrs17.group is not None and len(v.ifrs17.group):
        notes.append(say("The development of group claims is not shown by year."))
        is_shown["group"] = True
    exhibit = Exhibit.from_frame(
        "ifrs17.development_tie",
        say("From claims development to the liability"),
        ties[is_shown],
        [Column(basis, _BASES[basis]) for basis in by_basis],
        row_header="",
        labels=_TIE,
        notes=notes,
    )
    yield exhibit.relabelled({"Total": say("Liability for incurred claims")})


def _development(basis: str, developed: Development, is_year_end: bool) -> Exhibit:
    """Each accident year's estimates, by the years since its end, and its claims now."""
    lags = developed.estimates.columns.tolist()
    columns = [Column(str(lag), _lag_in_words(lag), total="none") for lag in lags]
    amounts = developed.estimates.rename(columns=str).join(developed.years)
    if developed.joined:
        columns.append(Column("added", say("Lines added since")))
        added = pd.DataFrame(developed.joined).groupby("accident_year")["ultimate"].sum()
        amounts["added"] = added.reindex(amounts.index, fill_value=0.0)
    columns += [
        Column("ultimate", say("Estimate now")),
        Column("paid", say("Paid to date")),
        Column("unpaid", say("Unpaid"), formula="ultimate - paid"),
    ]
    notes = [say("Estimates of ultimate claims are undiscounted, and without unallocated expenses.")]
    if not is_year_end:
        notes.append(say("The estimates now are not those of a year-end, and so are not on the latest diagonal."))
    if developed.joined:
        notes.append(say("An earlier estimate is shown only where one was given for every line estimated by then."))
    elif _lacks_first_estimates(developed.estimates):
        notes.append(say("An earlier estimate is shown only where one was given for every line."))
    notes += _notes_on_joined(developed.joined)
    if developed.without_payments:
        lines = listed(developed.without_payments)
        notes.append(say("{lines}: left out, since payments to date are not known.", lines=lines))
    return Exhibit.from_frame(
        f"ifrs17.development_{basis}",
        _DEVELOPMENT_TITLES[basis],
        amounts,
        columns,
        row_header=ACCIDENT_YEAR,
        notes=notes,
    )


def _notes_on_joined(joined: list[Joined]) -> list[Words]:
    """From when each line that has no earlier estimates is in the table."""
    years: dict[tuple[str, int | None], list[int]] = {}
    for first in joined:
        years.setdefault((first.line, first.year_end), []).append(first.accident_year)
    notes = []
    for (line, year_end), of_line in years.items():
        values = {"line": line, "years": accident_years(of_line)}
        if year_end is None:
            note = say("{line} has no earlier estimates of {years}, and is only in the amounts now.", **values)
        else:
            note = say("{line} is in the estimates of {years} from the end of {year}.", year=year_end, **values)
        notes.append(note)
    if notes:
        notes.append(say("The lines added since are shown at their first estimates, which are no development."))
    return notes


def _lag_in_words(lag: int) -> Words:
    if lag == 0:
        return say("At its end")
    return say_counted("{count} year later", "{count} years later", lag)


def _lacks_first_estimates(estimates: pd.DataFrame) -> bool:
    """Whether the first column is missing, or is blank for an accident year other than the latest."""
    if estimates.columns.empty:
        return True
    first_estimates = estimates[estimates.columns.min()]
    before_latest_year = first_estimates.drop(estimates.index.max())
    return bool(before_latest_year.isna().any())


@step("ifrs17", reporting_basis=IFRS17, is_filed=True)
def cash_flows(v: Valuation, valued: Ifrs17Liabilities) -> Blocks:
    """Undiscounted payments on incurred claims, for each of five years and then the rest (paragraph 132)."""
    if "lic" not in valued.totals:
        return
    first_year = v.calendar.first_future_year
    labels = {"later": say("Later"), "undated": say("Valued by other actuaries, with no dates")}
    year_count = YEARS_SHOWN
    if v.calendar.elapsed < 12:  # the rest of this year comes before the five whole ones
        year_count += 1
        labels[str(first_year)] = say("The rest of {year}", year=first_year)

    payments = _payments_by_year(v.calendar, valued, least_years=year_count + 1)
    frame = payments.head(year_count).set_axis([str(year) for year in range(first_year, first_year + year_count)])
    frame.loc["later"] = payments.iloc[year_count:].sum()
    # A remainder: the undiscounted claims that no dated payment accounts for, which are those of other actuaries.
    undated = _undiscounted_claims(valued) - frame.sum()
    rounding = 1e-9 * payments["gross"].abs().sum() + 1e-9
    if (undated.abs() > rounding).any():
        frame.loc["undated"] = undated

    columns = [Column("gross", say("Contracts issued"))]
    if frame["ceded"].any():
        columns += [Column("ceded", say("Reinsurance held")), Column("net", say("Net"), formula="gross - ceded")]
    yield Exhibit.from_frame(
        "ifrs17.cash_flows",
        say("Undiscounted cash flows of incurred claims"),
        frame,
        columns,
        row_header=say("Financial year"),
        labels=labels,
        notes=[say("Remaining coverage is left out.")],
    )


def _payments_by_year(calendar: Calendar, valued: Ifrs17Liabilities, least_years: int) -> pd.DataFrame:
    """The `gross` and `ceded` undiscounted payments in each future financial year, P&C and group together."""
    gross = []
    ceded = []
    if valued.incurred:
        flows = valued.incurred.claims.flows
        gross.append(flows.of("gross").sum(axis=0))
        ceded.append(flows.of("ceded").sum(axis=0))
        for settlement in valued.incurred.settlements_apart:
            gross.append(by_year(calendar, settlement.payments, settlement.times))
        ceded.append(np.array([valued.incurred.paid_recoverable]))
    if valued.group_contracts:
        gross.append(_monthly_to_yearly(calendar, valued.group_contracts.claims.all_flows("gross")))
        ceded.append(_monthly_to_yearly(calendar, valued.group_contracts.claims.all_flows("ceded")))
    totals = {
        "gross": pd.Series(stack(gross, least_years).sum(axis=0)),
        "ceded": pd.Series(stack(ceded, least_years).sum(axis=0)),
    }
    return pd.DataFrame(totals).fillna(0.0)


def _monthly_to_yearly(calendar: Calendar, flows: Floats) -> Floats:
    """Payments that are due now and at each month's end, added up for each financial year from the first future one."""
    months_already_past = calendar.elapsed % 12
    month_of_payment = months_already_past + np.arange(len(flows))  # the first future year has months 1 to 12
    year_of_payment = np.maximum(month_of_payment - 1, 0) // 12
    return np.bincount(year_of_payment, flows).astype(float)


def _undiscounted_claims(valued: Ifrs17Liabilities) -> pd.Series:
    """The `gross` and `ceded` undiscounted incurred claims, P&C and group together."""
    parts = []
    if valued.incurred:
        parts.append(valued.incurred.by_line)
    if valued.group is not None:
        parts.append(valued.group)
    claims = pd.concat(parts)
    return pd.Series({"gross": claims["undiscounted"].sum(), "ceded": claims["ceded_undiscounted"].sum()})


STEPS = (reconciliation, balances_by_side, development, credit_exposure, cash_flows, sensitivities, choices)
