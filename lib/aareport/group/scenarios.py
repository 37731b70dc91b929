"""The interest scenarios (section 6)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from aareport.assets.holdings import value_assets
from aareport.assets.settings import Assets
from aareport.context import Context
from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.finance import Curve, Floats
from aareport.group.calm import Scenario, calm_assets, forward_rates
from aareport.group.calm_settings import Calm
from aareport.group.common import EconomicAssumptions, require, total
from aareport.group.net_flows import NetFlows
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import Words, as_given, listed, number, say

BASE = "Base"
_TERMS = {"level": ["rate"], "shifted": ["change"], "graded": ["rate", "years"], "cyclic": ["change", "years"]}


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The liability in each scenario, and which of them is adopted."""

    paths: dict[str, Scenario]
    liabilities: pd.Series
    adopted: str
    pv: float
    """Of the same cash flows, at the valuation rate. They are net of what reinsurers hold the assets for."""
    is_cash: bool
    findings: list[Finding] = field(default_factory=list)
    assets: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By scenario: the `share` of the assets that is used, its statement value, `held`, the rest, `bought`, and
    the outstanding `premiums`."""
    cost_of_premiums: float = 0.0
    """What it adds to the adopted liability that outstanding premiums support it."""
    added_for_reinsurers: float = 0.0
    """What the adopted scenario adds to the value of the recoveries for which reinsurers hold the assets."""
    added_for_modified: float = 0.0
    """What it adds to the value of those under modified coinsurance, which are among the cash flows tested."""

    @property
    def provision(self) -> float:
        """For interest rate risk: the adopted liability less that of the base scenario."""
        return float(self.liabilities[self.adopted] - self.liabilities[BASE])


@dataclass(frozen=True, eq=False)
class Support:
    """The supporting assets: what they pay, when, and their statement value."""

    amounts: Floats
    times: Floats
    statement_value: float
    findings: list[Finding]


def scenario_label(name: str) -> Words:
    """What the report calls a scenario. Every name but that of the base scenario is the user's own."""
    if name == BASE:
        return say("Base")
    return as_given(name)


def read_support(context: Context, section: Assets | None) -> Support:
    """The cash flows of the supporting assets, which are cash if none are given (section 8.9)."""
    if section is None:
        return Support(amounts=np.ones(1), times=np.zeros(1), statement_value=1.0, findings=[])
    assets = value_assets(context, section, "group.calm.assets")
    if section.managed or section.other or not assets.flows["amount"].any():
        message = "expected only holdings that pay something, in `bonds` or `cash_flows`"
        raise context.error("group.calm.assets", message)
    holdings = assets.holdings
    varying = holdings.index[holdings["flows_vary"].eq(True)]
    if len(varying):
        text = say("The cash flows of {holdings} are the same in every scenario.", holdings=listed(varying))
        context.find("group.calls", "notice", text)
    amounts, times = assets.cash(holdings.index)
    return Support(amounts, times, float(holdings["full_book_value"].sum()), context.findings)


def _paths(context: Context, base: Scenario, stress: float, section: Calm) -> dict[str, Scenario]:
    """Every scenario by name. `base` has been moved by `stress` already, and each rate that is given is moved here."""
    others = []
    if section.scenarios:
        table = section.scenarios
        for kind, terms in _TERMS.items():
            require(table, table.frame["type"].to_numpy() == kind, terms, f"a {kind} scenario")
        for cells in table.records().values():
            others.append((cells["name"], _from_base(base, cells, stress)))
    for name, rates in section.paths.items():
        others.append((name, _from_rates(rates).shifted(stress)))
    _check_names(context, [name for name, _ in others])
    return {BASE: base} | dict(others)


def _from_base(base: Scenario, cells: dict[str, Any], stress: float) -> Scenario:
    """The scenario that a row of `group.calm.scenarios` describes."""
    if cells["type"] == "level":
        return Scenario.level(cells["rate"] + stress)
    if cells["type"] == "shifted":
        return base.shifted(cells["change"])
    if cells["type"] == "graded":
        return base.graded(cells["rate"] + stress, cells["years"])
    return base.cyclic(cells["change"], cells["years"])


def _from_rates(rates: tuple[float, ...] | Curve) -> Scenario:
    """The scenario with the forward rates of a curve, or with a rate for each year."""
    if isinstance(rates, Curve):
        return forward_rates(rates)
    return Scenario.given(np.array(rates))


def _check_names(context: Context, names: list[str]) -> None:
    """Refuses a scenario's name that is another's, or that of the base scenario."""
    keys = [name_key(name) for name in [BASE, *names]]
    for name in names:
        if keys.count(name_key(name)) > 1:
            raise context.error("group.calm", f"the name '{name}' is taken; expected one name for each scenario")


