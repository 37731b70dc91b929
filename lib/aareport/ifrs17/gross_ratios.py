"""The gross loss ratios on which contracts issued are tested, since reinsurance held is measured apart from them."""

from dataclasses import replace

import numpy as np

from aareport.context import Context
from aareport.finance.arrays import filled
from aareport.premium.loss_ratios import GrossOverNet
from aareport.premium.unearned import Unearned
from aareport.words import percent, say


def converted_lines(unearned: Unearned) -> dict[str, GrossOverNet]:
    """The lines that have no gross loss ratio, and whose triangles show that it is not the net one."""
    compared = unearned.loss_ratios.gross_over_net
    lacking = _without_gross_ratio(unearned)
    return {line: compared[line] for line in lacking if line in compared and compared[line].factor != 1}


def lines_taken_as_net(unearned: Unearned) -> list[str]:
    """The lines with reinsurance whose net loss ratio stands for the gross one."""
    premium = unearned.columns
    has_treaties = (premium["ceded_upr"] > 0) | (premium["reinsurance_cost"] > 0) | (premium["ceded_pv"] > 0)
    reinsured = premium["line"][has_treaties].tolist()
    reinsured += [line for line, cover in unearned.cover.items() if cover.has_layers]
    reinsured += [line for line, kind in unearned.reinsured.items() if kind != "shares"]
    converted = converted_lines(unearned)
    return [line for line in _without_gross_ratio(unearned) if line in reinsured and line not in converted]


def is_shown_proportional(unearned: Unearned, line: str) -> bool:
    """Whether a line's triangles have the same loss ratio gross and net, or its only treaties are quota shares."""
    if unearned.reinsured.get(line) == "layers":
        return False
    compared = unearned.loss_ratios.gross_over_net
    if line in compared:
        return compared[line].factor == 1
    cover = unearned.cover.get(line)
    return bool(cover and cover.ceded and not cover.has_layers and not unearned.lines.at[line, "reinsurance_cost"])


def _without_gross_ratio(unearned: Unearned) -> list[str]:
    return unearned.columns["line"][np.isnan(unearned.columns["gross_loss_ratio"])].tolist()


def on_gross_ratios(context: Context, unearned: Unearned) -> Unearned:
    """The same premium, with the gross loss ratio, claims and ULAE that the triangles imply for `converted_lines`."""
    for line in lines_taken_as_net(unearned):
        if not is_shown_proportional(unearned, line):
            _report_net_ratio(context, line)
    converted = converted_lines(unearned)
    if not converted:
        return unearned

    premium = unearned.columns
    added_ratio = np.array([converted[line].added if line in converted else np.nan for line in premium["line"]])
    added_claims = premium["gross_upr"] * filled(added_ratio, 0.0) * (1 + premium["alae_ratio"])
    gross = {
        "gross_loss_ratio": filled(premium["gross_loss_ratio"], premium["loss_ratio"] + added_ratio),
        "gross_losses": premium["gross_losses"] + added_claims,
        "ulae": premium["ulae"] + added_claims * filled(premium["ulae_ratio"], 0.0),
    }
    for line, net_ratio, gross_ratio in zip(
        premium["line"], premium["loss_ratio"], gross["gross_loss_ratio"], strict=True
    ):
        if line in converted:
            _report_converted(context, line, net_ratio, gross_ratio, converted[line].is_selected)
    return replace(unearned, columns=premium | gross)


def _report_net_ratio(context: Context, line: str) -> None:
    text = say(
        "{line} is reinsured and has no gross loss ratio, so the onerous test takes the net one for it. That is right "
        "only if all of its reinsurance is proportional.",
        line=line,
    )
    advice = say("Give its gross_loss_ratio in premium.lines, even if it is the same.")
    context.find("ifrs17.gross_loss_ratio", "warning", text, line, advice)


def _report_converted(context: Context, line: str, net_ratio: float, gross_ratio: float, is_selected: bool) -> None:
    """A ratio from the line's own years of experience is a notice. A selection that was converted is a warning."""
    text = say(
        "{line} has a net loss ratio of {net}. The onerous test uses the gross ratio of {gross} that its triangles "
        "imply.",
        line=line,
        net=percent(net_ratio, 1),
        gross=percent(gross_ratio, 1),
    )
    advice = say("To select another, give its gross_loss_ratio in premium.lines, or gross rows in premium.experience.")
    context.find("ifrs17.gross_loss_ratio", "warning" if is_selected else "notice", text, line, advice)
