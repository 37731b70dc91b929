"""Each exhibit as the simulated insurer's books have it, and as aareport shows it."""

import math
from collections import defaultdict

import pytest

import aareport
from aareport.chapters import experience, runoff
from aareport.chapters.changes import analysis
from aareport.chapters.ifrs17 import changes, reconciliations
from aareport.chapters.ifrs17 import experience as ifrs17_experience
from aareport.chapters.summary import causes
from aareport.exhibits import Chart
from aareport.pipeline.results import figures_of
from movements.ledger_books import earlier_years, experience_books, ifrs17_books, notes_books, notes_roll_forward
from movements.ledger_inputs import YIELD, parameters, write_pair

TOLERANCE = 1e-6
LOSS_TOLERANCE = 1e-4
"""aareport adds up 7,200 steps to find the mean accident date of unexpired cover, and so is 3e-9 of a year from the
ledger's 1/3. That is 1e-5 of a loss component here, and of the total that holds it."""
ACCOUNTS = ("coverage", "loss", "pv", "risk_adjustment")
FINANCE = ("unwinding", "change_of_curve")
# The rows of each exhibit, and the rows of the books that they add up. The books have nothing unexplained.
ISSUED = {
    "opening": "opening",
    "revenue": "revenue",
    "incurred": "incurred",
    "amortisation": "amortisation",
    "onerous": "onerous",
    "past_service": "past_service",
    "service_expenses": ("incurred", "amortisation", "onerous", "past_service"),
    "finance": FINANCE,
    "premiums": "premiums",
    "paid": "paid",
    "acquisition": "acquisition",
    "cash_flows": ("premiums", "paid", "acquisition"),
    "unexplained": "unexplained",
    "closing": "closing",
}
HELD = {
    "opening": "opening",
    "allocation": "allocation",
    "incurred": "incurred",
    "onerous": "onerous",
    "past_service": "past_service",
    "recoveries": ("incurred", "onerous", "past_service"),
    "non_performance": "non_performance",
    "finance": FINANCE,
    "premiums": "premiums",
    "paid": "paid",
    "cash_flows": ("premiums", "paid"),
    "unexplained": "unexplained",
    "closing": "closing",
}
ROLL_FORWARD = {row: row for row in ("opening", "incurred", "past_service", *FINANCE, "paid")} | {"Total": "closing"}
DATA_STEP = ("expected_payments", "unwinding", "margins", "actual_expected", "new_year", "treaty")
WITH_FINANCE = ("ifrs17.roll_forward", "ifrs17.reconciliation", "ifrs17.reconciliation_held")
CLAIMS = ("claims", "ulae")


RECONCILIATIONS = (changes.roll_forward, reconciliations.reconciliation)
IFRS17_RUNOFF = ifrs17_experience.runoff
EVERY_MOVEMENT = (
    *RECONCILIATIONS,
    IFRS17_RUNOFF,
    *runoff.STEPS,
    experience.actual_expected,
    experience.data_step,
    analysis,
    causes.movement,
)


class Shown:
    """The exhibits that some steps of the report make from a parameter set. The rest would only take time."""

    def __init__(self, path, steps=EVERY_MOVEMENT):
        self.v = aareport.load(path)
        self.blocks = [block for step in steps for block in step(self.v)]
        self.figures = figures_of(self.blocks)

    @property
    def warnings(self):
        return {finding.code for finding in self.v.findings if finding.severity != "notice"}

    @property
    def opens_within_a_year(self):
        prior = self.v.prior.valuation.params
        return prior.valuation_date.month != prior.year_end

    def entries(self, *columns, **wanted):
        """Sums over the table of movements: of the entries that have some values, by some columns."""
        sums = defaultdict(float)
        for entry in self.v.movements.table.to_dict("records"):
            if all(entry[column] == value for column, value in wanted.items()):
                sums[tuple(entry[column] for column in columns)] += entry["amount"]
        return sums

    def exhibit(self, name):
        """An exhibit's figures by row and column."""
        if name == "summary.chart":
            return self.summary_chart()
        return {key[1:]: amount for key, amount in self.figures.items() if key[0] == name and not math.isnan(amount)}

    def summary_chart(self):
        """The waterfall's bars by label, with `opening` and `closing` in place of their dates."""
        [chart] = [block for block in self.blocks if isinstance(block, Chart) and block.id == "summary.chart"]
        [amounts] = chart.series.values()
        labels = ["opening", *chart.categories[1:-1], "closing"]
        return {(label, "amount"): amount for label, amount in zip(labels, amounts, strict=True)}


