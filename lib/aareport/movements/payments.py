"""The P&C claims paid since the prior valuation: from the triangles or the actuary's estimates, and as given."""

from dataclasses import dataclass, field
from itertools import product
from math import isnan, nan
from typing import Any, NamedTuple

from aareport.context import Context
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.tables import Table
from aareport.movements.ulae_paid import ByCohort, allocated_ulae, estimated_ulae
from aareport.runoff.amounts import Cell, Projected, ToDate
from aareport.words import say

COHORTS = ("new", "earlier")
_GIVEN_COLUMNS = {"gross": ("new_years", "earlier_years"), "ceded": ("ceded_new_years", "ceded_earlier_years")}
# How far given payments may be above the triangles': by this share of them, and this many times the estimated ULAE.
_SHARE_ABOVE = 0.01
_TIMES_ULAE = 2
_CHECK_GIVEN = say("Check ifrs17.paid. Its amounts are shown as paid, and the gap as unexplained.")


class Further(NamedTuple):
    """What was paid on one line's new or earlier years, beyond the claims that are known by accident year."""

    cash: float
    cost: float
    """What of it is an expense. It differs from `cash` only where given payments contradict the triangles."""
    is_ulae: bool


@dataclass(frozen=True, eq=False)
class Paid:
    """The period's payments. `gross`, `ceded` and `net` are the keys of `by_year` and `unknown`."""

    by_year: dict[str, dict[Cell, float]]
    """Claims without ULAE, by line and accident year; NaN where not known."""
    unknown: dict[str, list[str]]
    """The lines whose claims paid are not known by accident year."""
    with_triangles: set[str]
    newly_split: dict[str, str]
    """The lines whose one triangle has become two, each with the basis that it was."""
    given: dict[tuple[str, str], ByCohort] = field(default_factory=dict)
    """By basis and line, the amounts of `ifrs17.paid`."""
    further: dict[tuple[str, str, str], Further] = field(default_factory=dict)
    """By basis, line and cohort."""

    def lacking(self, basis: str) -> list[str]:
        """The lines whose payments are neither known nor given."""
        if basis == "net":
            lacks_either = self.lacking("gross") + self.lacking("ceded")
            return [line for line in self.unknown["net"] if line in lacks_either]
        return [line for line in self.unknown[basis] if (basis, line) not in self.given]


def claims_paid(
    context: Context, section: Ifrs17 | None, now: Projected, prior: Projected, other_rows: list[str]
) -> Paid:
    """What was paid on each line. `ifrs17.paid` may also name `other_rows`, which are not projected here."""
    paid = by_accident_year(now, prior)
    lines = list(dict.fromkeys([*now.projection.rows, *prior.projection.rows]))
    if section and section.paid:
        paid.given.update(_given_payments(section.paid, lines + other_rows))

    first_new_year = prior.calendar.first_future_year
    known = {basis: _by_cohort(paid, basis, first_new_year) for basis in ("gross", "ceded")}
    ulae = {line: estimated_ulae(line, claims, now.projection, prior) for line, claims in known["gross"].items()}
    not_given = [line for line in ulae if ("gross", line) not in paid.given]  # what is given includes its expenses
    if section and section.cash and section.cash.ulae_paid is not None:
        ulae |= allocated_ulae(context, section.cash.ulae_paid, not_given, estimated=ulae, claims=known["gross"])
    for line in not_given:
        for cohort, amount in zip(COHORTS, ulae[line], strict=True):
            paid.further["gross", line, cohort] = Further(cash=amount, cost=amount, is_ulae=True)

    reinsured = now.projection.ceding_lines | prior.projection.ceding_lines
    for (basis, line), given in paid.given.items():
        if line in other_rows:
            continue
        claims = known[basis].get(line)
        if basis == "ceded" and line not in reinsured:
            claims = None  # the triangles say nothing of a recovery that leaves no balance
        expenses = ulae[line] if basis == "gross" and claims else ByCohort(0.0, 0.0)
        is_contradicted = claims is not None and _contradicts(context, basis, line, given, claims, expenses)
        for position, cohort in enumerate(COHORTS):
            cash = given[position] - (claims[position] if claims else 0.0)
            cost = expenses[position] if is_contradicted else cash
            paid.further[basis, line, cohort] = Further(cash, cost, is_ulae=basis == "gross" and bool(claims))
    return paid


def by_accident_year(now: Projected, prior: Projected) -> Paid:
    """The growth in each accident year's paid claims, in the triangles or else in the actuary's own estimates."""
    cells = list(dict.fromkeys([*now.projection.payout.unpaid, *prior.projection.payout.unpaid]))
    by_year = {}
    unknown = {}
    for basis in ("gross", "net"):
        to_date = ToDate(basis, now, prior)
        paid = {}
        for line, year in cells:
            paid[line, year] = to_date.between("paid", line, year, prior.calendar.age(year), now.calendar.age(year))
        by_year[basis] = paid
        lacking = [(line, year) for line, year in now.projection.payout.unpaid if isnan(paid[line, year])]
        spoilt = [line for line, year in lacking if _spoils_its_line(to_date, line, year)]
        unknown[basis] = [line for line in now.projection.rows if line in spoilt]

    reinsured = now.projection.ceding_lines | prior.projection.ceding_lines
    by_year["ceded"] = {}
    for line, year in cells:
        ceded = by_year["gross"][line, year] - by_year["net"][line, year]
        if isnan(ceded) and line not in reinsured:
            ceded = 0.0
        by_year["ceded"][line, year] = ceded
    unknown["ceded"] = [line for line in dict.fromkeys(unknown["gross"] + unknown["net"]) if line in reinsured]
    with_triangles = {developed.line for developed in now.projection.developed}
    return Paid(by_year, unknown, with_triangles, newly_split=_newly_split(now, prior))


