"""The entries for P&C claims that are projected here, by line and accident year.

Every array has a row for each line and accident year of either date. `claim_values` describes its other axes.
"""

from collections.abc import Container
from math import isnan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aareport.finance import Floats
from aareport.movements.claim_values import (
    CEDED_CLAIMS,
    DISCOUNT,
    GROSS_CLAIMS,
    GROSS_ULAE,
    MARGIN,
    NON_PERFORMANCE,
    PARTS,
    UNDISCOUNTED,
    ClaimValues,
    Curves,
    Expected,
    carried,
    present_values,
)
from aareport.movements.entries import OF_CLAIMS, Account, Entries, Posting
from aareport.movements.payments import Paid
from aareport.runoff.amounts import Cell

Mask = NDArray[np.bool_]
# In these rows, the allowance for non-performance moves apart from the other components.
_OF_SERVICE = ("incurred", "past_service")


class Restated(NamedTuple):
    """The opening valuation, on today's data."""

    values: ClaimValues
    expected: Expected
    paid: dict[str, dict[Cell, float]]
    """For `gross` and `ceded`: what today's data adds to the claims paid by the opening date."""


class Opening(NamedTuple):
    """All that the closing valuation has no bearing on."""

    reporting_basis: str
    values: ClaimValues
    expected: Expected
    restated: Restated | None
    unwinding: str
    order: str


class _Book:
    """Posts arrays to the accounts of some lines and accident years."""

    def __init__(self, reporting_basis: str, cells: list[Cell], first_new_year: int) -> None:
        self.entries = Entries()
        self.cells = cells
        self.is_earlier = np.array([year < first_new_year for _, year in cells])
        self._row_of = {cell: row for row, cell in enumerate(cells)}
        self._accounts = []
        for line, year in cells:
            cohort = "earlier" if year < first_new_year else "new"
            self._accounts.append(
                [Account(reporting_basis, "pc", "incurred", basis, line, cohort, year, ulae) for basis, ulae in PARTS]
            )

    def aligned(self, amounts: Floats, valuation: ClaimValues) -> Floats:
        """One valuation's rows in this book's order, with zeros for those that it lacks."""
        spread = np.zeros((len(self.cells), *amounts.shape[1:]))
        spread[[self._row_of[cell] for cell in valuation.cells]] = amounts
        return spread

    def is_in(self, valuation: ClaimValues) -> Mask:
        """Whether a valuation has each row."""
        return self.aligned(np.ones(len(valuation.cells)), valuation) > 0

    def of_lines(self, lines: Container[str]) -> Mask:
        """Whether each row is of one of some lines."""
        return np.array([line in lines for line, _ in self.cells])

    def post(self, cause: str, row: str, amounts: Floats, where: Mask, is_remainder: Mask | None = None) -> None:
        """Posts the rows that `where` marks. `is_remainder` marks, by row and part, those with no payments known."""
        chosen = np.where(where[:, np.newaxis, np.newaxis], amounts, 0.0)
        positions = np.nonzero(chosen)
        unchecked = np.zeros(len(positions[0]), bool)
        if is_remainder is not None:
            unchecked = is_remainder[positions[:2]] & (positions[2] == UNDISCOUNTED)
        rows = [row] * len(OF_CLAIMS)
        if row in _OF_SERVICE:
            rows[NON_PERFORMANCE] = "non_performance"
        postings = {
            flag: [Posting(name, cause, of_row, flag) for name, of_row in zip(OF_CLAIMS, rows, strict=True)]
            for flag in (False, True)
        }
        columns = (*positions, unchecked, chosen[positions])
        for cell, part, component, flag, amount in zip(*(column.tolist() for column in columns), strict=True):
            self.entries.post(self._accounts[cell][part], postings[flag][component], amount)

    def mark(self, cause: str, row: str, is_remainder: Mask) -> None:
        """Marks some accounts' row as a remainder, even where its amount is nothing."""
        for cell, part in np.argwhere(is_remainder).tolist():
            self.entries.add(self._accounts[cell][part], cause, row, is_remainder=True, undiscounted=0.0)


def _only(values: Floats, *components: int) -> Floats:
    """Some components of the values, with zeros for the others."""
    return values * np.isin(np.arange(len(OF_CLAIMS)), components)


