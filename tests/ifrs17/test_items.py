"""Each item is in its right line of the reconciliations, and claims development ties to the whole liability."""

import pytest
from pytest import approx

from aareport.errors import InputError
from aareport.ifrs17.coverage import unexpired_cash_flows
from ifrs17.test_revenue import CASH, HELD, ISSUED, book, totals, triangles

HEALTH = {
    "ibnr": {"benefits": [{"benefit": "Health", "method": "factor", "base": 1000, "factor": 0.1, "margin": 0.05}]}
}


@pytest.fixture
def after(value, write):
    def after(opening, closing):
        write("prior.yaml", **opening)
        return value(prior_year="prior.yaml", **closing)

    return after


def commission(settled=0, share=0.2, **cells):
    """A `share` of a profit of 400."""
    row = {"name": "Profit sharing", "premium": 2000, "loss_ratio": 0.5, "expense_ratio": 0.3, "share": share}
    return {"profit_commission": [row | {"settled": settled, "ifrs17_group": "auto"} | cells]}


def reinstatement(losses, settled):
    """A premium of a tenth of the layer's losses."""
    row = {"name": "Layer", "premium": 200, "limit": 2000, "layer_losses": losses, "rate": 1, "reinstatements": 1}
    return {"reinstatement": [row | {"settled": settled, "ifrs17_group": "Auto"}]}


def by_line(valued, row):
    return valued.v.movements.where(reporting_basis="ifrs17", row=row).by("line")


@pytest.mark.parametrize("is_measured", [True, False])
@pytest.mark.parametrize(
    ("before", "now", "paid", "cost"),
    [(None, commission(), 0, 80), (commission(), commission(100, 0.25), 100, 20), (commission(), None, 80, 0)],
)
def test_a_brokers_commission_is_a_cost_once(after, is_measured, before, now, paid, cost):
    def at(year, other, **ifrs17):
        premium = 2000 if is_measured else None
        return book(year, other=other, claims={"triangles": triangles(year, premium=premium)}, **ifrs17)

    earned = [{"line": "Auto", "amortisation": 400 + paid}] if is_measured else None
    valued = after(at(2025, before), at(2026, now, cash=CASH | {"acquisition_paid": 400 + paid}, earned=earned))
    rows = ("revenue", "amortisation", "service_expenses", "unexplained")
    assert totals(valued, *rows) == approx([-2000, 400, 1400 + cost, 0], abs=1e-9)
    assert by_line(valued, "profit_commission") == approx({"Auto": cost})
    assert ("ifrs17.adjustment_settled" in valued.codes) == (now is None)


def test_nothing_is_taken_to_be_settled_where_nothing_was_accrued(after):
    paid_up = book(2025, other=commission(settled=80 + 1e-12))
    assert "ifrs17.adjustment_settled" not in after(paid_up, book(2026, cash=CASH)).codes


def test_an_audit_premium_is_revenue_of_its_group(after):
    audit = {"audit": [{"name": "A", "side": "direct", "final_premium": 70, "settled": 0, "ifrs17_group": "Auto"}]}
    valued = after(book(2025), book(2026, other=audit, cash=CASH))
    assert by_line(valued, "revenue") == approx({"Auto": -2070})


SWING = {"name": "S", "premium": 1000, "loss_ratio": 0.8, "lower": 0.6, "upper": 0.75, "swing": 0.05}
CEDED = {"name": "C", "side": "ceded", "final_premium": 340, "settled": 300}


@pytest.mark.parametrize("is_measured", [True, False])
@pytest.mark.parametrize(
    ("before", "now", "paid", "recoveries", "allocation"),
    [
        (reinstatement(1000, 20), reinstatement(1300, 90), 70, -30, -300),
        (None, commission(30, side="ceded"), -30, 80, -300),
        (None, {"swing_rated": [SWING]}, 0, -50, -300),
        ({"swing_rated": [SWING]}, None, 50, 0, -300),
        (None, {"retro_rated": [CEDED]}, 0, -40, -300),
        (None, {"audit": [CEDED]}, 0, 0, -340),
    ],
)
def test_what_depends_on_claims_goes_against_recoveries(after, is_measured, before, now, paid, recoveries, allocation):
    """The treaty's own premium is 300, and `paid` is what was settled beside it."""
    earned = [{"line": "Auto", "ceded_earned_premium": 300 + paid}] if is_measured else None
    cash = CASH | {"reinsurance_premiums_paid": 300 + paid}
    valued = after(book(2025, other=before), book(2026, other=now, cash=cash, earned=earned))
    amounts = totals(valued, "recoveries", "allocation", "unexplained", exhibit=HELD)
    assert amounts == approx([recoveries, allocation, 0], abs=1e-9)


