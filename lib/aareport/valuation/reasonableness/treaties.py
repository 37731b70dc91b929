"""The terms of the reinsurance treaties, beside the claims, the premium and the lives that they cover."""

import numpy as np

from aareport.context import Context
from aareport.finance import Floats
from aareport.group.checks import NAMES, NAMES_IN_SENTENCE
from aareport.group.common import Benefit
from aareport.group.treaties import Treaty, in_force, terms_of, treaties_by_benefit
from aareport.inputs.tables import Table
from aareport.reserving.bases import on_basis
from aareport.reserving.programme import EXCESS_OF_LOSS
from aareport.reserving.value import Developed
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.reasonableness.lives import benefit_column
from aareport.valuation.reasonableness.programme import check_earlier_years, check_programme
from aareport.valuation.subjects import Subjects
from aareport.words import Words, accident_years, long_date, percent, say

# A share this many times smaller than the data shows may have been divided by 100 twice.
_TINY = 30.0


def check_treaties(context: Context, v: Subjects) -> None:
    """Checks the shares, retentions and years of the P&C treaties, and of those on group benefits."""
    limits = v.params.checks
    if v.projection and v.params.claims:
        _check_shares(context, v, v.projection.developed)
        treaties = v.params.claims.treaties
        for line, gross in on_basis(v.projection.developed, "gross").items():
            if treaties:
                _check_accident_years(context, treaties, gross)
            large_claims = v.params.claims.large_claims
            _check_retentions(context, setting_of(v, line), _retentions(v, line), large_claims, gross, limits)
    check_programme(context, v)
    if v.group and v.params.group and v.params.group.reinsurance:
        for name, of_benefit in treaties_by_benefit(v.params.group.reinsurance).items():
            for treaty in of_benefit:
                _check_group_treaty(context, name, v.group.benefits[name], treaty, limits)


def setting_of(v: Subjects, line: str) -> str:
    """The setting that has a line's treaties."""
    if v.treaties.of_line(line):
        return "reinsurance.treaties"
    return "claims.treaties"


def _check_shares(context: Context, v: Subjects, lines: list[Developed]) -> None:
    """Compares this year's quota share, and each `recovery_share`, with the shares that the line's data shows."""
    year = v.calendar.year
    of_unearned = _ceded_shares_of_unearned(v)
    of_claims = {}
    gross_lines = on_basis(lines, "gross")
    for line, net in on_basis(lines, "net").items():
        gross = gross_lines[line]
        of_claims[line] = _ceded_share(gross.at("ultimate", year), net.at("ultimate", year))
        if np.isnan(of_claims[line]) and of_unearned.get(line, 0.0) > v.params.checks.share_gap:
            _warn_of_no_cession(context, v, gross, of_unearned[line])
        if year in net.cessions:
            cession = net.cessions[year]
            shown = []
            if not v.treaties.of_line(line):  # stated treaties have their own test of the unearned premium
                shown.append(of_unearned.get(line, np.nan))
            of_earned = _ceded_share(gross.at("earned_premium", year), net.at("earned_premium", year))
            if not np.isclose(of_earned, cession.quota_share):  # net premium that is not given follows from that share
                shown.append(of_earned)
            has_other_cover = bool(cession.excess) or cession.stop_loss < np.inf
            if has_other_cover:  # which may account for any more premium that is ceded
                shown = [min(share, cession.quota_share) for share in shown]
            nearest = _nearest_if_far(cession.quota_share, shown, v.params.checks.share_gap)
            if nearest is not None:
                text = say(
                    "{line}: the quota share is {given}, but {shown} of the premium is ceded.",
                    line=line,
                    given=percent(cession.quota_share),
                    shown=percent(nearest),
                )
                _warn_of_share(context, text, setting_of(v, line), line)

    if not (v.params.ifrs17 and v.params.ifrs17.contracts):
        return
    for cells in v.params.ifrs17.contracts.records().values():
        line = cells["line"]
        shown = [of_claims.get(line, np.nan), of_unearned.get(line, np.nan)]
        nearest = _nearest_if_far(cells["recovery_share"], shown, v.params.checks.share_gap)
        if nearest is not None:
            text = say(
                "{line}: the recovery share is {given}, but the line’s claims and premium suggest {shown}.",
                line=line,
                given=percent(cells["recovery_share"]),
                shown=percent(nearest),
            )
            _warn_of_share(context, text, "ifrs17.contracts", line)


