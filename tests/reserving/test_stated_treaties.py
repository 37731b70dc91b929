"""Treaties that are stated once, against hand calculations and a loop over policies."""

from datetime import date, timedelta

import pytest
from pytest import approx

import aareport
from aareport.capital.items import PARTS
from aareport.lab.draft import Draft
from aareport.premium.treaty_cover import months_of_cover, recovery_shares
from aareport.valuation.judgements import treaty_changes
from reserving.stated import (
    GROSS,
    IFRS17,
    LARGE,
    OLD_GROSS,
    PLAIN,
    UNEARNED,
    excess,
    programme,
    quota_share,
    risks_attaching,
    treaty,
)
from support import rows, triangle

LAYERS = (excess("First", 100, limit=100), excess("Second", 200, limit=300, share="50%"))
SHARES = [("QS", "North", "60%"), ("QS", "South", "40%"), ("First", "North", 1), ("Second", "East", 1)]
IBNR = [{"treaty": "Second", "accident_year": 2025, "excess_ibnr": 20}]


@pytest.fixture
def load(write):
    def load(reinsurance, claims=None, **sections):
        claims = {"triangles": GROSS, "tail": 1} | (claims or {})
        return aareport.load(write(**PLAIN | sections, claims=claims, reinsurance=reinsurance))

    return load


def ceded(v):
    return v.projection.unpaid["ceded"]["Auto"].to_dict()


def codes(v):
    return {finding.code for finding in v.findings}


def test_layers_come_before_the_quota_share_and_each_reinsurer_has_its_part(value):
    reinsurance = programme(quota_share("20%"), *LAYERS, shares=SHARES, estimates=IBNR)
    valued = value(**PLAIN, claims={"triangles": GROSS, "large_claims": LARGE}, reinsurance=reinsurance)
    first = (100 - 20) + 50
    second = 0.5 * 60 + 20
    quota = 0.2 * (500 - first - second)
    assert ceded(valued.v) == approx({2022: 0, 2023: 0, 2024: 40, 2025: first + second + quota})
    owed = {"North": first + 0.6 * quota, "South": 0.4 * quota, "East": second}
    total = sum(owed.values())
    assert valued.v.reinsurer_shares["Auto", 2025] == approx({name: amount / total for name, amount in owed.items()})
    assert valued["reinsurance.by_treaty", "QS", "claims"] == approx(quota + 40)
    assert "Each claim: $300 above $200 (50% ceded)" in valued.text


def test_both_forms_give_the_same_liabilities_and_payments(load):
    terms = {"retention": 100, "limit": 100, "excess_ibnr": 0, "quota_share": "20%", "stop_loss": 600}
    rates = {"discount": {"rate": "4%"}, "stress": {"unpaid_claims": "10%"}}
    in_table = load(None, {"large_claims": LARGE, "treaties": [{"line": "Auto", **terms}]}, **rates)
    stop_loss = treaty("Stop", "stop_loss", retention=600)
    stated = load(programme(LAYERS[0], quota_share("20%"), stop_loss), {"large_claims": LARGE}, **rates)
    assert stated.headlines == approx(in_table.headlines)
    assert stated.projection.flows.ceded == approx(in_table.projection.flows.ceded)


def test_a_stop_loss_that_is_partly_ceded_takes_its_share_of_a_stress(load):
    stop_loss = treaty("Stop", "stop_loss", retention=820, limit=100, share="90%")
    reinsurance = programme(quota_share("20%"), stop_loss, shares=[("QS", "North", 1), ("Stop", "East", 1)])
    assert ceded(load(reinsurance))[2025] == approx(100)
    v = load(reinsurance, stress={"unpaid_claims": "20%"})
    stopped = 0.9 * (0.8 * 1100 - 820)
    assert ceded(v)[2025] == approx(120 + stopped)
    assert v.reinsurer_shares["Auto", 2025]["East"] == approx(stopped / (120 + stopped))


def by_policies(terms, first, last, written_from=date.min, term=12, renewal=None):
    """The share that a treaty covers of the days at risk between two dates, on policies begun by 2025's end."""
    starts, ends = (date.fromisoformat(terms[name]) for name in ("starts", "ends"))
    days = [date(2022, 1, 1) + timedelta(days) for days in range(1461)]
    covered = 0
    exposed = 0
    for begins in days:
        if renewal and (begins.month, begins.day) != renewal:
            continue
        expires = begins + timedelta(round(term * 365 / 12) - 1)
        at_risk = max((min(expires, last) - max(begins, first)).days + 1, 0)
        exposed += at_risk
        if begins < written_from:
            continue
        if terms["attachment"] == "losses_occurring":
            covered += max((min(expires, last, ends) - max(begins, first, starts)).days + 1, 0)
        elif starts <= begins <= ends:
            covered += at_risk
    return covered / exposed


