"""Why each main liability moved since the prior valuation: a note for the chief financial officer, and its chart."""

from collections.abc import Mapping
from math import copysign, log10

import pandas as pd

from aareport.chapters.movement_labels import LIABILITIES, causes_of
from aareport.chapters.steps import Blocks, step
from aareport.chapters.summary.changed import Effect, effects_on
from aareport.chapters.summary.liabilities import main_liabilities
from aareport.exhibits import Chart, Text
from aareport.movements.causes import by_cause, development, since_opening
from aareport.movements.table import Movements
from aareport.valuation import Valuation
from aareport.valuation.changes import Steps
from aareport.valuation.headlines import HEADLINES
from aareport.valuation.prior import Prior
from aareport.words import NO_WORDS, Words, capitalised, dollars, listed, long_date, paragraph, say, say_counted
from aareport.words.rounding import rounded

_TITLES = {
    "net_claims": say("What moved net claim liabilities"),
    "net_premium": say("What moved net premium liabilities"),
    "net_group": say("What moved net group life and health liabilities"),
    "ifrs17_lic": say("What moved the liability for incurred claims"),
    "ifrs17_lrc": say("What moved the liability for remaining coverage"),
}
_OF_CLAIMS = ("net_claims", "net_group", "ifrs17_lic")
_MOST_NAMED = 5


@step("change", "prior", "change.movements")
def movement(v: Valuation, steps: Steps, prior: Prior, movements: Movements) -> Blocks:
    """Why each liability moved since the prior valuation. The largest is told in full, and has a chart."""
    causes = {key: _causes(v, steps, movements, key) for key in main_liabilities(v) if key in steps.amounts}
    moved = [key for key in causes if causes[key]]
    if not moved:
        return
    largest = max(moved, key=lambda key: (key in _OF_CLAIMS, abs(v.headlines[key])))
    sentences = _change_and_causes(v, steps, largest, causes[largest])
    if largest in _OF_CLAIMS:
        sentences += _in_detail(v, prior, movements, largest)
    yield Text(paragraph(sentences))

    bars = {"old": steps.amounts.at["old", largest], **causes[largest], "new": steps.amounts.at["new", largest]}
    labels = {key: cause.label for key, cause in causes_of(largest).items()}
    labels["old"] = long_date(prior.valuation.params.valuation_date)
    labels["new"] = long_date(v.params.valuation_date)
    labels["amount"] = say("Amount")
    yield Chart.from_frame(
        "summary.chart", _TITLES[largest], "waterfall", pd.Series(bars).to_frame("amount"), labels=labels
    )
    for key in moved:
        if key != largest:
            yield Text(paragraph(_change_and_causes(v, steps, key, causes[key])))


def _causes(v: Valuation, steps: Steps, movements: Movements, key: str) -> dict[str, float]:
    """What moved one liability, the largest cause first. The causes add up to its change."""
    liability = HEADLINES[key].among(movements)
    if key in _OF_CLAIMS:
        causes = by_cause(liability)
        causes["finance"] = causes.pop("unwinding", 0.0) + causes.pop("change_of_curve", 0.0)
    else:
        of_assumptions = liability.where(cause=["assumption", "treaty"]).total()
        causes = {"data": since_opening(liability).total() - of_assumptions, "assumptions": of_assumptions}

    # The opening headline may be a stored one, or have business that the table cannot compare.
    causes["version"] = steps.amounts[key].get("version", 0.0)
    outside_table = liability.where(row="opening").total() - steps.amounts.at["old", key] - causes["version"]
    causes["not_compared"] = causes.get("not_compared", 0.0) + outside_table
    return _largest_first(v, causes)


def _largest_first(v: Valuation, amounts: Mapping[str, float]) -> dict[str, float]:
    """The amounts that do not print as nothing, in order of size."""
    shown = [key for key, amount in amounts.items() if abs(amount) >= v.least_shown]
    return {key: float(amounts[key]) for key in sorted(shown, key=lambda key: -abs(amounts[key]))}


def _as_printed(v: Valuation, amount: float) -> float:
    return copysign(float(rounded(abs(amount), v.params.report.decimals)), amount)


def _in_full(v: Valuation, amount: float) -> Words:
    """An amount in dollars, with every digit that the chart has: `$109,160,000`."""
    cents = max(v.params.report.decimals - round(log10(v.params.amounts_in)), 0)
    return dollars(_as_printed(v, amount) * v.params.amounts_in, decimals=cents)


