"""The checks of Appendix B that the data can answer. Findings give counts; the claimants' file says who."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.group import life_checks
from aareport.group.census import Census, classify
from aareport.group.future_settings import Checks, Ibnr
from aareport.group.ibnr import benefit_of
from aareport.group.life_checks import Check
from aareport.group.ltd import LtdClaims
from aareport.group.settings import Group
from aareport.group.tables.traits import own_columns
from aareport.inputs.kinds import name_key
from aareport.inputs.settings import Section
from aareport.inputs.tables import Table
from aareport.words import Words, percent, say, say_counted

NAMES = {
    "ltd": say("Long-term disability"),
    "waiver": say("Waiver of premium"),
    "survivors": say("Survivor income"),
    "tpd": say("Total and permanent disability"),
    "annuities": say("Settlement annuity income"),
    "paid_up": say("Paid-up life"),
    "creditor": say("Creditor insurance"),
    "active_lives": say("Optional and association cover"),
}
"""The benefits that are valued life by life."""
LABELS = NAMES | {
    "due": say("Claims due and unpaid"),
    "ibnr": say("Incurred but not reported"),
    "future": say("Future claims"),
    "refunds": say("Experience rating refunds"),
    "deposits": say("Amounts on deposit"),
    "aso": say("ASO expense guarantees"),
    "stop_loss": say("Stop loss"),
}
"""Every benefit."""
NAMES_IN_SENTENCE = {
    "ltd": say("long-term disability"),
    "waiver": say("waiver of premium"),
    "survivors": say("survivor income"),
    "tpd": say("total and permanent disability"),
    "annuities": say("settlement annuity income"),
    "paid_up": say("paid-up life"),
    "creditor": say("creditor insurance"),
    "active_lives": say("optional and association cover"),
}
BENEFICIARIES = ("survivors", "annuities")
"""The benefits whose lives are not members, and so are not on the register of deaths."""


@dataclass(frozen=True, eq=False)
class DataChecks:
    """What the checks on the censuses found."""

    flags: dict[str, NDArray[np.object_]]
    """By benefit: the checks that each life fails, separated by spaces."""
    by_benefit: dict[str, list[Finding]]
    payments: list[Finding]
    counts: dict[str, dict[str, int]]
    """By benefit, and by each check that could be made on it: how many lives fail."""


def check_data(
    context: Context,
    limits: Checks,
    censuses: dict[str, Census],
    *,
    ltd: LtdClaims | None,
    per_life: float,
    ibnr: Ibnr | None,
) -> DataChecks:
    """Checks each benefit's census, and the LTD benefits against those paid (Appendix B)."""
    flags = {}
    findings = {}
    counts = {}
    for name, census in censuses.items():
        made = list(_checks_made(limits, name, censuses, ltd))
        counts[name] = {check.code: int(check.lives.sum()) for check in made}
        failures = [check for check in made if check.lives.any()]
        flags[name] = _flags(census, failures)
        findings[name] = [_as_finding(name, failure) for failure in failures]
    if ltd:
        _check_payments(context, limits, ltd, per_life)
    if ibnr:
        _check_waiting(context, censuses, ibnr.benefits)
    return DataChecks(flags, findings, context.findings, counts)


def _checks_made(limits: Checks, name: str, censuses: dict[str, Census], ltd: LtdClaims | None) -> Iterator[Check]:
    """The checks that can be made on one benefit's lives."""
    benefit = NAMES[name]
    census = censuses[name]
    if census.is_disabled:
        yield from life_checks.of_disabled_lives(limits, benefit, census)
    else:
        yield from life_checks.of_other_lives(benefit, census)
    yield from life_checks.of_duplicates(benefit, census)
    if limits.deaths and name not in BENEFICIARIES:
        yield from life_checks.of_deaths(limits.deaths, benefit, census)
    if limits.settlements and name in ("ltd", "waiver"):
        yield from life_checks.of_settlements(limits.settlements, name, benefit, census)
    if limits.cover_ended and name == "ltd":
        yield from life_checks.of_cover(limits.cover_ended, benefit, census)
    if name == "waiver":
        yield from life_checks.of_pending_waivers(limits, benefit, census)
    if ltd and name == "ltd":
        yield from life_checks.of_ltd_amounts(limits, benefit, ltd)
        yield from life_checks.of_ltd_statuses(limits, benefit, ltd.census)
        if "waiver" in censuses:
            yield from life_checks.of_missing_waivers(benefit, ltd.census, censuses["waiver"])


def _as_finding(name: str, failure: Check) -> Finding:
    # Translators: “They” are the lives that fail a check.
    advice = say("They are marked in claimants.csv, in the run folder.")
    return Finding(f"group.data.{failure.code}", failure.severity, failure.text, subject=name, advice=advice)


def _flags(census: Census, failures: list[Check]) -> NDArray[np.object_]:
    """For each life, the codes of the checks that it fails, separated by spaces."""
    if not failures:
        return np.full(len(census), "", dtype=object)
    classes, typical = classify(*(failure.lives for failure in failures))
    flags_by_class = []
    for life in typical:
        codes = [failure.code for failure in failures if failure.lives[life]]
        flags_by_class.append(" ".join(codes))
    return np.array(flags_by_class, dtype=object)[classes]