@pytest.mark.parametrize("attachment", ["losses_occurring", "risks_attaching"])
@pytest.mark.parametrize(("term", "renewal"), [(12, None), (6, None), (24, None), (12, (10, 1))])
def test_a_treaty_covers_what_a_loop_over_policies_gives(load, attachment, term, renewal):
    dates = {"starts": "2025-04-01", "ends": "2026-03-31", "entered_into": "2025-05-01"}
    terms = risks_attaching("40%", **dates, attachment=attachment)
    line = UNEARNED | {"term_months": term} | ({"renewal_date": "2026-10-01"} if renewal else {})
    v = load(programme(terms), premium={"lines": [line]})
    policies = {"term": term, "renewal": renewal}
    of_2025 = by_policies(terms, date(2025, 1, 1), date(2025, 12, 31), **policies)
    future = (date(2026, 1, 1), date(2030, 1, 1))
    assert ceded(v)[2025] / 500 == approx(0.4 * of_2025, abs=0.003)
    unearned = v.unearned.lines.loc["Auto"]
    assert unearned["ceded_upr"] / 1000 == approx(0.4 * by_policies(terms, *future, **policies), abs=0.003)
    assert unearned["unearned_commission"] == approx(0.3 * unearned["ceded_upr"])
    in_time = by_policies(terms, *future, written_from=date(2025, 5, 1), **policies)
    assert recovery_shares(v.unearned.cover) == approx({"Auto": 0.4 * in_time}, abs=0.003)
    assert months_of_cover(v.unearned.cover) == {"Auto": 12 + term * (attachment == "risks_attaching")}
    assert "treaties.part_year" in codes(v)


def test_a_year_of_risks_attaching_covers_half_of_each_of_two_accident_years(load):
    one_year = risks_attaching("20%", starts="2024-01-01", ends="2024-12-31")
    assert ceded(load(programme(one_year))) == approx({2022: 0, 2023: 0, 2024: 20, 2025: 50})
    estimates = rows("accident_year covered", (2024, "45%"), (2025, "60%"), treaty="QS")
    v = load(programme(one_year, estimates=estimates))
    assert ceded(v) == approx({2022: 0, 2023: 0, 2024: 18, 2025: 60})
    assert "treaties.part_year" not in codes(v)
    renewal = risks_attaching("20%", "Renewal", starts="2025-01-01")
    v = load(programme(risks_attaching("20%", ends="2024-12-31", entered_into="2023-12-01"), renewal))
    assert ceded(v)[2025] == approx(100)
    assert not codes(v) & {"treaties.part_year", "treaties.ended"}


def test_between_year_ends_the_current_year_is_covered_as_far_as_it_has_run(load):
    cells = [cell | {"age": 6 + 12 * (cell.pop("calendar_year") - cell["accident_year"])} for cell in map(dict, GROSS)]
    claims = {"triangles": cells, "diagonals": "valuation_date"}
    terms = risks_attaching("20%", starts="2025-01-01")
    v = load(programme(terms), claims, valuation_date="2025-06-30", premium={"lines": [UNEARNED]})
    gross = v.projection.unpaid["gross"]["Auto", 2025]
    assert ceded(v)[2025] == approx(0.2 * gross / 4)  # a triangle of 1/8 in a strip of 1/2
    assert v.unearned.lines.at["Auto", "ceded_upr"] == approx(0.2 * 1000 * 3 / 4)


def test_a_layer_on_part_of_a_year_takes_the_claims_whose_dates_it_covers(load):
    layer = excess("Layer", 100, starts="2025-01-01", attachment="risks_attaching")
    dated = [LARGE[0] | {"policy_date": "2024-12-31"}, LARGE[1] | {"policy_date": "2025-01-01"}]
    assert ceded(load(programme(layer), {"large_claims": dated}))[2025] == approx(50)
    with pytest.raises(aareport.InputError, match=r"policy_date: no value.*Layer covers a part of 2025"):
        ceded(load(programme(layer), {"large_claims": LARGE}))


