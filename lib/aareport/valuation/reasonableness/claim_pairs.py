"""The amounts of the claims that are compared for their units."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from aareport.claims.projection import Projection
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.reserving.bases import on_basis
from aareport.reserving.value import Developed
from aareport.runoff.value import Runoff
from aareport.valuation.reasonableness.pairs import Amount, Pair
from aareport.valuation.reasonableness.treaties import setting_of
from aareport.valuation.subjects import Subjects
from aareport.words import key_in_words, listed, say


def claim_pairs(v: Subjects) -> Iterator[Pair]:
    """The triangles, the estimates and the runoff, each beside an amount that says how large it should be."""
    projection = v.projection
    settings = v.params.claims
    if not (projection and settings):
        return
    gross = on_basis(projection.developed, "gross")
    net = on_basis(projection.developed, "net")
    for developed in projection.developed:
        yield from _of_earned_premium(developed)
        yield from _of_triangles(developed)
    for line in gross:
        yield Pair(
            setting="claims.triangles",
            first=Amount(say("gross paid claims"), _total_paid(gross[line])),
            second=Amount(say("net paid claims"), _total_paid(net[line])),
            line=line,
        )
        yield from _of_own_estimates(net[line])
    yield from _between_files(projection, settings.triangles, gross)
    for developed in projection.developed:
        yield from _of_components(developed)
        yield from _of_selected_ultimates(developed)
        yield from _of_stop_losses(developed, setting_of(v, developed.line))
    unpaid = Amount(say("the claim liabilities valued here"), float(projection.flows.of("gross").sum()))
    yield from _of_amounts_given(projection, unpaid)
    if settings.earlier_ultimates:
        yield _of_earlier_ultimates(settings.earlier_ultimates, net)
    if v.runoff:
        latest_year = latest_runoff(v.runoff)
        opening = Amount(say("the runoff’s opening liability"), latest_year["opening"].sum())
        payments = Amount(say("the runoff’s latest payments"), latest_year["paid"].sum())
        yield Pair(setting="runoff.history", first=opening, second=unpaid)
        yield Pair(setting="runoff.history", first=payments, second=unpaid, usual=0.3)


def latest_runoff(runoff: Runoff) -> pd.DataFrame:
    """The rows of the runoff's latest year, on its first basis."""
    first_basis = next(iter(runoff.rows))
    return runoff.latest(first_basis)


def _claims_to_date(developed: Developed) -> Floats:
    """Each accident year's claims: reported, or else paid."""
    return np.fmax(developed.amounts["paid"], developed.amounts["reported"])


def _largest_year(developed: Developed) -> Amount:
    return Amount(say("the largest year’s claims to date"), np.nanmax(np.abs(_claims_to_date(developed))))


def _total_paid(developed: Developed) -> float:
    return float(np.nansum(developed.amounts["paid"]))


def _of_earned_premium(developed: Developed) -> Iterator[Pair]:
    """Earned premium beside the same years' claims, and the largest year's beside the next."""
    has_premium = developed.amounts["earned_premium"] > 0
    premiums = developed.amounts["earned_premium"][has_premium]
    yield Pair(
        setting="claims.earned_premium",
        first=Amount(say("earned premium"), premiums.sum()),
        second=Amount(say("claims to date"), np.nansum(_claims_to_date(developed)[has_premium])),
        usual=3,
        line=developed.experience.label,
    )
    if len(premiums) > 2:
        next_largest, largest = np.sort(premiums)[-2:]
        yield Pair(
            setting="claims.earned_premium",
            first=Amount(say("one year’s earned premium"), largest),
            second=Amount(say("the next largest year’s earned premium"), next_largest),
            may_be_small=True,
            line=developed.experience.label,
        )


def _of_triangles(developed: Developed) -> Iterator[Pair]:
    """Reported claims beside paid, and the latest paid diagonal beside the one before."""
    yield Pair(
        setting="claims.triangles",
        first=Amount(say("reported claims"), np.nansum(developed.amounts["reported"])),
        second=Amount(say("paid claims"), _total_paid(developed)),
        usual=2,
        line=developed.experience.label,
    )
    paid = developed.experience.triangles["paid"]
    if paid.size > 2:
        diagonal_before = np.fliplr(paid.values).diagonal(1)
        yield Pair(
            setting="claims.triangles",
            first=Amount(say("paid claims on the latest diagonal"), np.nansum(paid.latest)),
            second=Amount(say("paid claims on the diagonal before"), np.nansum(diagonal_before)),
            usual=2,
            line=developed.experience.label,
        )


