"""The adequacy of last year's LTD liability (Appendix D)."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Curve, Floats
from aareport.finance.dates import Ints, month_index
from aareport.group.census import Mask
from aareport.group.census_matching import (
    CURRENT,
    CURRENT_ROW,
    LATE,
    LATE_ROW,
    ROWS,
    Matched,
    match_censuses,
    years_of_duration,
)
from aareport.group.common import EconomicAssumptions
from aareport.group.future_settings import Adequacy
from aareport.group.gain_and_loss import (
    interest_at_rate,
    interest_in_closing,
    interest_in_payments,
    value_and_unwinding,
)
from aareport.group.ltd import Claimants, LtdClaims, with_assumptions
from aareport.group.prior_census import PriorCensus, given_census, prior_census, year_before
from aareport.group.settings import Group
from aareport.inputs.tables import Table
from aareport.words import Words, as_given, listed, paragraph, say, say_counted

_KEY = "group.adequacy"
_ROUNDING = 1e-12  # of the opening liability: a smaller gain or loss is only the order of a sum
_NO_LTD = "its claimants close the adequacy test"


@dataclass(frozen=True, eq=False)
class AdequacyTest:
    """The runoff of the opening liability."""

    rows: pd.DataFrame
    """The longest duration first. Claims with no opening liability come last, and have no gain."""
    lives: pd.DataFrame | None
    """How many lives are behind each `opening`, `paid` and `closing` amount, where those are known."""
    opening_date: date
    months: int
    """From then to the valuation date."""
    is_on_curve: bool
    """Whether the interest is the unwinding on a sloping curve, rather than the note's formula at one rate."""
    findings: list[Finding]


def duration_label(key: str) -> Words:
    """What the report calls one row of the test."""
    if key == LATE:
        return say("Reported late")
    if key == CURRENT:
        return say("Current year claims")
    return as_given(key)


def read_adequacy(
    context: Context, section: Adequacy, ltd: LtdClaims | None, per_life: float, fewest_lives: int
) -> Matched | None:
    """The two censuses, matched claim by claim; None where a summary by duration is given."""
    has_claims = bool(section.opening_claimants or section.payments)
    if bool(section.summary) == has_claims:
        raise context.error(_KEY, "expected `summary`, or else `payments` and last year's census")
    if section.summary:
        return None
    closing_claims = context.need(ltd, "group.ltd", _NO_LTD)
    return match_censuses(
        context,
        section,
        given_census(context, section),
        closing_claims,
        prior_liability=None,
        per_life=per_life,
        fewest_lives=fewest_lives,
    )


def run_from_prior(
    context: Context,
    assumptions: EconomicAssumptions,
    group: Group,
    *,
    ltd: Claimants | None,
    prior: PriorCensus | None,
) -> AdequacyTest:
    """The test that starts from the prior valuation's census, at that valuation's date."""
    section = context.need(group.adequacy, _KEY, "expected it")
    claimants = context.need(ltd, "group.ltd", _NO_LTD)
    matched = match_censuses(
        context,
        section,
        prior_census(context, group, prior),
        claimants.claims,
        prior_liability=prior.valued if prior else None,
        per_life=assumptions.per_life,
        fewest_lives=group.fewest_lives,
    )
    return run_adequacy(context, assumptions, section, matched=matched, ltd=ltd, fewest_lives=group.fewest_lives)


