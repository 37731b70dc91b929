"""The amounts by line that can be allocated."""

import math
from typing import NamedTuple

import pandas as pd

from aareport.claims.projection import Projection
from aareport.claims.value import ClaimLiabilities
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.premium.unearned import Unearned
from aareport.premium.value import PremiumLiabilities

ByLine = dict[str, float]
GENERAL_MODEL = "general model"
"""In place of a line, for the group benefits whose remaining coverage is given."""


class Valued(NamedTuple):
    """The results that have amounts by line."""

    projection: Projection | None
    unearned: Unearned | None
    claims: ClaimLiabilities | None
    premium: PremiumLiabilities | None
    ifrs17: Ifrs17Liabilities | None


class GrossAndCeded(NamedTuple):
    """One amount by line. It is NaN for a line whose data do not give it."""

    gross: ByLine
    ceded: ByLine

    def on_basis(self, basis: str) -> ByLine:
        """The `gross`, `ceded` or `net` amounts."""
        if basis != "net":
            return getattr(self, basis)
        return {line: self.gross.get(line, 0.0) - self.ceded.get(line, 0.0) for line in self.gross | self.ceded}


def amounts_by_line(valued: Valued, is_ifrs17: bool) -> dict[str, GrossAndCeded]:
    """Every amount that the valuation has. One that both reporting bases have is on the basis of the report."""
    amounts: dict[str, GrossAndCeded] = {}
    if valued.projection:
        amounts |= _before_discount(valued.projection)
    if valued.unearned:
        lines = valued.unearned.lines
        amounts["unearned_premium"] = _pair(lines["gross_upr"], lines["gross_upr"] - lines["net_upr"])
    on_notes_basis = _on_notes_basis(valued.claims, valued.premium)
    under_ifrs17 = {}
    if valued.ifrs17:
        under_ifrs17 = _incurred_claims(valued.ifrs17) | _remaining_coverage(valued.ifrs17)
    if is_ifrs17:
        return amounts | under_ifrs17
    return amounts | under_ifrs17 | on_notes_basis


def _pair(gross: pd.Series, ceded: pd.Series) -> GrossAndCeded:
    return GrossAndCeded(_by_line(gross), _by_line(ceded))


def _by_line(amounts: pd.Series) -> ByLine:
    """A line and a group benefit that have the same name are added together."""
    by_line: ByLine = {}
    for line, amount in amounts.items():
        by_line[str(line)] = by_line.get(str(line), 0.0) + float(amount)
    return by_line


def _before_discount(projection: Projection) -> dict[str, GrossAndCeded]:
    """Case reserves, IBNR and ULAE. The amounts valued by others are not parted in this way."""
    unpaid = {column: projection.unpaid[column].to_numpy(float) for column in ("gross", "ceded", "case", "ulae")}
    ceded_case = unpaid["case"] - _net_case_reserves(projection)
    parts = {
        "case": (unpaid["case"], ceded_case),
        "ibnr": (unpaid["gross"] - unpaid["case"], unpaid["ceded"] - ceded_case),
        "ulae": (unpaid["ulae"], 0 * unpaid["ulae"]),
    }
    not_parted = dict.fromkeys(projection.external_durations, math.nan)
    amounts = {}
    for name, (gross, ceded) in parts.items():
        gross_by_line = dict(zip(projection.rows, projection.by_line(gross).tolist(), strict=True))
        ceded_by_line = dict(zip(projection.rows, projection.by_line(ceded).tolist(), strict=True))
        amounts[name] = GrossAndCeded(gross_by_line | not_parted, ceded_by_line | not_parted)
    return amounts


def _net_case_reserves(projection: Projection) -> list[float]:
    """For each line and accident year: net reported less net paid claims; or the gross, where nothing is ceded."""
    net_triangles = {developed.line: developed for developed in projection.developed if developed.basis == "net"}
    reserves = []
    for (line, year), gross_case in zip(projection.flows.index, projection.unpaid["case"].tolist(), strict=True):
        if line not in projection.ceding_lines:
            reserves.append(gross_case)
        elif line in net_triangles:
            reserves.append(net_triangles[line].at("reported", year) - net_triangles[line].at("paid", year))
        else:
            reserves.append(math.nan)
    return reserves


def _on_notes_basis(claims: ClaimLiabilities | None, premium: PremiumLiabilities | None) -> dict[str, GrossAndCeded]:
    amounts = {}
    if claims:
        gross = claims.by_line["gross"]
        ceded = claims.by_line["ceded"]
        amounts["undiscounted"] = _pair(gross["undiscounted"], ceded["undiscounted"])
        amounts["discount"] = _pair(gross["pv"] - gross["undiscounted"], ceded["pv"] - ceded["undiscounted"])
        amounts["pv"] = _pair(gross["pv"], ceded["pv"])
        amounts["pfads"] = _pair(gross["apv"] - gross["pv"], ceded["apv"] - ceded["pv"])
        amounts["claims"] = _pair(gross["apv"], ceded["apv"])
    if premium:
        gross_liabilities = premium.by_line["gross"]["premium_liabilities"]
        net_liabilities = premium.by_line["net"]["premium_liabilities"]
        amounts["premium_liabilities"] = _pair(gross_liabilities, gross_liabilities - net_liabilities)
    return amounts


def _incurred_claims(valued: Ifrs17Liabilities) -> dict[str, GrossAndCeded]:
    """By P&C line, and then by group benefit."""
    frames = []
    if valued.incurred:
        frames.append(valued.incurred.by_line)
    if valued.group is not None and len(valued.group):
        frames.append(valued.group)
    if not frames:
        return {}
    rows = pd.concat(frames)
    return {
        "undiscounted": _pair(rows["undiscounted"], rows["ceded_undiscounted"]),
        "discount": _pair(rows["pv"] - rows["undiscounted"], rows["ceded_pv"] - rows["ceded_undiscounted"]),
        "pv": _pair(rows["pv"], rows["ceded_pv"]),
        "risk_adjustment": _pair(rows["risk_adjustment"], rows["ceded_risk_adjustment"]),
        "non_performance": _pair(0 * rows["non_performance"], rows["non_performance"]),
        "claims": _pair(rows["lic"], rows["asset"]),
    }


def _remaining_coverage(valued: Ifrs17Liabilities) -> dict[str, GrossAndCeded]:
    """By P&C group of contracts, and then by group benefit."""
    if "lrc" not in valued.totals:
        return {}
    columns = ["lrc", "asset", "loss_component", "loss_recovery"]
    frames = []
    if valued.coverage is not None:
        frames.append(valued.coverage[columns])
    group = valued.group_contracts
    if group and len(group.coverage):
        frames.append(group.coverage[columns].droplevel("block"))
    if group and group.given.any():
        given = [group.given["liability"], group.given["reinsurance"], group.given["loss_component"], 0.0]
        frames.append(pd.DataFrame([given], index=[GENERAL_MODEL], columns=columns))
    rows = pd.concat(frames)
    return {
        "lrc": _pair(rows["lrc"], rows["asset"]),
        "loss_component": _pair(rows["loss_component"], rows["loss_recovery"]),
    }
