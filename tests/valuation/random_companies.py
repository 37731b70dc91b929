"""Small P&C companies whose data and settings are drawn at random. A seed always gives the same one."""

import random
from dataclasses import dataclass

YEAR = 2025
YEARS = range(YEAR - 4, YEAR + 1)
LINES = ("Auto", "Home")
AMOUNTS = {
    *("paid", "reported", "earned_premium", "paid_alae", "stop_loss", "ultimate"),
    *("direct_upr", "ceded_upr", "initial_dpae", "premiums_receivable", "acquisition_cash_flows"),
}
"""The keys and columns that hold money."""
METHODS = ("paid_chain_ladder", "reported_chain_ladder", "paid_bf", "reported_cape_cod", "paid_benktander")


@dataclass(frozen=True)
class Features:
    """What sets a company apart, so that a few companies have every feature between them."""

    basis: str
    reinsurance: str
    """Of the first line: `net_triangles`, `quota_share`, or a `stop_loss` in one year. The second has none."""
    average: str
    alae: str | None = None
    derives_loss_ratio: bool = False


def any_cells(chance, line):
    """A line's gross triangles of claims and ALAE, with the net ones of a treaty that takes about a fifth."""
    size = chance.uniform(2000, 9000)
    paid_each_year = chance.uniform(0.4, 0.6)
    cells = []
    for year in YEARS:
        premium = size * chance.uniform(0.9, 1.1)
        unpaid = premium * chance.uniform(0.55, 0.8)
        paid = net_paid = alae = 0
        for calendar_year in range(year, YEAR + 1):
            payment = unpaid * paid_each_year * chance.uniform(0.85, 1.15)
            unpaid -= payment
            paid += payment
            net_paid += payment * chance.uniform(0.77, 0.83)
            alae += payment * chance.uniform(0.03, 0.1)
            case = unpaid * chance.uniform(0.6, 0.8)
            place = {"line": line, "accident_year": year, "calendar_year": calendar_year}
            gross = {"paid": paid, "reported": paid + case, "earned_premium": premium}
            net = {"paid": net_paid, "reported": net_paid + 0.8 * case, "earned_premium": 0.8 * premium}
            cells.append((place, gross, net, alae))
    return cells


def any_claims(chance, features, last_year):
    claims = {
        "triangles": [],
        "method": {line: chance.choice(METHODS) for line in LINES},
        "expected_loss_ratio": {"default": 0.7, LINES[0]: chance.uniform(0.6, 0.8)},
        "average": features.average,
        "tail": {"paid": chance.uniform(1.02, 1.1), "reported": 1.01},
        "ulae": chance.uniform(0.02, 0.08),
        "timing": chance.choice(["mid_year", "year_end"]),
        "exclude": [{"line": chance.choice(LINES), "accident_year": YEARS[1], "age": 12}],
        "factors": [{"line": chance.choice(LINES), "age": 24, "factor": chance.uniform(1.1, 1.25)}],
    }
    alae_cells = []
    for line in LINES:
        for place, gross, net, alae in any_cells(chance, line):
            if place["calendar_year"] > last_year:
                continue
            claims["triangles"].append(place | gross | {"basis": "gross"})
            if line == LINES[0] and features.reinsurance == "net_triangles":
                claims["triangles"].append(place | net | {"basis": "net"})
            alae_cells.append(place | {"basis": "gross", "paid_alae": alae})
    if features.alae:
        claims["alae"] = {"triangles": alae_cells, "method": features.alae, "ceded": "pro_rata"}
    if features.reinsurance != "net_triangles":
        claims["treaties"] = [{"line": LINES[0], "quota_share": chance.uniform(0.1, 0.4)}]
    if features.reinsurance == "stop_loss":
        first_premium = claims["triangles"][0]["earned_premium"]
        claims["treaties"].append({"line": LINES[0], "accident_year": YEAR - 1, "stop_loss": 0.5 * first_premium})
    return claims


def any_premium(chance, features):
    lines = []
    for line, share_ceded in zip(LINES, (0.2, 0), strict=True):
        upr = chance.uniform(1000, 4000)
        ratios = {"loss_ratio": chance.uniform(0.6, 1), "ulae_ratio": 0.03, "maintenance_ratio": 0.03}
        lines.append({"line": line, "direct_upr": upr, "ceded_upr": share_ceded * upr, **ratios})
    premium = {"lines": lines}
    if features.derives_loss_ratio:
        lines[1] |= {"loss_ratio": None, "trend": 0.02}
        premium["experience"] = [{"line": LINES[1], "accident_year": year} for year in YEARS[1:-1]]
    if features.basis == "notes":
        premium["initial_dpae"] = 500.0
    return premium


def any_basis(chance, features):
    curve = [{"term": term, "spot_rate": chance.uniform(0.02, 0.045)} for term in (1, 3, 10)]
    margin = {line: chance.uniform(0.04, 0.15) for line in LINES}
    if features.basis == "notes":
        margins = {"claims_development": margin, "reinsurance": 0.02, "investment_return": 0.005}
        return {"discount": {"rate": chance.choice([0.03, {"curve": curve}])}, "margins": margins}
    balances = {"premiums_receivable": 300.0, "acquisition_cash_flows": 200.0}
    ifrs17 = {
        "curve": curve,
        "non_performance": chance.uniform(0, 0.01),
        "risk_adjustment": {"method": "margin", "margin": margin},
        "contracts": [{"line": line, **balances} for line in LINES],
    }
    return {"basis": "ifrs17", "discount": None, "margins": None, "ifrs17": ifrs17}


def any_company(seed, features, last_year=YEAR):
    """A parameter set in thousands. An earlier `last_year` gives the same settings, on the triangles as they were."""
    chance = random.Random(seed)
    return {
        "valuation_date": f"{last_year}-12-31",
        "amounts_in": 1000,
        "claims": any_claims(chance, features, last_year),
        "premium": any_premium(chance, features),
        **any_basis(chance, features),
    }