def _as_component(amounts: Floats, component: int) -> Floats:
    """Amounts by row and part, as one component."""
    return _only(np.repeat(amounts[..., np.newaxis], len(OF_CLAIMS), axis=-1), component)


def claim_balances(reporting_basis: str, values: ClaimValues, first_new_year: int) -> Entries:
    """The liability and the reinsurers' share of it at one date."""
    book = _Book(reporting_basis, values.cells, first_new_year)
    book.post("opening", "opening", values.values, where=np.ones(len(values.cells), bool))
    return book.entries


class _Amounts(NamedTuple):
    """What is compared, in one book's order."""

    opening: Floats
    restatement: Floats
    restated_paid: Floats
    restated_value: Floats
    """This and the one before are what the restatement adds to `expected_paid` and to `expected`."""
    expected_paid: Floats
    expected: Floats
    paid: Floats
    is_unknown: Mask
    """By row and part: whether `paid` only stands in for payments that are not known."""
    on_rates_expected: Floats
    closing: Floats
    interest_on_new_claims: Floats
    change_of_curve: Floats


def claim_movements(start: Opening, closing: ClaimValues, paid: Paid) -> Entries:
    """Every entry from the opening valuation to a closing one."""
    opening = start.values
    cells = [*closing.cells, *opening.cells]
    if start.restated:
        cells += start.restated.values.cells
    book = _Book(start.reporting_basis, list(dict.fromkeys(cells)), opening.calendar.first_future_year)
    was_valued = book.of_lines(opening.projection.rows)
    is_valued = book.of_lines(closing.projection.rows)

    # An accident year that joins a line's triangles, or leaves its data, has no payments to explain its balance.
    given = {line for basis, line in paid.given if basis == "gross"}
    has_no_payments = np.array([isnan(paid.by_year["net"].get(cell, 0.0)) for cell in book.cells])
    joins = book.of_lines(paid.with_triangles) & ~book.is_in(opening)
    leaves = has_no_payments & ~book.is_in(closing) & ~book.of_lines(paid.unknown["net"])
    comes_or_goes = (joins | leaves) & book.is_earlier & ~book.of_lines(given)

    is_followed = was_valued & is_valued & ~comes_or_goes
    amounts = _amounts(book, start, closing, paid, is_followed)
    continues = was_valued & is_valued
    _post_as_expected(book, amounts, continues & ~comes_or_goes, "past_service")
    _post_as_expected(book, amounts, continues & comes_or_goes, "years_changed")
    _post_restatement(book, start.restated, amounts, continues)
    _post_newly_split(book, amounts, paid.newly_split, is_followed & book.is_earlier)
    _post_added_lines(book, amounts, ~was_valued)
    book.post("lines_dropped", "lines_dropped", -amounts.opening, where=~is_valued)
    _post_further_payments(book.entries, start, closing, paid)
    return book.entries


def _amounts(book: _Book, start: Opening, closing: ClaimValues, paid: Paid, is_followed: Mask) -> _Amounts:
    opening = start.values
    years = opening.calendar.years_to(closing.calendar.valuation_date)
    opening_values = book.aligned(opening.values, opening)
    expected_paid = book.aligned(start.expected.paid, opening)
    expected = book.aligned(start.expected.values, opening)
    on_todays_data = start.restated or start
    restated = on_todays_data.values
    restated_expected = book.aligned(on_todays_data.expected.values, restated)
    closing_values = book.aligned(closing.values, closing)
    on_rates_expected = book.aligned(closing.on_rates_expected(opening, start.unwinding), closing)

    earlier_share = 1 - book.aligned(closing.share_incurred_in(years), closing)
    change_of_curve = present_values(closing_values - on_rates_expected) * earlier_share[:, np.newaxis]
    if start.order == "curve_then_estimates":
        curves = [closing.curves.net[0]] * len(restated.cells)
        flows = restated.projection.parted_at(closing.calendar)
        on_closing_curve = carried(flows, Curves(curves, curves), years, "constant_curve").values
        change_of_curve = present_values(book.aligned(on_closing_curve, restated) - restated_expected)

    actual, is_unknown = _paid_by_part(book, paid, start.reporting_basis, expected_paid * is_followed[:, np.newaxis])
    had_begun = book.is_in(closing) | opening_values.any(axis=(1, 2))
    return _Amounts(
        opening=opening_values,
        restatement=book.aligned(restated.values, restated) - opening_values,
        restated_paid=book.aligned(on_todays_data.expected.paid, restated) - expected_paid,
        restated_value=restated_expected - expected,
        expected_paid=expected_paid,
        expected=expected,
        paid=actual,
        is_unknown=is_unknown & had_begun[:, np.newaxis],
        on_rates_expected=on_rates_expected,
        closing=closing_values,
        interest_on_new_claims=book.aligned(closing.interest_on_new_claims(years), closing),
        change_of_curve=change_of_curve,
    )


