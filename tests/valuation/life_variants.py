"""The overrides that put each setting of the group life benefits to use, for test_every_setting.py."""

from support import flow, rows

PERSON = {"id": "A", "sex": "F", "birth_date": "1970-03-01"}
MORTALITY = {"mortality": rows("age annual_rate", (0, "1%")), "mortality_margin": "10%"}
EXPENSES = {"expenses": {"ratio": "1%", "monthly": 5, "margin": "5%"}}
REDUCTIONS = rows("age share", (60, "50%"), (80, "25%"))
COLA = {"cola_rate": "0.5%", "cola_cpi_share": "50%", "cola_cap": "1.4%"}
DISABLED = PERSON | {"disability_date": "2023-05-10", "end_age": 65, "elimination_months": 6, "face_amount": 90_000}
DISABILITY = {
    "incidence": rows("age annual_rate", (20, "2%")),
    "terminations": rows("duration_month monthly_rate", (1, "5%")),
    "elimination_months": 3,
    "benefit_months": 24,
    "end_age": 59,
    "incidence_margin": "10%",
    "termination_margin": "10%",
}
LOAN = {"balance": 50_000, "loan_rate": "6%", "monthly_premium": 2, "single_premium": 300}
TPD = {
    "claimants": [DISABLED | {"instalments": 12, "status": "pending"}],
    "deaths": [
        {"duration_month": 1, "monthly_rate": "0.3%"},
        {"duration_month": 40, "monthly_rate": "1%", "elimination_months": 6},
    ],
    "recoveries": rows("duration_month monthly_rate", (1, "1%")),
    **dict.fromkeys(("death_factor", "recovery_factor"), "90%"),
    **dict.fromkeys(("death_margin", "recovery_margin", "probability_margin"), "10%"),
    "probabilities": {"pending": "80%"},
    "on_death": "paid",
    **EXPENSES,
}
HISTORY = [
    DISABLED | {"end_age": 55, "termination_date": None, "reason": None},
    DISABLED | {"id": "B", "termination_date": "2024-06-15", "reason": "death"},
]
SETTINGS = {
    "group.waiver.reductions": REDUCTIONS,
    "group.waiver.dependants": {
        "lives": [PERSON | {"claimant": "A", "face_amount": 9000, "end_age": 60}],
        **MORTALITY,
    },
    "group.waiver.conversions": {
        **dict.fromkeys(("on_expiry", "on_reduction", "on_recovery", "cost", "margin"), "10%"),
        "largest": 40_000,
    },
    "group.waiver_study": {
        "claims": HISTORY,
        "start": "2021-01-01",
        "durations": [1, 13],
        "ages": [0, 47],
        "confidence": "80%",
    },
    "group.survivors.lives": [
        PERSON | COLA | {"monthly_benefit": 900, "end_age": 80, "guaranteed_months": 24, "lost_on_remarriage": "50%"}
    ],
    "group.survivors.remarriage": {"rates": rows("age annual_rate", (20, "3%")), "margin": "10%"},
    "group.survivors.children": {
        "lives": [{"id": "C", "survivor": "A", "birth_date": "2015-01-01", "monthly_benefit": 200, "end_age": 21}],
        "by_number": rows("child factor", (1, "90%")),
        "by_age": rows("age factor", (18, "150%")),
    },
    "group.tpd": TPD,
    "group.annuities": {
        "lives": [PERSON | COLA | {"monthly_benefit": 900, "end_age": 80, "guaranteed_months": 24}],
        **MORTALITY,
        **EXPENSES,
    },
    "group.paid_up.reductions": REDUCTIONS,
    "group.creditor.lives": [PERSON | LOAN | {"months_left": 48, "original_months": 60}],
    "group.creditor.lapse_margin": "10%",
    "group.creditor.disability": DISABILITY,
    "group.creditor.refund": {"method": "pro_rata", "share": "90%"},
    "group.creditor.future_loans": {
        "loans": [LOAN | {"name": "Car", "loans_a_month": 3, "sex": "M", "age": 55, "months": 48}],
        "until": "2026-07-01",
        "commission": "20%",
        "margin": "10%",
    },
    "group.active_lives": {
        "lives": [
            PERSON
            | {"face_amount": 90_000, "disability_benefit": 900, "monthly_premium": 40, "end_age": 65}
            | {"guarantee_end": "2040-12-31"}
        ],
        "premium_scale": rows("age rate", (20, 1), (60, 2)),
        "lapse_rate": "10%",
        "lapse_margin": "10%",
        "disability": DISABILITY,
        **MORTALITY,
        **EXPENSES,
    },
}
OVERRIDES = [f"{key}={flow(setting)}" for key, setting in SETTINGS.items()]
LIFE_VARIANTS = dict.fromkeys(SETTINGS, OVERRIDES) | {
    f"group.{name}.improvement{part}": [*OVERRIDES, f"group.{name}.improvement={{base_year: 2014, {how}}}"]
    for name in ("waiver.dependants", "tpd", "annuities", "active_lives")
    for part, how in (("", "rate: 1%"), (".scale", "scale: [{rate: 1%}]"))
}
# Tables with the columns, and the code, of one that is tried.
LIFE_ALIKE = ("group.tpd.deaths", "group.tpd.recoveries")
LIFE_ALIKE += ("group.creditor.disability.terminations", "group.active_lives.disability.terminations")
