"""Checks that the prior year still gives the figures that `roll` recorded, or the amounts that it carried."""

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.inputs.results import read_results
from aareport.valuation.answers import answered, read_answers
from aareport.valuation.headlines import HEADLINES, ON_ESTIMATES, headlines, stored_headlines
from aareport.valuation.opinion import ROWS, estimates_of
from aareport.valuation.parameters.settings import PriorFigures
from aareport.valuation.subjects import Subjects
from aareport.words import NO_WORDS, Words, long_date, paragraph, say

# Tests and measurements that may be added to last year's parameter set afterwards, to give this year a comparative.
_MAY_BE_ADDED = ("capital", "mct", "ifrs17", "ifrs17_rate_risk")
_LEAST_RATIO_SHOWN = 0.0005


def figures_to_record(prior: Subjects) -> dict[str, float]:
    """A valuation's headlines on its own basis. Those that a run stored come before those that it gives now."""
    figures = headlines(prior)
    if prior.inputs.results is not None:
        results = read_results(prior.inputs.results, "the prior year's results.csv")
        figures |= stored_headlines(results, prior.params.basis)
    return figures


def check_unchanged(context: Context, v: Subjects, prior: Subjects) -> None:
    """Compares the prior year with `prior_figures`; or, failing those, with the amounts that it carried."""
    record = v.params.prior_figures
    if record and record.valuation_date == prior.params.valuation_date:
        _check_recorded(context, record, prior)
        return
    if record:
        text = say(
            "The figures recorded for the prior valuation are those of {recorded}, so that of {date} is not checked "
            "against them.",
            recorded=long_date(record.valuation_date),
            date=long_date(prior.params.valuation_date),
        )
        advice = say("Correct `prior_year`, or set `prior_figures: null`.")
        context.find("prior.other_date", "warning", text, advice=advice)
    elif prior.params.opinion.carried and prior.inputs.results is None:
        _check_carried(context, prior, v.params.materiality)


def _check_recorded(context: Context, record: PriorFigures, prior: Subjects) -> None:
    for key in record.amounts:
        if key not in HEADLINES:
            message = f"got '{key}'; expected one of {', '.join(HEADLINES)}"
            raise context.error(f"prior_figures.amounts.{key}", message)
    figures = figures_to_record(prior)
    recorded_parts = {HEADLINES[key].part for key in record.amounts}
    sentences = []
    changes = []
    for key, headline in HEADLINES.items():
        if headline.part in _MAY_BE_ADDED and headline.part not in recorded_parts:
            continue
        if key == ON_ESTIMATES and not (key in record.amounts and key in figures):
            continue  # an earlier version did not record it, and the carried amounts may come later
        recorded = record.amounts.get(key, 0.0)
        now = figures.get(key, 0.0)
        least = context.least_shown if headline.format == "money" else _LEAST_RATIO_SHOWN
        if abs(now - recorded) < least:
            continue
        values = {
            "item": headline.label,
            "recorded": headline.in_words(prior, recorded),
            "change": headline.change_in_words(prior, now - recorded),
        }
        now_in_words = headline.in_words(prior, now)
        if now_in_words == values["recorded"]:  # the change is too small to show in a rounded amount
            sentences.append(say("{item}: a change of {change} in the {recorded} that was recorded.", **values))
        else:
            sentences.append(
                say("{item}: {recorded} as recorded and {now} now, a change of {change}.", now=now_in_words, **values)
            )
        if headline.format == "money":
            changes.append(now - recorded)
    if not sentences:
        return
    opening = say(
        "The valuation at {date} no longer gives the figures that were recorded for it, so the comparatives and "
        "opening balances of this report are restated.",
        date=long_date(record.valuation_date),
    )
    context.find(
        "prior.changed",
        "critical",
        paragraph([opening, *sentences]),
        advice=_how_to_restore(),
        amount=max(changes, key=abs, default=None),
    )


def _check_carried(context: Context, prior: Subjects, this_years_materiality: float | None) -> None:
    """Warns of each gap between an estimate and the amount carried that the actuary cannot have accepted knowingly.

    A gap within materiality is taken as known, and so is one whose finding the prior parameter set answers. With no
    materiality in either year, a gap is known unless it leaves a liability short or an asset too high.
    """
    materiality = prior.params.materiality
    if materiality is None:
        materiality = this_years_materiality
    answers = read_answers(prior.params.answers)
    estimates = estimates_of(prior)
    for key, carried in prior.params.opinion.carried.items():
        if key not in estimates:
            continue
        gap = estimates[key] - carried
        if materiality is None:
            is_large = ROWS[key].sign * gap > context.least_shown
        else:
            is_large = abs(gap) > max(materiality, context.least_shown)
        findings_then = [
            Finding(code, "warning", NO_WORDS, key, amount=-gap) for code in ("opinion.material", "opinion.short")
        ]
        if not is_large or any(answered(finding, answers, materiality).answer for finding in findings_then):
            continue
        text = say(
            "{item}: the prior valuation, at {date}, now gives {now}, but {carried} was carried, a difference of "
            "{gap}. The comparatives and opening balances of this report may be restated.",
            item=ROWS[key].label,
            date=long_date(prior.params.valuation_date),
            now=context.money(estimates[key]),
            carried=context.money(carried),
            gap=context.money(gap),
        )
        context.find("prior.carried", "warning", text, key, _how_to_restore(), amount=gap)


def _how_to_restore() -> Words:
    return say(
        "Restore last year’s files and make the change in this year’s parameter set, or name last year’s run folder "
        "as `prior_year`. If the difference is meant, answer this finding."
    )
