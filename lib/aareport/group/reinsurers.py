"""What the company may not collect of its reinsurance: a reinsurer may default, or recapture (section 13)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import month_ends
from aareport.group.calm import Scenario
from aareport.group.common import Benefit, EconomicAssumptions, Estimates, require, total
from aareport.group.reinsurance import Ceded, cede_under, in_scenario
from aareport.group.treaties import Treaty, treaties_by_benefit
from aareport.inputs.tables import Table
from aareport.words import say, say_counted

COLUMNS = ["recoveries", "recapture", "default", "margin"]
_KEY = "group.reinsurers"
_TYPES = ("excess", "coinsurance")


class Losses(NamedTuple):
    """Monthly cash flows: the recoveries less premiums, and what is lost of them to each cause."""

    recoveries: Floats
    recapture: Floats
    default: Floats
    margin: Floats
    """What the margin on the rate of default adds."""


@dataclass(frozen=True, eq=False)
class Reinsurer:
    """The reinsurer of one benefit's treaties of one type."""

    terms: dict[str, Any]
    """Its row of `group.reinsurers`."""
    treaty_type: str
    recapture_month: int | None
    """The first month at whose end it may recapture."""
    benefits: dict[str, Benefit]
    with_it: Estimates[dict[str, Ceded]]
    """What is ceded under its treaties and any that apply before them."""
    before_it: Estimates[dict[str, Ceded]]

    def recoveries(self, scenario: Scenario, margins: bool) -> Floats:
        """What it pays, less its premiums, on the benefit and on any IBNR or future claims that follow its treaties."""
        flows = []
        for cessions, sign in ((self.with_it, 1), (self.before_it, -1)):
            for name, ceded in cessions.chosen(margins).items():
                flows.append(sign * in_scenario(ceded, self.benefits[name], scenario, margins).held_by_reinsurers)
        return total(flows)

    def losses(self, scenario: Scenario) -> Losses:
        """It recaptures if that pays it in this scenario, and may default on what it then owes."""
        recoveries = self.recoveries(scenario, margins=True)
        owed = recoveries
        if self.recapture_month is not None:
            owed = after_recapture(
                Estimates(self.recoveries(scenario, margins=False), recoveries),
                scenario,
                first_month=self.recapture_month,
                ratio=self.terms["recapture_ratio"],
                rate=self.terms["recapture_rate"],
            )
        rate = self.terms["default_rate"]
        expected = lost_on_default(owed, scenario, rate, self.terms["loss_share"])
        rate_with_margin = min(rate * (1 + self.terms["margin"]), 1)
        with_margin = lost_on_default(owed, scenario, rate_with_margin, self.terms["loss_share"])
        return Losses(recoveries, recapture=recoveries - owed, default=expected, margin=with_margin - expected)


@dataclass(frozen=True, eq=False)
class Reinsurers:
    """The provision for the reinsurers' default and recapture."""

    rows: pd.DataFrame
    """By the benefit that the treaties are on, the present values of the COLUMNS."""
    reinsurers: list[Reinsurer]
    findings: list[Finding]

    @property
    def provision(self) -> float:
        """What is taken off the ceded liability."""
        return float(self.rows[["recapture", "default", "margin"]].to_numpy().sum())

    def flows(self, scenario: Scenario) -> Floats:
        """The recoveries that are lost in each month."""
        lost = []
        for reinsurer in self.reinsurers:
            losses = reinsurer.losses(scenario)
            lost += [losses.recapture, losses.default, losses.margin]
        return total(lost)


def lost_on_default(owed: Floats, scenario: Scenario, rate: float, loss_share: float) -> Floats:
    """Each month's amount, times the chance of a default by then at a yearly `rate`, times the share that is then lost.

    Where the premiums would outweigh the recoveries, no gain is taken from a default.
    """
    years = np.arange(len(owed)) / 12
    has_defaulted = 1 - (1 - rate) ** years
    lost: Floats = owed * has_defaulted * loss_share
    if lost @ scenario.discount(years) < 0:
        return np.zeros(len(owed))
    return lost


def after_recapture(
    recoveries: Estimates[Floats], scenario: Scenario, *, first_month: int, ratio: float, rate: float
) -> Floats:
    """The recoveries with margins, if the reinsurer recaptures when that saves it most, or never if it saves nothing.

    It may do so at the end of `first_month`, or on an anniversary of it. It then pays `ratio` times the best estimate
    of the later recoveries, discounted at `rate`, or at the scenario's rates if that is NaN.
    """
    length = len(recoveries.with_margins)
    best_estimate = total([recoveries.best_estimate, np.zeros(length)])
    years = np.arange(len(best_estimate)) / 12
    discount = scenario.discount(years)
    treaty_discount = discount
    if not np.isnan(rate):
        treaty_discount = (1 + rate) ** -years

    cheapest = recoveries.with_margins
    for month in range(first_month, length, 12):
        later = slice(month + 1, None)
        owed = recoveries.with_margins.copy()
        owed[later] = 0
        owed[month] += ratio * (best_estimate[later] @ treaty_discount[later]) / treaty_discount[month]
        if owed @ discount[:length] < cheapest @ discount[:length]:
            cheapest = owed
    return cheapest


