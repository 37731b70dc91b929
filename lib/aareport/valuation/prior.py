"""The prior year's valuation, for comparison."""

import re
from dataclasses import dataclass
from functools import cached_property

from aareport.capital.interest_rate import measure_of
from aareport.capital.pages.checks import measure_changed
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.inputs.files import decode
from aareport.inputs.kinds import name_key
from aareport.inputs.results import read_results
from aareport.valuation.headlines import HEADLINES, ON_ESTIMATES, headlines, stored_headlines
from aareport.valuation.parameters.differences import Change, changes
from aareport.valuation.recorded import check_unchanged
from aareport.valuation.restated import RestatedCell, restated_cells, restated_opening
from aareport.valuation.stale import check_stale
from aareport.valuation.subjects import Subjects
from aareport.words import Words, key_in_words, listed, long_date, say


@dataclass(frozen=True, eq=False)
class Prior(Summarised):
    """The prior valuation, and how this one's settings differ from it."""

    valuation: Subjects
    headlines: dict[str, float]
    """As stored, where the prior year is a run folder."""
    changes: list[Change]
    findings: list[Finding]
    restated: list[RestatedCell]
    """The cells of its triangles that this valuation states differently."""
    _later: Subjects
    """The valuation that it is the prior of."""

    @property
    def renamed(self) -> dict[str, str]:
        """The new name of each line that it had under another. `valuation` already uses the new names."""
        return self._later.inputs.renamed

    @cached_property
    def restated_valuation(self) -> Subjects | None:
        """The prior valuation with those cells as they now are. None if there are none, or it cannot be valued so."""
        return restated_opening(self.valuation, self._later, self.restated)


def compare_prior(context: Context, v: Subjects, prior: Subjects) -> Prior:
    """Checks that the two valuations can be compared, and warns of data that was not brought up to date."""
    prior_date = prior.params.valuation_date
    if prior_date >= v.params.valuation_date:
        raise context.error(
            "prior_year", f"is valued at {prior_date}; expected a date before {v.params.valuation_date}"
        )
    if prior.params.amounts_in != v.params.amounts_in:
        message = f"has `amounts_in: {prior.params.amounts_in}`; expected {v.params.amounts_in}"
        raise context.error("prior_year", message)
    figures = _prior_headlines(context, v, prior)
    _check_reporting_basis(context, v, prior)
    check_unchanged(context, v, prior)
    _check_renamed(context, v, prior)
    check_stale(context, v.params, prior.params, v.inputs.renamed)
    _check_texts(context, v, prior)
    _check_capital(context, v, prior)
    return Prior(prior, figures, changes(prior.inputs, v.inputs), context.findings, restated_cells(prior, v), v)


def _date_of(prior: Subjects) -> Words:
    return long_date(prior.params.valuation_date)


def _prior_headlines(context: Context, v: Subjects, prior: Subjects) -> dict[str, float]:
    """The headlines that the prior year's run holds, or else those that its parameter set gives."""
    revalued = headlines(prior, v.params.basis)
    if prior.inputs.results is None:
        return revalued
    stored = stored_headlines(read_results(prior.inputs.results, "the prior year's results.csv"), v.params.basis)
    for key in ("structured_settlements", ON_ESTIMATES):  # a run of an earlier release has no such headline
        if key in revalued:
            stored.setdefault(key, revalued[key])
    tolerance = v.params.controls.tolerance
    restated = [key for key, amount in stored.items() if abs(revalued.get(key, 0) - amount) > tolerance]
    if ON_ESTIMATES in restated and ON_ESTIMATES not in revalued:  # the run carried the amounts of another date
        restated.remove(ON_ESTIMATES)
    if restated:
        text = say(
            "This version of aareport gives other figures for {date} than its run holds: {headlines}.",
            date=_date_of(prior),
            headlines=listed(HEADLINES[key].label for key in restated),
        )
        context.find("prior.restated", "warning", text)
    return stored


