"""A trial balance that is exported from the simulated insurer's books, its ties, and the journal entries."""

import csv
import io
import json
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

import aareport
from aareport.books.journal_period import period_entry
from aareport.chapters import statements
from aareport.exhibits import Exhibit
from aareport.movements.entries import Account, Entries
from aareport.movements.table import Movements
from aareport.pipeline.journal import journal_csv
from movements.ledger import END, INSURER, MIDDLE, Ledger
from movements.ledger_books import ifrs17_books
from movements.ledger_inputs import parameters, write_pair
from support import aareport as command
from support import flow

FINANCE = ("unwinding", "change_of_curve")
CASH = ("premiums", "acquisition", "paid")
MAPPING = [
    {"account": "0100", "through": "0199", "item": "cash"},
    {"account": "1400", "item": "reinsurance_incurred"},
    {"account": "1410", "item": "non_performance"},
    {"account": "1500", "item": "reinsurance_coverage"},
    {"account": "21*", "item": "lic"},
    {"account": "2100-01", "item": "lic", "post_here": "yes"},
    {"account": "2150-00", "item": "lic_risk_adjustment"},
    {"account": "2200", "item": "lrc"},
    {"account": "2210", "item": "loss_component"},
    {"account": "2500", "item": "current_tax"},
    {"account": "3000", "item": "retained_earnings"},
    {"account": "4?00", "item": "revenue"},
    {"account": "0500", "item": "service_expenses"},
    {"account": "5500", "item": "reinsurance_result"},
    {"account": "6000", "item": "insurance_finance"},
    {"account": "6100", "item": "reinsurance_finance"},
    {"account": "7000", "item": "general_expenses"},
    {"account": "7100", "item": "investment_return"},
    {"account": "8000", "item": "tax"},
]


def closing_balances(ledger):
    """Each account's debit balance. Cash and profit come from the entries, and none from another balance."""
    books = ifrs17_books(ledger, MIDDLE, END)

    def gross(**wanted):
        return books.total(basis="gross", **wanted)

    def ceded(**wanted):
        return books.total(basis="ceded", **wanted)

    costs = ("incurred", "past_service", "onerous")
    return {
        "0100-20": 90_000 + gross(row=CASH) - ceded(row=CASH) - 700 + 300,
        "1400": ceded(row="closing", account=("pv", "risk_adjustment"), part=("claims", "recoverable")),
        "1410": ceded(row="closing", part="allowance"),
        "1500": ceded(row="closing", account=("coverage", "loss")),
        "2100-01": -gross(row="closing", account="pv", part="claims"),
        "2100-02": -gross(row="closing", account="pv", part="ulae"),
        "2150-00": -gross(row="closing", account="risk_adjustment"),
        "2200": -gross(row="closing", account="coverage"),
        "2210": -gross(row="closing", account="loss"),
        "2500": -400,
        "3000": books.net(row="opening") - 90_000,
        "4000": gross(row="revenue"),
        "0500": gross(row=(*costs, "amortisation")),
        "5500": -ceded(row=(*costs, "allocation", "non_performance")),
        "6000": gross(row=FINANCE),
        "6100": -ceded(row=FINANCE),
        "7000": 700,
        "7100": -300,
        "8000": 400,
    }


def export(path, balances):
    """As a ledger prints it: a title, a heading, one side empty, a subtotal, and a total with no account."""
    lines = [["Trial balance"], ["GL No", "Description", "Debit", "Credit"], ["", "Accounts", "", ""]]
    sides = [[max(amount, 0), max(-amount, 0)] for amount in balances.values()]
    for number, amounts in zip(balances, sides, strict=True):
        lines.append([number, f"=Account {number}", *(f"{amount:,.4f}" if amount else "" for amount in amounts)])
    lines.insert(4, ["", "Total cash", *lines[3][2:]])
    lines.append(["", "Total", *(f"{sum(side):,.2f}" for side in zip(*sides, strict=True))])
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(lines)
    return f"books.trial_balance={flow({'file': str(path), 'columns': {'account': 'GL No', 'name': 'Description'}})}"


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    """The true balances, and a function that values the insurer beside a ledger that has some errors."""
    folder = tmp_path_factory.mktemp("ledger")
    ledger = Ledger(INSURER)
    current = parameters(ledger, END, since=MIDDLE) | {"books": {"accounts": MAPPING, "tax_rate": "25%"}}
    base = aareport.load(write_pair(folder, parameters(ledger, MIDDLE), current))
    true = closing_balances(ledger)

    def valued(errors, *overrides):
        balances = {number: true.get(number, 0) + errors.get(number, 0) for number in true | errors}
        path = folder / f"tb-{len(list(folder.iterdir()))}.csv"
        return base.what_if(export(path, balances), *overrides)

    return true, valued


