"""Incurred claims on the curves locked in for their accident years, and so the amount accumulated in OCI.

Profit or loss has interest at the rates of the date on which the claims were incurred (IFRS 17.88(b), B72(e)(iii) and
B133). Other comprehensive income has then accumulated the gap between their value at those rates and at today's.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Calendar, Curve, Floats
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.oci_settings import OciOption
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.tables import Table
from aareport.words import accident_years, listed, say

KEY = "ifrs17.oci_option"
_NOISE = 1e-9


class Gains(NamedTuple):
    """An amount for the contracts issued, and one for the reinsurance held. A gain is positive."""

    issued: float
    held: float

    @property
    def total(self) -> float:
        """The two together."""
        return self.issued + self.held

    def less(self, other: "Gains") -> "Gains":
        """Each amount, less that of the other."""
        return Gains(self.issued - other.issued, self.held - other.held)

    def times(self, factor: float) -> "Gains":
        """Each amount, multiplied by a factor."""
        return Gains(self.issued * factor, self.held * factor)


class LockedIn(NamedTuple):
    """One accident year's curve, and the years from its date to the valuation date."""

    curve: Curve
    age: float

    def discount(self, times: Floats, later: float = 0.0) -> Floats:
        """The value, `later` years after the valuation date, of 1 due at each time. The forward rates come true."""
        return self.curve.discount(self.age + times) / self.curve.discount(self.age + later)


@dataclass(frozen=True, eq=False)
class Accumulated(Summarised):
    """The finance income or expense that has gone to other comprehensive income by one date, before tax."""

    locked_in: dict[int, LockedIn]
    """For each accident year that has unpaid claims."""
    by_year: pd.DataFrame
    """`pv` and `ceded_pv` on the current curve; and `locked_pv` and `ceded_locked_pv`."""
    claims: Projection
    findings: list[Finding]

    @property
    def gains(self) -> Gains:
        """A liability below its value at the locked-in rates is a gain, and so is an asset above it."""
        total = self.by_year.sum()
        return Gains(float(total["locked_pv"] - total["pv"]), float(total["ceded_pv"] - total["ceded_locked_pv"]))

    def interest_until(self, later: Calendar, years: float) -> Gains:
        """The interest at the locked-in rates on these payments, until a date that is `years` on."""
        claims, ulae = self.claims.parted_at(later)
        gross = claims.net + claims.ceded + ulae.net
        expense = 0.0
        income = 0.0
        for row, (_, year) in enumerate(self.claims.flows.index):
            if year in self.locked_in:
                locked_in = self.locked_in[year]
                value_then = np.where(claims.times <= years + _NOISE, 1.0, locked_in.discount(claims.times, years))
                growth = value_then - locked_in.discount(claims.times)
                expense += float(gross[row] @ growth)
                income += float(claims.ceded[row] @ growth)
        return Gains(-expense, income)


def accumulate(context: Context, section: OciOption, valued: Ifrs17Liabilities) -> Accumulated:
    """Values each accident year's payments on its locked-in curve, beside their value on the current one."""
    incurred = valued.incurred
    if incurred is None:
        raise context.error(KEY, "covers only P&C incurred claims; expected a `claims` section with it")
    flows = incurred.claims.flows
    gross, ceded = flows.of("gross"), flows.of("ceded")
    year_of_row = np.array([year for _, year in flows.index])
    is_unpaid = (np.abs(gross) + np.abs(ceded)).sum(axis=1) > _NOISE
    unpaid_years = np.unique(year_of_row[is_unpaid]).tolist()
    locked_in = _curves(context, section, unpaid_years, valued.curves["incurred"])

    rows = []
    for year in unpaid_years:
        of_year = year_of_row == year
        factors = locked_in[year].discount(flows.times)
        pv = incurred.years["pv"][of_year].sum()
        ceded_pv = incurred.years["ceded_pv"][of_year].sum()
        rows.append([pv, (gross[of_year] @ factors).sum(), ceded_pv, (ceded[of_year] @ factors).sum()])
    by_year = pd.DataFrame(rows, unpaid_years, ["pv", "locked_pv", "ceded_pv", "ceded_locked_pv"], float)
    _report_not_covered(context, incurred, has_group=valued.group_contracts is not None)
    return Accumulated(locked_in, by_year, incurred.claims, context.findings)