def run_scenarios(
    context: Context,
    assumptions: EconomicAssumptions,
    section: Calm,
    *,
    net_flows: NetFlows,
    support: Support,
    stress: float,
) -> Scenarios:
    """The assets needed for the long-term cash flows net of reinsurance, in each scenario (sections 6 and 13)."""
    paths = _paths(context, assumptions.base, stress, section)
    flows = {name: net_flows.in_scenario(scenario) for name, scenario in paths.items()}
    if not section.assets:
        context.unused(section, "group.calm", ["defaults", "scale_assets"], say("No supporting assets are given."))

    premiums, collected = _outstanding_premiums(section.outstanding_premiums)
    needed = []
    for name, scenario in paths.items():
        needed.append(_assets_needed(section, support, total([flows[name].tested, -collected]), scenario))
    assets = pd.DataFrame(needed, index=list(paths), columns=["share", "bought"])
    assets["held"] = assets["share"] * support.statement_value
    assets["premiums"] = premiums
    liabilities = assets["premiums"] + assets["held"] + assets["bought"]

    adopted = _adopted(context, section, liabilities)
    _check_most_adverse(context, liabilities, adopted)
    if section.assets:
        _check_multiple(context, assets.at[adopted, "share"])
    pv = assumptions.value(flows[BASE].tested)
    in_adopted = flows[adopted]

    def assets_for(to_meet: Floats) -> float:
        """The statement value of the assets that meet some cash flows in the adopted scenario."""
        share, bought = _assets_needed(section, support, to_meet, paths[adopted])
        return share * support.statement_value + bought

    cost_of_premiums = 0.0
    if premiums:
        _check_premiums(context, premiums, pv)
        cost_of_premiums = liabilities[adopted] - assets_for(in_adopted.tested)
    added_for_modified = 0.0
    if in_adopted.modified.any():  # they are held at the assets that they need beyond the company's own cash flows
        without_them = premiums + assets_for(total([in_adopted.tested, -collected, -in_adopted.modified]))
        added_for_modified = liabilities[adopted] - without_them - assumptions.value(flows[BASE].modified)
    recoveries_in_base = _worth(flows[BASE].held_by_reinsurers, paths[BASE])
    recoveries_in_adopted = _worth(in_adopted.held_by_reinsurers, paths[adopted])
    return Scenarios(
        paths=paths,
        liabilities=liabilities,
        adopted=adopted,
        pv=pv,
        is_cash=not section.assets,
        findings=support.findings + context.findings,
        assets=assets,
        cost_of_premiums=cost_of_premiums,
        added_for_reinsurers=recoveries_in_adopted - recoveries_in_base,
        added_for_modified=added_for_modified,
    )


def _worth(flows: Floats, scenario: Scenario) -> float:
    """The present value, at a scenario's rates, of what is due now and at each month's end."""
    return float(flows @ scenario.discount(np.arange(len(flows)) / 12))


def _outstanding_premiums(table: Table | None) -> tuple[float, Floats]:
    """Their statement value, and what is collected of them now and at each month's end (section 8.9)."""
    if table is None:
        return 0.0, np.zeros(1)
    premiums = table.arrays()
    collected = premiums["amount"] * (1 - premiums["uncollectible"])
    by_month = np.bincount(premiums["months"].astype(int), weights=collected, minlength=1)
    return float(premiums["amount"].sum()), by_month.astype(float)


def _check_premiums(context: Context, premiums: float, pv: float) -> None:
    """Warns where the outstanding premiums are more than the liability that they support."""
    if premiums > pv:
        text = say("The outstanding premiums are more than the cash flows that they support are worth.")
        advice = say("Give only those that support the long-term liabilities.")
        context.find("group.outstanding_premiums", "warning", text, advice=advice)


def _assets_needed(section: Calm, support: Support, flows: Floats, scenario: Scenario) -> tuple[float, float]:
    """The share of the supporting assets, and the cash beside them, that meet the cash flows in one scenario."""
    kept_each_year = (1 - section.defaults) * (1 - section.investment_expenses)
    return calm_assets(
        liabilities=flows,
        scenario=scenario,
        amounts=support.amounts * kept_each_year**support.times,
        times=support.times,
        borrowing_spread=section.borrowing_spread,
        is_limited=bool(section.assets) and not section.scale_assets,
        expenses=section.investment_expenses,
    )


def _adopted(context: Context, section: Calm, liabilities: pd.Series) -> str:
    """The scenario that the settings name, or else the one with the highest liability."""
    if not section.adopted:
        return liabilities.idxmax()
    for name in liabilities.index:
        if name_key(name) == name_key(section.adopted):
            return name
    message = f"there is no scenario '{section.adopted}'. {nearest(section.adopted, liabilities.index)}"
    raise context.error("group.calm.adopted", message)


def _check_most_adverse(context: Context, liabilities: pd.Series, adopted: str) -> None:
    """Warns where another scenario gives a higher liability than the one adopted."""
    most_adverse = liabilities.idxmax()
    shortfall = liabilities[most_adverse] - liabilities[adopted]
    if shortfall > 1e-9 * abs(liabilities[most_adverse]):
        text = say(
            "The adopted scenario gives {shortfall} less than the most adverse one, {scenario}.",
            shortfall=context.money(shortfall),
            scenario=scenario_label(most_adverse),
        )
        context.find("group.scenario", "warning", text, amount=shortfall)


def _check_multiple(context: Context, multiple: float) -> None:
    """Warns where the liability takes the yield of more assets than are held."""
    if multiple > 1:
        text = say(
            "The liability takes the book yield of {multiple} times the assets given.", multiple=number(multiple, 2)
        )
        advice = say("Remove group.calm.scale_assets, to buy the rest.")
        context.find("group.scaled_assets", "warning", text, advice=advice)
