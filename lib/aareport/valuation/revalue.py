"""Explains a change by revaluing one step at a time."""

# Each step's label and settings, in the order taken. Whatever none of them names is data, which comes first.
STEPS = {
    "estimates": (
        "Claims estimates",
        *(f"claims.{name}" for name in ("method", "expected_loss_ratio", "average", "periods", "factors", "tail")),
        *(f"claims.{name}" for name in ("cape_cod_trend", "cape_cod_decay", "ulae", "ulae_on")),
    ),
    "patterns": (
        "Payment patterns",
        *(f"claims.{name}" for name in ("patterns", "schedule", "pattern_method", "tail_years", "timing")),
        *(f"premium.{name}" for name in ("patterns", "accident_date", "earning", "seasons", "invested_share")),
    ),
    "expenses": ("Maintenance expenses", "premium.maintenance", "premium.discount_maintenance"),
    "decrements": (
        "Group assumptions",
        *(f"group.ltd.{name}" for name in ("terminations", "termination_factor", "recurrence", "offsets")),
        *(f"group.ltd.{name}" for name in ("probabilities", "expenses", "legal_cost", "cola_date")),
        *(f"group.waiver.{name}" for name in ("deaths", "recoveries", "death_factor", "recovery_factor")),
        *(f"group.{name}.mortality" for name in ("survivors", "paid_up", "creditor")),
        *("group.creditor.lapse_rate", "group.inflation"),
    ),
    "rates": ("Discount rates", "discount", "group.rate", "group.calm"),
    "claims_margin": (
        "Claims margin",
        *("margins.claims_development", "premium.margins.claims_development", "claims.pfad_claims"),
    ),
    "investment_margin": ("Investment margin", "margins.investment_return", "premium.margins.investment_return"),
    "reinsurance_margin": ("Reinsurance margin", "margins.reinsurance", "premium.margins.reinsurance"),
    "group_margins": (
        "Group margins",
        *("group.ltd.termination_margin", "group.ltd.probability_margin"),
        *("group.waiver.death_margin", "group.waiver.recovery_margin"),
        *(f"group.{name}.mortality_margin" for name in ("survivors", "paid_up", "creditor")),
    ),
    "capital": ("Capital test settings", "mct.shock", "mct.measure", "duration.expenses"),
}


def step_of(key: str) -> str:
    """The step that a setting belongs to; nothing if it is data."""
    return next((name for name, (_, *keys) in STEPS.items() for each in keys if f"{key}.".startswith(f"{each}.")), "")
