"""Each item is in its right line of the reconciliations, and claims development ties to the whole liability."""

import pytest
from pytest import approx

from ifrs17.test_revenue import CASH, HELD, book, totals, triangles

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
