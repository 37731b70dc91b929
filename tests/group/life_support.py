"""Small benefits whose values the tests of group life insurance work out by plain loops."""

from support import rows

V = 1.04 ** (-1 / 12)
WOMAN = {"id": "X17", "sex": "F", "birth_date": "1963-01-01"}  # she turns 63 on the first day projected
CLAIM = WOMAN | {"disability_date": "2023-01-01", "end_age": 67, "face_amount": 100_000}
REDUCTIONS = rows("age share", (60, "80%"), (65, "40%"))
TREATY = "benefit type share retention"


def monthly(annual):
    return 1 - (1 - annual) ** (1 / 12)


def level(rate):
    return rows("duration_month monthly_rate", (1, rate))


def mortality(rate, margin="10%"):
    return {"mortality": rows("age annual_rate", (0, rate)), "mortality_margin": margin}


def disabled(*claimants, **more):
    rates = {"deaths": level(0.004), "recoveries": level(0.01), "death_margin": "10%", "recovery_margin": "20%"}
    return {"claimants": list(claimants), **rates, **more}


def group(**benefits):
    return {"rate": "4%", "inflation": "2%", "fewest_lives": 1, **benefits}


def both(valued, exhibit, row="Total"):
    """The best estimate and the liability with margins."""
    return [valued[exhibit, row, column] for column in ("best_estimate", "with_margins")]


def ceded(valued, benefit):
    return valued.v.group.summary.at[benefit, "ceded"]
