"""Companies whose workbooks are tried, each with what is typed over its inputs and the same change to its settings."""

import re
from copy import deepcopy
from typing import NamedTuple

from ruamel.yaml import YAML

from reserving import stated
from support import BASE, EXAMPLE, ROOT, flow, pattern, rows, triangle

COMPANY = ROOT / "tests" / "data" / "company"
PAID = [[400, 700, 850, 930, 960], [450, 800, 990, 1060], [430, 820, 960], [520, 880], [560]]
REPORTED = [[800, 900, 960, 985, 990], [900, 1010, 1090, 1120], [860, 1040, 1100], [990, 1130], [1080]]
NET = [[360, 620, 740, 800, 820], [400, 690, 840, 890], [390, 730, 830], [450, 750], [500]]
NET_REPORTED = [[700, 780, 820, 835, 840], [780, 860, 920, 935], [760, 900, 940], [850, 960], [940]]
QUARTERLY = [
    *rows("age factor", (3, 12), (12, 1.25), (15, 1.4), (33, 1.03), line="Auto", measure="paid"),
    *rows("age factor", (9, 1.45), (18, 1.05), line="Auto", measure="reported"),
]
AWKWARD = [
    "=1+1",
    'Côté "A" [x]/y\'s *very* long name of a line, one',
    'Côté "A" [x]/y\'s *very* long name of a line, two',
]


def bumped(cells, row=2, column=1, amount=905):
    cells = deepcopy(cells)
    cells[row][column] = amount
    return cells


def gross(paid=PAID, **fixed):
    return triangle(*paid, reported=REPORTED, earned_premium=1700, **fixed)


def both_bases(paid=PAID, net=NET):
    return gross(paid, basis="gross") + triangle(*net, reported=NET_REPORTED, earned_premium=1450, basis="net")


def mixed(paid=PAID, latest=300):
    """Year-ends to 2025, and then June 2026."""
    june = [965, 1075, 1010, 970, 720, latest]
    return triangle(*paid, earned_premium=1700) + [
        {"line": "Auto", "accident_year": 2021 + i, "calendar_year": 2026, "paid": amount}
        | {"earned_premium": 1700 if i < 5 else 900}
        for i, amount in enumerate(june)
    ]


def reported_in_june(**settings):
    """The same with reported claims, by paid and reported methods."""
    reported = [*(amount for year in REPORTED for amount in year), 990, 1125, 1120, 1190, 1160, 520]
    cells = [row | {"reported": amount} for row, amount in zip(mixed(), reported, strict=True)]
    methods = ["paid_chain_ladder", "reported_chain_ladder", "reported_cape_cod"]
    return {"triangles": cells, "diagonals": "mixed", "method": methods, **settings}


def company(claims=(), premium=(), line=(), **sections):
    lines = {"line": "Auto", "direct_upr": 900, "ceded_upr": 120, "reinsurance_cost": 15, "trend": "2%"}
    lines |= {"gross_loss_ratio": "72%", "ulae_ratio": "4%", "maintenance_ratio": "3%", "unearned_commission": 20}
    experience = rows("accident_year", (2023,), (2024,), (2025,), line="Auto")
    return {
        **BASE,
        "claims": {"triangles": both_bases(), "tail": 1.03, "ulae": "4%", "expected_loss_ratio": "66%", **dict(claims)},
        "premium": {"lines": [lines | dict(line)], "experience": experience, "initial_dpae": 150, **dict(premium)},
        **sections,
    }


def ifrs17(risk, claims=(), line=(), **settings):
    contracts = [{"line": "Auto", "premiums_receivable": 200, "acquisition_cash_flows": 260, "receivable_months": 4}]
    section = {"curve": "3%", "non_performance": "1%", "risk_adjustment": risk, "contracts": contracts, **settings}
    found = company(claims, {"initial_dpae": None}, line, basis="ifrs17", ifrs17=section)
    return {key: value for key, value in found.items() if key not in ("discount", "margins")}


