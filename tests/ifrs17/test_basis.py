"""A report on the basis of IFRS 17, with its disclosures. tests/data/ifrs17-cases.json names the sources."""

import csv
import json
import math
import re

import pytest
from pytest import approx

from aareport import load
from support import ROOT, aareport, claims, pattern, pdf_pages, rows, triangle

CASES = json.loads((ROOT / "tests" / "data" / "ifrs17-cases.json").read_text(encoding="utf-8"))
EXAMPLE = ROOT / "params" / "example" / "ifrs17.yaml"
ON_BASIS = {"basis": "ifrs17", "discount": None, "margins": None}
OLD_WORDS = re.compile(r"PfAD|APV|DPAE|[Aa]ctuarial present value|adverse deviation|notes.? basis|not in this report")
RECONCILED = ["coverage", "loss", "pv", "risk_adjustment"]


def case(name):
    return CASES[name]["inputs"], CASES[name]["answers"]


def section(curve="5%", margin="6%", **settings):
    return {"curve": curve, "risk_adjustment": {"method": "margin", "margin": margin, "cv": "10%"}, **settings}


def covering(upr, receivable=0, acquisition=0, line=None, contract=None, **settings):
    """The sections for one line's remaining coverage, whose claims are paid as they are incurred."""
    lines = [{"line": "Auto", "direct_upr": upr, "loss_ratio": "50%", "maintenance_ratio": 0, **(line or {})}]
    contracts = [
        {"line": "Auto", "premiums_receivable": receivable, "acquisition_cash_flows": acquisition, **(contract or {})}
    ]
    return {"premium": {"lines": lines, "patterns": pattern(1)}, "ifrs17": section(contracts=contracts, **settings)}


def steady(last, scale=1, **fixed):
    years = [[scale * paid for paid in (500, 800, 1000, 1000)[:size]] for size in range(last - 2022, 0, -1)]
    return triangle(*years, last=last, **fixed)


@pytest.fixture
def periods(value, write):
    def periods(before, now, dates=("2025-12-31", "2026-12-31")):
        write("prior.yaml", valuation_date=dates[0], **ON_BASIS | before)
        return value(valuation_date=dates[1], prior_year="prior.yaml", **ON_BASIS | now)

    return periods


@pytest.mark.parametrize("timing", ["upfront", "at_end", "as_earned"])
def test_the_foundations_example_of_premium_timing(periods, timing):
    given, answers = case("iasb-paa-timing")
    received, dates = (
        given["cumulative_premium_received"][timing],
        ("2026-03-31", "2026-06-30", "2026-09-30", "2026-12-31"),
    )

    def at(quarter, **cash):
        left = (3 - quarter) / 4
        return covering(1200 * left, 1200 - received[quarter], 180 * left, curve=0, **cash)

    for quarter in (1, 2, 3):
        cash = {"premiums_received": received[quarter] - received[quarter - 1], "acquisition_paid": 0}
        valued = periods(at(quarter - 1), at(quarter, cash=cash), dates[quarter - 1 : quarter + 1])
        moves = {
            row: valued["ifrs17.reconciliation", row, "coverage"]
            for row in ("opening", "revenue", "amortisation", "closing")
        }
        opening, closing = answers["lrc"][timing][quarter - 1 : quarter + 1]
        revenue, amortisation = answers["revenue_each_quarter"], answers["amortisation_each_quarter"]
        assert list(moves.values()) == approx([opening, -revenue, amortisation, closing])
        sides = [valued["opinion.ifrs17", side, "estimate"] for side in ("issued_liabilities", "issued_assets")]
        assert sides == approx([max(closing, 0), max(-closing, 0)])


