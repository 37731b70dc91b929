"""Funds withheld, modified coinsurance, the exposure to each reinsurer, and non-performance on what is unsecured."""

import pytest
from pytest import approx

import aareport
from aareport.capital.items import PARTS
from aareport.workbook.book import DISAGREES
from aareport.workbook.model import build_book
from support import ROOT, claims, flow, rows

EXAMPLE = ROOT / "params" / "example" / "ifrs17.yaml"
REINSURERS = [
    {"name": "North", "rating": "AA", "share": 0.5, "non_performance": 0.002},
    {"name": "South", "rating": "BBB", "share": 0.3, "non_performance": 0.05},
]
COLLATERAL = rows("reinsurer kind amount", ("south", "funds_held", 22), ("South", "letter_of_credit", 11))


def company(gross=1000, net=800, **ifrs17):
    """The reinsurers owe gross less net, and a tenth more for the risk transferred."""
    settings = {"curve": 0, "non_performance": 0.01, "risk_adjustment": {"method": "margin", "margin": 0.1, "cv": 0.5}}
    of_claims = claims(unpaid=rows("line accident_year gross net", ("Auto", 2024, gross, net)))
    return {"basis": "ifrs17", "discount": None, "margins": None, "claims": of_claims, "ifrs17": settings | ifrs17}


def life_company(curve=0, **ifrs17):
    """1,000 a month until the end of 2035, of which half is under modified coinsurance."""
    life = {"id": "A", "sex": "M", "birth_date": "1981-01-01", "disability_date": "2020-01-01"}
    ltd = {
        "claimants": [life | {"end_date": "2035-12-31", "monthly_benefit": 1000}],
        "terminations": [{"duration_month": 1, "monthly_rate": 0}],
        "termination_margin": 0.1,
    }
    group = {"ltd": ltd, "reinsurance": [{"benefit": "ltd", "type": "modified_coinsurance", "share": 0.5}]}
    settings = {"curve": curve, "non_performance": 0, "risk_adjustment": {"cv": 0.05}} | ifrs17
    return {"basis": "ifrs17", "discount": None, "margins": None, "claims": None, "group": group, "ifrs17": settings}


def test_each_reinsurer_has_its_own_rate_on_what_is_unsecured(value):
    valued = value(**company(reinsurers=REINSURERS, collateral=COLLATERAL))
    # South owes 66, of which 33 is secured. The others take the general rate.
    allowances = {"North": 100 * 0.002, "South": 60 * 0.05 / 2, "Other reinsurers": 40 * 0.01}
    for name, allowance in allowances.items():
        assert valued["ifrs17.credit", name, "non_performance"] == approx(-allowance)
    assert valued["ifrs17.credit", "Total", "unsecured"] == approx(110 + 33 + 44)
    assert valued["ifrs17.reinsurance", "Total", "asset"] == approx(220 - sum(allowances.values()))
    assert valued.row("ifrs17.credit_by_rating", "BBB") == approx(
        {"owed": 66, "share": 0.3, "unsecured": 33, "non_performance": -1.5}
    )
    assert [what for _, what, why in build_book(valued.v).values if why == DISAGREES] == []


def test_treaties_give_the_shares(value):
    treaty = {"name": "Q", "kind": "quota_share", "lines": "Auto", "starts": "2024-01-01", "ends": "2024-12-31"}
    reinsurance = {
        "treaties": [treaty | {"attachment": "losses_occurring", "share": 0.2}],
        "shares": rows("treaty reinsurer share", ("Q", "North", 0.75), ("Q", "East", 0.25)),
    }
    valued = value(**company(reinsurers=[{"name": "NORTH", "non_performance": 0.04}]), reinsurance=reinsurance)
    assert valued["ifrs17.credit", "East", "incurred_claims"] == approx(55)
    assert valued["ifrs17.reinsurance", "Auto", "non_performance"] == approx(-(150 * 0.04 + 50 * 0.01))


@pytest.mark.parametrize(
    ("ifrs17", "message"),
    [
        ({"reinsurers": REINSURERS, "non_performance": None}, "for the part that is owed by: Other reinsurers"),
        ({"reinsurers": REINSURERS[:1], "collateral": COLLATERAL}, "'south' is not in `ifrs17.reinsurers`"),
        ({"reinsurers": [{"name": "North"}]}, "no treaty names North"),
        ({"reinsurers": [*REINSURERS, {"name": "East", "share": 0.3}]}, "add to more than 100%"),
        ({"collateral": COLLATERAL}, "expected it with `ifrs17.collateral`"),
    ],
)
def test_a_fault_in_the_reinsurers_is_refused(refusal, ifrs17, message):
    sections = company(**ifrs17)
    sections["ifrs17"] = {key: setting for key, setting in sections["ifrs17"].items() if setting is not None}
    assert message in refusal(**sections)


