"""The OCI option, on a constructed example that was worked apart from this program.

Accident year 2024 is locked in at 5%, and 2025 at 3%. The current rate goes from 4.5% to 3.5%. At the end of 2024, the
payments are 400, 300 and 200. A year later they are 330 and 220, and those of 2025 are 500, 350 and 150. Each falls at
a year-end. A fifth of each is ceded, tax is at 25%, and the books have the estimates.
"""

import pandas as pd
import pytest
from pytest import approx

import aareport
from aareport.capital.items import PARTS
from aareport.pipeline.roll import roll
from books.profit_support import pair
from movements.ledger import MIDDLE
from movements.ledger_inputs import write_pair
from support import ROOT, flow, rows

OPENING, CLOSING = 832.7534, 1469.3249
OPENING_LOSS, CLOSING_LOSS = 6.9247, 2.876
GAIN = 4.0487
INTEREST, INCURRED, PAST_SERVICE = 41.2914, 952.6167, 46.712
KEPT = 0.8 * 0.75
"""The share of a gross amount that is left after reinsurance and tax."""
LOCKED_IN = rows("accident_year spot_rate", (2024, "5%"), (2025, "3%"))
NONE_IN_BOOKS = {"issued": 0, "held": 0}
CAPITAL = {"guideline": 2026, "given": {part: 0 for part in PARTS if part != "available"} | {"operational": 600}}


def near(amount):
    return approx(amount, abs=2e-4)


def year(number, rate, payments, paid, option, cash):
    """Each accident year is a line of its own, so that it has its own payments."""
    unpaid, schedule = [], []
    for line, accident_year in (("Old", 2024), ("New", 2025)):
        amounts = payments.get(accident_year)
        if amounts:
            unpaid.append((line, accident_year, sum(amounts), 0.8 * sum(amounts)))
            schedule += [(line, number + i, amount / sum(amounts)) for i, amount in enumerate(amounts, 1)]
    ifrs17 = {"curve": rate, "non_performance": 0, "risk_adjustment": {"method": "margin", "margin": 0, "cv": "10%"}}
    if option:
        ifrs17["oci_option"] = {"locked_in": [row for row in LOCKED_IN if row["accident_year"] <= number]}
    if paid:
        ifrs17["paid"] = rows("line new_years earlier_years ceded_new_years ceded_earlier_years", *paid)
    lic = {2024: OPENING, 2025: CLOSING}[number]
    return {
        "opinion": {"carried": {"lic": lic, "reinsurance_incurred": 0.2 * lic}},
        "valuation_date": f"{number}-12-31",
        "amounts_in": 1000,
        "basis": "ifrs17",
        "discount": None,
        "margins": None,
        "claims": {
            "unpaid": rows("line accident_year gross net", *unpaid),
            "schedule": rows("line calendar_year share", *schedule),
            "timing": "year_end",
        },
        "ifrs17": ifrs17,
        "books": {"tax_rate": "25%", "balances": rows("item amount", ("cash", cash))},
    }


@pytest.fixture
def valued(write, value):
    def load(*overrides, option=True, prior_option=True, **sections):
        write("prior.yaml", **year(2024, "4.5%", {2024: [400, 300, 200]}, None, prior_option, cash=3000))
        payments = {2024: [330, 220], 2025: [500, 350, 150]}
        current = year(2025, "3.5%", payments, [("Old", 0, 400, 0, 80), ("New", 0, 0, 0, 0)], option, cash=2680)
        current["books"]["period"] = {"investment_return": 0, "general_expenses": 0, "tax": 0, "oci": 0}
        return value(*overrides, **current | sections, prior_year="prior.yaml")

    return load


def column(r, exhibit, name="current"):
    return {key[1]: amount for key, amount in r.figures.items() if (key[0], key[2]) == (exhibit, name)}


