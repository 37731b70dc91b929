"""The durations of the net liabilities (Duration, Appendices A, C and D)."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.exhibits.formats import listed, spans
from aareport.finance import duration
from aareport.inputs.schema import assets as schema
from aareport.pc.claims import PFADS
from aareport.pc.earning import interpolated
from aareport.valuation.assets import MEASURES, Portfolio
from aareport.valuation.assumptions import Rates
from aareport.valuation.claims import ClaimLiabilities
from aareport.valuation.context import Context
from aareport.valuation.discount import DiscountRates
from aareport.valuation.matching import by_year, liability_payments
from aareport.valuation.premium import PremiumLiabilities

MAINTENANCE, OTHER_COSTS = "Maintenance", "Reinsurance and commissions"
# The value of the claim and the premium liabilities at other rates.
Revalue = Callable[[Rates], dict[str, float]]


@dataclass(frozen=True, eq=False)
class Durations:
    assets: Portfolio | None
    claims: pd.DataFrame | None
    premium: pd.DataFrame | None
    revalue: Callable[[float], dict[str, float]] | None
    """The liabilities that can be revalued, after a change in rates."""
    approximations: pd.DataFrame
    cash_flows: pd.DataFrame
    shift: float
    findings: list[Finding]

    @cached_property
    def combined(self) -> pd.DataFrame:
        moves = {"value": 0.0, "up": self.shift, "down": -self.shift}
        return pd.DataFrame({name: self.revalue(x) for name, x in moves.items() if self.revalue})


def weighted(frame: pd.DataFrame, weight: str, columns: list[str] = MEASURES) -> dict[str, float]:
    """The mean of each column. It is NaN unless every row with a weight has a value."""
    rows = frame[frame[weight].abs() > 1e-9]
    total = rows[weight].sum() or np.nan
    return {name: (rows[name] * rows[weight]).sum(skipna=False) / total for name in columns}


def value_durations(
    c: Context,
    assets: Portfolio | None,
    claims: ClaimLiabilities | None,
    premium: PremiumLiabilities | None,
    discount: DiscountRates | None,
    revalue: Revalue,
) -> Durations:
    section = c.params.duration or schema.Duration()
    by_claims = by_premium = None
    approximations, combined = pd.DataFrame(), None
    needs_durations = bool(c.params.duration or (c.params.mct and c.params.mct.shock))
    if (claims or premium) and (discount or needs_durations):
        rates = c.need(discount, "discount", "expected a discount rate for the liabilities' durations").rates
        by_claims = _claims(c, section, claims, rates) if claims else None
        if premium:
            by_premium, approximations = _premium(c, section, premium, rates), _approximations(premium, rates)
        is_given = bool(premium and premium.unearned.lines["discount_factor"].notna().any())

        def shifted(change: float) -> dict[str, float]:
            found = revalue(replace(rates, shift=rates.shift + change))
            return {name: amount for name, amount in found.items() if name != "premium" or not is_given}

        combined = shifted
        if is_given:
            text = (
                "Premium liabilities are not revalued at other rates, since some of their discount factors are given."
            )
            c.find("duration.given_factors", "notice", text)
    if section.structured_settlements and not claims:
        raise c.error("duration.structured_settlements", "expected a `claims` section with it")
    cash = _cash_flows(c, assets, claims, premium, discount)
    return Durations(assets, by_claims, by_premium, combined, approximations, cash, section.shift, c.findings)


def _claims(c: Context, section: schema.Duration, claims: ClaimLiabilities, rates: Rates) -> pd.DataFrame:
    flows, net = claims.projection.flows, claims.by_line["net"]
    found = net[["pv", "apv"]].assign(pfad=net[list(PFADS)].sum(axis=1), **dict.fromkeys(MEASURES, np.nan))
    for line, rows in pd.Series(range(len(flows.index)), flows.index).groupby("line", sort=False):
        curves = [claims.assumptions.net_rate[i] for i in rows]
        # A line that is wholly ceded keeps only the provision for reinsurance, which follows the ceded payments.
        payments = flows.net[rows] if np.abs(flows.net[rows]).sum() > 1e-9 else flows.ceded[rows]
        measured = asdict(duration(payments, flows.times, curves, section.shift))
        found.loc[line, MEASURES] = [measured[name] for name in MEASURES]
    if c.params.claims and (table := c.params.claims.external):
        own = weighted(found.drop(table.frame["line"]), "apv")
        for line, given in table.frame.groupby("line", sort=False)["duration"].first().items():
            if np.isnan(given):
                text = f"{line} has no cash flows or given duration, so it takes the duration of the other lines."
                c.find("duration.external", "notice", text)
            found.loc[line, MEASURES] = list(own.values()) if np.isnan(given) else [np.nan, given, given]
    if table := section.structured_settlements:
        for row, cells in table.frame.iterrows():
            line = cells["line"] if pd.notna(cells["line"]) else None
            if line and line not in net.index:
                raise table.error(f"'{line}' has no claims. {nearest(line, net.index)}", row, "line")
            if cells["name"] in found.index:
                raise table.error(f"'{cells['name']}' is the name of a line; expected one of its own", row, "name")
            years = cells.get("deferral", 0) + np.arange(cells["years"])
            payments = cells["annual_payment"] * (1 + cells.get("indexation", 0.0)) ** (years - years[0])
            measured = asdict(duration(payments, years + 0.5, rates.of("net", line), section.shift))
            value = measured["pv"] if np.isnan(cells["value"]) else cells["value"]
            if line:
                found.loc[line, ["pv", "apv"]] -= value
                if found.at[line, "pv"] < 0:
                    raise table.error(f"its value, {c.money(value)}, is more than the liability of {line}", row)
            found.loc[cells["name"]] = pd.Series({**measured, "pv": value, "apv": value, "pfad": 0.0})
    return found


def _premium(c: Context, section: schema.Duration, premium: PremiumLiabilities, rates: Rates) -> pd.DataFrame:
    unearned, net = premium.unearned, premium.by_line["net"]
    if clash := {MAINTENANCE, OTHER_COSTS} & set(net.index):
        raise c.error("premium.lines", f"the duration exhibit keeps the name {listed(clash)}; expected another")
    found, earning = net[["undiscounted", "pv", "pfad", "apv"]].copy(), pd.DataFrame(columns=MEASURES, dtype=float)
    for line, cells in unearned.lines.iterrows():
        curve = rates.of("net", line)
        if pd.notna(cells["duration"]):
            found.loc[line, MEASURES] = [np.nan, cells["duration"], cells["duration"]]
        elif line not in unearned.payments:
            found.loc[line, MEASURES] = np.nan
            c.find(
                "duration.unknown",
                "warning",
                f"{line} has neither a pattern nor a given duration, so the premium liabilities have none.",
            )
        else:
            measured = asdict(duration(*unearned.net_payments(line).flows(), curve, section.shift))
            found.loc[line, MEASURES] = [measured[name] for name in MEASURES]
        earning.loc[line] = pd.Series(asdict(duration([1], [cells["accident_date"]], curve, section.shift)))
    of_costs = {"earning": earning, "claims": found[MEASURES], "none": earning * 0}[section.expenses]
    other = net["reinsurance_cost"] + net["contingent_commission"]
    for name, before, value in (
        (MAINTENANCE, unearned.lines["maintenance"], net["maintenance"]),
        (OTHER_COSTS, other, other),
    ):
        if value.any():
            amounts = {"undiscounted": before.sum(), "pv": value.sum(), "pfad": 0.0, "apv": value.sum()}
            found.loc[name] = pd.Series(amounts | weighted(of_costs.assign(value=value), "value"))
    return found


def _approximations(premium: PremiumLiabilities, rates: Rates) -> pd.DataFrame:
    """Macaulay durations of each line's future claims: exact, and by the four approximations of Appendix D."""
    found = {}
    for line, payments in premium.unearned.payments.items():
        curve, earning, claims = rates.of("net", line), premium.unearned.earning[line], payments["net"]
        flows = {"exact": claims.monthly(earning).flows()}
        for name, day in (("mean", earning.mean), ("median", earning.median)):
            flows[f"shifted_{name}"] = replace(claims, accident_dates=np.array([day])).flows()
            if day <= 0.5 and claims.lags[0] == 0:
                flows[f"interpolated_{name}"] = interpolated(claims.shares, day)
        found[line] = {name: duration(*each, curve).macaulay for name, each in flows.items()}
    columns = ["exact", *(f"{how}_{day}" for how in ("shifted", "interpolated") for day in ("mean", "median"))]
    return pd.DataFrame.from_dict(found, "index").reindex(columns=columns)