def _warn_of_no_cession(context: Context, v: Subjects, gross: Developed, ceded_share: float) -> None:
    """Warns of a line that cedes much of its unearned premium, but has no treaty where other lines do."""
    if not (v.params.claims and v.params.claims.treaties and gross.at("ultimate", v.calendar.year) > 0):
        return
    if gross.line in set(v.params.claims.treaties.frame["line"]) or v.treaties.of_line(gross.line):
        return
    text = say(
        "{line}: {shown} of the unearned premium is ceded, but none of this year’s claims.",
        line=gross.line,
        shown=percent(ceded_share),
    )
    advice = say("Its row may be missing from claims.treaties.")
    context.find("check.share", "warning", text, f"claims.treaties {gross.line}", advice)


def _ceded_shares_of_unearned(v: Subjects) -> dict[str, float]:
    """The share of each line's unearned premium that is ceded."""
    if not v.unearned:
        return {}
    columns = v.unearned.columns
    amounts = zip(columns["line"], columns["gross_upr"], columns["net_upr"], strict=True)
    return {line: _ceded_share(gross, net) for line, gross, net in amounts}


def _ceded_share(gross: float, net: float) -> float:
    """NaN where nothing is ceded, which says little: a treaty may have just begun, or end at the valuation date."""
    if gross > 0 and gross > net:
        return 1 - net / gross
    return np.nan


def _nearest_if_far(given: float, shown: list[float], largest_gap: float) -> float | None:
    """The nearest of the shares that the data shows, if the one that is given is far from them all."""
    known = [share for share in shown if share > 0]
    if not (known and given > 0):
        return None
    if all(abs(given - share) > largest_gap or given * _TINY < share for share in known):
        return min(known, key=lambda share: abs(given - share))
    return None


def _warn_of_share(context: Context, text: Words, key: str, line: str) -> None:
    advice = say(
        "In {key}, give the share that is ceded and not the share that is kept. Check its decimal point too, or raise "
        "checks.share_gap.",
        key=key,
    )
    context.find("check.share", "warning", text, f"{key} {line}", advice)


def _check_accident_years(context: Context, treaties: Table, gross: Developed) -> None:
    """Warns of terms for a year that the line lacks, where the year that was meant may have taken the general terms."""
    terms = treaties.arrays()
    years = terms["accident_year"][terms["line"] == gross.line].astype(float)
    has_general_terms = np.isnan(years).any()
    is_idle = (years < gross.experience.paid.first_year) | (years > context.calendar.year + 1)
    if has_general_terms and is_idle.any():
        text = say(
            "{line}: a treaty is given for {years}, which the triangles do not have.",
            line=gross.line,
            years=accident_years(years[is_idle].astype(int)),
        )
        advice = say("Correct the `accident_year` in claims.treaties, or remove the row.")
        context.find("check.treaty_years", "warning", text, f"claims.treaties {gross.line}", advice)


def _retentions(v: Subjects, line: str) -> Floats:
    """A line's retentions on each claim. Of its layers only the lowest counts, since the others are seldom reached."""
    if v.params.claims and v.params.claims.treaties and not v.treaties.of_line(line):
        terms = v.params.claims.treaties.arrays()
        return np.asarray(terms["retention"][terms["line"] == line], float)
    layers = [treaty.retention for treaty in v.treaties.of_line(line) if treaty.kind == EXCESS_OF_LOSS]
    return np.sort(layers)[:1]