def test_only_a_treaty_that_is_entered_into_recovers_and_only_one_that_has_begun_takes_premium(load):
    def cover(*treaties, **line):
        unearned = load(programme(*treaties), premium={"lines": [UNEARNED | line]}).unearned
        return recovery_shares(unearned.cover), *unearned.lines.loc["Auto", ["ceded_upr", "unearned_commission"]]

    next_year = {"starts": "2026-01-01", "ends": "2026-12-31"}
    assert cover(quota_share("20%", **next_year, entered_into="2026-01-01")) == ({"Auto": 0}, 0, 0)
    # The policies of the last six months have three quarters of the unearned premium.
    assert cover(quota_share("20%", **next_year, entered_into="2025-07-01")) == (approx({"Auto": 0.15}), 0, 0)
    layer = excess("Layer", 100, attachment="risks_attaching", entered_into="2024-12-01")
    assert cover(risks_attaching("20%"), layer) == ({}, approx(200), approx(60))
    both = (risks_attaching("20%"), layer | {"expected_recovery": "10%"})
    assert cover(*both, ceded_upr=250) == (approx({"Auto": 0.1 + 0.9 * 0.2}), 250, approx(60))
    assert cover(risks_attaching("20%"), ceded_upr=250)[1:] == approx((250, 75))
    assert cover(risks_attaching("20%"), ceded_upr=250, unearned_commission=7)[1:] == (250, 7)


def test_with_two_triangles_the_terms_only_part_the_ceded_claims(load):
    net = [cell | {"paid": cell["paid"] * 0.72, "basis": "net"} for cell in GROSS]
    claims = {"triangles": [cell | {"basis": "gross"} for cell in GROSS] + net}
    v = load(programme(quota_share("20%"), LAYERS[0], shares=[("QS", "South", 1), ("First", "North", 1)]), claims)
    assert ceded(v)[2025] == approx(140)  # the layer takes 50, and the quota share 20% of the other 450
    assert v.reinsurer_shares["Auto", 2025] == approx({"North": 50 / 140, "South": 90 / 140})
    v = load(programme(quota_share("20%"), *LAYERS, shares=SHARES), claims)
    assert sum(v.reinsurer_shares["Auto", 2025].values()) == approx(90 / 140)
    assert "treaties.unparted" in codes(v)
    assert "treaties.nothing_ceded" in codes(load(programme(quota_share("20%")), {"triangles": net}))
    assert "check.share" in codes(load(programme(quota_share("80%")), claims))


@pytest.mark.parametrize(
    ("reinsurance", "message"),
    [
        (programme(quota_share("20%", lines="Auto; Atuo")), "'Atuo' is not a line"),
        (programme(quota_share("60%"), risks_attaching("50%", "Other")), "cede more than 100% of some claims"),
        (programme(excess("A", 100, limit=200), excess("B", 250)), "A and B cede more than 100%"),
        (programme(treaty("QS", "quota_share")), "share: no value"),
        (programme(quota_share("20%", ends="2020-12-31")), "ends: got 2020-12-31"),
        (programme(quota_share("20%", entered_into="2020-12-01")), "before its latest renewal"),
        (programme(quota_share("20%", attachment="risks_attaching")), "entered_into: no value"),
        (programme(quota_share("20%", attachment="risks_attaching", entered_into="2024-12-01")), "commission: no"),
        (programme(quota_share("20%"), shares=[("QS", "North", "90%")]), "add to 90.00%"),
        (programme(quota_share("20%"), shares=[("Q", "North", 1)]), "'Q' is not in `reinsurance.treaties`"),
        (programme(treaty("S", "stop_loss", retention=900, attachment="risks_attaching")), "two accident years"),
        (programme(treaty("S", "stop_loss", retention=900, starts="2025-07-01")), "covers a part of 2025"),
        ({"treaties": [excess("A", 100)]}, "A has no `excess_ibnr` for Auto in 2022"),
        (programme(excess("A", 100), estimates=[{"treaty": "A", "accident_year": 2019, "excess_ibnr": 5}]), "got 2019"),
    ],
)
def test_bad_terms_are_refused(load, reinsurance, message):
    with pytest.raises(aareport.InputError, match=message):
        _ = load(reinsurance, premium={"lines": [UNEARNED]}).headlines


def test_a_layer_that_is_not_renewed_beside_one_that_is_draws_a_warning(load):
    v = load(programme(LAYERS[0], LAYERS[1] | {"ends": "2024-12-31"}), {"large_claims": LARGE})
    assert [finding.subject for finding in v.findings if finding.code == "treaties.ended"] == ["Auto Second"]


