"""A structured settlement that is paid on its own timing, against plain loops."""

import pytest
from pytest import approx

from support import claims, rows

ANNUITY = {"name": "Annuity", "line": "Auto", "accident_year": 2025, "annual_payment": 20, "years": 10}
ANNUITY |= {"deferral": 1, "indexation": "2%"}
DURATION = {"structured_settlements": [ANNUITY]}
PAYMENTS = [(1.5 + year, 20 * 1.02**year) for year in range(10)]
REST = 1000 - sum(amount for _, amount in PAYMENTS)
GROSS = [*PAYMENTS, (0.5, REST / 2), (1.5, REST / 2)]
IFRS17 = {"curve": "5%", "non_performance": 0, "risk_adjustment": {"method": "margin", "margin": "10%", "cv": "10%"}}


def pv(rate, payments=GROSS):
    return sum(amount / (1 + rate) ** time for time, amount in payments)


def test_the_liability_its_duration_and_its_sensitivity_agree(value):
    valued = value(claims=claims(), duration=DURATION, ifrs17=IFRS17, report={"worked": {"accident_year": 2025}})
    assert valued["claims.gross", "Total", "undiscounted"] == approx(1000)
    assert valued["claims.net", "Total", "pv"] == approx(0.8 * pv(0.05))
    assert valued["ifrs17.lic", "Total", "lic"] == approx(1.1 * pv(0.05))
    assert valued["claims.settlements", "Annuity", "undiscounted"] == approx(1000 - REST)
    duration = (pv(0.049) - pv(0.051)) / (0.002 * pv(0.05))
    assert valued["duration.claims", "Total", "effective"] == approx(duration)
    assert valued.v.what_if("stress.rate=1%").headlines["ifrs17_lic"] == approx(1.1 * pv(0.06))
    assert valued["worked.claims", "difference", "amount"] == 0

    under_ifrs17 = value(basis="ifrs17", claims=claims(), duration=DURATION, ifrs17=IFRS17, discount=None, margins=None)
    assert under_ifrs17["ifrs17.duration", "lic", "effective"] == approx(duration)


def test_expenses_stay_on_the_pattern(value):
    valued = value(claims=claims(ulae="10%"), duration=DURATION)
    assert valued["claims.gross", "Total", "pv"] == approx(pv(0.05) + pv(0.05, [(0.5, 50), (1.5, 50)]))


def test_a_year_that_goes_as_expected_has_no_development(value, write):
    terms = {"basis": "ifrs17", "ifrs17": IFRS17, "discount": None, "margins": None}

    def company(unpaid, paid, annuity):
        estimate = rows("line accident_year net paid", ("Auto", 2025, unpaid, paid))
        return terms | {"claims": claims(unpaid=estimate), "duration": {"structured_settlements": [annuity]}}

    write("old.yaml", **company(1000, 0, ANNUITY))
    now = company(1000 - REST / 2, REST / 2, ANNUITY | {"deferral": 0})
    valued = value(**now, valuation_date="2026-12-31", prior_year="old.yaml")
    later = [(time - 1, amount) for time, amount in GROSS if time > 1]
    assert valued["ifrs17.lic", "Total", "pv"] == approx(pv(0.05, later))
    assert valued["ifrs17.roll_forward", "past_service", "pv"] == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"annual_payment": 200}, "no more than the gross unpaid claims of Auto for 2025"),
        ({"accident_year": 2019}, "no unpaid claims for 2019"),
        ({"value": 150}, "expected none beside `accident_year`"),
    ],
)
def test_refusals(refusal, change, words):
    assert words in refusal(claims=claims(), duration={"structured_settlements": [ANNUITY | change]})