def test_funds_withheld_are_netted_and_reconciled(value, write):
    def holding(funds, **more):
        held = [{"reinsurer": "North", "kind": "funds_held", "amount": funds}]
        return {"reinsurers": [{"name": "North", "share": 1}], "collateral": held, "non_performance": 0} | more

    apart = value(**company(**holding(150)))
    assert apart.v.ifrs17.totals["reinsurance_incurred"] == approx(220) and "ifrs17.funds_withheld" in apart.codes

    write("prior.yaml", **company(**holding(150, funds_withheld="netted")), valuation_date="2024-12-31")
    paid = [{"line": "Auto", "new_years": 0, "earlier_years": 500, "ceded_new_years": 0, "ceded_earlier_years": 100}]
    this_year = holding(56, funds_withheld="netted", paid=paid, cash={"funds_withheld_interest": 6})
    valued = value(**company(500, 400, **this_year), prior_year="prior.yaml")
    steps = ("opening", "finance", "paid", "withheld")
    held = {row: valued["ifrs17.reconciliation_held", row, "total"] for row in steps}
    assert held == approx({"opening": 70, "finance": -6, "paid": -100, "withheld": 100})
    assert valued["ifrs17.reinsurance", "Total", "asset"] == approx(110 - 56)
    assert valued.v.balance_sheet.amounts["held_assets"] == approx(110 - 56)
    assert not valued.v.movements.where(row="unexplained")
    assert valued.v.period_entry["cash"] == approx(-500) and valued.v.period_entry["unexplained"] == approx(0)
    assert [what for _, what, why in build_book(valued.v).values if why == DISAGREES] == []


def test_modified_coinsurance_is_owing_whether_or_not_it_is_netted(value):
    apart = value(**life_company())
    netted = value(**life_company(funds_withheld="netted"))
    for valued, asset in ((apart, 60_000), (netted, 0)):
        assert valued.v.ifrs17.totals["reinsurance_incurred"] == approx(asset, abs=1e-6)
        assert [found.amount for found in valued.findings if found.code == "ifrs17.modified_coinsurance"] == [60_000]


def test_the_reinsurer_bears_worse_claims_under_modified_coinsurance_and_keeps_the_interest(value, write):
    def at(curve, **more):
        sections = life_company(curve, funds_withheld="netted", **more)
        sections["group"]["ltd"]["terminations"] = [{"duration_month": 1, "monthly_rate": 0.01}]
        return sections

    write("prior.yaml", **at(0.04), valuation_date="2024-12-31")
    paid = {"new_years": 0, "earlier_years": 12_000, "ceded_new_years": 0, "ceded_earlier_years": 6000}
    valued = value(**at(0.03, group={"paid": paid}), prior_year="prior.yaml")
    assert valued["ifrs17.reconciliation_held", "finance", "total"] == approx(0, abs=1e-6)
    assert not valued.v.movements.where(row="unexplained")
    liability = valued.v.ifrs17.totals["lic"]
    worse = valued.v.what_if("stress.terminations=-20%").ifrs17.totals
    assert worse["lic"] > liability and worse["reinsurance_incurred"] == approx((worse["lic"] - liability) / 2)
    assert valued.v.what_if("stress.rate=1%").ifrs17.totals["reinsurance_incurred"] == approx(0, abs=1e-6)


def test_one_statement_serves_the_capital_test_and_netted_funds_count_once():
    example = aareport.load(EXAMPLE, ["prior_year=null", "books.period=null"])
    reinsurer = {"name": "Offshore reinsurer", "status": "unregistered", "share": 0.15, "payable": 110}
    funds = [{"reinsurer": reinsurer["name"], "kind": "funds_held", "amount": 500}]
    in_capital = example.what_if(f"capital.collateral={flow(funds)}")
    in_ifrs17 = (f"ifrs17.reinsurers={flow([reinsurer])}", f"ifrs17.collateral={flow(funds)}")
    stated_once = in_capital.what_if(*in_ifrs17, "capital.reinsurers=null", "capital.collateral=null")
    netted = stated_once.what_if("ifrs17.funds_withheld=netted")
    asset = in_capital.ifrs17.totals["reinsurance_incurred"]
    assert netted.ifrs17.totals["reinsurance_incurred"] == approx(asset - 500)
    for other in (stated_once, netted):
        assert other.capital.summary.at["minimum", "amount"] == approx(
            in_capital.capital.summary.at["minimum", "amount"]
        )
        deduction = other.capital.detail["reinsurers"].unregistered["deduction"].sum()
        assert deduction == approx(0.15 * (asset + in_capital._position.ceded.unexpired_premiums) - 500 - 110)

    with pytest.raises(aareport.InputError, match="expected them only there"):
        _ = in_capital.what_if(*in_ifrs17).capital
    with pytest.raises(aareport.InputError, match="already before funds withheld"):
        _ = netted.what_if("capital.classes=[{class: Liability, funds_held_ceded: 500}]").capital


def test_what_is_netted_under_modified_coinsurance_secures_an_unregistered_reinsurer(value):
    sections = life_company(funds_withheld="netted", reinsurers=[{"name": "Re", "status": "unregistered", "share": 1}])
    given = {part: 1000 for part in PARTS if part != "unregistered_reinsurance"}
    capital = value(**sections, capital={"guideline": 2026, "given": given}).v.capital
    unregistered = capital.detail["reinsurers"].unregistered.loc["Re"]
    assert unregistered[["exposure", "deduction", "margin"]].tolist() == approx([60_000, 0, 0.2 * 60_000], abs=1e-6)
