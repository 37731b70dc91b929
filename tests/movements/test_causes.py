"""Each event has a movement of its own, and the pages that tell of it agree."""

import pytest
from pytest import approx

import aareport
from support import rows, triangle

ROLLED, ISSUED, HELD = "ifrs17.roll_forward", "ifrs17.reconciliation", "ifrs17.reconciliation_held"
ON_BASIS = {"basis": "ifrs17", "discount": None, "margins": None}


def steady(last, line="Auto", scale=1, first=2021):
    """Every accident year pays 500, 300 and 200, times the scale."""
    paid = [500 * scale, 800 * scale] + [1000 * scale] * 9
    return triangle(*(paid[:size] for size in range(last - first + 1, 0, -1)), line=line, last=last)


def section(curve=0, margin=0, **settings):
    risk = {"method": "margin", "margin": margin, "cv": "10%"}
    return {"curve": curve, "risk_adjustment": risk, "non_performance": 0, **settings}


@pytest.fixture
def years(write, value):
    def years(old, new, before=None, now=None, **sections):
        write("prior.yaml", claims=old, ifrs17=before or section(), valuation_date="2024-12-31", **ON_BASIS)
        return value(claims=new, ifrs17=now or section(), prior_year="prior.yaml", **ON_BASIS | sections)

    return years


def column(valued, exhibit=ROLLED, name="lic"):
    amounts = {key[1]: amount for key, amount in valued.figures.items() if key[::2] == (exhibit, name)}
    return {row: amount for row, amount in amounts.items() if abs(amount) > 1e-9}


def changed(data, year, calendar_year, by):
    place = (year, calendar_year)
    return [row | {"paid": row["paid"] + by * ((row["accident_year"], row["calendar_year"]) == place)} for row in data]


def test_the_manuals_example(years):
    def book(*estimates):
        unpaid = rows("accident_year net paid", *estimates, line="Auto")
        return {"unpaid": unpaid, "patterns": rows("age cumulative_paid", (12, 0.5), (24, 0.8), (36, 1), line="Auto")}

    valued = years(book((2023, 200, 800), (2024, 500, 500)), book((2023, 0, 1000), (2024, 210, 840), (2025, 500, 500)))
    assert valued.v.movements.by("cause", "row") == approx(
        {
            ("opening", "opening"): 700,
            ("expected_payments", "paid"): -500,
            ("experience", "paid"): -40,
            ("experience", "past_service"): 50,
            ("new_claims", "incurred"): 1000,
            ("new_claims", "paid"): -500,
        }
    )
    assert valued["claims.actual_expected", "Total", "paid_difference"] == approx(40)


@pytest.mark.parametrize("unwinding", ["expectations", "constant_curve", "spot_rates"])
@pytest.mark.parametrize(("date", "paid"), [("2025-03-31", 75), ("2025-06-30", 150), ("2026-06-30", 400)])
def test_a_book_that_runs_as_expected_has_no_past_service(years, date, paid, unwinding):
    def book(paid):
        pattern = rows("age cumulative_paid", (12, 0.5), (24, 0.8), (36, 1), line="Auto")
        return {
            "unpaid": rows("accident_year net paid", (2024, 500 - paid, 500 + paid), line="Auto"),
            "patterns": pattern,
        }

    curve = section("5%", unwinding=unwinding)
    valued = years(book(0), book(paid), curve, curve, valuation_date=date)
    assert valued[ROLLED, "past_service", "pv"] == approx(0, abs=1e-9)
    assert valued[ROLLED, "paid", "pv"] == approx(-paid)


