"""The reinsurers' share of the group liabilities (section 13)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.group.calm import Scenario
from aareport.group.census import Mask
from aareport.group.checks import NAMES_IN_SENTENCE
from aareport.group.common import Benefit, Cash, EconomicAssumptions, total
from aareport.group.ibnr import benefit_of
from aareport.group.lives import NO_LIMIT
from aareport.group.treaties import STILL_INSURED, Terms, Treaty, in_force, read_treaties, terms_of
from aareport.inputs.tables import Table
from aareport.words import say


@dataclass(frozen=True, eq=False)
class Ceded:
    """What is ceded of one benefit."""

    whole: Cash = field(default_factory=Cash)
    """Before the premiums still to be paid."""
    modified: Cash = field(default_factory=Cash)
    """The part whose assets are kept, under modified coinsurance."""
    premiums: Cash = field(default_factory=Cash)
    shares: dict[str, float] = field(default_factory=dict)
    """Of each row, for a benefit that is not valued life by life."""
    treaties: list[Treaty] = field(default_factory=list)
    """Those on a benefit that is."""
    modified_shares: dict[str, float] = field(default_factory=dict)
    """The part of `shares` that is under modified coinsurance."""

    @property
    def held_by_reinsurers(self) -> Floats:
        """The long-term recoveries, less premiums, for which the company holds no assets."""
        return total([self.whole.long_term, -self.modified.long_term, -self.premiums.long_term])


@dataclass(frozen=True, eq=False)
class Cessions:
    """What is ceded of each benefit that a treaty reaches."""

    benefits: dict[str, Ceded]
    findings: list[Finding]


class _CededFlows(NamedTuple):
    """The monthly cash flows that are ceded of some lives, and the part of them under modified coinsurance."""

    whole: Floats
    modified: Floats


def cede(
    context: Context,
    assumptions: EconomicAssumptions,
    table: Table,
    *,
    benefits: dict[str, Benefit],
    contractual: dict[str, Benefit],
    margins: bool,
) -> Cessions:
    """An excess treaty takes each life's benefit above the retention, and coinsurance shares what is left.

    Premiums that are a ratio follow the `contractual` benefits, which have any mortality of `group.struck_on`.
    """
    treaties_by_benefit = read_treaties(table, list(benefits))
    for name, benefit in benefits.items():
        if benefit.project and name in treaties_by_benefit:
            _check_overlap(context, name, treaties_by_benefit[name])
            _check_retentions(context, assumptions, name, benefit, treaties_by_benefit[name])
    if "ltd" in treaties_by_benefit and "refunds" in benefits:
        _check_split_funding(context, benefits["refunds"].rows)
    ceded = cede_under(
        context, assumptions, treaties_by_benefit, benefits=benefits, contractual=contractual, margins=margins
    )
    return Cessions(ceded, context.findings)


def cede_under(
    context: Context,
    assumptions: EconomicAssumptions,
    treaties_by_benefit: dict[str, list[Treaty]],
    *,
    benefits: dict[str, Benefit],
    contractual: dict[str, Benefit],
    margins: bool,
) -> dict[str, Ceded]:
    """What these treaties cede of each benefit that they reach."""
    ceded_by_benefit = {}
    for name, benefit in benefits.items():
        treaties = treaties_by_benefit.get(name, [])
        ceded = Ceded()
        if benefit.project and treaties:
            ceded = cede_lives(benefit, treaties, margins)
        elif treaties or name in ("ibnr", "future"):  # the rows of these two may follow another benefit's treaties
            ceded = _cede_rows(
                context, assumptions, name, benefits=benefits, treaties_by_benefit=treaties_by_benefit, margins=margins
            )
        if treaties or ceded.shares:
            ceded_by_benefit[name] = replace(ceded, premiums=_premiums(context, name, contractual[name], treaties))
    return ceded_by_benefit


def cede_lives(benefit: Benefit, treaties: list[Treaty], margins: bool, only: Mask | None = None) -> Ceded:
    """What is ceded of a benefit that is valued life by life, or of `only` some of its lives."""
    whole = Cash()
    modified = Cash()
    for lives, terms in _lives_by_terms(benefit, treaties, only):
        flows = _ceded_flows(benefit, terms, margins, only=lives)
        whole += Cash(flows.whole)
        modified += Cash(flows.modified)
    return Ceded(whole, modified, treaties=treaties)


def in_scenario(ceded: Ceded, benefit: Benefit, scenario: Scenario, margins: bool = True) -> Ceded:
    """What is ceded where inflation follows a scenario. The premiums stay as they are."""
    if benefit.project_in and ceded.treaties:
        moved = replace(benefit, project=benefit.project_in(scenario))
        return replace(cede_lives(moved, ceded.treaties, margins), premiums=ceded.premiums)
    if not (benefit.rows_in and ceded.shares):
        return ceded
    whole = ceded.whole
    modified = ceded.modified
    in_base_scenario = benefit.long_term(True)  # with margins, whose change serves for the best estimate too
    for row, flows in benefit.rows_in(scenario).items():
        change = Cash(total([flows, -in_base_scenario[row]]))
        whole += change * ceded.shares.get(row, 0.0)
        modified += change * ceded.modified_shares.get(row, 0.0)
    return replace(ceded, whole=whole, modified=modified)


def _lives_by_terms(benefit: Benefit, treaties: list[Treaty], only: Mask | None) -> Iterator[tuple[Mask | None, Terms]]:
    """The lives that are reinsured on the same terms, with those terms. None stands for all the lives."""
    if benefit.census is None or not any(treaty.has_years for treaty in treaties):
        yield only, terms_of(treaties)
        return
    if only is None:
        only = np.ones(len(benefit.census), dtype=bool)
    year_disabled = benefit.census.year_disabled
    years_by_terms: dict[Terms, list[int]] = {}
    for year in pd.unique(year_disabled[only]).tolist():
        years_by_terms.setdefault(terms_of(in_force(treaties, year)), []).append(year)
    for terms, years in years_by_terms.items():
        if in_force(treaties, years[0]):
            yield only & np.isin(year_disabled, years), terms


def _ceded_flows(benefit: Benefit, terms: Terms, margins: bool, only: Mask | None = None) -> _CededFlows:
    """The cash flows ceded are the gross ones, less the insurer's own share of those within the retention."""
    if benefit.project is None:
        raise TypeError("expected a benefit that is valued life by life")
    gross = benefit.project(margins, NO_LIMIT, only)
    within_retention = gross
    if terms.retention < NO_LIMIT:
        within_retention = benefit.project(margins, terms.limit, only)
    net = (1 - terms.share) * within_retention
    return _CededFlows(whole=total([gross, -net]), modified=terms.modified_share * within_retention)


