"""From the liabilities on the notes' basis to those under IFRS 17."""

from dataclasses import replace

import pandas as pd

from aareport.chapters.bases import BOTH
from aareport.chapters.columns import AMOUNT
from aareport.chapters.ifrs17.columns import GROUP_LABELS, NON_PERFORMANCE, RISK
from aareport.chapters.steps import Blocks, step
from aareport.claims.present_values import PFADS
from aareport.claims.value import ClaimLiabilities
from aareport.exhibits import Chart, Column, Exhibit
from aareport.ifrs17.amounts import amounts_on
from aareport.ifrs17.group_bridge import GroupBridge
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.row_labels import ROW_LABELS
from aareport.premium.value import PremiumLiabilities
from aareport.valuation import Valuation
from aareport.words import Words, say

_APV = Column("apv", say("Actuarial present value"))
_PFADS = Column("pfads", say("Removal of PfADs"))
_DISCOUNTING = Column("discounting", say("Change of discounting"))
_HELD_APART = Column("added", say("Held apart on the notes’ basis"))
_ON_NOTES_BASIS = Column("notes", say("On the notes’ basis"))
_CHANGE_OF_MODEL = Column("other", say("Change of model"))
_UNDER_IFRS17 = Column("ifrs17", say("Under IFRS 17"))


def _waterfall(id: str, title: Words, amounts: dict[str, float]) -> Chart:
    """A chart from the notes' basis to IFRS 17. `amounts` has the first level, each step and the last, by label."""
    series: dict[str, list[float]] = {say("Amount"): [float(amount) for amount in amounts.values()]}
    return Chart(id, title, "waterfall", list(amounts), series)


def _sum_formula(columns: list[Column]) -> str:
    return " + ".join(column.key for column in columns)


@step("ifrs17.incurred", "claims", reporting_basis=BOTH, is_filed=True)
def claims_bridge(v: Valuation, incurred: Incurred, claims: ClaimLiabilities) -> Blocks:
    """From the APV of gross and ceded claims to the IFRS 17 liability and reinsurance asset, by line."""
    steps, columns = _claims_steps("gross", incurred, claims)
    columns.append(Column("lic", say("Liability for incurred claims"), formula=_sum_formula(columns)))
    title = say("From gross claim liabilities to the liability for incurred claims")
    yield _waterfall("ifrs17.bridge_chart", title, {column.label: steps[column.key].sum() for column in columns})
    yield Exhibit.from_frame("ifrs17.bridge", title, steps, columns, labels=ROW_LABELS)

    if incurred.by_line["asset"].any():
        steps, columns = _claims_steps("ceded", incurred, claims)
        columns.append(Column("asset", say("Reinsurance asset for incurred claims"), formula=_sum_formula(columns)))
        reinsured = steps[(steps["apv"] != 0) | (steps["asset"] != 0)]
        title = say("From ceded claim liabilities to the reinsurance asset for incurred claims")
        yield Exhibit.from_frame("ifrs17.ceded_bridge", title, reinsured, columns, labels=ROW_LABELS)


def _claims_steps(basis: str, incurred: Incurred, claims: ClaimLiabilities) -> tuple[pd.DataFrame, list[Column]]:
    """By line, the `gross` or `ceded` APV and each step from it; and the columns that show them."""
    lines = incurred.by_line
    under_ifrs17 = amounts_on(basis, lines)
    on_notes_basis = claims.by_line[basis].reindex(lines.index, fill_value=0.0)
    # A row that the notes' claim liabilities lack, such as a settlement held apart, comes in whole.
    is_held_apart = ~lines.index.isin(claims.by_line[basis].index)
    change_in_pv = under_ifrs17["pv"] - on_notes_basis["pv"]
    steps = lines.assign(
        apv=on_notes_basis["apv"],
        pfads=-on_notes_basis[list(PFADS)].sum(axis=1),
        discounting=change_in_pv.where(~is_held_apart, 0.0),
        added=change_in_pv.where(is_held_apart, 0.0),
        risk_adjustment=under_ifrs17["risk_adjustment"],
    )
    columns = [_APV, _PFADS, _DISCOUNTING]
    if is_held_apart.any():
        columns.append(_HELD_APART)
    if basis == "ceded":
        columns.append(NON_PERFORMANCE)
    columns.append(RISK)
    return steps, columns


