"""The actuary's estimates beside the amounts carried in the annual return. It forms no opinion."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.portfolios import SIDES
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation.parameters.settings import Params
from aareport.valuation.subjects import Subjects

# Each row's label, and whether it is a liability (1), an asset (-1) or neither.
ROWS = {
    "direct_claims": ("Direct unpaid claims and adjustment expenses", 1),
    "assumed_claims": ("Assumed unpaid claims and adjustment expenses", 1),
    "gross_claims": ("Gross unpaid claims and adjustment expenses", 1),
    "ceded_claims": ("Ceded unpaid claims and adjustment expenses", -1),
    "other_recoverable": ("Other amounts to recover", -1),
    "other_claim_liabilities": ("Other net liabilities on claims", 1),
    "net_claims": ("Net unpaid claims and adjustment expenses", 1),
    "structured_settlements": ("Structured settlements, held apart from those", 1),
    "gross_premium": ("Gross policy liabilities in connection with unearned premium", 0),
    "net_premium": ("Net policy liabilities in connection with unearned premium", 0),
    "gross_upr": ("Gross unearned premium", 1),
    "net_upr": ("Net unearned premium", 1),
    "premium_deficiency": ("Premium deficiency", 1),
    "other_net_liabilities": ("Other net liabilities", 1),
    "dpae": ("Deferred policy acquisition expenses", -1),
    "max_dpae": ("Maximum policy acquisition expenses deferrable", 0),
    "unearned_commissions": ("Unearned commissions", 1),
    "gross_group": ("Gross group life and health liabilities", 1),
    "ceded_group": ("Ceded group life and health liabilities", -1),
    "net_group": ("Net group life and health liabilities", 1),
    "lic": ("Liability for incurred claims", 1),
    "lrc": ("Liability for remaining coverage", 1),
    "reinsurance_incurred": ("Reinsurance asset for incurred claims", -1),
    "reinsurance_coverage": ("Reinsurance asset for remaining coverage", -1),
    "loss_component": ("Loss component, within remaining coverage", 1),
    "issued_liabilities": ("Portfolios issued that are liabilities", 1),
    "issued_assets": ("Portfolios issued that are assets", -1),
    "held_assets": ("Portfolios of reinsurance held that are assets", -1),
    "held_liabilities": ("Portfolios of reinsurance held that are liabilities", 1),
}
# By exhibit and row: the estimate, and the exhibit that derives it.
Estimates = dict[str, dict[str, tuple[float, str]]]
_OF_IFRS17 = {
    "lic": "ifrs17.lic",
    "lrc": "ifrs17.lrc",
    "loss_component": "ifrs17.onerous",
    "reinsurance_incurred": "ifrs17.reinsurance",
    "reinsurance_coverage": "ifrs17.loss_recovery",
}
SUMS = {
    "gross_claims": {"direct_claims": 1, "assumed_claims": 1},
    "net_claims": {"gross_claims": 1, "ceded_claims": -1, "other_recoverable": -1, "other_claim_liabilities": 1},
    "net_group": {"gross_group": 1, "ceded_group": -1},
}


@dataclass(frozen=True, eq=False)
class OpinionTable(Summarised):
    """The exhibits of the opinion."""

    parts: dict[str, pd.DataFrame]
    """`claims`, `premium`, `group` and `ifrs17`: the `carried` amount, the `estimate`, and its `source` exhibit."""
    findings: list[Finding]


def estimates_of(v: Subjects) -> Estimates:
    """Each exhibit's rows."""
    claims, premium, group = (None, None, None) if v.params.is_ifrs17 else (v.claims, v.premium, v.group)
    section, estimates = v.params.opinion, Estimates()
    if claims:
        shares, gross = v.params.claims and v.params.claims.assumed, claims.by_line["gross"]["apv"]
        assumed = sum(amount * ((shares and shares.get(line)) or 0) for line, amount in gross.items())
        estimates["claims"] = {
            "direct_claims": (gross.sum() - assumed, "claims.gross"),
            "assumed_claims": (assumed, "claims.gross"),
            "gross_claims": (gross.sum(), "claims.gross"),
            "ceded_claims": (claims.total("ceded"), "claims.ceded"),
            "other_recoverable": (section.other_recoverable, ""),
            "other_claim_liabilities": (section.other_claim_liabilities, ""),
            "net_claims": (
                claims.total("net") - section.other_recoverable + section.other_claim_liabilities,
                "claims.net",
            ),
        }
        if v.duration and v.duration.added_settlements:
            estimates["claims"]["structured_settlements"] = (v.duration.added_settlements, "duration.claims")
    if premium:
        equity = premium.equity.sum(min_count=1)
        estimates["premium"] = {
            "gross_premium": (premium.total("gross"), "premium.gross"),
            "net_premium": (premium.total("net"), "premium.net"),
            "gross_upr": (equity["gross_upr"], "premium.net"),
            "net_upr": (equity["net_upr"], "premium.net"),
            "premium_deficiency": (equity["premium_deficiency"], "premium.equity"),
            "other_net_liabilities": (
                premium.other["amount"].sum(),
                "premium.other_liabilities" if len(premium.other) else "",
            ),
            "dpae": (equity["booked_dpae"], "premium.equity"),
            "max_dpae": (equity["max_dpae"], "premium.equity"),
            "unearned_commissions": (equity["unearned_commission"], "premium.equity"),
        }
    if group and len(group.summary):
        source = "group.reinsurance" if v.params.group and v.params.group.reinsurance else "group.summary"
        amounts = (group.total("gross"), group.total("gross") - group.total("net"), group.total("net"))
        estimates["group"] = {
            f"{basis}_group": (amount, source) for basis, amount in zip(("gross", "ceded", "net"), amounts, strict=True)
        }
    if v.ifrs17 and v.ifrs17_portfolios:
        sides = {side: (v.ifrs17_portfolios.total(side), "ifrs17.portfolios") for side in SIDES}
        rows = {"ifrs17": _on_ifrs17(v.ifrs17) | sides}
        estimates = rows | estimates if v.params.is_ifrs17 else estimates | rows
    return estimates