def _check_reporting_basis(context: Context, v: Subjects, prior: Subjects) -> None:
    if v.params.is_ifrs17 and not prior.params.ifrs17:
        text = say(
            "The valuation at {date} has no IFRS 17 amounts, so these are not compared with it.", date=_date_of(prior)
        )
        context.find("prior.basis", "warning", text, advice=say("Name a `prior_year` that has an `ifrs17` section."))
    elif v.params.group and prior.params.group and v.params.basis != prior.params.basis:
        text = say(
            "Group life and health is under IFRS 17 at only one of the two dates, so the comparisons with {date} "
            "show its whole amount as a change.",
            date=_date_of(prior),
        )
        context.find("prior.basis", "warning", text, advice=say("Name a `prior_year` that has the same `basis`."))


def _check_renamed(context: Context, v: Subjects, prior: Subjects) -> None:
    """Names each renamed line, and warns of a setting that has a value for its old name alone."""
    stated = {name_key(old) for old in v.params.renamed_lines}
    for old, new in v.inputs.renamed.items():
        names = {"old": old, "new": new, "date": _date_of(prior)}
        if name_key(old) in stated:
            text = say("{new} was named {old} at {date}. The comparatives use its new name.", **names)
        else:
            text = say(
                "{new} has the paid claims that {old} had at {date}, so it is taken to be that line, renamed. The "
                "comparatives use its new name.",
                **names,
            )
        context.find("prior.renamed", "notice", text, new)
        for key, setting in v.inputs.varying().items():
            if setting.names_line(old) and not setting.names_line(new):
                context.no_effect(f"{key}.{old}", say("{old} is now named {new}.", old=old, new=new))


def _check_capital(context: Context, v: Subjects, prior: Subjects) -> None:
    now = v.params.capital
    before = prior.params.capital
    if now is None:
        return
    if before is None:
        text = say(
            "The valuation at {date} has no capital test, so the ratio is not compared with it.", date=_date_of(prior)
        )
        # Translators: “Its” is the prior capital test’s.
        context.find("prior.capital", "notice", text, advice=say("Its amounts can be set in its own capital.given."))
        return
    prior_measure = measure_of(before, prior.params.mct)
    measure = measure_of(now, v.params.mct)
    if prior_measure and measure and prior_measure != measure:
        context.find("capital.measure", "warning", measure_changed(prior_measure, measure))
    if now.premiums and before.premiums and prior.calendar.years_to(v.params.valuation_date) == 1:
        gross_premiums = before.premiums.direct + before.premiums.assumed
        if abs(now.premiums.prior_gross - gross_premiums) > 0.01 * gross_premiums:
            text = say(
                "Growth is measured from premiums of {given}, but the test at {date} had {premiums}.",
                given=context.money(now.premiums.prior_gross),
                date=_date_of(prior),
                premiums=context.money(gross_premiums),
            )
            # Translators: “They” are the two amounts of premiums.
            advice = say("They differ only after an acquisition. Check capital.premiums.prior_gross.")
            context.find(
                "capital.inputs",
                "warning",
                text,
                "prior_gross",
                advice,
                amount=now.premiums.prior_gross - gross_premiums,
            )


def _check_texts(context: Context, v: Subjects, prior: Subjects) -> None:
    """Warns of each of the actuary's texts that has not changed. Only a final report reads the prior year's."""
    now = v.params.report.text
    before = prior.params.report.text
    if not (now and before):
        return
    for file, content in now.files.items():
        name = file.removesuffix(".md")
        words = _words(content, file)
        if name.upper() == "README" or not words or words != _words(before.files.get(file, b""), file):
            continue
        text = say("The text on “{subject}” is word for word that of the prior valuation.", subject=key_in_words(name))
        advice = say("Review {file}.", file=file)
        if prior.inputs.results is None:
            advice = say(
                "Review {file}. If both years read one folder, name last year’s run folder as `prior_year`.", file=file
            )
        context.find("text.unchanged", "warning", text, name, advice)


def _words(content: bytes, name: str) -> list[str]:
    """The words of a Markdown file, without its comments."""
    return re.sub(r"<!--.*?-->", "", decode(content, name), flags=re.S).split()
