"""The findings on the items that others set."""

from dataclasses import dataclass

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.inputs.kinds import name_key
from aareport.valuation.parameters.settings import Params
from aareport.words import listed, say


@dataclass(frozen=True, eq=False)
class OthersWork:
    """What the table `others_work` leaves the actuary to address."""

    findings: list[Finding]


def review_others_work(context: Context, params: Params) -> OthersWork:
    """Warns of each item for which no responsibility is taken, and of other actuaries' lines that have no row."""
    if params.others_work is None:
        return OthersWork([])
    for cells in params.others_work.records().values():
        if not cells["responsible"]:
            text = say(
                "The actuary does not take responsibility for “{item}”, which was set by {who}.",
                item=cells["item"],
                who=cells["set_by"],
            )
            advice = say("Consider whether the opinion needs a reservation, and say so in an answer.")
            context.find("opinion.others_work", "warning", text, cells["item"], advice)
    if params.claims and params.claims.external:
        items = {name_key(item) for item in params.others_work.frame["item"]}
        lacking = [line for line in params.claims.external.frame["line"].unique() if name_key(line) not in items]
        if lacking:
            text = say(
                "The report does not say who takes responsibility for the claims of {lines}.", lines=listed(lacking)
            )
            advice = say("Give each a row of others_work, with the line’s name as its `item`.")
            context.find("opinion.others_work_lacking", "warning", text, advice=advice)
    return OthersWork(context.findings)
