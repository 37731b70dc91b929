"""What the treaties of `reinsurance` cover of each line's unearned premium."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from aareport.errors import InputError
from aareport.finance import Calendar
from aareport.premium.liabilities import Cells
from aareport.reserving.exposure import PAST, Period, Policies
from aareport.reserving.programme import EXCESS_OF_LOSS, QUOTA_SHARE, Contract, Programme, Treaty


@dataclass(frozen=True)
class UnexpiredCover:
    """The treaties on one line's unearned premium. One that is not yet entered into counts for nothing."""

    ceded: dict[Treaty, float] = field(default_factory=dict, hash=False)
    """The share of the gross unearned premium that is ceded to each quota share that has begun."""
    recovery_share: float = 0.0
    """The share of the future claims that is recovered from treaties entered into by the time that their policies
    began (IFRS 17.B119C). NaN if one of those is a layer with no `expected_recovery`."""
    months: dict[Treaty, float] = field(default_factory=dict, hash=False)
    """The months of cover of each treaty that has begun and still covers something."""

    @property
    def has_layers(self) -> bool:
        """Whether an excess of loss or a stop loss is among those that have begun."""
        return any(treaty.kind != QUOTA_SHARE for treaty in self.months)

    def premium(self, gross_upr: float, ceded_upr: float) -> dict[Treaty, float]:
        """Each quota share's part of the ceded unearned premium. Where there are layers too, any excess is theirs."""
        share = sum(self.ceded.values())
        if not share:
            return {}
        proportional = ceded_upr
        if self.has_layers:
            proportional = min(ceded_upr, share * gross_upr)
        return {treaty: proportional * of_treaty / share for treaty, of_treaty in self.ceded.items()}

    def commission_rate(self, line: str) -> float:
        """The mean of the quota shares' commissions, weighted by the premium that each takes."""
        commission = 0.0
        for treaty, share in self.ceded.items():
            if treaty.commission is None:
                message = f"no value; expected one, which may be 0, since unearned premium of {line} is ceded to it"
                raise InputError(f"{treaty.place}, column commission: {message}")
            commission += share * treaty.commission
        return commission / sum(self.ceded.values())


def unexpired_cover(calendar: Calendar, programme: Programme, line: str) -> UnexpiredCover:
    """Each treaty covers its share of the exposure that is left on the policies in force."""
    policies = programme.policies[line]
    all_exposure = policies.exposure(policies.unexpired, PAST)
    ceded: dict[Treaty, float] = {}
    recovering: dict[Treaty, float] = {}
    months: dict[Treaty, float] = {}
    for treaty in programme.of_line(line):
        for contract in treaty.contracts(calendar):
            exposure = treaty.exposure(contract.period, policies, policies.unexpired, PAST)
            if exposure < 1e-9 or not _is_entered_into(treaty, contract, line):
                continue
            if contract.period.start < 0:
                months[treaty] = max(months.get(treaty, 0.0), _months_of_cover(treaty, contract, policies))
                if treaty.kind == QUOTA_SHARE:
                    ceded[treaty] = ceded.get(treaty, 0.0) + treaty.share * exposure / all_exposure
            begun_since = Period(contract.entered_into, 0.0)
            in_time = treaty.exposure(contract.period, policies, policies.unexpired, begun_since)
            if in_time > 1e-9:
                recovering[treaty] = recovering.get(treaty, 0.0) + in_time / all_exposure
    return UnexpiredCover(ceded, _recovery_share(recovering), months)


def _is_entered_into(treaty: Treaty, contract: Contract, line: str) -> bool:
    if math.isnan(contract.entered_into):
        message = f"no value; expected a date, since {treaty.name} covers unearned premium of {line}"
        raise InputError(f"{treaty.place}, column entered_into: {message}")
    return contract.entered_into < 0


def _months_of_cover(treaty: Treaty, contract: Contract, policies: Policies) -> float:
    """Cover on risks attaching lasts until the last policy that attaches has expired."""
    months = round(contract.period.months, 1)
    if treaty.is_risks_attaching:
        return months + policies.term_months
    return months


def _recovery_share(covered: dict[Treaty, float]) -> float:
    """The layers' expected recoveries, and the quota shares of what the excess of loss leaves."""
    of_each_claim = 0.0
    quota_share = 0.0
    stop_loss = 0.0
    for treaty, share_covered in covered.items():
        if treaty.kind == QUOTA_SHARE:
            quota_share += treaty.share * share_covered
        elif treaty.expected_recovery is None:
            return math.nan
        elif treaty.kind == EXCESS_OF_LOSS:
            of_each_claim += treaty.expected_recovery * share_covered
        else:
            stop_loss += treaty.expected_recovery * share_covered
    return min(of_each_claim + (1 - of_each_claim) * quota_share + stop_loss, 1.0)


def recovery_shares(cover: Mapping[str, UnexpiredCover]) -> dict[str, float]:
    """By line, the share of future claims that treaties already entered into recover, where their terms say."""
    return {line: of_line.recovery_share for line, of_line in cover.items() if not math.isnan(of_line.recovery_share)}


def months_of_cover(cover: Mapping[str, UnexpiredCover]) -> dict[str, float]:
    """By line, the longest cover of any treaty that has begun and still covers unearned premium."""
    return {line: max(of_line.months.values()) for line, of_line in cover.items() if of_line.months}


def ceded_amounts(lines: Cells, cover: Mapping[str, UnexpiredCover], given: Collection[str]) -> Cells:
    """The columns `ceded_upr` and `unearned_commission`, from the quota shares unless they are among those `given`."""
    ceded_upr = lines["ceded_upr"].copy()
    commission = lines["unearned_commission"].copy()
    for row, line in enumerate(lines["line"]):
        if line not in cover or not any(cover[line].ceded.values()):
            continue
        of_line = cover[line]
        gross_upr = lines["direct_upr"][row] + lines["assumed_upr"][row]
        if "ceded_upr" not in given:
            ceded_upr[row] = sum(of_line.ceded.values()) * gross_upr
        if "unearned_commission" not in given:
            commission[row] = sum(of_line.premium(gross_upr, ceded_upr[row]).values()) * of_line.commission_rate(line)
    return {"ceded_upr": ceded_upr, "unearned_commission": commission}
