"""The movement of the benefits that are valued life by life: which claims ended, continued, came late or are new."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Census, Mask
from aareport.group.common import Estimates
from aareport.group.value import GroupLiabilities
from aareport.inputs.tables import Table
from aareport.movements.group_books import BASES, ratio
from aareport.movements.group_parts import Part, Span, Worth

BY_LIFE = ("ltd", "waiver", "survivors", "tpd", "annuities")


class Lives(NamedTuple):
    """What became of a benefit's lives."""

    ended: Mask
    """In the opening census. The other three are in the closing one."""
    continuing: Mask
    late: Mask
    new: Mask


def sort_lives(opening: Census | None, closing: Census | None, opening_date: np.datetime64) -> Lives:
    """A disability claim is new if it began after the opening date, and a survivor's if it was in no census then."""
    opening_ids = _ids(opening)
    closing_ids = _ids(closing)
    was_known = closing_ids.isin(opening_ids)
    is_earlier = was_known
    if closing is not None and closing.is_disabled:
        is_earlier = closing.column("disability_date") <= opening_date
    is_continuing = is_earlier & was_known
    return Lives(
        ended=~opening_ids.isin(closing_ids[is_continuing]),
        continuing=is_continuing,
        late=is_earlier & ~was_known,
        new=~is_earlier,
    )


def _ids(census: Census | None) -> pd.Index:
    if census is None:
        return pd.Index([])
    return census.ids


def census_of(group: GroupLiabilities, name: str) -> Census | None:
    """A benefit's lives, if it is valued."""
    if name not in group.benefits:
        return None
    return group.benefits[name].census


def follow_lives(span: Span, name: str) -> dict[str, Part]:
    """One benefit's gross and ceded claims. The reinsurers' share of each life follows that life's own treaties."""
    opening_date = np.datetime64(span.opening_date)
    lives = sort_lives(census_of(span.opening.group, name), census_of(span.closing.group, name), opening_date)
    share_expected_to_end = None
    if name == "ltd":
        share_expected_to_end = _share_expected_to_end(span, lives)
    parts = {}
    for basis in BASES:
        part = span.whole(name, basis)
        part.late = _worth_of_lives(span, name, basis, lives.late)
        part.earlier = part.closing - _worth_of_lives(span, name, basis, lives.new)
        _, part.ended = span.carried(span.opening.cash_of_lives(name, basis, lives.ended, margins=False))
        part.share_expected_to_end = share_expected_to_end
        parts[basis] = part
    payments = claimants_payments(span)
    if name == "ltd" and payments:
        _pay_claimants(span, parts["gross"], payments)
    return parts


def _worth_of_lives(span: Span, name: str, basis: str, only: Mask) -> Worth:
    """What some of the closing lives are worth."""
    if not only.any():
        return Worth()
    best_estimate = span.closing.cash_of_lives(name, basis, only, margins=False)
    with_margins = span.closing.cash_of_lives(name, basis, only, margins=True)
    return span.worth(name, basis, Estimates(best_estimate, with_margins))


def _share_expected_to_end(span: Span, lives: Lives) -> float:
    """The opening chance that a continuing LTD claim would end in the period, weighted by its closing value."""
    opening = span.opening.group.ltd
    if opening is None or not lives.continuing.any():
        return 0.0
    continuing = span.closing.group.benefits["ltd"].lives
    if continuing is None:
        raise TypeError("expected a benefit that is valued life by life")
    continuing = continuing[lives.continuing]
    positions = opening.claims.census.ids.get_indexer(continuing.index)
    monthly_rates = opening.best_estimate.ahead(positions, span.months)
    chance_of_ending = 1 - (1 - monthly_rates).prod(axis=1)
    values = continuing["best_estimate"].to_numpy()
    return ratio(float(chance_of_ending @ values), float(values.sum()))


def claimants_payments(span: Span) -> Table | None:
    """The period's LTD payments by claimant, if they are known."""
    if span.section is None or span.section.adequacy is None or span.closing.group.ltd is None:
        return None
    return span.section.adequacy.payments


def _pay_claimants(span: Span, part: Part, payments: Table) -> None:
    """Takes the gross LTD payments from those by claimant.

    A payment follows its claim in the opening census, or else in the closing one, or else its own date of disability.
    """
    columns = payments.arrays()
    payees = pd.Index(columns["id"])
    disabled = columns["disability_date"]
    for book in (span.closing, span.opening):
        census = census_of(book.group, "ltd")
        if census is not None and len(census):
            positions = census.ids.get_indexer(payees)
            disabled = np.where(positions >= 0, census.column("disability_date")[positions], disabled)
    was_known = payees.isin(_ids(census_of(span.opening.group, "ltd")))
    is_late = ~was_known & (disabled <= np.datetime64(span.opening_date))
    is_earlier = was_known | is_late

    paid = columns["paid"] * span.closing.group.assumptions.per_life
    with_expenses = _expense_load(span, part, float(paid.sum()))
    part.known = {"earlier": float(paid[is_earlier].sum()), "new": float(paid[~is_earlier].sum())}
    part.paid = {cohort: amount * with_expenses for cohort, amount in part.known.items()}
    years = pd.DatetimeIndex(disabled).year.fillna(span.closing_date.year).to_numpy(dtype=int)
    part.known_by_year = {
        "earlier": _by_year(paid[is_earlier], years[is_earlier]),
        "new": _by_year(paid[~is_earlier], years[~is_earlier]),
    }
    part.paid_late = float(paid[is_late].sum()) * with_expenses
    was_paid = paid != 0
    part.payees = {"earlier": int(was_paid[is_earlier].sum()), "new": int(was_paid[~is_earlier].sum())}


def _by_year(paid: Floats, years: Ints) -> dict[int, float]:
    return {year: float(paid[years == year].sum()) for year in np.unique(years).tolist()}


def _expense_load(span: Span, part: Part, benefits_paid: float) -> float:
    """LTD payments with their expenses, over those without: as the adequacy test gives them, or else as expected."""
    if span.section and span.section.adequacy and span.section.adequacy.expenses_paid:
        return 1 + ratio(span.section.adequacy.expenses_paid, benefits_paid)
    opening = span.opening.group.ltd
    if opening is None or not (opening.claims.section.expenses or opening.claims.section.legal_cost):
        return 1.0
    everyone = np.ones(len(opening.claims.census), dtype=bool)
    benefits = opening.cash_flows(False, everyone, expenses=False) * opening.assumptions.per_life
    expected_benefits = float(benefits[: span.months + 1].sum())
    return 1 + ratio(part.expected_paid - expected_benefits, expected_benefits)
