"""A line with no earlier estimates costs the other lines none of theirs, and is no development."""

from pytest import approx

from support import rows, triangle

BASIS = {"basis": "ifrs17", "discount": None, "margins": None}
BASIS["ifrs17"] = {"curve": 0, "risk_adjustment": {"method": "margin", "margin": 0, "cv": "10%"}}


def steady(line, ultimate, last):
    """Accident years from 2022, each of which pays half of its ultimate in each of two years."""
    years = [[ultimate / 2, *[ultimate] * (last - year)] for year in range(2022, last + 1)]
    return triangle(*years, line=line, last=last)


def test_a_bought_line_is_shown_apart_from_the_earlier_estimates(write, value):
    write("old.yaml", **BASIS, valuation_date="2024-12-31", claims={"triangles": steady("Auto", 1000, 2024)})
    claims = {"triangles": steady("Auto", 1000, 2025) + steady("Bought", 300, 2025)}
    valued = value(**BASIS, prior_year="old.yaml", claims=claims)
    amounts = {"0": 1000, "1": 1300, "added": 300, "ultimate": 1300, "paid": 1300, "unpaid": 0}
    assert valued.row("ifrs17.development_gross", 2024) == approx(amounts)
    assert valued["ifrs17.development_gross", 2025, "added"] == 0
    assert valued["ifrs17.development_tie", "Total", "gross"] == approx(1300 / 2)
    assert "Bought has no earlier estimates of accident years 2022 to 2024" in " ".join(valued.text.split())


def test_a_line_counts_from_its_first_estimate_and_a_later_gap_is_blank(value):
    auto = [("Auto", 2022, 900), ("Auto", 2023, 950), ("Auto", 2024, 980)]
    earlier = rows("line valuation_year ultimate", *auto, ("Bought", 2023, 280), accident_year=2022)
    claims = {"triangles": steady("Auto", 1000, 2025) + steady("Bought", 300, 2025), "earlier_ultimates": earlier}
    valued = value(**BASIS, claims=claims)
    amounts = {"0": 900, "1": 950 + 280, "3": 1300, "added": 280, "ultimate": 1300, "paid": 1300, "unpaid": 0}
    assert valued.row("ifrs17.development_gross", 2022) == approx(amounts)
    assert "Bought is in the estimates of accident year 2022 from the end of 2023" in " ".join(valued.text.split())