def test_development_ties_to_group_claims_too(value):
    group = HEALTH | {"reinsurance": [{"benefit": "ibnr", "type": "coinsurance", "share": 0.2}]}
    both = value(**book(2026), group=group)
    assert both.row("ifrs17.development_tie", "Total") == approx({"gross": 700 + 105, "net": 700 + 84})
    alone = value(basis="ifrs17", discount=None, margins=None, claims=None, group=group, ifrs17={"curve": 0})
    assert alone.row("ifrs17.development_tie", "Total") == approx({"gross": 105, "net": 84})


def test_only_a_year_end_has_a_latest_diagonal(after):
    valued = after(book(2025), book(2026, cash=CASH))
    assert valued.row("ifrs17.development_gross", 2026) == approx(
        {"0": 1000, "ultimate": 1000, "paid": 500, "unpaid": 500}
    )
    to_june = [
        {"line": "Auto", "accident_year": first, "age": 12 * lag + 6, "paid": paid}
        for first in range(2022, 2027)
        for lag, paid in enumerate((250, 650, 900, 1000, 1000)[: 2027 - first])
    ]
    june = after(book(2025), book(2026, claims={"triangles": to_june}, cash=CASH) | {"valuation_date": "2026-06-30"})
    assert june.row("ifrs17.development_gross", 2025) == approx(
        {"0": 1000, "ultimate": 1000, "paid": 650, "unpaid": 350}
    )
    assert "0" not in june.row("ifrs17.development_gross", 2026)


def with_deposits(year, balance, cash=None, earned=None, **paid):
    """Health claims cost 900 a year, for a premium of 1,000."""
    settings = book(year)
    if cash:
        settings = book(year, cash=cash, earned=earned, group={"paid": {"earlier_years": 100, **paid}})
    return settings | {"group": HEALTH | {"deposits": [{"name": "Accounts", "balance": balance}]}}


@pytest.mark.parametrize("earned", [None, [{"line": "Group life and health", "earned_premium": 1000}]])
@pytest.mark.parametrize(
    ("made", "interest", "withdrawn", "is_given"), [(600, 0, 0, False), (0, 0, 250, False), (600, 30, 250, True)]
)
def test_deposits_are_neither_revenue_nor_expenses(after, earned, made, interest, withdrawn, is_given):
    paid = {"new_years": 800 + withdrawn}
    if is_given:
        paid["interest_credited"] = interest
        paid["by_benefit"] = [{"benefit": "deposits", "new_years": withdrawn, "earlier_years": 0}]
    cash = CASH | {"premiums_received": 3000 + made}
    closing = with_deposits(2026, 1000 + made + interest - withdrawn, cash, earned, **paid)
    valued = after(with_deposits(2025, 1000), closing)
    rows = ("revenue", "service_expenses", "finance", "paid", "unexplained")
    assert totals(valued, *rows) == approx([-3000, 2300, interest, -1900 - withdrawn, 0], abs=1e-9)
    if made:
        moved = valued.row(ISSUED, "investment_components")
        assert [moved["coverage"], moved["pv"]] == approx([-made, made])
    assert ("ifrs17.deposits" in valued.codes) != is_given


def test_deposits_without_remaining_coverage_are_still_cash(after):
    def at(year, balance, **ifrs17):
        settings = with_deposits(year, balance) | {"claims": None, "premium": None}
        return settings | {"ifrs17": {"curve": 0, **ifrs17}}

    valued = after(at(2025, 1000), at(2026, 1600, group={"paid": {"new_years": 800, "earlier_years": 100}}))
    assert totals(valued, "service_expenses", "investment_components", "cash_flows") == approx([900, 0, 600 - 900])


