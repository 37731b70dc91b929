"""The actuary's estimates beside the amounts carried in the annual return. It forms no opinion."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.claims.value import ClaimLiabilities
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.prose import Severity
from aareport.exhibits.summary import Summarised
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.portfolios import SIDES, Portfolios
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.premium.value import PremiumLiabilities
from aareport.valuation.parameters.settings import Params
from aareport.valuation.subjects import Subjects
from aareport.words import Words, say

_LIABILITY = 1
_ASSET = -1
_NEITHER = 0


class OpinionRow(NamedTuple):
    """A row of the opinion's exhibits. `sign` says whether it is a liability, an asset or neither."""

    label: Words
    sign: int


class Estimate(NamedTuple):
    """The actuary's estimate for a row, and the id of the exhibit that derives it, if one does."""

    amount: float
    source: str = ""


ROWS = {
    "direct_claims": OpinionRow(say("Direct unpaid claims and adjustment expenses"), _LIABILITY),
    "assumed_claims": OpinionRow(say("Assumed unpaid claims and adjustment expenses"), _LIABILITY),
    "gross_claims": OpinionRow(say("Gross unpaid claims and adjustment expenses"), _LIABILITY),
    "ceded_claims": OpinionRow(say("Ceded unpaid claims and adjustment expenses"), _ASSET),
    "other_recoverable": OpinionRow(say("Other amounts to recover"), _ASSET),
    "other_claim_liabilities": OpinionRow(say("Other net liabilities on claims"), _LIABILITY),
    "net_claims": OpinionRow(say("Net unpaid claims and adjustment expenses"), _LIABILITY),
    "structured_settlements": OpinionRow(say("Structured settlements, held apart from those"), _LIABILITY),
    "gross_premium": OpinionRow(say("Gross policy liabilities in connection with unearned premium"), _NEITHER),
    "net_premium": OpinionRow(say("Net policy liabilities in connection with unearned premium"), _NEITHER),
    "gross_upr": OpinionRow(say("Gross unearned premium"), _LIABILITY),
    "net_upr": OpinionRow(say("Net unearned premium"), _LIABILITY),
    "premium_deficiency": OpinionRow(say("Premium deficiency"), _LIABILITY),
    "other_net_liabilities": OpinionRow(say("Other net liabilities"), _LIABILITY),
    "dpae": OpinionRow(say("Deferred policy acquisition expenses"), _ASSET),
    "max_dpae": OpinionRow(say("Maximum policy acquisition expenses deferrable"), _NEITHER),
    "unearned_commissions": OpinionRow(say("Unearned commissions"), _LIABILITY),
    "gross_group": OpinionRow(say("Gross group life and health liabilities"), _LIABILITY),
    "ceded_group": OpinionRow(say("Ceded group life and health liabilities"), _ASSET),
    "net_group": OpinionRow(say("Net group life and health liabilities"), _LIABILITY),
    "lic": OpinionRow(say("Liability for incurred claims"), _LIABILITY),
    "lrc": OpinionRow(say("Liability for remaining coverage"), _LIABILITY),
    "reinsurance_incurred": OpinionRow(say("Reinsurance asset for incurred claims"), _ASSET),
    "reinsurance_coverage": OpinionRow(say("Reinsurance asset for remaining coverage"), _ASSET),
    "loss_component": OpinionRow(say("Loss component, within remaining coverage"), _LIABILITY),
    "issued_liabilities": OpinionRow(say("Portfolios issued that are liabilities"), _LIABILITY),
    "issued_assets": OpinionRow(say("Portfolios issued that are assets"), _ASSET),
    "held_assets": OpinionRow(say("Portfolios of reinsurance held that are assets"), _ASSET),
    "held_liabilities": OpinionRow(say("Portfolios of reinsurance held that are liabilities"), _LIABILITY),
}
# The rows that are sums of others, with the sign of each term.
SUMS = {
    "gross_claims": {"direct_claims": 1, "assumed_claims": 1},
    "net_claims": {"gross_claims": 1, "ceded_claims": -1, "other_recoverable": -1, "other_claim_liabilities": 1},
    "net_group": {"gross_group": 1, "ceded_group": -1},
}
# The exhibit that derives each IFRS 17 total, where there is no group insurance.
_OF_IFRS17 = {
    "lic": "ifrs17.lic",
    "lrc": "ifrs17.lrc",
    "loss_component": "ifrs17.onerous",
    "reinsurance_incurred": "ifrs17.reinsurance",
    "reinsurance_coverage": "ifrs17.loss_recovery",
}


