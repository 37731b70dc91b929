"""A control total never gives away the amount of one life."""

from support import rows


def test_an_amount_that_one_life_has_among_empty_cells_is_private(value):
    terms = {"sex": "F", "birth_date": "1975-06-15", "disability_date": "2023-05-01", "end_date": "2035-12-31"}
    lives = rows("id", *((f"A{number}",) for number in range(8)), **terms, monthly_benefit=2000, status="approved")
    lives[-1] |= {"status": "resisted", "settlement_amount": 87_654}
    ltd = {
        "claimants": lives,
        "terminations": [{"duration_month": 1, "monthly_rate": "1%"}],
        "termination_margin": "10%",
    }
    ltd |= {"probabilities": {"resisted": "40%"}, "probability_margin": 0}
    ltd |= {"settlements": {"chance": "100%", "benefit_months": 24, "delay_months": 0, "margin": 0}}
    controls = value(group={"rate": "4%", "ltd": ltd}).v.controls
    assert controls.private == {("group.ltd.claimants", "settlement_amount")}
