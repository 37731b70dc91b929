"""Curves as they are published, and holdings as custodians send them."""

import math

import pytest
import xlsxwriter

from support import claims, pattern, rows

PV = "claims.net", "Total", "pv"
ZERO = "Date, ZC050YR, ZC100YR, ZC200YR, \n2025-12-30, 0.02, 0.03, 0.04, \n2025-12-31, na, na, na, \n"
ZERO += "2026-01-02, 0.1, 0.1, 0.1, "
PAR = "Date,6 Mo,1 Yr,2 Yr\n12/31/2025,2,3,4\n12/30/2025,9,9,9\n"
CODES = "date,DGS1,DGS2\n2025-12-29,1,2\n2025-12-30,2.1,2.6\n2025-12-31,2,2.5\n"


@pytest.fixture
def curve(tmp_path):
    def curve(text, **options):
        (tmp_path / "c.csv").write_text(text, encoding="utf-8")
        return {"claims": claims(), "discount": {"rate": {"curve": {"file": "c.csv", **options}}}}

    return curve


@pytest.mark.parametrize(
    ("compounding", "growth"),
    [("annual", lambda r: 1 + r), ("semiannual", lambda r: (1 + r / 2) ** 2), ("continuous", math.exp)],
)
def test_the_last_day_with_rates_is_taken_and_named(value, curve, compounding, growth):
    found = value(**curve(ZERO, layout="wide", compounding=compounding))
    assert found[PV] == pytest.approx(400 * growth(0.02) ** -0.5 + 400 * ((growth(0.03) + growth(0.04)) / 2) ** -1.5)
    assert "those of 2025-12-30, in row 2" in " ".join(each.text for each in found.findings)
    assert not [each for each in found.findings if each.code.startswith("curve") and each.severity == "warning"]


def test_par_yields_give_spot_rates_that_price_each_bond_at_par(value, curve):
    found = value(**curve(PAR, layout="wide", rates_in="percent", compounding="semiannual", yields="par"))
    half = 1 / 1.01
    one = (1 - 0.015 * half) / 1.015
    later = (1 - 0.0175 * (half + one)) / 1.0175
    assert found[PV] == pytest.approx(400 * (half + later))


def test_what_is_not_stated_of_a_curve_draws_a_warning(value, curve):
    found = value(**curve(PAR.replace("12/3", "10/3"), layout="wide", rates_in="percent"))
    assert {each.code for each in found.findings if each.severity == "warning"} >= {
        *("curve.day", "curve.yields", "curve.compounding")
    }
    assert found[PV] == pytest.approx(400 / 1.02**0.5 + 400 / 1.035**1.5)


def test_a_published_curve_serves_ifrs_17(value, curve):
    sections = curve(ZERO, layout="wide", compounding="annual")
    basis = {"curve": sections["discount"]["rate"]["curve"], "risk_adjustment": {"method": "margin", "margin": "5%"}}
    found = value(claims=claims(), ifrs17=basis | {"illiquidity_premium": 0, "non_performance": 0})
    assert found["ifrs17.lic", "Total", "lic"] == pytest.approx(1.05 * (500 / 1.02**0.5 + 500 / 1.035**1.5))


@pytest.mark.parametrize(
    ("text", "options", "rate", "is_warned"),
    [
        ("term,Spot rate (%)\n1 Yr,3\n2 Yr,3", {}, 0.03, False),
        ("term,spot_rate (%)\n1,0.03\n2,0.03", {}, 0.03, False),  # as a workbook holds 3%
        ("term,spot_rate (%)\n1,0.2\n2,0.2", {}, 0.2, True),
        ("term;spot_rate\n1;0,2\n2;0,2 %", {"rates_in": "percent"}, 0.002, False),
    ],
)
def test_rates_in_per_cent(value, curve, text, options, rate, is_warned):
    found = value(**curve(text, **options))
    assert found[PV] == pytest.approx(400 * ((1 + rate) ** -0.5 + (1 + rate) ** -1.5))
    assert ("data.percent" in found.codes) == is_warned


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (PAR, {}, "set `layout: wide`"),
        (PAR, {"layout": "wide"}, "row 2, under 6 Mo, column spot_rate: '2' would mean 200%"),
        (PAR.replace("2025", "2026"), {"layout": "wide"}, "its first rates are of 2026-12-30"),
        (PAR.replace("12/30", "12/31"), {"layout": "wide"}, "row 3: 2025-12-31 repeats row 2"),
        (PAR, {"layout": "wide", "rates_in": "percent", "yields": "par"}, "their coupons' `compounding`"),
        (PAR, {"layout": "wide", "compounding": "???"}, "yours to settle"),
        (CODES, {"layout": "wide", "rates_in": "percent"}, "In row 1, write the term alone in place of 'DGS1', 'DGS2'"),
        (f"SERIES\nid,label\nDGS1,1 year\n\n{CODES}", {"layout": "wide", "rates_in": "percent"}, "In row 5, write"),
        (CODES.partition("\n")[2], {"layout": "wide", "rates_in": "percent"}, "has no row of terms"),
    ],
)
def test_curves_refused(refusal, curve, text, options, words):
    assert words in refusal(**curve(text, **options))