def example_triangles(folder):
    """With 1,500 more paid by 2023's second year, in the first line."""
    text = (EXAMPLE.parent / "data" / "triangles.csv").read_text(encoding="utf-8")
    changed = re.sub(r"(?m)^(Personal auto,net,2023,2024,)\d+", r"\g<1>23456", text)
    changed = re.sub(r"(?m)^(General liability,gross,2022,2025,)\d+", r"\g<1>14321", changed)
    (folder / "changed.csv").write_text(changed, encoding="utf-8")
    return f"claims.triangles={folder / 'changed.csv'}"


class Trial(NamedTuple):
    """`edits` are by a cell's name; or by a range's, with the row and column in it."""

    params: object
    edits: dict
    changes: list


def setting(key, value):
    return f"{key}={flow(value)}"


CELL = {("triangle_paid_gross_Auto", 2, 1): 905, ("triangle_paid_net_Auto", 3, 1): 790}
CHANGED_CELL = setting("claims.triangles", both_bases(bumped(PAID), bumped(NET, 3, 1, 790)))
RATE, CHANGED_RATE = {"discount_rate": 0.0625}, "discount.rate=6.25%"
MARGIN = {"margin_investment_return": 0.015, "margin_reinsurance": 0.05}
CHANGED_MARGIN = ["margins.investment_return=1.5%", "margins.reinsurance=5%"]
SPOTS = rows("term spot_rate", (1, "2.5%"), (2, "3%"), (3.5, "3.2%"))
FORWARDS = rows("term forward_rate", (1, "2.5%"), (2, "3%"), (3, "3.6%"))
METHODS = [
    *("paid_chain_ladder", "reported_chain_ladder", "expected_loss_ratio", "paid_bf", "paid_benktander"),
    *("paid_cape_cod", "reported_bf", "reported_benktander", "reported_cape_cod"),
]
AVERAGES = {"paid": {"net": "medial", "gross": "simple"}, "reported": {"net": "geometric", "gross": "volume"}}
TREATIES = [{"line": "Auto", "quota_share": "10%"}, {"line": "Auto", "accident_year": 2025, "stop_loss": 1000}]
STATED = stated.programme(
    stated.risks_attaching("20%", starts="2024-01-01"),
    stated.excess("Layer", 100, limit=100, share="50%"),
    stated.treaty("Stop", "stop_loss", retention=700, limit=400, share="90%"),
)
CEDED = triangle(
    [40, 80, 110, 130, 140], [50, 110, 150, 170], [40, 90, 130], [70, 130], [60], earned_premium=250, basis="ceded"
)
OWN = rows("line accident_year gross net", ("Auto", 2022, 150, 150), ("Home", 2024, 300, 250), ("Home", 2025, 500, 500))
HOME = pattern(0.5, 0.8, 1, line="Home", basis="net") + pattern(0.3, 0.6, 0.9, 1, line="Home", basis="ceded")


def other_triangle(measure, cells):
    return [{measure if key == "paid" else key: value for key, value in row.items()} for row in triangle(*cells)]