def test_ten_months_of_cover_with_no_discounting(periods):
    given, answers = case("iasb-ie10")

    def at(upr, unpaid, **settings):
        years = rows("accident_year gross", *unpaid.items(), line="Auto")
        return covering(upr, curve=0, **settings) | {"claims": claims(unpaid=years)}

    def period(received=0, acquisition=0, paid=0):
        cash = {"premiums_received": received, "acquisition_paid": acquisition}
        return {"cash": cash, "paid": [{"line": "Auto", "new_years": 0, "earlier_years": paid}]}

    states = [(0, {2025: 0}), (488, {2025: 600}), (0, {2025: 600, 2026: 400}), (0, {2025: 0, 2026: 0})]
    flows = [
        period(given["premium"], given["acquisition_expensed"]),
        period(),
        period(paid=given["settled_in_third_period"]),
    ]
    dates = ("2025-06-30", "2025-12-31", "2026-06-30", "2026-12-31")
    for i, cash in enumerate(flows):
        valued = periods(at(*states[i]), at(*states[i + 1], **cash), dates[i : i + 2])
        total = {
            row: valued["ifrs17.reconciliation", row, "total"]
            for row in ("revenue", "incurred", "past_service", "amortisation")
        }
        assert -total["revenue"] == approx([*answers["revenue"], 0][i])
        assert total["incurred"] + total["past_service"] == approx(answers["service_expense_claims"][i])
        assert total["amortisation"] == (answers["acquisition_expense"] if i == 0 else 0)
        assert [valued["opinion.ifrs17", key, "estimate"] for key in ("lrc", "lic")] == approx(
            [answers["lrc"][min(i, 1)], answers["lic"][i]]
        )


@pytest.mark.parametrize("method", ["constant_curve", "spot_rates", "expectations"])
@pytest.mark.parametrize("order", ["curve_then_estimates", "estimates_then_curve"])
def test_each_way_to_unwind_the_discount(periods, method, order):
    given, answers = case("unwinding")

    def at(first, payments, spots, **settings):
        schedule = rows(
            "calendar_year share", *((first + i, paid / sum(payments)) for i, paid in enumerate(payments)), line="Auto"
        )
        unpaid = rows("line accident_year gross", ("Auto", 2025, sum(payments)))
        curve = rows("term spot_rate", *enumerate(spots, 1))
        return {
            "claims": {"unpaid": unpaid, "schedule": schedule, "timing": "year_end"},
            "ifrs17": section(curve, 0, **settings),
        }

    paid = [{"line": "Auto", "new_years": 0, "earlier_years": given["paid"]}]
    valued = periods(
        at(2026, given["opening_payments"], given["opening_spot"]),
        at(2027, given["closing_payments"], given["closing_spot"], unwinding=method, order=order, paid=paid),
    )
    expected = {
        "opening": answers["opening_pv"],
        "Total": answers["closing_pv"],
        "unwinding": answers[method]["unwinding"],
    }
    for row, amount in (expected | answers[method][order]).items():
        assert valued["ifrs17.roll_forward", row, "pv"] == approx(amount, abs=5e-5), row


def test_the_reconciliation_and_the_tie_of_claims_development(periods):
    given, answers = case("paragraphs-100-130")

    def at(i, **settings):
        upr, acquisition = given["upr"][i], given["unamortised_acquisition"][i]
        ratio = (upr - acquisition + given["loss_component"][i]) / upr / 1.06 * 1.05 ** (1 / 3)
        sections = covering(upr, given["receivable"][i], acquisition, {"loss_ratio": ratio}, **settings)
        return sections | {"claims": {"triangles": steady(2025 + i), "ulae": given["ulae_ratio"], "tail": 1}}

    valued = periods(at(0), at(1, cash={name: given[name] for name in ("premiums_received", "acquisition_paid")}))
    for code, amounts in answers["rows"].items():
        row = valued.row("ifrs17.reconciliation", code[4:])
        assert [row[name] for name in RECONCILED] == approx(amounts, abs=5e-5), code
    assert valued.v.ifrs17_movement.new_year_interest == approx(answers["finance_on_new_year"], abs=5e-5)
    assert valued["ifrs17.runoff_gross", "Total", "finance"] == approx(answers["finance_on_earlier_years"], abs=5e-5)
    assert valued["ifrs17.runoff_gross", "Total", "estimates"] == approx(0, abs=1e-9)
    keys = ("ultimate", "paid", "ulae", "discounting", "risk_adjustment", "Total")
    tie = [valued["ifrs17.development_tie", key, "gross"] for key in keys]
    assert tie == approx(list(answers["development_tie_out"].values()), abs=5e-5)
    assert valued.row("ifrs17.development_gross", 2024) == approx(
        {"1": 1000, "2": 1000, "ultimate": 1000, "paid": 1000, "unpaid": 0}
    )
    assert [valued["ifrs17.cash_flows", year, "gross"] for year in (2027, 2028, 2029)] == approx([550, 220, 0])


