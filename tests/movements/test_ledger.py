"""Every movement that the report shows is the one in the books of a simulated insurer."""

from collections import defaultdict
from dataclasses import replace

import pytest

from movements.ledger import END, INSURER, MIDDLE, START, Ledger
from movements.ledger_books import ifrs17_books, notes_books, notes_roll_forward
from movements.ledger_exhibits import (
    FINANCE,
    RECONCILIATIONS,
    TOLERANCE,
    WITH_FINANCE,
    data_step,
    differences,
    disagreements,
    exhibits_of,
    same,
    show,
)

YEARS = [(START, MIDDLE), (MIDDLE, END)]
YEARS_TO_DATE = [(opening, opening + months) for opening in (START, MIDDLE) for months in (3, 6, 9)]
LATER_QUARTERS = [(opening, opening + 3) for opening in range(START, END, 3) if opening % 12]
PERIODS = YEARS + YEARS_TO_DATE + LATER_QUARTERS
TRUE_WARNINGS = {"ifrs17.onerous", "runoff.material", "ifrs17.runoff_variability", "prior.stale"}
"""A group is onerous, estimates did change, even beyond their variability, and the curve is at times as before."""


def named(period):
    return " to ".join(map(INSURER.calendar_date, period))


def by_accident_year(shown):
    """The table's gross present values, without ULAE, whose payments are known only by line."""
    sums = defaultdict(float)
    entries = shown.entries(
        "line", "accident_year", "row", "component", balance="incurred", basis="gross", is_ulae=False
    )
    for (line, year, row, component), amount in entries.items():
        if line and component != "margin":
            sums[line, year, row] += amount
    return sums


def by_accident_year_in(books):
    return {
        (key.line, key.accident_year, key.row): amount
        for key, amount in books.amounts.items()
        if (key.basis, key.account, key.part) == ("gross", "pv", "claims") and key.row != "closing"
    }


@pytest.fixture(scope="module")
def ledger():
    return Ledger(INSURER)


def test_the_books_close_with_no_remainder(ledger):
    for period in (*YEARS, (START + 3, START + 6), (MIDDLE - 3, MIDDLE + 6)):
        for books in (keep(ledger, *period) for keep in (ifrs17_books, notes_books, notes_roll_forward)):
            gaps = {}
            for key, amount in books.amounts.items():
                account = key._replace(row="")
                gaps[account] = gaps.get(account, 0.0) + (-amount if key.row == "closing" else amount)
            assert max(map(abs, gaps.values())) < TOLERANCE


def test_the_insurer_has_every_kind_of_movement(ledger):
    books = ifrs17_books(ledger, MIDDLE, END)
    of_both = ("incurred", "past_service", *FINANCE, "paid", "onerous", "premiums")
    for row in (*of_both, "revenue", "amortisation", "acquisition"):
        assert abs(books.total(basis="gross", row=row)) > 100, row
    for row in (*of_both, "allocation", "non_performance"):
        assert abs(books.total(basis="ceded", row=row)) > 100, row
    assert books.total(account="loss", row="opening", line="Property") == 0
    assert books.total(account="loss", row="opening", line="Auto") > 1000


@pytest.mark.parametrize("period", PERIODS, ids=named)
def test_ifrs17(ledger, tmp_path, period):
    shown = show(tmp_path, ledger, *period)
    assert disagreements(shown, exhibits_of(ledger, *period, "ifrs17")) == {}
    assert shown.warnings <= TRUE_WARNINGS
    assert shown.figures["ifrs17.reconciliation", "unexplained", "total"] == same(0)
    assert shown.figures["ifrs17.reconciliation_held", "unexplained", "total"] == same(0)

    if period not in LATER_QUARTERS:
        assert differences(by_accident_year(shown), by_accident_year_in(ifrs17_books(ledger, *period))) == {}
    assert not any(shown.entries("row", is_remainder=True))


@pytest.mark.parametrize("period", [*YEARS, *YEARS_TO_DATE[1::2], *LATER_QUARTERS[2::2]], ids=named)
def test_notes(ledger, tmp_path, period):
    shown = show(tmp_path, ledger, *period, "notes")
    assert disagreements(shown, exhibits_of(ledger, *period, "notes")) == {}


def test_a_new_treaty_has_its_own_row(ledger, tmp_path):
    period = (MIDDLE, MIDDLE + 3)  # in which no assumption for claims changes
    books = notes_books(ledger, *period)
    assert books.net(row="treaty") < -1000
    assert differences(show(tmp_path, ledger, *period, "notes").exhibit("change.data"), data_step(books)) == {}


@pytest.mark.parametrize(
    ("choices", "period"),
    [
        ({"unwinding": "constant_curve", "timing": "year_end"}, (MIDDLE, END)),
        ({"unwinding": "spot_rates", "year_end": 6}, (START, MIDDLE)),
        ({"order": "curve_then_estimates", "estimates": "given"}, (MIDDLE, END)),
    ],
    ids=["constant curve", "spot rates", "curve first"],
)
def test_other_choices(tmp_path, choices, period):
    ledger = Ledger(replace(INSURER, **choices))
    shown = show(tmp_path, ledger, *period, steps=RECONCILIATIONS)
    exhibits = exhibits_of(ledger, *period, "ifrs17")
    assert disagreements(shown, {name: exhibits[name] for name in WITH_FINANCE}) == {}


def test_from_within_a_year_the_interest_on_even_accidents_is_exact(tmp_path):
    """With accidents even and the curve as expected, nothing that a triangle hides can matter."""
    lines = tuple(replace(line, surprises=0) for line in INSURER.lines)
    ledger = Ledger(replace(INSURER, lines=lines, changes={}, has_even_accidents=True, unwinding="constant_curve"))
    period = (MIDDLE + 3, MIDDLE + 9)
    shown = show(tmp_path, ledger, *period, steps=RECONCILIATIONS)
    exhibits = exhibits_of(ledger, *period, "ifrs17")
    for name in WITH_FINANCE:
        assert differences(shown.exhibit(name), exhibits[name]) == {}