def _paid_by_part(book: _Book, paid: Paid, reporting_basis: str, expected: Floats) -> tuple[Floats, Mask]:
    """The claims paid by row and part, and whether each is not known. ULAE is posted by line, and is not here.

    Under IFRS 17, a payment that is not known counts as nothing, since that basis discloses its row as cash. On the
    notes' basis it counts as what was expected.
    """
    stand_in = expected if reporting_basis == "notes" else np.zeros_like(expected)
    known = {}
    for basis in ("gross", "ceded", "net"):
        by_year = np.array([paid.by_year[basis].get(cell, np.nan) for cell in book.cells])
        known[basis] = np.where(book.of_lines(paid.unknown[basis]), np.nan, by_year)
    is_given = {basis: book.of_lines({line for of, line in paid.given if of == basis}) for basis in ("gross", "ceded")}
    lacks_gross = np.isnan(known["gross"]) & ~is_given["gross"]
    lacks_ceded = np.isnan(known["ceded"]) & ~is_given["ceded"]

    actual = np.zeros_like(expected)
    actual[:, CEDED_CLAIMS] = np.where(lacks_ceded, stand_in[:, CEDED_CLAIMS], np.nan_to_num(known["ceded"]))
    actual[:, GROSS_CLAIMS] = np.where(lacks_gross, stand_in[:, GROSS_CLAIMS], np.nan_to_num(known["gross"]))
    actual[:, GROSS_ULAE] = np.where(lacks_gross, stand_in[:, GROSS_ULAE], 0.0)
    if reporting_basis == "notes":
        has_net_alone = lacks_gross & lacks_ceded & ~np.isnan(known["net"])
        actual[has_net_alone, GROSS_CLAIMS] = (known["net"] + actual[:, CEDED_CLAIMS])[has_net_alone]

    is_unknown = np.zeros(expected.shape, bool)
    is_unknown[:, GROSS_CLAIMS] = lacks_gross
    is_unknown[:, CEDED_CLAIMS] = lacks_ceded
    return actual, is_unknown


def _post_as_expected(book: _Book, amounts: _Amounts, where: Mask, row_of_estimates: str) -> None:
    """The lines of both dates: first what was expected, then how the payments, estimates and rates differ from it."""
    expected_paid = _as_component(amounts.expected_paid, UNDISCOUNTED)
    extra_paid = _as_component(amounts.paid - amounts.restated_paid, UNDISCOUNTED) - expected_paid
    expected_change = amounts.expected - amounts.opening
    interest = _as_component(amounts.interest_on_new_claims, DISCOUNT)
    change_of_curve = _as_component(amounts.change_of_curve, DISCOUNT)
    change_in_estimate = amounts.on_rates_expected - amounts.expected - amounts.restated_value
    is_unknown = amounts.is_unknown & (where & (row_of_estimates == "past_service"))[:, np.newaxis]

    book.post("expected_payments", "paid", -expected_paid, where)
    book.post("unwinding", "unwinding", _only(expected_change, DISCOUNT), where)
    book.post("rates", "change_of_curve", change_of_curve, where)
    for cause, row, of_cohort in (
        ("experience", row_of_estimates, book.is_earlier),
        ("new_claims", "incurred", ~book.is_earlier),
    ):
        chosen = where & of_cohort
        book.post("margins", row, _only(expected_change, MARGIN, NON_PERFORMANCE), chosen)
        book.post(cause, "paid", -extra_paid, chosen)
        book.post(cause, "unwinding", interest, chosen)
        book.post(cause, row, extra_paid + change_in_estimate - interest, chosen, is_unknown)
        book.post("rates", row, amounts.closing - amounts.on_rates_expected - change_of_curve, chosen)
        book.mark(cause, row, is_unknown & of_cohort[:, np.newaxis])


