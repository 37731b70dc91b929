"""What must be true of the movements of any company, tried on small ones that are drawn at random."""

import random
from collections import Counter
from dataclasses import replace
from itertools import accumulate

import pytest

from movements.ledger import END, MIDDLE, START, Assumptions, Company, Ledger, Line, by_age
from movements.ledger_exhibits import (
    IFRS17_RUNOFF,
    RECONCILIATIONS,
    bases_of,
    differences,
    disagreements,
    exhibits_of,
    same,
    show,
)
from movements.ledger_inputs import cash

QUARTERS = [(opening, opening + 3) for opening in range(MIDDLE, END, 3)]
BALANCES = ("opening", "closing", "Total")


def any_curve(chance):
    return tuple((term, chance.uniform(0.01, 0.07)) for term in (0.5, 2, 4))


def any_development(chance, is_quarterly):
    """Two to four years of payments. After the first year, a quarterly one is uneven within each year."""
    years = chance.randint(2, 4)
    first_year = chance.uniform(0.3, 0.7)
    if not is_quarterly:
        return by_age(*accumulate([first_year] + [chance.uniform(0.05, 0.4) for _ in range(years - 1)]))
    later = [chance.uniform(0.01, 0.15) for _ in range(4 * (years - 1))]
    return by_age(*accumulate([first_year / 4] * 4 + later), step=3)


