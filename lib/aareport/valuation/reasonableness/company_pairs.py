"""The amounts of the group benefits, and of the company as a whole, that are compared for their units."""

from collections.abc import Iterator

from aareport.group.checks import NAMES
from aareport.runoff.value import Runoff
from aareport.valuation.opinion import ROWS, estimates_of
from aareport.valuation.reasonableness.claim_pairs import latest_runoff
from aareport.valuation.reasonableness.pairs import Amount, ColumnTotal, Pair, column_pairs
from aareport.valuation.subjects import Subjects
from aareport.words import key_in_words, say

# Inputs that are compared with the policy liabilities, though those say little about them.
_SHARES_OF_LIABILITIES = (
    ColumnTotal("assets.bonds", "market_value", say("the market value of the bonds"), 0.5),
    ColumnTotal("assets.managed", "market_value", say("the market value of the managed funds"), 0.3),
    ColumnTotal("assets.other", "book_value", say("the book value of the other assets"), 0.1),
    ColumnTotal("mct.other_liabilities", "fair_value", say("the fair value of the other liabilities"), 0.1),
    ColumnTotal("mct.derivatives", "notional", say("the notional amount of the derivatives"), 0.1),
    ColumnTotal(
        "duration.structured_settlements", "annual_payment", say("the annual payment on structured settlements"), 0.002
    ),
    ColumnTotal("ifrs17.paid", "earlier_years", say("the amount paid on earlier accident years"), 0.1),
    ColumnTotal("capital.currencies", "assets", say("the total of the assets in foreign currencies"), 0.1),
    ColumnTotal("capital.currencies", "liabilities", say("the total of the liabilities in foreign currencies"), 0.05),
    ColumnTotal("group.dac", "balance", say("the balance of the group deferred acquisition costs"), 0.02),
)
# The usual size of each of a year's cash flows, as a share of the policy liabilities.
_CASH_SHARES = {"ulae_paid": 0.01, "expenses_paid": 0.05, "recoveries_received": 0.1, "investment_components": 0.05}
_OTHER_CASH_SHARE = 0.3


def group_pairs(v: Subjects) -> Iterator[Pair]:
    """The other group liabilities beside those valued life by life, and the adequacy test beside the LTD liability."""
    if not v.group:
        return
    liabilities = {name: benefit.total() for name, benefit in v.group.benefits.items()}
    of_lives = sum(abs(amount) for name, amount in liabilities.items() if name in NAMES)
    for name, amount in liabilities.items():
        if name not in NAMES:
            yield Pair(
                setting=f"group.{name}",
                first=Amount(say("the liability for “{item}”", item=key_in_words(name)), amount),
                second=Amount(say("the benefits valued life by life"), of_lives),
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


def company_pairs(v: Subjects) -> Iterator[Pair]:
    """The assets, the opinion's amounts and those for IFRS 17, mostly beside the company's policy liabilities."""
    of_pc = 0.0
    if v.projection:
        of_pc += abs(v.projection.undiscounted("gross").sum())
    if v.unearned:
        of_pc += abs(v.unearned.columns["gross_upr"].sum())
    of_group = 0.0
    if v.group:
        of_group = abs(v.group.total("gross"))
    liabilities = Amount(say("the policy liabilities"), of_pc + of_group)

    yield from column_pairs(v, _SHARES_OF_LIABILITIES, liabilities)
    if v.assets:
        yield Pair(
            setting="assets",
            first=Amount(say("the P&C liabilities"), of_pc),
            second=Amount(say("the assets"), v.assets.holdings["full_book_value"].sum()),
            usual=0.5,
            may_be_small=True,
        )
    yield from _of_opinion(v, liabilities)
    yield from _of_ifrs17(v, liabilities)
    if v.runoff:
        yield from _of_allocation(v.runoff)


def _amount_for(name: str, value: float) -> Amount:
    """The amount that a setting gives, named by its key."""
    return Amount(say("the amount for “{item}”", item=key_in_words(name)), value)


def _of_opinion(v: Subjects, liabilities: Amount) -> Iterator[Pair]:
    """The estimates that are given, the materiality standard, and each amount carried."""
    opinion = v.params.opinion
    for name in ("other_recoverable", "other_claim_liabilities"):
        given = _amount_for(name, getattr(opinion, name))
        yield Pair(setting=f"opinion.{name}", first=given, second=liabilities, usual=0.01, may_be_small=True)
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
    """Other actuaries' amounts under IFRS 17, the year's cash flows, and what is recoverable on paid claims."""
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
    if section.cash:
        for name, amount in section.cash:
            if amount:
                yield Pair(
                    setting=f"ifrs17.cash.{name}",
                    first=_amount_for(name, amount),
                    second=liabilities,
                    usual=_CASH_SHARES.get(name, _OTHER_CASH_SHARE),
                    may_be_small=name != "premiums_received",
                )
    recoverable = Amount(say("the amount recoverable on paid claims"), section.paid_recoverable)
    yield Pair(setting="ifrs17.paid_recoverable", first=recoverable, second=liabilities, usual=0.01, may_be_small=True)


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
