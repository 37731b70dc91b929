"""The entries for what is owing to reinsurers, where the reinsurance asset is net of it."""

from aareport.context import Context
from aareport.ifrs17.group_claims import MODIFIED
from aareport.ifrs17.incurred import FUNDS_WITHHELD
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.movements.entries import Account, Entries
from aareport.words import say

OWING = (FUNDS_WITHHELD, MODIFIED)
"""The `line` of each of these accounts."""
_FINANCE = ("unwinding", "change_of_curve")
_MODIFIED = Account("ifrs17", "group", "incurred", "ceded", MODIFIED)


def _funds_account(business: str) -> Account:
    return Account("ifrs17", business, "incurred", "ceded", FUNDS_WITHHELD)


def _funds(valued: Ifrs17Liabilities) -> dict[str, float]:
    """The funds withheld that are netted, for `pc` and for `group`."""
    funds = {"pc": 0.0, "group": 0.0}
    if valued.incurred:
        funds["pc"] = sum(valued.incurred.funds_withheld.values())
    if valued.group_contracts:
        funds["group"] = valued.group_contracts.funds_withheld
    return funds


def owing_balances(valued: Ifrs17Liabilities, business: str) -> Entries:
    """What is owing on the `pc` or the `group` reinsurance, as a negative asset."""
    entries = Entries()
    entries.add(_funds_account(business), "opening", "opening", undiscounted=-_funds(valued)[business])
    if business == "group" and valued.group_contracts:
        entries.add(_MODIFIED, "opening", "opening", undiscounted=-valued.group_contracts.owing)
    return entries


def owing_movements(
    opening: Ifrs17Liabilities, closing: Ifrs17Liabilities, business: str, interest: float | None, of_claims: Entries
) -> Entries:
    """The interest on what is owing is a finance expense. The rest of its growth is cash that the company has kept.

    P&C and group share the `interest` on funds withheld by their mean balances. Under modified coinsurance, the
    reinsurer is credited with the finance income that `of_claims` has on its share.
    """
    entries = Entries()
    before = _funds(opening)
    now = _funds(closing)
    all_funds = sum(before.values()) + sum(now.values())
    credited = 0.0
    if interest and all_funds:
        credited = interest * (before[business] + now[business]) / all_funds
    entries.add(_funds_account(business), "unwinding", "unwinding", undiscounted=-credited)
    entries.add(_funds_account(business), "cash", "paid", undiscounted=before[business] + credited - now[business])

    then, today = opening.group_contracts, closing.group_contracts
    if business == "group" and then and today and (then.owing or today.owing):
        shares = today.claims.modified_shares | then.claims.modified_shares
        cash_kept = today.owing - then.owing
        for account, posting, amount in of_claims:
            if account.basis == "ceded" and posting.row in _FINANCE:
                passed_on = amount * shares.get(account.line, 0.0)
                entries.add(_MODIFIED, posting.cause, posting.row, undiscounted=-passed_on)
                cash_kept -= passed_on
        entries.add(_MODIFIED, "cash", "paid", undiscounted=-cash_kept)
    return entries


def check_owing(
    context: Context, opening: Ifrs17Liabilities, closing: Ifrs17Liabilities, interest: float | None
) -> None:
    """Warns where netted funds have no interest given, or the reverse, and where only one valuation nets them."""
    has_funds = any(_funds(opening).values()) or any(_funds(closing).values())
    if has_funds and interest is None:
        text = say("No interest on the funds withheld is given, so the whole change in them is shown as cash.")
        advice = say("Give ifrs17.cash.funds_withheld_interest, which may be 0.")
        context.find("ifrs17.withheld_interest", "warning", text, advice=advice)
    if interest is not None and not has_funds:
        context.no_effect("ifrs17.cash.funds_withheld_interest", say("No funds withheld are netted."))
    if {opening.owing_is, closing.owing_is} == {"netted", "apart"}:
        text = say(
            "Only one of the two valuations nets what is owing to reinsurers, so the whole of it is shown as a cash "
            "flow of the period."
        )
        advice = say("Give ifrs17.funds_withheld the same value in the prior year.")
        context.find("ifrs17.withheld_restated", "warning", text, advice=advice)