def run_adequacy(
    context: Context,
    assumptions: EconomicAssumptions,
    section: Adequacy,
    *,
    matched: Matched | None,
    ltd: Claimants | None,
    fewest_lives: int,
) -> AdequacyTest:
    """The gain or loss at each duration, with a warning of a loss overall or at the longest (Appendix D)."""
    opening_date = year_before(context.calendar.valuation_date)
    if matched:
        opening_date = matched.opening.census.today
    months = context.calendar.month_index - month_index(opening_date.year, opening_date.month)
    is_sloping = section.rate is None and assumptions.curve.level is None

    if matched:
        context.report(matched.findings)
        claimants = context.need(ltd, "group.ltd", _NO_LTD)
        _check_unused(context, section)
        amounts = _from_censuses(context, section, matched, claimants, months, is_sloping)
        lives = _lives(matched).loc[amounts.index]
        is_private = lives["opening"].cumsum().to_numpy() < fewest_lives
    else:
        of_censuses = ["booked", "expenses_paid", "opening_ibnr", "closing_ibnr"]
        context.unused(section, _KEY, of_censuses, say("A summary is given."))
        amounts = _from_summary(context.need(section.summary, f"{_KEY}.summary", "expected it"))
        if is_sloping and ltd:
            amounts["interest"] = _unwinding_of_summary(amounts, ltd, opening_date)
        lives = None
        is_private = np.zeros(len(amounts), bool)

    opening = amounts["opening"].to_numpy()
    paid = amounts["paid"].to_numpy()
    has_opening = ~np.isnan(opening)
    is_on_curve = "interest" in amounts and bool(amounts["interest"][has_opening].notna().all())
    if is_on_curve:
        interest = amounts["interest"].to_numpy()
    else:
        interest = interest_at_rate(opening, paid, _rate(context, assumptions, section), months)
    gains = opening + interest - paid - amounts["closing"].to_numpy()
    gains[np.abs(gains) < _ROUNDING * opening] = 0
    _check_gains(context, amounts.index[has_opening].tolist(), gains[has_opening], is_private[has_opening])
    return AdequacyTest(
        rows=amounts.assign(interest=interest, gain=gains),
        lives=lives,
        opening_date=opening_date,
        months=months,
        is_on_curve=is_on_curve,
        findings=context.findings,
    )


def _rate(context: Context, assumptions: EconomicAssumptions, section: Adequacy) -> float:
    """The one rate of the note's formula. A warning says if it stands in for a sloping curve."""
    if section.rate is not None:
        return section.rate
    if assumptions.curve.level is None:
        text = say(
            "The adequacy test has no cash flows to unwind on the curve, so its interest is at the first year’s rate, "
            "and part of its gain or loss may be interest."
        )
        context.find("group.adequacy_rate", "warning", text, advice=say("Give `group.adequacy.rate`."))
    return assumptions.rate


def _unwinding_of_summary(amounts: pd.DataFrame, ltd: Claimants, opening_date: date) -> Floats:
    """The interest within each row's payments and closing liability. It is NaN where no claim gives a pattern.

    A closing liability is paid in the pattern of today's claims of its duration, or failing those, of all.
    """
    curve = ltd.assumptions.curve
    durations = years_of_duration(ltd.claims.census, opening_date)
    shares = np.full(len(amounts), np.nan)
    for row, key in enumerate(amounts.index):
        if key == CURRENT:
            continue
        flows = ltd.cash_flows(False, _has_duration(durations, key), expenses=False)
        if not flows.sum() > 0:
            flows = ltd.cash_flows(False, np.ones(len(durations), dtype=bool), expenses=False)
        if flows.sum() > 0:
            shares[row] = interest_in_closing(flows, curve)
    return np.asarray(shares * amounts["closing"] + interest_in_payments(curve) * amounts["paid"])


def _has_duration(durations: Ints, key: str) -> Mask:
    """Which claims belong to a row of a summary. The latest stand in for those reported late."""
    if key == LATE:
        return np.asarray(durations == 1)
    if key.endswith("+"):
        return durations >= int(key.rstrip("+"))
    return np.asarray(durations == int(key))


def _from_summary(table: Table) -> pd.DataFrame:
    """The `opening`, `paid` and `closing` amounts of a summary by duration, in the order of the test's rows."""
    durations = table.frame["duration"]
    opening = table.frame["opening"]
    is_current = durations.str.lower().str.startswith("current")
    is_late = durations.str.lower().isin(["ibnr", "reported late"])
    is_years = durations.map(lambda written: bool(re.fullmatch(r"[0-9]{1,3}\+?", written)))
    message = "got '{duration}'; expected a number of years, such as 3 or 11+, `ibnr` or `current`"
    table.refuse(~(is_current | is_late | is_years), "duration", message)
    table.refuse(~is_current & opening.isna(), "opening", "no value; expected the opening liability")
    table.refuse(is_current & (opening > 0), "opening", "got {opening}; expected none for this year's claims")

    keys = durations.mask(is_current, CURRENT).mask(is_late, LATE)
    amounts = table.frame.assign(opening=opening.mask(is_current), duration=keys).groupby("duration").sum(min_count=1)
    return amounts.loc[sorted(amounts.index, key=_longest_first)]


