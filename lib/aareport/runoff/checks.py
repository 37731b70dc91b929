"""What draws a finding in a runoff, once it is calculated."""

import pandas as pd

from aareport.context import Context
from aareport.runoff import settings as schema
from aareport.runoff.books import line_and_basis
from aareport.words import Words, calendar_years, paragraph, percent, say


def check_emergence(context: Context, section: schema.Runoff, basis: str, rows: pd.DataFrame) -> None:
    """Warns where the two formulas for emergence disagree (Runoff, section 1.1)."""
    by_ultimates = rows["opening_ultimate"] - rows["closing_ultimate"]
    by_paid_and_unpaid = rows["development"]
    allowed = 5 * section.tolerance  # between them, the formulas add five amounts
    disagrees = (by_ultimates - by_paid_and_unpaid).abs() > allowed
    for line, disagreeing in rows[disagrees].groupby("line", sort=False):
        text = say(
            "{line}: the change in ultimates does not agree with paid and unpaid claims in {years}.",
            line=line_and_basis(line, basis),
            years=calendar_years(disagreeing["calendar_year"]),
        )
        advice = say("The two formulas for emergence should give the same result.")
        context.find("runoff.emergence", "warning", text, line, advice)


def check_deficiencies(context: Context, section: schema.Runoff, basis: str, latest: pd.DataFrame) -> None:
    """Warns of each line that ran off with a deficiency in the latest year."""
    for line, rows in latest.groupby("line", sort=False):
        deficiency = -rows["excess"].sum()
        if deficiency <= section.tolerance:
            continue
        opening = rows["opening"].sum()
        values = {"line": line_and_basis(line, basis), "amount": context.money(deficiency)}
        if opening > 0:
            text = say(
                "{line}: the liability ran off with a deficiency of {amount}, or {share} of the opening liability.",
                share=percent(deficiency / opening, 1),
                **values,
            )
        else:
            text = say("{line}: the liability ran off with a deficiency of {amount}.", **values)
        context.find("runoff.deficiency", "warning", text, line, amount=deficiency)


def check_materiality(context: Context, materiality: float | None, basis: str, latest: pd.DataFrame) -> None:
    """Warns where the latest year's excess or deficiency, or its undiscounted development, is material."""
    if materiality is None:
        return
    excess = latest["excess"].sum()
    development = latest["development"].sum(skipna=False)
    if abs(excess) > materiality:
        rise = -excess
        sentences = [_material_excess(context, excess, basis, materiality)]
        if abs(development) > materiality:
            sentences.append(_development_is_material_too(context, development))
    elif abs(development) > materiality:
        rise = -development
        sentences = [_material_development(context, development, basis, materiality)]
    else:
        return
    advice = say("Explain the runoff in an answer to this finding.")
    context.find("runoff.material", "warning", paragraph(sentences), advice=advice, amount=rise)


def _material_excess(context: Context, excess: float, basis: str, materiality: float) -> Words:
    values = {"amount": context.money(abs(excess)), "standard": context.money(materiality)}
    if excess > 0 and basis == "gross":
        return say(
            "The gross claim liabilities ran off with an excess of {amount}, beyond the materiality standard of "
            "{standard}.",
            **values,
        )
    if excess > 0:
        return say(
            "The net claim liabilities ran off with an excess of {amount}, beyond the materiality standard of "
            "{standard}.",
            **values,
        )
    if basis == "gross":
        return say(
            "The gross claim liabilities ran off with a deficiency of {amount}, beyond the materiality standard of "
            "{standard}.",
            **values,
        )
    return say(
        "The net claim liabilities ran off with a deficiency of {amount}, beyond the materiality standard of "
        "{standard}.",
        **values,
    )


def _material_development(context: Context, development: float, basis: str, materiality: float) -> Words:
    values = {"amount": context.money(abs(development)), "standard": context.money(materiality)}
    if development > 0 and basis == "gross":
        return say(
            "The gross claim liabilities ran off with favourable undiscounted development of {amount}, beyond the "
            "materiality standard of {standard}.",
            **values,
        )
    if development > 0:
        return say(
            "The net claim liabilities ran off with favourable undiscounted development of {amount}, beyond the "
            "materiality standard of {standard}.",
            **values,
        )
    if basis == "gross":
        return say(
            "The gross claim liabilities ran off with adverse undiscounted development of {amount}, beyond the "
            "materiality standard of {standard}.",
            **values,
        )
    return say(
        "The net claim liabilities ran off with adverse undiscounted development of {amount}, beyond the materiality "
        "standard of {standard}.",
        **values,
    )


def _development_is_material_too(context: Context, development: float) -> Words:
    amount = context.money(abs(development))
    if development > 0:
        return say(
            "Before discounting, development was favourable by {amount}, also beyond that standard.", amount=amount
        )
    return say("Before discounting, development was adverse by {amount}, also beyond that standard.", amount=amount)


def check_prior_rates(context: Context, section: schema.Runoff, given: pd.DataFrame, closed: pd.DataFrame) -> None:
    """Warns of prior rates that have no effect. `given` is the history as read, and `closed` as completed."""
    year = context.calendar.year
    earlier_years = given[(given["calendar_year"] == year) & (given["accident_year"] != year)]
    both_rates = ["prior_rate", "prior_ceded_rate"]
    ceded_rate = ["prior_ceded_rate"]
    if closed["pv_at_prior_rate"].isna().all():
        why = say("The history has no present values for this valuation’s year.")
        context.unused(section, "runoff", both_rates, why)
    elif len(earlier_years) and earlier_years["pv_at_prior_rate"].notna().all():
        context.unused(section, "runoff", both_rates, say("The history has its own present values at the prior rate."))
    elif not section.prior_rate:
        context.unused(section, "runoff", ceded_rate, say("No prior rate is given for net claims."))
    elif not (closed["basis"] == "gross").any():
        context.unused(section, "runoff", ceded_rate, say("The history is net of reinsurance alone."))