def _change_and_causes(v: Valuation, steps: Steps, key: str, causes: dict[str, float]) -> list[Words]:
    """How far a liability moved, and then what raised and lowered it. As printed, the causes add up to the change."""
    old, new = steps.amounts.loc[["old", "new"], key]
    as_printed = _as_printed(v, new) - _as_printed(v, old)
    values = {"liabilities": LIABILITIES[key], "change": _in_full(v, abs(as_printed)), "amount": _in_full(v, new)}
    if not as_printed:
        change = say("{liabilities} are unchanged, at {amount}.", liabilities=LIABILITIES[key], amount=values["amount"])
    elif new > old:
        change = say("{liabilities} rose by {change}, to {amount}.", **values)
    else:
        change = say("{liabilities} fell by {change}, to {amount}.", **values)

    rounding = as_printed - sum(_as_printed(v, amount) for amount in causes.values())
    names = causes_of(key)
    with_rounding = causes | _largest_first(v, {"rounding": rounding})
    items = [(amount, _for_cause(v, amount, names[cause].name)) for cause, amount in with_rounding.items()]
    rises, falls = _rises_and_falls(items)
    # Translators: “They” are liabilities. The lists are of such items as “$2,000 for new claims”.
    if len(causes) == 1:
        why = say("The cause is {cause}.", cause=names[next(iter(causes))].name)
    elif rises and falls and _largest_is_a_fall(items):
        why = say("They fell by {falls}, and rose by {rises}.", rises=rises, falls=falls)
    elif rises and falls:
        why = say("They rose by {rises}, and fell by {falls}.", rises=rises, falls=falls)
    elif rises:
        why = say("They rose by {rises}.", rises=rises)
    else:
        why = say("They fell by {falls}.", falls=falls)
    return [capitalised(change), why]


def _for_cause(v: Valuation, amount: float, cause: str) -> Words:
    return say("{amount} for {cause}", amount=_in_full(v, abs(amount)), cause=cause)


def _largest_is_a_fall(items: list[tuple[float, Words]]) -> bool:
    return max((amount for amount, _ in items), key=abs) < 0


def _rises_and_falls(items: list[tuple[float, Words]]) -> tuple[Words, Words]:
    """Two lists: of the items whose amounts are above zero, and of the others."""
    rises = [words for amount, words in items if amount > 0]
    falls = [words for amount, words in items if amount <= 0]
    return listed(rises) if rises else NO_WORDS, listed(falls) if falls else NO_WORDS


def _in_detail(v: Valuation, prior: Prior, movements: Movements, key: str) -> list[Words]:
    """The development by line, the changed assumptions, what came or went, and what could not be checked."""
    liability = HEADLINES[key].among(movements)
    return [
        _development_by_line(v, liability),
        _assumptions(v, effects_on(v, prior, key)),
        _new_lines(v, liability),
        _restated_payments(v, liability, is_net=key != "ifrs17_lic"),
        _treaties(v, movements, key),
        _unchecked(v, liability, key),
    ]


def _development_by_line(v: Valuation, liability: Movements) -> Words:
    """The development of each P&C line, with group life and health as one. The smallest share one item."""
    developed = development(liability)
    by_line: dict[str, float] = developed.where(business="pc").without(line="").by("line")
    by_line[say("group life and health")] = developed.where(business="group").total()
    by_line = _largest_first(v, by_line)
    if len(by_line) < 2:
        return NO_WORDS
    if len(by_line) > _MOST_NAMED + 1:
        smallest = list(by_line)[_MOST_NAMED:]
        others = say_counted("{count} other line", "{count} other lines", len(smallest))
        by_line[others] = sum(by_line.pop(line) for line in smallest)
    # Translators: An amount, and the line of business that it is for.
    items = [
        (amount, say("{amount} in {line}", amount=_in_full(v, abs(amount)), line=line))
        for line, amount in by_line.items()
    ]
    adverse, favourable = _rises_and_falls(items)
    if adverse and favourable and not _largest_is_a_fall(items):
        return say(
            "Development was adverse by {adverse}, and favourable by {favourable}.",
            favourable=favourable,
            adverse=adverse,
        )
    if adverse and favourable:
        return say(
            "Development was favourable by {favourable}, and adverse by {adverse}.",
            favourable=favourable,
            adverse=adverse,
        )
    if adverse:
        return say("Development was adverse by {adverse}.", adverse=adverse)
    return say("Development was favourable by {favourable}.", favourable=favourable)