def _cede_rows(
    context: Context,
    assumptions: EconomicAssumptions,
    name: str,
    *,
    benefits: dict[str, Benefit],
    treaties_by_benefit: dict[str, list[Treaty]],
    margins: bool,
) -> Ceded:
    """What is ceded of a benefit that is not valued life by life: a share of each row, by this year's treaties."""
    benefit = benefits[name]
    day_incurred = context.calendar.valuation_date
    if name == "future":
        day_incurred += timedelta(days=1)
    whole = Cash()
    modified = Cash()
    shares = {}
    modified_shares = {}
    for row, cells in benefit.rows.to_dict("index").items():
        followed = benefit_followed(name, row, cells, has_treaties=name in treaties_by_benefit)
        treaties = in_force(treaties_by_benefit.get(followed, []), day_incurred.year)
        if treaties:
            share, modified_share = _shares_of_new_claims(assumptions, benefits[followed], terms_of(treaties))
            gross = benefit.cash(assumptions, margins, row)
            whole += gross * share
            modified += gross * modified_share
            shares[row] = share
            modified_shares[row] = modified_share
        elif isinstance(cells.get("treaty"), str) and followed != "none":
            why = say(
                "No treaty on {benefit} covers {year}.", benefit=NAMES_IN_SENTENCE[followed], year=day_incurred.year
            )
            context.no_effect(f"group.{name}.treaty", why)
    return Ceded(whole, modified, shares=shares, modified_shares=modified_shares)


