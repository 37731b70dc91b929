"""The entries of group life and health in the table of movements, on either reporting basis, gross and ceded."""

from dataclasses import replace

from aareport.context import Context
from aareport.finance.carry import Expectation
from aareport.group.checks import NAMES_IN_SENTENCE
from aareport.ifrs17.group_claims import INCURRED
from aareport.movements.dates import AtDate, Period
from aareport.movements.deposits import DEPOSITS, check_deposits, least_withdrawn, post_deposits
from aareport.movements.entries import Account, Entries, Posting
from aareport.movements.group_books import BASES, Book, book_at
from aareport.movements.group_claimants import BY_LIFE, follow_lives
from aareport.movements.group_ibnr import IbnrRow, follow_ibnr, mark_still_due, split_ibnr
from aareport.movements.group_parts import ACCOUNTS, Part, Span
from aareport.movements.group_payments import Recoveries, check_given, settle
from aareport.movements.group_postings import post_part
from aareport.movements.group_recoveries import Recoverable
from aareport.words import say


def group_balances(at: AtDate, reporting_basis: str) -> Entries:
    """The group balances at one date, by benefit. Under IFRS 17 they are only those for incurred claims."""
    entries = Entries()
    book = book_at(at, reporting_basis)
    if book is None:
        return entries
    for name in book.claim_benefits:
        for basis in BASES:
            account = Account(reporting_basis, "group", "incurred", basis, name, "earlier")
            for component, amount in book.balance(name, basis).components.items():
                entries.post(account, Posting(component, "opening", "opening"), amount)
    if reporting_basis == "notes":
        _post_coverage(entries, book, "opening", sign=1)
    return entries


def group_movements(context: Context, period: Period, closing: AtDate, reporting_basis: str) -> Entries:
    """Everything that moved the group balances from the opening valuation to a closing one."""
    entries = Entries()
    span = _span(period, closing, reporting_basis)
    if span is None:
        return entries
    paid = None
    if period.ifrs17:
        paid = period.ifrs17.group.paid
    is_ceded = _is_ceded(span.opening) or _is_ceded(span.closing)
    if reporting_basis == "ifrs17":
        check_given(context, paid, is_ceded)
        check_deposits(context, span, paid)

    parts, ibnr_rows = _follow_benefits(span)
    deposits = None
    if reporting_basis == "ifrs17" and DEPOSITS in span.closing.claim_benefits:
        deposits = next(by_basis["gross"] for by_basis in parts if by_basis["gross"].line == DEPOSITS)
        deposits.paid["new"] = least_withdrawn(span, paid)
    gross = [by_basis["gross"] for by_basis in parts]
    recoverable = None
    if is_ceded:
        recoverable = Recoverable(span, gross, ibnr_rows)
    gross = settle(context, span, paid, gross)
    for row in ibnr_rows:
        split_ibnr(span, row)
    _report_taken_over(context, gross)
    for part in gross:
        if part is deposits:
            post_deposits(entries, span, paid, part)
        else:
            post_part(entries, span, Account(reporting_basis, "group", "incurred", "gross"), part)

    if recoverable:
        for by_basis in parts:
            recoverable.estimate(by_basis["ceded"], by_basis["gross"])
        ceded = [by_basis["ceded"] for by_basis in parts if _is_ever_ceded(by_basis["ceded"])]
        for part in settle(context, span, paid, ceded, Recoveries(recoverable, gross)):
            post_part(entries, span, Account(reporting_basis, "group", "incurred", "ceded"), part)

    if reporting_basis == "notes":
        _post_coverage(entries, span.closing, "business", sign=1)
        _post_coverage(entries, span.opening, "business", sign=-1)
    else:
        _post_non_performance(entries, span)
    return entries


def followed_claims(
    context: Context, period: Period, closing: AtDate, reporting_basis: str
) -> tuple[Span, list[IbnrRow], list[Part]] | None:
    """The rows of the IBNR and all the gross parts, as `group_movements` posts them. It has reported their findings."""
    span = _span(period, closing, reporting_basis)
    if span is None:
        return None
    paid = period.ifrs17.group.paid if period.ifrs17 else None
    parts, ibnr_rows = _follow_benefits(span)
    gross = settle(replace(context, findings=[]), span, paid, [by_basis["gross"] for by_basis in parts])
    for row in ibnr_rows:
        split_ibnr(span, row)
    return span, ibnr_rows, gross


