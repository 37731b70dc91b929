"""The headline results, and how the prior estimate held up."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from aareport.books.profit import ProfitOrLoss
from aareport.chapters import experience, front
from aareport.chapters.bases import BOTH
from aareport.chapters.capital.ratio import ratio_in_words
from aareport.chapters.group.emergence import late_claims_in_words
from aareport.chapters.group.results import BENEFITS
from aareport.chapters.group.runoff import ALL_PRIOR, adequacy
from aareport.chapters.ifrs17.experience import runoff as ifrs17_runoff
from aareport.chapters.runoff import results as runoff_results
from aareport.chapters.statements.profit import left_out_in_words
from aareport.chapters.steps import Blocks, step
from aareport.chapters.summary.liabilities import liabilities_in_words
from aareport.exhibits import Chart, Column, Exhibit, Part, Text, ref
from aareport.exhibits.table import Mark
from aareport.valuation import Valuation
from aareport.valuation.headlines import HEADLINES, OF_CAPITAL, RATIOS, labels_of_branch
from aareport.words import NO_WORDS, Words, long_date, paragraph, say, say_counted

_MOST_BARS = 12


@step("headlines")
def results(v: Valuation, headlines: dict[str, float]) -> Blocks:
    """The liabilities in words, and the headline results beside those of any prior valuation."""
    sentences: list[str] = [liabilities_in_words(v), front.carried_in_words(v)]
    if v.capital:
        sentences.append(ratio_in_words(v, v.capital))
    if any(sentences):
        yield Text(paragraph(sentences))
    if v.params.is_ifrs17 and v.profit_or_loss and "revenue" not in v.profit_or_loss.left_out:
        yield Text(
            paragraph([_service_result_in_words(v, v.profit_or_loss), _net_income_in_words(v, v.profit_or_loss)])
        )
    yield _results_exhibit(v, headlines)
    if not v.change:
        yield from _composition(v)


def _service_result_in_words(v: Valuation, statement: ProfitOrLoss) -> Words:
    """The period's revenue and its insurance service result."""
    result = statement.amounts["service_result"]
    values = {
        "date": long_date(statement.start),
        "revenue": v.money(statement.amounts["revenue"]),
        "result": v.money(abs(result)),
    }
    if result >= 0:
        return say("Since {date}, insurance revenue of {revenue} gave a service result of {result}.", **values)
    return say("Since {date}, insurance revenue of {revenue} gave a service loss of {result}.", **values)


def _net_income_in_words(v: Valuation, statement: ProfitOrLoss) -> Words:
    """Net income, with whatever it leaves out."""
    income = statement.amounts["net_income"]
    amount = v.money(abs(income))
    if statement.left_out:
        lines = left_out_in_words(statement)
        if income >= 0:
            return say("Net income is {amount} without what was not given: {lines}.", amount=amount, lines=lines)
        return say("The net loss is {amount} without what was not given: {lines}.", amount=amount, lines=lines)
    if income >= 0:
        return say("Net income is {amount}.", amount=amount)
    return say("The net loss is {amount}.", amount=amount)


def _results_exhibit(v: Valuation, headlines: dict[str, float]) -> Exhibit:
    amounts = {"current": headlines}
    columns = [Column("current", long_date(v.params.valuation_date))]
    if v.prior:
        amounts["prior"] = v.prior.headlines
        columns += [
            Column("prior", long_date(v.prior.valuation.params.valuation_date)),
            Column("change", say("Change"), formula="current - prior"),
            Column("ratio", say("As a share"), "percent1", formula="change / prior"),
        ]
    frame = pd.DataFrame(amounts, dtype=float)
    keys = [key for key in HEADLINES if key in frame.index]
    if v.params.is_ifrs17:
        labels = {key: HEADLINES[key].short_label for key in keys}
    else:
        labels = {key: HEADLINES[key].label for key in keys}
    labels |= labels_of_branch(v)
    exhibit = Exhibit.from_frame(
        "summary.results", say("Results"), frame.loc[keys], columns, row_header="", total=False, labels=labels
    )
    is_under_ifrs17 = [key.startswith("ifrs17") for key in keys if key not in OF_CAPITAL]
    if any(is_under_ifrs17) and not all(is_under_ifrs17):
        exhibit = replace(exhibit, basis=BOTH)
    exhibit = exhibit.formatted(dict.fromkeys(RATIOS, "percent1")).in_points(RATIOS, ["change"])
    return exhibit.marked(Mark(is_hidden=True), RATIOS, ["ratio"])  # a ratio's change as a share of itself