def _longest_first(key: str) -> int:
    """A row's place in the order of the test: the longest duration first, and the current year's claims last."""
    if key == LATE:
        return 1
    if key == CURRENT:
        return 2
    return -int(key.rstrip("+"))


def _from_censuses(
    context: Context, section: Adequacy, matched: Matched, ltd: Claimants, months: int, is_sloping: bool
) -> pd.DataFrame:
    """The `opening`, `paid` and `closing` amounts of each row that has a claim, a payment or the IBNR.

    On a sloping curve it also has their `interest`.
    """
    last_years_claimants = with_assumptions(context, ltd.assumptions, matched.opening, ltd.termination_stress)
    revalued = None
    if is_sloping:
        revalued, yields = _values_and_yields(section, matched, last_years_claimants, ltd.assumptions.curve, months)
    opening = _opening_liabilities(context, section, matched, last_years_claimants, revalued)
    closing = _sum_by_row(matched.closing_rows, _liabilities(section, ltd))
    paid = _sum_by_row(matched.payment_rows, matched.paid)
    if section.booked is not None and paid.sum():
        paid *= 1 + section.expenses_paid / paid.sum()

    is_used = np.zeros(len(ROWS), dtype=bool)
    for rows in (matched.opening_rows, matched.closing_rows, matched.payment_rows):
        is_used[rows] = True
    opening[[LATE_ROW, CURRENT_ROW]] = np.nan  # these claims were in no census a year ago
    if section.opening_ibnr is not None:
        opening[LATE_ROW] = section.opening_ibnr
        closing[LATE_ROW] += section.closing_ibnr
        is_used[LATE_ROW] = True
    keys = pd.Index([ROWS[row] for row in np.flatnonzero(is_used)], name="elapsed")
    columns = {"opening": opening, "paid": paid, "closing": closing}
    if is_sloping:
        columns["interest"] = opening * yields
    return pd.DataFrame({name: amounts[is_used] for name, amounts in columns.items()}, index=keys)


def _values_and_yields(
    section: Adequacy, matched: Matched, claimants: Claimants, curve: Curve, months: int
) -> tuple[Floats, Floats]:
    """By row: last year's claims on this year's assumptions, and their unwinding in the period as a share of that.

    A row with no cash flows, such as the IBNR's, takes the yield of the shortest duration that has any.
    """
    margins, expenses = _margins_and_expenses(section)
    values = np.zeros(len(ROWS))
    unwinding = np.zeros(len(ROWS))
    for row in np.unique(matched.opening_rows):
        flows = claimants.cash_flows(margins, matched.opening_rows == row, expenses=expenses)
        values[row], unwinding[row] = value_and_unwinding(flows * claimants.assumptions.per_life, curve, months)
    has_flows = values > 0
    yields = np.full(len(ROWS), np.nan)
    if has_flows.any():
        known_yields = unwinding[has_flows] / values[has_flows]
        yields[:] = known_yields[-1]
        yields[has_flows] = known_yields
    return values, yields


def _sum_by_row(rows: Ints, amounts: Floats) -> Floats:
    return np.bincount(rows, weights=amounts, minlength=len(ROWS)).astype(float)


def _margins_and_expenses(section: Adequacy) -> tuple[bool, bool]:
    """Whether the liabilities tested have margins, and whether they have expenses. Beside a booked one, both."""
    if section.booked is None:
        return section.with_margins, False
    return True, True


def _liabilities(section: Adequacy, claimants: Claimants) -> Floats:
    """Each claim's liability in the test."""
    margins, expenses = _margins_and_expenses(section)
    return claimants.project(margins=margins, expenses=expenses).pv * claimants.assumptions.per_life


