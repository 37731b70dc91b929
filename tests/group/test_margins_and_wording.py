"""Margins that lower a liability; what persistency reaches; and how the report tells of refunds, tables and data."""

import pytest
from pytest import approx

from aareport.chapters import group as chapter
from aareport.pipeline.review import inherited_to_do
from support import rows

LIFE = {"id": "A", "sex": "F", "birth_date": "1975-06-15", "end_date": "2027-12-31"}
CLAIM = LIFE | {"disability_date": "2023-05-01"}
POLICY = {"policy": "P", "annual_premium": 1000, "deficit": 0, "cfr": 0, "cfr_target": 0}
POLICY |= {"credited_rate": 0, "policyholder_rate": 0}


def level(rate, *months):
    return rows("duration_month monthly_rate", *((month, rate) for month in months or [1]))


def ltd(margin="10%", **claim):
    claimants = [CLAIM | {"monthly_benefit": 2000} | claim]
    return {"claimants": claimants, "terminations": level(0.01), "termination_margin": margin}


def waiver(*months):
    section = {"claimants": [CLAIM | {"face_amount": 200_000}], "death_margin": "10%", "recovery_margin": "20%"}
    return section | {"deaths": level(0.001, *months), "recoveries": level(0.03, *months)}


def warnings(valued, code):
    return {finding.subject: finding.text for finding in valued.findings if finding.code == code}


@pytest.mark.parametrize(("share", "margin", "warned"), [("50%", "10%", ["net"]), ("50%", 0, []), (None, "10%", [])])
def test_refunds_that_give_back_a_ceded_margin_make_the_net_provision_negative(value, share, margin, warned):
    refunds = {"policies": [POLICY | {"termination_factor": 0.5}]}
    group = {"rate": 0, "ltd": ltd(margin, policy="P"), "refunds": refunds}
    if share:
        group["reinsurance"] = [{"benefit": "ltd", "type": "coinsurance", "share": share}]
    assert list(warnings(value(group=group), "group.negative_margin")) == warned


def test_a_negative_provision_is_called_negative(value):
    conversions = {"on_recovery": "20%", "cost": "20%", "margin": 0}
    valued = value(group={"rate": "4%", "waiver": waiver() | {"conversions": conversions}, "ltd": ltd()})
    assert valued["group.summary", "waiver", "pfad"] < 0 < valued["group.summary", "Total", "pfad"]
    (text,) = warnings(valued, "group.negative_margin").values()
    assert text.startswith("Waiver of premium: the provision for adverse deviations is negative")
    assert "group.no_margin" not in valued.codes


def test_annuities_certain_need_no_margin(value):
    annuities = {"lives": [LIFE | {"monthly_benefit": 500, "certain": True}]}
    valued = value(group={"rate": "4%", "annuities": annuities, "ltd": ltd(0)})
    assert list(warnings(valued, "group.no_margin")) == ["ltd"]


def refunds(policyholder, statutory, **terms):
    claims = [
        {"policy": "P", "year": year, "policyholder": provided, "statutory": paid}
        for year, (provided, paid) in enumerate(zip(policyholder, statutory, strict=True), 1)
    ]
    return {"policies": [POLICY | terms], "claims": claims}


def test_a_policy_with_gics_stays_in_force(value):
    gics = {"credit_years": 1, "gic_years": 1, "gic_spread": "1%", "persistency": "80%"}
    valued = value(group={"rate": "7%", "refunds": refunds([1000] * 3, [1000] * 3, **gics)})
    # In years 2 and 3, 6% is credited on mean liabilities of 1,500 and 500.
    assert valued["group.refunds", "P", "future"] == approx(90 / 1.07**2 + 30 / 1.07**3)
    assert "group.refunds.policies.persistency" in warnings(valued, "settings.unused")
    assert "departs from section 8.5.2.4" not in valued.text


def test_any_other_policy_lapses_and_the_report_says_so(value):
    valued = value(group={"rate": 0, "refunds": refunds([1000] * 2, [900] * 2, persistency="80%")})
    assert valued["group.refunds", "P", "future"] == approx(100 + 80)
    assert "departs from section 8.5.2.4" in valued.text


def test_the_sources_add_up_to_the_refunds(value):
    retro = {"retro_share": "5%", "guarantee_months": 24, "uncollectible": 0, "uncollectible_margin": 0}
    valued = value(group={"rate": 0, "refunds": refunds([1000, 1000], [900, 1080], **retro)})
    # 100 is refunded. Of the next year's loss of 80, 50 is called and 30 is carried.
    sources = valued.row("group.refund_sources")
    keys = ["source_claims", "source_retro", "source_account", "before_deficit"]
    assert [sources[key] for key in keys] == approx([20, 50, 30, 100])


def test_an_exhibit_that_is_withheld_shows_no_headings(value):
    section = {"policies": [POLICY | {"termination_factor": 0.5}]}
    valued = value(group={"rate": 0, "ltd": ltd(policy="P"), "refunds": section})
    assert "too few claimants for the workings" in valued.text
    assert "Claim margins" not in valued.text


def test_each_table_with_gaps_is_named_once_by_its_label(value):
    valued = value(group={"rate": "4%", "waiver": waiver(1, 13, 25, 61)})
    told = [block.text for block in chapter.findings(valued.v) if block.code == "group.table_gap"]
    assert told == [finding.text for finding in valued.findings if finding.code == "group.table_gap"]
    assert [text.partition(" skips")[0] for text in told] == [
        "The table “Death rates of waiver claimants”",
        "The table “Recovery rates of waiver claimants”",
    ]


def test_only_the_methods_used_for_future_claims_are_described(value):
    block = {"name": "Health", "method": "unearned_premium", "renewal_date": "2026-07-01", "monthly_premium": 100}
    block |= {"unearned_premium": 50, "loss_ratio": "70%", "expense_ratio": "10%", "margin": "5%"}
    text = value(group={"rate": "4%", "future": [block]}).text
    assert "By the unearned premium method" in text
    assert "A benefit factor turns" not in text


@pytest.mark.parametrize("spread", [0, "1%"])
def test_a_new_balance_of_outstanding_premiums_is_data(write, value, spread):
    def company(amount, spread):
        premiums = rows("name amount months uncollectible", ("In grace", amount, 0, "10%"))
        group = {"rate": "4%", "ltd": ltd(), "calm": {"borrowing_spread": spread, "outstanding_premiums": premiums}}
        return {"discount": None, "margins": None, "group": group}

    write("prior.yaml", valuation_date="2024-12-31", **company(1000, 0))
    valued = value(prior_year="prior.yaml", **company(3000, spread))
    change = valued["change.steps", "Total", "net_group"] - valued["summary.results", "net_group", "prior"]
    assert valued["change.steps", "data", "net_group"] == approx(change)
    assert "Earlier version" not in valued.text
    to_do = inherited_to_do(valued.v, replaced=())
    assert any(task.startswith("group.calm.outstanding_premiums: bring the data up to date") for task in to_do)