def value_reinsurers(
    context: Context,
    assumptions: EconomicAssumptions,
    table: Table,
    treaty_table: Table | None,
    *,
    benefits: dict[str, Benefit],
    contractual: dict[str, Benefit],
) -> Reinsurers:
    """The provision on each benefit's treaties. Modified coinsurance takes none, since its assets are kept."""
    _check_recapture(table)
    treaties = {}
    if treaty_table:
        treaties = treaties_by_benefit(treaty_table)
    terms_by_treaty = _match(context, table, treaties)
    findings = list(context.findings)  # what ceding finds below is reported with the treaties

    def ceded(benefit: str, types: tuple[str, ...]) -> Estimates[dict[str, Ceded]]:
        chosen: dict[str, list[Treaty]] = {name: [] for name in treaties}
        chosen[benefit] = [treaty for treaty in treaties[benefit] if treaty.type in types]
        return Estimates(
            cede_under(context, assumptions, chosen, benefits=benefits, contractual=contractual, margins=False),
            cede_under(context, assumptions, chosen, benefits=benefits, contractual=contractual, margins=True),
        )

    reinsurers = []
    amounts: dict[str, Floats] = {}
    for (benefit, treaty_type), terms in terms_by_treaty.items():
        earlier_types = _TYPES[: _TYPES.index(treaty_type)]
        reinsurer = Reinsurer(
            terms=terms,
            treaty_type=treaty_type,
            recapture_month=_recapture_month(context, terms),
            benefits=benefits,
            with_it=ceded(benefit, (*earlier_types, treaty_type)),
            before_it=ceded(benefit, earlier_types),
        )
        reinsurers.append(reinsurer)
        values = np.array([assumptions.value(flows) for flows in reinsurer.losses(assumptions.base)])
        amounts[benefit] = amounts.get(benefit, 0.0) + values
    rows = pd.DataFrame(list(amounts.values()), index=list(amounts), columns=COLUMNS, dtype=float)
    return Reinsurers(rows, reinsurers, findings)


def _check_recapture(table: Table) -> None:
    """Refuses terms of recapture that are only partly given."""
    has_terms = table.frame[["recapture_date", "recapture_ratio", "recapture_rate"]].notna().any(axis=1)
    require(table, has_terms.to_numpy(), ["recapture_date", "recapture_ratio"], "a right of recapture")


def _recapture_month(context: Context, terms: dict[str, Any]) -> int | None:
    """The months until the first chance to recapture. A date that has passed gives its next anniversary."""
    if pd.isna(terms["recapture_date"]):
        return None
    day = np.array([terms["recapture_date"]], dtype="datetime64[D]")
    month = int(month_ends(day, context.calendar.valuation_date)[0])
    if month < 0:
        return month % 12
    return month


def _match(context: Context, table: Table, treaties: dict[str, list[Treaty]]) -> dict[tuple[str, str], dict[str, Any]]:
    """The row for each benefit and type of treaty. It warns of treaties with no row, and of rows with no treaty."""
    records = table.records()
    row_by_key = {}
    for row, cells in records.items():
        treaty_type = cells["type"] if isinstance(cells["type"], str) else ""
        row_by_key[cells["benefit"], treaty_type] = row

    matched = {}
    unmatched = 0
    for benefit, of_benefit in treaties.items():
        for treaty_type in _TYPES:
            count = sum(treaty.type == treaty_type for treaty in of_benefit)
            row = row_by_key.get((benefit, treaty_type), row_by_key.get((benefit, "")))
            if row is None:
                unmatched += count
            elif count:
                matched[benefit, treaty_type] = row

    if unmatched:
        text = say_counted(
            "{count} group treaty has no provision for its reinsurer’s default.",
            "{count} group treaties have no provision for their reinsurers’ default.",
            unmatched,
        )
        advice = say("Give each a row in group.reinsurers. Its `default_rate` may be 0.")
        context.find("group.reinsurer_missing", "warning", text, advice=advice)
    if set(records) - set(matched.values()):
        context.no_effect(_KEY, say("One or more of its rows apply to no coinsurance or excess treaty."))
    return {key: records[row] for key, row in matched.items()}