def with_pool(year, pv, ceded=0, **ifrs17):
    """A pool whose risk adjustment is a tenth of its present value."""
    rows = [{"line": "Pool", "valued_by": "its actuary", "basis": "gross", "undiscounted": 1.2 * pv, "pv": pv}]
    given = {"line": "Pool", "pv": pv, "risk_adjustment": pv / 10}
    if ceded:
        rows.append(rows[0] | {"basis": "ceded", "undiscounted": 1.2 * ceded, "pv": ceded, "pfad_reinsurance": 0})
        given |= {"ceded_pv": ceded, "ceded_risk_adjustment": ceded / 10}
    return book(year, claims={"external": rows}, external=[given], **ifrs17)


POOL_PAID = {"line": "Pool", "new_years": 600, "earlier_years": 850}
SPLIT = {"line": "Pool", "finance_expense": 70, "new_years_pv": 900}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (None, [0, 0, 0, 1670]),
        ([SPLIT | {"new_years_pv": None}], [0, 0, 70, 1600]),
        ([SPLIT], [1500 + 90, 80 - 70, 70, 0]),
        ([SPLIT | {"new_years_risk_adjustment": 120}], [1500 + 120, 80 - 100, 70, 0]),
    ],
)
def test_a_pool_is_split_as_far_as_its_actuary_says(after, given, expected):
    valued = after(with_pool(2025, 2000), with_pool(2026, 2200, cash=CASH, paid=[POOL_PAID], external_movement=given))
    incurred, *others = totals(valued, "incurred", "past_service", "finance", "external", "unexplained")
    assert [incurred - 1000, *others] == approx([*expected, 0], abs=1e-9)
    assert ("could not be split" in " ".join(valued.text.split())) == bool(expected[-1])


def test_a_pools_reinsurance_is_split_alike(after):
    closing = with_pool(
        2026,
        2200,
        ceded=1100,
        cash=CASH | {"reinsurance_premiums_paid": 0},
        paid=[POOL_PAID | {"ceded_new_years": 300, "ceded_earlier_years": 425}],
        external_movement=[SPLIT | {"ceded_finance_income": 35, "ceded_new_years_pv": 450}],
    )
    valued = after(with_pool(2025, 2000, ceded=1000), closing)
    amounts = totals(valued, "incurred", "past_service", "finance", "external", exhibit=HELD)
    assert amounts == approx([1590 / 2, 10 / 2, 35, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("paid", "split", "message"),
    [(None, SPLIT, "expected the gross payments of Pool"), ([POOL_PAID], SPLIT | {"new_years_pv": 9000}, "no more")],
)
def test_a_split_that_cannot_be_right_is_refused(after, paid, split, message):
    with pytest.raises(InputError, match=message):
        after(with_pool(2025, 2000), with_pool(2026, 2200, cash=CASH, paid=paid, external_movement=[split]))


def test_a_pool_has_remaining_coverage(after):
    def coverage(premium, loss):
        balances = {"premiums_receivable": 50, "acquisition_cash_flows": premium / 10, "loss_component": loss}
        return [{"line": "Pool", "unearned_premium": premium, "future_claims": premium, **balances}]

    closing = with_pool(
        2026,
        2200,
        external_coverage=coverage(900, 130),
        cash={"premiums_received": 2000 + 1700, "acquisition_paid": 400 + 170},
        earned=[{"line": "Pool", "written_premium": 1700, "amortisation": 160}, {"line": "Auto", "amortisation": 400}],
    )
    valued = after(with_pool(2025, 2000, external_coverage=coverage(800, 100)), closing)
    assert totals(valued, "revenue", "onerous", "unexplained") == approx([-2000 - 1600, 30, 0], abs=1e-9)
    assert valued["opinion.ifrs17", "lrc", "estimate"] == approx(500 + 890)
    assert valued.v.ifrs17_portfolios.rows.at[("issued_liabilities", "Pool"), "coverage"] == approx(890)
    assert valued.v.result_by_line.lines["Pool"]["service_expenses"] == approx(-(220 + 160 + 30))
    assert unexpired_cash_flows(valued.v.params.ifrs17, valued.v.ifrs17.remaining).at["Pool", "issued"] == 900
