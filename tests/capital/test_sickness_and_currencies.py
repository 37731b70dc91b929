"""The margins of sections 4.6 and 5.2.2.4, with the factors as the guideline prints them."""

import pytest
from pytest import approx

import aareport
from aareport.pipeline.roll import roll
from support import pattern, rows

BOTH = "incurred_claims unexpired_coverage"
OTHER_BENEFITS = {"revenue": 1000, "prior_claims": 80}
NO_POSITION = rows("currency assets liabilities", ("USD", 0, 0))
OFFSHORE = rows("name status unexpired_premiums incurred_claims", ("X", "unregistered", 0, 2000))


def part(valued, name):
    return valued.v.capital.parts.at[name, "amount"]


def named(columns, cases, **fixed):
    """A row for each case, which is named by its place. The last of its values is the factor, in per cent."""
    return rows(f"name {columns}", *[(f"Row {place}", *case[:-1]) for place, case in enumerate(cases)], **fixed)


def test_each_factor_for_disability_and_accidental_death(test):
    coverage = [("individual", 1, 15), ("individual", 5, 25), ("individual", 5.5, 37.5)]
    coverage += [("other", 0, 15), ("other", 1.5, 31.25), ("other", 30, 50)]
    claims = [(2, 1, 5), (2, 2, 7.5), (1, 2.5, 10), (2.5, 1, 3.75), (5, 1.5, 5.625), (5, 40, 7.5)]
    claims += [(5.5, 0.5, 2.5), (9, 2, 3.75), (9, 3, 5)]
    deaths = [("participating_group", 1, "no", 0.019), ("participating_group", 9, "no", 0.038)]
    deaths += [("participating_individual", 1, "no", 0.038), ("adjustable_individual", 9, "no", 0.038)]
    deaths += [("individual", 1, "no", 0.019), ("individual", 5, "no", 0.038), ("individual", 6, "no", 0.075)]
    deaths += [("group", 1, "no", 0.019), ("group", 2, "no", 0.038), ("group", 6, "yes", 0.075 / 2)]
    sickness = OTHER_BENEFITS | {
        "disability_coverage": named("underwriting guarantee_years", coverage, revenue=100),
        "disability_claims": named("years_disabled benefit_years", claims, liability=100),
        "accidental_death": named("type guarantee_years no_risk", deaths, amount_at_risk=100),
    }
    valued = test(BOTH, accident_and_sickness=sickness)
    for exhibit, table, cases in (
        ("capital.unexpired_coverage_disability", "disability_coverage", coverage),
        ("capital.incurred_claims_disability", "disability_claims", claims),
        ("capital.unexpired_coverage_disability", "accidental_death", deaths),
    ):
        margins = [valued[exhibit, f"{table}/Row {place}", "margin"] for place in range(len(cases))]
        assert margins == approx([case[-1] for case in cases])
    assert part(valued, "unexpired_coverage") == approx(150 + sum(case[-1] for case in coverage + deaths))
    assert part(valued, "incurred_claims") == approx(10 + sum(case[-1] for case in claims))
    assert "The margin for disability was worked out elsewhere" not in valued.text


def test_a_margin_for_disability_comes_from_its_tables_or_is_given(refused):
    deaths = rows("name type guarantee_years amount_at_risk no_risk", ("A", "individual", 1, 100, "yes"))
    sickness = OTHER_BENEFITS | {"accidental_death": deaths}
    message = refused(BOTH, accident_and_sickness=sickness)
    assert "disability_claims_margin: is missing" in message and "only for a group" in message
    assert "got 5; expected none" in refused(BOTH, accident_and_sickness=sickness | {"disability_coverage_margin": 5})


@pytest.mark.parametrize(
    ("deposit", "positions", "margin"),
    [
        (2400, [("USD", 0, 2000)], 200),
        (2450, [("USD", 0, 2000)], 200 - 50),
        (2700, [("USD", 0, 2000)], 0),
        (2400, [("USD", 2400, 2000)], 0),
        (2400, [("USD", 2400, 400), ("EUR", 0, 1600)], 0.1 * (2000 - 0.25 * 400)),
    ],
)
def test_the_currency_margin_of_an_unregistered_reinsurer(test, deposit, positions, margin):
    """The company's own long position of 300 takes 30, and offsets nothing."""
    valued = test(
        "foreign_exchange",
        currencies=rows("currency assets liabilities", ("USD", 300, 0)),
        reinsurers=OFFSHORE,
        collateral=rows("reinsurer kind amount rating", ("X", "deposit", deposit, "government")),
        ceded_currencies=rows("currency assets liabilities", *positions, reinsurer="x"),
    )
    assert valued["capital.ceded_currency_margins", "X", "margin"] == approx(margin)
    assert valued["capital.foreign_exchange", "margin", "long"] == approx(30)
    assert part(valued, "foreign_exchange") == approx(30 + margin)
    assert not {"settings.unused", "capital.inputs", "capital.ceded_currencies"} & valued.codes


def test_slips_in_the_currencies_of_reinsurers(test, refused):
    settings = {"currencies": NO_POSITION, "reinsurers": [*OFFSHORE, OFFSHORE[0] | {"name": "R", "status": "pool"}]}
    assert "capital.ceded_currencies" in test("foreign_exchange", **settings).codes

    def pool(reinsurer, currency, liabilities=1):
        return rows("reinsurer currency assets liabilities", (reinsurer, currency, 0, liabilities))

    assert "capital.inputs" in test("foreign_exchange", ceded_currencies=pool("X", "USD", 9000), **settings).codes
    assert "'R' is not unregistered" in refused("foreign_exchange", ceded_currencies=pool("R", "USD"), **settings)
    assert "only foreign currencies" in refused("foreign_exchange", ceded_currencies=pool("X", "CAD"), **settings)
    assert "settings.unused" in test(ceded_currencies=pool("X", "USD")).codes


def test_ceded_liabilities_move_under_a_sensitivity_and_the_tables_roll(test, tmp_path):
    others = {
        "basis": "ifrs17",
        "claims": {
            "unpaid": rows("line accident_year gross net", ("Hail", 2026, 500, 300)),
            "patterns": pattern(0.5, 1, line="Hail"),
        },
        "ifrs17": {"curve": "0%", "non_performance": 0, "risk_adjustment": {"method": "margin", "margin": 0}},
    }
    claims = rows("name years_disabled benefit_years liability", ("Old", 6, 15, 2000))
    valued = test(
        "foreign_exchange incurred_claims",
        others=others,
        tax_rate=0,
        currencies=NO_POSITION,
        reinsurers=rows("name status share", ("X", "unregistered", "100%")),
        ceded_currencies=rows("reinsurer currency assets liabilities", ("X", "USD", 0, 150)),
        accident_and_sickness=OTHER_BENEFITS | {"disability_claims": claims, "disability_coverage_margin": 0},
    )
    stressed = valued.v.what_if("stress.unpaid_claims=20%")
    assert stressed.capital.parts.at["foreign_exchange", "amount"] == approx(0.1 * 150 * 1.2)
    todo = "\n".join(roll(valued.v, tmp_path / "params.yaml", tmp_path / "next.yaml"))
    assert "capital.ceded_currencies" in todo and "disability_claims" in todo
    assert aareport.load(tmp_path / "next.yaml").params.capital.accident_and_sickness.disability_claims
