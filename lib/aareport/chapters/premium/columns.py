"""The columns of the premium liabilities, numbered as the note numbers them."""

from dataclasses import replace

from aareport.exhibits import Column
from aareport.words import say

_COLUMNS = (
    Column("direct_upr", say("Direct UPR")),
    Column("assumed_upr", say("Assumed UPR")),
    Column("gross_upr", say("Gross UPR"), formula="direct_upr + assumed_upr"),
    Column("ceded_upr", say("Ceded UPR")),
    Column("net_upr", say("Net UPR"), formula="gross_upr - ceded_upr"),
    Column("reinsurance_cost", say("Expected reinsurance cost")),
    Column("loss_ratio", say("Loss and ALAE ratio"), "percent1"),
    Column("losses", say("Losses and ALAE"), formula="(net_upr - reinsurance_cost) * loss_ratio"),
    Column("ulae_ratio", say("ULAE ratio"), "percent1"),
    Column("ulae", say("ULAE")),
    Column("undiscounted", say("Undiscounted losses and LAE"), formula="losses + ulae"),
    Column("discount_factor", say("Discount factor"), "number3"),
    Column("pv", say("Present value"), formula="undiscounted * discount_factor"),
    Column("discount_factor_with_margin", say("Factor with margin"), "number3"),
    Column("pv_with_margin", say("PV with margin"), formula="undiscounted * discount_factor_with_margin"),
    Column("pfad_investment", say("PfAD: investment return"), formula="pv_with_margin - pv"),
    Column("claims_margin", say("Claims margin"), "percent1"),
    Column("pfad_claims", say("PfAD: claims development"), formula="pv * claims_margin"),
    Column("ceded_pv", say("Ceded present value")),
    Column("reinsurance_margin", say("Reinsurance margin"), "percent1"),
    Column("pfad_reinsurance", say("PfAD: reinsurance"), formula="ceded_pv * reinsurance_margin"),
    Column("pfad", say("Total PfAD"), formula="pfad_investment + pfad_claims + pfad_reinsurance"),
    Column("apv", say("APV of losses and LAE"), formula="pv + pfad"),
    Column("maintenance_ratio", say("Maintenance ratio"), "percent2"),
    Column("maintenance", say("Maintenance expenses"), formula="gross_upr * maintenance_ratio"),
    Column("contingent_commission_ratio", say("Contingent commission ratio"), "percent2"),
    Column("contingent_commission", say("Contingent commissions"), formula="gross_upr * contingent_commission_ratio"),
    Column(
        "premium_liabilities",
        say("Premium liabilities"),
        formula="reinsurance_cost + apv + maintenance + contingent_commission",
    ),
    Column("unearned_commission", say("Unearned commissions")),
    Column("equity", say("Equity in the UPR"), formula="net_upr - premium_liabilities + unearned_commission"),
    Column("max_dpae", say("Maximum DPAE"), formula="max(equity, 0)"),
    Column("initial_dpae", say("Initial DPAE")),
    Column("booked_dpae", say("Booked DPAE"), formula="min(max_dpae, initial_dpae)"),
    Column("premium_deficiency", say("Premium deficiency"), formula="max(-equity, 0)"),
    Column("write_down", say("Write-down"), formula="initial_dpae - booked_dpae"),
)
COLUMNS = {column.key: replace(column, number=number) for number, column in enumerate(_COLUMNS, start=1)}

NET = [column for column in COLUMNS.values() if column.number <= COLUMNS["unearned_commission"].number]

# Where the cost of reinsurance is discounted, the note's columns gain one that has no number.
_AT_LIABILITIES = NET.index(COLUMNS["premium_liabilities"])
NET_WITH_REINSURANCE_DISCOUNT = [
    *NET[:_AT_LIABILITIES],
    Column("reinsurance_discount", say("Discount on reinsurance cost")),
    replace(
        COLUMNS["premium_liabilities"],
        formula="reinsurance_cost - reinsurance_discount + apv + maintenance + contingent_commission",
    ),
    *NET[_AT_LIABILITIES + 1 :],
]

# The gross liabilities have no columns for reinsurance, and so three of their formulas are shorter.
_OF_REINSURANCE = (
    "ceded_upr",
    "net_upr",
    "reinsurance_cost",
    "ceded_pv",
    "reinsurance_margin",
    "pfad_reinsurance",
    "unearned_commission",
)
_GROSS_FORMULAS = {
    "losses": "gross_upr * loss_ratio",
    "pfad": "pfad_investment + pfad_claims",
    "premium_liabilities": "apv + maintenance + contingent_commission",
}
GROSS = [
    replace(column, formula=_GROSS_FORMULAS.get(column.key, column.formula))
    for column in NET
    if column.key not in _OF_REINSURANCE
]

# The exhibits of equity start from amounts whose workings they do not show.
NET_EQUITY = [
    replace(COLUMNS["net_upr"], formula=""),
    replace(COLUMNS["premium_liabilities"], formula=""),
    COLUMNS["unearned_commission"],
    COLUMNS["equity"],
    COLUMNS["max_dpae"],
    COLUMNS["initial_dpae"],
    COLUMNS["booked_dpae"],
    COLUMNS["premium_deficiency"],
    COLUMNS["write_down"],
]
GROSS_EQUITY = [
    replace(COLUMNS["gross_upr"], formula=""),
    replace(COLUMNS["premium_liabilities"], formula=""),
    replace(COLUMNS["equity"], formula="gross_upr - premium_liabilities"),
]