def test_the_finance_expense_is_parted_as_in_the_worked_example(valued):
    r = valued()
    assert (r.v.prior.valuation.ifrs17.totals["lic"], r.v.ifrs17.totals["lic"]) == near((OPENING, CLOSING))
    issued, held = column(r, "statements.oci", "issued"), column(r, "statements.oci", "held")
    assert (issued["interest"], issued["oci_before_tax"]) == near((-INTEREST, GAIN))
    assert (issued["opening"], issued["closing"]) == near((-0.75 * OPENING_LOSS, -0.75 * CLOSING_LOSS))
    assert held == near({row: -0.2 * amount for row, amount in issued.items()})
    assert r["statements.oci_by_year", "Total", "accumulated"] == near(-0.8 * CLOSING_LOSS)

    profit = r.v.profit_or_loss.amounts
    assert profit["service_expenses"] + profit["insurance_finance"] == near(-INTEREST - INCURRED - PAST_SERVICE)
    assert profit["tax"] == near(0.25 * 0.8 * GAIN)
    assert r.v.period_entry["oci"] == near(-0.8 * GAIN)
    assert r.v.period_entry["unexplained"] == near(0)


@pytest.mark.parametrize("prior_option", [True, False])
def test_liabilities_equity_and_comprehensive_income_do_not_move(valued, prior_option):
    without, r = valued(option=False, prior_option=False), valued(prior_option=prior_option)
    assert r.v.headlines == approx(without.v.headlines)
    before, after = column(without, "statements.equity"), column(r, "statements.equity")
    assert after["insurance_oci"] == near(KEPT * GAIN)
    assert after["net_income"] + after["insurance_oci"] == approx(before["net_income"])
    assert (after["unexplained"], after["closing"]) == approx((before["unexplained"], before["closing"]))
    assert r["statements.financial_position", "aoci", "current"] == near(-KEPT * CLOSING_LOSS)
    assert ("oci.adopted" in r.codes) != prior_option


def test_what_the_books_already_have_is_not_counted_twice(valued):
    """The books have 30 on their bonds, 12 of it from this year; and −3 for the option, after a gain of 1.5."""
    balances = f"books.balances={flow(rows('item amount', ('cash', 2680), ('aoci', 27)))}"
    with pytest.raises(aareport.InputError, match="not counted twice"):
        valued(balances)
    with pytest.raises(aareport.InputError, match="issued_in_period: is missing"):
        valued(balances, "books.oci_option={issued: -3, held: 0}")
    r = valued(
        balances,
        "books.period.oci=13.5",
        "books.period.tax=-0.5",  # the tax on that gain is in OCI, so that the books' total is still nil
        "books.oci_option={issued: -3, held: 0, issued_in_period: 1.5}",
    )
    assert r["statements.financial_position", "aoci", "current"] == near(30 - KEPT * CLOSING_LOSS)
    changes = column(r, "statements.equity")
    assert (changes["oci"], changes["insurance_oci"]) == near((12, KEPT * GAIN))
    assert changes["net_income"] == approx(valued().v.profit_or_loss.amounts["net_income"])
    entry = r.v.journal.by_item(1000)
    assert entry["oci"] == near(KEPT * GAIN - 1.5)
    assert entry["insurance_finance"] == near(2 - GAIN)
    assert entry["aoci"] == near(4.5 - KEPT * OPENING_LOSS) == -entry["retained_earnings"]
    assert sum(line.cents for line in r.v.journal.lines) == 0


