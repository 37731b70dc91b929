"""The lab's figures, as HTML."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from aareport.lab.draft import Draft, View, views_of
from aareport.reserving import link_tests
from aareport.reserving.developed import Developed
from aareport.reserving.factors import Factors
from aareport.reserving.methods import METHODS
from aareport.reserving.triangle import Triangle
from aareport.valuation.headlines import HEADLINES, RATIOS

_CLAIM_HEADLINES = ("gross_claims", "ceded_claims", "net_claims", "ifrs17_lic", "ifrs17_reinsurance")
# Each ratio's title, and the measures that are its numerator and denominator.
_DIAGNOSTIC_RATIOS = (("Paid to reported", "paid", "reported"), ("Closed", "closed_count", "reported_count"))


def number(value: float, spec: str = ",.0f") -> str:
    """A number in the format `spec`, or an empty text where it is missing."""
    if np.isnan(value):
        return ""
    return format(value, spec)


def paragraphs(texts: Iterable[str], css_class: str = "") -> str:
    """A paragraph for each plain text, in which a dollar sign does not begin a formula."""
    return "".join(f'<div class="tex2jax_ignore mathjax_ignore {css_class}">{escape(text)}</div>' for text in texts)


def claim_liabilities(draft: Draft) -> str:
    """The company's claim liabilities, as selected and as saved."""
    keys = [key for key in draft.valuation.headlines if key in _CLAIM_HEADLINES]
    return _headline_table(draft, keys)


def other_headlines(draft: Draft) -> str:
    """The other headline amounts that the unsaved changes have moved, as selected and as saved."""
    moved = []
    for key, amount in draft.valuation.headlines.items():
        if key in _CLAIM_HEADLINES or key in RATIOS:
            continue
        if _change(amount, draft.saved.headlines.get(key, 0)):
            moved.append(key)
    return _headline_table(draft, moved)


def methods_of(developed: Developed) -> list[str]:
    """The reserving methods that the data of a line and basis allows."""
    return [name for name in METHODS if developed.methods[name].notna().any()]


def ultimates(draft: Draft, view: View) -> str:
    """The selected ultimate and each method's, by accident year."""
    developed = draft.views[view]
    amounts = developed.methods
    saved_ultimates = views_of(draft.saved)[view].methods["ultimate"]
    methods = methods_of(developed)
    columns = ["unpaid", "paid", *methods]
    headers = ["Year", "By", "Ultimate", "Change", "Unpaid", "Paid"] + [_abbreviation(name) for name in methods]
    rows = []
    for year, selection in developed.selections.items():
        ultimate = amounts.at[year, "ultimate"]
        selected_by = _methods_with_weights(selection.names, selection.weights)
        row = [str(year), selected_by, number(ultimate), _change(ultimate, saved_ultimates.get(year, 0))]
        row += [number(amounts.at[year, column]) for column in columns]
        rows.append(row)
    total_ultimate = amounts["ultimate"].sum()
    total_row = ["Total", "", number(total_ultimate), _change(total_ultimate, saved_ultimates.sum())]
    total_row += [number(total) for total in amounts[columns].sum(skipna=False)]
    return _table(headers, [*rows, total_row])


def diagnostics(draft: Draft, view: View, measure: str) -> str:
    """The line's findings, the calendar-year test, and the ratios that show a change in practice."""
    developed = draft.views[view]
    projection = draft.valuation.projection
    remarks = []
    if projection:
        subjects = (developed.line, developed.experience.label)
        remarks = [finding.as_text() for finding in projection.findings if finding.subject in subjects]
    factors = developed.factors[measure]
    if factors.triangle.has_history and factors.triangle.size > link_tests.LEAST_RATIOS:
        remarks.append(_calendar_year_test(factors))
    html = paragraphs(remarks)
    history = developed.experience.history
    for title, numerator, denominator in _DIAGNOSTIC_RATIOS:
        if numerator in history and denominator in history and history[numerator].size == history[denominator].size:
            html += _ratio_table(title, numerator=history[numerator], denominator=history[denominator])
    return html


def _calendar_year_test(factors: Factors) -> str:
    """The outcome of Mack's test on a triangle's link ratios, with its statistic and the range expected of it."""
    test = link_tests.calendar_effects(factors.ratios)
    low, high = test.range
    evidence = f"{test.statistic:.0f}, against {low:.1f} to {high:.1f}"
    if test.has_effect:
        return f"Mack’s test finds a calendar-year effect: {evidence}."
    return f"Mack’s test finds no calendar-year effect: {evidence}."


def _ratio_table(title: str, numerator: Triangle, denominator: Triangle) -> str:
    """One triangle as a percentage of another, which is blank where the other is zero."""
    divisors = np.where(denominator.values != 0, denominator.values, np.nan)
    ratios = numerator.values / divisors
    rows = []
    for year, ratios_of_year in zip(numerator.years, ratios, strict=True):
        rows.append([str(year)] + [number(ratio, ".1%") for ratio in ratios_of_year])
    headers = [title] + [str(age) for age in numerator.ages]
    return _table(headers, rows)


def _headline_table(draft: Draft, keys: list[str]) -> str:
    """These headlines as selected and as saved, with the change. Empty if there are none."""
    if not keys:
        return ""
    rows = []
    for key in keys:
        selected = draft.valuation.headlines[key]
        saved = draft.saved.headlines.get(key, 0)
        rows.append([HEADLINES[key].label, number(selected), number(saved), _change(selected, saved)])
    return _table([draft.valuation.unit, "Now", "Saved", "Change"], rows)


def _methods_with_weights(names: Sequence[str], weights: Sequence[float]) -> str:
    """The methods behind a selected ultimate, each with its weight if weights were given."""
    labels = [_abbreviation(name) for name in names]
    if len(weights) > 0:
        labels = [f"{label} {weight:.0%}" for label, weight in zip(labels, weights, strict=True)]
    return ", ".join(labels)


def _abbreviation(name: str) -> str:
    """A method's short name. An ultimate that no method gives is named by its key."""
    if name in METHODS:
        return METHODS[name].abbreviation
    return name


def _change(selected: float, saved: float) -> str:
    """The change from the saved amount, with its sign. Empty if it rounds to zero."""
    change = selected - saved
    if round(change) == 0:
        return ""
    return number(change, "+,.0f")


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join(_table_row(row, "td") for row in rows)
    return f"<table>{_table_row(headers, 'th')}{body}</table>"


def _table_row(cells: Sequence[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