def test_one_treaty_serves_the_loss_recovery_the_eligibility_and_the_capital_test(load):
    reinsurance = programme(risks_attaching("20%"), *LAYERS, shares=SHARES, estimates=IBNR)
    contracts = [{"line": "Auto", "premiums_receivable": 0, "acquisition_cash_flows": 0}]
    given = {part: 100 for part in PARTS if part != "unregistered_reinsurance"}
    statuses = rows("name status", ("North", "registered"), ("South", "unregistered"), ("East", "unregistered"))
    v = load(
        reinsurance,
        {"large_claims": LARGE},
        basis="ifrs17",
        premium={"lines": [UNEARNED | {"loss_ratio": "120%", "gross_loss_ratio": "120%"}]},
        ifrs17=IFRS17 | {"contracts": contracts},
        capital={"guideline": 2026, "given": given, "reinsurers": statuses},
    )
    loss_recovery = 0.2 * (1200 - 1000)
    assert v.ifrs17.totals["reinsurance_coverage"] == approx(200 - 60 + loss_recovery)
    assert "24 months" in next(finding.text for finding in v.findings if finding.code == "ifrs17.eligibility")
    owed = v.capital.detail["reinsurers"].unregistered
    assert owed["incurred_claims"].to_dict() == approx({"South": 0.4 * (40 + 0.2 * 320), "East": 50})
    assert owed["unexpired_premiums"].to_dict() == approx({"South": 0.4 * (200 + loss_recovery), "East": 0})


def test_a_line_has_its_treaties_in_one_place(load):
    with pytest.raises(aareport.InputError, match=r"Auto is also in `reinsurance\.treaties`"):
        ceded(load(programme(quota_share("20%")), {"treaties": [{"line": "Auto", "quota_share": "20%"}]}))


TO_2024 = {"ends": "2024-12-31", "entered_into": "2023-12-01"}
OLD = programme(quota_share("20%", **TO_2024))
OLD_IN_TABLE = [{"line": "Auto", "quota_share": "20%"}]
RAISED = programme(quota_share("20%", **TO_2024), quota_share("35%", "New", starts="2025-01-01"))


@pytest.mark.parametrize(
    ("before", "now", "effect"),
    [
        (OLD, programme(quota_share("20%")), None),
        (OLD, programme(*OLD["treaties"], quota_share("20%", "New", starts="2025-01-01")), None),
        (OLD_IN_TABLE, programme(quota_share("20%")), None),
        (OLD, OLD_IN_TABLE, None),
        (OLD, RAISED, -0.15 * 500),
        (OLD_IN_TABLE, RAISED, -0.15 * 500),
        (OLD, [*OLD_IN_TABLE, {"line": "Auto", "accident_year": 2025, "quota_share": "35%"}], -0.15 * 500),
        (OLD, OLD, 0.2 * 500),
        (OLD, None, 0.2 * 700),
        (None, programme(quota_share("20%")), -0.2 * 700),
        # Begun in 2024, it covered half of that year. It covers all of 2025, which is no change.
        (
            programme(risks_attaching("20%", starts="2024-01-01", **TO_2024)),
            programme(risks_attaching("20%", starts="2024-01-01")),
            None,
        ),
        (OLD, programme(quota_share("20%"), excess("A", 100, starts="2025-01-01")), -0.8 * (140 + 50)),
    ],
)
def test_the_effect_of_a_change_of_treaty(write, before, now, effect):
    def sections(cells, treaties, **claims):
        if isinstance(treaties, list):
            return PLAIN | {"claims": {"triangles": cells, "treaties": treaties}}
        return PLAIN | {"claims": {"triangles": cells, **claims}, "reinsurance": treaties}

    large_claims = {"large_claims": LARGE} if now and "estimates" in now else {}
    write("old.yaml", **sections(OLD_GROSS, before), valuation_date="2024-12-31")
    v = aareport.load(write(**sections(GROSS, now, **large_claims), prior_year="old.yaml"))
    effects = {key: change.effect["net_claims"] for key, change in treaty_changes(v, v.prior.valuation).items()}
    assert effects == ({} if effect is None else {"reinsurance.treaties": approx(effect)})
    assert v.movements.where(row="unexplained").total() == approx(0, abs=1e-6)
    assert bool(v.movements.where(cause="treaty")) == (effect is not None)


def test_the_report_says_what_changed_under_a_lines_new_name(write, value):
    old = programme(quota_share("20%", **TO_2024), quota_share("5%", "Gone", **TO_2024), shares=[("QS", "North", 1)])
    write("old.yaml", **PLAIN, valuation_date="2024-12-31", claims={"triangles": OLD_GROSS}, reinsurance=old)
    treaties = [quota_share("20%", lines="Cars"), quota_share("5%", "Gone", lines="Cars", **TO_2024)]
    valued = value(
        **PLAIN,
        prior_year="old.yaml",
        renamed_lines={"Auto": "Cars"},
        claims={"triangles": [cell | {"line": "Cars"} for cell in GROSS]},
        reinsurance=programme(*treaties, shares=[("QS", "South", 1)]),
    )
    (changes,) = [block for block in valued.blocks if getattr(block, "id", "") == "reinsurance.changes"]
    assert {row.key: row.values for row in changes.rows} == {
        "QS": ("North 100%", "South 100%"),
        "Gone": ("In force", "Ended on December 31, 2024"),
    }
    assert {"treaties.no_reinsurers", "treaties.earlier_years"} <= valued.codes