def _of_own_estimates(developed: Developed) -> Iterator[Pair]:
    """The actuary's own estimates of unpaid claims, beside the triangle that they replace."""
    years = [year for year, methods in developed.chosen.items() if methods == ("own",)]
    if not years:
        return
    estimated = sum(developed.at("ultimate", year) - developed.at("paid", year) for year in years)
    by_chain_ladder = sum(developed.at("paid_chain_ladder", year) - developed.at("paid", year) for year in years)
    own_estimate = Amount(say("the actuary’s own estimate"), estimated)
    if abs(estimated) < abs(by_chain_ladder):
        replaced = Amount(say("the chain ladder’s estimate for the same years"), by_chain_ladder)
        yield Pair(setting="claims.unpaid", first=own_estimate, second=replaced, line=developed.line)
        return
    # An old year may rightly hold a large claim where the chain ladder leaves little, but not many whole years' claims.
    yield Pair(
        setting="claims.unpaid",
        first=own_estimate,
        second=_largest_year(developed),
        usual=0.1 * len(years),
        may_be_small=True,
        line=developed.line,
    )


def _between_files(projection: Projection, triangles: Table | None, gross: dict[str, Developed]) -> Iterator[Pair]:
    """The lines of each file beside those of the next largest. Lines of one file can rightly be far apart."""
    if triangles is None:
        return
    sizes = {}
    for file in triangles.files:
        lines = tuple(file.frame["line"].unique())
        sizes[lines] = sum(_largest_year(gross[line]).value for line in lines if line in gross)
    without_triangles = tuple(line for line in projection.rows if line not in gross)
    if without_triangles:
        sizes[without_triangles] = projection.undiscounted("gross")[list(without_triangles)].abs().sum()

    def size_of(lines: tuple[str, ...]) -> Amount:
        return Amount(say("the size of the claims of {lines}", lines=listed(lines, len(lines))), sizes[lines])

    largest_first = sorted(sizes, key=lambda lines: sizes[lines], reverse=True)
    for larger, smaller in pairwise(largest_first):
        if set(larger) & set(smaller):
            continue
        if larger[0] in gross:
            yield Pair(setting="claims.triangles", first=size_of(larger), second=size_of(smaller), usual=2)
        else:  # the larger is the actuary's own estimates, which are usually of small lines
            yield Pair(
                setting="claims.triangles",
                first=size_of(larger),
                second=size_of(smaller),
                usual=0.15,
                may_be_small=True,
            )


def _of_components(developed: Developed) -> Iterator[Pair]:
    """Salvage and ALAE to date, beside paid claims."""
    for name, component in developed.components.items():
        yield Pair(
            setting=f"claims.{name}",
            first=Amount(say("the total of “{item}”", item=key_in_words(name)), np.nansum(component.to_date)),
            second=Amount(say("paid claims"), _total_paid(developed)),
            usual=0.05,
            line=developed.experience.label,
        )


def _of_selected_ultimates(developed: Developed) -> Iterator[Pair]:
    """Each ultimate that is given as an amount, beside the line's largest year."""
    for year, methods in developed.chosen.items():
        if methods == ("selected",):
            yield Pair(
                setting="claims.selections",
                first=Amount(say("the ultimate for {year}", year=year), developed.at("ultimate", year)),
                second=_largest_year(developed),
                usual=0.5,
                line=developed.experience.label,
            )


def _of_stop_losses(developed: Developed, setting: str) -> Iterator[Pair]:
    """Each year's stop loss, beside its gross ultimate."""
    for year, cession in developed.cessions.items():
        if cession.stop_loss < np.inf and developed.gross:
            yield Pair(
                setting=setting,
                first=Amount(say("the stop loss for {year}", year=year), cession.stop_loss),
                second=Amount(say("that year’s gross ultimate"), developed.gross.at("ultimate", year)),
                line=developed.line,
            )


def _of_amounts_given(projection: Projection, unpaid: Amount) -> Iterator[Pair]:
    """Other actuaries' amounts, and PfADs that are given as amounts, beside unpaid claims."""
    if projection.external:
        by_others = projection.external["gross"]["undiscounted"].sum()
        yield Pair(
            setting="claims.external",
            first=Amount(say("the amount valued by other actuaries"), by_others),
            second=unpaid,
            usual=0.1,
            may_be_small=True,
        )
    for line, pfad in projection.given_pfads.items():
        yield Pair(
            setting="claims.pfad_claims",
            first=Amount(say("the PfAD given"), pfad),
            second=Amount(say("the line’s unpaid claims"), projection.undiscounted("net")[line]),
            usual=0.1,
            line=line,
        )


def _of_earlier_ultimates(earlier_ultimates: Table, net: dict[str, Developed]) -> Pair:
    """The largest ultimate of earlier valuations, beside the largest of this one."""
    ultimates = []
    for developed in net.values():
        ultimates += [developed.at("ultimate", year) for year in developed.chosen]
    return Pair(
        setting="claims.earlier_ultimates",
        first=Amount(say("the largest earlier ultimate"), earlier_ultimates.frame["ultimate"].max()),
        second=Amount(say("the largest ultimate now"), max(ultimates, default=0.0)),
    )
