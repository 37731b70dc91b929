"""The treaties of `reinsurance`, beside the claims and the premium that they cover."""

from datetime import timedelta

from aareport.context import Context
from aareport.inputs.kinds import name_key
from aareport.reserving.bases import on_basis
from aareport.reserving.programme import QUOTA_SHARE
from aareport.reserving.reinsurers import have_same_reinsurers
from aareport.valuation.subjects import Subjects
from aareport.words import listed, long_date, percent, say

_KEY = "reinsurance.treaties"


def check_programme(context: Context, v: Subjects) -> None:
    """Warns of cover that has lapsed, of data that the terms contradict, and of reinsurers that are not known."""
    for line in v.treaties.policies:
        _check_renewed(context, v, line)
        _check_ceded_claims(context, v, line)
        _check_ceded_premium(context, v, line)
    _check_reinsurers(context, v)
    _check_estimates(context, v)


def _check_renewed(context: Context, v: Subjects, line: str) -> None:
    """A treaty that ended since the last year-end, with none to follow it, may have been renewed unrecorded."""
    treaties = v.treaties.of_line(line)
    for treaty in treaties:
        has_just_ended = v.calendar.last_year_end.valuation_date <= treaty.ends < v.params.valuation_date
        next_day = treaty.ends + timedelta(days=1)
        if has_just_ended and not any(other.kind == treaty.kind and other.starts == next_day for other in treaties):
            text = say(
                "{line}: the treaty {treaty} ended on {date}, and no other of its kind began the next day.",
                line=line,
                treaty=treaty.name,
                date=long_date(treaty.ends),
            )
            advice = say("If it was renewed, change its `ends` and `entered_into` in reinsurance.treaties.")
            context.find("treaties.ended", "warning", text, f"{line} {treaty.name}", advice)


def _check_ceded_claims(context: Context, v: Subjects, line: str) -> None:
    """Where the data gives the ceded claims, the quota shares should account for about as much, or less."""
    if not (v.projection and line in v.projection.rows):
        return
    net = on_basis(v.projection.developed, "net").get(line)
    gross = 0.0
    ceded = 0.0
    by_quota_shares = 0.0
    has_layers = False
    for year, unpaid in v.projection.unpaid.loc[line].to_dict("index").items():
        covering = v.treaties.covering(v.calendar, line, year)
        if not covering or (net and net.chosen.get(year) == ("treaties",)):
            continue
        gross += unpaid["gross"]
        ceded += unpaid["ceded"]
        for treaty, covered in covering.items():
            if treaty.kind == QUOTA_SHARE:
                by_quota_shares += treaty.share * covered * unpaid["gross"]
            else:
                has_layers = True
    if gross <= 0:
        return
    if line not in v.projection.ceding_lines and (by_quota_shares or not (net and net.gross)):
        text = say("{line} has treaties, but its data cedes no unpaid claims.", line=line)
        advice = say("Give its gross triangles alone, so that the terms apply, or give its claims on two bases.")
        context.find("treaties.nothing_ceded", "warning", text, line, advice)
    elif _is_far(v, by_quota_shares / gross, ceded / gross, has_layers):
        text = say(
            "{line}: the quota shares would cede {terms} of the unpaid claims, but the data cedes {shown}.",
            line=line,
            terms=percent(by_quota_shares / gross),
            shown=percent(ceded / gross),
        )
        advice = say("Check the shares and dates in reinsurance.treaties, or raise checks.share_gap.")
        context.find("check.share", "warning", text, f"{_KEY} {line} claims", advice)


def _is_far(v: Subjects, by_quota_shares: float, shown: float, has_layers: bool) -> bool:
    """Layers may account for any more that is ceded."""
    if has_layers:
        return by_quota_shares - shown > v.params.checks.share_gap
    return abs(by_quota_shares - shown) > v.params.checks.share_gap


def _check_ceded_premium(context: Context, v: Subjects, line: str) -> None:
    """Compares a ceded unearned premium that is given with the one that the quota shares would give."""
    if not (v.unearned and line in v.unearned.cover):
        return
    cover = v.unearned.cover[line]
    gross, ceded = v.unearned.lines.loc[line, ["gross_upr", "ceded_upr"]]
    share = sum(cover.ceded.values())
    if gross > 0 and ((share and not ceded) or _is_far(v, share, ceded / gross, cover.has_layers)):
        text = say(
            "{line}: the quota shares would cede {terms} of the unearned premium, but {shown} is given as ceded.",
            line=line,
            terms=percent(share),
            shown=percent(ceded / gross),
        )
        advice = say("Check the shares and dates in reinsurance.treaties, and `ceded_upr` in premium.lines.")
        context.find("check.share", "warning", text, f"{_KEY} {line} premium", advice)


def _check_reinsurers(context: Context, v: Subjects) -> None:
    """Once any treaty names its reinsurers, an amount that none is known to owe is worth a warning."""
    if not (v.params.reinsurance and v.params.reinsurance.shares):
        return
    unnamed = [treaty.name for treaty in v.treaties.treaties if not treaty.reinsurers]
    if unnamed:
        text = say("No reinsurers are named for {treaties}.", treaties=listed(unnamed))
        context.find("treaties.no_reinsurers", "warning", text, advice=say("List them in reinsurance.shares."))
    unparted = [line for (line, _), shares in v.treaty_shares.items() if not all(map(have_same_reinsurers, shares))]
    for line in dict.fromkeys(unparted):
        text = say(
            "{line}: the data does not part the ceded claims among layers that have different reinsurers, so what "
            "those layers owe is placed with no reinsurer.",
            line=line,
        )
        advice = say("Give each reinsurer’s amounts, or let the net claims follow from gross triangles and the terms.")
        context.find("treaties.unparted", "warning", text, line, advice)


def _check_estimates(context: Context, v: Subjects) -> None:
    """An `excess_ibnr` is used only where a line's net claims follow from the terms."""
    from_terms = set()
    if v.projection:
        from_terms = {developed.line for developed in v.projection.developed if developed.cessions}
    idle = [
        line
        for (column, _, line, _), amount in v.treaties.estimates.items()
        if column == "excess_ibnr" and amount and line not in from_terms
    ]
    if idle:
        why = say("The net claims of {lines} do not follow from the terms.", lines=listed(dict.fromkeys(idle)))
        context.no_effect("reinsurance.estimates.excess_ibnr", why)


def check_earlier_years(context: Context, v: Subjects, prior: Subjects) -> None:
    """Warns of a treaty whose terms were typed over, which gives the new ones to its earlier years too."""
    before = {name_key(treaty.name): treaty for treaty in prior.treaties.treaties}
    for treaty in v.treaties.treaties:
        old = before.get(name_key(treaty.name))
        if old is None or old.starts > prior.params.valuation_date:
            continue
        has_same_terms = (treaty.share, treaty.retention, treaty.limit) == (old.share, old.retention, old.limit)
        has_same_reinsurers = not old.reinsurers or have_same_reinsurers((old, treaty))
        has_same_period = (treaty.starts, treaty.is_risks_attaching) == (old.starts, old.is_risks_attaching)
        if not (has_same_terms and has_same_reinsurers and has_same_period):
            text = say(
                "The treaty {treaty} has other terms or reinsurers than at {date}, for its earlier years too.",
                treaty=treaty.name,
                date=long_date(prior.params.valuation_date),
            )
            advice = say(
                "If they changed at a renewal, end the old row there, and give the new terms a row of their own."
            )
            context.find("treaties.earlier_years", "warning", text, treaty.name, advice)