def outcomes(v, *wanted):
    return {item for item, tie in v.ledger_ties.rows.items() if tie.outcome in wanted}


def codes(v):
    return {(finding.code, finding.subject) for finding in v.ledger_ties.findings + v.journal.findings}


def posted(v):
    """The rows of journal.csv."""
    text = journal_csv(v.params.valuation_date, statements.journal_entries(v)).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def debits(rows):
    by_account = {}
    for row in rows:
        amount = Decimal(row["debit"] or 0) - Decimal(row["credit"] or 0)
        by_account[row["account"]] = by_account.get(row["account"], 0) + amount
    return by_account


def test_the_insurers_own_books_tie_and_give_the_carried_amounts(company):
    true, valued = company
    v = valued({})
    assert outcomes(v, "differs", "adjusted", "no_account") == set()
    assert outcomes(v, "agrees") >= {"lic", "lic_risk_adjustment", "lrc", "non_performance", "revenue"}
    assert outcomes(v, "agrees") >= {"service_expenses", "reinsurance_result", "insurance_finance"}
    carried = v.opinion.parts["ifrs17"]["carried"]
    assert carried["lic"] == pytest.approx(-true["2100-01"] - true["2100-02"] - true["2150-00"])
    assert carried["lrc"] == pytest.approx(-true["2200"] - true["2210"])
    assert v.balance_sheet.amounts["cash"] == pytest.approx(true["0100-20"])
    assert "retained_earnings" in outcomes(v, "agrees") and outcomes(v, "no_amount") == set()
    assert v.profit_or_loss.amounts["general_expenses"] == -700 and "general_expenses" in outcomes(v, "taken")


def test_the_entries_undo_what_the_ledger_has_wrong_and_balance_to_the_cent(company):
    _, valued = company
    errors = {"2100-01": 1000.004, "6000": -300, "0500": -780.004, "2150-00": 80, "1400": 200, "5500": -200}
    errors |= {"2200": 50, "4000": -50}
    v = valued(errors)
    rows = posted(v)
    expected = {number: -amount for number, amount in errors.items()} | {"8000": -332.5, "2500": 332.5}
    found = {number: float(amount) for number, amount in debits(rows).items() if abs(amount) > 0.5}
    assert found == pytest.approx(expected, abs=0.5)
    for entry in ("Contracts issued", "Reinsurance held", "Income tax"):
        assert sum(debits(row for row in rows if row["entry"] == entry).values()) == 0
    assert rows[0]["name"] == "'=Account 2100-01"
    assert outcomes(v, "differs") == set() and "insurance_finance" in outcomes(v, "adjusted")


def test_what_the_entries_cannot_mend_or_place_is_named(company):
    _, valued = company
    mapping = [row for row in MAPPING if row["item"] not in ("tax", "reinsurance_finance") and "post_here" not in row]
    errors = {"2100-01": 1000, "0100-20": -1000}  # a payment that the valuation does not know of
    v = valued(errors, f"books.accounts={flow(mapping)}", "opinion.carried.lrc=5")
    assert [account.number for account in v.ledger_ties.unmapped] == ["6100", "8000"]
    assert outcomes(v, "no_account") == {"reinsurance_finance"} and "service_expenses" in outcomes(v, "differs")
    assert {("journal.no_account", "lic"), ("journal.no_account", "tax"), ("ledger.carried", "lrc")} <= codes(v)
    assert posted(v)[0]["account"] == ""
    assert "statements.unmapped" in [block.id for block in statements.trial_balance(v) if isinstance(block, Exhibit)]


def test_a_ledger_out_of_balance_or_mapped_twice_is_refused(company):
    _, valued = company
    assert ("ledger.out_of_balance", "") in codes(valued({"7000": 0.5}))
    with pytest.raises(aareport.InputError, match="does not balance"):
        valued({"7000": 50})
    twice = [*MAPPING, {"account": "2100", "through": "2100", "item": "lrc"}]
    with pytest.raises(aareport.InputError, match="account 2100-02 is mapped to both `lic` and `lrc`"):
        valued({}, f"books.accounts={flow(twice)}")


