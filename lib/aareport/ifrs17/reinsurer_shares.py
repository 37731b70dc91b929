"""Which reinsurer owes what share of the reinsurance that is valued."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.errors import nearest
from aareport.ifrs17.incurred import PAID_RECOVERABLE, Incurred
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.reserving.reinsurers import ReinsurerShares, by_reinsurer

OTHERS = "Other reinsurers"  # the key of the row for whatever no named reinsurer owes
OWED = ["unexpired_premiums", "incurred_claims"]
_NUMBERS = ["share", "group_share", *OWED, "funds_held_outflows", "non_performance", "payable"]


class Stated(NamedTuple):
    """All that the parameter set says of its reinsurers."""

    reinsurers: Table | None
    collateral: Table | None
    section: str
    """Where those two tables stand: `ifrs17` or `capital`."""
    in_treaties: tuple[str, ...]
    """The reinsurers that `reinsurance.shares` names."""
    of_accident_years: ReinsurerShares


@dataclass(frozen=True, eq=False)
class Shares:
    """Each has a row for each reinsurer, and a last one for OTHERS. The shares of any one amount add to 1."""

    terms: pd.DataFrame
    """Its row of the table of reinsurers, with empty cells where it has none."""
    of_lines: pd.DataFrame
    """A column for each row of the P&C incurred claims."""
    of_coverage: pd.Series
    """Of the P&C remaining coverage."""
    of_group_claims: pd.Series
    of_group_coverage: pd.Series


def ceded_premiums(valued: Ifrs17Liabilities) -> tuple[float, float]:
    """For P&C and for group: the asset for remaining coverage, before unearned commission and premiums payable."""
    pc = 0.0
    if valued.remaining:
        pc = valued.remaining.contract_groups[["asset", "unearned_commission", "premiums_payable"]].to_numpy().sum()
        pc += valued.remaining.ceded_adjustments_payable
    group = 0.0
    if valued.group_contracts:
        group = valued.group_contracts.totals.get("reinsurance_coverage", 0.0)
        group += valued.group_contracts.coverage["premiums_payable"].sum()
    return float(pc), float(group)


def claims_column(valued: Ifrs17Liabilities, column: str) -> tuple[pd.Series, pd.Series]:
    """One column of the incurred claims: by P&C line, and by group benefit."""
    pc = pd.Series(dtype=float)
    if valued.incurred:
        pc = valued.incurred.by_line[column]
    group = pd.Series(dtype=float)
    if valued.group is not None:
        group = valued.group[column]
    return pc, group


def share_out(stated: Stated, valued: Ifrs17Liabilities) -> Shares:
    """The treaties place what they can. The rest goes by each reinsurer's `share`, or by the amounts that it owes."""
    terms = _terms(stated)
    of_lines = pd.DataFrame(index=terms.index, dtype=float)
    if valued.incurred:
        of_lines = _claims_under_treaties(stated.of_accident_years, valued.incurred, terms.index)
    pc_claims, group_claims = claims_column(valued, "asset")
    of_all_claims = of_lines @ pc_claims / (pc_claims.sum() or 1.0)
    of_coverage = _premium_under_treaties(valued, terms.index, otherwise=of_all_claims)

    pc_premiums, group_premiums = ceded_premiums(valued)
    if valued.remaining and pc_premiums:  # no treaty here covers what was valued elsewhere under the general model
        of_coverage *= 1 - valued.remaining.general_model["reinsurance"].sum() / pc_premiums
    claims_left = (1 - of_lines.sum()) @ pc_claims + group_claims.sum()
    premiums_left = (1 - of_coverage.sum()) * pc_premiums + group_premiums
    claims_in_books = terms["incurred_claims"] + terms["funds_held_outflows"].fillna(0.0)
    claims_share = terms["share"].fillna(claims_in_books / (claims_left or np.inf)).fillna(0.0)
    premium_share = terms["share"].fillna(terms["unexpired_premiums"] / (premiums_left or np.inf)).fillna(0.0)

    of_lines += np.outer(claims_share, 1 - of_lines.sum())
    of_lines.loc[OTHERS] = 1 - of_lines.sum()
    return Shares(
        terms=terms,
        of_lines=of_lines,
        of_coverage=_with_others(of_coverage + premium_share * (1 - of_coverage.sum())),
        of_group_claims=_with_others(terms["group_share"].fillna(claims_share)),
        of_group_coverage=_with_others(terms["group_share"].fillna(premium_share)),
    )


def _with_others(shares: pd.Series) -> pd.Series:
    """The same shares, with all that they leave in the row OTHERS."""
    return shares.where(shares.index != OTHERS, 1 - shares.sum())


