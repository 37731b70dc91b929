"""The entries for P&C claims that are not projected here: those valued by others, settlements, and sums recoverable."""

from aareport.claims.value import ClaimLiabilities
from aareport.finance.carry import Expectation, carry_forward
from aareport.ifrs17.incurred import PAID_RECOVERABLE, Incurred
from aareport.movements.entries import Account, Entries, Posting
from aareport.movements.payments import COHORTS, Paid

_RECOVERABLE = Account("ifrs17", "pc", "incurred", "ceded", PAID_RECOVERABLE)


def other_rows(incurred: Incurred) -> list[str]:
    """The lines that other actuaries valued, and the settlements that are held apart."""
    return [name for name in incurred.names if name not in incurred.claims.rows and name != PAID_RECOVERABLE]


def balances_on_notes_basis(claims: ClaimLiabilities) -> Entries:
    """The lines that other actuaries valued."""
    entries = Entries()
    for basis in ("gross", "ceded"):
        if basis not in claims.projection.external:
            continue
        for line, amounts in claims.projection.external[basis].to_dict("index").items():
            entries.add(
                Account("notes", "pc", "incurred", basis, line),
                "opening",
                "opening",
                undiscounted=amounts["undiscounted"],
                discount=amounts["pv"] - amounts["undiscounted"],
                margin=amounts["apv"] - amounts["pv"],
            )
    return entries


def balances_under_ifrs17(incurred: Incurred) -> Entries:
    """The lines that other actuaries valued, and the settlements that are held apart."""
    entries = Entries()
    for line in other_rows(incurred):
        amounts = {column: float(of_lines[incurred.names.index(line)]) for column, of_lines in incurred.lines.items()}
        entries.add(
            Account("ifrs17", "pc", "incurred", "gross", line),
            "opening",
            "opening",
            undiscounted=amounts["undiscounted"],
            discount=amounts["pv"] - amounts["undiscounted"],
            margin=amounts["risk_adjustment"],
        )
        entries.add(
            Account("ifrs17", "pc", "incurred", "ceded", line),
            "opening",
            "opening",
            undiscounted=amounts["ceded_undiscounted"],
            discount=amounts["ceded_pv"] - amounts["ceded_undiscounted"],
            margin=amounts["ceded_risk_adjustment"],
            non_performance=amounts["non_performance"],
        )
    return entries


def other_movements(reporting_basis: str, opening: Entries, closing: Entries, paid: Paid, unpaid: list[str]) -> Entries:
    """The change in each of these balances, plus what was paid on it, is one amount, as its actuary would give it.

    `unpaid` are the lines whose payments would have to be given, and are not.
    """
    entries = Entries()
    for line in unpaid:
        account = Account(reporting_basis, "pc", "incurred", "gross", line)
        entries.add(account, "external", "external", is_remainder=True, undiscounted=0.0)
    for account, posting, amount in closing.less(opening):
        row = "non_performance" if posting.component == "non_performance" else "external"
        entries.post(account, Posting(posting.component, "external", row), amount)
    lines = {account.line for account, _, _ in opening} | {account.line for account, _, _ in closing}
    for (basis, line), given in paid.given.items():
        if line in lines and (basis, line, COHORTS[0]) not in paid.further:
            _post_payment(entries, Account(reporting_basis, "pc", "incurred", basis, line), sum(given))
    return entries


def that_come_or_go(entries: Entries, taken_over: list[str], dropped: list[str]) -> Entries:
    """Some lines' whole balance is no expense: those that others now value in our place, and those that nobody does."""
    moved = Entries()
    for account, posting, amount in entries:
        if account.line in dropped:
            posting = posting._replace(row="lines_dropped", is_remainder=False)
        elif account.line in taken_over and posting.row != "paid":
            posting = posting._replace(row="acquired", is_remainder=False)
        moved.post(account, posting, amount)
    return moved


def settlement_movements(opening: Incurred, expectation: Expectation, paid: Paid) -> Entries:
    """The interest on each settlement held apart. It is taken to have been paid as expected, unless that is given."""
    entries = Entries()
    for settlement in opening.settlements_apart:
        account = Account("ifrs17", "pc", "incurred", "gross", settlement.name)
        expected = carry_forward(settlement.payments, settlement.times, expectation)
        interest = float(expected.unwinding(settlement.pv))
        entries.add(account, "unwinding", "unwinding", discount=interest)
        entries.add(account, "external", "external", discount=-interest)
        if ("gross", settlement.name) not in paid.given:
            _post_payment(entries, account, float(expected.paid))
    return entries


def _post_payment(entries: Entries, account: Account, amount: float) -> None:
    entries.add(account, "external", "paid", undiscounted=-amount)
    entries.add(account, "external", "external", undiscounted=amount)


def recoverable_balance(incurred: Incurred) -> Entries:
    """What is due from reinsurers on claims that are already paid."""
    entries = Entries()
    entries.add(_RECOVERABLE, "opening", "opening", undiscounted=incurred.paid_recoverable)
    return entries


def recoverable_movements(growth: float, share_of_payments: float, received: float | None, is_known: bool) -> Entries:
    """The reinsurers' share of the period's payments falls due, and what they then pay is received.

    Where that share `is_known` only in part, the rest of it is what the amount received implies.
    """
    entries = Entries()
    if received is None:
        entries.add(_RECOVERABLE, "cash", "paid", undiscounted=growth)
        return entries
    entries.add(_RECOVERABLE, "cash", "paid", undiscounted=share_of_payments - received)
    if not is_known:
        implied = growth + received - share_of_payments
        entries.add(_RECOVERABLE, "experience", "past_service", is_remainder=True, undiscounted=implied)
    return entries