def test_the_journal_takes_a_ledger_without_the_option_to_the_report(valued):
    plain = valued(option=False, prior_option=False).v
    ledger = {
        "cash": 2680,
        "lic": -plain.ifrs17.totals["lic"],
        "reinsurance_incurred": 0.2 * plain.ifrs17.totals["lic"],
    }
    for item in ("service_expenses", "reinsurance_result", "insurance_finance", "reinsurance_finance"):
        ledger[item] = -plain.profit_or_loss.amounts[item]
    ledger |= {"retained_earnings": -sum(ledger.values()), "tax": 0, "oci": 0, "aoci": 0}
    books = {
        "tax_rate": "25%",
        "trial_balance": rows("account amount", *enumerate(ledger.values())),
        "accounts": rows("account item", *enumerate(ledger)),
    }
    ties = valued("controls.tolerance=0.001", books=books).v.ledger_ties.rows
    adjusted = {"insurance_finance", "reinsurance_finance", "tax", "oci", "aoci", "retained_earnings"}
    assert {item for item, tie in ties.items() if tie.outcome == "adjusted"} == adjusted
    assert not [item for item, tie in ties.items() if tie.outcome == "differs"]


@pytest.mark.parametrize("is_whole", [True, False])
def test_the_limits_on_capital_leave_out_the_accumulated_amount(valued, is_whole):
    """Category C is beyond its limit of 7% of capital without AOCI, which the accumulated loss raises."""
    debt = {"item": "subordinated_debt", "amount": 500, "type": "category_c", "maturity_date": "2040-12-31"}
    sections = {"capital": CAPITAL, "books": {"tax_rate": "25%", "balances": [{"item": "cash", "amount": 2680}, debt]}}
    if not is_whole:
        available = rows("item amount", ("retained_earnings", 1000), ("category_c", 500))
        sections = {"capital": CAPITAL | {"available": available}, "books": {"tax_rate": "25%"}}
    without, r = valued(option=False, prior_option=False, **sections), valued(**sections)
    gain = r["capital.summary", "available", "amount"] - without["capital.summary", "available", "amount"]
    assert gain == near(0.07 * KEPT * CLOSING_LOSS)


def test_a_change_in_rates_goes_to_other_comprehensive_income_even_for_the_latest_year(valued):
    option = "ifrs17.oci_option={new_year: current, locked_in: [{accident_year: 2024, spot_rate: 5%}]}"
    r = valued(option, sensitivities={"Up": {"rate": "1%"}})
    value_at = {rate: 830 / rate + 570 / rate**2 + 150 / rate**3 for rate in (1.035, 1.045)}
    row = r.row("ifrs17.sensitivities", "Up")
    assert row["oci"] == approx(0.8 * (value_at[1.035] - value_at[1.045])) == row["net"]
    assert r["statements.oci_by_year", 2025, "accumulated"] == near(0)


def test_a_locked_in_curve_runs_from_the_average_accident_date_or_its_own(valued):
    for day, age in ((None, 1.5), ("2024-12-31", 1)):
        curve = rows("accident_year term spot_rate curve_date", (2024, 1, "2%", day), (2024, 5, "6%", day))
        r = valued(f"ifrs17.oci_option.locked_in={flow([*curve, LOCKED_IN[1]])}")
        now, in_one, in_two = ((1.01 + 0.01 * term) ** -term for term in (age, age + 1, age + 2))
        assert r["statements.oci_by_year", 2024, "locked_pv"] == approx((330 * in_one + 220 * in_two) / now)
        assert "oci.curve_changed" in r.codes


