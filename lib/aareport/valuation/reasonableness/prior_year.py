"""Results, rates and histories that are too far from the prior valuation's."""

from collections import defaultdict

import numpy as np

from aareport.context import Context
from aareport.finance import Calendar, Curve
from aareport.group.checks import NAMES
from aareport.reserving.value import Developed
from aareport.valuation.restated import RestatedCell, by_triangle, change_to_date, restated_cells
from aareport.valuation.subjects import Subjects
from aareport.words import Words, key_in_words, long_date, number, paragraph, percent, say

# A part smaller than this share of its kind, in both years, can swing freely.
_SMALL = 0.05
_TYPICAL_TERM = 3.0  # years
_RESTATED_AMOUNTS = ("paid", "reported", "paid_alae", "salvage_received")
_MOST_CELLS_NAMED = 3
# Translators: Each is a phrase that says where some inputs are.
_SOURCES = {
    "claims": say("the line’s triangles, tail and selections under `claims`"),
    "premium": say("the rows of premium.lines"),
    "group": say("the benefit’s tables under `group`"),
    "assets": say("the tables under `assets`"),
}


def check_against_prior(context: Context, v: Subjects, prior: Subjects) -> None:
    """Warns of an amount that has multiplied or collapsed, a rate that has jumped, and restated payments."""
    _check_amounts(context, v, prior)
    _check_rates(context, v, prior)
    if not (v.projection and prior.projection):
        return
    _check_restated(context, v, prior)
    prior_developed = {(developed.line, developed.basis): developed for developed in prior.projection.developed}
    for now in v.projection.developed:
        before = prior_developed.get((now.line, now.basis))
        if not before:
            continue
        _check_components(context, now, before, prior.calendar)
        if prior.calendar == v.calendar.last_year_end:
            _check_diagonal_before(context, now, before, prior.calendar)
            _check_held_ultimates(context, now, before, prior.calendar)


def _check_amounts(context: Context, v: Subjects, prior: Subjects) -> None:
    """Warns of a line, a benefit or the assets that is many times the prior amount, or a fraction of it."""
    prior_date = long_date(prior.params.valuation_date)
    prior_amounts = _amounts(prior)
    for kind, now in _amounts(v).items():
        before = prior_amounts.get(kind, {})
        least = _SMALL * max(sum(now.values()), sum(before.values()))
        for name in now:
            if name not in before:
                continue
            smaller, larger = sorted((now[name], before[name]))
            if smaller > 0 and larger > max(smaller * v.params.checks.prior_ratio, least):
                text = _went_from(kind, name, prior_date, old=context.money(before[name]), new=context.money(now[name]))
                advice = say("Check {keys} in both years, for missing rows and for units.", keys=_SOURCES[kind])
                context.find("check.prior_amount", "warning", text, str(name), advice, amount=now[name] - before[name])


def _amounts(v: Subjects) -> dict[str, dict[str, float]]:
    """The amounts that are compared: by their kind, and then by the name of the line or benefit."""
    amounts = {}
    if v.projection:
        amounts["claims"] = v.projection.undiscounted("gross").to_dict()
    if v.unearned:
        amounts["premium"] = v.unearned.lines["gross_upr"].to_dict()
    if v.group:
        benefits = v.group.benefits
        amounts["group"] = {NAMES.get(name, key_in_words(name)): benefit.total() for name, benefit in benefits.items()}
    if v.assets:
        amounts["assets"] = {say("Assets"): float(v.assets.holdings["full_book_value"].sum())}
    return amounts


def _went_from(kind: str, name: str, date: Words, *, old: Words, new: Words) -> Words:
    values = {"name": name, "old": old, "date": date, "new": new}
    if kind == "claims":
        return say("{name}: unpaid claims went from {old} at {date} to {new}.", **values)
    if kind == "premium":
        return say("{name}: unearned premium went from {old} at {date} to {new}.", **values)
    if kind == "group":
        return say("{name}: the liability went from {old} at {date} to {new}.", **values)
    return say("{name}: book value went from {old} at {date} to {new}.", **values)


def _check_rates(context: Context, v: Subjects, prior: Subjects) -> None:
    prior_rates = _valuation_rates(prior)
    for key, rate in _valuation_rates(v).items():
        if key in prior_rates and abs(rate - prior_rates[key]) > v.params.checks.prior_rate_change + 1e-12:
            text = say(
                "“{setting}” went from {old} at {date} to {new}.",
                setting=key_in_words(key),
                old=percent(prior_rates[key]),
                date=long_date(prior.params.valuation_date),
                new=percent(rate),
            )
            advice = say("Check {key} for a misplaced decimal point, or raise checks.prior_rate_change.", key=key)
            context.find("check.prior_rate", "warning", text, key, advice)


def _valuation_rates(v: Subjects) -> dict[str, float]:
    """Each valuation rate as one level rate, by its setting."""
    rates = {}
    if v.discount:
        rates["discount.rate"] = float(np.mean([_level_rate(curve) for curve in v.discount.rates.net.values()]))
    if v.params.group and v.params.group.rate is not None:
        rates["group.rate"] = _level_rate(v.params.group.rate)
    if v.ifrs17:
        rates["ifrs17.curve"] = _level_rate(v.ifrs17.curves["incurred"])
    return rates


def _level_rate(rate: Curve | float) -> float:
    """A level rate itself, or a curve's spot rate for a typical term."""
    if not isinstance(rate, Curve):
        return rate
    discount_factor = float(rate.discount(_TYPICAL_TERM))
    return discount_factor ** (-1 / _TYPICAL_TERM) - 1


