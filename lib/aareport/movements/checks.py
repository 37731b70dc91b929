"""What draws a finding in the movement of claims, and in the reconciliation as a whole."""

from dataclasses import dataclass, replace

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.ifrs17.incurred import PAID_RECOVERABLE
from aareport.movements.causes import development
from aareport.movements.coverage import KEY, Cover
from aareport.movements.coverage_checks import check_coverage
from aareport.movements.earned import ceded_earned_premium, earned_premium
from aareport.movements.funds_withheld import check_owing
from aareport.movements.measure import Balance, Measurer, result_for
from aareport.movements.payments import Paid
from aareport.movements.reconciliation import NO_PRIOR, Obstacle, has_coverage
from aareport.movements.roll_forward import incurred_claims
from aareport.movements.table import Movements
from aareport.movements.variability_checks import check_runoff_against_variability
from aareport.words import accident_years, listed, say

_COVERAGE_CASH = ["premiums_received", "acquisition_paid", "investment_components", "reinsurance_premiums_paid"]
_PREMIUM_GAP = 0.01
# Translators: “Them” is the payments.
_GIVE_PAYMENTS = say("Give them in ifrs17.paid.")

_LARGE_SHARE = 0.05  # of a line's opening liability, for years that come or go to draw a warning


@dataclass(frozen=True, eq=False)
class MovementChecks:
    """The findings on the movements, by the exhibits that they concern."""

    on_changes: list[Finding]
    on_roll_forwards: list[Finding]
    on_reconciliation: list[Finding]

    @property
    def findings(self) -> list[Finding]:
        """All of them."""
        return self.on_changes + self.on_roll_forwards + self.on_reconciliation


def check_without_prior(context: Context, is_under_ifrs17: bool) -> MovementChecks:
    """A report under IFRS 17 says that it has no reconciliation."""
    if is_under_ifrs17:
        _report_obstacle(context, NO_PRIOR)
    return MovementChecks([], [], context.findings)


def check_movements(measurer: Measurer, reporting_basis: str, materiality: float | None) -> MovementChecks:
    """Measures every balance, and says what is unexplained, not known or material in a report on this basis."""
    movements = Movements.of(measurer.all_entries())
    context = replace(measurer.context, findings=list(measurer.context.findings))
    claims = movements.where(reporting_basis=reporting_basis, balance="incurred").without(row="not_compared")
    _check_lines(context, claims.where(business="pc", basis="gross"))
    _check_unexplained(context, claims.without(line=PAID_RECOVERABLE))
    _check_ifrs17_claims(context, measurer, incurred_claims(movements, "pc"))
    if materiality is not None and reporting_basis == "ifrs17":  # or else the runoff chapter has this test
        _check_runoff(context, _known_development(measurer, claims.on_basis("gross")), materiality)
    if reporting_basis == "ifrs17":
        _check_variability(context, measurer, claims.where(business="pc", basis="gross"), materiality)

    of_reconciliation = replace(context, findings=[])
    if measurer.period.opening.ifrs17 and measurer.actual.ifrs17:
        interest = measurer.cash.funds_withheld_interest
        check_owing(of_reconciliation, measurer.period.opening.ifrs17, measurer.actual.ifrs17, interest)
    _check_reconciliation(of_reconciliation, measurer, movements, is_required=reporting_basis == "ifrs17")
    of_ifrs17 = [finding for finding in context.findings if finding.code.startswith(("ifrs17.", "runoff."))]
    others = [finding for finding in context.findings if finding not in of_ifrs17]
    return MovementChecks(others, of_ifrs17, of_reconciliation.findings)