def _check_retentions(
    context: Context, key: str, retentions: Floats, large_claims: Table | None, gross: Developed, limits: Checks
) -> None:
    """Warns of a retention on each claim that is far above the line's claims, or far below all its large ones."""
    retentions = retentions[retentions > 0]
    if not len(retentions):
        return
    listed_claims = np.array([])
    if large_claims:
        claims = large_claims.arrays()
        listed_claims = claims["reported"][(claims["line"] == gross.line) & (claims["reported"] > 0)]

    ratio = limits.retention_ratio
    if len(listed_claims) and retentions.max() > ratio * listed_claims.max():
        retention = retentions.max()
        text = say(
            "{line}: a retention of {retention} is far above every large claim that is listed.",
            line=gross.line,
            retention=context.money(retention),
        )
    elif len(listed_claims) and retentions.min() * ratio**2 < listed_claims.min():
        retention = retentions.min()
        text = say(
            "{line}: a retention of {retention} is far below every large claim that is listed.",
            line=gross.line,
            retention=context.money(retention),
        )
    elif not len(listed_claims) and retentions.max() > ratio * np.nanmax(gross.amounts["ultimate"]):
        retention = retentions.max()
        text = say(
            "{line}: a retention of {retention} on each claim is far above any whole year’s claims.",
            line=gross.line,
            retention=context.money(retention),
        )
    else:
        return
    advice = say("Check the unit of {key} and of claims.large_claims, or raise checks.retention_ratio.", key=key)
    context.find("check.retention", "warning", text, f"{key} {gross.line}", advice, amount=retention)


def _check_group_treaty(context: Context, name: str, benefit: Benefit, treaty: Treaty, limits: Checks) -> None:
    """Warns of a treaty whose years have no claim, and of a retention that is far below most lives' benefits.

    Neither finding has an amount, since the lives may be few.
    """
    census = benefit.census
    if census is None or not len(census):
        return
    subject = f"group.reinsurance {name}"
    if treaty.has_years:
        # This year's and next year's treaties also serve the claims that are in no census yet.
        years = [*np.unique(census.year_disabled).tolist(), context.calendar.year, context.calendar.year + 1]
        if not any(treaty.covers(year) for year in years):
            text = say(
                "No claim was incurred in the years that a treaty on {benefit} covers, so it cedes nothing.",
                benefit=NAMES_IN_SENTENCE[name],
            )
            advice = say("Correct its from_year and to_year in group.reinsurance, or remove it if it has run off.")
            context.find("check.treaty_years", "warning", text, subject, advice)
    if treaty.is_excess and treaty.retention > 0:
        amounts = census.column(benefit_column(census.table))
        if treaty.retention * limits.retention_ratio < np.median(amounts):
            text = say(
                "The retention of an excess treaty on {benefit} is far below most lives’ benefits, so nearly all is "
                "ceded.",
                benefit=NAMES_IN_SENTENCE[name],
            )
            advice = say("Give it in the census’s unit, which is group.lives_in. Or raise checks.retention_ratio.")
            context.find("check.retention", "warning", text, subject, advice)


def check_against_prior_treaties(context: Context, v: Subjects, prior: Subjects) -> None:
    """Warns where the share ceded of a past year's claims is far from what it was in the prior valuation."""
    check_earlier_years(context, v, prior)
    shares = _shares_by_year(v)
    prior_shares = _shares_by_year(prior)
    for (key, name), by_year in shares.items():
        before = prior_shares.get((key, name), {})
        for year in sorted(by_year.keys() & before.keys(), reverse=True):
            if _nearest_if_far(by_year[year], [before[year]], v.params.checks.share_gap) is not None:
                text = say(
                    "{name}: the share ceded of the claims of {year} went from {old} at {date} to {new}.",
                    name=NAMES[name] if key == "group.reinsurance" else name,
                    year=year,
                    old=percent(before[year]),
                    date=long_date(prior.params.valuation_date),
                    new=percent(by_year[year]),
                )
                _warn_of_share(context, text, key, name)
                break


def _shares_by_year(v: Subjects) -> dict[tuple[str, str], dict[int, float]]:
    """The quota share or coinsurance of each year, by its setting and its line or benefit.

    A group benefit has every year from its first claim, so that a year does not point to a claimant.
    """
    shares = {}
    if v.projection:
        for net in v.projection.developed:
            if net.cessions:
                by_year = {year: cession.quota_share for year, cession in net.cessions.items()}
                shares[setting_of(v, net.line), net.line] = by_year
    if v.group and v.params.group and v.params.group.reinsurance:
        for name, treaties in treaties_by_benefit(v.params.group.reinsurance).items():
            census = v.group.benefits[name].census
            if census is None:
                continue
            first_year = v.calendar.year
            if census.is_disabled:
                first_year = census.year_disabled.min(initial=first_year)
            years = range(first_year, v.calendar.year + 1)
            shares["group.reinsurance", name] = {year: terms_of(in_force(treaties, year)).share for year in years}
    return shares