def test_a_custodians_list_is_the_same_as_ours(value, tmp_path):
    (tmp_path / "h.csv").write_text(
        "Issuer,Maturity,Coupon (%),Pays,Par,Price,Call date,Call price\n"
        "Northland,2030-06-30,2.75,Semi-Annual,2000,99,-,N/A\n"
        "Northland,2032-12-31,3.5,Annual,1000,101.5,2028-12-31,102\n",
        encoding="utf-8",
    )
    columns = {"name": "Issuer", "maturity_date": "Maturity", "coupon_rate": "Coupon (%)", "frequency": "Pays"}
    ours = rows(
        "name maturity_date coupon_rate frequency par market_value call_date call_price",
        ("Northland 2.75% 2030-06-30", "2030-06-30", "2.75%", 2, 2000, 1980, None, None),
        ("Northland 3.5% 2032-12-31", "2032-12-31", "3.5%", 1, 1000, 1015, "2028-12-31", "102%"),
        day_count="30/360",
    )
    theirs = {"file": "h.csv", "columns": columns, "values": {"day_count": "30/360"}}
    calls = {"volatility": "1%", "mean_reversion": "3%"}
    one, other = (value(assets={"bonds": bonds, "calls": calls}) for bonds in (ours, theirs))
    assert other["duration.assets", "Total", "market_value"] == pytest.approx(2995)
    assert other.figures == pytest.approx(one.figures)


@pytest.mark.parametrize(
    ("market_value", "price", "is_warned"),
    [(1035, "101.00", True), (1010, "101.00", False), (1100, "101.00", False), (1035, "n/a", False), (1035, "", False)],
)
def test_a_market_value_that_holds_accrued_interest_is_warned_of(value, tmp_path, market_value, price, is_warned):
    """Five months of 6% on 1,000 is 25."""
    (tmp_path / "h.csv").write_text(
        "Name,Market Value,Par,Price,maturity_date,coupon_rate,frequency\n"
        "Northland,990,1000,99,2030-12-31,3%,2\n"
        f"Maple,{market_value},1000,{price},2031-07-31,6%,2\n",
        encoding="utf-8",
    )
    found = value(assets={"bonds": "h.csv"})
    warnings = [each.text for each in found.findings if each.code == "assets.accrued"]
    assert len(warnings) == is_warned
    if is_warned:
        assert "For Maple," in warnings[0] and "25" in warnings[0]
        by_price = value(assets={"bonds": {"file": "h.csv", "columns": {"price": "Price"}}})
        assert by_price["duration.assets", "Total", "market_value"] == pytest.approx(990 + 1010)
        assert "assets.accrued" not in by_price.codes


def test_sum_over_and_values_serve_any_table(value, refusal, tmp_path):
    (tmp_path / "u.csv").write_text(
        "Province,accident_year,net\nON,2025,500\nQC,2025,300\nTotal,2025,800\n", encoding="utf-8"
    )
    unpaid = {"file": "u.csv", "values": {"line": "Auto"}, "sum_over": ["Province"]}
    assert value(claims=claims(unpaid=unpaid))["claims.net", "Total", "undiscounted"] == 800
    assert "has the column 'net'" in refusal(claims=claims(unpaid=unpaid | {"values": {"line": "Auto", "net": 1}}))


def test_a_misspelt_line_is_reported_at_its_row(refusal, tmp_path):
    (tmp_path / "u.csv").write_text("line,accident_year,net\nLiability,2025,9\nLiabilty,2024,3\n", encoding="utf-8")
    message = refusal(claims={"unpaid": "u.csv", "patterns": pattern(0.5, 1, line="Liability")})
    assert "u.csv, row 3, column line" in message and "Did you mean 'Liability'?" in message


def test_a_similar_header_beside_mapped_ones_is_a_notice(value, refusal, tmp_path):
    (tmp_path / "t.csv").write_text("accident_year,age,paid,EarnedPrem\n2025,12,100,900\n", encoding="utf-8")
    table = {"file": "t.csv", "line": "Auto"}
    assert "Did you mean 'earned_premium'" in refusal(claims={"triangles": table})
    assert "data.similar_column" in value(claims={"triangles": table | {"columns": {"paid": "paid"}}}).codes


def test_a_workbooks_cells_of_text_settle_each_others_commas(value, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "u.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([("accident_year", "net"), (2023, 0.25), (2024, "2,550.5"), (2025, "6,150")]):
            sheet.write_row(i, 0, row)
    found = value(claims=claims(unpaid={"file": "u.xlsx", "values": {"line": "Auto"}}))
    assert found["claims.net", "Total", "undiscounted"] == pytest.approx(8700.75)


def test_the_year_9999_is_no_end_date(value, refusal):
    def group(**ends):
        life = rows(
            "id sex birth_date disability_date monthly_benefit", ("A", "F", "1974-03-18", "2021-09-07", 2800), **ends
        )
        terminations = [{"duration_year": 1, "annual_rate": "10%"}]
        return {"rate": "4%", "ltd": {"claimants": life, "terminations": terminations, "termination_margin": "10%"}}

    assert "for life" in refusal(group=group(end_date="9999-12-31"))
    assert (
        value(group=group(end_date="9999-12-31", end_age=65)).v.headlines == value(group=group(end_age=65)).v.headlines
    )
