"""Exclusions, weights, reasons, tails, treaties and updates between year-ends."""

import math
import zipfile

import chainladder as cl
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from aareport.pc import Triangle, mack
from aareport.reserving import link_tests
from aareport.reserving.bootstrap import bootstrap
from support import aareport, pdf_pages, rows, triangle

PAID = ([400, 700, 850, 900], [450, 800, 960], [500, 860], [520])
REPORTED = ([800, 880, 900, 905], [900, 1000, 1020], [950, 1080], [1000])
FACTORS = (2360 / 1350, 1810 / 1500, 900 / 850)
PREMIUM = rows("accident_year earned_premium", *((year, 1600) for year in range(2022, 2026)), line="Auto")
CELLS = [{name: cell for name, cell in each.items() if name != "paid"} for each in triangle(*PAID)]
ZERO = {
    "discount": {"rate": 0},
    "margins": dict.fromkeys(["claims_development", "reinsurance", "investment_return"], 0),
}


def auto(**settings):
    triangles = triangle(*PAID, reported=REPORTED)
    return {"triangles": triangles, "earned_premium": PREMIUM, "expected_loss_ratio": "65%", "tail": 1, **settings}


def one(**cells):
    return [{"line": "Auto", **cells}]


def raa():
    return Triangle(1981, cl.load_sample("raa").values[0, 0])


def test_a_geometric_average(value):
    found = value(claims=auto(average="geometric"))
    assert found["claims.paid_factors", "Auto/selected", "12"] == approx((700 / 400 * 800 / 450 * 860 / 500) ** (1 / 3))
    assert found["claims.paid_factors", "Auto/volume_all", "12"] == approx(FACTORS[0])


def test_an_exclusion_applies_to_the_measures_and_bases_that_it_names(value):
    both = triangle(*PAID, reported=REPORTED, basis="gross") + triangle(*PAID, reported=REPORTED, basis="net")
    kept = {"paid": (FACTORS[0], 1560 / 900), "reported": (2960 / 2650, 1960 / 1750)}
    for named in ({}, {"measure": "paid"}, {"basis": "gross"}):
        found = value(claims=auto(triangles=both, exclude=one(accident_year=2023, age=12, **named)))
        for measure, basis in ((measure, basis) for measure in kept for basis in ("gross", "net")):
            applies = set(named.values()) <= {measure, basis}
            exhibit = f"claims.{measure}_factors{'_gross' * (basis == 'gross')}"
            assert found[exhibit, "Auto/selected", "12"] == approx(kept[measure][applies])


@pytest.mark.filterwarnings("ignore")
def test_an_exclusion_leaves_macks_model_and_the_bootstrap():
    whole = raa()
    without = Triangle(1981, whole.values, excluded=frozenset({(1982, 12)}))
    fitted = cl.Development(drop=("1982", 12), sigma_interpolation="mack").fit_transform(cl.load_sample("raa"))
    theirs = cl.MackChainladder().fit(fitted)
    by_year, total = mack(without)
    assert total == approx(theirs.total_mack_std_err_.to_numpy().item(), rel=1e-9)
    assert by_year["unpaid"].sum() == approx(theirs.ibnr_.sum())
    values = np.array([[100 * (1 + 0.01 * (i % 3 - 1) * j) * (j + 1) for j in range(7)] for i in range(7)])
    values[np.add.outer(range(7), range(7)) > 6] = np.nan
    values[4, 2] *= 2
    odd, cleaned = Triangle(2000, values), Triangle(2000, values, excluded=frozenset({(2004, 24)}))
    assert bootstrap(cleaned, 2000, 1).mean() == approx(mack(cleaned)[0]["unpaid"].sum(), rel=0.03)
    assert mack(cleaned)[0]["unpaid"].sum() < 0.95 * mack(odd)[0]["unpaid"].sum()