def spelt_as_in(names: pd.Index, written: str) -> str | None:
    """The one of `names` that is the same reinsurer, whatever the capitals and spaces."""
    for name in names:
        if name_key(name) == name_key(written):
            return str(name)
    return None


def _terms(stated: Stated) -> pd.DataFrame:
    """A row for each reinsurer that is listed, then for each that only the treaties name, then for OTHERS."""
    listed = pd.DataFrame(index=pd.Index([], dtype=object))
    if stated.reinsurers:
        listed = stated.reinsurers.frame.reindex(columns=["name", "rating", *_NUMBERS])
        _check_rows(stated.reinsurers, listed, stated.in_treaties)
        listed = listed.set_index("name")
    only_in_treaties = [name for name in stated.in_treaties if not spelt_as_in(listed.index, name)]
    terms = listed.reindex(index=[*listed.index, *only_in_treaties, OTHERS], columns=["rating", *_NUMBERS])
    return terms.astype(dict.fromkeys(_NUMBERS, float))


def _check_rows(table: Table, rows: pd.DataFrame, in_treaties: tuple[str, ...]) -> None:
    """Each reinsurer's part is given in one way: by the treaties, as a share, or as amounts."""
    table.refuse(rows["name"] == OTHERS, "name", "'{name}' is the report's name for the rest; expected another")
    has_treaties = rows["name"].map(name_key).isin([name_key(name) for name in in_treaties])
    has_share = rows["share"].notna()
    has_group_share = rows["group_share"].notna()
    has_amounts = rows[OWED].notna().any(axis=1)
    message = "{name} has its shares in `reinsurance.shares`; expected no `share` or amounts here"
    table.refuse(has_treaties & (has_share | has_amounts), "", message)
    is_incomplete = has_amounts & (has_share | has_group_share | rows[OWED].isna().any(axis=1))
    table.refuse(is_incomplete, "", "expected shares, or else both `unexpired_premiums` and `incurred_claims`")
    for row in rows.index[~(has_treaties | has_share | has_group_share | has_amounts)]:
        name = rows.at[row, "name"]
        message = f"no treaty names {name}; expected `share`, or else both `unexpired_premiums` and `incurred_claims`"
        if in_treaties:
            message += f". {nearest(name, in_treaties)}"
        raise table.error(message, row)
    if rows["share"].sum() > 1 + 1e-9:
        table.refuse(has_share, "share", "the shares add to more than 100%")
    if rows["group_share"].fillna(rows["share"]).sum() > 1 + 1e-9:
        message = "the shares of group life and health add to more than 100%, with `share` where this is empty"
        table.refuse(has_group_share, "group_share", message)
    if rows["non_performance"].notna().any():
        message = "expected `share` in place of the amounts, which are after the allowance that is to be derived"
        table.refuse(has_amounts, "incurred_claims", message)


def _claims_under_treaties(of_years: ReinsurerShares, incurred: Incurred, names: pd.Index) -> pd.DataFrame:
    """By reinsurer and line: its share of the ceded present value. What is due on paid claims follows all lines'."""
    owed = pd.DataFrame(0.0, names, incurred.names)
    for (line, year), ceded_pv in zip(incurred.claims.flows.index, incurred.years["ceded_pv"], strict=True):
        for reinsurer, share in of_years.get((line, year), {}).items():
            owed.at[spelt_as_in(names, reinsurer), line] += share * ceded_pv
    shares = owed / incurred.by_line["ceded_pv"].replace(0.0, np.inf)
    if PAID_RECOVERABLE in shares:
        shares[PAID_RECOVERABLE] = owed.sum(axis=1) / (incurred.years["ceded_pv"].sum() or np.inf)
    return shares


def _premium_under_treaties(valued: Ifrs17Liabilities, names: pd.Index, otherwise: pd.Series) -> pd.Series:
    """Each reinsurer's share of the ceded unearned premium, or `otherwise` if there is none."""
    if valued.remaining is None or not valued.remaining.lines["ceded_upr"].sum():
        return otherwise
    ceded_upr = valued.remaining.lines["ceded_upr"]
    owed = pd.Series(0.0, names)
    for line, cover in valued.remaining.unearned.cover.items():
        gross_upr = valued.remaining.unearned.lines.at[line, "gross_upr"]
        for reinsurer, amount in by_reinsurer(cover.premium(gross_upr, ceded_upr[line])).items():
            owed[spelt_as_in(names, reinsurer)] += amount
    return owed / ceded_upr.sum()
