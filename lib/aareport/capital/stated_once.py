"""The reinsurers of the `ifrs17` section and of the treaties, as the capital test's own tables would give them."""

from dataclasses import replace

import pandas as pd

from aareport.capital.exposures import faults_at
from aareport.capital.settings import ASSET_TYPE, Capital
from aareport.context import Context
from aareport.ifrs17.credit import Credit
from aareport.ifrs17.funds_withheld import has_funds_held
from aareport.ifrs17.reinsurer_shares import Stated
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.tables import Table


def with_stated_reinsurers(
    context: Context, section: Capital, stated: Stated, credit: Credit | None, valued: Ifrs17Liabilities
) -> Capital:
    """The section, with each reinsurer's share of the claims, its `premium_share`, and the funds `netted` for it."""
    is_netted = valued.owing_is == "netted"
    if is_netted or (stated.section == "ifrs17" and has_funds_held(stated.collateral)):
        _refuse_funds_added_twice(section, is_netted)
    is_as_given = stated.section == "capital" and not (stated.in_treaties or is_netted)
    if is_as_given or credit is None or stated.reinsurers is None:
        return section

    table = stated.reinsurers
    table.refuse(table.frame["status"].isna(), "status", "no value; expected one for the capital test")
    exposures = credit.reinsurers
    claims = exposures["incurred_claims"] + exposures["non_performance"]
    premiums = exposures["unexpired_premiums"]
    under_modified_coinsurance = 0 * claims
    if valued.group_contracts:
        under_modified_coinsurance = credit.shares.of_group_claims * valued.group_contracts.owing
    netted = 0 * claims
    if is_netted:
        netted = exposures["funds_held"] + under_modified_coinsurance

    names = table.frame["name"]
    takes_shares = table.frame["incurred_claims"].isna()
    reinsurers = table.frame.reindex(columns=table.frame.columns.union(["funds_held_outflows"], sort=False)).assign(
        share=names.map(claims / (claims.sum() or 1.0)).where(takes_shares),
        premium_share=names.map(premiums / (premiums.sum() or 1.0)).where(takes_shares),
        netted=names.map(netted),
    )
    collateral = _with_types(stated.collateral)
    owing = under_modified_coinsurance[names]
    if owing.any():
        collateral = _with_funds_held(collateral, table, owing[owing > 0])
    return section.model_copy(update={"reinsurers": replace(table, frame=reinsurers), "collateral": collateral})


def _with_types(collateral: Table | None) -> Table | None:
    """The collateral, with each `type` checked and spelt as the test's factors have it."""
    if collateral is None:
        return None
    types = collateral.frame["type"].astype(object)
    for row, written in types.dropna().items():
        with faults_at(collateral, row, "type"):
            types[row] = ASSET_TYPE.parse(written)
    return replace(collateral, frame=collateral.frame.assign(type=types))


def _with_funds_held(collateral: Table | None, reinsurers: Table, amounts: pd.Series) -> Table:
    """The collateral, with a further row of funds held for each of some reinsurers."""
    added = pd.DataFrame({"reinsurer": amounts.index, "kind": "funds_held", "amount": amounts.to_numpy()})
    if collateral is None:
        return replace(reinsurers, frame=added.reindex(columns=[*added.columns, "type", "rating", "years"]))
    added.index += collateral.frame.index.max() + 1
    return replace(collateral, frame=pd.concat([collateral.frame, added]))


def _refuse_funds_added_twice(section: Capital, is_netted: bool) -> None:
    """The valuation hands over its reinsurance before any funds withheld, so no column may add them back to it."""
    if section.classes:
        rows = section.classes.frame
        message = "expected none without `incurred_held`, since the valued amount is already before funds withheld"
        section.classes.refuse(
            (rows["funds_held_ceded"] > 0) & rows["incurred_held"].isna(), "funds_held_ceded", message
        )
    if section.reinsurers and is_netted:
        message = "expected none, and the amounts before funds withheld, since `ifrs17.funds_withheld` nets them"
        section.reinsurers.refuse(section.reinsurers.frame["funds_held_outflows"] > 0, "funds_held_outflows", message)