def test_a_bought_line_is_taken_over_and_a_started_one_is_incurred(years):
    new = {
        "triangles": steady(2025) + steady(2025, "Bought", 0.5),
        "unpaid": rows("accident_year net paid", (2025, 30, 50), line="Cyber"),
        "patterns": rows("age cumulative_paid", (12, 0.5), (24, 1), line="Cyber"),
    }
    valued = years({"triangles": steady(2024)}, new, materiality=20)
    expected = {"opening": 700, "incurred": 1580, "paid": -1550, "acquired": 350, "Total": 1080}
    assert column(valued) == approx(expected)
    assert valued[ISSUED, "service_expenses", "total"] == approx(1580)
    assert [finding.subject for finding in valued.v.findings if finding.code == "movements.acquired"] == ["Bought"]
    assert "runoff.material" not in valued.codes and ("ifrs17.runoff_gross", "Bought", "closing") not in valued.figures
    assert "The lines Bought and Cyber are new, and account for $380." in valued.text


def test_a_line_that_is_no_longer_valued_is_no_release(years):
    valued = years({"triangles": steady(2024) + steady(2024, "Sold", 0.3)}, {"triangles": steady(2025)})
    expected = {"opening": 910, "incurred": 1000, "paid": -1000, "lines_dropped": -210, "Total": 700}
    assert column(valued) == approx(expected) and "movements.dropped" in valued.codes


def test_a_renamed_line_moves_its_balance_and_runs_off_as_before(years):
    valued = years({"triangles": steady(2024)}, {"triangles": steady(2025, "Motor")})
    assert valued.v.movements.where(cause="renamed").by("line") == approx({"Auto": -700, "Motor": 700})
    assert column(valued) == approx({"opening": 700, "incurred": 1000, "paid": -1000, "Total": 700})
    assert column(valued, "ifrs17.runoff_gross", "opening") == approx({"Motor": 700, "Total": 700})


def test_a_year_that_leaves_the_triangles_is_no_release(years):
    valued = years({"triangles": steady(2024), "tail": 1.1}, {"triangles": steady(2025, first=2022), "tail": 1.1})
    assert valued[ROLLED, "years_changed", "lic"] == approx(-100) and "movements.years" in valued.codes
    assert valued.v.movements.where(accident_year=2021, row="past_service").total() == 0


def test_a_restated_diagonal_has_rows_of_its_own(years):
    """100 more was paid on 2024 in its first year, and its later payments follow the same factors."""
    factors = rows("age factor", (12, 1.6), (24, 1.25), line="Auto", measure="paid")
    new = changed(changed(steady(2025), 2024, 2024, 100), 2024, 2025, 160)
    valued = years({"triangles": steady(2024), "factors": factors}, {"triangles": new, "factors": factors})
    expected = {"opening": 700, "incurred": 1000, "paid": -1060, "restated": 200, "restated_paid": -100, "Total": 740}
    assert column(valued) == approx(expected)
    assert valued.row("ifrs17.runoff_gross")["estimates"] == approx(0, abs=1e-9)
    assert "A correction added $100 to the gross claims paid before the period." in valued.text


@pytest.mark.parametrize(("from_year", "on_earlier", "added"), [(2025, 0, 75), (2024, 75, 105)])
def test_a_changed_treaty_is_no_change_in_estimates(years, from_year, on_earlier, added):
    old = [{"line": "Auto", "quota_share": "20%"}]
    new = old + [{"line": "Auto", "accident_year": year, "quota_share": "35%"} for year in range(from_year, 2026)]
    valued = years({"triangles": steady(2024), "treaties": old}, {"triangles": steady(2025), "treaties": new})
    assert valued[HELD, "past_service", "total"] == approx(0, abs=1e-9)
    assert valued.figures.get((HELD, "treaties", "total"), 0) == approx(on_earlier)
    assert valued[HELD, "incurred", "total"] == approx(350)
    assert f"Changes of treaty added ${added} to the reinsurance asset." in valued.text


def test_given_payments_that_contradict_the_triangles_are_unexplained(years):
    paid = rows("line new_years earlier_years", ("Auto", 50, 500))
    valued = years({"triangles": steady(2024)}, {"triangles": steady(2025)}, now=section(paid=paid))
    assert column(valued) == approx({"opening": 700, "incurred": 1000, "paid": -550, "unexplained": -450, "Total": 700})
    assert {"ifrs17.paid_differs", "movements.unexplained"} <= valued.codes