def _check_payments(context: Context, limits: Checks, ltd: LtdClaims, per_life: float) -> None:
    """Warns where the monthly LTD benefits that are valued are far from those actually paid."""
    if not limits.monthly_payments:
        return
    in_payment = ltd.census.has_status("approved") & (ltd.census.months_disabled > ltd.insured_from)
    valued = ltd.paying[in_payment].sum() * per_life
    gap = valued / limits.monthly_payments - 1
    if abs(gap) <= limits.payments_tolerance:
        return
    values = {
        "valued": context.money(valued),
        "gap": percent(abs(gap), 1),
        "paid": context.money(limits.monthly_payments),
    }
    if gap > 0:
        text = say("The monthly LTD benefits valued, {valued}, are {gap} above the {paid} actually paid.", **values)
    else:
        text = say("The monthly LTD benefits valued, {valued}, are {gap} below the {paid} actually paid.", **values)
    context.find("group.data.payments", "warning", text, amount=valued - limits.monthly_payments)


def _check_waiting(context: Context, censuses: dict[str, Census], estimates: Table) -> None:
    """An IBNR that covers the elimination period already holds the claims that are in it (section 8.1)."""
    for estimate in estimates.records().values():
        census = censuses.get(_benefit_estimated(estimate))
        if census is None or not census.is_disabled or estimate["elimination_months"] == 0:
            continue
        is_waiting = census.months_disabled < census.column("elimination_months", 0)
        if is_waiting.any():
            text = _counted_twice(estimate, claims_waiting=int(is_waiting.sum()))
            advice = say("Hold them in one place: leave them out of the census, or out of the IBNR.")
            context.find("group.counted_twice", "warning", text, estimate["benefit"], advice)


def _benefit_estimated(estimate: dict[str, Any]) -> str:
    """The benefit whose census a row of the IBNR may overlap. One that is named just "disability" may be LTD."""
    name = benefit_of(estimate)
    if name == "none" and pd.isna(estimate["treaty"]) and name_key(estimate["benefit"]) == "disability":
        return "ltd"
    return name


def _counted_twice(estimate: dict[str, Any], claims_waiting: int) -> Words:
    """The loss ratio method covers the elimination period for certain, and the other methods may."""
    if estimate["method"] == "loss_ratio":
        return say_counted(
            "The census has {count} claim still in the elimination period, "
            "and the IBNR for {benefit} covers that period too.",
            "The census has {count} claims still in the elimination period, "
            "and the IBNR for {benefit} covers that period too.",
            claims_waiting,
            benefit=estimate["benefit"],
        )
    return say_counted(
        "The census has {count} claim still in the elimination period, "
        "and the IBNR for {benefit} may cover that period too.",
        "The census has {count} claims still in the elimination period, "
        "and the IBNR for {benefit} may cover that period too.",
        claims_waiting,
        benefit=estimate["benefit"],
    )


def unused_columns(section: Group) -> tuple[str, ...]:
    """The columns of `vary_by` by which neither a table of rates nor a study varies."""
    if not section.vary_by:
        return ()
    used = {"sex", "age", "elimination_months"}
    for table in _tables_of_rates(section):
        used.update(own_columns(table))
    for study in (section.study, section.waiver_study):
        if study:
            used.update(study.claims.frame.dropna(axis=1, how="all").columns)
    return tuple(name for name in section.vary_by if name not in used)


def _tables_of_rates(section: Group) -> Iterator[Table]:
    """The tables of rates and factors, of every benefit that is valued life by life, and of incidence."""
    for name in (*NAMES, "incidence"):
        benefit_section = getattr(section, name)
        if benefit_section is not None:
            yield from _rates_within(benefit_section)


def _rates_within(section: Section) -> Iterator[Table]:
    """The tables of a section, and of those within it, that may vary by the user's own columns."""
    for _, setting in section:
        if isinstance(setting, Section):
            yield from _rates_within(setting)
        elif isinstance(setting, Table) and setting.spec.own_columns == "key":
            yield setting


def unused_struck_on(section: Group) -> tuple[str, ...]:
    """The settings of `group.struck_on` that are given, and on which no amount stands."""
    if section.struck_on is None:
        return ()
    used = set()
    if section.ibnr and section.ibnr.benefits.arrays(long_term=False)["long_term"].any():
        used |= {"rate", "termination_factor", "inflation"}
    if section.future and (section.future.frame["method"] == "benefit_factor").any():
        used |= {"termination_factor", "inflation", "expenses"}
    if section.refunds and section.ltd and section.ltd.claimants.frame["policy"].notna().any():
        used |= {"termination_factor", "inflation"}
    if section.reinsurance:
        treaties = section.reinsurance.frame
        used |= {f"{benefit}_mortality" for benefit in treaties.loc[treaties["premium_ratio"].notna(), "benefit"]}
    return tuple(name for name, value in section.struck_on if value is not None and name not in used)