def test_weights_an_ultimate_and_a_method_by_age(value):
    selections = [
        *one(accident_year=2025, method="paid_chain_ladder", weight="25%"),
        *one(accident_year=2025, method="expected_loss_ratio", weight="75%"),
        *one(accident_year=2023, ultimate=1111),
    ]
    found = value(
        claims=auto(selections=selections, method={"age 12-24": "paid_bf", "age 36+": "reported_chain_ladder"})
    )
    expected = {
        2022: 905,
        2023: 1111,
        2024: 860 + 1040 * (1 - 1 / math.prod(FACTORS[1:])),
        2025: 0.25 * 520 * math.prod(FACTORS) + 0.75 * 1040,
    }
    assert {year: found["claims.methods", f"Auto/{year}", "ultimate"] for year in expected} == approx(expected)
    assert "25% PCL, 75% ELR" in found.text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"selections": one(accident_year=2025, method="paid_bf", weight="60%")}, "add to 60.00%"),
        ({"selections": one(accident_year=2025, method="paid_bf", ultimate=900)}, "either a `method` or an `ultimate`"),
        ({"selections": one(accident_year=2019, ultimate=900)}, "got 2019"),
        ({"selections": one(accident_year=2025, ultimate=900, basis="gross")}, "got gross"),
        ({"selections": one(accident_year=2025, ultimate=900), "unpaid": one(accident_year=2025, net=1)}, "only one"),
        ({"selections": one(accident_year=2025, method="frequency_severity")}, "`claims.counts`"),
        ({"exclude": one(accident_year=2025, age=12)}, "has a link ratio from age 12 in 2025"),
        ({"exclude": one(accident_year=2022, age=36)}, "are excluded"),
        ({"exclude": [{"line": "Atuo", "accident_year": 2022, "age": 12}]}, "'Auto'"),
        ({"method": {"age 18": "paid_bf"}}, "ages at year-ends"),
        ({"adjustments": one(accident_year=2025, on_level=1.1)}, "no value for accident years 2022 to 2024"),
        ({"expected_loss_ratio": "derived"}, "claims.derived_loss_ratio.trend: is missing"),
        ({"treaties": one(accident_year=2025, quota_share=0.2)}, "no row for accident years 2022 to 2024"),
        ({"treaties": one(retention=100)}, "excess_ibnr"),
        ({"counts": [{**each, "reported_count": 5, "closed_count": 6} for each in CELLS]}, "no more closed"),
        ({"ulae": "kittel"}, "claims.ulae_history: is missing"),
        ({"tail": {"reason": "None"}}, "expected `value`"),
    ],
)
def test_what_cannot_be_selected_is_refused(refusal, settings, words):
    assert words in refusal(claims=auto(**settings))


def test_reasons_and_struck_ratios_are_in_every_format(write, tmp_path):
    settings = auto(
        exclude=one(accident_year=2023, age=12, measure="paid", reason="A $1 *storm*"),
        factors=one(age=24, factor=1.25, reason="Slower courts"),
        tail={"paid": {"value": 1.01, "reason": "Late awards"}, "reported": 1},
        selections=one(accident_year=2025, ultimate=1200, reason="=Hail"),
    )
    params = write(claims=settings, report={"outline": "discounting"})
    done = aareport("build", params, "--to", "pdf,html,docx,xlsx", "--out", tmp_path / "run")
    assert done.returncode == 0, done.stderr
    text = " ".join(pdf_pages(tmp_path / "run" / "report.pdf"))
    for words in ("is excluded A $1 *storm*", "is 1.25 Slower courts", "1.01 Late awards", "$1,200 =Hail"):
        assert words in text
    assert 'line-through">1.778<' in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    for name, part, mark in (("docx", "word/document.xml", "<w:strike"), ("xlsx", "xl/styles.xml", "<strike/>")):
        with zipfile.ZipFile(tmp_path / "run" / f"report.{name}") as file:
            assert mark in file.read(part).decode()


def test_the_prior_selection_stands_beside_this_one(value, write):
    earlier = triangle(*(year[:-1] for year in PAID[:-1]), last=2024)
    write("prior.yaml", valuation_date="2024-12-31", claims={"triangles": earlier, "tail": 1.06})
    found = value(claims=auto(), prior_year="prior.yaml")
    assert found.row("claims.paid_factors", "Auto/prior") == approx({"12": 1500 / 850, "24": 850 / 700, "tail": 1.06})