def _span(period: Period, closing: AtDate, reporting_basis: str) -> Span | None:
    """The two valuations, if both have group business. On the notes' basis the curve is expected to stand still."""
    opening_book = book_at(period.opening, reporting_basis)
    closing_book = book_at(closing, reporting_basis)
    if opening_book is None or closing_book is None:
        return None
    method = "constant_curve"
    is_curve_first = False
    if reporting_basis == "ifrs17" and period.ifrs17:
        method = period.ifrs17.unwinding
        is_curve_first = period.ifrs17.order == "curve_then_estimates"
    return Span(
        opening=opening_book,
        closing=closing_book,
        opening_date=period.opening.calendar.valuation_date,
        closing_date=closing.calendar.valuation_date,
        expectation=Expectation(opening_book.group.assumptions.curve, period.years, method),
        is_curve_first=is_curve_first,
        section=period.group,
        is_split_given=period.is_group_split_given,
    )


def _is_ceded(book: Book) -> bool:
    return any(book.ceded(name).whole.flows.any() for name in book.claim_benefits)


def _is_ever_ceded(part: Part) -> bool:
    has_balance = part.opening.pv or part.closing.pv or part.opening.margin or part.closing.margin
    return bool(has_balance) or any(part.paid.values())


def _claim_benefits(span: Span) -> list[str]:
    """The benefits that are incurred claims at either date."""
    return [name for name in INCURRED if name in span.opening.claim_benefits + span.closing.claim_benefits]


def _follow_benefits(span: Span) -> tuple[list[dict[str, Part]], list[IbnrRow]]:
    """Each part of the claims by basis, and the rows of the IBNR, whose parts are among them."""
    parts = []
    by_life = {}
    ibnr_rows = []
    for name in _claim_benefits(span):  # the lives come before the IBNR
        if name in BY_LIFE:
            parts.append(follow_lives(span, name))
            by_life[name] = parts[-1]["gross"]
        elif name == "ibnr":
            ibnr_rows = follow_ibnr(span, by_life)
            parts.extend(row.parts for row in ibnr_rows)
        else:
            parts.append({basis: span.whole(name, basis) for basis in BASES})
    due = next((by_basis for by_basis in parts if by_basis["gross"].line == "due"), {})
    mark_still_due(span, ibnr_rows, due)

    for by_basis in parts:
        gross = by_basis["gross"]
        comes_or_goes = span.comes_or_goes(gross.line) or gross.comes_or_goes
        for part in by_basis.values():
            part.comes_or_goes = comes_or_goes
        if gross.line in ACCOUNTS:  # their payments count with those on new claims
            gross.paid["earlier"] = 0.0
        elif comes_or_goes == "lines_dropped":  # it is not known to have paid anything before it left
            gross.paid["earlier"] = 0.0
            gross.room = gross.expected_paid
    return parts, ibnr_rows


def _report_taken_over(context: Context, gross: list[Part]) -> None:
    """Warns of each benefit that is new to the valuation, and yet has claims from before the opening date."""
    for part in gross:
        if part.comes_or_goes == "lines_added" and (part.earlier.pv or part.paid["earlier"]):
            text = say(
                "The prior valuation had no liability for {benefit}. The claims incurred by its date are shown as "
                "taken over, and not as a change in past estimates.",
                benefit=NAMES_IN_SENTENCE.get(part.line, say("some of the group IBNR")),
            )
            advice = say("If they were the company’s own claims then, add them to the prior valuation.")
            context.find("movements.group_acquired", "warning", text, part.line, advice)


def _post_non_performance(entries: Entries, span: Span) -> None:
    """The whole change in each benefit's allowance for the reinsurers' non-performance."""
    for name in _claim_benefits(span):
        opening = span.opening.balance(name, "ceded").non_performance
        closing = span.closing.balance(name, "ceded").non_performance
        account = Account("ifrs17", "group", "incurred", "ceded", name)
        entries.add(account, "margins", "non_performance", non_performance=closing - opening)


def _post_coverage(entries: Entries, book: Book, cause: str, sign: int) -> None:
    """What the notes' basis holds besides incurred claims. Premiums still to be paid reduce what is ceded."""
    for name, amounts in book.group.summary.to_dict("index").items():
        gross = Account("notes", "group", "coverage", "gross", name)
        ceded = gross._replace(basis="ceded")
        if name in INCURRED:
            entries.add(ceded, cause, cause, whole=-sign * amounts["premiums"])
        else:
            entries.add(gross, cause, cause, whole=sign * amounts["with_margins"])
            entries.add(ceded, cause, cause, whole=sign * amounts["ceded"])