def any_company(seed):
    """A line of each kind of pattern, with nothing unforeseen. The seed says if there is a treaty, and any ULAE."""
    chance = random.Random(seed)
    lines = []
    development = {}
    for name in ("Annual", "Quarterly"):
        development[name] = any_development(chance, is_quarterly=name == "Quarterly")
        years = development[name][-1][0] // 12
        line = Line(
            name,
            premium=chance.uniform(1000, 5000),
            instalments=chance.choice([(0,), (2,), (0, 4, 8)]),
            acquisition=chance.uniform(0, 0.25),
            reporting=by_age(*[1 - 0.1 / 2**year for year in range(years - 1)], 1),
        )
        if seed % 2:
            line = replace(line, quota_share=(chance.uniform(0.1, 0.3), chance.uniform(0.3, 0.5)))
        lines.append(line)
    loss_ratio = {line.name: chance.uniform(0.5, 0.95) for line in lines}
    return Company(
        lines=tuple(lines),
        assumptions=Assumptions(any_curve(chance), development, loss_ratio, risk_margin=chance.uniform(0.02, 0.1)),
        seed=seed,
        policies_a_month=1,
        year_end=chance.choice([12, 12, 3, 10]),
        ulae=(0.0, 0.08)[seed // 2 % 2],
        settlement_lag=chance.randint(0, 3),
        timing=chance.choice(["mid_year", "year_end"]),
        unwinding=chance.choice(["expectations", "constant_curve", "spot_rates"]),
        order=chance.choice(["estimates_then_curve", "curve_then_estimates"]),
        estimates=chance.choice(["triangles", "given"]),
    )


def with_surprises(company):
    """Claims turn out larger or smaller, and the margins change every month."""
    chance = random.Random(company.seed)
    changes = {
        date: {"risk_margin": chance.uniform(0.02, 0.1), "non_performance": chance.uniform(0, 0.03)}
        for date in range(START, END + 1)
    }
    return replace(company, lines=tuple(replace(line, surprises=0.1) for line in company.lines), changes=changes)


def with_moving_curve(company):
    chance = random.Random(company.seed)
    changes = {date: company.changes.get(date, {}) | {"curve": any_curve(chance)} for date in range(START, END + 1)}
    return replace(company, changes=changes)


def at_level_rate(company, rate):
    return replace(company, assumptions=replace(company.assumptions, curve=((1, rate), (5, rate))))


# A year, a year to date, a quarter, and a period that crosses a year-end.
ANY_PERIOD = [(MIDDLE, END), (MIDDLE, MIDDLE + 5), (MIDDLE + 3, MIDDLE + 6), (MIDDLE - 4, MIDDLE + 7)]


@pytest.mark.parametrize("seed", range(4))
def test_ifrs17_exhibits_agree(tmp_path, seed):
    ledger = Ledger(with_moving_curve(with_surprises(any_company(seed + 1))))
    period = ANY_PERIOD[seed]
    shown = show(tmp_path, ledger, *period)
    rolled = shown.exhibit("ifrs17.roll_forward")
    issued = Counter(shown.exhibit("ifrs17.reconciliation"))
    held = Counter(shown.exhibit("ifrs17.reconciliation_held"))
    runoff = shown.exhibit("ifrs17.runoff_gross")
    steps = shown.exhibit("change.ifrs17_steps")
    finance = rolled["unwinding", "lic"] + rolled["change_of_curve", "lic"]
    expenses = cash(ledger, *period)["expenses_paid"]

    for column in ("pv", "risk_adjustment"):
        assert issued["opening", column] == same(rolled["opening", column])
        assert issued["past_service", column] == same(rolled["past_service", column])
        assert issued["closing", column] == same(rolled["Total", column])
    assert issued["incurred", "total"] == same(rolled["incurred", "lic"] + expenses)
    assert issued["paid", "total"] == same(rolled["paid", "lic"] - expenses)
    assert issued["finance", "total"] == same(finance)

    assert runoff["Total", "estimates"] == same(-rolled["past_service", "pv"])
    assert runoff["Total", "risk_released"] == same(-rolled["past_service", "risk_adjustment"])
    if ledger.company.is_reinsured:
        net_excess = shown.figures["ifrs17.runoff_net", "Total", "excess"]
        assert net_excess == same(held["past_service", "total"] - issued["past_service", "total"])
    compared = shown.exhibit("claims.actual_expected" + bases_of(ledger.company).get("gross", ""))
    actual = compared["compared" if period[0] % 12 else "Total", "actual_paid"]
    assert runoff["Total", "paid"] == same(actual * (1 + ledger.company.ulae))

    for step, row in (("old", "opening"), ("Total", "closing")):
        assert steps[step, "ifrs17_lic"] == same(issued[row, "pv"] + issued[row, "risk_adjustment"])
        assert steps[step, "ifrs17_lrc"] == same(issued[row, "coverage"] + issued[row, "loss"])
        assert steps.get((step, "ifrs17_reinsurance"), 0) == same(held[row, "pv"] + held[row, "risk_adjustment"])

    entries = shown.entries("row", balance="incurred", basis="gross")
    for row in ("opening", "past_service", "unwinding", "change_of_curve"):
        assert entries[(row,)] == same(rolled[row, "lic"])
    assert entries[("incurred",)] == same(issued["incurred", "total"])
    assert entries[("paid",)] == same(issued["paid", "total"])
    by_step = shown.entries("step", balance="incurred", basis="gross")
    by_step[("data",)] -= entries[("opening",)]
    for (step,), amount in by_step.items():
        assert steps[step, "ifrs17_lic"] == same(amount)
    assert sum(map(abs, shown.entries("basis", "line", "component", cause="unexplained").values())) == same(0)

    chart = shown.summary_chart()
    causes = shown.exhibit("change.ifrs17_causes")
    assert chart["New claims", "amount"] == same(rolled["incurred", "lic"])
    assert chart["Payments", "amount"] == same(rolled["paid", "lic"])
    assert chart["Interest and rates", "amount"] == same(finance)
    assert chart["Development of earlier years", "amount"] == same(rolled["past_service", "pv"])
    assert chart["Risk adjustment on earlier years", "amount"] == same(rolled["past_service", "risk_adjustment"])
    for (step,) in by_step:
        assert causes["Total", step] == same(steps[step, "ifrs17_lic"])

    assert disagreements(shown, exhibits_of(ledger, *period, "ifrs17")) == {}


@pytest.mark.parametrize("seed", range(4))
def test_notes_exhibits_agree(tmp_path, seed):
    ledger = Ledger(with_moving_curve(with_surprises(any_company(seed + 11))))
    period = ANY_PERIOD[seed]
    shown = show(tmp_path, ledger, *period, "notes")
    data = shown.exhibit("change.data")
    steps = shown.exhibit("change.steps")

    for basis, ending in bases_of(ledger.company).items():
        column = f"{basis}_claims"
        assert data["Total", column] == same(steps["data", column])
        expected = shown.figures[f"claims.actual_expected{ending}", "Total", "expected_paid"]
        assert data["expected_payments", column] == same(-expected)
        if period == (MIDDLE, END):
            actual = shown.figures[f"claims.actual_expected{ending}", "Total", "actual_paid"]
            assert shown.figures[f"runoff.one_year{ending}", "earlier", "paid"] == same(actual)

    entries = shown.entries("cause", balance="incurred", basis="gross", step="data", is_ulae=False)
    causes = {"actual_expected": "experience", "new_year": "new_claims"}
    for row in ("expected_payments", "unwinding", "margins", "actual_expected", "new_year"):
        assert entries[(causes.get(row, row),)] == same(data[row, "gross_claims"])
    opening, *bars, closing = shown.summary_chart().values()
    assert (opening, closing) == same((steps["old", "net_claims"], steps["Total", "net_claims"]))
    assert opening + sum(bars) == same(closing)
    assert shown.figures["change.causes", "Total", "data"] == same(steps["data", "net_claims"])

    assert disagreements(shown, exhibits_of(ledger, *period, "notes")) == {}


def year_and_quarters(folder, company):
    """The movements of a year under IFRS 17, and the sums of those of its quarters."""
    ledger = Ledger(company)
    year, *quarters = [
        show(folder, ledger, *period, steps=RECONCILIATIONS).figures for period in [(MIDDLE, END), *QUARTERS]
    ]
    added = Counter()
    for quarter in quarters:
        added.update({key: amount for key, amount in quarter.items() if key[1] not in BALANCES})
    return {key: amount for key, amount in year.items() if key[1] not in BALANCES}, added


def test_with_no_interest_four_quarters_add_up_to_the_year(tmp_path):
    company = at_level_rate(with_surprises(any_company(23)), 0.0)
    year, quarters = year_and_quarters(tmp_path, company)
    assert abs(year["ifrs17.roll_forward", "past_service", "pv"]) > 1
    assert year["ifrs17.roll_forward", "unwinding", "pv"] == same(0)
    assert differences(quarters, year) == {}


def test_on_the_notes_basis_four_quarters_add_up_to_the_year(tmp_path):
    ledger = Ledger(at_level_rate(with_surprises(any_company(25)), 0.0))
    gaps = Counter()
    for period, sign in [((MIDDLE, END), -1), *((quarter, 1) for quarter in QUARTERS)]:
        entries = show(tmp_path, ledger, *period, "notes", steps=()).entries("basis", "row", balance="incurred")
        assert entries["ceded", "paid"] < -10
        gaps.update({key: sign * amount for key, amount in entries.items() if key[1] != "opening"})
    assert differences(gaps, {}) == {}


def test_with_interest_only_the_split_of_the_open_year_differs(tmp_path):
    """A claim is incurred at the middle of its quarter in one, and at the middle of its year in the other."""
    company = at_level_rate(any_company(31), 0.05)
    year, quarters = year_and_quarters(tmp_path, company)
    gaps = differences(quarters, year)
    assert {row for _, row, _ in gaps} == {"incurred", "service_expenses", "recoveries", "unwinding", "finance"}
    for (name, row, column), gap in gaps.items():
        if row == "incurred":
            interest = "unwinding" if name == "ifrs17.roll_forward" else "finance"
            assert gap + gaps[name, interest, column] == same(0)


@pytest.mark.parametrize("months", range(1, 13))
def test_a_book_that_runs_as_expected_has_no_past_service(tmp_path, months):
    company = with_moving_curve(any_company(40 + months))
    if months in (2, 7, 9):
        company = at_level_rate(replace(company, changes={}), 0.0)
    opening = MIDDLE
    if months % 3 == 2:
        opening += months // 2
    shown = show(tmp_path, Ledger(company), opening, MIDDLE + months, steps=(*RECONCILIATIONS, IFRS17_RUNOFF))
    for line in company.lines:
        assert shown.figures["ifrs17.runoff_gross", line.name, "paid"] > 10
        assert shown.figures["ifrs17.runoff_gross", line.name, "estimates"] == same(0), line.name
    for name in ("ifrs17.roll_forward", "ifrs17.reconciliation", "ifrs17.reconciliation_held"):
        assert shown.exhibit(name).get(("past_service", "pv"), 0.0) == same(0)


@pytest.mark.parametrize("months", [4, 11])
def test_a_book_that_runs_as_expected_has_no_experience_on_the_notes_basis(tmp_path, months):
    shown = show(tmp_path, Ledger(with_moving_curve(any_company(60 + months))), MIDDLE, MIDDLE + months, "notes", ())
    assert shown.entries("cause", basis="gross")[("expected_payments",)] < -100
    assert differences(shown.entries("basis", "line", "row", cause="experience"), {}) == {}
