"""Each input of the simulated insurer is spoilt in turn, and the report must say so, and by how much."""

from copy import deepcopy
from dataclasses import replace
from functools import partial

import pytest

from movements.ledger import AUTO, END, INSURER, MIDDLE, Claim, Ledger
from movements.ledger_books import Key, discount, ifrs17_books, value
from movements.ledger_exhibits import RECONCILIATIONS, Shown, disagreements, pair, reconciliation, same
from movements.ledger_inputs import MATERIALITY, payments, write_pair, written

ERROR = 3 * MATERIALITY
STEADY = replace(INSURER, changes={}, policies_a_month=1, lines=(replace(AUTO, surprises=0),))
"""Nothing is onerous and no estimate changes, so that an error is all that there is to find."""


class Year:
    """The second year's parameter sets and its true books, either of which a test may change."""

    def __init__(self, ledger, parameter_sets, books, folder):
        self.ledger = ledger
        self.prior, self.current = deepcopy(parameter_sets)
        self.books = deepcopy(books)
        self.folder = folder

    def give(self, source):
        """Takes some amounts from another of the sources that a user may have."""
        section = self.current["ifrs17"]
        if source == "written premium":
            section["earned"] = [written(self.ledger, line, MIDDLE, END) for line in STEADY.lines]
        if source == "payments":
            section["paid"] = [payments(self.ledger, line, MIDDLE, END) for line in STEADY.lines]
            del section["cash"]["ulae_paid"]
        if source == "no recoveries":
            del section["cash"]["recoveries_received"]
        if source == "premium of the triangles":
            for row in section["earned"]:
                del row["earned_premium"], row["ceded_earned_premium"]

    def spoil(self, path, error=ERROR):
        """Adds to one setting, or to a cell of a table's only row."""
        place = self.current
        *keys, last = path.split(".")
        for key in keys:
            place = self.prior if key == "prior" else place[key]
            if isinstance(place, list):
                place = place[0]
        place[last] += error

    def cell(self, accident_year, age):
        [cell] = [
            row
            for row in self.current["claims"]["triangles"]
            if (row["line"], row["accident_year"], row["age"]) == ("Auto", accident_year, age)
        ]
        return cell

    def expect(self, basis, account, **rows):
        """Moves some rows of the books by multiples of the error."""
        self.books.post(Key(basis, account, "", "Auto"), **{row: times * ERROR for row, times in rows.items()})

    def show(self):
        return Shown(write_pair(self.folder, self.prior, self.current), RECONCILIATIONS)

    def check(self, warnings):
        """Both reconciliations are as expected in every figure, and there are just these warnings."""
        shown = self.show()
        exhibits = {
            "ifrs17.reconciliation": reconciliation(self.books, "gross"),
            "ifrs17.reconciliation_held": reconciliation(self.books, "ceded"),
        }
        assert disagreements(shown, exhibits) == {}
        assert shown.warnings - {"prior.stale"} == warnings  # the curve is the same as last year's
        return shown


@pytest.fixture(scope="module")
def truth():
    ledger = Ledger(STEADY)
    return ledger, pair(ledger, MIDDLE, END), ifrs17_books(ledger, MIDDLE, END)


@pytest.fixture
def year(truth, tmp_path):
    return Year(*truth, tmp_path)


@pytest.mark.parametrize(
    "sources", [[], ["written premium", "payments"], ["premium of the triangles", "no recoveries"]]
)
def test_true_inputs_from_any_source_draw_no_warning(year, sources):
    for source in sources:
        year.give(source)
    year.check(set())


