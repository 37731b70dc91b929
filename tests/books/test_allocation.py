"""Amounts that are split from lines to provinces add up, unrounded and as printed."""

import json

import pytest

import aareport
from aareport.books.allocation import largest_remainders
from aareport.chapters.allocation import allocated
from aareport.chapters.outline import outline
from aareport.exhibits import Exhibit
from aareport.pipeline.project import init_project
from support import BASE, EXAMPLE, flow, pattern, rows

DRIVERS = "by line part driver"
THIRDS = rows(DRIVERS, *(("Province", "default", part, 1) for part in ("ON", "QC", "NO")))


def small(tmp_path, drivers, *asked, unpaid=(("Auto", 2025, 100.4, 80, 30), ("Home", 2025, 10.4, 10.4, 4))):
    claims = {"unpaid": rows("line accident_year gross net gross_case", *unpaid)}
    claims["patterns"] = pattern(0.5, 1) + pattern(0.5, 1, line="Home")
    books = {"allocations": rows("amount basis", *asked), "drivers": drivers}
    (tmp_path / "p.yaml").write_text(json.dumps(BASE | {"claims": claims, "books": books}), encoding="utf-8")
    return aareport.load(tmp_path / "p.yaml")


def frames(v):
    return {block.id: block.to_frame() for block in allocated(v) if isinstance(block, Exhibit)}


def test_the_largest_remainders_get_what_is_left():
    assert largest_remainders(10, {"a": 14, "b": 17, "c": 69, "d": 0}) == {"a": 1, "b": 2, "c": 7, "d": 0}
    assert largest_remainders(-100, {"a": 1, "b": 1, "c": 1}) == {"a": -34, "b": -33, "c": -33}


def test_the_parts_add_to_each_line_and_to_the_total_as_printed(tmp_path):
    v = small(tmp_path, THIRDS, ("ibnr", "gross"), ("discount", "net"))
    assert v.allocations.splits[0].exact["Auto"] == pytest.approx(dict.fromkeys(("ON", "QC", "NO"), 70.4 / 3))
    assert frames(v)["allocation.ibnr.gross.province"].T.to_dict("list") == {
        "Auto": [24, 23, 23, 70],
        "Home": [2, 2, 2, 6],
        "(rounding)": [1, 0, 0, 1],
        "Total": [27, 25, 25, 77],
    }
    assert sum(v.allocations.splits[1].exact["Auto"].values()) == pytest.approx(80 / 1.05**0.5 - 80)
    assert "allocation" in [chapter.name for chapter in outline(v)] and v.findings is not None


def test_ontario_is_not_true_and_a_driver_may_be_a_percentage(tmp_path):
    drivers = "books.drivers=[{line: default, part: ON, driver: 75%}, {line: default, part: NO, driver: 25%}]"
    v = small(tmp_path, THIRDS, ("undiscounted", "net")).what_if(drivers)
    assert frames(v)["allocation.undiscounted.net"].loc["Auto"].to_dict() == {"ON": 60, "NO": 20, "Total": 80}


@pytest.mark.parametrize(
    ("drivers", "message"),
    [
        ([("P", "Auto", "ON", 1)], "'Home' has 6.40 of gross `ibnr`, and no driver P"),
        (
            [("P", "default", "ON", 1), ("P", "auto", "ON", 0)],
            "'Auto' has 70.40 of gross `ibnr`, but its driver P",
        ),
        ([("P", "default", "ON", -1)], "row 1, column driver: got '-1'; expected a driver of 0 or more"),
        ([("P", "default", "ON", 1), ("Q", "default", "A", 1)], "expected one of the drivers: P, Q"),
    ],
)
def test_a_driver_that_cannot_serve_is_refused(tmp_path, drivers, message):
    with pytest.raises(aareport.InputError) as refusal:
        _ = small(tmp_path, rows(DRIVERS, *drivers), ("ibnr", "gross")).findings
    assert message in str(refusal.value)


def test_unknown_case_reserves_and_a_misspelt_line_draw_warnings(tmp_path):
    v = small(tmp_path, THIRDS + rows(DRIVERS, ("Province", "Atuo", "ON", 1)), ("ibnr", "net"))
    assert v.allocations.splits[0].left_out == ["Auto"]
    assert {"allocation.left_out", "allocation.unknown_line"} <= {f.code for f in v.findings if f.severity == "warning"}


def test_under_ifrs17_each_allocation_adds_to_the_balance():
    drivers = THIRDS + rows(DRIVERS, ("Unit", "default", "East", 2), ("Unit", "default", "West", 5))
    asked = [(amount, basis, "Unit") for amount in ("claims", "lrc") for basis in ("gross", "ceded")]
    asked = rows("amount basis by", *asked, ("claims", "net", "Province"), ("unearned_premium", "net", "Province"))
    overrides = ["prior_year=null", f"books.drivers={flow(drivers)}", f"books.allocations={flow(asked)}"]
    v = aareport.load(EXAMPLE.with_name("ifrs17.yaml"), overrides)
    totals = v.ifrs17.totals
    expected = [totals[key] for key in ("lic", "reinsurance_incurred", "lrc", "reinsurance_coverage")]
    expected += [totals["lic"] - totals["reinsurance_incurred"], v.unearned.lines["net_upr"].sum()]
    for frame, amount in zip(frames(v).values(), expected, strict=True):
        assert frame.at["Total", "Total"] == round(amount) == frame.loc["Total"].drop("Total").sum()


def test_group_benefits_are_allocated_under_ifrs17(tmp_path):
    init_project(tmp_path / "group", kind="group-ifrs17")
    asked = rows("amount basis", ("claims", "gross"), ("risk_adjustment", "gross"))
    overrides = [f"books.drivers={flow(THIRDS)}", f"books.allocations={flow(asked)}"]
    v = aareport.load(tmp_path / "group" / "params.yaml", overrides)
    totals = [frame.at["Total", "Total"] for frame in frames(v).values()]
    assert totals == [round(v.ifrs17.totals["lic"]), round(v.ifrs17.group["risk_adjustment"].sum())]