def test_reinsurance_held_is_the_treatys_share(periods):
    def at(year, payable, due, **settings):
        sections = covering(
            800, line={"ceded_upr": 200}, contract={"premiums_payable": payable}, paid_recoverable=due, **settings
        )
        sections["ifrs17"]["non_performance"] = "1%" if year == 2025 else "2%"
        return sections | {
            "claims": {"triangles": steady(year), "tail": 1, "treaties": [{"line": "Auto", "quota_share": 0.25}]}
        }

    cash = {"premiums_received": 1600, "acquisition_paid": 0, "reinsurance_premiums_paid": 390}
    valued = periods(at(2025, 30, 10), at(2026, 40, 25, cash=cash))
    issued, held = (
        {row: valued.row(exhibit, row) for row in ("incurred", "past_service", "finance", "closing")}
        for exhibit in ("ifrs17.reconciliation", "ifrs17.reconciliation_held")
    )
    for row in ("incurred", "past_service", "finance"):
        assert held[row]["total"] == approx(issued[row]["total"] / 4, abs=1e-9)
    pv = 500 / 1.05**0.5 + 200 / 1.05**1.5
    moves = {"allocation": -400, "paid": -250 + 15, "non_performance": -0.01 * pv / 4}
    assert {row: valued["ifrs17.reconciliation_held", row, "total"] for row in moves} == approx(moves)
    assert [held["closing"][name] for name in RECONCILED] == approx([160, 0, 0.98 * pv / 4 + 25, 0.06 * pv / 4])
    assert valued["opinion.ifrs17", "held_assets", "estimate"] == approx(held["closing"]["total"])
    assert valued["ifrs17.development_tie", "Total", "net"] == approx(1.06 * pv - (1.04 * pv / 4 + 25))
    assert valued["ifrs17.confidence", "net", "confidence"] == approx(
        valued["ifrs17.confidence", "gross", "confidence"]
    )


def test_eligibility_against_the_general_model(value, refusal):
    _, answers = case("paa-eligibility")
    tests = rows("month premium claims", (12, 1000, 300), (24, 0, 300), line="Auto")

    def tested(contract=None, **eligibility):
        settings = {"eligibility": eligibility} if eligibility else {}
        return (
            covering(500, line={"term_months": 24}, contract=contract, curve="4%", margin="5%", **settings) | ON_BASIS
        )

    assert "ifrs17.eligibility" in value(**tested()).codes
    assert "ifrs17.eligibility" not in value(**tested(stated={"auto": "Tested in May."})).codes
    valued = value(**tested(tests=tests, timing="period_end", share="5%"))
    names = {
        "margin": "initial_csm",
        "general_model": "general_model_lrc",
        "paa": "paa_lrc",
        "difference": "difference",
    }
    expected = {column: answers[name] for column, name in (names | {"ratio": "difference_ratio"}).items()}
    assert valued.row("ifrs17.general_model", "Auto/12") == approx(expected, abs=5e-5)
    assert not {"ifrs17.eligibility", "ifrs17.not_eligible"} & valued.codes
    for limits, fails in (({"share": "2%"}, True), ({"share": "2%", "amount": 20}, False), ({"amount": 10}, True)):
        assert ("ifrs17.not_eligible" in value(**tested(tests=tests, timing="period_end", **limits)).codes) == fails
    financed = value(**tested({"financing_rate": "4%"}, tests=tests, timing="period_end", share="5%"))
    assert financed["ifrs17.general_model", "Auto/12", "paa"] == approx(answers["paa_lrc_with_financing"])
    assert "no threshold" in refusal(**tested(tests=tests))
    assert "ends at 12 months" in refusal(**tested(tests=tests[:1], share="5%"))
    long_treaty = value(**covering(500, contract={"treaty_months": 24}) | ON_BASIS)
    assert "The reinsurance of Auto has cover of 24 months" in long_treaty.text


