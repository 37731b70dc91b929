"""What each reinsurer owes, what secures it, and its allowance for non-performance (IFRS 17.131)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.coverage import reinsured_as
from aareport.ifrs17.group_claims import of_benefit
from aareport.ifrs17.incurred import PAID_RECOVERABLE
from aareport.ifrs17.reinsurer_shares import (
    OTHERS,
    Shares,
    Stated,
    ceded_premiums,
    claims_column,
    share_out,
    spelt_as_in,
)
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.varying import Varying
from aareport.words import listed, say

NO_ALLOWANCE: Varying[float] = Varying("", 0.0)
"""The rate for a first valuation, from which the reinsurers' own rates are then weighted."""
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class DerivedAllowance:
    """The allowance that follows from each reinsurer's own rate."""

    section: Ifrs17
    """The settings, with the rate that results for each line and benefit as `non_performance`."""
    by_reinsurer: pd.Series
    """On incurred claims, and negative."""
    findings: list[Finding]


@dataclass(frozen=True, eq=False)
class Credit(Summarised):
    """The exposure to reinsurers."""

    reinsurers: pd.DataFrame
    """By reinsurer: its `rating`, and its own `rate`; `incurred_claims` before the `non_performance` on them;
    `unexpired_premiums`; and as security, `collateral`, `funds_held`, `modified_coinsurance` and `payable`."""
    shares: Shares
    collateral: pd.DataFrame
    """Each item: its `reinsurer`, `kind`, `amount` and `business`."""
    is_derived: bool
    findings: list[Finding]


def has_own_rates(section: Ifrs17) -> bool:
    """Whether any reinsurer has a rate of non-performance of its own."""
    return bool(section.reinsurers and section.reinsurers.frame["non_performance"].notna().any())


def measure_credit(
    context: Context, stated: Stated, valued: Ifrs17Liabilities, derived: DerivedAllowance | None
) -> Credit:
    """Shares the reinsurance assets among the reinsurers, and sets each one's security beside its part."""
    shares = share_out(stated, valued)
    collateral = _collateral(stated, shares.terms.index)
    reinsurers = _exposures(shares, collateral, valued)
    if derived:
        context.report(derived.findings)
        reinsurers["non_performance"] = derived.by_reinsurer
    if stated.section == "ifrs17" and stated.reinsurers:  # the capital test checks its own table
        _check_exposures(context, reinsurers)
    return Credit(reinsurers, shares, collateral, derived is not None, context.findings)


def _collateral(stated: Stated, names: pd.Index) -> pd.DataFrame:
    """Each item of collateral, with its reinsurer spelt as in `names`."""
    columns = ["reinsurer", "kind", "amount", "business"]
    if stated.collateral is None:
        return pd.DataFrame(columns=columns).astype({"amount": float})
    items = stated.collateral.frame.reindex(columns=columns)
    listed_names = pd.Index([], dtype=object)
    if stated.reinsurers:
        listed_names = names[: len(stated.reinsurers.frame)]
    reinsurers = []
    for row, written in items["reinsurer"].items():
        name = spelt_as_in(listed_names, written)
        if name is None:
            message = f"'{written}' is not in `{stated.section}.reinsurers`. {nearest(written, listed_names)}"
            raise stated.collateral.error(message, row, "reinsurer")
        reinsurers.append(name)
    return items.assign(reinsurer=reinsurers)


def _exposures(shares: Shares, collateral: pd.DataFrame, valued: Ifrs17Liabilities) -> pd.DataFrame:
    """The columns of `Credit.reinsurers`, with each reinsurer's share of the allowance that was made."""

    def of_claims(column: str) -> pd.Series:
        pc, group = claims_column(valued, column)
        return shares.of_lines @ pc + shares.of_group_claims * group.sum()

    def placed(items: pd.DataFrame) -> pd.Series:
        return items.groupby("reinsurer")["amount"].sum().reindex(shares.terms.index, fill_value=0.0)

    pc_premiums, group_premiums = ceded_premiums(valued)
    under_modified_coinsurance = 0.0
    if valued.group_contracts:
        under_modified_coinsurance = valued.group_contracts.assumptions.value(valued.group_contracts.claims.modified)
    is_funds_held = collateral["kind"] == "funds_held"
    return pd.DataFrame(
        {
            "rating": shares.terms["rating"],
            "rate": shares.terms["non_performance"],
            "incurred_claims": of_claims("ceded_pv") + of_claims("ceded_risk_adjustment"),
            "non_performance": of_claims("non_performance"),
            "unexpired_premiums": shares.of_coverage * pc_premiums + shares.of_group_coverage * group_premiums,
            "collateral": placed(collateral[~is_funds_held]),
            "funds_held": placed(collateral[is_funds_held]),
            "modified_coinsurance": shares.of_group_claims * under_modified_coinsurance,
            "payable": shares.terms["payable"].fillna(0.0),
        }
    )


def unsecured(reinsurers: pd.DataFrame) -> pd.Series:
    """What each reinsurer owes beyond its own security. One reinsurer's spare security covers no other."""
    owed = reinsurers["incurred_claims"] + reinsurers["unexpired_premiums"]
    security = reinsurers[["collateral", "funds_held", "modified_coinsurance", "payable"]].sum(axis=1)
    return (owed - security).clip(lower=0)