def _curves(context: Context, section: OciOption, years: list[int], current: YieldCurve) -> dict[int, LockedIn]:
    """The locked-in curve of each of some accident years. A stress moves none of them."""
    calendar = context.calendar
    curves = {}
    if section.locked_in:
        curves = _given_curves(section.locked_in, calendar)
    if section.new_year == "current":
        curves.setdefault(calendar.year, LockedIn(replace(current, shift=0.0), age=0.0))
    lacking = [year for year in years if year not in curves]
    if lacking:
        message = f"has no curve for {accident_years(lacking)}, with claims unpaid at {calendar.valuation_date}"
        message += "; expected rows for each such year"
        if calendar.year in lacking:
            message += f", or `new_year: current` for {calendar.year}"
        raise context.error(f"{KEY}.locked_in", message)
    return {year: curves[year] for year in years}


def _given_curves(table: Table, calendar: Calendar) -> dict[int, LockedIn]:
    """Spot rates are linear between their terms, and flat outside them."""
    curves = {}
    for year, rows in table.frame.sort_values("term").groupby("accident_year"):
        if len(rows) > 1 and rows["term"].isna().any():
            raise table.error(f"no value; expected one, since {year} has several rates", rows.index[-1], "term")
        if rows["curve_date"].nunique(dropna=False) > 1:
            raise table.error(f"{year} has several dates; expected the same in each row", rows.index[-1], "curve_date")
        months_old = calendar.age(year)
        age = (months_old - min(months_old, 12) / 2) / 12  # from the average accident date
        curve_date = rows["curve_date"].iloc[0]
        if pd.notna(curve_date):
            age = -calendar.years_to(curve_date.date())
        curve = YieldCurve(tuple(rows["term"].fillna(1.0)), tuple(rows["spot_rate"]))
        curves[int(year)] = LockedIn(curve, max(age, 0.0))
    return curves


def check_locked_in(context: Context, section: OciOption) -> None:
    """Refuses a curve from the future, and one that is given twice."""
    table = section.locked_in
    if table is None:
        return
    calendar = context.calendar
    years = table.frame["accident_year"]
    table.refuse(years > calendar.year, "accident_year", f"expected {calendar.year} or earlier")
    is_late = pd.to_datetime(table.frame["curve_date"]) > pd.Timestamp(calendar.valuation_date)
    table.refuse(is_late, "curve_date", f"expected {calendar.valuation_date} or earlier")
    if section.new_year == "current":
        message = f"{calendar.year} takes the current curve, as `new_year` says; expected no row for it"
        table.refuse(years == calendar.year, "accident_year", message)


def _report_not_covered(context: Context, incurred: Incurred, has_group: bool) -> None:
    if has_group:
        text = say("The OCI option does not cover group life and health. All its finance expense is in profit or loss.")
        context.find("oci.group", "warning", text, advice=say("Split that expense outside this report, if need be."))
    apart = [*incurred.claims.external_durations, *(settlement.name for settlement in incurred.settlements_apart)]
    if apart:
        text = say(
            "The OCI option does not cover these, which have no payments by accident year: {lines}. All their finance "
            "expense is in profit or loss.",
            lines=listed(apart),
        )
        context.find("oci.not_covered", "warning", text)


def changed_curves(opening: Accumulated, closing: Accumulated, years: float, first_new_year: int) -> list[int]:
    """The accident years that had ended by the opening date, and whose locked-in curves have changed since."""
    times = closing.claims.flows.times
    changed = []
    for year, now in closing.locked_in.items():
        if year < first_new_year and year in opening.locked_in:
            expected = opening.locked_in[year].discount(times + years, later=years)
            if not np.allclose(now.discount(times), expected, rtol=1e-4, atol=0):
                changed.append(year)
    return changed