def test_one_signed_column_in_dollars_serves_a_report_in_thousands(tmp_path):
    (tmp_path / "tb.csv").write_text("account,amount\n001,1000000\n002,(1000000.00)\nTotal,0\n", encoding="utf-8")
    accounts = {"001": "cash", "002": "lic", "003": "service_expenses"}
    settings = {
        "company": "Test Insurance",
        "valuation_date": "2025-12-31",
        "amounts_in": 1000,
        "basis": "ifrs17",
        "claims": {
            "unpaid": [{"line": "Auto", "accident_year": 2025, "gross": 1000, "net": 1000}],
            "patterns": [{"line": "Auto", "age": age, "cumulative_paid": age / 24} for age in (12, 24)],
        },
        "ifrs17": {"curve": "0%", "risk_adjustment": {"method": "margin", "margin": "20%"}},
        "books": {
            "trial_balance": {"file": "tb.csv", "amounts_in": 1},
            "accounts": [{"account": number, "item": item} for number, item in accounts.items()],
        },
    }
    (tmp_path / "p.yaml").write_text(json.dumps(settings), encoding="utf-8")
    v = aareport.load(tmp_path / "p.yaml")
    assert debits(posted(v)) == {"002": -200_000, "003": 200_000}
    without_ledger = v.what_if("books.trial_balance=null", "opinion.carried.lic=1250")
    assert debits(posted(without_ledger)) == {"002": 50_000, "003": -50_000}


def test_the_periods_entry_is_that_of_the_books_and_shows_a_wrong_cash_flow(company):
    true, valued = company
    v = valued({})
    profit = sum(true[number] for number in ("4000", "0500", "5500", "6000", "6100"))
    assert v.period_entry["cash"] == pytest.approx(true["0100-20"] - 89_600, abs=0.5)
    assert v.period_entry["profit"] == pytest.approx(profit, abs=0.5)
    assert v.period_entry["unexplained"] == pytest.approx(0, abs=1e-6)
    wrong = v.what_if(f"ifrs17.cash.premiums_received={v.params.ifrs17.cash.premiums_received + 900}")
    assert wrong.period_entry["unexplained"] == pytest.approx(-900)


def test_a_worked_entry():
    gross = {"opening": 34200.83, "revenue": -33312.5, "premiums": 33943.18, "acquisition": -6315.25}
    gross |= {"amortisation": 6136.51, "incurred": 24692.44, "past_service": -1220.74, "onerous": -635.65}
    gross |= {"unwinding": 935.38, "paid": -22042.45}
    ceded = {"opening": 6287.22, "allocation": -5698.19, "incurred": 4250.95, "non_performance": -1.64}
    ceded |= {"unwinding": 182.95, "premiums": 5760.82, "paid": -4383.25}
    entries = Entries()
    for basis, amounts in (("gross", gross), ("ceded", ceded)):
        for row, amount in amounts.items():
            entries.add(Account("ifrs17", "pc", "incurred", basis), row, row, whole=amount)
    entry = period_entry(Movements.of(entries), {"lic": 36381.75, "reinsurance_incurred": 6398.86})
    expected = {"cash": 4207.91, "reinsurance_held": 111.64, "contracts_issued": -2180.92, "profit": -2138.62}
    assert entry == pytest.approx(expected | {"transferred": 0, "unexplained": 0}, abs=0.011)


def test_a_run_has_the_journal_as_a_file_and_as_a_sheet(company, tmp_path):
    _, valued = company
    path, overrides = valued({"2100-01": 1000, "0500": -1000}).inputs.request
    settings = [*overrides, "report={outline: [statements], appendices: [opinion]}"]
    done = command("build", path, "--out", tmp_path, "--to", "xlsx", *(f"--set={setting}" for setting in settings))
    assert done.returncode == 0, done.stderr
    with (tmp_path / "journal.csv").open(encoding="utf-8-sig") as file:
        by_account = debits(csv.DictReader(file))
    assert sum(by_account.values()) == 0 and float(by_account["0500"]) == pytest.approx(1000, abs=0.5)
    sheet = CalamineWorkbook.from_path(tmp_path / "report.xlsx").get_sheet_by_name("Journal").to_python()
    assert ["Contracts issued", "0500", "=Account 0500"] in [row[:3] for row in sheet]