def test_a_fitted_tail_is_paid_on_its_curve(value):
    factors = [1 + 0.6 * 0.7**age for age in range(13)]
    amounts = np.cumprod([1000, *factors]).tolist()
    settings = {
        "triangles": triangle(*(amounts[:size] for size in (4, 3, 2, 1))),
        "tail": "exponential",
        "tail_horizon": 10,
    }
    payments = np.diff(amounts[3:])
    found = value(claims=settings)
    assert found["claims.net_by_year", "Auto/2022", "pv"] == approx(payments @ 1.05 ** -(np.arange(10) + 0.5))
    at_once = value(claims=settings | {"tail_years": 1})
    assert at_once["claims.net_by_year", "Auto/2022", "pv"] == approx(payments.sum() / 1.05**0.5)
    long = value(claims=settings | {"tail_horizon": 100}).row("claims.net_payments", "Auto")
    assert len(long) < 20 and sum(long.values()) == approx(2 * long["Total"]) and long["later"] > 0


def test_reported_claims_need_only_the_latest_paid_diagonal(value, refusal):
    cells = triangle(*PAID, reported=REPORTED)
    latest = [each if each["calendar_year"] == 2025 else each | {"paid": None} for each in cells]
    given = [{name: cell for name, cell in each.items() if cell is not None} for each in latest]
    found = value(claims={"triangles": given, "tail": 1})
    ultimate = 1000 * 2960 / 2650 * 1920 / 1880 * 905 / 900
    assert found["claims.methods", "Auto/2025", "unpaid"] == approx(ultimate - 520)
    assert found["claims.patterns", "Auto", "12"] == approx(520 / ultimate)
    assert "no value" in refusal(claims={"triangles": [cells[0], *given[1:]]})


def test_a_retention_on_each_claim_before_a_quota_share(value):
    treaties = [
        *one(quota_share=0),
        *one(accident_year=2025, retention=100, limit=150, excess_ibnr=30, quota_share=0.2),
    ]
    large = rows("claim paid reported", ("1", 120, 300), ("2", 10, 140), line="Auto", accident_year=2025)
    found = value(claims=auto(treaties=treaties, large_claims=large))
    gross = 520 * math.prod(FACTORS)
    assert found["claims.methods", "Auto/2025", "ultimate"] == approx(0.8 * (gross - 150 - 40 - 30))
    assert found["claims.methods", "Auto/2025", "paid"] == approx(0.8 * (520 - 20))
    assert found["claims.ceded", "Auto", "undiscounted"] == approx(gross - 520 - 0.8 * (gross - 220 - 500))


def test_a_stop_loss_takes_the_last_payments_and_all_of_a_stress(value):
    treaties = [*one(quota_share=0), *one(accident_year=2025, stop_loss=1000)]
    found = value(claims=auto(treaties=treaties), sensitivities={"Up": {"unpaid_claims": "10%"}}, **ZERO)
    first = 520 * FACTORS[0]
    payments = found.row("claims.net_payments_by_year", "Auto/2025")
    assert [payments[year] for year in ("2026", "2027", "2028")] == approx([first - 520, 1000 - first, 0])
    others = found["claims.net", "Auto", "undiscounted"] - 480
    assert found["sensitivity.changes", "Up", "net_claims"] == approx(0.1 * others)


@pytest.mark.parametrize(("ceded", "kept"), [("pro_rata", 0.75), ("none", 1)])
def test_alae_and_salvage_with_reinsurance(value, refusal, ceded, kept):
    def tenths(name):
        return [{**each, name: each.pop("paid") / 10} for each in triangle(*PAID)]

    settings = auto(treaties=one(quota_share="25%"))
    claims = value(claims=settings)["claims.gross", "Auto", "undiscounted"]
    for name, column, sign in (("alae", "paid_alae", 1), ("salvage", "salvage_received", -1)):
        cells = [{key: cell for key, cell in each.items() if key != "paid"} for each in tenths(column)]
        found = value(claims=settings | {name: {"triangles": cells, "ceded": ceded}})
        assert found["claims.gross", "Auto", "undiscounted"] == approx(claims * (1 + sign / 10))
        assert found["claims.net", "Auto", "undiscounted"] == approx(claims * (0.75 + sign * kept / 10))
        assert found["ucalr.total", "2025", "paid"] == approx(520 * (0.75 + sign * kept / 10))
        assert f"claims.{name}.ceded: is missing" in refusal(claims=settings | {name: {"triangles": cells}})


