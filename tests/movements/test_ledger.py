"""Every movement that the report shows is the one in the books of a simulated insurer."""

from dataclasses import replace

import pytest

from movements.ledger import END, INSURER, MIDDLE, START, Ledger
from movements.ledger_books import ifrs17_books, notes_books
from movements.ledger_exhibits import (
    ACCOUNTS,
    CLAIMS,
    DATA_STEP,
    FINANCE,
    RECONCILIATIONS,
    TOLERANCE,
    disagreements,
    exhibits_of,
    show,
)

YEARS = [(START, MIDDLE), (MIDDLE, END)]
YEARS_TO_DATE = [(opening, opening + months) for opening in (START, MIDDLE) for months in (3, 6, 9)]
LATER_QUARTERS = [(opening, opening + 3) for opening in range(START, END, 3) if opening % 12]
PERIODS = YEARS + YEARS_TO_DATE + LATER_QUARTERS
TRUE_WARNINGS = {"ifrs17.onerous", "runoff.material", "prior.stale"}
"""A group is onerous, estimates did change, and the curve is at times the same as before."""


def named(period):
    return " to ".join(map(INSURER.calendar_date, period))


@pytest.fixture(scope="module")
def ledger():
    return Ledger(INSURER)


def test_the_books_close_with_no_remainder(ledger):
    for period in (*YEARS, (START + 3, START + 6), (MIDDLE - 3, MIDDLE + 6)):
        for books in (ifrs17_books(ledger, *period), notes_books(ledger, *period)):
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


@pytest.mark.parametrize("period", YEARS, ids=named)
def test_ifrs17(ledger, tmp_path, period):
    shown = show(tmp_path, ledger, *period)
    assert disagreements(shown, exhibits_of(ledger, *period, "ifrs17")) == {}
    assert shown.warnings <= TRUE_WARNINGS
    assert shown.figures["ifrs17.reconciliation", "unexplained", "total"] == pytest.approx(0, abs=TOLERANCE)
    assert shown.figures["ifrs17.reconciliation_held", "unexplained", "total"] == pytest.approx(0, abs=TOLERANCE)

    books = ifrs17_books(ledger, *period)
    bars = ("opening", "incurred", "paid", "past_service", FINANCE, "closing")
    expected = [books.total(basis="gross", account=ACCOUNTS, part=CLAIMS, row=rows) for rows in bars]
    assert list(shown.chart("summary.chart").values()) == pytest.approx(expected, abs=TOLERANCE)


@pytest.mark.parametrize("period", PERIODS, ids=named)
def test_notes(ledger, tmp_path, period):
    shown = show(tmp_path, ledger, *period, "notes")
    assert disagreements(shown, exhibits_of(ledger, *period, "notes")) == {}

    books = notes_books(ledger, *period)
    opening, *_, closing = chart = shown.chart("summary.chart")
    expected = {
        opening: books.net(row="opening"),
        "New claims": books.net(row="new_year", part="claims"),
        "Expected payments": books.net(row="expected_payments", part="claims"),
        "Earlier years’ experience": books.net(row="actual_expected", part="claims"),
        "Interest and margins": books.net(row=("unwinding", "margins"), part="claims"),
        "Changed assumptions": books.net(row="assumptions"),
        "Other": books.net(row=DATA_STEP, part="ulae"),
        closing: books.net(row="closing"),
    }
    assert chart == pytest.approx(
        {bar: amount for bar, amount in expected.items() if abs(amount) >= 0.5}, abs=TOLERANCE
    )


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
    names = ("ifrs17.roll_forward", "ifrs17.reconciliation", "ifrs17.reconciliation_held")
    assert disagreements(shown, {name: exhibits[name] for name in names}) == {}