def test_a_financing_component_accretes_and_is_earned(periods):
    def at(upr, **settings):
        line = {"term_months": 36, "renewal_date": "2028-01-01"}
        return covering(upr, line=line, contract={"financing_rate": "2%"}, **settings)

    valued = periods(at(2000), at(1000, cash={"premiums_received": 0, "acquisition_paid": 0}))
    moves = {"opening": 2040, "finance": 40.8, "revenue": -1040.4, "closing": 1040.4}
    assert {row: valued["ifrs17.reconciliation", row, "coverage"] for row in moves} == approx(moves)


def test_financing_of_policies_written_evenly(value):
    valued = value(**covering(1000, line={"term_months": 24}, contract={"financing_rate": "5%"}) | ON_BASIS)
    force = 2 * math.log(1.05)
    assert valued["ifrs17.lrc", "Total", "lrc"] == approx(1000 * 2 * (math.exp(force) - 1 - force) / force**2)


def test_receivables_and_expenses_can_be_discounted(value):
    line = {"loss_ratio": "110%", "maintenance_ratio": "5%", "contingent_commission_ratio": "2%"}
    sections = covering(1000, 400, line=line, contract={"receivable_months": 6}, margin=0, discount_expenses=True)
    loss = 1170 / 1.05 ** (1 / 3) - 400 / 1.05**0.5 - 600
    assert value(**sections | ON_BASIS)["ifrs17.lrc", "Total", "loss_component"] == approx(loss, rel=1e-6)


def test_premium_adjustments_are_in_the_liability_or_its_reinsurance(value, refusal):
    sections = covering(1000) | ON_BASIS
    retro = rows("name side final_premium settled", ("Ours", "direct", 4000, 4400), ("Theirs", "ceded", 900, 850))
    for contract_group, row in (({}, "Adjustments in no group"), ({"ifrs17_group": "auto"}, "Auto")):
        sections["premium"]["other"] = {"retro_rated": [adjustment | contract_group for adjustment in retro]}
        valued = value(**sections)
        assert (valued["ifrs17.lrc", "Total", "lrc"], valued["ifrs17.lrc", row, "premium_adjustments"]) == (1400, 400)
        assert (
            valued["opinion.ifrs17", "held_liabilities", "estimate"] == 50 and "ifrs17.no_portfolio" not in valued.codes
        )
    sections["premium"]["other"]["retro_rated"][0]["ifrs17_group"] = "Home"
    assert "'Home'" in refusal(**sections)


@pytest.mark.parametrize(("ceded_upr", "recovery"), [(0, 0), (100, 20)])
def test_only_a_treaty_in_force_recovers_a_loss(value, ceded_upr, recovery):
    line = {"loss_ratio": "120%", "reinsurance_cost": 200, "ceded_upr": ceded_upr}
    valued = value(**covering(1000, line=line, curve=0, margin=0, non_performance=0))
    assert valued.v.ifrs17.coverage["loss_recovery"].sum() == approx(recovery)


@pytest.mark.parametrize(
    "risk",
    [{"method": "margin", "margin": "6%"}, {"method": "cost_of_capital", "capital_ratio": 1, "cost_rate": "6.3%"}],
)
def test_a_line_of_recoveries_has_a_risk_adjustment_above_zero(value, risk):
    settings = {
        "unpaid": rows("line accident_year gross", ("Auto", 2025, -1000)),
        "patterns": pattern(0, 1),
        "timing": "year_end",
    }
    valued = value(claims=settings, ifrs17={"curve": "5%", "risk_adjustment": risk})
    assert valued["ifrs17.lic", "Auto", "risk_adjustment"] == approx(60 / 1.05)