JUNE = {2022: 900, 2023: 990, 2024: 950, 2025: 700, 2026: 140}


def june(tmp_path, layout):
    """The year-end triangle and a June diagonal, in each way that people keep them."""
    ages = [{"accident_year": year, "age": 12 * (2026 - year) + 6, "paid": paid} for year, paid in JUNE.items()]
    if layout == "calendar years":
        latest = rows("accident_year paid", *JUNE.items(), line="Auto", calendar_year=2026)
        return {"triangles": triangle(*PAID) + latest, "diagonals": "mixed"}
    pd.DataFrame(ages).to_csv(tmp_path / "june.csv", index=False)
    pd.DataFrame([year + [None] * (4 - len(year)) for year in PAID], range(2022, 2026), range(12, 60, 12)).to_csv(
        tmp_path / "wide.csv", index_label="Year"
    )
    wide = {"file": "wide.csv", "layout": "wide", "amounts": "cumulative", "line": "Auto"}
    return {"triangles": [wide, {"file": "june.csv", "line": "Auto"}]}


@pytest.mark.parametrize("layout", ["calendar years", "two files"])
def test_a_june_update_by_interpolation_or_holding(value, write, tmp_path, layout):
    settings = june(tmp_path, layout) | {"tail": 1.02}
    shares = [0, *(1 / math.prod((*FACTORS[age:], 1.02)) for age in range(4)), 1]
    found = value(valuation_date="2026-06-30", claims=settings)
    for year, paid in JUNE.items():
        share = (shares[2026 - year] + shares[2027 - year]) / 2
        assert found["claims.methods", f"Auto/{year}", "ultimate"] == approx(paid / share)
    write("prior.yaml", claims={"triangles": triangle(*PAID), "tail": 1.02})
    sections = {"valuation_date": "2026-06-30", "prior_year": "prior.yaml", "claims": settings | {"interim": "hold"}}
    held = value(**sections, sensitivities={"Up": {"rate": "1%"}})
    assert held["claims.methods", "Auto/2025", "unpaid"] == approx(520 / shares[1] - 700)
    assert held["claims.methods", "Auto/2026", "ultimate"] == approx(140 / (shares[1] / 2))
    assert "estimates" not in held.v.change.amounts.index
    assert "claims.held" not in held.codes and "claims.held" in value("claims.tail=1.03", **sections).codes


def test_slips_between_year_ends(value, write, tmp_path):
    settings, write_prior = june(tmp_path, "calendar years") | {"tail": 1}, write("prior.yaml", claims=auto())
    for earned, expected in ((800, False), (1600, True)):
        premium = [*PREMIUM, *one(accident_year=2026, earned_premium=earned)]
        found = value(valuation_date="2026-06-30", claims=settings | {"earned_premium": premium})
        assert ("check.part_year" in found.codes, "check.diagonal" in found.codes) == (expected, False)
    for prior in (None, write_prior.name):
        found = value(valuation_date="2026-06-30", claims=settings | {"diagonals": "valuation_date"}, prior_year=prior)
        assert "diagonals: mixed" in found.text


def test_a_net_selection_on_a_line_with_treaties_has_no_effect(value):
    found = value(claims=auto(treaties=one(quota_share="25%"), tail={"gross": 1, "net": 1.2}))
    assert [each.subject for each in found.findings if each.code == "settings.unused"] == ["claims.tail.net"]


def test_alae_that_is_new_is_not_taken_for_the_years_payments(value, write):
    cover = {"treaties": one(retention=100, excess_ibnr=0), "tail": 1}
    earlier = triangle(*(year[:-1] for year in PAID[:-1]), last=2024)
    write("prior.yaml", valuation_date="2024-12-31", claims={"triangles": earlier, **cover})
    alae = {"triangles": [each | {"paid_alae": 50} for each in CELLS], "ceded": "pro_rata"}
    found = value(claims=auto(alae=alae, **cover), prior_year="prior.yaml")
    assert "prior.components" in found.codes and "actual_paid" not in found.row("claims.actual_expected", "Auto/2024")


