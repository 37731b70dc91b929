"""The test of the prior valuation's group IBNR against what has emerged since (Group Life and Health, section 8.3.2).

It adds up the same parts as the table of movements does, so its gain is what that table shows as experience.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.movements.dates import AtDate, Period
from aareport.movements.group import followed_claims
from aareport.movements.group_claimants import census_of, sort_lives
from aareport.movements.group_ibnr import IbnrRow, with_interest
from aareport.movements.group_parts import Part, Span
from aareport.words import listed, say

AMOUNTS = ["opening", "interest", "emerged", "held", "gain", "margin"]
_DISABLED = ("ltd", "waiver")  # their claims can be told by their dates of disability


@dataclass(frozen=True, eq=False)
class IbnrTest:
    """The prior valuation's IBNR, beside what it has cost."""

    rows: dict[str, dict[str, Any]]
    """The best estimates of AMOUNTS, and the opening `margin`, by the first of the rows that are tested together.

    `label` names all of them. Where nothing measures what emerged, only `opening` and `margin` have values. `census`
    is the benefit whose late claims are counted, `lacks_payments` says that the payments on those are not known, and
    `is_private` that they are too few to show.
    """
    opening_date: date
    is_on_prior_assumptions: bool
    findings: list[Finding]


class _Tested(NamedTuple):
    """Some rows of the IBNR that can be tested only together."""

    rows: list[IbnrRow]
    is_measured: bool
    census: str = ""
    """The benefit whose census their claims join."""
    other_payments: float = 0.0
    """Those given for the IBNR as a whole, beyond what its rows account for."""


def not_tested(context: Context) -> IbnrTest:
    """No test, with a warning that what was given for one has no effect."""
    context.no_effect("group.ibnr.emerged", say("There is no prior valuation with a group IBNR on the same basis."))
    return IbnrTest({}, context.calendar.valuation_date, False, context.findings)


def run_ibnr_test(
    context: Context, period: Period, closing: AtDate, reporting_basis: str, *, is_on_prior_assumptions: bool
) -> IbnrTest | None:
    """Each row's gain: its opening amount with interest, less the claims since paid or reported and what is held."""
    followed = followed_claims(context, period, closing, reporting_basis)
    if followed is None or period.group is None:
        return None
    span, ibnr_rows, gross = followed
    rows: dict[str, dict[str, Any]] = {}
    for tested in _in_groups(span, ibnr_rows, gross):
        names = [row.name for row in tested.rows if row.opening]
        rows[names[0]] = _amounts(span, tested, gross, period.group.fewest_lives) | {"label": listed(names)}
    if not rows:
        return None
    for name, amounts in rows.items():
        _check_shortfall(context, name, amounts)
    return IbnrTest(rows, span.opening_date, is_on_prior_assumptions, context.findings)


def _in_groups(span: Span, rows: list[IbnrRow], gross: list[Part]) -> list[_Tested]:
    """The rows of one census go together, as do those that replaced one another. Any other stands alone."""
    groups = []
    for name in _DISABLED:
        of_census = [row for row in rows if row.reported_as == name]
        has_census = census_of(span.closing.group, name) is not None
        groups.append(_Tested(of_census, is_measured=has_census, census=name))

    others = [row for row in rows if row.reported_as not in _DISABLED]
    dropped = [row for row in others if not row.closing and not row.has_source]
    added = [row for row in others if not row.opening]
    groups += [_Tested([row], row.has_source) for row in others if row.opening and row not in dropped]
    if dropped:
        groups.append(_Tested(dropped + added, is_measured=bool(added) and all(row.has_source for row in added)))
    groups = [group for group in groups if any(row.opening for row in group.rows)]

    of_rows = [row.parts["gross"] for row in rows]
    given_in_total = [part for part in gross if part.line == "ibnr" and part not in of_rows and "earlier" in part.known]
    unmeasured = [row for group in groups if not group.is_measured for row in group.rows]
    if not (given_in_total and unmeasured):
        return groups
    rest = _Tested(unmeasured, is_measured=True, other_payments=given_in_total[0].paid["earlier"])
    return [*(group for group in groups if group.is_measured), rest]


def _amounts(span: Span, tested: _Tested, gross: list[Part], fewest_lives: int) -> dict[str, Any]:
    """One row of the test."""
    parts = [row.parts["gross"] for row in tested.rows]
    opening = sum(part.opening.pv for part in parts)
    cells: dict[str, Any] = dict.fromkeys(AMOUNTS, np.nan)
    cells |= {"opening": opening, "margin": sum(part.opening.margin for part in parts)}
    cells |= {"census": "", "lacks_payments": False, "is_private": False}
    if not tested.is_measured:
        return cells

    paid = sum(part.paid["earlier"] for part in parts) + tested.other_payments
    emerged = paid + sum(row.still_due for row in tested.rows)
    if tested.census:
        of_census = next(part for part in gross if part.line == tested.census)
        late_claims = span.value(of_census.late) + of_census.paid_late
        emerged += late_claims
        cells["census"] = tested.census
        cells["lacks_payments"] = not all(row.has_source for row in tested.rows)
        cells["is_private"] = bool(late_claims) and _count_late(span, tested.census) < fewest_lives
    interest = sum(with_interest(span, part) for part in parts) - opening
    held = sum(span.value(part.earlier) for part in parts)
    gain = opening + interest - emerged - held
    return cells | {"interest": interest, "emerged": emerged, "held": held, "gain": gain}


def _count_late(span: Span, benefit: str) -> int:
    """How many lives of the closing census were reported late."""
    opening = census_of(span.opening.group, benefit)
    closing = census_of(span.closing.group, benefit)
    return int(sort_lives(opening, closing, np.datetime64(span.opening_date)).late.sum())


def _check_shortfall(context: Context, name: str, amounts: dict[str, Any]) -> None:
    """Warns of an IBNR that fell short by more than its margin, and tells of one that fell short by less."""
    shortfall = -amounts["gain"]
    margin = amounts["margin"]
    if np.isnan(shortfall) or shortfall < context.least_shown:
        return
    if shortfall <= margin:
        if not amounts["is_private"]:
            text = say(
                "{benefit}: the prior valuation’s IBNR fell short by {shortfall}, within its margin of {margin}.",
                benefit=amounts["label"],
                shortfall=context.money(shortfall),
                margin=context.money(margin),
            )
            context.find("group.ibnr_used_margin", "notice", text, name, amount=shortfall)
        return
    advice = say("Review the factor, loss ratio or lags of this year’s IBNR.")
    if amounts["is_private"]:
        text = say(
            "{benefit}: the prior valuation’s IBNR fell short by more than its margin.", benefit=amounts["label"]
        )
        context.find("group.ibnr_short", "warning", text, name, advice)
        return
    text = say(
        "{benefit}: the prior valuation’s IBNR fell short by {shortfall}, which is more than its margin of {margin}.",
        benefit=amounts["label"],
        shortfall=context.money(shortfall),
        margin=context.money(margin),
    )
    context.find("group.ibnr_short", "warning", text, name, advice, amount=shortfall)
