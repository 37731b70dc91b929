"""The cost of a given capital, the risk transferred as gross less net, and the level of the amount held."""

import math
from statistics import NormalDist

import pytest
from pytest import approx

from aareport.workbook.book import DISAGREES
from aareport.workbook.model import build_book
from support import claims, pattern, rows

NORMAL = NormalDist()
GROSS_LESS_NET = {"ceded_method": "gross_less_net"}
QUANTILE = {"method": "quantile", "confidence": 0.8, "cv": 0.3}
CAPITAL = rows("year capital net_capital", (2, 150, 100), (1, 300, 220))
TWO_LINES = {
    "unpaid": rows("line accident_year gross net", ("Auto", 2025, 1000, 700), ("Home", 2025, 500, 500)),
    "patterns": pattern(0.5, 0.75, 1) + pattern(0.5, 1, line="Home"),
    "timing": "year_end",
}


def company(risk, curve=0, of_claims=TWO_LINES, **sections):
    ifrs17 = {"curve": curve, "non_performance": 0, "risk_adjustment": risk}
    return {"basis": "ifrs17", "discount": None, "margins": None, "claims": of_claims, "ifrs17": ifrs17, **sections}


def above_mean(mean, cv, level=0.8):
    sigma = math.sqrt(math.log(1 + cv**2))
    return mean * math.exp(sigma * NORMAL.inv_cdf(level) - sigma**2 / 2) - mean


def level_of(amount, mean, cv):
    sigma = math.sqrt(math.log(1 + cv**2))
    return NORMAL.cdf(math.log(amount / mean) / sigma + sigma / 2)


def test_the_cost_of_capital_that_falls_by_30_per_cent_a_year(value):
    # Actuarial Notes Wiki, "Risk Adjustment for Non-Financial Risk": 17.4, with each year's cost in advance.
    capital = [{"year": year, "capital": round(95 * 0.7 ** (year - 1), 8)} for year in range(1, 41)]
    risk = {"method": "cost_of_capital", "cost_rate": 0.06, "capital": capital, "cost_timing": "year_start"}
    valued = value(**company(risk, curve=0.04))
    total = valued["ifrs17.lic", "Total", "risk_adjustment"]
    assert round(total, 1) == 17.4 and total == approx(5.7 / (1 - 0.7 / 1.04), rel=1e-6)
    assert valued["ifrs17.cost_of_capital", "Total", "pv"] == approx(total)
    auto, home = 500 / 1.04 + 2 * 500 / 1.04**2, 500 / 1.04
    assert valued["ifrs17.lic", "Home", "risk_adjustment"] == approx(total * home / (auto + home))


def test_gross_less_net_at_one_confidence_level(value):
    one_line = claims(unpaid=rows("line accident_year gross net", ("Auto", 2025, 1000, 700)))
    pro_rata = value(**company(QUANTILE | {"net_cv": 0.1}, of_claims=one_line))
    assert pro_rata["ifrs17.reinsurance", "Auto", "risk_adjustment"] == approx(0.3 * above_mean(1000, 0.3))
    assert pro_rata["ifrs17.confidence", "net", "confidence"] == approx(0.9819, abs=5e-5)
    assert "is taken pro rata" in pro_rata.text

    valued = value(**company(QUANTILE | GROSS_LESS_NET | {"net_cv": 0.1}, of_claims=one_line))
    by_line = valued.row("ifrs17.risk_transferred", "Auto")
    assert [by_line[key] for key in ("gross", "net", "ceded")] == approx([226.2709, 57.5261, 168.7448], abs=5e-5)
    assert valued["ifrs17.confidence", "net", "confidence"] == approx(0.8)
    assert "less one that is set on the net claims" in valued.text and "pro rata" not in valued.text