def _composition(v: Valuation) -> Blocks:
    """Where there is no movement to draw, a chart of what the main liability is made of."""
    if v.params.is_ifrs17 and v.ifrs17 and v.ifrs17.incurred:
        incurred = v.ifrs17.incurred
        if len(incurred.by_line) == 1:
            yield from _chart_by_year(say("Liability for incurred claims, by accident year"), incurred.by_year["lic"])
        else:
            yield from _chart_by_size(say("Liability for incurred claims, by line"), incurred.by_line["lic"], {})
    elif v.claims:
        by_line = v.claims.by_line["net"]["apv"]
        if len(by_line) == 1:
            yield from _chart_by_year(say("Net claim liabilities, by accident year"), v.claims.by_year["net"]["apv"])
        else:
            yield from _chart_by_size(say("Net claim liabilities, by line"), by_line, {})
    elif v.group:
        yield from _chart_by_size(say("Group liabilities, by benefit"), v.group.summary["with_margins"], BENEFITS)


def _chart_by_year(title: Words, by_line_and_year: pd.Series) -> Blocks:
    """A bar for each accident year, if there are several."""
    by_year = by_line_and_year.groupby(level=1).sum()
    if len(by_year) > 1:
        yield Chart.from_frame(
            "summary.chart", title, "bars", by_year.to_frame("amount"), labels={"amount": say("Amount")}
        )


def _chart_by_size(title: Words, amounts: pd.Series, labels: Mapping[str, str]) -> Blocks:
    """A bar for each line or benefit that has an amount, if there are several. The smallest share the last bar."""
    largest_first = amounts[amounts != 0].sort_values(ascending=False, kind="stable")
    if len(largest_first) <= 1:
        return
    bars = {labels.get(key, key): float(amount) for key, amount in largest_first.items()}
    if len(bars) > _MOST_BARS:
        smallest = list(bars)[_MOST_BARS - 1 :]
        others = say_counted("{count} other", "{count} others", len(smallest))
        bars[others] = sum(bars.pop(label) for label in smallest)
    yield Chart("summary.chart", title, "tornado", categories=list(bars), series={say("Amount"): list(bars.values())})


@step()
def runoff(v: Valuation) -> Blocks:
    """How the prior estimate held up: its runoff, and its expected payments beside the actual ones."""
    runoff_step = ifrs17_runoff if v.params.is_ifrs17 else runoff_results.summary
    sentences = [_opening_words(runoff_step(v)), _opening_words(experience.payments_in_words(v)), _group_runoff(v)]
    if any(sentences):
        yield Text(paragraph(sentences))
    if v.runoff_tie is not None:
        yield Text(
            say(
                "The runoff counts investment income and the margins released. {exhibit} goes from it to the "
                "development of earlier years above.",
                exhibit=ref("runoff.tie", say("The runoff chapter")),
            )
        )


def _opening_words(part: Part) -> str:
    """The paragraph with which another chapter's step begins, if it begins with one."""
    if part and isinstance(part[0], Text):
        return part[0].text
    return NO_WORDS


def _group_runoff(v: Valuation) -> Words:
    """How the estimates for earlier group claims held up: by the IFRS 17 roll-forward, or else the adequacy test."""
    if v.params.is_ifrs17 and v.ifrs17_group_movement and v.ifrs17_group_movement.steps is not None:
        change = v.ifrs17_group_movement.steps.at["past_service", "pv"]
        if change > 0:
            return say("The estimates for earlier group claims rose by {amount}.", amount=v.money(change))
        return say("The estimates for earlier group claims fell by {amount}.", amount=v.money(abs(change)))
    return paragraph([_reported_ltd_runoff(v), late_claims_in_words(v)])


def _reported_ltd_runoff(v: Valuation) -> Words:
    """The gain or loss of the adequacy test."""
    gain = _ltd_gain(v)
    if gain is None:
        return NO_WORDS
    if abs(gain) < v.least_shown:
        return say("The LTD claims then reported ran off with no gain or loss.")
    if gain > 0:
        return say("The LTD claims then reported ran off with a gain of {amount}.", amount=v.money(gain))
    return say("The LTD claims then reported ran off with a loss of {amount}.", amount=v.money(-gain))


def _ltd_gain(v: Valuation) -> float | None:
    """The gain on the opening LTD liability. It is read from the exhibit, which leaves out that of a few lives."""
    for block in adequacy(v):
        if not isinstance(block, Exhibit):
            continue
        for row in block.rows:
            if row.key == ALL_PRIOR:
                cells = {column.key: value for column, value in zip(block.columns, row.values, strict=True)}
                if isinstance(cells["gain"], float):
                    return cells["gain"]
    return None
