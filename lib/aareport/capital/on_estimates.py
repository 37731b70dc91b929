"""The findings on the ratio on the estimates: that it misses a target, or that a change cannot reach it."""

from aareport.books.balance_gap import BALANCES, InBooks
from aareport.capital.position import Position
from aareport.context import Context
from aareport.words import Words, listed, paragraph, percent, say


def check_targets(context: Context, on_estimates: float, ratio: float, targets: dict[str, float]) -> None:
    """Finds the lowest target that the ratio on the estimates misses, unless the two ratios are one."""
    missed = [name for name, level in targets.items() if on_estimates < level]
    if not missed or on_estimates == ratio:
        return
    lowest = min(missed, key=lambda name: targets[name])
    text = _below_target(lowest, ratio=percent(on_estimates, 2), level=percent(targets[lowest], 0))
    if lowest == "minimum":
        context.find("capital.below_on_estimates", "critical", text, lowest)
    else:
        context.find("capital.below_on_estimates", "warning", text, lowest)


def _below_target(target: str, **values: Words) -> Words:
    if target == "minimum":
        return say("The capital ratio on the estimates, {ratio}, is below the minimum of {level}.", **values)
    if target == "supervisory_target":
        return say("The capital ratio on the estimates, {ratio}, is below the supervisory target of {level}.", **values)
    return say("The capital ratio on the estimates, {ratio}, is below the internal target of {level}.", **values)


def check_reflected(context: Context, now: Position, in_books: InBooks, tax_rate: float | None) -> Words | None:
    """Finds, and returns, a statement of the changes in the estimates that capital does not reflect."""
    if now.valued is None and not now.unmeasured:
        return None
    sentences = []
    advice = say("Give every IFRS 17 balance in opinion.carried, and capital.tax_rate.")
    if now.valued and not in_books.is_given:
        sentences.append(say("No carried amounts were given, so capital does not reflect a change in the estimates."))
    elif now.valued and tax_rate is None:
        sentences.append(say("No rate of tax was given, so capital does not reflect a change in the estimates."))
    elif in_books.not_given:
        balances = listed(BALANCES[name] for name in in_books.not_given)
        sentences.append(
            say("Capital does not reflect a change in what has no carried amount: {balances}.", balances=balances)
        )
    if now.unmeasured:
        sentences.append(say("Capital does not reflect a change in the liabilities that IFRS 17 does not value."))
    if not sentences:
        return None
    text = paragraph(sentences)
    context.find("capital.not_reflected", "notice", text, advice=advice)
    return text