def _assumptions(v: Valuation, effects: list[Effect]) -> Words:
    """Each changed assumption that moved the liability, with the actuary's reason for it."""
    telling = [effect for effect in effects if abs(effect.amount) >= v.least_shown]
    items = []
    for effect in telling[:_MOST_NAMED]:
        values = {"amount": _in_full(v, abs(effect.amount)), "assumption": effect.label}
        if effect.reason:
            # Translators: {reason} is the actuary's own sentence.
            words = say("{amount} for “{assumption}” ({reason})", reason=effect.reason, **values)
        else:
            words = say("{amount} for “{assumption}”", **values)
        items.append((effect.amount, words))
    smallest = telling[_MOST_NAMED:]
    if smallest:
        together = sum(effect.amount for effect in smallest)
        others = say_counted("{count} other change", "{count} other changes", len(smallest))
        items.append((together, _for_cause(v, together, others)))

    rises, falls = _rises_and_falls(items)
    if rises and falls and _largest_is_a_fall(items):
        return say(
            "Within these amounts, changes of assumption took away {falls}, and added {rises}.",
            rises=rises,
            falls=falls,
        )
    if rises and falls:
        return say(
            "Within these amounts, changes of assumption added {rises}, and took away {falls}.",
            rises=rises,
            falls=falls,
        )
    if rises:
        return say("Within these amounts, changes of assumption added {rises}.", rises=rises)
    if falls:
        return say("Within these amounts, changes of assumption took away {falls}.", falls=falls)
    return NO_WORDS


def _new_lines(v: Valuation, liability: Movements) -> Words:
    added = liability.where(cause="lines_added", business="pc").without(row="not_compared").by("line")
    if not added:
        return NO_WORDS
    return say_counted(
        "The line {lines} is new, and accounts for {amount}.",
        "The lines {lines} are new, and account for {amount}.",
        len(added),
        lines=listed(added, _MOST_NAMED),
        amount=_in_full(v, liability.where(business="pc", line=list(added)).total()),
    )


def _restated_payments(v: Valuation, liability: Movements, is_net: bool) -> Words:
    added = -liability.where(row="restated_paid").total()
    if abs(added) < v.least_shown:
        return NO_WORDS
    amount = _in_full(v, abs(added))
    if added > 0 and is_net:
        return say("A correction added {amount} to the net claims paid before the period.", amount=amount)
    if added > 0:
        return say("A correction added {amount} to the gross claims paid before the period.", amount=amount)
    if is_net:
        return say("A correction took {amount} from the net claims paid before the period.", amount=amount)
    return say("A correction took {amount} from the gross claims paid before the period.", amount=amount)


def _treaties(v: Valuation, movements: Movements, key: str) -> Words:
    """Under IFRS 17 the liability is gross, so a change of treaty is told of the asset."""
    if key != "ifrs17_lic":
        return NO_WORDS
    added = HEADLINES["ifrs17_reinsurance"].among(movements).where(cause="treaty").total()
    if abs(added) < v.least_shown:
        return NO_WORDS
    amount = _in_full(v, abs(added))
    if added > 0:
        return say("Changes of treaty added {amount} to the reinsurance asset.", amount=amount)
    return say("Changes of treaty took {amount} from the reinsurance asset.", amount=amount)


def _unchecked(v: Valuation, liability: Movements, key: str) -> Words:
    """Says which lines' payments are not known, since their development and new claims are then remainders."""
    unchecked = liability.where(is_remainder=True).without(row="external")
    names: list[str] = list(unchecked.where(business="pc").without(line="").by("line"))
    if key == "net_claims":  # net payments may be known where the gross ones are not
        names = [line for line in names if line in v.lacking_payments["net"] or line not in v.lacking_payments["gross"]]
    if unchecked.where(business="group"):
        names.append(say("group life and health"))
    if not names:
        return NO_WORDS
    return say(
        "Some payments are not known for {lines}, so the amounts that depend on them are remainders, and were not "
        "checked.",
        lines=listed(names, _MOST_NAMED),
    )