def benefit_followed(name: str, row: str, cells: dict[str, Any], has_treaties: bool) -> str:
    """The benefit whose treaties reach one row. A treaty on all the IBNR comes before a guess from the row's name."""
    if isinstance(cells.get("treaty"), str):
        return cells["treaty"]
    if name == "ibnr" and not has_treaties:
        return benefit_of(cells | {"benefit": row})
    return name


def _shares_of_new_claims(assumptions: EconomicAssumptions, benefit: Benefit, terms: Terms) -> tuple[float, float]:
    """Of claims that are not in the census: the share ceded, and the share under modified coinsurance.

    With an excess treaty, they are the shares that these terms would take of the claims that are in the census.
    """
    gross = benefit.total()
    if terms.retention == NO_LIMIT or not gross:
        return terms.share, terms.modified_share
    flows = _ceded_flows(benefit, terms, margins=True)
    return assumptions.value(flows.whole) / gross, assumptions.value(flows.modified) / gross


def _premiums(context: Context, name: str, benefit: Benefit, treaties: list[Treaty]) -> Cash:
    """What is still to be paid to the reinsurers. Under coinsurance they share any future premiums already."""
    payable = np.nansum([treaty.premium_payable for treaty in treaties])
    premiums = Cash(short_term=float(payable))
    if name not in STILL_INSURED:
        return premiums
    for treaty in treaties:
        if not treaty.is_excess:
            continue
        if not np.isnan(treaty.premium_ratio):
            expected_recoveries = _ceded_flows(benefit, terms_of([treaty]), margins=False).whole
            premiums += Cash(expected_recoveries * treaty.premium_ratio)
        elif np.isnan(treaty.premium_payable):
            text = say(
                "The excess treaty on {benefit} recovers future deaths, but has no premium.",
                benefit=NAMES_IN_SENTENCE[name],
            )
            advice = say("Give its `premium_ratio`, which may be 0.")
            context.find("group.treaty_premium", "warning", text, name, advice)
    return premiums


def _check_split_funding(context: Context, policies: pd.DataFrame) -> None:
    """Warns of each policy that pays some of its own LTD claims, on all of which the treaties recover."""
    for policy in policies.index[(policies["funded"] > 0) & (policies["lives"] > 0)]:
        text = say(
            "{policy}: the treaties on long-term disability also recover the claims that the policyholder pays itself.",
            policy=policy,
        )
        advice = say("If they do not, give the excess as a `premium_payable` in group.reinsurance.")
        context.find("group.funded_and_ceded", "warning", text, policy, advice)


def _check_overlap(context: Context, name: str, treaties: list[Treaty]) -> None:
    """Warns of coinsurance that starts in the year in which other coinsurance ends, which is likely a slip."""
    coinsurance = [treaty for treaty in treaties if not treaty.is_excess]
    for ending, starting in permutations(coinsurance, 2):
        have_same_years = ending.from_year == starting.from_year and ending.to_year == starting.to_year
        if ending.to_year == starting.from_year and not have_same_years:
            text = say(
                "One treaty on {benefit} ends in {year} and another starts in it, so both their shares of that year "
                "are ceded.",
                benefit=NAMES_IN_SENTENCE[name],
                year=int(ending.to_year),
            )
            advice = say("Both from_year and to_year are included.")
            context.find("group.treaty_overlap", "warning", text, name, advice)


def _check_retentions(
    context: Context, assumptions: EconomicAssumptions, name: str, benefit: Benefit, treaties: list[Treaty]
) -> None:
    """Warns of an excess treaty that recovers nothing, whose retention is likely in the wrong unit."""
    gross = benefit.total()
    if not gross:
        return
    for treaty in treaties:
        if not treaty.is_excess:
            continue
        recovered = assumptions.value(_ceded_flows(benefit, terms_of([treaty]), margins=True).whole)
        if abs(recovered) < 1e-9 * gross:
            text = say(
                "No life’s benefit is above the retention of an excess treaty on {benefit}.",
                benefit=NAMES_IN_SENTENCE[name],
            )
            advice = say("A retention in group.reinsurance is on the census’s own amount, such as the monthly benefit.")
            context.find("group.treaty_idle", "warning", text, name, advice)