def _opening_liabilities(
    context: Context, section: Adequacy, matched: Matched, claimants: Claimants, revalued: Floats | None
) -> Floats:
    """The liability for each row of last year's claims: as booked, or else on this year's assumptions.

    A total that was booked is shared in proportion to the latter, which is `revalued` if it is already known.
    """
    if matched.booked is not None:
        return _sum_by_row(matched.opening_rows, matched.booked)
    if revalued is None:
        revalued = _sum_by_row(matched.opening_rows, _liabilities(section, claimants))
    if not isinstance(section.booked, float):
        return revalued
    if not revalued.sum() > 0:
        raise context.error(f"{_KEY}.booked", "cannot be shared, since last year's claims have no liability")
    return revalued * section.booked / revalued.sum()


def _lives(matched: Matched) -> pd.DataFrame:
    """How many lives are behind each row's `opening`, `paid` and `closing` amounts."""
    counts = {
        "opening": np.bincount(matched.opening_rows, minlength=len(ROWS)),
        "paid": np.bincount(matched.payment_rows[matched.paid != 0], minlength=len(ROWS)),
        "closing": np.bincount(matched.closing_rows, minlength=len(ROWS)),
    }
    return pd.DataFrame(counts, index=ROWS)


def _check_unused(context: Context, section: Adequacy) -> None:
    """Warns of the settings that have no effect on a test from censuses."""
    if section.booked is None:
        context.unused(section, _KEY, ["expenses_paid"], say("The liabilities tested have no expenses."))
    else:
        context.unused(section, _KEY, ["with_margins"], say("A booked liability has its margins."))
    if section.opening_ibnr is None:
        context.unused(section, _KEY, ["closing_ibnr"], say("No opening IBNR is given."))


def _check_gains(context: Context, durations: list[str], gains: Floats, is_private: Mask) -> None:
    """Warns of a loss overall, or of one at the longest durations that gains at the shorter ones hide.

    `is_private` says, for each duration, whether it and the longer ones have too few lives to give an amount.
    """
    running_gain = gains.cumsum()  # from the longest duration down
    if gains.sum() <= -context.least_shown:
        if is_private[-1]:
            loss = None
            text = say("The opening LTD liability ran off with a loss.")
        else:
            loss = -gains.sum()
            text = say("The opening LTD liability ran off with a loss of {loss}.", loss=context.money(loss))
        context.find("group.inadequate", "warning", text, amount=loss)
    elif (running_gain <= -context.least_shown).any():
        loss = None
        if not (is_private[-1] or is_private[running_gain.argmin()]):
            loss = -running_gain.min()
        text = _hidden_losses(context, durations, running_gain, is_private)
        context.find("group.hidden_losses", "warning", text, amount=loss)


def _hidden_losses(context: Context, durations: list[str], running_gain: Floats, is_private: Mask) -> Words:
    """The sentences on losses at the longest durations, with whichever amounts are of enough lives to give."""
    if is_private[-1]:
        overall = say("The LTD liability ran off with no loss overall.")
    elif running_gain[-1] < context.least_shown:
        overall = say("The LTD liability ran off with no gain or loss overall.")
    else:
        overall = say("The LTD liability ran off with a gain of {gain}.", gain=context.money(running_gain[-1]))

    worst = int(running_gain.argmin())
    losing = [duration_label(key) for key in reversed(durations[: worst + 1])]
    if is_private[-1] or is_private[worst]:
        hidden = say_counted(
            "That hides a loss on the oldest claims, at duration {durations}.",
            "That hides losses on the oldest claims, at durations {durations}.",
            len(losing),
            durations=listed(losing),
        )
    else:
        hidden = say_counted(
            "That hides a loss of {losses} on the oldest claims, at duration {durations}.",
            "That hides losses of {losses} on the oldest claims, at durations {durations}.",
            len(losing),
            losses=context.money(-running_gain[worst]),
            durations=listed(losing),
        )
    return paragraph([overall, hidden])