def _check_lines(context: Context, claims: Movements) -> None:
    """Names each line whose earlier claims come or go, and the accident years that join or leave a line's triangles."""
    for line, amount in claims.where(row="acquired").by("line").items():
        if abs(amount) >= context.least_shown:
            text = say(
                "{line} is not in the prior valuation, but has claims from before it. They are shown as taken over, "
                "at {amount}, and not as a change in estimates.",
                line=line,
                amount=context.money(amount),
            )
            context.find(
                "movements.acquired",
                "warning",
                text,
                line,
                say("If it had another name, give `renamed_lines`."),
                amount=amount,
            )
    for line, amount in claims.where(row="lines_dropped").by("line").items():
        if abs(amount) >= context.least_shown:
            text = say(
                "{line} is no longer valued. Its liability of {amount} is shown as leaving, and not as a change in "
                "estimates.",
                line=line,
                amount=context.money(-amount),
            )
            advice = say("If it has a new name, give `renamed_lines`. If its claims were settled, keep its rows.")
            context.find("movements.dropped", "warning", text, line, advice, amount=-amount)
    was_valued = claims.where(row="opening").by("line")
    for line, amount in claims.where(row="external").by("line").items():
        if line not in was_valued and abs(amount) >= context.least_shown:
            text = say(
                "{line} is not in the prior valuation. Its {amount} is shown as a cost of this period.",
                line=line,
                amount=context.money(amount),
            )
            advice = say("If it had a liability then, add it to the prior valuation.")
            context.find("movements.added", "warning", text, line, advice, amount=amount)
    changed = claims.where(row="years_changed")
    for line, amount in changed.by("line").items():
        if abs(amount) >= context.least_shown:
            text = say(
                "{line}: only one of the two valuations has {years}. That moves its claims by {amount}, which is "
                "shown apart from the changes in estimates.",
                line=line,
                years=accident_years(changed.where(line=line).by("accident_year")),
                amount=context.money(amount),
            )
            advice = say("Keep a year in the triangles, or in claims.unpaid, until it is paid.")
            is_large = abs(amount) > _LARGE_SHARE * abs(was_valued.get(line, 0.0))
            context.find("movements.years", "warning" if is_large else "notice", text, line, advice, amount=amount)


def _check_unexplained(context: Context, claims: Movements) -> None:
    gaps = claims.where(row="unexplained").by("basis", "business", "line")
    for basis in ("gross", "ceded"):
        amounts = [amount for (of_basis, _, _), amount in gaps.items() if of_basis == basis]
        size = sum(map(abs, amounts))
        if size <= 2 * context.least_shown * max(len(amounts), 1):
            continue
        if basis == "gross":
            text = say("Of the movement in gross claims, {amount} is unexplained.", amount=context.money(size))
        else:
            text = say("Of the movement in ceded claims, {amount} is unexplained.", amount=context.money(size))
        advice = say("Compare the payments that you gave with those of the triangles and the claimants.")
        context.find("movements.unexplained", "warning", text, basis, advice, amount=size)


def _check_ifrs17_claims(context: Context, measurer: Measurer, claims: Movements) -> None:
    now = result_for(measurer.actual, Balance("ifrs17", "claims"))
    before = result_for(measurer.period.opening, Balance("ifrs17", "claims"))
    if now is None:
        return
    if before is None or measurer.paid is None:
        text = say(
            "The liability for incurred claims is not rolled forward, since the prior year has none under IFRS 17."
        )
        context.find("ifrs17.no_prior", "notice", text)
        return
    _check_known(context, measurer.paid)
    if measurer.period.ifrs17 and measurer.period.ifrs17.cash:
        pools = [name for name in before.claims.external_durations if name in now.names]
        _check_other_payments(context, measurer.paid, pools)
    _check_recoveries(context, claims.where(line=PAID_RECOVERABLE, row="unexplained").total(), len(now.names))


def _check_known(context: Context, paid: Paid) -> None:
    """Warns of the lines whose gross or ceded payments are not known."""
    if paid.lacking("gross"):
        text = say(
            "Gross payments are not known for {lines}, so the roll-forward nets them against incurred claims and "
            "changes in estimates.",
            lines=listed(paid.lacking("gross")),
        )
        context.find("ifrs17.paid", "warning", text, advice=_GIVE_PAYMENTS)
    if paid.lacking("ceded"):
        text = say(
            "Ceded payments are not known for {lines}, so the roll-forward nets them against incurred claims and "
            "changes in estimates.",
            lines=listed(paid.lacking("ceded")),
        )
        context.find("ifrs17.ceded_paid", "warning", text, advice=_GIVE_PAYMENTS)


def _check_other_payments(context: Context, paid: Paid, valued_by_others: list[str]) -> None:
    unknown = [name for name in valued_by_others if ("gross", name) not in paid.given]
    if unknown:
        text = say(
            "Payments are not known for {lines}, so they lower service expenses and are in no cash flow.",
            lines=listed(unknown),
        )
        context.find("ifrs17.others_paid", "warning", text, advice=_GIVE_PAYMENTS)


def _known_development(measurer: Measurer, claims: Movements) -> float:
    """The change in the estimates for earlier claims, in P&C and in group life and health, where payments are known."""
    developed = development(claims)
    if measurer.paid:
        developed = developed.without(business="pc", line=measurer.paid.lacking("gross"))
    if not (measurer.period.ifrs17 and measurer.period.ifrs17.group.paid):
        developed = developed.without(business="group")
    return developed.total()


