"""What is refused in the premium liabilities' inputs, and what draws a finding."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from aareport.context import Context
from aareport.errors import Problems
from aareport.premium.liabilities import ALL_LINES, Cells
from aareport.premium.settings import Premium
from aareport.words import listed, percent, say

USUAL_MAINTENANCE_SHARE = (0.25, 0.5)


def check_lines(section: Premium, lines: Cells) -> None:
    """Refuses the rows of `premium.lines` whose columns do not go together."""
    problems = Problems()

    def has(column: str) -> NDArray[np.bool_]:
        return ~np.isnan(lines[column])

    def refuse(is_wrong: NDArray[np.bool_], column: str, message: str) -> None:
        with problems.gather():
            section.lines.refuse(is_wrong, column, message)

    gross_upr = lines["direct_upr"] + lines["assumed_upr"]
    cedes_too_much = lines["ceded_upr"] > gross_upr.clip(min=0)
    refuse(cedes_too_much, "ceded_upr", "got {ceded_upr}; expected no more than the gross UPR")
    has_tax_alone = (lines["ceded_premium_tax"] > 0) & (lines["ceded_upr"] == 0)
    refuse(has_tax_alone, "ceded_premium_tax", "got {ceded_premium_tax}; expected none, since no premium is ceded")
    refuse(has("ulae") & has("ulae_ratio"), "ulae", "expected `ulae` or `ulae_ratio`, not both")
    refuse(
        has("discount_factor") & ~has("discount_factor_with_margin") & ~has("pfad_investment"),
        "discount_factor_with_margin",
        "no value; expected one beside `discount_factor`, or `pfad_investment`",
    )
    refuse(
        ~has("discount_factor") & (has("discount_factor_with_margin") | has("gross_discount_factor")),
        "discount_factor",
        "no value; expected one beside the line's other factors",
    )
    refuse(
        lines["discount_factor_with_margin"] < lines["discount_factor"],
        "discount_factor_with_margin",
        "got {discount_factor_with_margin}; expected at least `discount_factor`, {discount_factor}",
    )
    has_ulae = has("ulae") | has("ulae_ratio")
    if has_ulae.any():
        refuse(~has_ulae, "ulae", "no value; expected `ulae` or `ulae_ratio`, as on other lines. It may be 0")
    if has("maintenance_ratio").any() and section.maintenance is None:
        refuse(~has("maintenance_ratio"), "maintenance_ratio", "no value; expected a ratio, which may be 0")
    problems.stop_if_any()


def check_costs(context: Context, section: Premium, lines: Cells) -> None:
    """Warns of maintenance expenses that are absent or unusual, and of reinsurance that costs more than the UPR."""
    low, high = USUAL_MAINTENANCE_SHARE
    if section.maintenance and not low <= section.maintenance.share <= high:
        text = say(
            "Maintenance is {share} of general expenses, outside the typical {low} to {high}.",
            share=percent(section.maintenance.share, 1),
            low=percent(low, 0),
            high=percent(high, 0),
        )
        context.find("premium.maintenance_share", "warning", text, advice=say("Check premium.maintenance.share."))
    if np.isnan(lines["maintenance_ratio"]).all():
        context.find(
            "premium.no_maintenance",
            "warning",
            say("The premium liabilities include no maintenance expenses."),
            advice=say("Give `maintenance_ratio` in premium.lines, or premium.maintenance."),
        )
    costs_more_than_upr = lines["net_upr"] < lines["reinsurance_cost"]
    if costs_more_than_upr.any():
        text = say(
            "Net unearned premium less the cost of reinsurance is negative for {lines}, and so are its claims.",
            lines=listed(lines["line"][costs_more_than_upr]),
        )
        context.find("premium.negative", "warning", text)


def check_ceded(context: Context, lines: Cells, net: Cells) -> None:
    """Warns of each line whose ceded present value is negative."""
    for line in lines["line"][net["ceded_pv"] < -1e-9]:
        text = say("{line}: the ceded present value is negative, since net losses exceed gross.", line=line)
        context.find("premium.ceded_negative", "warning", text, line, say("Check its loss ratios."))


def check_equity(context: Context, dpae_group: str, amounts: Mapping[str, float]) -> None:
    """Warns of a deficiency or a write-down in lines that are tested together (Premium Liabilities, section 3)."""
    is_all_lines = dpae_group == ALL_LINES
    subject = "" if is_all_lines else dpae_group
    if amounts["premium_deficiency"] > 0:
        deficiency = context.money(amounts["premium_deficiency"])
        if is_all_lines:
            text = say("A premium deficiency of {amount} is required.", amount=deficiency)
        else:
            text = say("A premium deficiency of {amount} is required for {group}.", amount=deficiency, group=dpae_group)
        context.find("premium.deficiency", "warning", text, subject, amount=amounts["premium_deficiency"])
    if amounts["write_down"] > 0:
        excess = context.money(amounts["write_down"])
        booked = context.money(amounts["booked_dpae"])
        if is_all_lines:
            text = say(
                "Deferred acquisition expenses exceed the maximum by {excess}, and are written down to {booked}.",
                excess=excess,
                booked=booked,
            )
        else:
            text = say(
                "Deferred acquisition expenses for {group} exceed the maximum by {excess}, "
                "and are written down to {booked}.",
                group=dpae_group,
                excess=excess,
                booked=booked,
            )
        context.find("premium.write_down", "warning", text, subject, amount=amounts["write_down"])
