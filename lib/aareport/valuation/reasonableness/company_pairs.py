"""The amounts of the group benefits, and of the company as a whole, that are compared for their units."""

from collections.abc import Iterator

from aareport.group.checks import NAMES
from aareport.runoff.value import Runoff
from aareport.valuation.opinion import ROWS, estimates_of
from aareport.valuation.reasonableness.claim_pairs import latest_runoff
from aareport.valuation.reasonableness.pairs import Amount, Pair
from aareport.valuation.reasonableness.yardsticks import Yardsticks
from aareport.valuation.subjects import Subjects
from aareport.words import key_in_words, say


def group_pairs(v: Subjects, yardsticks: Yardsticks) -> Iterator[Pair]:
    """The other group liabilities beside those valued life by life, and the adequacy test beside the LTD liability."""
    if not v.group:
        return
    liabilities = {name: benefit.total() for name, benefit in v.group.benefits.items()}
    for name, amount in liabilities.items():
        if name not in NAMES:
            yield Pair(
                setting=f"group.{name}",
                first=Amount(say("the liability for “{item}”", item=key_in_words(name)), amount),
                second=Amount(say("the benefits valued life by life"), yardsticks.lives),
                usual=0.05 if name == "due" else 0.2,
                may_be_small=True,
            )
    adequacy = v.group.adequacy
    if adequacy is not None:
        ltd = Amount(say("the LTD liability"), liabilities.get("ltd", 0.0))
        opening = Amount(say("the adequacy test’s opening liability"), adequacy["opening"].sum())
        payments = Amount(say("the adequacy test’s payments"), adequacy["paid"].sum())
        closing = Amount(say("the adequacy test’s closing liability"), adequacy["closing"].sum())
        yield Pair(setting="group.adequacy", first=closing, second=ltd)
        yield Pair(setting="group.adequacy", first=closing, second=opening)
        yield Pair(setting="group.adequacy", first=payments, second=opening, usual=0.2)


def company_pairs(v: Subjects, yardsticks: Yardsticks) -> Iterator[Pair]:
    """The assets, the opinion's amounts and those for IFRS 17, mostly beside the company's policy liabilities."""
    liabilities = Amount(say("the policy liabilities"), yardsticks.liabilities)
    if v.assets:
        yield Pair(
            setting="assets",
            first=Amount(say("the P&C liabilities"), yardsticks.of_property_casualty),
            second=Amount(say("the assets"), v.assets.holdings["full_book_value"].sum()),
            usual=0.5,
            may_be_small=True,
        )
    yield from _of_opinion(v, liabilities)
    yield from _of_ifrs17(v, liabilities)
    if v.runoff:
        yield from _of_allocation(v.runoff)


def _of_opinion(v: Subjects, liabilities: Amount) -> Iterator[Pair]:
    """The materiality standard, and each amount carried."""
    opinion = v.params.opinion
    if v.params.materiality:
        materiality = Amount(say("the materiality standard"), v.params.materiality)
        yield Pair(setting="materiality", first=materiality, second=liabilities, usual=0.01)
    estimates = estimates_of(v)
    for key, carried in opinion.carried.items():
        yield Pair(
            setting=f"opinion.carried.{key}",
            first=Amount(say("the amount carried for “{item}”", item=ROWS[key].label), carried),
            second=Amount(say("the actuary’s estimate"), estimates.get(key, 0.0)),
        )


def _of_ifrs17(v: Subjects, liabilities: Amount) -> Iterator[Pair]:
    """Other actuaries' amounts under IFRS 17, and the premiums received."""
    section = v.params.ifrs17
    if not section:
        return
    if v.ifrs17 and v.ifrs17.incurred and v.projection and section.external:
        external = section.external.frame
        with_their_claims = v.projection.external["gross"].loc[external["line"], "pv"].sum()
        yield Pair(
            setting="ifrs17.external",
            first=Amount(say("the other actuaries’ IFRS 17 amount"), external["pv"].sum()),
            second=Amount(say("the present value given with their claims"), with_their_claims),
        )
    if section.cash and section.cash.premiums_received:
        received = Amount(say("the premiums received"), section.cash.premiums_received)
        yield Pair(setting="ifrs17.cash.premiums_received", first=received, second=liabilities, usual=0.3)


def _of_allocation(runoff: Runoff) -> Iterator[Pair]:
    """The largest mean balance by which investment income is allocated, beside the runoff's opening liability."""
    if not runoff.allocation:
        return
    mean_balances = [abs(opening + closing) / 2 for opening, closing in runoff.allocation.items.values()]
    yield Pair(
        setting="runoff.allocation",
        first=Amount(say("the largest balance in the allocation of income"), max(mean_balances)),
        second=Amount(say("the runoff’s opening liability"), latest_runoff(runoff)["opening"].sum()),
    )