def test_recoveries_that_do_not_fit_are_unexplained(years):
    treaties = [{"line": "Auto", "quota_share": "20%"}]
    books = [{"triangles": steady(year), "treaties": treaties} for year in (2024, 2025)]
    valued = years(*books, now=section(cash={"recoveries_received": 201.5}))
    assert [valued[HELD, row, "total"] for row in ("paid", "past_service", "unexplained")] == approx([-201.5, 0, 1.5])
    assert "ifrs17.recoveries" in valued.codes


def test_unknown_payments_are_marked_as_a_remainder(years):
    def book(amount):
        pattern = rows("age cumulative_paid", (12, 0.5), (24, 0.8), (36, 1), line="Auto")
        return {"unpaid": rows("accident_year net", (2024, amount), line="Auto"), "patterns": pattern}

    valued = years(book(500), book(200))
    assert "Changes in estimates for earlier years (in part a remainder, not checked)" in valued.text
    assert "Some payments are not known for Auto" in valued.text


def test_the_curve_in_the_analysis_and_in_the_roll_forward(years, tmp_path):
    """From 3% to 5%. The earlier years have 200 to pay in half a year, and the new year has 300, then 200."""

    def worth(rate, *payments):
        return sum(payment / (1 + rate) ** (year + 0.5) for year, payment in enumerate(payments))

    curve = section({"value": "5%", "reason": "Yields rose."}, "10%")
    valued = years({"triangles": steady(2024)}, {"triangles": steady(2025)}, section("3%", "10%"), curve)
    whole = 1.1 * (worth(0.05, 500, 200) - worth(0.03, 500, 200))
    on_earlier = worth(0.05, 200) - worth(0.03, 200)
    assert valued["change.ifrs17_steps", "ifrs17_curve", "ifrs17_lic"] == approx(whole)
    assert valued["change.ifrs17_causes", "Total", "ifrs17_curve"] == approx(whole)
    assert valued[ROLLED, "change_of_curve", "pv"] == approx(on_earlier)
    assert valued["change.ifrs17_causes", "change_of_curve", "total"] == approx(on_earlier)
    assert f"took away ${-whole:.0f} for “IFRS 17 yield curve” (Yields rose.)" in valued.text
    assert "[change.ifrs17_causes]" in aareport.diff(tmp_path / "prior.yaml", valued.v).text


def test_the_runoff_ties_to_the_development(write, value):
    """Accident year 2023 pays 40 more than was expected, and nothing else moves."""
    claims = {"factors": rows("age factor", (12, 1.6), (24, 1.25), line="Auto", measure="paid")}
    write("prior.yaml", claims=claims | {"triangles": steady(2024)}, valuation_date="2024-12-31")
    now = claims | {"triangles": changed(steady(2025), 2023, 2025, 40)}
    valued = value(claims=now, prior_year="prior.yaml", runoff={"yields": {2025: "3%"}})
    assert valued["runoff.tie", "Total", "net"] == approx(-40)
    assert valued["change.causes", "development", "total"] == approx(40)
    assert "$40 for the development of earlier years" in valued.text


def test_a_treaty_and_an_assumption_that_both_change_leave_no_experience(write, value):
    def book(last, share, **settings):
        return {"triangles": steady(last), "treaties": [{"line": "Auto", "quota_share": share}], **settings}

    write("prior.yaml", claims=book(2024, "20%"), valuation_date="2024-12-31")
    valued = value(claims=book(2025, "30%", tail=1.1), prior_year="prior.yaml")
    assert valued["change.data", "actual_expected", "net_claims"] == approx(0, abs=1e-9)
    assert valued["change.data", "Total", "net_claims"] == approx(valued["change.steps", "data", "net_claims"])
    as_it_was = value(claims=book(2025, "20%", tail=1.1))
    effect = valued["claims.net", "Total", "apv"] - as_it_was["claims.net", "Total", "apv"]
    assert valued["change.data", "treaty", "net_claims"] == approx(effect)