def pair(ledger, opening, closing, basis="ifrs17"):
    """The parameter sets at two dates."""
    return parameters(ledger, opening, basis), parameters(ledger, closing, basis, since=opening)


def show(folder, ledger, opening, closing, basis="ifrs17", steps=EVERY_MOVEMENT):
    return Shown(write_pair(folder, *pair(ledger, opening, closing, basis)), steps)


def same(amounts):
    return pytest.approx(amounts, abs=TOLERANCE)


def differences(shown, expected):
    """Shown less expected, wherever they differ. A figure that only one side has must be nil."""
    gaps = {key: shown.get(key, 0.0) - expected.get(key, 0.0) for key in {*shown, *expected}}
    return {key: gap for key, gap in sorted(gaps.items()) if not abs(gap) <= tolerance(key)}


def tolerance(key):
    if key[-1] in ("loss", "total"):
        return LOSS_TOLERANCE
    return TOLERANCE


def reconciliation(books, basis):
    figures = {}
    for row, rows in (ISSUED if basis == "gross" else HELD).items():
        for account in ACCOUNTS:
            figures[row, account] = books.total(basis=basis, account=account, row=rows)
        figures[row, "total"] = books.total(basis=basis, row=rows)
    return figures


def roll_forward(books):
    figures = {}
    for row, rows in ROLL_FORWARD.items():
        for column, accounts in (("pv", "pv"), ("risk_adjustment", "risk_adjustment"), ("lic", ACCOUNTS)):
            figures[row, column] = books.total(basis="gross", account=accounts, row=rows, part=CLAIMS)
    return figures


def on_basis(books, basis, **wanted):
    if basis == "net":
        return books.net(**wanted)
    return books.total(basis=basis, **wanted)


def lines_and_total(company):
    names = tuple(line.name for line in company.lines)
    return {name: name for name in names} | {"Total": names}


def ifrs17_runoff(books, company, opening, basis):
    figures = {}
    for name, lines in lines_and_total(company).items():
        earlier = {"line": lines, "accident_year": earlier_years(opening), "part": CLAIMS}
        row = {
            "opening": on_basis(books, basis, row="opening", **earlier),
            "finance": on_basis(books, basis, row=FINANCE, **earlier),
            "paid": -on_basis(books, basis, row="paid", **earlier),
            "closing": on_basis(books, basis, row="closing", **earlier),
            "excess": -on_basis(books, basis, row="past_service", **earlier),
            "risk_released": -on_basis(books, basis, row="past_service", account="risk_adjustment", **earlier),
            "estimates": -on_basis(books, basis, row="past_service", account="pv", **earlier),
        }
        row["ratio"] = row["estimates"] / row["opening"]
        figures |= {(name, column): amount for column, amount in row.items()}
    return figures


def actual_expected(books, company, opening, basis):
    """By line and accident year. A year that was under way at the opening date has only its expected payments."""
    earlier = earlier_years(opening)
    totals = {f"{line.name}/Total": {"line": line.name} for line in company.lines} | {"Total": {}}
    compared = {
        f"{line.name}/{year}": {"line": line.name, "accident_year": year} for line in company.lines for year in earlier
    }
    figures = {}
    if opening % 12:
        compared["compared"] = {"accident_year": earlier}
        under_way = {
            f"{line.name}/{earlier.stop}": {"line": line.name, "accident_year": earlier.stop} for line in company.lines
        }
        for row, place in (under_way | totals).items():
            figures[row, "expected_paid"] = on_basis(books, basis, row="expected_paid", **place)
        for row, place in totals.items():
            for column in ("expected_reported", "actual_reported"):
                figures[row, column] = on_basis(books, basis, row=column, accident_year=earlier, **place)
            figures[row, "reported_difference"] = figures[row, "actual_reported"] - figures[row, "expected_reported"]
    else:
        compared |= totals
    for row, place in compared.items():
        for measure in ("paid", "reported"):
            expected = on_basis(books, basis, row=f"expected_{measure}", **place)
            actual = on_basis(books, basis, row=f"actual_{measure}", **place)
            figures[row, f"expected_{measure}"] = expected
            figures[row, f"actual_{measure}"] = actual
            figures[row, f"{measure}_difference"] = actual - expected
    return figures


def data_step(books):
    figures = {}
    for basis in ("gross", "net"):
        column = f"{basis}_claims"
        for row in DATA_STEP:
            figures[row, column] = on_basis(books, basis, row=row, part="claims")
        figures["ulae", column] = on_basis(books, basis, row=DATA_STEP, part="ulae")
        figures["Total", column] = on_basis(books, basis, row=DATA_STEP)
    return figures