def _years_in_both(now: Developed, before: Developed) -> list[int]:
    return [year for year in before.chosen if year in now.chosen]


def _check_restated(context: Context, v: Subjects, prior: Subjects) -> None:
    """Warns of each triangle whose amounts at the prior date have changed.

    Payments may change by the share `checks.restated`. Any measure may change by the materiality standard, which is
    applied to all lines together, and with no rise set against a fall.
    """
    cells = [cell for cell in restated_cells(prior, v) if cell.is_latest and cell.measure in _RESTATED_AMOUNTS]
    if not (cells and prior.projection and v.projection):
        return
    moved: dict[tuple[str, str], float] = defaultdict(float)
    for cell in cells:
        moved[cell.basis, cell.measure] += abs(cell.change)
    labels = {(now.line, now.basis): now.experience.label for now in v.projection.developed}
    paid = {(then.line, then.basis): then.experience.paid.latest for then in prior.projection.developed}
    for (line, basis, measure), of_triangle in by_triangle(cells).items():
        amount = sum(abs(cell.change) for cell in of_triangle)
        is_material = v.params.materiality is not None and moved[basis, measure] > v.params.materiality
        is_large_share = measure == "paid" and amount > v.params.checks.restated * np.nansum(np.abs(paid[line, basis]))
        if is_large_share or (is_material and amount >= context.least_shown):
            label = labels.get((line, basis), line)  # its one triangle may since be named for the other basis
            text = _restatement(context, label, of_triangle, long_date(prior.params.valuation_date))
            advice = say(
                "Unless it is meant, check the years’ labels in claims.triangles, and `amounts` and `amounts_in` "
                "beside each `file`."
            )
            context.find("check.restated", "warning", text, str(label), advice, amount=amount)


def _restatement(context: Context, line: str, cells: list[RestatedCell], date: Words) -> Words:
    """Says by how much one triangle's amounts at the prior date have changed, and names the largest changes."""
    measure = cells[0].measure
    values = {"line": line, "date": date, "amount": context.money(change_to_date(cells))}
    if measure == "paid":
        opening = say("{line}: claims paid up to {date} have been restated by {amount} since then.", **values)
    elif measure == "reported":
        opening = say("{line}: claims reported up to {date} have been restated by {amount} since then.", **values)
    elif measure == "paid_alae":
        opening = say("{line}: ALAE paid up to {date} has been restated by {amount} since then.", **values)
    else:
        opening = say("{line}: salvage received up to {date} has been restated by {amount} since then.", **values)
    sentences = [opening]
    if len({cell.change > 0 for cell in cells}) > 1:
        moved = context.money(sum(abs(cell.change) for cell in cells))
        sentences.append(say("With no rise set against a fall, the changes add to {amount}.", amount=moved))
    for cell in sorted(cells, key=lambda cell: -abs(cell.change))[:_MOST_CELLS_NAMED]:
        sentence = say(
            "Accident year {year} at {age} months went from {old} to {new}.",
            year=cell.accident_year,
            age=number(cell.age),
            old=context.money(cell.old),
            new=context.money(cell.new),
        )
        sentences.append(sentence)
    if len(cells) > _MOST_CELLS_NAMED:
        sentences.append(say("The exhibit of restated cells has the others."))
    sentences.append(say("The movement in claims shows its effect as restated data, and not as development."))
    return paragraph(sentences)


def _check_components(context: Context, now: Developed, before: Developed, prior: Calendar) -> None:
    """Both valuations should value the same components of a line apart."""
    if now.components.keys() != before.components.keys():
        text = say(
            "{line}: ALAE or salvage is valued apart at only one of the two dates, so the comparisons with "
            "{date} show its whole amount as a change in estimates.",
            line=now.experience.label,
            date=long_date(prior.valuation_date),
        )
        advice = say("Add it to the prior year’s parameter set too.")
        context.find("prior.components", "warning", text, str(now.experience.label), advice)


def _check_diagonal_before(context: Context, now: Developed, before: Developed, year_end: Calendar) -> None:
    """Between year-ends, the diagonal that is taken to be a year old should not be that of the last year-end."""
    if context.calendar.elapsed >= 12:
        return
    years = _years_in_both(now, before)
    paid = now.experience.triangles["paid"]
    a_year_ago = np.array([paid.at(year, context.calendar.age(year) - 12) for year in years])
    at_year_end = np.array([before.at("paid", year) for year in years])
    if at_year_end.any() and np.allclose(a_year_ago, at_year_end):
        text = say(
            "{line}: the diagonal before the latest is that of {date}, but is taken to be a year old.",
            line=now.experience.label,
            date=long_date(year_end.valuation_date),
        )
        context.find(
            "check.diagonal", "warning", text, str(now.experience.label), say("Set `claims.diagonals: mixed`.")
        )


def _check_held_ultimates(context: Context, now: Developed, before: Developed, year_end: Calendar) -> None:
    """The ultimates that are held from the last year-end should be those that were selected then."""
    held_years = [year for year in _years_in_both(now, before) if now.chosen[year] == ("held",)]
    difference = sum(abs(now.at("ultimate", year) - before.at("ultimate", year)) for year in held_years)
    if difference >= context.least_shown:
        text = say(
            "{line}: the held ultimates differ by {amount} from those selected at {date}.",
            line=now.experience.label,
            amount=context.money(difference),
            date=long_date(year_end.valuation_date),
        )
        # Translators: “They” are the held ultimates.
        advice = say("They come from the year-end triangles and today’s selections. Fix any in claims.selections.")
        context.find("claims.held", "warning", text, str(now.experience.label), advice, amount=difference)
