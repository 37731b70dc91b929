"""Group claims as a liability for incurred claims, with the reinsurance held on them."""

from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.group.common import total
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.distributions import Lognormal
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.varying import Varying
from aareport.words import say

T = TypeVar("T")
UNCERTAIN = ("ltd", "waiver", "survivors", "tpd", "annuities", "ibnr")
INCURRED = (*UNCERTAIN, "due", "refunds", "deposits")
COLUMNS = [
    "undiscounted",
    "pv",
    "risk_adjustment",
    "lic",
    "ceded_undiscounted",
    "ceded_pv",
    "non_performance",
    "ceded_risk_adjustment",
    "asset",
]
MODIFIED = "Owing under modified coinsurance"
_KEY = "ifrs17.group"


@dataclass(frozen=True, eq=False)
class GroupClaims:
    """The liability for incurred group claims and its reinsurance, by benefit."""

    rows: pd.DataFrame
    """The COLUMNS."""
    flows: dict[str, dict[str, Floats]]
    """For `gross` and `ceded`: each benefit's expected payments, due now and at each month's end."""
    distribution: Lognormal | None
    has_effect_of_margins: bool = False
    """Whether the risk adjustment is the value of what the margins add to the payments, and no share of `pv`."""
    modified: Floats = field(default_factory=lambda: np.zeros(1))
    """The recoveries under modified coinsurance, with their risk adjustment. Their value is owing to the reinsurers."""
    modified_shares: dict[str, float] = field(default_factory=dict)
    """The part of each benefit's ceded present value that is under modified coinsurance."""

    @property
    def confidence(self) -> float:
        """The confidence level of the gross liability, or NaN.

        The distribution takes refunds to be certain, so their risk adjustment, which is usually negative, is left out.
        """
        if self.distribution is None:
            return np.nan
        risk_adjustment = self.rows["risk_adjustment"].reindex(UNCERTAIN).sum()
        return self.distribution.confidence(self.rows["pv"].sum() + risk_adjustment)

    def all_flows(self, basis: str) -> Floats:
        """The `gross` or the `ceded` expected payments of all the benefits together."""
        return total(self.flows[basis].values())


def monthly_times(flows: Floats) -> Floats:
    """The years until each of these payments, which are due now and at each month's end."""
    return np.arange(len(flows)) / 12


def of_benefit(setting: Varying[T] | None, benefit: str) -> T | None:
    """A setting's value for one benefit: under its name, or `group`, or the default."""
    if setting is None:
        return None
    if setting.names_line(benefit):
        return setting.get(benefit)
    return setting.get("group")


def non_performance_share(section: Ifrs17, benefit: str) -> float:
    """The share of a benefit's recoveries that is expected not to be paid. It is zero unless given."""
    return of_benefit(section.non_performance, benefit) or 0.0


def value_group_claims(context: Context, section: Ifrs17, group: GroupLiabilities) -> GroupClaims:
    """Each benefit's best estimate, plus a risk adjustment: the effect of the margins, unless another is selected.

    `group` is valued on the IFRS 17 curve, so its margins are the non-financial ones alone.
    """
    benefits = [name for name in group.benefits if name in INCURRED]
    flows = benefit_flows(group, benefits, margins=False)
    rows = _with_effect_of_margins(section, group, benefits, flows)
    distribution = _distribution(section, rows)
    selected_margin = _selected_margin(context, section, rows, distribution)
    if selected_margin is not None:
        margins = np.where(rows.index.isin(UNCERTAIN), selected_margin, 0.0)
        rows["risk_adjustment"] = margins * rows["pv"].abs()
        rows["ceded_risk_adjustment"] = margins * rows["ceded_pv"]
    rows["lic"] = rows["pv"] + rows["risk_adjustment"]
    rows["asset"] = rows["ceded_pv"] + rows["non_performance"] + rows["ceded_risk_adjustment"]
    _check_risk_adjustment(context, rows, distribution)
    best_estimates = _modified_flows(group, benefits, margins=False)
    modified = _modified_flows(group, benefits, margins=True)
    if selected_margin is not None:
        modified = {name: paid * (1 + selected_margin * (name in UNCERTAIN)) for name, paid in best_estimates.items()}
    return GroupClaims(
        rows,
        flows,
        distribution,
        has_effect_of_margins=selected_margin is None,
        modified=total([np.zeros(1), *modified.values()]),
        modified_shares={
            name: group.assumptions.value(paid) / rows.at[name, "ceded_pv"]
            for name, paid in best_estimates.items()
            if rows.at[name, "ceded_pv"]
        },
    )