def test_a_june_diagonal_must_have_every_year(refusal, tmp_path):
    settings = june(tmp_path, "calendar years")
    short = [each for each in settings["triangles"] if (each["accident_year"], each["calendar_year"]) != (2023, 2026)]
    assert "accident year 2023 at only one" in refusal(
        valuation_date="2026-06-30", claims=settings | {"triangles": short}
    )
    assert "diagonals: mixed" in refusal(valuation_date="2026-06-30", claims=settings | {"diagonals": "year_end"})


def test_diagnostics(value):
    counts = [
        {"line": "Auto", "accident_year": 2022 + i, "age": 12 * (j + 1), "reported_count": 50 + 10 * min(j, 1), "closed_count": 30 + 9 * j}  # noqa: E501
        for i in range(4)
        for j in range(4 - i)
    ]  # fmt: skip
    found = value(claims=auto(counts=counts), amounts_in=1000)
    ultimate = 520 * math.prod(FACTORS)
    assert found.row("claims.ibnr_by_year", "Auto/2025") == approx(
        {"case": 480, "ibnr": ultimate - 1000, "unpaid": ultimate - 520}
    )
    assert found["claims.paid_to_reported", "Auto/2025", "12"] == approx(0.52)
    assert found["claims.average_case", "Auto/2025", "12"] == approx(480_000 / 20)
    assert found["claims.closure_rates", "Auto/2024", "24"] == approx(39 / 60)
    implied = found.row("claims.implied", "Auto/2025")
    expected = [ultimate / 1600, 60 / 1.6, 1000 * ultimate / 60]
    assert [implied[name] for name in ("loss_ratio", "frequency", "severity")] == approx(expected)


def test_the_back_test(value):
    found = value(claims=auto()).row("claims.back_test", "Auto/1")
    first, second = 1500 / 850, 850 / 700
    assert found["actual"] == 160 + 360
    assert found["paid_chain_ladder"] == approx(800 * (second - 1) + 500 * (first - 1))
    shares = [1 / (first * second * FACTORS[2]), 1 / (second * FACTORS[2]), 1 / FACTORS[2]]
    assert found["paid_bf"] == approx(1040 * (shares[2] - shares[0]))


@pytest.mark.filterwarnings("ignore")
def test_calendar_year_effects_and_outliers():
    ratios = raa().link_ratios()
    theirs, ours = cl.load_sample("raa").valuation_correlation(total=True), link_tests.calendar_effects(ratios)
    expected = [each.to_numpy().item() for each in (theirs.z, theirs.z_expectation, theirs.z_variance)]
    assert [ours.statistic, ours.mean, ours.variance] == approx(expected) and not ours.has_effect
    assert link_tests.outliers(ratios)[0][1, 0] and link_tests.outliers(ratios)[0][:, 0].sum() == 1
    rising = np.where(np.isnan(ratios), np.nan, 1.1 + 0.01 * (np.indices(ratios.shape).sum(axis=0) % 2))
    rising += 0.001 * np.indices(ratios.shape)[0] / 10
    assert link_tests.calendar_effects(rising).has_effect and 7 in link_tests.calendar_effects(rising).one_sided


def test_a_geometric_average_of_falling_differences_is_their_simple_one(value):
    paid = triangle([100, 200, 200], [100, 200], [100])
    falling_share = [{**cells, "paid_alae": 10} for cells in paid]
    for cells in falling_share:
        del cells["paid"]
    alae = {"triangles": falling_share, "method": "additive_ratio"}
    valued = value(claims={"triangles": paid, "average": "geometric", "alae": alae})
    # The ratio falls from 10% to 5% and stays there, so each year ends at 5% of 200.
    assert valued.v.projection.developed[0].components["alae"].ultimate == approx([10, 10, 10])
    assert "development.simple_average" in valued.codes
