"""The provisions for the reinsurers' default and recapture, and for future taxes."""

from aareport.chapters.bases import NOTES
from aareport.chapters.steps import Blocks
from aareport.exhibits import Column, Exhibit, Text
from aareport.group.calm_settings import Tax
from aareport.group.future_tax import FutureTaxes
from aareport.group.reinsurers import Reinsurer, Reinsurers
from aareport.valuation import Valuation
from aareport.valuation.spelling import choice_in_words
from aareport.words import Words, exact_percent, long_date, paragraph, say, say_counted, separated

_PFAD = Column("pfad", say("PfAD"), formula="with_margins - best_estimate")


def on_reinsurers(v: Valuation, valued: Reinsurers, labels: dict[str, Words]) -> Blocks:
    """The recoveries that rest on the reinsurers, what is provided against them, and on what assumptions."""
    if valued.rows.empty:
        return
    sentences = [
        say(
            "The ceded liability is reduced by {provision} for the reinsurers’ default and recapture.",
            provision=v.money(valued.provision),
        )
    ]
    for reinsurer in valued.reinsurers:
        sentences += _on_terms(reinsurer, labels)
    if v.params.is_ifrs17:
        sentences.insert(0, say("What follows is on the basis of the CIA note, and is in no IFRS 17 amount."))
    yield Text(paragraph(sentences))
    columns = (
        Column("recoveries", say("Long-term recoveries")),
        Column("recapture", say("Lost on recapture")),
        Column("default", say("Expected loss on default")),
        Column("margin", say("PfAD on default")),
        Column("provision", say("Provision"), formula="recapture + default + margin"),
    )
    note = say("Recoveries are after premiums, and include the IBNR and future claims that follow the same treaties.")
    yield Exhibit.from_frame(
        "group.reinsurers",
        say("Provision for the reinsurers’ default and recapture"),
        valued.rows,
        columns,
        row_header=say("Treaties on"),
        labels=labels,
        notes=[note],
        basis=NOTES,
    )


def _on_terms(reinsurer: Reinsurer, labels: dict[str, Words]) -> list[Words]:
    """The sentences on one reinsurer's assumptions."""
    terms = reinsurer.terms
    on_default = say(
        "{treaty}: the yearly chance of default is {rate}, with a margin of {margin} of that, and {share} is then "
        "lost.",
        treaty=separated([labels[terms["benefit"]], choice_in_words(reinsurer.treaty_type)]),
        rate=exact_percent(terms["default_rate"]),
        margin=exact_percent(terms["margin"]),
        share=exact_percent(terms["loss_share"]),
    )
    if reinsurer.recapture_month is None:
        return [on_default]
    on_recapture = say(
        "That reinsurer may recapture on {date} or an anniversary, for {ratio} of the best estimate.",
        date=long_date(terms["recapture_date"]),
        ratio=exact_percent(terms["recapture_ratio"]),
    )
    return [on_default, on_recapture]


def on_future_taxes(v: Valuation, taxes: FutureTaxes, section: Tax, labels: dict[str, Words]) -> Blocks:
    """The provisions for income tax on the differences that will reverse, and for investment income tax."""
    yield Text(paragraph(_on_tax_assumptions(v, taxes, section)))
    if len(taxes.differences):
        columns = [
            Column("difference", say("Net difference")),
            Column("asset", say("Tax asset in the accounts")),
            Column("recovered", say("PV of tax recovered")),
            Column("best_estimate", say("Best estimate"), formula="asset - recovered"),
            Column("with_margins", say("With margins")),
            _PFAD,
        ]
        title = say("Provision for future income tax")
        yield Exhibit.from_frame(
            "group.future_tax", title, taxes.differences, columns, row_header=say("Liability"), labels=labels
        )
    if len(taxes.investment_income):
        columns = [
            Column("liability", say("Net liability")),
            Column("rate", say("Yearly rate"), "percent2"),
            Column("best_estimate", say("Best estimate")),
            Column("with_margins", say("With margins")),
            _PFAD,
        ]
        title = say("Provision for investment income tax")
        yield Exhibit.from_frame(
            "group.investment_tax", title, taxes.investment_income, columns, row_header=say("Benefit"), labels=labels
        )


def _on_tax_assumptions(v: Valuation, taxes: FutureTaxes, section: Tax) -> list[Words]:
    on_total = say(
        "Future taxes add {provision} to the liabilities, with a margin of {margin} of each year’s tax.",
        provision=v.money(taxes.total("with_margins")),
        margin=exact_percent(section.margin or 0.0),
    )
    sentences = [on_total]
    if section.rate is not None:
        sentences.append(
            say(
                "Income tax is {rate}, and the accounts are taken to hold a future tax asset of {asset}, undiscounted, "
                "for these differences.",
                rate=exact_percent(section.rate),
                asset=v.money(taxes.differences["asset"].sum()),
            )
        )
    if section.cfr_years and "cfr" in taxes.differences.index:
        sentences.append(
            say_counted(
                "A claims fluctuation reserve above its limit is deducted after {count} year.",
                "A claims fluctuation reserve above its limit is deducted after {count} years.",
                section.cfr_years,
            )
        )
    if section.not_deductible_rate and len(taxes.investment_income):
        sentences.append(
            say(
                "Investment income tax is not deductible for the part of income tax that is levied at {rate}.",
                rate=exact_percent(section.not_deductible_rate),
            )
        )
    return sentences
