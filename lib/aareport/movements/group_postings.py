"""From what was expected of some group claims, and what followed, to their entries in the table of movements."""

from aareport.movements.entries import Account, Entries
from aareport.movements.group_parts import ACCOUNTS, Part, Span, Worth

# The kinds of experience, which are the `detail` of its entries.
TERMINATIONS = "terminations"
CONTINUING = "continuing"
LATE = "late_reported"
PAYMENTS = "payments"


def post_part(entries: Entries, span: Span, account: Account, part: Part) -> None:
    """Posts everything that moved one part. `account` says its reporting basis, and whether it is gross or ceded."""
    earlier = account._replace(line=part.line, cohort="earlier")
    new = account._replace(line=part.line, cohort="new")
    if part.comes_or_goes == "lines_dropped":
        _post_dropped(entries, earlier, part)
    elif part.line in ACCOUNTS:
        _post_account(entries, span, new, part)
    elif part.comes_or_goes == "lines_added":
        _post_taken_over(entries, earlier, part)
        _post_new(entries, new, part)
    else:
        _post_expected(entries, span, earlier, part)
        _post_experience(entries, span, earlier, part)
        moved = part.of_other_treaties
        _add(entries, earlier, "treaty", "treaties", _components(moved.undiscounted, span.value(moved), moved.margin))
        _post_new(entries, new, part)
    # Payments that their source contradicts are in no expense, so they are left unexplained.
    entries.add(earlier, "experience", "paid", undiscounted=-part.contradicted.get("earlier", 0.0))
    entries.add(new, "new_claims", "paid", undiscounted=-part.contradicted.get("new", 0.0))


def _components(undiscounted: float, pv: float, margin: float) -> dict[str, float]:
    return {"undiscounted": undiscounted, "discount": pv - undiscounted, "margin": margin}


def _add(
    entries: Entries,
    account: Account,
    cause: str,
    row: str,
    amounts: dict[str, float],
    assumed: bool = False,
    detail: str = "",
) -> None:
    """Adds amounts by component, as a remainder if they are `assumed` and not measured."""
    entries.add(account, cause, row, is_remainder=assumed, detail=detail, **amounts)


def _is_assumed(part: Part, cohort: str) -> bool:
    """Whether a cohort's payments have no source. A part with no benefit and no payments has nothing to mark."""
    if not part.line and not part.paid[cohort]:
        return False
    return cohort not in part.known


def _post_finance(entries: Entries, span: Span, account: Account, part: Part, remaining: Worth) -> float:
    """Posts the unwinding and the change of curve, and returns their sum."""
    unwinding = part.expected_paid + part.expected.on_expected_rates - part.opening.pv
    if span.is_curve_first:
        remaining = part.expected
    change_of_curve = remaining.pv - remaining.on_expected_rates
    entries.add(account, "unwinding", "unwinding", discount=unwinding)
    entries.add(account, "rates", "change_of_curve", discount=change_of_curve)
    return unwinding + change_of_curve


def _post_expected(entries: Entries, span: Span, account: Account, part: Part) -> None:
    """The payments expected on the earlier claims, their finance, and the margin that their runoff releases."""
    entries.add(account, "expected_payments", "paid", undiscounted=-part.expected_paid)
    _post_finance(entries, span, account, part, remaining=part.earlier)
    expected_margin = part.margin_share * part.expected.pv
    entries.add(account, "margins", "past_service", margin=expected_margin - part.opening.margin)


