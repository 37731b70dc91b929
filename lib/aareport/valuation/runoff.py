"""The runoff of past claim liabilities."""

from dataclasses import dataclass

import pandas as pd

from aareport.exhibits import Finding
from aareport.exhibits.formats import percent, spans
from aareport.inputs.schema import runoff as schema
from aareport.pc.runoff import ALLOCATION_SIGNS, IncomeAllocation, allocate_income, default_yield, runoff
from aareport.valuation.claims import ClaimLiabilities
from aareport.valuation.context import Context
from aareport.valuation.history import close_history, read_history, with_ultimates


@dataclass(frozen=True, eq=False)
class Allocated:
    items: dict[str, tuple[float, float]]
    total_income: float | None
    is_default: bool
    result: IncomeAllocation


@dataclass(frozen=True, eq=False)
class Runoff:
    rows: dict[str, pd.DataFrame]
    """For each basis, net first: the history, with the runoff of each row."""
    year: int
    yields: dict[int, float]
    allocation: Allocated | None
    comparison: pd.DataFrame | None
    findings: list[Finding]

    def latest(self, basis: str) -> pd.DataFrame:
        """The latest calendar year's rows for the years that had an opening liability."""
        rows = self.rows[basis]
        return rows[(rows["calendar_year"] == self.year) & rows["opening"].notna()]


def value_runoff(c: Context, section: schema.Runoff, claims: ClaimLiabilities | None) -> Runoff:
    frame, comparison = close_history(c, section, read_history(c, section), claims)
    frame = with_ultimates(frame)
    if frame["pv_at_prior_rate"].isna().all():
        c.unused(section, "runoff", ["prior_rate"], "the history has no `pv` for this valuation’s year")
    first, year = int(frame["calendar_year"].min()), int(frame["calendar_year"].max())
    yields = {each: rate for each, rate in section.yields.items() if first <= each <= year}
    allocated = _allocate(c, section, frame, year) if section.allocation else None
    if allocated:
        yields[year] = allocated.result.runoff_yield
    if missing := [each for each in range(first + 1, year + 1) if each not in yields]:
        raise c.error("runoff.yields", f"has no yield for {spans(missing)}; expected one for each year of runoff")
    bases = [basis for basis in ("net", "gross") if (frame["basis"] == basis).any()]
    rows = {basis: runoff(frame[frame["basis"] == basis], yields) for basis in bases}
    result = Runoff(rows, year, yields, allocated, comparison, c.findings)
    for basis in bases:
        _check(c, section, basis, rows[basis], result.latest(basis))
    return result


def _allocate(c: Context, section: schema.Runoff, frame: pd.DataFrame, year: int) -> Allocated:
    given = section.allocation
    assert given is not None
    items = {name: getattr(given, name) for name in ALLOCATION_SIGNS}
    if given.net_unpaid_claims is None:
        totals = frame[frame["basis"] == "net"].groupby("calendar_year")["liability"].sum()
        if year not in totals.index:
            raise c.error("runoff.allocation.net_unpaid_claims", "is missing, and the history has no net rows")
        items["net_unpaid_claims"] = (totals[year - 1], totals[year])
    if year in section.yields:
        result = allocate_income(items, section.yields[year], None)
        if given.investment_income is not None and abs(result.income) > abs(given.investment_income):
            text = f"The selected yield allocates {c.money(result.income)} to policy liabilities, which is more than"
            c.find("runoff.income", "warning", f"{text} the whole income of {c.money(given.investment_income)}.")
        return Allocated(items, given.investment_income, False, result)
    why = f"expected it for the default yield, since `runoff.yields` has none for {year}"
    income = c.need(given.investment_income, "runoff.allocation.investment_income", why)
    assets = c.need(given.invested_assets, "runoff.allocation.invested_assets", why)
    if min(assets) < 0 or sum(assets) <= 3 * abs(income):
        raise c.error("runoff.allocation.invested_assets", f"got {list(assets)}; expected far more than the income")
    result = allocate_income(items, default_yield(income, *assets), income)
    if result.is_capped:
        c.find(
            "runoff.capped",
            "notice",
            f"Investment income on policy liabilities is capped at the company’s total, so the yield for {year} is "
            f"{percent(result.runoff_yield)} in place of {percent(result.selected_yield)}.",
        )
    if income < 0:
        c.find("runoff.negative_income", "notice", f"Investment income in {year} is negative, and worsens the runoff.")
    return Allocated(items, income, True, result)


def _check(c: Context, section: schema.Runoff, basis: str, rows: pd.DataFrame, latest: pd.DataFrame) -> None:
    gap = rows["opening_ultimate"] - rows["closing_ultimate"] - rows["development"]
    for line, odd in rows[gap.abs() > 5 * section.tolerance].groupby("line", sort=False):
        c.find(
            "runoff.emergence",
            "warning",
            f"{line}: the change in {basis} ultimates does not agree with paid and unpaid claims in calendar year "
            f"{spans(odd['calendar_year'])}. The two formulas for emergence should give the same result.",
        )
    for line, each in latest.groupby("line", sort=False):
        if (excess := each["excess"].sum()) < -section.tolerance:
            opening = each["opening"].sum()
            share = f", or {percent(-excess / opening, 1)} of the opening liability" if opening > 0 else ""
            text = f"{line}: the {basis} liability ran off with a deficiency of {c.money(-excess)}{share}."
            c.find("runoff.deficiency", "warning", text)