@step("ifrs17.coverage", "premium", reporting_basis=BOTH, is_filed=True)
def coverage_bridge(v: Valuation, contract_groups: pd.DataFrame, premium: PremiumLiabilities) -> Blocks:
    """From unearned premium, DPAE and premium deficiency to the liability for remaining coverage."""
    upr = premium.total("gross", "gross_upr")
    dpae = premium.equity["booked_dpae"].sum()
    deficiency = premium.equity["premium_deficiency"].sum()
    on_notes_basis = [
        ("upr", say("Gross unearned premium"), upr),
        ("dpae", say("Deferred acquisition expenses (DPAE)"), -dpae),
        ("premium_deficiency", say("Premium deficiency"), deficiency),
    ]

    total = contract_groups.sum()
    steps = [
        ("notes", say("UPR less DPAE, plus deficiency"), upr - dpae + deficiency),
        ("deficiency_removed", say("Removal of premium deficiency"), -deficiency),
        ("acquisition", say("From DPAE to acquisition cash flows"), dpae - total["acquisition_cash_flows"]),
        ("premiums_receivable", say("Premiums receivable"), -total["premiums_receivable"]),
    ]
    if v.ifrs17 and v.ifrs17.remaining and v.ifrs17.remaining.pools:
        of_pools = sum(given["unearned_premium"] for given in v.ifrs17.remaining.pools.values())
        steps.append(("external", say("Unearned premium valued by others"), of_pools))
    if total["general_model"]:
        steps.append(("general_model", say("Under the general model"), total["general_model"]))
    if total["financing"]:
        steps.append(("financing", say("Financing component"), total["financing"]))
    if total["premium_adjustments"]:
        steps.append(("adjustments", say("Premium adjustments"), total["premium_adjustments"]))
    steps.append(("loss_component", say("Loss component"), total["loss_component"]))
    steps.append(("lrc", say("Liability for remaining coverage"), total["lrc"]))

    title = say("From unearned premium to the liability for remaining coverage")
    levels = ("notes", "lrc")
    charted: dict[str, float] = {label: amount for key, label, amount in steps if amount or key in levels}
    yield _waterfall("ifrs17.coverage_bridge_chart", title, charted)
    notes = []
    if premium.equity["booked_dpae"].isna().all():
        notes.append(say("No DPAE was given."))
    yield Exhibit.from_items(
        "ifrs17.coverage_bridge", title, on_notes_basis + steps, AMOUNT, strong=levels, notes=notes
    )


@step("group_bridge", reporting_basis=BOTH, is_filed=True)
def group_bridge(v: Valuation, bridge: GroupBridge) -> Blocks:
    """From the group liabilities by the Canadian asset liability method to those under IFRS 17."""
    title = say("From the group liabilities to those under IFRS 17")
    changes = [_PFADS, _DISCOUNTING, RISK, _CHANGE_OF_MODEL]
    total = bridge.gross.sum()
    charted = {_ON_NOTES_BASIS.label: total["notes"]}
    charted |= {column.label: total[column.key] for column in changes if total[column.key]}
    charted[_UNDER_IFRS17.label] = total.sum()
    yield _waterfall("ifrs17.group_bridge_chart", title, charted)

    columns = [_ON_NOTES_BASIS, *changes]
    columns.append(replace(_UNDER_IFRS17, formula=_sum_formula(columns)))
    labels = GROUP_LABELS | {"dac": say("Deferred acquisition costs")}
    notes = []
    if bridge.gross["other"].any():
        notes.append(
            say(
                "The change of model takes future claims to remaining coverage, and what is not covered to its given "
                "amount. It also removes what was added for any deficit carried as an asset."
            )
        )
    yield Exhibit.from_frame(
        "ifrs17.group_bridge",
        title,
        bridge.gross,
        columns,
        row_header=say("Benefit"),
        labels=labels,
        notes=notes,
    )
    if len(bridge.ceded):
        yield Exhibit.from_frame(
            "ifrs17.group_ceded_bridge",
            say("Group reinsurance on each basis"),
            bridge.ceded,
            [_ON_NOTES_BASIS, _UNDER_IFRS17, Column("change", say("Change"), formula="ifrs17 - notes")],
            row_header=say("Benefit"),
            labels=labels,
        )
