"""What is valued contract by contract: claims due, deposits, ASO, stop loss and DAC."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats, present_value
from aareport.group.calm import Scenario
from aareport.group.common import AMOUNTS, Benefit, EconomicAssumptions, positive_or_nan, require
from aareport.group.projection import price_levels
from aareport.group.settings import Simulation
from aareport.group.stop_loss import stop_loss_costs
from aareport.inputs.tables import Table
from aareport.words import say

MAX_DRAWS = 5e8
_ASO_MONTHS = np.arange(1, 601)  # as far as the settings let a guarantee run
_DAC_YEARS = np.arange(1, 101)  # as far as they let a block run


@dataclass(frozen=True, eq=False)
class Dac:
    """The deferred acquisition costs, tested."""

    rows: pd.DataFrame
    findings: list[Finding]


def _by_name(table: Table, **amounts: Floats) -> pd.DataFrame:
    """A table's rows by their name, with these amounts as more columns."""
    return table.frame.set_index("name").assign(**amounts)


def value_due(_: Context, due: dict[str, float]) -> Benefit:
    """Claims due and unpaid, which take no margin (section 8.2)."""
    return Benefit(pd.DataFrame(dict.fromkeys(AMOUNTS, due)))


def value_deposits(_: Context, assumptions: EconomicAssumptions, table: Table) -> Benefit:
    """Each deposit's balance, or more where a guarantee exceeds the valuation rate (section 8.7)."""
    deposits = table.arrays()
    balance = deposits["balance"]
    guaranteed_rate = deposits["guaranteed_rate"]
    years = deposits["guarantee_years"]
    is_guaranteed = ~np.isnan(guaranteed_rate) | ~np.isnan(years)
    require(table, is_guaranteed, ["guaranteed_rate", "guarantee_years"], "a guarantee")

    at_maturity = balance * (1 + guaranteed_rate) ** years  # NaN with no guarantee, which fmax passes over
    liability = np.fmax(balance, at_maturity * assumptions.curve.discount(years))
    rows = _by_name(table, best_estimate=liability, with_margins=liability)
    if not is_guaranteed.any():
        return Benefit(rows)

    def flows(scenario: Scenario) -> Floats:
        """Each deposit stays for its guarantee if that beats the scenario's rates, and otherwise leaves now."""
        stays = at_maturity * scenario.discount(np.nan_to_num(years)) > balance
        month_paid = np.where(stays, 12 * years, 0).round().astype(int)
        amount_paid = np.where(stays, at_maturity, balance)
        return np.bincount(month_paid[is_guaranteed], weights=amount_paid[is_guaranteed]).astype(float)

    return Benefit(rows, flows, long_term=lambda margins: {"": flows(assumptions.base)})


def value_aso(context: Context, assumptions: EconomicAssumptions, table: Table) -> Benefit:
    """The shortfall of guaranteed charges for administrative services, if there is one (section 9)."""
    contracts = table.arrays()
    inflation = assumptions.inflation_by_month(context, "ASO expenses")[: len(_ASO_MONTHS)]
    is_guaranteed = contracts["months"][:, None] >= _ASO_MONTHS
    level_annuity = present_value(is_guaranteed, _ASO_MONTHS / 12, assumptions.curve)
    inflating_annuity = present_value(is_guaranteed * price_levels(inflation), _ASO_MONTHS / 12, assumptions.curve)
    expenses = contracts["monthly_expense"] * assumptions.expense_level * inflating_annuity
    charges = contracts["monthly_charge"] * level_annuity
    rows = _by_name(
        table,
        expenses=expenses,
        charges=charges,
        best_estimate=np.maximum(expenses - charges, 0),
        with_margins=np.maximum(expenses * (1 + contracts["margin"]) - charges, 0),
    )
    return Benefit(rows)


def _check_stop_loss(table: Table, trials: int) -> None:
    """Refuses a contract with no attachment, or with too many claims to simulate."""
    contracts = table.arrays()
    has_no_attachment = np.isnan(contracts["individual_attachment"]) & np.isnan(contracts["aggregate_attachment"])
    table.refuse(has_no_attachment, "aggregate_attachment", "no value; expected at least one attachment")
    message = f"got {{claim_count}}; expected at most {MAX_DRAWS / trials:,.0f}, or fewer `group.simulation.trials`"
    table.refuse(contracts["claim_count"] * trials > MAX_DRAWS, "claim_count", message)


def _attachment(given: float) -> float:
    """An attachment that is not given is never reached."""
    if np.isnan(given):
        return np.inf
    return given


def value_stop_loss(_: Context, table: Table, simulation: Simulation) -> Benefit:
    """Simulated costs above premium (section 10). A contract's draws depend only on the seed and its name."""
    _check_stop_loss(table, simulation.trials)
    contracts = table.arrays()
    individual = np.zeros(len(table.frame))
    aggregate = np.zeros(len(table.frame))
    std_error = np.zeros(len(table.frame))
    for position, contract in enumerate(table.records().values()):
        costs = stop_loss_costs(
            count=contract["claim_count"],
            severity=contract["severity"],
            cv=contract["cv"],
            individual=_attachment(contract["individual_attachment"]),
            aggregate=_attachment(contract["aggregate_attachment"]),
            trials=simulation.trials,
            rng=np.random.default_rng([simulation.seed, zlib.crc32(contract["name"].encode())]),
        )
        individual[position], aggregate[position] = costs.mean(axis=0)
        std_error[position] = costs.sum(axis=1).std(ddof=1) / np.sqrt(simulation.trials)
    expected_cost = individual + aggregate
    rows = _by_name(
        table,
        individual=individual,
        aggregate=aggregate,
        std_error=std_error,
        best_estimate=np.maximum(expected_cost - contracts["premium"], 0),
        with_margins=np.maximum(expected_cost * (1 + contracts["margin"]) - contracts["premium"], 0),
    )
    return Benefit(rows)


def value_dac(context: Context, assumptions: EconomicAssumptions, table: Table) -> Dac:
    """The asset is amortised in step with the margins that recover it, which fall at year-ends (section 11)."""
    blocks = table.arrays()
    is_within_term = blocks["years"][:, None] >= _DAC_YEARS
    in_force = blocks["persistency"][:, None] ** (_DAC_YEARS - 1) * is_within_term
    recoverable = blocks["annual_margin"] * present_value(in_force, _DAC_YEARS, assumptions.curve)
    asset = np.minimum(blocks["balance"], recoverable)
    first_year_share = blocks["annual_margin"] / positive_or_nan(recoverable)
    amortisation = np.nan_to_num(asset * (first_year_share - assumptions.rate))
    _check_recoverable(context, blocks["name"], write_downs=blocks["balance"] - asset)
    rows = _by_name(table, recoverable=recoverable, asset=asset, amortisation=amortisation)
    return Dac(rows, context.findings)


def _check_recoverable(context: Context, blocks: Iterable[str], write_downs: Floats) -> None:
    """Warns of each block whose deferred acquisition costs are more than its margins can recover."""
    for block, write_down in zip(blocks, write_downs, strict=True):
        if write_down > 0:
            text = say(
                "{block}: {amount} of deferred acquisition costs is not recoverable.",
                block=block,
                amount=context.money(write_down),
            )
            context.find("group.dac", "warning", text, block, amount=write_down)