def derive_allowance(context: Context, section: Ifrs17, stated: Stated, valued: Ifrs17Liabilities) -> DerivedAllowance:
    """A line's rate is the sum, over its reinsurers, of each one's share × its rate × the part that is unsecured.

    `valued` has no allowance. Security covers the same part of all that its reinsurer owes.
    """
    shares = share_out(stated, valued)
    reinsurers = _exposures(shares, _collateral(stated, shares.terms.index), valued)
    owed = reinsurers["incurred_claims"] + reinsurers["unexpired_premiums"]
    unsecured_part = (unsecured(reinsurers) / owed).where(owed > _NEGLIGIBLE, 1.0)
    general_rates = section.non_performance
    uses_general_rate = []

    def lost(of_amount: pd.Series, general_rate: float | None, subject: str) -> pd.Series:
        """By reinsurer: the share of one ceded amount that it is expected not to pay."""
        at_risk = of_amount * unsecured_part
        lacks_rate = reinsurers["rate"].isna() & (at_risk.abs() > _NEGLIGIBLE)
        if lacks_rate.any():
            names = listed(reinsurers.index[lacks_rate])
            why = f"expected a rate for {subject}, which may be 0, for the part that is owed by: {names}"
            uses_general_rate.append(context.need(general_rate, "ifrs17.non_performance", why))
        return at_risk * reinsurers["rate"].fillna(general_rate or 0.0)

    def general_rate_of(line: str) -> float | None:
        return general_rates.get(line) if general_rates else None

    rates = {}
    allowance = pd.Series(0.0, reinsurers.index)
    pc_claims, group_claims = claims_column(valued, "ceded_pv")
    for line, ceded_pv in pc_claims.drop(PAID_RECOVERABLE, errors="ignore").items():
        if abs(ceded_pv) > _NEGLIGIBLE or _cedes_in_some_year(valued, line):
            by_reinsurer = lost(shares.of_lines[line], general_rate_of(line), line)
            rates[line] = float(by_reinsurer.sum())
            allowance -= by_reinsurer * ceded_pv
    for benefit, ceded_pv in group_claims[group_claims != 0].items():
        by_reinsurer = lost(shares.of_group_claims, of_benefit(general_rates, benefit), benefit)
        rates[benefit] = float(by_reinsurer.sum())
        allowance -= by_reinsurer * ceded_pv

    # A line with no ceded claims still needs a rate for its future recoveries.
    if valued.remaining:
        lines = valued.remaining.lines
        recovers = lines[["all_ceded", "recoverable"]].any(axis=1)
        for line, looked_up in zip(lines.index, reinsured_as(section, valued.remaining.unearned), strict=True):
            if recovers[line] and line not in rates:
                rates[line] = float(lost(shares.of_coverage, general_rate_of(looked_up), line).sum())
    if valued.group_contracts:
        loss_recovery = valued.group_contracts.coverage["loss_recovery"].groupby("benefit").sum()
        for benefit in loss_recovery.index[loss_recovery != 0]:
            rates[benefit] = float(lost(shares.of_group_coverage, of_benefit(general_rates, benefit), benefit).sum())

    if general_rates and not uses_general_rate:
        context.no_effect("ifrs17.non_performance", say("All that is unsecured has its reinsurer’s own rate."))
    with_rates = section.model_copy(update={"non_performance": Varying.of_lines(rates)})
    return DerivedAllowance(with_rates, allowance, context.findings)


def _cedes_in_some_year(valued: Ifrs17Liabilities, line: str) -> bool:
    """Whether a line has ceded claims in any accident year, even if they add to nothing."""
    if valued.incurred is None:
        return False
    ceded_pv = valued.incurred.years["ceded_pv"][valued.incurred.claims.rows.get(line, [])]
    return bool((np.abs(ceded_pv) > _NEGLIGIBLE).any())


def _check_exposures(context: Context, reinsurers: pd.DataFrame) -> None:
    """Reports a table that has no effect, one that owes more than is valued, and reinsurers that have no rating."""
    owed = reinsurers[["incurred_claims", "unexpired_premiums"]]
    if not owed.any(axis=None):
        context.no_effect("ifrs17.reinsurers", say("No reinsurance is valued."))
        return
    listed_beyond = -owed.loc[OTHERS].clip(upper=0).sum()
    if listed_beyond > max(0.01 * owed.sum().abs().sum(), context.least_shown):
        text = say(
            "The reinsurers listed owe {amount} more than the valuation cedes.", amount=context.money(listed_beyond)
        )
        advice = say("Check the amounts in ifrs17.reinsurers.")
        context.find("ifrs17.reinsurers", "warning", text, advice=advice, amount=listed_beyond)
    lacks_rating = reinsurers["rating"].isna() & (owed.sum(axis=1) > context.least_shown)
    if lacks_rating.any():
        amount = owed[lacks_rating].to_numpy().sum()
        text = say("No rating is given for the reinsurers that owe {amount}.", amount=context.money(amount))
        advice = say("Give each reinsurer a row and a rating in ifrs17.reinsurers.")
        context.find("ifrs17.no_rating", "notice", text, advice=advice, amount=amount)