@dataclass(frozen=True, eq=False)
class OpinionTable(Summarised):
    """The exhibits of the opinion."""

    parts: dict[str, pd.DataFrame]
    """`claims`, `premium`, `group` and `ifrs17`: the `carried` amount, the `estimate`, and its `source` exhibit."""
    findings: list[Finding]


def compare_carried(context: Context, v: Subjects) -> OpinionTable:
    """Sets each estimate beside the amount carried, and finds those carried short or materially apart."""
    by_exhibit = _estimates_by_exhibit(v)
    estimates = _amounts(by_exhibit)
    carried = _carried(context, v.params, estimates)
    parts = {}
    for name, rows in by_exhibit.items():
        frame = pd.DataFrame(list(rows.values()), index=list(rows), columns=["estimate", "source"])
        parts[name] = frame.assign(carried=[carried.get(key, np.nan) for key in rows])

    for key, amount in carried.items():
        estimate = estimates[key]
        if key == "dpae" and np.isnan(estimate):  # with no initial DPAE, the most that may be deferred stands for it
            estimate = estimates["max_dpae"]
        _check_gap(context, key, gap=amount - estimate, materiality=v.params.materiality)
    if v.params.report.status == "final" and by_exhibit and not carried:
        text = say("The opinion’s exhibits have no carried amounts, so no estimate is compared with the annual return.")
        context.find("opinion.not_carried", "warning", text, advice=say("Give the amounts carried in opinion.carried."))
    if not (v.claims or v.params.is_ifrs17):
        beside_claims = ("other_recoverable", "other_claim_liabilities")
        context.unused(v.params.opinion, "opinion", beside_claims, say("No claims are valued."))
    return OpinionTable(parts, context.findings)


def estimates_of(v: Subjects) -> dict[str, float]:
    """The actuary's estimate for each of ROWS that the valuation has."""
    return _amounts(_estimates_by_exhibit(v))


def _amounts(by_exhibit: dict[str, dict[str, Estimate]]) -> dict[str, float]:
    amounts = {}
    for rows in by_exhibit.values():
        for key, estimate in rows.items():
            amounts[key] = estimate.amount
    return amounts


def _estimates_by_exhibit(v: Subjects) -> dict[str, dict[str, Estimate]]:
    """The rows of each of the opinion's exhibits. A report under IFRS 17 has none on the notes' basis."""
    exhibits = {}
    if not v.params.is_ifrs17:
        if v.claims:
            exhibits["claims"] = _of_claims(v, v.claims)
        if v.premium:
            exhibits["premium"] = _of_premium(v.premium)
        if v.group and len(v.group.summary):
            exhibits["group"] = _of_group(v.params, v.group)
    if v.ifrs17 and v.ifrs17_portfolios:
        exhibits["ifrs17"] = _of_ifrs17(v.ifrs17, v.ifrs17_portfolios)
    return exhibits


def _of_claims(v: Subjects, claims: ClaimLiabilities) -> dict[str, Estimate]:
    """The claim liabilities. Net is gross less ceded, less other amounts to recover, plus other net liabilities."""
    given = v.params.opinion
    gross_by_line = claims.by_line["gross"]["apv"]
    gross = gross_by_line.sum()
    assumed = _assumed(v.params, gross_by_line)
    net = claims.total("net") - given.other_recoverable + given.other_claim_liabilities
    rows = {
        "direct_claims": Estimate(gross - assumed, "claims.gross"),
        "assumed_claims": Estimate(assumed, "claims.gross"),
        "gross_claims": Estimate(gross, "claims.gross"),
        "ceded_claims": Estimate(claims.total("ceded"), "claims.ceded"),
        "other_recoverable": Estimate(given.other_recoverable),
        "other_claim_liabilities": Estimate(given.other_claim_liabilities),
        "net_claims": Estimate(net, "claims.net"),
    }
    if v.duration and v.duration.added_settlements:
        rows["structured_settlements"] = Estimate(v.duration.added_settlements, "duration.claims")
    return rows


def _assumed(params: Params, gross_by_line: pd.Series) -> float:
    """The liability for assumed business: each line's gross liability times the share of it that is assumed."""
    if not (params.claims and params.claims.assumed):
        return 0.0
    assumed = 0.0
    for line, gross in gross_by_line.items():
        share = params.claims.assumed.get(line)
        if share:
            assumed += gross * share
    return assumed