@pytest.mark.parametrize("interpolation", ["linear", "constant_forward"])
def test_roll_locks_in_the_current_curve_at_a_year_end(write, tmp_path, interpolation):
    first = year(2024, rows("term spot_rate", (1, "3%"), (3, "5%")), {2024: [400, 300, 200]}, None, False, cash=3000)
    first["ifrs17"] |= {"illiquidity_premium": "1%", "interpolation": interpolation}
    first["ifrs17"]["oci_option"] = {"new_year": "current"}
    path = write(**first)
    opening = aareport.load(path)
    roll(opening, path, tmp_path / "next.yaml")
    assert set(pd.read_csv(tmp_path / "next-locked-in.csv")["curve_date"]) == {"2024-12-31"}
    second = year(2025, "2%", {2024: [300, 200]}, [("Old", 0, 400, 0, 80)], False, cash=2680)
    overrides = [
        f"claims={flow(second['claims'])}",
        "ifrs17.curve=2%",
        "books=null",
        f"ifrs17.paid={flow(second['ifrs17']['paid'])}",
    ]
    v = aareport.load(tmp_path / "next.yaml", overrides)
    assert v.profit_or_loss.amounts["insurance_finance"] == approx(-0.04 * opening.ifrs17.totals["lic"])
    assert not {finding.code for finding in v.findings} & {"oci.curve_changed", "oci.adopted"}


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"locked_in": LOCKED_IN[:1]}, "no curve for accident year 2025"),
        ({"locked_in": LOCKED_IN, "new_year": "current"}, "expected no row for it"),
        ({"locked_in": [*LOCKED_IN, {"accident_year": 2026, "spot_rate": "3%"}]}, "2025 or earlier"),
        ({"locked_in": [*LOCKED_IN, {"accident_year": 2025, "term": 2, "spot_rate": "3%"}]}, "several rates"),
        ({"locked_in": [LOCKED_IN[0], LOCKED_IN[1] | {"curve_date": "2026-01-31"}]}, "2025-12-31 or earlier"),
    ],
)
def test_a_curve_that_is_missing_or_doubtful_is_refused(valued, option, message):
    with pytest.raises(aareport.InputError, match=message):
        valued(f"ifrs17.oci_option={flow(option)}")


def test_dropping_the_option_draws_a_warning(valued):
    r = valued(f"books.oci_option={flow(NONE_IN_BOOKS)}", option=False)
    assert {"oci.dropped", "settings.unused"} <= r.codes


def test_a_new_rate_of_tax_moves_tax_between_profit_and_oci_and_not_their_total(valued):
    without, r = valued("books.tax_rate=30%", option=False, prior_option=False), valued("books.tax_rate=30%")
    after = column(r, "statements.equity")
    assert after["insurance_oci"] == near(0.8 * (0.75 * OPENING_LOSS - 0.7 * CLOSING_LOSS))
    assert after["net_income"] + after["insurance_oci"] == approx(column(without, "statements.equity")["net_income"])


def test_the_quarters_add_up_to_the_year_to_date(tmp_path):
    """On the simulated insurer, whose new accident year takes each date's current curve."""

    def oci(opening, closing):
        both = pair(opening, closing)
        for settings in both:
            latest = int(str(settings["valuation_date"])[:4])
            earlier = [(accident_year, "5%") for accident_year in range(latest - 12, latest)]
            locked_in = rows("accident_year spot_rate", *earlier)
            settings["ifrs17"]["oci_option"] = {"new_year": "current", "locked_in": locked_in}
        v = aareport.load(write_pair(tmp_path / f"{opening}-{closing}", *both))
        assert v.period_entry["unexplained"] == approx(0, abs=1e-3)
        return v.oci_of_period.before_tax.total

    whole = oci(MIDDLE, MIDDLE + 9)
    assert abs(whole) > 1
    assert oci(MIDDLE, MIDDLE + 6) + oci(MIDDLE + 6, MIDDLE + 9) == approx(whole)


def test_group_business_and_pools_are_said_to_be_outside_the_option():
    locked_in = rows("accident_year spot_rate", *((accident_year, "5%") for accident_year in range(2020, 2026)))
    option = f"ifrs17.oci_option={flow({'locked_in': locked_in})}"
    v = aareport.load(ROOT / "tests" / "data" / "company" / "params.yaml", ["basis=ifrs17", option])
    findings = {finding.code: finding.text for finding in v.ifrs17_oci.findings}
    assert "oci.group" in findings
    assert "Pool" in findings["oci.not_covered"]
    only_group = aareport.load(ROOT / "params" / "group" / "params.yaml", ["basis=ifrs17", "ifrs17.curve=3%", option])
    with pytest.raises(aareport.InputError, match="covers only P&C"):
        _ = only_group.findings