def notes_runoff(books, experience, company, opening, basis):
    """The Runoff note's excess, which credits a year's yield on the mean liability. It has no ULAE."""
    figures = {}
    for name, lines in lines_and_total(company).items():
        earlier = {"line": lines, "accident_year": earlier_years(opening), "part": "claims"}
        row = {
            "opening": on_basis(books, basis, row="opening", **earlier),
            "paid": on_basis(experience, basis, row="actual_paid", **earlier),
            "closing": on_basis(books, basis, row="closing", **earlier),
        }
        row["income"] = YIELD * (row["opening"] + row["closing"]) / 2
        row["excess"] = row["opening"] + row["income"] - row["paid"] - row["closing"]
        row["ratio"] = row["excess"] / row["opening"]
        figures |= {(name, column): amount for column, amount in row.items()}
    return figures


def summary_chart(books, basis, margins):
    """`margins` is what the reporting basis calls them."""
    bars = {
        "opening": {"row": "opening"},
        "New claims": {"row": "incurred"},
        "Payments": {"row": "paid"},
        "Interest and rates": {"row": FINANCE},
        "Development of earlier years": {"row": "past_service", "account": "pv"},
        f"{margins} on earlier years": {"row": "past_service", "account": ("risk_adjustment", "pfads")},
        "closing": {"row": "closing"},
    }
    return {(label, "amount"): on_basis(books, basis, part=CLAIMS, **wanted) for label, wanted in bars.items()}


def bases_of(company):
    """The ending of the name of each basis's exhibit. With no reinsurance there is only one."""
    if company.is_reinsured:
        return {"gross": "_gross", "net": ""}
    return {"net": ""}


def exhibits_of(ledger, opening, closing, reporting_basis):
    """The figures that each exhibit should have."""
    company = ledger.company
    experience = experience_books(ledger, opening, closing)
    exhibits = {}
    for basis, ending in bases_of(company).items():
        exhibits[f"claims.actual_expected{ending}"] = actual_expected(experience, company, opening, basis)

    if reporting_basis == "notes":
        books = notes_books(ledger, opening, closing)
        exhibits["change.data"] = data_step(books)
        exhibits["summary.chart"] = summary_chart(notes_roll_forward(ledger, opening, closing), "net", "Margins")
        if closing - opening == 12 and not closing % 12:
            for basis, ending in bases_of(company).items():
                exhibits[f"runoff.one_year_by_line{ending}"] = notes_runoff(books, experience, company, opening, basis)
        return exhibits

    books = ifrs17_books(ledger, opening, closing)
    exhibits["summary.chart"] = summary_chart(books, "gross", "Risk adjustment")
    exhibits["ifrs17.roll_forward"] = roll_forward(books)
    exhibits["ifrs17.reconciliation"] = reconciliation(books, "gross")
    exhibits["ifrs17.reconciliation_held"] = reconciliation(books, "ceded")
    exhibits["ifrs17.runoff_gross"] = ifrs17_runoff(books, company, opening, "gross")
    if company.is_reinsured:
        exhibits["ifrs17.runoff_net"] = ifrs17_runoff(books, company, opening, "net")
    return exhibits


def as_one(figures, rows, without=()):
    """The same figures with some rows added together, and without the subtotals that hold only one of them."""
    merged = defaultdict(float)
    for (row, column), amount in figures.items():
        if row not in without:
            merged[rows[0] if row in rows else row, column] += amount
    return merged


def disagreements(shown, exhibits):
    """By exhibit: the figures that are not the ledger's, and by how much.

    From a date within an accident year, a triangle cannot tell that year's earlier claims from its later ones, as the
    ledger can. So claims incurred and finance expense are then compared as one. The runoff still has the finance
    expense of every other year.

    The ledger measures a treaty on the opening assumptions. aareport measures it on the closing ones, and shows the
    difference under `assumptions`, so those two are compared as one.
    """
    gaps = {}
    for name, expected in exhibits.items():
        sides = (shown.exhibit(name), expected)
        if name in WITH_FINANCE and shown.opens_within_a_year:
            sides = [
                as_one(side, ("incurred", "finance", *FINANCE), ("service_expenses", "recoveries")) for side in sides
            ]
        if name == "summary.chart" and shown.opens_within_a_year:
            sides = [as_one(side, ("New claims", "Interest and rates")) for side in sides]
        if name == "change.data" and shown.v.params.claims.unpaid:  # own estimates do not follow the treaty's terms
            sides = [as_one(side, ("new_year", "treaty")) for side in sides]
        elif name == "change.data":
            sides = [as_one(side, ("treaty", "assumptions")) for side in sides]
        gaps[name] = differences(*sides)
    return {name: gap for name, gap in gaps.items() if gap}