def _post_restatement(book: _Book, restated: Restated | None, amounts: _Amounts, where: Mask) -> None:
    """Today's data at the opening date, less the opening valuation's. Restated payments are no cash of this period."""
    if restated is None:
        return
    paid = np.zeros((len(book.cells), len(PARTS)))
    paid[:, GROSS_CLAIMS] = [restated.paid["gross"].get(cell, 0.0) for cell in book.cells]
    paid[:, CEDED_CLAIMS] = [restated.paid["ceded"].get(cell, 0.0) for cell in book.cells]
    payments = _as_component(paid, UNDISCOUNTED)
    book.post("restated", "restated", amounts.restatement + payments, where)
    book.post("restated", "restated_paid", -payments, where)

    # What the restatement adds to the opening liability then runs off as expected.
    runoff = amounts.restated_value - amounts.restatement
    margins = _only(runoff, MARGIN, NON_PERFORMANCE)
    book.post("restated", "paid", _as_component(-amounts.restated_paid, UNDISCOUNTED), where)
    book.post("restated", "unwinding", _only(runoff, DISCOUNT), where)
    book.post("restated", "past_service", margins, where & book.is_earlier)
    book.post("restated", "incurred", margins, where & ~book.is_earlier)


def _post_newly_split(book: _Book, amounts: _Amounts, newly_split: dict[str, str], where: Mask) -> None:
    """Reinsurance that the prior data lacked is a restatement. If that data was net, it adds to the gross too."""
    if not newly_split:
        return
    recovered = amounts.on_rates_expected + _as_component(amounts.paid, UNDISCOUNTED)
    recovered[..., NON_PERFORMANCE] = 0.0
    was_net = book.of_lines([line for line, basis in newly_split.items() if basis == "net"])
    newly_shown = np.zeros_like(recovered)
    newly_shown[:, CEDED_CLAIMS] = recovered[:, CEDED_CLAIMS]
    newly_shown[was_net, GROSS_CLAIMS] = recovered[was_net, CEDED_CLAIMS]
    chosen = where & book.of_lines(newly_split)
    book.post("experience", "past_service", -newly_shown, chosen)
    book.post("restated", "restated", newly_shown, chosen)


def _post_added_lines(book: _Book, amounts: _Amounts, where: Mask) -> None:
    """A line's new claims are incurred. Its earlier ones were taken over, at their payments and closing value."""
    paid = _as_component(amounts.paid, UNDISCOUNTED)
    interest = _as_component(amounts.interest_on_new_claims, DISCOUNT)
    is_new = where & ~book.is_earlier
    book.post("lines_added", "paid", -paid, where)
    book.post("lines_added", "acquired", amounts.closing + paid, where & book.is_earlier)
    book.post("lines_added", "unwinding", interest, is_new)
    book.post("lines_added", "incurred", amounts.closing + paid - interest, is_new, amounts.is_unknown)
    book.mark("lines_added", "incurred", amounts.is_unknown & is_new[:, np.newaxis])


def _post_further_payments(entries: Entries, start: Opening, closing: ClaimValues, paid: Paid) -> None:
    """ULAE, and any given payments beyond those that are known by accident year."""
    for (basis, line, cohort), further in paid.further.items():
        if line not in closing.projection.rows:
            cause, row = "lines_dropped", "lines_dropped"
        elif line not in start.values.projection.rows:
            cause, row = "lines_added", "acquired"
        else:
            cause, row = "experience", "past_service"
        if cohort == "new":
            row = "incurred"
        if cohort == "new" and cause == "experience":
            cause = "new_claims"
        account = Account(start.reporting_basis, "pc", "incurred", basis, line, cohort, is_ulae=further.is_ulae)
        entries.add(account, cause, row, undiscounted=further.cost)
        entries.add(account, cause, "paid", undiscounted=-further.cost)
        entries.add(account, "cash", "paid", undiscounted=further.cost - further.cash)