def _post_experience(entries: Entries, span: Span, account: Account, part: Part) -> None:
    """The earlier claims' payments and closing estimate, less what was expected, by kind."""
    is_assumed = _is_assumed(part, "earlier")
    above_expected = part.paid["earlier"] - part.expected_paid
    kind_of_payments = PAYMENTS
    if part.is_reported_later:
        kind_of_payments = LATE
    on_opening_claims = {"undiscounted": above_expected - part.paid_late}
    _add(entries, account, "experience", "paid", {"undiscounted": -above_expected}, is_assumed)
    _add(entries, account, "experience", "past_service", on_opening_claims, is_assumed, kind_of_payments)
    if part.paid_late:
        _add(entries, account, "experience", "past_service", {"undiscounted": part.paid_late}, is_assumed, LATE)
    for kind, change in _changes_in_estimate(part).items():
        amounts = _components(change.undiscounted, span.value(change), change.margin)
        _add(entries, account, "experience", "past_service", amounts, part.is_split_assumed, kind)


def _changes_in_estimate(part: Part) -> dict[str, Worth]:
    """The closing estimate of the earlier claims less the expected one, by kind of experience."""
    continuing = part.continuing
    change = continuing - part.expected.with_margin(part.margin_share)
    if part.is_reported_later:
        return {LATE: change}
    if part.ended is None:
        return {CONTINUING: change, LATE: part.late}
    if part.share_expected_to_end is None:
        return {TERMINATIONS: change, LATE: part.late}
    # The claims that ended release their liability, and those that continue cost what their ending was to release.
    terminations = continuing * part.share_expected_to_end - part.ended.with_margin(part.margin_share)
    return {TERMINATIONS: terminations, CONTINUING: change - terminations, LATE: part.late}


def _post_new(entries: Entries, account: Account, part: Part) -> None:
    """The claims incurred in the period: their cost then, the interest since, and their payments."""
    cause = part.comes_or_goes or "new_claims"
    new = part.new
    paid = part.paid["new"]
    unpaid = _components(new.undiscounted, new.pv - new.interest, new.margin)
    _add(entries, account, cause, "incurred", unpaid, part.is_split_assumed)
    entries.add(account, cause, "unwinding", discount=new.interest)
    _add(entries, account, cause, "incurred", {"undiscounted": paid}, _is_assumed(part, "new"))
    _add(entries, account, cause, "paid", {"undiscounted": -paid}, _is_assumed(part, "new"))


def _post_account(entries: Entries, span: Span, account: Account, part: Part) -> None:
    """A policyholders' account: its finance, its payments, and the rest of its change as incurred."""
    cause = part.comes_or_goes or "new_claims"
    finance = 0.0
    if not part.comes_or_goes:
        finance = _post_finance(entries, span, account, part, remaining=part.closing)
    paid = part.paid["new"]
    incurred = _components(
        undiscounted=part.closing.undiscounted - part.opening.undiscounted + paid,
        pv=part.closing.pv - part.opening.pv + paid - finance,
        margin=part.closing.margin - part.opening.margin,
    )
    _add(entries, account, cause, "incurred", incurred, assumed=True)
    _add(entries, account, cause, "paid", {"undiscounted": -paid}, _is_assumed(part, "new"))


def _post_taken_over(entries: Entries, account: Account, part: Part) -> None:
    """The earlier claims of a benefit that the opening valuation lacked, at their closing value plus their payments."""
    paid = part.paid["earlier"]
    if not (paid or part.earlier.pv):
        return
    taken_over = _components(part.earlier.undiscounted + paid, part.earlier.pv + paid, part.earlier.margin)
    _add(entries, account, "lines_added", "acquired", taken_over, _is_assumed(part, "earlier"))
    _add(entries, account, "lines_added", "paid", {"undiscounted": -paid}, _is_assumed(part, "earlier"))


def _post_dropped(entries: Entries, account: Account, part: Part) -> None:
    """A benefit that the closing valuation lacks: its payments, and the rest of its opening balance."""
    paid = sum(part.paid.values())
    dropped = _components(paid - part.opening.undiscounted, paid - part.opening.pv, -part.opening.margin)
    _add(entries, account, "lines_dropped", "lines_dropped", dropped, _is_assumed(part, "earlier"))
    _add(entries, account, "lines_dropped", "paid", {"undiscounted": -paid}, _is_assumed(part, "earlier"))