# The input, the source that it is in, the row that takes it, the sign that it has there, and the warning.
OF_CONTRACTS_ISSUED = [
    ("ifrs17.cash.premiums_received", "", "premiums", 1, "ifrs17.revenue"),
    ("ifrs17.cash.acquisition_paid", "", "acquisition", -1, "ifrs17.amortisation"),
    ("ifrs17.earned.earned_premium", "", "revenue", -1, "ifrs17.revenue ifrs17.earned_differs"),
    ("ifrs17.earned.written_premium", "written premium", "revenue", -1, "ifrs17.revenue ifrs17.earned_differs"),
    ("ifrs17.earned.amortisation", "", "amortisation", 1, "ifrs17.amortisation"),
    ("premium.lines.direct_upr", "", "closing", 1, "ifrs17.revenue"),
    ("prior.premium.lines.direct_upr", "", "opening", 1, "ifrs17.revenue"),
    ("ifrs17.contracts.premiums_receivable", "", "closing", -1, "ifrs17.revenue"),
    ("ifrs17.contracts.acquisition_cash_flows", "", "closing", -1, "ifrs17.amortisation"),
]
OF_REINSURANCE_HELD = [
    ("ifrs17.cash.reinsurance_premiums_paid", "", "premiums", 1, "ifrs17.allocation"),
    ("ifrs17.earned.ceded_earned_premium", "", "allocation", -1, "ifrs17.allocation"),
    ("ifrs17.earned.ceded_written_premium", "written premium", "allocation", -1, "ifrs17.allocation"),
    ("ifrs17.earned.ceded_commission", "", "allocation", 1, "ifrs17.allocation"),
    ("premium.lines.ceded_upr", "", "closing", 1, "ifrs17.allocation"),
    ("premium.lines.unearned_commission", "", "closing", -1, "ifrs17.allocation"),
    ("ifrs17.contracts.premiums_payable", "", "closing", -1, "ifrs17.allocation"),
]
OF_COVERAGE = [("gross", *case) for case in OF_CONTRACTS_ISSUED] + [("ceded", *case) for case in OF_REINSURANCE_HELD]


@pytest.mark.parametrize("case", OF_COVERAGE, ids=lambda case: case[1])
def test_an_error_in_remaining_coverage_is_unexplained(year, case):
    """Only the input's own row moves with it. So cash never moves revenue, amortisation or the allocation."""
    basis, path, source, row, sign, warning = case
    year.give(source)
    year.spoil(path)
    year.expect(basis, "coverage", **{row: sign}, unexplained=sign if row == "closing" else -sign)
    year.check(set(warning.split()))


def test_an_error_in_the_premium_of_the_triangles_is_unexplained(year):
    year.give("premium of the triangles")
    year.cell(2026, 12)["earned_premium"] += ERROR
    year.expect("gross", "coverage", revenue=-1, unexplained=1)
    year.expect("ceded", "coverage", allocation=-0.35, unexplained=0.35)
    year.check({"ifrs17.revenue", "ifrs17.allocation"})


@pytest.mark.parametrize(
    ("path", "row", "sign"),
    [
        ("ifrs17.cash.recoveries_received", "paid", -1),
        ("ifrs17.paid_recoverable", "closing", 1),
        ("prior.ifrs17.paid_recoverable", "opening", 1),
    ],
)
def test_an_error_in_recoveries_is_unexplained(year, path, row, sign):
    year.spoil(path)
    year.expect("ceded", "pv", **{row: sign}, unexplained=sign if row == "closing" else -sign)
    year.check({"ifrs17.recoveries"})


@pytest.mark.parametrize(("column", "times"), [("new_years", 5), ("earlier_years", -5)])
def test_an_error_in_given_payments_moves_the_cash_and_not_the_expense(year, column, times):
    """The error is larger here, since a given amount may hold any ULAE from none to twice the estimate."""
    year.give("payments")
    year.spoil(f"ifrs17.paid.{column}", times * ERROR)
    year.expect("gross", "pv", paid=-times, unexplained=times)
    year.check({"ifrs17.paid_differs", "movements.unexplained"})


