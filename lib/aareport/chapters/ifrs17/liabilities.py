"""The IFRS 17 liabilities in brief, their curves, the liability for incurred claims, and the findings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.columns import ACCIDENT_YEAR
from aareport.chapters.ifrs17.columns import CEDED, GROSS, PROJECTED_ONLY, ceded_rows, less_owing
from aareport.chapters.line_section import LiabilityPlace
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Finding, Text, ref
from aareport.ifrs17.incurred import FUNDS_WITHHELD, PAID_RECOVERABLE, Incurred
from aareport.ifrs17.row_labels import ROW_LABELS
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, paragraph, percent, say


@step("ifrs17")
def summary(v: Valuation, valued: Ifrs17Liabilities) -> Blocks:
    """The IFRS 17 liabilities for incurred claims and remaining coverage, in brief."""
    sentences = []
    if valued.group_contracts and valued.pc_totals:
        sentences.append(_totals_with_group(v, valued.totals))
        sentences.append(say("The rest of this paragraph is on P&C contracts alone."))
    elif valued.group_contracts:
        sentences.append(_totals_of_group_alone(v, valued.totals))
    if valued.incurred:
        sentences += _incurred_in_words(v, valued.incurred)
    if valued.coverage is not None:
        sentences.append(_coverage_in_words(v, valued.coverage))
    if any(sentences):
        yield Text(paragraph(sentences))
    else:
        yield Text(say("No benefit that is valued here is under IFRS 17."))


def _totals_with_group(v: Valuation, totals: dict[str, float]) -> Words:
    """The liabilities of a company that has both P&C contracts and group life and health."""
    exhibit = ref("ifrs17.totals")
    if "lrc" not in totals:
        return say(
            "With group life and health, the liability for incurred claims is {lic} ({exhibit}).",
            lic=v.money(totals["lic"]),
            exhibit=exhibit,
        )
    if "lic" not in totals:
        return say(
            "With group life and health, the liability for remaining coverage is {lrc} ({exhibit}).",
            lrc=v.money(totals["lrc"]),
            exhibit=exhibit,
        )
    return say(
        "With group life and health, the liability for incurred claims is {lic} and that for remaining coverage is "
        "{lrc} ({exhibit}).",
        lic=v.money(totals["lic"]),
        lrc=v.money(totals["lrc"]),
        exhibit=exhibit,
    )


def _totals_of_group_alone(v: Valuation, totals: dict[str, float]) -> Words:
    """The liabilities of a company that has only group life and health, if it has any under IFRS 17."""
    exhibit = ref("ifrs17.totals")
    if "lic" in totals and "lrc" in totals:
        return say(
            "The liability for incurred claims is {lic} and that for remaining coverage is {lrc} ({exhibit}).",
            lic=v.money(totals["lic"]),
            lrc=v.money(totals["lrc"]),
            exhibit=exhibit,
        )
    if "lic" in totals:
        return say(
            "The liability for incurred claims is {lic} ({exhibit}).", lic=v.money(totals["lic"]), exhibit=exhibit
        )
    if "lrc" in totals:
        return say(
            "The liability for remaining coverage is {lrc} ({exhibit}).", lrc=v.money(totals["lrc"]), exhibit=exhibit
        )
    return NO_WORDS


def _incurred_in_words(v: Valuation, claims: Incurred) -> list[Words]:
    total = claims.by_line.sum()
    if np.isnan(claims.whole_confidence):
        liability = say(
            "The liability for incurred claims is {lic}, with a risk adjustment of {risk_adjustment}.",
            lic=v.money(total["lic"]),
            risk_adjustment=v.money(total["risk_adjustment"]),
        )
    else:
        liability = say(
            "The liability for incurred claims is {lic}, with a risk adjustment of {risk_adjustment} at a confidence "
            "level of {level}.",
            lic=v.money(total["lic"]),
            risk_adjustment=v.money(total["risk_adjustment"]),
            level=percent(claims.whole_confidence, 1),
        )
    if not total["asset"]:
        return [liability]
    withheld = sum(claims.funds_withheld.values())
    if withheld:
        asset = say(
            "The reinsurance asset for those claims is {asset}, net of {funds} of funds withheld.",
            asset=v.money(total["asset"] - withheld),
            funds=v.money(withheld),
        )
        return [liability, asset]
    return [liability, say("The reinsurance asset for those claims is {asset}.", asset=v.money(total["asset"]))]


def _coverage_in_words(v: Valuation, contract_groups: pd.DataFrame) -> Words:
    liability = v.money(contract_groups["lrc"].sum())
    loss_component = contract_groups["loss_component"].sum()
    if not loss_component:
        return say("The liability for remaining coverage is {lrc}, and no group is onerous.", lrc=liability)
    return say(
        "The liability for remaining coverage is {lrc}, with a loss component of {loss_component}.",
        lrc=liability,
        loss_component=v.money(loss_component),
    )


@step("ifrs17.incurred", reporting_basis=IFRS17, is_filed=True)
def incurred(v: Valuation, claims: Incurred) -> Blocks:
    """The liability for incurred claims and its reinsurance asset, by line and by accident year."""
    gross = claims.by_line.drop(PAID_RECOVERABLE, errors="ignore")
    yield Exhibit.from_frame("ifrs17.lic", say("Liability for incurred claims"), gross, GROSS)
    title = say("Liability for incurred claims, by accident year")
    yield from _by_accident_year(
        "ifrs17.lic_by_year",
        title,
        claims.by_year,
        GROSS,
        line_count=len(gross),
        place=LiabilityPlace.INCURRED_CLAIMS,
        is_extra=not v.params.is_ifrs17,
    )

    if claims.by_line["asset"].any():
        ceded = ceded_rows(claims.by_line)
        title = say("Reinsurance asset for incurred claims")
        netted = less_owing(ceded, {FUNDS_WITHHELD: sum(claims.funds_withheld.values())})
        yield Exhibit.from_frame("ifrs17.reinsurance", title, netted, CEDED, labels=ROW_LABELS)
        title = say("Reinsurance asset for incurred claims, by accident year")
        years = ceded_rows(claims.by_year)
        yield from _by_accident_year(
            "ifrs17.reinsurance_by_year",
            title,
            years,
            CEDED,
            line_count=len(ceded),
            place=LiabilityPlace.REINSURANCE_HELD,
            is_extra=True,
        )


def _by_accident_year(
    id: str,
    title: Words,
    years: pd.DataFrame,
    columns: Sequence[Column],
    *,
    line_count: int,
    place: LiabilityPlace,
    is_extra: bool,
) -> Blocks:
    """The detail of an exhibit that has `line_count` lines, not all of which need have accident years."""
    if not len(years):
        return
    notes = []
    if len(years.index.unique(0)) < line_count:
        notes.append(PROJECTED_ONLY)
    yield Exhibit.from_frame(
        id,
        title,
        years,
        columns,
        row_header=ACCIDENT_YEAR,
        notes=notes,
        detail=True,
        is_extra=is_extra,
        line_order=place.order(),
    )


@step("ifrs17")
def findings(v: Valuation, valued: Ifrs17Liabilities) -> Blocks:
    """What the checks found in the IFRS 17 liabilities and their roll-forward, most severe first."""
    gathered: list[Finding] = list(valued.findings)
    for part in (v.ifrs17_eligibility, v.ifrs17_portfolios):
        if part:
            gathered += part.findings
    gathered += v.movement_checks.on_roll_forwards
    if not v.params.is_ifrs17 and v.ifrs17_rate_risk:  # under IFRS 17 the margin has a chapter of its own
        gathered += v.ifrs17_rate_risk.findings
    yield from by_severity(gathered)
