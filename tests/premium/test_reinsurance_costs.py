"""The pattern of future reinsurance costs, and ceded deferred premium tax."""

from pytest import approx

from support import claims, rows

LINE = {"line": "Auto", "direct_upr": 1000, "ceded_upr": 200, "reinsurance_cost": 100, "loss_ratio": "70%"}
LINE |= {"maintenance_ratio": 0, "unearned_commission": 50}
PAYMENTS = rows("month share", (0, "25%"), (6, "25%"), (18, "50%"))
IFRS17 = {"curve": "3%", "non_performance": 0, "risk_adjustment": {"method": "margin", "margin": "5%", "cv": "10%"}}
IFRS17 |= {"contracts": [{"line": "Auto", "premiums_receivable": 0, "acquisition_cash_flows": 0}]}


def test_the_cost_of_reinsurance_is_discounted_on_its_pattern(value):
    plain = value(claims=claims(), premium={"lines": [LINE]}, duration={})
    valued = value(claims=claims(), premium={"lines": [LINE], "reinsurance_payments": PAYMENTS}, duration={})
    pv = 25 + 25 * 1.05**-0.5 + 50 * 1.05**-1.5
    assert valued["premium.reinsurance_costs", "Auto", "pv"] == approx(pv)
    for exhibit, change in (("premium.net", pv - 100), ("premium.gross", 0)):
        liabilities = (exhibit, "Total", "premium_liabilities")
        assert valued[liabilities] - plain[liabilities] == approx(change)
    assert valued["premium.net", "Total", "losses"] == approx(700 * 0.7)
    macaulay = (0.5 * 25 * 1.05**-0.5 + 1.5 * 50 * 1.05**-1.5) / pv
    assert valued["duration.premium", "Reinsurance and commissions", "macaulay"] == approx(macaulay)
    assert valued["worked.premium", "difference", "amount"] == 0
    before, after = (one.v._liabilities.payments(one.v.calendar)["premium"] for one in (plain, valued))
    assert (after - before).tolist()[:2] == approx([-50, 50])


def test_a_pattern_must_be_whole(refusal):
    def message(payments):
        return refusal(claims=claims(), premium={"lines": [LINE], "reinsurance_payments": payments})

    assert "add to 50.00%" in message(PAYMENTS[:2])
    assert "'Home' is not in `premium.lines`" in message([{"line": "Home", "month": 3, "share": 1}])


def test_ceded_premium_tax_adds_to_the_equity_and_comes_off_the_reinsurance_asset(value, refusal):
    plain, valued = (
        value(claims=claims(), premium={"lines": [LINE | tax]}, ifrs17=IFRS17) for tax in ({}, {"ceded_premium_tax": 7})
    )
    equity = ("premium.equity", "Total", "equity")
    assert valued[equity] - plain[equity] == approx(7)
    assert valued["premium.ceded_premium_tax", "Auto", "unearned_commission"] == approx(57)
    asset = "ifrs17_reinsurance_coverage"
    assert valued.v.headlines[asset] - plain.v.headlines[asset] == approx(-7)
    not_ceded = LINE | {"ceded_upr": 0, "ceded_premium_tax": 7}
    assert "no premium is ceded" in refusal(claims=claims(), premium={"lines": [not_ceded]})