def _newly_split(now: Projected, prior: Projected) -> dict[str, str]:
    """The lines that had one triangle and now have a gross and a net one, each with the basis that the one was.

    That is the basis whose claims paid by the prior date are nearer to it. If the two agree, the reinsurance is new.
    """
    to_date = {basis: ToDate(basis, now) for basis in ("gross", "net")}
    given_now = [developed.line for developed in now.projection.developed if developed.gross is None]
    split = {}
    for before in prior.projection.developed:
        if given_now.count(before.line) < 2 or before.line in prior.projection.ceding_lines:
            continue
        gaps = dict.fromkeys(to_date, 0.0)
        for basis, year in product(to_date, before.chosen):
            gap = to_date[basis].at("paid", before.line, year, prior.calendar.age(year)) - before.total("paid", year)
            if not isnan(gap):
                gaps[basis] += abs(gap)
        if gaps["gross"] != gaps["net"]:
            split[before.line] = min(gaps, key=lambda basis: gaps[basis])
    return split


def _spoils_its_line(to_date: ToDate, line: str, year: int) -> bool:
    """Whether a year with no payments leaves the line's unknown. One outside the line's triangles stands alone."""
    return line not in to_date.developed or year in to_date.developed[line].chosen


def _by_cohort(paid: Paid, basis: str, first_new_year: int) -> dict[str, ByCohort]:
    """The claims paid on new and on earlier accident years, for each line whose payments are known."""
    totals: dict[str, ByCohort] = {}
    for (line, year), amount in paid.by_year[basis].items():
        if line in paid.unknown[basis] or isnan(amount):
            continue
        new, earlier = totals.get(line, (0.0, 0.0))
        if year >= first_new_year:
            totals[line] = ByCohort(new + amount, earlier)
        else:
            totals[line] = ByCohort(new, earlier + amount)
    return totals


def _given_payments(table: Table, rows: list[str]) -> dict[tuple[str, str], ByCohort]:
    """The table `ifrs17.paid`, checked, by basis and line."""
    table.check_lines(rows, "is not in either year’s cash flows")
    lacks_one_of_two = table.frame[list(_GIVEN_COLUMNS["ceded"])].isna().sum(axis=1) == 1
    table.refuse(lacks_one_of_two, "", "expected both `ceded_new_years` and `ceded_earlier_years`")
    given = {}
    for cells in table.records().values():
        for basis, (new_years, earlier_years) in _GIVEN_COLUMNS.items():
            if not isnan(cells.get(new_years, nan)):
                given[basis, cells["line"]] = ByCohort(cells[new_years], cells[earlier_years])
    return given


def _contradicts(context: Context, basis: str, line: str, given: ByCohort, claims: ByCohort, ulae: ByCohort) -> bool:
    """Warns of given payments that are below the triangles', or above them by more than their expenses explain."""
    rounding = 2 * context.least_shown
    allowance = _TIMES_ULAE * (abs(ulae.new) + abs(ulae.earlier))
    fits = sum(given) - sum(claims) <= _SHARE_ABOVE * sum(map(abs, claims)) + allowance + 2 * rounding
    for given_amount, in_triangles in zip(given, claims, strict=True):
        leeway = _SHARE_ABOVE * abs(in_triangles)
        most = leeway + allowance
        least = -leeway if basis == "ceded" else 0.0
        if not least - rounding <= given_amount - in_triangles <= most + rounding:
            fits = False
    if fits:
        return False

    values: dict[str, Any] = {
        "line": line,
        "new": context.money(given.new),
        "earlier": context.money(given.earlier),
        "new_in_triangles": context.money(claims.new),
        "earlier_in_triangles": context.money(claims.earlier),
    }
    gap = max(given.new - claims.new, given.earlier - claims.earlier, key=abs)
    if basis == "gross":
        text = say(
            "{line}: the gross payments given are {new} on new accident years and {earlier} on earlier ones, but "
            "the triangles have {new_in_triangles} and {earlier_in_triangles} before unallocated expenses.",
            **values,
        )
        context.find("ifrs17.paid_differs", "warning", text, line, _CHECK_GIVEN, amount=gap)
    else:
        text = say(
            "{line}: the ceded payments given are {new} on new accident years and {earlier} on earlier ones, but "
            "the triangles have {new_in_triangles} and {earlier_in_triangles}.",
            **values,
        )
        context.find("ifrs17.ceded_paid_differs", "warning", text, line, _CHECK_GIVEN, amount=gap)
    return True


def restated_payments(as_it_was: Projected, restated: Projected) -> dict[str, dict[Cell, float]]:
    """For `gross` and `ceded`: what today's data adds to each accident year's claims paid by the prior date."""
    added = {}
    for basis in ("gross", "net"):
        before = ToDate(basis, as_it_was)
        now = ToDate(basis, restated)
        changes = {
            cell: now.latest("paid", *cell) - before.latest("paid", *cell) for cell in restated.projection.payout.unpaid
        }
        added[basis] = {cell: change for cell, change in changes.items() if not isnan(change)}
    # Where only the net payments are known, the reinsurers' share is taken to be as it was.
    gross = added["net"] | added["gross"]
    return {"gross": gross, "ceded": {cell: gross[cell] - net for cell, net in added["net"].items()}}