def _on_ifrs17(valued: Ifrs17Liabilities) -> dict[str, tuple[float, str]]:
    totals, rows = valued.totals, {}
    for name in (name for name in _OF_IFRS17 if name in totals):
        has_exhibit = totals[name] or not name.startswith("reinsurance")
        rows[name] = totals[name], "ifrs17.totals" if valued.group_contracts else _OF_IFRS17[name] * bool(has_exhibit)
    return rows


def compare_carried(context: Context, v: Subjects) -> OpinionTable:
    """Sets each estimate beside the amount carried, and finds those carried short or materially apart."""
    estimates = estimates_of(v)
    known = {key: amount for rows in estimates.values() for key, (amount, _) in rows.items()}
    carried = _carried(context, v.params, known)
    parts = {}
    for name, rows in estimates.items():
        frame = pd.DataFrame.from_dict(rows, "index", columns=["estimate", "source"])
        parts[name] = frame.assign(carried=[carried.get(key, np.nan) for key in rows])
    for key, amount in carried.items():
        _check(
            context,
            v.params.materiality,
            key,
            amount,
            known["max_dpae"] if key == "dpae" and np.isnan(known[key]) else known[key],
        )
    if v.params.report.status == "final" and estimates and not carried:
        text = "The opinion’s exhibits have no carried amounts, so no estimate is compared with the annual return."
        context.find("opinion.not_carried", "warning", text, advice="Give them in opinion.carried.")
    if not (v.claims or v.params.is_ifrs17):
        context.unused(
            v.params.opinion, "opinion", ("other_recoverable", "other_claim_liabilities"), "no claims are valued"
        )
    return OpinionTable(parts, context.findings)


def _carried(context: Context, params: Params, estimates: dict[str, float]) -> dict[str, float]:
    carried = dict(params.opinion.carried)
    for key in carried.keys() - estimates.keys():
        raise context.error(
            f"opinion.carried.{key}", "has no estimate to stand beside; expected the section that values it"
        )
    for key, terms in SUMS.items():
        # A part need not be given where its estimate is zero.
        if any(name in carried for name in terms) and all(name in carried or not estimates[name] for name in terms):
            total = sum(sign * carried.get(name, 0.0) for name, sign in terms.items())
            if abs(carried.setdefault(key, total) - total) > params.controls.tolerance:
                raise context.error(
                    f"opinion.carried.{key}", f"got {carried[key]:,.12g}; its parts add to {total:,.12g}"
                )
    return carried


def _check(context: Context, materiality: float | None, key: str, carried: float, estimate: float) -> None:
    (label, sign), gap = ROWS[key], carried - estimate
    text = f"{label}: the amount carried is {context.money(abs(gap))} {'above' if gap > 0 else 'below'} the estimate"
    is_short = sign * gap < -context.least_shown
    if materiality is not None and abs(gap) > materiality:
        context.find(
            "opinion.material",
            "critical" if is_short else "warning",
            f"{text}, more than the materiality standard.",
            key,
        )
    elif is_short:
        context.find("opinion.short", "warning", f"{text}.", key)
