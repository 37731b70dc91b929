"""Treaties and triangles for the tests of `reinsurance`."""

from support import rows, triangle

PLAIN = {"discount": {"rate": 0}, "margins": {"claims_development": 0, "investment_return": 0, "reinsurance": 0}}
IFRS17 = {
    "curve": 0,
    "risk_adjustment": {"method": "margin", "margin": 0, "cv": "10%"},
    "non_performance": 0,
}
# Every year's ultimate is 1,000, of which 200 is unpaid on the year before the latest, and 500 on the latest.
GROSS = triangle([500, 800, 1000, 1000], [500, 800, 1000], [500, 800], [500], earned_premium=2000)
OLD_GROSS = triangle([500, 800, 1000], [500, 800], [500], last=2024, earned_premium=2000)
LARGE = rows("claim paid reported", ("A", 120, 260), ("B", 0, 150), line="Auto", accident_year=2025)
UNEARNED = {"line": "Auto", "direct_upr": 1000, "loss_ratio": "60%", "maintenance_ratio": 0}


def treaty(name, kind, **terms):
    """Renewed each January 1 from 2021 to 2025, on losses occurring, unless `terms` say otherwise."""
    dates = {"starts": "2021-01-01", "ends": "2025-12-31", "renewed_yearly": "yes"}
    return {"name": name, "kind": kind, "lines": "Auto", "attachment": "losses_occurring", **dates, **terms}


def quota_share(share, name="QS", **terms):
    return treaty(name, "quota_share", share=share, **terms)


def risks_attaching(share, name="QS", **terms):
    terms = {"attachment": "risks_attaching", "entered_into": "2024-12-01", "commission": "30%"} | terms
    return quota_share(share, name, **terms)


def excess(name, retention, **terms):
    return treaty(name, "excess_of_loss", retention=retention, **terms)


def programme(*treaties, shares=(), estimates=()):
    """Each excess of loss has no IBNR but that in `estimates`."""
    no_ibnr = [{"treaty": row["name"], "excess_ibnr": 0} for row in treaties if row["kind"] == "excess_of_loss"]
    section = {
        "treaties": list(treaties),
        "shares": rows("treaty reinsurer share", *shares),
        "estimates": [*no_ibnr, *estimates],
    }
    return {name: table for name, table in section.items() if table}