@pytest.mark.parametrize(
    ("risk", "curve", "transferred"),
    [
        ({"method": "margin", "margin": 0.1, "net_margin": 0.06}, 0, 100 - 42),
        (
            {"method": "cost_of_capital", "cost_rate": 0.06, "capital": CAPITAL},
            0.04,
            0.06 * (80 / 1.04 + 50 / 1.04**2),
        ),
        (
            {"method": "cost_of_capital", "cost_rate": 0.06, "capital_ratio": 0.4, "net_capital_ratio": 0.3}
            | {"cost_timing": "year_start"},
            0.04,
            0.06 * (0.4 * 500 - 0.3 * 350) * (1 / 1.04 + 2 / 1.04**2),
        ),
        (
            QUANTILE | {"net_cv": 0.1, "correlation": 0},
            0,
            above_mean(1500, math.hypot(300, 150) / 1500) - above_mean(1200, math.hypot(70, 150) / 1200),
        ),
    ],
)
def test_each_method_leaves_the_whole_difference_on_the_line_that_is_reinsured(value, risk, curve, transferred):
    valued = value(**company(risk | GROSS_LESS_NET, curve))
    assert valued.v.ifrs17.incurred.by_line["ceded_risk_adjustment"].tolist() == approx([transferred, 0])
    assert "settings.unused" not in valued.codes
    assert [what for _, what, why in build_book(valued.v).values if why == DISAGREES] == []


@pytest.mark.parametrize(
    ("risk", "message"),
    [
        (QUANTILE | GROSS_LESS_NET | {"correlation": 0}, "net_cv: has no coefficient for Auto;"),
        ({"method": "margin", "margin": 0.1} | GROSS_LESS_NET, "net_margin: is missing"),
        ({"method": "margin", "margin": 0.1, "net_margin": {"Home": 0.1}} | GROSS_LESS_NET, "no value for Auto"),
        ({"method": "margin", "margin": 0.1, "ceded_margin": 0.1} | GROSS_LESS_NET, "and not both"),
        ({"method": "cost_of_capital", "cost_rate": 0.06, "capital": CAPITAL[:1]}, "has no row for year 1"),
        ({"method": "cost_of_capital", "cost_rate": 0.06, "capital": CAPITAL, "capital_ratio": 0.3}, "and not both"),
    ],
)
def test_what_is_lacking_or_given_twice_is_refused(refusal, risk, message):
    assert message in refusal(**company(risk))


def test_a_net_risk_adjustment_above_the_gross_one_draws_a_warning(value):
    valued = value(**company({"method": "margin", "margin": 0.05, "net_margin": 0.1} | GROSS_LESS_NET))
    assert [found.amount for found in valued.findings if found.code == "ifrs17.negative_transfer"] == [70 - 50]


def test_the_level_is_that_of_the_whole_liability_and_of_the_amount_carried(value):
    pool = [{"line": "Pool", "valued_by": "its actuary", "undiscounted": 500, "pv": 500}]
    sections = company(QUANTILE, of_claims=claims(external=pool), opinion={"carried": {"lic": 1900}})
    sections["ifrs17"]["external"] = [{"line": "Pool", "pv": 500, "risk_adjustment": 10}]
    valued = value(**sections)
    whole = level_of(1510 + above_mean(1000, 0.3), 1500, 0.3)
    levels = [valued["ifrs17.confidence_held", row, "confidence"] for row in ("projected", "whole", "carried")]
    assert levels == approx([0.8, whole, level_of(1900, 1500, 0.3)])
    assert f"at a confidence level of {whole:.1%}" in valued.text


@pytest.mark.parametrize(
    ("cv", "materiality", "severities"), [(0.1, 100, ["warning"]), (0.1, 200, ["notice"]), (0.16, 100, [])]
)
def test_a_runoff_beyond_the_variability_is_reported_with_the_prior_level(value, write, cv, materiality, severities):
    def at(gross, cv):
        unpaid = rows("line accident_year gross net", ("Auto", 2024, gross, gross))
        return company({"method": "margin", "margin": 0.08, "cv": cv}, of_claims=claims(unpaid=unpaid))

    write("prior.yaml", **at(1000, 0.2), valuation_date="2024-12-31")
    sections = at(650, cv)
    sections["ifrs17"]["paid"] = [{"line": "Auto", "new_years": 0, "earlier_years": 500}]
    valued = value(**sections, prior_year="prior.yaml", materiality=materiality)
    reported = [found for found in valued.findings if found.code == "ifrs17.runoff_variability"]
    assert [found.severity for found in reported] == severities
    assert all(found.amount == 150 and "15.0%" in found.text for found in reported)
    assert valued["ifrs17.risk_adjustment", "Auto", "prior_cv"] == 0.2
    assert valued["ifrs17.confidence_held", "whole", "prior_confidence"] == approx(level_of(1080, 1000, 0.2))
