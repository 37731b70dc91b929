import csv
import io

import pytest
from pytest import approx
from typer.testing import CliRunner

import aareport
from aareport import cli
from aareport.pipeline.results import results_csv
from aareport.valuation.changes import explain
from aareport.valuation.parameters.snapshot import write_snapshot
from support import EXAMPLE, claims, pattern, rows, triangle

PREMIUM = {"lines": rows("line direct_upr loss_ratio", ("Auto", 1000, 0.9)), "initial_dpae": 50}


def command(*arguments):
    return CliRunner().invoke(cli.app, list(map(str, arguments)), catch_exceptions=False)


def zero(rate):
    columns = "name maturity_date coupon_rate frequency par market_value"
    return rows(columns, ("Z", "2030-12-31", 0, 1, 5000, 5000 / (1 + rate) ** 5))


def steps(old, new):
    old, new = aareport.load(old), aareport.load(new)
    return explain(old, new, old.headlines, new.headlines)


def test_each_step_is_a_revaluation_in_the_stated_order(write):
    def margins(claims_margin):
        return {"claims_development": claims_margin, "investment_return": 0}

    def book(amount, *shares):
        return claims(
            unpaid=rows("line accident_year net", ("Auto", 2025, amount)), patterns=pattern(*shares), timing="year_end"
        )

    old = write("old.yaml", claims=book(100, 0.5, 1), discount={"rate": "5%"}, margins=margins(0))
    new = write("new.yaml", claims=book(200, 0.5, 0.5, 1), discount={"rate": "10%"}, margins=margins("10%"))
    levels = [100 / 1.05, 200 / 1.05, 200 / 1.05**2, 200 / 1.1**2, 220 / 1.1**2]
    found = steps(old, new).amounts["net_claims"]
    assert list(found.index) == ["old", "data", "patterns", "rates", "claims_margin", "new"]
    assert list(found) == approx([levels[0], *(b - a for a, b in zip(levels, levels[1:], strict=False)), levels[-1]])  # noqa: RUF007


def test_a_new_lines_pattern_is_data_and_the_timing_keeps_its_step(write):
    plain = {"discount": {"rate": "5%"}, "margins": {"claims_development": 0, "investment_return": 0, "reinsurance": 0}}
    old = write("old.yaml", claims=claims(), **plain)
    found = steps(old, write("new.yaml", claims=claims("Marine", timing="year_end"), **plain))
    mid_year = 400 / 1.05**0.5 + 400 / 1.05**1.5
    assert found.labels["patterns"] == "Payment patterns"
    assert found.amounts.loc["patterns", "net_claims"] == approx(mid_year / 1.05**0.5 - mid_year)


def test_diff_thresholds_formats_and_exit_status(write):
    params = write(claims=claims(), materiality=5)
    assert command("diff", params, params, "--set", "discount.rate=0.05").exit_code == 0
    changed = ("diff", params, params, "--set", "discount.rate=4%")
    text = command(*changed)
    assert text.exit_code == 1 and "discount.rate: 5% -> 4%" in text.stdout and "Discount rates" in text.stdout
    assert "Above the materiality standard of $5: Gross claim liabilities" in text.stdout
    header, *lines = csv.reader(io.StringIO(command(*changed, "--format", "csv").stdout))
    sizes = [abs(float(line[5])) for line in lines if line[5]]
    assert header == ["exhibit", "row", "column", "old", "new", "change"] and sizes == sorted(sizes, reverse=True)
    assert [command(*changed, "--rel", share).exit_code for share in ("25%", "0.1%")] == [0, 1]
    assert command(*changed, "--abs", 50).exit_code == 1  # the rate itself is a figure, and no amount of money