def _of_premium(premium: PremiumLiabilities) -> dict[str, Estimate]:
    """The premium liabilities, and the amounts in the test of the equity in the unearned premium."""
    equity = premium.equity.sum(min_count=1)
    other_liabilities = Estimate(0.0)
    if len(premium.other):
        other_liabilities = Estimate(premium.other["amount"].sum(), "premium.other_liabilities")
    return {
        "gross_premium": Estimate(premium.total("gross"), "premium.gross"),
        "net_premium": Estimate(premium.total("net"), "premium.net"),
        "gross_upr": Estimate(equity["gross_upr"], "premium.net"),
        "net_upr": Estimate(equity["net_upr"], "premium.net"),
        "premium_deficiency": Estimate(equity["premium_deficiency"], "premium.equity"),
        "other_net_liabilities": other_liabilities,
        "dpae": Estimate(equity["booked_dpae"], "premium.equity"),
        "max_dpae": Estimate(equity["max_dpae"], "premium.equity"),
        "unearned_commissions": Estimate(equity["unearned_commission"], "premium.equity"),
    }


def _of_group(params: Params, group: GroupLiabilities) -> dict[str, Estimate]:
    """The group life and health liabilities: gross, ceded and net."""
    source = "group.summary"
    if params.group and params.group.reinsurance:
        source = "group.reinsurance"
    gross = group.total("gross")
    net = group.total("net")
    return {
        "gross_group": Estimate(gross, source),
        "ceded_group": Estimate(gross - net, source),
        "net_group": Estimate(net, source),
    }


def _of_ifrs17(liabilities: Ifrs17Liabilities, portfolios: Portfolios) -> dict[str, Estimate]:
    """The IFRS 17 totals, and then the portfolios as the balance sheet presents them."""
    totals = liabilities.totals
    rows = {}
    for name, source in _OF_IFRS17.items():
        if name not in totals:
            continue
        if liabilities.group_contracts:
            rows[name] = Estimate(totals[name], "ifrs17.totals")
        elif ROWS[name].sign == _ASSET and not totals[name]:  # no exhibit shows a reinsurance asset of nothing
            rows[name] = Estimate(totals[name])
        else:
            rows[name] = Estimate(totals[name], source)
    for side in SIDES:
        rows[side] = Estimate(portfolios.total(side), "ifrs17.portfolios")
    return rows


def _carried(context: Context, params: Params, estimates: dict[str, float]) -> dict[str, float]:
    """The amounts carried, with each of SUMS whose terms are given. Refuses a sum that its terms contradict."""
    carried = dict(params.opinion.carried)
    for key in carried:
        if key not in estimates:
            message = "has no estimate to stand beside; expected the section that values it"
            raise context.error(f"opinion.carried.{key}", message)
    for key, terms in SUMS.items():
        if not any(term in carried for term in terms):
            continue
        if any(term not in carried and estimates[term] for term in terms):
            continue  # a term need not be given, but only where its estimate is zero
        total = sum(sign * carried.get(term, 0.0) for term, sign in terms.items())
        carried.setdefault(key, total)
        if abs(carried[key] - total) > params.controls.tolerance:
            raise context.error(f"opinion.carried.{key}", f"got {carried[key]:,.12g}; its parts add to {total:,.12g}")
    return carried


def _check_gap(context: Context, key: str, gap: float, materiality: float | None) -> None:
    """Finds a material gap, and a liability carried below its estimate or an asset above it.

    `gap` is the amount carried less the estimate.
    """
    row = ROWS[key]
    is_short = row.sign * gap < -context.least_shown
    if materiality is not None and abs(gap) > materiality:
        severity: Severity = "critical" if is_short else "warning"
        context.find("opinion.material", severity, _material_gap(context, row.label, gap), key, amount=gap)
    elif is_short:
        context.find("opinion.short", "warning", _small_gap(context, row.label, gap), key, amount=gap)


def _material_gap(context: Context, item: Words, gap: float) -> Words:
    if gap > 0:
        return say(
            "{item}: the amount carried is {gap} above the estimate, more than the materiality standard.",
            item=item,
            gap=context.money(gap),
        )
    return say(
        "{item}: the amount carried is {gap} below the estimate, more than the materiality standard.",
        item=item,
        gap=context.money(-gap),
    )


def _small_gap(context: Context, item: Words, gap: float) -> Words:
    if gap > 0:
        return say("{item}: the amount carried is {gap} above the estimate.", item=item, gap=context.money(gap))
    return say("{item}: the amount carried is {gap} below the estimate.", item=item, gap=context.money(-gap))
