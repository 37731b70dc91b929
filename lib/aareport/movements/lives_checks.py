"""The findings on a movement of lives (Group Life and Health, Appendix B). They give counts, and never amounts."""

import pandas as pd

from aareport.context import Context
from aareport.exhibits.prose import Severity
from aareport.group.checks import NAMES
from aareport.inputs.tables import Table
from aareport.words import Words, paragraph, say, say_counted

_DISABILITY = ("ltd", "waiver", "tpd")
# The checks that compare a life with itself in the prior census, and the fact that each compares.
FACTS = {
    "other_birth_date": say("Date of birth"),
    "other_disability_date": say("Date of disability"),
    "other_sex": say("Sex"),
    "other_benefit": say("Benefit"),
}


def report_checks(context: Context, benefit: str, failed: dict[str, pd.Index], has_records: bool) -> None:
    """Records a finding for each check that some lives fail. Exits with no record are a notice if none has one."""
    for check, ids in failed.items():
        severity: Severity = "warning"
        if check == "left_earlier" or (check == "no_record" and not has_records):
            severity = "notice"
        advice = say("In Python, `lives_movement.lives` lists the ids under `{check}`.", check=check)
        if check == "no_record":
            advice = paragraph([say("Give the dates and reasons in `group.exits`."), advice])
        if check in FACTS:
            text = _text_of_fact(check, NAMES[benefit], len(ids))
            advice = paragraph([say("Check both censuses, and that an id means the same life in each."), advice])
        else:
            text = _text(check, NAMES[benefit], len(ids))
        context.find(f"group.lives_{check}", severity, text, benefit, advice)


def _text_of_fact(check: str, benefit: Words, count: int) -> Words:
    """Says how many lives have a fact that is not the one in the prior census."""
    if check == "other_benefit":
        return say_counted(
            "{benefit}: {count} life has a benefit that is far from its benefit in the prior census.",
            "{benefit}: {count} lives have benefits that are far from their benefits in the prior census.",
            count,
            benefit=benefit,
        )
    return say_counted(
        "{benefit}: for {count} life, “{fact}” differs from the prior census.",
        "{benefit}: for {count} lives, “{fact}” differs from the prior census.",
        count,
        benefit=benefit,
        fact=FACTS[check],
    )


def _text(check: str, benefit: Words, count: int) -> Words:
    if check == "no_record":
        return say_counted(
            "{benefit}: {count} life left the census before the end of its benefit, with no record of why.",
            "{benefit}: {count} lives left the census before the end of their benefits, with no record of why.",
            count,
            benefit=benefit,
        )
    if check == "still_valued":
        return say_counted(
            "{benefit}: {count} life is recorded as terminated, but is still in the census and is valued.",
            "{benefit}: {count} lives are recorded as terminated, but are still in the census and are valued.",
            count,
            benefit=benefit,
        )
    if check == "left_too_soon":
        return say_counted(
            "{benefit}: {count} life is not valued, though its recorded termination is after the valuation date.",
            "{benefit}: {count} lives are not valued, though their recorded terminations are after the valuation date.",
            count,
            benefit=benefit,
        )
    if check == "left_earlier":
        return say_counted(
            "{benefit}: {count} life of the prior census had terminated before its date, and leaves in this period.",
            "{benefit}: {count} lives of the prior census had terminated before its date, and leave in this period.",
            count,
            benefit=benefit,
        )
    return say_counted(
        "{benefit}: the study’s history gives another reason for {count} exit, and is not followed.",
        "{benefit}: the study’s history gives other reasons for {count} exits, and is not followed.",
        count,
        benefit=benefit,
    )


def check_exits_table(context: Context, exits: Table | None, moved: list[str]) -> None:
    """Refuses a reason that its benefit cannot have, and warns of rows for a benefit that has no movement."""
    if exits is None:
        return
    benefits = exits.frame["benefit"]
    is_of_claims = exits.frame["reason"].isin(["recovery", "declined"])
    message = "got {reason}, which is for `ltd`, `waiver` and `tpd`; expected another reason for {benefit}"
    exits.refuse(is_of_claims & ~benefits.isin(_DISABILITY), "reason", message)
    message = "got {reason}, which is for `survivors`; expected another reason for {benefit}"
    exits.refuse((exits.frame["reason"] == "remarriage") & (benefits != "survivors"), "reason", message)
    for benefit in benefits[~benefits.isin(moved)].unique():
        why = say("{benefit} is not valued at both dates.", benefit=NAMES[benefit])
        context.no_effect(f"group.exits.{benefit}", why)