@pytest.mark.parametrize("line", [{"line": "Auto"}, {}])
def test_structured_settlements(value, line):
    settings = {"unpaid": rows("line accident_year gross", ("Auto", 2025, 3000)), "patterns": pattern(0, 1)}
    annuity = [{"name": "S", "annual_payment": 90, "years": 25, **line}]
    valued = value(claims=settings, ifrs17=section(), duration={"structured_settlements": annuity}, **ON_BASIS)
    values = {year + 0.5: 90 / 1.05 ** (year + 0.5) for year in range(25)}
    rest = 3000 / 1.05**0.5 - (sum(values.values()) if line else 0)
    total = rest + sum(values.values())
    years = (0.5 * rest + sum(time * pv for time, pv in values.items())) / total / 1.05
    assert valued["ifrs17.duration", "lic", "value"] == valued["ifrs17.lic", "Total", "lic"] == approx(1.06 * total)
    assert valued["ifrs17.duration", "lic", "modified"] == approx(years, rel=1e-6)
    assert valued["ifrs17.cash_flows", "later", "gross"] == (0 if line else 20 * 90)


def test_payments_on_a_pool_and_on_a_settlement_are_cash_flows(periods):
    def at(year, pool, **settings):
        external = [{"line": "Pool", "valued_by": "the pool", "undiscounted": pool, "pv": pool}]
        annuity = [{"name": "S", "annual_payment": 20, "years": 2030 - year}]
        sections = {"claims": {"triangles": steady(year), "tail": 1, "external": external}}
        return sections | {"ifrs17": section(margin=0, **settings), "duration": {"structured_settlements": annuity}}

    unknown = periods(at(2025, 500), at(2026, 100, cash={"expenses_paid": 0}))
    assert "ifrs17.others_paid" in unknown.codes and "Payments are not known for Pool." in unknown.text
    valued = periods(at(2025, 500), at(2026, 100, paid=rows("line new_years earlier_years", ("Pool", 0, 400))))
    assert [valued["ifrs17.reconciliation", row, "pv"] for row in ("external", "paid")] == approx([0, -1420], abs=1e-9)


def test_portfolios_that_are_assets_stand_apart(value, refusal):
    unpaid = rows(
        "line accident_year gross net", ("Auto", 2025, 1000, 800), ("Home", 2025, -300, -300), ("Pool", 2025, 50, 50)
    )
    settings = {
        "unpaid": unpaid,
        "patterns": [*pattern(0, 1), *pattern(0, 1, line="Home"), *pattern(0, 1, line="Pool")],
    }
    sections = {"claims": settings | {"assumed": {"Pool": 1}}, **ON_BASIS}
    alone = value(ifrs17=section(0, 0), **sections)
    sides = ("issued_liabilities", "issued_assets", "held_assets")
    assert [alone["opinion.ifrs17", side, "estimate"] for side in sides] == [1050, 300, 200] and "Assumed" in alone.text
    table = rows("line portfolio", ("Auto", "Personal"), ("Home", "personal"), ("Pool", "Pool"))
    joined = value(ifrs17=section(0, 0, portfolios=table), **sections)
    assert [joined["opinion.ifrs17", side, "estimate"] for side in sides] == [750, 0, 200]
    assert "no row for Pool" in refusal(ifrs17=section(portfolios=table[:2]), **sections)


def test_sensitivities_before_and_after_reinsurance(value):
    valued = value(
        claims=claims(),
        ifrs17=section(0, non_performance=0),
        sensitivities={"Up": {"unpaid_claims": "10%"}},
        **ON_BASIS,
    )
    assert valued.row("ifrs17.sensitivities", "Up") == approx({"gross": -106, "held": 21.2, "net": -84.8})


def test_the_notes_basis_appears_only_for_a_bridge(value, refusal):
    sections = covering(500) | {"claims": claims(), "basis": "ifrs17"}
    alone, bridged = value(**sections | ON_BASIS), value(**sections)
    assert not OLD_WORDS.search(alone.text) and alone.v.claims is None
    assert bridged["ifrs17.bridge", "Total", "lic"] == approx(alone["opinion.ifrs17", "lic", "estimate"])
    assert (
        bridged.v.headlines == alone.v.headlines and ("opinion.claims", "net_claims", "estimate") not in bridged.figures
    )
    unused = value(**sections | {"discount": None}, runoff={"yields": {2025: "3%"}})
    assert {finding.subject for finding in unused.findings if finding.code == "settings.unused"} == {
        "margins",
        "runoff",
    }
    assert "ifrs17: is missing" in refusal(claims=claims(), **ON_BASIS)