def test_interest_on_a_restatement_is_finance_expense(years):
    factors = rows("age factor", (12, 1.6), (24, 1.25), line="Auto", measure="paid")
    new = changed(changed(steady(2025), 2024, 2024, 100), 2024, 2025, 160)
    books = [{"triangles": data, "factors": factors} for data in (steady(2024), new)]
    valued = years(*books, section("5%"), section("5%"))
    added = 60 / 1.05**0.5 + 40 / 1.05**1.5
    assert valued[ROLLED, "restated", "pv"] + valued[ROLLED, "restated_paid", "pv"] == approx(added)
    assert valued[ROLLED, "past_service", "pv"] == approx(0, abs=1e-9)


def test_from_june_the_change_of_curve_leaves_out_the_second_halfs_claims(write, value):
    def book(amount):
        pattern = rows("age cumulative_paid", (12, 0), (24, 1), line="Auto")
        return {"unpaid": rows("accident_year net paid", (2025, amount, 0), line="Auto"), "patterns": pattern}

    write("prior.yaml", claims=book(500), ifrs17=section("3%"), valuation_date="2025-06-30", **ON_BASIS)
    valued = value(claims=book(1000), ifrs17=section("5%"), prior_year="prior.yaml", **ON_BASIS)
    assert valued[ROLLED, "change_of_curve", "pv"] == approx(500 / 1.05**0.5 - 500 / 1.03**0.5)


@pytest.mark.parametrize(("ulae_paid", "is_warned"), [(100, False), (1000, True), (10, True)])
def test_ulae_paid_is_set_against_its_load(years, ulae_paid, is_warned):
    books = [{"triangles": steady(year), "ulae": "10%", "ulae_on": "unpaid"} for year in (2024, 2025)]
    valued = years(*books, now=section(cash={"ulae_paid": ulae_paid}))
    assert ("ifrs17.ulae_paid" in valued.codes) == is_warned


def test_a_settled_year_that_is_left_out_costs_the_others_nothing(years):
    def book(*estimates):
        unpaid = rows("accident_year net paid", *estimates, line="Auto")
        return {"unpaid": unpaid, "patterns": rows("age cumulative_paid", (12, 0.5), (24, 0.8), (36, 1), line="Auto")}

    valued = years(book((2023, 200, 800), (2024, 500, 500)), book((2024, 200, 800), (2025, 500, 500)))
    expected = {"opening": 700, "incurred": 1000, "paid": -800, "years_changed": -200, "Total": 700}
    assert column(valued) == approx(expected)


def test_a_treaty_that_is_removed_mirrors_one_that_begins(years):
    treaties = [{"line": "Auto", "quota_share": "20%"}]
    valued = years({"triangles": steady(2024), "treaties": treaties}, {"triangles": steady(2025)})
    assert column(valued, HELD, "total") == approx({"opening": 140, "treaties": -140, "recoveries": -140})
    assert valued["claims.actual_expected", "Total", "actual_paid"] == approx(500)
    assert "ifrs17.ceded_paid" not in valued.codes


def test_gross_triangles_given_for_the_first_time_are_a_restatement(years):
    both = [row | {"basis": "net"} for row in steady(2025)] + [
        row | {"basis": "gross"} for row in steady(2025, scale=2)
    ]
    valued = years({"triangles": steady(2024)}, {"triangles": both})
    assert column(valued) == approx({"opening": 700, "incurred": 2000, "paid": -2000, "restated": 700, "Total": 1400})
    assert [valued[HELD, row, "total"] for row in ("past_service", "restated")] == approx([0, 700])


def test_a_pool_that_comes_or_goes_is_named(years):
    pool = [{"line": "Pool", "valued_by": "the pool", "undiscounted": 500, "pv": 500}]
    left_out = years({"triangles": steady(2024), "external": pool}, {"triangles": steady(2025)})
    assert [left_out[ISSUED, row, "total"] for row in ("service_expenses", "lines_dropped")] == approx([1000, -500])
    assert "movements.dropped" in left_out.codes
    added = years({"triangles": steady(2024)}, {"triangles": steady(2025), "external": pool})
    assert added[ISSUED, "external", "total"] == approx(500) and "movements.added" in added.codes