def test_an_old_run_is_compared_on_what_it_stored(value, write, tmp_path):
    found, run = value(claims=claims()), tmp_path / "run"
    write_snapshot(found.v.inputs, run / "inputs")
    stored = found.figures | {("claims.net", "Total", "apv"): found["claims.net", "Total", "apv"] - 7}
    (run / "results.csv").write_text(results_csv(stored), encoding="utf-8")
    done = command("diff", run, tmp_path / "params.yaml")
    assert done.exit_code == 1 and "Settings: 0 changes" in done.stdout and "Data: 0 changes" in done.stdout
    assert next(line for line in done.stdout.splitlines() if line.startswith("Version of aareport")).endswith(" 7")
    later = value(claims=claims(), prior_year="run", valuation_date="2026-12-31")
    assert later["change.steps", "version", "net_claims"] == approx(7) and "prior.restated" in later.codes


@pytest.mark.parametrize(
    ("stress", "same"),
    [
        (
            {"rate": "1%"},
            [
                "discount.rate=6%",
                "group.rate=5%",
                f"assets.bonds={zero(0.05)}",
            ],
        ),
        ({"payment_delay": 0.5}, ["claims.timing=year_end"]),
        ({"loss_ratio": "25%"}, ["premium.lines=[{line: Auto, direct_upr: 1000, loss_ratio: 115%}]"]),
        ({"unpaid_claims": "10%"}, ["claims.unpaid=[{line: Auto, accident_year: 2025, gross: 1100, net: 880}]"]),
        ({"terminations": "-10%"}, ["group.ltd.termination_factor=90%"]),
    ],
)
def test_a_sensitivity_equals_the_valuation_with_that_input_changed(value, stress, same):
    life = rows(
        "id sex birth_date disability_date monthly_benefit end_age", ("A", "F", "1980-06-15", "2023-06-15", 10, 65)
    )
    sections = {
        "claims": claims(),
        "premium": PREMIUM,
        "assets": {"bonds": zero(0.04)},
        "mct": {"shock": "1.25%", "measure": "modified"},
        "group": {
            "rate": "4%",
            "ltd": {
                "claimants": life,
                "terminations": rows("duration_month monthly_rate", (1, 0.01)),
                "termination_margin": "5%",
            },
        },
    }
    found = value(sensitivities={"Test": stress}, **sections)
    assert found.row("sensitivity.results", "Test") == approx(value(*same, **sections).v.headlines)
    assert any(found.row("sensitivity.changes", "Test").values())


def test_roll_carries_this_years_results_into_next_years_runoff(value_file, write, tmp_path):
    history = rows(
        "accident_year calendar_year paid liability",
        (2024, 2024, 100, 90),
        (2024, 2025, 100, None),
        (2025, 2025, 150, None),
    )
    data = triangle([100, 200, 200], [150, 310], [170], last=2026)
    params = write(
        claims={"triangles": data}, runoff={"history": history, "yields": {2025: "3%"}}, report={"status": "final"}
    )
    out = tmp_path / "next" / "2026.yaml"
    done = command("roll", params, "--out", out)
    assert done.exit_code == 0 and "claims.triangles: bring the data up to date" in done.stdout
    assert command("roll", params, "--out", out).exit_code == 2
    with (tmp_path / "next" / "2026-runoff.csv").open("a", encoding="utf-8") as file:
        file.write("2025,2026,160\n2026,2026,170\n")
    before, now = value_file(params), value_file(out, "runoff.yields.2026=3%")
    assert now["runoff.one_year", "Total", "opening"] == approx(before["claims.net", "Total", "apv"])
    assert now["change.steps", "Total", "net_claims"] == approx(now["claims.net", "Total", "apv"])
    assert (now.v.params.report.status, now.v.controls.tie_outs["holds"].all()) == ("draft", True)


def test_the_rolled_example_names_its_stale_triangles(tmp_path):
    assert command("roll", EXAMPLE, "--out", tmp_path / "2026.yaml").exit_code == 0
    assert "ends with calendar year 2025, a year before" in command("check", tmp_path / "2026.yaml").stderr