@pytest.mark.parametrize("has_section", [True, False])
def test_a_prior_year_on_the_notes_basis(value, write, has_section):
    write("prior.yaml", claims={"triangles": steady(2025), "tail": 1}, ifrs17=section("4%") if has_section else None)
    now = {"claims": {"triangles": steady(2026), "tail": 1}, "ifrs17": section()}
    valued = value(valuation_date="2026-12-31", prior_year="prior.yaml", **now, **ON_BASIS)
    assert ("prior.basis" in valued.codes, valued.v.change is None) == (not has_section,) * 2
    assert not OLD_WORDS.search(valued.text)


def test_the_example_has_no_word_of_the_old_basis_and_adds_up(value_file):
    valued = value_file(EXAMPLE)
    assert not OLD_WORDS.search(valued.text)
    estimates = {
        key: valued["opinion.ifrs17", key, "estimate"]
        for key in ("lic", "lrc", "reinsurance_incurred", "reinsurance_coverage")
    }
    assert valued["ifrs17.reconciliation", "closing", "total"] == approx(estimates["lic"] + estimates["lrc"])
    assert valued["ifrs17.reconciliation_held", "closing", "total"] == approx(
        estimates["reinsurance_incurred"] + estimates["reinsurance_coverage"]
    )
    assert valued["ifrs17.development_tie", "Total", "gross"] == approx(estimates["lic"])
    assert all(finding.answer for finding in valued.findings if finding.severity != "notice")


def test_init_build_diff_and_roll_follow_the_basis(tmp_path):
    assert aareport("init", tmp_path / "acme", "--basis", "ifrs17").returncode == 0
    params, run = tmp_path / "acme" / "params.yaml", tmp_path / "run"
    done = aareport("build", params, "--set", "amounts_in=1", "--out", run)
    assert done.returncode == 0, done.stderr
    text = " ".join(pdf_pages(run / "report.pdf"))
    assert not OLD_WORDS.search(text) and "actuary.md" in done.stderr
    with (run / "results.csv").open(encoding="utf-8") as file:
        lic = next(float(row[3]) for row in csv.reader(file) if row[:3] == ["opinion.ifrs17", "lic", "estimate"])
    with (run / "filing.csv").open(encoding="utf-8-sig") as file:
        row = next(
            cells for cells in csv.DictReader(file) if (cells["row_key"], cells["column_key"]) == ("lic", "estimate")
        )
    assert (float(row["value"]), row["unit"]) == (approx(lic / 1000), "$000s")
    moved = aareport("diff", run, params, "--set", "amounts_in=1", "--set", "ifrs17.illiquidity_premium=1%").stdout
    assert "IFRS 17 curves" in moved and not OLD_WORDS.search(moved)
    rolled = aareport("roll", params, "--out", tmp_path / "acme" / "2026.yaml")
    assert "ifrs17.cash" in rolled.stdout + rolled.stderr and not (tmp_path / "acme" / "2026-runoff.csv").exists()
    assert "Auto,gross,2025,2025," in (tmp_path / "acme" / "2026-ultimates.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("basis", ["notes", "ifrs17"])
def test_a_write_down_and_a_deficiency_say_that_they_are_not_those_of_ifrs17(basis):
    overrides = [f"basis={basis}", "stress.loss_ratio=50%", "discount={rate: 3%}"]
    overrides += ["opinion=null", "prior_year=null", "sensitivities=null"]
    v = load(EXAMPLE.with_name("params.yaml"), overrides)
    label = "On the basis of the CIA’s notes, and not that of IFRS 17: "
    for code in ("premium.write_down", "premium.deficiency"):
        [raised] = [finding for finding in v.premium.findings if finding.code == code]
        [listed] = [finding for finding in v.findings if finding.code == code]
        expected = label + raised.text if basis == "ifrs17" else raised.text
        assert listed.text == v.as_reported(raised).text == v.as_reported(listed).text == expected