def _check_runoff(context: Context, change: float, materiality: float) -> None:
    """Warns of a material change in the estimates for earlier years."""
    if abs(change) <= materiality:
        return
    amount = context.money(abs(change))
    if change < 0:
        text = say(
            "Apart from the risk adjustment, the gross estimates for earlier years fell by {amount}, beyond the "
            "materiality standard.",
            amount=amount,
        )
    else:
        text = say(
            "Apart from the risk adjustment, the gross estimates for earlier years rose by {amount}, beyond the "
            "materiality standard.",
            amount=amount,
        )
    context.find(
        "runoff.material", "warning", text, advice=say("Explain it in an answer to this finding."), amount=change
    )


def _check_variability(context: Context, measurer: Measurer, claims: Movements, materiality: float | None) -> None:
    """Sets the runoff of each line whose payments are known beside its variability."""
    incurred = result_for(measurer.actual, Balance("ifrs17", "claims"))
    if measurer.paid and incurred and incurred.variability:
        known = claims.without(line=measurer.paid.lacking("gross"))
        check_runoff_against_variability(context, known, incurred.variability, materiality)


def _check_recoveries(context: Context, unexplained: float, lines: int) -> None:
    """Warns where the recoveries received are not those that the payments and the balances give."""
    if abs(unexplained) <= context.least_shown * (lines + 1):
        return
    amount = context.money(abs(unexplained))
    if unexplained > 0:
        text = say(
            "Recoveries received are {amount} above those that the payments and balances give. The difference is "
            "shown as unexplained.",
            amount=amount,
        )
    else:
        text = say(
            "Recoveries received are {amount} below those that the payments and balances give. The difference is "
            "shown as unexplained.",
            amount=amount,
        )
    context.find(
        "ifrs17.recoveries",
        "warning",
        text,
        advice=say("Check ifrs17.paid_recoverable in both years."),
        amount=unexplained,
    )


def _check_reconciliation(context: Context, measurer: Measurer, movements: Movements, is_required: bool) -> None:
    """Says why there is no reconciliation, where one is required or its inputs are given; or else checks it."""
    section = measurer.period.ifrs17
    if section is None or measurer.actual.ifrs17 is None:
        return
    if measurer.obstacle:
        if is_required or section.cash or section.earned:
            _report_obstacle(context, measurer.obstacle)
        return
    if has_coverage(measurer.period.opening, measurer.actual):
        entries = measurer.entries(measurer.actual, Balance("ifrs17", "coverage"))
        cover = measurer.cover(measurer.actual)
        check_coverage(context, cover, entries)
        _check_given_premium(context, cover)
    else:
        why_unused = say("Remaining coverage is not valued.")
        context.unused(measurer.cash, KEY, _COVERAGE_CASH, why_unused)
        if section.earned:
            context.no_effect("ifrs17.earned", why_unused)
    if not incurred_claims(movements, "pc").on_basis("ceded").table["amount"].any():
        context.unused(measurer.cash, KEY, ["recoveries_received"], say("No incurred P&C claims are ceded."))


def _check_given_premium(context: Context, cover: Cover) -> None:
    """Warns where the premium earned that follows from `ifrs17.earned` is far from what the triangles have gained."""
    for name, line in cover.lines.items():
        as_in_triangles = line._replace(given={})
        gross = (earned_premium(line), earned_premium(as_in_triangles))
        if _differ(context, *gross):
            text = say(
                "{line}: the gross premium earned is taken as {given}, but the triangles have {in_triangles}.",
                line=name,
                given=context.money(gross[0]),
                in_triangles=context.money(gross[1]),
            )
            advice = say("Check ifrs17.earned and the unearned premium.")
            context.find("ifrs17.earned_differs", "warning", text, name, advice, amount=gross[0] - gross[1])
        # Ceded premium may be well above the triangles', which lack a catastrophe cover. It may not be below.
        ceded = (ceded_earned_premium(line), ceded_earned_premium(as_in_triangles))
        if _differ(context, *ceded) and ceded[0] < ceded[1]:
            text = say(
                "{line}: the ceded premium earned is taken as {given}, but the triangles have {in_triangles}.",
                line=name,
                given=context.money(ceded[0]),
                in_triangles=context.money(ceded[1]),
            )
            advice = say("Check ifrs17.earned and the ceded unearned premium.")
            context.find("ifrs17.ceded_earned_differs", "warning", text, name, advice, amount=ceded[0] - ceded[1])


def _differ(context: Context, given: float, in_triangles: float) -> bool:
    """False where the triangles have no amount, which is then NaN or nothing."""
    return bool(in_triangles) and abs(given - in_triangles) > _PREMIUM_GAP * abs(in_triangles) + context.least_shown


def _report_obstacle(context: Context, obstacle: Obstacle) -> None:
    context.find("ifrs17.no_reconciliation", "warning", obstacle.text, advice=obstacle.advice)