COUNTS = [[50, 58, 60, 61, 61], [52, 61, 64, 64], [49, 57, 61], [55, 63], [57]]
STILL_OPEN = [[20, 10, 4, 2, 1], [23, 9, 5, 2], [19, 11, 5], [24, 12], [25]]
SMALL = [[amount // 20 + i for i, amount in enumerate(row)] for row in REPORTED]
RARER = {
    "counts": [
        reported | still_open
        for reported, still_open in zip(
            other_triangle("reported_count", COUNTS), other_triangle("open_count", STILL_OPEN), strict=True
        )
    ],
    "method": ["frequency_severity", "case_outstanding", "reported_berquist_sherman"],
    "severity_trend": "3%",
    "salvage": {"triangles": other_triangle("salvage_received", SMALL), "method": "ratio"},
    "alae": {"triangles": other_triangle("paid_alae", SMALL), "method": "additive_ratio"},
}


def everything(claims=(), **sections):
    """A triangle cell on each basis, the rate and two margins, all at once."""
    return Trial(company(claims, **sections), CELL | RATE | MARGIN, [CHANGED_CELL, CHANGED_RATE, *CHANGED_MARGIN])


def on_one_basis(claims, changed, basis="net", **sections):
    edits = {(f"triangle_paid_{basis}_Auto", 2, 1): 905} | RATE
    return Trial(company(claims, **sections), edits, [setting("claims.triangles", changed), CHANGED_RATE])


TRIALS = {
    "example": Trial(EXAMPLE, {}, []),
    "example, changed": Trial(
        EXAMPLE,
        {
            ("triangle_paid_net_Personal_auto", 7, 1): 23456,
            ("triangle_paid_gross_General_liability", 6, 3): 14321,
            "discount_rate": 0.045,
            "margin_claims_development_Personal_auto": 0.09,
            "confidence_level": 0.9,
            "correlation": 0.5,
        },
        [
            *(example_triangles, "discount.rate=4.5%", "margins.claims_development.Personal auto=9%"),
            *("ifrs17.risk_adjustment.confidence=90%", "ifrs17.risk_adjustment.correlation=50%"),
        ],
    ),
    "every section": Trial(COMPANY / "params.yaml", RATE | MARGIN, [CHANGED_RATE, *CHANGED_MARGIN]),
    "every reserving setting": Trial(
        {**BASE, "claims": YAML(typ="safe").load(COMPANY / "reserving.yaml")},
        RATE | {"tail": 1.08, "pure_ibnr": 0.2},
        [CHANGED_RATE, "claims.tail=1.08", "claims.pure_ibnr=20%"],
    ),
    "given factors for premium": Trial(ROOT / "params" / "published" / "premium-liabilities.yaml", {}, []),
    "selections, and a tail where there was none": Trial(
        company({"tail": None, "tail_years": 3}),
        {("weights_net_Auto", 4, 0): 0.3, ("weights_net_Auto", 4, 6): 0.7, ("given_ultimates_gross_Auto", 1, 0): 1234}
        | {("factors_paid_net_Auto", 0, 1): 1.25, ("included_paid_gross_Auto", 1, 0): 0}
        | {"tail_of_paid_net_Auto": 1.04, "tail_of_paid_gross_Auto": 1.06, "margin_claims_development": 0.125},
        [
            setting(
                "claims.selections",
                rows(
                    "method weight", (METHODS[0], 0.3), (METHODS[6], 0.7), line="Auto", accident_year=2025, basis="net"
                )
                + rows("ultimate", (1234,), line="Auto", accident_year=2022, basis="gross"),
            ),
            setting("claims.factors", rows("age factor basis", (24, 1.25, "net"), line="Auto")),
            setting(
                "claims.exclude", rows("accident_year age measure basis", (2022, 12, "paid", "gross"), line="Auto")
            ),
            setting("claims.tail", {"paid": {"net": 1.04, "gross": 1.06}}),
            "margins.claims_development=12.5%",
        ],
    ),
    "each average of the last three": Trial(
        company({"periods": "all", "method": METHODS[:2]}),
        {
            f"average_of_{measure}_{basis}_Auto": kind
            for measure in AVERAGES
            for basis, kind in AVERAGES[measure].items()
        }
        | {"periods_of_factors": 3},
        [setting("claims.average", AVERAGES), "claims.periods=3"],
    ),
    "a number of periods that Excel reads as 0, and no Cape Cod decay": Trial(
        company({"periods": 3, "method": "paid_cape_cod", "cape_cod_decay": "0%"}),
        {"periods_of_factors": 0},
        ["claims.periods=all"],
    ),
    "the rarer methods, salvage and ALAE": on_one_basis(RARER | {"triangles": gross()}, gross(bumped(PAID))),
    "a method that is not selected loses a factor": Trial(
        company(),
        {("included_reported_net_Auto", 0, 3): 0} | CELL,
        [
            setting(
                "claims.exclude", rows("accident_year age measure basis", (2021, 48, "reported", "net"), line="Auto")
            ),
            CHANGED_CELL,
        ],
    ),
    "every method, and ULAE on case reserves": everything(
        {"method": METHODS, "cape_cod_trend": "3%", "cape_cod_decay": "80%", "bf_floor": True}
        | {"ulae_on": "ibnr_and_half_case", "pure_ibnr": "40%", "pfad_claims": 77},
        discount={"rate": "5%", "ceded_rate": "2%"},
    ),
    "a derived loss ratio, paid-to-ultimate ratios and stresses": everything(
        {
            "method": "paid_bf",
            "expected_loss_ratio": "derived",
            "derived_loss_ratio": {"trend": "2%", "average": "medial"},
        }
        | {"pattern_method": "paid_to_ultimate", "timing": "year_end"},
        stress={"rate": "1%", "payment_delay": 0.4, "loss_ratio": "3%", "unpaid_claims": "5%"},
    ),
    "fitted tail": everything({"tail": "inverse_power", "tail_horizon": 12}),
    "rates by year": Trial(
        company(
            premium={
                "invested_share": "70%",
                "discount_maintenance": True,
                "reinsurance_payments": rows("month share", (0, "30%"), (15, "70%")),
            },
            line={"ceded_premium_tax": 4},
            discount={"rate": ["3%", "4%", "5%"]},
            duration={
                "structured_settlements": rows(
                    "line accident_year annual_payment years", ("Auto", 2023, 3, 12), name="Annuity"
                )
            },
        ),
        {("discount_curve", 1, 0): 0.06} | CELL,
        ["discount.rate=[3%, 6%, 5%]", CHANGED_CELL],
    ),
    "spot rates, and margins named for gross": Trial(
        company(
            discount={"rate": {"curve": SPOTS}},
            margins={**BASE["margins"], "investment_return": {"gross": "1%", "net": "0.5%"}},
        ),
        {("discount_curve", 0, 0): 0.01, "margin_investment_return_gross": 0.02},
        [
            setting("discount.rate.curve", [SPOTS[0] | {"spot_rate": "1%"}, *SPOTS[1:]]),
            "margins.investment_return.gross=2%",
        ],
    ),
    "own estimates that begin to cede": Trial(
        company({"unpaid": OWN, "patterns": HOME}),
        {("own_net_Auto", 0, 0): 110, ("own_gross_Home", 1, 0): 640, ("pattern_net_Home", 0, 1): 0.7},
        [
            setting("claims.unpaid", [OWN[0] | {"net": 110}, OWN[1], OWN[2] | {"gross": 640}]),
            setting("claims.patterns", [HOME[0], HOME[1] | {"cumulative_paid": 0.7}, *HOME[2:]]),
        ],
    ),
    "treaties": on_one_basis(
        {
            "triangles": gross(),
            "treaties": TREATIES,
            "earned_premium": rows("accident_year", (2025,), line="Auto", basis="net", earned_premium=1500),
        },
        gross(bumped(PAID)),
        "gross",
        stress={"unpaid_claims": "10%"},
    ),
    "stated treaties": Trial(
        company(
            {"triangles": gross(), "large_claims": stated.LARGE}, reinsurance=STATED, stress={"unpaid_claims": "10%"}
        )
        | {"premium": {"lines": [stated.UNEARNED]}},
        {("triangle_paid_gross_Auto", 2, 1): 905, "upr_direct_upr": 1200},
        [
            setting("claims.triangles", gross(bumped(PAID))),
            setting("premium.lines", [stated.UNEARNED | {"direct_upr": 1200}]),
        ],
    ),
    "a ceded triangle": on_one_basis(
        {
            "triangles": gross(basis="gross") + CEDED,
            "unpaid": OWN[:1],
            "salvage": {"triangles": other_triangle("salvage_received", SMALL), "ceded": "pro_rata"},
        },
        gross(bumped(PAID), basis="gross") + CEDED,
        "gross",
    ),
    "between year-ends": on_one_basis(
        {"triangles": mixed(), "diagonals": "mixed", "method": {"default": "paid_chain_ladder", "2026": "paid_bf"}},
        mixed(bumped(PAID)),
        valuation_date="2026-06-30",
    ),
    "reported claims between year-ends": Trial(
        {**BASE, "valuation_date": "2026-06-30", "claims": reported_in_june()},
        {("factors_reported_net_Auto", 0, 0): 1.3},
        [setting("claims.factors", rows("age factor", (12, 1.3), line="Auto", measure="reported"))],
    ),
    "quarterly factors": Trial(
        {**BASE, "valuation_date": "2026-06-30", "claims": reported_in_june(factors=QUARTERLY)},
        {("short_factors_paid_net_Auto", 0, 2): 1.35},
        [setting("claims.factors", [*QUARTERLY[:2], QUARTERLY[2] | {"factor": 1.35}, *QUARTERLY[3:]])],
    ),
    "held from the year-end": on_one_basis(
        {"triangles": mixed(), "diagonals": "mixed", "interim": "hold", "method": ["paid_bf", "paid_cape_cod"]},
        mixed(bumped(PAID)),
        valuation_date="2026-06-30",
    ),
    "every diagonal in September": on_one_basis(
        {"triangles": gross(), "diagonals": "valuation_date"}, gross(bumped(PAID)), valuation_date="2025-09-30"
    ),
    "awkward names": Trial(
        {**BASE, "claims": {"triangles": [row for line in AWKWARD for row in triangle([5, 8], [6], line=line)]}},
        RATE,
        [CHANGED_RATE],
    ),
    "IFRS 17 by margin": Trial(
        ifrs17({"method": "margin", "margin": "6%"}, illiquidity_premium="0.5%"),
        CELL | RATE | {"risk_margin": 0.08, "illiquidity_premium": 0.01},
        [CHANGED_CELL, "ifrs17.curve=6.25%", "ifrs17.risk_adjustment.margin=8%", "ifrs17.illiquidity_premium=1%"],
    ),
    "IFRS 17 by cost of capital": Trial(
        ifrs17({"method": "cost_of_capital", "capital_ratio": "30%", "cost_rate": "6%"}, curve=FORWARDS),
        CELL | {("ifrs17_curve_rates", 2, 0): 0.05, "cost_of_capital_rate": 0.1},
        [
            CHANGED_CELL,
            setting("ifrs17.curve", [*FORWARDS[:2], FORWARDS[2] | {"forward_rate": "5%"}]),
            "ifrs17.risk_adjustment.cost_rate=10%",
        ],
    ),
    "IFRS 17 by CTE": Trial(
        ifrs17(
            {"method": "quantile", "measure": "cte", "confidence": "70%"},
            curve=SPOTS,
            extrapolation="ultimate",
            ultimate_term=5,
            ultimate_rate="4%",
            discount_expenses=True,
        ),
        CELL | {"ultimate_rate": 0.05, "non_performance": 0.04},
        [CHANGED_CELL, "ifrs17.ultimate_rate=5%", "ifrs17.non_performance=4%"],
    ),
}
SLIPS = {
    "weights of 130%": Trial(company(), {("weights_net_Auto", 4, 6): 0.3}, []),
    "an ultimate as text": Trial(company(), {("given_ultimates_net_Auto", 4, 0): "9 000 $ net"}, []),
    "a factor as text": Trial(company(), {("factors_paid_net_Auto", 0, 1): "1.25x"}, []),
    "a gross loss ratio as text": Trial(company(), {"upr_gross_loss_ratio": "72 pct"}, []),
}