def _cash_flows(
    c: Context,
    assets: Portfolio | None,
    claims: ClaimLiabilities | None,
    premium: PremiumLiabilities | None,
    discount: DiscountRates | None,
) -> pd.DataFrame:
    """By year: what the supporting assets pay, and the net liabilities. Empty unless both are known."""
    if discount and discount.matching:
        flows = discount.matching.flows
        owed = flows["claims"] + flows["premium"]
        both = pd.DataFrame({"assets": flows["net_inflow"] + owed, "liabilities": owed})
    elif assets and len(assets.flows) and (claims or premium):
        if premium and len(premium.unearned.payments) < len(premium.unearned.lines):
            return pd.DataFrame()
        held, classes = assets.holdings, c.params.discount and c.params.discount.asset_classes
        names = held.index[held["class"].isin(classes)] if classes else held.index
        owed = liability_payments(c, claims.projection if claims else None, premium.unearned if premium else None)
        both = pd.DataFrame({"assets": by_year(c.calendar, *assets.cash(names)), "liabilities": owed.sum(axis=1)})
    else:
        return pd.DataFrame()
    both = both.fillna(0.0)
    if len(short := (both["liabilities"] - both["assets"]).loc[lambda gap: gap > 1e-9]):
        years = listed((f"{year} ({c.money(gap)})" for year, gap in short.items()), most=200)
        ahead = (both["assets"] - both["liabilities"]).cumsum()
        cover = (
            f"Earlier years’ spare cash does not cover the shortfall by {spans(ahead.index[ahead < 0])}."
            if (ahead < 0).any()
            else "Earlier years’ spare cash covers it, if that is kept and reinvested."
        )
        text = f"The assets’ cash flows fall short of the liabilities’ in {years}, whatever their durations. {cover}"
        c.find("matching.shortfall", "warning", text)
    return both