def _modified_flows(group: GroupLiabilities, benefits: list[str], margins: bool) -> dict[str, Floats]:
    """The recoveries under modified coinsurance, for those of the benefits that have any."""
    cessions = group.ceded.get(margins, {})
    return {
        name: ceded.modified.flows
        for name, ceded in cessions.items()
        if name in benefits and ceded.modified.flows.any()
    }


def benefit_flows(group: GroupLiabilities, benefits: list[str], margins: bool) -> dict[str, dict[str, Floats]]:
    """For `gross` and `ceded`: each benefit's payments, with or without the margins."""
    return {
        "gross": {name: group.benefits[name].cash(group.assumptions, margins=margins).flows for name in benefits},
        "ceded": _ceded_flows(group, benefits, margins=margins),
    }


def _ceded_flows(group: GroupLiabilities, benefits: list[str], margins: bool) -> dict[str, Floats]:
    """The recoveries on those of the benefits that are reinsured, before the premiums still to be paid."""
    cessions = group.ceded.get(margins, {})
    return {name: ceded.whole.flows for name, ceded in cessions.items() if name in benefits}


def _with_effect_of_margins(
    section: Ifrs17, group: GroupLiabilities, benefits: list[str], flows: dict[str, dict[str, Floats]]
) -> pd.DataFrame:
    """By benefit, the gross and ceded present values, with what the margins add to each as its risk adjustment."""
    assumptions = group.assumptions
    ceded_with_margins = _ceded_flows(group, benefits, margins=True)
    rows = pd.DataFrame(0.0, pd.Index(benefits, name="benefit"), COLUMNS)
    for name in benefits:
        pv = group.summary.at[name, "best_estimate"]
        rows.at[name, "undiscounted"] = flows["gross"][name].sum()
        rows.at[name, "pv"] = pv
        rows.at[name, "risk_adjustment"] = group.summary.at[name, "with_margins"] - pv
        if name in flows["ceded"]:
            ceded_pv = assumptions.value(flows["ceded"][name])
            rows.at[name, "ceded_undiscounted"] = flows["ceded"][name].sum()
            rows.at[name, "ceded_pv"] = ceded_pv
            rows.at[name, "non_performance"] = -non_performance_share(section, name) * ceded_pv
            rows.at[name, "ceded_risk_adjustment"] = assumptions.value(ceded_with_margins[name]) - ceded_pv
    return rows


def _distribution(section: Ifrs17, rows: pd.DataFrame) -> Lognormal | None:
    """The distribution of all the claims, where each uncertain benefit has a coefficient of variation.

    The uncertain benefits are taken to move together, so their standard deviations add up. The others do not move.
    """
    uncertain_pv = rows["pv"][rows.index.isin(UNCERTAIN)]
    cvs = [of_benefit(section.risk_adjustment.cv, name) for name in uncertain_pv.index]
    mean = rows["pv"].sum()
    if mean <= 0 or not all(isinstance(cv, float) for cv in cvs):
        return None
    standard_deviation = float(uncertain_pv.abs() @ cvs)
    if not standard_deviation:
        return None
    return Lognormal(mean, standard_deviation / mean)


def _selected_margin(
    context: Context, section: Ifrs17, rows: pd.DataFrame, distribution: Lognormal | None
) -> float | None:
    """The risk adjustment over the uncertain present value, where it is not the effect of the margins."""
    settings = section.group
    if settings.margin is not None and settings.confidence is not None:
        raise context.error(_KEY, "expected `margin` or `confidence`, and not both")
    if settings.confidence is None:
        return settings.margin
    why = f"expected one above 0 for each group benefit, since `{_KEY}.confidence` is given"
    distribution = context.need(distribution, "ifrs17.risk_adjustment.cv", why)
    risk_adjustment = distribution.var(settings.confidence) - distribution.mean
    return risk_adjustment / rows["pv"].reindex(UNCERTAIN).abs().sum()


def _check_risk_adjustment(context: Context, rows: pd.DataFrame, distribution: Lognormal | None) -> None:
    """Warns where uncertain claims have no confidence level, or no risk adjustment."""
    if distribution is None and rows.index.isin(UNCERTAIN).any():
        text = say("The confidence level of the group claims is not stated, since their variability was not given.")
        context.find("ifrs17.no_confidence", "warning", text, "group", say("Give ifrs17.risk_adjustment.cv."))
    if rows["risk_adjustment"].sum() <= 0 and rows["pv"].reindex(UNCERTAIN).sum() > 0:
        text = say("The group claims have no risk adjustment.")
        advice = say("Give margins in group, or ifrs17.group.margin.")
        context.find("ifrs17.negative_risk", "warning", text, "group", advice)