@pytest.mark.parametrize(("column", "sign"), [("ceded_new_years", -1), ("ceded_earlier_years", 1)])
def test_an_error_in_given_ceded_payments_is_unexplained(year, column, sign):
    year.give("payments")
    year.give("no recoveries")
    year.spoil(f"ifrs17.paid.{column}", sign * ERROR)
    year.expect("ceded", "pv", paid=-sign, unexplained=sign)
    year.check({"ifrs17.ceded_paid_differs", "movements.unexplained"})


def test_an_error_on_the_latest_diagonal_contradicts_the_given_payments(year):
    """The year is closed, so the error changes no estimate of what is unpaid. The expense includes ULAE on it."""
    year.give("payments")
    year.current["claims"]["factors"].append({"line": "Auto", "measure": "paid", "age": 72, "factor": 1})
    year.cell(2020, 84)["paid"] += 5 * ERROR
    shown = year.show()
    assert shown.figures["ifrs17.reconciliation", "unexplained", "pv"] == same(-5 * ERROR * (1 + STEADY.ulae))
    assert shown.figures["ifrs17.reconciliation_held", "unexplained", "pv"] == same(-5 * ERROR * 0.2)
    assert {"ifrs17.paid_differs", "ifrs17.ceded_paid_differs", "movements.unexplained"} <= shown.warnings


def test_an_error_on_last_years_diagonal_is_a_restatement(year):
    """It is as if the prior valuation had missed a claim that had paid that much."""
    year.cell(2024, 24)["paid"] += ERROR
    missed = Claim(STEADY.lines[0], MIDDLE - 12, size=0.0, paid_by={MIDDLE: ERROR}, last_month=MIDDLE)
    assumptions = STEADY.assumptions
    pv = value(STEADY, missed.to_pay(assumptions, MIDDLE, MIDDLE), MIDDLE, partial(discount, assumptions.curve))
    with_ulae = pv * (1 + STEADY.ulae)

    shown = year.show()
    issued = shown.exhibit("ifrs17.reconciliation")
    held = shown.exhibit("ifrs17.reconciliation_held")
    assert issued["restated", "pv"] == same(ERROR + with_ulae)
    assert issued["restated", "risk_adjustment"] == same(assumptions.risk_margin * with_ulae)
    assert issued["restated_paid", "pv"] == same(-ERROR)
    assert held["restated", "pv"] == same(0.2 * (ERROR + pv * (1 - assumptions.non_performance)))
    assert held["restated_paid", "pv"] == same(-0.2 * ERROR)
    for row in ("opening", "revenue", "closing"):
        assert issued[row, "total"] == same(year.books.total(basis="gross", row=row))
    # The triangles now have less paid in the year than the reinsurer was billed for.
    assert held["unexplained", "pv"] == same(0.2 * ERROR)
    assert {"check.restated", "ifrs17.recoveries"} <= shown.warnings


def test_a_margin_that_is_edited_in_last_years_file_is_critical(year):
    incurred = ("pv", "risk_adjustment")
    recorded = {
        "ifrs17_lic": year.books.total(basis="gross", row="opening", account=incurred),
        "ifrs17_reinsurance": year.books.total(basis="ceded", row="opening", account=incurred),
        "ifrs17_lrc": year.books.total(basis="gross", row="opening", account="coverage"),
        "ifrs17_reinsurance_coverage": year.books.total(basis="ceded", row="opening", account="coverage"),
    }
    year.current["prior_figures"] = {"valuation_date": "2025-12-31", "amounts": recorded}
    year.check(set())

    year.spoil("prior.ifrs17.risk_adjustment.margin", 0.03)
    for basis in ("gross", "ceded"):
        added = 0.03 * year.books.total(basis=basis, row="opening", account="pv", part=("claims", "ulae"))
        year.expect(basis, "risk_adjustment", opening=added / ERROR, past_service=-added / ERROR)
    shown = year.check({"prior.changed"})
    [finding] = [finding for finding in shown.v.findings if finding.code == "prior.changed"]
    assert finding.severity == "critical"
    assert f"{recorded['ifrs17_lic']:,.0f}" in finding.text