def test_the_reinsurance_held_reconciles_with_the_premiums_that_the_terms_imply(write):
    def sections(cells, unearned_premium, terms, **ifrs17):
        contracts = [{"line": "Auto", "premiums_receivable": 0, "acquisition_cash_flows": 0}]
        return {
            "basis": "ifrs17",
            "claims": {"triangles": cells, "tail": 1},
            "premium": {"lines": [UNEARNED | {"direct_upr": unearned_premium}]},
            "reinsurance": programme(terms),
            "ifrs17": IFRS17 | {"contracts": contracts, **ifrs17},
        }

    write("old.yaml", valuation_date="2024-12-31", **sections(OLD_GROSS, 1000, risks_attaching("20%", **TO_2024)))
    written = 2000 + 1200 - 1000
    cash = {"premiums_received": written, "acquisition_paid": 0, "reinsurance_premiums_paid": 0.2 * written * 0.7}
    v = aareport.load(write(prior_year="old.yaml", **sections(GROSS, 1200, risks_attaching("20%"), cash=cash)))
    assert v.movements.where(row="unexplained").total() == approx(0, abs=1e-6)
    assert v.movements.where(row="allocation").total() == approx(-0.2 * 2000 * 0.7)


CEDED = triangle([20, 80, 160, 160], [20, 80, 160], [20, 80], [10], basis="ceded")
WITH_CEDED = CEDED + [cell | {"basis": "gross"} for cell in GROSS]


def test_a_ceded_triangle_is_developed_on_its_own_factors(value):
    valued = value(**PLAIN, claims={"triangles": WITH_CEDED})
    assert ceded(valued.v) == approx({2022: 0, 2023: 0, 2024: 80 * 2 - 80, 2025: 10 * 4 * 2 - 10})
    assert valued["claims.ultimate", "Auto", "ultimate"] == approx(4000 - 3 * 160 - 80)
    assert valued["claims.ultimate_ceded", "Auto", "ultimate"] == approx(3 * 160 + 80)
    assert valued.v.projection.payments("ceded").loc["Auto", 2025].tolist()[:2] == approx([30, 40])
    selected = rows("line basis age factor", ("Auto", "ceded", 12, 5))
    valued = value(**PLAIN, claims={"triangles": WITH_CEDED, "factors": selected})
    assert valued.v.projection.unpaid.loc[("Auto", 2025), ["gross", "ceded"]].tolist() == approx([500, 90])


def test_a_ceded_triangle_needs_a_gross_one_and_no_net_one(refusal):
    assert "has ceded triangles but no gross ones" in refusal(claims={"triangles": CEDED})
    net = [cell | {"basis": "net"} for cell in GROSS]
    assert "has gross, ceded and net triangles" in refusal(claims={"triangles": WITH_CEDED + net})


def test_a_corrected_ceded_cell_is_restated(write):
    before = triangle([20, 80, 160], [20, 80], [15], last=2024, basis="ceded")
    before += [cell | {"basis": "gross"} for cell in OLD_GROSS]
    write("old.yaml", **PLAIN, valuation_date="2024-12-31", claims={"triangles": before})
    v = aareport.load(write(**PLAIN, prior_year="old.yaml", claims={"triangles": WITH_CEDED}))
    assert [(cell.basis, cell.accident_year, cell.change) for cell in v.prior.restated] == [("ceded", 2024, 5)]
    assert ceded(v.prior.restated_valuation)[2024] == approx(20 * 8 - 20)
    assert v.movements.where(row="unexplained").total() == approx(0, abs=1e-6)


def test_a_factor_that_the_lab_selects_for_gross_claims_leaves_the_ceded_ones(write):
    draft = Draft(write(**PLAIN, claims={"triangles": WITH_CEDED}))
    draft.set_factor(("Auto", "gross"), "paid", 12, "2")
    unpaid = draft.valuation.projection.unpaid.loc["Auto", 2025]
    assert [unpaid["gross"], unpaid["ceded"]] == approx([500 * 2 * 1.25 - 500, 70])
