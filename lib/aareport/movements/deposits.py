"""Group policyholders' amounts on deposit, which are investment components (IFRS 17.85 and 103(c)).

A deposit is repaid in all circumstances. So it passes from the premiums received to the incurred claims, and is then
paid out, without being revenue or an expense. Its interest, and the value of any guarantee, are finance expense (87).
"""

from aareport.context import Context
from aareport.ifrs17.settings import GroupPaid
from aareport.movements.entries import Account, Entries
from aareport.movements.group_books import Book
from aareport.movements.group_parts import Part, Span
from aareport.movements.group_payments import KEY
from aareport.words import say

DEPOSITS = "deposits"
_ACCOUNT = Account("ifrs17", "group", "incurred", "gross", DEPOSITS, "new")


def _balance(book: Book) -> float:
    """What stands to the policyholders' credit, without the value of any guarantee."""
    if DEPOSITS not in book.group.benefits:
        return 0.0
    return float(book.group.benefits[DEPOSITS].rows["balance"].sum())


def _interest_credited(span: Span, paid: GroupPaid | None) -> float:
    """As given, or else what was guaranteed on the opening balances."""
    if paid and paid.interest_credited is not None:
        return paid.interest_credited
    if DEPOSITS not in span.opening.group.benefits:
        return 0.0
    accounts = span.opening.group.benefits[DEPOSITS].rows
    years_guaranteed = accounts["guarantee_years"].astype(float).clip(upper=span.expectation.period)
    growth = (1 + accounts["guaranteed_rate"].astype(float)) ** years_guaranteed - 1
    return float((accounts["balance"] * growth).sum())  # the sum passes over the accounts with no guarantee


def least_withdrawn(span: Span, paid: GroupPaid | None) -> float:
    """The withdrawals that the balances prove: their fall, after interest, as far as the payments given allow."""
    fall = _balance(span.opening) + _interest_credited(span, paid) - _balance(span.closing)
    if paid:
        fall = min(fall, paid.new_years)
    return max(fall, 0.0)


def post_deposits(entries: Entries, span: Span, paid: GroupPaid | None, part: Part) -> None:
    """The deposits made are the growth in the balances, less the interest credited, plus the withdrawals."""
    cause = part.comes_or_goes or "cash"
    withdrawn = part.paid["new"]
    made = _balance(span.closing) - _balance(span.opening) - _interest_credited(span, paid) + withdrawn
    entries.add(_ACCOUNT, cause, "investment_components", undiscounted=made)
    entries.add(_ACCOUNT, cause, "paid", is_remainder="new" not in part.known, undiscounted=-withdrawn)

    remaining = part.closing
    if span.is_curve_first:
        remaining = part.expected
    change_of_curve = remaining.pv - remaining.on_expected_rates
    finance = part.closing.pv - part.opening.pv - made + withdrawn
    undiscounted = part.closing.undiscounted - part.opening.undiscounted - made + withdrawn
    discount = finance - change_of_curve - undiscounted
    entries.add(_ACCOUNT, "unwinding", "unwinding", undiscounted=undiscounted, discount=discount)
    entries.add(_ACCOUNT, "rates", "change_of_curve", discount=change_of_curve)


def check_deposits(context: Context, span: Span, paid: GroupPaid | None) -> None:
    """Says which of the interest credited and the withdrawals were not given, and what stands in their place."""
    if paid is None:
        return
    if DEPOSITS not in span.closing.claim_benefits:
        context.unused(paid, KEY, ["interest_credited"], say("No amounts on deposit are valued."))
    elif paid.interest_credited is None:
        text = say(
            "The interest credited on deposits was not given. Only guaranteed interest is in the finance expense, "
            "and any other counts with the deposits made."
        )
        context.find("ifrs17.deposits", "notice", text, "interest", say("Give ifrs17.group.paid.interest_credited."))

    has_deposits = DEPOSITS in span.opening.claim_benefits + span.closing.claim_benefits
    gives_withdrawals = paid.by_benefit and DEPOSITS in paid.by_benefit.frame["benefit"].tolist()
    if has_deposits and not gives_withdrawals:
        text = say(
            "The withdrawals from deposits were not given. Any that the balances do not show count as claims, and "
            "so overstate the service expenses."
        )
        advice = say("Give the benefit `deposits` a row in ifrs17.group.paid.by_benefit.")
        context.find("ifrs17.deposits", "notice", text, "withdrawals", advice)


def deposits_made(group: Entries) -> float:
    """What policyholders added to their deposits in the period, among the entries for group claims."""
    return sum(amount for _, posting, amount in group if posting.row == "investment_components")
