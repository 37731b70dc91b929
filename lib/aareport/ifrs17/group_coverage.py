"""Group life and health: remaining coverage under the premium allocation approach, and what needs another model."""

import pandas as pd

from aareport.context import Context
from aareport.group.checks import NAMES
from aareport.group.reinsurance import Ceded
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.checks import report_onerous
from aareport.ifrs17.coverage_settings import NOT_COVERED
from aareport.ifrs17.given_coverage import GENERAL_MODEL, with_liability
from aareport.ifrs17.group_claims import non_performance_share
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.kinds import name_key
from aareport.words import say

COLUMNS = [
    "unearned_premium",
    "acquisition_cash_flows",
    "before_loss",
    "fulfilment",
    "loss_component",
    "lrc",
    "ceded_upr",
    "loss_recovery",
    "premiums_payable",
    "asset",
]
PAYABLE = "Premiums payable to reinsurers"


def value_group_coverage(context: Context, section: Ifrs17, group: GroupLiabilities) -> pd.DataFrame:
    """By benefit and block, the COLUMNS. Each block is a group of contracts, and is tested alone.

    Acquisition costs with a block's name are within it. Any others stand alone, at what margins can recover.
    """
    unplaced_costs: dict[str, tuple[str, float]] = {}
    if group.dac is not None:
        unplaced_costs = {name_key(name): (name, costs) for name, costs in group.dac["asset"].items()}

    rows: dict[tuple[str, str], dict[str, float]] = {}
    for benefit in ("future", "stop_loss"):
        if benefit not in group.benefits:
            continue
        ceded_shares = _cessions(group).get(benefit, Ceded()).shares
        non_performance = non_performance_share(section, benefit)
        for block, amounts in group.benefits[benefit].rows.to_dict("index").items():
            _, acquisition_costs = unplaced_costs.pop(name_key(block), (block, 0.0))
            rows[benefit, block] = _onerous_test(
                amounts, acquisition_costs, ceded_share=ceded_shares.get(block, 0.0), non_performance=non_performance
            )
            report_onerous(context, block, rows[benefit, block]["loss_component"])
    for name, acquisition_costs in unplaced_costs.values():
        rows["dac", name] = {"acquisition_cash_flows": acquisition_costs}
    payable = premiums_payable(group).sum()
    if payable:
        rows["reinsurance", PAYABLE] = {"premiums_payable": payable}

    index = pd.MultiIndex.from_tuples(list(rows), names=["benefit", "block"])
    coverage = pd.DataFrame(list(rows.values()), index, COLUMNS, float)
    # A row that is no block has no onerous test, so its fulfilment cash flows stay blank.
    coverage = coverage.fillna({column: 0.0 for column in COLUMNS if column != "fulfilment"})
    coverage["before_loss"] = coverage["unearned_premium"] - coverage["acquisition_cash_flows"]
    coverage["lrc"] = coverage["before_loss"] + coverage["loss_component"]
    coverage["asset"] = coverage["ceded_upr"] + coverage["loss_recovery"] - coverage["premiums_payable"]
    return coverage


def premiums_payable(group: GroupLiabilities) -> pd.Series:
    """The premiums still to be paid to reinsurers, for each benefit that is valued here under IFRS 17."""
    return group.summary["premiums"].drop(list(NOT_COVERED), errors="ignore")


def _cessions(group: GroupLiabilities) -> dict[str, Ceded]:
    """What is ceded of each benefit that has a treaty, with margins."""
    return group.ceded.get(True, {})


def _onerous_test(
    block: dict[str, float], acquisition_costs: float, ceded_share: float, non_performance: float
) -> dict[str, float]:
    """One block's loss component: its fulfilment cash flows above its unearned premium net of acquisition costs."""
    unearned_premium = block.get("unearned_premium", 0.0)
    if "fulfilment" in block:
        fulfilment = block["fulfilment"]
    else:  # stop loss
        expected_claims = block["individual"] + block["aggregate"]
        fulfilment = expected_claims * (1 + block["margin"]) - block["premium"]
    loss_component = max(fulfilment - unearned_premium + acquisition_costs, 0.0)
    return {
        "unearned_premium": unearned_premium,
        "acquisition_cash_flows": acquisition_costs,
        "fulfilment": fulfilment,
        "loss_component": loss_component,
        "ceded_upr": ceded_share * unearned_premium,
        "loss_recovery": ceded_share * loss_component * (1 - non_performance),
    }


def not_covered(context: Context, section: Ifrs17, group: GroupLiabilities) -> pd.DataFrame:
    """By benefit: its `fulfilment` cash flows on the curve, and the amounts of GENERAL_MODEL given, or NaN."""
    table = section.group.given
    given = pd.DataFrame(columns=GENERAL_MODEL, dtype=float)
    if table:
        has_treaty = table.frame["benefit"].isin(_cessions(group))
        is_lacking = has_treaty & table.frame["reinsurance"].isna()
        table.refuse(is_lacking, "reinsurance", "no value; expected one, since {benefit} has a treaty")
        rows = with_liability(table)
        table.refuse(rows["liability"].isna(), "liability", "no value; expected an amount, or the general model's `pv`")
        is_service = (rows["benefit"] == "aso") & rows["loss_component"].notna()
        table.refuse(is_service, "loss_component", "aso is outside IFRS 17; expected only its `liability`")
        given = rows.set_index("benefit")[GENERAL_MODEL]
    benefits = [name for name in NOT_COVERED if name in group.benefits or name in given.index]
    outside = given.reindex(benefits).assign(fulfilment=group.summary["with_margins"].reindex(benefits))
    for benefit in outside.index[outside["liability"].isna()]:
        _report_not_covered(context, benefit)
    return outside.astype(float)


def _report_not_covered(context: Context, benefit: str) -> None:
    if benefit == "aso":
        text = say(
            "Administrative services only is a service contract, outside IFRS 17. It is not covered, and is in no "
            "IFRS 17 amount."
        )
    else:
        text = say(
            "{benefit} needs the general model, which is not applied here. It is not covered, and is in no IFRS 17 "
            "amount.",
            benefit=NAMES[benefit],
        )
    context.find("ifrs17.not_covered", "warning", text, benefit, say("Give its amount in ifrs17.group.given."))
